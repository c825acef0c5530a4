"""The columns of a check matrix, and syndromes, in a form that can be sorted and looked up.

Throughout, a column is a row of an array, so that a batch of syndromes has the same shape.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array, Field

Words = NDArray[np.unsignedinteger]


def packed(field: Field, vectors: Array) -> Words:
    """Each vector's symbols side by side in as few machine words as hold them. XOR adds binary ones."""
    bits, length = (field.order - 1).bit_length(), vectors.shape[1]
    word = np.uint32 if bits * length <= 32 else np.uint64
    per_word = 8 * word().itemsize // bits
    words = np.zeros((len(vectors), ceil_div(length, per_word)), word)
    for at, symbols in enumerate(vectors.T):
        words[:, at // per_word] |= symbols.astype(word) << word(at % per_word * bits)
    return words


def keys(words: Words) -> NDArray[Any]:
    """One sortable value for each packed vector on the last axis."""
    whole = words if words.shape[-1] == 1 else words.view(f"V{words.shape[-1] * words.itemsize}")
    return whole[..., 0]


def directions(field: Field, vectors: Array) -> Array:
    """Each vector scaled so that its first nonzero symbol is 1, which makes all its multiples equal."""
    if field.order == 2:
        return vectors
    return field.div(vectors, np.take_along_axis(vectors, (vectors != 0).argmax(axis=1)[:, None], axis=1))


def modulo(field: Field, vectors: Array, column: Array) -> Array:
    """What is left of each vector once any multiple of a nonzero column counts for nothing."""
    pivot = int((column != 0).argmax())
    return field.sub(vectors, field.mul(vectors[:, pivot, None], field.div(column, int(column[pivot]))))


def places(table: NDArray[Any], wanted: NDArray[Any]) -> Array:
    """Where each wanted key lies in a sorted table, or -1."""
    at = np.searchsorted(table, wanted).clip(max=len(table) - 1)
    return np.where(table[at] == wanted, at, -1)
