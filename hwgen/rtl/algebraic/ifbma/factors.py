"""The two factors that all cells share: gamma, and the discrepancy."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.logic import register, resize, update, wire
from hwgen.rtl.base.notes import signal
from hwgen.rtl.gf.factor import Factor

_STROBES = ("load", "iteration_begins", "iteration_ends", "last_step", "swap", "skip")


class Factors(Design):
    """Holds the discrepancy for an iteration, and gamma, which is the discrepancy of the last `swap`.

    At `iteration_begins` the discrepancy becomes `next_factor`, which is `next_delta0` unless it is an
    erasure's locator. At `skip` the two become 0 and 1, so that the next iteration only shifts. At `load`
    gamma becomes 1, or with a head start the `first` syndrome unless that is zero.
    """

    meanings: Mapping[str, str] = {
        "swap": "the length changes, so gamma takes the discrepancy",
        "skip": "the next iteration only shifts",
        "next_delta0": "the next discrepancy",
        "next_factor": "that, or an erasure's locator",
        "first": "the first syndrome",
        "gamma_element": "between two steps: gamma as an element",
        "nonzero": "the discrepancy is not zero",
    }

    latency = 1

    def __init__(self, folding: Folding, held_bits: int, shown_bits: int, how: str) -> None:
        self._folding, self._held_bits, self._shown_bits = folding, held_bits, shown_bits
        luts = folding.bits * (cost.FACTOR_BIT + cost.HEAD_START_BIT * folding.equation.head_start)
        self.cost = cost.logic(luts) + cost.registers(2 * held_bits)
        self.purpose = f"Holds this iteration's discrepancy, and gamma: that of the last length change. {how}"

    def ports(self) -> Ports:
        bits, shown = self._folding.bits, self._shown_bits
        ports = {name: In(1) for name in _STROBES} | {"next_delta0": In(bits), "next_factor": In(bits)}
        ports |= {"first": In(bits), "first_nonzero": In(1)}
        ports |= {"gamma_element": Out(bits)}
        return ports | {"gamma": Out(shown), "discrepancy": Out(shown), "nonzero": Out(1)}

    def build(self, m: Module, io: Any) -> None:
        gamma, discrepancy = signal(self._held_bits, "gamma_held"), self._discrepancy(m, io)
        next_gamma, afresh = self._next_gamma(io, gamma, discrepancy), io.load | io.skip
        if self._folding.equation.head_start:
            first = wire(m, io.first | resize(~io.first_nonzero, len(io.first)), "first_gamma")
            next_gamma, afresh = Mux(io.load, self._held(m, first, "first_gamma"), next_gamma), io.skip
        update(m, gamma, next_gamma, clear=afresh, to=self._one())
        drive(m, io, gamma=gamma[-self._shown_bits :], discrepancy=discrepancy[-self._shown_bits :])
        drive(m, io, nonzero=self._nonzero(m, io, discrepancy), gamma_element=gamma[: self._folding.bits])

    def _discrepancy(self, m: Module, io: Any) -> Value:
        held, taken = (
            signal(self._held_bits, "discrepancy_held"),
            self._held(m, io.next_factor, "next_factor"),
        )
        update(m, held, Mux(io.iteration_begins, taken, self._turned(held)), clear=io.skip)
        return held

    def _next_gamma(self, io: Any, gamma: Signal, discrepancy: Value) -> Value:
        return Mux(io.iteration_ends & io.swap, self._turned(discrepancy), self._turned(gamma))

    @abstractmethod
    def _held(self, m: Module, value: Value, name: str) -> Value:
        """An element as a register holds it."""

    @abstractmethod
    def _one(self) -> Const: ...

    @abstractmethod
    def _turned(self, factor: Value) -> Value:
        """What a register holds a clock later."""

    @abstractmethod
    def _nonzero(self, m: Module, io: Any, discrepancy: Value) -> Value: ...


class ParallelFactors(Factors):
    """Each is held prepared for the cells, so that none has to reduce a product."""

    def __init__(self, folding: Folding, factor: Factor) -> None:
        super().__init__(folding, factor.bits, factor.bits, f"Each is held as {factor.form}.")
        self._factor = factor

    def _discrepancy(self, m: Module, io: Any) -> Value:
        if self._folding.steps > 1:
            return super()._discrepancy(m, io)
        # It comes straight from a cell, and there is more time to prepare it on the way to the next.
        held = signal(self._folding.bits, "discrepancy_held")
        update(m, held, io.next_factor, clear=io.skip)
        return self._held(m, held, "discrepancy")

    def _held(self, m: Module, value: Value, name: str) -> Value:
        return self._factor.prepared(m, value, name)

    def _one(self) -> Const:
        return self._factor.one

    def _turned(self, factor: Value) -> Value:
        return factor

    def _nonzero(self, m: Module, io: Any, discrepancy: Value) -> Value:
        if self._folding.steps == 1:
            return discrepancy[: self._folding.bits].any()
        early = "the next discrepancy waits in the ring, so it is tested early"
        return register(m, io.next_delta0.any(), "was_nonzero", early, when=io.iteration_begins)


class SerialFactors(Factors):
    """Each turns in a ring, a digit a clock."""

    def __init__(self, folding: Folding) -> None:
        super().__init__(
            folding, folding.clocks * folding.digit, folding.digit, "Each turns a digit a clock."
        )

    def _held(self, m: Module, value: Value, name: str) -> Value:
        return resize(value, self._held_bits)

    def _one(self) -> Const:
        return Const(1, self._held_bits)

    def _turned(self, factor: Value) -> Value:
        return factor.rotate_left(self._folding.digit)

    def _nonzero(self, m: Module, io: Any, discrepancy: Value) -> Value:
        return discrepancy.any()

    def _next_gamma(self, io: Any, gamma: Signal, discrepancy: Value) -> Value:
        if self._folding.steps == 1:
            return super()._next_gamma(io, gamma, discrepancy)
        digit = self._folding.digit  # gamma can take the discrepancy a digit at a time, in the last step
        return Cat(Mux(io.swap & io.last_step, discrepancy[-digit:], gamma[-digit:]), gamma[:-digit])
