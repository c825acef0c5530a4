"""Formulas that are ratios, which are often far shorter than any polynomial.

A relation Q * S = P among light monomials is a null vector of a linear system over GF(p). It gives S
wherever Q is not zero, and the search starts again on the orbits that are left. Conjugates are
nearly free in hardware, so a monomial costs its weight: the number of conjugates that it multiplies.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nsmallest
from itertools import count

import numpy as np

from hwgen.algebra.elimination import Digits, reduce_digits
from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.formulas.formula import Piece, Polynomial, chunks, monomial_values
from hwgen.formulas.search.monomials import Layers, equations, weights
from hwgen.formulas.search.sparse import sparsest
from hwgen.formulas.search.tabulation import Tabulation

_MAX_COLUMNS = 1500  # in one system
_WORK = 100_000  # columns in all systems for the first piece, and again for the later pieces
_WORK_AFTER_A_FIND = 30_000
_MAX_SAMPLE_BYTES = 1 << 26
_MAX_PIECES = 6
_LIGHT_ORBITS = 12
_OVERHEAD = 50  # what setting up a system costs, in columns
_ODD_SLOWNESS = 4
_BRANCHES = 4  # ratios of one level that are followed up, for the first piece
_EXTRA_LEVELS = 2  # after the first that succeeds
_STEPS = 200

Pieces = tuple[Piece, ...]


def rational_pieces(target: Tabulation) -> Pieces | None:
    """The cheapest pieces for `target` that a bounded search finds, if it finds any."""
    # In one variable a long polynomial is still cheap to evaluate. In several, more effort pays.
    others = np.array(target.grading.variables) != 0
    effort = 1 if others.sum() == 1 else 2
    pieces = _Search(effort * _MAX_COLUMNS, [effort * _WORK, _WORK]).cover(target, 0, np.inf)
    if pieces is None and not others.all():  # S_0 widens every system, and is often not needed
        without = replace(target, points=target.points * others)
        pieces = _Search(effort * _MAX_COLUMNS, [effort * _WORK, _WORK]).cover(without, 0, np.inf)
    zero = Piece(Polynomial(target.points[:0], target.values[:0]), Polynomial.one(target.points.shape[1]))
    return (zero,) if pieces == () else pieces


def _cost(field: Field, *pieces: Piece) -> int:
    sides = [side for piece in pieces for side in (piece.numerator, piece.denominator) if not side.is_one]
    return sum(int(weights(field, side.exponents).sum()) + 1 for side in sides)


@dataclass
class _System:
    """The equations P - Q * S = 0 on some orbits, in the coefficients of the monomials of P and Q."""

    target: Tabulation
    exponents: Array
    below: Digits
    """Whether each monomial is one of Q's."""
    values: Digits
    """(orbits, monomials)."""

    def __post_init__(self) -> None:
        field, terms = self.target.field, self.values.astype(np.int64)
        terms[:, self.below] = field.mul(terms[:, self.below], field.neg(self.target.values)[:, None])
        self.reduced, self.pivots = reduce_digits(field.p, equations(field, terms))
        self.denominators = equations(field, self.values[:, self.below])
        self.costs = weights(field, self.exponents)

    def relation(self) -> Array | None:
        """The best of a basis of the solutions, among those that settle some orbit where S is not zero."""
        free = np.setdiff1d(np.arange(len(self.exponents)), self.pivots)
        null = np.zeros((len(self.exponents), len(free)), np.int64)
        null[free, np.arange(len(free))] = 1
        null[self.pivots] = -self.reduced[:, free].astype(np.int64) % self.target.field.p
        null = null[:, self._covered(null)[self.target.values != 0].any(axis=0)]
        return null[:, self.scores(null).argmin()] if null.size else None

    def shortened(self, relation: Array) -> Array:
        """A relation that is at least as good, by exchanges that keep one digit of Q from being zero."""
        p = self.target.field.p
        digits = self._digits(relation[:, None]) * (self.target.values != 0)[:, None, None]
        anchor = np.zeros(len(relation) + 1, self.reduced.dtype)
        anchor[:-1][self.below], anchor[-1] = self.denominators[np.flatnonzero(digits)[-1]], 1
        reduced, pivots = reduce_digits(p, np.vstack([np.pad(self.reduced, ((0, 0), (0, 1))), anchor]))
        steps = min(_STEPS, 4 * (len(relation) - len(pivots)))
        both = np.column_stack([relation, sparsest(p, reduced, pivots, self.costs, steps)])
        return both[:, self.scores(both).argmin()]

    def scores(self, relations: Array) -> Array:
        """The cost of each column, and a guess at the cost of the orbits that it leaves."""
        return self.costs @ (relations != 0) + self.target.conjugates @ ~self._covered(relations)

    def split(self, relation: Array) -> tuple[Piece, Tabulation]:
        """The ratio, and the orbits where its denominator is zero."""
        field = self.target.field
        monic = field.div(relation, int(relation[self.below & (relation != 0)][0]))
        sides = (Polynomial.collect(field, self.exponents[at], monic[at]) for at in (~self.below, self.below))
        return Piece(*sides), self.target.on(~self._covered(relation[:, None])[:, 0])

    def _digits(self, relations: Array) -> Digits:
        digits = matmul(GF(self.target.field.p), self.denominators, relations[self.below])
        return digits.reshape(len(self.target), self.target.field.m, relations.shape[1])

    def _covered(self, relations: Array) -> Digits:
        return np.asarray(self._digits(relations).any(axis=1))


