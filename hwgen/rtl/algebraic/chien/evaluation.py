"""Polynomials evaluated at the inverse locator of each position in turn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array, Field
from hwgen.codes.alternant import AlternantCode
from hwgen.rtl import cost
from hwgen.rtl.algebraic.chien.sums import GROUPS, GroupedSums, Sums, WholeSums
from hwgen.rtl.algebraic.chien.terms import Terms
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.interleaving import turn
from hwgen.rtl.base.logic import register, split, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.cost import FREE, Cost
from hwgen.rtl.gf.linear import apply, scaling
from hwgen.rtl.gf.multiplier import dot, multiples
from hwgen.rtl.syndromes.tabulated import PowerTable
from hwgen.rtl.technology import FPGA, Technology


def middle_lane(width: int) -> int:
    return width // 2


def is_lean(frame: Frame, technology: Technology) -> bool:
    """What lines up interleaved words, or those of variable length, takes the clocks that would be saved."""
    return technology.is_lean and frame.words == 1 and not frame.variable


class Evaluation(Design):
    """`i` is the coefficients from `start` on, and `o` each polynomial's value in each lane, a beat a clock.

    Each word's coefficients come with the beat that has its first symbol. `nonzero` marks those that are not
    zero, a clock later. Interleaved words keep each term in a ring, which has the words of the beat on top.
    """

    meanings: Mapping[str, str] = {
        "nonzero": "a bit for each coefficient that is not zero",
    }

    def __init__(self, field: Field, frame: Frame, terms: Terms) -> None:
        self._field, self._frame, self._terms = field, frame, terms
        self.loaded = min(frame.width, frame.words)
        """The words of a beat."""
        self._values = [self.value(each, lane) for lane in range(frame.width) for each in terms.sums]
        self.cost = cost.registers(field.m * (len(terms.exponents) * frame.words + len(self._values)))
        self.cost += cost.counter(ceil_div(frame.words, frame.width))

    def value(self, polynomial: str, lane: int) -> str:
        """Its name in `o`."""
        return f"{polynomial}_lane{lane}" if self._frame.width > 1 else polynomial

    def ports(self) -> Ports:
        given = bundle(dict.fromkeys(self._terms.exponents, self.loaded * self._field.m))
        found, nonzero = bundle(dict.fromkeys(self._values, self._field.m)), len(self._terms.exponents)
        return {"start": In(1), "i": In(given), "nonzero": Out(self.loaded * nonzero), "o": Out(found)}

    def _loading(self, m: Module, start: Value) -> list[Value]:
        """For each of a beat's words, whether this is its first symbol."""
        counts = [len(range(lane, self._frame.words, self._frame.width)) for lane in range(self.loaded)]
        strobes = {
            count: wire(m, start | Burst(m, start, count - 1, f"loads{count}").active, f"loading{count}")
            for count in dict.fromkeys(counts)
            if count > 1
        }
        return [strobes.get(count, start) for count in counts]

    def _ring(self, m: Module, name: str, comment: str = "") -> tuple[list[Signal], list[tuple[Signal, int]]]:
        """The top registers of a ring, and for each the one that it follows and by how many rows."""
        words, places = self._frame.words, turn(self._frame)
        ring = [signal(self._field.m, name + f"{at}" * (words > 1), comment) for at in range(words)]
        for each, place in zip(ring[: -self.loaded], places, strict=False):
            m.d.sync += each.eq(ring[place.word])
        return ring[-self.loaded :], [(ring[place.word], place.row) for place in places[-self.loaded :]]

    def _nonzero(self, terms: Mapping[str, Sequence[Value]]) -> Value:
        return Cat(term[at].any() for at in range(self.loaded) for term in terms.values())


