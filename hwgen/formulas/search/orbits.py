"""The correctable error patterns, up to the symmetries that every formula respects.

Shifting a pattern multiplies S_i by beta^i, and scaling it by a symbol c multiplies S_i by c. The
Frobenius map, which raises each locator and each error value to the power p, raises S_i to the
power p. So a homogeneous formula with coefficients in GF(p) that is right on one pattern is right
on its whole orbit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from math import gcd
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz_poly

from hwgen._advice import PastLimit
from hwgen._plural import spell_count
from hwgen.algebra.field import Array, Field, multiplicative_order, prime_power
from hwgen.codes.bounds import run_through
from hwgen.formulas.covers import is_coverable

if TYPE_CHECKING:
    from hwgen.codes import CyclicCode

MAX_ORBITS = 2500


@dataclass(frozen=True, eq=False)
class Orbits:
    """One pattern from each orbit of weight 0 to t, lightest first. Row 0 is the empty pattern."""

    field: Field
    positions: Array
    """(orbits, t): the degree of each error."""
    values: Array
    """(orbits, t): each error's value in the locator field, and 0 beyond the pattern's weight."""
    roots: Array
    """The powers of beta."""
    multiples: Array
    """How many patterns the shifts and scalings of each one give."""
    conjugates: Array
    """How many such classes the Frobenius map joins into the orbit."""

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def weights(self) -> Array:
        return np.count_nonzero(self.values, axis=1)

    def syndrome(self, index: int) -> Array:
        """S_index of each pattern."""
        locators = self.roots[self.positions * index % len(self.roots)]
        return self.field.sum(self.field.mul(self.values, locators))

    def locator(self) -> Array:
        """(orbits, t + 1): the product of (1 - locator * x) over each pattern's errors, lowest first."""
        sigma = np.zeros((len(self), self.positions.shape[1] + 1), np.int64)
        sigma[:, 0] = 1
        for locators in np.where(self.values != 0, self.roots[self.positions], 0).T:
            sigma[:, 1:] = self.field.sub(sigma[:, 1:], self.field.mul(sigma[:, :-1], locators[:, None]))
        return sigma


