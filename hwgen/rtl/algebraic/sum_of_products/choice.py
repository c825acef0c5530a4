"""Choosing how a computation is laid out."""

from __future__ import annotations

from functools import lru_cache

from hwgen.programs.program import Builder
from hwgen.rtl import cost
from hwgen.rtl.algebraic.sum_of_products.computation import Computation, Function
from hwgen.rtl.algebraic.sum_of_products.machine import machines
from hwgen.rtl.algebraic.sum_of_products.spatial import Spatial
from hwgen.rtl.base.block import Stage
from hwgen.rtl.base.round_robin import keeping_up
from hwgen.rtl.gf.multiplier import digit_sizes
from hwgen.rtl.technology import Technology

_TABLE_BITS = 8  # a larger table of inverses is a block RAM that a few multipliers can stand in for
_FEW_PRODUCTS = 12  # so few are smaller side by side than a machine's register file
_machines = lru_cache(maxsize=8)(machines)


def cheapest_layout(computation: Computation, least: int, cycles: int, technology: Technology) -> Stage:
    """The cheapest that takes a word in `cycles` clocks, where words come at least `least` apart."""
    function = _without_large_tables(computation)
    program = function.program
    purpose = f"Computes {', '.join(function.outputs)} from {', '.join(function.inputs)}."
    layouts: list[Stage] = [
        Spatial(function, digit, max(least, interval), purpose, technology)
        for digit in digit_sizes(program.field)
        if (interval := Spatial.least_interval(program, digit)) <= cycles
    ]
    if program.count("product") > _FEW_PRODUCTS:
        layouts += [keeping_up(machine, cycles) for machine in _machines(computation, purpose)]
    return min(
        layouts, key=lambda each: technology.weigh(each.cost + cost.logic(cost.BUFFER_A_CLOCK * each.latency))
    )


@lru_cache(maxsize=8)
def _without_large_tables(computation: Computation) -> Function:
    function = computation.function
    program = function.program
    if program.field.m <= _TABLE_BITS or not program.count("inverse"):
        return function
    builder = Builder(program.field, program.count("input"))
    program = builder.finish(builder.include(program, builder.inputs, tables=False))
    return Function(program, function.inputs, function.outputs)
