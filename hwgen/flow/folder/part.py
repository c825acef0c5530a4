"""The decoder or the encoder, as core.json describes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hwgen.interface.bus import Bus
from hwgen.interface.frames import FrameFormat, Mode
from hwgen.interface.options import Options, is_plain, options_of, output_of
from hwgen.interface.ports import CLOCK, Port, ports, reset_port


@dataclass(frozen=True)
class Part:
    role: str
    top: str
    files: list[str]
    frames: FrameFormat
    options: Options
    """Those that its record states. The others are at their defaults."""
    cycles_per_word: int
    latency: int
    is_quiet_in_reset: bool = True
    """Reset holds s_axis_tready and m_axis_tvalid low. Release 0.1.0, which states no `reset`, did not."""
    least_cycles: int | None = None
    """With a variable length: the clocks that a frame takes however short it is."""
    clean_latency: int | None = None
    """With --output errors: the latency of a frame that has none."""
    rare_errors: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """Of error trapping: the positions of patterns that need one particular step or guess, by their kinds."""

    @classmethod
    def from_record(cls, role: str, record: Mapping[str, Any], code: Mapping[str, Any]) -> Part:
        """From its own record in core.json, and the code's."""
        options = Options(**{each.name: record[each.key] for each in options_of(role) if each.key in record})
        timing = record["cycles_per_word"], record["latency"]
        frames = FrameFormat.from_record(code)
        more = {key: record[key] for key in ("least_cycles", "clean_latency", "rare_errors") if key in record}
        return cls(role, record["top"], record["files"], frames, options, *timing, "reset" in record, **more)

    @property
    def symbol_bits(self) -> int:
        return self.frames.symbol_bits

    @property
    def n(self) -> int:
        return self.frames.n

    @property
    def k(self) -> int:
        return self.frames.k

    @property
    def output(self) -> str:
        return output_of(self.options, self.role)

    @property
    def keeps_failed_words(self) -> bool:
        """Otherwise what it gives for a word that fails is unspecified."""
        return self.options.on_failure == "keep" and self.output != "errors"

    @property
    def most_errors(self) -> int | None:
        """With --output errors: the beats that a frame's list may have."""
        d = self.frames.modes[-1].d
        changes = max(d - 1, (d - 1) // 2 + (self.options.chase or 0))
        return self.frames.interleave * changes + 1 if self.output == "errors" else None

    @property
    def is_plain(self) -> bool:
        """Then `latency` is its stages, and it has no width, bus or reset."""
        return is_plain(self.options)

    @property
    def width(self) -> int:
        return self.options.width

    @property
    def bus(self) -> Bus:
        """That of its output."""
        return Bus(self.options, self.frames)

    @property
    def source(self) -> Bus:
        """That of its input, which differs only in a soft decoder."""
        return self.bus.taken_by(self.role)

    @property
    def ports(self) -> list[Port]:
        return ports(self.role, self.options, self.frames)

    @property
    def reset(self) -> Port:
        return reset_port(self.options)

    @property
    def inputs(self) -> dict[str, int]:
        """The width of each input port but the clock."""
        return {port.name: port.bits for port in self.ports if port.is_input and port.name != CLOCK}

    @property
    def outputs(self) -> dict[str, int]:
        """The width of each output port."""
        return {port.name: port.bits for port in self.ports if not port.is_input}

    def lengths(self, n: int, k: int) -> tuple[int, int]:
        """The symbols of a frame of such words as the part takes it, and as it gives it."""
        taken, mode = "word" if self.role == "decoder" else "message", Mode(0, n - k, 0)
        return self.frames.symbols(taken, n, mode), self.frames.symbols(self.output, n, mode)
