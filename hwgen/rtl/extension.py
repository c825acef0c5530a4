"""The symbols that extend a cyclic code, which encoder and decoder both work out from the body."""

from __future__ import annotations

import numpy as np
from amaranth import Cat, Const, Module, Mux
from amaranth.lib.wiring import In, Out

from hwgen.codes import CyclicCode
from hwgen.rtl.accumulator import Syndromes
from hwgen.rtl.block import Block, follow
from hwgen.rtl.linear import apply, basis, bit_matrix
from hwgen.rtl.logic import delay, echoes, register, wire


class Extension(Block):
    """Passes a word on with its extension symbols set right: they are syndromes of its body.

    `changed`, with the last beat out, has a bit for each one that came in different. The beats that
    hold them must come in without a gap. Latency: 2 clocks, or 3 if they lie in two beats.
    Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, width: int) -> None:
        first = code.first_root or 0
        roots = [first + len(code.zeros), first - 1] if code.family == "rs" else [0]
        self._code, self._sums = code, Syndromes(code, roots[: code.extension], width)
        frame = self.frame = self._sums.frame
        self.latency = 1 + frame.beats - code.body // width
        self.luts = self._sums.luts + 1.7 * code.extension * frame.bits
        ports = {"i": In(frame.signature()), "o": Out(frame.signature()), "changed": Out(code.extension)}
        super().__init__(ports)

    def elaborate(self, platform: object) -> Module:
        m, code, frame, i = Module(), self._code, self.frame, self.i
        m.submodules.sums = sums = self._sums
        follow(m, sums.i, i)
        # When the sums are done, the first beat that needs them is about to leave.
        data = [delay(m, symbol, self.latency - 1, "symbol") for symbol in i.data]
        turns = echoes(m, sums.done, self.latency - 2, "turn")
        zero = code.to_wire(np.zeros(code.n, np.int64))
        to_wire = bit_matrix(code.to_wire(basis(code.field)[:, None] + 0 * zero)[:, 0] ^ zero[0], frame.bits)
        changed = []
        for slot, plain in enumerate(sums.o, code.body):
            beat, lane = divmod(slot, frame.width)
            turn = turns[beat - code.body // frame.width]
            (right,) = apply(m, to_wire, [plain[: frame.bits]], frame.bits)
            right = wire(m, right ^ Const(int(zero[slot]), frame.bits), "right")
            came = delay(m, i.data[lane], self.latency - 1, "symbol")
            changed.append(register(m, (came ^ right).any(), "differs", when=turn))
            data[lane] = Mux(turn, right, data[lane])
        m.d.comb += self.changed.eq(Cat(changed))
        m.d.comb += self.o.valid.eq(echoes(m, i.valid, self.latency, "valid")[-1])
        m.d.comb += self.o.last.eq(delay(m, i.last, self.latency, "last"))
        m.d.comb += [
            out.eq(register(m, symbol, "symbol")) for out, symbol in zip(self.o.data, data, strict=True)
        ]
        return m
