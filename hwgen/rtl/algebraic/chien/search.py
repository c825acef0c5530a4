"""From a locator's coefficients to a stream of errors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen.codes.alternant import AlternantCode
from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl import cost
from hwgen.rtl.algebraic.chien.evaluation import Chien, TabulatedChien
from hwgen.rtl.algebraic.chien.terms import Terms
from hwgen.rtl.algebraic.sum_of_products.spatial import Spatial
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named, place
from hwgen.rtl.base.counter import Burst, Counter, VariableBurst
from hwgen.rtl.base.interleaving import first_beats, spread
from hwgen.rtl.base.logic import LOW, delay, gate, register, split, taps, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.gf.linear import apply, to_wire
from hwgen.rtl.technology import Technology

_UNROTATING = 2  # clocks: the first beat is one late, and a register follows
_LONGEST_CHAIN = 128  # multiplexers in one expression; many more overflow Python's stack


class Search(Design):
    """A Chien search, and in each lane a test, such as Forney's formula, that reads its values.

    The locators are powers of beta^`step`, and that of slot `origin` is 1. `o` streams the errors' values as
    they are on the wire, and `root` marks the lanes where they count. With the last beat comes each locator's
    `degree`. With every beat comes `o_verdict`, which is `i_verdict` at the start; `verdict` has the widths
    of those values. A frame of variable length has its `beats` and `lanes` among them. With `silences`, a
    word that is `uncorrectable` has no roots. `searching` is `o`'s valid, from the clock after the start.
    Latency: the search's and the test's. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "o_data": "the errors' values",
        "root": "the lanes that are in error",
        "degree": "with the last beat: the locator's",
        "searching": "high for each beat, from the clock after start",
    }

    purpose = "Finds where the errors are, a beat a clock, from the coefficients at start."
    latency_from = "from start to the first beat"

    def __init__(
        self,
        code: AlgebraicCode,
        width: int,
        terms: Terms,
        *,
        step: int,
        origin: int,
        verdict: Mapping[str, int],
        silences: bool = False,
        technology: Technology,
    ) -> None:
        field, frame, self._silences = code.locator_field, Frame.of(code, width), silences
        self._code, self._frame, self._terms, self._verdict = code, frame, terms, verdict
        self._chien = (
            TabulatedChien(code, step, frame, terms)
            if isinstance(code, AlternantCode)
            else Chien(field, field.pow(code.beta, step), frame, origin, terms, technology, may_rotate=True)
        )
        self._test = Spatial(
            terms.test,
            field.m,
            1,
            "Tests one position: it is in error where bit 0 of o_root is set.",
            technology,
        )
        self.latency = self._chien.latency + self._test.latency + _UNROTATING * self._chien.rotates
        self.cost = self._chien.cost + self._test.cost * width + cost.control(2)
        self.cost += cost.binary_counter(verdict["beats"]) if frame.variable else cost.counter(frame.beats)
        self._holds = not frame.variable and 3 < self.latency <= frame.beats
        self.cost += cost.registers(
            2 * self.latency + sum(verdict.values()) * (2 if self._holds else self.latency)
        )

    def ports(self) -> Ports:
        frame, verdict = self._frame, bundle(self._verdict)
        ports = {"start": In(1), "i": self._chien.ports()["i"], "i_verdict": In(verdict)}
        ports |= {"o": Out(frame.signature()), "root": Out(frame.width), "searching": Out(1)}
        return ports | {
            "degree": Out(frame.words * self._terms.degree.bit_length()),
            "o_verdict": Out(verdict),
        }

    def build(self, m: Module, io: Any) -> None:
        frame, rest = self._frame, self.latency - 1
        section(m, "The beats, and what travels with them.")
        beats = (
            VariableBurst(m, io.start, io.i_verdict.beats, "searching")
            if frame.variable
            else Burst(m, io.start, frame.beats, "searching")
        )
        valid, lasts = taps(m, beats.active, rest, "valid")[-1], taps(m, beats.last, rest, "last")
        starts = taps(m, io.start, rest, "start")
        held = {name: register(m, value, name, when=io.start) for name, value in named(io.i_verdict).items()}
        verdict = {name: self._late(m, value, name, starts) for name, value in held.items()}
        drive(m, io, o_verdict=verdict, searching=beats.active)

        section(m, "The polynomials' values, and a test of them in each lane.")
        chien = place(m, "chien", self._chien, start=io.start, i=io.i)
        roots, errors, written = [], [], to_wire(self._code)
        for lane in range(frame.width):
            values = {each: getattr(chien.o, self._chien.value(each, lane)) for each in self._terms.sums}
            test = place(m, f"lane{lane}", self._test, start=LOW, i=values).o
            roots.append(test.root[0])
            errors.append(apply(m, written, [test.error], f"error{lane}"))
        if self._chien.rotates:
            roots, errors = self._unrotated(m, roots, errors, starts[-2], lasts[-2])
        if isinstance(beats, Burst):
            ignored = self._past_the_body(m, beats.counter, lasts)
        else:
            ignored = [LOW, *(lasts[-1] & ~lane for lane in verdict["lanes"][1:])]
        if self._silences:
            failed = spread(m, frame, starts[1], held["uncorrectable"], "has_failed")
            failed = list(delay(m, Cat(failed[: frame.words]), rest - 1, "has_failed"))
            ignored = [each | failed[lane % frame.words] for lane, each in enumerate(ignored)]
        counted = Cat(root & ~each for root, each in zip(roots, ignored, strict=True))
        drive(m, io, o=Beats(valid, lasts[-1], Cat(errors)), root=counted)

        section(m, "The locator's degree.")
        drive(m, io, degree=self._degrees(m, io, chien.nonzero, ~Cat(roots).all()))

    def _unrotated(
        self, m: Module, roots: list[Value], errors: list[Value], first: Value, last: Value
    ) -> tuple[list[Value], list[Value]]:
        section(m, "The last beat came first, and waits. Each register is zero when the other has the beat.")
        beat = wire(m, Cat(*roots, *errors), "found")
        waiting = register(m, beat, "waiting", when=first)
        beat = register(m, gate(~last, beat), "other_beat") | register(m, gate(last, waiting), "last_beat")
        beat = wire(m, beat, "in_order")
        return list(beat[: len(roots)]), split(beat[len(roots) :], len(errors[0]))

    def _late(self, m: Module, value: Value, name: str, starts: Sequence[Value]) -> Value:
        """A value of the frame, from the clock after its start until its beats leave."""
        if self._holds:
            return register(m, value, f"{name}_leaving", when=starts[-1])
        return delay(m, value, len(starts) - 1, name)

    def _past_the_body(self, m: Module, beat: Counter, lasts: Sequence[Value]) -> list[Value]:
        """For each lane. The taps of `last` run ahead of the beats, which come without gaps."""
        frame = self._frame

        @cache
        def since(first: int) -> Value:
            if (beats := frame.beats - first) <= len(lasts):
                return Cat(lasts[-1 - back] for back in range(beats)).any()
            return delay(m, beat.since(first), len(lasts) - 1, f"since_beat{first}")

        return list(map(since, first_beats(frame, self._code.body)))

    def _degrees(self, m: Module, io: Any, nonzero: Value, miss: Value) -> Value:
        """An interleaved word's is taken as it is loaded, and kept until the frame's last beat."""
        frame, bits = self._frame, self._terms.degree.bit_length()
        flags = split(nonzero, len(self._terms.exponents))
        if frame.words == 1:
            return self._degree(m, io, self._highest(m, flags[0], ""), miss)
        highest = [self._highest(m, each, f"_lane{lane}") for lane, each in enumerate(flags)]
        strobes, degrees = taps(m, io.start, 1 + ceil_div(frame.words, frame.width), "loaded"), []
        for word in range(frame.words if bits else 0):
            beat, lane = divmod(word, frame.width)
            degree = register(m, highest[lane], f"degree{word}", when=strobes[2 + beat])
            degrees.append(delay(m, degree, self.latency - 3 - beat, f"degree{word}"))
        return Cat(degrees)

    def _highest(self, m: Module, nonzero: Value, suffix: str) -> Value:
        """The degree, a clock after its flags."""
        most, bits = self._terms.degree, self._terms.degree.bit_length()
        nonzero = register(m, nonzero if self._terms.stepwise else nonzero[1 : most + 1], f"nonzero{suffix}")
        # With fewer errors than the most, every position passes a stepwise test; and if that is so and
        # the outer syndromes are zero, all are.
        reached = [nonzero[0] | nonzero[-1]][: most - 1] if self._terms.stepwise else nonzero
        degree = Const(0, bits)
        for power, flag in enumerate(reached, 1):
            if power > 1 and power % _LONGEST_CHAIN == 1:
                degree = wire(m, degree, f"highest_below{power}{suffix}")
            degree = Mux(flag, Const(power, bits), degree)
        return wire(m, degree, f"highest{suffix}")

    def _degree(self, m: Module, io: Any, highest: Value, miss: Value) -> Value:
        degree = delay(m, highest, self.latency - self._chien.loading - 1, "highest")
        if not self._terms.stepwise:
            return degree
        missed = signal(1, "missed", "a position of this word has failed the test")
        m.d.sync += missed.eq(io.o.valid & ~io.o.last & (missed | miss))
        return Mux(missed | miss, Const(self._terms.degree, len(degree)), degree)
