"""From formulas to straight-line programs with few products."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from hwgen.algebra.field import Field
from hwgen.formulas.formula import Formula, Polynomial
from hwgen.programs.dense import Dense
from hwgen.programs.program import ZERO, Builder, Program, Sum
from hwgen.programs.sparse import LEVEL_COST, factor_sparse

_WORK = 150_000  # terms, times the sizes of bank that are tried for them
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
        programs.append(_program(field, formulas, partial(factor_sparse, polynomials=polynomials)))
    best = min(programs, key=lambda program: program.count("product") + LEVEL_COST * program.depth)
    return builder.include(best, inputs)


def folded_programs(
    field: Field, formulas: Sequence[Formula], banks: Sequence[int]
) -> Iterator[tuple[Program, Sequence[int]]]:
    """Programs worth trying on one multiplier, each with those of the sizes of bank that suit it.

    There a squaring costs as much as a product, but any sum of values in the bank is free.
    """
    if not (polynomials := _polynomials(formulas)):
        yield Builder(field, 0).finish([ZERO] * len(formulas)), banks
        return
    dense, terms = Dense(polynomials), sum(polynomial.terms for polynomial in polynomials)
    for bank in _some(banks[1:], terms):
        babies = min(bank + 1, dense.length)  # the first is 1, which needs no place
        if len(formulas[0].variables) == 1 or 2 * dense.rows(babies) < terms:
            yield _program(field, formulas, partial(dense.build, babies=babies, folded=True)), [bank]
        if babies == dense.length:
            break
    if not _fills_rows(polynomials, dense, min(banks[-1], dense.length)):
        for search in (False, True):
            method = partial(factor_sparse, polynomials=polynomials, search=search)
            yield _program(field, formulas, method), _some(banks, 8 * terms)


def _some(banks: Sequence[int], work: int) -> Sequence[int]:
    """Fewer sizes, always with the largest, the more `work` it takes to try one."""
    return banks[:: -(1 + work * len(banks) // _WORK)][::-1]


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
