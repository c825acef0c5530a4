"""Matrices over GF(2) that would not fit in memory at a byte an entry."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from hwgen.algebra.field import Array
from hwgen.rtl import cost


@dataclass(frozen=True)
class BitMatrix:
    """Each row is a number, whose bit j says that the output takes in input j.

    A register of thousands of bits has a square matrix for its step, though few of the entries are set.
    """

    rows: Sequence[int]
    inputs: int

    @staticmethod
    def of(matrix: Array | BitMatrix) -> BitMatrix:
        if isinstance(matrix, BitMatrix):
            return matrix
        packed = np.packbits(matrix, axis=1, bitorder="little")
        return BitMatrix([int.from_bytes(row.tobytes(), "little") for row in packed], matrix.shape[1])

    @staticmethod
    def shift(outputs: int, inputs: int, by: int = 0) -> BitMatrix:
        """Output j is input j + `by`, or zero where there is none."""
        return BitMatrix([1 << j if 0 <= j < inputs else 0 for j in range(by, outputs + by)], inputs)

    @staticmethod
    def diagonal(blocks: Iterable[BitMatrix]) -> BitMatrix:
        """The map that applies each block to its own inputs."""
        rows: list[int] = []
        inputs = 0
        for block in blocks:
            rows += [row << inputs for row in block.rows] if inputs else block.rows
            inputs += block.inputs
        return BitMatrix(rows, inputs)

    @staticmethod
    def picking(blocks: Sequence[tuple[int, BitMatrix]], values: int) -> BitMatrix:
        """The map that applies each block to the one of so many `values` whose number it has."""
        bits = blocks[0][1].inputs
        return BitMatrix([row << at * bits for at, block in blocks for row in block.rows], values * bits)

    @staticmethod
    def stack(parts: Iterable[BitMatrix]) -> BitMatrix:
        """The outputs of each in turn, from the same inputs."""
        first, *_ = parts = list(parts)
        return BitMatrix([row for part in parts for row in part.rows], first.inputs)

    def beside(self, other: BitMatrix) -> BitMatrix:
        """The sum of the two maps, where the other's inputs follow these."""
        rows = [a | b << self.inputs for a, b in zip(self.rows, other.rows, strict=True)]
        return BitMatrix(rows, self.inputs + other.inputs)

    def columns(self, inputs: range) -> BitMatrix:
        """The map on these inputs alone."""
        return BitMatrix([row >> inputs.start & (1 << len(inputs)) - 1 for row in self.rows], len(inputs))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, outputs: slice) -> BitMatrix:
        return BitMatrix(self.rows[outputs], self.inputs)

    def __call__(self, vector: int) -> int:
        """The map on a number's bits."""
        return vector and sum(((row & vector).bit_count() & 1) << j for j, row in enumerate(self.rows))

    @property
    def weights(self) -> Array:
        """How many inputs each output takes in."""
        return np.array([row.bit_count() for row in self.rows], np.int64)

    @property
    def inputs_read(self) -> int:
        return reduce(or_, self.rows, 0).bit_count()

    def xors(self, extra_inputs: int = 0) -> cost.Cost:
        """As `cost.xors`."""
        return cost.sums(self.weights, self.inputs_read, extra_inputs)


def members(bits: int) -> list[int]:
    """The places of a number's ones, the lowest first."""
    places = []
    while bits:
        places.append(bits.bit_length() - 1)
        bits ^= 1 << places[-1]
    return places[::-1]
