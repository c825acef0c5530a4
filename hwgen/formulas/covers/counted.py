"""Covers by the pigeonhole principle, for codes with few message bits and too many patterns to list."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice
from math import comb

import numpy as np

from hwgen.codes import Code
from hwgen.formulas.covers.cover import MAX_GUESSES, Cover, count_patterns, spread_sets

_MAX_SETS = 16


@lru_cache(maxsize=32)
def counted_cover(code: Code) -> Cover | None:
    """Every guess up to some weight in each of several sets, or None if that takes too many.

    A pattern that a set misses has more errors in it than that weight. Of those, all but the positions that
    earlier sets share are new. The cover is complete once these add up to more than t.
    """
    k, count = code.k, min(code.n // code.k + 1, code.t + 1, _MAX_SETS)
    if count * count_patterns(k, code.t // count - 1) > MAX_GUESSES:
        return None
    sets = list(islice(spread_sets(code), count))
    inside = np.array([each.is_inside for each in sets])
    shared = [int((inside[at] & inside[:at].any(axis=0)).sum()) for at in range(count)]
    forced = [0] * count  # the new errors in a pattern that the set misses

    def guesses_added(at: int) -> int:
        return comb(k, shared[at] + forced[at]) if forced[at] else count_patterns(k, shared[at])

    total = 0
    while sum(forced) <= code.t and max(x and x + y for x, y in zip(forced, shared, strict=True)) <= k:
        at = min(range(count), key=guesses_added)
        total, forced[at] = total + guesses_added(at), forced[at] + 1
        if total > MAX_GUESSES:
            return None
    used = (
        replace(each, guesses=tuple(x for w in range(old + new) for x in combinations(each.inside, w)))
        for each, old, new in zip(sets, shared, forced, strict=True)
        if new
    )
    return Cover(tuple(used), 1, np.arange(code.n))
