"""Adding an error pattern to its word, and sending the result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth import Cat, Module
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.logic import HIGH, delay, gate, register, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.base.timing import Timer, hold_cost
from hwgen.rtl.base.words import serialise, serialise_cost

_UNDOING = 2  # the clocks that it takes to clear a pattern


class WordCorrection(Design):
    """Takes the `word` and its `error` at `start`, and sends the positions `sent` of their sum.

    `found` and `weight` come `lag` clocks after `start`. `veto`, at `start`, fails the word all the same, and
    with `undoes` it then leaves as it came.
    Latency: 1 clock, or more if the verdict would miss the last beat. Throughput: a word an `interval`.
    """

    meanings: Mapping[str, str] = {
        "veto": "the word fails, whatever was found",
        "found": "a correctable pattern fits",
        "weight": "its number of errors",
    }

    purpose = "Adds the errors to the word, and sends it. With its last beat come failed and count."

    def __init__(
        self,
        length: int,
        sent: Sequence[int],
        given: Frame,
        *,
        count_bits: int,
        lag: int,
        undoes: bool,
        interval: int,
    ) -> None:
        self._length, self._sent, self._given, self._count_bits = length * given.bits, sent, given, count_bits
        self._lag, self._undoes, self.interval = lag, undoes, interval
        self._judged = max(lag, 1 + undoes)
        self._wait = max(_UNDOING * undoes, self._judged + 1 - given.beats)
        self.latency = self._wait + 1
        # Where the word goes straight into the shift register, most of the XORs join its multiplexers.
        xors = given.bits * (given.length if given.beats == 1 or self._wait else given.width)
        self.cost = serialise_cost(given) + cost.logic(xors) + cost.control(3 + count_bits)
        self.cost += hold_cost(given.length * given.bits, self._wait, interval) + cost.registers(
            _UNDOING * undoes * self._length
        )

    def ports(self) -> Ports:
        ports = {"start": In(1), "word": In(self._length), "error": In(self._length), "veto": In(1)}
        ports |= {"found": In(1), "weight": In(self._count_bits)}
        return ports | {"o": Out(self._given.signature()), "failed": Out(1), "count": Out(self._count_bits)}

    def build(self, m: Module, io: Any) -> None:
        timer, word, error, ready = Timer(m, io.start, self.interval, "start"), io.word, io.error, 0
        timer.at(max(self._wait, self._judged))
        vetoed = register(m, io.veto, "vetoed")
        if self._undoes:
            section(m, "A word that is vetoed leaves as it came.")
            error = register(m, gate(~vetoed, register(m, error, "error_d1")), "error_kept")
            word, ready = timer.hold(word, "word", 0, _UNDOING), _UNDOING
        section(m, "The corrected word.")
        corrected = wire(m, word ^ error, "corrected")
        symbols = self._given.lanes(corrected)
        sent = timer.hold(Cat(symbols[at] for at in self._sent), "corrected", ready, self._wait)
        drive(m, io, o=serialise(m, self._given, timer.at(self._wait), sent))

        section(m, "Its verdict.")
        found, weight = (
            delay(m, getattr(io, name), self._judged - self._lag, name) for name in ("found", "weight")
        )
        good = wire(m, found & ~delay(m, vetoed, self._judged - 1, "vetoed"), "good")
        when = timer.at(self._judged) if self._given.beats > 1 else HIGH
        drive(m, io, failed=register(m, ~good, "has_failed", when=when))
        drive(m, io, count=register(m, gate(good, weight), "changes", when=when))
