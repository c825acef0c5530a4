"""The systematic encoder of any code over GF(2^s)."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from amaranth import Cat, Module
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.interface.options import Options
from hwgen.rtl.block import Block, Core, Frame, follow
from hwgen.rtl.counter import Counter, counter_luts
from hwgen.rtl.encoder_parity import Divider, Tabulated
from hwgen.rtl.extension import Extension
from hwgen.rtl.limits import resolve
from hwgen.rtl.linear import bit_matrix
from hwgen.rtl.logic import echoes, register
from hwgen.rtl.shell import Shell
from hwgen.rtl.words import gather, look_up, scatter, scatter_luts


class Reorder(Block):
    """Moves the j-th symbol of each word to position `places[j]`.

    Latency: a word and a clock. Throughput: a beat a clock.
    """

    def __init__(self, frame: Frame, places: tuple[int, ...]) -> None:
        self._frame, self._places = frame, places
        self.latency, self.luts = frame.beats + 1, scatter_luts(frame)
        super().__init__({"i": In(frame.signature()), "o": Out(frame.signature())})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        symbols, whole = gather(m, self.i, self._frame), echoes(m, self.i.last, 1, "whole")[-1]
        scatter(m, self.o, self._frame, whole, [symbols[j] for j in np.argsort(self._places)])
        return m


class Mask(Block):
    """XORs a constant onto each word. Latency: 2 clocks. Throughput: a beat a clock."""

    latency = 2

    def __init__(self, frame: Frame, mask: Array) -> None:
        beats = np.pad(mask, (0, frame.slots - frame.length)).reshape(frame.beats, -1)
        self._table = bit_matrix(beats, frame.bits).T
        self.luts = counter_luts(frame.beats) + 2 * self._table.shape[1] * (frame.beats > 1)
        super().__init__({"i": In(frame.signature()), "o": Out(frame.signature())})

    def elaborate(self, platform: object) -> Module:
        m, i, o = Module(), self.i, self.o
        mask = look_up(m, Counter(m, len(self._table), i.valid, "beat"), self._table, "mask")
        m.d.comb += Cat(o.data).eq(register(m, register(m, Cat(i.data), "plain") ^ mask, "masked"))
        m.d.comb += o.valid.eq(echoes(m, i.valid, self.latency, "valid")[-1])
        m.d.comb += o.last.eq(echoes(m, i.last, self.latency, "last")[-1])
        return m


class EncoderCore(Core):
    """The parity, and then whichever of order, mask and extension the code needs."""

    def __init__(self, code: Code, width: int) -> None:
        cyclic = code if isinstance(code, CyclicCode) and code.k > width else None
        parity = Divider(cyclic, width) if cyclic else Tabulated(code, width)
        super().__init__(parity.taken, parity.given)
        self.parts.append(("parity", parity))
        if code.information_positions[-1] >= code.k:
            self.parts.append(
                ("order", Reorder(self.given, code.information_positions + code.parity_positions))
            )
        if code.mask is not None:
            self.parts.append(("mask", Mask(self.given, code.mask)))
        if cyclic and cyclic.extension:
            self.parts.append(("extension", Extension(cyclic, width)))
        self.interval = self.given.beats
        self.latency = sum(part.latency for _, part in self.parts)
        self.luts = sum(part.luts for _, part in self.parts)

    def elaborate(self, platform: object) -> Module:
        m, stream = Module(), self.i
        for name, part in self.parts:
            m.submodules[name] = part
            follow(m, part.i, stream)
            stream = part.o
        follow(m, self.o, stream)
        return m


class Encoder(Shell):
    """A systematic encoder with AXI4-Stream ports: k symbols in, n symbols out.

    Of the options it heeds `width`, `first_lane` and `framing`.
    Latency: `latency` clocks, a few unless parity comes before some of the message.
    Throughput: a beat out in every clock, so a word every `cycles_per_word`.
    """

    def __init__(self, code: Code, options: Options | None = None) -> None:
        options = resolve(code, options or Options())
        self.code = code
        super().__init__(EncoderCore(code, options.width), replace(options, erasures=False), status=False)
        self.cycles_per_word = self.interval

    def record(self) -> dict[str, Any]:
        """The encoder's part of core.json."""
        return {
            "width": self.options.width,
            "first_lane": self.options.first_lane,
            "cycles_per_word": self.cycles_per_word,
            "latency": self.latency,
            "framing": self.options.framing,
        }

    def describe(self) -> list[str]:
        """What was built, for a summary."""
        divides = isinstance(self._core.parts[0][1], Divider)
        method = "divides by the generator" if divides else "multiplies by the parity matrix"
        clocks = f"{self.cycles_per_word} clock{'s' * (self.cycles_per_word > 1)}"
        return [f"encoder: {method}; {clocks} a word, latency {self.latency}"]
