"""Products of field elements: whole in a clock, or a digit at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import xor
from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen.algebra.field import Field
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import LOW, gate, tree, wire
from hwgen.rtl.base.notes import constant


def multiples(m: Module, field: Field, a: Value, count: int, name: str) -> list[Value]:
    """a, a·alpha, a·alpha^2, … up to `count` of them."""
    meaning = f"alpha^{field.m}, modulo the field's polynomial {field.poly:#x}"
    rows, overflow = [a], constant(field.poly - field.order, field.m, f"alpha_{field.m}", meaning)
    for power in range(1, count):
        rows.append(wire(m, Cat(LOW, rows[-1][:-1]) ^ gate(rows[-1][-1], overflow), f"{name}_alpha{power}"))
    return rows


def dot(bits: Sequence[Value], rows: Sequence[Value]) -> Value:
    """The sum of the rows whose bits are set. With `multiples` for rows, it is a product."""
    return tree(xor, [gate(bit, row) for bit, row in zip(bits, rows, strict=True)])


def horner_step(
    m: Module, field: Field, total: Value, factors: Mapping[str, tuple[Value, Value]], name: str
) -> Value:
    """A step of a digit-serial sum of products: total · alpha^size + Σ digit · a.

    `factors` has each (digit, a) under the name of a, and `name` is that of the total.
    """
    size = min(len(digit) for digit, _ in factors.values())
    bits = [bit for digit, _ in factors.values() for bit in digit]
    rows = [row for key, (_, a) in factors.items() for row in multiples(m, field, a, size, key)]
    return dot(bits, rows) ^ multiples(m, field, total, size + 1, name)[-1]


def digit_clocks(field: Field, digit: int) -> int:
    return ceil_div(field.m, digit)


def digit_sizes(field: Field) -> list[int]:
    """The least digit for each number of clocks that a product can take."""
    return sorted({ceil_div(field.m, clocks) for clocks in range(1, field.m + 1)})


class Mastrovito(Design):
    """`o` = `a` · `b`: the sum of the multiples a·alpha^i that the bits of b choose. Combinational.

    E. D. Mastrovito, "VLSI Architectures for Computations in Galois Fields", Linköping, 1991.
    """

    def __init__(self, field: Field) -> None:
        self._field, self.cost = field, cost.multiplier(field, field.m)
        self.purpose = (
            f"o = a * b in GF(2^{field.m}): the multiples of a that the bits of b choose (Mastrovito)."
        )

    def ports(self) -> Ports:
        return {"a": In(self._field.m), "b": In(self._field.m), "o": Out(self._field.m)}

    def build(self, m: Module, io: Any) -> None:
        m.d.comb += io.o.eq(dot(io.b, multiples(m, self._field, io.a, self._field.m, "a")))
