"""The Verilog that goes around a part for measuring or checking it, and the names in what comes back."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hwgen.flow.folder.part import Part
from hwgen.interface.ports import Port, is_reset_low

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


def adapter_ports(part: Part) -> list[Port]:
    """So that one checker fits every part, each gets both tuser ports and an active-high `rst`."""
    return replace(
        part, role="decoder", options=replace(part.options, erasures=True, reset="sync-high")
    ).ports


def adapter(name: str, parts: Mapping[str, Part]) -> str:
    """A module that holds these parts side by side, each with its key before the names of its ports."""
    ports, body = [], []
    for prefix, part in parts.items():
        nets = {port.name: prefix + port.name for port in part.ports}
        for port in adapter_ports(part):
            ports.append(f"{'input' if port.is_input else 'output'} [{port.bits - 1}:0] {prefix}{port.name}")
            if not port.is_input and port.name not in nets:
                body.append(f"assign {prefix}{port.name} = {port.bits}'d0;")
        nets[part.reset.name] = "!" * is_reset_low(part.options) + f"{prefix}rst"
        body.append(f"{part.top} {part.role}({', '.join(f'.{port}({net})' for port, net in nets.items())});")
    return "\n".join([f"module {name}({', '.join(ports)});", *body, "endmodule", ""])


def critical_path(report: dict[str, Any], work: Path) -> dict[str, Any] | None:
    """The slowest path between registers in nextpnr's report. `work` holds the netlist and its sources."""
    paths = [path["path"] for path in report["critical_paths"] if "<async>" not in (path["from"], path["to"])]
    if not paths:
        return None
    steps = max(paths, key=lambda path: sum(step["delay"] for step in path))
    module = json.loads((work / "netlist.json").read_text())["modules"][TOP]

    def end(step: dict[str, Any]) -> str:
        name = step["to"]["cell"]
        # Failing its register, a cell is named after a signal nearby and then the cells between the two.
        return _register(_flip_flop(module["cells"], name), module["netnames"], work) or re.sub(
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


def _register(cell: dict[str, Any] | None, nets: dict[str, Any], work: Path) -> str | None:
    """MODULE.REGISTER for a flip-flop.

    Its source lines are those of a whole always block, and its output has every name that the net took
    on its way through the modules. The register is the name that is in both.
    """
    if not cell:
        return None
    (output,) = cell["connections"]["Q"]
    aliases = {name.rpartition(".")[2] for name, net in nets.items() if output in net["bits"]}
    source = cell["attributes"].get("src", "")
    for file, first, last in re.findall(r"(?:^|\|)(harness\.v|core/[^:|]+):(\d+)\.\d+-(\d+)", source):
        lines = (work / file).read_text(errors="replace").splitlines()
        block = " ".join(lines[int(first) - 1 : int(last)])
        assigned = list(dict.fromkeys(re.findall(r"(\w+) *(?:\[[\d:]+\])? *<=", block)))
        names = assigned if len(assigned) == 1 else [name for name in assigned if name in aliases]
        modules = re.findall(r"^\s*module (\w+)", "\n".join(lines[: int(first)]), re.MULTILINE)
        if names and modules:
            port = names[0].removesuffix("_pin")
            return f"the port {port}" if modules[-1] == TOP else f"{modules[-1]}.{names[0]}"
    return None
