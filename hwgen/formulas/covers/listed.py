"""Covers of a short code, chosen from a list of all its correctable patterns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from math import comb

import numpy as np

from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.formulas.covers.cover import (
    MAX_GUESSES,
    Cover,
    Guess,
    can_shift,
    count_patterns,
    message_set,
    spread_sets,
    unshortened,
)
from hwgen.formulas.covers.hitting import CHEAP, hitting_set

MAX_PATTERNS = 2_000_000
_MAX_SETS = 4
_SHIFT_COUNTS = 3


def listed_covers(code: Code, clocks: int) -> Iterator[Cover | None]:
    """Those worth pricing for so many clocks. None stands for one that takes too many guesses."""
    patterns = count_patterns(code.n, code.t)
    if clocks > 1 and code.t and isinstance(code, CyclicCode) and _can_list_shifts(code):
        whole_turn, rows = clocks >= code.parent_n, count_patterns(code.parent_n, code.t)
        most = code.parent_n if whole_turn else min(clocks, 2 * MAX_PATTERNS // rows)
        # Fewer shifts may spread more evenly, and so need fewer guesses.
        tries = 1 if whole_turn else min(max(CHEAP // (rows * most), 1), _SHIFT_COUNTS)
        for shifts in range(most, 1, -1)[:tries]:
            yield _shifting(code, shifts)
        if whole_turn and patterns > CHEAP // _MAX_SETS:
            return
    for sets in range(1, 1 + min(code.t + 1, _MAX_SETS, max(2, CHEAP // patterns))):
        if sets > 1 or comb(code.k, code.t) <= MAX_GUESSES:
            yield _unshifted(code, sets)


def _can_list_shifts(code: CyclicCode) -> bool:
    return can_shift(code, code.t) and count_patterns(code.parent_n, code.t) <= MAX_PATTERNS


@lru_cache(maxsize=32)
def _unshifted(code: Code, count: int) -> Cover | None:
    sets = list(islice(spread_sets(code), count))
    names = [np.where(each.is_inside, np.arange(code.n), code.n) for each in sets]
    if (guesses := _choose(_patterns(code.n, code.t), np.array(names)[:, None], code.n)) is None:
        return None
    used = tuple(replace(each, guesses=own) for each, own in zip(sets, guesses, strict=True) if own)
    return Cover(used, 1, np.arange(code.n))


@lru_cache(maxsize=32)
def _shifting(code: CyclicCode, shifts: int) -> Cover | None:
    """Kasami's covering patterns, for shifts spread evenly round the word. Overall parity stays put."""
    n, whole = code.parent_n, unshortened(code)
    stride = (2 * n + shifts - 1) // (2 * shifts)
    patterns = _necklaces(n, code.t) if shifts == n else _patterns(n, code.t)
    moved = (np.arange(n) - stride * np.arange(shifts)[:, None]) % n
    if (guesses := _choose(patterns, np.where(moved < whole.k, moved, n)[None], n)) is None:
        return None
    only, turn = replace(message_set(whole), guesses=guesses[0]), np.append(moved[1], np.arange(n, whole.n))
    return Cover((only,), shifts, turn, repeats=shifts == n)


def _patterns(n: int, t: int) -> Array:
    """Every set of at most t positions below n, as ascending rows padded with n."""
    rows: np.ndarray = np.zeros((1, 0), np.int16)
    last = np.array([-1])
    for _ in range(t):
        choices = np.maximum(n - last, 1)
        last = n + 1 + np.arange(choices.sum()) - np.repeat(np.cumsum(choices), choices)
        rows = np.column_stack([np.repeat(rows, choices, axis=0), last.astype(np.int16)])
    return rows


def _necklaces(n: int, t: int) -> Array:
    """A cyclic shift of every pattern but zero: the one that starts just after its longest gap."""
    rows = np.pad(_patterns(n - 1, t - 1) + 1, ((0, 0), (1, 0)))
    gaps = np.diff(rows, axis=1, append=n)
    closing = n - np.where(rows < n, rows, 0).max(axis=1)
    return rows[closing == gaps.max(axis=1)]


def _choose(patterns: Array, names: Array, n: int) -> list[tuple[Guess, ...]] | None:
    """For each set, guesses such that every pattern is trapped, or None if it takes too many.

    `names[set, shift, p]` is what position p has become, or n if that is outside. A pattern has a
    *chance* in each set and shift, which is the one guess that traps it there.
    """
    sets, t = len(names), patterns.shape[1]
    names = np.pad(names, ((0, 0), (0, 0), (0, 1)), constant_values=n).astype(np.int16)
    places = (n + 1) ** np.arange(t)
    keys = [
        np.sort(shift[patterns], axis=1) @ places * sets + number
        for number in range(sets)
        for shift in names[number]
    ]
    # The zero word needs the empty guess, which traps so many others that they are best dropped now.
    empty, chances = n * int(places.sum()) * sets, np.column_stack(keys)
    chances = chances[(chances != empty).all(axis=1)]
    candidates, numbers = np.unique(chances, return_inverse=True)
    if (picked := hitting_set(numbers.reshape(chances.shape), len(candidates))) is None:
        return None
    assert np.isin(chances, candidates[picked]).any(axis=1).all(), "a correctable pattern is not trapped"
    guesses: list[list[Guess]] = [[] for _ in names]
    for key in [empty, *candidates[picked].tolist()]:
        guesses[key % sets].append(tuple(p for p in (key // sets // places % (n + 1)).tolist() if p < n))
    return [tuple(sorted(own, key=lambda guess: (len(guess), guess))) for own in guesses]
