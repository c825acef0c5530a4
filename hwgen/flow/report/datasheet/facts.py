"""What the datasheet needs from the generator. It is kept in core.json, so that a refresh is instant."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal, localcontext
from itertools import groupby
from math import exp
from typing import Any

from hwgen.codes import Code, error_rates
from hwgen.codes.spectrum import spectrum
from hwgen.flow.folder.core import Core
from hwgen.flow.report.datasheet.diagram import SINK, SOURCE
from hwgen.rtl.shell import Shell
from hwgen.rtl.verilog import NET

_BEYOND = 4  # the weights past the radius that get a chance of miscorrection


def facts(core: Core, components: Mapping[str, Shell]) -> dict[str, Any]:
    return {
        "code": core.code.describe(),
        "notes": list(core.code.notes),
        "formulas": _formulas(components["decoder"]),
        "miscorrection": _miscorrection(core.code),
        "blocks": {
            part.role: _blocks(components[part.role], part.top, core.sources[part.files[0]].decode())
            for part in core.parts
        },
    }


def _formulas(decoder: Shell) -> dict[str, int] | None:
    recipe = getattr(decoder._core, "_recipe", None)
    if not (recipe and recipe.formulas):
        return None
    return {
        "count": len(recipe.formulas),
        "terms": sum(formula.terms for formula in recipe.formulas),
        "products": recipe.program.count("product"),
        "inverses": recipe.program.count("inverse"),
    }


def _miscorrection(code: Code) -> dict[str, Any]:
    errors = range(code.t + 1, min(code.t + _BEYOND, code.n) + 1)
    weights = spectrum(code, errors[-1] + code.t)
    return {
        "exact": weights.exact,
        "errors": {str(w): _chance(error_rates.log_miscorrection(code, weights, w)) for w in errors},
        "noise": _chance(error_rates.log_noise_accepted(code)),
    }


def _chance(logarithm: float) -> str:
    """To three figures. It may be too small for a float."""
    if logarithm > -7 or logarithm == float("-inf"):
        return f"{exp(logarithm):.3g}"
    with localcontext(prec=20):
        return f"{Decimal(logarithm).exp():.2e}"


def _blocks(component: Shell, top: str, verilog: str) -> list[dict[str, Any]]:
    """The core's blocks in order, and which feed which. Numbered copies count as one."""
    feeds: dict[str, set[str]] = defaultdict(set)
    for name, sources in wiring(verilog, f"{top}_core").items():
        feeds[_kind(name)].update(map(_kind, sources))
    blocks: list[dict[str, Any]] = []
    for kind, copies in groupby(component._core.parts, lambda each: _kind(each[0])):
        parts = [part for _, part in copies]
        latency, luts = max(part.latency for part in parts), round(sum(part.luts for part in parts))
        if kind in feeds and (latency or luts):
            blocks.append({"name": kind, "count": len(parts), "latency": latency, "luts": luts})
            continue
        for sources in feeds.values():  # it is only wires, or Yosys found that nothing reads it
            sources |= feeds[kind] if kind in sources else set()
    blocks.append({"name": SINK})
    order = [SOURCE, *(block["name"] for block in blocks)]
    return [
        block | {"after": [each for each in order[:at] if each in feeds[block["name"]]]}
        for at, block in enumerate(blocks, 1)
    ]


def _kind(name: str) -> str:
    return name.rstrip("0123456789")


def wiring(verilog: str, module: str) -> dict[str, set[str]]:
    """For each instance in a module that Yosys wrote, those that reach it through the module's own logic.

    The module's inputs are SOURCE, and its outputs SINK.
    """
    bodies = dict(re.findall(r"(?ms)^module (\w+)\((.*?)^endmodule", verilog))

    def ports(kind: str, direction: str) -> set[str]:
        return set(re.findall(rf"(?m)^  {direction} (?:\[\d+:\d+\] )?(\w+);", bodies[kind]))

    body, control = bodies[module], {"clk", "rst", "running", "stalled"}
    drivers = dict.fromkeys(ports(module, "input") - control, SOURCE)
    reads = {SINK: ports(module, "output")}
    for kind, name, links in re.findall(r"(?ms)^  (\w+) u_(\w+?)(?:_\d+_)? \($(.*?)^  \);", body):
        outputs, reads[name] = ports(kind, "output"), set()
        for port, nets in re.findall(r"\.(\w+)\((.*)\)", links):
            if port in outputs:
                drivers |= dict.fromkeys(NET.findall(nets), name)
            else:
                reads[name].update(NET.findall(nets))
    logic = defaultdict(set)
    for target, value in re.findall(r"(\{[^{};]*\}|\w+) ?(?:\[[\d:]+\])? <?= ([^;]*);", body):
        for net in NET.findall(target):
            logic[net].update(NET.findall(value))

    def sources(nets: set[str]) -> set[str]:
        seen, fresh = set(nets), nets
        while fresh := {each for net in fresh - drivers.keys() for each in logic[net]} - seen:
            seen |= fresh
        return {drivers[net] for net in seen if net in drivers}

    return {name: sources(nets) for name, nets in reads.items()}
