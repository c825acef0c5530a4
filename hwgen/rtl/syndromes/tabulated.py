"""Syndromes where the locators follow no rule, so that a table gives their powers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Value

from hwgen._integers import ceil_div, packed
from hwgen.algebra.field import Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.codes import CyclicCode
from hwgen.codes.alternant import AlternantCode
from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl import cost
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.interleaving import at_the_end, entry, turn
from hwgen.rtl.base.logic import HIGH, split, wire
from hwgen.rtl.base.memory import lead, look_up
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.gf.linear import apply, bit_matrix, plain_basis
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.gf.multiplier import dot, multiples
from hwgen.rtl.syndromes.accumulator import Accumulator
from hwgen.rtl.syndromes.cyclic import CyclicSyndromes, ring_map
from hwgen.rtl.technology import Technology

_BLOCK_RAM_ROWS = 64

_MOST_ENTRIES = 1 << 24  # of the matrix that joins the groups
_GROUPS = (5, 6, 7)  # the sizes of a group of lanes that are worth pricing


class PowerTable:
    """A row of elements for each position, which a counter reads a beat at a time."""

    def __init__(self, field: Field, rows: Array, frame: Frame) -> None:
        frame = replace(frame, bits=field.m)
        self._frame, rows = frame, np.repeat(rows, frame.words, axis=0)
        self._beats = np.pad(rows, ((0, frame.slots - len(rows)), (0, 0))).reshape(frame.beats, -1)
        if frame.beats >= _BLOCK_RAM_ROWS:
            self.cost = cost.block_ram(2 ** frame.beats.bit_length(), self._beats.shape[1] * frame.bits)
        else:
            self.cost = cost.sparse_rom(self._table)

    @property
    def _table(self) -> Array:
        return bit_matrix(self._beats, self._frame.bits).T

    def read(self, m: Module, counter: Counter, when: Value = HIGH) -> list[list[Value]]:
        """Each lane's elements, for the count of a clock ago."""
        row = look_up(m, counter, self._table, "powers", "the powers of each lane's locator", when)
        return [split(lane, self._frame.bits) for lane in split(row, len(row) // self._frame.width)]


class TabulatedSyndromes(Accumulator):
    """S_j for the j of each name in `indices`, over its `scales`, with a multiplier for each and each lane.

    Its table needs the first clock after a reset, in which no beat may come.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(
        self,
        code: AlternantCode,
        indices: Mapping[str, int],
        width: int,
        scales: Array | int,
    ) -> None:
        field, frame, self._code = code.locator_field, Frame.of(code, width), code
        self._columns = field.div(code.syndrome_columns(np.array(list(indices.values()))), scales)
        self._powers = PowerTable(field, self._columns, frame)
        bits = len(indices) * frame.words * field.m
        steps, feed = [ring_map(field, 1, turn(frame))] * len(indices), BitMatrix.shift(bits, bits)
        finishes = [ring_map(field, 1, at_the_end(frame))] * len(indices) if frame.slots % frame.words else []
        purpose = "Syndromes: each sums the symbols times their weights and locators' powers, from a table."
        super().__init__(
            frame, list(indices), steps, feed, purpose=purpose, length=frame.length, finishes=finishes
        )
        product = (
            cost.multiplier(field, field.m, width) if frame.bits > 1 else cost.dot_product(field.m, width)
        )
        self.cost += product * len(indices) + self._powers.cost

    def _summed_beats(self, m: Module, beats: Any) -> tuple[Value, Value]:
        field, frame = self._code.locator_field, self.frame
        section(m, "The table runs a beat ahead, so that a row is waiting when its beat comes.")
        advance = lead(m, beats.valid)
        lanes = self._powers.read(m, Counter(m, self.frame.beats, "beat", advance), advance)

        section(m, "What the beat adds to each syndrome.")
        to_plain, rows = bit_matrix(self._code.embedding[plain_basis(self._code)], field.m), []
        for lane, symbol in enumerate(frame.lanes(beats.data)):
            plain = apply(m, to_plain, [symbol], f"lane{lane}")
            rows.append(multiples(m, field, plain, field.m, f"lane{lane}"))

        def term(syndrome: int, register: int) -> Value:
            own = [lane for lane in range(frame.width) if entry(frame, lane).word == register]
            powers = Cat(lanes[lane][syndrome] for lane in own)
            return dot(powers, [row for lane in own for row in rows[lane]]) if own else Const(0, field.m)

        return beats.valid, Cat(
            wire(m, Cat(term(at, register) for register in range(frame.words)), f"{name}_term")
            for at, name in enumerate(self.names)
        )

    def _of_mask(self) -> list[int]:
        code = self._code
        mask = code.embedding[code.from_wire(np.zeros(code.n, np.int64))[: code.body]]
        sums = matmul(code.locator_field, mask, self._columns)
        return [packed([each] * code.interleave, code.locator_field.m) for each in sums.tolist()]


def syndromes(
    code: AlgebraicCode,
    indices: Mapping[str, int],
    width: int,
    origin: int | None = None,
    scales: Array | int = 1,
) -> Accumulator:
    """The syndrome unit that suits the code. Only cyclic codes have an `origin`, and only others `scales`."""
    if isinstance(code, AlternantCode):
        return TabulatedSyndromes(code, indices, width, scales)
    return CyclicSyndromes(code, indices, width, origin)


def cheapest_syndromes(
    code: AlgebraicCode, indices: Mapping[str, int], width: int, origin: int, technology: Technology
) -> Accumulator:
    """The same, for a decoder that can wait a little where that is cheaper."""
    designs, rows = [syndromes(code, indices, width, origin)], Frame.of(code, width).rows
    if isinstance(code, CyclicCode) and code.field.m > 1 and rows > _GROUPS[0]:
        bits = len(indices) * code.locator_field.m * code.interleave
        counts = sorted(
            {ceil_div(rows, size) for size in _GROUPS if ceil_div(rows, size) * bits**2 <= _MOST_ENTRIES}
        )
        designs += [CyclicSyndromes(code, indices, width, origin, groups, technology) for groups in counts]
    return technology.cheapest(designs)


def by_name(indices: Sequence[int]) -> dict[str, int]:
    return {f"s{j}" if j >= 0 else f"checks{~j}": j for j in indices}
