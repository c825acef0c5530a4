"""A symmetric channel under a code: its noise, its error rates in theory, and the count of what it did."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import expm1, log1p, sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from hwgen._errors import InputError
from hwgen.algebra.field import Array
from hwgen.codes import Code, error_rates
from hwgen.codes.spectrum import Spectrum, spectrum
from hwgen.model import Decoded

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Channel:
    """With chance p it turns a "symbol" into any other, or flips a "bit". For a binary code those agree.

    Where symbols are not whole bits, they are counted in the place of bits.
    """

    code: Code
    kind: str

    LEAST = 1e-15

    def __post_init__(self) -> None:
        if self.kind not in ("symbol", "bit"):
            raise InputError(f"there is no channel {self.kind!r}: choose symbol or bit")
        if self.kind == "bit" and self.code.field.p != 2:
            raise InputError(f"symbols of GF({self.code.field.order}) are not bits: give --channel symbol")

    @property
    def _draws(self) -> int:
        """The chances that a symbol has to be spoiled."""
        return self.code.symbol_bits if self.kind == "bit" else 1

    @property
    def _letters(self) -> int:
        return 2 if self.kind == "bit" else self.code.field.order

    @property
    def name(self) -> str:
        return f"{'binary' if self._letters == 2 else f'{self._letters}-ary'} symmetric channel"

    @property
    def unit(self) -> str:
        return "bit" if self._letters == 2 else "symbol"

    @property
    def rate_name(self) -> str:
        return "BER" if self.code.field.p == 2 else "SER"

    @property
    def worst(self) -> float:
        """The p at which nothing gets through."""
        return 1 - 1 / self._letters

    @property
    def word_bits(self) -> int:
        return self.code.n * (self.code.symbol_bits if self.code.field.p == 2 else 1)

    @cached_property
    def bch(self) -> int | None:
        return error_rates.bch_radius(self.code)

    @property
    def radii(self) -> tuple[int, ...]:
        """The code's, and the BCH bound's if that is less."""
        return (self.code.t,) if self.bch is None or self.bch == self.code.t else (self.code.t, self.bch)

    @property
    def exact(self) -> bool:
        """Whether the theory's bit error rate is. Its word error rate always is."""
        return self._weights.exact and self._draws == 1

    def spoil(self, words: Array, p: float, random: np.random.Generator) -> Array:
        received, q = words.copy(), self.code.field.order
        for bit in range(self._draws):
            hit = random.random(words.shape) < p
            if self._letters == 2:
                received[hit] ^= 1 << bit
            else:
                received[hit] = (received[hit] + random.integers(1, q, np.count_nonzero(hit))) % q
        return received

    def word_error_rate(self, p: float) -> float:
        return error_rates.more_than(self.code.t, self.code.n, self._symbol_chance(p))

    def chance_for(self, rate: float) -> float:
        """The p that gives this word error rate, or the nearest that there is."""
        low, high = self.LEAST, self.worst
        while high > low * 1.0001:
            middle = sqrt(low * high)
            low, high = (middle, high) if self.word_error_rate(middle) < rate else (low, middle)
        return high

    def theory(self, p: float, radius: int) -> tuple[float, float]:
        """The word and bit error rates of a decoder that leaves a failed word as it came."""
        code, q, chance = self.code, self.code.field.order, self._symbol_chance(p)
        share = q / 2 / (q - 1) if code.field.p == 2 else 1  # of the bits in a symbol that is wrong at random
        left = error_rates.left_wrong(radius, code.n, chance) * (p / chance if self._draws > 1 else share)
        added = error_rates.miscorrection(code, self._weights, radius, chance).symbols * share
        return error_rates.more_than(radius, code.n, chance), left + added

    def _symbol_chance(self, p: float) -> float:
        return -expm1(self._draws * log1p(-p))

    @cached_property
    def _weights(self) -> Spectrum:
        return spectrum(self.code)


class Rate(NamedTuple):
    """A measured rate, and its 95% confidence interval."""

    value: float
    low: float
    high: float


class Tally(NamedTuple):
    """Counts that add up over batches. `squares` sums the square of each word's bit errors."""

    words: int
    word_errors: int
    miscorrections: int
    bit_errors: int
    squares: int

    def word_rate(self) -> Rate:
        return _wilson(self.word_errors / self.words, self.words)

    def bit_rate(self, word_bits: int) -> Rate:
        """Wrong bits come in clumps, so they count as the independent trials that would vary as much."""
        rate = self.bit_errors / (self.words * word_bits)
        variance = (self.squares * self.words - self.bit_errors**2) / (self.words * word_bits) ** 2
        trials = self.words * (min(rate * (1 - rate) / variance, word_bits) if variance else 1)
        return _wilson(rate, trials)


def tally(code: Code, sent: Array, received: Array, decoded: Decoded, radius: int) -> Tally:
    """What a decoder of this radius, t or less, would have done: it fails where more was corrected."""
    accepted = ~decoded.failed & (decoded.corrections <= radius)
    out = np.where(accepted[:, None], decoded.words, received)
    bits = (np.bitwise_count(out ^ sent) if code.field.p == 2 else out != sent).sum(axis=1, dtype=np.int64)
    wrong = bits > 0
    return Tally(len(sent), *(int(each.sum()) for each in (wrong, wrong & accepted, bits, bits * bits)))


def _wilson(rate: float, trials: float) -> Rate:
    """Wilson's interval with the continuity correction, without which a few events give too narrow a one."""
    pull = _Z**2 / trials

    def scaled_end(share: float) -> float:
        return share + pull / 2 + sqrt(pull * share * (1 - share) + pull**2 / 4)

    less, more = max(rate - 0.5 / trials, 0), min(rate + 0.5 / trials, 1)
    return Rate(rate, less**2 / scaled_end(less), 1.0 if more == 1 else scaled_end(more) / (1 + pull))
