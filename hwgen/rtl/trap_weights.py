"""Many tests of one vector's distance from constants, on a tree of shared partial counts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.rtl.block import Block
from hwgen.rtl.logic import add, exceeds, register, resize, tree, wire

_LEAF_SIZES = (3, 4)
_DEALT = 0.85  # what is left of the price of many tests once the bits are dealt
_SEARCH_WORK = 60_000  # swaps tried, times tests


class Ball(NamedTuple):
    """The vectors that differ from `pattern` in at most `limit` bits."""

    pattern: int
    limit: int

    @property
    def cap(self) -> int:
        """Where its counts saturate: a power of two needs only a sticky bit, and one less fills its bits."""
        over = self.limit + 1
        return over if over > 2 and over.bit_count() == 1 else 2 ** over.bit_length() - 1


class WeightTests(Block):
    """Bit j of `o` tells whether `i` lies in the ball `tests[j]`.

    The vector is cut into leaves of three or four bits, whose distances are added in pairs, and
    saturate. Tests that agree on a subtree share its count. Three bits and their complement share
    one too, since 3 - d is d inverted. The bits are dealt to the leaves so as to share the most.
    Latency: a clock for each level. Throughput: a vector a clock.
    """

    def __init__(self, bits: int, tests: Sequence[Ball]) -> None:
        self._tests = tests
        runs = [[(2**size - 1 << at) % 2**bits for at in range(0, bits, size)] for size in _LEAF_SIZES]
        self._leaves = min(runs, key=self._price)
        self.latency = len(_levels(self._leaves))
        self.luts = self._price(self._leaves) * (_DEALT if len(tests) > 4 else 1)
        super().__init__({"i": In(bits), "o": Out(len(tests))})

    def _price(self, leaves: list[int]) -> float:
        luts = 0.0
        *levels, (root,) = _levels(leaves)
        for depth, level in enumerate(levels):
            for mask in level:
                if not depth or mask not in levels[depth - 1]:
                    counts = {_key(mask, test)[0] for test in self._tests}
                    luts += sum(_count_luts(cap, leaf=not depth) for *_, cap in counts)
        return luts + sum(1 if test.cap == 3 or root.bit_count() < 5 else 2.5 for test in self._tests)

    def _dealt(self) -> list[int]:
        """The leaves, after every swap of two bits that saves LUTs."""
        leaves, price = self._leaves, self._price(self._leaves)
        swaps = [1 << a | 1 << b for a, b in combinations(range(len(self.i)), 2)]
        for swap in (3 * swaps)[: _SEARCH_WORK // len(self._tests)]:
            swapped = [leaf ^ swap if (leaf & swap).bit_count() == 1 else leaf for leaf in leaves]
            if (lower := self._price(swapped)) < price:
                leaves, price = swapped, lower
        return leaves

    def elaborate(self, platform: object) -> Module:
        m, levels = Module(), _levels(self._dealt())

        def total(depth: int, mask: int, pattern: int, cap: int) -> Value:
            if depth:
                test = Ball(pattern, cap - 1)
                parts = [count(depth - 1, part, test) for part in levels[depth - 1] if part & mask]
            else:
                parts = [~bit if pattern >> j & 1 else bit for j, bit in enumerate(self.i) if mask >> j & 1]
            return tree(lambda a, b: _saturating_sum(m, a, b, cap), parts)

        @cache
        def held(depth: int, mask: int, pattern: int, cap: int) -> Value:
            return register(m, total(depth, mask, pattern, cap), "count")

        def count(depth: int, mask: int, test: Ball) -> Value:
            key, inverted = _key(mask, test)
            return ~held(depth, *key) if inverted else held(depth, *key)

        top, everything = len(levels) - 1, levels[-1][0]
        passed = [
            ~exceeds(total(top, everything, test.pattern, test.cap), test.limit) for test in self._tests
        ]
        m.d.comb += self.o.eq(register(m, Cat(passed), "passed"))
        return m


def _levels(leaves: list[int]) -> list[list[int]]:
    """The bits under each node, from the leaves up to the root."""
    levels = [leaves]
    while len(level := levels[-1]) > 1:
        levels.append([sum(level[at : at + 2]) for at in range(0, len(level), 2)])
    return levels


def _key(mask: int, test: Ball) -> tuple[tuple[int, int, int], bool]:
    """What names the test's count over these bits, and whether to invert that count."""
    size, pattern = mask.bit_count(), test.pattern & mask
    inverted = size in (1, 3) and pattern ^ mask < pattern
    return (mask, pattern ^ mask * inverted, min(test.cap, size)), inverted


def _count_luts(cap: int, *, leaf: bool) -> float:
    bits = cap.bit_length()
    return (bits if cap > 1 else 0) if leaf else bits if cap <= 3 else 1.7 * bits


def _saturating_sum(m: Module, a: Value, b: Value, cap: int) -> Value:
    """a + b if that is below `cap`, and otherwise some value from `cap` up."""
    bits = cap.bit_length()
    if max(len(a), len(b)) < bits:
        return wire(m, add(a, b, max(len(a), len(b)) + 1))
    if cap.bit_count() == 1:
        a, b = resize(a, bits), resize(b, bits)
        return wire(m, add(a[:-1], b[:-1], bits) | Cat(Const(0, bits - 1), a[-1] | b[-1]))
    total = wire(m, add(a, b, bits + 1))
    return wire(m, total[:-1] | total[-1].replicate(bits))
