"""A word's polynomial, evaluated at each of its roots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import or_
from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.algebra.field import Field
from hwgen.rtl import cost
from hwgen.rtl.algebraic.shared_forney.slots import Slots
from hwgen.rtl.base.block import Design, Ports, Stage, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import delay, gate, register, taps, tree, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.round_robin import keeping_up
from hwgen.rtl.gf.factor import Factor, factors
from hwgen.rtl.technology import Technology

_PREPARING = 2  # clocks from a point to its prepared form


class HornerCell(Design):
    """Takes a point at `load`, and then a coefficient in each clock, the highest first, until `finish`.

    Latency: 1 clock from the last coefficient. Throughput: a coefficient a clock.
    """

    meanings: Mapping[str, str] = {
        "load": "the point is taken, and the sum starts afresh",
        "finish": "this coefficient is the last",
        "o": "the value for one clock, and otherwise zero",
    }

    latency = 1

    def __init__(self, factor: Factor) -> None:
        self._factor, self._bits = factor, factor.field.m
        self.cost = (
            factor.cost(1)
            + cost.logic(self._bits / 3)
            + cost.registers(len(factor.distinct) + 2 * self._bits)
        )
        self.purpose = (
            f"Horner's rule: total <= total * point + coefficient. The point comes as {factor.form}."
        )

    def ports(self) -> Ports:
        taken = {
            "load": In(1),
            "finish": In(1),
            "point": In(self._factor.bits),
            "coefficient": In(self._bits),
        }
        return taken | {"o": Out(self._bits)}

    def build(self, m: Module, io: Any) -> None:
        point, total = register(m, io.point, "held", when=io.load), signal(self._bits, "total")
        following = wire(
            m, self._factor.products(m, {"total": (point, total)}) ^ io.coefficient, "total_next"
        )
        update(m, total, following, clear=io.load)
        drive(m, io, o=register(m, gate(io.finish, following), "shown"))


class Horner(Stage):
    """The polynomial with these `coefficients`, the highest first, at the `point` of each of the `slots`.

    The coefficients come with the first slot, at `start`, and one that is named "" is zero. They then pass a
    row of `cells` in turn, which take the points in turn, so that no cell has to choose a coefficient.
    Latency: a clock for each coefficient, and 4. `done` marks each `value`. Throughput: a word an `interval`.
    """

    meanings: Mapping[str, str] = Slots.meanings("i_")

    def __init__(self, field: Field, coefficients: Sequence[str], slots: Slots, cells: int) -> None:
        self._field, self._coefficients, self._pace, self._cells = field, coefficients, slots.pace, cells
        self._factor = min(factors(field), key=lambda each: each.cost(1).luts)
        self._cell, named, bits = HornerCell(self._factor), [name for name in coefficients if name], field.m
        self.inputs = {"valid": 1, "last": 1, "point": bits} | dict.fromkeys(named, bits)
        self.outputs = {"value": bits}
        rounds = ceil_div(slots.count, cells)
        self.latency = _PREPARING + len(coefficients) + self._cell.latency + 1
        self.interval = max((rounds - 1) * cells * slots.pace + len(coefficients), slots.clocks)
        self.cost = (self._cell.cost + cost.control(2) + cost.registers(bits * slots.pace)) * cells
        self.cost += (cost.reduction(len(named)) + cost.reduction(cells)) * bits + cost.multiples(
            field, bits - 1
        )
        self.cost += cost.registers(bits * (2 * len(named) + 5) + 3 * len(coefficients)) + cost.control(3)
        self.purpose = (
            f"A polynomial of degree {len(coefficients) - 1} at the point of each slot, by Horner's rule in "
            f"{plural(cells, 'cell')}."
        )

    def build(self, m: Module, io: Any) -> None:
        section(m, "The cells take the slots in turn.")
        busy = signal(1, "busy", "the word has more slots", reset=0)
        valid = wire(m, io.i.valid & (io.start | busy), "valid")
        update(m, busy, ~io.i.last, when=valid)
        valids = taps(m, valid, self.latency, "valid")
        lasts = taps(m, valid & io.i.last, self.latency, "last")

        def turns(clock: int, name: str) -> Value:
            """A strobe for each cell, in the clock before this one of its slot."""
            turn = Counter(m, self._cells, f"{name}_turn", valids[clock - 1], lasts[clock - 1])
            return wire(m, gate(valids[clock - 1], Cat(map(turn.at, range(self._cells)))), f"{name}_next")

        loading = turns(_PREPARING, "loads")
        loads = register(m, loading, "loads")
        unfinished = register(m, ~turns(_PREPARING + len(self._coefficients), "finishes"), "unfinished")
        point = self._factor.prepared(m, register(m, io.i.point, "point"), "point")
        point = register(m, point, "prepared")

        coefficient, shown = self._stream(m, io, loading[0]), []
        section(m, "Each cell sees them a slot later than the one before.")
        for at, (load, finish) in enumerate(zip(loads, ~unfinished, strict=True)):
            coefficient = delay(m, coefficient, self._pace * (at > 0), f"coefficient{at}")
            given = {"load": load, "finish": finish, "point": point, "coefficient": coefficient}
            shown.append(place(m, f"cell{at}", self._cell, **given).o)
        drive(m, io, o={"value": register(m, tree(or_, shown), "value")}, done=valids[-1])

    def _stream(self, m: Module, io: Any, begins: Value) -> Value:
        section(m, "The coefficients in turn, for each round of the cells. Each is shown for one clock.")
        hidden, shown = ~begins, []  # that way round, it is a flip-flop's clear
        for at, name in enumerate(self._coefficients):
            if name:
                held = register(m, getattr(io.i, name), name, when=io.start)
                shown.append(register(m, gate(~hidden, held), f"{name}_shown"))
            hidden = register(m, hidden, f"hidden{at + 1}")
        return register(m, tree(or_, shown), "coefficient")


def cheapest_horner(field: Field, coefficients: Sequence[str], slots: Slots, technology: Technology) -> Stage:
    """It has enough cells for each to finish before its next turn, and enough copies to keep up."""
    fewest = min(ceil_div(len(coefficients), slots.pace), slots.count)
    rounds = ceil_div(slots.count, fewest)
    counts = sorted({fewest, ceil_div(slots.count, max(rounds - 1, 1))})  # a round less may spare a copy
    return technology.cheapest(
        keeping_up(Horner(field, coefficients, slots, x), slots.interval) for x in counts
    )
