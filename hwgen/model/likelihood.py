"""Maximum-likelihood decoding of binary codes on the Gaussian channel: the yardstick for soft decisions.

It is ordered-statistics decoding (Fossorier and Lin, 1995) with no limit on the order. The errors on the most
reliable information set fix all the others, so it searches those by branch and bound: a set of them that
already weighs as much as the best whole pattern is not extended.
"""

from __future__ import annotations

import numpy as np

from hwgen.algebra.field import Array, Field
from hwgen.codes import Code
from hwgen.codes.code import deinterleaved
from hwgen.codes.columns import Words, packed
from hwgen.codes.spectrum import Reals
from hwgen.model.decoder import Decoded, of_frames

_SHORT, _LONGEST, _MESSAGE, _PARITY = 64, 512, 12, 18
SCOPE = f"words of up to {_SHORT} bits, or of up to {_LONGEST} with k <= {_MESSAGE} or n - k <= {_PARITY}"
_PATTERNS = 1 << 13  # weighed at a time


def is_within_reach(code: Code) -> bool:
    """The search grows with the fewer of the codewords and the cosets."""
    return code.n <= _SHORT or (code.n <= _LONGEST and (code.k <= _MESSAGE or code.n - code.k <= _PARITY))


def most_likely(code: Code, samples: Reals, mode: int | None = None) -> Decoded:
    """The frames nearest to these samples, where a 0 is sent as +1 and a 1 as -1. No word fails."""
    word, hard = code.words_of(samples < 0, mode)
    weights = deinterleaved(np.abs(samples), code.interleave).reshape(-1, word.n)
    errors = _Search(word, word.from_wire(hard).reshape(-1, word.n), weights).run().reshape(hard.shape)
    never = np.zeros(len(weights), bool)
    return of_frames(hard ^ errors, never, errors.sum(axis=-1), never)


class _Search:
    """For each word, the lightest error pattern that has its syndrome."""

    def __init__(self, code: Code, hard: Array, weights: Reals) -> None:
        self._rows, self._checks = np.arange(len(hard))[:, None], code.n - code.k
        order = np.argsort(weights, axis=1)
        columns = packed(code.field, code.check_matrix.T)
        syndromes = np.bitwise_xor.reduce(columns * hard[..., None].astype(columns.dtype), axis=1)
        reduced = np.concatenate([columns[order], syndromes[:, None]], axis=1)
        pivots = _eliminate(code.field, reduced, self._checks)
        is_free = np.ones(order.shape, bool)
        is_free[self._rows, pivots] = False
        free = is_free.nonzero()[1].reshape(len(hard), code.k)
        self._information, self._parity = order[self._rows, free], order[self._rows, pivots]
        self._columns, self._syndromes = reduced[self._rows, free], reduced[:, -1]
        self._information_weights = weights[self._rows, self._information]  # ascending
        self._parity_weights = weights[self._rows, self._parity]
        self._least, self._errors = np.full(len(hard), np.inf), np.zeros(hard.shape, np.int64)

    def run(self) -> Array:
        words = self._rows[:, 0]
        self._visit(words, np.zeros((len(words), 0), np.int64), np.zeros(len(words)), self._syndromes)
        return self._errors

    def _visit(self, words: Array, chosen: Array, weight: Reals, rest: Words) -> None:
        """Weigh some patterns, then each with one more error, at a more reliable place than its others.

        A pattern has the errors `chosen` on its word's information set, of this `weight`, and `rest` off it.
        """
        data = rest.astype(rest.dtype.newbyteorder("<"), copy=False).view(np.uint8)
        bits = np.unpackbits(data, axis=1, count=self._checks, bitorder="little")
        totals = weight + np.einsum("pc,pc->p", bits, self._parity_weights[words])
        np.minimum.at(self._least, words, totals)
        (best,) = np.nonzero(totals == self._least[words])
        best = best[np.unique(words[best], return_index=True)[1]]
        rows = words[best, None]
        self._errors[rows[:, 0]] = 0
        self._errors[rows, self._information[rows, chosen[best]]] = 1
        self._errors[rows, self._parity[rows[:, 0]]] = bits[best]

        grown = weight[:, None] + self._information_weights[words]
        is_later = np.arange(grown.shape[1]) > chosen.max(axis=1, initial=-1, keepdims=True)
        parents, places = np.nonzero(is_later & (grown < self._least[words, None]))
        for start in range(0, len(parents), _PATTERNS):
            at, place = parents[start : start + _PATTERNS], places[start : start + _PATTERNS]
            longer = np.column_stack([chosen[at], place])
            self._visit(words[at], longer, grown[at, place], rest[at] ^ self._columns[words[at], place])


def _eliminate(field: Field, columns: Words, checks: int) -> Array:
    """Gauss-Jordan elimination of each word's matrix, in place. Returns the rows' leading columns."""
    words, pivots = np.arange(len(columns)), np.empty((len(columns), checks), np.int64)
    for row, unit in enumerate(packed(field, np.eye(checks, dtype=np.int64))):
        part = unit.argmax()
        has = (columns[..., part] & unit[part]) != 0
        pivots[:, row] = has.argmax(axis=1)
        columns ^= has[..., None] * (columns[words, pivots[:, row]] ^ unit)[:, None]
    return pivots
