"""A local search for sparse solutions of linear equations over GF(p)."""

from __future__ import annotations

from random import Random

import numpy as np

from hwgen.algebra.elimination import Digits
from hwgen.algebra.field import GF, Array


def sparsest(p: int, reduced: Digits, pivots: list[int], steps: int) -> Array:
    """The solution with the fewest nonzero entries that `steps` exchanges of a basic column come across.

    `reduced` is the echelon form of a solvable system, whose last column is the right side. Each step
    takes the exchange that saves most. Where none saves, it takes a random one that costs little.
    """
    field, random, basis = GF(p), Random(0), np.array(pivots, np.int64)
    table = reduced.astype(np.uint8 if p == 2 else np.int64)
    best, fewest = np.zeros(table.shape[1] - 1, np.int64), len(table) + 1

    def pick(choices: Array) -> int:
        return int(choices[int(random.random() * len(choices))])

    for step in range(steps + 1):
        used = table[:, -1] != 0
        if used.sum() < fewest:
            best[:], fewest = 0, used.sum()
            best[basis] = table[:, -1]
        if step == steps or fewest <= 1:
            break
        # A column cancels the rows where it has one same ratio to the solution, and fills the unused ones.
        if p == 2:
            ratios = table[used, :-1]
            cancelled = ratios.sum(axis=0, dtype=np.int32)
        else:
            ratios = table[used, :-1] * field.inv(table[used, -1:]) % p
            cancelled = _longest_runs(ratios)
        growth = 1 + (table[~used, :-1] != 0).sum(axis=0, dtype=np.int32) - cancelled
        growth[basis] = len(table) + 1
        movable = np.flatnonzero((cancelled > 0) & (growth <= len(table)))
        if not len(movable):
            break
        if growth.min() < 0:
            column = int(growth.argmin())
        else:
            column = pick(movable[np.argsort(growth[movable], kind="stable")[:_CHOICES]])
        idle = np.flatnonzero(~used & (table[:, column] != 0))
        if growth[column] > 0 and len(idle) and random.random() > _UPHILL:
            row = pick(idle)  # the solution stays, but its neighbours change
        else:
            values, counts = np.unique(ratios[ratios[:, column] != 0, column], return_counts=True)
            row = pick(np.flatnonzero(used)[ratios[:, column] == values[counts.argmax()]])
        hit = np.flatnonzero(table[:, column])
        pivot = table[row] * pow(int(table[row, column]), -1, p) % p
        table[hit] = table[hit] ^ pivot if p == 2 else (table[hit] - table[hit, column, None] * pivot) % p
        table[row], basis[row] = pivot, column
    return best


_CHOICES = 32
_UPHILL = 0.1


def _longest_runs(ratios: Array) -> Array:
    """How often the commonest nonzero value of each column occurs."""
    ordered, rows = np.sort(ratios, axis=0), np.arange(len(ratios))[:, None]
    starts = np.maximum.accumulate(np.where(np.diff(ordered, axis=0, prepend=0) != 0, rows, 0), axis=0)
    return np.where(ordered != 0, rows - starts + 1, 0).max(axis=0)
