"""Dür's shortest representation of any binary form as a sum of geometric series and their derivatives.

A form of degree ν is the array of its coefficients of X^ν, X^(ν−1)·Y, …, Y^ν. Infinity is `field.order`.
"""

from __future__ import annotations

import numpy as np

from hwgen._errors import InputError
from hwgen.algebra.field import Array, Field
from hwgen.algebra.polynomial import divide, evaluate
from hwgen.model.cauchy import extended_berlekamp


def locator_and_evaluator(field: Field, syndrome: Array) -> tuple[Array, Array]:
    """Theorem 3: the forms Λ and Ω of a shortest representation, whether or not a decoder would accept it."""
    found = extended_berlekamp(field, syndrome[None])
    nu, mu = int(found.length[0]), int(found.infinite[0])
    locator, evaluator = found.locator[0, : nu + 1], np.pad(found.evaluator[0, :nu], (mu, 0))
    for i, r in enumerate(range(len(syndrome) - mu, len(syndrome))):  # steps 13 to 17
        delta = field.sum(field.mul(locator, syndrome[r - nu : r + 1][::-1]))
        part = evaluator[i : i + nu + 1]
        part[:] = field.add(part, field.mul(field.sub(delta, int(part[0])), locator))
    return np.pad(locator, (mu, 0)), evaluator


def representation(field: Field, locator: Array, evaluator: Array) -> dict[tuple[int, int], int]:
    """Lemma 5(i): λ(z, j) for each root z of the locator and each j below its multiplicity."""
    finite = np.flatnonzero(evaluate(field, locator[::-1], np.arange(field.order)) == 0).tolist()
    weights: dict[tuple[int, int], int] = {}
    for z in [*finite, field.order]:
        slopes, values = _hyperderivatives(field, locator, z), _hyperderivatives(field, evaluator, z)
        m = next(order for order, slope in enumerate(slopes) if slope)
        slopes += [0] * m
        for j in range(m):
            rest = values[j]
            for i in range(1, j + 1):
                rest = field.sub(rest, field.mul(weights[z, m - 1 - j + i], slopes[m + i]))
            weights[z, m - 1 - j] = field.div(rest, slopes[m])
    if len(weights) < len(evaluator):
        raise InputError(
            f"the locator form has roots outside GF({field.order}): embed both forms in its splitting field"
        )
    return weights


def _hyperderivatives(field: Field, form: Array, z: int) -> list[int]:
    """The form's Taylor coefficients at z: in X at a finite point, and in Y at infinity."""
    if z == field.order:
        return form.tolist()
    coefficients, rest = [], form[::-1]
    while len(rest):
        rest, value = divide(field, rest, np.array([field.neg(z), 1]))
        coefficients.append(int(value[0]))
    return coefficients
