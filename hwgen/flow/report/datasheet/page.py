"""Writes the page. Jinja escapes every value, so no text from a user or a tool can become markup."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from hwgen._errors import InputError
from hwgen.flow.folder import ledger
from hwgen.flow.folder.core import MANIFEST, ROLES, Core, Part
from hwgen.flow.report import summary
from hwgen.flow.report.datasheet import diagram, waveform

log = logging.getLogger(__name__)

DATASHEET = "datasheet.html"

# What a record of the wrong shape raises: the files in a folder are the user's to edit.
_MISSHAPEN = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, jinja2.UndefinedError)


def refresh(folder: Path) -> None:
    """Make the datasheet agree with the folder as it is now, or remove it if that cannot be done."""

    def page() -> ledger.Files:
        try:
            core = Core.open(folder)
            if "datasheet" in core.manifest:
                return {DATASHEET: render(core, ledger.edited(folder, core.sources), core.outdated())}
        except _MISSHAPEN:
            log.warning(
                "%s is damaged, so there is no datasheet. Run `hwgen generate` again", folder / MANIFEST
            )
        return {}

    try:
        ledger.write(folder, page, obsolete=DATASHEET.__eq__)
    except InputError as error:
        log.warning("the datasheet was not refreshed: %s", error)


def withdraw_outdated(core: Core) -> None:
    """Take other Verilog's results off the page before a run, which may break or be stopped."""
    if core.outdated():
        refresh(core.folder)


def render(core: Core, edited: Sequence[str] = (), outdated: Sequence[str] = ()) -> bytes:
    """`edited` names Verilog that is not as hwgen wrote it, and `outdated` results of other Verilog."""
    facts, macros = core.manifest["datasheet"], _template("datasheet_parts.html.in").module
    waves: dict[str, Any] = {}
    checks, syntheses, unreadable = [], [], []
    for name, result in core.results().items():
        try:
            if name.startswith("synth-"):
                measured = {role: result[role] for role in ROLES if role in result}
                syntheses.append(macros.synthesis(result, measured))  # type: ignore[attr-defined]
            else:
                checks.append(
                    {"passed": bool(result["passed"]), "lines": summary.describe_result(name, result)}
                )
        except _MISSHAPEN:
            unreadable.append(name)
            continue
        for part in core.parts:
            with suppress(*_MISSHAPEN):  # most results have none
                recorded = result[part.role]["measured"]
                drawn = waveform.lay_out(recorded["waveform"], part, core.manifest["code"])
                waves.setdefault(part.role, {"drawn": drawn, "simulator": result["simulator"]})
    page = _template("datasheet.html.in").render(
        manifest=core.manifest,
        code=core.manifest["code"],
        facts=facts,
        parts=core.parts,
        decoder=core.part("decoder"),
        instances={part.role: instantiation(part, core.manifest["name"]) for part in core.parts},
        diagrams={role: diagram.lay_out(facts["blocks"][role]) for role in ROLES},
        waves=waves,
        checks=checks,
        syntheses=syntheses,
        hashes={name: sha256(content).hexdigest() for name, content in core.sources.items()},
        edited=edited,
        outdated=outdated,
        unreadable=unreadable,
    )
    return page.encode(errors="replace")


def instantiation(part: Part, name: str) -> str:
    """Verilog to paste into a module that has clk and rst. Its names clash with no other part's."""
    ports: dict[str, Any] = dict(
        sorted((part.inputs | part.outputs).items(), key=lambda port: _rank(port[0]))
    )
    del ports["rst"]
    nets = {port: f"{name}_{part.role[:3]}_{port.replace('_axis', '')}" for port in ports}
    wires = [f"wire {f'[{width - 1}:0] ' * (width > 1)}{nets[port]};" for port, width in ports.items()]
    links = [f"    .{port}({net})" for port, net in ({"clk": "clk", "rst": "rst"} | nets).items()]
    return "\n".join([*wires, "", f"{part.top} u_{part.top} (", ",\n".join(links), ");"])


def _rank(port: str) -> int:
    return "rsmf".index(port[0])


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda each: (files("hwgen.flow") / "templates" / each).read_text("utf-8")
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["box"] = {"width": diagram.BOX_WIDTH, "height": diagram.BOX_HEIGHT}
    return environment.get_template(name)
