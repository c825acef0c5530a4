"""What the inverse-free Berlekamp-Massey array holds when it starts and when it ends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from hwgen.algebra.field import Field

ZERO, ONE = -1, -2
"""What a cell starts with, where that is not the number of a syndrome."""


@dataclass(frozen=True)
class KeyEquation:
    """The layout of Sarwate and Shanbhag's reformulation (RiBM) for a run of syndromes S(x), by `names`.

    One array, delta, holds the high part of Lambda(x) · (S(x) + x^a) and moves down a cell each
    iteration, so the next discrepancy is always in cell 0 and needs no inner product. It ends with
    the evaluator in its low cells and the locator above. Theta is the same for the correction
    polynomial, which may start at zero: any connection polynomial will do at the first length change.

    `binary` is for S_1 … S_2t of a binary word. There every second discrepancy is zero, so there are
    half the iterations, and the array has the even powers of x followed by the locator's odd ones.
    No evaluator is wanted, so, as in Wu's variant, no room is left for one: the cell of theta that
    would start it, the one below Lambda_0, is cleared in each iteration.

    `enhanced` does the same for symbols, with a third fewer cells (Wu's ePIBMA). In place of the evaluator it
    gives the correction polynomial B, which is left in theta, and gamma.

    `at_infinity` is for a last syndrome that holds an extension symbol too. If the locator leaves
    room for one more error, the last discrepancy is that error and is not cancelled (Dür's rule).

    `head_start` loads the arrays as the first iteration would leave them, which takes no product:
    both hold the syndromes moved down a cell. Only gamma and L depend on the first syndrome.

    `modes` has the number of syndromes in each mode. A binary word's are the first, and its spare iterations
    only shift. Any other's are the last: k starts below zero, so that the length cannot change before they
    come, and with theta at zero those iterations only shift too.

    D. V. Sarwate and N. R. Shanbhag, "High-speed architectures for Reed-Solomon decoders", IEEE Transactions
    on VLSI Systems 9(5), 2001. Y. Wu, "New scalable decoder architectures for Reed-Solomon codes", IEEE
    Transactions on Communications 63(8), 2015.
    """

    field: Field
    names: tuple[str, ...]
    binary: bool = False
    erasures: bool = False
    at_infinity: bool = False
    head_start: bool = False
    modes: tuple[int, ...] = ()
    enhanced: bool = False

    @property
    def syndromes(self) -> int:
        return len(self.names)

    @property
    def degree(self) -> int:
        """The highest degree of a locator that can succeed."""
        return self.syndromes if self.erasures else self.syndromes // 2

    @property
    def iterations(self) -> int:
        return self.degree if self.binary else self.syndromes - self.head_start

    @property
    def inputs(self) -> tuple[str, ...]:
        """The syndromes that are read. A binary word's others are squares of these."""
        return self.names[:: 1 + self.binary]

    @property
    def erasure_inputs(self) -> dict[str, int]:
        """The erasures' locators, each under a bit that says it is one, and a bit for too many."""
        listed = {f"erasure{j}": self.field.m + 1 for j in range(self.syndromes)}
        return listed | {"too_many": 1} if self.erasures else {}

    @property
    def side_inputs(self) -> dict[str, int]:
        """Those that are no syndromes: the erasures, and a bit for each mode."""
        return self.erasure_inputs | ({"mode": len(self.modes)} if self.modes else {})

    @property
    def locator_names(self) -> list[str]:
        return [f"lambda{j}" for j in range(self.degree + 1)]

    @property
    def evaluator_names(self) -> list[str]:
        """With `at_infinity` the first is the last discrepancy, which no cell holds."""
        return [f"omega{j}" for j in range(len(self.evaluator) + self.at_infinity)]

    @property
    def correction_names(self) -> list[str]:
        """Of B, from x^1: cell j of theta ends with B_j, and B_0 is zero unless the word has failed."""
        return [f"b{j}" for j in range(1, self.syndromes)] * self.enhanced

    @property
    def has_evaluator(self) -> bool:
        return not (self.binary or self.enhanced)

    @property
    def verdict(self) -> dict[str, int]:
        """The widths of the length L, and of the flag that says it is too great."""
        return {"length": self.degree.bit_length(), "uncorrectable": 1}

    @cached_property
    def size(self) -> int:
        """The cells that change. Where theta starts at zero, delta's top cell only hands down its 1."""
        return len(self.delta) - (not self.binary and not self.erasures and not self.head_start)

    @property
    def delta(self) -> list[int]:
        t = self.degree
        if self.binary:
            return [*range(0, 2 * t, 2), ONE, *[ZERO] * (t // 2)]
        return [*range(self.head_start, self.syndromes), *[ZERO] * t * self.has_evaluator, ONE]

    @property
    def theta(self) -> list[int]:
        cells, t = len(self.delta), self.degree
        if self.binary:
            return [*range(1, 2 * t - 1, 2), *[ZERO] * (cells - t), ONE]
        return self.delta if self.head_start else [ZERO] * self.size

    @cached_property
    def locator(self) -> list[int]:
        """The cells that end with Lambda_0, Lambda_1, …"""
        t = self.degree
        if self.binary:
            return [j // 2 + j % 2 * (t // 2 + 1) for j in range(t + 1)]
        return [len(self.evaluator) + j for j in range(t + 1)]

    @property
    def evaluator(self) -> list[int]:
        """The cells that end with the coefficients of Lambda(x) · S(x) from x^`syndromes` up."""
        return list(range(self.degree * self.has_evaluator))
