"""The Chien search's terms: each is loaded with a coefficient, and multiplied by a constant in each clock."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from amaranth import Module, Mux, Signal, Value

from hwgen.algebra.field import Array, Field
from hwgen.rtl import cost
from hwgen.rtl.base.interleaving import turn
from hwgen.rtl.base.logic import gate, register, split, update, wire
from hwgen.rtl.base.notes import signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.cost import FREE, Cost
from hwgen.rtl.gf.linear import apply, scaling


def ring(
    m: Module, frame: Frame, bits: int, name: str, comment: str = ""
) -> tuple[list[Signal], list[tuple[Signal, int]]]:
    """A register for each word. Gives a beat's, and for each the one that it follows and by how many rows."""
    words, places, loaded = frame.words, turn(frame), min(frame.width, frame.words)
    registers = [signal(bits, name + f"{at}" * (words > 1), comment) for at in range(words)]
    for each, place in zip(registers[:-loaded], places, strict=False):
        m.d.sync += each.eq(registers[place.word])
    return registers[-loaded:], [(registers[place.word], place.row) for place in places[-loaded:]]


class Steps(ABC):
    """A term with exponent e is the coefficient times gamma^(e · `first`) in the first beat."""

    latency: int
    cost: Cost
    rotates = False
    """The last beat's terms come first, and the others' a clock late."""

    def __init__(
        self, field: Field, gamma: int, frame: Frame, exponents: Mapping[str, int], first: int
    ) -> None:
        self._field, self._gamma, self._frame = field, gamma, frame
        self._exponents, self._first = exponents, first

    def _scaling(self, name: str, rows: int) -> Array:
        return scaling(self._field, self._field.pow(self._gamma, self._exponents[name] * rows))

    def _comment(self, name: str) -> str:
        return f"{name} * x^{self._exponents[name]}"

    @abstractmethod
    def build(self, m: Module, name: str, loading: Sequence[Value], coefficients: Value) -> list[Signal]:
        """The term, for each word of a beat."""


class MultiplexedSteps(Steps):
    """The textbook's, in a ring where words are interleaved. Latency: 1 clock."""

    latency = 1

    def __init__(
        self, field: Field, gamma: int, frame: Frame, exponents: Mapping[str, int], first: int
    ) -> None:
        super().__init__(field, gamma, frame, exponents, first)
        self.cost = cost.registers(field.m * len(exponents) * frame.words)
        for rows, count in Counter(place.row for place in turn(frame)[-frame.width :]).items():
            for name in exponents:
                load = self._scaling(name, first)
                both = np.hstack([load, self._scaling(name, rows)])
                self.cost += (cost.xors(both, 1) if frame.beats > 1 else cost.xors(load)) * count

    def build(self, m: Module, name: str, loading: Sequence[Value], coefficients: Value) -> list[Signal]:
        terms, sources = ring(m, self._frame, self._field.m, f"{name}_term", self._comment(name))
        load = self._scaling(name, self._first)
        for at, (term, (source, rows)) in enumerate(zip(terms, sources, strict=True)):
            step, own = self._scaling(name, rows), name + f"_{at}" * (len(terms) > 1)
            given = split(coefficients, self._field.m)[at]
            if self._frame.beats == 1:
                m.d.sync += term.eq(apply(m, load, [given], f"{own}_first"))
            elif (load == step).all():  # as in a code of full length, where one network then serves both
                before = wire(m, Mux(loading[at], given, source), f"{own}_before")
                m.d.sync += term.eq(apply(m, step, [before], f"{own}_next"))
            else:
                first = apply(m, load, [given], f"{own}_first")
                m.d.sync += term.eq(Mux(loading[at], first, apply(m, step, [source], f"{own}_next")))
        return terms


class AddedSteps(Steps):
    """For a single word. The coefficient is shown for one clock, and added to a state that has been cleared.

    That takes one input of each LUT where a multiplexer takes two, and three flip-flops for one. In a word of
    full length the last beat has x = 1, and so it `rotates` to the front, where it needs no constants.
    Latency: 2 clocks.
    """

    latency = 2

    def __init__(
        self, field: Field, gamma: int, frame: Frame, exponents: Mapping[str, int], first: int
    ) -> None:
        is_full = field.pow(gamma, frame.slots) == 1 and field.pow(gamma, first - frame.width) == 1
        self.rotates = is_full and not frame.variable
        super().__init__(field, gamma, frame, exponents, 0 if self.rotates else first)
        each = (
            cost.xors(self._scaling(x, self._first)) + cost.xors(self._scaling(x, frame.width), 1)
            for x in exponents
        )
        self.cost = (
            sum(each, FREE)
            + cost.logic(len(exponents) * cost.ADDED_TERM)
            + cost.registers(3 * field.m * len(exponents))
        )
        self.cost += (cost.control(2) + cost.registers(3 * field.m)) * (frame.width * self.rotates)

    def build(self, m: Module, name: str, loading: Sequence[Value], coefficients: Value) -> list[Signal]:
        first = apply(m, self._scaling(name, self._first), [coefficients], f"{name}_first")
        shown = register(m, gate(loading[0], first), f"{name}_shown")
        state = signal(
            len(first),
            f"{name}_state",
            "the term too, but cleared for the next word's" * bool(self._exponents[name]),
        )
        if not self._exponents[name]:  # it never changes
            update(m, state, shown, when=register(m, loading[0], f"{name}_loading"))
            return [state]
        step = np.hstack([self._scaling(name, self._frame.width), self._scaling(name, 0)])
        following = apply(m, step, [state, shown], f"{name}_next")
        update(m, state, following, clear=loading[0])
        return [register(m, following, f"{name}_term", self._comment(name))]
