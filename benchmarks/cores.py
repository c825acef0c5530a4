"""The decoders on an ECP5, beside the best open cores."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from benchmarks.common import hwgen, print_heading, print_row
from hwgen._integers import ceil_div
from hwgen.flow.checks.budget import choose_simulator
from hwgen.flow.checks.verify import verify_part
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.jobs import processors
from hwgen.flow.synthesis.synth import synth


@dataclass(frozen=True)
class Peer:
    """An open core, as measured with the same tools and device. These figures are not measured here."""

    name: str
    lut: int
    bram: int
    mhz: int
    efficiency: float


@dataclass(frozen=True)
class Row:
    """A decoder and its bounds. Efficiency is payload Mbit/s for each LUT."""

    command: str
    efficiency: float = 0
    bram: int = 0
    peer: Peer | None = None
    lut: float = inf
    mhz: int = 0
    aim: float = 0
    """An efficiency that is no bound, since a placement moves the clock rate by more than the margin."""


_BCH, _FEC = "russdill/bch_verilog", "dshekhalev/FEC"
BACK_TO_BACK = [
    Row("bch --n 31 --k 16", 1.08, 0, Peer(_BCH, 216, 0, 183, 0.44)),
    Row("bch --n 63 --k 45", 1.27, 0, Peer(_BCH, 243, 0, 234, 0.69)),
    Row("bch --n 255 --k 223", 0.75, 1, Peer(_BCH, 431, 0, 201, 0.41), aim=0.95),
    Row("linux-nand-bch8-512 --width 8", 0.75, 1, Peer(_BCH, 3527, 0, 136, 0.30), aim=0.88),
    Row("rs --n 15 --k 11", 5.0, 0, Peer(_FEC, 316, 0, 218, 2.02)),
    Row("g709-rs-255-239", 1.20, 2, Peer(_FEC, 2285, 1, 127, 0.42), aim=1.45),
    Row("rs --n 255 --k 223", 0.55, 2, Peer(_FEC, 4099, 1, 120, 0.20), aim=0.72),
    Row("g709-rs-255-239 --erasures", 0.69, 2, Peer(_FEC, 8405, 1, 103, 0.092), aim=0.90),
    Row("golay24 --width 24 --cycles 1", 7.5, 0, Peer("PedroMVillar/golay-tp2", 634, 0, 78, 1.48)),
    Row("bch --n 31 --k 16 --width 31 --cycles 1", 4.7),
    Row("qr31 --width 31 --cycles 1", 4.8),
]
FOLDED = [
    Row("qr41 --arch ifbma --cycles 205", lut=1800, bram=2, mhz=100),
    Row("qr47 --cycles 940", lut=550, mhz=200),
    Row("qr47 --arch ifbma --cycles 940", lut=2500, bram=4, mhz=100),
]
EXTENDED = [
    ("rs --n 15 --k 11 --extend 2", "rs --n 15 --k 9"),
    ("rs --n 15 --k 13 --extend 2", "rs --n 15 --k 11 --arch ifbma"),
    ("j83b-rs-128-122", "rs --n 127 --k 121 --field-poly 0x89"),
    ("rs --n 255 --k 253 --extend 2", "rs --n 255 --k 251"),
    ("rs --n 255 --k 241 --extend 2", "rs --n 255 --k 239"),
]
"""Each extended code, and the plain one with the same field and t."""
WORDS = 40  # for `verify`
FLIP_FLOPS_A_LUT, LATENCY_WORDS, LATENCY_CLOCKS = 2.5, 2.5, 30


def placed(core: Core, part: Part) -> dict[str, Any]:
    return dict(synth(core, "ecp5")[part.role])


def measure(
    command: str, role: str = "decoder", by: Callable[[Core, Part], dict[str, Any]] = placed
) -> dict[str, Any]:
    """The figures of a part that has passed `verify`."""
    with tempfile.TemporaryDirectory() as folder:
        summary = hwgen(f"generate {command} --only {role} --out core", Path(folder)).output
        core = Core.open(Path(folder, "core"))
        part = core.part(role)
        outcome = verify_part(core, part, choose_simulator(core, WORDS, has_verilator=True), WORDS)
        assert outcome["passed"], outcome["failure"]
        figures = {"beats": ceil_div(core.code.n * core.code.interleave, part.width)}
        if estimate := re.search(r"about ([\d,]+) LUTs", summary):
            figures["estimate"] = int(estimate[1].replace(",", ""))
        return core.manifest[role] | by(core, part) | figures


def broken_bounds(row: Row, ours: dict[str, Any]) -> Iterator[str]:
    bounds = {
        "efficiency": ours["mbit_s_per_lut"] >= row.efficiency,
        "LUT": ours["lut"] <= row.lut,
        "BRAM": ours["bram"] <= row.bram,
        "MHz": ours["mhz"] >= row.mhz,
    }
    if row.efficiency:
        bounds |= {
            "pace": ours["cycles_per_word"] == ours["beats"],
            "FF": ours["ff"] <= FLIP_FLOPS_A_LUT * ours["lut"],
            "latency": ours["latency"] <= LATENCY_WORDS * ours["beats"] + LATENCY_CLOCKS,
        }
    return (name for name, holds in bounds.items() if not holds)


def main() -> list[str]:
    rows = BACK_TO_BACK + FOLDED
    commands = dict.fromkeys([*(row.command for row in rows), *(each for pair in EXTENDED for each in pair)])
    flagging = [f"{command} --on-failure flag" for command in commands]
    with ThreadPoolExecutor(processors()) as pool:
        measured = dict(zip(commands, pool.map(measure, flagging), strict=True))

    keys = ("arch", "estimate", "lut", "ff", "bram", "mhz", "cycles_per_word", "latency", "mbit_s_per_lut")
    titles = ("Arch", "Estimate", "LUT", "FF", "BRAM", "MHz", "Clocks a word", "Latency", "Efficiency")
    print_heading("Code and options", *titles, "Aim")
    for row in rows:
        print_row(f"`{row.command}`", *(measured[row.command][key] for key in keys), row.aim or "")

    print()
    print_heading("Code and options", "Peer", "LUT", "BRAM", "MHz", "Efficiency", "Ours over theirs")
    for row in rows:
        if peer := row.peer:
            ratio = measured[row.command]["mbit_s_per_lut"] / peer.efficiency
            print_row(f"`{row.command}`", *vars(peer).values(), f"{ratio:.1f}")

    print()
    print_heading("Extended code", "LUT", "Plain code", "LUT", "Added LUTs", "Ratio")
    for extended, plain in EXTENDED:
        ours, base = measured[extended]["lut"], measured[plain]["lut"]
        print_row(f"`{extended}`", ours, f"`{plain}`", base, ours - base, f"{ours / base:.2f}")
    return [f"{row.command}: {bound}" for row in rows for bound in broken_bounds(row, measured[row.command])]
