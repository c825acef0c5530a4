"""Decoding by looking the syndrome up among the check matrix's columns."""

from __future__ import annotations

import numpy as np

from hwgen._advice import PastLimit
from hwgen.algebra.field import Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.codes import Code
from hwgen.codes.columns import Words, directions, keys, modulo, packed, places
from hwgen.model.erasures import error_values
from hwgen.model.solver import Estimate, Flags, Solver

MAX_CELLS = 1 << 23


class _Table:
    """The columns, sorted by direction. A zero column follows them, which stands for no error."""

    def __init__(self, field: Field, columns: Array) -> None:
        self._field, self.words = field, packed(field, directions(field, np.pad(columns, ((0, 1), (0, 0)))))
        self._order = np.argsort(keys(self.words))
        self._sorted = keys(self.words)[self._order]

    def position(self, syndromes: Array) -> Array:
        """The column of which each syndrome is a multiple, or -1."""
        return self.position_of_packed(packed(self._field, directions(self._field, syndromes)))

    def position_of_packed(self, words: Words) -> Array:
        at = places(self._sorted, keys(words))
        return np.where(at < 0, -1, self._order[at])


class Lookup(Solver):
    """One error's syndrome is a multiple of its column. For two bits, each column is tried as the first.

    The table has an entry for each position, whatever the field, and a word takes 1 or n + 1 searches of it.
    """

    scope = "codes that correct one error, and binary codes that correct two"

    @staticmethod
    def applies(code: Code) -> bool:
        return code.t <= 1 + (code.field.order == 2)

    def __init__(self, code: Code, form: str) -> None:
        super().__init__(code, form)
        if (cells := code.n * (code.n - code.k)) > MAX_CELLS:
            raise PastLimit(f"the check matrix has {cells:,} entries, and look-up takes up to {MAX_CELLS:,}")
        self._columns = code.check_matrix.T
        self._table = _Table(code.field, self._columns)
        self.takes_erasures = code.field.order > 2  # a binary code needs only two trials

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        code, rows = self.code, np.arange(len(words))
        syndromes = matmul(code.field, words, self._columns)
        wrong = np.zeros((len(words), code.n + 1), bool)  # with a place for no error, and for no match
        if erased is None:
            for positions in self._positions(syndromes):
                wrong[rows, positions] ^= True
        else:
            wrong[rows, self._beside_erasures(syndromes, erased)] = True
            wrong[:, :-1] |= erased
        support = wrong[:, :-1]
        return Estimate(
            support.astype(np.int64) if code.field.order == 2 else error_values(code, words, support)
        )

    def _positions(self, syndromes: Array) -> list[Array]:
        """Where each word's first error lies, and its second."""
        if self.code.t < 2:
            return [self._table.position(syndromes)] * self.code.t
        rests = packed(self.code.field, syndromes)[:, None] ^ self._table.words
        seconds = self._table.position_of_packed(rests)
        first = (seconds >= 0).argmax(axis=1)
        return [first, seconds[np.arange(len(first)), first]]

    def _beside_erasures(self, syndromes: Array, erased: Flags) -> Array:
        """Distance 4 leaves room for an error beside one erasure: find it in the code punctured there."""
        field, found = self.code.field, np.full(len(erased), -1)
        lone = (erased.sum(axis=1) == 1) & (self.code.d == 4)
        for position in np.flatnonzero(erased[lone].any(axis=0)):
            rows, column = lone & erased[:, position], self._columns[position]
            punctured = _Table(field, modulo(field, self._columns, column))
            found[rows] = punctured.position(modulo(field, syndromes[rows], column))
        return found
