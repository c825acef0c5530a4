"""One cell of the array: gamma · delta_(i+1) + discrepancy · theta_i."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Module
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import update, wire
from hwgen.rtl.base.notes import signal
from hwgen.rtl.gf.factor import Factor
from hwgen.rtl.gf.multiplier import horner_step


class Cell(Design):
    """`o` = `gamma` · `delta` + `discrepancy` · `theta`, with the two factors as `Factors` shows them."""

    meanings: Mapping[str, str] = {
        "restart": "a new sum starts in the next clock",
    }

    def __init__(self, folding: Folding, factor_bits: int, how: str) -> None:
        self._field, self._factor_bits = folding.equation.field, factor_bits
        self.purpose = f"o = gamma * delta + discrepancy * theta. {how}"

    def ports(self) -> Ports:
        factors = {"gamma": In(self._factor_bits), "discrepancy": In(self._factor_bits)}
        return {"restart": In(1), **factors, "delta": In(self._field.m), "theta": In(self._field.m)} | {
            "o": Out(self._field.m)
        }


class ParallelCell(Cell):
    """Each factor comes prepared, in a form that the cells share. Combinational."""

    def __init__(self, folding: Folding, factor: Factor) -> None:
        super().__init__(folding, factor.bits, f"Each factor comes as {factor.form}.")
        self._factor, self.cost = factor, factor.cost(2)

    def build(self, m: Module, io: Any) -> None:
        factors = {"delta": (io.gamma, io.delta), "theta": (io.discrepancy, io.theta)}
        m.d.comb += io.o.eq(self._factor.products(m, factors))


class SerialCell(Cell):
    """Each factor comes a digit a clock, the highest first, from the clock after `restart`.

    `o` is right in the clock of the last digit.
    """

    def __init__(self, folding: Folding) -> None:
        how = f"The factors come {plural(folding.digit, 'bit')} a clock, the highest first (Horner's rule)."
        super().__init__(folding, folding.digit, how)
        self.latency = folding.clocks - 1
        self.cost = cost.multiplier(self._field, folding.digit, 2) + cost.registers(folding.bits)

    def build(self, m: Module, io: Any) -> None:
        total = signal(self._field.m, "total")
        factors = {"delta": (io.gamma, io.delta), "theta": (io.discrepancy, io.theta)}
        following = wire(m, horner_step(m, self._field, total, factors, "total"), "total_next")
        update(m, total, following, clear=io.restart)
        m.d.comb += io.o.eq(following)
