"""Lays out the waveform that `verify` recorded. The page's template draws it."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from hwgen._integers import ceil_div
from hwgen.flow.folder.part import Part
from hwgen.interface.bus import Bus
from hwgen.interface.ports import CLOCK, CLOCKING

_LEFT, ROW, _HIGH = 112, 26, 16
_DIGITS, _DIGIT_WIDTH = 8, 7
_SPACE = 980


@dataclass(frozen=True)
class Value:
    """A bus in one or more clocks. `kind` is "idle", "data" or "changed"."""

    x: int
    width: int
    text: str
    kind: str
    whole: str


@dataclass(frozen=True)
class Trace:
    port: str
    y: int
    line: str
    """An SVG path, for a port of one bit."""
    values: list[Value]


@dataclass(frozen=True)
class Waveform:
    width: int
    height: int
    traces: list[Trace]
    ticks: list[tuple[int, int]]
    """The place and number of some clocks. The first beat goes in at clock 0."""
    gaps: list[int]
    marks_changes: bool


def lay_out(recorded: dict[str, Any], part: Part, code: dict[str, Any]) -> Waveform:
    """`code` is the record of that name in core.json."""
    ports = {port: [int(text, 16) for text in values] for port, values in recorded["ports"].items()}
    samples = {
        clock: {port: ports[port][at] for port in ports} for at, clock in enumerate(recorded["clocks"])
    }
    beats = {
        side: [
            clock for clock, now in samples.items() if now[f"{side}_axis_tvalid"] & now[f"{side}_axis_tready"]
        ]
        for side in "sm"
    }
    changed = _changed(samples, beats, part, code)

    digits = {port.name: ceil_div(port.bits, 4) for port in part.ports if port.name.endswith("tdata")}
    numbers = [part.frames.modes[-1].value, *(samples[clock].get("m_axis_index", 0) for clock in beats["m"])]
    least = max(_room(_clipped("0" * max(digits.values()))), _room(f"{max(numbers):x}"))
    shown = _shown(samples.keys(), beats, (_SPACE - _LEFT) // least - 4)
    cell = max(least, min((_SPACE - _LEFT - 48) // len(shown), 40))
    places, gaps, end = place(shown, cell)

    def bus(port: str) -> list[Value]:
        qualifiers = [f"{port[0]}_axis_tvalid", *["m_axis_tlast"] * (port == "m_axis_tuser")]
        values = []
        for valid, group in groupby(shown, lambda clock: all(samples[clock][each] for each in qualifiers)):
            clocks = list(group)
            if not valid:
                start = places[clocks[0]]
                values.append(Value(start, places[clocks[-1]] + cell - start, "", "idle", ""))
            for clock in clocks * valid:
                whole = f"{samples[clock][port]:0{digits.get(port, 1)}x}"
                kind = "changed" if (port, clock) in changed else "data"
                # The status of many words spreads over the clocks before it, in which it is idle.
                width = max(cell, _room(_clipped(whole)) * (port == "m_axis_tuser"))
                values.append(Value(places[clock] + cell - width, width, _clipped(whole), kind, whole))
        return values

    traces = [Trace(CLOCK, ROW, level_path({clock: [1, 0] for clock in shown}, places, cell), [])]
    for row, port in enumerate((port for port in part.ports if port.group != CLOCKING), 2):
        name = port.name
        if port.is_vector:
            traces.append(Trace(name, row * ROW, "", bus(name)))
        else:
            qualifier = name.replace("tlast", "tvalid")  # the bench puts noise on an idle input
            levels = {clock: [samples[clock][name] & samples[clock][qualifier]] for clock in shown}
            traces.append(Trace(name, row * ROW, level_path(levels, places, cell), []))

    ticks: list[tuple[int, int]] = []
    for clock in (beats["s"][0], beats["m"][0], beats["m"][-1], beats["s"][-1]):
        if all(abs(places[clock] - at) >= 8 * len(str(clock)) for at, _ in ticks):
            ticks.append((places[clock], clock - beats["s"][0]))
    return Waveform(end + 16, (len(traces) + 1) * ROW, traces, ticks, gaps, bool(changed))


def place(clocks: list[int], cell: int) -> tuple[dict[int, int], list[int], int]:
    """Where each clock starts, where some are left out, and where the last ends."""
    places: dict[int, int] = {}
    gaps, x = [], _LEFT
    for clock in clocks:
        if places and clock - 1 not in places:
            gaps.append(x + 8)
            x += 16
        places[clock], x = x, x + cell
    return places, gaps, x


def level_path(levels: dict[int, list[int]], places: dict[int, int], cell: int) -> str:
    """The SVG path of a port of one bit, from its level in each part of some clocks."""
    steps = []
    for clock, halves in levels.items():
        steps.append("" if clock - 1 in levels else f"M{places[clock]} {_HIGH * (1 - halves[0])}")
        steps += [f"V{_HIGH * (1 - level)}h{cell / len(halves):g}" for level in halves]
    return "".join(steps)


def _shown(clocks: Set[int], beats: dict[str, list[int]], room: int) -> list[int]:
    """The beats, and a little of the quiet around them. Short of room, the first and last beats alone."""
    for reach in range(len(clocks), 0, -1):
        kept = [clock for side in beats.values() for clock in side[:reach] + side[-reach:]]
        edges = [side[0] - i for side in beats.values() for i in (1, 2)] + [
            side[-1] + 1 for side in beats.values()
        ]
        if len(shown := clocks & {*kept, *edges}) <= room:
            break
    return sorted(shown)


def _room(text: str) -> int:
    return 11 if len(text) == 1 else len(text) * _DIGIT_WIDTH + 5


def _clipped(text: str) -> str:
    return text if len(text) <= _DIGITS else f"{text[:4]}…"


def _changed(
    samples: dict[int, dict[str, int]], beats: dict[str, list[int]], part: Part, code: dict[str, Any]
) -> set[tuple[str, int]]:
    """The port and clock of each beat that the decoder corrected, going in and coming out."""
    (first_in, *_), (first_out, *_) = taken, given = beats["s"], beats["m"]
    if part.output == "errors":
        listed = [clock for clock in given if samples[clock]["m_axis_tdata"]]
        named = {("s_axis_tdata", first_in + samples[clock]["m_axis_index"]) for clock in listed}
        return named | {("m_axis_tdata", clock) for clock in listed}
    whole_length, length = part.lengths(part.n, part.k)
    spans = [(symbols - 1) // part.width for symbols in (whole_length, length)]
    is_moved = part.output == "message" and "information_positions" in code
    if part.role == "encoder" or is_moved or [taken[-1] - first_in, given[-1] - first_out] != spans:
        return set()
    changed = set()
    for clock in taken:
        if (later := clock - first_in + first_out) in given:
            used = part.bus.last_lanes(length) if later == given[-1] else part.width
            before = _symbols(part.source, samples[clock]["s_axis_tdata"])
            if before[:used] != _symbols(part.bus, samples[later]["m_axis_tdata"])[:used]:
                changed |= {("s_axis_tdata", clock), ("m_axis_tdata", later)}
    return changed


def _symbols(bus: Bus, data: int) -> list[int]:
    """Those of a beat in the order sent. Of a soft value, that is its sign."""
    bits = bus.frames.symbol_bits
    return [data >> place * bus.lane_bits + bus.symbol_bits - bits & (1 << bits) - 1 for place in bus.places]
