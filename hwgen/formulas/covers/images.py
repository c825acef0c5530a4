"""Which of a cover's tests trap which patterns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hwgen.algebra.field import Array
from hwgen.formulas.covers.cover import Guess, InformationSet

_CELLS = 1 << 22  # patterns times images, at a time


class Meetings(NamedTuple):
    """Pairs of a pattern and an image in which few errors lie inside the set, and the guess for those."""

    pattern: Array
    image: Array
    guess: Array
    """As `Images.keys` gives it."""


class Images:
    """Information sets as the unpermuted word sees them. Image `step · len(sets) + j` is set j at a step.

    `places[step, p]` is where position p then lies. A pattern is a row of positions.
    """

    def __init__(self, sets: Sequence[InformationSet], places: Array, heaviest: int = 0) -> None:
        self._sets, self._outside = len(sets), sets[0].checks.shape[1]
        self._heaviest = max([heaviest, *(len(guess) for each in sets for guess in each.guesses)])
        names = np.array(
            [np.where(x.is_inside, np.arange(self._outside), self._outside) for x in sets], np.int16
        )
        self.names = np.ascontiguousarray(names[:, places].transpose(2, 1, 0)).reshape(places.shape[1], -1)
        """(position, image): what the position has become, or else the length if it is outside the set."""
        self.inside = (self.names < self._outside).view(np.uint8)
        self.guesses = np.sort(np.concatenate([self.keys(each.guesses, j) for j, each in enumerate(sets)]))

    def keys(self, guesses: Iterable[Guess], of_set: int = 0) -> Array:
        """A number for each guess of a set."""
        rows = [[*sorted(guess), *[self._outside] * self._heaviest][: self._heaviest] for guess in guesses]
        return self._numbered(np.array(rows, np.int64).reshape(len(rows), self._heaviest)) + of_set

    def guess(self, key: int) -> tuple[int, Guess]:
        """The set and the guess that have this number."""
        digits = key // self._sets // (self._outside + 1) ** np.arange(self._heaviest) % (self._outside + 1)
        return key % self._sets, tuple(position for position in digits.tolist() if position < self._outside)

    def meetings(self, patterns: Array, most: int | Array | None = None) -> Meetings:
        """Those with at most so many errors inside: by default, as many as the heaviest guess has."""
        limits = np.broadcast_to(self._heaviest if most is None else most, len(patterns)).astype(np.uint8)
        size, found = max(_CELLS // self.inside.shape[1], 1), [np.zeros(0, np.int64)]
        for start in range(0, len(patterns), size):
            counts = self.counts(patterns[start : start + size])
            found.append(
                np.flatnonzero(counts <= limits[start : start + size, None]) + start * counts.shape[1]
            )
        pattern, image = np.divmod(np.concatenate(found), self.inside.shape[1])
        names = np.full((len(pattern), max(patterns.shape[1], self._heaviest)), self._outside, np.int16)
        names[:, : patterns.shape[1]] = self.names[patterns[pattern], image[:, None]]
        names.sort(axis=1)
        return Meetings(pattern, image, self._numbered(names[:, : self._heaviest]) + image % self._sets)

    def counts(self, patterns: Array) -> NDArray[np.uint8]:
        """(pattern, image): the errors inside the set."""
        counts = np.zeros((len(patterns), self.inside.shape[1]), np.uint8)
        for positions in patterns.T:
            counts += self.inside[positions]
        return counts

    def hits(self, patterns: Array) -> Meetings:
        """The meetings whose guess is tried."""
        met = self.meetings(patterns)
        is_tried = self.guesses.take(np.searchsorted(self.guesses, met.guess), mode="clip") == met.guess
        return Meetings(*(each[is_tried] for each in met))

    def seldom_trapped(self, patterns: Array, most: int = 0) -> Array:
        """Those that at most so many images trap."""
        size = max(_CELLS // self.inside.shape[1], 1)
        parts = (patterns[start : start + size] for start in range(0, len(patterns), size))
        kept = (part[np.bincount(self.hits(part).pattern, minlength=len(part)) <= most] for part in parts)
        return np.concatenate([patterns[:0], *kept])

    def _numbered(self, names: NDArray[Any]) -> Array:
        return names @ (self._outside + 1) ** np.arange(self._heaviest) * self._sets
