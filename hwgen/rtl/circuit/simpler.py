"""Operators that span several levels of logic, rewritten in those that do not."""

from __future__ import annotations

from collections.abc import Iterator

from hwgen.rtl.circuit import expressions as ex
from hwgen.rtl.circuit.expressions import Expression
from hwgen.rtl.cost import LUT_INPUTS

_IN_PARTS = "; a name's last digits are the index's top bits"


def decomposed(x: Expression) -> Expression | None:
    """A comparison, a decoder, a sum or a large table, in simpler gates. None for anything else."""
    if x.operator == "==":
        return ex.reduce("&", ex.bitwise("^", x.operands[0], ex.invert(x.operands[1])))
    if x.operator == "<<":
        return ex.concatenate(
            ex.equal(x.operands[0], ex.const(at, x.operands[0].bits)) for at in range(x.bits)
        )
    if x.operator == "add":
        return _sum(x)
    if x.operator == "[]" and x.operands[1].bits > LUT_INPUTS:
        return _in_halves(*x.operands)
    return None


def _in_halves(table: Expression, index: Expression) -> Expression:
    """Shannon's expansion. The half that is declared first keeps the table's comment."""
    (column, (name, meaning)), top = table.operands, index.bits - 1
    if meaning and not meaning.endswith(_IN_PARTS):
        meaning += _IN_PARTS
    upper = ex.const(column >> (1 << top), 1 << top, (f"{name}_1", meaning))
    lower = ex.const(column, 1 << top, (f"{name}_0", ""))
    rest = ex.cut(index, 0, top)
    return ex.choose(ex.cut(index, top, top + 1), ex.select(upper, rest), ex.select(lower, rest))


def _sum(x: Expression) -> Expression:
    total, carry = [], ex.const(0, 1)
    for a, b in zip(*map(bits_in_gates, x.operands), strict=True):
        total.append(ex.bitwise("^", differ := ex.bitwise("^", a, b), carry))
        carry = ex.choose(differ, carry, a)
    return ex.concatenate(total)


def bits_in_gates(x: Expression) -> Iterator[Expression]:
    """No bit can be cut from a sum until it is in gates."""

    def in_gates(x: Expression) -> Expression:
        if x.operator in ("const", "net"):
            return x
        return _sum(x) if x.operator == "add" else ex.rebuild(x.operator, list(map(in_gates, x.operands)))

    return ex.bits_of(in_gates(x))
