"""Maps that are linear over GF(2), as XOR networks that share their gates.

Constant multipliers, squarers, syndromes and the Chien search are all such maps. A map is a bit
matrix with a row for each output and a column for each input, worked out here in Python.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array, Elements, Field
from hwgen.codes import Code
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import wire
from hwgen.rtl.cost import LUT_INPUTS

_PAIRS_TRIED = 8


def bit_matrix(images: Elements, bits: int) -> Array:
    """The map that takes input bit j to `images[j]`: one value of `bits` bits, or a row of them."""
    images = np.asarray(images, np.int64)
    return (images[..., None] >> np.arange(bits) & 1).reshape(len(images), -1).T


def basis(field: Field) -> Array:
    return 1 << np.arange(field.m)


def plain_basis(code: Code) -> Array:
    """The plain symbol that each bit of a symbol on the wire stands for."""
    words = basis(code.field)[:, None] * np.ones(code.n, np.int64)
    return (code.from_wire(words) ^ code.from_wire(0 * words))[:, 0]


@lru_cache(maxsize=1 << 14)
def scaling(field: Field, constant: int, squarings: int = 0) -> Array:
    """The map x -> constant · x^(2^squarings)."""
    return bit_matrix(field.mul(field.pow(basis(field), 1 << squarings), constant), field.m)


def diagonal(blocks: Sequence[Array]) -> Array:
    """The map that applies each block to its own inputs."""
    matrix = np.zeros(np.sum([block.shape for block in blocks], axis=0), np.int64)
    row = column = 0
    for block in blocks:
        matrix[row : row + block.shape[0], column : column + block.shape[1]] = block
        row, column = row + block.shape[0], column + block.shape[1]
    return matrix


def apply(m: Module, matrix: Array, inputs: Sequence[Value], name: str, comment: str = "") -> Value:
    """The map on the bits of `inputs`."""
    return apply_each(m, matrix, inputs, {name: comment}, name)[0]


def apply_each(
    m: Module, matrix: Array, inputs: Sequence[Value], results: Mapping[str, str], network: str
) -> list[Value]:
    """The same, cut evenly into `results`, which has a comment for each name. `network` names shared XORs."""
    sources = [bit for value in inputs for bit in value]
    groups, rows = share_gates(matrix)

    def parity(members: Sequence[int]) -> Value:
        return sources[members[0]] if len(members) == 1 else Cat(sources[i] for i in members).xor()

    sources += [wire(m, parity(sorted(group)), f"{network}_shared{j}") for j, group in enumerate(groups)]
    bits = len(rows) // len(results)
    return [
        wire(m, Cat(map(parity, rows[j * bits : (j + 1) * bits])), name, comment)
        for j, (name, comment) in enumerate(results.items())
    ]


class LinearMap(Design):
    """`o` is a linear map of `a`. Combinational."""

    def __init__(self, matrix: Array, purpose: str) -> None:
        self._matrix, self.cost, self.purpose = matrix, cost.xors(matrix), purpose

    def ports(self) -> Ports:
        return {"a": In(self._matrix.shape[1]), "o": Out(len(self._matrix))}

    def build(self, m: Module, io: Any) -> None:
        m.d.comb += io.o.eq(apply(m, self._matrix, [io.a], "image"))


def scale(m: Module, field: Field, constant: int, value: Value, name: str, comment: str = "") -> Value:
    return apply(m, scaling(field, constant), [value], name, comment)


def share_gates(matrix: Array) -> tuple[list[list[int]], list[list[int]]]:
    """Find groups of inputs that several outputs sum: Paar's greedy method, counted in LUTs.

    Returns the groups, and each output's terms, where group g is the term (inputs + g). Groups hold
    inputs only, so they stand in for the first level of each output's tree and add no depth.
    """
    rest = matrix.astype(np.float32)
    terms = rest.sum(axis=1).astype(int)
    together = np.triu(rest.T @ rest, 1)
    groups: list[list[int]] = []
    rows: list[list[int]] = [[] for _ in matrix]

    def grow(pair: int) -> tuple[float, list[int], Array]:
        """The most gainful group that starts with a pair; each term fewer saves a third of a LUT."""
        group = list(map(int, divmod(pair, len(together))))
        users = np.flatnonzero(rest[:, group].all(axis=1) & (terms > LUT_INPUTS))
        best = (len(users) / 3 - 1, group, users)
        while len(group) < LUT_INPUTS:
            votes = rest[users].sum(axis=0)
            votes[group] = -1
            group = [*group, int(votes.argmax())]
            users = users[rest[users, group[-1]] > 0]
            best = max(best, (len(users) * (len(group) - 1) / 3 - 1, group, users), key=lambda each: each[0])
        return best

    while together.size and terms.max(initial=0) > LUT_INPUTS:
        partners, leading = together.argmax(axis=1), together.max(axis=1)
        firsts = [i for i in np.argsort(-leading, kind="stable")[:_PAIRS_TRIED] if leading[i] >= 2]
        if not firsts:
            break
        tried = [grow(i * len(together) + partners[i]) for i in firsts]
        gain, group, users = max(tried, key=lambda each: each[0])
        if gain <= 0:
            together[firsts, partners[firsts]] = 0
            continue
        rest[np.ix_(users, np.array(group))] = 0
        terms[users] -= len(group) - 1
        for i, counts in zip(group, rest[:, group].T @ rest, strict=True):
            together[i, i + 1 :], together[:i, i] = counts[i + 1 :], counts[:i]
        for user in users:
            rows[user].append(matrix.shape[1] + len(groups))
        groups.append(group)
    return groups, [np.flatnonzero(own).tolist() + shared for own, shared in zip(rest, rows, strict=True)]
