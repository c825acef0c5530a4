"""BPSK on the additive white Gaussian noise channel: its samples, its decoders, and their table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import erfc, inf, log10, sqrt
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np

from hwgen import model
from hwgen._errors import InputError
from hwgen.algebra.field import Array
from hwgen.codes import Code, error_rates
from hwgen.codes.spectrum import Reals
from hwgen.flow.studies.channel import POINTS, Channel
from hwgen.flow.studies.study import check_numbers, columns
from hwgen.flow.studies.tally import Tally, tally
from hwgen.model import likelihood
from hwgen.model.chase import check_soft

SCALES = {2: 2, 3: 4, 4: 6, 5: 12, 6: 24, 7: 48, 8: 96}
"""For each count of bits, the soft value of a clean 0."""
_MOST_DB = 20
_SOFT_GAIN = 2  # dB, roughly
_STEPS = (0.05, 0.1, 0.25, 0.5, 1, 2, 5)  # dB
_TITLES = {"hard": "hard", "chase": "Chase", "ml": "ML"}
_COUNTS = ("word_errors", "miscorrections", "bit_errors")


def quantised(samples: Reals, bits: int, scale: float) -> Array:
    """Rounding down keeps each sign, and makes the steps symmetric about zero."""
    half = 2 ** (bits - 1)
    return np.floor(scale * samples).clip(-half, half - 1).astype(np.int64)


@dataclass(frozen=True)
class Awgn:
    """A 0 is sent as +1 and a 1 as -1. A point is Eb/N0 in dB, where Eb is the energy of a message bit.

    `code` is one of the `depth` words of a frame. Every decoder is given the same samples.
    """

    code: Code
    depth: int = 1
    soft: int | None = None
    chase: int | None = None
    scale: float | None = None
    ml: bool = True

    name = "AWGN channel with BPSK"

    def __post_init__(self) -> None:
        if (q := self.code.field.order) != 2:
            raise InputError(
                f"--channel awgn is for binary codes, and {self.code.name} is over GF({q}): "
                f"give --channel {'bit' if q % 2 == 0 else 'symbol'}, with no options of awgn"
            )
        if (self.soft, self.chase) != (None, None):
            check_soft(self.code, self.soft, self.chase)
        if self.scale is None:
            return
        if not self.soft:
            raise InputError("--scale is for soft values: add --soft and --chase, as in --soft 4 --chase 4")
        if not (isinstance(self.scale, Real) and 0 < float(self.scale) < inf):
            raise InputError(
                f"--scale takes a positive number, such as {SCALES[self.soft]}, not {self.scale!r}"
            )

    @cached_property
    def hard(self) -> Channel:
        """What hard decisions make of this channel."""
        return Channel(self.code, "bit", depth=self.depth)

    @cached_property
    def decoders(self) -> dict[str, str]:
        """Those that are simulated: the prefix of their columns, and their description."""
        found = {"hard": f"hard decisions, t = {self.code.t}"}
        if self.soft:
            found["chase"] = f"Chase, P = {self.chase}, on floor({self._scale:g}y) in {self.soft} bits"
        if self.ml and likelihood.is_within_reach(self.code):
            found["ml"] = "maximum likelihood, unquantised"
        return found

    def uncoded(self, ebn0: float) -> tuple[float, float]:
        """The word and bit error rates of k bits that are sent as they are."""
        p = _flip_chance(ebn0, 1)
        return error_rates.more_than(0, self.code.k, p), p

    def hard_theory(self, ebn0: float) -> tuple[float, float]:
        return self.hard.theory(_flip_chance(ebn0, self._rate), self.code.t)

    def word_error_rate(self, ebn0: float) -> float:
        """Roughly that of the best of the decoders, which tells how many words a point needs."""
        # Chase's algorithm corrects no more than t + P errors.
        most = self.code.n if "ml" in self.decoders else self.code.t + (self.chase or 0)
        gained = self.hard.word_error_rate(_flip_chance(ebn0 + _SOFT_GAIN, self._rate))
        return max(gained, error_rates.more_than(most, self.code.n, _flip_chance(ebn0, self._rate)))

    def points(self, given: Iterable[float] | None, rarest: float) -> list[float]:
        """By default, round steps from where hard decisions lose half the words to the `rarest` losses."""
        if given is not None:
            return check_numbers("ebn0", given, "decibels", "3,4.5", -_MOST_DB, _MOST_DB)
        low, high = (self._level_for(rate) for rate in (0.5, rarest))
        step = min(_STEPS, key=lambda step: abs((high - low) / step + 1 - POINTS))
        return [round(float(step * at), 2) for at in range(round(low / step), round(high / step) + 1)]

    def tallies(
        self, code: Code, sent: Array, mode: int | None, ebn0: float, random: np.random.Generator
    ) -> list[Tally]:
        """Send these frames of `code`, and count the errors of each of the `decoders`."""
        samples = random.normal(1 - 2 * sent, _deviation(ebn0, self._rate))
        received = (samples < 0).astype(np.int64)
        results = [model.decode(code, received, mode=mode)]
        if self.soft and self.chase:
            values = quantised(samples, self.soft, self._scale)
            results.append(model.decode_soft(code, values, soft=self.soft, chase=self.chase, mode=mode))
        if "ml" in self.decoders:
            results.append(likelihood.most_likely(code, samples, mode))
        return [tally(code, sent, received, decoded, self.code.n) for decoded in results]

    def row(self, ebn0: float, tallies: list[Tally]) -> dict[str, Any]:
        row: dict[str, Any] = {"ebn0": ebn0, "p": _flip_chance(ebn0, self._rate), "words": tallies[0].words}
        row |= zip(("uncoded_wer", "uncoded_ber"), self.uncoded(ebn0), strict=True)
        row |= zip(("hard_wer_theory", "hard_ber_theory"), self.hard_theory(ebn0), strict=True)
        row["ber_theory_exact"] = self.hard.exact
        for name, counts in zip(self.decoders, tallies, strict=True):
            row |= {f"{name}_{key}": getattr(counts, key) for key in _COUNTS}
            rates = {"wer": counts.word_rate(self.depth), "ber": counts.bit_rate(self.code.n, self.depth)}
            rates |= {"fer": counts.frame_rate(self.depth)} if self.depth > 1 else {}
            for key, rate in rates.items():
                row |= zip((f"{name}_{key}{end}" for end in ("", "_low", "_high")), rate, strict=True)
        return row

    def describe(self, rows: list[dict[str, Any]]) -> list[str]:
        lines = [self.code.describe()[0], f"on the {self.name}"]
        for key in ("wer", "ber", "fer")[: 2 + (self.depth > 1)]:
            theories = {f"uncoded_{key}": "uncoded", f"hard_{key}_theory": "theory"} if key != "fer" else {}
            titles = [text for name in self.decoders for text in (_TITLES[name], "95% interval")]
            table = [["Eb/N0", "words", *theories.values(), *titles]]
            for row in rows:
                cells = [f"{row['ebn0']:g}", str(row["words"]), *(f"{row[each]:.2e}" for each in theories)]
                for rate in (f"{name}_{key}" for name in self.decoders):
                    cells += [f"{row[rate]:.2e}", f"{row[f'{rate}_low']:.1e} {row[f'{rate}_high']:.1e}"]
                table.append(cells)
            lines += [f"{key.upper()}:", *columns(table)]
        lines.append(f"theory: that of the {self.decoders['hard']}")
        if not self.hard.exact:
            lines.append("the theory's BER counts miscorrections by an estimate")
        lines.append(self.decoders.get("chase", "for Chase's algorithm, add --soft 4 --chase 4"))
        if self.ml:
            lines.append(f"ML: {self.decoders.get('ml', f'left out, as it is for {likelihood.SCOPE}')}")
        return lines

    @property
    def _rate(self) -> float:
        return self.code.k / self.code.n

    @property
    def _scale(self) -> float:
        return float(self.scale or SCALES[self.soft or 0])

    def _level_for(self, rate: float) -> float:
        """The Eb/N0 at which hard decisions give this word error rate, or else 0 dB."""
        margin = NormalDist().inv_cdf(self.hard.chance_for(rate))
        return min(10 * log10(max(margin**2 / (2 * self._rate), 1)), _MOST_DB)


def _deviation(ebn0: float, rate: float) -> float:
    return 1 / sqrt(2 * rate * 10 ** (ebn0 / 10))


def _flip_chance(ebn0: float, rate: float) -> float:
    return erfc(1 / (sqrt(2) * _deviation(ebn0, rate))) / 2
