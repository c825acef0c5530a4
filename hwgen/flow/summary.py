"""A core and its results, as lines for a person to read."""

from __future__ import annotations

import re
from typing import Any

from hwgen.flow.core import MANIFEST, ROLES, Core


def describe_core(core: Core) -> list[str]:
    first, *rest = core.code.describe()
    lines = [first, *(f"  {line}" for line in rest)]
    part = core.part("decoder")
    lanes = f"{part.width} symbols a beat, the first in the {part.first_lane} lane"
    return [
        *lines,
        *core.manifest["design"],
        *([f"ports: {lanes}"] if part.width > 1 else []),
        f"wrote {core.folder}: {', '.join(core.sources)}, {MANIFEST} and a bench",
    ]


def describe_verification(result: dict[str, Any]) -> list[str]:
    verdict = "verified" if result["passed"] else "FAILED"
    lines = [f"{verdict} against the model, on {result['simulator']} {result['simulator_version']}"]
    for part in (result[role] for role in ROLES):
        if not part["passed"]:
            cause, *details = part["failure"].splitlines()
            lines += [f"  {part['top']}: FAIL: {cause}", *(f"    {line}" for line in details)]
            continue
        weights = sorted(
            int(match[1]) for kind in part["kinds"] if (match := re.fullmatch(r"(\d+) errors?", kind))
        )
        tried = [f"{_span(weights)} errors"] if weights else []
        tried += ["erasures"] if any("erasure" in kind for kind in part["kinds"]) else []
        tried += ["stalls", "wrong tlast", f"{part['resets']} resets"]
        lint = "; lint clean" if part.get("lint_clean") else ""
        lines.append(f"  {part['top']}: {part['words']} words right, with {', '.join(tried)}{lint}")
    return lines


def describe_synthesis(result: dict[str, Any]) -> list[str]:
    parts = {role: result[role] for role in ROLES if role in result}
    tools = " and ".join(f"{tool} {version}" for tool, version in result["tools"].items())
    columns = {"lut": "LUT", "ff": "FF", "bram": "BRAM"}
    if placed := any(part["fits"] is not None for part in parts.values()):
        columns |= {"mhz": "MHz", "mbit_s": "Mbit/s", "mbit_s_per_lut": "per LUT"}
    lines = [
        f"{result['device']}, by {tools}",
        " " * 9 + "".join(f"{title:>9}" for title in columns.values()),
    ]
    for role, part in parts.items():
        lines.append(
            f"  {role}" + "".join(f"{'-' if part[key] is None else part[key]:>9}" for key in columns)
        )
    for role, part in parts.items():
        if "note" in part:
            lines.append(f"  the {role} is {part['note']}")
        if path := part.get("critical_path"):
            lines.append(f"  the {role}'s critical path: {path['from']} -> {path['to']}")
    return lines if placed else [*lines, "  no clock rate: this family is synthesised but not placed"]


def _span(numbers: list[int]) -> str:
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"{numbers[0]} to {numbers[-1]}"
    return " or ".join(map(str, numbers))
