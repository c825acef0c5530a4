"""The plain cores for memories on an ECP5, beside the best open cores."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from benchmarks.common import print_heading, print_row
from benchmarks.cores import measure
from hwgen.flow.jobs import processors


@dataclass(frozen=True)
class Row:
    """A part, its bounds, and the peers' LUTs and MHz, which are not measured here."""

    command: str
    lut: int
    mhz: int = 0
    peer: str = ""
    role: str = "decoder"

    @property
    def title(self) -> str:
        return f"`{self.command}`" + ", encoder" * (self.role == "encoder")


ROWS = [
    Row("secded --k 16", 54, 175, "OpenTitan: 52, 194"),
    Row("secded --k 32", 94, 155, "OpenTitan: 94, 171"),
    Row("secded --k 64", 165, 135, "OpenTitan: 161, 149 (Hamming); 172, 137 (Hsiao)"),
    Row("secded --k 64", 75, peer="77", role="encoder"),
    Row("secded --k 128", 340, 110, "xlsynth/bedrock-rtl: 527, 78"),
    Row("dected --k 64 --stages 4 --on-failure flag", 620, 145),
    Row("rs --n 10 --k 8 --q 256 --first-root 0", 260, 105, "846, 55"),
    Row("rs --n 18 --k 16 --q 256 --first-root 0", 490, 90),
]


def broken_bounds(row: Row, ours: dict[str, Any]) -> list[str]:
    bounds = {"LUT": ours["lut"] <= row.lut, "MHz": ours["mhz"] >= row.mhz, "BRAM": not ours["bram"]}
    return [f"{row.command}, {row.role}: {name}" for name, holds in bounds.items() if not holds]


def main() -> list[str]:
    with ThreadPoolExecutor(processors()) as pool:
        measured = list(pool.map(lambda row: measure(f"{row.command} --interface plain", row.role), ROWS))
    titles = ("Logic depth", "LUT", "MHz", "LUT, at most", "MHz, at least", "Best open core: LUT, MHz")
    print_heading("Code and options", *titles)
    broken = []
    for row, ours in zip(ROWS, measured, strict=True):
        depths = ", ".join(map(str, ours["logic_depth"]))
        print_row(row.title, depths, ours["lut"], ours["mhz"], row.lut, row.mhz or "", row.peer)
        broken += broken_bounds(row, ours)
    return broken
