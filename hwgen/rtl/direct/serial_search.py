"""Finding one wrong bit as the word passes, by comparing the syndrome with each lane's column."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.logic import delay, gate, register, split, taps, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.cost import LUT_INPUTS
from hwgen.rtl.gf.linear import apply
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.syndromes.beat_table import ONE, BeatTable, Sums

# The clocks after `start` in which a word's first beat has reached each rank of registers.
_LOADED, _COMPARED, LOCATED, _CORRECTED, _JUDGED = range(2, 7)
_FLAGS_A_CLOCK = 16

Part = tuple[int, tuple[int, ...]]
"""The first of a few bits of the syndrome, and the form that each is compared with."""


class ColumnSearch(Design):
    """Flips the bit of `received` whose column is the syndrome, and fails a word that has none.

    The syndrome is compared a few bits at a time, and lanes whose columns agree in those bits share the
    comparison. A word that fails has had no bit flipped, so nothing waits for the verdict. Where only the
    message leaves, the columns of the `unsent` positions are all tried with its last beat.
    `syndrome` and `veto` come a clock after `start`, and the first beat of `received` at clock `LOCATED`.
    Latency: 6 clocks from `start`. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "start": "a clock before the syndrome",
        "veto": "with the syndrome: the word has already failed",
        "received": f"the word, from {LOCATED} clocks after start",
    }

    latency, latency_from = _JUDGED, "from start"

    def __init__(self, frame: Frame, length: int, step: BitMatrix, table: BeatTable, unsent: Array) -> None:
        """`frame` is what leaves, of a word of `length` bits. With no lanes in its table it only detects."""
        self._frame, self._step, self._table, self._corrects = frame, step, table, table.lanes > 0
        self._last_lanes = length - (frame.slots - frame.width)
        self._columns = [_parts(forms) for forms in (*table.forms, *(unsent * ONE).tolist())]
        self._parts = sorted({part for column in self._columns for part in column})
        self._entries = Sums((form for _, forms in self._parts for form in forms), table.size)
        # A part is a LUT, behind half of one for each bit and varying entry that any part compares.
        varying = {(at + i, x) for at, forms in self._parts for i, x in enumerate(forms) if x > ONE}
        comparisons = len(self._parts) + len(varying) / 2
        self.cost = table.cost + self._entries.cost.then(cost.logic(comparisons, 2))
        self.cost += cost.reduction(len(step) // LUT_INPUTS + 1) * len(self._columns)
        self.cost += cost.reduction(len(self._columns)) + cost.logic(frame.width * self._corrects)
        self._steps = frame.beats > 1 and self._corrects and step != BitMatrix.shift(len(step), len(step))
        self.cost += step.xors(2) * self._steps + cost.reduction(len(step))
        self.cost += cost.counter(frame.beats) + cost.control(4)
        self.cost += cost.registers(len(step) + len(self._parts) + 3 * frame.width + 3 * self.latency)
        self.purpose = (
            "Flips the bit whose column is the syndrome. A word fails if its syndrome is no column, nor zero."
            if self._corrects
            else "Passes a word on, which fails unless its syndrome is zero."
        )

    def ports(self) -> Ports:
        taken = {"start": In(1), "syndrome": In(len(self._step)), "veto": In(1)}
        given = {"o": Out(self._frame.signature()), "failed": Out(1), "count": Out(int(self._corrects))}
        return taken | {"received": In(self._frame.width)} | given

    def build(self, m: Module, io: Any) -> None:
        frame, load = self._frame, taps(m, io.start, 1, "start")[-1]
        sending = Burst(m, io.start, frame.beats, "searching")
        # Each of these starts at clock 1.
        valid = dict(enumerate(taps(m, sending.active, _JUDGED - 1, "valid"), 1))
        last = dict(enumerate(taps(m, sending.last, _JUDGED - 1, "last"), 1))
        syndrome, vetoed = self._syndrome(m, io.syndrome, load), register(m, io.veto, "vetoed", when=load)
        hits = self._hits(m, syndrome, sending.active, delay(m, vetoed, 1, "vetoed"), last[_COMPARED])

        section(m, "The word is corrected, and leaves with zeros in the spare lanes of its last beat.")
        data = wire(m, io.received ^ hits[: frame.width], "flipped")
        data = Cat(data[: frame.last_bits], gate(~last[LOCATED], data[frame.last_bits :]))
        data = delay(m, data, _JUDGED - LOCATED, "corrected")
        drive(m, io, o=Beats(valid[_JUDGED], last[_JUDGED], data))

        section(m, "The verdict: a word that needs a change must have had one.")
        flags = register(m, Cat(group.any() for group in split(hits, _FLAGS_A_CLOCK)), "some_hit")
        earlier = signal(1, "found_earlier", "in an earlier beat of this word")
        found = wire(m, earlier | flags.any(), "found")
        m.d.sync += earlier.eq(valid[_CORRECTED] & ~last[_CORRECTED] & found)
        wrong = delay(m, syndrome.any() | vetoed, _CORRECTED - _LOADED, "is_wrong")
        drive(m, io, failed=register(m, wrong & ~found, "has_failed"), count=register(m, found, "changes"))

    def _syndrome(self, m: Module, given: Value, load: Value) -> Value:
        if not self._steps:
            return register(m, given, "sought", "the word's syndrome", when=load)
        section(m, "Meggitt's register: each step moves the error up by a beat.")
        syndrome = signal(len(given), "sought")
        update(m, syndrome, Mux(load, given, apply(m, self._step, [syndrome], "stepped")))
        return syndrome

    def _hits(self, m: Module, syndrome: Value, searching: Value, vetoed: Value, last: Value) -> Value:
        """For each lane, and then for each unsent position, whether the error is there."""
        if not self._corrects:
            return Cat()
        basis = self._table.basis(m, searching)
        entries = self._entries.build(m, basis, "entries")

        section(m, "Each part of the syndrome is compared with each value that a column has there.")
        agrees: dict[Part, Value] = {}
        for first in range(0, len(syndrome), LUT_INPUTS):
            bits, parts = syndrome[first : first + LUT_INPUTS], [x for x in self._parts if x[0] == first]
            tests = Cat(bits == Cat(entries[form] for form in forms) for _, forms in parts)
            agrees |= zip(parts, register(m, tests, f"agrees_from{first}"), strict=True)

        section(m, "A position is in error if every part agrees with its column.")
        hits = []
        for lane, column in enumerate(self._columns):
            is_there = [last] if lane >= self._frame.width else [~last] * (lane >= self._last_lanes)
            hits.append(Cat(*(agrees[part] for part in column), *is_there).all())
        return register(m, gate(~vetoed, Cat(hits)), "hits")


def _parts(forms: list[int]) -> list[Part]:
    return [(at, tuple(forms[at : at + LUT_INPUTS])) for at in range(0, len(forms), LUT_INPUTS)]
