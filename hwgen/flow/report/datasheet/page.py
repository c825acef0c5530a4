"""Writes the page."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2

from hwgen._errors import InputError
from hwgen.flow.folder import ledger
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.manifest import roles_in
from hwgen.flow.folder.marks import sealed
from hwgen.flow.folder.names import DATASHEET, MANIFEST
from hwgen.flow.folder.part import Part
from hwgen.flow.report import figures, summary
from hwgen.flow.report.datasheet import diagram, plain_timing, waveform
from hwgen.flow.templates import template
from hwgen.interface.ports import CLOCK, CLOCKING, Port

log = logging.getLogger(__name__)

# What a record of the wrong shape raises: the files in a folder are the user's to edit.
_MISSHAPEN = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, jinja2.UndefinedError)


def refresh(folder: Path) -> None:
    """Make the datasheet agree with the folder as it is now, or remove it if that cannot be done."""

    def page() -> ledger.Files:
        try:
            core = Core.open(folder)
            if "datasheet" in core.manifest:
                return {DATASHEET: render(core, _edited(core), core.outdated())}
        except _MISSHAPEN:
            log.warning(
                "%s is damaged, so there is no datasheet. Run `hwgen generate` again", folder / MANIFEST
            )
        return {}

    try:
        ledger.write(folder, page, obsolete=DATASHEET.__eq__)
    except InputError as error:
        log.warning("the datasheet was not refreshed, so do not rely on it: %s", error)


def render(core: Core, edited: Sequence[str] = (), outdated: Sequence[str] = ()) -> bytes:
    """`edited` names Verilog that is not as hwgen wrote it, and `outdated` results of other Verilog."""
    macros = template("datasheet_parts.html.in").module
    checks, syntheses, unreadable = [], [], []
    for name, result in core.results().items():
        try:
            if name.startswith("synth-"):
                measured = {role: result[role] for role in roles_in(result)}
                syntheses.append(macros.synthesis(result, measured, figures))  # type: ignore[attr-defined]
            else:
                checks.append(
                    {"passed": bool(result["passed"]), "lines": summary.describe_result(name, result)}
                )
        except _MISSHAPEN:
            unreadable.append(name)
    is_plain = core.parts[0].is_plain
    page = template(f"datasheet_{core.parts[0].options.interface}.html.in").render(
        _plain_drawings(core) if is_plain else _stream_drawings(core, unreadable),
        manifest=core.manifest,
        code=core.manifest["code"],
        facts=core.manifest["datasheet"],
        parts=core.parts,
        decoder=core.part("decoder").options if "decoder" in core.roles else None,
        ports=_port_table(core.parts),
        instances={part.role: instantiation(part, core.manifest["name"]) for part in core.parts},
        checks=checks,
        syntheses=syntheses,
        hashes=core.hashes,
        edited=edited,
        outdated=outdated,
        unreadable=unreadable,
    )
    return sealed(page.encode(errors="replace"))


def _stream_drawings(core: Core, unreadable: Sequence[str]) -> dict[str, Any]:
    waves: dict[str, Any] = {}
    for result in (result for name, result in core.results().items() if name not in unreadable):
        for part in core.parts:
            with suppress(*_MISSHAPEN):  # most results have none
                recorded = result[part.role]["measured"]
                drawn = waveform.lay_out(recorded["waveform"], part, core.manifest["code"])
                waves.setdefault(part.role, {"drawn": drawn, "simulator": result["simulator"]})
    diagrams = {role: diagram.lay_out(core.manifest["datasheet"]["blocks"][role]) for role in core.roles}
    return {"waves": waves, "diagrams": diagrams, "lost_beat": summary.describe_lost_beat(core)}


def _plain_drawings(core: Core) -> dict[str, Any]:
    code = core.manifest["code"]
    corrects, can_fail = code["t"] > 0, not core.manifest["datasheet"]["is_perfect"]
    return {"waves": {part.role: plain_timing.lay_out(part, corrects, can_fail) for part in core.parts}}


def instantiation(part: Part, name: str) -> str:
    """Verilog to paste into a module with any clock and reset. Its names clash with no other part's."""
    own = [port for port in part.ports if port.group != CLOCKING and port.name != CLOCK]
    nets = {port.name: f"{name}_{part.role[:3]}_{port.name.replace('_axis', '')}" for port in own}
    wires = [f"wire {f'[{port.bits - 1}:0] ' * (port.bits > 1)}{nets[port.name]};" for port in own]
    links = [f"    .{port.name}({nets.get(port.name, port.name)})" for port in part.ports]
    return "\n".join([*wires, "", f"{part.top} u_{part.top} (", ",\n".join(links), ");"])


def _edited(core: Core) -> list[str]:
    """The Verilog that is known to have changed. Of an older folder's, only the ledger can tell."""
    written = core.manifest["datasheet"].get("sha256") or ledger.read(core.folder)
    return [name for name, now in core.hashes.items() if written.get(name, now) != now]


def _port_table(parts: Sequence[Part]) -> dict[str, dict[str, Port]]:
    """Each port, as each part that has it declares it."""
    table: dict[str, dict[str, Port]] = {}
    for part in parts:
        for port in part.ports:
            table.setdefault(port.name, {})[part.role] = port
    return table
