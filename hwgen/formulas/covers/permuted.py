"""Covers under a cyclic code's automorphisms, laid out for a budget of clocks.

F. J. MacWilliams, "Permutation decoding of systematic codes", 1964.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.formulas.covers.cover import Cover, InformationSet
from hwgen.formulas.covers.plans import Plan, possible_plans
from hwgen.formulas.covers.search import proved_set, rarest_patterns, sketched_set

_MOST_SETS = 1024


def sketches(code: Code, clocks: int) -> Iterator[Cover]:
    """Unproved covers to price. Each knows its `search`."""
    possible, best = possible_plans(code, code.t), dict[int, Plan]()
    for plan in possible:  # for each number of sets, the fewest guesses and then the fewest steps
        sets = _views(plan, clocks)
        best[sets] = min(best.get(sets, plan), plan, key=lambda each: each.expected_singles)
    for plan in possible:
        sets = _views(plan, clocks) * ceil_div(plan.n, clocks)
        if sets <= _MOST_SETS and (plan.is_group or plan in best.values()):
            yield replace(
                _steps(plan, clocks), sets=(sketched_set(plan),) * sets, search=partial(_proved, plan, clocks)
            )


def _proved(plan: Plan, clocks: int) -> Cover:
    """The permutations that do not fit in the clocks are applied to the set, and tried side by side."""
    cover, base = _steps(plan, clocks), proved_set(plan)
    moves = [
        _affine(plan, a, b) for a in plan.powers[:: cover.multipliers] for b in range(0, plan.n, cover.shifts)
    ]
    return replace(
        cover, sets=tuple(_before(base, move) for move in moves), rarest=partial(rarest_patterns, plan)
    )


def _views(plan: Plan, clocks: int) -> int:
    """The multipliers that must be tried at once."""
    return ceil_div(plan.count, max(clocks // plan.n, 1))


def _steps(plan: Plan, clocks: int) -> Cover:
    """A cover with no sets yet."""
    multipliers, shifts = (
        ceil_div(plan.count, _views(plan, clocks)),
        ceil_div(plan.n, ceil_div(plan.n, clocks)),
    )
    leap = _affine(plan, plan.multiplier, 1) if multipliers > 1 else None
    repeats = shifts == 1 or (shifts == plan.n and (leap is None or plan.is_group))
    return Cover((), shifts, _affine(plan, 1, int(shifts > 1)), multipliers, leap, repeats)


def _affine(plan: Plan, multiplier: int, shift: int) -> Array:
    return np.append((np.arange(plan.n) - shift) * multiplier % plan.n, np.arange(plan.n, plan.code.n))


def _before(chosen: InformationSet, move: Array) -> InformationSet:
    """The set that does for a word what this one does for the word after `move`."""
    back = np.argsort(move).tolist()
    guesses = tuple(tuple(sorted(back[at] for at in guess)) for guess in chosen.guesses)
    return InformationSet(chosen.checks[:, move], tuple(back[at] for at in chosen.outside), guesses)
