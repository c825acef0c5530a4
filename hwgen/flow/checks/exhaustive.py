"""Runs the Verilog on every correctable pattern and every coset, or on a large sample."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, Protocol

from hwgen import _tools
from hwgen._errors import InputError, LimitError
from hwgen.codes import Code
from hwgen.flow.checks import shapes
from hwgen.flow.checks.harness import Harness, Task, count_patterns, has_table
from hwgen.flow.checks.shapes import Size
from hwgen.flow.checks.verilate import Failure
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.results import check_parts
from hwgen.interface.bus import Bus
from hwgen.interface.options import ROLES, Options

log = logging.getLogger(__name__)

MAX_COSETS = 1 << 20
MAX_MESSAGES = 1 << 24
MAX_CLOCKS = 10**10
"""The reach of an exhaustive run: half an hour of one processor for a small core."""
MAX_WORDS = 10**15
_SAMPLED_MESSAGES = 10_000
_EVERY_LENGTH_CLOCKS = 10**8  # past this, or past so many sizes, only the shortest and the longest are run
_MOST_SIZES = 256

Workload = list[Task]


class Paced(Protocol):
    """A part of a core folder, or the component that it is yet to be made from."""

    @property
    def options(self) -> Options: ...
    @property
    def cycles_per_word(self) -> int: ...


def workloads(code: Code, parts: Mapping[str, Paced], words: int | None = None) -> dict[str, Workload]:
    """What each part is to be run on: `words` frames at random, or else everything. Raises LimitError."""
    if words is not None and not 1 <= words <= MAX_WORDS:
        raise InputError(f"--words must be from 1 to 10^15, not {words}")
    loads: dict[str, Workload] = {}
    clocks = 0
    for role in (role for role in ROLES if role in parts):  # the decoder first
        part, is_main = parts[role], not loads
        bus = Bus(part.options, code.frames)
        count = words if is_main and words else min(words or _SAMPLED_MESSAGES, _SAMPLED_MESSAGES)
        loads[role] = [Task("sample", count, _sampled(bus))]
        if words:
            continue
        tasks = _everything(
            part, bus, partial(_cosets, code, part) if role == "decoder" else partial(_messages, code)
        )
        own, found = _clocks(tasks, part, bus), _total(tasks, "patterns" if role == "decoder" else "messages")
        if is_main:
            trials = _trials(part) if role == "decoder" else 1
            noun = "correctable patterns" if role == "decoder" else "messages"
            _check_reach(
                f"{_amount(found // trials)} {noun}" + f" for each of {trials} trials" * (trials > 1), own
            )
        # Every message, as long as the encoder does not become the larger part of the run.
        if is_main or (found <= MAX_MESSAGES and own <= max(clocks, 10**7)):
            loads[role], clocks = tasks, own
    return loads


def _cosets(code: Code, part: Paced, size: Size) -> Workload:
    word, trials = size.word(code), _trials(part)
    tasks = [Task("patterns", trials * count_patterns(word, part.options.erasures), [size])]
    if (cosets := word.field.order**size.mode.parity) <= MAX_COSETS:
        others = max(cosets - count_patterns(word, False), 0)  # the patterns reach the rest
        tasks.append(Task("cosets", trials * others, [size]))
    return tasks


def _trials(part: Paced) -> int:
    """Soft words are too many. In their place, each trial of Chase's algorithm meets every hard word."""
    return 1 << (part.options.chase or 0)


def _messages(code: Code, size: Size) -> Workload:
    return [Task("messages", code.field.order ** (size.length - size.mode.parity), [size])]


def _everything(part: Paced, bus: Bus, tasks_of: Callable[[Size], Workload]) -> Workload:
    """In each mode: at every length if that is quick, or else at the shortest and the longest."""
    tasks = [task for size in shapes.corners(bus) for task in tasks_of(size)]
    if _clocks(tasks, part, bus) > _EVERY_LENGTH_CLOCKS or len(every := _every_size(bus)) > _MOST_SIZES:
        return tasks
    more = [task for size in every for task in tasks_of(size)]
    return more if _clocks(more, part, bus) <= _EVERY_LENGTH_CLOCKS else tasks