class Chien(Evaluation):
    """Evaluates at x = gamma^(s - origin) for the symbols s of each word (R. T. Chien, 1964).

    Each term has one register for a word, which steps by a constant from beat to beat and serves all its
    lanes. It stands for the middle one, so the lanes' constants are small powers, and those are sparse.
    Latency: 2 clocks, or 1 if it is lean, and more where sums are made in groups.
    Throughput: a beat a clock.
    """

    def __init__(
        self, field: Field, gamma: int, frame: Frame, origin: int, terms: Terms, technology: Technology = FPGA
    ) -> None:
        super().__init__(field, frame, terms)
        self._gamma, middle = gamma, middle_lane(frame.rows)
        self._loads = {name: self._scaling(name, middle - origin) for name in terms.exponents}

        lanes = Counter(len(range(at, frame.width, frame.words)) for at in range(self.loaded))
        kinds: list[Callable[..., Sums]] = [WholeSums]
        if frame.rows > 1:
            longest = max(map(len, terms.sums.values()))
            kinds += [
                partial(GroupedSums, size=size, technology=technology) for size in GROUPS if size < longest
            ]

        def priced(kind: Callable[..., Sums]) -> tuple[Cost, dict[int, Sums]]:
            sums = {count: kind(field, gamma, terms, range(-middle, count - middle)) for count in lanes}
            return sum((sums[count].cost * words for count, words in lanes.items()), FREE), sums

        price, self._sums = min(map(priced, kinds), key=lambda each: technology.weigh(each[0]))
        self._is_lean = is_lean(frame, technology)
        self.latency = 2 - self._is_lean + self._sums[frame.rows].latency
        self.cost += price + cost.registers(-field.m * len(self._values) * self._is_lean)
        for rows, count in Counter(place.row for place in turn(frame)[-self.loaded :]).items():
            for name, load in self._loads.items():
                both = np.hstack([load, self._scaling(name, rows)])
                self.cost += (cost.xors(both, 1) if frame.beats > 1 else cost.xors(load)) * count
        self.purpose = (
            f"The Chien search: polynomials at x = gamma^(s - {origin}) for each position s in the order "
            f"sent, with gamma = {gamma:#x}. Each term is multiplied by a constant from beat to beat."
        )

    def build(self, m: Module, io: Any) -> None:
        section(m, "The terms.")
        frame, loading = self._frame, self._loading(m, io.start)
        terms = {name: self._term(m, name, loading, given) for name, given in named(io.i).items()}
        section(m, "Their sums, in each lane.")
        values: dict[str, Value] = {}
        for at in range(self.loaded):
            lanes = range(at, frame.width, frame.words)
            names = [self.value(each, lane) for lane in lanes for each in self._terms.sums]
            own, network = (
                {name: term[at] for name, term in terms.items()},
                "sums" + f"{at}" * (self.loaded > 1),
            )
            sums = self._sums[len(lanes)].build(m, own, names, network)
            values |= {
                name: x if self._is_lean else register(m, x, name)
                for name, x in zip(names, sums, strict=True)
            }
        drive(m, io, o=values, nonzero=self._nonzero(terms))

    def _scaling(self, name: str, rows: int) -> Array:
        return scaling(self._field, self._field.pow(self._gamma, self._terms.exponents[name] * rows))

    def _term(self, m: Module, name: str, loading: Sequence[Value], coefficients: Value) -> list[Signal]:
        terms, sources = self._ring(m, f"{name}_term", f"{name} * x^{self._terms.exponents[name]}")
        for at, (term, (source, rows)) in enumerate(zip(terms, sources, strict=True)):
            load, step, own = (
                self._loads[name],
                self._scaling(name, rows),
                name + f"_{at}" * (self.loaded > 1),
            )
            given = split(coefficients, self._field.m)[at]
            if self._frame.beats == 1:
                m.d.sync += term.eq(apply(m, load, [given], f"{own}_first"))
            elif (load == step).all():  # as in a code of full length, where one network then serves both
                before = wire(m, Mux(loading[at], given, source), f"{own}_before")
                m.d.sync += term.eq(apply(m, step, [before], f"{own}_next"))
            else:
                first, following = (
                    apply(m, load, [given], f"{own}_first"),
                    apply(m, step, [source], f"{own}_next"),
                )
                m.d.sync += term.eq(Mux(loading[at], first, following))
        return terms


class TabulatedChien(Evaluation):
    """For locators that follow no rule: a table of their powers, and a multiplier for each term and lane.

    The table also takes each position's weight out of the evaluator.
    Latency: 3 clocks. Throughput: a beat a clock.
    """

    latency = 3
    purpose = (
        "The Chien search: polynomials at the inverse locator of each position, whose powers a table has."
    )

    def __init__(self, code: AlternantCode, step: int, frame: Frame, terms: Terms) -> None:
        super().__init__(code.locator_field, frame, terms)
        field, exponents = code.locator_field, np.array(list(terms.exponents.values()))
        weighted = -(np.arange(len(exponents)) > terms.degree).astype(np.int64)
        self._powers = PowerTable(field, code.columns(-step * exponents, weighted), frame)
        self.cost += cost.multiplier(field, field.m, len(exponents)) * frame.width + self._powers.cost
        self.cost += cost.control(field.m * len(exponents) * self.loaded * (frame.phases > 1))
        self.cost += cost.registers(field.m * len(exponents) * self.loaded)

    def build(self, m: Module, io: Any) -> None:
        field, loading = self._field, self._loading(m, io.start)
        section(m, "The coefficients, and their multiples by powers of alpha, which a word's lanes share.")
        held = {name: self._held(m, name, loading, given) for name, given in named(io.i).items()}
        rows = {
            name: [multiples(m, field, register(m, x, f"{x.name}_d1"), field.m, x.name) for x in each]
            for name, each in held.items()
        }
        section(m, "The sums of their products with the table's powers.")
        values = {}
        for lane, powers in enumerate(
            self._powers.read(m, Burst(m, io.start, self._frame.beats, "beats").counter)
        ):
            power, at = dict(zip(held, powers, strict=True)), lane % self._frame.words
            for polynomial, names in self._terms.sums.items():
                total = dot(Cat(power[name] for name in names), [x for name in names for x in rows[name][at]])
                values[self.value(polynomial, lane)] = register(m, total, self.value(polynomial, lane))
        drive(m, io, o=values, nonzero=self._nonzero(held))

    def _held(self, m: Module, name: str, loading: Sequence[Value], coefficients: Value) -> list[Signal]:
        held, sources = self._ring(m, name + "_word" * (self._frame.words > 1))
        for each, (source, _), loads, given in zip(
            held, sources, loading, split(coefficients, self._field.m), strict=True
        ):
            if source is each:
                update(m, each, given, when=loads)
            else:
                m.d.sync += each.eq(Mux(loads, given, source))
        return held