@dataclass
class _Search:
    widest: int
    """The most columns in one system."""
    work: list[int]
    """The columns that are left to spend on the first piece, and on the later ones."""

    def cover(self, target: Tabulation, depth: int, bound: float) -> Pieces | None:
        """Pieces that meet the target and cost less than `bound`."""
        if not target.values.any():
            return ()
        if depth == _MAX_PIECES:
            return None
        best, successes, pool = None, 0, min(depth, 1)
        for weight, relations in self._levels(target, pool):
            # A heap keeps only a few of the systems, which may be large.
            promising = nsmallest(
                max(1, _BRANCHES >> depth), relations, key=lambda pair: pair[0].scores(pair[1][:, None])[0]
            )
            for system, relation in promising:
                piece, left = system.split(system.shortened(relation))
                if (cost := _cost(target.field, piece)) >= bound:
                    continue
                if (rest := self.cover(left, depth + 1, bound - cost)) is not None:
                    best, bound = (piece, *rest), cost + _cost(target.field, *rest)
            successes += best is not None
            if successes > (_EXTRA_LEVELS if depth == 0 else 1) or weight + 1 >= bound or self.work[pool] < 0:
                break
        return best

    def _levels(self, target: Tabulation, pool: int) -> Iterator[tuple[int, Iterator[tuple[_System, Array]]]]:
        """The relations of each level, as the weights allowed in P and in Q rise in turn."""
        field, layers = target.field, Layers(target)
        # Most systems have no solution, which a few orbits are enough to show: light ones and heavy ones.
        rows = np.arange(len(target))
        order = np.append(rows[:_LIGHT_ORBITS], rows[_LIGHT_ORBITS:][::-1])
        sample = target.on(order[: _orbits_for(field, self.widest)])
        light, values = target.points[:0], np.zeros((len(sample), 0), np.min_scalar_type(field.order - 1))
        for weight in count():
            layer = layers.get(weight)
            if layer is None or not len(layer):
                return
            light = np.concatenate([light, layer])
            crowded = np.count_nonzero(target.grading.of(light) == target.degree) > self.widest
            if crowded or len(light) * len(sample) * values.itemsize > _MAX_SAMPLE_BYTES:
                return
            parts = (
                monomial_values(field, sample.points[at], layer)
                for at in chunks(len(sample), len(layer) // 16)
            )
            values = np.hstack([values, np.vstack([part.astype(values.dtype) for part in parts])])
            for most in (len(light) - len(layer), len(light)):
                yield weight, self._relations(target, sample, light, values, most, pool)

    def _relations(
        self, target: Tabulation, sample: Tabulation, light: Array, values: Digits, most: int, pool: int
    ) -> Iterator[tuple[_System, Array]]:
        """The best relation of each degree, with P among `light` and Q among the first `most` of them."""
        field, grading = target.field, target.grading
        degrees, weight = grading.of(light), weights(field, light)
        for degree in np.intersect1d(degrees[:most], grading.sub(degrees, target.degree)).tolist():
            above = np.flatnonzero(degrees == grading.add(degree, target.degree))
            columns = np.append(above, np.flatnonzero(degrees[:most] == degree))
            size = len(columns) * (1 if field.p == 2 else _ODD_SLOWNESS)
            self.work[pool] -= size + _OVERHEAD
            if size > self.widest or self.work[pool] < 0:
                return
            below = np.arange(len(columns)) >= len(above)
            lightest_first = np.argsort(2 * weight[columns] + 3 * below, kind="stable")
            columns, below = columns[lightest_first], below[lightest_first]
            rows = slice(_orbits_for(field, len(columns)))
            system = _System(sample.on(rows), light[columns], below, values[rows].take(columns, axis=1))
            relation = system.relation()
            if relation is not None and len(system.target) < len(target):
                self.work[pool] -= size * len(target) * field.m // self.widest
                system = _System(
                    target, light[columns], below, monomial_values(field, target.points, light[columns])
                )
                relation = system.relation()
            if relation is not None:
                if pool == 0:
                    self.work[0] = min(self.work[0], _WORK_AFTER_A_FIND)
                yield system, relation


def _orbits_for(field: Field, columns: int) -> int:
    """Enough orbits that a system with this many columns has no solution by chance."""
    return (columns + 64) // field.m + _LIGHT_ORBITS
