"""Expressions whose operands have exactly the same width, so that Verilog's rules of width never matter.

Each function makes one, and folds whatever is constant.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from operator import and_, or_, xor
from typing import Any, NamedTuple


class Expression(NamedTuple):
    """`operands` are expressions, but for a "const" (value, name and meaning) and a "net" (net, lowest bit).

    A "read" has a memory's net and an address, and a "[]" a named constant and the index of one of its bits.
    """

    operator: str
    bits: int
    operands: tuple[Any, ...]

    @property
    def value(self) -> int | None:
        return self.operands[0] if self.operator == "const" else None


_BITWISE = {"&": and_, "|": or_, "^": xor}


def const(value: int, bits: int, name: tuple[str, str] | None = None) -> Expression:
    return Expression("const", bits, (value & _ones(bits), name))


def whole(net: Any) -> Expression:
    return Expression("net", net.bits, (net, 0)) if net.bits else const(0, 0)


def cut(x: Expression, start: int, stop: int) -> Expression:
    """These bits. Verilog can select only from a name, so the selection moves down to the operands."""
    bits = stop - start
    if bits == x.bits:
        return x
    if x.value is not None or not bits:
        return const((x.value or 0) >> start, bits)
    if x.operator == "net":
        return Expression("net", bits, (x.operands[0], x.operands[1] + start))
    if x.operator == "{}":
        parts, at = [], 0
        for part in x.operands:
            if start < at + part.bits and at < stop:
                parts.append(cut(part, max(start - at, 0), min(stop - at, part.bits)))
            at += part.bits
        return concatenate(parts)
    if x.operator == "?":
        return choose(x.operands[0], *(cut(each, start, stop) for each in x.operands[1:]))
    assert x.operator in ("~", *_BITWISE) or (x.operator == "add" and not start), "select from a wire instead"
    return rebuild(x.operator, [cut(each, start, stop) for each in x.operands])


def resize(x: Expression, bits: int) -> Expression:
    return cut(x, 0, bits) if bits <= x.bits else concatenate([x, const(0, bits - x.bits)])


def concatenate(parts: Iterable[Expression]) -> Expression:
    """The lowest part first."""
    joined: list[Expression] = []
    for part in (each for x in parts for each in (x.operands if x.operator == "{}" else [x]) if each.bits):
        before = joined[-1] if joined else None
        if before and before.value is not None and part.value is not None:
            joined[-1] = const(before.value | part.value << before.bits, before.bits + part.bits)
        elif before and before.operator == part.operator == "net" and part.operands == _next_bit(before):
            joined[-1] = before._replace(bits=before.bits + part.bits)
        else:
            joined.append(part)
    if len(joined) < 2:
        return joined[0] if joined else const(0, 0)
    return Expression("{}", sum(part.bits for part in joined), tuple(joined))


def invert(x: Expression) -> Expression:
    if x.value is not None:
        return const(~x.value, x.bits)
    return x.operands[0] if x.operator == "~" else Expression("~", x.bits, (x,))


def bitwise(operator: str, a: Expression, b: Expression) -> Expression:
    bits = max(a.bits, b.bits)
    a, b = resize(a, bits), resize(b, bits)
    if a.value is not None and b.value is not None:
        return const(_BITWISE[operator](a.value, b.value), bits)
    for known, other in ((a, b), (b, a)):
        if known.value == 0:
            return const(0, bits) if operator == "&" else other
        if known.value == _ones(bits):
            return {"&": other, "|": known, "^": invert(other)}[operator]
    return Expression(operator, bits, (a, b))


def reduce(operator: str, x: Expression) -> Expression:
    """The AND, OR or XOR of all bits."""
    parts = x.operands if x.operator == "{}" else [x]
    constant = concatenate(part for part in parts if part.value is not None)
    x, value = concatenate(part for part in parts if part.value is None), constant.operands[0]
    known = const({"&": value == _ones(constant.bits), "|": value != 0, "^": value.bit_count()}[operator], 1)
    if not x.bits:
        return known
    return bitwise(operator, x if x.bits == 1 else Expression(f"r{operator}", 1, (x,)), known)


def equal(a: Expression, b: Expression) -> Expression:
    bits = max(a.bits, b.bits)
    a, b = resize(a, bits), resize(b, bits)
    if a.value is not None and b.value is not None:
        return const(a.value == b.value, 1)
    return invert(bitwise("^", a, b)) if bits == 1 else Expression("==", 1, (a, b))


def choose(test: Expression, a: Expression, b: Expression) -> Expression:
    """`a` if the one bit of `test` is set, and otherwise `b`."""
    bits = max(a.bits, b.bits)
    a, b = resize(a, bits), resize(b, bits)
    if test.value is not None or a == b or (a.value is not None and a.value == b.value):
        return b if test.value == 0 else a
    if bits == 1 and a.value is not None and b.value is not None:
        return test if a.value else invert(test)
    return choose(invert(test), b, a) if test.operator == "~" else Expression("?", bits, (test, a, b))


def add(a: Expression, b: Expression) -> Expression:
    if a.value is not None and b.value is not None:
        return const(a.value + b.value, a.bits)
    if a.bits == 1 or 0 in (a.value, b.value):
        return bitwise("^", a, b)
    return Expression("add", a.bits, (a, b))


def below(a: Expression, b: Expression) -> Expression:
    if a.value is not None and b.value is not None:
        return const(a.value < b.value, 1)
    return bitwise("&", invert(a), b) if a.bits == 1 else Expression("below", 1, (a, b))


def read(memory: Expression, address: Expression) -> Expression:
    return Expression("read", memory.bits, (memory, address))


def select(column: Expression, index: Expression) -> Expression:
    """One bit of a truth table."""
    bits = column.operands[0]
    if index.value is not None or bits in (0, _ones(column.bits)):
        return const(bits >> (index.value or 0), 1)
    return Expression("[]", 1, (column, index))


def one_hot(index: Expression) -> Expression:
    bits = 1 << index.bits
    return Expression("<<", bits, (index,)) if index.value is None else const(1 << index.value, bits)


def bits_of(x: Expression) -> Iterator[Expression]:
    for part in x.operands if x.operator == "{}" else [x]:
        yield from (cut(part, at, at + 1) for at in range(part.bits))


def rebuild(operator: str, operands: list[Expression]) -> Expression:
    if operator in _BITWISE:
        return bitwise(operator, *operands)
    if operator in ("r&", "r|", "r^"):
        return reduce(operator[1], *operands)
    makers: dict[str, Callable[..., Expression]] = {
        "~": invert,
        "==": equal,
        "?": choose,
        "add": add,
        "below": below,
        "read": read,
        "[]": select,
        "<<": one_hot,
    }
    return concatenate(operands) if operator == "{}" else makers[operator](*operands)


def substitute(x: Expression, known: dict[Any, Expression]) -> Expression:
    """`x` with these nets replaced."""
    if x.operator == "const":
        return x
    if x.operator == "net":
        net, start = x.operands
        return substitute(cut(known[net], start, start + x.bits), known) if net in known else x
    operands = [substitute(each, known) for each in x.operands]
    return (
        x if all(a is b for a, b in zip(operands, x.operands, strict=True)) else rebuild(x.operator, operands)
    )


def walk(roots: Iterable[Expression]) -> Iterator[Expression]:
    """Every expression within these."""
    waiting = list(roots)[::-1]
    while waiting:
        yield (x := waiting.pop())
        if x.operator not in ("const", "net"):
            waiting += reversed(x.operands)


def nets(roots: Iterable[Expression]) -> dict[Any, None]:
    """The nets that they read, in order."""
    return {x.operands[0]: None for x in walk(roots) if x.operator == "net"}


def _ones(bits: int) -> int:
    return (1 << bits) - 1


def _next_bit(x: Expression) -> tuple[Any, int]:
    return x.operands[0], x.operands[1] + x.bits
