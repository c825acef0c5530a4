"""Narrows down where a form can be 1, to a few affine subspaces.

A decoder of one wide symbol acts only if the syndrome meets the linear equations of some position. Those few
syndromes can be tried one by one, where all of them cannot, and where a solver is lost in the XORs.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from hwgen.flow.checks.plain_proof.logic import ONE, Form, Logic, echelon

Subspace: TypeAlias = frozenset[Form]
"""The cases in which each of these forms of the variables is 0."""
Cover: TypeAlias = frozenset[Subspace]

EVERYWHERE: Cover = frozenset({frozenset()})
_MOST = 4096  # subspaces


def cover(logic: Logic, form: Form, products: Iterable[int]) -> list[list[Form]]:
    """Subspaces, in echelon form, outside which the form is 0. `products` are those under it, in order."""
    ones: dict[int, Cover] = {}
    zeros: dict[int, Cover] = {}

    def where(form: Form) -> Cover:
        terms = [atom for atom in form if atom in logic.factors]
        if not terms:
            return frozenset({frozenset({form ^ ONE})})
        if len(terms) == len(form):  # a sum is 1 only where a term is
            return _union(ones[atom] for atom in terms)
        return zeros[terms[0]] if form == {0, terms[0]} else EVERYWHERE

    for atom in products:
        logic.check_time()
        a, b = logic.factors[atom]
        ones[atom] = _intersection(where(a), where(b))
        zeros[atom] = _union([where(a ^ ONE), where(b ^ ONE)])
    reduced = {tuple(echelon(subspace)) for subspace in where(form)}
    return sorted((list(rows) for rows in reduced if ONE not in rows), key=lambda rows: [*map(sorted, rows)])


def _union(covers: Iterable[Cover]) -> Cover:
    joined = frozenset(subspace for each in covers for subspace in each)
    return joined if len(joined) <= _MOST and _volume(joined) < 1 else EVERYWHERE


def _intersection(a: Cover, b: Cover) -> Cover:
    """Exact where that makes no more subspaces. Otherwise the smaller of the two serves."""
    if min(len(a), len(b)) > 1:
        return min(a, b, key=_volume)
    return frozenset(x | y for x in a for y in b)


def _volume(subspaces: Cover) -> float:
    """Their share of all cases, if their equations are independent. It only guides a choice."""
    return sum(0.5 ** len(subspace) for subspace in subspaces)
