"""The formulas of Chang, Lee and Feng exactly: Theorem A for one known syndrome, else Theorems 5 and 6."""

from __future__ import annotations

import numpy as np

from hwgen._errors import LimitError
from hwgen.formulas.formula import Polynomial, chunks
from hwgen.formulas.search.interpolation import MAX_GRID, delta_coefficients
from hwgen.formulas.search.lagrange import lagrange
from hwgen.formulas.search.tabulation import Tabulation


def paper_polynomial(target: Tabulation) -> Polynomial:
    """The interpolation through the syndromes of every correctable pattern.

    As in the paper's appendix, the sum of Theorem 1 is taken an orbit at a time. Shifts and scalings
    cancel every monomial of another degree and repeat the rest, and conjugates add up to a trace.
    """
    field, grading = target.field, target.grading
    variables = len(grading.variables)
    if variables == 1:
        return lagrange(target)
    if field.order**variables > MAX_GRID:
        raise LimitError(
            f"the paper's form ranges over {field.order}^{variables} monomials here, and the limit is "
            f"{MAX_GRID:,}: pass --form minimal"
        )
    powers, degrees = np.arange(field.order), np.zeros((), np.int64)
    for index in grading.variables:
        degrees = grading.add(degrees[..., None], grading.degree(powers * index, powers))
    exponents = np.argwhere(degrees == target.degree)
    coefficients = np.zeros(len(exponents), np.int64)
    for conjugates in np.unique(target.conjugates).tolist():
        alike, total = target.on(target.conjugates == conjugates), np.zeros_like(coefficients)
        for part in map(alike.on, chunks(len(alike), len(exponents))):
            terms = field.mul(part.values, part.multiples % field.p)[:, None]
            for coordinates, column in zip(part.points.T, exponents.T, strict=True):
                deltas = delta_coefficients(field, coordinates[:, None], powers)
                terms = field.mul(terms, deltas.take(column, axis=1))
            total = field.add(total, field.sum(terms, axis=0))
        for k in range(conjugates):
            coefficients = field.add(coefficients, field.pow(total, field.p**k))
    return Polynomial(exponents[coefficients != 0], coefficients[coefficients != 0])
