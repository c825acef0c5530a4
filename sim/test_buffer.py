"""Where a word waits, in each kind of store."""

import numpy as np
import pytest
from timeline import Timeline, beats

from hwgen.rtl.algebraic.release import Release
from hwgen.rtl.base.buffer import Fifo, GaplessLine, Tapped, WholeWords, cheapest_buffer
from hwgen.rtl.base.delay_line import delay_line
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.technology import FPGA


@pytest.mark.parametrize(("bits", "latency"), [(3, 5), (3, 75), (8, 200)], ids=["flip-flops", "LUT", "block"])
def test_delay_line(play, bits, latency):
    timeline = Timeline()
    for clock, value in enumerate(np.random.default_rng(0).integers(2**bits, size=3 * latency)):
        timeline.drive(clock, i=value, shift=1)
        timeline.drive(clock + latency, shift=1)
        timeline.expect(clock + latency, o=value)
    play(delay_line(bits, latency), timeline)


@pytest.mark.parametrize(
    ("bits", "length", "latency", "interval", "kind"),
    [
        (9, 1, 4, 1, GaplessLine),
        (1, 31, 20, 31, GaplessLine),
        (4, 15, 30, 15, GaplessLine),
        (8, 100, 130, 120, Fifo),
        (1, 9, 700, 300, WholeWords),
    ],
    ids=["one beat", "ping-pong", "circular", "block RAM", "whole words"],
)
def test_word_buffer_closes_the_gaps(play, bits, length, latency, interval, kind):
    block = cheapest_buffer(Frame(length, 1, bits), latency, interval, FPGA)
    assert isinstance(block, kind)
    closes_the_gaps(play, block, bits, length, latency, interval)


@pytest.mark.parametrize(("bits", "length"), [(1, 31), (3, 8), (2, 5)])
def test_a_tapped_shift_register_closes_the_gaps(play, bits, length):
    closes_the_gaps(play, Tapped(Frame(length, 1, bits)), bits, length, 1, length)


def closes_the_gaps(play, block, bits, length, latency, interval):
    timeline, rng, start = Timeline("i_valid", "i_last"), np.random.default_rng(0), 0
    for number, word in enumerate(rng.integers(2**bits, size=(12, length))):
        end = timeline.send(start, [{"i_data": beat} for beat in word], number % 6 > 3 and rng)
        for at, beat in enumerate(word):
            timeline.expect(end + latency + at, o=beat)
        start = end + 1 + interval - length
    play(block, timeline)


@pytest.mark.parametrize(("width", "length"), [(1, 11), (4, 6)])
def test_release_gives_a_failed_word_as_it_came(play, width, length):
    taken, rng = Frame(11, width, 3), np.random.default_rng(0)
    block = Release(taken, Frame(length, width, 3), 2, keep=True)
    timeline, end = Timeline("i_valid", "i_last", "o_valid", "o_last"), -1
    for number, words in enumerate(rng.integers(8, size=(12, 2, 11))):
        pairs = zip(*(beats(word, width, 3) for word in words), strict=True)
        start, failed = end + 1 + number // 8, number % 3 == 1
        end = timeline.send(start, [{"i_data": ours, "received": theirs} for ours, theirs in pairs])
        timeline.drive(end, i_failed=failed, i_count=number % 4)
        timeline.receive(start + block.latency, given := beats(words[int(failed), :length], width, 3))
        timeline.expect(start + block.latency + len(given) - 1, failed=failed, count=number % 4)
    play(block, timeline)
