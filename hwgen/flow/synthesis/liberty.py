"""Reads a Liberty file: the areas of its cells, and which of them is the unit of area.

Yosys parses it. Only what Yosys does not report is looked up in the text: the library's name, and `dont_use`.
"""

from __future__ import annotations

import gzip
import re
import tempfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any

from hwgen._errors import InputError
from hwgen.flow.synthesis import yosys

FILE = "cells.lib"
"""What the library is called in Yosys's folder."""

_CONTINUATION = re.compile(r"\\[ \t]*\n")
_TOKEN = re.compile(rf'"[^"]*"|/\*.*?\*/|//[^\n]*|{_CONTINUATION.pattern}', re.DOTALL)
_GROUP = r'\b{}[\s\\]*\([\s\\]*"?([^"()]*?)"?[\s\\]*\)[\s\\]*\{{'
_NO_GATE = re.compile(
    r'\bdont_use[\s\\]*:[\s\\]*"?true|\b(?:(?:ff|latch)(?:_bank)?|bus|bundle)\s*\(|\bthree_state\b'
)

# A function is its truth table, with a bit for each value of the inputs.
_A, _B, _TRUE = 0b1100, 0b1010, 0b1111
_NAND = _TRUE ^ _A & _B
_OPERATORS: dict[str, Callable[..., int]] = {
    "$_NOT_": lambda a: _TRUE ^ a,
    "$_AND_": lambda a, b: a & b,
    "$_OR_": lambda a, b: a | b,
    "$_XOR_": lambda a, b: a ^ b,
}
_NEEDED = {
    _NAND: "two-input NAND, which is the unit of area",
    _TRUE ^ _A: "inverter, which ABC needs to map logic",
    _A: "buffer, which ABC needs to map logic",
}


@dataclass(frozen=True)
class Library:
    """`source` is what messages call it, and `nand` its smallest two-input NAND that may be used."""

    name: str
    source: str
    nand: str
    text: str = field(repr=False)
    areas: Mapping[str, float] = field(repr=False)

    def area(self, cells: Mapping[str, int]) -> float:
        """Of so many cells of each type. One with no area would make the figure too small."""
        if free := sorted(cell for cell in cells if not 0 < self.areas[cell] < inf):
            raise InputError(
                f"{self.source} gives no area above zero for {', '.join(free[:5])}"
                f"{' and others' * (len(free) > 5)}: add the areas, or mark such cells dont_use"
            )
        return sum(self.areas[cell] * count for cell, count in cells.items())


def read_library(path: Path | str) -> Library:
    """From a file, which may be compressed by gzip."""
    if not str(path):
        raise InputError("--liberty is empty: name a file, or leave it out")
    try:
        content = Path(path).read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"cannot unpack {path}: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if b"\0" in content:
        raise InputError(f"{path} is not text in ASCII or UTF-8: give a Liberty .lib, not a compiled .db")
    return parse_library(content.decode("utf-8-sig", "replace"), str(path))


def parse_library(text: str, source: str) -> Library:
    text = _TOKEN.sub(_tidied, re.sub(r"\r\n?", "\n", text))
    libraries = list(re.finditer(_GROUP.format("library"), text))
    if not libraries:
        raise InputError(f"{source} is not a Liberty file: it has no group `library (NAME) {{`")
    if len(libraries) > 1:
        raise InputError(f"{source} has {len(libraries)} libraries: merge their cells into one")
    if before := text[: libraries[0].start()].strip():
        raise InputError(f"{source} has {before.splitlines()[0][:40]!r} before its library: remove that")
    if text.count("{") > text.count("}"):  # Yosys would take the cells that are there
        raise InputError(f"{source} has a `{{` that is never closed: is the file cut short?")
    # ABC takes a cell with a state table, such as a clock gate, for logic, and then fails on its function.
    text = re.sub(r"\bstatetable\s*\(", r"dont_use : true; \g<0>", text)
    cells = _read(text, source, "-lib")
    areas = {name: _area(name, cell, source) for name, cell in cells.items()}
    functions = _small_gates(text, cells, source)
    for function, what in _NEEDED.items():
        if function not in functions.values():
            raise InputError(f"{source} has no {what}. Cells marked dont_use do not count")
    nand = min((name for name in functions if functions[name] == _NAND), key=lambda name: (areas[name], name))
    library = Library(libraries[0][1].strip(), source, nand, text, areas)
    library.area({nand: 1})
    return library


def _tidied(match: re.Match[str]) -> str:
    """No comments, and only such continuations as Yosys takes. Each line keeps its number."""
    token = match[0]
    if token.startswith('"'):
        joined, count = _CONTINUATION.subn("", token)
        return joined + "\\\n" * count
    return "\\\n" if token.startswith("\\") else "\n" * token.count("\n") or " "


def _read(text: str, source: str, flags: str) -> dict[str, Any]:
    """Each cell, as a module of Yosys."""
    with tempfile.TemporaryDirectory(prefix="hwgen-liberty-") as folder:
        work = Path(folder)
        (work / FILE).write_text(text, "utf-8")
        done = yosys.run(
            work, f"read_liberty -overwrite -ignore_miss_dir {flags} {FILE}", "write_json a.json"
        )
        if done.status:
            cause = " ".join(done.tail(3).rpartition("ERROR:")[2].split())
            raise InputError(f"Yosys cannot read {source}: {cause}")
        return yosys.modules(work / "a.json")


def _area(name: str, cell: dict[str, Any], source: str) -> float:
    area = cell["attributes"].get("area", "0")
    try:
        return float(area)
    except ValueError:
        raise InputError(f"{source} gives {name} the area {area!r}, which is not a number") from None


def _small_gates(text: str, cells: dict[str, Any], source: str) -> dict[str, int]:
    """The function of each gate of one or two inputs that may be used.

    They are cut out and read alone, since Yosys gives up on a library for one cell that it cannot model.
    """
    _, *pieces = re.split(_GROUP.format("cell"), text)
    chosen = [
        f'cell ("{name}") {{{_body(rest)}'
        for name, rest in zip(pieces[::2], pieces[1::2], strict=True)
        if name in cells and _is_small(cells[name]) and not _NO_GATE.search(rest)
    ]
    gates = _read("\n".join(["library (gates) {", *chosen, "}"]), source, "-ignore_miss_func")
    return {name: _truth_table(gate) for name, gate in gates.items()}


def _body(text: str) -> str:
    """Up to the brace that closes the group in which `text` begins."""
    level = 1
    for brace in re.finditer(r"[{}]", text):
        level += 1 if brace[0] == "{" else -1
        if not level:
            return text[: brace.end()]
    return text


def _nets(cell: dict[str, Any], direction: str) -> Iterable[Any]:
    return (net for port in cell["ports"].values() if port["direction"] == direction for net in port["bits"])


def _is_small(cell: dict[str, Any]) -> bool:
    return len([*_nets(cell, "input")]) in (1, 2) and len([*_nets(cell, "output")]) == 1


def _truth_table(gate: dict[str, Any]) -> int:
    known = {"0": 0, "1": _TRUE} | dict(zip(_nets(gate, "input"), (_A, _B), strict=False))
    drivers = {cell["connections"]["Y"][0]: cell for cell in gate["cells"].values()}

    def value(net: Any) -> int:
        if net not in drivers:
            return known.get(net, 0)
        operands = (value(nets[0]) for pin, nets in drivers[net]["connections"].items() if pin != "Y")
        return _OPERATORS[drivers[net]["type"]](*operands)

    return value(*_nets(gate, "output"))
