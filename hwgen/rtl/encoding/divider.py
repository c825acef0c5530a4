"""The feedback shift register, and the codes whose parity it finds."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Value

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.rtl import cost
from hwgen.rtl.base.logic import gate, resize, wire
from hwgen.rtl.encoding.parity import ParityRegister, Step, wire_products
from hwgen.rtl.encoding.rings import Share, Shares
from hwgen.rtl.gf.linear import apply_each, residues
from hwgen.rtl.gf.matrix import BitMatrix

DIVIDING = "divides by the generator"


def feedback_matrix(code: PolynomialCode, lanes: int) -> BitMatrix:
    """What so many symbols of feedback add to the remainder."""
    return wire_products(code, code.shortened(code.k - lanes).parity_matrix)


class _ShiftRegister(ParityRegister):
    """A register that shifts by a beat, and takes in constant multiples of its feeds.

    It sees the message shifted by the spare lanes, as if zeros came first, so the message ends with
    a full beat and every step is the same. With the feedback off, the same shift sends the parity.
    """

    def __init__(self, code: Code, width: int, *, alone: bool) -> None:
        super().__init__(code, width, alone=alone)
        self._shares = Shares(self.taken)
        self._matrices = {lanes: self._matrix(lanes) for lanes in self._shares.sizes}
        self.cost += cost.logic(self.taken.beat_bits).then(self._shares.xors(self._matrices))

    @abstractmethod
    def _matrix(self, lanes: int) -> BitMatrix:
        """The step of a word that has so many lanes: from those of each feed in turn, and its symbols."""

    def _fed(self, m: Module, step: Step, name: str, beat: Value) -> list[Value]:
        """The lanes of a shifted beat, or zero outside the message."""
        tail = len(step.tail)
        lanes = Cat(gate(step.within, beat[:tail]), gate(~step.flushing, beat[tail:]))
        return self.taken.lanes(wire(m, lanes, name))

    def _stepped(self, m: Module, state: Sequence[Value], *feeds: Sequence[Value]) -> list[Value]:
        def word(share: Share, symbols: Sequence[Value]) -> Sequence[Value]:
            inputs = [*(lane for feed in feeds for lane in share.of(feed)), *symbols]
            results = {f"{share.prefix}{name}_next": "" for name in self._names}
            return apply_each(m, self._matrices[len(share.lanes)], inputs, results, f"{share.prefix}parity")

        return self._shares.step(state, word)


class Divider(_ShiftRegister):
    """The textbook's encoder, which divides by the code's generator, a beat at a step.

    The register holds the end of the codeword of the message so far. So an extension symbol, which is
    that word's value at some point, follows by Horner's rule from the same feedback.
    """

    method = DIVIDING

    def __init__(self, code: PolynomialCode, width: int, *, alone: bool) -> None:
        self._code = code
        super().__init__(code, width, alone=alone)
        extension = code.extension * code.interleave
        self.cost += cost.logic(code.field.m * extension * (self._flush > 0))

    def _matrix(self, lanes: int) -> BitMatrix:
        code, bits = self._code, self._code.field.m
        remainder_bits = (code.body - code.k) * bits
        steps = [BitMatrix.shift(remainder_bits, remainder_bits, lanes * bits)]
        points = code.extension_weights[-2]
        steps += [wire_products(code, np.array([[power]])) for power in code.field.pow(points, lanes)]
        return feedback_matrix(code, lanes).beside(BitMatrix.diagonal(steps))

    def _next(self, m: Module, beats: Any, step: Step) -> Sequence[Value]:
        body, width = (self._code.body - self._code.k) * self._words, self.taken.width
        top = resize(Cat(step.state[:body]), len(step.data))
        feedback = self._fed(m, step, "feedback", _delayed(step) ^ top)
        stepped = self._stepped(m, [*step.state[:body], *self._kept(step)[body:]], feedback)
        shifted = self._shifted(step)
        for at in range(max(body - width, 0), len(stepped)) if self._code.extension else ():
            stepped[at] = Mux(step.flushing, shifted[at], stepped[at])
        return stepped


class ScalingDivider(_ShiftRegister):
    """For a code whose parity is the remainder of the message times a constant polynomial.

    That is a polynomial code with zeros between its message and its parity, or with the parity first, or
    any of these sent backwards. The message enters by taps of its own, which hold the constant.
    """

    method = "multiplies by a constant polynomial, modulo the generator"

    def __init__(self, code: Code, divisor: Array, width: int, *, alone: bool) -> None:
        self._code, self._divisor = code, divisor
        super().__init__(code, width, alone=alone)
        self.cost += cost.logic(self.taken.beat_bits)

    def _matrix(self, lanes: int) -> BitMatrix:
        code, degree = self._code, len(self._divisor) - 1
        overflow = residues(code.field, self._divisor, degree, lanes)[::-1, ::-1]
        feeds = wire_products(code, np.vstack([code.parity_matrix[-lanes:], overflow]))
        return feeds.beside(BitMatrix.shift(len(feeds), len(feeds), lanes * code.field.m))

    def _next(self, m: Module, beats: Any, step: Step) -> Sequence[Value]:
        message = self._fed(m, step, "message", _delayed(step))
        feedback = self._fed(m, step, "feedback", resize(Cat(step.state), len(step.data)))
        return self._stepped(m, step.state, message, feedback)


def _delayed(step: Step) -> Value:
    """The beat, shifted by the spare lanes."""
    return Cat(step.tail, step.data)[: len(step.data)]


def find_divisor(code: Code) -> Array | None:
    """A monic polynomial modulo which each row of the parity matrix is x times the next, if there is one."""
    field, rows = code.field, code.parity_matrix
    overflow, shifted = rows[1:, :1], np.pad(rows[1:, 1:], ((0, 0), (0, 1)))
    fed_back = rows[:-1] ^ shifted
    if not overflow.any():
        return None
    at = int(np.flatnonzero(overflow)[0])
    taps = field.div(fed_back[at], overflow[at])
    return np.append(taps[::-1], 1) if (field.mul(overflow, taps) == fed_back).all() else None
