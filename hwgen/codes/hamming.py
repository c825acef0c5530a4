"""Hamming and SEC-DED codes for memories."""

from __future__ import annotations

from dataclasses import replace
from itertools import count, islice

import numpy as np

from hwgen.algebra.field import GF
from hwgen.codes.linear import LinearCode, from_check_matrix


def hamming(*, k: int) -> LinearCode:
    return _code("hamming", k, next(r for r in count(2) if 2**r > k + r), range(2, 14))


def secded(*, k: int) -> LinearCode:
    return _code("secded", k, next(r for r in count(2) if 2 ** (r - 1) >= k + r), range(3, 14, 2))


def _code(family: str, k: int, r: int, weights: range) -> LinearCode:
    columns = [
        *islice((x for w in weights for x in range(2**r) if x.bit_count() == w), k),
        *(1 << np.arange(r)),
    ]
    return replace(from_check_matrix(GF(2), np.array(columns) >> np.arange(r)[:, None] & 1), family=family)