def check_reach(code: CyclicCode) -> None:
    """Raise LimitError unless the correctable patterns of `code` can be listed."""
    if code.t > code.parent_t:
        raise PastLimit(
            f"{code.name} corrects {code.t} errors, but formulas work on the cyclic code of length "
            f"{code.parent_n} that it comes from, which corrects {code.parent_t}",
            f"pass --correct {code.parent_t}",
            *["build it with --arch trap"] * is_coverable(code),
        )
    n, q = code.parent_n, code.field.order
    if (count := count_orbits(n, q, code.t)) > MAX_ORBITS:
        size = spell_count(count)
        within = next(t for t in range(code.t) if count_orbits(n, q, t + 1) > MAX_ORBITS)
        if code.first_root is None:
            other = "choose a BCH or Reed-Solomon code, which needs no formula"
        elif (designed := run_through(code.zeros, code.first_root, n) // 2) < code.t:
            other = f"decode by ifbma with --correct {designed}, where with no --form it needs no formula"
        else:
            other = "decode by ifbma with no --form, which needs no formula for this code"
        raise PastLimit(
            f"the patterns of up to {code.t} errors in {code.name} fall into {size} orbits, and the "
            f"limit for finding a formula is {MAX_ORBITS:,}",
            f"pass --correct {within}",
            other,
        )


@cache
def count_orbits(n: int, q: int, t: int) -> int:
    """The number of orbits of the patterns of weight 1 to t and length n over GF(q), by Burnside's lemma.

    Past 10^100 only the leading digits are right, since the few patterns with a symmetry are ignored.
    """
    p, s = prime_power(q)
    degree, fixed = s * multiplicative_order(q, n), 0
    patterns = accumulate(range(t), lambda count, w: count * (n - w) * (q - 1) // (w + 1), initial=1)
    if (least := sum(patterns) // (degree * n * (q - 1))) > 10**100:
        return least
    for power in (p**k for k in range(degree)):
        for shift, shifts in _offset_classes(power, n):
            cycles = _cycles(power, shift, n, t)
            for scale, scales in _offset_classes(power, q - 1):
                # A fixed pattern is a union of cycles, each with a value that the trip round it restores.
                by_weight = fmpz_poly([1])
                for length, count in cycles.items():
                    choice = fmpz_poly([1] + [0] * (length - 1) + [_fixed(power, scale, q - 1, length)])
                    by_weight = by_weight.mul_low(choice.pow_trunc(count, t + 1), t + 1)
                fixed += shifts * scales * int(by_weight(1))
    return fixed // (degree * n * (q - 1)) - 1


def _offset_classes(a: int, n: int) -> Iterator[tuple[int, int]]:
    """One b from each class of conjugate maps x -> ax + b modulo n, with the size of the class."""
    common = gcd(a - 1, n)
    for b, count in _gcd_counts(common).items():
        yield b, count * (n // common)


@cache
def _gcd_counts(n: int) -> Counter[int]:
    return Counter(gcd(b, n) for b in range(n))


def _fixed(a: int, b: int, n: int, times: int) -> int:
    """How many x modulo n come back after `times` rounds of x -> ax + b."""
    series = times if a == 1 else (pow(a, times, n * (a - 1)) - 1) // (a - 1)
    solutions = gcd((a - 1) * series, n)
    return 0 if b * series % solutions else solutions


def _cycles(a: int, b: int, n: int, longest: int) -> dict[int, int]:
    """The number of cycles of x -> ax + b modulo n, by length."""
    cycles: dict[int, int] = {}
    for length in range(1, longest + 1):
        shorter = sum(part * count for part, count in cycles.items() if length % part == 0)
        if points := _fixed(a, b, n, length) - shorter:
            cycles[length] = points // length
    return cycles


@lru_cache(maxsize=8)
def correctable_orbits(code: CyclicCode) -> Orbits:
    """The orbits of the patterns of at most `code.t` errors on the unshortened, unextended code."""
    check_reach(code)
    field, n, units, t = code.locator_field, code.parent_n, code.field.order - 1, code.t
    # An error is the number position * units + logarithm of its value, and a pattern is a sorted row.
    patterns = np.zeros((1, 1), np.int64)
    rows, multiples, conjugates = [np.full((1, t), -1)], [np.ones(1, np.int64)], [np.ones(1, np.int64)]
    for weight in range(1, t + 1):
        if weight > 1:
            occupied = (patterns[:, :, None] // units == np.arange(n * units) // units).any(axis=1)
            parent, error = np.nonzero(~occupied)
            patterns = np.column_stack([patterns[parent], error])
        least = next(_images(patterns, n, units, field))
        for image in _images(patterns, n, units, field):
            first = (image != least).argmax(axis=1)[:, None]
            least = np.where(np.take_along_axis(image < least, first, axis=1), image, least)
        patterns = np.unique(least, axis=0)
        same = np.array([(image == patterns).all(axis=1) for image in _images(patterns, n, units, field)])
        stabiliser = same[:weight].sum(axis=0)
        rows.append(np.pad(patterns, ((0, 0), (0, t - weight)), constant_values=-1))
        multiples.append(n * units // stabiliser)
        conjugates.append(field.m * stabiliser // same.sum(axis=0))
    errors = np.concatenate(rows)
    symbols = field.powers(field.pow(field.primitive, (field.order - 1) // units), units)
    return Orbits(
        field,
        positions=np.maximum(errors, 0) // units,
        values=np.where(errors < 0, 0, symbols[errors % units]),
        roots=field.powers(code.beta, n),
        multiples=np.concatenate(multiples),
        conjugates=np.concatenate(conjugates),
    )


def _images(patterns: Array, n: int, units: int, field: Field) -> Iterator[Array]:
    """Every image of the patterns that has the value 1 at position 0; first those with no Frobenius map."""
    positions, logs = np.divmod(patterns, units)
    for _ in range(field.m):
        for anchor in range(patterns.shape[1]):
            moved, scaled = (positions - positions[:, [anchor]]) % n, (logs - logs[:, [anchor]]) % units
            yield np.sort(moved * units + scaled, axis=1)
        positions, logs = positions * field.p % n, logs * field.p % units
