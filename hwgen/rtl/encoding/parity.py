"""What the blocks that find the parity of a message of fixed length have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.code import span
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.logic import LOW, delay, gate, register, resize, taps, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.base.words import serialise, serialise_cost
from hwgen.rtl.encoding.rings import Rings
from hwgen.rtl.gf.linear import plain_basis, products
from hwgen.rtl.gf.matrix import BitMatrix


@dataclass(frozen=True)
class Step:
    """What the parity register's next value is made from."""

    state: Sequence[Value]
    """Its symbols, the first to leave first."""
    data: Value
    tail: Value
    """The lanes of the beat before that are spare in a message's last beat."""
    flushing: Value
    within: Value
    """Low at a word's first beat."""


class Control(NamedTuple):
    """The strobes of a message's beats, and of the clocks in which its parity follows them."""

    valid: Value
    last: Value
    within: Value
    flushing: Value
    ending: Value
    moving: Value


class Parity(Design):
    """Passes a message on, and then shifts its parity out of the register that gathered it.

    The parity starts in the `spare` lanes of the message's last beat. Those lanes read the register
    a clock after the others, when that beat has entered it. So the register's first `spare` symbols
    may still be leaving as the next word starts, and count as zero then. Words are in the wire's
    basis throughout. The input must rest while the parity leaves.
    Latency: 1 clock, or 2 if there are spare lanes. Throughput: a beat out a clock.

    Parity that is sent `alone` leaves from a second register, while the first gathers the next frame's.
    """

    method: str
    """How it finds the parity, for a summary."""

    def __init__(self, code: Code, width: int, *, alone: bool, lead: int = 0) -> None:
        """`lead` is the clocks by which a subclass must see a beat early."""
        self._words, self._alone, self._lead = code.interleave, alone, lead
        self.taken, self.given = (Frame.of(code, width, each) for each in (code.k, code.n - code.k * alone))
        self._spare = self.taken.slots - self.taken.length
        self._names = [f"parity{j}" for j in range(code.n - code.k)]
        self.interval, bits = max(self.taken.beats, self.given.beats), self.taken.beat_bits
        self._flush = 0 if alone else self.given.beats - self.taken.beats
        self.cost = cost.registers(len(self._names) * self._words * code.field.m)
        if alone:
            self.latency = lead + self.taken.beats
            self.cost += serialise_cost(self.given) + cost.registers(lead * bits + self._spare * code.field.m)
            self.purpose = f"Gives the parity of a message. It {self.method}."
        else:
            self.latency = lead + 1 + (self._spare > 0)
            self.cost += (cost.logic(bits) + cost.counter(self._flush)) * (self._flush > 0) + cost.control(4)
            self.cost += cost.registers(self.latency * bits)
            self.purpose = f"Passes a message on, and then its parity. It {self.method}."

    @property
    def noun(self) -> str:
        return self.taken.noun

    def ports(self) -> Ports:
        return {"i": In(self.taken.signature()), "o": Out(self.given.signature())}

    def _control(self, m: Module, io: Any) -> Control:
        valid, last = taps(m, io.i.valid, self._lead, "valid")[-1], taps(m, io.i.last, self._lead, "last")[-1]
        within = register(m, ~last, "within_word", when=valid, reset=0) if self.taken.beats > 1 else LOW
        flushing, ending = LOW, last
        if self._flush:
            flush = Burst(m, last, self._flush, "flushing")
            flushing, ending = flush.active, flush.last
        return Control(valid, last, within, flushing, ending, wire(m, valid | flushing, "moving"))

    def _tail(self, m: Module, data: Value, control: Control) -> Value:
        tail = data[self.taken.last_bits :]
        return register(m, tail, "tail", "the last lanes of the beat before", when=control.valid)

    def _send(self, m: Module, io: Any, control: Control, data: Value) -> None:
        clocks = self.latency - self._lead
        strobes = taps(m, control.moving, clocks, "moving")[-1], taps(m, control.ending, clocks, "ending")[-1]
        drive(m, io, o=Beats(*strobes, data))


class ParityRegister(Parity):
    """One whose register holds the parity of the message so far."""

    @abstractmethod
    def _next(self, m: Module, beats: Any, step: Step) -> Sequence[Value]:
        """The register after this beat. `beats` is the input, which is `lead` clocks ahead."""

    def build(self, m: Module, io: Any) -> None:
        frame, control = self.taken, self._control(m, io)
        data = delay(m, io.i.data, self._lead, "beat")
        tail = self._tail(m, data, control)

        emptied = "the message has ended" if self._alone else "the parity has left"
        state = Rings(m, frame, self._names, f"The parity register. It is empty again when {emptied}.")
        stepped = self._next(m, io.i, Step(state.symbols, data, tail, control.flushing, control.within))
        state.update(stepped, when=control.moving, clear=control.last if self._alone else LOW)
        if self._alone:
            section(m, "The parity leaves from a register of its own.")
            drive(m, io, o=serialise(m, self.given, control.last, Cat(stepped)))
            return

        section(m, "The message leaves, and then the parity.")
        leaving = resize(Cat(state.symbols), frame.beat_bits)
        early = Mux(control.flushing, leaving[len(tail) :], data[: frame.last_bits])
        early = delay(m, early, self.latency - self._lead, "lanes")
        late = register(m, Mux(control.within, tail, leaving[: len(tail)]), "last_lanes")
        self._send(m, io, control, Cat(early, late))

    def _kept(self, step: Step) -> list[Value]:
        """The register without what is left of the word before."""
        stale = 0 if self._alone else self._spare
        return [gate(step.within, x) if at < stale else x for at, x in enumerate(step.state)]

    def _shifted(self, step: Step) -> list[Value]:
        """The register when a beat of it has left."""
        frame = self.taken
        return frame.lanes(resize(Cat(step.state[frame.width :]), len(step.state) * frame.bits))


def wire_products(code: Code, factors: Array) -> BitMatrix:
    """The map from a symbol for each row of `factors` to the sum of the scaled rows, in the wire's basis."""
    written = span(code.to_wire_basis) if code.to_wire_basis else None
    return products(code.field, factors, plain_basis(code), written)
