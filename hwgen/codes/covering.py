"""The covering radius of Cauchy and Reed-Solomon codes, after Dür."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from hwgen._errors import InputError
from hwgen.algebra.field import GF
from hwgen.algebra.matrix import matmul
from hwgen.codes.cauchy import CauchyCode
from hwgen.codes.code import Code

_SEARCH_ENTRIES = 1 << 21  # the largest array that the search may build


@dataclass(frozen=True)
class CoveringRadius:
    """The greatest distance from any word to the code lies from `low` to `high`."""

    low: int
    high: int
    reason: str

    def __str__(self) -> str:
        value = f"{self.low}" if self.low == self.high else f"{self.low} or {self.high}"
        return f"{value} ({self.reason})"


def covering_radius(code: Code) -> CoveringRadius:
    """It is d − 1 or d − 2, where d = n − k + 1 whatever the radius decoded to."""
    if not isinstance(code, CauchyCode) and code.family != "rs":
        raise InputError(f"the covering radius is known for cauchy and rs codes only, not for {code.name}")
    q, d = code.field.order, code.n - code.k + 1
    if code.n <= q:
        radius, reason = d - 1, "Dür, Theorem 5"
    elif d <= 4 or d == q + 1:
        radius, reason = d - 1 if d == 2 or (d == 4 and q % 2 == 0) else d - 2, "Dür, Theorem 6"
    elif d == q:
        radius, reason = d - 2 if q % 2 else d - 1, "Dür, Theorem 7"
    elif 2 * d <= q + 6:
        radius, reason = d - 2, "Dür, Proposition 2"
    elif (deep := has_deep_hole(q, code.k)) is not None:
        radius, reason = d - 1 if deep else d - 2, "by exhaustive search; Dür leaves it open"
    else:
        return CoveringRadius(d - 2, d - 1, "Dür, Proposition 1; he leaves open which")
    return CoveringRadius(radius, radius, reason)


@cache
def has_deep_hole(q: int, k: int) -> bool | None:
    """Whether a word lies at d − 1 from the (q + 1, k) Cauchy code, or None if the search grows too large.

    Such a word agrees with no codeword in k + 1 places. Up to codewords and scale it starts with k zeros
    and a one, and each further symbol must avoid what any k earlier ones interpolate to.
    """
    field = GF(q)
    words = np.eye(1, k + 1, k, np.int64)
    for j in range(k + 1, q + 1):
        if max(len(words) * q, j * (k + 1) ** 2) * max(comb(j, k) // q, j) > _SEARCH_ENTRIES:
            return None
        # Lagrange's weights. Location j is the element j; at the last, infinity, each j − z counts as 1.
        subsets = np.array(list(combinations(range(j), k)))
        weights = np.ones_like(subsets)
        for other in subsets.T[..., None]:
            factor = field.div(field.sub(j, other) if j < q else 1, field.sub(subsets, other))
            weights = field.mul(weights, np.where(subsets == other, 1, factor))
        interpolation = np.zeros((len(subsets), j), np.int64)
        np.put_along_axis(interpolation, subsets, weights, axis=1)
        allowed = np.ones((len(words), q), bool)
        np.put_along_axis(allowed, matmul(field, words, interpolation.T), False, axis=1)
        parents, symbols = np.nonzero(allowed)
        if not len(parents):
            return False
        words = np.column_stack([words[parents], symbols])
    return True
