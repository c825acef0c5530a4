"""Soft decisions for binary codes, by Chase's second algorithm.

D. Chase, "A class of algorithms for decoding block codes with channel measurement information", 1972.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hwgen._errors import InputError
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.code import deinterleaved
from hwgen.interface.options import OPTIONS
from hwgen.model.decoder import Decoded, decode, of_frames
from hwgen.model.solver import TIME_LIMIT, Flags

_CHUNK_BITS = 1 << 21  # of the test patterns that are held at a time
_NONE = 1 << 40  # above every metric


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
    best = hard.reshape(-1, word.n).copy()
    failed, timed_out = np.zeros((2, len(best)), bool)
    size = max(_CHUNK_BITS // (2**chase * word.n), 1)
    bounded = partial(decode, word, method=method, form=form, time_limit=time_limit)
    for start in range(0, len(best) or 1, size):  # an empty batch has its arguments checked too
        part = slice(start, start + size)
        best[part], failed[part], timed_out[part] = _chase(
            bounded, word.d, best[part], reliability[part], chase
        )
    decoded = best.reshape(hard.shape)
    return of_frames(decoded, failed, np.count_nonzero(decoded != hard, axis=-1), timed_out)


def _chase(
    bounded: Callable[[Array], Decoded], d: int, hard: Array, reliability: Array, chase: int
) -> tuple[Array, Flags, Flags]:
    """The best codewords, the failures and the time-outs.

    The trials run in order, twice as many in each round. A word leaves once no codeword can beat its best.
    """
    weights, flips = 2 * reliability + 1, trial_flips(reliability, chase)
    best, least, late = hard.copy(), np.full(len(hard), _NONE), np.zeros(len(hard), bool)
    rows, done = np.arange(len(hard)), 0
    while not done or (len(rows) and done < flips.shape[1]):
        trials = slice(done, 2 * done or 1)
        found = bounded(hard[rows, None] ^ flips[rows, trials])
        metrics = np.einsum("wtn,wn->wt", found.words ^ hard[rows, None], weights[rows])
        metrics[found.failed] = _NONE
        (better,) = np.nonzero(metrics.min(axis=1) < least[rows])
        winners, improved = metrics[better].argmin(axis=1), rows[better]
        best[improved], least[improved] = found.words[better, winners], metrics[better, winners]
        # A trial that ran out of time may have been the best, so its word has no answer.
        late[rows] = found.timed_out.any(axis=1)
        leaves = late[rows]
        leaves[better] |= least[improved] <= _least_rival(d, (best ^ hard)[improved], weights[improved])
        rows, done = rows[~leaves], trials.stop
    return np.where(late[:, None], hard, best), late | (least == _NONE), late


def _least_rival(d: int, errors: Array, weights: Array) -> Array:
    """A bound below the metric of every other codeword (Taipale and Pursley, 1991).

    It differs from this one in d places, so from the hard decision in d - |errors| places outside `errors`.
    """
    lightest = np.sort(np.where(errors, _NONE, weights), axis=1)[:, :d]
    needed = np.arange(lightest.shape[1]) < d - errors.sum(axis=1, keepdims=True)
    return np.asarray(lightest.sum(axis=1, where=needed))


def trial_flips(reliability: Array, chase: int) -> Array:
    """(word, trial, position): the test patterns of a batch of words."""
    doubtful = np.argsort(reliability, axis=1, kind="stable")[:, None, :chase]
    ranks = np.arange(doubtful.shape[2])
    subsets = np.arange(2 ** len(ranks))[:, None] >> ranks & 1
    flips = np.zeros((len(reliability), len(subsets), reliability.shape[1]), np.int64)
    np.put_along_axis(flips, doubtful, subsets, axis=2)
    return flips


def check_soft(code: Code, soft: int | None, chase: int | None) -> None:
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
