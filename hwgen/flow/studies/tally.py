"""The count of the errors that a decoder leaves, and the confidence intervals of their rates."""

from __future__ import annotations

from math import sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from hwgen._errors import LimitError
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.code import deinterleaved
from hwgen.model import Decoded

_Z = NormalDist().inv_cdf(0.975)


class Rate(NamedTuple):
    """A measured rate, and its 95% confidence interval."""

    value: float
    low: float
    high: float


class Tally(NamedTuple):
    """Counts that add up over batches.

    `squares` sums the square of each frame's wrong bits, and `word_squares` that of its wrong words.
    """

    words: int
    word_errors: int
    miscorrections: int
    bit_errors: int
    squares: int
    word_squares: int = 0
    frame_errors: int = 0

    def frame_rate(self, depth: int) -> Rate:
        return _wilson(self.frame_errors * depth / self.words, self.words // depth)

    def word_rate(self, depth: int = 1) -> Rate:
        if depth == 1:
            return _wilson(self.word_errors / self.words, self.words)
        return _clumped(self.word_errors, self.word_squares, self.words // depth, depth)

    def bit_rate(self, word_bits: int, depth: int = 1) -> Rate:
        return _clumped(self.bit_errors, self.squares, self.words // depth, word_bits * depth)


def tally(code: Code, sent: Array, received: Array, decoded: Decoded, radius: int) -> Tally:
    """What a decoder of this radius would have done: it fails where more was corrected."""
    if decoded.timed_out.any():
        raise LimitError(f"the model ran out of time on a word of {code.name}: give a lower --correct")
    sent, received, words = (deinterleaved(each, code.interleave) for each in (sent, received, decoded.words))
    accepted = ~decoded.word_failed & (decoded.word_corrections <= radius)
    out = np.where(accepted[..., None], words, received)
    bits = (np.bitwise_count(out ^ sent) if code.field.p == 2 else out != sent).sum(axis=-1, dtype=np.int64)
    wrong = bits > 0
    counts = wrong, wrong & accepted, bits, bits.sum(axis=1) ** 2, wrong.sum(axis=1) ** 2, wrong.any(axis=1)
    return Tally(wrong.size, *(int(each.sum()) for each in counts))


def _clumped(errors: int, squares: int, frames: int, size: int) -> Rate:
    """Errors in a frame's `size` parts come in clumps, so they count as trials that vary as much."""
    rate = errors / (frames * size)
    variance = (squares * frames - errors**2) / (frames * size) ** 2
    return _wilson(rate, frames * (min(rate * (1 - rate) / variance, size) if variance else 1))


def _wilson(rate: float, trials: float) -> Rate:
    """Wilson's interval with the continuity correction, without which a few events give too narrow a one."""
    pull = _Z**2 / trials

    def scaled_end(share: float) -> float:
        return share + pull / 2 + sqrt(pull * share * (1 - share) + pull**2 / 4)

    less, more = max(rate - 0.5 / trials, 0), min(rate + 0.5 / trials, 1)
    return Rate(rate, less**2 / scaled_end(less), 1.0 if more == 1 else scaled_end(more) / (1 + pull))