def _every_size(bus: Bus) -> list[Size]:
    return [Size(length, mode) for mode in bus.frames.modes for length in shapes.lengths(bus, mode)]


def _sampled(bus: Bus) -> list[Size]:
    every = _every_size(bus)
    return list(dict.fromkeys(shapes.corners(bus) + Random(1).sample(every, min(len(every), _MOST_SIZES))))


def _clocks(tasks: Workload, part: Paced, bus: Bus) -> int:
    return sum(task.frames(bus.frames.interleave) for task in tasks) * part.cycles_per_word


def _total(tasks: Workload, source: str) -> int:
    return sum(task.words for task in tasks if task.source == source)


def _check_reach(size: str, clocks: int) -> None:
    if clocks > MAX_CLOCKS:
        raise LimitError(
            f"an exhaustive run is out of reach: the code has {size}, the run would take {_amount(clocks)} "
            f"clocks, and the limit is {MAX_CLOCKS:,}. Add --words N to run a random sample of N words at "
            "the same speed"
        )


def exhaust(core: Core, words: int | None = None, seed: int = 1) -> dict[str, Any]:
    """Run the `workloads`, and store the result: as "exhaustive", or as "sample" if `words` is given."""
    loads = workloads(core.code, {part.role: part for part in core.parts}, words)
    name, heading = result_name(words), {"simulator_version": _tools.find("verilator").version, "seed": seed}
    with tempfile.TemporaryDirectory(prefix="hwgen-harness-") as work:
        try:
            harness = Harness(core, Path(work))
        except Failure as failure:
            return check_parts(core, name, heading, partial(_failed, failure=failure))
        return check_parts(
            core, name, heading, lambda part: run_part(harness, core, part, loads[part.role], seed)
        )


def result_name(words: int | None) -> str:
    return "exhaustive" if words is None else "sample"


def run_part(harness: Harness, core: Core, part: Part, tasks: Workload, seed: int = 1) -> dict[str, Any]:
    """One part's share of `exhaust`. It stores nothing."""
    words = sum(task.words for task in tasks)
    log.info("running %s on %s words", part.top, f"{words:,}")
    try:
        clocks = sum(harness.run(part, task, seed) for task in tasks)
    except Failure as failure:
        return _failed(part, failure)
    outcome = {"top": part.top, "passed": True, "exhaustive": tasks[0].source != "sample"}
    if patterns := _total(tasks, "patterns") // _trials(part):
        whole = [task.sizes[0].mode for task in tasks if task.source == "cosets"]
        cosets = sum(core.code.field.order**mode.parity for mode in whole) or None
        outcome |= {"patterns": patterns, "erasures": part.options.erasures, "cosets": cosets}
        if cosets and (others := [mode.value for mode in part.frames.modes if mode not in whole]):
            outcome["modes_without_cosets"] = others
    if part.options.soft:
        has_answers = all(has_table(core.code.word(mode=mode.value)) for mode in part.frames.modes)
        outcome |= {"trials": _trials(part), "has_answers": has_answers}
    if part.frames.interleave > 1:
        outcome["interleave"] = part.frames.interleave
    if part.frames.variable_length:
        sizes = {size for task in tasks for size in task.sizes}
        outcome |= {"sizes": len(sizes), "every_length": sizes == set(_every_size(part.bus))}
        outcome["modes"] = [mode.value for mode in part.frames.modes if mode.value]
    return outcome | {"words": words, "clocks": clocks}


def _failed(part: Part, failure: Failure) -> dict[str, Any]:
    return {"top": part.top, "passed": False, "failure": str(failure)}


def _amount(number: int) -> str:
    return f"{number:,}" if number < 10**45 else f"about {Decimal(number):.2e}"
