"""The first half of a wide beat's syndromes: the sums over each few lanes."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import register, split, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.gf.matrix import BitMatrix


class PartialSums(Design):
    """A linear map of a few symbols of `bits` bits, where the outputs have few different forms of each.

    The bits of a symbol's multiples by 1, alpha, alpha², … are all windows of one LFSR's sequence. So where
    the lanes lie close to the middle one, each form serves many outputs, and a lane adds one term to each.
    Latency: 1 clock. Throughput: a beat a clock.
    """

    latency = 1

    def __init__(self, matrix: BitMatrix, bits: int) -> None:
        self.matrix, self._bits, mask = matrix, bits, (1 << bits) - 1
        self._lanes = [[row >> at & mask for row in matrix.rows] for at in range(0, matrix.inputs, bits)]
        forms = [form.bit_count() for each in self._lanes for form in set(each)]
        terms = np.count_nonzero(self._lanes, axis=0)
        # A form of many bits is the sum of two that are there anyway.
        self.cost = cost.logic(sum(weight > 1 for weight in forms), cost.levels(max(forms)))
        self.cost = self.cost.then(cost.logic(((terms + 1) // 3).sum(), cost.levels(len(self._lanes))))
        self.cost += cost.registers(len(matrix))
        self.purpose = f"What {plural(len(self._lanes), 'lane')} add to each syndrome, about the middle one."

    def ports(self) -> Ports:
        return {"i": In(self.matrix.inputs), "o": Out(len(self.matrix))}

    def build(self, m: Module, io: Any) -> None:
        section(m, "The different sums of each lane's bits.")
        built: list[dict[int, Value]] = []
        for lane, (symbol, forms) in enumerate(zip(split(io.i, self._bits), self._lanes, strict=True)):
            sums = [form for form in dict.fromkeys(forms) if form.bit_count() > 1]
            parities = Cat(Cat(x for at, x in enumerate(symbol) if form >> at & 1).xor() for form in sums)
            known = dict(zip(sums, wire(m, parities, f"lane{lane}_sums"), strict=True))
            built.append(known | {1 << at: bit for at, bit in enumerate(symbol)})
        section(m, "Each bit takes one of them from each lane.")
        outputs = Cat(
            Cat(known[form] for known, form in zip(built, forms, strict=True) if form).xor()
            for forms in zip(*self._lanes, strict=True)
        )
        m.d.comb += io.o.eq(register(m, outputs, "sums"))
