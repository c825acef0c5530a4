"""The window of syndromes that Berlekamp-Massey sees, and the formulas that fill its gaps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from hwgen.algebra.field import Array, multiplicative_order
from hwgen.formulas.find import resolve_form, syndrome_formula
from hwgen.formulas.formula import Formula

if TYPE_CHECKING:
    from hwgen.codes import CyclicCode

_SEARCH_POSITIONS = 1 << 22  # steps tried, times the length: every step up to length 2048 at the least


@dataclass(frozen=True)
class Window:
    """A run of consecutive syndromes with respect to the root of unity beta^step."""

    start: int
    step: int
    length: int
    indices: tuple[int, ...]
    """The run as exponents of beta: (start + i) * step modulo the parent's length."""
    unknown: tuple[int, ...]
    """The least index of each cyclotomic coset that meets the run and is no zero of the code, ascending."""


@dataclass(frozen=True, eq=False)
class Plan:
    """What the model and the hardware both need to decode a cyclic code by Berlekamp-Massey."""

    code: CyclicCode
    window: Window
    form: str
    formulas: Mapping[int, Formula]
    """A formula for each of `window.unknown`."""


def make_plan(code: CyclicCode, form: str = "auto", erasures: bool = False) -> Plan:
    """The best window, with a formula in this form for each unknown syndrome in it."""
    window, form = choose_window(code, erasures), resolve_form(code, form)
    formulas = {index: syndrome_formula(code, index, form) for index in window.unknown}
    return Plan(code, window, form, MappingProxyType(formulas))


@lru_cache(maxsize=64)
def choose_window(code: CyclicCode, erasures: bool = False) -> Window:
    """The run of 2t syndromes, or d - 1 with erasures, that has the fewest unknown cosets.

    Among equals a binary code prefers to start at 1, where S_2j = S_j^2 halves the key equation's
    work, and then any code prefers step 1. BCH and Reed-Solomon codes keep their own run if it serves.
    """
    n, q = code.parent_n, code.field.order
    length = code.d - 1 if erasures else 2 * code.t
    leaders = _coset_leaders(n, q)
    known = np.zeros(n, bool)
    known[list(code.zeros)] = True

    def window(start: int, step: int) -> Window:
        indices = (start + np.arange(length)) * step % n
        unknown = np.unique(leaders[indices[~known[indices]]])
        return Window(start, step, length, tuple(indices.tolist()), tuple(unknown.tolist()))

    natural = window(1 if code.first_root is None else code.first_root, 1)
    if not natural.unknown:
        return natural
    ranked = []
    for step in _promising_steps(leaders, known):
        counts = _unknown_counts(np.where(known, -1, leaders)[np.arange(n) * step % n], length)
        start = 1 % n if counts[1 % n] == counts.min() else int(counts.argmin())
        ranked.append((int(counts[start]), q == 2 and start != 1, step, start))
    _, _, step, start = min(ranked)
    return window(start, step)


def _coset_leaders(n: int, q: int) -> Array:
    leaders = conjugates = np.arange(n)
    for _ in range(multiplicative_order(q, n) - 1):
        conjugates = conjugates * q % n
        leaders = np.minimum(leaders, conjugates)
    return leaders


def _promising_steps(leaders: Array, known: Array) -> list[int]:
    """One unit from each coset, since conjugate steps give conjugate runs.

    Where there are too many, those are kept that most often lead from one zero to another.
    """
    n = len(leaders)
    steps = np.flatnonzero((leaders == np.arange(n)) & (np.gcd(leaders, n) == 1))
    pairs = np.rint(np.fft.irfft(np.abs(np.fft.rfft(known)) ** 2, n))
    best = steps[np.argsort(-pairs[steps], kind="stable")[: max(1, _SEARCH_POSITIONS // n)]]
    return sorted({1, *best.tolist()})


def _unknown_counts(cosets: Array, length: int) -> Array:
    """For each start, how many distinct cosets other than -1 lie in the cyclic run of this length."""
    n = len(cosets)
    run = np.resize(cosets, n + length)
    places = np.flatnonzero(run >= 0)
    places = np.sort(run[places] * len(run) + places) % len(run)  # by coset, then by place
    previous = np.where(np.diff(run[places], prepend=-1) == 0, np.roll(places, 1), -1)
    # A place counts for the starts whose run holds it and no earlier member of its coset.
    first = np.maximum(previous, places - length) + 1
    change = np.bincount(first, minlength=len(run) + 1) - np.bincount(places + 1, minlength=len(run) + 1)
    return np.cumsum(change)[:n]
