"""The divider of a single word, with its register moved into the middle of its XOR network."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Mux

from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.rtl import cost
from hwgen.rtl.base.logic import delay, gate, register, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.encoding.divider import DIVIDING, feedback_matrix
from hwgen.rtl.encoding.parity import Parity
from hwgen.rtl.gf.linear import Network
from hwgen.rtl.technology import Technology


class RetimedDivider(Parity):
    """A `Divider` that holds the shared sums of its last feedback, and the remainder without them.

    The remainder is then whole only on the way to the next feedback, which takes in the beat with it. So the
    feedback costs no gate and no level of its own, and synthesis cannot undo the sharing. It is turned off by
    the flip-flops' clear, and the parity leaves through the same sums, since the beat is zero by then.
    Latency: a clock more than a `Divider`'s. Throughput: a beat out a clock.
    """

    method = DIVIDING

    def __init__(self, code: PolynomialCode, width: int, technology: Technology) -> None:
        super().__init__(code, width, alone=False, lead=1)
        self._matrix, self._lut_inputs = feedback_matrix(code, width), technology.lut_inputs
        frame, bits = self.taken, np.arange(len(self._matrix))
        self._kept_bits = max(len(bits) - frame.beat_bits, 0)
        is_fed = (bits >= frame.beat_bits - frame.last_bits) & (bits < frame.beat_bits)
        self._more = (bits < self._kept_bits) + is_fed.astype(np.int64)
        sums = cost.sums(
            self._matrix.weights + self._more, self._matrix.inputs + int(self._more.sum()) // width
        )
        self.cost += (
            sums + cost.logic(self._spare * frame.bits) + cost.registers(sums.luts / 3 + frame.last_bits)
        )

    def build(self, m: Module, io: Any) -> None:
        frame, control = self.taken, self._control(m, io)
        data = register(m, gate(io.i.valid, io.i.data), "beat", "zero between beats")
        early, tail = data[: frame.last_bits], self._tail(m, data, control)
        network = Network(self._matrix, [frame.bits] * frame.width, self._lut_inputs, self._more.tolist())

        section(m, "The remainder, the first symbol to leave first, plus the beat where that meets it.")
        terms = signal(network.bits, "terms", "the last feedback's bits, and their shared sums", reset=0)
        kept = signal(self._kept_bits, "kept", "the remainder before it, shifted by a beat", reset=0)
        beat = Cat(Const(0, len(tail)), early)
        sums = Cat(network.sums(m, terms, dict.fromkeys(self._names, ""), [kept, beat]))
        top = wire(m, Cat(sums, beat[len(sums) :])[: len(beat)], "top")

        section(m, "The feedback. The register is empty again when the parity has left.")
        late = top[: len(tail)]
        feedback = wire(m, Cat(gate(control.within, tail ^ late), top[len(tail) :]), "feedback")
        update(
            m, terms, Cat(network.terms(m, feedback, "feedback")), when=control.moving, clear=control.flushing
        )
        update(m, kept, sums[len(beat) :], when=control.moving)

        section(m, "The message leaves, and then the parity. Each is zero in the other's clocks.")
        parity = register(m, gate(control.flushing, top[len(tail) :]), "parity")
        lanes = delay(m, register(m, early, "message") | parity, self._spare > 0, "lanes")
        self._send(m, io, control, lanes, Mux(control.within, tail, late))
