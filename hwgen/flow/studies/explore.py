"""Synthesises a code's sensible decoders, to find the best of them in area and throughput."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from math import log2
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hwgen import rtl
from hwgen._advice import PastLimit
from hwgen._errors import HwgenError, InputError, LimitError
from hwgen._integers import ceil_div
from hwgen._progress import Throttle
from hwgen.codes import Code
from hwgen.flow import jobs
from hwgen.flow.generate import command, generate
from hwgen.flow.report.figures import RATES, TITLES
from hwgen.flow.report.plain import useful_stages
from hwgen.flow.studies.study import Study, check_count, columns, portable, rebuilt
from hwgen.flow.synthesis.asic import Asic
from hwgen.flow.synthesis.synth import Backend, backend_of, find_tools, synth_for
from hwgen.interface.bus import Bus
from hwgen.interface.options import OPTIONS, Options, is_plain
from hwgen.rtl.limits import WITHOUT_DECODER
from hwgen.rtl.shell.plain import PlainShell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger(__name__)

MOST, MAX_LUTS = 12, 10_000
_FOLDS = (2, 4, 16)  # the slower paces to try at the narrowest width


@dataclass(frozen=True)
class Choice:
    """A decoder as the cost model sees it. `options` leaves nothing to choose."""

    options: Options
    cycles_per_word: int
    latency: int
    estimate: int
    logic_depth: int = 0
    """Of a plain decoder's deepest segment."""

    @property
    def period(self) -> int:
        """What sets its pace: the clocks of a stream's word, or the depth that bounds a plain one's clock."""
        return self.logic_depth or self.cycles_per_word

    @property
    def family(self) -> tuple[str, str]:
        return self.options.arch, self.options.form


@dataclass(frozen=True)
class Exploration(Study):
    """Size and speed, with a row for each decoder that was tried."""

    _backend: Backend
    _is_plain: bool
    _stem = "explore"

    def _plot(self) -> Figure:
        from hwgen.flow.studies.plots import plot_exploration, plot_stages

        plot = plot_stages if self._is_plain else plot_exploration
        area, speed = _sizes(self._backend)[0], _speed(self._backend, self._is_plain)
        return plot(self.code, self._backend.device, self.rows, area, speed)

    def _describe(self) -> list[str]:
        titles = {"choice": "", "arch": "arch", "form": "form"}
        if self._is_plain:
            titles |= {"stages": "stages", "logic_depth": "depth"}
        else:
            titles |= {"width": "width", "cycles_per_word": "clocks", "latency": "latency"}
        is_asic = isinstance(self._backend, Asic)
        titles |= {"estimate": "LUT estimate" if is_asic else "estimate"}
        titles |= {key: TITLES[key] for key in _sizes(self._backend)}
        if self._backend.placer:
            titles |= {key: TITLES[key] for key in RATES}
        elif not self._is_plain:
            titles |= {"bits_per_clock": "bits a clock"}
        table = [["", *titles.values()]]
        for row in self.rows:
            table.append(["*" * row["best"], *("-" if row[key] is None else str(row[key]) for key in titles)])
        lines = [self.code.describe()[0], f"decoders on {self._backend.device}", *columns(table, 4)]
        ports = "no registers added" if is_asic else "a register on every port"
        lines += [f"measured with {ports}, en_i high and word_o open"] * self._is_plain
        if self.code.variable_length:
            lines.append(
                f"speeds are for the longest frames{' of the strongest mode' * bool(self.code.modes)}"
            )
        lines += [f"{row['choice']}: {row['status']}: {row['note']}" for row in self.rows if row["note"]]
        if best := [f"  {row['choice']}: {row['command']}" for row in self.rows if row["best"]]:
            rival = "as small and as fast in as few stages" if self._is_plain else "both as small and as fast"
            lines += [f"* the best, since no other is {rival}:", *best]
        return lines


def explore(
    code: Code,
    *,
    target: str = "ecp5",
    most: int = MOST,
    max_luts: int = MAX_LUTS,
    executor: Executor | None = None,
    liberty: Path | str | None = None,
    **fixed: Any,
) -> Exploration:
    """Measure at `most` so many decoders, of those that the cost model puts within `max_luts`.

    `fixed` holds hardware options that every one must have. A decoder that cannot be measured gets a
    row that says why. They are synthesised on `executor`, or else on a process for each processor.
    """
    backend = backend_of(target, liberty)
    rows = list(measure(code, select(code, target, most, max_luts, fixed), backend, executor))
    return conclude(code, rows, backend)


