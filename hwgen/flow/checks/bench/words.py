"""The frames that the model prepared, and how they lie on a bus."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from .lanes import Lanes

STATUS_BITS = 16
"""Of m_axis_tuser, for each word of a frame."""


class Beat(NamedTuple):
    data: int
    erased: int
    last: bool
    keep: int
    tid: int
    mode: int


BEAT_PORTS = ("s_axis_tdata", "s_axis_tuser", "s_axis_tlast", "s_axis_tkeep", "s_axis_tid", "s_axis_mode")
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
    m_axis_index: int = 0

    @property
    def payload(self) -> tuple[int, ...]:
        """What must hold still under a stall."""
        status = self.m_axis_tuser * self.m_axis_tlast
        return self._replace(s_axis_tready=0, frame_error=0, m_axis_tuser=status)


@dataclass(frozen=True)
class Shape:
    """What the frames of one length and mode share."""

    symbols_in: int
    symbols_out: int
    symbols: int
    """Those of the whole frame, with its parity."""
    padding_ones: int = 0
    """The spare lanes that hold a 1 after the output's last symbol. The others hold 0."""


@dataclass(frozen=True)
class Word:
    """A frame and the right answer. Symbols are written as in a word file."""

    kind: str
    given: str
    expected: str | None
    """None where all the data is unspecified. For a list of errors, the pattern that it must describe."""
    status: int | None = None
    """m_axis_tuser; None for an encoder."""
    erased: Sequence[int] = ()
    mode: int = 0
    shape: int | None = 0
    """Which of the job's shapes it has. An impossible frame has none, and its answer any length."""

    @property
    def identity(self) -> tuple[str, tuple[int, ...], int]:
        """What the core is given, which tells one frame from another."""
        return self.given, tuple(self.erased), self.mode

    @property
    def is_clean(self) -> bool:
        return not self.status and not self.erased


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
    source: Lanes
    sink: Lanes
    framing: str
    interleave: int
    keeps_failed_words: bool
    """Otherwise the data of a word that fails is unspecified."""
    most_errors: int | None
    """If the output is a list of errors, the beats that it may have."""
    shapes: list[Shape]
    """The first is the longest frame in the strongest mode."""
    latency: int
    clean_latency: int | None
    cycles_per_word: int
    least_cycles: int | None
    """Only with a variable length."""
    lone: int
    runs: int
    stalled: int
    resets: int
    phases: int
    """The successive clocks of a full pipeline that each get a reset too."""
    words: list[Word]
    misframed: list[Word]
    """With a variable length, impossible frames. Else under tlast framing, frames with beats dropped or
    added. Otherwise, frames to send with a wrong tlast."""
    heavy: list[Word]
    """For a decoder, frames with all the errors that it can correct. Each kind is to fill the core alone."""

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
        return len(self.source.places)

    @property
    def is_variable(self) -> bool:
        return self.least_cycles is not None

    # These five are of the longest frame in the strongest mode.
    @property
    def beats_in(self) -> int:
        return self.beats(self.shapes[0].symbols_in)

    @property
    def beats_out(self) -> int:
        return self.beats(self.shapes[0].symbols_out)

    @property
    def last_keep_in(self) -> int:
        return self.source.last_keep(self.shapes[0].symbols_in)

    @property
    def last_keep_out(self) -> int:
        return self.sink.last_keep(self.shapes[0].symbols_out)

    @property
    def padding_ones(self) -> int:
        return self.shapes[0].padding_ones

    def beats(self, symbols: int) -> int:
        return -(-symbols // self.width)

    def statuses(self, tuser: int) -> list[int]:
        """That of each word."""
        return [tuser >> STATUS_BITS * word & (1 << STATUS_BITS) - 1 for word in range(self.interleave)]

    def pack(
        self, symbols: Sequence[int], erased: Sequence[int] = (), noise: Random | None = None, mode: int = 0
    ) -> list[Beat]:
        """A frame as beats. Its tid, and every bit that the core must ignore, are noise or else zeros."""
        bits = noise.getrandbits if noise else lambda _: 0
        source, used = self.source, self.source.symbol_bits
        lanes = [symbol % (1 << used) | bits(source.lane_bits - used) << used for symbol in symbols]
        marked, tid = set(erased), bits(self.ports.get("s_axis_tid", 0))
        while len(lanes) % self.width:
            if bits(1):
                marked.add(len(lanes))
            lanes.append(bits(source.lane_bits))
        beats, full = [], source.last_keep(self.width)
        for start in range(0, len(lanes), self.width):
            data = flags = 0
            for position, place in enumerate(source.places, start):
                data |= lanes[position] << place * source.lane_bits
                flags |= (position in marked) << place
            is_last = start + self.width == len(lanes)
            keep = source.last_keep(len(symbols)) if is_last else full
            beats.append(Beat(data, flags, is_last, keep, tid, mode))
        return beats
