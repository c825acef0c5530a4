"""Where a beat's symbols and flags lie on the wires."""

from __future__ import annotations

from dataclasses import dataclass

from hwgen._integers import ceil_div
from hwgen.interface.options import Options

BYTE = 8


@dataclass(frozen=True)
class Bus:
    """The bus of `options`, whose `first_lane` is filled in. Lanes count in the order sent, from 0."""

    options: Options
    symbol_bits: int

    @property
    def has_keep(self) -> bool:
        return self.options.bus == "bytes"

    @property
    def width_step(self) -> int:
        """The width is a multiple of this: bits on a bus of bytes come eight at a time."""
        return BYTE if self.has_keep and self.symbol_bits == 1 else 1

    @property
    def lane_bits(self) -> int:
        """The bits of tdata that a symbol takes. It lies in the low ones."""
        whole_bytes = self.has_keep and self.symbol_bits > 1
        return BYTE * ceil_div(self.symbol_bits, BYTE) if whole_bytes else self.symbol_bits

    @property
    def data_bits(self) -> int:
        return self.options.width * self.lane_bits

    @property
    def places(self) -> list[int]:
        """For each lane, its bit of the erasure flags, which is also its place in tdata, counted in lanes."""
        lanes = range(self.options.width)
        if self.width_step == BYTE:
            return [lane ^ BYTE - 1 for lane in lanes]  # a byte's top bit is sent first
        return list(lanes if self.options.first_lane == "low" else reversed(lanes))

    def last_lanes(self, symbols: int) -> int:
        """The lanes that a frame of so many symbols fills in its last beat."""
        return (symbols - 1) % self.options.width + 1

    def last_keep(self, symbols: int) -> int:
        """tkeep in that beat."""
        return (1 << ceil_div(self.last_lanes(symbols) * self.lane_bits, BYTE)) - 1

    def padding_lanes(self, symbols: int) -> range:
        """The lanes of that beat that only fill up its last byte."""
        used = self.last_lanes(symbols)
        return range(used, used + -used % self.width_step)
