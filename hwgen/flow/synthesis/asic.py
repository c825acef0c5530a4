"""Measures a part in standard cells: its gate equivalents, and its RAMs apart."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, ClassVar

from hwgen._errors import HwgenError, InputError
from hwgen._tools import Outcome
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.synthesis import generic, netlist, yosys
from hwgen.flow.synthesis.liberty import FILE, Library, parse_library, read_library

SMALL_RAM = 32
"""The most words of a RAM that is built of flip-flops. A memory compiler makes the others."""
_RAM = "$mem_v2"
_SCRIPT = (
    f"synth -flatten -top {netlist.TOP} -run :fine",
    "memory_map -rom-only",
    f"memory_map t:{_RAM} r:SIZE<={SMALL_RAM} %i",
    "opt -full; techmap; opt -fast",
    f"dfflibmap -liberty {FILE}",
    "opt_merge",  # or a reset of the other polarity would have an inverter for each flip-flop
    "tee -q -o registers.json stat -json",  # so far, the only cells from the library are flip-flops
    f"abc -liberty {FILE}",
    "opt_clean; write_json netlist.json",
)


@dataclass(frozen=True)
class Asic:
    """A library of standard cells."""

    device: str
    library: Library
    name: ClassVar[str] = "asic"
    placer: ClassVar[None] = None

    @classmethod
    def load(cls, liberty: Path | str | None) -> Asic:
        if liberty is None:
            return cls("ASIC, in generic gates", parse_library(generic.liberty(), "the generic library"))
        library = read_library(liberty)
        return cls(f"ASIC, in the cells of {library.name}", library)

    def record(self) -> dict[str, Any]:
        """The hash tells apart two files of one name, such as a library before and after an edit."""
        library = self.library
        unit = {"nand": library.nand, "nand_area": library.areas[library.nand]}
        digest = sha256(library.text.encode()).hexdigest()
        return {"library": {"name": library.name, **unit, "sha256": digest}}

    def measure(self, core: Core, part: Part, work: Path) -> dict[str, Any]:
        (work / FILE).write_text(self.library.text, "utf-8")
        read = yosys.lay_out(core, part, netlist.harness(part, registered=False), work)
        if (done := yosys.run(work, read, *_SCRIPT)).status:
            raise self._failure(part, done)
        cells = yosys.modules(work / "netlist.json")[netlist.TOP]["cells"].values()
        counts = Counter(cell["type"] for cell in cells if cell["type"] not in (_RAM, "$scopeinfo"))
        if unmapped := sorted(counts.keys() - self.library.areas.keys()):
            raise InputError(f"{self.library.source} has no cell for the {unmapped[0]} in {part.top}")
        shapes = (cell["parameters"] for cell in cells if cell["type"] == _RAM)
        rams = sorted((int(shape["SIZE"], 2), int(shape["WIDTH"], 2)) for shape in shapes)
        area = self.library.area(counts)
        return {
            "gates": round(area / self.library.areas[self.library.nand]),
            "area": float(f"{area:.8g}"),
            "ff": sum(counts[cell] for cell in yosys.cell_counts(work / "registers.json")),
            "ram_bits": sum(words * bits for words, bits in rams),
            "rams": [{"words": words, "bits": bits} for words, bits in rams],
            "fits": None,
            "mhz": None,
            "mbit_s": None,
            "conditions": netlist.conditions(part, registered=False),
            "cells": dict(sorted(counts.items())),
        }

    def _failure(self, part: Part, done: Outcome) -> HwgenError:
        lacks = f"{self.library.source} has no flip-flop"
        if re.search(r"cannot be legalized: .*async", done.output):
            return InputError(
                f"{lacks} with the asynchronous set or reset that {part.top} needs: "
                "give a library that has one, or generate the core with a synchronous --reset"
            )
        if "D flip-flops are not supported" in done.output:
            return InputError(
                f"{lacks} that Yosys can use, and {part.top} needs one. "
                "Scan flip-flops, and cells marked dont_use, do not count"
            )
        return yosys.failure(part, done)
