"""The Verilog that goes around a part for measuring or checking it, and the names in what comes back."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hwgen.flow.folder.core import Part

TOP = "hwgen_harness"


def harness(part: Part) -> str:
    """The part with a register on every port, so that the logic next to the ports is timed too."""
    ports, body = ["input clk"], []
    for port, width in part.inputs.items():
        ports.append(f"input [{width - 1}:0] {port}_pin")
        body += [f"reg [{width - 1}:0] {port};", f"always @(posedge clk) {port} <= {port}_pin;"]
    for port, width in part.outputs.items():
        ports.append(f"output reg [{width - 1}:0] {port}_pin")
        body += [f"wire [{width - 1}:0] {port};", f"always @(posedge clk) {port}_pin <= {port};"]
    links = ", ".join(f".{port}({port})" for port in ("clk", *part.inputs, *part.outputs))
    lines = [f"module {TOP}({', '.join(ports)});", *body, f"{part.top} {part.role}({links});", "endmodule"]
    return "\n".join(lines) + "\n"


def adapter(name: str, parts: Mapping[str, Part]) -> str:
    """A module that holds these parts side by side, each with its key before the names of its ports.

    Every part gets both tuser ports, so that one checker fits them all.
    """
    ports, body = [], []
    for prefix, part in parts.items():
        inputs = {"clk": 1, "s_axis_tuser": part.width} | part.inputs
        for direction, widths in (("input", inputs), ("output", {"m_axis_tuser": 16} | part.outputs)):
            ports += [f"{direction} [{width - 1}:0] {prefix}{port}" for port, width in widths.items()]
        links = ", ".join(f".{port}({prefix}{port})" for port in ("clk", *part.inputs, *part.outputs))
        body += [f"{part.top} {part.role}({links});"]
        body += [] if "m_axis_tuser" in part.outputs else [f"assign {prefix}m_axis_tuser = 16'd0;"]
    return "\n".join([f"module {name}({', '.join(ports)});", *body, "endmodule", ""])


def critical_path(report: dict[str, Any], work: Path) -> dict[str, Any] | None:
    """The slowest path between registers in nextpnr's report. `work` holds the netlist and its sources."""
    paths = [path["path"] for path in report["critical_paths"] if "<async>" not in (path["from"], path["to"])]
    if not paths:
        return None
    steps = max(paths, key=lambda path: sum(step["delay"] for step in path))
    cells = json.loads((work / "netlist.json").read_text())["modules"][TOP]["cells"]

    def end(step: dict[str, Any]) -> str:
        name = step["to"]["cell"]
        # Failing its register, a cell is named after a signal nearby and then the cells between the two.
        return _register(_flip_flop(cells, name), work) or re.sub(
            r"_(TRELLIS|SB|LUT4|CCU2C)_.*|\$.*", "", name
        )

    def total(*kinds: str) -> float:
        return round(sum(step["delay"] for step in steps if step["type"] in kinds), 2)

    return {
        "from": end(next((step for step in steps if step["type"] == "clk-to-q"), steps[0])),
        "to": end(steps[-1]),
        "logic_cells": sum(step["type"] == "logic" for step in steps),
        "logic_ns": total("clk-to-q", "logic", "setup"),
        "routing_ns": total("routing"),
    }


def _flip_flop(cells: dict[str, Any], name: str) -> dict[str, Any] | None:
    """The flip-flop in a placed cell. An iCE40 cell is named after the LUT that feeds it."""
    cell = cells.get(re.sub(r"_(DFF)?LC$", "", name))
    if cell and (output := cell["connections"].get("O")):
        cell = next((each for each in cells.values() if each["connections"].get("D") == output), None)
    return cell if cell and "Q" in cell["connections"] else None


def _register(cell: dict[str, Any] | None, work: Path) -> str | None:
    """MODULE.REGISTER, from the lines that made a flip-flop. Flattening leaves its net a random alias."""
    source = cell["attributes"].get("src", "") if cell else ""
    for file, first, last in re.findall(r"(?:^|\|)(harness\.v|core/[^:|]+):(\d+)\.\d+-(\d+)", source):
        lines = (work / file).read_text(errors="replace").splitlines()
        assigned = re.search(r"(\w+) *(\[[\d:]+\])? *<=", " ".join(lines[int(first) - 1 : int(last)]))
        modules = re.findall(r"^\s*module (\w+)", "\n".join(lines[: int(first)]), re.MULTILINE)
        if assigned and modules:
            port = assigned[1].removesuffix("_pin")
            return f"the port {port}" if modules[-1] == TOP else f"{modules[-1]}.{assigned[1]}"
    return None
