"""A Cauchy code seen as a Reed-Solomon code whose positions have any locators and weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hwgen.algebra.field import Array
from hwgen.codes import CauchyCode, CyclicCode


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scattered(CyclicCode):
    """Checks S_j = Σ r_i · `weights[i]` · `locators[i]`^j over the body, as the recipes and blocks read them.

    An extension symbol times its weight is the body's S_j at the next root, or the one before the
    first. This is a view for the decoder's blocks: it has no generator and does not encode.
    """

    locators: Array
    weights: Array

    def columns(self, exponents: Array, weighted: Array) -> Array:
        """(body, exponents): each position's locator to these powers, times its weight to the `weighted`."""
        field, weights = self.field, self.weights[: self.body, None]
        return field.mul(field.pow(self.locators[:, None], exponents), field.pow(weights, weighted))


def scatter(code: CauchyCode) -> Scattered:
    """Choose coordinates on the projective line that put no symbol at 0 or infinity, or only the last ones.

    A change of coordinates keeps the code, since it keeps the space of forms that make its checks.
    """
    field, checks, locations = code.field, code.n - code.k, np.array(code.locations)
    unused = [z for z in (field.order, *range(field.order)) if z not in set(code.locations)][:2]
    extension = 2 - len(unused)
    body = code.n - extension
    infinity, zero = list(code.locations[body:]) + unused

    def vanishing_at(point: int) -> Array:
        """The linear form that vanishes at a point, at every location."""
        if point == field.order:
            return (locations != point).astype(np.int64)
        return np.where(locations == field.order, 1, locations ^ point)

    x, y = vanishing_at(zero), vanishing_at(infinity)
    weights = field.mul(np.array(code.dual_multipliers), field.pow(np.where(y == 0, x, y), checks - 1))
    locators = field.div(x, y)[:body]
    if checks == 1:  # the one check is the weights alone
        locators, extension = np.ones(code.n, np.int64), 0
    first_root = int(extension == 2)
    return Scattered(
        **{
            key: getattr(code, key) for key in ("field", "n", "k", "name", "correct", "mask", "to_wire_basis")
        },
        family="rs",
        parent_n=field.order - 1,
        locator_field=field,
        beta=field.primitive,
        zeros=frozenset(range(first_root, first_root + checks - extension)),
        first_root=first_root,
        extension=extension,
        locators=locators,
        weights=weights,
    )
