"""Choosing how the array is folded and loaded."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from hwgen._integers import ceil_div
from hwgen.rtl.algebraic.ifbma.array import IfbmaArray
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.algebraic.ifbma.load import StreamedLoad
from hwgen.rtl.base.block import Stage
from hwgen.rtl.base.round_robin import keeping_up
from hwgen.rtl.gf.factor import Factor, factors
from hwgen.rtl.gf.multiplier import digit_sizes
from hwgen.rtl.technology import Technology

_COPIED_FOLDINGS = 4


def cheapest_ifbma(equation: KeyEquation, cycles: int, held: int, technology: Technology) -> Stage:
    """The cheapest that takes a word in `cycles` clocks, for syndromes that hold still for `held`."""
    equations = [equation]
    if not (equation.binary or equation.erasures or equation.modes) and equation.syndromes > 2:
        equations.append(replace(equation, head_start=True))
    return technology.cheapest(
        design for each in equations for design in [*_arrays(each, cycles, held)] or _copies(each, cycles)
    )


def _cell_counts(equation: KeyEquation) -> list[int]:
    return sorted({ceil_div(equation.size, steps) for steps in range(1, equation.size + 1)})


def _arrays(equation: KeyEquation, cycles: int, held: int) -> Iterator[Stage]:
    """For each size of digit and form of factor, the fewest cells that keep up, with each load that does."""
    field = equation.field
    kinds: list[tuple[int, Factor | None]] = [(digit, None) for digit in digit_sizes(field)[:-1]]
    for digit, factor in kinds + [(field.m, each) for each in factors(field)]:
        foldings = (Folding(equation, cells, digit, factor) for cells in _cell_counts(equation))
        if folding := next((each for each in foldings if each.work < cycles), None):
            yield from _loaded(folding, cycles, held)


def _loaded(folding: Folding, cycles: int, held: int) -> Iterator[IfbmaArray]:
    yield _array(folding)
    for rest in (1, 0) if folding.steps > 1 else (1,) * (not folding.serial):
        array = _array(folding, rest)
        if array.interval <= cycles and array.load.reads <= held:
            yield array


def _copies(equation: KeyEquation, cycles: int) -> list[Stage]:
    """Where one array is too slow, a few folded ones may waste less than two that are not."""
    foldings = (
        Folding(equation, cells, equation.field.m, factor)
        for cells in _cell_counts(equation)[-_COPIED_FOLDINGS:]
        for factor in factors(equation.field)
    )
    return [keeping_up(_array(folding), cycles) for folding in foldings]


@lru_cache(maxsize=64)
def _array(folding: Folding, rest: int | None = None) -> IfbmaArray:
    """With a streamed load, if it has a `rest`. Budgets that lie close together ask for the same ones."""
    return IfbmaArray(folding, None if rest is None else StreamedLoad(folding, rest))
