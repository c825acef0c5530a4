"""From errors that come one at a time, back to beats."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.algebraic.shared_forney.slots import Slots
from hwgen.rtl.base.block import Design, Ports, bundle, drive
from hwgen.rtl.base.logic import delay, gate, register, taps, update, wire
from hwgen.rtl.base.notes import section, signal

_LANE = 2  # LUTs: to decode its number, and to clear it


class Packer(Design):
    """Gathers the errors of the slots `i` into their lanes. A word's last slot has its `verdict` too.

    Latency: 2 clocks. Throughput: a slot a clock.
    """

    meanings: Mapping[str, str] = {
        "beat_ends": "o has a beat's number and all its errors",
        "word_ends": "o has a word's verdict",
        **Slots.meanings("i_"),
    }

    latency = 2
    purpose = "Puts each error in its lane, and gives a beat of them when its last has come."

    def __init__(self, slots: Slots, verdict: Mapping[str, int]) -> None:
        self._frame = frame = slots.frame
        self.slot = {"last": 1, **slots.position, "value": frame.bits, **verdict}
        self._passed = {"beat": slots.position["beat"], **verdict}
        self.cost = cost.logic(_LANE * frame.width) + cost.control(4)
        self.cost += cost.registers(frame.beat_bits + frame.width + self.latency * sum(self.slot.values()))

    def ports(self) -> Ports:
        given = bundle(self._passed | {"errors": self._frame.beat_bits})
        return {
            "valid": In(1),
            "i": In(bundle(self.slot)),
            "beat_ends": Out(1),
            "word_ends": Out(1),
            "o": Out(given),
        }

    def build(self, m: Module, io: Any) -> None:
        frame, found = self._frame, wire(m, io.valid & io.i.found, "found")
        hits = register(m, gate(found, Cat(io.i.lane == at for at in range(frame.width))), "hits")
        value, ends_beat = register(m, io.i.value, "value"), register(m, io.i.ends_beat, "ends_beat")

        section(m, "The first error of a beat clears the other lanes.")
        was_found = taps(m, found, 1, "found")[-1]
        fresh = register(m, ends_beat, "fresh", "no beat is under way", when=was_found, reset=1)
        lanes = [signal(frame.bits, f"lane{at}") for at in range(frame.width)]
        for lane, hit in zip(lanes, hits, strict=True):
            update(m, lane, value, when=hit, clear=fresh & ~hit)

        passed = {name: delay(m, getattr(io.i, name), self.latency, name) for name in self._passed}
        drive(m, io, o=passed | {"errors": Cat(lanes)})
        drive(m, io, beat_ends=register(m, was_found & ends_beat, "is_whole", reset=0))
        drive(m, io, word_ends=taps(m, io.valid & io.i.last, self.latency, "last")[-1])
