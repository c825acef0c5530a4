"""The symbols that extend a cyclic code, which encoder and decoder both work out from the body."""

from __future__ import annotations

import numpy as np
from amaranth import Cat, Const, Module
from amaranth.lib.wiring import In, Out

from hwgen.codes import CyclicCode
from hwgen.rtl.block import Block, follow
from hwgen.rtl.linear import apply, basis, bit_matrix
from hwgen.rtl.logic import delay, echoes, gate, register, wire
from hwgen.rtl.scattered import Scattered
from hwgen.rtl.tabulated import syndromes


class Extension(Block):
    """Passes a word on with its extension symbols set right: they are syndromes of its body.

    `changed`, with the last beat out, has a bit for each one that came in different. The beats that
    hold them must come in without a gap. Latency: 2 clocks, or 3 if they lie in two beats.
    Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, width: int) -> None:
        first = code.first_root or 0
        roots = [first + len(code.zeros), first - 1] if code.family == "rs" else [0]
        self._turns = [slot // width - code.body // width for slot in range(code.body, code.n)]
        scales = code.weights[code.body :] if isinstance(code, Scattered) else 1
        self._code = code
        self._sums = syndromes(code, roots[: code.extension], width, skew=self._turns, scales=scales)
        frame = self.frame = self._sums.frame
        self.latency = 2 + self._turns[-1]
        self.luts = self._sums.luts + 1.7 * min(code.extension, width) * frame.bits
        ports = {"i": In(frame.signature()), "o": Out(frame.signature()), "changed": Out(code.extension)}
        super().__init__(ports)

    def elaborate(self, platform: object) -> Module:
        m, code, frame, i = Module(), self._code, self.frame, self.i
        m.submodules.sums = sums = self._sums
        follow(m, sums.i, i)
        # A sum shows only in the clock when its beat is about to leave, and that beat's symbol is cleared.
        turns = echoes(m, i.last, self.latency, "turn")
        zero = code.to_wire(np.zeros(code.n, np.int64))
        to_wire = bit_matrix(code.to_wire(basis(code.field)[:, None] + 0 * zero)[:, 0] ^ zero[0], frame.bits)
        data, changed = [], []
        for lane, symbol in enumerate(i.data):
            own = [(e, turn) for e, turn in enumerate(self._turns) if (code.body + e) % frame.width == lane]
            symbol = delay(m, symbol, self.latency - 2, "symbol")
            right = register(m, gate(Cat(~turns[turn] for _, turn in own).all(), symbol), "symbol")
            for e, turn in own:
                right ^= apply(m, to_wire, [sums.o[e][: frame.bits]], frame.bits)[0]
                right ^= gate(turns[turn + 1], Const(int(zero[code.body + e]), frame.bits))
            data.append(right := wire(m, right, "right"))
            differs = (register(m, symbol, "came") ^ right).any() if own else right
            changed += [(e, register(m, differs, "differs", when=turns[turn + 1])) for e, turn in own]
        m.d.comb += self.changed.eq(Cat(flag for _, flag in sorted(changed, key=lambda each: each[0])))
        m.d.comb += self.o.valid.eq(echoes(m, i.valid, self.latency, "valid")[-1])
        m.d.comb += self.o.last.eq(turns[-1])
        m.d.comb += [
            out.eq(register(m, symbol, "symbol")) for out, symbol in zip(self.o.data, data, strict=True)
        ]
        return m
