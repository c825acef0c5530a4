"""A decoder's output for a controller that holds the data itself: only the beats that must change."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from amaranth import Module
from amaranth.lib.wiring import Out

from hwgen.rtl import cost
from hwgen.rtl.base.block import Ports, drive, named, place
from hwgen.rtl.base.logic import HIGH, LOW, add, delay, gate, register, taps, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.queue import Records
from hwgen.rtl.base.stream import Beats, Datapath


class ErrorList(Datapath):
    """Drops the zero beats of the error pattern that `finder` gives, and numbers the rest by `index`.

    A frame that is `clean` need not wait for its pattern: it is closed as soon as those before it are. One
    queue has the frames that are still open, and another those whose pattern has still to end.
    Latency: the finder's, to its last beat, and 2 clocks; for a clean frame, 2 clocks after that is known.
    Throughput: the finder's.
    """

    finder: Datapath

    def __init__(self, finder: Datapath, id_bits: int) -> None:
        assert finder.clean_after is not None
        self.finder, self._known, frame = finder, finder.clean_after, finder.given
        self.taken, self.given, self.context = finder.taken, frame, replace(finder.context, id=id_bits)
        self.words, self.count_bits, self.pipeline = finder.words, finder.count_bits, finder.pipeline
        self.interval, self.least_cycles, self.summary = finder.interval, finder.least_cycles, finder.summary
        arrives = finder.latency - (frame.beats - 1)
        self._wait = max(self._known + 1 - arrives, 1)
        self.latency = finder.latency + frame.beats + self._wait
        self.clean_latency = frame.beats + self._known + 1

        under_way = (arrives + self._wait) // (self.least_cycles or self.interval) + 3
        self._open = Records(under_way, {"clean": 1, "id": id_bits})
        self._searched = Records(under_way, {"clean": 1, "malformed": finder.context.malformed})
        self._index_bits, status = (frame.beats - 1).bit_length(), self.words * (1 + self.count_bits)
        self.cost = (
            finder.cost + self._open.cost + self._searched.cost + cost.binary_counter(self._index_bits)
        )
        self.cost += cost.reduction(frame.beat_bits) + cost.control(6 + self._index_bits)
        self.cost += cost.registers(
            (1 + self._wait) * (frame.beat_bits + status) + self._known * (2 + id_bits)
        )
        self.purpose = (
            "The decoder without its bus: it gives the beats of the error pattern that are not zero."
        )

    def ports(self) -> Ports:
        return super().ports() | {"index": Out(self._index_bits)}

    def build(self, m: Module, io: Any) -> None:
        finder = place(m, "finder", self.finder, i=io.i, erased=io.erased, i_context=io.i_context)

        section(m, "A frame joins both queues when it is known whether it is clean.")
        known = taps(m, io.i.last, self._known, "last")[-1]
        entry = {
            name: delay(m, getattr(io.i_context, name), self._known, name) for name in ("id", "malformed")
        }
        entry["clean"] = finder.clean
        unclosed = place(m, "open_frames", self._open, write=known, i=entry)
        searched = place(m, "searched_frames", self._searched, write=known, i=entry)

        section(
            m, "The pattern's beats are numbered. A malformed frame's may lie past its end, and are dropped."
        )
        valid, last = (
            taps(m, getattr(finder.o, x), self._wait, f"pattern_{x}")[-1] for x in ("valid", "last")
        )
        data = delay(m, finder.o.data, self._wait, "pattern")
        nonzero = delay(m, finder.o.valid & finder.o.data.any(), self._wait, "nonzero")
        number = signal(self._index_bits, "number", "of this beat in its frame", reset=0)
        update(m, number, add(number, HIGH, len(number)), when=valid, clear=last)
        changes = wire(m, valid & nonzero & ~searched.o.malformed.any(), "changes")
        ends = wire(m, last & ~searched.o.clean, "ends", "the pattern of a frame that is still open")
        closes = wire(m, ends | unclosed.holds_any & unclosed.o.clean, "closes")
        drive(m, searched, read=last)
        drive(m, unclosed, read=closes)

        section(m, "The list.")
        listed, closing = (
            register(m, changes | closes, "listed", reset=0),
            register(m, closes, "closing", reset=0),
        )
        drive(m, io, o=Beats(listed, closing, register(m, gate(changes, data), "error")))
        drive(m, io, index=register(m, gate(changes, number), "error_index"))
        for name in ("failed", "count"):
            status = delay(m, getattr(finder, name), self._wait, name)
            drive(m, io, **{name: register(m, gate(ends, status), f"closing_{name}")})
        drive(
            m,
            io,
            o_context=dict.fromkeys(named(io.o_context), LOW) | {"id": register(m, unclosed.o.id, "id")},
        )
