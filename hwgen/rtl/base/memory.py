"""RAMs and ROMs, each a module of its own, so that a reader finds them and a macro can replace them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_
from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Value
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.rtl.base.block import Design, Ports, place
from hwgen.rtl.base.counter import Counter, counter_states
from hwgen.rtl.base.logic import HIGH, register, wire
from hwgen.rtl.base.notes import COMMENT
from hwgen.rtl.cost import RING_PERIOD

_ICE40_BLOCK_BITS = 4096
_ICE40_LOGIC_BITS = 1024  # synthesis builds a table of up to this size from LUTs


class Ram(Design):
    """One write port, and a read port for each name in `readers`.

    A LUT RAM is read at once. A block RAM is read in a clock, and never where it is being written.
    """

    def __init__(
        self, depth: int, bits: int, *, block: bool = False, readers: Sequence[str] = ("read",)
    ) -> None:
        self._depth, self._bits, self._block, self._readers = depth, bits, block, readers
        self.latency = int(block)
        self.purpose = f"A RAM of {depth} words of {bits} bits. " + (
            "No word is read in the clock in which it is written." if block else "It is read without a clock."
        )

    def ports(self) -> Ports:
        address = (self._depth - 1).bit_length()
        ports = {"write": In(1), "write_address": In(address), "write_data": In(self._bits), "enable": In(1)}
        for reader in self._readers:
            ports |= {f"{reader}_address": In(address), f"{reader}_data": Out(self._bits)}
        return ports

    def build(self, m: Module, io: Any) -> None:
        # The same two facts, in the words of Yosys, Vivado and Quartus.
        attrs = {"no_rw_check": 1, "ram_style": "block", "ramstyle": "no_rw_check"} if self._block else {}
        m.submodules.words = words = Memory(shape=self._bits, depth=self._depth, init=[], attrs=attrs)
        writer = words.write_port()
        m.d.comb += [writer.en.eq(io.write), writer.addr.eq(io.write_address), writer.data.eq(io.write_data)]
        for name in self._readers:
            reader = words.read_port(domain="sync" if self._block else "comb")
            reader.data.name = f"{name}_word"
            m.d.comb += reader.addr.eq(getattr(io, f"{name}_address"))
            m.d.comb += getattr(io, f"{name}_data").eq(reader.data)
            if self._block:
                m.d.comb += reader.en.eq(io.enable)


class Rom(Design):
    """`data` is `words[address]` from the last clock in which `enable` was high. Latency: 1 clock.

    Yosys's map to iCE40 block RAM spoils the neighbours of a bit that holds nothing. So only the columns
    that vary are stored, and copies of them fill the last block.
    """

    latency = 1

    def __init__(self, words: Sequence[int], bits: int, contents: str, *, block: bool = False) -> None:
        self.words, self.contents, self._bits, self._block = words, contents, bits, block
        self.purpose = f"A ROM of {len(words)} words: {contents}."

    def ports(self) -> Ports:
        return {"enable": In(1), "address": In((len(self.words) - 1).bit_length()), "data": Out(self._bits)}

    def build(self, m: Module, io: Any) -> None:
        always, ever = reduce(and_, self.words), reduce(or_, self.words)
        varying = [bit for bit in range(self._bits) if (always ^ ever) >> bit & 1]
        bits: list[Value] = [Const(always >> bit & 1, 1) for bit in range(self._bits)]
        if varying:
            stored = np.resize(varying, self._stored_bits(len(varying)))
            words = _columns(self.words, self._bits, stored)
            attrs = {"rom_style": "block"} if self._block else {}
            m.submodules.words = table = Memory(shape=len(stored), depth=len(words), init=words, attrs=attrs)
            reader = table.read_port()
            reader.data.name = "word"
            if len(stored) > len(varying):
                reader.data.attrs[COMMENT] = (
                    f"bits {len(varying)} and up are copies that fill an iCE40 block RAM"
                )
            m.d.comb += [reader.addr.eq(io.address), reader.en.eq(io.enable)]
            for at, bit in enumerate(varying):
                bits[bit] = reader.data[at]
        m.d.comb += io.data.eq(Cat(bits))

    def _stored_bits(self, bits: int) -> int:
        depth = len(self.words)
        if depth * bits <= _ICE40_LOGIC_BITS and not self._block:
            return bits
        block_width = min(max(_ICE40_BLOCK_BITS // depth, 2), 16 if bits > 8 else 8)
        return bits + -bits % block_width


def _columns(words: Sequence[int], bits: int, chosen: Array) -> list[int]:
    """Each word with these of its bits, in this order."""
    octets = b"".join(int(word).to_bytes(bits // 8 + 1, "little") for word in words)
    table = np.unpackbits(np.frombuffer(octets, np.uint8).reshape(len(words), -1), axis=1, bitorder="little")
    packed = np.packbits(table[:, chosen], axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def as_integer(bits: Array) -> int:
    """The number with these bits, the lowest first."""
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def by_count(words: Sequence[int]) -> list[int]:
    """The contents of a ROM that gives these words in turn when a `Counter`'s LFSR addresses it."""
    contents = [0] * 2 ** len(words).bit_length()
    for state, word in zip(counter_states(len(words)), words, strict=True):
        contents[state] = word
    return contents


def lead(m: Module, step: Value) -> Value:
    """A strobe that is one `step` ahead, so that the row of a table is waiting when its beat comes.

    It takes that lead in the first clock after a reset, in which no beat may come.
    """
    ahead = register(m, HIGH, "ahead", "it takes that lead in the first clock after a reset", reset=0)
    return wire(m, step | ~ahead, "advance")


def look_up(m: Module, counter: Counter, table: Array, name: str, contents: str, when: Value = HIGH) -> Value:
    """The row of bits in `table` for the count of a clock ago."""
    if counter.period > RING_PERIOD:
        rom = Rom(by_count(list(map(as_integer, table))), table.shape[1], f"{contents}, by an LFSR's count")
        return place(m, name, rom, enable=when, address=counter.state).data
    columns = (
        Cat(counter.at(row) for row in np.flatnonzero(column).tolist()).any() if not column.all() else HIGH
        for column in table.T
    )
    return register(m, Cat(columns), name, contents, when=when)
