"""Inverses of field elements, at one a clock."""

from __future__ import annotations

from functools import lru_cache
from math import ceil
from typing import Any

import numpy as np
from amaranth import Module
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Field
from hwgen.programs.program import itoh_tsujii_chain
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, place
from hwgen.rtl.base.logic import HIGH, register
from hwgen.rtl.base.memory import Rom
from hwgen.rtl.gf.factor import Factor
from hwgen.rtl.gf.linear import apply, scaling
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.gf.multiplier import Mastrovito

_TABLE_BITS = 12  # the largest field whose inverses come from a table
_LOGIC_BITS = 6  # a larger table goes in block RAM


class _Inverse(Design):
    """`o` = 1/`a`, or 0 for 0."""

    def __init__(self, field: Field, how: str) -> None:
        self._field, self.purpose = field, f"o = 1/a in GF(2^{field.m}), or 0 for 0, {how}."

    def ports(self) -> Ports:
        return {"a": In(self._field.m), "o": Out(self._field.m)}


class InverseTable(_Inverse):
    """A ROM with a register behind it, unless it is `lean`. Latency: 2 clocks, or else 1."""

    def __init__(self, field: Field, lean: bool) -> None:
        super().__init__(field, "from a table")
        self.latency, self.cost = 2 - lean, cost.registers(field.m * (not lean))
        if field.m > _LOGIC_BITS:
            self.cost += cost.block_ram(field.order, field.m)
        else:  # the first four words of a bit take no multiplexer
            luts = field.m * ceil(cost.rom_luts(field.order - 4))
            self.cost += cost.logic(luts, cost.levels(field.order // 4)) + cost.registers(field.m)

    def build(self, m: Module, io: Any) -> None:
        field = self._field
        inverses = field.inv(np.arange(field.order)).tolist()
        rom = Rom(inverses, field.m, "the inverse of each element", block=field.m > _LOGIC_BITS)
        inverse = place(m, "rom", rom, enable=HIGH, address=io.a).data
        m.d.comb += io.o.eq(register(m, inverse, "inverse") if self.latency > 1 else inverse)


class DivisorTable(Design):
    """`o` is 1/`a` prepared as a `Factor`, in the spare width of a block RAM, which saves a product its XORs.

    Latency: 2 clocks.
    """

    latency = 2

    def __init__(self, factor: Factor) -> None:
        self.factor, field, self._bits = factor, factor.field, len(factor.distinct)
        self.cost = cost.block_ram(field.order, self._bits) + cost.registers(self._bits)
        self.purpose = f"1/a in GF(2^{field.m}), or 0 for 0, as the different bits of {factor.form}"

    def ports(self) -> Ports:
        return {"a": In(self.factor.field.m), "o": Out(self._bits)}

    def build(self, m: Module, io: Any) -> None:
        field, prepare = self.factor.field, BitMatrix.of(self.factor.distinct)
        words = list(map(prepare, field.inv(np.arange(field.order)).tolist()))
        rom = Rom(words, self._bits, "the inverse of each element, and its multiples", block=True)
        m.d.comb += io.o.eq(register(m, place(m, "rom", rom, enable=HIGH, address=io.a).data, "inverse"))


class ItohTsujii(_Inverse):
    """a^(2^m - 2) by about log2(m) products, with a clock of latency for each.

    T. Itoh and S. Tsujii, Information and Computation 78(3), 1988.
    """

    def __init__(self, field: Field) -> None:
        super().__init__(field, "by Itoh and Tsujii's chain of products")
        self._chain = itoh_tsujii_chain(field.m)
        self.latency = len(self._chain)
        for squarings in self._chain:
            self.cost += cost.xors(scaling(field, 1, squarings)).then(cost.multiplier(field, field.m))
        self.cost += cost.registers(2 * field.m * self.latency)

    def build(self, m: Module, io: Any) -> None:
        field, power, a, ones = self._field, io.a, io.a, 1
        multiplier = Mastrovito(field)
        for step, squarings in enumerate(self._chain, 1):
            squared = apply(m, scaling(field, 1, squarings), [power], f"squared{step}")
            product = place(m, f"multiplier{step}", multiplier, a=squared, b=power if squarings > 1 else a)
            ones += squarings
            power, a = (
                register(m, product.o, f"power{step}", f"a^(2^{ones} - 1)"),
                register(m, a, f"a_d{step}"),
            )
        m.d.comb += io.o.eq(apply(m, scaling(field, 1, 1), [power], "inverse"))


@lru_cache(maxsize=16)
def inverter(field: Field, lean: bool = False) -> Design:
    return ItohTsujii(field) if field.m > _TABLE_BITS else InverseTable(field, lean)


@lru_cache(maxsize=16)
def divisor_table(field: Field) -> DivisorTable | None:
    """One that takes no more block RAM than the inverses alone, if there is one."""
    if not _LOGIC_BITS < field.m <= _TABLE_BITS:
        return None
    table = DivisorTable(Factor(field))
    return table if table.cost.block_rams == inverter(field).cost.block_rams else None
