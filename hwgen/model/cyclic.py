"""The two decoders of Chang, Lee and Feng for any cyclic code, BCH and Reed-Solomon codes included."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.formulas import locator_formula
from hwgen.formulas.plan import Plan, make_plan
from hwgen.formulas.window import choose_window
from hwgen.model import stages
from hwgen.model.berlekamp_massey import erasure_locator, first_positions, ifbma
from hwgen.model.erasures import error_values
from hwgen.model.solver import Estimate, Flags, Solver


class CyclicSolver(Solver):
    """Finds the errors in the cyclic body of a word. A parity bit then follows from the body."""

    scope = "cyclic codes within the radius of their full length, with at most a parity bit added"
    code: CyclicCode

    @staticmethod
    def applies(code: Code) -> bool:
        return (
            isinstance(code, CyclicCode)
            and code.t <= code.parent_t
            and (not code.extension or code.field.order == 2)
        )

    def _with_parity(self, words: Array, errors: Array) -> Estimate:
        if self.code.extension:
            parity = (words.sum(axis=1) + errors.sum(axis=1)) % 2
            errors = np.column_stack([errors, parity])
        return Estimate(errors)


class Ifbma(CyclicSolver):
    """Section III: fill a window of 2t syndromes by formulas, then IFBMA, Chien and Forney."""

    def __init__(self, code: CyclicCode, form: str) -> None:
        super().__init__(code, form)
        self._plan = make_plan(code, form)

    @cached_property
    def takes_erasures(self) -> bool:  # type: ignore[override]
        # The formulas hold for t errata at most, so erasures need d - 1 known syndromes in a row.
        return not self.code.extension and not choose_window(self.code, erasures=True).unknown

    @cached_property
    def _erasure_plan(self) -> Plan:
        return make_plan(self.code, erasures=True)

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        code, field = self.code, self.code.locator_field
        plan = self._plan if erased is None else self._erasure_plan
        window = stages.window_syndromes(plan, stages.syndromes(code, words, plan.known))
        locators = stages.position_locators(code, plan.window.step)
        if erased is None:
            locator = ifbma(field, window, degree=code.t).locator
        else:
            erasures = erasure_locator(field, locators, erased)
            locator = ifbma(field, window, erasures, degree=(code.d + erasures.shape[1] - 2) // 2).locator
        roots = stages.chien(code, locator, plan.window.step)
        if code.field.order == 2 and erased is None:
            return self._with_parity(words, roots.astype(np.int64))
        positions, used = first_positions(roots)
        evaluator = stages.error_evaluator(field, window, locator)
        values = stages.forney(field, locator, evaluator, locators[positions], plan.window.start)
        errors = np.zeros(roots.shape, np.int64)
        np.put_along_axis(errors, positions, self._symbols(values) * used, axis=1)
        return Estimate(errors)

    def _symbols(self, values: Array) -> Array:
        """Undoes `code.embedding`. A value outside the alphabet gives any symbol, as its word will fail."""
        if self.code.locator_field is self.code.field:
            return values
        order = np.argsort(self.code.embedding)
        return order.take(np.searchsorted(self.code.embedding[order], values), mode="clip")


class Locator(CyclicSolver):
    """Section IV: the general error locator polynomial gives the locator with no key equation."""

    def __init__(self, code: CyclicCode, form: str) -> None:
        super().__init__(code, form)
        self._formulas = [locator_formula(code, j, form) for j in range(1, code.t + 1)]

    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        code = self.code
        roots = stages.chien(
            code, stages.general_locator(self._formulas, stages.known_syndromes(code, words))
        )
        if code.field.order == 2:
            return self._with_parity(words, roots.astype(np.int64))
        # Forney's formula wants consecutive syndromes, which only further formulas could give.
        return Estimate(error_values(code, words, roots))
