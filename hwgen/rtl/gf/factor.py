"""A factor that many products share, prepared once in the form that makes each of them cheapest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from amaranth import Cat, Const, Module, Value

from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import row_reduce
from hwgen.rtl import cost
from hwgen.rtl.base.logic import split, wire
from hwgen.rtl.base.memory import as_integer
from hwgen.rtl.base.notes import constant
from hwgen.rtl.cost import Cost
from hwgen.rtl.gf.linear import apply, scale, scaling
from hwgen.rtl.gf.multiplier import dot, multiples

_MOST_CHAINED = 4
_LEAST_SPLIT = 6  # in a smaller field the halves' sums cost what they save


@dataclass(frozen=True)
class Factor:
    """It is held as its multiples by alpha^j, the columns of its matrix, so no product has to be reduced."""

    field: Field
    form = "its multiples by 1, alpha, alpha^2, ..."

    @property
    def bits(self) -> int:
        return len(self.matrix)

    @cached_property
    def matrix(self) -> Array:
        """From the element to what is held, which starts with the element itself."""
        return np.vstack([scaling(self.field, 1 << j) for j in range(self.field.m)])

    @property
    def one(self) -> Const:
        return constant(as_integer(self.matrix[:, 0]), self.bits, "one", "the factor 1")

    @cached_property
    def distinct(self) -> Array:
        """The different rows of `matrix`. Equal bits share a flip-flop, or a column of a table."""
        return self.matrix[np.sort(np.unique(self.matrix, axis=0, return_index=True)[1])]

    def spread(self, bits: Value) -> Value:
        """From the `distinct` bits to all of them."""
        places = (self.matrix[:, None] == self.distinct).all(axis=2).argmax(axis=1)
        return Cat(bits[at] for at in places.tolist())

    def prepared(self, m: Module, value: Value, name: str) -> Value:
        field = self.field
        # Each multiple follows from the last, but in some fields that makes a long chain of XORs.
        if field.m <= _MOST_CHAINED * (field.m + 1 - (field.poly - field.order).bit_length()):
            return Cat(multiples(m, field, value, field.m, name))
        return Cat(scale(m, field, 1 << j, value, f"{name}_alpha{j}") for j in range(field.m))

    def products(self, m: Module, factors: Mapping[str, tuple[Value, Value]]) -> Value:
        """The sum of the products. `factors` has each (prepared factor, a) under the name of a."""
        held, operands = zip(*factors.values(), strict=True)
        return dot(Cat(operands), split(Cat(held), self.field.m))

    def cost(self, products: int) -> Cost:
        return cost.dot_product(self.field.m, products * self.field.m)


@dataclass(frozen=True)
class ToeplitzFactor(Factor):
    """For an even m. In a dual basis the factor's matrix is Toeplitz, and so of the form [[A, B], [B, C]].

    The product with (low, high) is then (A + B)·low + P over (B + C)·high + P, where P is B·(low + high):
    three quarters of the gates, and a level more. The way back to the polynomial basis is only wires modulo
    a trinomial, and a few gates otherwise.

    H. Fan and M. A. Hasan, IEEE Transactions on Computers 56(2), 2007.
    """

    form = "itself, then the columns of A + B, B + C and B, of its matrix [[A, B], [B, C]] to a dual basis"

    @cached_property
    def _dual(self) -> tuple[Array, Array]:
        """Bit 0 of an element's multiples by 2m - 1 powers of alpha in a row; and from m of those to it."""
        field, bits = self.field, self.field.m
        sequence = np.array([scaling(field, field.pow(2, j))[0] for j in range(-bits, 3 * bits)], np.int64)
        ways = (
            (sequence[at : at + 2 * bits - 1], _inverse(sequence[at : at + bits])) for at in range(2 * bits)
        )
        return min(ways, key=lambda way: way[1].sum())

    @cached_property
    def matrix(self) -> Array:
        half, sequence = self.field.m // 2, self._dual[0]
        a, b, c = (sequence[np.add.outer(range(half), range(half)) + at * half] for at in range(3))
        return np.vstack([scaling(self.field, 1), np.vstack([a ^ b, b ^ c, b]).reshape(-1, self.field.m)])

    def prepared(self, m: Module, value: Value, name: str) -> Value:
        return apply(m, self.matrix, [value], f"{name}_prepared")

    def products(self, m: Module, factors: Mapping[str, tuple[Value, Value]]) -> Value:
        half, parts = self.field.m // 2, []
        for name, (held, a) in factors.items():
            operands = a[:half], a[half:], wire(m, a[:half] ^ a[half:], f"{name}_halves")
            parts.append(list(zip(operands, split(held[self.field.m :], half * half), strict=True)))

        def part(each: Sequence[tuple[Value, Value]]) -> Value:
            return dot(Cat(a for a, _ in each), split(Cat(held for _, held in each), half))

        low, high, both = map(part, zip(*parts, strict=True))
        both = wire(m, both, "common", "B * (low + high), which both halves share")
        return apply(
            m, self._dual[1], [wire(m, low ^ both, "top"), wire(m, high ^ both, "bottom")], "product"
        )

    def cost(self, products: int) -> Cost:
        half = self.field.m // 2
        sums = cost.logic(half * products + half * 2 / 3).then(cost.dot_product(3 * half, products * half))
        return sums + cost.xors(self._dual[1])


def _inverse(matrix: Array) -> Array:
    size = len(matrix)
    return row_reduce(GF(2), np.hstack([matrix, np.eye(size, dtype=np.int64)]))[0][:, size:]


@cache
def factors(field: Field) -> list[Factor]:
    """The forms that are worth pricing."""
    return [Factor(field), *[ToeplitzFactor(field)] * (field.m % 2 == 0 and field.m >= _LEAST_SPLIT)]
