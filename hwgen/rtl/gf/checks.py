"""The long sums over a whole word that give its syndrome or its parity."""

from __future__ import annotations

from amaranth import Cat, Const, Module, Value

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.rtl.base.logic import wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.whole import mask_of
from hwgen.rtl.gf.linear import apply, plain_basis, products
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.gf.sharing import share_gates

_TERMS_A_LINE = 8


def check_map(code: Code, checks: Array) -> BitMatrix:
    """The map from a word's bits to its syndrome under these checks."""
    return products(code.field, checks.T, plain_basis(code))


def syndrome(m: Module, code: Code, matrix: BitMatrix, word: Value, comment: str = "") -> Value:
    section(m, "The syndrome.")
    return sums(m, code, matrix, wire(m, word ^ mask_of(code), "unmasked"), "syndrome", comment)


def sums(m: Module, code: Code, matrix: BitMatrix, value: Value, name: str, comment: str = "") -> Value:
    """The map on a value. For one bit error each sum is one line, if need be as the parity under a mask.

    Otherwise the terms are listed, from which synthesis builds a slightly shallower tree.
    """
    if code.t > 1 or code.field.m > 1:
        return apply(m, matrix, [value], name, comment)
    groups, rows = share_gates(matrix)
    shared = Cat(Cat(value[i] for i in sorted(group)).xor() for group in groups)
    terms = Cat(value, wire(m, shared, "shared", f"the sums that several bits of the {name} have in common"))
    if max(map(len, rows)) <= _TERMS_A_LINE:
        return wire(m, Cat(Cat(terms[term] for term in row).xor() for row in rows), name, comment)
    masks = (Const(sum(1 << term for term in row), len(terms)) for row in rows)
    return wire(m, Cat((terms & mask).xor() for mask in masks), name, comment)
