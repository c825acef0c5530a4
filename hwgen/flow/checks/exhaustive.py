"""Runs the Verilog on every correctable pattern and every coset, or on a large sample."""

from __future__ import annotations

import logging
import tempfile
from decimal import Decimal
from math import comb
from pathlib import Path
from typing import Any

from hwgen import _tools
from hwgen._errors import InputError, LimitError
from hwgen.codes import Code
from hwgen.flow.checks.harness import Failure, Harness
from hwgen.flow.folder.core import Core, Part

log = logging.getLogger(__name__)

MAX_COSETS = 1 << 20
MAX_MESSAGES = 1 << 24
MAX_CLOCKS = 10**10
"""The reach of an exhaustive run: half an hour of one processor for a small core."""
MAX_WORDS = 10**15
_SAMPLED_MESSAGES = 10_000

Plan = dict[str, int]
"""How many words each of the harness's sources gives."""


def count_patterns(code: Code, erasures: bool) -> int:
    """The ways to place errors, of every value, and erasures within the radius."""
    return sum(
        comb(code.n, erased) * comb(code.n - erased, errors) * (code.field.order - 1) ** errors
        for erased in range(code.d if erasures else 1)
        for errors in range((code.d - 1 - erased) // 2 + 1)
    )


def plan(core: Core, words: int | None = None) -> dict[str, Plan]:
    """What each part is to be run on: `words` at random, or else everything. Raises LimitError."""
    code, decoder = core.code, core.part("decoder")
    if words is not None:
        if not 1 <= words <= MAX_WORDS:
            raise InputError(f"--words must be from 1 to 10^15, not {words}")
        return {"decoder": {"sample": words}, "encoder": {"sample": min(words, _SAMPLED_MESSAGES)}}
    sources = {"patterns": count_patterns(code, decoder.erasures)}
    if (cosets := code.field.order ** (code.n - code.k)) <= MAX_COSETS:
        sources["cosets"] = max(cosets - count_patterns(code, False), 0)  # the patterns reach the others
    if (clocks := sum(sources.values()) * decoder.cycles_per_word) > MAX_CLOCKS:
        raise LimitError(
            f"an exhaustive run is out of reach: {decoder.top} has {_amount(sources['patterns'])} "
            f"correctable patterns, the run would take {_amount(clocks)} clocks, and the limit is "
            f"{MAX_CLOCKS:,}. Add --words N to run a random sample of N words at the same speed"
        )
    messages = code.field.order**code.k
    # Every message, as long as the encoder does not become the larger part of the run.
    in_reach = messages <= MAX_MESSAGES and messages * core.part("encoder").cycles_per_word <= max(
        clocks, 10**7
    )
    return {
        "decoder": sources,
        "encoder": {"messages": messages} if in_reach else {"sample": _SAMPLED_MESSAGES},
    }


def exhaust(core: Core, words: int | None = None, seed: int = 1) -> dict[str, Any]:
    """Carry out `plan`, and store the result: as "exhaustive", or as "sample" if `words` is given."""
    plans = plan(core, words)
    with tempfile.TemporaryDirectory(prefix="hwgen-harness-") as work:
        try:
            harness = Harness(core, Path(work))
        except Failure as failure:
            parts = {part.role: _failed(part, failure) for part in core.parts}
        else:
            parts = {part.role: run_part(harness, core, part, plans[part.role], seed) for part in core.parts}
    result = {
        "passed": all(part["passed"] for part in parts.values()),
        "simulator_version": _tools.find("verilator").version,
        "seed": seed,
        **parts,
    }
    core.store(result_name(words), result)
    return result


def result_name(words: int | None) -> str:
    return "exhaustive" if words is None else "sample"


def run_part(harness: Harness, core: Core, part: Part, sources: Plan, seed: int = 1) -> dict[str, Any]:
    """One part's share of `exhaust`. It stores nothing."""
    words = sum(sources.values())
    log.info("running %s on %s words", part.top, f"{words:,}")
    try:
        clocks = sum(harness.run(part, source, count, seed) for source, count in sources.items())
    except Failure as failure:
        return _failed(part, failure)
    outcome = {"top": part.top, "passed": True, "exhaustive": "sample" not in sources}
    if "patterns" in sources:
        cosets = core.code.field.order ** (core.code.n - core.code.k) if "cosets" in sources else None
        outcome |= {"patterns": sources["patterns"], "erasures": part.erasures, "cosets": cosets}
    return outcome | {"words": words, "clocks": clocks}


def _failed(part: Part, failure: Failure) -> dict[str, Any]:
    return {"top": part.top, "passed": False, "failure": str(failure)}


def _amount(number: int) -> str:
    return f"{number:,}" if number < 10**45 else f"about {Decimal(number):.2e}"
