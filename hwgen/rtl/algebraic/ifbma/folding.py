"""How the array's work is spread over cells and clocks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from hwgen._integers import ceil_div
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.gf.factor import Factor
from hwgen.rtl.gf.multiplier import digit_clocks


@dataclass(frozen=True)
class Folding:
    """An *iteration* takes the whole array past `cells` cells, in *steps*.

    A step takes a clock for each `digit` bits of a factor.
    """

    equation: KeyEquation
    cells: int
    digit: int
    factor: Factor | None = None
    """The form of the two factors, if a step takes them whole. By default it is their multiples."""

    @property
    def bits(self) -> int:
        return self.equation.field.m

    @property
    def clocks(self) -> int:
        """Of a step."""
        return digit_clocks(self.equation.field, self.digit)

    @property
    def serial(self) -> bool:
        return self.clocks > 1

    @property
    def steps(self) -> int:
        """Of an iteration."""
        return ceil_div(self.equation.size, self.cells)

    @cached_property
    def last_steps(self) -> int:
        """Of the last iteration, which stops at the last cell that is wanted."""
        return min(self.steps, max(2, max(self.equation.locator) // self.cells + 1))

    @property
    def ring(self) -> int:
        """The registers of delta, and of theta."""
        return self.cells * self.steps

    @property
    def work(self) -> int:
        """The clocks of all iterations."""
        return ((self.equation.iterations - 1) * self.steps + self.last_steps) * self.clocks
