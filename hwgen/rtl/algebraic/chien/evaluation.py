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
from hwgen.algebra.field import Field
from hwgen.codes.alternant import AlternantCode
from hwgen.rtl import cost
from hwgen.rtl.algebraic.chien.steps import AddedSteps, MultiplexedSteps, ring
from hwgen.rtl.algebraic.chien.sums import GROUPS, GroupedSums, Sums, WholeSums
from hwgen.rtl.algebraic.chien.terms import Terms
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.logic import register, split, update, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.cost import FREE, Cost
from hwgen.rtl.gf.multiplier import dot, multiples
from hwgen.rtl.syndromes.tabulated import PowerTable
from hwgen.rtl.technology import Technology


def middle_lane(width: int) -> int:
    return width // 2


class Evaluation(Design):
    """`i` is the coefficients from `start` on, and `o` each polynomial's value in each lane, a beat a clock.

    Each word's coefficients come with the beat that has its first symbol. `nonzero` marks those that are not
    zero, `loading` clocks later and for all the word's beats. Interleaved words keep each term in a ring,
    which has the words of the beat on top.
    """

    meanings: Mapping[str, str] = {
        "nonzero": "a bit for each coefficient that is not zero",
    }

    loading, rotates = 1, False

    def __init__(self, field: Field, frame: Frame, terms: Terms) -> None:
        self._field, self._frame, self._terms = field, frame, terms
        self.loaded = min(frame.width, frame.words)
        """The words of a beat."""
        self._values = [self.value(each, lane) for lane in range(frame.width) for each in terms.sums]
        self.cost = cost.counter(ceil_div(frame.words, frame.width))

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

    def _nonzero(self, terms: Mapping[str, Sequence[Value]]) -> Value:
        return Cat(term[at].any() for at in range(self.loaded) for term in terms.values())


class Chien(Evaluation):
    """Evaluates at x = gamma^(s - origin) for the symbols s of each word (R. T. Chien, 1964).

    Each term has one register for a word, which steps by a constant from beat to beat and serves all its
    lanes. It stands for the middle one, so the lanes' constants are small powers, and those are sparse.
    If it `may_rotate`, it may give the last beat first, and then says that it `rotates`.
    Latency: the terms', the sums', and 1 clock unless the technology is lean. Throughput: a beat a clock.
    """

    def __init__(
        self,
        field: Field,
        gamma: int,
        frame: Frame,
        origin: int,
        terms: Terms,
        technology: Technology,
        *,
        may_rotate: bool = False,
    ) -> None:
        super().__init__(field, frame, terms)
        kinds = [MultiplexedSteps, AddedSteps][: 1 + (frame.words == 1 and frame.beats > 1)]
        steps = (
            kind(field, gamma, frame, terms.exponents, middle_lane(frame.rows) - origin) for kind in kinds
        )
        self._steps = technology.cheapest(each for each in steps if may_rotate or not each.rotates)
        price, self._sums = self._cheapest_sums(gamma, technology)
        self.loading, self.rotates = self._steps.latency, self._steps.rotates
        self._waits = not technology.is_lean
        self.latency = self._steps.latency + self._sums[frame.rows].latency + self._waits
        self.cost += self._steps.cost + price + cost.registers(field.m * len(self._values) * self._waits)
        self.purpose = (
            f"The Chien search: polynomials at x = {gamma:#x}^(s - {origin}) for each position s in the "
            "order sent. Each term is multiplied by a constant from beat to beat."
        )
        self.purpose += " The last beat comes first." * self.rotates

    def _cheapest_sums(self, gamma: int, technology: Technology) -> tuple[Cost, dict[int, Sums]]:
        """Those for each number of lanes that a word can have, all of one kind so that they keep in step."""
        field, frame, terms, middle = self._field, self._frame, self._terms, middle_lane(self._frame.rows)
        lanes = Counter(len(range(at, frame.width, frame.words)) for at in range(self.loaded))
        sizes = [size for size in GROUPS if frame.rows > 1 and size < max(map(len, terms.sums.values()))]
        kinds: list[Callable[..., Sums]] = [
            partial(GroupedSums, size=x, technology=technology) for x in sizes
        ]

        def priced(kind: Callable[..., Sums]) -> tuple[Cost, dict[int, Sums]]:
            sums = {count: kind(field, gamma, terms, range(-middle, count - middle)) for count in lanes}
            return sum((sums[count].cost * words for count, words in lanes.items()), FREE), sums

        return min(map(priced, [WholeSums, *kinds]), key=lambda each: technology.weigh(each[0]))

    def build(self, m: Module, io: Any) -> None:
        section(m, "The terms.")
        frame, loading = self._frame, self._loading(m, io.start)
        terms = {name: self._steps.build(m, name, loading, given) for name, given in named(io.i).items()}
        section(m, "Their sums, in each lane.")
        values: dict[str, Value] = {}
        for at in range(self.loaded):
            lanes = range(at, frame.width, frame.words)
            own = {name: term[at] for name, term in terms.items()}
            names = [self.value(each, lane) for lane in lanes for each in self._terms.sums]
            sums = self._sums[len(lanes)].build(m, own, names, "sums" + f"{at}" * (self.loaded > 1))
            for name, total in zip(names, sums, strict=True):
                values[name] = register(m, total, name) if self._waits else total
        drive(m, io, o=values, nonzero=self._nonzero(terms))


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
        self.cost += cost.registers(
            field.m * (len(exponents) * (self.loaded + frame.words) + len(self._values))
        )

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
        held, sources = ring(m, self._frame, self._field.m, name + "_word" * (self._frame.words > 1))
        for each, (source, _), loads, given in zip(
            held, sources, loading, split(coefficients, self._field.m), strict=True
        ):
            if source is each:
                update(m, each, given, when=loads)
            else:
                m.d.sync += each.eq(Mux(loads, given, source))
        return held
