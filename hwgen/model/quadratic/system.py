"""The quadratic system J(t, y) of Bulygin and Pellikaan. Indices start at 0, where theirs start at 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hwgen.algebra import polynomial
from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import matmul, null_space
from hwgen.codes import CauchyCode, Code, CyclicCode
from hwgen.formulas.window import choose_window
from hwgen.model.stages import position_locators

_SMALL_FIELD = 1 << 12  # in a larger one, a cyclic code's own points cost more than they save


@dataclass(frozen=True, eq=False)
class Basis:
    """The Vandermonde basis b_i = (x^i for each of the distinct `points` x), an ordered MDS basis."""

    field: Field
    points: Array

    def powers(self, count: int) -> Array:
        """The rows b_0, b_1, …; there may be more than n of them."""
        return self.field.pow(self.points, np.arange(count)[:, None])

    @cached_property
    def inverse(self) -> Array:
        """The inverse of the matrix B. Row p is Lagrange's polynomial that is 1 at the point p alone."""
        field, n = self.field, len(self.points)
        vanishing = polynomial.from_roots(field, self.points)
        quotients = np.ones((n, n), np.int64)  # by x - point, for all the points at once
        for i in reversed(range(n - 1)):
            quotients[:, i] = field.add(field.mul(quotients[:, i + 1], self.points), vanishing[i + 1])
        return field.div(quotients, polynomial.evaluate(field, quotients, self.points)[:, None])

    def structure_constants(self, count: int) -> Array:
        """mu[i, j, l] for j < count, such that b_i * b_j is the sum of mu[i, j, l]·b_l."""
        n = len(self.points)
        beyond = matmul(self.field, self.powers(n + count - 1)[n:], self.inverse)
        return np.vstack([np.eye(n, dtype=np.int64), beyond])[np.add.outer(np.arange(n), np.arange(count))]

    def word(self, unknown_syndromes: Array) -> Array:
        """The word e whose unknown syndromes B·e these are."""
        return matmul(self.field, unknown_syndromes, self.inverse.T)


class Ideal(NamedTuple):
    """J(t, y), in the unknown syndromes U and the coefficients V of the locator x^t − Σ V_j·x^j.

    With U_ij = Σ mu[i, j, l]·U_l, its generators are `linear`·U − `syndromes` and Σ U_ij·V_j − U_it.
    """

    linear: Array
    syndromes: Array
    mu: Array


@dataclass(frozen=True, eq=False)
class System:
    """What J(t, y) takes from the code: a basis, and a check matrix over the basis's field."""

    basis: Basis
    checks: Array

    def syndromes(self, word: Array) -> Array:
        return matmul(self.basis.field, self.checks, word[:, None])[:, 0]

    def ideal(self, t: int, word: Array) -> Ideal:
        return Ideal(self._linear, self.syndromes(word), self.basis.structure_constants(t + 1))

    def punctured(self, erased: Array) -> System:
        """The system of the code without these positions."""
        field = self.basis.field
        blind = matmul(field, null_space(field, self.checks[:, erased].T), self.checks)
        return System(Basis(field, np.delete(self.basis.points, erased)), np.delete(blind, erased, axis=1))

    @cached_property
    def _linear(self) -> Array:
        """A, such that H = A·B."""
        return matmul(self.basis.field, self.checks, self.basis.inverse)


def choose_basis(code: Code) -> Basis:
    """A basis over an extension of the code's field.

    Any points would do. On a code's own, its consecutive zeros become equations that are linear in V.
    """
    if isinstance(code, CyclicCode) and code.family == "rs" and code.extension:
        code = code.as_cauchy()
    if isinstance(code, CauchyCode):
        return _on_locations(code)
    if isinstance(code, CyclicCode):
        window = choose_window(code)
        if not window.unknown or code.locator_field.order <= _SMALL_FIELD:
            points = np.pad(position_locators(code, window.step), (0, code.extension))  # parity lies at 0
            return Basis(code.locator_field, points)
    field = _extension(code.field, code.n + 1)
    return Basis(field, field.powers(field.primitive, code.n))


def _on_locations(code: CauchyCode) -> Basis:
    """The map z -> 1/(z − pole) keeps a code Cauchy, and takes infinity to 0."""
    field, locations = _extension(code.field, code.n), np.array(code.locations)
    finite = locations < code.field.order
    points = field.embedding(code.field)[locations * finite]
    if finite.all():
        return Basis(field, points)
    pole = np.setdiff1d(np.arange(code.n), points[finite])[0]
    return Basis(field, field.inv(field.sub(points, pole)) * finite)


def _extension(field: Field, size: int) -> Field:
    """The smallest extension that has `size` elements or more."""
    order = field.order
    while order < size:
        order *= field.order
    return field if order == field.order else GF(order)
