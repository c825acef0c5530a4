"""Proves that a stream core keeps the rules of its streams, or that a plain core is right for every word."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hwgen import _tools
from hwgen._errors import InputError
from hwgen._integers import ceil_div
from hwgen.flow import templates
from hwgen.flow.checks import sby
from hwgen.flow.checks.plain_proof.prove import prove_plain
from hwgen.flow.folder import ledger
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.names import RESULTS
from hwgen.flow.folder.part import Part
from hwgen.flow.results import check_parts
from hwgen.flow.synthesis import netlist
from hwgen.interface.ports import OUTPUT, is_reset_asynchronous

log = logging.getLogger(__name__)

TIME_LIMIT = 60  # seconds
PROPERTIES = {
    "holds_still": ("the output holds still under back-pressure", sby.PDR),
    "none_invented": ("no word or beat is invented", sby.REACHABILITY),
    "none_lost": ("no word is lost", sby.REACHABILITY),
    "takes_input": ("a beat on offer is taken", sby.REACHABILITY),
}
"""The claim and the engine for each property of templates/properties.v.in."""


def prove(core: Core, seconds: int = TIME_LIMIT) -> dict[str, Any]:
    """Try every property on each part, for about `seconds` each, and store the result."""
    tools = {"yosys": _tools.find("abc").version}
    check = prove_plain if core.parts[0].is_plain else prove_part
    return check_parts(core, "formal", {"tools": tools}, lambda part: check(core, part, seconds))


def prove_part(
    core: Core, part: Part, seconds: int = TIME_LIMIT, names: Iterable[str] = PROPERTIES
) -> dict[str, Any]:
    """One stream part's share of `prove`. It stores only the trace of a property that fails."""
    span, properties, failures = part.latency + part.cycles_per_word, {}, []
    with tempfile.TemporaryDirectory(prefix="hwgen-formal-") as folder:
        work = Path(folder)
        core.copy_sources(part, work / "core")
        (work / "part.v").write_text(netlist.adapter("hwgen_part", {"": part}))
        (work / "properties.v").write_text(_properties(core, part))
        for name in names:
            claim, engine = PROPERTIES[name]
            log.info("proving of %s that %s", part.top, claim)
            try:
                verdict = sby.prove(work, _script(part, name), engine, seconds)
            except sby.Unreadable as error:
                failures.append(f"Yosys cannot read the Verilog\n{str(error).removeprefix('core/')}")
                break
            properties[name] = {"claim": claim, "status": verdict.status, "depth": verdict.depth}
            if verdict.status == "failed":
                failures.append(f"it is false that {claim}")
            if verdict.trace:
                path = f"{RESULTS}/formal-{part.role}-{name}.vcd"
                with suppress(InputError):  # storing the result will warn of it
                    ledger.write(core.folder, {path: verdict.trace})
                    properties[name]["trace"] = path
    outcome = {"top": part.top, "passed": not failures, "passage": span, "properties": properties}
    return outcome | ({"failure": "\n".join(failures)} if failures else {})


def _properties(core: Core, part: Part) -> str:
    taken, given = part.lengths(core.code.n, core.code.k)
    return templates.template("properties.v.in").render(
        ports=netlist.adapter_ports(part),
        output=OUTPUT,
        beats_in=ceil_div(taken, part.width),
        beats_out=ceil_div(given, part.width),
        by_tlast=int(part.options.framing == "tlast"),
        asynchronous=int(is_reset_asynchronous(part.options)),
        capacity=part.latency // part.cycles_per_word + 8,
        patience=2 * (part.latency + part.cycles_per_word),
    )


def _script(part: Part, name: str) -> list[str]:
    return [
        f"read_verilog ../../part.v {' '.join(f'../../core/{file}' for file in part.files)}",
        f"read_verilog -formal -sv -D{name} ../../properties.v",
        "prep -flatten -top hwgen_properties",
    ]
