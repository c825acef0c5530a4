"""Solving J(t, y) by linearisation.

In the coordinates e = B⁻¹·U the system says that e lies in y + C, and that e_p·σ(x_p) = 0 at each point.
These equations, times every monomial of degree D − 1 in σ's coefficients, are linear in the products of
e with the monomials of degree D. Call their solutions K_D. A solution of J(t, y) gives a member of every
K_D, so once K_D has dimension 0 there is none, and at dimension 1 there is one candidate.

The Macaulay matrix of those equations is never built. Each coefficient of σ gives a *shift* from K_D to
K_(D−1), which picks out the monomials that it divides. A member of K_(D+1) is just a list f_0, f_1, … of
members of K_D with shift_i(f_j) = shift_j(f_i), and that system is far smaller.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hwgen.algebra.field import Array
from hwgen.algebra.matrix import null_space, row_reduce, solve
from hwgen.model.quadratic.algebra import Algebra, Deadline, Matrix
from hwgen.model.quadratic.system import System

MAX_ENTRIES = 1 << 28  # of one matrix


class Unsettled(Exception):
    """Linearisation cannot tell whether the system has a solution."""


class _Solutions(NamedTuple):
    """A basis of K_D in reduced echelon form. A row holds its shifts side by side."""

    rows: Matrix
    pivots: Array


class Linearisation:
    """The linearised systems of one code, for up to `radius` errors."""

    def __init__(self, system: System, radius: int, deadline: Deadline) -> None:
        self.system, self.radius, self.field = system, radius, system.basis.field
        self._powers = system.basis.powers(radius + 1)
        self._runs = _runs(system, 2 * radius, Algebra(self.field, deadline))

    def is_newtonian(self, t: int) -> bool:
        """Whether 2t consecutive syndromes are known, as in a BCH code, so that σ follows at once."""
        return t == 0 or bool(self._runs[2 * t - 1].any(axis=0).all())

    def support(self, t: int, word: Array, deadline: Deadline) -> Array | None:
        """Where the solution of J(t, word) has its errors, or None if there is no solution.

        No smaller t may have one. Raises Unsettled or TimeoutError.
        """
        algebra, powers = Algebra(self.field, deadline), self._powers[: t + 1]
        # A run of t + 1 known syndromes gives a Newton identity, which is linear in σ.
        identities = algebra.multiply(self.field.mul(powers, word), self._runs[t].T)
        locators = algebra.multiply(algebra.kernel(identities)[0], powers)  # by their values at the points
        if len(locators) > 1 and not self.is_newtonian(t):
            locators = _narrow(algebra, np.vstack([word, self._generator]), locators)
        if not len(locators) or len(roots := np.flatnonzero(locators[0] == 0)) != t:
            return None
        values = solve(self.field, self.system.checks[:, roots], self.system.syndromes(word))
        return None if values is None else roots

    @cached_property
    def _generator(self) -> Array:
        return null_space(self.field, self.system.checks)


def _runs(system: System, count: int, algebra: Algebra) -> list[Matrix]:
    """For each j < count, a basis of the checks h for which h·x, …, h·x^j are checks too."""
    field, points = algebra.field, system.basis.points
    checks, columns = row_reduce(field, system.checks)
    runs, pivots = [checks], np.array(columns, np.int64)
    while len(runs) < count:
        # In echelon form, this is what is left of each row times x once the rows have reduced it.
        relations = algebra.relations(field.mul(runs[-1], field.sub(points, points[pivots, None])))
        runs.append(algebra.combine(relations, runs[-1]))
        pivots = pivots[relations.kept]
    return runs


def _narrow(algebra: Algebra, words: Array, locators: Matrix) -> Matrix:
    """The one combination of `locators`, if any, that may vanish wherever one of `words` does not."""
    count, n = locators.shape
    _require_room(count * len(words), count * len(words))
    solutions = _Solutions(*algebra.kernel(algebra.field.mul(locators[:, None], words).reshape(-1, n)))
    for _ in range(n):  # by this degree, only several solutions keep the dimension up
        if len(solutions.rows) <= 1:
            shifts = solutions.rows.reshape(count, -1)  # multiples of one vector, by σ's coefficients
            return algebra.multiply(shifts.T[shifts.any(axis=0)][:1], locators)
        solutions = _prolong(algebra, solutions, count)
    raise Unsettled


def _prolong(algebra: Algebra, known: _Solutions, count: int) -> _Solutions:
    """K_(D+1) from K_D, by adding f_0, f_1, … in turn."""
    size, width = len(known.rows), known.rows.shape[1] // count
    rows, pivots = algebra.zeros(0, 0), np.arange(0)
    for j in range(count):
        # The earlier f_i dictate the first j shifts of f_j. At the pivots, these are coordinates of f_j.
        fixed = int(np.searchsorted(known.pivots, j * width))
        _require_room(len(rows) + size - fixed, (j + 1) * max(size, width))
        shift = known.rows[:, j * width : (j + 1) * width]
        dictated = algebra.multiply(rows.reshape(-1, size), shift).reshape(len(rows), j * width)
        coordinates = dictated[:, known.pivots[:fixed]]
        # Elsewhere they are conditions on the earlier f_i.
        others = np.delete(np.arange(j * width), known.pivots[:fixed])
        misfit = algebra.multiply(
            coordinates, known.rows[:fixed, others], algebra.negate(dictated[:, others])
        )
        relations = algebra.relations(misfit)
        kept, free = len(relations.kept), np.arange(j * size + fixed, (j + 1) * size)
        grown = algebra.zeros(kept + len(free), (j + 1) * size)
        grown[:kept, : j * size + fixed] = algebra.combine(relations, np.hstack([rows, coordinates]))
        grown[kept + np.arange(len(free)), free] = 1
        rows, pivots = grown, np.concatenate([pivots[relations.kept], free])
    return _Solutions(rows, pivots)


def _require_room(height: int, width: int) -> None:
    if height * width > MAX_ENTRIES:
        raise Unsettled
