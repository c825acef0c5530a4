"""Formulas in one syndrome: Theorem A of Chang, Lee and Feng, and sparser polynomials near it.

Such a formula is x^r * phi(x^h), where h is the variable's period and phi is over GF(p). An orbit
fixes phi modulo the minimal polynomial of its x^h, and the Chinese remainder theorem joins these.
"""

from __future__ import annotations

import numpy as np
from flint import nmod_poly

from hwgen.algebra.elimination import reduce_digits
from hwgen.algebra.field import Array, Field
from hwgen.formulas.formula import Polynomial, monomial_values
from hwgen.formulas.search.tabulation import Tabulation

_EXTRA_DEGREES = 24  # `thin` weighs 2^24 polynomials


def ambiguous(target: Tabulation, variable: int) -> Array:
    """Which orbits hold a pattern that shares this syndrome with another pattern."""
    field, period = target.field, target.grading.period(variable)
    invariant = field.pow(target.points[:, variable], period)
    conjugates = [invariant]
    for _ in range(field.m - 1):
        conjugates.append(field.pow(conjugates[-1], field.p))
    distinct = field.m // (np.array(conjugates) == invariant).sum(axis=0)
    _, group, sizes = np.unique(np.min(conjugates, axis=0), return_inverse=True, return_counts=True)
    values = distinct * np.where(invariant == 0, 1, period)
    return (sizes[group] > 1) | (values != target.multiples * target.conjugates)


def lagrange(target: Tabulation, variable: int = 0, thin: bool = False) -> Polynomial:
    """The polynomial of least degree in one syndrome, which must determine the target.

    With `thin`, a binary polynomial may grow by a few degrees to lose as many terms as it can.
    """
    field, period = target.field, target.grading.period(variable)
    lowest = int(target.grading.exponent(variable, np.array(target.degree)))
    if lowest < 0 or not target.values.any():
        return Polynomial(target.points[:0], target.values[:0])
    target = target.on((target.points[:, variable] != 0) | (lowest == 0))  # x^r settles x = 0
    x = target.points[:, variable]
    nodes, values = field.pow(x, period), field.div(target.values, field.pow(x, lowest))
    phi, modulus = (_coefficients(poly) for poly in _join(_congruences(field, nodes, values)))
    room = (field.order - 1 - lowest) // period + 2 - len(modulus)
    if thin and field.p == 2 and room > 0:
        phi = _lightest_in_coset(phi, modulus, min(room, _EXTRA_DEGREES))
    exponents = np.zeros((np.count_nonzero(phi), target.points.shape[1]), np.int64)
    exponents[:, variable] = lowest + period * np.flatnonzero(phi)
    return Polynomial(exponents, phi[phi != 0])


def _congruences(field: Field, nodes: Array, values: Array) -> list[tuple[nmod_poly, nmod_poly]]:
    """For each class of conjugate nodes: its value as a polynomial in it, and its minimal polynomial."""
    powers = monomial_values(field, nodes[:, None], np.arange(field.m + 1)[:, None])
    found = {}
    for columns in field.digits(np.column_stack([powers, values])):
        reduced, pivots = reduce_digits(field.p, columns.T)
        modulus = (*(-reduced[:, len(pivots)].astype(np.int64) % field.p).tolist(), 1)
        found[modulus] = reduced[:, -1].tolist()
    return [(nmod_poly(rest, field.p), nmod_poly(list(modulus), field.p)) for modulus, rest in found.items()]


def _join(congruences: list[tuple[nmod_poly, nmod_poly]]) -> tuple[nmod_poly, nmod_poly]:
    """The one (remainder, modulus) that says as much as all of these."""
    if len(congruences) == 1:
        return congruences[0]
    half = len(congruences) // 2
    (a, modulus_a), (b, modulus_b) = _join(congruences[:half]), _join(congruences[half:])
    _, inverse, _ = modulus_a.xgcd(modulus_b)
    return a + modulus_a * ((b - a) * inverse % modulus_b), modulus_a * modulus_b


def _coefficients(poly: nmod_poly) -> Array:
    return np.array([int(coefficient) for coefficient in poly.coeffs()], np.int64)


def _lightest_in_coset(phi: Array, modulus: Array, extra: int) -> Array:
    """The binary phi + u * modulus of least weight, over every u of `extra` coefficients.

    Each coefficient of the sum is an affine function of u, so one Walsh-Hadamard transform of
    their histogram gives every weight.
    """
    masks = np.convolve(modulus, 1 << np.arange(extra))
    phi = np.pad(phi, (0, len(masks) - len(phi)))
    spectrum = np.zeros(1 << extra, np.int16 if len(masks) < 1 << 15 else np.int32)
    np.add.at(spectrum, masks, 1 - 2 * phi)
    other, half = np.empty_like(spectrum), len(spectrum) // 2
    for _ in range(extra):
        np.add(spectrum[::2], spectrum[1::2], out=other[:half])
        np.subtract(spectrum[::2], spectrum[1::2], out=other[half:])
        spectrum, other = other, spectrum
    return phi ^ np.bitwise_count(masks & spectrum.argmax()) & 1
