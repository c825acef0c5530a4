"""Prepares a bench's job: a run sized to the core, with every answer worked out by the model."""

from __future__ import annotations

import json
from dataclasses import replace
from importlib.resources import files
from random import Random

from hwgen._errors import InputError, LimitError
from hwgen.codes import Code
from hwgen.flow.checks import budget, shapes
from hwgen.flow.checks.bench.lanes import Lanes
from hwgen.flow.checks.bench.plain import PlainJob
from hwgen.flow.checks.bench.words import Job
from hwgen.flow.checks.frames import FrameMaker
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.interface.bus import Bus
from hwgen.interface.ports import is_reset_asynchronous, is_reset_low

MAX_SYMBOLS = 20_000_000


def bench_files() -> dict[str, bytes]:
    """The bench, as the package `bench`."""
    sources = [entry for entry in files("hwgen.flow.checks.bench").iterdir() if entry.name.endswith(".py")]
    return {f"bench/{entry.name}": entry.read_text("utf-8").encode() for entry in sources}


def make_job(core: Core, part: Part, words: int | None = None, seed: int = 1, sim: str = "icarus") -> Job:
    """The job for one part. `words` counts its different frames, and by default suits the core on `sim`.

    A decoder gets a word of each kind of damage, however few are asked for.
    """
    code, random = core.code, Random(seed)
    check_count(code, words)
    counts = budget.counts(core, part, sim, words)
    sizes = shapes.sizes(part, counts.sizes, random)
    job = Job(
        top=part.top,
        ports={port.name: port.bits for port in part.ports},
        reset_port=part.reset.name,
        reset_level=int(not is_reset_low(part.options)),
        is_reset_asynchronous=is_reset_asynchronous(part.options),
        is_quiet_in_reset=part.is_quiet_in_reset,
        source=_lanes(part.source),
        sink=_lanes(part.bus),
        framing=part.options.framing,
        interleave=code.interleave,
        keeps_failed_words=part.keeps_failed_words,
        most_errors=part.most_errors,
        shapes=[shapes.shape(code, part, size) for size in sizes],
        latency=part.latency,
        clean_latency=part.clean_latency,
        cycles_per_word=part.cycles_per_word,
        least_cycles=part.least_cycles,
        lone=counts.lone,
        runs=counts.runs,
        stalled=counts.stalled,
        resets=counts.resets,
        phases=counts.phases,
        words=[],
        misframed=[],
        heavy=[],
    )
    maker = FrameMaker(code, part, job, sizes, random)
    prepared, timed = maker.possible(counts.words, max(counts.lone, 2))
    misframed = maker.misframed(counts.misframed, prepared)
    prepared += maker.of_every_syndrome() if counts.syndromes else []
    heavy = maker.heavy(counts.fills) if part.role == "decoder" else []
    return replace(job, words=prepared, misframed=misframed, heavy=heavy, lone=timed - 1 + counts.lone)


def _lanes(bus: Bus) -> Lanes:
    return Lanes(bus.symbol_bits, bus.lane_bits, bus.places, bus.in_bytes, bus.keep_bits > 0)


def check_count(code: Code, words: int | None) -> None:
    if words is not None and words < 1:
        raise InputError(f"--words must be at least 1, not {words}")
    if words is not None and words * (symbols := code.n * code.interleave) > MAX_SYMBOLS:
        raise LimitError(
            f"{words} words are too many for the bench: the limit is {MAX_SYMBOLS // symbols}. "
            "`hwgen verify --exhaustive --words N` runs any number in a native harness"
        )


def dump(job: Job | PlainJob) -> str:
    """The job as JSON, with a line to each word."""
    lines = []
    for key, value in vars(job).items():
        if key in ("shapes", "words", "misframed", "heavy"):
            rows = ",\n".join(f"    {json.dumps(vars(word))}" for word in value)
            lines.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            lines.append(f'  "{key}": {json.dumps(value, default=vars)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
