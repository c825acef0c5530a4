"""Blocks that append the parity to a message."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.code import span
from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.counter import Burst, Counter
from hwgen.rtl.base.logic import LOW, delay, gate, register, resize, split, taps, update, wire
from hwgen.rtl.base.memory import look_up
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.gf.linear import apply, apply_each, bit_matrix, plain_basis, products, residues
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.syndromes.beat_table import MAX_ENTRIES, cheapest_product


@dataclass(frozen=True)
class _Step:
    """What the parity register's next value is made from."""

    state: Sequence[Value]
    """Its symbols, the first to leave first."""
    data: Value
    tail: Value
    """The lanes of the beat before that are spare in a message's last beat."""
    flushing: Value
    within: Value
    """Low at a word's first beat."""


class Parity(Design):
    """Passes a message on, and then shifts its parity out of the register that gathered it.

    The parity starts in the `spare` lanes of the message's last beat. Those lanes read the register
    a clock after the others, when that beat has entered it. So the register's first `spare` symbols
    may still be leaving as the next word starts, and count as zero then. Words are in the wire's
    basis throughout. The input must rest while the parity leaves.
    Latency: 1 clock, or 2 if there are spare lanes. Throughput: a beat out a clock.
    """

    method: str
    """How it finds the parity, for a summary."""

    def __init__(self, code: Code, width: int, symbols: int, lead: int = 0) -> None:
        """`lead` is the clocks by which a subclass must see a beat early."""
        self.taken, self.given = (Frame(length, width, code.field.m) for length in (code.k, code.n))
        self._symbols, self._spare, self._lead = symbols, self.taken.slots - code.k, lead
        self._names = [f"parity{j}" for j in range(symbols)]
        self.latency, self.interval = lead + 1 + (self._spare > 0), self.given.beats
        self._flush, bits = self.given.beats - self.taken.beats, self.taken.beat_bits
        self.cost = (cost.logic(bits) + cost.counter(self._flush)) * (self._flush > 0) + cost.control(4)
        self.cost += cost.registers(symbols * code.field.m + self.latency * bits)
        self.purpose = f"Passes a message on, and then its parity. It {self.method}."

    @abstractmethod
    def _next(self, m: Module, beats: Any, step: _Step) -> Sequence[Value]:
        """The register after this beat. `beats` is the input, which is `lead` clocks ahead."""

    def ports(self) -> Ports:
        return {"i": In(self.taken.signature()), "o": Out(self.given.signature())}

    def build(self, m: Module, io: Any) -> None:
        frame, early_bits = self.taken, self.taken.last_bits
        valid, last = taps(m, io.i.valid, self._lead, "valid")[-1], taps(m, io.i.last, self._lead, "last")[-1]
        data = delay(m, io.i.data, self._lead, "beat")
        tail = register(m, data[early_bits:], "tail", "the last lanes of the beat before", when=valid)
        within = register(m, ~last, "within_word", when=valid, reset=0) if frame.beats > 1 else LOW
        flushing, ending = LOW, last
        if self._flush:
            flush = Burst(m, last, self._flush, "flushing")
            flushing, ending = flush.active, flush.last
        moving = wire(m, valid | flushing, "moving")

        section(m, "The parity register. It is empty again when the parity has left.")
        state = [signal(frame.bits, name, reset=0) for name in self._names]
        for symbol, value in zip(
            state, self._next(m, io.i, _Step(state, data, tail, flushing, within)), strict=True
        ):
            update(m, symbol, value, when=moving)

        section(m, "The message leaves, and then the parity.")
        leaving, clocks = resize(Cat(state), frame.beat_bits), self.latency - self._lead
        early = delay(m, Mux(flushing, leaving[len(tail) :], data[:early_bits]), clocks, "lanes")
        late = register(m, Mux(within, tail, leaving[: len(tail)]), "last_lanes")
        strobes = taps(m, moving, clocks, "moving")[-1], taps(m, ending, clocks, "ending")[-1]
        drive(m, io, o=Beats(*strobes, Cat(early, late)))


def wire_products(code: Code, factors: Array) -> BitMatrix:
    """The map from a symbol for each row of `factors` to the sum of the scaled rows, in the wire's basis."""
    written = span(code.to_wire_basis) if code.to_wire_basis else None
    return products(code.field, factors, plain_basis(code), written)


