"""A function of a few bits as three small tables, by Ashenhurst and Curtis's decomposition."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from amaranth import Cat, Module, Value

from hwgen.rtl import cost
from hwgen.rtl.base.logic import truth_table, wire

MAX_BITS = 16


class _Half(NamedTuple):
    bits: int
    classes: list[int]
    """That of each value."""

    @property
    def class_bits(self) -> int:
        return max(self.classes).bit_length()

    @property
    def is_shorter(self) -> bool:
        return self.class_bits < self.bits

    @property
    def cost(self) -> cost.Cost:
        return cost.truth_table(self.bits) * (self.class_bits * self.is_shorter)


class Decomposition:
    """The function that is `values[x]`, or `default` elsewhere, with x cut above its `low` bits.

    Two values of a half are of one *class* if nothing in the other half tells them apart. Where the listed
    values make a few rectangles, the classes are few, and the function of the two classes is one LUT.
    """

    def __init__(self, values: Mapping[int, int], default: int, bits: int, low: int) -> None:
        self._values, self._default = values, default
        pairs = [(x & (1 << low) - 1, x >> low, value) for x, value in values.items()]
        self._low = _classes(low, pairs)
        self._high = _classes(bits - low, [(high, low, value) for low, high, value in pairs])
        last = cost.truth_table(self._low.class_bits + self._high.class_bits)
        self.cost = (self._low.cost + self._high.cost).then(
            last * max(default, *values.values()).bit_length()
        )

    def __call__(self, m: Module, x: Value, name: str, meaning: str) -> Value:
        low, high = self._low, self._high
        table = [self._default] * 2 ** (low.class_bits + high.class_bits)
        for listed, value in self._values.items():
            table[low.classes[listed % 2**low.bits] | high.classes[listed >> low.bits] << low.class_bits] = (
                value
            )
        classes = Cat(_classify(m, low, x[: low.bits], "low"), _classify(m, high, x[low.bits :], "high"))
        return wire(m, truth_table(table, wire(m, classes, "classes"), name, meaning), name)


def decompositions(values: Mapping[int, int], default: int, bits: int) -> list[Decomposition]:
    """One for each cut that leaves both tables of a sensible size."""
    cuts = range(max(1, bits - MAX_BITS // 2), min(bits, MAX_BITS // 2 + 1))
    return [Decomposition(values, default, bits, low) for low in cuts]


def _classes(bits: int, entries: list[tuple[int, int, int]]) -> _Half:
    """From each listed value's own half, its other half, and the function's value."""
    rows: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for own, other, value in entries:
        rows[own].add((other, value))
    numbers: dict[frozenset[tuple[int, int]], int] = {}
    half = _Half(bits, [numbers.setdefault(frozenset(rows[own]), len(numbers)) for own in range(2**bits)])
    return half if half.is_shorter else _Half(bits, list(range(2**bits)))


def _classify(m: Module, half: _Half, x: Value, side: str) -> Value:
    if not half.is_shorter:
        return x
    meaning = f"the class of each value of the syndrome's {side} {half.bits} bits"
    return wire(m, truth_table(half.classes, x, f"{side}_class", meaning), f"{side}_class")
