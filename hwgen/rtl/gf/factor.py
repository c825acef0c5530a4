"""A factor that many products share, prepared once in the form that makes each of them cheapest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from amaranth import Cat, Const, Module, Value

from hwgen.algebra.field import Array, Field
from hwgen.rtl import cost
from hwgen.rtl.base.logic import split, wire
from hwgen.rtl.base.memory import as_integer
from hwgen.rtl.base.notes import constant
from hwgen.rtl.cost import Cost
from hwgen.rtl.gf.linear import apply, scale, scaling
from hwgen.rtl.gf.multiplier import dot, multiples

_MOST_CHAINED = 4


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
    def flip_flops(self) -> int:
        """Equal bits share one."""
        return len(np.unique(self.matrix, axis=0))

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


class _Pair(NamedTuple):
    top: int
    bottom: int


@dataclass(frozen=True)
class ToeplitzFactor(Factor):
    """For a field in which the factor's matrix, its rows put in order, is [[A, B], [B, C]].

    So it is modulo a trinomial. The product with (low, high) is then (A + B)·low + P over (B + C)·high + P,
    where P is B·(low + high): three quarters of the gates, and a level more.

    H. Fan and M. A. Hasan, IEEE Transactions on Computers 56(2), 2007.
    """

    form = "itself, then the columns of A + B, B + C and B, where its matrix is [[A, B], [B, C]]"

    @cached_property
    def _whole(self) -> Array:
        """By column, by row, and by the factor's bit."""
        return Factor(self.field).matrix.reshape((self.field.m,) * 3)

    @cached_property
    def pairs(self) -> list[_Pair]:
        half, rows = self.field.m // 2, range(self.field.m)
        low, high = self._whole[:half], self._whole[half:]
        return [_Pair(a, b) for a in rows for b in rows if np.array_equal(high[:, a], low[:, b])]

    @cached_property
    def matrix(self) -> Array:
        (low, high), (tops, bottoms) = np.split(self._whole, 2), map(list, zip(*self.pairs, strict=True))
        a, b, c = low[:, tops], high[:, tops], high[:, bottoms]
        return np.vstack([self._whole[0], np.vstack([a ^ b, b ^ c, b]).reshape(-1, self.field.m)])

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
        both = wire(m, both, "common")
        halves = Cat(wire(m, low ^ both, "top"), wire(m, high ^ both, "bottom"))
        return Cat(halves[at] for at in np.argsort(np.transpose(self.pairs).ravel()).tolist())

    def cost(self, products: int) -> Cost:
        half = self.field.m // 2
        return cost.logic(half * products + half * 2 / 3).then(cost.dot_product(3 * half, products * half))


def factors(field: Field) -> list[Factor]:
    """The forms that this field allows."""
    toeplitz = ToeplitzFactor(field)
    is_split = field.m % 2 == 0 and sorted(np.ravel(toeplitz.pairs)) == list(range(field.m))
    return [Factor(field), *[toeplitz] * is_split]
