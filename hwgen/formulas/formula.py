"""A formula as data: ratios of polynomials in the known syndromes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hwgen._errors import InputError
from hwgen.algebra.field import TABLE_ORDER, Array, Field

_CHUNK = 1 << 17  # elements in one temporary array: few enough to stay in the processor's cache


def chunks(count: int, width: int) -> Iterator[slice]:
    """Slices that cover `count` rows of `width` elements, a cacheful at a time."""
    step = max(1, _CHUNK // max(width, 1))
    return (slice(start, start + step) for start in range(0, count, step))


def as_elements(field: Field, given: ArrayLike, name: str, dimensions: int) -> Array:
    """A caller's array of field elements, checked."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the rows of the {name} differ in length") from None
    if array.ndim != dimensions:
        raise InputError(f"the {name} must be an array of {dimensions} axes, not of shape {array.shape}")
    if array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= field.order):
        raise InputError(f"the {name} must be elements of {field}: integers from 0 to {field.order - 1}")
    return array.astype(np.int64, copy=False)


def _as_points(field: Field, given: ArrayLike, variables: int) -> Array:
    points = as_elements(field, given, "points", 2)
    if points.shape[1] != variables:
        raise InputError(f"the points must have shape (batch, {variables}), not {points.shape}")
    return points


def _powers(field: Field, x: Array, exponents: Array) -> Array:
    """(batch, exponents) powers of x. Without logarithm tables, each is a product of two shared halves."""
    bits = int(exponents.max(initial=0)).bit_length()
    if field.order <= TABLE_ORDER or len(exponents) <= 2:
        return field.pow(x[:, None], exponents)
    high, low = np.divmod(exponents, 1 << bits // 2)
    (highs, at_high), (lows, at_low) = (np.unique(half, return_inverse=True) for half in (high, low))
    leap = field.pow(x, 1 << bits // 2)
    return field.mul(_powers(field, leap, highs)[:, at_high], _powers(field, x, lows)[:, at_low])


def monomial_values(field: Field, points: Array, exponents: Array) -> Array:
    """The value of each monomial at each point, as (points, monomials), with 0^0 = 1."""
    values = np.ones((len(points), len(exponents)), np.int64)
    for variable, column in enumerate(exponents.T):
        distinct, at = np.unique(column, return_inverse=True)
        if not distinct.any():
            continue
        for rows in chunks(len(points), len(exponents)):
            factor = _powers(field, points[rows, variable], distinct).take(at, axis=1)
            values[rows] = field.mul(values[rows], factor) if variable else factor
    return values


@dataclass(frozen=True, eq=False)
class Polynomial:
    """A sum of terms: `exponents` is (terms, variables), and `coefficients` is (terms,)."""

    exponents: Array
    coefficients: Array

    @classmethod
    def collect(cls, field: Field, exponents: Array, coefficients: Array) -> Polynomial:
        """The sum of these terms, with like ones merged, zeros dropped and the rest in ascending order."""
        exponents, at = np.unique(exponents[coefficients != 0], axis=0, return_inverse=True)
        digits = np.zeros((len(exponents), field.m), np.int64)
        np.add.at(digits, at.ravel(), field.digits(coefficients[coefficients != 0]))
        sums = field.from_digits(digits)
        return cls(exponents[sums != 0], sums[sums != 0])

    @classmethod
    def one(cls, variables: int) -> Polynomial:
        return cls(np.zeros((1, variables), np.int64), np.ones(1, np.int64))

    @property
    def terms(self) -> int:
        return len(self.coefficients)

    @property
    def is_one(self) -> bool:
        return self.terms == 1 and self.coefficients[0] == 1 and not self.exponents.any()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Polynomial)
            and np.array_equal(self.exponents, other.exponents)
            and np.array_equal(self.coefficients, other.coefficients)
        )

    def evaluate(self, field: Field, points: ArrayLike) -> Array:
        """The value at each row of `points`.

        Each term is split into a baby step and a giant step that many terms share, so a dense
        polynomial takes about the square root of its length in products.
        """
        points = _as_points(field, points, self.exponents.shape[1])
        total = np.zeros(len(points), np.int64)
        if not self.terms:
            return total
        babies, giants, baby_of, coefficients, starts = self._steps
        for block in chunks(len(points), (len(babies) + len(giants)) // 4):
            small = monomial_values(field, points[block], babies)
            sums = np.empty((len(small), len(giants)), np.int64)
            for rows in chunks(len(small), self.terms):
                terms = small[rows].take(baby_of, axis=1)
                if (coefficients != 1).any():
                    terms = field.mul(terms, coefficients)
                if field.p == 2:
                    sums[rows] = np.bitwise_xor.reduceat(terms, starts, axis=1)
                else:
                    sums[rows] = field.from_digits(np.add.reduceat(field.digits(terms), starts, axis=1))
            total[block] = field.sum(field.mul(sums, monomial_values(field, points[block], giants)))
        return total

    @cached_property
    def _steps(self) -> tuple[Array, ...]:
        """The baby and giant exponents; each term's baby and coefficient; and each giant's first term."""
        baby = np.zeros_like(self.exponents)
        counts = [len(np.unique(column)) for column in self.exponents.T]
        lead = int(np.argmax(counts))
        if counts[lead] ** 2 > 4 * self.terms:  # one variable carries the length, in steps of its period
            column = self.exponents[:, lead]
            gaps, often = np.unique(np.diff(np.unique(column)), return_counts=True)
            period = int(gaps[often.argmax()]) * isqrt(2 * self.terms)
            baby[:, lead] = column % min(period, int(column.max()) + 1)
        else:
            baby[:, ::2] = self.exponents[:, ::2]
        babies, baby_of = np.unique(baby, axis=0, return_inverse=True)
        giants, giant_of = np.unique(self.exponents - baby, axis=0, return_inverse=True)
        order = np.argsort(giant_of.ravel(), kind="stable")
        starts = np.searchsorted(giant_of.ravel()[order], np.arange(len(giants)))
        return babies, giants, baby_of.ravel()[order], self.coefficients[order], starts


@dataclass(frozen=True, eq=False)
class Piece:
    """A ratio. It gives its formula's value where it is the first whose denominator is not zero."""

    numerator: Polynomial
    denominator: Polynomial

    @property
    def terms(self) -> int:
        """The terms above and below the line. A denominator of 1 is no term."""
        return self.numerator.terms + (0 if self.denominator.is_one else self.denominator.terms)


@dataclass(frozen=True, eq=False)
class Formula:
    """A function of the syndromes S_i = e(beta^i), for i in `variables`.

    Its value is that of the first piece whose denominator is not zero, or 0 if there is none.
    A polynomial is one piece with denominator 1.
    """

    field: Field
    beta: int
    variables: tuple[int, ...]
    pieces: tuple[Piece, ...]

    @property
    def terms(self) -> int:
        return sum(piece.terms for piece in self.pieces)

    def evaluate(self, syndromes: ArrayLike) -> Array:
        """The value for each row of `syndromes`, which is (batch, variables)."""
        syndromes = _as_points(self.field, syndromes, len(self.variables))
        values, left = np.zeros(len(syndromes), np.int64), np.arange(len(syndromes))
        for piece in self.pieces:
            below = piece.denominator.evaluate(self.field, syndromes[left])
            here, left = left[below != 0], left[below == 0]
            above = piece.numerator.evaluate(self.field, syndromes[here])
            values[here] = above if piece.denominator.is_one else self.field.div(above, below[below != 0])
        return values

    def to_json(self) -> dict[str, Any]:
        pieces = []
        for piece in self.pieces:
            sides = {"numerator": piece.numerator, "denominator": piece.denominator}
            record = {name: side.exponents.tolist() for name, side in sides.items()}
            if any((side.coefficients != 1).any() for side in sides.values()):
                record |= {f"{name}_coefficients": side.coefficients.tolist() for name, side in sides.items()}
            pieces.append(record)
        return {
            "field_poly": f"{self.field.poly:#x}",
            "beta": int(self.beta),
            "variables": [int(index) for index in self.variables],
            "pieces": pieces,
        }

    @classmethod
    def from_json(cls, field: Field, record: dict[str, Any]) -> Formula:
        """The inverse of `to_json`."""

        def side(piece: dict[str, Any], name: str) -> Polynomial:
            exponents = np.array(piece[name], np.int64).reshape(len(piece[name]), len(record["variables"]))
            coefficients = np.array(piece.get(f"{name}_coefficients", [1] * len(exponents)), np.int64)
            return Polynomial(exponents, coefficients.reshape(len(exponents)))

        pieces = (Piece(side(piece, "numerator"), side(piece, "denominator")) for piece in record["pieces"])
        return cls(field, record["beta"], tuple(record["variables"]), tuple(pieces))
