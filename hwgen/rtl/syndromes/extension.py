"""The symbols that extend a cyclic code, which encoder and decoder both work out from the body."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.codes.generalised import AlgebraicCode, GeneralisedReedSolomon, is_reed_solomon
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive, place
from hwgen.rtl.base.logic import delay, gate, register, taps, wire
from hwgen.rtl.base.notes import constant, section
from hwgen.rtl.base.stream import Beats
from hwgen.rtl.gf.linear import apply, basis, bit_matrix
from hwgen.rtl.syndromes.tabulated import syndromes


class Extension(Design):
    """Passes a word on with its extension symbols set right: they are syndromes of its body.

    `changed`, with the last beat out, has a bit for each one that came in different. The beats that
    hold them must come in without a gap. Latency: 2 clocks, or 3 if they lie in two beats.
    Throughput: a beat a clock.
    """

    purpose = "Passes a word on with its extension symbols set right: they are syndromes of the rest."

    def __init__(self, code: AlgebraicCode, width: int) -> None:
        first = code.first_root or 0
        roots = [first + len(code.zeros), first - 1] if is_reed_solomon(code) else [0]
        scales = code.weights[code.body :] if isinstance(code, GeneralisedReedSolomon) else 1
        self._code = code
        # Each symbol's beat, counted from the first symbol's.
        self._skews = [slot // width - code.body // width for slot in range(code.body, code.n)]
        indices = {f"extension{e}": root for e, root in enumerate(roots[: code.extension])}
        self._sums = syndromes(code, indices, width, skew=self._skews, scales=scales)
        self._frame, self.latency = self._sums.frame, 2 + self._skews[-1]
        self.cost = self._sums.cost + cost.logic(
            cost.REPLACED_BIT * min(code.extension, width) * code.field.m, 2
        )
        self.cost += cost.registers(self.latency * (self._frame.beat_bits + 2))

    def ports(self) -> Ports:
        beats = self._frame.signature()
        return {"i": In(beats), "o": Out(beats), "changed": Out(self._code.extension)}

    def build(self, m: Module, io: Any) -> None:
        code, frame = self._code, self._frame
        sums = place(m, "sums", self._sums, i=io.i)
        lasts, valids = taps(m, io.i.last, self.latency, "last"), taps(m, io.i.valid, self.latency, "valid")
        came = delay(m, io.i.data, self.latency - 2, "beat")

        section(
            m, "Each extension symbol is cleared, and its sum, which shows for one clock, takes its place."
        )
        slots = {e: ((code.body + e) % frame.width, skew) for e, skew in enumerate(self._skews)}
        lanes = frame.lanes(came)
        for lane, skew in slots.values():
            lanes[lane] = gate(~lasts[skew], lanes[lane])
        lanes = frame.lanes(register(m, Cat(lanes), "cleared"))
        for e, (lane, skew) in slots.items():
            lanes[lane] ^= self._on_the_wire(m, e, getattr(sums.o, f"extension{e}"), lasts[skew + 1])
        right = wire(m, Cat(lanes), "right")

        section(m, "Which of them came in different.")
        before, after = frame.lanes(register(m, came, "came")), frame.lanes(right)
        changed = [
            register(m, (before[lane] ^ after[lane]).any(), f"extension{e}_changed", when=lasts[skew + 1])
            for e, (lane, skew) in slots.items()
        ]
        drive(m, io, o=Beats(valids[-1], lasts[-1], register(m, right, "leaving")), changed=Cat(changed))

    def _on_the_wire(self, m: Module, e: int, total: Value, shown: Value) -> Value:
        """Extension symbol `e` in the wire's basis and under its mask, or zero when it is not `shown`."""
        code, bits = self._code, self._frame.bits
        mask = code.to_wire(np.zeros(code.n, np.int64))
        to_wire = bit_matrix(code.to_wire(basis(code.field)[:, None] + 0 * mask)[:, 0] ^ mask[0], bits)
        own_mask = constant(int(mask[code.body + e]), bits, f"extension{e}_mask", "the mask's symbol there")
        return apply(m, to_wire, [total[:bits]], f"extension{e}") ^ gate(shown, own_mask)
