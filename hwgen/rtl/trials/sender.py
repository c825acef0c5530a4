"""Adding the best candidate's changes to the hard decision, and sending the result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from amaranth import Cat, Module
from amaranth.lib.wiring import In

from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.counter import Burst, VariableBurst
from hwgen.rtl.base.logic import gate, register, wire
from hwgen.rtl.base.stream import Beats, Frame, status_ports
from hwgen.rtl.base.words import serialise, serialise_cost


class Sender(Design):
    """From `start` on it takes the beats of the frame `tried`, and sends its `slots` in beats of `width`.

    Unless the frame is one beat, those are its first slots, at its own width. The verdict comes at `start`.
    Latency: 1 clock. Throughput: a beat a clock.
    """

    latency = 1
    purpose = "Adds the best candidate's changes to the hard decision, and sends it with its verdict."
    meanings: Mapping[str, str] = {"beats": "with start: the number of the last beat"}

    def __init__(self, tried: Frame, slots: Sequence[int], width: int, count_bits: int) -> None:
        self._tried, self._slots, self._count_bits = tried, slots, count_bits
        self.given = given = replace(tried, length=len(slots), width=width)
        self.cost = cost.control(width) + cost.registers(given.words * (1 + count_bits))
        if tried.variable:
            self.cost += cost.binary_counter(given.beats.bit_length())
        else:
            self.cost += serialise_cost(given) if tried.beats == 1 else cost.counter(given.beats)

    def ports(self) -> Ports:
        tried = self._tried
        taken = {"start": In(1), "hard": In(tried.width), "changes": In(tried.width)}
        taken["beats"] = In(max((tried.beats - 1).bit_length(), 1))
        return taken | status_ports(self.given, self._count_bits)

    def build(self, m: Module, io: Any) -> None:
        given, beat = self.given, wire(m, io.hard ^ io.changes, "corrected")
        if given.variable:
            burst = VariableBurst(m, io.start, io.beats, "sending")
            drive(m, io, o=Beats(burst.active, burst.last, register(m, beat, "leaving")))
        elif self._tried.beats == 1:
            drive(m, io, o=serialise(m, given, io.start, Cat(beat[slot] for slot in self._slots)))
        else:
            sending = Burst(m, io.start, given.beats, "sending")
            ends = sending.active & sending.counter.at(-2) if given.beats > 1 else io.start
            data = Cat(beat[: given.last_bits], gate(~ends, beat[given.last_bits :]))
            drive(m, io, o=Beats(sending.active, sending.last, register(m, data, "leaving")))
        drive(m, io, failed=register(m, io.i_failed, "has_failed", when=io.start))
        drive(m, io, count=register(m, io.i_count, "changed", when=io.start))
