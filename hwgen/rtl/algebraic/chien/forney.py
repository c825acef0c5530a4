"""Forney's formula for an error's value, as terms of a Chien search."""

from __future__ import annotations

from collections.abc import Sequence

from hwgen.codes.generalised import AlgebraicCode
from hwgen.programs.program import ONE, ZERO, Builder, Sum
from hwgen.rtl.algebraic.chien.terms import Terms
from hwgen.rtl.algebraic.sum_of_products.computation import Computation, Values


def forney(code: AlgebraicCode, degree: int, evaluator: Sequence[int] = ()) -> Terms:
    """The search for a locator of this degree, with an evaluator whose terms have these exponents.

    An error's value is the evaluator over the locator's odd part (G. D. Forney, "On decoding BCH codes",
    1965). A bit needs no division, and without an evaluator every error is 1. Dividing through by the middle
    power of x makes the exponents small, and so the constant multipliers sparse.
    """
    middle = (degree + 1) // 2
    lambdas = {f"lambda{j}": j - middle for j in range(degree + 1)}
    omegas = {f"omega{j}": exponent - middle for j, exponent in enumerate(evaluator)}
    locator = list(lambdas)
    if omegas and code.field.order > 2:
        sums, test = {"even": locator[::2], "odd": locator[1::2], "omega": list(omegas)}, _symbol
    elif omegas:
        sums, test = {"locator": locator, "omega": list(omegas)}, _bit_or_erasure
    elif degree:  # the middle term never changes, and the test for zero can take it in
        sums, test = {"outer": locator[:middle] + locator[middle + 1 :], "middle": [locator[middle]]}, _bit
    else:
        sums, test = {"locator": locator}, _bit
    return Terms(lambdas | omegas, sums, Computation(code.locator_field, tuple(sums), test).function, degree)


def is_zero(builder: Builder, value: Sum) -> Sum:
    return builder.select(value, ONE, ZERO)


def _symbol(builder: Builder, values: Values) -> Values:
    error = builder.mul(values["omega"], builder.inverse(values["odd"]))
    return {"root": is_zero(builder, values["even"] + values["odd"]), "error": error}


def _bit_or_erasure(builder: Builder, values: Values) -> Values:
    error = builder.select(values["omega"], ZERO, ONE)
    return {"root": is_zero(builder, values["locator"]), "error": error}


def _bit(builder: Builder, values: Values) -> Values:
    return {"root": is_zero(builder, builder.total(values.values())), "error": ONE}
