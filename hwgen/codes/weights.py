"""The Hamming weights of very many sums of two vectors, over any field."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array, Field

Packed = NDArray[np.uint64]
_BLOCK = 1 << 16  # pairs at a time, to stay in the processor's cache
_BLOCK_BITS = 6
_DIRECT_LENGTH = 256  # up to which comparing packed words is as quick as a transform


def packed_size(field: Field, length: int) -> int:
    """The machine words in one packed vector."""
    return ceil_div(length, 64) * (field.order - 1).bit_length()


def storage_type(field: Field) -> np.dtype[Any]:
    """The narrowest type in which the field can add."""
    return np.min_scalar_type(field.order - 1) if field.p == 2 else np.dtype(np.int64)


def pack(field: Field, vectors: Array) -> Packed:
    """Bit planes of 64 symbols a word, with axes (word, plane, vector)."""
    count, length = vectors.shape
    planes = np.zeros(((field.order - 1).bit_length(), count, ceil_div(length, 64) * 8), np.uint8)
    for bit, plane in enumerate(planes):
        plane[:, : ceil_div(length, 8)] = np.packbits((vectors & 1 << bit) != 0, axis=1)
    return np.ascontiguousarray(planes.view(np.uint64).transpose(2, 0, 1))


def distances(left: Packed, right: Packed) -> Iterator[NDArray[np.integer]]:
    """The Hamming distance from every left vector to every right one, in blocks.

    The weight of a - b is the distance from a to b, so no field arithmetic is needed here.
    """
    if left.shape[2] > right.shape[2]:
        left, right = right, left
    rows = max(1, _BLOCK // max(right.shape[2], 1))
    for start in range(0, left.shape[2], rows):
        total = None
        for ours, theirs in zip(left[:, :, start : start + rows, None], right, strict=True):
            differ = ours[0] ^ theirs[0]
            for a, b in zip(ours[1:], theirs[1:], strict=True):
                differ |= a ^ b
            count = np.bitwise_count(differ)
            total = count if total is None else np.add(total, count, dtype=np.int32)
        assert total is not None
        yield total


def weight_distribution(field: Field, rows: Array) -> list[int]:
    """How many combinations of `rows` have each weight."""
    length, half = rows.shape[1], len(rows) // 2
    if is_transformed(field, length):
        return _by_hadamard(rows)
    left, right = (pack(field, _span(field, part)) for part in (rows[:half], rows[half:]))
    blocks = (np.bincount(block.ravel(), minlength=length + 1) for block in distances(left, right))
    return sum(blocks, np.zeros(length + 1, np.int64)).tolist()


def is_transformed(field: Field, length: int) -> bool:
    """Whether `weight_distribution` takes a time that does not depend on the length."""
    return field.order == 2 and length > _DIRECT_LENGTH


def _by_hadamard(rows: Array) -> list[int]:
    """A combination u has weight (n - Σ (-1)^(u·c)) / 2 over the columns c: a Walsh-Hadamard transform.

    The low bits of u go through the butterflies, for a block of values of its high bits at a time.
    """
    (count, length), counts = rows.shape, np.zeros(2 * rows.shape[1] + 1, np.int64)
    low = min(count, length.bit_length())
    block = min(count - low, _BLOCK_BITS)
    columns = (rows << np.arange(count)[:, None]).sum(axis=0)
    narrow = np.min_scalar_type(-2 * length - 1)

    def signs(u: Array | int) -> Array:
        return (1 - 2 * (np.bitwise_count(columns[:, None] & u) & 1).astype(np.int8)).astype(narrow)

    # Columns that share their low bits are added in turns, in each of which no place is written twice.
    turns, left = [], np.arange(length)
    while len(left):
        at, first = np.unique(columns[left] % (1 << low), return_index=True)
        turns.append((at, left[first]))
        left = np.delete(left, first)
    within = signs(np.arange(1 << block) << low)
    for high in range(0, 1 << count, 1 << low + block):
        terms, sums = within * signs(high), np.zeros((1 << low, 1 << block), narrow)
        for at, chosen in turns:
            sums[at] += terms[chosen]
        for bit in range(low):
            even, odd = sums.reshape(-1, 2, 1 << block + bit).transpose(1, 0, 2)
            even[:], odd[:] = even + odd, even - odd
        counts += np.bincount((length - sums).ravel(), minlength=len(counts))
    return counts[::2].tolist()


def macwilliams(dual_weights: list[int], q: int) -> Iterator[int]:
    """How many codewords have weight 0, 1, …, from the dual's counts, by Krawtchouk's recurrence."""
    n, size = len(dual_weights) - 1, sum(dual_weights)
    present = [(x, count) for x, count in enumerate(dual_weights) if count]
    before, values = [0] * len(present), [1] * len(present)
    for w in range(n + 1):
        yield sum(count * value for (_, count), value in zip(present, values, strict=True)) // size
        following = [
            (((n - w) * (q - 1) + w - q * x) * value - (q - 1) * (n - w + 1) * earlier) // (w + 1)
            for (x, _), value, earlier in zip(present, values, before, strict=True)
        ]
        before, values = values, following


def least_weight(field: Field, rows: Array, count: int) -> int:
    """The least weight of a combination of exactly `count` rows.

    Each combination is met in the middle: a sum of early rows, less a sum of later ones.
    """
    if count == 1:
        return int(np.count_nonzero(rows, axis=1).min())
    early, early_ends = _combinations(field, rows, count // 2, monic=False)
    late, late_ends = _combinations(field, rows[::-1], count - count // 2, monic=True)
    early_packed, late_packed = pack(field, early), pack(field, late)
    return min(
        int(block.min())
        for i in range(len(rows))
        for block in distances(
            early_packed[..., : early_ends[len(rows) - 1 - i]],
            late_packed[..., late_ends[i] : late_ends[i + 1]],
        )
    )


def _span(field: Field, rows: Array) -> Array:
    vectors, scalars = np.zeros((1, rows.shape[1]), np.int64), np.arange(field.order)[:, None, None]
    for row in rows:
        vectors = field.add(vectors, field.mul(scalars, row)).reshape(-1, rows.shape[1])
    return vectors


def _combinations(field: Field, rows: Array, count: int, monic: bool) -> tuple[Array, Array]:
    """Every combination of exactly `count` rows; the first `ends[i]` use only the rows before i.

    With `monic`, the last row used has coefficient 1, which leaves one of each set of multiples.
    """
    sums, ends = np.zeros((1, rows.shape[1]), storage_type(field)), np.ones(len(rows) + 1, np.int64)
    for level in range(1, count + 1):
        scalars = np.arange(1, 2 if monic and level == count else field.order)[:, None]
        sizes = ends[:-1]
        last = np.repeat(np.arange(len(rows)), sizes)
        earlier = np.arange(len(last)) - (np.cumsum(sizes) - sizes)[last]
        multiples = field.mul(rows[:, None], scalars).astype(sums.dtype)
        sums = field.add(sums[earlier, None], multiples[last]).reshape(-1, rows.shape[1])
        ends = np.concatenate([[0], np.cumsum(sizes)]) * len(scalars)
    return sums, ends
