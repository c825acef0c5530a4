"""Formulas that are ratios, which are often far shorter than any polynomial.

A relation Q * S = P among light monomials is a null vector of a linear system over GF(p). It gives S
wherever Q is not zero, and the search starts again on the orbits that are left.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hwgen.algebra.elimination import reduce_digits
from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.formulas.formula import Piece, Polynomial, monomial_values
from hwgen.formulas.monomials import Layers, equations, weights
from hwgen.formulas.target import Target

_MAX_COLUMNS = 1400
_MAX_PIECES = 6
_WORK = 120_000  # columns that all eliminations together may take
_OVERHEAD = 40  # what setting up an elimination costs, in columns
_BRANCHES = 4


def rational_pieces(target: Target) -> tuple[Piece, ...] | None:
    """The cheapest pieces for `target` that a bounded search finds, if it finds any."""
    if not target.values.any():
        return (
            Piece(Polynomial(target.points[:0], target.values[:0]), Polynomial.one(target.points.shape[1])),
        )
    return _Search(target.field).cover(target, 0, None)


def _cost(field: Field, pieces: tuple[Piece, ...]) -> int:
    """Products before any sharing, and a little for each term and piece. Conjugates are free."""
    sides = [side for piece in pieces for side in (piece.numerator, piece.denominator) if not side.is_one]
    return sum(int(weights(field, side.exponents).sum()) + 1 for side in sides)


@dataclass
class _Search:
    field: Field
    work: int = _WORK

    def cover(self, target: Target, depth: int, bound: int | None) -> tuple[Piece, ...] | None:
        """Pieces that meet the target and cost less than `bound`."""
        if not target.values.any():
            return ()
        if depth == _MAX_PIECES:
            return None
        best, levels = None, 0
        for candidates in self._levels(target):
            candidates.sort(key=lambda found: _cost(self.field, found[:1]) + found[1].equations)
            for piece, left in candidates[: max(1, _BRANCHES >> depth)]:
                cost = _cost(self.field, (piece,))
                if bound is not None and cost >= bound:
                    continue
                rest = self.cover(left, depth + 1, None if bound is None else bound - cost)
                if rest is not None:
                    best, bound = (piece, *rest), cost + _cost(self.field, rest)
            levels += bool(candidates)
            if levels == 2:
                break
        return best

    def _levels(self, target: Target) -> Iterator[list[tuple[Piece, Target]]]:
        """For each weight in turn, the best ratio of each degree, with the orbits that it leaves."""
        grading, layers, light = target.grading, Layers(target), target.points[:0]
        for weight in range(64):
            if (layer := layers.get(weight)) is None or not len(layer):
                return
            light = np.concatenate([light, layer])
            degrees = grading.of(light)
            for most in (len(light) - len(layer), len(light)):
                found = []
                for degree in np.intersect1d(degrees[:most], grading.sub(degrees, target.degree)).tolist():
                    below = light[:most][degrees[:most] == degree]
                    above = light[degrees == grading.add(degree, target.degree)]
                    columns = len(above) + len(below)
                    self.work -= columns + _OVERHEAD
                    if columns > _MAX_COLUMNS or self.work < 0:
                        yield found
                        return
                    found += _ratios(target, above, below)
                yield found


def _ratios(target: Target, above: Array, below: Array) -> list[tuple[Piece, Target]]:
    field, exponents = target.field, np.concatenate([above, below])
    is_below = np.arange(len(exponents)) >= len(above)
    weight = weights(field, exponents)
    order = np.argsort(2 * weight + 3 * is_below, kind="stable")
    exponents, is_below, weight = exponents[order], is_below[order], weight[order]
    sample = target.on(slice(-(len(exponents) // field.m + 8), None))
    for part in (sample, target) if 2 * len(sample) < len(target) else (target,):
        plain = monomial_values(field, part.points, exponents)
        values = plain.copy()
        values[:, is_below] = field.mul(plain[:, is_below], field.neg(part.values)[:, None])
        reduced, pivots = reduce_digits(field.p, equations(field, values))
        free = np.setdiff1d(np.arange(len(exponents)), pivots)
        null = np.zeros((len(exponents), len(free)), np.int64)
        null[free, np.arange(len(free))] = 1
        null[pivots] = -reduced[:, free].astype(np.int64) % field.p
        digits = matmul(GF(field.p), equations(field, plain[:, is_below]), null[is_below])
        covered = digits.reshape(len(part), field.m, len(free)).any(axis=1)
        useful = covered[part.values != 0].any(axis=0)
        if not useful.any():
            return []
    null, covered = null[:, useful], covered[:, useful]
    best = int((weight @ (null != 0) + target.conjugates @ ~covered).argmin())
    sides = (Polynomial.collect(field, exponents[side], null[side, best]) for side in (~is_below, is_below))
    return [(Piece(*sides), target.on(~covered[:, best]))]
