"""Proves that a stream core keeps the rules of its streams, or that a plain core is right for every word."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hwgen import _tools
from hwgen._errors import InputError
from hwgen._integers import ceil_div
from hwgen.flow import templates
from hwgen.flow.checks import sby, shapes
from hwgen.flow.checks.plain_proof.prove import prove_plain
from hwgen.flow.folder import ledger
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.names import RESULTS
from hwgen.flow.folder.part import Part
from hwgen.flow.results import check_parts
from hwgen.flow.synthesis import netlist
from hwgen.interface.bus import Bus
from hwgen.interface.frames import Mode
from hwgen.interface.ports import OUTPUT, is_reset_asynchronous

log = logging.getLogger(__name__)

TIME_LIMIT = 60  # seconds
PROPERTIES = {
    "holds_still": ("the output holds still under back-pressure", sby.PDR),
    "none_invented": ("no word or beat is invented", sby.REACHABILITY),
    "none_lost": ("no word is lost", sby.REACHABILITY),
    "takes_input": ("a beat on offer is taken", sby.REACHABILITY),
}
"""The claim and the engine for each property of templates/properties.v.in."""
FRAME_PROPERTIES = {
    "keeps_length": ("a frame's answer fits its length and mode", sby.REACHABILITY),
    "reports_impossible": ("frame_error reports the impossible frames, and no others", sby.REACHABILITY),
    "fails_impossible": ("every word of an impossible frame fails", sby.REACHABILITY),
}
"""The same for frame_properties.v.in, which a variable length adds."""


class _Lengths(NamedTuple):
    """Of one mode's frames, in the units that tkeep counts."""

    mode: int
    taken: range
    given: range


def prove(core: Core, seconds: int = TIME_LIMIT) -> dict[str, Any]:
    """Try every property on each part, for about `seconds` each, and store the result."""
    tools = {"yosys": _tools.find("abc").version}
    check = prove_plain if core.parts[0].is_plain else prove_part
    return check_parts(core, "formal", {"tools": tools}, lambda part: check(core, part, seconds))


def prove_part(
    core: Core, part: Part, seconds: int = TIME_LIMIT, names: Iterable[str] | None = None
) -> dict[str, Any]:
    """One stream part's share of `prove`. It stores only the trace of a property that fails."""
    span, properties, failures = part.latency + part.cycles_per_word, {}, []
    with tempfile.TemporaryDirectory(prefix="hwgen-formal-") as folder:
        work = Path(folder)
        core.copy_sources(part, work / "core")
        (work / "part.v").write_text(netlist.adapter("hwgen_part", {"": part}))
        (work / "properties.v").write_text(_properties(part))
        for name in _names(part) if names is None else names:
            claim, engine = (PROPERTIES | FRAME_PROPERTIES)[name]
            log.info("proving of %s that %s", part.top, claim)
            try:
                verdict = sby.prove(work, _script(part, name), engine, seconds)
            except sby.Unreadable as error:
                failures.append(f"Yosys cannot read the Verilog\n{str(error).removeprefix('core/')}")
                break
            properties[name] = {"claim": claim, "status": verdict.status, "depth": verdict.depth}
            if verdict.status == "failed":
                failures.append(f"it is false that {claim}")
            if verdict.trace:
                path = f"{RESULTS}/formal-{part.role}-{name}.vcd"
                with suppress(InputError):  # storing the result will warn of it
                    ledger.write(core.folder, {path: verdict.trace})
                    properties[name]["trace"] = path
    outcome = {"top": part.top, "passed": not failures, "passage": span, "properties": properties}
    return outcome | ({"failure": "\n".join(failures)} if failures else {})


def _names(part: Part) -> list[str]:
    of_frames = [name for name in FRAME_PROPERTIES if part.role == "decoder" or name != "fails_impossible"]
    return [*PROPERTIES, *of_frames * part.frames.variable_length]


def _properties(part: Part) -> str:
    lengths, is_variable = [_lengths(part, mode) for mode in part.frames.modes], part.frames.variable_length
    keeps_in, keeps_out = _keeps(part.source), _keeps(part.bus)
    beats_in = ceil_div(max(each.taken[-1] for each in lengths), len(keeps_in))
    beats_out = ceil_div(max(each.given[-1] for each in lengths), len(keeps_out))
    # An impossible frame may be as long as any mode allows, and yet get the strongest's parity.
    beats_out += beats_in * is_variable
    return templates.template("properties.v.in").render(
        ports=netlist.adapter_ports(part),
        output=OUTPUT,
        beats_in=beats_in,
        beats_out=part.most_errors or beats_out,
        exact=int(not is_variable and not part.most_errors),
        by_tlast=int(part.options.framing == "tlast"),
        asynchronous=int(is_reset_asynchronous(part.options)),
        capacity=part.latency // (1 if is_variable else part.cycles_per_word) + 8,
        patience=2 * (part.latency + part.cycles_per_word),
        lengths=lengths * is_variable,
        keeps_in=keeps_in,
        keeps_out=keeps_out,
        part=part,
    )


def _keeps(bus: Bus) -> list[int]:
    """tkeep, for each way in which a last beat can end."""
    unit = shapes.keep_unit(bus)
    return [bus.last_keep(symbols) for symbols in range(unit, bus.options.width + 1, unit)]


def _lengths(part: Part, mode: Mode) -> _Lengths:
    lengths = shapes.lengths(part.bus, mode)

    def in_units(kind: str, bus: Bus) -> range:
        unit = shapes.keep_unit(bus)
        least, most = (ceil_div(part.frames.symbols(kind, lengths[end], mode), unit) for end in (0, -1))
        return range(least, most + 1, max(lengths.step * part.frames.interleave // unit, 1))

    taken = in_units("word" if part.role == "decoder" else "message", part.source)
    return _Lengths(mode.value, taken, in_units(part.output, part.bus))


def _script(part: Part, name: str) -> list[str]:
    return [
        f"read_verilog ../../part.v {' '.join(f'../../core/{file}' for file in part.files)}",
        f"read_verilog -formal -sv -D{name} ../../properties.v",
        "prep -flatten -top hwgen_properties",
    ]
