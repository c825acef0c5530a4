"""Any stream decoder that takes a word a clock, as the logic of one word."""

from __future__ import annotations

from typing import Any

from amaranth import Module

from hwgen.codes import Code
from hwgen.rtl import cost
from hwgen.rtl.base.block import drive, named, place
from hwgen.rtl.base.logic import LOW, register, taps, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Beats, Datapath
from hwgen.rtl.base.whole import WordDecoder
from hwgen.rtl.circuit.unroll import INLINE
from hwgen.rtl.gf.checks import check_map, syndrome
from hwgen.rtl.trapping.datapath import TrappingDecoder


class LoneWord(WordDecoder):
    """Sends the datapath one word after reset. Unrolled, only the logic that this word meets is left."""

    def __init__(self, code: Code, datapath: Datapath) -> None:
        super().__init__(code)
        self.datapath, self.summary, self.latency = datapath, datapath.summary, 1 + datapath.latency
        self._checks = check_map(code, code.check_matrix)
        self.cost = cost.logic(datapath.cost.luts, datapath.latency) + self._checks.xors()

    def build(self, m: Module, io: Any) -> None:
        drive(m, io, syndrome=(known := syndrome(m, self.code, self._checks, io.word)))
        section(m, f"{self.summary[0].upper()}{self.summary[1:]}.")
        first = taps(m, register(m, LOW, "first", reset=1), 1, "first")[-1]
        core = place(m, INLINE, self.datapath, i=Beats(first, first, io.word), erased=LOW)
        drive(m, core, i_context=dict.fromkeys(named(core.i_context), LOW))
        drive(m, io, decoded=core.o.data, failed=core.failed, count=core.count)
        # Trapping needs that syndrome anyway, and the algebra needs its count, so each flag is nearly free.
        is_trapping = isinstance(self.datapath, TrappingDecoder)
        drive(
            m,
            io,
            corrected=wire(m, known.any() & ~core.failed if is_trapping else core.count.any(), "corrected"),
        )
