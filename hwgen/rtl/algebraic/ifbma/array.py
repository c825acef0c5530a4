"""The whole array: a load, a sequencer, the rings and their cells, the factors and the length."""

from __future__ import annotations

from typing import Any

from amaranth import Const, Module, Value

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.algebraic.ifbma.cell import ParallelCell, SerialCell
from hwgen.rtl.algebraic.ifbma.erasures import ErasureQueue
from hwgen.rtl.algebraic.ifbma.factors import ParallelFactors, SerialFactors
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.algebraic.ifbma.length import Length
from hwgen.rtl.algebraic.ifbma.load import Load, ParallelLoad
from hwgen.rtl.algebraic.ifbma.rings import Rings
from hwgen.rtl.algebraic.ifbma.sequencer import Sequencer
from hwgen.rtl.base.block import Stage, drive, place
from hwgen.rtl.base.logic import LOW, delay, gate, register
from hwgen.rtl.base.notes import section
from hwgen.rtl.cost import FREE
from hwgen.rtl.gf.factor import Factor


class IfbmaArray(Stage):
    """Solves a `KeyEquation`, folded to any speed.

    An iteration is delta_i <- gamma · delta_(i+1) + delta_0 · theta_i for every i. Both arrays are
    rings of flip-flops that turn past the cells, so folding them costs no multiplexers. An erasure at X
    takes an iteration with X for delta_0 and delta_i for theta_i, which multiplies by 1 + X·x.

    Latency: the folding's work and 1 clock, and what the `load` adds. Throughput: a word in as many.
    """

    def __init__(self, folding: Folding, load: Load | None = None) -> None:
        equation, bits = folding.equation, folding.bits
        self.folding, self.load = folding, load or ParallelLoad(folding)
        self.inputs = dict.fromkeys(equation.inputs, bits) | equation.side_inputs
        polynomials = equation.locator_names + equation.evaluator_names + equation.correction_names
        self.outputs = dict.fromkeys(polynomials + ["gamma"] * equation.enhanced, bits) | equation.verdict
        self._sequencer, self._length = Sequencer(folding), Length(folding)
        factor = folding.factor or Factor(equation.field)
        self._cell = SerialCell(folding) if folding.serial else ParallelCell(folding, factor)
        self._factors = SerialFactors(folding) if folding.serial else ParallelFactors(folding, factor)
        self._queue = ErasureQueue(folding, self.load.latency) if equation.erasures else None
        self.latency = self.load.latency + self._sequencer.latency
        self.interval = self._sequencer.latency + self.load.rest

        multiplexers = cost.logic(bits * (1 + equation.erasures))  # for theta, and for an erasure's operand
        self.cost = multiplexers.then(self._cell.cost) * folding.cells + cost.registers(
            bits * (2 * folding.ring + 1)
        )
        for part in (self.load, self._sequencer, self._factors, self._length, self._queue):
            self.cost += part.cost if part else FREE
        results = "the locator lambda" + ", the evaluator omega" * equation.has_evaluator
        results += ", the correction polynomial b, gamma" * equation.enhanced
        kind = "Wu's ePIBMA" if equation.enhanced else "Sarwate and Shanbhag's RiBM"
        self.purpose = (
            f"The inverse-free Berlekamp-Massey algorithm, as {kind} array: from "
            f"{equation.syndromes} syndromes to {results} and the length L. An iteration turns the rings "
            f"delta and theta past {plural(folding.cells, 'cell')}."
        )

    def build(self, m: Module, io: Any) -> None:
        folding, equation = self.folding, self.folding.equation
        loader = place(m, "loader", self.load, start=io.start, i=io.i)
        sequencer = place(m, "sequencer", self._sequencer, load=loader.load)
        drive(m, loader, step_ends=sequencer.step_ends, step_ends_next=sequencer.step_ends_next)
        timing = {"load": loader.load, "iteration_begins": sequencer.iteration_begins}
        queue = place(m, "erasures", self._queue, **timing, i=io.i) if self._queue else None
        erasing = queue.erasing if queue else LOW

        first, first_nonzero = self._first_syndrome(m, io)
        timing |= {"iteration_ends": sequencer.iteration_ends, "first_nonzero": first_nonzero}
        factors = place(m, "factors", self._factors, **timing, last_step=sequencer.last_step, first=first)
        length = place(m, "control", self._length, **timing, nonzero=factors.nonzero, erasing=erasing)
        drive(m, length, next_to_last_iteration=sequencer.next_to_last_iteration)
        if equation.modes:
            drive(
                m, length, mode=delay(m, io.i.mode, self.load.latency, "mode"), ends_mode=sequencer.ends_mode
            )

        rings = Rings(folding, self._cell, self.load, loader, sequencer, factors, length.swap, erasing)
        delta, theta, next_delta0 = rings.build(m)
        drive(m, factors, swap=length.swap, skip=length.skip, next_delta0=next_delta0)
        drive(m, factors, next_factor=queue.next_factor if queue else next_delta0)
        if queue:
            drive(m, queue, next_delta0=next_delta0)
            drive(m, length, erasures=queue.count)

        section(m, "The results, where the last iteration leaves them.")
        unturned = (folding.steps - folding.last_steps) * folding.cells
        final, correction = delta[unturned:], theta[unturned:] + theta[:unturned]
        evaluator: list[Value] = [final[j] for j in equation.evaluator]
        if equation.at_infinity:
            evaluator.insert(
                0, register(m, gate(length.skipping, delta[0]), "at_infinity", when=sequencer.first_step)
            )
        results = dict(zip(equation.evaluator_names, evaluator, strict=True))
        results |= {name: final[j] for name, j in zip(equation.locator_names, equation.locator, strict=True)}
        results |= dict(zip(equation.correction_names, correction[1:], strict=False))
        results |= {
            "gamma": factors.gamma_element,
            "length": length.length,
            "uncorrectable": length.uncorrectable | (queue.too_many if queue else LOW),
        }
        drive(m, io, o=results, done=sequencer.done)

    def _first_syndrome(self, m: Module, io: Any) -> tuple[Value, Value]:
        """What a head start needs of it at the load: itself, and whether it is nonzero."""
        equation = self.folding.equation
        if not equation.head_start:
            return Const(0, self.folding.bits), LOW
        name, lead = equation.names[0], self.load.latency
        first = getattr(io.i, name)
        return delay(m, first, lead, name), delay(m, first.any(), lead, f"{name}_nonzero")
