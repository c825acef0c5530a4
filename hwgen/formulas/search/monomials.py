"""Candidate monomials for a formula, and the linear equations that their coefficients must meet."""

from __future__ import annotations

from random import Random

import numpy as np

from hwgen._integers import ceil_div
from hwgen.algebra.elimination import Digits
from hwgen.algebra.field import Array, Field
from hwgen.formulas.search.tabulation import Tabulation

_MAX_LAYER = 1 << 21  # exponents in one layer of light monomials


def weights(field: Field, exponents: Array) -> Array:
    """How many conjugates of the variables each monomial multiplies: the sum of its exponents' digits."""
    if field.p == 2:
        return np.bitwise_count(exponents).sum(axis=-1, dtype=np.int64)
    return field.digits(exponents).sum(axis=(-1, -2))


def equations(field: Field, values: Array) -> Digits:
    """Rows of field elements as rows over GF(p): one for each coordinate of each."""
    if field.p == 2:
        octets = np.ascontiguousarray(values, "<i8").view(np.uint8).reshape(*values.shape, 8)
        planes = [np.ascontiguousarray(octets[..., byte]) for byte in range(ceil_div(field.m, 8))]
        digits = np.stack([planes[bit // 8] >> bit % 8 & 1 for bit in range(field.m)], axis=1)
    else:
        digits = field.digits(values).transpose(0, 2, 1)
    return digits.reshape(len(values) * field.m, values.shape[1])


class Layers:
    """The monomials in some conjugates of the variables, by weight. Each layer is built on first use."""

    def __init__(self, target: Tabulation, half: int | None = None) -> None:
        """Take every conjugate, or with `half` 0 or 1, every second one."""
        field, variables = target.field, target.grading.variables
        # S_0 is a symbol, and any S_i may lie in a subfield, where its conjugates repeat.
        atoms = [
            (variable, field.p**k)
            for variable in range(len(variables))
            for k in range(
                _subfield_degree(field, target.grading.period(variable), target.points[:, variable])
            )
        ]
        self._field, self._atoms = field, atoms if half is None else atoms[half::2]
        self._layers = [np.zeros((1, len(variables)), np.int64)]
        self._last = np.zeros(1, np.int64)  # factors join in order, so that no monomial comes twice

    def get(self, weight: int) -> Array | None:
        """The exponents of the monomials of this weight, or None if they are too many to list."""
        p = self._field.p
        while len(self._layers) <= weight:
            layer = self._layers[-1]
            if (len(self._atoms) - self._last).sum() * layer.shape[1] > _MAX_LAYER * (1 + (p == 2)):
                return None
            grown = [layer[:0]]
            for atom, (variable, power) in enumerate(self._atoms):
                grown.append(layer[(self._last <= atom) & (layer[:, variable] // power % p < p - 1)])
                grown[-1][:, variable] += power
            self._layers.append(np.concatenate(grown))
            self._last = np.repeat(np.arange(len(self._atoms)), [len(part) for part in grown[1:]])
        return self._layers[weight]


def _subfield_degree(field: Field, period: int, values: Array) -> int:
    """The degree of the least field that holds these values and the roots of unity that scale them."""
    if not values.any():
        return 0
    return next(
        d
        for d in range(1, field.m + 1)
        if field.m % d == 0
        and (field.p**d - 1) % period == 0
        and np.array_equal(field.pow(values, field.p**d), values)
    )


def lightest(target: Tabulation, count: int) -> Array:
    """Up to `count` monomials of the target's degree, in order of weight.

    Few monomials have the right degree, so they are found by joining two halves on it.
    """
    grading, field = target.grading, target.field
    halves, found = (Layers(target, 0), Layers(target, 1)), [target.points[:0]]
    for weight in range(len(grading.variables) * field.m * (field.p - 1) + 1):
        for part in range(weight + 1):
            left, right = halves[0].get(part), halves[1].get(weight - part)
            room = count - sum(map(len, found))
            if left is None or right is None or not room:
                return np.concatenate(found)
            if not len(left) or not len(right):
                continue
            degrees, wanted = grading.of(right), grading.sub(target.degree, grading.of(left))
            order = np.argsort(degrees, kind="stable")
            first, last = np.searchsorted(degrees[order], np.stack([wanted, wanted + 1]))
            ends = np.cumsum(last - first)
            pairs = np.arange(min(room, ends[-1]))
            at = np.searchsorted(ends, pairs, "right")
            found.append(left[at] + right[order[last[at] - ends[at] + pairs]])
    return np.concatenate(found)


def scattered(target: Tabulation, spare: int) -> Array:
    """Pseudo-random monomials of the target's degree that almost surely suffice to express it.

    Orbits are grouped by which syndromes are not zero. The monomials in exactly those span every
    function on the group, so each group draws one for each of its equations, and `spare` more.
    """
    grading, units, random = target.grading, target.field.order - 1, Random(spare)
    supports, group = np.unique(target.points != 0, axis=0, return_inverse=True)
    found = [target.points[:0]]
    for i, support in enumerate(supports):
        if not support.any():
            found.append(np.zeros((int(target.degree == 0), len(support)), np.int64))
            continue
        count = target.on(group.ravel() == i).equations + spare
        draws = np.frombuffer(random.randbytes(8 * len(support) * count * spare), "<i8")
        exponents = (draws.reshape(-1, len(support)) % units + 1) * support
        # One exponent is moved to the nearest that gives the right degree.
        lead = max(np.flatnonzero(support).tolist(), key=grading.period)
        period = grading.period(lead)
        exponents[:, lead] = (exponents[:, lead] - 1) // period * period
        rest = grading.exponent(lead, grading.sub(target.degree, grading.of(exponents)))
        exponents[:, lead] += np.where(rest == 0, period, rest)
        found.append(distinct(exponents[rest >= 0])[:count])
    return np.concatenate(found)


def distinct(exponents: Array) -> Array:
    """The rows in their order, without repeats."""
    return exponents[np.sort(np.unique(exponents, axis=0, return_index=True)[1])]
