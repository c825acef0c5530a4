"""The encoder of frames of one length: the parity, and then whichever of order and mask the code needs."""

from __future__ import annotations

from typing import Any

import numpy as np
from amaranth import Module

from hwgen.codes import Code
from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.interface.options import Options
from hwgen.rtl import cost
from hwgen.rtl.base.block import drive, named
from hwgen.rtl.base.logic import LOW, delay
from hwgen.rtl.base.stream import Context, Datapath
from hwgen.rtl.base.timing import Pipeline, Timer
from hwgen.rtl.encoding.divider import Divider, ScalingDivider, find_divisor
from hwgen.rtl.encoding.mask import Mask
from hwgen.rtl.encoding.matrix import ParityMatrix
from hwgen.rtl.encoding.order import cheapest_order
from hwgen.rtl.encoding.parity import Parity
from hwgen.rtl.encoding.retimed import RetimedDivider
from hwgen.rtl.technology import Technology, technology_of


class SystematicEncoder(Datapath):
    """Computes the parity as the message passes, then puts the symbols in their order and masks them.

    Latency: a few clocks, and a frame more if the parity comes alone or before some of the message.
    Throughput: a beat out a clock, or a beat in if the parity comes alone.
    """

    def __init__(self, code: Code, options: Options) -> None:
        alone, technology = options.encoder_output == "parity", technology_of(options)
        parity = _cheapest_parity(code, min(options.width, code.n * code.interleave), technology, alone=alone)
        self.taken, self.given, self._waits = parity.taken, parity.given, alone or not code.message_leads
        self.context = Context.of(code.frames, options, self.taken)
        self.pipeline = pipeline = Pipeline()
        pipeline.add("parity", parity)
        pipeline.add(
            "order",
            0 if alone or code.message_leads else cheapest_order(code, self.given, technology),
            "parity",
        )
        if code.mask is not None:
            mask = code.mask[list(code.parity_positions)] if alone else code.mask
            pipeline.add("mask", Mask(self.given, np.repeat(mask, code.interleave)), "order")
        self.latency, self.interval, self.summary = pipeline.latency, parity.interval, parity.method
        context = self._context_cost if self._waits else cost.registers(self.context.kept_bits * self.latency)
        self.cost, self.purpose = pipeline.cost + context, f"The encoder without its bus. It {self.summary}."

    def build(self, m: Module, io: Any) -> None:
        beats = io.i
        for name in self.pipeline.designs:
            beats = self.pipeline.place(m, name, i=beats).o
        drive(m, io, o=beats, failed=LOW)
        if self._waits:
            self._carry_context(m, io, Timer(m, io.i.last, self.interval, "last"))
        else:  # each beat leaves a fixed time after it came, and the context holds while the parity follows
            drive(
                m,
                io,
                o_context={key: delay(m, x, self.latency, key) for key, x in named(io.i_context).items()},
            )


def _cheapest_parity(code: Code, width: int, technology: Technology, *, alone: bool) -> Parity:
    if code.k * code.interleave <= width:
        return ParityMatrix(code, width, technology, alone=alone)
    if isinstance(code, PolynomialCode) and code.message_leads:
        dividers: list[Parity] = [Divider(code, width, alone=alone)]
        if not (alone or code.extension or code.interleave > 1):
            dividers.append(RetimedDivider(code, width, technology))
        return technology.cheapest(dividers)
    designs: list[Parity] = [ParityMatrix(code, width, technology, alone=alone)]
    if (divisor := find_divisor(code)) is not None:
        designs.append(ScalingDivider(code, divisor, width, alone=alone))
    return technology.cheapest(designs)
