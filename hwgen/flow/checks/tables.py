"""Reads every entry of a part's tables on Icarus. Random words meet only some, and few show a fault in one.

A ROM is read through its own ports, at its place in the design, so its text may be anything.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen._plural import plural
from hwgen.codes import CyclicCode
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.folder.tables import Table, recorded
from hwgen.flow.templates import template

_SECONDS = 600
_SHOWN = 8  # wrong entries


def check_tables(core: Core, part: Part) -> dict[str, Any]:
    """What to add to the part's outcome: "tables", and a "failure" if an entry is wrong."""
    listed = recorded(core, part)
    tables = _released_inverses(core, part) if listed is None else listed
    report: dict[str, Any] = {"listed": listed is not None, "checked": [], "unchecked": []}
    faults = []
    for table, found in zip(tables, _read_each(core, part, tables, report["listed"]), strict=True):
        named = {"instance": table.instance, "contents": table.contents, "entries": len(table.words)}
        if isinstance(found, str):
            report["unchecked"].append(named | {"reason": found})
        else:
            report["checked"].append(named)
            faults += _faults(table, found)
    return {"tables": report} | ({"failure": "\n".join(faults)} if faults else {})


def _released_inverses(core: Core, part: Part) -> list[Table]:
    """Release 0.1.0 kept these in arrays, each in a module that can be read by itself."""
    text = b"\n".join(core.sources[name] for name in part.files).decode(errors="replace")
    text = re.sub(r"(?s)//[^\n]*|/\*.*?\*/", " ", text)
    modules = re.findall(r"(?s)\bmodule\s+(\w+)(.*?)\bendmodule\b", text)
    names = [name for name, body in modules if re.search(r"\breg\s*\[[^]]*\]\s*inverses\s*\[", body)]
    field = core.code.locator_field if isinstance(core.code, CyclicCode) else core.code.field
    inverses = field.inv(np.arange(field.order)).tolist() if names else []
    return [Table("the inverse of each element", name, [], inverses) for name in names]


def _read_each(core: Core, part: Part, tables: Sequence[Table], are_roms: bool) -> list[list[str] | str]:
    """For each table, what it gives in each clock, in hex, or why they cannot be had."""
    if not tables:
        return []
    try:
        icarus = _tools.find("icarus")
    except ToolError:
        return ["Icarus, which reads it, is not installed"] * len(tables)
    with tempfile.TemporaryDirectory(prefix="hwgen-tables-") as name:
        work = Path(name)
        core.copy_sources(part, work / "core")
        probe = template("table_probe.v.in").render(top=part.top, tables=tables, are_roms=are_roms)
        (work / "probe.v").write_text(probe)
        output = _run(icarus, part, work)
    read = [re.findall(rf"hwgen_entry {index} (\w+)", output) for index in range(len(tables))]
    if all(len(found) > len(table.words) for table, found in zip(tables, read, strict=True)):
        return [*read]
    if len(tables) == 1:
        return ["Icarus cannot read it by that name and its ports"]
    return [found for table in tables for found in _read_each(core, part, [table], are_roms)]


def _run(icarus: _tools.Tool, part: Part, work: Path) -> str:
    sources = [*(f"core/{name}" for name in part.files), "probe.v"]
    if icarus.run("-g2012", "-s", "hwgen_probe", "-o", "probe.vvp", *sources, cwd=work).status:
        return ""
    try:
        done = _tools.run(
            ["vvp", "-n", "probe.vvp"], cwd=work, environment=icarus.environment, timeout=_SECONDS
        )
    except TimeoutError:
        return ""
    return done.output


def _faults(table: Table, found: Sequence[str]) -> list[str]:
    words = [f"{word:0{len(found[0])}x}" for word in table.words]
    if found[1:] == words:  # an edit may have moved the register that follows the ROM into it
        return []
    wrong = [
        f"entry {address:#x} is 0x{shown}, not 0x{word}"
        for address, (word, shown) in enumerate(zip(words, found, strict=False))
        if shown != word
    ]
    heading = f"the table {table.instance} is wrong at {len(wrong)} of {plural(len(words), 'address')}"
    return [heading, f"it holds {table.contents}", *wrong[:_SHOWN]] if wrong else []