def select(code: Code, target: str, most: int, max_luts: int, fixed: dict[str, Any]) -> list[Choice]:
    """The decoders worth their synthesis, the slowest first."""
    check_count("most", most)
    check_count("max-luts", max_luts)
    if unknown := fixed.keys() - OPTIONS.keys():
        raise InputError(f"there is no hardware option {min(unknown)!r}")
    if fixed.get("only") == "encoder":
        raise InputError("explore compares decoders, and --only encoder leaves none: drop it")
    fixed = fixed | {"target": target}
    log.info("estimating the decoders of %s", code.name)
    found = (_plain_candidates if is_plain(Options(**fixed)) else candidates)(code, fixed, max_luts)
    if not (small := [choice for choice in found if choice.estimate <= max_luts]):
        least = min(choice.estimate for choice in found)
        raise LimitError(
            f"the smallest such decoder is about {least:,} LUTs, and --max-luts is {max_luts:,}: raise it"
        )
    return sorted(shortlist(small, most), key=lambda choice: (-choice.period, choice.estimate))


def candidates(code: Code, fixed: dict[str, Any], max_luts: int) -> list[Choice]:
    """Each architecture and form: back to back at widths that double, and folded at the narrowest."""
    base = Options(**fixed)
    symbols = code.n * code.interleave
    # With a variable length, --cycles bounds only the shortest frames.
    narrowest = ceil_div(symbols, base.cycles) if base.cycles and not code.variable_length else 1
    found: dict[tuple[Any, ...], Choice] = {}
    refusals, throttle = [], Throttle()
    widths = _widths(symbols, narrowest, Bus(base, code.frames).width_step)
    for step, width in enumerate([base.width] if "width" in fixed else widths):
        beats, estimates = ceil_div(symbols, width), []
        # No budget at all gives the pace that `generate` would choose.
        paces = [beats, None, *(beats * fold for fold in _FOLDS * (not step))]
        for cycles in [base.cycles] if base.cycles else paces:
            if throttle.due():
                log.info("estimating at --width %d", width)
            try:
                decoders = rtl.choices(code, replace(base, width=width, cycles=cycles))
            except InputError as refusal:
                refusals.append(refusal)
                continue
            for each in decoders:
                options = replace(each.options, first_lane=base.first_lane, only=base.only)
                choice = Choice(options, each.cycles_per_word, each.latency, each.estimate)
                found.setdefault((choice.family, width, choice.cycles_per_word, choice.estimate), choice)
                estimates.append(choice.estimate)
        if min(estimates, default=max_luts + 1) > max_luts:  # and a wider one is only larger
            break
    if not found:
        if isinstance(first := refusals[0], PastLimit):  # an encoder alone is no way out here
            ways = [way for way in first.ways if way != WITHOUT_DECODER]
            raise PastLimit(first.cause, *ways or ["choose another code"])
        raise first
    return list(found.values())


def _plain_candidates(code: Code, fixed: dict[str, Any], max_luts: int) -> list[Choice]:
    """Each architecture and form, with each count of stages that makes it shallower."""
    base = Options(**fixed)
    found: list[Choice] = []
    for each in rtl.choices(code, base):
        if found and each.estimate > max_luts:  # to stage it is to build it
            break
        assert isinstance(each.design, PlainShell)
        staged = {base.stages: each.design.segments} if "stages" in fixed else useful_stages(each.design)
        for stages, segments in staged.items():
            options = replace(each.options, stages=stages, first_lane=base.first_lane, only=base.only)
            depth = max(segment.depth for segment in segments)
            found.append(Choice(options, 1, stages, each.estimate, depth))
    return found


def _widths(n: int, narrowest: int, step: int) -> list[int]:
    powers = (1 << i for i in range(n.bit_length()))
    widths = {narrowest, *(width for width in powers if narrowest < width <= 0.75 * n), n}
    return sorted({step * ceil_div(width, step) for width in widths})


