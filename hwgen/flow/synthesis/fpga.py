"""Measures a part on an FPGA: its size by Yosys and, where nextpnr has the family, its clock rate."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.synthesis import netlist, structure, yosys
from hwgen.flow.synthesis.timing import NAMING_SCRIPT, critical_path

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fpga:
    """A family of FPGAs. `counts` says how much of each resource the cells that match a pattern take."""

    name: str
    device: str
    script: str
    counts: Mapping[str, Mapping[str, float]]
    placer: str | None = None
    placer_flags: str = ""

    def record(self) -> dict[str, Any]:
        return {"script": self.script.partition(";")[0]}

    def measure(self, core: Core, part: Part, work: Path) -> dict[str, Any]:
        cells = self._synthesise(core, part, work)
        if self.placer:
            log.info("placing and routing %s", part.top)
            used, timing = _place(self.placer, self.placer_flags, work)
            cells = cells | used
        else:
            module = yosys.modules(work / "netlist.json")[netlist.TOP]
            timing = {"depth": structure.depth(module), "fanout": structure.fanout(module)}
            timing |= {"fits": None, "mhz": None}
        counts = {
            resource: sum(
                count * weight
                for pattern, weight in weights.items()
                for cell, count in cells.items()
                if re.fullmatch(pattern, cell)
            )
            for resource, weights in self.counts.items()
        }
        result = counts | timing | {"mbit_s": None, "mbit_s_per_lut": None}
        if conditions := netlist.conditions(part):
            result["conditions"] = conditions
        if mhz := timing["mhz"]:
            rate = part.frames.interleave * part.k * part.symbol_bits * mhz / part.cycles_per_word
            result |= {"mhz": round(mhz, 1), "mbit_s": round(rate, 1)}
            result["mbit_s_per_lut"] = round(rate / max(counts["lut"], 1), 3)
        return result | {"cells": {cell: count for cell, count in sorted(cells.items()) if count}}

    def _synthesise(self, core: Core, part: Part, work: Path) -> dict[str, int]:
        """Write the netlist, and return how many cells of each type it has."""
        read = yosys.lay_out(core, part, netlist.harness(part), work)
        command, _, afterwards = self.script.partition(";")
        done = yosys.run(
            work,
            read,
            f"{command} -top {netlist.TOP}",
            "tee -q -o cells.json stat -json",
            afterwards,
            "write_json netlist.json",
            f"design -reset; {read}; {NAMING_SCRIPT}" if self.placer else "",
        )
        if done.status:
            raise yosys.failure(part, done)
        return yosys.cell_counts(work / "cells.json")


_FAMILIES = (
    Fpga(
        "ecp5",
        "Lattice ECP5 LFE5U-45F, speed grade 6",
        "synth_ecp5 -nowidelut",
        {"lut": {"TRELLIS_COMB": 1}, "ff": {"TRELLIS_FF": 1}, "bram": {"DP16KD": 1}},
        "nextpnr-ecp5",
        "--45k --package CABGA381 --speed 6 --out-of-context",
    ),
    Fpga(
        "ice40",
        "Lattice iCE40 HX8K",
        # nextpnr-ice40 has no mode out of context, and a wide core would run out of pins.
        f"synth_ice40; delete -port {netlist.TOP}/*_pin",
        {"lut": {"ICESTORM_LC": 1}, "ff": {"SB_DFF.*": 1}, "bram": {"ICESTORM_RAM": 1}},
        "nextpnr-ice40",
        "--hx8k --package ct256",
    ),
    Fpga(
        "gowin",
        "Gowin GW1N and GW2A",
        "synth_gowin -nowidelut -noiopads",
        {
            "lut": {"LUT[1-4]|ALU": 1, "RAM16S(DP)?[124]": 6},
            "ff": {"DFF.*": 1},
            "bram": {"(SP|SDP|DP)(X9)?B?|pROM(X9)?": 1},
        },
    ),
    Fpga(
        "xilinx",
        "Xilinx 7 series",
        "synth_xilinx -flatten -noiopad -noclkbuf -nowidelut -abc9",
        {
            "lut": {
                "LUT[1-6]|INV|SRL.*|RAM(32|64)X1S": 1,
                "RAM(32|64)X1D|RAM128X1S": 2,
                "RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
            },
            "ff": {"FD[CPRS]E": 1},
            "bram": {"RAMB18E1": 1, "RAMB36E1": 2},
        },
    ),
)
FPGAS = {fpga.name: fpga for fpga in _FAMILIES}
_PLACING = "--seed 1 --freq 200 --timing-allow-fail"


def _place(placer: str, flags: str, work: Path) -> tuple[dict[str, int], dict[str, Any]]:
    """The sites used, and the timing or the reason that there is none."""
    arguments = f"{flags} {_PLACING} --json netlist.json --report report.json".split()
    done = _tools.find(placer).run(*arguments, cwd=work)
    # A run that fails writes no report, but its log still has the sites that the design needs.
    rows = re.findall(r"^Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%", done.output, re.MULTILINE)
    used = {site: int(count) for site, count, _ in rows}
    if done.status:
        short = [f"{count} {site} of {most}" for site, count, most in rows if int(count) > int(most)]
        crowded = re.search(
            r"^ERROR: (.*(?:[Uu]nable to|[Ff]ailed to) (?:place|find|route|expand).*)", done.output, re.M
        )
        if short:
            note = f"too large for the device: it needs {', and '.join(short)}"
        elif rows and crowded:
            note = f"too crowded for the device: {crowded[1][:200]}"
        else:
            raise ToolError(f"{placer} broke:\n{done.tail(4)}")
        return used, {"fits": False, "mhz": None, "note": note}
    report = json.loads((work / "report.json").read_text())
    return used, {
        "fits": True,
        "mhz": min((clock["achieved"] for clock in report["fmax"].values()), default=None),
        "critical_path": critical_path(report, work),
    }
