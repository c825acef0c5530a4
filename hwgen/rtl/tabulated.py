"""Syndromes and the Chien search where the locators follow no rule, so that a table gives their powers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Const, EnableInserter, Module, Value

from hwgen.algebra.field import Array
from hwgen.algebra.matrix import matmul
from hwgen.codes import CyclicCode
from hwgen.rtl.accumulator import Accumulator, Syndromes, plain_basis
from hwgen.rtl.arithmetic import dot, multiples, multiplier_luts
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.chien import Polynomials
from hwgen.rtl.counter import Burst, Counter
from hwgen.rtl.linear import apply, bit_matrix
from hwgen.rtl.logic import echoes, register, wire
from hwgen.rtl.scattered import Scattered
from hwgen.rtl.words import look_up, look_up_luts


def _by_beat(columns: Array, frame: Frame) -> Array:
    """A row of bits for each beat, from a row of elements for each position."""
    padded = np.pad(columns, ((0, frame.slots - len(columns)), (0, 0)))
    return bit_matrix(padded.reshape(frame.beats, -1), frame.bits).T


def _table_luts(table: Array) -> float:
    return look_up_luts(table) if len(table) < 64 else 0  # a deeper one is block RAM


def _entries(m: Module, row: Value, frame: Frame) -> list[list[Value]]:
    """A table's row as the elements of each lane."""
    elements = [wire(m, row[at : at + frame.bits], "entry") for at in range(0, len(row), frame.bits)]
    count = len(elements) // frame.width
    return [elements[at : at + count] for at in range(0, len(elements), count)]


class TabulatedSyndromes(Accumulator):
    """S_j for j in `indices`, each over its `scales`, with a multiplier for each syndrome and lane.

    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(
        self,
        code: Scattered,
        indices: Sequence[int],
        width: int,
        skew: Sequence[int] | None,
        scales: Array | int,
    ) -> None:
        field, frame = code.field, Frame(code.n, width, code.field.m)
        self._code, self._columns = code, field.div(code.columns(np.array(indices), np.array(1)), scales)
        self._table = _by_beat(self._columns, frame)
        same = np.eye(len(indices) * field.m, dtype=np.int64)
        super().__init__(frame, same, same, field.m, code.n, None, skew)
        self.luts += len(indices) * multiplier_luts(field, field.m, width) + _table_luts(self._table)

    def _summed_beats(self, m: Module) -> tuple[Value, list[Value]]:
        field, table = self._code.field, Module()
        # The table runs a beat ahead, so that a row is waiting when its beat comes.
        # It takes that lead in the first clock after a reset, which no beat can reach.
        awake = echoes(m, Const(1, 1), 1, "awake")[-1]
        row = look_up(table, Counter(table, self.frame.beats, name="beat"), self._table, "rows")
        m.submodules.powers = EnableInserter(wire(m, self.i.valid | ~awake, "advance"))(table)
        to_plain = bit_matrix(plain_basis(self._code), field.m)
        symbols = [apply(m, to_plain, [symbol], field.m)[0] for symbol in self.i.data]
        rows = [each for symbol in symbols for each in multiples(m, field, symbol, field.m)]
        by_syndrome = zip(*_entries(m, row, self.frame), strict=True)
        return self.i.valid, [wire(m, dot(Cat(entries), rows), "term") for entries in by_syndrome]

    def _constants(self) -> list[Const]:
        code = self._code
        offset = code.from_wire(np.zeros(code.n, np.int64))[: code.body]
        return [Const(int(value), code.field.m) for value in matmul(code.field, offset, self._columns)]


def syndromes(
    code: CyclicCode,
    indices: Sequence[int],
    width: int,
    origin: int | None = None,
    skew: Sequence[int] | None = None,
    scales: Array | int = 1,
) -> Accumulator:
    """The syndrome unit that suits the code. Only cyclic codes have an `origin`, and only others `scales`."""
    if isinstance(code, Scattered):
        return TabulatedSyndromes(code, indices, width, skew, scales)
    return Syndromes(code, indices, width, origin, _skew=skew)


class TabulatedChien(Block):
    """`Chien` with a multiplier for each term and lane. The table also takes the weight out of the evaluator.

    Latency: 3 clocks. Throughput: a beat a clock.
    """

    latency = 3

    def __init__(self, code: Scattered, step: int, frame: Frame, polynomials: Polynomials) -> None:
        field, count = code.field, len(polynomials.exponents)
        self._field, self._frame, self._sums = field, frame, polynomials.sums
        weighted = -(np.arange(count) > polynomials.degree).astype(np.int64)
        self._table = _by_beat(code.columns(-step * np.array(polynomials.exponents), weighted), frame)
        self.luts = frame.width * multiplier_luts(field, field.m, count) + _table_luts(self._table)
        super().__init__(polynomials.ports(field, frame))

    def elaborate(self, platform: object) -> Module:
        m, field = Module(), self._field
        terms = [register(m, given, "term", when=self.start) for given in self.i]
        m.d.comb += self.nonzero.eq(Cat(term.any() for term in terms))
        rows = [multiples(m, field, register(m, term, "term"), field.m) for term in terms]
        row = look_up(m, Burst(m, self.start, self._frame.beats, "beats").counter, self._table, "rows")
        for lane, entries in zip(self.o, _entries(m, row, self._frame), strict=True):
            sums = (
                dot(Cat(entries[j] for j in each), [r for j in each for r in rows[j]]) for each in self._sums
            )
            assign(m.d.comb, lane, [register(m, total, "value") for total in sums])
        return m
