"""The minimum distance of a linear code. The work is bounded by steps, so the answer repeats."""

from __future__ import annotations

from math import comb

import numpy as np

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array, Field
from hwgen.algebra.matrix import row_reduce
from hwgen.codes import light_words, weights
from hwgen.codes.bounds import Bound, Distance, packing_bound
from hwgen.codes.code import Code

STEPS = 1 << 28  # machine words compared
_TABLE_BYTES = 1 << 26
_MATRIX_CELLS = 1 << 23
_REDUCTION_STEPS = 1 << 25


def minimum_distance(
    code: Code, bound: Bound, *, cyclic: bool = False, columns: bool = False, shifts: bool = False
) -> Distance:
    """Search the code, or count the weights of its dual if that is small.

    With `columns` it also sorts the check matrix's columns, and `shifts` says that the words are the
    multiples of a polynomial. That is only for codes that release 0.1.0 had no hardware for: a better bound
    would change the radius of the cores that users have, and could put their commands past a limit.
    """
    field, n, k, checks = code.field, code.n, code.k, code.n - code.k
    most = packing_bound(n, k, field.order)
    known = Distance(bound.raised_to(1), most - (most - bound.residue) % bound.period, bound.source)
    if known.exact or k * checks > _MATRIX_CELLS:
        return known
    dual_steps = 4 * field.order**checks * weights.packed_size(field, n)
    dual_cells = field.order ** (checks - checks // 2) * n
    if checks < k and dual_steps <= STEPS and dual_cells <= _MATRIX_CELLS:
        counts = weights.macwilliams(weights.weight_distribution(field, code.check_matrix), field.order)
        least = next(w for w, count in enumerate(counts) if w and count)
        return Distance(least, least, "computed from the dual's weights")
    if columns and checks < k:
        known = light_words.search(field, code.check_matrix, known, bound, shifts=shifts)
    if known.exact or k * checks * field.m > _MATRIX_CELLS:
        return known
    return _brouwer_zimmermann(field, code.parity_matrix, known, bound, cyclic)


def _brouwer_zimmermann(field: Field, parity: Array, known: Distance, bound: Bound, cyclic: bool) -> Distance:
    """Encode every message of weight 1, 2, … on several information sets.

    A word not yet seen is heavy on each set, so the lower bound rises until it meets the lightest word
    found. Any k consecutive positions of a cyclic code are an information set, and one stands for all n.
    """
    (k, checks), units = parity.shape, field.order - 1
    sets = [(parity, 0)] if cyclic else _information_sets(field, parity)
    symbol_bytes = weights.storage_type(field).itemsize * (1 if field.p == 2 else field.m)
    low, high, source, steps = known.low, known.high, known.source, 0
    for w in range(1, k + 1):
        steps += len(sets) * comb(k, w) * units ** (w - 1) * weights.packed_size(field, checks)
        table = max(comb(k, i) * units ** min(i, w // 2) for i in range(w - w // 2 + 1)) * checks
        if steps > STEPS or table * symbol_bytes > _TABLE_BYTES:
            break
        high = min(high, *(w + weights.least_weight(field, rows, w) for rows, _ in sets))
        unseen = (
            ceil_div((w + 1) * (k + checks), k) if cyclic else sum(max(0, w + 1 - old) for _, old in sets)
        )
        if (proven := high if w == k else min(high, bound.raised_to(unseen))) > low:
            low, source = proven, "by a Brouwer-Zimmermann search"
        if low == high:
            break
    return Distance(low, high, source)


def _information_sets(field: Field, parity: Array) -> list[tuple[Array, int]]:
    """The parity matrix on each information set, and how many of its positions earlier sets have used."""
    k, checks = parity.shape
    sets, fresh, used = [(parity, 0)], list(range(k, k + checks)), list(range(k))
    while 2 * len(fresh) > k and len(sets) * k * (k * (k + checks) + 4096) <= _REDUCTION_STEPS:
        generator = np.hstack([np.eye(k, dtype=np.int64), parity])
        reduced, pivots = row_reduce(field, generator[:, fresh + used])
        taken = [fresh[pivot] for pivot in pivots if pivot < len(fresh)]
        if 2 * len(taken) <= k:
            break
        sets.append((np.delete(reduced, pivots, axis=1), k - len(taken)))
        fresh, used = sorted(set(fresh) - set(taken)), used + taken
    return sets
