"""The Chien search: polynomials evaluated at the inverse locator of each position in turn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Member, Out

from hwgen.algebra.field import Array, Field
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.linear import apply, diagonal, scaling, xor_luts
from hwgen.rtl.logic import register


@dataclass(frozen=True)
class Polynomials:
    """Coefficient j multiplies x^`exponents[j]`, and each of `sums` lists the terms of one polynomial."""

    exponents: Sequence[int]
    sums: Sequence[Sequence[int]]
    degree: int = 0
    """Coefficients 0 to `degree` are the locator's, if there is one."""
    stepwise: bool = False
    """There is no locator: the coefficients are the syndromes of at most `degree` errors, 1 or 2."""

    def ports(self, field: Field, frame: Frame) -> dict[str, Member]:
        """The ports of a block that evaluates them."""
        count, values = len(self.exponents), Out(field.m).array(frame.width, len(self.sums))
        return {"start": In(1), "i": In(field.m).array(count), "nonzero": Out(count), "o": values}


def middle_lane(width: int) -> int:
    return width // 2


class Chien(Block):
    """Evaluates `polynomials` at x = gamma^(s - origin) for the slots s of a frame, a beat a clock.

    Each term has one register, which steps by a constant from beat to beat and serves all lanes. It
    stands for the middle lane, so the lanes' constants are small powers, and those are sparse.

    `i` is the coefficients at `start`. `o[lane][j]` is polynomial j for the first beat `latency`
    clocks later. `nonzero` marks the coefficients that are not zero, from the clock after `start`.
    """

    latency = 2

    def __init__(self, field: Field, gamma: int, frame: Frame, origin: int, polynomials: Polynomials) -> None:
        self._field, self._stepping = field, frame.beats > 1
        middle, exponents = middle_lane(frame.width), polynomials.exponents

        def maps(power: int) -> list[Array]:
            return [scaling(field, field.pow(gamma, exponent * power)) for exponent in exponents]

        rows = []
        for lane in range(frame.width):
            terms = maps(lane - middle)
            rows += [
                np.hstack([term * (j in each) for j, term in enumerate(terms)]) for each in polynomials.sums
            ]
        self._lanes, self._load, self._step = np.vstack(rows), maps(middle - origin), maps(frame.width)
        self.luts = xor_luts(self._lanes)
        for load, step in zip(self._load, self._step, strict=True):
            self.luts += xor_luts(np.hstack([load, step]), 1) if self._stepping else xor_luts(load)
        super().__init__(polynomials.ports(field, frame))

    def elaborate(self, platform: object) -> Module:
        m, bits = Module(), self._field.m
        terms = [Signal(bits, name=f"term{j}", reset_less=True) for j in range(len(self.i))]
        for term, given, load, step in zip(terms, self.i, self._load, self._step, strict=True):
            if not self._stepping:
                m.d.sync += term.eq(*apply(m, load, [given], bits))
            elif (load == step).all():  # as in a code of full length, where one network then serves both
                m.d.sync += term.eq(*apply(m, step, [Mux(self.start, given, term)], bits))
            else:
                loaded, stepped = apply(m, diagonal([load, step]), [given, term], bits)
                m.d.sync += term.eq(Mux(self.start, loaded, stepped))
        values = [register(m, value, "value") for value in apply(m, self._lanes, terms, bits)]
        assign(m.d.comb, [value for lane in self.o for value in lane], values)
        m.d.comb += self.nonzero.eq(Cat(term.any() for term in terms))
        return m
