"""Solving J(t, y) by its reduced Gröbner basis, in Singular."""

from __future__ import annotations

import re
from functools import cache

import numpy as np

from hwgen._singular import run_singular
from hwgen.algebra.field import Array, Elements, Field
from hwgen.model.quadratic.algebra import Deadline
from hwgen.model.quadratic.system import Ideal

MAX_ORDER = 63001  # the largest field that Singular has a table for

_SOLVE = """
option(redSB);
ideal G = std(J);
if (vdim(G) == 1) {{ for (int i = 1; i <= {n}; i++) {{ print(reduce(U(i), G)); }} }}
"""


def unknown_syndromes(field: Field, ideal: Ideal, deadline: Deadline) -> Array | None:
    """U at the ideal's only solution, or None if it has none or several. Raises TimeoutError."""
    with deadline.paused():  # the first call may have to fetch Singular
        generator = _generator(field)
    script = _define(field, ideal, deadline) + _SOLVE.format(n=len(ideal.mu))
    printed = run_singular(script, deadline.check()).split()
    return np.array([_parse(field, text, generator) for text in printed]) if printed else None


def _define(field: Field, ideal: Ideal, deadline: Deadline) -> str:
    """The script that makes the ring and the ideal J."""
    n, t = len(ideal.mu), ideal.mu.shape[1] - 1
    logs = np.argsort(field.powers(_generator(field), field.order - 1))  # of 1, 2, …

    def linear_form(coefficients: Array) -> str:
        deadline.check()
        terms = (f"a^{logs[coefficients[i] - 1]}*U({i + 1})" for i in np.flatnonzero(coefficients))
        return f"({'+'.join(terms) or 0})"

    linear = [
        linear_form(row) + (f"-a^{logs[syndrome - 1]}" if syndrome else "")
        for row, syndrome in zip(ideal.linear, ideal.syndromes, strict=True)
    ]
    quadratic = [
        "+".join(f"{linear_form(mu[j])}*V({j + 1})" for j in range(t)) + f"-{linear_form(mu[t])}"
        for mu in ideal.mu
    ]
    generators = ",\n".join(linear + quadratic)
    return f"{_ring(field, f'U(1..{n}), V(1..{t})')}\nideal J =\n{generators};"


def _ring(field: Field, variables: str) -> str:
    """A polynomial ring, in whose field `a` generates the units."""
    if field.m == 1:
        return f"ring r = {field.p}, ({variables}), dp; number a = {field.primitive};"
    return f"ring r = ({field.order}, a), ({variables}), dp; short = 0;"


@cache
def _generator(field: Field) -> int:
    """The element that stands for Singular's `a`: a root of its own polynomial for the field."""
    minimal = run_singular(f"{_ring(field, 'x')} print(string(minpoly));")
    if field.m == 1:
        return field.primitive
    elements = np.arange(field.order)
    return int(elements[_parse(field, minimal, elements) == 0][0])


def _parse(field: Field, text: str, a: Elements) -> Elements:
    """The value of a polynomial in `a` as Singular prints it."""
    value = 0
    for term in re.findall(r"-?[^+\-\s]+", text):
        coefficient, symbol, exponent = term.partition("a")
        factor = int(coefficient.rstrip("*") or 1) % field.p
        value = field.add(value, field.mul(factor, field.pow(a, int(exponent[1:] or len(symbol)))))
    return value
