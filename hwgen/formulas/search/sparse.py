"""A local search for sparse solutions of linear equations over GF(p)."""

from __future__ import annotations

from random import Random

import numpy as np

from hwgen.algebra.elimination import Digits
from hwgen.algebra.field import GF, Array

_CHOICES = 32  # a random exchange is one of this many cheapest
_UPHILL = 0.1  # how often it may make the solution worse where it need not


def sparsest(p: int, reduced: Digits, pivots: list[int], costs: Array, steps: int) -> Array:
    """The cheapest solution that `steps` exchanges of a basic column come across.

    `reduced` is the echelon form of a solvable system, whose last column is the right side. A solution
    pays `costs` for each column that it uses. Each step takes the exchange that saves most, or where
    none saves, a random one that costs little.
    """
    random, basis = Random(0), np.array(pivots, np.int64)
    free = np.setdiff1d(np.arange(len(costs)), basis)
    table = np.ascontiguousarray(reduced[:, [*free, -1]], np.uint8 if p == 2 else np.int64)
    best, least = np.zeros(len(costs), np.int64), int(costs.sum()) + 1

    def pick(choices: Array) -> int:
        return int(choices[int(random.random() * len(choices))])  # only random() is stable across Pythons

    for step in range(steps + 1):
        used, price = table[:, -1] != 0, costs[basis]
        if price @ used < least:
            best[:], least = 0, price @ used
            best[basis] = table[:, -1]
        if step == steps or not len(free):
            break
        # A column cancels the rows where it has one same ratio to the solution, and fills the unused ones.
        if p == 2:
            ratios = table[used, :-1]
            saved = _weigh(price[used], ratios)
        else:
            ratios = table[used, :-1] * GF(p).inv(table[used, -1:]) % p
            saved = _commonest(price[used], ratios)
        growth = costs[free] + _weigh(price * ~used, table[:, :-1] if p == 2 else table[:, :-1] != 0) - saved
        if not len(movable := np.flatnonzero(saved)):
            break
        cheapest = movable[np.argsort(growth[movable], kind="stable")[:_CHOICES]]
        column = int(cheapest[0]) if growth[cheapest[0]] < 0 else pick(cheapest)
        idle = np.flatnonzero(~used & (table[:, column] != 0))
        if growth[column] > 0 and len(idle) and random.random() > _UPHILL:
            row = pick(idle)  # the solution stays, but its neighbours change
        else:
            ratio = ratios[:, column]
            row = pick(np.flatnonzero(used)[ratio == np.bincount(ratio, price[used] * (ratio != 0)).argmax()])
        _exchange(p, table, row, column)
        basis[row], free[column] = free[column], basis[row]
    return best


def _weigh(prices: Array, marks: Digits) -> Array:
    """For each column of zeros and ones, the sum of the prices of the rows that it marks."""
    return np.einsum("i,ij->j", prices.astype(np.int32), marks).astype(np.int64)


def _commonest(prices: Array, ratios: Array) -> Array:
    """For each column, the greatest total price of the rows that share a nonzero ratio."""
    order = np.argsort(ratios, axis=0, kind="stable")
    ordered, totals = np.take_along_axis(ratios, order, axis=0), np.cumsum(prices[order], axis=0)
    starts = np.where(np.diff(ordered, axis=0, prepend=0) != 0, totals - prices[order], 0)
    return np.where(ordered != 0, totals - np.maximum.accumulate(starts, axis=0), 0).max(axis=0, initial=0)


def _exchange(p: int, table: Digits, row: int, column: int) -> None:
    """Pivot in place. The column that leaves the basis takes the place of the one that enters."""
    hit, inverse = np.flatnonzero(table[:, column]), pow(int(table[row, column]), -1, p)
    factors, pivot = table[hit, column, None], table[row] * inverse % p
    pivot[column], table[:, column] = inverse, 0
    table[hit] = table[hit] ^ pivot if p == 2 else (table[hit] - factors * pivot) % p
    table[row] = pivot
