"""How symbols lie on one side of a stream core, and how they are written down."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Lanes:
    """The input or the output. They differ only in a soft decoder, whose input symbols are signed."""

    symbol_bits: int
    lane_bits: int
    """The bits of tdata that a symbol takes. It lies in the low ones."""
    places: list[int]
    """Where each lane lies in tdata and in the erasure flags, the lane sent first at the front."""
    in_bytes: bool
    has_keep: bool

    def last_keep(self, symbols: int) -> int:
        """tkeep in the beat that ends so many symbols, or 0 on a bus that has none."""
        lanes = (symbols - 1) % len(self.places) + 1
        if self.in_bytes:
            return (1 << -(-lanes * self.lane_bits // 8)) - 1
        return sum(1 << place for place in self.places[:lanes]) * self.has_keep

    def parse(self, text: str) -> list[int]:
        return [int(symbol) for symbol in (text if self.symbol_bits == 1 else text.split())]

    def show(self, symbols: Sequence[int | str]) -> str:
        return ("" if self.symbol_bits == 1 else " ").join(map(str, symbols))

    def unpack(self, beats: Sequence[int]) -> list[int]:
        """The lanes of these beats in the order sent: the spare ones too, and each with all its bits."""
        bits = self.lane_bits
        return [data >> place * bits & (1 << bits) - 1 for data in beats for place in self.places]
