"""Linear algebra over a finite field."""

from __future__ import annotations

import numpy as np

from hwgen.algebra.field import Array, Field


def matmul(field: Field, a: Array, b: Array) -> Array:
    """A batch of row vectors `a` times the matrix `b`."""
    a, b = np.asarray(a, np.int64), np.asarray(b, np.int64)
    if field.m == 1 and len(b) * (field.p - 1) ** 2 < 1 << 53:  # exact in floating point, which has BLAS
        return (a.astype(np.float64) @ b.astype(np.float64)).astype(np.int64) % field.p
    product = np.zeros((*a.shape[:-1], b.shape[1]), np.int64)
    if field.p == 2 and 2 * field.order <= product.size // max(b.shape[1], 1):
        # With more vectors than elements, it pays to tabulate every multiple of a row.
        narrow = product.astype(np.min_scalar_type(field.order - 1))
        elements = np.arange(field.order)[:, None]
        for i, row in enumerate(b):
            narrow ^= field.mul(elements, row).astype(narrow.dtype).take(a[..., i], axis=0)
        return narrow.astype(np.int64)
    if len(b) > b.shape[1]:
        for j, column in enumerate(b.T):
            product[..., j] = field.sum(field.mul(a, column))
        return product
    for i, row in enumerate(b):
        product = field.add(product, field.mul(a[..., i, None], row))
    return product


def row_reduce(field: Field, matrix: Array) -> tuple[Array, list[int]]:
    """The reduced row echelon form without its zero rows, and the pivot columns."""
    rows = np.array(matrix, np.int64)
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        rank = len(pivots)
        if rank == len(rows):
            break
        candidates = np.flatnonzero(rows[rank:, column])
        if not len(candidates):
            continue
        chosen = rank + candidates[0]
        rows[[rank, chosen]] = rows[[chosen, rank]]
        pivot = field.div(rows[rank, column:], int(rows[rank, column]))
        hit = np.flatnonzero(rows[:, column])
        rows[hit, column:] = field.sub(rows[hit, column:], field.mul(rows[hit, column, None], pivot))
        rows[rank, column:] = pivot
        pivots.append(column)
    return rows[: len(pivots)], pivots


def null_space(field: Field, matrix: Array) -> Array:
    """A basis, as rows, of the vectors that are orthogonal to every row of `matrix`."""
    reduced, pivots = row_reduce(field, matrix)
    free = np.setdiff1d(np.arange(reduced.shape[1]), pivots)
    basis = np.zeros((len(free), reduced.shape[1]), np.int64)
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = field.neg(reduced[:, free].T)
    return basis


def solve(field: Field, matrix: Array, target: Array) -> Array | None:
    """Some x with matrix · x = target, or None if there is none."""
    reduced, pivots = row_reduce(field, np.column_stack([matrix, target]))
    if matrix.shape[1] in pivots:
        return None
    x = np.zeros(matrix.shape[1], np.int64)
    x[pivots] = reduced[:, -1]
    return x
