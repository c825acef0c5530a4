"""Chang, Lee and Feng's Kronecker delta and multivariate interpolation, over any finite field."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.formulas.formula import Polynomial, as_elements, chunks

MAX_GRID = 1 << 24
MAX_PRODUCTS = 1 << 31


def kronecker_delta(field: Field, a: int) -> Polynomial:
    """The polynomial in one variable that is 1 at `a` and 0 elsewhere (Definition 1).

    With N = field.order - 1, it is 1 - x^N for a = 0, and otherwise minus the sum of (x/a)^k
    for k from 1 to N.
    """
    return interpolate(field, [[a]], [1])


def interpolate(field: Field, points: ArrayLike, values: ArrayLike) -> Polynomial:
    """The polynomial that takes `values` at `points`, and 0 everywhere else (Theorem 1).

    `points` is (count, variables), with no row twice, and `values` is (count,). The result is the sum
    of each value times the Kronecker deltas of its point's coordinates. No exponent reaches
    `field.order`, which makes it unique. Evaluate it with `Polynomial.evaluate(field, points)`.
    """
    points, values = as_elements(field, points, "points", 2), as_elements(field, values, "values", 1)
    count, variables = points.shape
    if count != len(values) or not variables:
        raise InputError(
            f"give one value for each point, and at least one coordinate: the points have shape "
            f"{points.shape}, and there are {len(values)} values"
        )
    if len(np.unique(points, axis=0)) < count:
        raise InputError("a point is given twice: the points must be distinct")
    grid = field.order**variables
    if grid > MAX_GRID or grid * min(count, field.order) > MAX_PRODUCTS:
        raise LimitError(
            f"{count:,} points give a polynomial of up to {field.order}^{variables} terms; the limits are "
            f"{MAX_GRID:,} terms and {MAX_PRODUCTS:,} products: use a smaller field or fewer variables"
        )
    # The product of deltas separates, so each axis in turn goes from values to coefficients.
    axes = [np.unique(column, return_inverse=True) for column in points.T]
    table = np.zeros([len(distinct) for distinct, _ in axes], np.int64)
    table[tuple(at for _, at in axes)] = values
    for distinct, _ in axes:
        lines = np.moveaxis(table, 0, -1)
        table = np.zeros((*lines.shape[:-1], field.order), np.int64)
        for part in chunks(field.order, len(distinct)):
            deltas = delta_coefficients(field, distinct[:, None], np.arange(*part.indices(field.order)))
            table[..., part] = matmul(field, lines, deltas)
    return Polynomial(np.argwhere(table), table[table != 0])


def delta_coefficients(field: Field, a: Array, k: Array) -> Array:
    """The coefficient of x^k in the Kronecker delta at a, which is 1 - (x - a)^N. Arrays broadcast."""
    return np.where(k == 0, a == 0, field.neg(field.pow(a, field.order - 1 - k)))
