"""A whole word's syndrome, from the word as it is on the wire."""

from __future__ import annotations

from amaranth import Module, Value

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.rtl.base.logic import wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.whole import mask_of
from hwgen.rtl.gf.linear import apply, plain_basis, products
from hwgen.rtl.gf.matrix import BitMatrix


def check_map(code: Code, checks: Array) -> BitMatrix:
    """The map from a word's bits to its syndrome under these checks."""
    return products(code.field, checks.T, plain_basis(code))


def syndrome(m: Module, code: Code, matrix: BitMatrix, word: Value, comment: str = "") -> Value:
    section(m, "The syndrome.")
    return apply(m, matrix, [wire(m, word ^ mask_of(code), "unmasked")], "syndrome", comment)
