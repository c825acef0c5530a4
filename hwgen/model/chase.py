"""Soft decisions for binary codes, by Chase's second algorithm.

D. Chase, "A class of algorithms for decoding block codes with channel measurement information", 1972.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hwgen._errors import InputError
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.code import deinterleaved
from hwgen.interface.options import OPTIONS
from hwgen.model.decoder import Decoded, decode, of_frames
from hwgen.model.solver import TIME_LIMIT

_CHUNK_BITS = 1 << 20  # of the test words that are decoded at a time


def decode_soft(
    code: Code,
    values: ArrayLike,
    *,
    soft: int,
    chase: int,
    method: str = "auto",
    form: str = "auto",
    time_limit: float = TIME_LIMIT,
    mode: int | None = None,
) -> Decoded:
    """Decodes each word with every subset of its `chase` least reliable bits flipped, and keeps the best.

    `values` has a frame of `soft`-bit signed numbers on its last axis; a negative one stands for a 1. Trial j
    flips the r-th least reliable bit if bit r of j is set, and the first of equally good trials wins. A word
    that fails is given as its hard decision. The other arguments are those of `decode`.
    """
    check_soft(code, soft, chase)
    given = _soft_values(values, soft)
    word, hard = code.words_of(given < 0, mode)
    reliability = deinterleaved(np.where(given < 0, ~given, given), code.interleave).reshape(-1, word.n)
    best, trials = hard.reshape(-1, word.n).copy(), 2 ** min(chase, word.n)
    failed, timed_out = np.zeros((2, len(best)), bool)
    size = max(_CHUNK_BITS // (trials * word.n), 1)
    for start in range(0, len(best), size):
        part = slice(start, start + size)
        flips = trial_flips(reliability[part], chase)
        found = decode(word, best[part, None] ^ flips, None, method, form, time_limit)
        metrics = ((found.words ^ best[part, None]) * (2 * reliability[part, None] + 1)).sum(axis=2)
        winners = np.where(found.failed, np.iinfo(np.int64).max, metrics).argmin(axis=1)
        # A trial that ran out of time may have been the best, so its word has no answer.
        timed_out[part] = found.timed_out.any(axis=1)
        failed[part] = found.failed.all(axis=1) | timed_out[part]
        best[part] = np.where(failed[part, None], best[part], found.words[np.arange(len(winners)), winners])
    decoded = best.reshape(hard.shape)
    return of_frames(decoded, failed, np.count_nonzero(decoded != hard, axis=-1), timed_out)


def trial_flips(reliability: Array, chase: int) -> Array:
    """(word, trial, position): the test patterns of a batch of words."""
    doubtful = np.argsort(reliability, axis=1, kind="stable")[:, None, :chase]
    ranks = np.arange(doubtful.shape[2])
    subsets = np.arange(2 ** len(ranks))[:, None] >> ranks & 1
    flips = np.zeros((len(reliability), len(subsets), reliability.shape[1]), np.int64)
    np.put_along_axis(flips, doubtful, subsets, axis=2)
    return flips


def check_soft(code: Code, soft: int, chase: int) -> None:
    """Refuse soft decisions that are out of range, or for a code that is not binary."""
    for name, value in ("soft", soft), ("chase", chase):
        if value is None:
            raise InputError("--soft and --chase go together, as in --soft 4 --chase 4")
        OPTIONS[name].check(value)
    if code.field.order != 2:
        raise InputError(
            f"--soft is for binary codes, and {code.name} is over GF({code.field.order}): drop it, "
            "and mark doubtful symbols as erasures"
        )


def _soft_values(values: ArrayLike, bits: int) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("the rows of soft values differ in length") from None
    most = 2 ** (bits - 1) - 1
    if array.size and (array.dtype.kind not in "iu" or array.min() < ~most or array.max() > most):
        raise InputError(f"soft values of {bits} bits must be integers from {~most} to {most}")
    return array.astype(np.int64, copy=False)
