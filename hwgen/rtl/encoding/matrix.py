"""The parity of a code that has no structure to use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Value

from hwgen._advice import PastLimit
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.code import MAX_MATRIX_CELLS
from hwgen.rtl import cost
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import split, wire
from hwgen.rtl.base.memory import look_up
from hwgen.rtl.encoding.parity import ParityRegister, Step, wire_products
from hwgen.rtl.encoding.rings import Share, Shares
from hwgen.rtl.gf.linear import apply, apply_each, bit_matrix
from hwgen.rtl.syndromes.beat_table import MAX_ENTRIES, cheapest_product
from hwgen.rtl.technology import Technology


class ParityMatrix(ParityRegister):
    """Multiplies each beat by its rows of the parity matrix, which a table holds: for any linear code.

    A message of one beat needs no table, only XORs. Otherwise the table takes one more clock.
    A binary one is kept as a basis, which for a line-and-column code is only a counter.
    Interleaved words share a row of the table for as many lanes, or whole beats, as they can.
    """

    method = "multiplies by the parity matrix"

    def __init__(self, code: Code, width: int, technology: Technology, *, alone: bool) -> None:
        super().__init__(code, width, alone=alone, lead=int(code.k * code.interleave > width))
        # This skew leaves word 0 first in each ring when the message ends.
        self._shares, self._product = Shares(self.taken, self._spare), None
        self._repeats = 1 if self._words % width else self._words // width
        self._sharers = gcd(self._words, width)
        bits, at_once, symbols = code.field.m, len(self._shares), len(self._names)
        self.cost += cost.logic(symbols * (self._words - at_once) * bits * (self._flush > 0))
        if not self._lead:
            self._matrix = wire_products(code, code.parity_matrix)
            self.cost += self._matrix.xors(self._flush > 0) * at_once
            return
        self._require_room(code)
        places = (
            np.arange(self.taken.slots).reshape(-1, width)[:: self._repeats, :: self._sharers] // self._words
        )
        rows = np.pad(code.parity_matrix, ((0, self._spare), (0, 0)))[places]
        self.cost += cost.counter(self._repeats)
        if bits == 1 and rows.size * self._sharers * at_once <= MAX_ENTRIES:
            self._product = cheapest_product(self._by_words(rows), "the parity matrix's rows", technology)
            self.cost += self._product.cost + cost.logic(symbols * at_once)
            return
        self._matrix = wire_products(code, 1 << np.arange(bits)[None])  # a symbol's multiples by 1, α, α², …
        self._table = bit_matrix(rows.transpose(0, 2, 1), bits).T
        column = cost.logic(cost.PRODUCT_BIT * bits * self._sharers + cost.rom_luts(len(rows)))
        self.cost += (column + cost.registers(1)) * self._table.shape[1]
        self.cost += cost.logic(symbols * at_once * bits, cost.levels(2 * max(self._shares.sizes) * bits))

    def _require_room(self, code: Code) -> None:
        """Where words and beats do not line up, the table has each row many times."""
        copies = self._words // (self._repeats * self._sharers)
        if copies > 1 and (bits := copies * code.k * len(self._names) * code.field.m) > MAX_MATRIX_CELLS:
            raise PastLimit(
                f"the encoder for {code.name} at --width {self.taken.width} needs a table of {bits:,} bits, "
                f"and the limit is {MAX_MATRIX_CELLS:,}",
                f"pass --width {self._sharers}, which divides the {self._words} words of a frame",
            )

    def _by_words(self, rows: Array) -> Array:
        """The table with each word's sums side by side, to which the other words' lanes add nothing."""
        lanes = np.arange(self.taken.width) % self._words
        is_own = lanes[:, None] == np.unique(lanes)
        by_lanes = np.repeat(rows, self._sharers, axis=1)[:, :, None]
        return (by_lanes * is_own[..., None]).reshape(len(rows), len(lanes), -1)

    def _next(self, m: Module, beats: Any, step: Step) -> Sequence[Value]:
        lanes, terms = self.taken.lanes(step.data), self._terms(m, beats, step) if self._lead else None

        def word(share: Share, symbols: Sequence[Value]) -> Sequence[Value]:
            names = [f"{share.prefix}{name}_sum" for name in self._names]
            if terms is None:
                results = dict.fromkeys(names, "")
                message = share.of(lanes)[: self.taken.length // self._words]
                return apply_each(m, self._matrix, message, results, f"{share.prefix}parity")
            return [wire(m, x ^ y, name) for name, x, y in zip(names, symbols, terms(share), strict=True)]

        totals = self._shares.step(self._kept(step), word)
        return [Mux(step.flushing, *pair) for pair in zip(self._shifted(step), totals, strict=True)]

    def _terms(self, m: Module, beats: Any, step: Step) -> Callable[[Share], list[Value]]:
        """What the beat adds to each parity symbol of a word."""
        frame, advance = self.taken, beats.valid
        if self._repeats > 1:
            repeat = Counter(m, self._repeats, "repeat", beats.valid)
            advance = wire(m, beats.valid & repeat.last, "row_ends", "every word has met this row")
        if self._product:
            sums = split(self._product.build(m, advance, beats.data), len(self._names))
            return lambda share: list(sums[share.lanes[0]])
        counter = Counter(m, len(self._table), "beat", advance)
        row = look_up(m, counter, self._table, "rows", "each beat's rows of the parity matrix")
        columns = [frame.lanes(each) for each in split(row, len(row) // len(self._names))]
        multiples = [
            frame.lanes(apply(m, self._matrix, [symbol], f"lane{lane}_multiples"))
            for lane, symbol in enumerate(frame.lanes(step.data))
        ]

        def products(share: Share) -> list[Value]:
            own = [each for lane in share.lanes for each in multiples[lane]]
            planes = [
                wire(m, Cat(each[bit] for each in own), f"{share.prefix}plane{bit}")
                for bit in range(frame.bits)
            ]
            factors = (Cat(column[lane // self._sharers] for lane in share.lanes) for column in columns)
            return [Cat((plane & each).xor() for plane in planes) for each in factors]

        return products
