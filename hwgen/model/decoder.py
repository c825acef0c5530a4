"""Bounded-distance decoding by any method: the choice of method, the wire, erasures and the verdict."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwgen._advice import PastLimit, with_ways
from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import Array
from hwgen.codes import CauchyCode, Code, CyclicCode
from hwgen.codes.code import deinterleaved, interleaved
from hwgen.codes.selection import SelectedCode
from hwgen.model.cauchy import Berlekamp, Frequency
from hwgen.model.cyclic import Ifbma, Locator
from hwgen.model.erasures import fills
from hwgen.model.lookup import Lookup
from hwgen.model.newton import Groebner, Newton
from hwgen.model.permutation import Permutation
from hwgen.model.quadratic.solver import Quadratic
from hwgen.model.solver import TIME_LIMIT, Estimate, Flags, Solver
from hwgen.model.stages import known_syndromes
from hwgen.model.trap import Trap


class Parent(Solver):
    """Puts each symbol back in a word of the code that it came from, and erases the punctured ones."""

    scope = "codes from --send or --shorten-at, within the radius that their parent leaves them"
    takes_erasures = True
    code: SelectedCode

    @staticmethod
    def applies(code: Code) -> bool:
        return isinstance(code, SelectedCode) and code.d + len(code.punctured) <= code.parent.d

    def __init__(self, code: SelectedCode, form: str) -> None:
        super().__init__(code, form)
        self._method, self._form, self._seconds = choose_method(code.parent, "auto", form), form, TIME_LIMIT

    def within(self, seconds: float) -> Solver:
        limited = copy(self)
        limited._seconds = seconds
        return limited

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        code = self.code
        whole = np.zeros((len(words), code.parent.n), np.int64)
        marks = np.zeros(whole.shape, bool)
        whole[:, code.places], marks[:, code.places] = words, False if erased is None else erased
        marks[:, code.punctured] = True
        found = decode(code.parent, whole, marks, self._method, self._form, self._seconds)
        return Estimate(code.field.sub(words, found.words[:, code.places]), found.timed_out)


_SOLVERS: dict[str, type[Solver]] = {
    "ifbma": Ifbma,
    "locator": Locator,
    "berlekamp": Berlekamp,
    "frequency": Frequency,
    "parent": Parent,
    "lookup": Lookup,
    "trap": Trap,
    "permutation": Permutation,
    "newton": Newton,
    "groebner": Groebner,
    "quadratic": Quadratic,
}
# The first that applies, within its limits.
_AUTO = ("ifbma", "berlekamp", "parent", "lookup", "trap", "permutation")
_AUTO_LINEAR = (*_AUTO, "quadratic")  # a code with no structure has nothing else to fall back on
METHODS = ("auto", *_SOLVERS)

_CHUNK_SYMBOLS = 1 << 19  # decoded at a time: bounds the working memory


@dataclass(frozen=True)
class Decoded:
    """The outcome for each frame of a batch. Unless the code is interleaved, a frame is one word."""

    words: Array
    """The frames as on the wire; a word that failed is as it came."""
    failed: Flags
    """Whether any word had no codeword within the radius."""
    corrections: Array
    """The errors corrected plus the erasures filled, in the words that did not fail."""
    timed_out: Flags
    """Whether a word failed only because the method ran out of time."""
    word_failed: Flags
    """`failed` for each word of the frame, on a further axis."""
    word_corrections: Array


def decode(
    code: Code,
    words: ArrayLike,
    erased: ArrayLike | None = None,
    method: str = "auto",
    form: str = "auto",
    time_limit: float = TIME_LIMIT,
    mode: int | None = None,
) -> Decoded:
    """Finds for each word the codeword with 2·errors + erasures < d, or fails if there is none.

    `words` has a frame on its last axis, as on the wire, and `erased` flags some of its symbols. `mode` is
    by default the strongest. Every `method` and every `form` of its formulas gives the same answer.
    The quadratic method gives a word up after `time_limit` seconds.
    """
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    word, received = code.words_of(words, mode)
    batch, count = received.shape[:-2], code.interleave
    flags = deinterleaved(_erasure_flags(erased, (*batch, count * word.n)), count)
    solver = _solver(word, choose_method(word, method, form), form).within(time_limit)
    decoded = received.copy()
    outcomes = _correct(word, solver, decoded.reshape(-1, word.n), flags.reshape(-1, word.n))
    return of_frames(decoded, *outcomes)


def of_frames(decoded: Array, *outcomes: NDArray[Any]) -> Decoded:
    """From each frame's words, on the axis before the last, and their failures, corrections and time-outs."""
    failed, corrections, timed_out = (each.reshape(decoded.shape[:-1]) for each in outcomes)
    return Decoded(
        interleaved(decoded),
        np.asarray(failed.any(axis=-1)),
        np.asarray(corrections.sum(axis=-1)),
        np.asarray(timed_out.any(axis=-1)),
        failed,
        corrections,
    )