def shortlist(choices: list[Choice], most: int) -> list[Choice]:
    """The ends of the estimated front and the best of each family, then the front's gaps, then the rest."""

    def excess(choice: Choice) -> float:
        rivals = (each for each in choices if each.period <= choice.period)
        return choice.estimate / min(each.estimate for each in rivals)

    def beats(one: Choice, other: Choice) -> bool:
        return _beats(*((each.estimate, each.period, each.options.stages) for each in (one, other)))

    def merit(choice: Choice) -> tuple[bool, float]:
        """On the front, a pace far from those chosen. Off it, the least excess, less that distance."""
        gap = min(abs(log2(choice.period / each.period)) for each in chosen)
        return (True, gap) if excess(choice) == 1 and gap else (False, -excess(choice))

    rest = [c for c in choices if not any(each.family == c.family and beats(each, c) for each in choices)]
    by_efficiency = sorted(rest, key=lambda choice: choice.estimate * choice.period)
    leaders = [
        by_efficiency[0],
        min(rest, key=lambda choice: (choice.options.stages, choice.estimate, choice.period)),
        min(rest, key=lambda choice: (choice.period, choice.estimate)),
        *(min((c for c in rest if c.family == each.family), key=excess) for each in by_efficiency),
    ]
    chosen = list(dict.fromkeys(leaders))[:most]
    while len(chosen) < min(most, len(rest)):
        chosen.append(max((choice for choice in rest if choice not in chosen), key=merit))
    return chosen


def measure(
    code: Code, choices: list[Choice], backend: Backend, executor: Executor | None
) -> Iterator[dict[str, Any]]:
    """A row for each choice, as soon as it is known."""
    find_tools(backend)
    spec = portable(code)
    measured = _sizes(backend) + RATES * (not isinstance(backend, Asic))
    arguments = [(spec, choice.options, backend) for choice in choices]
    with jobs.submitted(_synthesise, arguments, executor, len(choices)) as futures:
        for number, (choice, future) in enumerate(zip(choices, futures, strict=True), 1):
            text = command(code, choice.options, code.name)
            log.info("measuring %d of %d: %s", number, len(choices), text)
            try:
                figures = future.result()
                status, note = "too large" if figures["fits"] is False else "ok", figures.get("note")
            except Exception as error:  # whatever it was, the other choices stand
                cause = str(error) if isinstance(error, HwgenError) else repr(error)
                figures, status, note = {}, "failed", " ".join(cause.split())
            arch, form = choice.family
            yield {
                "choice": number,
                "arch": arch,
                "form": None if form == "auto" else form,
                **_timing(code, choice),
                "estimate": choice.estimate,
                **{key: figures.get(key) for key in measured},
                "best": False,
                "status": status,
                "note": note,
                "command": text,
            }


def _timing(code: Code, choice: Choice) -> dict[str, Any]:
    if is_plain(choice.options):
        return {"stages": choice.latency, "logic_depth": choice.logic_depth}
    return {
        "width": choice.options.width,
        "cycles_per_word": choice.cycles_per_word,
        "latency": choice.latency,
        "bits_per_clock": float(
            f"{code.interleave * code.k * code.symbol_bits / choice.cycles_per_word:.4g}"
        ),
    }


def conclude(code: Code, rows: list[dict[str, Any]], backend: Backend) -> Exploration:
    """The rows, with the Pareto front of area, speed and a plain decoder's stages marked."""
    plain = "stages" in rows[0]
    area, speed = _sizes(backend)[0], _speed(backend, plain)
    sign = 1 if speed == "logic_depth" else -1
    costs = {
        row["choice"]: (row[area], sign * row[speed], row.get("stages", 0))
        for row in rows
        if row["status"] == "ok"
    }
    best = {key for key, own in costs.items() if not any(_beats(each, own) for each in costs.values())}
    return Exploration(code, [row | {"best": row["choice"] in best} for row in rows], backend, plain)


def _beats(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Whether the first of two lists of costs is less in one of them, and more in none."""
    return one != other and all(ours <= theirs for ours, theirs in zip(one, other, strict=True))


def _sizes(backend: Backend) -> tuple[str, ...]:
    """The columns of size. The first is the area to judge by."""
    return ("gates", "ff", "ram_bits") if isinstance(backend, Asic) else ("lut", "ff", "bram")


def _speed(backend: Backend, plain: bool) -> str:
    """The column to judge by. Where nothing is placed, it has to do without a clock rate."""
    if backend.placer:
        return "mhz" if plain else "mbit_s"
    return "logic_depth" if plain else "bits_per_clock"


def _synthesise(spec: str, options: Options, backend: Backend) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="hwgen-explore-") as folder:
        core = generate(rebuilt(spec), replace(options, only="decoder"), folder)
        figures: dict[str, Any] = synth_for(core, backend)["decoder"]
    return figures
