"""What a cover is.

For an *information set*, take the check matrix that is the identity outside it. Guess the errors inside
the set and subtract their columns, and the syndrome shows the errors outside as they are: the guess was
right if the two weigh at most t together. A *cover* is a choice of information sets and guesses that holds
the right guess for every correctable pattern, or for one of its images under the code's automorphisms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, islice
from math import comb

import numpy as np
from numpy.typing import NDArray

from hwgen.algebra.field import Array
from hwgen.algebra.matrix import row_reduce
from hwgen.codes import Code, CyclicCode

MAX_LENGTH = 1024
MAX_GUESSES = 2048

Guess = tuple[int, ...]
"""The positions of the errors inside an information set."""


@dataclass(frozen=True, eq=False)
class InformationSet:
    checks: Array
    outside: tuple[int, ...]
    """The position of each row's unit column."""
    guesses: tuple[Guess, ...] = ()

    @classmethod
    def last_in(cls, code: Code, order: Array) -> InformationSet:
        """The set that leaves out the earliest independent positions of `order`."""
        reduced, pivots = row_reduce(code.field, code.check_matrix[:, order])
        return cls(reduced[:, np.argsort(order)], tuple(order[pivots].tolist()))

    @property
    def is_inside(self) -> NDArray[np.bool_]:
        return ~np.isin(np.arange(self.checks.shape[1]), self.outside)

    @property
    def inside(self) -> list[int]:
        return [int(position) for position in np.flatnonzero(self.is_inside)]


@dataclass(frozen=True, eq=False)
class Cover:
    """Information sets to try on `steps` permutations of a word.

    A step moves position p to `turn[p]`, which is a cyclic shift. Where there are several `multipliers`,
    every `shifts`-th step moves it to `leap[p]` instead, which also multiplies it by a constant modulo n.
    The positions of a cover that shifts are those of the unshortened code.
    """

    sets: tuple[InformationSet, ...]
    shifts: int
    turn: Array
    multipliers: int = 1
    leap: Array | None = None
    repeats: bool = True
    """Going on for as many steps again tries the same permutations, so the guesses can take turns."""
    search: Callable[[], Cover] | None = None
    """If this is only a sketch to be priced: finds and proves a cover of about its size."""
    rarest: Callable[[], Array] | None = None
    """Lists patterns that only one test traps, where those are too few to be met by chance."""

    @property
    def steps(self) -> int:
        return self.shifts * self.multipliers

    def walk(self, places: Array) -> Iterator[Array]:
        """Where these positions lie at each step, without end."""
        for step in count(1):
            yield places
            places = (self.turn if self.leap is None or step % self.shifts else self.leap)[places]

    def moved(self, places: Array, steps: int) -> Array:
        return next(islice(self.walk(places), steps, None))


def count_patterns(n: int, t: int) -> int:
    return sum(comb(n, weight) for weight in range(t + 1))


def unshortened(code: CyclicCode) -> CyclicCode:
    """The code in which a shifted word lies."""
    whole = code.parent.extended(1) if code.extension else code.parent
    assert isinstance(whole, CyclicCode)
    return whole


def can_shift(code: CyclicCode, t: int) -> bool:
    """The unshortened code must tell the same patterns apart, and not be much longer."""
    return code.body == code.parent_n or (code.parent_n <= 2 * code.n and code.parent_t >= t)


def message_set(code: Code) -> InformationSet:
    """The first k positions. For a cyclic code, its syndrome is the remainder by the generator."""
    return InformationSet.last_in(code, np.roll(np.arange(code.n), -code.k))


def spread_sets(code: Code) -> Iterator[InformationSet]:
    """The message's information set, and then, without end, sets that overlap the earlier ones least."""
    times_inside = np.zeros(code.n, np.int64)
    order = np.array(code.parity_positions + code.information_positions)
    while True:
        yield (chosen := InformationSet.last_in(code, order))
        times_inside += chosen.is_inside
        order = np.argsort(-times_inside, kind="stable")
