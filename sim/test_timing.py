"""The helpers that line up parallel paths."""

from types import SimpleNamespace

import numpy as np
import pytest
from amaranth.lib.wiring import In, Out
from timeline import Timeline

from hwgen.rtl.base.block import Design, drive
from hwgen.rtl.base.delay_line import delay_line
from hwgen.rtl.base.timing import INPUT, Pipeline, Timer


def test_a_block_starts_when_its_slowest_source_ends():
    pipeline = Pipeline()
    pipeline.add("short", delay_line(1, 2))
    pipeline.add("long", delay_line(1, 5))
    pipeline.add("registers", 1, "long")
    pipeline.add("join", delay_line(1, 3), "short", "registers")
    assert (pipeline.start("join"), pipeline.latency) == (6, 9)
    assert (pipeline.sources("join"), pipeline.sources("long")) == ({"short", "long"}, {INPUT})


class Holder(Design):
    purpose = "Holds a value."

    def __init__(self, **case):
        self.case = SimpleNamespace(**case)

    def ports(self):
        return {"start": In(1), "i": In(8), "due": Out(1), "o": Out(8)}

    def build(self, m, io):
        timer, case = Timer(m, io.start, self.case.interval, "start"), self.case
        drive(
            m, io, o=timer.hold(io.i, "value", case.since, case.until, case.lasting), due=timer.at(case.until)
        )


@pytest.mark.parametrize(
    ("interval", "since", "until", "lasting"), [(1, 0, 4, 1), (5, 2, 3, 5), (7, 1, 30, 4), (40, 0, 105, 40)]
)
def test_a_held_value_outlives_the_words_that_follow(play, interval, since, until, lasting):
    timeline, start = Timeline("start", "due"), 0
    for number, value in enumerate(np.random.default_rng(0).integers(256, size=10)):
        timeline.drive(start, start=1)
        timeline.drive(start + since, i=value)
        timeline.expect(start + until, due=1)
        for clock in range(lasting):
            timeline.expect(start + until + clock, o=value)
        start += interval + max(number - 5, 0)
    play(Holder(interval=interval, since=since, until=until, lasting=lasting), timeline)
