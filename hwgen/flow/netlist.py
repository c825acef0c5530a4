"""The Verilog that goes around a part for measuring it, and the names in what comes back."""

from __future__ import annotations

import re
from typing import Any

from hwgen.flow.core import Part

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


def critical_path(report: dict[str, Any], netlist: dict[str, Any]) -> dict[str, Any] | None:
    """The slowest path between registers in nextpnr's report, with its ends named as in the Verilog."""
    paths = [path["path"] for path in report["critical_paths"] if "<async>" not in (path["from"], path["to"])]
    if not paths:
        return None
    steps = max(paths, key=lambda path: sum(step["delay"] for step in path))
    module = netlist["modules"][TOP]

    def total(*kinds: str) -> float:
        return round(sum(step["delay"] for step in steps if step["type"] in kinds), 2)

    nets = [step["net"] for step in steps if step["type"] == "routing"]
    return {
        "from": _signal(module, _bit(module, nets[0])) or _stem(steps[0]["to"]["cell"]),
        "to": _signal(module, _register(module, steps[-1]["to"]["cell"])) or _stem(steps[-1]["to"]["cell"]),
        "logic_cells": sum(step["type"] == "logic" for step in steps),
        "logic_ns": total("clk-to-q", "logic", "setup"),
        "routing_ns": total("routing"),
    }


_CELL_TYPE = re.compile(r"_(TRELLIS_|SB_|LUT4_|CCU2C_|DP16KD_|PFUMX_|L6MUX21_).*|\$.*")


def _stem(name: str) -> str:
    """Yosys names a cell after a signal nearby, and then after the cells between the two."""
    return _CELL_TYPE.sub("", name) or name


def _bit(module: dict[str, Any], net: str) -> int | None:
    """The bit that nextpnr calls `net`."""
    if net in module["netnames"]:
        return module["netnames"][net]["bits"][0]
    name, _, index = net.rpartition("[")
    if name not in module["netnames"]:
        return None
    signal = module["netnames"][name]
    return signal["bits"][int(index.rstrip("]")) - signal.get("offset", 0)]


def _register(module: dict[str, Any], name: str) -> int | None:
    """The output of the flip-flop in a cell. An iCE40 cell is named after the LUT that feeds it."""
    cells = module["cells"]
    pins = cells.get(re.sub(r"_(DFF)?LC$", "", name), {}).get("connections", {})
    if "O" in pins:
        fed = (cell["connections"] for cell in cells.values() if cell["connections"].get("D") == pins["O"])
        pins = next(fed, {})
    return pins["Q"][0] if "Q" in pins else None


def _signal(module: dict[str, Any], bit: int | None) -> str | None:
    """Of the names that the Verilog has for a bit, the one deepest in the hierarchy."""
    names = [
        name + (f"[{signal['bits'].index(bit)}]" if len(signal["bits"]) > 1 else "")
        for name, signal in module["netnames"].items()
        if bit in signal["bits"]
        and _stem(name) == name
        and "$" not in name
        and not re.search(r"\._\d+_$", name)
    ]
    return min(names, key=lambda name: (-name.count("."), len(name), name), default=None)
