"""Which of a cyclic code's automorphisms x -> a·x + b a cover may use, and what it will then take.

Neighbouring shifts of a contiguous information set trap the same patterns, but the images of a random set are
as good as independent. So the guesses that a cover needs can be foreseen, with no search.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, comb, gcd

import numpy as np

from hwgen.algebra.field import Array, multiplicative_order
from hwgen.codes import Code, CyclicCode
from hwgen.formulas.covers.cover import MAX_LENGTH, can_shift, unshortened
from hwgen.formulas.covers.proof import proof_work

MAX_WORK = 2 * 10**10  # patterns that a proof tests: a few minutes
QUICK_WORK = 10**8  # a proof that can do without the multipliers' symmetry
_LEAST_ERRORS = 3  # fewer are trapped by the shifts alone, at little cost
_GREEDY_GAIN = (
    2  # choosing the guesses well traps so many more orbits for each of them; fitted to the QR codes
)


@dataclass(frozen=True)
class Plan:
    """One set on all cyclic shifts under the first `count` powers of `multiplier`, for t errors."""

    code: CyclicCode
    """Unshortened."""
    t: int
    multiplier: int
    count: int

    @property
    def n(self) -> int:
        """The positions that move, which an overall parity bit does not."""
        return self.code.parent_n

    @property
    def powers(self) -> list[int]:
        return [pow(self.multiplier, j, self.n) for j in range(self.count)]

    @property
    def is_group(self) -> bool:
        return pow(self.multiplier, self.count, self.n) == 1

    @property
    def symmetries(self) -> list[int]:
        return self.powers if self.is_group else [1]

    @property
    def permutations(self) -> int:
        return self.n * self.count

    @property
    def work(self) -> int:
        return proof_work(self.n, self.t, len(self.symmetries))

    @property
    def expected_singles(self) -> int:
        """The guesses, besides the empty one, of the cover that the search will find."""
        orbit = self.n * len(self.symmetries)
        return self.singles(orbit * (1 + _GREEDY_GAIN * self.singles(orbit)))

    def singles(self, misses: float) -> int:
        """The single guesses, drawn at random, that are expected to miss so many of all the patterns."""
        patterns, outside = comb(self.n, self.t), self.n - self.code.k
        trapped = patterns * (1 - (misses / patterns) ** (1 / self.permutations))  # in one image
        return max(ceil((trapped - comb(outside, self.t)) / comb(outside, self.t - 1)), 0)

    def places(self, multipliers: list[int]) -> Array:
        """(permutation, position): a·x + b for each of these a, and every b."""
        positions = np.arange(self.n)
        return (np.array(multipliers)[:, None, None] * positions + positions[:, None]).reshape(
            -1, self.n
        ) % self.n


def plans(code: Code, t: int) -> list[Plan]:
    """Each subgroup of the multipliers, and where proofs are quick, any number of them."""
    if not isinstance(code, CyclicCode) or code.field.order > 2 or code.parent_n > MAX_LENGTH:
        return []
    return _plans(code, t) if t >= _LEAST_ERRORS and can_shift(code, t) else []


def possible_plans(code: Code, t: int) -> list[Plan]:
    return [plan for plan in plans(code, t) if plan.work <= MAX_WORK and plan.expected_singles <= plan.code.k]


@lru_cache(maxsize=32)
def _plans(code: CyclicCode, t: int) -> list[Plan]:
    whole, n = unshortened(code), code.parent_n
    # These are the powers of 2, and for a quadratic-residue code all the residues.
    keeping = [a for a in range(1, n) if gcd(a, n) == 1 and all(a * z % n in code.zeros for z in code.zeros)]
    generator = max(keeping, key=lambda a: multiplicative_order(a, n))
    order, is_quick = multiplicative_order(generator, n), proof_work(n, t, 1) <= QUICK_WORK
    return [
        Plan(whole, t, generator if order % count else pow(generator, order // count, n), count)
        for count in range(1, order + 1)
        if is_quick or order % count == 0
    ]
