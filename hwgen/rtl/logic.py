"""Registers and small arithmetic, added to a module in passing.

Sums are written as gates: a carry chain costs more LUTs than it saves at these widths.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeVar

from amaranth import Cat, Const, Module, Mux, Signal, Value

T = TypeVar("T")


def wire(m: Module, value: Value, name: str = "") -> Signal:
    signal = Signal(len(value), name=name)
    m.d.comb += signal.eq(value)
    return signal


def register(m: Module, value: Value, name: str = "", *, when: Value | None = None) -> Signal:
    """`value` a clock later, or as it was when `when` was last high. Data needs no reset."""
    signal = Signal(len(value), name=name, reset_less=True)
    if when is None:
        m.d.sync += signal.eq(value)
    else:
        with m.If(when):
            m.d.sync += signal.eq(value)
    return signal


def delay(m: Module, value: Value, clocks: int, name: str = "") -> Value:
    for _ in range(clocks):
        value = register(m, value, name)
    return value


def echoes(m: Module, strobe: Value, clocks: int, name: str = "") -> list[Value]:
    """A control bit now and after each of `clocks` clocks. Reset clears them."""
    if not clocks:
        return [strobe]
    line = Signal(clocks, name=name)
    m.d.sync += line.eq(Cat(strobe, line[:-1]))
    return [strobe, *line]


def update(m: Module, signal: Signal, value: Value, *, when: Value | int, clear: Value | None) -> None:
    """`signal` takes `value` at `when`, and its initial value at `clear`, which wins. Both are free."""
    with m.If(when):
        m.d.sync += signal.eq(value)
    if clear is not None:
        with m.If(clear):
            m.d.sync += signal.eq(signal.init)


def tree(combine: Callable[[T, T], T], items: Sequence[T]) -> T:
    """Combine the items in a balanced tree."""
    if len(items) <= 2:
        return reduce(combine, items)
    half = (len(items) + 1) // 2
    return combine(tree(combine, items[:half]), tree(combine, items[half:]))


def gate(keep: Value, value: Value) -> Value:
    return Mux(keep, value, Const(0, len(value)))


def resize(value: Value, bits: int) -> Value:
    return Cat(value[:bits], Const(0, max(bits - len(value), 0)))


def equals(value: Value, constant: int, mask: int = -1) -> Value:
    """Whether the bits under `mask` match the constant."""
    bits = [i for i in range(len(value)) if mask >> i & 1]
    ones, zeros = ([value[i] for i in bits if constant >> i & 1 == want] for want in (1, 0))
    return Cat(*ones, *([~Cat(zeros).any()] if zeros else [])).all()


def add(a: Value, b: Value, bits: int) -> Value:
    """a + b modulo 2^bits, for a few bits."""
    total, carry = [], Const(0, 1)
    for x, y in zip(resize(a, bits), resize(b, bits), strict=True):
        total.append(x ^ y ^ carry)
        carry = Mux(x ^ y, carry, x)
    return Cat(total)


def exceeds(value: Value, limit: int) -> Value:
    above = Const(0, 1)
    if limit >> len(value):
        return above
    for i, bit in enumerate(value):
        above = bit & above if limit >> i & 1 else bit | above
    return above


def reduction_luts(inputs: int) -> int:
    """The LUTs of an AND, OR or XOR of so many bits."""
    return (inputs + 1) // 3


def count_latency(inputs: int) -> int:
    """The clocks that `count_ones` takes."""
    return max((inputs - 1).bit_length() - 1, inputs > 1)


def count_ones(m: Module, bits: Sequence[Value], width: int, name: str = "") -> Value:
    """The number of set bits modulo 2^width, `count_latency` clocks later."""
    counts, most = list(bits), 1
    while len(counts) > 1:
        group = 4 if most == 1 else 2
        most *= group
        size = min(width, most.bit_length())
        sums = [
            tree(lambda a, b: add(a, b, size), counts[at : at + group])  # noqa: B023
            for at in range(0, len(counts), group)
        ]
        counts = [register(m, total, name) for total in sums]
    return counts[0]
