"""A channel that spoils symbols, under a code: its noise, its error rates in theory, and their table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import expm1, log1p, sqrt
from numbers import Real
from typing import Any

import numpy as np

from hwgen import model
from hwgen._errors import InputError
from hwgen.algebra.field import Array
from hwgen.codes import Code, error_rates
from hwgen.codes.spectrum import Spectrum, spectrum
from hwgen.flow.studies.bursts import Bursts
from hwgen.flow.studies.study import check_numbers, columns
from hwgen.flow.studies.tally import Tally, tally

BURST, MAX_BURST = 8, 10**6  # symbols, on average
POINTS = 9
_FIGURES = ("wer", "wer_low", "wer_high", "wer_theory", "ber", "ber_low", "ber_high", "ber_theory")
_OF_FRAMES = {"fer": "FER", "depth_1_wer_theory": "depth 1"}


@dataclass(frozen=True)
class Channel:
    """With chance p it turns a "symbol" into any other, or flips a "bit". For a binary code those agree.

    A "burst" channel spoils the same share of the symbols, but in runs whose mean length is `burst`.
    `code` is one of the `depth` words of a frame. Where symbols are not whole bits, they are counted in the
    place of bits.
    """

    code: Code
    kind: str
    burst: float = BURST
    depth: int = 1

    LEAST = 1e-15

    def __post_init__(self) -> None:
        if self.kind not in ("symbol", "bit", "burst"):
            raise InputError(f"there is no channel {self.kind!r}: choose symbol, bit, burst or awgn")
        if not (isinstance(self.burst, Real) and 1 <= float(self.burst) <= MAX_BURST):
            raise InputError(f"--burst takes a mean length from 1 to {MAX_BURST:,}, not {self.burst!r}")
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
    def has_bursts(self) -> bool:
        return self.kind == "burst"

    @property
    def name(self) -> str:
        if self.has_bursts:
            return f"channel with bursts of {self.burst:g} {self.unit}{'s' * (self.burst != 1)} on average"
        return f"{'binary' if self._letters == 2 else f'{self._letters}-ary'} symmetric channel"

    @property
    def unit(self) -> str:
        return "bit" if self._letters == 2 else "symbol"

    @property
    def rate_name(self) -> str:
        return "BER" if self.code.field.p == 2 else "SER"

    @property
    def worst(self) -> float:
        """The p at which nothing gets through, or at which only one good symbol parts two bursts."""
        return 1 - 1 / (min(self._letters, self.burst + 1) if self.has_bursts else self._letters)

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
        return not self.has_bursts and self._weights.exact and self._draws == 1

    def spoil(self, frames: Array, p: float, random: np.random.Generator) -> Array:
        received, q = frames.copy(), self.code.field.order
        for bit in range(self._draws):
            if self.has_bursts:
                hit = Bursts(p, self.burst).hits(frames.shape, random)
            else:
                hit = random.random(frames.shape) < p
            if self._letters == 2:
                received[hit] ^= 1 << bit
            else:
                received[hit] = (received[hit] + random.integers(1, q, np.count_nonzero(hit))) % q
        return received

    def word_error_rate(self, p: float) -> float:
        if self.has_bursts:
            return Bursts(p, self.burst).more_than(self.code.t, self.code.n, self.depth)[0]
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
        if self.has_bursts:
            lost, left = Bursts(p, self.burst).more_than(radius, code.n, self.depth)
            return lost, left * share
        left = error_rates.left_wrong(radius, code.n, chance) * (p / chance if self._draws > 1 else share)
        added = error_rates.miscorrection(code, self._weights, radius, chance).symbols * share
        return error_rates.more_than(radius, code.n, chance), left + added

    def points(self, given: Iterable[float] | None, rarest: float) -> list[float]:
        """By default, from the chance that gives the `rarest` word errors to where most words are lost."""
        if given is not None:
            return check_numbers("p", given, "chances", "0.01,0.02", self.LEAST, self.worst)
        low, high = (self.chance_for(rate) for rate in (rarest, 0.8))
        return sorted({min(float(f"{each:.3g}"), self.worst) for each in np.geomspace(low, high, POINTS)})

    def tallies(
        self, code: Code, sent: Array, mode: int | None, p: float, random: np.random.Generator
    ) -> list[Tally]:
        """Send these frames of `code`, and count the errors at each of the `radii`."""
        received = self.spoil(sent, p, random)
        decoded = model.decode(code, received, mode=mode)
        return [tally(code, sent, received, decoded, radius) for radius in self.radii]

    def row(self, p: float, tallies: list[Tally]) -> dict[str, Any]:
        own = tallies[0]
        row: dict[str, Any] = {"p": p, "words": own.words, "word_errors": own.word_errors}
        row |= {"miscorrections": own.miscorrections, "bit_errors": own.bit_errors}
        for prefix, radius, counts in (("", self.code.t, own), ("bch_", self.bch, tallies[-1])):
            row[f"{prefix}t"] = radius
            figures: Iterable[float | None] = [None] * len(_FIGURES)
            if radius is not None:
                wer, ber = self.theory(p, radius)
                figures = (
                    *counts.word_rate(self.depth),
                    wer,
                    *counts.bit_rate(self.word_bits, self.depth),
                    ber,
                )
            row |= {prefix + key: value for key, value in zip(_FIGURES, figures, strict=True)}
        row["ber_theory_exact"] = self.exact
        if self.depth > 1:
            row |= {"frames": own.words // self.depth, "frame_errors": own.frame_errors}
            row |= zip(("fer", "fer_low", "fer_high"), own.frame_rate(self.depth), strict=True)
            if self.has_bursts:
                row["depth_1_wer_theory"] = replace(self, depth=1).word_error_rate(p)
        return row

    def describe(self, rows: list[dict[str, Any]]) -> list[str]:
        gains = len(self.radii) > 1
        titles = ["p", "words", "wrong", "WER", "95% interval", "theory", self.rate_name, "theory"]
        more = {"bch_wer": "BCH WER", "bch_wer_theory": "theory"} if gains else {}
        more |= {key: title for key, title in _OF_FRAMES.items() if key in rows[0]}
        table = [[*titles, *more.values()]]
        for row in rows:
            keys = ["wer_theory", "ber", "ber_theory", *more]
            counts = [f"{row['p']:.4g}", str(row["words"]), str(row["word_errors"]), f"{row['wer']:.2e}"]
            interval = f"{row['wer_low']:.2e} {row['wer_high']:.2e}"
            table.append([*counts, interval, *(f"{row[key]:.2e}" for key in keys)])
        lines = [self.code.describe()[0], f"on the {self.name}", *columns(table)]
        if self.depth > 1:
            lines.append(f"FER: the share of frames with a wrong word among their {self.depth}")
            lines += ["depth 1: the WER in theory with no interleaving"] * self.has_bursts
        if gains:
            lines.append(f"BCH: decoding to the BCH bound only, which corrects {self.radii[1]}")
        elif self.bch is not None:
            lines.append("the BCH bound reaches this radius, so decoding to it gives the same curve")
        if self.has_bursts:
            lines.append(f"the theory's {self.rate_name} leaves out what miscorrections add")
        elif not self.exact:
            lines.append(f"the theory's {self.rate_name} counts miscorrections by an estimate")
        return lines

    def _symbol_chance(self, p: float) -> float:
        return -expm1(self._draws * log1p(-p))

    @cached_property
    def _weights(self) -> Spectrum:
        return spectrum(self.code)
