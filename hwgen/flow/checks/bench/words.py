"""The words that the model prepared, and how they lie on a bus."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple


class Beat(NamedTuple):
    data: int
    erased: int
    last: bool


@dataclass(frozen=True)
class Word:
    """An input and the right answer. Symbols are written as in a word file."""

    kind: str
    given: str
    expected: str | None
    """None where the data is unspecified."""
    status: int | None = None
    """m_axis_tuser; None for an encoder."""
    erased: Sequence[int] = ()


@dataclass(frozen=True)
class Job:
    """A core's parameters, what to send it, and how long each scenario is."""

    top: str
    ports: dict[str, int]
    symbol_bits: int
    width: int
    first_lane: str
    framing: str
    symbols_in: int
    symbols_out: int
    latency: int
    cycles_per_word: int
    lone: int
    stalled: int
    resets: int
    words: list[Word]
    misframed: list[Word]
    """Under tlast framing, words with beats dropped or added. Otherwise, words to send with a wrong tlast."""

    @property
    def beats_in(self) -> int:
        return -(-self.symbols_in // self.width)

    @property
    def beats_out(self) -> int:
        return -(-self.symbols_out // self.width)

    def parse(self, text: str) -> list[int]:
        return [int(symbol) for symbol in (text if self.symbol_bits == 1 else text.split())]

    def show(self, symbols: Sequence[int | str]) -> str:
        return ("" if self.symbol_bits == 1 else " ").join(map(str, symbols))

    def pack(self, text: str, erased: Sequence[int] = (), noise: Random | None = None) -> list[Beat]:
        """A word as beats. The last one's spare lanes hold noise, or else zeros."""
        symbols, marked = self.parse(text), set(erased)
        while len(symbols) % self.width:
            if noise and noise.getrandbits(1):
                marked.add(len(symbols))
            symbols.append(noise.getrandbits(self.symbol_bits) if noise else 0)
        beats = []
        for start in range(0, len(symbols), self.width):
            data = flags = 0
            for position, lane in enumerate(self._lanes, start):
                data |= symbols[position] << lane * self.symbol_bits
                flags |= (position in marked) << lane
            beats.append(Beat(data, flags, start + self.width == len(symbols)))
        return beats

    def unpack(self, beats: Sequence[int]) -> list[int]:
        """The symbols of these beats in the order sent, spare lanes included."""
        bits = self.symbol_bits
        return [data >> lane * bits & (1 << bits) - 1 for data in beats for lane in self._lanes]

    @property
    def _lanes(self) -> range:
        return range(self.width)[:: 1 if self.first_lane == "low" else -1]
