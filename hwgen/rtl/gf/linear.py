"""Maps that are linear over GF(2), as XOR networks that share their gates.

Constant multipliers, squarers, syndromes and the Chien search are all such maps. A map is a bit
matrix with a row for each output and a column for each input, worked out here in Python.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any

import numpy as np
from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra import polynomial
from hwgen.algebra.field import GF, Array, Elements, Field
from hwgen.algebra.matrix import solve
from hwgen.codes import Code
from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import delay, register
from hwgen.rtl.gf.forms import Forms
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.gf.network import Network, summed
from hwgen.rtl.technology import Technology

_IMAGES_AT_ONCE = 1 << 18


def bit_matrix(images: Elements, bits: int) -> Array:
    """The map that takes input bit j to `images[j]`: one value of `bits` bits, or a row of them."""
    images = np.asarray(images, np.int64)
    matrix = np.empty((*images.shape, bits), np.int8)  # a wide map has 10^8 entries, so each gets a byte
    for bit in range(bits):
        matrix[..., bit] = images >> bit & 1
    return matrix.reshape(len(images), -1).T


def basis(field: Field) -> Array:
    return 1 << np.arange(field.m)


def plain_basis(code: Code) -> Array:
    """The plain symbol that each bit of a symbol on the wire stands for."""
    words = basis(code.field)[:, None] * np.ones(code.n, np.int64)
    return (code.from_wire(words) ^ code.from_wire(0 * words))[:, 0]


def to_wire(code: AlgebraicCode) -> Array:
    """A map from the locator field that is right on the symbols; a decoder's checks catch the rest."""
    images = bit_matrix(code.embedding[plain_basis(code)], code.locator_field.m)
    return np.array([solve(GF(2), images.T, bit) for bit in np.eye(code.field.m, dtype=np.int64)])


@lru_cache(maxsize=1 << 14)
def scaling(field: Field, constant: int, squarings: int = 0) -> Array:
    """The map x -> constant · x^(2^squarings)."""
    return bit_matrix(field.mul(field.pow(basis(field), 1 << squarings), constant), field.m)


def residues(field: Field, divisor: Array, first: int, count: int) -> Array:
    """x^first, x^(first + 1), … modulo a monic polynomial: a row for each, lowest degree first."""
    degree = len(divisor) - 1
    start = min(first, degree - 1)
    rows = np.zeros((first + count - start, degree), np.int64)
    rows[:1, start] = 1
    for before, row in pairwise(rows):
        row[:] = polynomial.times_x(before) ^ field.mul(divisor[:-1], before[-1])
    return rows[first - start :]


def products(field: Field, factors: Array, symbols: Array, written: Array | None = None) -> BitMatrix:
    """The map from a symbol for each row of `factors` to the sum of the scaled rows.

    An input's bits stand for the `symbols`. An output's are those of `written[value]`, or of the value.
    """
    size, parts = max(_IMAGES_AT_ONCE // max(len(factors) * len(symbols), 1), 1), []
    for start in range(0, factors.shape[1], size):
        columns = factors[:, start : start + size].T
        images = field.mul(columns[..., None], symbols).reshape(len(columns), -1)
        images = (images if written is None else written[images]).astype(np.min_scalar_type(field.order - 1))
        bits = np.stack([images >> bit & 1 != 0 for bit in range(field.m)], axis=1)
        parts.append(BitMatrix.of(bits.reshape(len(columns) * field.m, -1)))
    return BitMatrix.stack(parts)


def apply(
    m: Module, matrix: Array | BitMatrix, inputs: Sequence[Value], name: str, comment: str = ""
) -> Value:
    """The map on the bits of `inputs`."""
    return apply_each(m, matrix, inputs, {name: comment}, name)[0]


def apply_each(
    m: Module, matrix: Array | BitMatrix, inputs: Sequence[Value], results: Mapping[str, str], network: str
) -> list[Value]:
    """The same, cut evenly into `results`, which has a comment for each name. `network` names shared XORs."""
    gates = Network(BitMatrix.of(matrix), [len(value) for value in inputs])
    bits = chain.from_iterable(inputs)  # each bit of one long `Cat` would take a walk over all its parts
    return summed(m, gates.addends(gates.terms(m, bits, network)), results)


class LinearMap(Design):
    """`o` is a linear map of `a`. Combinational."""

    def __init__(self, matrix: Array, purpose: str) -> None:
        self._matrix, self.cost, self.purpose = matrix, cost.xors(matrix), purpose

    def ports(self) -> Ports:
        return {"a": In(self._matrix.shape[1]), "o": Out(len(self._matrix))}

    def build(self, m: Module, io: Any) -> None:
        m.d.comb += io.o.eq(apply(m, self._matrix, [io.a], "image"))


class PartialSums(Design):
    """A linear map of a few symbols of `bits` bits, as the start of a longer sum.

    Where flip-flops are to spare it is staged, which stops synthesis from undoing the shared gates.
    Latency: 1 clock, or 2 if so. Throughput: a map a clock.
    """

    def __init__(self, matrix: BitMatrix, bits: int, purpose: str, technology: Technology) -> None:
        self.matrix, self._bits, self.purpose = matrix, bits, purpose
        self._staged, forms = technology.has_spare_flip_flops, Forms(matrix, [bits] * (matrix.inputs // bits))
        self.latency = 1 + self._staged
        self.cost = forms.cost + cost.registers(len(matrix) + forms.rest.inputs_read * self._staged)

    def ports(self) -> Ports:
        return {"i": In(self.matrix.inputs), "o": Out(len(self.matrix))}

    def build(self, m: Module, io: Any) -> None:
        network = Network(self.matrix, [self._bits] * (self.matrix.inputs // self._bits))
        terms = delay(m, Cat(network.terms(m, io.i, "sums")), self.latency - 1, "terms")
        (sums,) = summed(m, network.addends(terms), {"sums": ""})
        m.d.comb += io.o.eq(register(m, sums, "held"))


def scale(m: Module, field: Field, constant: int, value: Value, name: str, comment: str = "") -> Value:
    return apply(m, scaling(field, constant), [value], name, comment)
