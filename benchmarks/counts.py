"""Figures from synthesis alone, for cores that are judged by their size and depth and not by a placement."""

from __future__ import annotations

import tempfile
from collections import Counter
from pathlib import Path

from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.synthesis import structure, yosys
from hwgen.flow.synthesis.fpga import FPGAS

_LUTS = {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6}
_BLOCK_RAMS = ("DP16KD", "PDPW16KD")


def counts(core: Core, part: Part) -> dict[str, int | None]:
    """The LUTs, flip-flops and block RAMs of an ECP5, and the most LUTs between two registers."""
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        core.copy_sources(part, work / "core")
        read = " ".join(["read_verilog", *(f"core/{name}" for name in part.files)])
        done = yosys.run(work, read, f"{FPGAS['ecp5'].script} -top {part.top}", "write_json netlist.json")
        assert not done.status, done.output
        module = yosys.modules(work / "netlist.json")[part.top]
    kinds = Counter(cell["type"] for cell in module["cells"].values())
    return {
        "lut": sum(kinds[kind] * luts for kind, luts in _LUTS.items()),
        "ff": kinds["TRELLIS_FF"],
        "bram": sum(kinds[kind] for kind in _BLOCK_RAMS),
        "depth": structure.depth(module),
    }
