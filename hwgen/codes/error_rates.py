"""What bounded-distance decoding does on the q-ary symmetric channel, in theory.

A word is miscorrected when the error lies within the radius of a nonzero codeword. Those spheres are
disjoint, so every figure here is a sum over the code's weights, and is as exact as they are.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from math import comb, inf, log, log1p

import numpy as np

from hwgen.algebra.field import Array
from hwgen.codes.bounds import bch_bound
from hwgen.codes.code import Code
from hwgen.codes.cyclic import CyclicCode
from hwgen.codes.spectrum import Reals, Spectrum, log_choose

_UNDERFLOW = -750  # e to this power is zero
_TERMS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Miscorrection:
    """`words` is the chance of a wrong codeword. `symbols` is what that adds to the symbol error rate."""

    words: float
    symbols: float


def bch_radius(code: Code) -> int | None:
    """The errors that the BCH bound alone would correct, up to t; None if the code is not cyclic."""
    if not isinstance(code, CyclicCode):
        return None
    if code.family == "rs" or (code.family == "bch" and code.correct is None):
        return code.t
    return min((bch_bound(code.zeros, code.parent_n, code.field.order) - 1) // 2, code.t)


def more_than(t: int, n: int, p: float) -> float:
    """The chance that more than t of n symbols are wrong: the word error rate."""
    return min(float(np.exp(_log_binomial(n, np.arange(t + 1, n + 1), p)).sum()), 1.0)


def left_wrong(t: int, n: int, p: float) -> float:
    """The symbol error rate if every word with more than t errors comes out as it went in."""
    return p * more_than(t - 1, n - 1, p)


def miscorrection(code: Code, weights: Spectrum, t: int, p: float) -> Miscorrection:
    """At radius t, where each symbol is wrong with chance p.

    The error differs from a codeword in a places of its support and b places outside, with a + b <= t.
    Decoding then clears the b, and adds an error at each of the a that had none.
    """
    w = np.flatnonzero(weights.logs > -inf)[1:]
    w = w[_log_bound(code, weights, t, p, w) > _UNDERFLOW]
    parts = [
        _by_weights(code, weights, t, p, part[:, None])
        for part in np.array_split(w, 1 + len(w) * (t + 1) // _TERMS_AT_ONCE)
    ]
    return Miscorrection(sum(each.words for each in parts), sum(each.symbols for each in parts))


def _log_bound(code: Code, weights: Spectrum, t: int, p: float, w: Array) -> Reals:
    """More than each weight adds to either figure. In a long code, most add less than a float can hold."""
    inside, outside = (log_choose(size, np.minimum(t, size // 2)) for size in (w, code.n - w))
    chances = (w - t) * log(p / (code.field.order - 1)) + (code.n - w - t) * log1p(-p)
    return weights.logs[w] + inside + outside + chances + 3 * log(t + 1)


def _by_weights(code: Code, weights: Spectrum, t: int, p: float, w: Array) -> Miscorrection:
    places, differs = np.arange(t + 1), 1 - p / (code.field.order - 1)
    inside = weights.logs[w] + _log_binomial(w, w - places, p / (code.field.order - 1))
    outside = _log_binomial(code.n - w, places, p)
    with np.errstate(divide="ignore"):
        chance, cleared = (
            np.exp(inside + np.logaddexp.accumulate(each, axis=1)[:, ::-1])
            for each in (outside, outside + np.log(places))
        )
    added = chance * places * (1 - p) / differs - cleared
    return Miscorrection(float(chance.sum()), float(added.sum()) / code.n)


def log_miscorrection(code: Code, weights: Spectrum, errors: int) -> float:
    """The logarithm of the share of patterns of this weight that decode to a wrong codeword."""
    n, q, t, terms = code.n, code.field.order, code.t, [-inf]
    for w in range(max(errors - t, code.d), min(errors + t, n) + 1):
        spare, near = t - abs(w - errors), 0
        for traded, changed in product(range(spare // 2 + 1), range(spare + 1)):
            cleared, added = max(w - errors, 0) + traded, max(errors - w, 0) + traded
            if 2 * traded + changed <= spare and cleared <= w:
                support = comb(w, cleared) * comb(w - cleared, changed) * (q - 2) ** changed
                near += support * comb(n - w, added) * (q - 1) ** added
        if near:
            terms.append(weights.logs[w] + log(near))
    return float(np.logaddexp.reduce(terms)) - log(comb(n, errors) * (q - 1) ** errors)


def log_noise_accepted(code: Code) -> float:
    """The logarithm of the share of all words that lie within the radius of a codeword."""
    q, w = code.field.order, np.arange(code.t + 1)
    return float(np.logaddexp.reduce(log_choose(code.n, w) + w * log(q - 1))) - (code.n - code.k) * log(q)


def is_perfect(code: Code) -> bool:
    """Whether every word lies within the radius of a codeword, so that decoding never fails."""
    q = code.field.order
    return bool(sum(comb(code.n, w) * (q - 1) ** w for w in range(code.t + 1)) == q ** (code.n - code.k))


def _log_binomial(n: Array | int, k: Array, p: float) -> Reals:
    return log_choose(n, k) + k * log(p) + (n - k) * log1p(-p)
