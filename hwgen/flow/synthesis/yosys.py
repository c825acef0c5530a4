"""Runs Yosys on a part, and reads what it writes. It sees only the files in its working folder."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part


def lay_out(core: Core, part: Part, harness: str, work: Path) -> str:
    """Write the part's Verilog and its harness, and return the command that reads them."""
    core.copy_sources(part, work / "core")
    (work / "harness.v").write_text(harness)
    return " ".join(["read_verilog harness.v", *(f"core/{name}" for name in part.files)])


def run(work: Path, *commands: str) -> _tools.Outcome:
    return _tools.find("yosys").run("-q", "-p", "; ".join(filter(None, commands)), cwd=work)


def failure(part: Part, done: _tools.Outcome) -> ToolError:
    return ToolError(f"Yosys cannot synthesise {part.top}:\n{done.tail(4).replace('core/', '')}")


def modules(path: Path) -> dict[str, Any]:
    """From a file of `write_json`."""
    found: dict[str, Any] = json.loads(path.read_text("utf-8", "replace"))["modules"]
    return found


def cell_counts(path: Path) -> dict[str, int]:
    """From a file of `stat -json`: the cells of each type, but Yosys's own."""
    cells = json.loads(path.read_text("utf-8", "replace"))["design"]["num_cells_by_type"]
    return {cell: count for cell, count in cells.items() if not cell.startswith("$")}


def pins(cell: dict[str, Any], direction: str) -> list[int]:
    """The nets on a cell's inputs or outputs. A constant is no net."""
    ports = (nets for port, nets in cell["connections"].items() if cell["port_directions"][port] == direction)
    return [net for nets in ports for net in nets if isinstance(net, int)]
