"""Boolean functions as an XOR-AND graph whose XORs are flattened, so that x ^ y ^ x is y on sight."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence, Set
from typing import TypeAlias

Form: TypeAlias = frozenset[int]
"""An affine form over GF(2): the sum of these atoms. Atom 0 is the constant 1, and `^` adds two forms."""

ZERO: Form = frozenset()
ONE: Form = frozenset({0})


class Logic:
    """The atoms. Each is a free variable, or the product of two forms of earlier atoms.

    Any work on them raises TimeoutError after `seconds`.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds, self._deadline = seconds, time.monotonic() + seconds
        self.factors: dict[int, tuple[Form, Form]] = {}
        """Of each atom that is a product, in the order made."""
        self._products: dict[frozenset[Form], Form] = {}
        self._atoms = 0

    def check_time(self) -> float:
        """The seconds that are left."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left

    def variable(self) -> Form:
        self.check_time()
        self._atoms += 1
        return frozenset({self._atoms})

    def variables(self, count: int) -> list[Form]:
        return [self.variable() for _ in range(count)]

    def both(self, a: Form, b: Form) -> Form:
        if not a or b in (ONE, a):
            return a
        if not b or a == ONE:
            return b
        if a ^ b == ONE:
            return ZERO
        if (pair := frozenset({a, b})) not in self._products:
            self._products[pair] = self.variable()
            self.factors[self._atoms] = a, b
        return self._products[pair]

    def either(self, a: Form, b: Form) -> Form:
        return self.both(a ^ ONE, b ^ ONE) ^ ONE

    def choose(self, select: Form, low: Form, high: Form) -> Form:
        """A multiplexer, in the shape that leaves what its inputs share outside the product."""
        return low ^ self.both(select, low ^ high)

    def any(self, forms: Iterable[Form]) -> Form:
        result = ZERO
        for form in dict.fromkeys(forms):
            result = self.either(result, form)
        return result

    def differ(self, a: Sequence[Form], b: Sequence[Form]) -> Form:
        return self.any(add(a, b))

    def more_than(self, count: int, forms: Iterable[Form]) -> Form:
        """Whether more than `count` of the forms are 1."""
        above = [ZERO] * (count + 1)  # entry i: more than i of those so far
        for form in forms:
            above = [
                self.either(reached, self.both(form, one_short))
                for reached, one_short in zip(above, [ONE, *above], strict=False)
            ]
        return above[count]

    def one_hot(self, bits: Sequence[Form]) -> list[Form]:
        """For each number, whether the bits spell it, the lowest first."""
        lines = [ONE]
        for bit in bits:
            lines = [self.both(line, level) for level in (bit ^ ONE, bit) for line in lines]
        return lines

    def true_atoms(self, variables: Iterable[int]) -> set[int]:
        """The atoms that are 1 when just these variables are."""
        true = {0, *variables}
        for atom, factors in self.factors.items():
            if all(value([factor], true) for factor in factors):
                true.add(atom)
        return true


def add(a: Sequence[Form], b: Sequence[Form]) -> list[Form]:
    return [x ^ y for x, y in zip(a, b, strict=True)]


def total(forms: Iterable[Form]) -> Form:
    atoms: set[int] = set()
    for form in forms:
        atoms ^= form
    return frozenset(atoms)


def value(bits: Sequence[Form], true_atoms: Set[int]) -> int:
    """The number that the bits spell, the lowest first."""
    return sum(len(bit & true_atoms) % 2 << place for place, bit in enumerate(bits))


def echelon(forms: Iterable[Form]) -> list[Form]:
    """The reduced basis of the forms' span. Forms of one span get the same, and are all 0 just when it is."""
    basis: dict[int, Form] = {}
    for form in forms:
        if form := total([form, *(basis[pivot] for pivot in form & basis.keys())]):
            pivot = max(form)
            basis = {key: row ^ form if pivot in row else row for key, row in basis.items()} | {pivot: form}
    return [basis[pivot] for pivot in sorted(basis)]
