"""Many tests of one vector's distance from constants, on a tree of shared partial counts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import add, exceeds, register, resize, wire
from hwgen.rtl.base.notes import section

_LEAF_SIZES = (3, 4)
_SEARCH_WORK = 60_000  # swaps tried, times tests
_SEARCH_BITS = 48  # a longer vector gets fewer swaps, since each takes longer to price


class Ball(NamedTuple):
    """The vectors that differ from `pattern` in at most `limit` bits."""

    pattern: int
    limit: int

    @property
    def cap(self) -> int:
        """Where its counts saturate: a power of two needs only a sticky bit, and one less fills its bits."""
        over = self.limit + 1
        return over if over > 2 and over.bit_count() == 1 else 2 ** over.bit_length() - 1


class _Count(NamedTuple):
    """How many bits under `mask` differ from `pattern`, saturating at `cap`."""

    mask: int
    pattern: int
    cap: int


class WeightTests(Design):
    """Bit j of `o` tells whether `i` lies in the ball `tests[j]`.

    The vector is cut into leaves of three or four bits, whose distances are added in pairs, and
    saturate. Tests that agree on a subtree share its count. Three bits and their complement share
    one too, since 3 - d is d inverted. The bits are grouped so as to share the most.
    Latency: a clock for each level. Throughput: a vector a clock.
    """

    def __init__(self, bits: int, tests: Sequence[Ball]) -> None:
        self._bits, self._tests = bits, tests
        runs = [[(2**size - 1 << at) % 2**bits for at in range(0, bits, size)] for size in _LEAF_SIZES]
        self._leaves = min(runs, key=self._price)
        self.latency = len(_levels(self._leaves))
        luts = self._price(self._leaves) * (cost.SHARED_TESTS if len(tests) > 4 else 1)
        self.cost = cost.logic(luts, 2) + cost.registers(luts)  # nearly every LUT ends in a flip-flop
        self.purpose = (
            f"{plural(len(tests), 'test')} of whether i differs from a constant in few enough bits. "
            "The counts of differing bits are added in a tree, and saturate."
        )

    def ports(self) -> Ports:
        return {"i": In(self._bits), "o": Out(len(self._tests))}

    def _price(self, leaves: list[int]) -> float:
        luts = 0.0
        *levels, (root,) = _levels(leaves)
        for depth, level in enumerate(levels):
            for mask in level:
                if not depth or mask not in levels[depth - 1]:
                    counts = {_key(mask, test)[0] for test in self._tests}
                    luts += sum(_count_luts(cap, leaf=not depth) for *_, cap in counts)
        narrow = [test.cap == 3 or root.bit_count() < 5 for test in self._tests]
        return luts + sum(1 if each else cost.WIDE_COMPARISON for each in narrow)

    def grouped(self) -> list[int]:
        """The leaves, after every swap of two bits that saves LUTs."""
        leaves, price = self._leaves, self._price(self._leaves)
        swaps = [1 << a | 1 << b for a, b in combinations(range(self._bits), 2)]
        work = _SEARCH_WORK * _SEARCH_BITS // max(self._bits, _SEARCH_BITS)
        for swap in (3 * swaps)[: work // len(self._tests)]:
            swapped = [leaf ^ swap if (leaf & swap).bit_count() == 1 else leaf for leaf in leaves]
            if (lower := self._price(swapped)) < price:
                leaves, price = swapped, lower
        return leaves

    def build(self, m: Module, io: Any) -> None:
        levels = _levels(_grouped(self._bits, tuple(self._tests)))
        counts: dict[tuple[int, _Count], Value] = {}

        def total(depth: int, mask: int, test: Ball | _Count, name: str) -> Value:
            if not depth:
                bits = [~bit if test.pattern >> j & 1 else bit for j, bit in enumerate(io.i) if mask >> j & 1]
                return _saturating_sum(m, bits, test.cap, name)
            keys = (_key(part, test) for part in levels[depth - 1] if part & mask)
            parts = [
                ~counts[depth - 1, key] if inverted else counts[depth - 1, key] for key, inverted in keys
            ]
            return _saturating_sum(m, parts, test.cap, name)

        for depth, level in enumerate(levels[:-1]):
            section(m, f"Level {depth} of the tree.")
            for node, mask in enumerate(level):
                for j, key in enumerate(dict.fromkeys(_key(mask, test)[0] for test in self._tests)):
                    name = f"level{depth}_node{node}_count{j}"
                    meaning = f"the bits under {mask:#x} that differ from {key.pattern:#x}"
                    counts[depth, key] = register(m, total(depth, mask, key, name), name, meaning)
        section(m, "The whole counts, against their limits.")
        passed = []
        for j, test in enumerate(self._tests):
            meaning = f"the distance from {test.pattern:#x}, which may be up to {test.limit}"
            distance = total(len(levels) - 1, levels[-1][0], test, f"distance{j}")
            passed.append(~exceeds(wire(m, distance, f"distance{j}", meaning), test.limit))
        m.d.comb += io.o.eq(register(m, Cat(passed), "passed"))


@lru_cache(maxsize=8)
def _grouped(bits: int, tests: tuple[Ball, ...]) -> list[int]:
    """The images of one information set all have the same tests, so they share the search."""
    return WeightTests(bits, tests).grouped()


def _levels(leaves: list[int]) -> list[list[int]]:
    """The bits under each node, from the leaves up to the root."""
    levels = [leaves]
    while len(level := levels[-1]) > 1:
        levels.append([sum(level[at : at + 2]) for at in range(0, len(level), 2)])
    return levels


def _key(mask: int, test: Ball | _Count) -> tuple[_Count, bool]:
    """The test's count over these bits, and whether to invert it."""
    size, pattern = mask.bit_count(), test.pattern & mask
    inverted = size in (1, 3) and pattern ^ mask < pattern
    return _Count(mask, pattern ^ mask * inverted, min(test.cap, size)), inverted


def _count_luts(cap: int, *, leaf: bool) -> float:
    bits = cap.bit_length()
    return (bits if cap > 1 else 0) if leaf else bits if cap <= 3 else cost.SATURATING_BIT * bits


def _saturating_sum(m: Module, parts: Sequence[Value], cap: int, name: str) -> Value:
    """Their sum if that is below `cap`, and otherwise some value from `cap` up."""
    if len(parts) == 1:
        return parts[0]
    half, bits = (len(parts) + 1) // 2, cap.bit_length()
    a = _saturating_sum(m, parts[:half], cap, f"{name}_low")
    b = _saturating_sum(m, parts[half:], cap, f"{name}_high")
    if max(len(a), len(b)) < bits:
        return add(a, b, max(len(a), len(b)) + 1)
    if cap.bit_count() == 1:
        a, b = (wire(m, resize(each, bits), f"{name}_{side}") for each, side in ((a, "a"), (b, "b")))
        return add(a[:-1], b[:-1], bits) | Cat(Const(0, bits - 1), a[-1] | b[-1])
    total = wire(m, add(a, b, bits + 1), f"{name}_sum")
    return total[:-1] | total[-1].replicate(bits)
