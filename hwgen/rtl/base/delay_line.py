"""A fixed delay, in whichever kind of storage suits its size."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, place
from hwgen.rtl.base.counter import Counter, counter_states, lfsr_next
from hwgen.rtl.base.logic import register, update
from hwgen.rtl.base.memory import Ram
from hwgen.rtl.base.notes import signal
from hwgen.rtl.cost import LUT_RAM_DEPTH, LUT_RAM_WIDTH

# Small stores go in flip-flops, middling ones in LUT RAM and large ones in block RAM.
FLIP_FLOP_DEPTH, FLIP_FLOP_BITS, LUT_RAM_BITS = 16, 64, 1024
_PASS = LUT_RAM_DEPTH + 1  # the clocks of one pass through a LUT RAM and the register behind it


class DelayLine(Design):
    """`o` is `i` as it was `latency` clocks ago, counting only those in which `shift` is high."""

    def __init__(self, bits: int, latency: int, storage: str) -> None:
        self._bits, self.latency = bits, latency
        self.purpose = f"A delay line of {plural(bits, 'bit')}, in {storage}."

    def ports(self) -> Ports:
        return {"shift": In(1), "i": In(self._bits), "o": Out(self._bits)}


class _InLogic(DelayLine):
    """Makes `passes` through the columns of one LUT RAM of 16 words, and the rest in flip-flops.

    So it needs one address and no multiplexer, however long it is.
    """

    def __init__(self, bits: int, latency: int, passes: int) -> None:
        super().__init__(bits, latency, "LUT RAM" if passes else "flip-flops")
        self._passes = passes
        self.cost = cost.registers(bits * (latency - passes * LUT_RAM_DEPTH))
        if passes:
            self.cost += cost.lut_ram(LUT_RAM_DEPTH, passes * bits) + cost.logic(1)

    def build(self, m: Module, io: Any) -> None:
        bits, value = self._bits, self._through_ram(m, io) if self._passes else io.i
        if rest := self.latency - self._passes * _PASS:
            line = signal(rest * bits, "line")
            update(m, line, Cat(value, line[:-bits]), when=io.shift)
            value = line[-bits:]
        m.d.comb += io.o.eq(value)

    def _through_ram(self, m: Module, io: Any) -> Value:
        address = signal(LUT_RAM_DEPTH.bit_length() - 1, "address", "an LFSR that visits zero too", reset=0)
        update(m, address, lfsr_next(address, ~address[:-1].any()), when=io.shift)
        passed = signal(self._bits * self._passes, "passed", "each column's output feeds the next column")
        ram = place(
            m,
            "ram",
            Ram(LUT_RAM_DEPTH, len(passed)),
            write=io.shift,
            write_address=address,
            write_data=Cat(io.i, passed[: -self._bits]),
            read_address=address,
        )
        update(m, passed, ram.read_data, when=io.shift)
        return passed[-self._bits :]


class _InBlockRam(DelayLine):
    """A circular buffer whose reader runs one word ahead of its writer."""

    def __init__(self, bits: int, latency: int) -> None:
        super().__init__(bits, latency, "block RAM")
        self._depth = 2 ** (latency - 1).bit_length()
        self.cost = cost.counter(latency) + cost.block_ram(self._depth, bits)
        self.cost += cost.registers(bits + latency.bit_length())

    def build(self, m: Module, io: Any) -> None:
        read_address = Counter(m, self.latency - 1, "read_address", io.shift).state
        behind = counter_states(self.latency - 1)[-1]
        ram = place(
            m,
            "ram",
            Ram(self._depth, self._bits, block=True),
            write=io.shift,
            write_address=register(m, read_address, "write_address", when=io.shift, reset=behind),
            write_data=io.i,
            enable=io.shift,
            read_address=read_address,
        )
        m.d.comb += io.o.eq(register(m, ram.read_data, "word", "a block RAM's output is slow", when=io.shift))


def delay_line(bits: int, latency: int, spare: float = FLIP_FLOP_BITS) -> DelayLine:
    """Up to `spare` flip-flops are spent to save a RAM."""
    if latency <= FLIP_FLOP_DEPTH or bits * latency <= spare:
        return _InLogic(bits, latency, 0)
    if bits * latency > LUT_RAM_BITS:
        return _InBlockRam(bits, latency)
    passes = latency // _PASS
    whole = passes * bits // LUT_RAM_WIDTH * LUT_RAM_WIDTH // bits  # the passes that fill their RAMs
    return _InLogic(bits, latency, whole if bits * (latency - whole * _PASS) <= spare else passes)
