"""From a locator's coefficients to a stream of errors."""

from __future__ import annotations

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import GF, Array
from hwgen.algebra.matrix import solve
from hwgen.codes import CyclicCode
from hwgen.programs.program import Program
from hwgen.rtl.accumulator import plain_basis
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.chien import Chien, Polynomials
from hwgen.rtl.counter import Burst, counter_luts
from hwgen.rtl.linear import apply, bit_matrix
from hwgen.rtl.logic import delay, echoes, register
from hwgen.rtl.scattered import Scattered
from hwgen.rtl.spatial import Spatial
from hwgen.rtl.tabulated import TabulatedChien


class Search(Block):
    """A Chien search, and in each lane a program, such as Forney's formula, that reads its values.

    The program gives 1 at a root and 0 elsewhere, and then the error's value. `o` streams those
    values as they are on the wire, and `root` marks the lanes where they count. With the last beat
    come `tag_out`, which is `tag` at the start, and `degree`: the locator's.
    Latency: the search's and the program's. Throughput: a beat a clock.
    """

    def __init__(
        self,
        code: CyclicCode,
        frame: Frame,
        step: int,
        origin: int,
        polynomials: Polynomials,
        lane: Program,
        tag: int,
    ) -> None:
        field = code.locator_field
        self._code, self._frame, self._polynomials = code, frame, polynomials
        self._chien = (
            TabulatedChien(code, step, frame, polynomials)
            if isinstance(code, Scattered)
            else Chien(field, field.pow(code.beta, step), frame, origin, polynomials)
        )
        self._lane = Spatial(lane, field.m, 1)
        self.latency = self._chien.latency + self._lane.latency
        self.luts = self._chien.luts + frame.width * self._lane.luts + counter_luts(frame.beats) + 2
        degree = polynomials.degree.bit_length()
        ports = {"start": In(1), "i": In(field.m).array(len(polynomials.exponents)), "tag": In(tag)}
        ports |= {
            "o": Out(frame.signature()),
            "root": Out(frame.width),
            "tag_out": Out(tag),
            "degree": Out(degree),
        }
        super().__init__(ports)

    def elaborate(self, platform: object) -> Module:
        m, frame, rest = Module(), self._frame, self.latency - 1
        m.submodules.chien = chien = self._chien
        m.d.comb += chien.start.eq(self.start)
        assign(m.d.comb, chien.i, self.i)
        beats = Burst(m, self.start, frame.beats, "beats")
        lasts = echoes(m, beats.last, rest, "last")
        m.d.comb += [self.o.valid.eq(echoes(m, beats.active, rest, "valid")[-1]), self.o.last.eq(lasts[-1])]
        m.d.comb += self.tag_out.eq(delay(m, register(m, self.tag, "tag", when=self.start), rest, "tag"))

        roots, misses, to_wire = [], [], self._to_wire()
        for j in range(frame.width):
            m.submodules[f"lane{j}"] = lane = self._lane.twin()
            lane.feed(m, Const(0, 1), chien.o[j])
            misses.append(~lane.o[0][0])
            # Only the last two beats can have slots past the body, and beats come without gaps.
            past = [
                lasts[-1 - back]
                for back in (0, 1)
                if frame.slots - (1 + back) * frame.width + j >= self._code.body
            ]
            roots.append(lane.o[0][0] & ~Cat(past).any() if past else lane.o[0][0])
            m.d.comb += self.o.data[j].eq(*apply(m, to_wire, [lane.o[1]], frame.bits))
        m.d.comb += [self.root.eq(Cat(roots)), self.degree.eq(self._degree(m, Cat(misses).any()))]
        return m

    def _degree(self, m: Module, miss: Value) -> Value:
        most, nonzero = self._polynomials.degree, register(m, self._chien.nonzero, "nonzero")
        reached = list(nonzero[1 : most + 1])
        if self._polynomials.stepwise:
            # With fewer errors than the most, every position passes the test; and if that is so and
            # the outer syndromes are zero, all are.
            missed = Signal(reset_less=True)
            m.d.sync += missed.eq(self.o.valid & ~self.o.last & (missed | miss))
            reached = [nonzero[0] | nonzero[-1]][: most - 1]
        degree = Const(0, len(self.degree))
        for power, flag in enumerate(reached, 1):
            degree = Mux(flag, Const(power, len(degree)), degree)
        degree = delay(m, degree, self.latency - 2, "degree")
        return Mux(missed | miss, Const(most, len(degree)), degree) if self._polynomials.stepwise else degree

    def _to_wire(self) -> Array:
        """A map from the locator field that is right on the symbols; the checks catch the rest."""
        code = self._code
        images = bit_matrix(code.embedding[plain_basis(code)], code.locator_field.m)
        return np.array([solve(GF(2), images.T, bit) for bit in np.eye(code.field.m, dtype=np.int64)])
