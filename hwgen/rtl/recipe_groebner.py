"""The division-free decoder of Augot, Bardet and Faugère, as a `Recipe`."""

from __future__ import annotations

from collections.abc import Sequence

from hwgen.codes import CyclicCode
from hwgen.formulas.groebner.weights import check_weight, deciding_tests, saturated_formulas
from hwgen.programs.program import ONE, ZERO, Builder, Sum
from hwgen.rtl.correction import Checks
from hwgen.rtl.recipe import Recipe, forney


def by_weight(code: CyclicCode) -> Recipe:
    """A locator for each weight of error, and the weight tests to choose among them.

    Weight t needs no test: it is what remains, and the last check rejects a word that is beyond it.
    """
    check_weight(code, code.t)
    weights = range(code.t, -1, -1)
    groups = [(deciding_tests(code, w), saturated_formulas(code, w).sigmas) for w in weights]
    formulas = tuple(formula for tests, sigmas in groups for formula in (*tests, *sigmas))

    def locator(builder: Builder, known: Sequence[Sum], found: Sequence[Sum]) -> list[Sum]:
        values, chosen = iter(found), [ZERO] * code.t
        for tests, sigmas in groups:
            other = ZERO  # stays zero only if every test is
            for _ in tests:
                other = builder.select(test := next(values), other, test)
            own = [next(values) for _ in sigmas] + [ZERO] * (code.t - len(sigmas))
            chosen = [builder.select(other, *pair) for pair in zip(own, chosen, strict=True)]
        return [ONE, *chosen]

    polynomials, lane = forney(code, code.t)
    terms = sum(formula.terms for formula in formulas)
    return Recipe(
        code=code,
        arch="locator",
        form="groebner",
        summary=f"weight tests and a division-free locator for each weight ({terms} terms), "
        "then a Chien search",
        known=code.base_set,
        formulas=formulas,
        finish=locator,
        polynomials=polynomials,
        lane=lane,
        checks=Checks(most=code.t, zeros=code.zeros, radius=code.t),
    )
