"""The two decoders of Augot, Bardet and Faugère: find the error's weight, then that weight's locator."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.formulas.groebner.weights import WeightFormulas, check_weight, field_formulas, saturated_formulas
from hwgen.model import stages
from hwgen.model.cyclic import CyclicSolver
from hwgen.model.solver import Estimate, Flags


class _ByWeight(CyclicSolver):
    """The least weight whose tests all vanish is the error's. A word that has none is left alone."""

    scope = "binary cyclic codes within the radius of their full length, with at most a parity bit added"
    find: ClassVar[Callable[[CyclicCode, int], WeightFormulas]]

    def __init__(self, code: CyclicCode, form: str) -> None:
        super().__init__(code, form)
        check_weight(code, code.t)
        self._weights = [type(self).find(code, weight) for weight in range(code.t + 1)]

    @staticmethod
    def applies(code: Code) -> bool:
        return code.field.order == 2 and CyclicSolver.applies(code)

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        known, left = stages.known_syndromes(self.code, words), np.arange(len(words))
        locator = np.zeros((len(words), self.code.t + 1), np.int64)
        locator[:, 0] = 1
        for formulas in self._weights:
            accepted = formulas.accepts(known[left])
            rows, left = left[accepted], np.delete(left, accepted)
            locator[rows, : formulas.weight + 1] = stages.general_locator(formulas.sigmas, known[rows])
        return self._with_parity(words, stages.chien(self.code, locator).astype(np.int64))


class Newton(_ByWeight):
    """Section VII: sigma_j = q/p, from the first relation whose p is not zero."""

    find = field_formulas


class Groebner(_ByWeight):
    """Section VIII: sigma_j = q, with no division."""

    find = saturated_formulas
