"""The Chien search's sums: from one word's terms to each polynomial's value in each of its lanes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from amaranth import Cat, Module, Value

from hwgen._integers import ceil_div
from hwgen.algebra.field import Field
from hwgen.rtl import cost
from hwgen.rtl.algebraic.chien.terms import Terms
from hwgen.rtl.base.block import place
from hwgen.rtl.base.logic import split
from hwgen.rtl.cost import FREE, Cost
from hwgen.rtl.gf.forms import Forms
from hwgen.rtl.gf.linear import PartialSums, apply, apply_each, basis, products, scaling
from hwgen.rtl.technology import Technology

GROUPS = (5, 6, 7)
"""The sizes of a group of terms that are worth pricing."""


class Sums(ABC):
    """A term stands for the lane at offset 0, and is multiplied by gamma^(exponent · offset) for another."""

    latency: int
    cost: Cost

    def __init__(self, field: Field, gamma: int, terms: Terms, offsets: range) -> None:
        self._field, self._gamma, self._terms, self._offsets = field, gamma, terms, offsets

    @abstractmethod
    def build(self, m: Module, terms: Mapping[str, Value], names: Sequence[str], network: str) -> list[Value]:
        """The values under these names: each polynomial's in the first lane, then in the next, and so on."""


class WholeSums(Sums):
    """One XOR network. Latency: none."""

    latency = 0

    def __init__(self, field: Field, gamma: int, terms: Terms, offsets: range) -> None:
        super().__init__(field, gamma, terms, offsets)
        summed = np.array([[name in each for each in terms.sums.values()] for name in terms.exponents])
        powers = np.outer(list(terms.exponents.values()), offsets)
        factors = field.pow(gamma, powers)[..., None] * summed[:, None]  # by term, lane and polynomial
        self._matrix = products(field, factors.reshape(len(factors), -1), basis(field))
        self.cost = Forms(self._matrix, [field.m] * len(terms.exponents)).cost

    def build(self, m: Module, terms: Mapping[str, Value], names: Sequence[str], network: str) -> list[Value]:
        return apply_each(m, self._matrix, list(terms.values()), {f"{x}_sum": "" for x in names}, network)


class GroupedSums(Sums):
    """Each `size` terms are first added as if the middle one's exponent were 0, where constants are sparse.

    A lane then needs one dense constant for each group, and not one for each term. Latency: a group's.
    """

    def __init__(
        self, field: Field, gamma: int, terms: Terms, offsets: range, size: int, technology: Technology
    ) -> None:
        super().__init__(field, gamma, terms, offsets)

        @cache
        def block(exponents: tuple[int, ...]) -> PartialSums:
            matrix = products(field, field.pow(gamma, np.outer(exponents, offsets)), basis(field))
            listed = ", ".join(f"x^{each}" for each in exponents)
            return PartialSums(
                matrix, field.m, f"The sum of the terms in {listed}, for each lane.", technology
            )

        self._groups: dict[str, list[tuple[list[str], int, PartialSums]]] = {}
        self.cost = FREE
        for polynomial, names in terms.sums.items():
            groups = self._groups[polynomial] = []
            for own in np.array_split(np.array(names), ceil_div(len(names), size)):
                exponents = [terms.exponents[name] for name in own]
                middle = (exponents[0] + exponents[-1] + 1) // 2
                groups.append((own.tolist(), middle, block(tuple(each - middle for each in exponents))))
            self.latency = groups[0][-1].latency
            self.cost += sum((each.cost for *_, each in groups), self._joining_cost(polynomial))

    def _joining_cost(self, polynomial: str) -> Cost:
        field, middles = self._field, [middle for _, middle, _ in self._groups[polynomial]]
        factors, at = np.unique(field.pow(self._gamma, np.outer(self._offsets, middles)), return_inverse=True)
        images = field.mul(factors[:, None], basis(field))
        weights = np.stack([(images >> bit & 1).sum(axis=1) for bit in range(field.m)], axis=1)
        summed = weights[at.reshape(len(self._offsets), -1)].sum(axis=1)
        return cost.sums(summed.ravel(), summed.size * len(middles))

    def build(self, m: Module, terms: Mapping[str, Value], names: Sequence[str], network: str) -> list[Value]:
        field, parts = self._field, {}
        for polynomial, groups in self._groups.items():
            blocks = (
                place(m, f"{network}_{polynomial}{at}", block, i=Cat(terms[name] for name in own))
                for at, (own, _, block) in enumerate(groups)
            )
            parts[polynomial] = list(zip(*(split(each.o, field.m) for each in blocks), strict=True))
        values, named = [], iter(names)
        for lane, offset in enumerate(self._offsets):
            for polynomial, groups in self._groups.items():
                matrix = np.hstack([scaling(field, field.pow(self._gamma, x * offset)) for _, x, _ in groups])
                values.append(apply(m, matrix, parts[polynomial][lane], f"{next(named)}_sum"))
        return values
