"""Arithmetic in GF(2^m), in the polynomial basis."""

from __future__ import annotations

from collections.abc import Sequence
from operator import xor

import numpy as np
from amaranth import Cat, Const, Module, Value
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hwgen._errors import InputError
from hwgen.algebra.field import Array, Field
from hwgen.programs.program import itoh_tsujii_chain
from hwgen.rtl.block import Block
from hwgen.rtl.linear import apply, scaling, xor_luts
from hwgen.rtl.logic import delay, gate, register, tree, wire

TABLE_BITS = 12
"""The largest field whose inverses come from a table."""
_LOGIC_BITS = 6  # a larger table goes in block RAM


def multiples(m: Module, field: Field, a: Value, count: int) -> list[Value]:
    """a, a·alpha, a·alpha^2, … up to `count` of them."""
    rows, tail = [a], Const(field.poly - field.order, field.m)
    for _ in range(count - 1):
        rows.append(wire(m, Cat(0, rows[-1][:-1]) ^ gate(rows[-1][-1], tail), "multiple"))
    return rows


def dot(bits: Sequence[Value], rows: Sequence[Value]) -> Value:
    """The sum of the rows whose bits are set. With `multiples` for rows, it is a product."""
    return tree(xor, [gate(bit, row) for bit, row in zip(bits, rows, strict=True)])


def horner_step(m: Module, field: Field, total: Value, factors: Sequence[tuple[Value, Value]]) -> Value:
    """A step of a digit-serial sum of products: total · alpha^size + Σ digit · a over `factors`."""
    size = len(factors[0][0])
    bits = [bit for digit, _ in factors for bit in digit]
    rows = [row for _, a in factors for row in multiples(m, field, a, size)]
    return dot(bits, rows) ^ multiples(m, field, total, size + 1)[-1]


def digit_clocks(field: Field, digit: int) -> int:
    return -(-field.m // digit)


def digit_sizes(field: Field) -> list[int]:
    """The least digit for each number of clocks that a product can take."""
    return sorted({-(-field.m // clocks) for clocks in range(1, field.m + 1)})


def multiplier_luts(field: Field, digit: int, products: int = 1) -> float:
    """The LUTs that sum so many products, taking `digit` bits of one factor in a clock."""
    pairs, taps = products * digit, field.poly.bit_count() - 2
    if digit == field.m:
        return field.m * (2 * pairs - 1) / 3 + taps * (field.m - 1)
    return field.m * -(-2 * pairs // 3) + taps * (products * (digit - 1) + digit - 1)


def _binary(field: Field) -> int:
    if field.p != 2:
        raise InputError(f"hardware needs a field of 2^m elements, and this one has {field.order}")
    return field.m


class Multiplier(Block):
    """`o` = `a` · `b`: Mastrovito's sum of the multiples a·alpha^i that the bits of b choose.

    Combinational: latency 0, a product a clock.
    """

    def __init__(self, field: Field) -> None:
        self.field, bits = field, _binary(field)
        self.luts = multiplier_luts(field, bits)
        super().__init__({"a": In(bits), "b": In(bits), "o": Out(bits)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.comb += self.o.eq(dot(self.b, multiples(m, self.field, self.a, self.field.m)))
        return m


class _LinearMap(Block):
    def __init__(self, matrix: Array) -> None:
        self._matrix, self.luts = matrix, xor_luts(matrix)
        super().__init__({"a": In(matrix.shape[1]), "o": Out(len(matrix))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.comb += self.o.eq(*apply(m, self._matrix, [self.a], len(self.o)))
        return m


class ConstantMultiplier(_LinearMap):
    """`o` = `constant` · `a`, which is linear over GF(2) and so is XOR gates alone.

    Combinational: latency 0, a product a clock.
    """

    def __init__(self, field: Field, constant: int) -> None:
        if not 0 <= constant < 1 << _binary(field):
            raise InputError(f"{constant} is no element of GF({field.order})")
        super().__init__(scaling(field, constant))


class Squarer(_LinearMap):
    """`o` = `a` squared, `times` over. In characteristic 2 that is linear, and so is XOR gates alone.

    Combinational: latency 0, a square a clock.
    """

    def __init__(self, field: Field, times: int = 1) -> None:
        super().__init__(scaling(field, 1, times % _binary(field)))


class Inverter(Block):
    """`o` = 1/`a`, or 0 for 0, at an element a clock.

    Fields of up to 12 bits use a table, with latency 2. Larger ones use Itoh and Tsujii's chain of
    about log2(m) products to a^(2^m - 2), with a clock of latency for each.
    """

    def __init__(self, field: Field) -> None:
        self.field, bits = field, _binary(field)
        self._chain = itoh_tsujii_chain(bits) if bits > TABLE_BITS else []
        self.latency = len(self._chain) or 2
        table = bits * -(-(field.order - 4) // 12) if bits <= _LOGIC_BITS else 0
        self.luts = len(self._chain) * (multiplier_luts(field, bits) + bits * bits / 8) or table
        super().__init__({"a": In(bits), "o": Out(bits)})

    def elaborate(self, platform: object) -> Module:
        m, field = Module(), self.field
        if not self._chain:
            inverses = field.inv(np.arange(field.order)).tolist()
            style = {"rom_style": "block"} if field.m > _LOGIC_BITS else {}
            m.submodules.inverses = table = Memory(
                shape=field.m, depth=field.order, init=inverses, attrs=style
            )
            reader = table.read_port()
            m.d.comb += [reader.addr.eq(self.a), self.o.eq(register(m, reader.data, "inverse"))]
            return m
        run = a = self.a
        for step, squarings in enumerate(self._chain):
            m.submodules[f"multiplier{step}"] = multiplier = Multiplier(field)
            m.submodules[f"squarer{step}"] = squarer = Squarer(field, squarings)
            m.d.comb += [
                squarer.a.eq(run),
                multiplier.a.eq(squarer.o),
                multiplier.b.eq(run if squarings > 1 else a),
            ]
            run, a = register(m, multiplier.o, "run"), delay(m, a, 1, "operand")
        m.submodules.squarer = squarer = Squarer(field)
        m.d.comb += [squarer.a.eq(run), self.o.eq(squarer.o)]
        return m
