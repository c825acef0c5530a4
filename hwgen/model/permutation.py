"""Permutation decoding, for cyclic codes whose information sets are too large to guess in."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hwgen._advice import PastLimit
from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.formulas.covers.cover import InformationSet
from hwgen.formulas.covers.plans import MAX_WORK, possible_plans
from hwgen.formulas.covers.search import proved_set
from hwgen.model.solver import Estimate, Flags, Solver

_CELLS = 1 << 16  # words times permutations that are tested in one go


class Permutation(Solver):
    """Error trapping in one information set, on each image of the word under the code's automorphisms.

    It uses the hardware's proved cover, which is searched for when the first word comes.
    """

    scope = "binary cyclic codes that correct 3 errors or more"
    code: CyclicCode

    @staticmethod
    def applies(code: Code) -> bool:
        return isinstance(code, CyclicCode) and code.field.order == 2 and code.t >= 3

    def __init__(self, code: CyclicCode, form: str) -> None:
        super().__init__(code, form)
        if not (groups := [plan for plan in possible_plans(code, code.t) if plan.is_group]):
            raise PastLimit(
                f"the permutations of {code.name} give no cover of {code.t} errors by single guesses, "
                f"with a proof of up to {MAX_WORK:,} patterns"
            )
        self._plan = plan = groups[-1]
        places = plan.places(plan.powers)[:, plan.n - code.body :]
        self._places = np.pad(places, ((0, 0), (0, code.extension)), constant_values=plan.n)

    @cached_property
    def _set(self) -> InformationSet:
        return proved_set(self._plan)

    @cached_property
    def _columns(self) -> NDArray[np.uint64]:
        """(64 bits of the syndrome, position)."""
        checks = np.pad(self._set.checks.T, ((0, 0), (0, -len(self._set.checks) % 64)))
        return np.ascontiguousarray(np.packbits(checks, axis=1, bitorder="little")).view(np.uint64).T

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        code, errors = self.code, np.zeros_like(words)
        # A word and its remainder have the same error, and the remainder has fewer bits to permute.
        remainders = (words ^ code.from_wire(code.encode(words[:, : code.k])))[:, code.k :].astype(np.uint64)
        size = _CELLS // self._plan.n
        for start in range(0, len(words), size):
            pending, done = np.arange(start, min(start + size, len(words))), 0
            while len(pending) and done < len(self._places):
                places = self._places[done : done + _CELLS // len(pending)]
                rows, found = self._trapped(remainders[pending], places)
                errors[pending[rows]] = found
                pending, done = np.delete(pending, rows), done + len(places)
        return Estimate(errors)

    def _trapped(self, remainders: NDArray[np.uint64], places: Array) -> tuple[Array, Array]:
        """The words that one of these permutations traps, and their errors."""
        chosen, columns, t = self._set, self._columns, self.code.t
        syndromes = np.zeros((len(columns), len(remainders), len(places)), np.uint64)
        for bits, moved in zip(remainders.T, places[:, self.code.k :].T, strict=True):
            syndromes ^= -bits[:, None] & columns[:, None, moved]
        errors = np.zeros((len(remainders), chosen.checks.shape[1]), np.int64)
        images = np.full(len(remainders), -1)
        for guess in map(list, chosen.guesses):
            residues = syndromes ^ np.bitwise_xor.reduce(columns[:, guess], axis=1)[:, None, None]
            is_light = np.bitwise_count(residues).sum(axis=0, dtype=np.uint16) <= t - len(guess)
            rows = np.flatnonzero(is_light.any(axis=1) & (images < 0))
            images[rows] = is_light[rows].argmax(axis=1)
            octets = np.ascontiguousarray(residues[:, rows, images[rows]].T).view(np.uint8)
            errors[rows[:, None], chosen.outside] = np.unpackbits(octets, 1, len(chosen.outside), "little")
            errors[rows[:, None], guess] = 1
        rows = np.flatnonzero(images >= 0)
        return rows, np.take_along_axis(errors[rows], places[images[rows]], axis=1)
