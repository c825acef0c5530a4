"""Where a word waits, in each kind of store."""

import numpy as np
import pytest
from timeline import Timeline, beats

from hwgen.rtl.block import Frame
from hwgen.rtl.buffer import DelayLine, smallest_buffer
from hwgen.rtl.release import Release


@pytest.mark.parametrize(("bits", "latency"), [(3, 5), (3, 75), (8, 200)], ids=["flip-flops", "LUT", "block"])
def test_delay_line(play, bits, latency):
    timeline = Timeline()
    for clock, value in enumerate(np.random.default_rng(0).integers(2**bits, size=3 * latency)):
        timeline.drive(clock, i=value)
        timeline.expect(clock + latency, o=value)
    play(DelayLine(bits, latency), timeline)


@pytest.mark.parametrize(
    ("bits", "length", "latency", "interval"),
    [(9, 1, 4, 1), (1, 31, 20, 31), (4, 15, 30, 15), (8, 100, 130, 120), (1, 9, 700, 300)],
    ids=["one beat", "banks", "chase", "block RAM", "parked"],
)
def test_word_buffer_closes_the_gaps(play, bits, length, latency, interval):
    timeline, rng, start = Timeline("valid", "last"), np.random.default_rng(0), 0
    for number, word in enumerate(rng.integers(2**bits, size=(12, length))):
        end = timeline.send(start, [{"i": beat} for beat in word], number % 6 > 3 and rng, prefix="")
        for at, beat in enumerate(word):
            timeline.expect(end + latency + at, o=beat)
        start = end + 1 + interval - length
    play(smallest_buffer(bits, length, latency, interval), timeline)


@pytest.mark.parametrize(("width", "length"), [(1, 11), (4, 6)])
def test_release_gives_a_failed_word_as_it_came(play, width, length):
    taken, rng = Frame(11, width, 3), np.random.default_rng(0)
    block = Release(taken, Frame(length, width, 3), 2, keep=True)
    timeline, end = Timeline("i__valid", "i__last", "o__valid", "o__last"), -1
    for number, words in enumerate(rng.integers(8, size=(12, 2, 11))):
        pairs = zip(*(beats(word, width) for word in words), strict=True)
        start, failed = end + 1 + number // 8, number % 3 == 1
        end = timeline.send(start, [{"i__data": ours, "received": theirs} for ours, theirs in pairs])
        timeline.drive(end, failed=failed, count=number % 4)
        timeline.receive(start + block.latency, given := beats(words[int(failed), :length], width))
        timeline.expect(start + block.latency + len(given) - 1, o__failed=failed, o__count=number % 4)
    play(block, timeline)
