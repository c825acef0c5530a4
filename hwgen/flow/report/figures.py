"""The figures of a synthesis, as the summary and the datasheet show them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

TITLES = {
    "lut": "LUT",
    "gates": "gates",
    "ff": "FF",
    "bram": "BRAM",
    "ram_bits": "RAM bits",
    "depth": "depth",
    "fanout": "fan-out",
    "mhz": "MHz",
    "mbit_s": "Mbit/s",
    "mbit_s_per_lut": "per LUT",
}
RATES = ("mhz", "mbit_s", "mbit_s_per_lut")


def columns(parts: Iterable[dict[str, Any]], rates: bool) -> dict[str, str]:
    """The titles of the figures that these parts have, with or without those that need a placement."""
    keys = {key for part in parts for key in part if rates or key not in RATES}
    return {key: title for key, title in TITLES.items() if key in keys}


def describe_unit(library: dict[str, Any]) -> str:
    return f"a gate is the area of {library['nand']}, and the gates include the flip-flops but not the RAM"


def describe_rams(rams: list[dict[str, int]]) -> str:
    shapes = Counter((ram["words"], ram["bits"]) for ram in rams)
    return ", ".join(f"{count} of {words} words by {bits} bits" for (words, bits), count in shapes.items())
