"""The first half of every algebraic decoder: from a frame's symbols to the coefficients of its locators."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, cast

from amaranth import Module, Value

from hwgen._errors import LimitError
from hwgen._integers import ceil_div
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.algebraic.intake import Intake
from hwgen.rtl.algebraic.solver import Solver
from hwgen.rtl.base.block import named
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.interleaving import one_hot
from hwgen.rtl.base.logic import delay
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.timing import Pipeline, Timer
from hwgen.rtl.base.turns import Sharing, Turns, cheapest_turns
from hwgen.rtl.technology import Technology


class Solving:
    """Adds an `intake` and solvers with this `equation` to a pipeline, as small as `cycles` allows.

    Interleaved words take turns at the solvers, whose outputs `at_once` then leave together for all of them.
    In a `hurry` they take so many clocks fewer.
    """

    last: str
    """The name of the block that gives the coefficients."""
    clocks: int
    """Those that the key equations of a frame take."""
    spacing: int
    """The fewest clocks between the ends of two frames."""

    def __init__(
        self,
        pipeline: Pipeline,
        intake: Intake,
        equation: KeyEquation | None,
        cycles: int,
        technology: Technology,
        at_once: Collection[str] = (),
        hurry: int = 0,
    ) -> None:
        if hurry >= cycles:
            raise LimitError("the key equation needs a clock at least")
        self._pipeline, self._intake, frame = pipeline, intake, intake.frame
        recipe = replace(intake.recipe, equation=equation)
        # Short frames may come twice as fast as the budget, which only takes registers.
        least = min(cycles, frame.beats) // 2 + 1 if frame.variable else frame.beats
        least = max(least, ceil_div(frame.words, frame.width))
        solver = partial(Solver, recipe, intake.search_origin, technology)
        self._turns: Turns | None = None
        if frame.words > 1 and recipe.known:
            sharing = Sharing(
                frame=frame,
                given=min(frame.width, frame.words),
                common=["mode"] if recipe.equation and recipe.equation.modes else [],
                in_order=recipe.equation.erasure_inputs if recipe.equation else (),
                at_once=at_once,
            )
            self._turns = cheapest_turns(
                solver, sharing, min(least, cycles - hurry), cycles - hurry, technology
            )
            self._solver = cast(Solver, self._turns.stage)
        else:
            lateness = intake.erasures.latency - intake.latency if intake.erasures else 0
            self._solver = solver(least, max(cycles, least) - hurry, max(lateness, 0))
        intake.plan(pipeline, self._solver.shift.powers if self._solver.shift else {})
        gathered = ["syndromes", *(name for name in ("length", "mask") if name in pipeline)]
        listed = ["erasures"] * bool(intake.erasures)
        if self._turns:
            pipeline.add("listed", len(listed), *gathered, *listed)
            pipeline.add("solvers", self._turns, "listed")
        else:
            self._solver.plan(pipeline, gathered, listed)
        self.last = "solvers" if self._turns else "ifbma"
        self.clocks = self._turns.interval if self._turns else self._solver.solving
        self.spacing = max(least, (self._turns or self._solver).interval)

    def build(self, m: Module, io: Any, timer: Timer, given: Mapping[str, Value]) -> dict[str, Value]:
        """The coefficients and the key equation's verdict, from what the intake has `given`."""
        pipeline, frame, gathered = self._pipeline, self._intake.frame, self._intake.latency
        since = dict.fromkeys(given.keys() & {"mode"}, gathered)
        if "erasures" in pipeline:
            erasures = pipeline.place(m, "erasures", valid=io.i.valid, last=io.i.last, erased=io.erased)
            timer.know(pipeline.end("erasures"), erasures.done)
            given = {**given, **named(erasures.o)}
            since |= dict.fromkeys(named(erasures.o), pipeline.end("erasures"))
        if not self._turns:
            values = self._solver.solve(m, pipeline, timer, given, since)
            return {name: value.replicate(min(frame.width, frame.words)) for name, value in values.items()}

        section(m, "The words take turns, for which their values hold still.")
        start = pipeline.start("solvers")
        phase = one_hot(Counter(m, frame.phases, "phase", io.i.valid, io.i.last), ahead=1)
        values = {name: given[name] for name in self._solver.inputs}
        if "erasures" in pipeline:
            values = {
                name: timer.hold(x, name, since.get(name, gathered), start, self.spacing)
                for name, x in values.items()
            }
        turns = pipeline.place(
            m, "solvers", start=timer.at(start - 1), phase=delay(m, phase, start - 1, "phase"), i=values
        )
        timer.know(pipeline.end("solvers"), turns.done)
        return named(turns.o)
