"""The mathematics of one algebraic decoder, before it is given a width or a speed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from hwgen.algebra.field import cyclotomic_coset
from hwgen.codes import CyclicCode
from hwgen.formulas import Formula
from hwgen.programs.compiler import compile_formulas
from hwgen.programs.program import ONE, ZERO, Builder, Program, Sum
from hwgen.rtl.chien import Polynomials
from hwgen.rtl.correction import Checks
from hwgen.rtl.key_equation import KeyEquation

Finish: TypeAlias = Callable[[Builder, Sequence[Sum], Sequence[Sum]], Sequence[Sum]]
"""From the known syndromes and the formulas' values to what the next stage needs."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Recipe:
    """Syndromes, then formulas, then perhaps a key equation, then a search, then checks."""

    code: CyclicCode
    arch: str
    form: str = "auto"
    summary: str
    known: tuple[int, ...]
    """The syndromes that are computed from the word."""
    absorbed: tuple[tuple[int, int, int], ...] = ()
    """(place, j, e) where extension symbol e is added to S_j, which has that place in the window."""
    formulas: tuple[Formula, ...] = ()
    finish: Finish
    equation: KeyEquation | None = None
    step: int = 1
    """The locators are powers of beta^step."""
    polynomials: Polynomials
    lane: Program
    """From the polynomials' values at a position to whether it is a root, and its error."""
    checks: Checks

    @cached_property
    def program(self) -> Program:
        builder = Builder(self.code.locator_field, len(self.known))
        values = compile_formulas(builder, self.formulas, builder.inputs) if self.formulas else []
        return builder.finish(self.finish(builder, builder.inputs, values))


def representatives(code: CyclicCode, indices: Sequence[int]) -> tuple[int, ...]:
    """The first of the indices from each cyclotomic coset."""
    cosets = {min(_coset(code, j)): j for j in reversed(indices)}
    return tuple(sorted(cosets.values()))


def conjugates(
    code: CyclicCode, builder: Builder, values: dict[int, Sum], indices: Sequence[int]
) -> list[Sum]:
    """These syndromes, from one in each coset, since S_qj = S_j^q."""
    every = {
        index: builder.square(value, times * code.field.m)
        for j, value in values.items()
        for times, index in enumerate(_coset(code, j))
    }
    return [every[j] for j in indices]


def unvouched(code: CyclicCode, indices: Sequence[int]) -> frozenset[int]:
    """The code's zeros outside the cosets of these syndromes."""
    return code.zeros.difference(*(_coset(code, j) for j in indices))


def forney(code: CyclicCode, degree: int, evaluator: Sequence[int] = ()) -> tuple[Polynomials, Program]:
    """The search for a locator of this degree, followed by evaluator terms with these exponents.

    An error's value is the evaluator over the locator's odd part. A bit needs no division, and
    without an evaluator every error is 1. Dividing through by the middle power of x makes the
    exponents small, and so the constant multipliers sparse.
    """
    locator, terms = range(degree + 1), range(degree + 1, degree + 1 + len(evaluator))
    exponents = [exponent - (degree + 1) // 2 for exponent in (*locator, *evaluator)]
    divides = bool(evaluator) and code.field.order > 2
    sums: Sequence[Sequence[int]]
    sums = [locator[::2], locator[1::2], terms] if divides else [locator, terms][: 1 + bool(evaluator)]
    if not evaluator and degree:  # the middle term never changes, and the test for zero can take it in
        sums = [[j for j in locator if exponents[j]], [exponents.index(0)]]
    builder = Builder(code.locator_field, len(sums))
    if divides:
        even, odd, omega = builder.inputs
        total, value = even + odd, builder.mul(omega, builder.inverse(odd))
    elif evaluator:
        total, value = builder.inputs[0], builder.select(builder.inputs[1], ZERO, ONE)
    else:
        total, value = builder.total(builder.inputs), ONE
    return Polynomials(exponents, sums, degree), builder.finish([builder.select(total, ONE, ZERO), value])


def _coset(code: CyclicCode, j: int) -> tuple[int, ...]:
    return cyclotomic_coset(j, code.parent_n, code.field.order)
