"""Verilator's lint, with every warning on. The Verilog itself waives those that concern only style."""

from __future__ import annotations

import tempfile
from pathlib import Path

from hwgen import _tools
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part

_FLAGS = ("--lint-only", "-Wall", "--default-language", "1364-2005")


def lint(core: Core, part: Part) -> list[str]:
    """Verilator's complaints about the part as Verilog-2005, a line each; none if it is clean."""
    verilator = _tools.find("verilator")
    with tempfile.TemporaryDirectory(prefix="hwgen-lint-") as name:
        core.copy_sources(part, Path(name))
        done = verilator.run(*_FLAGS, "--top-module", part.top, *part.files, cwd=Path(name))
    if not done.status:
        return []
    return [line for line in done.output.splitlines() if line.startswith("%")] or [done.tail() or "no reply"]
