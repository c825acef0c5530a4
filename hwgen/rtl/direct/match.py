"""Comparing one value with many constants, as a memory's address decoder does."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement, pairwise
from operator import and_

from amaranth import Cat, Const, Module, Value

from hwgen._integers import ceil_div
from hwgen.rtl import cost
from hwgen.rtl.base.logic import wire
from hwgen.rtl.cost import FREE, LUT_INPUTS, Cost

_WIDEST_DECODER = 8


class Matcher:
    """Which of the `targets` a value of `bits` bits equals.

    The value is cut into up to `most` fields, 2 or 3, and each is predecoded to a line for each value that a
    target has there. A match is then the AND of a line from each field, which joins the LUT that uses it.
    The cut is the cheapest for the `usual` targets, if synthesis may drop the others.
    """

    def __init__(self, targets: Sequence[int], bits: int, most: int, usual: Sequence[int] = ()) -> None:
        self._targets = targets

        @cache
        def lines(field: range) -> Cost:
            return cost.reduction(len(field)) * len({_part(each, field) for each in usual or targets})

        def price(fields: list[range]) -> Cost:
            return sum(map(lines, fields), FREE)

        even, leeway = ceil_div(bits, most), 1 if bits > LUT_INPUTS * most else LUT_INPUTS
        near = [at for at in range(bits + 1) if min(at % even, -at % even) <= leeway]
        ways = (
            [range(*ends) for ends in pairwise([0, *cuts, bits]) if ends[0] < ends[1]]
            for cuts in combinations_with_replacement(near, most - 1)
        )
        self._fields = min(ways, key=lambda fields: (price(fields).depth, price(fields).luts, len(fields)))
        self.cost = price(self._fields)

    def __call__(self, m: Module, value: Value, prefix: str = "") -> Value:
        """A bit for each target. `prefix` starts the names of the fields' lines."""
        names = ["low", "middle", "high"] if len(self._fields) > 2 else ["low", "high"]
        lines = [
            self._lines(m, value, field, prefix + name)
            for field, name in zip(self._fields, names, strict=False)
        ]
        return Cat(reduce(and_, factors) for factors in zip(*reversed(lines), strict=True))

    def _lines(self, m: Module, value: Value, field: range, name: str) -> list[Value]:
        parts, own = [_part(each, field) for each in self._targets], value[field.start : field.stop]
        if not 1 < len(field) <= _WIDEST_DECODER:
            return [own == Const(part, len(field)) for part in parts]
        decoded = wire(m, Const(1, 1) << own, name)
        return [decoded[part] for part in parts]


def _part(target: int, field: range) -> int:
    return target >> field.start & (1 << len(field)) - 1
