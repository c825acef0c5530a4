"""How long each scenario of the bench is, and which simulator gets through them in about a minute.

Time is reckoned from a part's clocks and the size of its Verilog, never measured, so that a run repeats.
"""

from __future__ import annotations

from typing import NamedTuple

from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part


class _Speed(NamedTuple):
    """In seconds."""

    clock: float
    clock_a_byte: float
    build: float
    build_a_byte: float
    allowed: dict[str, float]
    """For the clocks of each part, unless the shortest useful run takes more."""


_SPEEDS = {
    "icarus": _Speed(100e-6, 4e-9, 0, 0, {"decoder": 10, "encoder": 2}),
    "verilator": _Speed(8e-6, 2e-11, 5, 4e-5, {"decoder": 15, "encoder": 3}),
}
_FULL_ACTIVITY = 4  # all of a plain core switches in every clock, and much of it several times
_PERMUTING_LENGTH = 40  # from here on so does a trapping decoder, which is mostly dense XORs and counts
_MOST_SIZES = 40  # the model prepares a decoder for each
_MOST_SYNDROMES = 4096  # each is a word for the model to decode, and a line of the job
_PATIENCE = 60  # seconds
_WORTH_A_FETCH = 300  # Verilator is a large download


class Counts(NamedTuple):
    """The words of each scenario, and the resets."""

    lone: int
    words: int
    stalled: int
    misframed: int
    resets: int
    sizes: int = 0
    """With a variable length: the lengths to try besides the longest and the shortest of each mode."""
    runs: int = 0
    """And how many of them all get a run of their own."""
    phases: int = 0
    """The successive clocks that each get a reset: those of whole words, or none."""
    fills: int = 0
    """The kinds of heavy damage that a decoder is filled with."""
    syndromes: int = 0
    """The words that are added to give a decoder every syndrome, or none."""


def counts(core: Core, part: Part, sim: str, words: int | None = None) -> Counts:
    """What the simulator can afford, or what goes with that many `words`."""
    clocks = _SPEEDS[sim].allowed[part.role] / _seconds_a_clock(core, part, sim)
    word, span = part.cycles_per_word, part.latency + part.cycles_per_word

    def share(fraction: float, cost: int, least: int, most: int) -> int:
        return max(least, min(int(fraction * clocks / cost), most, words or most))

    if part.is_plain:  # a word is one clock, so there is room for an error at each position
        most = 1000 + core.code.n if part.role == "decoder" else 200
        stalled = share(0.1, 2, 8, 100) if part.latency else 0
        return Counts(0, words or share(1, 1, 16, most), stalled, 0, 0)
    frames = words or share(0.4, word, 4, 500 if part.role == "decoder" else 100)
    sizes = max(2, min(frames // (8 if part.role == "decoder" else 2), _MOST_SIZES))
    is_variable = part.frames.variable_length
    resets, phases = share(0.25, 3 * span, 4, 100), share(0.3, 2 * span, 0, span + word - 1) // word * word
    syndromes = 0 if words else _syndromes(core, part, share(0.4, word, 0, _MOST_SYNDROMES))
    # Those in order take the place of up to half of those at random.
    return Counts(
        lone=share(0.05, span, 1, 8),
        words=frames - min(syndromes, frames // 2),
        stalled=share(0.2, 2 * word, 4, 200),
        misframed=share(0.1, 3 * word, 2, 24),
        resets=max(resets - phases, resets // 2, min(resets, 8)),
        sizes=sizes * is_variable,
        runs=share(0.1, 3 * span, 4, 10) * is_variable,
        phases=phases,
        fills=share(0.15, 3 * span, 1, 3),
        syndromes=syndromes,
    )


def seconds(core: Core, sim: str, words: int | None = None) -> float:
    """A rough time for the bench on all of the core's parts."""
    speed = _SPEEDS[sim]
    return sum(
        speed.build
        + speed.build_a_byte * _size(core, part)
        + _clocks(core, part, counts(core, part, sim, words)) * _seconds_a_clock(core, part, sim)
        for part in core.parts
    )


def choose_simulator(core: Core, words: int | None, has_verilator: bool) -> str:
    """Icarus, which alone has x, unless it would be slow. `has_verilator` is whether that needs no fetch."""
    limit = max(_PATIENCE if has_verilator else _WORTH_A_FETCH, seconds(core, "verilator", words))
    return "verilator" if seconds(core, "icarus", words) > limit else "icarus"


def _syndromes(core: Core, part: Part, most: int) -> int:
    """How many a decoder of single, hard words has, unless that is more than the `most`."""
    if part.role != "decoder" or part.options.soft or not part.frames.is_one_word:
        return 0
    count: int = core.code.field.order ** (core.code.n - core.code.k)
    return count if count <= most else 0


def _clocks(core: Core, part: Part, run: Counts) -> int:
    kinds = core.code.t + 7 + 10 * part.options.erasures if part.role == "decoder" else 0  # of damage
    kinds += len(part.rare_errors)
    kinds += 12 + 2**part.options.chase if part.options.chase else 0
    if part.frames.variable_length:  # some frames of each size, impossible ones, and the runs
        kinds += 3 * (2 * len(part.frames.modes) + run.sizes)
        run = run._replace(misframed=max(2 * run.misframed, 8), lone=run.lone + run.runs + 4)
    words = max(run.words, kinds) + run.syndromes + 2 * (run.stalled + run.misframed) + 4
    passages = 2 * (run.lone + run.resets + run.phases) + 3 * run.fills + 3
    return words * part.cycles_per_word + passages * (part.latency + part.cycles_per_word)


def _seconds_a_clock(core: Core, part: Part, sim: str) -> float:
    is_permuting = part.options.arch == "trap" and core.code.n >= _PERMUTING_LENGTH
    activity = _FULL_ACTIVITY if part.is_plain or is_permuting else 1
    return _SPEEDS[sim].clock + _SPEEDS[sim].clock_a_byte * _size(core, part) * activity


def _size(core: Core, part: Part) -> int:
    return sum(len(core.sources[name]) for name in part.files)
