"""The encoder of a whole word."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Cat, Module
from amaranth.lib.wiring import In, Out

from hwgen.codes import Code
from hwgen.rtl.base.block import Ports
from hwgen.rtl.base.logic import split, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.whole import WordDesign, mask_of
from hwgen.rtl.encoding.parity import wire_products
from hwgen.rtl.gf.checks import sums


class WordEncoder(WordDesign):
    """An XOR tree for each parity bit. Combinational."""

    summary = "an XOR tree for each parity bit"

    def __init__(self, code: Code) -> None:
        self._code, self._matrix = code, wire_products(code, code.parity_matrix)
        self.cost = self._matrix.xors()

    def ports(self) -> Ports:
        return {"data": In(self._code.k * self._code.field.m), "word": Out(self._code.n * self._code.field.m)}

    def build(self, m: Module, io: Any) -> None:
        code = self._code
        section(m, "The parity.")
        symbols = split(Cat(io.data, sums(m, code, self._matrix, io.data, "parity")), code.field.m)
        word = Cat(symbols[at] for at in np.argsort(code.information_positions + code.parity_positions))
        m.d.comb += io.word.eq(wire(m, word ^ mask_of(code), "masked"))
