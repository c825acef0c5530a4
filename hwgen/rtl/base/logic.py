"""Registers and small arithmetic, added to a module in passing. Every signal is given a name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial, reduce
from itertools import accumulate
from operator import or_
from typing import TypeVar

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hwgen._integers import ceil_div
from hwgen.rtl.base.notes import as_call, constant, signal

T = TypeVar("T")
LOW, HIGH = Const(0, 1), Const(1, 1)
_ORED_A_CLOCK = 64  # three levels of LUTs


def wire(m: Module, value: Value, name: str, comment: str = "") -> Signal:
    result = signal(len(value), name, comment)
    m.d.comb += result.eq(value)
    return result


def register(
    m: Module, value: Value, name: str, comment: str = "", *, when: Value = HIGH, reset: int | None = None
) -> Signal:
    """`value` a clock later, or as it was when `when` was last high."""
    result = signal(len(value), name, comment, reset=reset)
    update(m, result, value, when=when)
    return result


def update(
    m: Module,
    target: Signal,
    value: Value,
    *,
    when: Value = HIGH,
    clear: Value = LOW,
    to: Const | None = None,
) -> None:
    """`target` takes `value` at `when`; at `clear`, which wins, it takes `to` or else its reset value.

    Both are inputs of the flip-flop, and cost no logic.
    """
    with nullcontext() if when is HIGH else m.If(when):
        m.d.sync += target.eq(value)
    if clear is not LOW:
        with m.If(clear):
            m.d.sync += target.eq(target.init if to is None else to)


def delay(m: Module, value: Value, clocks: int, name: str) -> Value:
    for clock in range(1, clocks + 1):
        value = register(m, value, f"{name}_d{clock}")
    return value


def taps(m: Module, strobe: Value, clocks: int, name: str) -> list[Value]:
    """A control bit now and after each of `clocks` clocks. Reset clears them."""
    if not clocks:
        return [strobe]
    line = signal(clocks, f"{name}_taps" if clocks > 1 else f"{name}_d1", reset=0)
    m.d.sync += line.eq(Cat(strobe, line[:-1]))
    return [strobe, *line]


def tree(combine: Callable[[T, T], T], items: Sequence[T]) -> T:
    """Combine the items in a balanced tree."""
    if len(items) <= 2:
        return reduce(combine, items)
    half = (len(items) + 1) // 2
    return combine(tree(combine, items[:half]), tree(combine, items[half:]))


def split(value: Value, bits: int) -> list[Value]:
    return [value[at : at + bits] for at in range(0, len(value), bits)]


def fields_of(value: Value, widths: Mapping[str, int]) -> dict[str, Value]:
    """The parts of a concatenation, by name."""
    starts = accumulate(widths.values(), initial=0)
    return {name: value[at : at + bits] for (name, bits), at in zip(widths.items(), starts, strict=False)}


def gate(keep: Value, value: Value) -> Value:
    return Mux(keep, value, Const(0, len(value)))


def resize(value: Value, bits: int) -> Value:
    return value if len(value) == bits else Cat(value[:bits], Const(0, max(bits - len(value), 0)))


def equals(value: Value, pattern: int, mask: int) -> Value:
    """Whether the bits under `mask` match the pattern's."""
    bits = [i for i in range(len(value)) if mask >> i & 1]
    wanted = sum((pattern >> i & 1) << place for place, i in enumerate(bits))
    return Cat(value[i] for i in bits) == Const(wanted, len(bits)) if bits else HIGH


def truth_columns(words: Sequence[int], bits: int, name: str, meaning: str) -> list[Const]:
    """A constant for each bit of a table, which has that bit of every word."""
    return [
        constant(
            sum((word >> bit & 1) << at for at, word in enumerate(words)),
            len(words),
            f"{name}_bit{bit}" if bits > 1 else name,
            meaning * (bit == 0),
        )
        for bit in range(bits)
    ]


def truth_table(words: Sequence[int], index: Value, name: str, meaning: str) -> Value:
    """`words[index]` in logic, with no clock."""
    return Cat(
        each.bit_select(index, 1) for each in truth_columns(words, max(words).bit_length(), name, meaning)
    )


def add(a: Value, b: Value, bits: int) -> Value:
    """a + b modulo 2^bits, in gates: a carry chain costs more LUTs than it saves at these widths."""
    a, b, total, carry = resize(a, bits), resize(b, bits), [], LOW
    for x, y in zip(a, b, strict=True):
        total.append(x ^ y ^ carry)
        carry = Mux(x ^ y, carry, x)
    return as_call(Cat(total), "add", a, b)


def exceeds(value: Value, limit: int) -> Value:
    above = LOW
    if limit >> len(value):
        return above
    for i, bit in enumerate(value):
        above = bit & above if limit >> i & 1 else bit | above
    return above


def is_below(a: Value, b: Value) -> Value:
    """a < b, in a tree of gates."""

    def joined(low: tuple[Value, Value], high: tuple[Value, Value]) -> tuple[Value, Value]:
        return high[0] | high[1] & low[0], high[1] & low[1]

    bits = max(len(a), len(b))
    a, b = resize(a, bits), resize(b, bits)
    return as_call(tree(joined, [(~x & y, ~x | y) for x, y in zip(a, b, strict=True)])[0], "below", a, b)


def select(flags: Iterable[Value], values: Iterable[Value]) -> Value:
    """The value whose flag is set, of which there is at most one, or else zero."""
    return tree(or_, [gate(flag, value) for flag, value in zip(flags, values, strict=True)])


def by_mode(mode: Value, values: Sequence[Value]) -> Value:
    """The value for the one bit of `mode` that is set. Modes that have the same value share its gates."""
    groups: dict[str, list[int]] = {}
    for at, value in enumerate(values):
        groups.setdefault(repr(value), []).append(at)
    if len(groups) == 1:
        return values[0]
    flags = (Cat(mode[at] for at in group).any() for group in groups.values())
    return select(flags, (values[group[0]] for group in groups.values()))


def any_mode(mode: Value, chosen: Sequence[bool]) -> Value:
    """Whether the one bit of `mode` that is set is a chosen one."""
    return HIGH if all(chosen) else Cat(bit for bit, is_in in zip(mode, chosen, strict=True) if is_in).any()


def any_latency(inputs: int) -> int:
    """The clocks that `any_set` takes."""
    return max(ceil_div((inputs - 1).bit_length(), _ORED_A_CLOCK.bit_length() - 1), 1)


def any_set(m: Module, bits: Value, name: str) -> Value:
    """Whether any bit is set, `any_latency` clocks later."""
    for rank in range(1, any_latency(len(bits)) + 1):
        bits = register(m, Cat(group.any() for group in split(bits, _ORED_A_CLOCK)), f"{name}_any{rank}")
    return bits


def count_latency(inputs: int) -> int:
    """The clocks that `count_ones` takes."""
    return max((inputs - 1).bit_length() - 1, inputs > 1)


def count_ones(m: Module, bits: Value, width: int, name: str) -> Value:
    """The number of set bits modulo 2^width, `count_latency` clocks later."""
    counts, most = list(bits), 1
    while len(counts) > 1:
        group = 4 if most == 1 else 2
        adder = partial(add, bits=min(width, (most * group).bit_length()))
        counts = [
            register(
                m, tree(adder, counts[at : at + group]), f"{name}_{_span(at * most, group * most, bits)}"
            )
            for at in range(0, len(counts), group)
        ]
        most *= group
    return counts[0]


def _span(first: int, count: int, bits: Value) -> str:
    return f"of{count}_from{first}" if count < len(bits) else "sum"
