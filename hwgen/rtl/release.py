"""Holding a word back until its verdict is known."""

from __future__ import annotations

from amaranth import Cat, Module, Mux
from amaranth.lib.wiring import In, Out

from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.buffer import DelayLine
from hwgen.rtl.counter import Burst, counter_luts
from hwgen.rtl.logic import gate, register


class Release(Block):
    """Delays a word by its own length, so that its verdict is there before its first beat leaves.

    With `keep`, a failed word then leaves as `received`. Only the first `given.length` symbols leave.
    `i` comes without gaps, and `failed` and `count` come with its last beat.
    Latency: the word's beats and 1 clock. Throughput: a beat a clock.
    """

    def __init__(self, taken: Frame, given: Frame, count_bits: int, *, keep: bool) -> None:
        self._given, self._keep, bits = given, keep, taken.width * taken.bits
        self._line = DelayLine(bits * (1 + keep), taken.beats)
        self.latency, self.luts = (
            taken.beats + 1,
            self._line.luts + bits * keep + counter_luts(given.beats) + 2,
        )
        ports = {"i": In(taken.signature()), "received": In(taken.bits).array(taken.width)}
        ports |= {"failed": In(1), "count": In(count_bits)}
        super().__init__({**ports, "o": Out(given.signature(failed=Out(1), count=Out(count_bits)))})

    def elaborate(self, platform: object) -> Module:
        m, frame, ended = Module(), self._given, self.i.last
        m.submodules.line = line = self._line
        m.d.comb += line.i.eq(Cat(*self.i.data, *(self.received if self._keep else ())))
        symbols = [line.o[at : at + frame.bits] for at in range(0, len(line.o), frame.bits)]
        failed, count = (register(m, each, "verdict", when=ended) for each in (self.failed, self.count))
        beats = Burst(m, ended, frame.beats, "beats")
        data = []
        for lane in range(frame.width):
            symbol = Mux(failed, symbols[frame.width + lane], symbols[lane]) if self._keep else symbols[lane]
            spare = frame.slots - frame.width + lane >= frame.length
            data.append(register(m, gate(~beats.last, symbol) if spare else symbol, "symbol"))
        assign(m.d.comb, self.o.data, data)
        m.d.sync += [self.o.valid.eq(beats.active), self.o.last.eq(beats.last)]
        m.d.comb += [self.o.failed.eq(register(m, failed)), self.o.count.eq(register(m, count))]
        return m