def _correct(code: Code, solver: Solver, decoded: Array, flags: Flags) -> list[NDArray[Any]]:
    """Corrects the words in place. For each: whether it failed, its corrections, and whether it timed out."""
    failed, timed_out = np.ones(len(decoded), bool), np.zeros(len(decoded), bool)
    corrections = np.zeros(len(decoded), np.int64)

    def attempt(rows: Array, plain: Array, marks: Flags | None) -> None:
        """Keeps each estimate that gives a codeword within the radius, of which there is at most one."""
        errors, late = solver.estimate(plain, marks)
        candidates = code.field.sub(plain, errors)
        wrong = np.count_nonzero((errors != 0) & ~flags[rows], axis=1)
        good = (2 * wrong + erasures[rows] < code.d) & _are_codewords(code, candidates)
        decoded[rows[good]] = code.to_wire(candidates[good])
        corrections[rows[good]] = (wrong + erasures[rows])[good]
        failed[rows], timed_out[rows] = ~good, (timed_out[rows] | late) & ~good

    erasures, size = np.count_nonzero(flags, axis=1), max(_CHUNK_SYMBOLS // code.n, 1)
    for rows in _chunks(erasures == 0, size):
        attempt(rows, code.from_wire(decoded[rows]), None)
    for rows in _chunks((erasures > 0) & (erasures < code.d), size):
        plain, marks = code.from_wire(decoded[rows]), flags[rows]
        if solver.takes_erasures:
            attempt(rows, plain, marks)
            continue
        for fill in _fills(code, marks):
            if not (pending := failed[rows]).any():
                break
            attempt(rows[pending], np.where(marks, fill, plain)[pending], None)
    return [failed, corrections, timed_out]


@lru_cache(maxsize=16)
def choose_method(code: Code, method: str = "auto", form: str = "auto") -> str:
    """The method that `decode` uses. Raises InputError if the one named cannot decode this code."""
    if method not in METHODS:
        raise InputError(f"there is no decoding method {method!r}: choose from {', '.join(METHODS)}")
    suitable = [name for name, solver in _SOLVERS.items() if solver.applies(code)]
    structured = isinstance(code, CyclicCode | CauchyCode)
    automatic = [name for name in (_AUTO if structured else _AUTO_LINEAR) if name in suitable]
    if method in suitable:
        try:
            _solver(code, method, form)
        except LimitError as refusal:
            others = set(automatic) - {method}
            raise with_ways(refusal, *["use --method auto"] * bool(others)) from None
        return method
    if method != "auto":
        raise InputError(
            f"the method {method} decodes only {_SOLVERS[method].scope}: "
            f"for {code.name}, choose from auto, {', '.join(suitable)}"
        )
    refusals = []
    for name in automatic:
        try:
            _solver(code, name, form)
        except LimitError as refusal:
            if form != "auto":  # a method with no formulas is not what was asked for
                raise
            refusals.append(refusal)
        else:
            if refusals:
                cause = refusals[0].cause if isinstance(refusals[0], PastLimit) else refusals[0]
                logging.getLogger(__name__).info("decoding by the method %s: %s", name, cause)
            return name
    if not isinstance(first := refusals[0], PastLimit) or first.ways:
        raise first
    # The matrix is too large to trap, at any radius.
    way = f"pass --correct {code.parent_t}" if isinstance(code, CyclicCode) else "choose a shorter code"
    raise with_ways(first, way)


def _fills(code: Code, erased: Flags) -> Iterator[Array]:
    def needs_none(method: str) -> bool:
        with suppress(LimitError):
            return _SOLVERS[method].applies(code) and _solver(code, method, "auto").takes_erasures
        return False

    try:
        return fills(code, erased)
    except LimitError as refusal:
        better = islice(filter(needs_none, ("berlekamp", "ifbma", "quadratic")), 1)
        raise with_ways(refusal, *(f"use --method {name}" for name in better)) from None


@lru_cache(maxsize=16)
def _solver(code: Code, method: str, form: str) -> Solver:
    return _SOLVERS[method](code, form)


def _are_codewords(code: Code, plain: Array) -> Flags:
    if isinstance(code, CyclicCode) and not code.extension:  # a long code's parity matrix is huge
        return np.count_nonzero(known_syndromes(code, plain), axis=1) == 0
    return code.contains(code.to_wire(plain))


def _chunks(chosen: Flags, size: int) -> list[Array]:
    rows = np.flatnonzero(chosen)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _erasure_flags(erased: ArrayLike | None, shape: tuple[int, ...]) -> Flags:
    if erased is None:
        return np.zeros(shape, bool)
    with suppress(ValueError):  # ragged rows
        flags = np.asarray(erased)
        if flags.shape == shape and (flags.dtype == bool or np.isin(flags, (0, 1)).all()):
            return flags.astype(bool, copy=False)
    raise InputError(f"`erased` needs a true or false for each symbol, in the words' shape {shape}")
