"""Cores at line rate on a Xilinx FPGA, and cores in standard cells."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.common import hwgen, print_heading, print_row
from benchmarks.cores import measure
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.jobs import processors
from hwgen.flow.synthesis.synth import synth

LIBERTY = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
SECONDS, MEGABYTES = 60, 2000  # to generate the widest core
_FIGURES = {
    "lut": "LUT",
    "gates": "Gates",
    "ff": "FF",
    "bram": "BRAM",
    "ram_bits": "RAM bits",
    "depth": "Depth",
    "fanout": "Fan-out",
    "cycles_per_word": "Clocks a word",
    "latency": "Latency",
}


@dataclass(frozen=True)
class Row:
    """A part, and the most that its figures may be."""

    code: str
    target: str
    bounds: Mapping[str, int]
    role: str = "decoder"
    unmet: Mapping[str, int] = field(default_factory=dict)
    """The figures that were aimed at, where the bounds only hold what has been reached."""

    @property
    def command(self) -> str:
        return f"{self.code} --target {self.target}"

    @property
    def title(self) -> str:
        return f"`{self.command}`" + ", encoder" * (self.role == "encoder")


_KP4, _KR4 = "ieee8023-rs-544-514 --width 16", "ieee8023-rs-528-514 --width 8"
WIDEST = Row("ieee8023-rs-544-514 --width 32", "xilinx", {})
ROWS = [
    Row(_KP4, "xilinx", {"lut": 10_000, "bram": 7, "depth": 4, "fanout": 1000}),
    Row(_KP4, "xilinx", {"lut": 4100, "depth": 5}, "encoder", unmet={"lut": 3600, "depth": 4}),
    Row(_KR4, "xilinx", {"lut": 2750, "bram": 5, "depth": 4, "fanout": 800}),
    Row(_KR4, "xilinx", {"lut": 1100, "depth": 4}, "encoder"),
    Row("g709-rs-255-239", "ecp5", {"lut": 178}, "encoder"),
    Row("g709-rs-255-239", "asic", {"gates": 10_400, "ram_bits": 4096}),
    Row("bch --n 63 --k 45", "asic", {"gates": 2400}),
    WIDEST,
    Row(f"{_KP4} --forney lanes", "xilinx", {}),
]


def measured(row: Row) -> dict[str, Any]:
    def synthesised(core: Core, part: Part) -> dict[str, Any]:
        return dict(synth(core, row.target, liberty=LIBERTY if row.target == "asic" else None)[part.role])

    return measure(row.command + " --on-failure flag" * (row.role == "decoder"), row.role, synthesised)


def broken_bounds(row: Row, ours: dict[str, Any]) -> list[str]:
    bounds = {**row.bounds, "cycles_per_word": ours["beats"]}
    return [f"{row.command}, {row.role}: {key}" for key, most in bounds.items() if ours[key] > most]


def _listed(figures: Mapping[str, int]) -> str:
    return ", ".join(f"{_FIGURES[key]} {most}" for key, most in figures.items())


def main() -> list[str]:
    rows, broken = ROWS, []
    if not LIBERTY.is_file():
        rows = [row for row in ROWS if row.target != "asic"]
        broken.append(f"the asic rows, which need {LIBERTY}: on Debian, apt install qflow-tech-osu018")
        print(f"Not measured: {broken[0]}\n", flush=True)
    # First, while this process is small and nothing runs beside it.
    run = hwgen(f"generate {WIDEST.command} --on-failure flag --out core")
    if run.seconds >= SECONDS or run.megabytes >= MEGABYTES:
        broken.append(f"{WIDEST.command}: the time or memory to generate it")

    print_heading("Code and options", *_FIGURES.values(), "At most")
    with ThreadPoolExecutor(processors()) as pool:
        for row, ours in zip(rows, pool.map(measured, rows), strict=True):
            bounds = _listed(row.bounds) + f"; the aim of {_listed(row.unmet)} is not met" * bool(row.unmet)
            print_row(row.title, *(ours.get(key, "") for key in _FIGURES), bounds)
            broken += broken_bounds(row, ours)
    print()
    print_heading("Generating", "Seconds", "MB", "Under")
    print_row(WIDEST.title, f"{run.seconds:.1f}", f"{run.megabytes:.0f}", f"{SECONDS} s, {MEGABYTES} MB")
    return broken
