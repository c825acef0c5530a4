"""The output FIFO into which a wide datapath runs free."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module
from amaranth.lib.wiring import In, Out

from hwgen.rtl.base.block import Design, Ports, bundle, drive, named
from hwgen.rtl.base.logic import fields_of, register, wire
from hwgen.rtl.base.notes import signal
from hwgen.rtl.base.queue import Queue, through_ram
from hwgen.rtl.base.stream import Datapath, in_flight

_MOST_LATENCY = 3  # its own


class OutputFifo(Design):
    """Holds all that can be under way in a `datapath` when its input stops. A beat has these `fields`.

    Latency: 2 clocks, or 3 in block RAM. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {"ready": "the beat at o is taken, if it is valid"}

    def __init__(self, datapath: Datapath, fields: Mapping[str, int]) -> None:
        taken, given, self._fields = datapath.taken, datapath.given, fields
        clocks = datapath.latency + _MOST_LATENCY + max(given.beats - taken.beats, 0)
        # A short frame may wait behind a long one, and an encoder's parity may be a beat longer.
        entries = clocks + taken.beats if taken.variable and datapath.count_bits else clocks + 1
        if not taken.variable:
            entries = in_flight(given.beats, entries, datapath.interval)
        self._queue = Queue(entries, sum(fields.values()))
        self.latency, self.cost = 2 + self._queue.block, self._queue.cost
        self.purpose = f"{self._queue.purpose} It takes the beats that are under way when the output stalls."

    def ports(self) -> Ports:
        beat = bundle(self._fields)
        return {"write": In(1), "i": In(beat), "ready": In(1), "valid": Out(1), "o": Out(beat)}

    def build(self, m: Module, io: Any) -> None:
        queue, reads = self._queue, signal(1, "reads")
        advance = wire(m, io.ready | ~io.valid, "advance", "the enable of the registers behind the RAM")
        beat = Cat(named(io.i).values())
        beat, valid = through_ram(m, queue.depth, io.write, beat, reads, block=queue.block, enable=advance)
        m.d.comb += reads.eq(advance & valid)
        if queue.block:
            valid = register(m, valid, "was_read", when=advance, reset=0)
        drive(m, io, valid=register(m, valid, "is_shown", when=advance, reset=0))
        drive(m, io, o=fields_of(register(m, beat, "shown", when=advance), self._fields))
