"""From each root of a word to its error's value, and from all of them to the word's verdict."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Field
from hwgen.programs.program import Builder
from hwgen.rtl import cost
from hwgen.rtl.algebraic.recipes.recipe import Recipe
from hwgen.rtl.algebraic.shared_forney.formula import ErrorFormula
from hwgen.rtl.algebraic.shared_forney.horner import cheapest_horner
from hwgen.rtl.algebraic.shared_forney.slots import Slots
from hwgen.rtl.algebraic.sum_of_products.computation import Computation, Function, Values
from hwgen.rtl.algebraic.sum_of_products.spatial import Spatial
from hwgen.rtl.algebraic.verdict import Tally, Verdict
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named, place
from hwgen.rtl.base.delay_line import delay_line
from hwgen.rtl.base.logic import HIGH, LOW, delay, fields_of, register, taps, truth_table
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.base.timing import Pipeline, Timer, hold_cost
from hwgen.rtl.gf.linear import apply, to_wire
from hwgen.rtl.gf.multiplier import digit_sizes
from hwgen.rtl.technology import Technology


class ErrorValues(Design):
    """Gives each of the `slots` its error's `value`, and a word's last one its verdict.

    `solved` is what the key equation gave, and comes with the word's first slot, at `start`. `i.x` is the
    point of lane 0, which each further lane multiplies by `step`.
    Latency: the longer polynomial's coefficients, a few products, and 9 clocks. Throughput: the slots'.
    """

    meanings: Mapping[str, str] = {
        "start": "a word's first slot",
        "i_x": "the search's point at lane 0 of the root's beat",
        "o_failed": "with last: the word has failed",
        "o_count": "with last: its changes",
        **Slots.meanings("i_"),
    }

    def __init__(
        self, recipe: Recipe, formula: ErrorFormula, slots: Slots, step: int, technology: Technology
    ) -> None:
        self._code, self._formula, self.slots, self._step = recipe.code, formula, slots, step
        field, checks, self.interval = formula.equation.field, recipe.checks, slots.clocks
        verdict = Verdict(checks, 0)
        self.count_bits = verdict.count_bits
        tally = Tally(Frame(slots.interval + 1, 1, 1), self.count_bits)  # to it, each clock is a beat
        self._polynomials = {"evaluator": formula.evaluator, "derivative": formula.derivative}
        coefficients = [name for each in self._polynomials.values() for name in each if name]
        self.solved = dict.fromkeys((*coefficients, *formula.factors), field.m) | formula.equation.verdict

        def layout(function: Function, purpose: str) -> Spatial:
            digits = digit_sizes(field)
            quick = (x for x in digits if Spatial.least_interval(function.program, x) <= slots.pace)
            return technology.cheapest(
                Spatial(function, digit, slots.pace, purpose, technology) for digit in quick
            )

        self._pipeline = pipeline = Pipeline()
        pipeline.add("factors", 1)
        pipeline.add("point", layout(_point(field), "A root x, from its beat and lane; and x^2."), "factors")
        for name, names in self._polynomials.items():
            pipeline.add(name, cheapest_horner(field, names, slots, technology), "point")
        pipeline.add("operands", 1, *self._polynomials)
        pipeline.add("formula", layout(formula.function, "An error's value."), "operands")
        pipeline.add("changes", tally, "formula")
        pipeline.add("roots", tally if checks.erasures else 0, "formula")
        pipeline.add("verdict", verdict, "changes")
        self.latency = pipeline.latency
        self._positions = delay_line(sum(slots.position.values()), pipeline.end("formula"))
        self._points = delay_line(field.m, pipeline.start("operands") - pipeline.end("point"))
        self.cost = pipeline.cost + self._positions.cost
        self.cost += self._points.cost * ("x" in formula.function.inputs)
        self.cost += cost.truth_table(slots.position["lane"]) * field.m
        self.cost += hold_cost(field.m * (1 + len(formula.factors)), self.latency, slots.interval)
        self.cost += cost.registers(sum(self.solved.values()) + 2 * self.latency + 12 * field.m)
        rule = "Horiguchi and Koetter's" if formula.equation.enhanced else "Forney's"
        self.purpose = f"The value of each root's error by {rule} formula, one at a time; then the verdict."

    def ports(self) -> Ports:
        slot, bits = {"valid": 1, "last": 1, **self.slots.position}, self._formula.equation.field.m
        taken = {"start": In(1), "i": In(bundle(slot | {"x": bits})), "solved": In(bundle(self.solved))}
        return taken | {"o": Out(bundle(slot | {"value": bits, "failed": 1, "count": self.count_bits}))}

    def build(self, m: Module, io: Any) -> None:
        pipeline, timer = self._pipeline, Timer(m, io.start, self.slots.interval, "start")
        valids, lasts = (taps(m, getattr(io.i, name), self.latency, name) for name in ("valid", "last"))
        to_last = self.slots.clocks - self.slots.pace
        for clock, strobe in enumerate(lasts, to_last):
            timer.know(clock, strobe)
        value, ready = self._value(m, io, timer, valids, lasts), pipeline.end("formula")

        section(m, "Its position has waited meanwhile.")
        fields = self.slots.position
        waited = place(m, "positions", self._positions, shift=HIGH, i=Cat(getattr(io.i, x) for x in fields)).o
        slot = fields_of(waited, fields)

        section(
            m,
            "The verdict." + " An erased symbol may be right, and is no change then." * ("roots" in pipeline),
        )
        roots = valids[ready] & slot["found"]
        flags = {"changes": roots & value.any() if "roots" in pipeline else roots, "roots": roots}
        continues = register(m, ~lasts[ready], "continues", reset=0)
        counts = {
            name: pipeline.place(m, name, flags=flag, continues=continues).count if name in pipeline else LOW
            for name, flag in flags.items()
        }
        judged = pipeline.start("verdict") + to_last
        known = {
            name: timer.hold(getattr(io.solved, name), name, 0, judged)
            for name in ("length", "uncorrectable")
        }
        verdict = pipeline.place(m, "verdict", **counts, **known, wrong=LOW, degree=LOW, changed=LOW)
        slot = {
            name: delay(m, x, self.latency - ready, name) for name, x in (slot | {"value": value}).items()
        }
        drive(m, io, o=slot | named(verdict) | {"valid": valids[-1], "last": lasts[-1]})

    def _value(self, m: Module, io: Any, timer: Timer, valids: list[Value], lasts: list[Value]) -> Value:
        pipeline, field, slots = self._pipeline, self._formula.equation.field, self.slots
        section(m, "The root.")
        lanes = field.pow(self._step, np.arange(1 << slots.position["lane"])).tolist()
        factors = {"beat": io.i.x, "lane": truth_table(lanes, io.i.lane, "lanes", "each lane's factor of x")}
        factors = {name: register(m, value, f"{name}_factor") for name, value in factors.items()}
        point = pipeline.place(m, "point", start=valids[pipeline.start("point")], i=factors).o

        section(m, "The two polynomials there.")
        begin, taken, operands = pipeline.end("point"), pipeline.start("operands"), {}
        for (name, names), at in zip(self._polynomials.items(), (point.x, point.square), strict=True):
            given = {x: timer.hold(getattr(io.solved, x), x, 0, begin) for x in names if x}
            given |= {"valid": valids[begin], "last": lasts[begin], "point": at}
            value = pipeline.place(m, name, start=timer.at(begin), i=given).o.value
            operands[name] = pipeline.align(m, value, name, source=name, to="operands")
        if "x" in self._formula.function.inputs:
            operands["x"] = place(m, "points", self._points, shift=HIGH, i=point.x).o

        section(m, "The error's value.")
        operands = {
            name: register(m, x, f"{name}_operand", when=valids[taken]) for name, x in operands.items()
        }
        for name in self._formula.factors:
            operands[name] = timer.hold(getattr(io.solved, name), name, 0, taken + 1, slots.clocks)
        error = pipeline.place(m, "formula", start=valids[taken + 1], i=operands).o.error
        return apply(m, to_wire(self._code), [error], "error")


def _point(field: Field) -> Function:
    def point(builder: Builder, values: Values) -> Values:
        x = builder.mul(values["beat"], values["lane"])
        return {"x": x, "square": builder.square(x)}

    return Computation(field, ("beat", "lane"), point).function
