"""Delta and theta, as rings of registers that turn past the cells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from hwgen.rtl.algebraic.ifbma.cell import Cell
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.algebraic.ifbma.key_equation import ONE
from hwgen.rtl.algebraic.ifbma.load import Load
from hwgen.rtl.base.block import place
from hwgen.rtl.base.logic import HIGH, LOW, gate, register, resize, taps, update, wire
from hwgen.rtl.base.notes import constant, section, signal


@dataclass(frozen=True)
class Rings:
    """Builds the rings and their cells. The fields from `loader` on are what steers them."""

    folding: Folding
    cell: Cell
    load: Load
    loader: Any
    sequencer: Any
    factors: Any
    swap: Value
    erasing: Value

    def build(self, m: Module) -> tuple[list[Signal], list[Signal], Value]:
        """Returns delta, theta, and what delta_0 is about to be."""
        folding, loader, equation = self.folding, self.loader, self.folding.equation
        section(m, "The cells. Each replaces its delta and its theta, which go to the far end of the rings.")
        delta = [signal(folding.bits, f"delta{j}") for j in range(folding.ring)]
        theta = [signal(folding.bits, f"theta{j}") for j in range(folding.ring)]
        beyond = signal(folding.bits, "beyond", "the last cell's neighbour")
        turned: dict[str, list[Value]] = {
            "delta": [*delta[folding.cells :]],
            "theta": [*theta[folding.cells :]],
        }
        for j, neighbour in enumerate([*delta[1 : folding.cells], beyond]):
            turned["delta"].append(self._cell(m, j, neighbour, Mux(self.erasing, delta[j], theta[j])))
            turned["theta"].append(Mux(self.swap, neighbour, theta[j]))

        spent = [] if equation.has_evaluator else self._below_locator(m)
        section(m, "The rings turn at the end of each step.")
        deltas, thetas = (
            [
                self.load.join(loader.load, getattr(loader.o, f"{name}{j}"), each)
                for j, each in enumerate(ring)
            ]
            for name, ring in turned.items()
        )
        deltas[0] = next_delta0 = wire(m, deltas[0], "delta0_next", "the next discrepancy")
        if not equation.erasures:  # no cell reads delta_0, so the first discrepancy skips the ring
            deltas[0] = turned["delta"][0]
        for j, flag in enumerate(spent):
            # In a ring the flip-flop's clear is taken, and an AND joins the logic before it.
            thetas[j] = (
                gate(~flag, thetas[j]) if folding.steps == 1 else thetas[j] & (~flag).replicate(folding.bits)
            )
        for each, value in zip([*delta, *theta], [*deltas, *thetas], strict=True):
            update(m, each, value, when=self._moves, clear=loader.empty)
        self._feed_last_cell(m, beyond, deltas)
        return delta, theta, next_delta0

    @property
    def _moves(self) -> Value:
        return self.loader.moves if self.folding.serial else HIGH

    def _cell(self, m: Module, j: int, delta: Value, theta: Value) -> Value:
        factors = {"gamma": self.factors.gamma, "discrepancy": self.factors.discrepancy}
        restart = self._moves | self.loader.empty
        return place(m, f"cell{j}", self.cell, restart=restart, **factors, delta=delta, theta=theta).o

    def _feed_last_cell(self, m: Module, beyond: Signal, deltas: list[Value]) -> None:
        """Its neighbour is the next to come round. In the last step that would be the new delta_0.

        So it reads a copy, which then holds what lies above the ring: in the first iteration perhaps a 1.
        """
        folding, sequencer, loader = self.folding, self.sequencer, self.loader
        above = sequencer.first_iteration if folding.ring < len(folding.equation.delta) else LOW
        if folding.steps == 1:
            if above is not LOW and not folding.serial:  # an idle array goes on, and must stay empty
                above = register(m, loader.load, "loaded")
            m.d.comb += beyond.eq(resize(above, folding.bits))
            return
        section(
            m, f"A copy of delta{folding.cells}, but for the last step: then it is what lies above the ring."
        )
        wraps = sequencer.next_to_last_step
        if folding.serial:
            wraps = taps(m, wraps & sequencer.step_ends_next, 1, "wraps")[-1]
        elif folding.steps == 2:  # an idle array rests in that step
            wraps = wire(m, wraps & ~loader.load, "wraps")
        update(m, beyond, deltas[folding.cells], when=self._moves, clear=wraps | loader.empty)
        update(m, beyond[0], HIGH, when=wraps & above & ~loader.empty)

    def _below_locator(self, m: Module) -> Value:
        """For each cell, whether it lies below Lambda_0 in the next step."""
        folding, cells, load = self.folding, self.folding.cells, self.loader.load
        section(m, "A marker that turns and sinks as delta does. Theta is cleared there, below the locator.")
        below = folding.equation.delta.index(ONE) - 1
        first = constant(1 << below, folding.ring, "marker_first", "just below lambda0")
        marker = signal(folding.ring, "marker")
        sunk = Cat(marker[1:cells], marker[cells % folding.ring] & ~self.sequencer.last_step)
        following = wire(m, Cat(marker[cells:], sunk), "marker_next")
        update(m, marker, following, when=self._moves, clear=load, to=first)
        return wire(m, Mux(load, first[:cells], following[:cells]), "below_locator")
