"""The inverse-free Berlekamp-Massey algorithm (IFBMA), in the notation of Chang, Lee and Feng."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hwgen.algebra.field import Array, Field
from hwgen.algebra.polynomial import times_x
from hwgen.model.solver import Flags


class Step(NamedTuple):
    """One row of the paper's Table II, for each word of a batch."""

    k: int
    discrepancy: Array
    """Δ; zero in row 0."""
    locator: Array
    """C(x), lowest degree first: a nonzero multiple of the shortest recurrence so far."""
    auxiliary: Array
    """A(x)."""
    length: Array
    """l, the length of that recurrence."""
    gamma: Array


def ifbma_trace(
    field: Field, syndromes: Array, erasures: Array | None = None, degree: int | None = None
) -> Iterator[Step]:
    """Every step on a batch of consecutive syndromes, from k = 0, by the update C ← γC − Δ·x·A.

    Given the locator of f `erasures`, a word starts from it and sits out its first f steps.
    Only the coefficients up to `degree` are kept, which is exact while `length` does not pass it.
    """
    batch, count = syndromes.shape
    degree = count if degree is None else degree
    erasures = np.ones((batch, 1), np.int64) if erasures is None else erasures
    locator = np.zeros((batch, degree + 1), np.int64)
    locator[:, : erasures.shape[1]] = erasures
    erased = degree - np.argmax(locator[:, ::-1] != 0, axis=1)
    auxiliary, length, gamma = locator, erased, np.ones(batch, np.int64)
    yield Step(0, np.zeros(batch, np.int64), locator, auxiliary, length, gamma)
    for k in range(1, count + 1):
        terms, active = min(k, degree + 1), k > erased
        delta = field.sum(field.mul(locator[:, :terms], syndromes[:, k - terms : k][:, ::-1])) * active
        grows = (delta != 0) & (2 * length < k + erased)
        shifted = times_x(auxiliary)
        auxiliary = np.where((grows | ~active)[:, None], locator, shifted)
        locator = field.sub(field.mul(gamma[:, None], locator), field.mul(delta[:, None], shifted))
        length = np.where(grows, k + erased - length, length)
        gamma = np.where(grows, delta, gamma)
        yield Step(k, delta, locator, auxiliary, length, gamma)


def ifbma(field: Field, syndromes: Array, erasures: Array | None = None, degree: int | None = None) -> Step:
    """The last step of `ifbma_trace`."""
    return deque(ifbma_trace(field, syndromes, erasures, degree), maxlen=1)[0]


def erasure_locator(field: Field, locators: Array, erased: Flags) -> Array:
    """For each word, the product of 1 − X·x over the `locators` X of its erased positions."""
    positions, used = first_positions(erased)
    product = np.zeros((len(erased), positions.shape[1] + 1), np.int64)
    product[:, 0] = 1
    for factor in (locators[positions] * used).T:
        product = field.sub(product, field.mul(factor[:, None], times_x(product)))
    return product


def first_positions(marked: Flags) -> tuple[Array, Flags]:
    """Each row's marked positions, padded with unmarked ones to one length, and which are not padding."""
    positions = np.argsort(~marked, axis=1, kind="stable")[:, : marked.sum(axis=1).max(initial=0)]
    return positions, np.take_along_axis(marked, positions, axis=1)
