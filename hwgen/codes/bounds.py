"""Bounds on the minimum distance: the records that hold them, and those that need no search."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass, replace
from math import gcd, isqrt

import numpy as np

from hwgen.algebra.field import cyclotomic_coset, prime_factors

_SCAN_STEPS = 1 << 26


@dataclass(frozen=True)
class Bound:
    """The distance is at least `least`, and congruent to `residue` modulo `period`."""

    least: int
    source: str
    period: int = 1
    residue: int = 0

    def raised_to(self, weight: int) -> int:
        """The least distance that is possible once every lighter word is ruled out."""
        weight = max(weight, self.least)
        return weight + (self.residue - weight) % self.period


@dataclass(frozen=True)
class Distance:
    """The true minimum distance lies from `low` to `high`; `source` says what proves `low`."""

    low: int
    high: int
    source: str

    @classmethod
    def separable(cls, n: int, k: int) -> Distance:
        return cls(n - k + 1, n - k + 1, "maximum distance separable")

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def with_parity(self) -> Distance:
        """The distance once a binary code has gained an overall parity bit."""
        return replace(self, low=self.low + self.low % 2, high=self.high + self.high % 2)

    def __str__(self) -> str:
        if self.exact:
            return f"exactly {self.low} ({self.source})"
        return f"at least {self.low} ({self.source}) and at most {self.high}; the exact value is out of reach"


def run_through(zeros: Set[int], member: int, n: int) -> int:
    """The length of the run of consecutive zeros that `member` lies in."""
    above = next(i for i in range(n) if (member + i) % n not in zeros)
    below = next(i for i in range(n) if (member - i) % n not in zeros)
    return above + below - 1


def bch_bound(zeros: Set[int], n: int, q: int) -> int:
    """One more than the longest run of zeros, over every primitive n-th root of unity."""
    nonzero = np.ones(n, bool)
    nonzero[list(zeros)] = False
    exponents, best, budget = np.arange(n), 1, _SCAN_STEPS // n
    seen: set[int] = set()
    for step in range(1, n // 2 + 1):
        if gcd(step, n) == 1 and step not in seen and n - step not in seen and budget:
            seen.update(cyclotomic_coset(step, n, q))  # conjugate and opposite steps give the same runs
            stops = np.flatnonzero(nonzero[exponents * step % n])
            best, budget = max(best, int(np.diff(stops, append=stops[0] + n).max())), budget - 1
    return best


def quadratic_residues(n: int) -> frozenset[int]:
    return frozenset(i * i % n for i in range(1, n))


def cyclic_bound(zeros: Set[int], n: int, q: int) -> Bound:
    """The best of the BCH and square-root bounds, with what is known of the distance's parity."""
    least, source = bch_bound(zeros, n, q), "the BCH bound"
    residues = quadratic_residues(n)
    if n == 2 or prime_factors(n) != [n] or zeros not in (residues, set(range(1, n)) - residues):
        return Bound(least, source, period=2 if q == 2 and 0 in zeros else 1)
    root = isqrt(n - 1) + 1
    if n % 4 == 3 and root * root - root + 1 < n:
        root += 1
    if root > least:
        least, source = root, "the square-root bound"
    # A binary quadratic-residue code has odd distance, and 3 modulo 4 if its extension is doubly even.
    period = 1 if q > 2 else 4 if n % 8 == 7 else 2
    return Bound(least, source, period, period - 1)


def packing_bound(n: int, k: int, q: int) -> int:
    """The greatest distance that the sphere-packing and Singleton bounds allow."""
    cosets, volume, shell, radius = q ** (n - k), 1, 1, 0
    while volume <= cosets:
        shell = shell * (n - radius) * (q - 1) // (radius + 1)
        volume, radius = volume + shell, radius + 1
    return min(2 * radius, n - k + 1)
