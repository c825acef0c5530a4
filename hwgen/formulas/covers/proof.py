"""An exhaustive search, up to symmetry, for the patterns that a cover misses. A cover with none is proved.

The first few errors of a pattern, its *head*, leave only some images in which the right guess may still be
tried. The last four errors are then tested as pairs against pairs, on 64 of those images at a time: if both
pairs lie outside the set in one of them, the pattern is trapped. The very few that remain are tested in full.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from hwgen.algebra.field import Array
from hwgen.formulas.covers.images import Images

_TAIL = 4
_TRIPLES_FROM = _TAIL + 3  # the weight from which a head has three errors
_BLOCK = 1 << 16  # pairs of pairs that are tested in one go, and fit a processor's cache
_HEAD_WORK = 100_000  # patterns that take as long as preparing a head


def missed(
    images: Images, t: int, multipliers: Sequence[int], most: int = 0
) -> Iterator[tuple[float, Array]]:
    """The patterns of weight t that at most `most` images trap: one or more from each orbit.

    They come in batches, each with the share of the work that is done. The images must be the same set after
    any cyclic shift, and after any of the `multipliers`, which form a group. Lighter patterns need no search
    if each subset of a guess is a guess too.
    """
    n, done = len(images.inside), 0
    total = proof_work(n, t, len(multipliers))
    for start, is_open in _starts(n, t, multipliers):
        for head, free in _heads(
            start, np.setdiff1d(np.arange(n), start), max(t - _TAIL, len(start)), is_open
        ):
            for tails, work in _suspects(images, head, free, t - len(head), is_open, most):
                done += work
                patterns = np.hstack([np.tile(head, (len(tails), 1)), tails])
                yield min(done / total, 0.99), images.seldom_trapped(patterns, most)


def proof_work(n: int, t: int, symmetries: int) -> int:
    """About how many patterns `missed` tests, with so many multipliers."""
    if t < _TRIPLES_FROM:
        return comb(n - 1, t - 1) + _HEAD_WORK * comb(n - 1, max(t - 1 - _TAIL, 0))
    # Each further orbit of triples excludes more patterns, through every triple that is looked at.
    head, orbits = t - _TAIL, comb(n, 3) // (n * symmetries) + 1
    looked_at = comb(head, 3) + _TAIL * comb(head, 2) + 2 * head
    patterns = comb(n - 3, t - 3) * (looked_at + 2 * orbits) // (2 * looked_at)
    return patterns + _HEAD_WORK * comb(n - 3, head - 3) * (orbits // comb(head, 3) + 1)


def _starts(n: int, t: int, multipliers: Sequence[int]) -> Iterator[tuple[list[int], Array]]:
    """Errors that some image of every pattern has, and [b, c]: whether it may hold a shift of {0, b, c}.

    A heavy pattern has an image that holds the first triple of the earliest orbit that it meets.
    """
    if t < _TRIPLES_FROM:
        yield [0], np.ones((n, n), bool)
        return
    orbits = _triple_orbits(n, multipliers)
    for orbit in np.unique(orbits[orbits >= 0]).tolist():
        yield [0, *divmod(orbit, n)], orbits >= orbit


def _heads(head: list[int], free: Array, size: int, is_open: Array) -> Iterator[tuple[list[int], Array]]:
    """Each way to lengthen the head to `size` by free positions, and the later ones that may still follow."""
    for a, b in combinations(head, 2):
        free = free[is_open[b - a, free - a]]
    if len(head) == size:
        yield head, free
        return
    for at in range(len(free) - (size - len(head) - 1) - _TAIL):
        yield from _heads([*head, int(free[at])], free[at + 1 :], size, is_open)


def _suspects(
    images: Images, head: list[int], free: Array, size: int, is_open: Array, most: int
) -> Iterator[tuple[Array, int]]:
    """The tails of `size` that the quick test does not clear, in batches, and the work for each."""
    alive = images.hits(np.array([head])).image
    is_outside = np.zeros((len(free), len(alive) // 64 * 64 + 64), np.uint8)
    is_outside[:, : len(alive)] = images.inside[free][:, alive] ^ 1
    planes = np.packbits(is_outside, axis=1).view(np.uint64).T
    is_pair = np.logical_and.reduce([is_open[free - each][:, free - each] for each in head])

    def half(size: int, by: int) -> tuple[Array, NDArray[np.uint64]]:
        """Subsets of the free positions, in the order of their first or last, and where they lie outside."""
        subsets = _subsets(len(free), size, by)
        subsets = subsets[is_pair[subsets[:, 0], subsets[:, 1]]] if size == 2 else subsets
        outside = np.full((len(planes), len(subsets)), ~np.uint64(0))
        for column in subsets.T:
            outside &= planes[:, column]
        return subsets, outside

    (left, left_outside), (right, right_outside) = half(size // 2, -1), half(size - size // 2, 0)
    ends, starts = left.max(axis=1, initial=-1), right.min(axis=1, initial=len(free))
    row, work, found = 0, _HEAD_WORK, [np.zeros((0, size), np.int64)]
    while row < len(left) and (first := int(np.searchsorted(starts, ends[row], "right"))) < len(right):
        rows = max(_BLOCK // (len(right) - first), 1)
        block = np.bitwise_count(left_outside[0, row : row + rows, None] & right_outside[0, first:])
        few = np.flatnonzero(block <= most)
        i, j, hits = few // block.shape[1] + row, few % block.shape[1] + first, block.ravel()[few]
        for plane in range(1, len(planes)):
            hits = hits + np.bitwise_count(left_outside[plane, i] & right_outside[plane, j])
            few = np.flatnonzero(hits <= most)
            i, j, hits = i[few], j[few], hits[few]
        found.append(np.hstack([left[i], right[j]])[ends[i] < starts[j]])
        row, work = row + rows, work + block.size
        if sum(map(len, found)) > _BLOCK:
            yield free[np.concatenate(found)], work
            work, found = 0, found[:1]
    yield free[np.concatenate(found)], work


@cache
def _subsets(count: int, size: int, by: int) -> Array:
    """Those of `size`, up to 2, among so many, sorted by this column."""
    if size < 2:
        return np.arange(count)[:, None] if size else np.zeros((1, 0), np.int64)
    return np.column_stack(np.tril_indices(count, -1)[::-1] if by else np.triu_indices(count, 1))


def _triple_orbits(n: int, multipliers: Sequence[int]) -> Array:
    """[b, c]: the least b' · n + c' where {0, b', c'} is an image of {0, b, c}; -1 if that is no triple."""
    b, c = np.ogrid[:n, :n]
    least = np.full((n, n), n * n)
    for x, y in (b, c), (-b, c - b), (-c, b - c):
        for multiplier in multipliers:
            u, v = x * multiplier % n, y * multiplier % n
            least = np.minimum(least, np.minimum(u, v) * n + np.maximum(u, v))
    return np.where((b != 0) & (c != 0) & (b != c), least, -1)
