"""Dür's one-pass decoders for Cauchy codes, which include the extended Reed-Solomon codes.

A syndrome is s_l = Σ λ(z)·z^l for l = 0 … κ over the error locations z, where infinity adds to s_κ alone.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from hwgen._errors import LimitError
from hwgen.algebra.field import Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.algebra.polynomial import derivative, evaluate, times_x
from hwgen.codes import CauchyCode, Code, CyclicCode
from hwgen.model.berlekamp_massey import first_positions
from hwgen.model.erasures import error_values
from hwgen.model.solver import Estimate, Flags, Solver

MAX_FREQUENCY_ORDER = 1 << 12
_POWERS_AT_ONCE = 1 << 20


class Recurrence(NamedTuple):
    """Where the extended Berlekamp algorithm stops, for each syndrome of a batch."""

    locator: Array
    """Λ(Y), of the finite locations. Location 0 makes its degree fall short of `length`."""
    evaluator: Array
    """Ω(Y)."""
    length: Array
    """ν."""
    infinite: Array
    """μ, the multiplicity of infinity: the number of steps that were left when ν would have passed t."""
    discrepancy: Array
    """δ at that step, or 0. It is λ(∞) if μ is 1."""
    failed: Flags
    """Whether this alone shows that there are more than t errors."""


def extended_berlekamp(field: Field, syndromes: Array) -> Recurrence:
    """Steps 1 to 12 of Theorem 4, which Theorem 3 and Corollary 3 share. The distance may be even."""
    batch, count = syndromes.shape
    t = count // 2
    locator, evaluator = np.zeros((batch, t + 1), np.int64), np.zeros((batch, t + 1), np.int64)
    length, infinite, last = np.zeros((3, batch), np.int64)
    locator[:, 0] = 1
    b: Array = locator
    d: Array = field.neg(locator)
    for r in range(count):
        terms = min(r, t) + 1
        delta = field.sum(field.mul(locator[:, :terms], syndromes[:, r + 1 - terms : r + 1][:, ::-1]))
        leaves = (infinite == 0) & (delta != 0) & (r - length >= t)
        infinite[leaves], last[leaves] = count - r, delta[leaves]
        delta = np.where(infinite, 0, delta)[:, None]
        grows, scale = (delta != 0) & (2 * length[:, None] <= r), field.inv(delta)
        locator, evaluator, b, d = (
            field.sub(locator, field.mul(delta, times_x(b))),
            field.sub(evaluator, field.mul(delta, d)),
            np.where(grows, field.mul(scale, locator), times_x(b)),
            times_x(np.where(grows, field.mul(scale, evaluator), d)),
        )
        length = np.where(grows[:, 0], r + 1 - length, length)
    return Recurrence(locator, evaluator, length, infinite, last, (infinite > 1) | (length + infinite > t))


def berlekamp_errors(field: Field, syndromes: Array, locations: Array) -> tuple[Array, Flags]:
    """Theorem 4: λ at each of `locations`, where `field.order` is infinity, and which syndromes fail."""
    found, finite = extended_berlekamp(field, syndromes), locations != field.order
    locator = _reciprocal(found.locator, found.length)
    evaluator = _reciprocal(found.evaluator, found.length - 1)
    roots = (_values_at(field, locator, locations * finite) == 0) & finite
    positions, used = first_positions(roots)
    z = locations[positions] * used
    slope = evaluate(field, derivative(field, locator)[:, None], z)
    values = np.zeros(roots.shape, np.int64)
    np.put_along_axis(values, positions, field.div(evaluate(field, evaluator[:, None], z), slope) * used, 1)
    values[:, ~finite] = found.discrepancy[:, None]
    return values, found.failed | (used.sum(axis=1) < found.length) | (found.infinite > 0) & finite.all()


class Spectrum(NamedTuple):
    """The error in the frequency domain."""

    transform: Array
    """s_0 … s_(q−2) of the errors at nonzero, finite locations."""
    at_zero: Array
    at_infinity: Array
    failed: Flags


def error_spectrum(field: Field, syndromes: Array) -> Spectrum:
    """Corollary 3: runs the recurrence on for a whole period, with no evaluator and no search for roots."""
    found, (batch, count), period = extended_berlekamp(field, syndromes), syndromes.shape, field.order - 1
    t = count // 2
    s = np.zeros((batch, max(period + 1 + t, count)), np.int64)
    s[:, :count] = syndromes
    s[:, count - 1 : count] = field.sub(syndromes[:, -1:], found.discrepancy[:, None])
    taps = field.neg(found.locator[:, :0:-1])
    for r in range(count, s.shape[1]):
        s[:, r] = field.sum(field.mul(taps, s[:, r - t : r]))
    # Λ has simple roots in the field just if the sequence repeats. Location 0 shows in s_0 alone.
    repeats = (s[:, period + 1 : period + 1 + t] == s[:, 1 : 1 + t]).all(axis=1)
    transform = np.roll(s[:, 1 : period + 1], 1, axis=1)
    return Spectrum(transform, field.sub(s[:, 0], s[:, period]), found.discrepancy, found.failed | ~repeats)


def _reciprocal(poly: Array, degree: Array) -> Array:
    source = degree[:, None] - np.arange(poly.shape[1])
    return np.take_along_axis(poly, source.clip(0), axis=1) * (source >= 0)


def _values_at(field: Field, polys: Array, points: Array) -> Array:
    """Every polynomial at every point."""
    exponents = np.arange(polys.shape[1])[:, None]
    groups = np.array_split(points, 1 + len(points) * len(exponents) // _POWERS_AT_ONCE)
    return np.hstack([matmul(field, polys, field.pow(group, exponents)) for group in groups])


class _CauchySolver(Solver):
    scope = "Cauchy and Reed-Solomon codes"
    takes_erasures = True

    @staticmethod
    def applies(code: Code) -> bool:
        return isinstance(code, CauchyCode) or code.family == "rs"

    def __init__(self, code: CauchyCode | CyclicCode, form: str) -> None:
        super().__init__(code, form)
        self._cauchy = code.as_cauchy() if isinstance(code, CyclicCode) else code
        self._locations = np.array(self._cauchy.locations)

    @abstractmethod
    def _solve(self, syndromes: Array) -> Array:
        """λ at each position."""

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        field = self.code.field
        syndromes = matmul(field, words, self._cauchy.check_matrix.T)
        if erased is None:
            return Estimate(field.div(self._solve(syndromes), np.array(self._cauchy.dual_multipliers)))
        # By Lemma 1, the bracket with an erasure's linear form is the syndrome of the code punctured there.
        support, counts = erased.copy(), erased.sum(axis=1)
        for f, z in enumerate(self._locations[first_positions(erased)[0]].T[..., None], start=1):
            finite = z != field.order
            bracket = field.sub(syndromes[:, 1:], field.mul(z * finite, syndromes[:, :-1]))
            syndromes = np.where(finite, bracket, syndromes[:, :-1])
            if (done := counts == f).any() and syndromes.shape[1]:
                support[done] |= self._solve(syndromes[done]) != 0
        return Estimate(error_values(self._cauchy, words, support))


class Berlekamp(_CauchySolver):
    """Theorem 4: one pass of Berlekamp's algorithm, in which a last discrepancy is an error at infinity."""

    def _solve(self, syndromes: Array) -> Array:
        return berlekamp_errors(self.code.field, syndromes, self._locations)[0]


class Frequency(_CauchySolver):
    """Corollary 3, then the inverse Fourier transform. A code with fewer locations is a shortened one."""

    def __init__(self, code: CauchyCode | CyclicCode, form: str) -> None:
        if code.field.order > MAX_FREQUENCY_ORDER:
            raise LimitError(
                f"the method frequency takes fields of up to {MAX_FREQUENCY_ORDER:,} elements, "
                f"not {code.field.order:,}: use --method berlekamp"
            )
        super().__init__(code, form)

    def _solve(self, syndromes: Array) -> Array:
        field, z = self.code.field, self._locations
        spectrum = error_spectrum(field, syndromes)
        values = field.neg(_values_at(field, spectrum.transform, field.inv(z % field.order)))
        values[:, z == 0] = spectrum.at_zero[:, None]
        values[:, z == field.order] = spectrum.at_infinity[:, None]
        return values
