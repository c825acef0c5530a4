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
    keep: int
    tid: int


BEAT_PORTS = ("s_axis_tdata", "s_axis_tuser", "s_axis_tlast", "s_axis_tkeep", "s_axis_tid")
"""The port for each field of a `Beat`."""


class Outputs(NamedTuple):
    """A port that the core lacks reads as 0."""

    s_axis_tready: int = 0
    m_axis_tvalid: int = 0
    m_axis_tdata: int = 0
    m_axis_tlast: int = 0
    frame_error: int = 0
    m_axis_tuser: int = 0
    m_axis_tkeep: int = 0
    m_axis_tid: int = 0

    @property
    def payload(self) -> tuple[int, ...]:
        """What must hold still under a stall."""
        status = self.m_axis_tuser * self.m_axis_tlast
        return self._replace(s_axis_tready=0, frame_error=0, m_axis_tuser=status)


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

    @property
    def identity(self) -> tuple[str, tuple[int, ...]]:
        """What the core is given, which tells one word from another."""
        return self.given, tuple(self.erased)


@dataclass(frozen=True)
class Job:
    """A core's parameters, what to send it, and how long each scenario is."""

    top: str
    ports: dict[str, int]
    reset_port: str
    reset_level: int
    """The level at which that port resets the core."""
    is_reset_asynchronous: bool
    is_quiet_in_reset: bool
    """Reset holds s_axis_tready and m_axis_tvalid low."""
    symbol_bits: int
    lane_bits: int
    """The bits of tdata that a symbol takes. It lies in the low ones."""
    places: list[int]
    """Where each lane lies in tdata and in the erasure flags, the lane sent first at the front."""
    last_keep_in: int
    last_keep_out: int
    """These two are tkeep in a frame's last beat."""
    padding_ones: int
    """The spare lanes that hold a 1 after the output's last symbol. The others hold 0."""
    framing: str
    symbols_in: int
    symbols_out: int
    beats_in: int
    beats_out: int
    latency: int
    cycles_per_word: int
    lone: int
    stalled: int
    resets: int
    words: list[Word]
    misframed: list[Word]
    """Under tlast framing, words with beats dropped or added. Otherwise, words to send with a wrong tlast."""

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.reset_port, "s_axis_tvalid", "m_axis_tready", *BEAT_PORTS

    @property
    def outputs(self) -> tuple[str, ...]:
        return Outputs._fields

    @property
    def warm_up(self) -> int:
        return 1  # the first reset

    @property
    def width(self) -> int:
        return len(self.places)

    def parse(self, text: str) -> list[int]:
        return [int(symbol) for symbol in (text if self.symbol_bits == 1 else text.split())]

    def show(self, symbols: Sequence[int | str]) -> str:
        return ("" if self.symbol_bits == 1 else " ").join(map(str, symbols))

    def keep(self, is_last: bool, last_keep: int) -> int:
        """tkeep in a beat, or 0 on a bus that has none."""
        return (last_keep if is_last else -1) & (1 << self.ports.get("s_axis_tkeep", 0)) - 1

    def pack(
        self, symbols: Sequence[int], erased: Sequence[int] = (), noise: Random | None = None
    ) -> list[Beat]:
        """A frame as beats. Its tid, and every bit that the core must ignore, are noise or else zeros."""
        bits = noise.getrandbits if noise else lambda _: 0
        lanes = [symbol | bits(self.lane_bits - self.symbol_bits) << self.symbol_bits for symbol in symbols]
        marked, tid = set(erased), bits(self.ports.get("s_axis_tid", 0))
        while len(lanes) % self.width:
            if bits(1):
                marked.add(len(lanes))
            lanes.append(bits(self.lane_bits))
        beats = []
        for start in range(0, len(lanes), self.width):
            data = flags = 0
            for position, place in enumerate(self.places, start):
                data |= lanes[position] << place * self.lane_bits
                flags |= (position in marked) << place
            is_last = start + self.width == len(lanes)
            keep = self.keep(is_last and len(symbols) == self.symbols_in, self.last_keep_in)
            beats.append(Beat(data, flags, is_last, keep, tid))
        return beats

    def unpack(self, beats: Sequence[int]) -> list[int]:
        """The lanes of these beats in the order sent: the spare ones too, and each with all its bits."""
        bits = self.lane_bits
        return [data >> place * bits & (1 << bits) - 1 for data in beats for place in self.places]
