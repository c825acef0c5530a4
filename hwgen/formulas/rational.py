"""Formulas that are ratios, which are often far shorter than any polynomial.

A relation Q * S = P among light monomials is a null vector of a linear system over GF(p). It gives S
wherever Q is not zero, and the search starts again on the orbits that are left. Conjugates are
nearly free in hardware, so a monomial costs its weight: the number of conjugates that it multiplies.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from hwgen.algebra.elimination import Digits, reduce_digits
from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.formulas.formula import Piece, Polynomial, monomial_values
from hwgen.formulas.monomials import Layers, equations, weights
from hwgen.formulas.sparse import sparsest
from hwgen.formulas.target import Target

_MAX_COLUMNS = 1500  # in one system
_MAX_VALUES = 1 << 24  # light monomials, times the orbits that they are sampled on
_MAX_PIECES = 6
_WORK = 100_000  # columns in all systems for the first piece, and again for the later pieces
_OVERHEAD = 50  # what setting up a system costs, in columns
_ODD_SLOWNESS = 4
_BRANCHES = 4  # ratios of one level that are followed up, for the first piece
_EXTRA_LEVELS = 2  # after the first that succeeds
_STEPS = 200

Pieces = tuple[Piece, ...]


def rational_pieces(target: Target) -> Pieces | None:
    """The cheapest pieces for `target` that a bounded search finds, if it finds any."""
    pieces = _Search([_WORK, _WORK]).cover(target, 0, np.inf)
    zero = Piece(Polynomial(target.points[:0], target.values[:0]), Polynomial.one(target.points.shape[1]))
    return (zero,) if pieces == () else pieces


def _cost(field: Field, *pieces: Piece) -> int:
    sides = [side for piece in pieces for side in (piece.numerator, piece.denominator) if not side.is_one]
    return sum(int(weights(field, side.exponents).sum()) + 1 for side in sides)


@dataclass
class _System:
    """The equations P - Q * S = 0 on some orbits, in the coefficients of the monomials of P and Q."""

    target: Target
    exponents: Array
    below: Digits
    """Whether each monomial is one of Q's."""
    values: Array
    """(orbits, monomials)."""

    def __post_init__(self) -> None:
        field, terms = self.target.field, self.values.copy()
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

    def split(self, relation: Array) -> tuple[Piece, Target]:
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
    work: list[int]
    """What is left for the first piece, and for the later ones."""

    def cover(self, target: Target, depth: int, bound: float) -> Pieces | None:
        """Pieces that meet the target and cost less than `bound`."""
        if not target.values.any():
            return ()
        if depth == _MAX_PIECES:
            return None
        best, successes = None, 0
        for weight, found in self._levels(target, min(depth, 1)):
            found.sort(key=lambda pair: pair[0].scores(pair[1][:, None])[0])
            for system, relation in found[: max(1, _BRANCHES >> depth)]:
                piece, left = system.split(system.shortened(relation))
                if (cost := _cost(target.field, piece)) >= bound:
                    continue
                if (rest := self.cover(left, depth + 1, bound - cost)) is not None:
                    best, bound = (piece, *rest), cost + _cost(target.field, *rest)
            successes += best is not None
            if successes > (_EXTRA_LEVELS if depth == 0 else 1) or weight + 1 >= bound:
                break
        return best

    def _levels(self, target: Target, pool: int) -> Iterator[tuple[int, list[tuple[_System, Array]]]]:
        """The best relation of each degree, as the weights allowed in P and in Q rise in turn."""
        field, grading, layers = target.field, target.grading, Layers(target)
        slowness = 1 if field.p == 2 else _ODD_SLOWNESS
        # Most systems have no solution, which the heaviest few orbits are enough to show.
        sample = target.on(slice(-(_MAX_COLUMNS // field.m + 8), None))
        light, values = target.points[:0], np.zeros((len(sample), 0), np.int64)
        for weight in count():
            layer = layers.get(weight)
            if layer is None or not len(layer) or (len(light) + len(layer)) * len(sample) > _MAX_VALUES:
                return
            light = np.concatenate([light, layer])
            degrees, order = grading.of(light), 2 * weights(field, light)
            if np.count_nonzero(degrees == target.degree) > _MAX_COLUMNS:
                return
            values = np.hstack([values, monomial_values(field, sample.points, layer)])
            for most in (len(light) - len(layer), len(light)):
                found: list[tuple[_System, Array]] = []
                for degree in np.intersect1d(degrees[:most], grading.sub(degrees, target.degree)).tolist():
                    above = np.flatnonzero(degrees == grading.add(degree, target.degree))
                    columns = np.append(above, np.flatnonzero(degrees[:most] == degree))
                    self.work[pool] -= slowness * len(columns) + _OVERHEAD
                    if slowness * len(columns) > _MAX_COLUMNS or self.work[pool] < 0:
                        yield weight, found
                        return
                    below = np.arange(len(columns)) >= len(above)
                    lightest_first = np.argsort(order[columns] + 3 * below, kind="stable")
                    columns, below = columns[lightest_first], below[lightest_first]
                    rows = slice(-(len(columns) // field.m + 8), None)
                    system = _System(sample.on(rows), light[columns], below, values[rows].take(columns, 1))
                    relation = system.relation()
                    if relation is not None and len(system.target) < len(target):
                        self.work[pool] -= slowness * len(columns) * len(target) // len(sample)
                        everywhere = monomial_values(field, target.points, light[columns])
                        system = _System(target, light[columns], below, everywhere)
                        relation = system.relation()
                    if relation is not None:
                        found.append((system, relation))
                yield weight, found
