"""What the datasheet needs from the generator. It is kept in core.json, so that a refresh is instant."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from itertools import groupby
from string import digits
from typing import Any

from hwgen.codes import Code
from hwgen.codes.catalogue import describe_sizes
from hwgen.codes.error_rates import is_perfect
from hwgen.flow.folder.core import Core
from hwgen.flow.report.datasheet.diagram import SINK, SOURCE
from hwgen.flow.report.plain import describe_word
from hwgen.flow.report.safety import describe_stuck_words, miscorrection
from hwgen.rtl.algebraic.datapath import AlgebraicDecoder
from hwgen.rtl.base.error_list import ErrorList
from hwgen.rtl.base.stream import Datapath
from hwgen.rtl.base.timing import INPUT
from hwgen.rtl.direct.serial import SerialDecoder
from hwgen.rtl.shell.axis import StreamShell
from hwgen.rtl.shell.component import CoreComponent
from hwgen.rtl.shell.plain import PlainShell
from hwgen.rtl.trials.datapath import TrialDecoder


def facts(core: Core, components: Mapping[str, CoreComponent]) -> dict[str, Any]:
    designs = {role: component.design for role, component in components.items()}
    plain = {role: each for role, each in designs.items() if isinstance(each, PlainShell)}
    streams = {role: each for role, each in designs.items() if isinstance(each, StreamShell)}
    is_soft = any(part.options.soft for part in core.parts)  # the chances are of a bounded distance
    return {
        "sha256": core.hashes,
        "code": core.code.describe(),
        "distance": core.code.own_distance,
        "notes": list(core.code.notes),
        "miscorrection": None if is_soft else miscorrection(core.code.word()),
        **(_plain_facts(core, plain) if plain else _stream_facts(core.code, streams, is_soft)),
    }


def _plain_facts(core: Core, designs: Mapping[str, PlainShell]) -> dict[str, Any]:
    return {
        "layout": describe_word(core.code, core.parts[0].options),
        "segments": {role: list(map(asdict, design.segments)) for role, design in designs.items()},
        "is_perfect": is_perfect(core.code),
        "stuck_words": describe_stuck_words(core.code) if "decoder" in designs else None,
    }


def _stream_facts(code: Code, shells: Mapping[str, StreamShell], is_soft: bool) -> dict[str, Any]:
    weaker = () if is_soft else code.modes[:-1]
    return {
        "sizes": describe_sizes(code),
        "is_rearranged": bool(code.origin),
        "weaker_modes": {str(mode): miscorrection(code.word(mode=mode)) for mode in weaker},
        "formulas": _formulas(shells["decoder"].datapath) if "decoder" in shells else None,
        "blocks": {role: _blocks(shell) for role, shell in shells.items()},
    }


def _finder(datapath: Datapath) -> Datapath:
    return datapath.finder if isinstance(datapath, ErrorList) else datapath


def _formulas(datapath: Datapath) -> dict[str, int] | None:
    datapath = _finder(datapath)
    finder = datapath.finder if isinstance(datapath, TrialDecoder) else datapath
    if not (isinstance(finder, AlgebraicDecoder) and (computation := finder.recipe.computation).formulas):
        return None
    return {
        "count": len(computation.formulas),
        "terms": sum(formula.terms for formula in computation.formulas.values()),
        "products": computation.function.program.count("product"),
        "inverses": computation.function.program.count("inverse"),
    }


def _blocks(shell: StreamShell) -> list[dict[str, Any]]:
    """The datapath's blocks in order, and which feed which. A row of them, one for each mode, is one."""
    datapath = shell.datapath
    pipeline, lists_errors = datapath.pipeline, isinstance(datapath, ErrorList)
    shown = {INPUT: SOURCE} | {name: name.rstrip(digits) for name in pipeline.designs}
    finder = _finder(datapath)
    copies = {"trial": finder.copies} if isinstance(finder, TrialDecoder) else {}  # side by side
    blocks: list[dict[str, Any]] = []
    for title, group in groupby(pipeline.designs, shown.get):
        names = list(group)
        after = [each for source, each in shown.items() if source in pipeline.sources(names[0])]
        if lists_errors and title == "correction" and len(after) > 1:  # it is timed by the word, but has none
            after = [each for each in after if each != SOURCE]
        latency = sum(pipeline.designs[name].latency for name in names)
        count = len(names) * (abreast := copies.get(shown[names[0]], 1))
        luts = round(abreast * sum(pipeline.designs[name].cost.luts for name in names))
        blocks.append({"name": title, "count": count, "latency": latency, "luts": luts, "after": after})
    if isinstance(finder, SerialDecoder):  # its search waits for the terms, but reads these
        blocks.sort(key=lambda block: block["name"] in ("search", "message"))
        names = [block["name"] for block in blocks]
        blocks[names.index("search")]["after"] = [each for each in names if each in ("syndrome", "buffer")]
    last = [blocks[-1]["name"]]
    if isinstance(datapath, ErrorList):
        latency = datapath.latency - datapath.finder.latency
        luts = round(datapath.cost.luts - datapath.finder.cost.luts)
        blocks.append({"name": "list", "count": 1, "latency": latency, "luts": luts, "after": last})
        last = ["list"]
    holds = "FIFO" if shell.fifo else "no storage" if shell.runs_free else "skid buffer"
    return [*blocks, {"name": SINK, "after": last, "holds": holds}]
