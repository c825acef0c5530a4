"""The divider of a single word, with its register moved to the start of its XOR network."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from amaranth import Cat, Module, Value

from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.rtl import cost
from hwgen.rtl.base.logic import delay, gate, register, update
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.cost import LUT_INPUTS
from hwgen.rtl.encoding.divider import DIVIDING, feedback_matrix
from hwgen.rtl.encoding.parity import Parity
from hwgen.rtl.gf.network import Network, summed
from hwgen.rtl.technology import Technology

_SHARED_TERMS = 2.4  # the inputs that a term stands for, once gates are shared


class RetimedDivider(Parity):
    """A `Divider` that holds its last feedback, and the remainder without it.

    The remainder is then whole only on the way to the next feedback, which takes in the beat with it. So the
    feedback costs no gate and no level of its own. The flip-flops' clear turns it off, and the parity leaves
    through the same sums, since the beat is zero by then. On an FPGA the register stands behind the
    shared gates, so that synthesis cannot undo them, unless two levels of wide LUTs take the whole sum.
    Latency: a clock more than a `Divider`'s. Throughput: a beat out a clock.
    """

    method = DIVIDING

    def __init__(self, code: PolynomialCode, width: int, technology: Technology) -> None:
        super().__init__(code, width, alone=False, lead=1)
        self._matrix, self._lut_inputs = feedback_matrix(code, width), technology.lut_inputs
        frame, bits = self.taken, np.arange(len(self._matrix))
        self._kept_bits = max(len(bits) - frame.beat_bits, 0)
        self._more = (bits < self._kept_bits) + (bits < frame.beat_bits).astype(np.int64)
        weights = self._matrix.weights + self._more
        is_shallow = self._lut_inputs > LUT_INPUTS and weights.mean() <= _SHARED_TERMS * self._lut_inputs**2
        self._holds_sums = technology.has_spare_flip_flops and not is_shallow
        sums = cost.sums(weights, self._matrix.inputs + int(self._more.sum()) // width)
        self.cost += sums + cost.registers(frame.beat_bits + sums.luts / 4 * self._holds_sums)

    def build(self, m: Module, io: Any) -> None:
        frame, control = self.taken, self._control(m, io)
        data = register(m, gate(io.i.valid, io.i.data), "beat", "zero between beats")
        early, tail = data[: frame.last_bits], self._tail(m, data, control)

        section(
            m, "The feedback." + " Its late lanes still hold parity at a word's first beat." * (len(tail) > 0)
        )
        top, off = signal(frame.beat_bits, "top"), control.moving & ~control.within
        halves = {
            "late_feedback": (range(len(tail)), off),
            "feedback": (range(len(tail), len(top)), control.flushing),
        }
        addends = self._feedback(m, top, {name: x for name, x in halves.items() if x[0]}, control.moving)

        section(m, "The remainder, the first symbol to leave first, plus the beat where that meets it.")
        kept = signal(self._kept_bits, "kept", "the remainder before it, shifted by a beat", reset=0)
        beat = Cat(tail, early)
        addends = [[*terms, *kept[at : at + 1], *beat[at : at + 1]] for at, terms in enumerate(addends)]
        sums = Cat(summed(m, addends, dict.fromkeys(self._names, ""), self._lut_inputs))
        m.d.comb += top.eq(Cat(sums, beat[len(sums) :])[: len(top)])
        update(m, kept, sums[len(top) :], when=control.moving)

        section(m, "The message leaves, and then the parity. Each is zero in the other's clocks.")
        parity = register(m, gate(control.flushing, top[len(tail) :]), "parity_leaving")
        lanes = delay(m, register(m, early, "message") | parity, self._spare > 0, "lanes")
        late = register(m, tail, "late_message") | register(
            m, gate(~control.within, top[: len(tail)]), "late_parity"
        )
        self._send(m, io, control, Cat(lanes, late))

    def _feedback(
        self, m: Module, top: Value, halves: Mapping[str, tuple[range, Value]], when: Value
    ) -> list[list[Value]]:
        """What the last feedback adds to each bit. Its `halves` are bits of `top`, each with a clear."""

        def network(bits: range) -> Network:
            sizes = [self.taken.bits] * (len(bits) // self.taken.bits)
            return Network(self._matrix.columns(bits), sizes, self._lut_inputs, self._more.tolist())

        def held(value: Value, name: str, clear: Value) -> Value:
            meaning = "the last feedback" + ", and shared sums of its bits" * self._holds_sums
            fed_back = signal(len(value), name, meaning, reset=0)
            update(m, fed_back, value, when=when, clear=clear)
            return fed_back

        if not self._holds_sums:
            whole = network(range(len(top)))
            feedback = Cat(held(top[x.start : x.stop], name, clear) for name, (x, clear) in halves.items())
            return whole.addends(whole.terms(m, feedback, "feedback"))
        parts = []
        for name, (bits, clear) in halves.items():
            half = network(bits)
            parts.append(
                half.addends(held(Cat(half.terms(m, top[bits.start : bits.stop], name)), name, clear))
            )
        return [list(chain(*each)) for each in zip(*parts, strict=True)]
