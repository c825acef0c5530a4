"""The critical path in nextpnr's report, with its ends named as the Verilog names them."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from hwgen.flow.synthesis.netlist import TOP

NAMING_SCRIPT = f"hierarchy -top {TOP}; proc -noopt; rename -wire t:$*dff*; flatten; write_json names.json"
"""For Yosys, on the Verilog as it was read: it names each flip-flop after its register, and drops no net."""


def critical_path(report: dict[str, Any], work: Path) -> dict[str, Any] | None:
    """The slowest path between registers in nextpnr's report. `work` holds what Yosys wrote."""
    paths = [path["path"] for path in report["critical_paths"] if "<async>" not in (path["from"], path["to"])]
    if not paths:
        return None
    steps = max(paths, key=lambda path: sum(step["delay"] for step in path))
    netlist, named = (
        json.loads((work / f"{each}.json").read_text())["modules"][TOP] for each in ("netlist", "names")
    )

    def end(step: dict[str, Any]) -> str:
        name = step["to"]["cell"]
        # Failing its register, a cell is named after a signal nearby and then the cells between the two.
        return _register(_flip_flop(netlist["cells"], name), netlist, named) or re.sub(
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


def _register(cell: dict[str, Any] | None, netlist: dict[str, Any], named: dict[str, Any]) -> str | None:
    """MODULE.REGISTER for a flip-flop of the netlist.

    Synthesis leaves its output any one of the names that the net has on its way through the modules.
    That name leads to the same net in `named`, and so to the register that drives it.
    """
    if not cell:
        return None
    (output,) = cell["connections"]["Q"]
    bits = {
        named["netnames"][name]["bits"][net["bits"].index(output)]
        for name, net in netlist["netnames"].items()
        if output in net["bits"] and name in named["netnames"]
    }
    registers = {name: each for name, each in named["cells"].items() if "Q" in each["connections"]}
    names = [name for name, each in registers.items() if not bits.isdisjoint(each["connections"]["Q"])]
    if not names:  # one that is stored inverted has a new net, but its always block may hold no other
        lines = cell["attributes"].get("src", "").split("|")
        names = [name for name, each in registers.items() if each["attributes"].get("src") in lines]
    if len(names) != 1 or names[0].startswith("$"):
        return None
    instance, _, register = re.sub(r"(\[[\d:]+\])?\$.*", "", names[0]).rpartition(".")
    if not instance:
        return f"the port {register.removesuffix('_pin')}"
    return f"{named['cells'][instance]['attributes']['module']}.{register}"
