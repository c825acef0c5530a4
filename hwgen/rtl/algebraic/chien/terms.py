"""What a search evaluates at each position, and what it makes of the values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hwgen.rtl.algebraic.sum_of_products.computation import Function


@dataclass(frozen=True)
class Terms:
    """Polynomials in x, the inverse of a position's locator, and a test of their values."""

    exponents: Mapping[str, int]
    """The power of x that each coefficient multiplies."""
    sums: Mapping[str, Sequence[str]]
    """The coefficients of each polynomial."""
    test: Function
    """From the polynomials' values to `root`, which is 1 or 0, and the `error` there."""
    degree: int
    """The first coefficients, up to this degree, are the locator's."""
    stepwise: bool = False
    """There is no locator: the coefficients are the syndromes of at most `degree` errors, 1 or 2."""
