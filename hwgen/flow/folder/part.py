"""The decoder or the encoder, as core.json describes it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hwgen.interface.bus import Bus
from hwgen.interface.options import Options, is_plain, options_of
from hwgen.interface.ports import CLOCK, Port, ports, reset_port


@dataclass(frozen=True)
class Part:
    role: str
    top: str
    files: list[str]
    symbol_bits: int
    n: int
    k: int
    options: Options
    """Those that its record states. The others are at their defaults."""
    cycles_per_word: int
    latency: int
    is_quiet_in_reset: bool = True
    """Reset holds s_axis_tready and m_axis_tvalid low. Release 0.1.0, which states no `reset`, did not."""

    @classmethod
    def from_record(cls, role: str, record: Mapping[str, Any], code: Mapping[str, Any]) -> Part:
        """From its own record in core.json, and the code's."""
        options = Options(
            **{each.name: record[each.name] for each in options_of(role) if each.name in record}
        )
        timing = record["cycles_per_word"], record["latency"]
        sizes = code["symbol_bits"], code["n"], code["k"]
        return cls(role, record["top"], record["files"], *sizes, options, *timing, "reset" in record)

    @property
    def is_plain(self) -> bool:
        """Then `latency` is its stages, and it has no width, bus or reset."""
        return is_plain(self.options)

    @property
    def width(self) -> int:
        return self.options.width

    @property
    def bus(self) -> Bus:
        return Bus(self.options, self.symbol_bits)

    @property
    def ports(self) -> list[Port]:
        return ports(self.role, self.options, self.symbol_bits, self.n, self.k)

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
        """The symbols of a frame as the part takes it, and as it gives it."""
        if self.role == "encoder":
            return k, n
        return n, k if self.options.output == "message" else n
