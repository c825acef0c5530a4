"""Recognises a binary BCH code for two errors from its codewords, whatever matrix or family names it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import matmul, row_reduce
from hwgen.codes.code import Code

MAX_FIELD_BITS = 13


@dataclass(frozen=True, eq=False)
class DoubleErrorBch:
    """The code whose checks are Σ x, Σ x³ and, if `is_even`, Σ 1 over the `locators` x of a word's ones.

    They are distinct. A bit of overall parity has the locator 0.
    """

    field: Field
    locators: Array
    is_even: bool

    @property
    def checks(self) -> Array:
        """As a binary matrix: the bits of each sum in turn."""
        sums = [self.field.digits(self.field.pow(self.locators, power)).T for power in (1, 3)]
        return np.vstack([*sums, np.ones((int(self.is_even), len(self.locators)), np.int64)])


@lru_cache(maxsize=16)
def as_double_error_bch(code: Code) -> DoubleErrorBch | None:
    """None unless it is one, with its locators' powers in one of the usual orders."""
    bits, is_even = divmod(code.n - code.k, 2)
    if code.field.order != 2 or not 2 < bits <= MAX_FIELD_BITS or code.n > 2**bits:
        return None
    field = GF(2**bits)
    sample = [code.information_positions[-1], *np.array(code.parity_positions)[code.parity_matrix[-1] != 0]]
    elements = field.powers(field.primitive, field.order - 1)
    for degrees in _orders(code.n, 2 * bits, is_even):
        powers = field.pow(elements[:, None], degrees[sample]) * (degrees[sample] >= 0)
        fits = (field.sum(powers) == 0) & (field.sum(field.pow(powers, 3)) == 0)
        for beta in elements[fits].tolist():
            found = DoubleErrorBch(field, field.pow(beta, degrees) * (degrees >= 0), bool(is_even))
            if len(set(found.locators.tolist())) == code.n and _are_checks_of(code, found.checks):
                return found
    return None


def _orders(n: int, degree: int, is_even: int) -> Iterator[Array]:
    """The degree of each position, or -1 for overall parity. A reversed order is that of 1/beta."""
    for parity, turn in product([None, *[n - 1, 0, n - 1 - degree] * is_even], (0, degree, -degree)):
        degrees = np.roll(np.arange(n - (parity is not None))[::-1], turn)
        yield degrees if parity is None else np.insert(degrees, parity, -1)


def _are_checks_of(code: Code, checks: Array) -> bool:
    message, parity = checks[:, code.information_positions], checks[:, code.parity_positions]
    is_orthogonal = np.array_equal(matmul(code.field, code.parity_matrix, parity.T), message.T)
    return is_orthogonal and len(row_reduce(code.field, parity)[1]) == len(checks)
