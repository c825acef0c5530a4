"""Where a beat's symbols and flags lie on the wires."""

from __future__ import annotations

from dataclasses import dataclass, replace

from hwgen._integers import ceil_div
from hwgen.interface.frames import BYTE, FrameFormat
from hwgen.interface.options import Options


@dataclass(frozen=True)
class Bus:
    """The bus of `options`, whose `first_lane` is filled in. Lanes count in the order sent, from 0."""

    options: Options
    frames: FrameFormat
    soft_bits: int | None = None
    """On the input of a soft decoder: the bits of the number that stands for each bit of the code."""

    def taken_by(self, role: str) -> Bus:
        """The input of the part whose output this is."""
        return replace(self, soft_bits=self.options.soft if role == "decoder" else None)

    @property
    def symbol_bits(self) -> int:
        return self.soft_bits or self.frames.symbol_bits

    @property
    def in_bytes(self) -> bool:
        return self.options.bus == "bytes"

    @property
    def keep_bits(self) -> int:
        """Of tkeep: one for each byte, or else for each lane where a frame may end in any of several."""
        if self.in_bytes:
            return self.data_bits // BYTE
        return self.options.width * (self.frames.variable_length and self.options.width > 1)

    @property
    def width_step(self) -> int:
        """The width is a multiple of this: a binary code on a bus of bytes has whole bytes of bits."""
        return BYTE if self.in_bytes and self.frames.symbol_bits == 1 else 1

    @property
    def shares_bytes(self) -> bool:
        """Eight lanes lie in each byte, and a frame's last byte is padded."""
        return self.in_bytes and self.symbol_bits == 1

    @property
    def lane_bits(self) -> int:
        """The bits of tdata that a symbol takes. It lies in the low ones."""
        whole_bytes = self.in_bytes and self.symbol_bits > 1
        return BYTE * ceil_div(self.symbol_bits, BYTE) if whole_bytes else self.symbol_bits

    @property
    def data_bits(self) -> int:
        return self.options.width * self.lane_bits

    @property
    def places(self) -> list[int]:
        """For each lane, its bit of the erasure flags, which is also its place in tdata, counted in lanes."""
        lanes = range(self.options.width)
        if self.shares_bytes:
            return [lane - lane % BYTE + self.frames.bit_order[lane % BYTE] for lane in lanes]
        return list(lanes if self.options.first_lane == "low" else reversed(lanes))

    def last_lanes(self, symbols: int) -> int:
        """The lanes that a frame of so many symbols fills in its last beat."""
        return (symbols - 1) % self.options.width + 1

    def last_keep(self, symbols: int) -> int:
        """tkeep in that beat."""
        used = self.last_lanes(symbols)
        if self.in_bytes:
            return (1 << ceil_div(used * self.lane_bits, BYTE)) - 1
        return sum(1 << place for place in self.places[:used]) * (self.keep_bits > 0)

    def padding_lanes(self, symbols: int) -> range:
        """The lanes of that beat that only fill up its last byte."""
        used = self.last_lanes(symbols)
        return range(used, used + -used % BYTE * self.shares_bytes)
