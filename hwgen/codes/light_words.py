"""The distance of a long code with few checks, as the fewest columns of its check matrix that are dependent.

A search through messages needs k^w steps to rule out weight w. Sorting sums of columns needs about the
square root of that, and a word that is there at all is usually found among the first few columns.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from math import comb

import numpy as np

from hwgen.algebra.field import Array, Field
from hwgen.codes.bounds import Bound, Distance
from hwgen.codes.columns import Words, directions, keys, modulo, packed, places

SOURCE = "by sorting the check matrix's columns"
_TABLE_BYTES = 1 << 28
_WIDE_KEY = 64  # a key of several machine words takes about so many times as long to sort
_SORTS, _SYMBOLS = 1 << 13, 1 << 25  # over a larger field: the lists that are sorted, and all their symbols
_FIRST_COLUMNS = 32


def search(field: Field, checks: Array, known: Distance, bound: Bound, *, shifts: bool) -> Distance:
    """`known`, raised past each weight that no word has, and closed at the first that one has.

    With `shifts` the words are polynomials, so any word can be moved down until it ends in the last position.
    """
    columns = checks.T[::-1]
    method = _BySums(field, columns, shifts) if field.order == 2 else _ByElimination(field, columns, shifts)
    low, source = known.low, known.source
    while low < known.high and low <= method.heaviest:
        found = method.has_word(low)
        if found is None:
            break
        if found:
            return Distance(low, low, source if low == bound.least > 1 else SOURCE)
        low, source = bound.raised_to(low + 1), SOURCE
    return Distance(low, known.high, source)


class _Search(ABC):
    """Looks for a word of some weight, given that none is lighter, in ever more of the columns."""

    heaviest: int

    def __init__(self, field: Field, columns: Array, shifts: bool) -> None:
        self._field, self._columns, self._fixed = field, columns, int(shifts)

    def has_word(self, weight: int) -> bool | None:
        """None if that is out of reach."""
        if weight == 1:
            return not self._columns.any(axis=1).all()
        length, count = len(self._columns), _FIRST_COLUMNS
        while self._is_affordable(count := min(count, length), weight):
            if self._are_dependent(count, weight):
                return True
            if count == length:
                return False
            count = length if self._is_affordable(length, weight) and 4 * count > length else count * 3 // 2
        return None

    @abstractmethod
    def _is_affordable(self, count: int, weight: int) -> bool: ...

    @abstractmethod
    def _are_dependent(self, count: int, weight: int) -> bool:
        """Whether so many of the first `count` columns are."""


class _BySums(_Search):
    """Meets in the middle: half of a binary word's columns have the same sum as the other half."""

    heaviest = 6

    def __init__(self, field: Field, columns: Array, shifts: bool) -> None:
        super().__init__(field, columns, shifts)
        self._packed = packed(field, columns)

    def _is_affordable(self, count: int, weight: int) -> bool:
        size = self._packed[0].nbytes * (1 if self._packed.shape[1] == 1 else _WIDE_KEY)
        tables = 1 + 3 * (self._fixed and weight % 2)  # a second table as large, and its places in the first
        return comb(count, (weight - self._fixed + 1) // 2) * size * tables <= _TABLE_BYTES

    def _are_dependent(self, count: int, weight: int) -> bool:
        free, terms = self._packed[self._fixed : count], weight - self._fixed
        larger = keys(_sums(free, (terms + 1) // 2))
        larger.sort()
        if not self._fixed and terms % 2 == 0:
            return bool((larger[1:] == larger[:-1]).any())
        smaller = keys(_sums(free, terms // 2) ^ self._packed[0] * self._fixed)
        smaller.sort()
        return len(larger) > 0 and bool((places(larger, smaller) >= 0).any())


def _sums(columns: Words, terms: int) -> Words:
    """The sum of every so many columns. Those of the first i columns come first."""
    if not terms:
        return np.zeros_like(columns[:1])
    fewer = _sums(columns, terms - 1)
    sums = np.empty_like(columns, shape=(comb(len(columns), terms), columns.shape[1]))
    for i, column in enumerate(columns):
        np.bitwise_xor(fewer[: comb(i, terms - 1)], column, out=sums[comb(i, terms) : comb(i + 1, terms)])
    return sums


class _ByElimination(_Search):
    """Eliminates all but two of a word's columns, which are then multiples of each other.

    No coefficient is ever tried, so the size of the field does not matter.
    """

    heaviest = 4

    def _is_affordable(self, count: int, weight: int) -> bool:
        free = max(weight - 2 - self._fixed, 0)
        digits = self._columns.shape[1] * (1 if self._field.p == 2 else self._field.m)
        return comb(count, free) <= _SORTS and comb(count, free + 1) * digits <= _SYMBOLS

    def _are_dependent(self, count: int, weight: int) -> bool:
        return self._among(self._columns[:count], weight, 1 if self._fixed else count)

    def _among(self, columns: Array, weight: int, firsts: int) -> bool:
        """Whether a word starts at one of the `firsts` columns."""
        field = self._field
        if weight == 2:
            return len(np.unique(keys(packed(field, directions(field, columns))))) < len(columns)
        return any(
            self._among(modulo(field, columns[i + 1 :], columns[i]), weight - 1, len(columns))
            for i in range(min(firsts, len(columns) - weight + 1))
        )
