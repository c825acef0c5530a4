"""Expressions and comments as Verilog text, broken into lines where they are long."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from hwgen._integers import ceil_div
from hwgen.rtl.circuit.expressions import Expression, cut

COLUMNS, INDENT = 110, "    "
_MOST_COLUMNS = COLUMNS + 5  # for the first operand of a chain, which shares its line with the name
_BINARY = ("&", "|", "^", "==")
_CHAINED_BITS = 3  # a longer chain would be deeper than the tree that a reduction becomes
_PADDED_BITS = 32  # so many leading zeros are written out, so that rows of masks line up
_CALLS = ("add", "below")
_LITERAL_BITS = 256  # the most on one line


def comment(text: str, *, wrap: bool = True) -> list[str]:
    lines = re.sub(r"[^\n -~]", "?", text).split("\n")
    if wrap:
        lines = [part for line in lines for part in textwrap.wrap(line, COLUMNS - 3, break_on_hyphens=False)]
    return [f"// {line}".rstrip() for line in lines]


def noted(statement: str, note: str) -> list[str]:
    """A statement with a comment beside it, or above it if there is no room."""
    if not note:
        return [statement]
    beside = f"{statement}  // {note}"
    return [beside] if len(beside) <= COLUMNS and "\n" not in beside else [*comment(note), statement]


def literal(value: int, bits: int) -> str:
    if bits == 1:
        return f"1'b{value}"
    is_padded = bits - value.bit_length() <= _PADDED_BITS
    return f"{bits}'h{value:0{ceil_div(bits, 4) if is_padded else 1}x}"


def vector(bits: int) -> str:
    return f"[{bits - 1}:0] " if bits > 1 else ""


def fill(items: Iterable[str], indent: str, separator: str = " ") -> list[str]:
    """As many items to a line as fit."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(separator) + len(item) < COLUMNS:
            lines[-1] += separator + item
        else:
            lines.append(indent + item)
    return lines


class Printer:
    """Prints the expressions of one module, in which the nets have these `names`."""

    def __init__(self, names: Mapping[Any, str]) -> None:
        self._names = names

    def statement(self, before: str, x: Expression, after: str = ";") -> str:
        """`before` starts with the line's indent."""
        indent = before[: len(before) - len(before.lstrip())]
        return (before + self._fitted(x, len(before) + len(after), indent) + after).replace(" \n", "\n")

    def flat(self, x: Expression) -> str:
        operator, operands = x.operator, x.operands
        if operator == "const":
            return operands[1][0] if operands[1] else literal(operands[0], x.bits)
        if operator == "net":
            net, start = operands
            selected = f"{start + x.bits - 1}:{start}" if x.bits > 1 else start
            return self._names[net] + (f"[{selected}]" if x.bits < net.bits else "")
        if operator in ("read", "[]"):
            return f"{self.flat(operands[0])}[{self.flat(operands[1])}]"
        if operator == "<<":
            return f"{x.bits}'d1 << {self._operand(operands[0])}"
        if operator in _CALLS:
            return f"{operator}{operands[0].bits}({self.flat(operands[0])}, {self.flat(operands[1])})"
        if operator == "{}":
            parts = self._parts(x)
            return parts[0] if len(parts) == 1 else f"{{{', '.join(parts)}}}"
        if operator == "?":
            return "{} ? {} : {}".format(*map(self._operand, operands))
        if chain := _chain(x):
            return f" {chain[0]} ".join(map(self._operand, chain[1]))
        return operator[-1] + self._operand(operands[0], unary=True)

    def _operand(self, x: Expression, *, unary: bool = False) -> str:
        return f"({self.flat(x)})" if _needs_brackets(x, unary) else self.flat(x)

    def _parts(self, x: Expression) -> list[str]:
        runs = ((self.flat(part), len(list(same))) for part, same in groupby(reversed(x.operands)))
        return [text if copies == 1 else f"{{{copies}{{{text}}}}}" for text, copies in runs]

    def _fitted(self, x: Expression, used: int, indent: str) -> str:
        """On one line, of which `used` columns are taken, or else on several."""
        flat, inner = self.flat(x), indent + INDENT
        if x.operator == "const" and not x.operands[1] and x.bits > _LITERAL_BITS:
            pieces = (cut(x, at, min(at + _LITERAL_BITS, x.bits)) for at in range(0, x.bits, _LITERAL_BITS))
            return "{\n" + ",\n".join(inner + self.flat(each) for each in [*pieces][::-1]) + f"\n{indent}}}"
        if used + len(flat) <= COLUMNS or x.operator in ("const", "net", "read", "[]", "<<"):
            return flat

        def nested(operand: Expression, *, unary: bool = False) -> str:
            text = (
                self._fitted(operand, used + 3, indent)
                if unary
                else self._fitted(operand, len(inner) + 5, inner)
            )
            return f"({text})" if _needs_brackets(operand, unary) else text

        if x.operator == "{}" and all(map(_is_short, x.operands)):
            return "{\n" + ",\n".join(fill(self._parts(x), inner, ", ")) + f"\n{indent}}}"
        if x.operator in ("{}", *_CALLS):
            opening, closing, parts = (
                ("{", "}", x.operands[::-1])
                if x.operator == "{}"
                else (f"{x.operator}{x.operands[0].bits}(", ")", x.operands)
            )
            lines = ",\n".join(inner + self._fitted(part, len(inner) + 1, inner) for part in parts)
            return f"{opening}\n{lines}\n{indent}{closing}"
        if x.operator == "?":
            test, a, b = map(nested, x.operands)
            return f"{test}\n{inner}? {a}\n{inner}: {b}"
        if chain := _chain(x):
            text = f"\n{inner}{chain[0]} ".join(map(nested, chain[1]))
            return text if used + len(text.partition("\n")[0]) <= _MOST_COLUMNS else f"\n{inner}{text}"
        return x.operator[-1] + nested(x.operands[0], unary=True)


def _chain(x: Expression) -> tuple[str, list[Expression]] | None:
    """The operator and operands of a · b · c, if `x` is printed so. Other trees keep their brackets."""
    if x.operator in _BINARY:
        a, b = x.operands
        left = _chain(a) if x.operator != "==" else None
        return x.operator, [*left[1], b] if left and left[0] == x.operator else [a, b]
    if (
        x.operator in ("r&", "r|", "r^")
        and x.operands[0].bits <= _CHAINED_BITS
        and x.operands[0].operator == "{}"
    ):
        return x.operator[1], [cut(x.operands[0], at, at + 1) for at in range(x.operands[0].bits)]
    return None


def _is_short(x: Expression) -> bool:
    """Several such parts of a concatenation share a line."""
    if x.operator in ("&", "==", "~", "[]"):
        return x.bits == 1 and all(map(_is_short, x.operands))
    return x.operator in ("const", "net")


def _needs_brackets(x: Expression, under_unary: bool) -> bool:
    return x.operator in (*_BINARY, "<<", "?", "r&", "r|", "r^") or (under_unary and x.operator == "~")
