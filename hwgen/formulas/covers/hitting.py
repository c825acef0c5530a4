"""A small hitting set: the fewest guesses of which each error pattern has one."""

from __future__ import annotations

import numpy as np

from hwgen.algebra.field import Array
from hwgen.formulas.covers.cover import MAX_GUESSES

CHEAP = 200_000  # entries that take a small part of a second
_ATTEMPTS = 12


def hitting_set(rows: Array, size: int) -> list[int] | None:
    """Few numbers below `size` such that each row holds one.

    The greedy choice is repeated with more weight on the rows that it served last. All is in
    integers, so the result is the same on every machine.
    """
    rows = np.sort(rows, axis=1)
    rows[:, 1:][rows[:, 1:] == rows[:, :-1]] = size  # a repeat must not count twice
    order = np.argsort(rows, axis=None, kind="stable")
    bounds, holders = np.searchsorted(rows.ravel()[order], np.arange(size + 1)), order // rows.shape[1]
    weights, best = np.ones(len(rows), np.int64), None
    for _ in range(min(_ATTEMPTS, 1 + _ATTEMPTS * CHEAP // max(rows.size, 1))):
        gains, served = np.zeros(size + 1, np.int64), np.zeros(len(rows), np.int64)
        np.add.at(gains, rows.ravel(), np.repeat(weights, rows.shape[1]))
        picked: dict[int, Array] = {}
        waiting, hard = len(rows), []
        while waiting:
            if len(picked) == MAX_GUESSES:
                return best
            number = int(gains[:size].argmax())
            own = picked[number] = holders[bounds[number] : bounds[number + 1]]
            hard.append(new := own[served[own] == 0])
            np.subtract.at(gains, rows[new].ravel(), np.repeat(weights[new], rows.shape[1]))
            served[own] += 1
            waiting -= len(new)
        for number, own in reversed(list(picked.items())):
            if served[own].min() > 1:
                served[own] -= 1
                del picked[number]
        if best is None or len(picked) < len(best):
            best = list(picked)
        for new in hard:
            weights[new] += 1 + len(rows) // (len(new) * len(hard))
    return best
