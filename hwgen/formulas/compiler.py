"""From formulas to straight-line programs with few products."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from hwgen.algebra.field import Field
from hwgen.formulas.compiler_dense import Dense
from hwgen.formulas.compiler_sparse import LEVEL_COST, factor_sparse
from hwgen.formulas.formula import Formula, Polynomial
from hwgen.formulas.program import ZERO, Builder, Program, Sum

_FULL_ROW = 4  # rows that hold this many terms each beat any sparse factoring


def compile_formulas(builder: Builder, formulas: Sequence[Formula], inputs: Sequence[Sum]) -> list[Sum]:
    """The formulas' values, given those of their variables, for a layout in which squaring is free.

    Where the coefficients are binary, `builder.field` may be any representation of their field.
    """
    field, polynomials = builder.field, _polynomials(formulas)
    if not polynomials:
        return [ZERO] * len(formulas)
    dense = Dense(polynomials)
    sizes = [1 << bits for bits in range(1, min(dense.length.bit_length(), 10) + 1)]
    babies = min(sizes, key=lambda size: size / 2 + dense.rows(size))
    programs = [_program(field, formulas, partial(dense.build, babies=babies))]
    if not _fills_rows(polynomials, dense, babies):
        programs.append(_program(field, formulas, lambda b, x: factor_sparse(b, polynomials, x)))
    best = min(programs, key=lambda program: program.count("product") + LEVEL_COST * program.depth)
    return builder.include(best, inputs)


def folded_programs(field: Field, formulas: Sequence[Formula], banks: Sequence[int]) -> list[Program]:
    """Programs worth trying on one multiplier, which can add any of a bank of values in passing.

    There a squaring costs as much as a product. `banks` are the sizes to cater for, ascending.
    """
    polynomials = _polynomials(formulas)
    if not polynomials:
        return [Builder(field, 0).finish([ZERO] * len(formulas))]
    dense = Dense(polynomials)
    terms = sum(polynomial.terms for polynomial in polynomials)
    sizes = sorted({min(bank + 1, dense.length) for bank in banks})  # the first baby step is the constant 1
    methods: list[Callable[[Builder, Sequence[Sum]], list[Sum]]] = [
        partial(dense.build, babies=size, folded=True)
        for size in sizes
        if len(formulas[0].variables) == 1 or 2 * dense.rows(size) < terms
    ]
    if not _fills_rows(polynomials, dense, sizes[-1]):
        methods.append(lambda b, x: factor_sparse(b, polynomials, x, search=False))
        methods.append(lambda b, x: factor_sparse(b, polynomials, x))
    return [_program(field, formulas, method) for method in methods]


def _polynomials(formulas: Sequence[Formula]) -> list[Polynomial]:
    pieces = [piece for formula in formulas for piece in formula.pieces]
    return [side for piece in pieces for side in (piece.numerator, piece.denominator)]


def _fills_rows(polynomials: Sequence[Polynomial], dense: Dense, babies: int) -> bool:
    return _FULL_ROW * (babies + dense.rows(babies)) < sum(polynomial.terms for polynomial in polynomials)


def _program(
    field: Field, formulas: Sequence[Formula], method: Callable[[Builder, Sequence[Sum]], list[Sum]]
) -> Program:
    """`method` evaluates the polynomials. A formula selects its piece first, so that it divides once."""
    builder = Builder(field, len(formulas[0].variables))
    sides, values = iter(method(builder, builder.inputs)), []
    for formula in formulas:
        ratios = [(next(sides), next(sides)) for _ in formula.pieces]
        above, below = ratios.pop() if ratios else (ZERO, ZERO)
        for numerator, denominator in reversed(ratios):
            above = builder.select(denominator, above, numerator)
            below = builder.select(denominator, below, denominator)
        values.append(builder.mul(above, builder.inverse(below)))
    return builder.finish(values)
