"""What bounds the clock rate of a netlist of LUTs, as far as that shows before placement."""

from __future__ import annotations

import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import Any

from hwgen.flow.synthesis.yosys import pins
from hwgen.interface.ports import CLOCK

_LUT = re.compile(r"LUT\d")
_FREE = re.compile(r"INV|MUXF\d|CARRY4|CCU2C|ALU")
"""Cells that a path goes through, and that add no level: inverters, a slice's multiplexers, carry chains."""
_CONSTANTS = ("GND", "VCC")


def depth(module: dict[str, Any]) -> int | None:
    """The most LUTs on a path between registers, memories and ports. Logic with a loop has none."""
    sources: dict[int, list[int]] = {}
    levels: Counter[int] = Counter()
    for cell in module["cells"].values():
        is_lut = bool(_LUT.fullmatch(cell["type"]))
        if is_lut or _FREE.fullmatch(cell["type"]):
            for net in pins(cell, "output"):
                sources[net], levels[net] = pins(cell, "input"), int(is_lut)
    try:
        for net in TopologicalSorter(sources).static_order():
            levels[net] += max((levels[source] for source in sources.get(net, ())), default=0)
    except CycleError:
        return None
    return max(levels.values(), default=0)


def fanout(module: dict[str, Any]) -> int:
    """The most inputs of cells on one net, other than the clock or a constant."""
    cells = module["cells"].values()
    loads = Counter(net for cell in cells for net in pins(cell, "input"))
    tied = [net for cell in cells if cell["type"] in _CONSTANTS for net in pins(cell, "output")]
    for net in (*module["ports"][CLOCK]["bits"], *tied):
        del loads[net]
    return max(loads.values(), default=0)
