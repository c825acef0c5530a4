"""Choosing how a recipe's formulas are laid out."""

from __future__ import annotations

from functools import lru_cache

from hwgen.programs.program import Builder, Program
from hwgen.rtl.arithmetic import digit_sizes
from hwgen.rtl.block import Stage
from hwgen.rtl.machine import machines
from hwgen.rtl.recipe import Recipe
from hwgen.rtl.round_robin import keeping_up
from hwgen.rtl.spatial import Spatial

_TABLE_BITS = 8  # a larger table of inverses is a block RAM that a few multipliers can stand in for
_FEW_PRODUCTS = 12  # so few are smaller side by side than a machine's register file
_LUTS_A_CLOCK = 0.1  # what a clock of latency adds to the buffer


def smallest_evaluator(recipe: Recipe, least: int, cycles: int) -> Stage:
    """The layout with the fewest LUTs that takes a word in `cycles`; words come at least `least` apart."""
    program = _without_large_tables(recipe)
    layouts: list[Stage] = [
        Spatial(program, digit, max(least, interval))
        for digit in digit_sizes(program.field)
        if (interval := Spatial.least_interval(program, digit)) <= cycles
    ]
    if program.count("product") > _FEW_PRODUCTS:
        layouts += [keeping_up(machine.twin(), cycles) for machine in _machines(recipe)]
    return min(layouts, key=lambda layout: layout.luts + _LUTS_A_CLOCK * layout.latency)


@lru_cache(maxsize=8)
def _without_large_tables(recipe: Recipe) -> Program:
    program = recipe.program
    if program.field.m <= _TABLE_BITS or not program.count("inverse"):
        return program
    builder = Builder(program.field, program.count("input"))
    return builder.finish(builder.include(program, builder.inputs, tables=False))


@lru_cache(maxsize=8)
def _machines(recipe: Recipe) -> list[Stage]:
    return list(machines(recipe.code.locator_field, recipe.formulas, len(recipe.known), recipe.finish))
