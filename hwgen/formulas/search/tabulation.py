"""What a formula must compute: a value for each orbit, and the degree that carries it over the orbit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import gcd, lcm
from typing import TYPE_CHECKING, Any

import numpy as np

from hwgen.algebra.field import Array, Elements, Field
from hwgen.formulas.formula import Formula, Polynomial
from hwgen.formulas.search.orbits import correctable_orbits

if TYPE_CHECKING:
    from hwgen.codes import CyclicCode


@dataclass(frozen=True)
class Grading:
    """The degrees of monomials in the syndromes S_i, for i in `variables`.

    A function has degree (a, b) if a shift of the pattern multiplies it by beta^a, and a scaling by
    c multiplies it by c^b. S_i has degree (i, 1). A degree is stored as the number a * units + b.
    """

    n: int
    units: int
    """The number of nonzero symbols, q - 1."""
    variables: tuple[int, ...]

    def degree(self, shift: Elements, scale: Elements) -> Elements:
        return shift % self.n * self.units + scale % self.units

    def of(self, exponents: Array) -> Array:
        """The degree of each monomial, whose exponents run along the last axis."""
        return self.degree(exponents % self.n @ np.array(self.variables), (exponents % self.units).sum(-1))

    def add(self, a: Elements, b: Elements) -> Elements:
        return self.degree(a // self.units + b // self.units, a + b)

    def sub(self, a: Elements, b: Elements) -> Elements:
        return self.degree(a // self.units - b // self.units, a - b)

    def period(self, variable: int) -> int:
        """The least h > 0 such that the h-th power of the variable in this place has degree 0."""
        return lcm(self.n // gcd(self.n, self.variables[variable]), self.units)

    def exponent(self, variable: int, degrees: Array) -> Array:
        """The least power of one variable that has each of these degrees, or -1 where none has."""
        powers = np.arange(self.period(variable))
        reached = self.degree(powers * self.variables[variable], powers)
        order = np.argsort(reached)
        found = order[np.searchsorted(reached[order], degrees) % len(order)]
        return np.where(reached[found] == degrees, found, -1)


@dataclass(frozen=True, eq=False)
class Tabulation:
    """A homogeneous function of the error pattern, tabulated on one pattern from each orbit."""

    field: Field
    grading: Grading
    degree: int
    points: Array
    """(orbits, variables): the known syndromes."""
    values: Array
    multiples: Array
    """As in `Orbits`."""
    conjugates: Array
    """As in `Orbits`."""

    @classmethod
    def tabulate(cls, code: CyclicCode, values: Array, shift: int, scale: int) -> Tabulation:
        """The function of degree (shift, scale) that takes these values on `correctable_orbits(code)`."""
        orbits = correctable_orbits(code)
        grading = Grading(code.parent_n, code.field.order - 1, tuple(code.base_set))
        points = np.stack([orbits.syndrome(index) for index in grading.variables], axis=1)
        degree = grading.degree(shift, scale)
        return cls(orbits.field, grading, degree, points, values, orbits.multiples, orbits.conjugates)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def equations(self) -> int:
        """How many equations over GF(p) the orbits set, at most."""
        return int(self.conjugates.sum())

    def on(self, chosen: Any) -> Tabulation:
        """The same function on some of the orbits, chosen by any numpy index."""
        names = ("points", "values", "multiples", "conjugates")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def minus(self, polynomial: Polynomial) -> Tabulation:
        return replace(self, values=self.field.sub(self.values, polynomial.evaluate(self.field, self.points)))

    def is_met_by(self, formula: Formula) -> bool:
        """Whether `formula` is right on every pattern of every orbit.

        It is evaluated on one pattern of each. Homogeneous pieces over GF(p) make that a proof.
        """
        for piece in formula.pieces:
            for side in (piece.numerator, piece.denominator):
                in_range = ((side.exponents >= 0) & (side.exponents < self.field.order)).all()
                if not (in_range and ((side.coefficients > 0) & (side.coefficients < self.field.p)).all()):
                    return False
            above = self.grading.sub(self.grading.of(piece.numerator.exponents), self.degree)
            if len({*above.tolist(), *self.grading.of(piece.denominator.exponents).tolist()}) > 1:
                return False
        return np.array_equal(formula.evaluate(self.points), self.values)
