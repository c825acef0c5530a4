"""Dense polynomials by baby steps and giant steps (Paterson and Stockmeyer).

A homogeneous polynomial in x is x^r · phi(y), where y = x^period. The baby steps are the first few
powers of y. A row of so many coefficients of phi is a sum of them, which takes no product, and the
rows are the coefficients of a far shorter polynomial in the giant step, the next power of y.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from hwgen.formulas.formula import Polynomial
from hwgen.programs.program import ONE, ZERO, Builder, Sum

_CHAINS = 4  # independent runs of Horner's rule, which keep a pipelined multiplier busy


class Dense:
    """Polynomials seen as dense in the variable that takes most exponents."""

    def __init__(self, polynomials: Sequence[Polynomial]) -> None:
        self._polynomials = polynomials
        exponents = np.concatenate([each.exponents for each in polynomials])
        self._lead = int(np.argmax([len(np.unique(column)) for column in exponents.T]))
        gaps = [np.zeros(1, np.int64)]
        for polynomial in polynomials:
            others = np.delete(polynomial.exponents, self._lead, axis=1)
            ordered = polynomial.exponents[np.lexsort([polynomial.exponents[:, self._lead], *others.T])]
            steps = np.diff(ordered, axis=0)
            gaps.append(steps[~np.delete(steps, self._lead, axis=1).any(axis=1), self._lead])
        self._period = int(np.gcd.reduce(np.concatenate(gaps))) or 1
        self.length = int(exponents[:, self._lead].max(initial=0)) // self._period + 1
        """The coefficients of the longest phi."""

    def rows(self, babies: int) -> int:
        """The rows that are not zero. Each takes about one product."""
        count = 0
        for polynomial in self._polynomials:
            keys = polynomial.exponents.copy()
            keys[:, self._lead] //= self._period * babies
            count += len(np.unique(keys, axis=0))
        return count

    def build(
        self, builder: Builder, inputs: Sequence[Sum], babies: int, *, folded: bool = False
    ) -> list[Sum]:
        """The polynomials' values, in little depth, or if `folded` in few clocks of one multiplier."""
        x, others = inputs[self._lead], [each for i, each in enumerate(inputs) if i != self._lead]
        y = _power(builder, x, self._period)

        @cache
        def baby(j: int) -> Sum:
            if j < 2:
                return y if j else ONE
            top = 1 << j.bit_length() - 1
            # On one multiplier a squaring is not free, and would keep its operand in a register.
            if j == top or (j % 2 == 0 and not folded):
                return builder.square(baby(j // 2))
            return builder.mul(baby(j - top), baby(top))

        def value(polynomial: Polynomial) -> Sum:
            rows: dict[tuple[int, ...], dict[int, list[Sum]]] = defaultdict(lambda: defaultdict(list))
            for row, coefficient in zip(
                polynomial.exponents.tolist(), polynomial.coefficients.tolist(), strict=True
            ):
                power, r = divmod(row.pop(self._lead), self._period)
                term = builder.mul(baby(power % babies), Sum(constant=coefficient))
                rows[r, *row][power // babies].append(term)
            sums: dict[tuple[int, ...], Sum] = defaultdict(Sum)
            for (r, *rest), phi in rows.items():
                coefficients = {power: builder.total(terms) for power, terms in phi.items()}
                inner = (_horner if folded else _estrin)(builder, baby(babies), coefficients)
                sums[tuple(rest)] += builder.mul(inner, _power(builder, x, r))
            for variable in reversed(others):
                groups: dict[tuple[int, ...], dict[int, Sum]] = defaultdict(dict)
                for key, total in sums.items():
                    groups[key[:-1]][key[-1]] = total
                sums = {key: _estrin(builder, variable, group) for key, group in groups.items()}
            return sums.get((), ZERO)

        return list(map(value, self._polynomials))


def _power(builder: Builder, x: Sum, exponent: int) -> Sum:
    value = ONE
    for bit in range(exponent.bit_length()):
        if exponent >> bit & 1:
            value = builder.mul(value, builder.square(x, bit))
    return value


def _estrin(builder: Builder, x: Sum, coefficients: Mapping[int, Sum]) -> Sum:
    """A polynomial as a tree: its lower half, plus its upper half times a conjugate of x."""
    if not any(coefficients):
        return coefficients.get(0, ZERO)
    bit = max(coefficients).bit_length() - 1
    low = _estrin(builder, x, {e: each for e, each in coefficients.items() if not e >> bit})
    high = _estrin(builder, x, {e - (1 << bit): each for e, each in coefficients.items() if e >> bit})
    return low + builder.mul(high, builder.square(x, bit))


def _horner(builder: Builder, x: Sum, coefficients: Mapping[int, Sum]) -> Sum:
    """A polynomial as interleaved chains, in which each product takes in one coefficient."""
    chains: dict[int, Sum] = defaultdict(Sum)
    above: dict[int, int] = {}
    leap = _power(builder, x, _CHAINS)
    for e in sorted({*coefficients, *range(_CHAINS)}, reverse=True):
        power, chain = divmod(e, _CHAINS)
        lifted = builder.mul(chains[chain], _power(builder, leap, above.get(chain, power) - power))
        chains[chain], above[chain] = lifted + coefficients.get(e, ZERO), power
    return _estrin(builder, x, chains)
