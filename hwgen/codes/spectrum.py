"""How many codewords have each weight: exactly where that is within reach, and otherwise by estimate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from math import inf, lgamma, log

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwgen.codes import weights
from hwgen.codes.code import Code
from hwgen.codes.cyclic import CyclicCode

Reals = NDArray[np.float64]

_STEPS = 1 << 26  # machine words compared
_CELLS = 1 << 23
_MACWILLIAMS_BITS = 1 << 25  # in all the counts that follow from the dual's
_COUNT_BITS = 1 << 16  # in one count of a maximum distance separable code


@dataclass(frozen=True)
class Spectrum:
    """`logs[w]` is the natural logarithm of the number of codewords of weight w."""

    logs: Reals
    exact: bool


def spectrum(code: Code, heaviest: int | None = None) -> Spectrum:
    """The weights from 0 to `heaviest`, by default n.

    The estimate is the binomial one: each vector of weight d or more is a codeword with chance q^(k-n).
    """
    size, q = min(code.n, code.n if heaviest is None else heaviest) + 1, code.field.order
    if (counts := _counts(code, size)) is not None:
        return Spectrum(np.array([log(count) if count else -inf for count in islice(counts, size)]), True)
    w = np.arange(size)
    logs = log_choose(code.n, w) + w * log(q - 1) - (code.n - code.k) * log(q)
    if _is_even(code):
        logs += np.where(w % 2, -inf, log(2))
    logs[0], logs[1 : code.d] = 0, -inf
    return Spectrum(logs, False)


def log_choose(n: ArrayLike, k: ArrayLike) -> Reals:
    """The logarithm of the binomial coefficient, which is -inf where k is not from 0 to n."""
    n, k = np.broadcast_arrays(n, k)
    factorials = _log_factorials(int(n.max(initial=0)).bit_length())
    inside = (k >= 0) & (k <= n)
    n, k = n * inside, k * inside
    return np.where(inside, factorials[n] - factorials[k] - factorials[n - k], -inf)


@cache
def _log_factorials(bits: int) -> Reals:
    return np.array([lgamma(i + 1) for i in range(1 << bits)])


def _counts(code: Code, size: int) -> Iterator[int] | None:
    field, n, k, q = code.field, code.n, code.k, code.field.order
    if code.family in ("rs", "cauchy"):
        return _separable(n, k, q) if size * code.symbol_bits <= _COUNT_BITS else None
    rows = min(k, n - k)
    is_small = q**rows * weights.packed_size(field, n) <= _STEPS and q ** (rows - rows // 2) * n <= _CELLS
    is_quick = weights.is_transformed(field, n) and q**rows <= _STEPS and size * n <= _MACWILLIAMS_BITS
    if not (is_small or is_quick):
        return None
    if rows < k:
        return weights.macwilliams(weights.weight_distribution(field, code.check_matrix), q)
    return iter(
        weights.weight_distribution(field, np.hstack([np.eye(k, dtype=np.int64), code.parity_matrix]))
    )


def _separable(n: int, k: int, q: int) -> Iterator[int]:
    """Any w positions of a maximum distance separable code are the support of as many words, `full`."""
    checks, supports, full, term = n - k, 1, 0, q - 1
    for w in range(n + 1):
        yield supports * full if w else 1
        supports = supports * (n - w) // (w + 1)
        if w >= checks:
            full, term = (q - 1) * full + term, -term * w // (w + 1 - checks)


def _is_even(code: Code) -> bool:
    if code.field.order > 2:
        return False
    if isinstance(code, CyclicCode):
        return bool(code.extension) or 0 in code.zeros
    return bool((code.parity_matrix.sum(axis=1) % 2).all())
