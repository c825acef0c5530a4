"""The seeded search for an information set and its guesses, which ends in a proof that they miss nothing."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from math import comb
from random import Random
from typing import Any

import numpy as np

from hwgen._advice import PastLimit
from hwgen._integers import ceil_div
from hwgen._progress import Throttle
from hwgen.algebra.field import Array
from hwgen.codes import CyclicCode
from hwgen.formulas import store
from hwgen.formulas.covers.cover import MAX_GUESSES, Guess, InformationSet
from hwgen.formulas.covers.hitting import hitting_set
from hwgen.formulas.covers.images import Images
from hwgen.formulas.covers.plans import QUICK_WORK, Plan
from hwgen.formulas.covers.proof import missed

log = logging.getLogger(__name__)

_SEARCH_WORK = 10**9  # more sets are drawn while their proofs come to no more than this
_MOST_DRAWS = 12
_SURE_DRAWS = 3  # that are made, whatever their work, before the search gives up
_LISTED = 5000  # missed patterns from which the last guesses are chosen
_MOST_LISTED = 100 * _LISTED
_HEAVIEST = 3  # of a guess for a pattern that has no lighter one


def sketched_set(plan: Plan) -> InformationSet:
    """One of the size that the search is expected to find. It is not proved, and only fit to be priced."""
    return _with_singles(_drawn(plan.code, 0), plan.expected_singles)


@lru_cache(maxsize=32)
def proved_set(plan: Plan) -> InformationSet:
    """A set whose guesses trap every pattern of up to t errors in one of the plan's permutations."""
    draw, guesses = _stored("cover", plan, _best_draw)
    return replace(_drawn(plan.code, draw), guesses=tuple(map(tuple, guesses)))


def rarest_patterns(plan: Plan) -> Array:
    """For each guess that has one, all the images of a pattern that it alone traps, and only once."""
    witnesses = np.array(_stored("rarest", plan, _witnesses), np.int64).reshape(-1, plan.t)
    return plan.places(plan.symmetries)[:, witnesses].reshape(-1, plan.t)


def _stored(what: str, plan: Plan, find: Callable[[Plan], Any]) -> Any:
    key = [what, plan.n, plan.code.generator.tolist(), plan.t, plan.multiplier, plan.count]
    if (known := store.read(key)) is None:
        store.write(key, known := find(plan))
    return known


def _best_draw(plan: Plan) -> tuple[int, tuple[Guess, ...]]:
    draws, found = min(max(_SEARCH_WORK // plan.work, 1), _MOST_DRAWS), []
    if plan.work > QUICK_WORK:
        log.info(
            "searching for a cover of %d errors by %s permutations; a proof tests about %s million patterns",
            *(plan.t, f"{plan.permutations:,}", f"{plan.work // 10**6:,}"),
        )
    for draw in range(max(draws, _SURE_DRAWS)):
        if guesses := _complete(plan, _drawn(plan.code, draw)):
            found.append((len(guesses), draw, guesses))
        if found and (draw + 1 >= draws or min(found)[0] == 1):
            return min(found)[1:]
    raise PastLimit(
        f"no cover of {plan.t} errors was found by {plan.permutations:,} permutations of length {plan.n}",
        f"pass --correct {plan.t - 1}",
    )


def _complete(plan: Plan, chosen: InformationSet) -> tuple[Guess, ...] | None:
    """Guesses with which the set traps every pattern: some at random, and more for all that those miss."""
    chosen = _with_singles(chosen, plan.singles(_LISTED * max(comb(plan.n, plan.t) / plan.work, 1)))
    listed, count, places = [], 0, plan.places(plan.powers)
    for batch in _missed(plan, Images([chosen], places), 0, "proving the cover"):
        listed.append(batch)
        if (count := count + len(batch)) > _MOST_LISTED:
            return None
    if not count:
        return chosen.guesses
    if (
        more := _guesses_for(Images([chosen], places, _HEAVIEST), patterns := np.concatenate(listed))
    ) is None:
        return None
    # Lighter patterns lie within heavier ones, and are trapped by the subsets of their guesses.
    subsets = {each for guess in more for size in range(len(guess)) for each in combinations(guess, size + 1)}
    guesses = tuple(sorted({*chosen.guesses, *subsets}, key=lambda guess: (len(guess), guess)))
    left = Images([replace(chosen, guesses=guesses)], places).seldom_trapped(patterns)
    assert not len(left), "a correctable pattern is not trapped"
    return guesses if len(guesses) <= MAX_GUESSES else None


def _guesses_for(images: Images, patterns: Array) -> list[Guess] | None:
    """Few guesses that trap all of the patterns. Each pattern is offered its lightest ones."""
    parts = np.array_split(patterns, ceil_div(len(patterns), _LISTED))
    lightest = np.concatenate([images.counts(part).min(axis=1) for part in parts])
    if lightest.max() > _HEAVIEST:
        return None
    met = images.meetings(patterns, lightest)
    keys, numbers = np.unique(met.guess, return_inverse=True)
    firsts = np.searchsorted(met.pattern, np.arange(len(patterns) + 1))
    chances = np.minimum(firsts[:-1, None] + np.arange(np.diff(firsts).max()), firsts[1:, None] - 1)
    picked = hitting_set(np.unique(np.sort(numbers[chances], axis=1), axis=0), len(keys))
    return None if picked is None else [images.guess(key)[1] for key in keys[picked].tolist()]


def _witnesses(plan: Plan) -> list[list[int]]:
    images, found = Images([proved_set(plan)], plan.places(plan.powers)), dict[int, list[int]]()
    for patterns in _missed(plan, images, 1, "finding the rarest errors"):
        hits = images.hits(patterns)
        assert len(hits.pattern) == len(patterns), "a correctable pattern is not trapped"
        found |= dict(zip(hits.guess.tolist(), patterns.tolist(), strict=True))
        if len(found) == len(images.guesses):
            break
    return list(found.values())


def _missed(plan: Plan, images: Images, most: int, doing: str) -> Iterator[Array]:
    throttle = Throttle()
    for share, patterns in missed(images, plan.t, plan.symmetries, most):
        if throttle.due():
            log.info("%s: %d%% done", doing, 100 * share)
        yield patterns


def _with_singles(chosen: InformationSet, count: int) -> InformationSet:
    singles = sorted(_shuffled(chosen.inside, 0)[:count])
    return replace(chosen, guesses=((), *((position,) for position in singles)))


@lru_cache(maxsize=64)
def _drawn(code: CyclicCode, seed: int) -> InformationSet:
    """A random information set. An overall parity bit lies outside it, so it serves with or without."""
    order = [*range(code.parent_n, code.n), *_shuffled(list(range(code.parent_n)), seed)]
    return InformationSet.last_in(code, np.array(order))


def _shuffled(items: list[int], seed: int) -> list[int]:
    random = Random(seed).random  # the one method whose values Python promises to keep
    return sorted(items, key=lambda _: random())
