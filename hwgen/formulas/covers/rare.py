"""Error patterns that need one particular part of a cover. Random ones are trapped early."""

from __future__ import annotations

from itertools import islice
from math import comb
from random import Random

import numpy as np

from hwgen.algebra.field import Array
from hwgen.formulas.covers.cover import Cover
from hwgen.formulas.covers.images import Images

_SAMPLE_CELLS, _MOST_SAMPLED = 1 << 22, 50_000  # random patterns times images, and the patterns
_MOST_GUESSES = 40
_COMMON = 50  # a guess that one random pattern in so many needs is tried well enough by those


def rare_errors(cover: Cover, t: int, places: Array) -> dict[str, list[int]]:
    """The pattern that is trapped latest, and for the rarest guesses one that no other traps, by their kinds.

    `places` is where each position of the word lies, at the first step, among those of the cover.
    """
    if t < 2:
        return {}
    images = Images(cover.sets, np.array(list(islice(cover.walk(places), cover.steps))))
    count = min(_SAMPLE_CELLS // images.inside.shape[1], _MOST_SAMPLED, 2 * comb(len(places), t))
    in_word = np.full(len(cover.turn), -1)
    in_word[places] = np.arange(len(places))
    known = in_word[cover.rarest()] if cover.rarest else np.zeros((0, t), np.int64)
    patterns = np.vstack([sampled := _sample(len(places), t, count), known[known.min(axis=1) >= 0]])

    hits = images.hits(patterns)
    firsts = np.searchsorted(hits.pattern, np.arange(len(patterns)))
    assert len(np.unique(hits.pattern)) == len(patterns), "a correctable pattern is not trapped"
    steps, guesses = hits.image[firsts] // len(cover.sets), hits.guess[firsts]
    is_sole = np.minimum.reduceat(hits.guess, firsts) == np.maximum.reduceat(hits.guess, firsts)
    latest = np.argsort(-steps, kind="stable")
    rare = (
        {f"first trapped at step {steps[latest[0]] + 1} of {cover.steps}": latest[0]}
        if cover.steps > 1
        else {}
    )

    keys, at = np.unique(guesses[sole := latest[is_sole[latest]]], return_index=True)
    shares = np.bincount(np.searchsorted(keys, guesses[sole[sole < len(sampled)]]), minlength=len(keys))
    for each in np.argsort(shares, kind="stable")[:_MOST_GUESSES]:
        if shares[each] * _COMMON <= len(sampled):
            of_set, guess = images.guess(int(keys[each]))
            name = f"the guess {','.join(map(str, guess))}" if guess else "the empty guess"
            rare[f"trapped only by {name}" + f" of set {of_set}" * (len(cover.sets) > 1)] = sole[at[each]]
    return {kind: sorted(patterns[row].tolist()) for kind, row in rare.items()}


def _sample(n: int, t: int, count: int) -> Array:
    """Random patterns of weight t, the same on every machine."""
    draws = np.frombuffer(Random(0).randbytes(2 * count * t), "<u2").reshape(t, count).astype(np.int64)
    patterns = np.zeros((count, 0), np.int64)
    for taken, draw in enumerate(draws):
        position = draw % (n - taken)
        for earlier in patterns.T:  # count only the positions that are free
            position += position >= earlier
        patterns = np.sort(np.column_stack([patterns, position]), axis=1)
    return patterns