class Divider(Parity):
    """The textbook's feedback shift register, which divides by the code's generator, a beat at a step.

    It sees the message shifted by the spare lanes, as if zeros came first, so the message ends with
    a full beat and every step is the same. With the feedback off, the same shift sends the parity.
    The places of any extension symbols are left zero.
    """

    method = "divides by the generator"

    def __init__(self, code: PolynomialCode, width: int) -> None:
        degree, bits = len(code.generator) - 1, code.field.m
        super().__init__(code, width, degree)
        feedback = wire_products(code, residues(code.field, code.generator, degree, width)[::-1, ::-1])
        self._matrix = feedback.beside(BitMatrix.shift(degree * bits, degree * bits, width * bits))
        self.cost += cost.logic(width * bits).then(self._matrix.xors())

    def _next(self, m: Module, beats: Any, step: _Step) -> Sequence[Value]:
        top, tail = resize(Cat(step.state), len(step.data)), len(step.tail)
        from_tail = gate(step.within, step.tail ^ top[:tail])
        from_beat = gate(~step.flushing, step.data[: len(top) - tail] ^ top[tail:])
        feedback = wire(m, Cat(from_tail, from_beat), "feedback")
        return apply_each(
            m, self._matrix, [feedback, *step.state], {f"{x}_next": "" for x in self._names}, "parity"
        )


class ParityMatrix(Parity):
    """Multiplies each beat by its rows of the parity matrix, which a table holds: for any linear code.

    A message of one beat needs no table, only XORs. Otherwise the table takes one more clock.
    A binary one is kept as a basis, which for a line-and-column code is only a counter.
    """

    method = "multiplies by the parity matrix"

    def __init__(self, code: Code, width: int) -> None:
        super().__init__(code, width, code.n - code.k, lead=int(code.k > width))
        rows, bits = np.pad(code.parity_matrix, ((0, self._spare), (0, 0))), code.field.m
        self._product = None
        if self._lead and bits == 1 and rows.size <= MAX_ENTRIES:
            table = rows.reshape(self.taken.beats, width, -1)
            self._product = cheapest_product(table, "the parity matrix's rows")
            self.cost += self._product.cost + cost.logic(self._symbols)
        elif self._lead:
            powers = 1 << np.arange(bits)[None]
            self._matrix = wire_products(code, powers)  # a symbol's multiples by 1, α, α², …
            by_parity = rows.reshape(self.taken.beats, width, -1).transpose(0, 2, 1)
            self._table = bit_matrix(by_parity, bits).T
            column = cost.logic(cost.PRODUCT_BIT * bits + cost.rom_luts(self.taken.beats)) + cost.registers(1)
            self.cost += column * self._table.shape[1] + cost.logic(
                self._symbols * bits, cost.levels(2 * width * bits)
            )
        else:
            self._matrix = wire_products(code, rows)
            self.cost += self._matrix.xors(self._flush > 0)

    def _next(self, m: Module, beats: Any, step: _Step) -> Sequence[Value]:
        frame = self.taken
        if self._lead:
            kept = (gate(step.within, x) if at < self._spare else x for at, x in enumerate(step.state))
            parts = zip(self._names, kept, self._terms(m, beats, step), strict=True)
            totals = [wire(m, symbol ^ term, f"{name}_sum") for name, symbol, term in parts]
        else:
            totals = apply_each(m, self._matrix, [step.data], {f"{x}_sum": "" for x in self._names}, "parity")
        shifted = split(resize(Cat(step.state[frame.width :]), self._symbols * frame.bits), frame.bits)
        return [Mux(step.flushing, *pair) for pair in zip(shifted, totals, strict=True)]

    def _terms(self, m: Module, beats: Any, step: _Step) -> list[Value]:
        """What the beat adds to each parity symbol."""
        if self._product:
            return list(self._product.build(m, beats.valid, beats.data))
        frame, multiples = self.taken, []
        counter = Counter(m, frame.beats, "beat", beats.valid)
        row = look_up(m, counter, self._table, "rows", "each beat's rows of the parity matrix")
        for lane, symbol in enumerate(frame.lanes(step.data)):
            multiples += frame.lanes(apply(m, self._matrix, [symbol], f"lane{lane}_multiples"))
        planes = [wire(m, Cat(each[bit] for each in multiples), f"plane{bit}") for bit in range(frame.bits)]
        return [Cat((plane & factors).xor() for plane in planes) for factors in split(row, len(multiples))]
