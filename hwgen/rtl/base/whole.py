"""An encoder or a decoder of one whole word, with no strobes. The shells add registers, or frames."""

from __future__ import annotations

from amaranth import Const
from amaranth.lib.wiring import In, Out

from hwgen._integers import packed
from hwgen.codes import Code
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.notes import constant


class WordDesign(Design):
    """Its outputs are right `latency` clocks after reset, if its input is held. Symbol 0 is lowest."""

    summary: str
    """How it works, in a line."""


class WordDecoder(WordDesign):
    """`decoded` is `word` with `count` symbols changed. If that is any, `corrected` is high."""

    def __init__(self, code: Code) -> None:
        self.code, self.count_bits = code, code.t.bit_length()

    def ports(self) -> Ports:
        code, bits = self.code, self.code.field.m
        words = {"word": In(code.n * bits), "decoded": Out(code.n * bits)}
        status = {"corrected": Out(1), "failed": Out(1), "count": Out(self.count_bits)}
        return words | status | {"syndrome": Out((code.n - code.k) * bits)}


def mask_of(code: Code) -> Const:
    mask = 0 if code.mask is None else packed(code.mask, code.field.m)
    return constant(mask, code.n * code.field.m, "mask", "the bits of a word that are stored inverted")
