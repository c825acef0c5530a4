"""Holding a word back until its verdict is known."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Module, Mux
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive, place
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.delay_line import delay_line
from hwgen.rtl.base.logic import HIGH, gate, register, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Beats, Frame


class Release(Design):
    """Delays a word by its own length, so that its verdict is there before its first beat leaves.

    With `keep`, a failed word then leaves as `received`. Only the first `given.length` symbols leave.
    `i` comes without gaps, and `i_failed` and `i_count` come with its last beat.
    Latency: the word's beats and 1 clock. Throughput: a beat a clock.
    """

    def __init__(self, taken: Frame, given: Frame, count_bits: int, *, keep: bool) -> None:
        self._taken, self._given, self._count_bits, self._keep = taken, given, count_bits, keep
        self._line = delay_line(taken.beat_bits * (1 + keep), taken.beats)
        self.latency = taken.beats + 1
        self.cost = self._line.cost + cost.logic(taken.beat_bits * keep) + cost.counter(given.beats)
        self.cost += cost.control(2) + cost.registers(taken.beat_bits + 2 * (count_bits + 1))
        self.purpose = "Holds a word back until its verdict is known."
        self.purpose += " A word that failed leaves as it was received." * keep
        self.purpose += " Only its message leaves." * (given != taken)

    def ports(self) -> Ports:
        taken = {"i": In(self._taken.signature()), "received": In(self._taken.beat_bits)}
        taken |= {"i_failed": In(1), "i_count": In(self._count_bits)}
        return taken | {"o": Out(self._given.signature()), "failed": Out(1), "count": Out(self._count_bits)}

    def build(self, m: Module, io: Any) -> None:
        frame, bits = self._given, self._given.beat_bits
        section(m, "The word waits, and its verdict is kept.")
        waited = place(
            m, "line", self._line, shift=HIGH, i=Cat(io.i.data, io.received) if self._keep else io.i.data
        ).o
        failed = register(m, io.i_failed, "has_failed", when=io.i.last)
        count = register(m, io.i_count, "changes", when=io.i.last)

        section(m, "It leaves, with zeros in the spare lanes of its last beat.")
        sending = Burst(m, io.i.last, frame.beats, "sending")
        data = wire(m, Mux(failed, waited[bits:], waited[:bits]) if self._keep else waited, "chosen")
        data = register(
            m, Cat(data[: frame.last_bits], gate(~sending.last, data[frame.last_bits :])), "leaving"
        )
        valid, last = (
            register(m, sending.active, "valid", reset=0),
            register(m, sending.last, "last", reset=0),
        )
        drive(m, io, o=Beats(valid, last, data))
        drive(m, io, failed=register(m, failed, "has_failed_d1"), count=register(m, count, "changes_d1"))
