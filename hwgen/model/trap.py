"""Error trapping over information sets, for any short linear code."""

from __future__ import annotations

from itertools import chain, combinations, product
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hwgen._advice import PastLimit
from hwgen._integers import ceil_div
from hwgen._plural import spell_count
from hwgen.algebra.field import Array
from hwgen.algebra.matrix import matmul, row_reduce
from hwgen.codes import Code
from hwgen.model.solver import Estimate, Flags, Solver

MAX_TRIALS = 1 << 22  # a word; a trial compares 64 bits of a syndrome
MAX_CELLS = 1 << 20
_CACHED_WORDS = 1 << 16  # 64-bit words that are compared in one go


class _InformationSet(NamedTuple):
    checks: Array
    """A check matrix that is the identity on the positions outside."""
    inside: Array
    outside: Array


class Trap(Solver):
    """Guesses the few errors inside an information set; the syndrome then shows the others as they are.

    The sets overlap as little as they can, so that t errors leave one of them with few.
    """

    scope = "linear codes"

    @staticmethod
    def applies(code: Code) -> bool:
        return True

    def __init__(self, code: Code, form: str) -> None:
        super().__init__(code, form)
        if (cells := code.n * (code.n - code.k)) > MAX_CELLS:
            raise PastLimit(
                f"the check matrix has {cells:,} entries, and error trapping takes up to {MAX_CELLS:,}"
            )
        self._sets, weight = _choose_sets(code)
        self._positions, self._values = _patterns(code.k, code.field.order, weight)
        self._weights = np.count_nonzero(self._values, axis=1).astype(np.uint16)
        self._syndromes = [self._pattern_syndromes(checks[:, inside]) for checks, inside, _ in self._sets]

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        field = self.code.field
        errors, pending = np.zeros_like(words), np.arange(len(words))
        for (checks, inside, outside), table in zip(self._sets, self._syndromes, strict=True):
            syndromes = matmul(field, words[pending], checks.T)
            guesses, trapped = self._best_guesses(self._bit_planes(syndromes), table)
            guesses, rows = guesses[trapped], np.arange(trapped.sum())
            error = np.zeros((len(rows), self.code.n), np.int64)
            for positions, values in zip(self._positions[guesses].T, self._values[guesses].T, strict=True):
                error[rows, inside[positions]] += values
            error[:, outside] = field.sub(syndromes[trapped], matmul(field, error, checks.T))
            errors[pending[trapped]], pending = error, pending[~trapped]
        return Estimate(errors)

    def _best_guesses(self, syndromes: NDArray[np.uint64], table: NDArray[np.uint64]) -> tuple[Array, Flags]:
        """For each word, the guess that leaves the lightest error, and whether that is within t."""
        batch, size = syndromes.shape[-1], max(_CACHED_WORDS // table.size, 1)
        guesses, trapped = np.zeros(batch, np.int64), np.zeros(batch, bool)
        for start in range(0, batch, size):
            part = slice(start, start + size)
            differ = np.bitwise_or.reduce(syndromes[..., part, None] ^ table[..., None, :])
            weights = np.bitwise_count(differ).sum(axis=0, dtype=np.uint16) + self._weights
            guesses[part], trapped[part] = weights.argmin(axis=1), weights.min(axis=1) <= self.code.t
        return guesses, trapped

    def _pattern_syndromes(self, columns: Array) -> NDArray[np.uint64]:
        field, size, parts = self.code.field, _CACHED_WORDS // len(columns), []
        for start in range(0, len(self._values), size):
            part = slice(start, start + size)
            terms = field.mul(columns.T[self._positions[part]], self._values[part, :, None])
            parts.append(self._bit_planes(field.sum(terms, axis=1)))
        return np.concatenate(parts, axis=-1)

    def _bit_planes(self, vectors: Array) -> NDArray[np.uint64]:
        """(bit of a symbol, group of 64 symbols, vector): two symbols differ if they do in any plane."""
        padded = np.pad(vectors, ((0, 0), (0, -vectors.shape[1] % 64)))
        bits = range(self.code.symbol_bits)
        planes = np.array([np.packbits(padded >> bit & 1 != 0, axis=1) for bit in bits])
        return np.ascontiguousarray(planes.view(np.uint64).transpose(0, 2, 1))


def _choose_sets(code: Code) -> tuple[list[_InformationSet], int]:
    """The information sets and the weight to guess in each that take the fewest trials."""
    sets: list[_InformationSet] = []
    overlaps: list[int] = []
    taken = np.zeros(code.n, bool)
    while len(sets) <= code.t:
        order = np.argsort(~taken, kind="stable")  # taken positions become pivots, and so stay outside
        reduced, pivots = row_reduce(code.field, code.check_matrix[:, order])
        inside = np.delete(order, pivots)
        if sets and taken[inside].all():
            break
        sets.append(_InformationSet(reduced[:, np.argsort(order)], inside, order[pivots]))
        overlaps.append(int(taken[inside].sum()))
        taken[inside] = True
    trials, count, weight = _plan(code, code.t, overlaps)
    if trials > MAX_TRIALS:
        within = next(t for t in range(code.t) if _plan(code, t + 1, overlaps)[0] > MAX_TRIALS)
        size = spell_count(trials)
        raise PastLimit(
            f"trapping {code.t} errors in this ({code.n},{code.k}) code takes {size} trials a word, "
            f"and the limit is {MAX_TRIALS:,}",
            f"pass --correct {within}",
        )
    return sets[:count], weight


def _plan(code: Code, t: int, overlaps: list[int]) -> tuple[int, int, int]:
    """The fewest trials that trap t errors, with the number of sets and the weight that take them."""
    plans = []
    for count in range(1, min(len(overlaps), t + 1) + 1):
        # An error with more than w in every set has w + 1 - overlap in the part of each that is new.
        weight = next(
            w
            for w in range(t + 1)
            if w == code.k or sum(max(w + 1 - overlap, 0) for overlap in overlaps[:count]) > t
        )
        guesses = count * sum(comb(code.k, w) * (code.field.order - 1) ** w for w in range(weight + 1))
        plans.append((guesses * code.symbol_bits * ceil_div(code.n - code.k, 64), count, weight))
    return min(plans)


def _patterns(k: int, q: int, weight: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The positions and values of every vector of length k up to `weight`, padded with zero values."""
    positions, values = [], []
    for w in range(weight + 1):
        supports = np.fromiter(chain.from_iterable(combinations(range(k), w)), np.int32)
        symbols = np.array(list(product(range(1, q), repeat=w)), np.int32)
        padding = ((0, 0), (0, weight - w))
        positions.append(np.pad(supports.reshape(comb(k, w), w), padding).repeat(len(symbols), axis=0))
        values.append(np.tile(np.pad(symbols, padding), (comb(k, w), 1)))
    return np.concatenate(positions), np.concatenate(values)
