"""Linear algebra on large dense matrices, which stops at a deadline.

Matrices are held in the narrowest integer type, and all the work is done by products of tiles.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import matmul, row_reduce

Matrix: TypeAlias = NDArray[Any]
"""Field elements, in any integer type that holds them."""

_TILE_ROWS, _TILE_SIDE = 2048, 256  # a tile of bytes stays in the processor's cache
_BROADCAST_PRODUCTS = 1 << 16
_PANEL_ENTRIES = 1 << 14


class Deadline:
    """The moment at which work must stop."""

    def __init__(self, seconds: float = math.inf, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._end = clock, clock() + seconds

    def check(self) -> float:
        """The seconds left. Raises TimeoutError if there are none."""
        if (left := self._end - self._clock()) <= 0:
            raise TimeoutError
        return left

    @contextmanager
    def paused(self) -> Iterator[None]:
        left = self.check()
        yield
        self._end = self._clock() + left


class Relations(NamedTuple):
    """A basis of a left kernel: each `kept` row, plus a combination of `dropped` rows that come after it.

    The same combinations of the rows of a reduced echelon form are in that form again.
    """

    kept: Array
    dropped: Array
    factors: Matrix


@dataclass(frozen=True)
class Algebra:
    """Products and kernels over one field. Each raises TimeoutError at the deadline."""

    field: Field
    deadline: Deadline

    def zeros(self, *shape: int) -> Matrix:
        return np.zeros(shape, np.min_scalar_type(self.field.order - 1))

    def multiply(self, a: Matrix, b: Matrix, plus: Matrix | None = None) -> Matrix:
        """a·b + plus."""
        result = self.zeros(len(a), b.shape[1])
        if plus is not None:
            result[:] = plus
        for rows, columns, inner in product(
            _slices(len(a), _TILE_ROWS), _slices(b.shape[1], _TILE_SIDE), _slices(len(b), _TILE_SIDE)
        ):
            self.deadline.check()
            tile = self._multiply_tiles(a[rows, inner], b[inner, columns])
            result[rows, columns] = self.field.add(tile, result[rows, columns])
        return result

    def negate(self, a: Matrix) -> Matrix:
        return a if self.field.p == 2 else self.field.neg(a.astype(np.int64)).astype(a.dtype)

    def combine(self, relations: Relations, rows: Matrix) -> Matrix:
        """The combinations of `rows` that `relations` stands for."""
        return self.multiply(relations.factors, rows[relations.dropped], plus=rows[relations.kept])

    def relations(self, matrix: Matrix) -> Relations:
        """The combinations of rows that vanish: those on the left half, and among them those on the right."""
        self.deadline.check()
        height, width = matrix.shape
        if not matrix.any():
            return Relations(np.arange(height), np.arange(0), self.zeros(height, 0))
        if matrix.size <= _PANEL_ENTRIES or width == 1:
            reduced, pivots = row_reduce(self.field, matrix[::-1].T)
            dropped = height - 1 - np.array(pivots)
            kept = np.delete(np.arange(height), dropped)
            return Relations(kept, dropped, self.field.neg(reduced[:, height - 1 - kept].T))
        left = self.relations(matrix[:, : width // 2])
        right = self.relations(self.combine(left, matrix[:, width // 2 :]))
        return Relations(
            left.kept[right.kept],
            np.concatenate([left.dropped, left.kept[right.dropped]]),
            np.hstack([self.combine(right, left.factors), right.factors.astype(self.zeros().dtype)]),
        )

    def kernel(self, matrix: Matrix) -> tuple[Matrix, Array]:
        """The left kernel in reduced echelon form, and its pivot columns."""
        kept, dropped, factors = self.relations(matrix)
        basis = self.zeros(len(kept), len(matrix))
        basis[np.arange(len(kept)), kept] = 1
        basis[:, dropped] = factors
        return basis, kept

    def _multiply_tiles(self, a: Matrix, b: Matrix) -> Array:
        field = self.field
        if field.m > 1 and a.size * b.shape[1] <= _BROADCAST_PRODUCTS:
            return field.sum(field.mul(a[:, None], b.T))
        if field.p == 2 or field.m == 1:
            return matmul(field, a, b)
        # Sums are slow in these fields. But the product is linear in the digits of `a`, over GF(p).
        images = field.digits(field.mul(b[:, None], field.powers(field.alpha, field.m)[:, None]))
        digits = matmul(
            GF(field.p), field.digits(a).reshape(len(a), -1), images.reshape(len(b) * field.m, -1)
        )
        return field.from_digits(digits.reshape(len(a), -1, field.m))


def _slices(length: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, length, size)]
