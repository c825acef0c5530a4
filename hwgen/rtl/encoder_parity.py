"""Blocks that append the parity to a message."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra import polynomial
from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.rtl.accumulator import plain_basis
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.counter import Burst, Counter, counter_luts
from hwgen.rtl.linear import apply, bit_matrix, xor_luts
from hwgen.rtl.logic import delay, echoes, gate, register, wire
from hwgen.rtl.words import look_up


class Parity(Block):
    """Passes a message on, and then shifts its parity out of the register that gathered it.

    The parity starts in the `spare` lanes of the message's last beat. Those lanes read the register
    a clock after the others, when that beat has entered it. So the register's first `spare` symbols
    may still be leaving as the next word starts, and count as zero then. Words are in the wire's
    basis throughout. The input must rest while the parity leaves.
    Latency: 1 clock, or 2 if there are spare lanes. Throughput: a beat out a clock.
    """

    _lead = 0
    """The clocks by which `_next` sees a beat early."""

    def __init__(self, code: Code, width: int, symbols: int) -> None:
        self.taken, self.given = (Frame(length, width, code.field.m) for length in (code.k, code.n))
        self._symbols, self._spare = symbols, self.taken.slots - code.k
        self.latency, self.interval = self._lead + 1 + (self._spare > 0), self.given.beats
        self._flush = self.given.beats - self.taken.beats
        self.luts = (width * code.field.m + counter_luts(self._flush)) * (self._flush > 0) + 4
        super().__init__({"i": In(self.taken.signature()), "o": Out(self.given.signature())})

    def _next(
        self,
        m: Module,
        state: list[Value],
        data: list[Value],
        held: list[Value],
        flushing: Value,
        within: Value,
    ) -> Sequence[Value]:
        """The register after this beat. `held` is the beat before, and `within` is low at a word's first."""
        raise NotImplementedError

    def _lanes(self, symbols: Sequence[Value], first: int, count: int) -> list[Value]:
        """`count` symbols from `first` on, with zeros past the end."""
        return [*symbols[first:], *[Const(0, self.taken.bits)] * count][:count]

    def elaborate(self, platform: object) -> Module:
        m, width, spare = Module(), self.taken.width, self._spare
        valid, last = (echoes(m, strobe, self._lead)[-1] for strobe in (self.i.valid, self.i.last))
        data = [delay(m, symbol, self._lead, "symbol") for symbol in self.i.data]
        held = [register(m, symbol, "held", when=valid) for symbol in data]
        flushing, within = Const(0, 1), Signal(name="within_word") if self.taken.beats > 1 else Const(0, 1)
        ending = last
        if self._flush:
            flush = Burst(m, last, self._flush, "flushing")
            flushing, ending = flush.active, flush.last
        if self.taken.beats > 1:
            with m.If(valid):
                m.d.sync += within.eq(~last)

        state = [Signal(self.taken.bits, name="parity") for _ in range(self._symbols)]
        moving, following = wire(m, valid | flushing), self._next(m, state, data, held, flushing, within)
        with m.If(moving):
            assign(m.d.sync, state, following)

        early = zip(self._lanes(state, spare, width - spare), data, strict=False)
        late = zip(held[width - spare :], self._lanes(state, 0, spare), strict=True)
        clocks = self.latency - self._lead
        lanes = [delay(m, Mux(flushing, *pair), clocks, "symbol") for pair in early]
        lanes += [register(m, Mux(within, *pair), "symbol") for pair in late]
        assign(m.d.comb, self.o.data, lanes)
        m.d.comb += self.o.valid.eq(echoes(m, moving, clocks, "valid")[-1])
        m.d.comb += self.o.last.eq(echoes(m, ending, clocks, "last")[-1])
        return m


def _products(code: Code, factors: Array) -> Array:
    """The map from a symbol for each row of `factors` to the sum of the scaled rows, in the wire's basis."""
    plain = code.field.mul(factors[:, None], plain_basis(code)[:, None]).reshape(-1, factors.shape[1])
    images = code.to_wire_basis or 1 << np.arange(code.field.m)
    return bit_matrix(
        np.bitwise_xor.reduce([(plain >> bit & 1) * image for bit, image in enumerate(images)]), code.field.m
    )


class Divider(Parity):
    """The textbook's feedback shift register, which divides by a cyclic code's generator, a beat at a step.

    It sees the message shifted by the spare lanes, as if zeros came first, so the message ends with
    a full beat and every step is the same. With the feedback off, the same shift sends the parity.
    The places of any extension symbols are left zero.
    """

    def __init__(self, code: CyclicCode, width: int) -> None:
        degree, bits = len(code.generator) - 1, code.field.m
        super().__init__(code, width, degree)
        monomials = np.eye(width, degree + width, degree, np.int64)
        residues = polynomial.divide(code.field, monomials, code.generator)[1][::-1, ::-1]
        self._matrix = np.hstack(
            [_products(code, residues), np.eye(degree * bits, k=width * bits, dtype=int)]
        )
        self.luts += xor_luts(self._matrix) + width * bits

    def _next(
        self,
        m: Module,
        state: list[Value],
        data: list[Value],
        held: list[Value],
        flushing: Value,
        within: Value,
    ) -> Sequence[Value]:
        width, spare = len(data), self._spare
        shifted = [*held[width - spare :], *data[: width - spare]]
        feedback = [
            wire(m, gate(within if lane < spare else ~flushing, symbol ^ top), "feedback")
            for lane, (symbol, top) in enumerate(zip(shifted, self._lanes(state, 0, width), strict=True))
        ]
        return apply(m, self._matrix, [*feedback, *state], self.taken.bits, "next")


class Tabulated(Parity):
    """Multiplies each beat by its rows of the parity matrix, which a table holds: for any linear code.

    A message of one beat needs no table, only XORs. Otherwise the table takes one more clock.
    """

    def __init__(self, code: Code, width: int) -> None:
        self._lead = int(code.k > width)
        super().__init__(code, width, code.n - code.k)
        rows, bits = np.pad(code.parity_matrix, ((0, self._spare), (0, 0))), code.field.m
        if self._lead:
            self._matrix = _products(code, 1 << np.arange(bits)[None])  # a symbol's multiples by 1, α, α², …
            by_parity = rows.reshape(self.taken.beats, width, -1).transpose(0, 2, 1)
            self._table = bit_matrix(by_parity, bits).T
            self.luts += self._table.shape[1] * (0.7 * bits + self.taken.beats / 12) + self._symbols * bits
        else:
            self._matrix = _products(code, rows)
            self.luts += xor_luts(self._matrix, self._flush > 0)

    def _next(
        self,
        m: Module,
        state: list[Value],
        data: list[Value],
        held: list[Value],
        flushing: Value,
        within: Value,
    ) -> Sequence[Value]:
        bits = self.taken.bits
        if self._lead:
            row = look_up(m, Counter(m, self.taken.beats, self.i.valid, "beat"), self._table, "rows")
            multiples = [each for symbol in data for each in apply(m, self._matrix, [symbol], bits)]
            planes = [wire(m, Cat(each[bit] for each in multiples)) for bit in range(bits)]
            totals = []
            for at, symbol in enumerate(state):
                factors = wire(m, row.word_select(at, len(multiples)))
                kept = gate(within, symbol) if at < self._spare else symbol
                totals.append(kept ^ Cat((plane & factors).xor() for plane in planes))
        else:
            totals = apply(m, self._matrix, data, bits, "next")
        return [
            Mux(flushing, *pair)
            for pair in zip(self._lanes(state, len(data), len(state)), totals, strict=True)
        ]
