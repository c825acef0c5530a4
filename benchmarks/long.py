"""The long quadratic-residue codes, soft decisions and binary erasures, on an ECP5."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

from benchmarks.common import print_heading, print_row
from benchmarks.cores import Row, broken_bounds, measure
from hwgen.flow.jobs import processors

SOFT_GOLAY, SOFT_GOLAY_CLOCKS = "golay24 --soft 4 --chase 4", 24
ROWS = [
    Row("qr71 --cycles 71"),
    Row("qr71 --cycles 497", lut=700, mhz=160),
    Row("qr73 --cycles 1314"),
    Row("qr79 --cycles 3081"),
    Row("qr89 --cycles 3916"),
    Row("qr97 --cycles 4656"),
    Row("qr103 --cycles 5253", lut=1800, mhz=160),
    Row("qr113 --cycles 452", lut=4200, mhz=160),
    Row("qr113 --cycles 6328"),
    Row(SOFT_GOLAY, lut=1200, mhz=200),
    Row("bch --n 63 --k 45 --soft 4 --chase 3"),
    Row("bch --n 63 --k 45 --soft 4 --chase 3 --cycles 504"),
    Row("m17-golay-24-12 --erasures"),
]
_FIGURES = {
    "estimate": "Estimate",
    "lut": "LUT",
    "ff": "FF",
    "bram": "BRAM",
    "mhz": "MHz",
    "cycles_per_word": "Clocks a word",
    "latency": "Latency",
}


def main() -> list[str]:
    with ThreadPoolExecutor(processors()) as pool:
        measured = list(pool.map(lambda row: measure(f"{row.command} --on-failure flag"), ROWS))
    print_heading("Code and options", *_FIGURES.values(), "LUT at most, MHz at least")
    broken = []
    for row, ours in zip(ROWS, measured, strict=True):
        print_row(
            f"`{row.command}`", *(ours[key] for key in _FIGURES), f"{row.lut}, {row.mhz}" * bool(row.mhz)
        )
        broken += [f"{row.command}: {bound}" for bound in broken_bounds(row, ours)]
        if row.command == SOFT_GOLAY and ours["cycles_per_word"] > SOFT_GOLAY_CLOCKS:
            broken.append(f"{row.command}: pace")
    return broken
