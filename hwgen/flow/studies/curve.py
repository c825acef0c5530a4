"""Error rates on a channel: the software model simulated, beside the theory."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hwgen import model
from hwgen._errors import InputError, LimitError
from hwgen._integers import ceil_div
from hwgen._progress import Throttle
from hwgen.codes import Code
from hwgen.codes.notation import format_range
from hwgen.flow import jobs
from hwgen.flow.studies.awgn import Awgn
from hwgen.flow.studies.channel import BURST, Channel
from hwgen.flow.studies.study import Study, check_count, portable, rebuilt
from hwgen.flow.studies.tally import Tally

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger(__name__)

MAX_WORDS = 10**12
_ERRORS = 1000  # the word errors that a point should expect
_FEWEST_ERRORS = 20  # at the quietest of the default points
_POINT_SYMBOLS, _TASK_SYMBOLS = 1 << 24, 1 << 17
_SLOW_WORDS, _SLOW_TASK = 200, 10  # the same for the quadratic method, which takes a word at a time
_FEW_TASKS = 32  # so few are done before more processes would have started


class _Setup(NamedTuple):
    """What another process needs to build the channel."""

    spec: str
    kind: str
    burst: float
    length: int | None
    mode: int | None
    soft: int | None
    chase: int | None
    scale: float | None
    ml: bool

    def channel(self) -> Channel | Awgn:
        code = rebuilt(self.spec)
        word = code.word(self.length, self.mode)
        if self.kind == "awgn":
            return Awgn(word, code.interleave, self.soft, self.chase, self.scale, self.ml)
        return Channel(word, self.kind, self.burst, code.interleave)


@dataclass(frozen=True)
class Curve(Study):
    """Error rates, with a row for each error probability of the channel, or for each Eb/N0."""

    _channel: Channel | Awgn
    _stem = "curve"

    def _plot(self) -> Figure:
        from hwgen.flow.studies.plots import plot_awgn, plot_curve

        link = self._channel
        return plot_awgn(link, self.rows) if isinstance(link, Awgn) else plot_curve(link, self.rows)

    def _describe(self) -> list[str]:
        return self._channel.describe(self.rows)


def curve(
    code: Code,
    p: Iterable[float] | None = None,
    *,
    words: int | None = None,
    channel: str | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    burst: float | None = None,
    length: int | None = None,
    mode: int | None = None,
    ebn0: Iterable[float] | None = None,
    soft: int | None = None,
    chase: int | None = None,
    scale: float | None = None,
    ml: bool = True,
) -> Curve:
    """Send random codewords through a channel that spoils each symbol, or each "bit", with chance `p`.

    On the "burst" channel, which a mean length `burst` also chooses, the spoiled symbols come in runs.
    On the "awgn" channel the points are `ebn0`, in dB. Hard decisions are compared there with `decode_soft`
    on the samples times `scale`, and with maximum likelihood if `ml` is true and the code is small enough.
    Where a code has several, each word has this `length` and `mode`: by default the longest and strongest.
    By default the chances span what can be measured, and each takes the `words` that suit it. A long
    job runs on `executor`, or else on a process for each processor. The rows do not depend on which.
    """
    check_count("seed", seed, 0)
    if words is not None:
        check_count("words", words)
        if words > MAX_WORDS:
            raise LimitError(f"--words {words} is past the limit of {MAX_WORDS:,}")
    if length is not None:
        _check_length(code, length, mode)
    gaussian = {"ebn0": ebn0, "soft": soft, "chase": chase, "scale": scale, "no-ml": None if ml else True}
    kind = _kind(channel, {"burst": {"burst": burst}, "awgn": gaussian})
    if kind == "awgn" and p is not None:
        chose = "" if channel else f", as --{next(x for x in gaussian if gaussian[x] is not None)} implies"
        raise InputError(f"the channel is awgn{chose}, and its points are Eb/N0 in dB: give --ebn0, not --p")
    burst = BURST if burst is None else burst
    setup = _Setup(portable(code), kind, burst, length, mode, soft, chase, scale, bool(ml))
    link = setup.channel()
    # Finds the formulas or the cover, once for all. A codeword leaves the method nothing else to do.
    model.decode(link.code, link.code.encode(np.zeros(link.code.k, int)))
    slow = model.choose_method(link.code) == "quadratic"
    most = words or (_SLOW_WORDS if slow else max(_POINT_SYMBOLS // link.code.n, 1))
    points = link.points(ebn0 if kind == "awgn" else p, min(_FEWEST_ERRORS / most, 0.05))

    def in_whole_frames(count: int) -> int:
        return link.depth * ceil_div(count, link.depth)

    batch = in_whole_frames(_SLOW_TASK if slow else max(_TASK_SYMBOLS // link.code.n, 1))
    # Sizes come from the theory, not from the errors seen: stopping on those would bias the rates.
    sizes = {
        each: in_whole_frames(
            words or min(most, ceil(_ERRORS / max(link.word_error_rate(each), 1 / MAX_WORDS)))
        )
        for each in points
    }
    tasks = sum(ceil_div(size, batch) for size in sizes.values())

    def batches() -> Iterator[tuple[float, int, int]]:
        for each, size in sizes.items():
            yield from ((each, start, min(batch, size - start)) for start in range(0, size, batch))

    log.info("simulating %s words of %s", f"{sum(sizes.values()):,}", code.name)
    totals: dict[float, Any] = dict.fromkeys(sizes, 0)
    arguments = ((setup, seed, *each) for each in batches())
    with jobs.submitted(_simulate, arguments, executor, tasks if tasks > _FEW_TASKS else 1) as futures:
        throttle = Throttle()
        for done, (future, (each, *_)) in enumerate(zip(futures, batches(), strict=True)):
            totals[each] += np.array(future.result(), object)
            if throttle.due():
                log.info("%d%% done", 100 * done // tasks)
    rows = [link.row(each, [Tally(*map(int, row)) for row in total]) for each, total in totals.items()]
    return Curve(code, rows, link)


def _kind(channel: str | None, options: dict[str, dict[str, Any]]) -> str:
    """The channel that is named, or else the one whose own `options` are given."""
    for kind, own in options.items():
        for name in (name for name, value in own.items() if value is not None):
            if (channel := channel or kind) != kind:
                raise InputError(
                    f"--{name} is for --channel {kind}, and the {channel} channel has none: drop one"
                )
    return channel or "symbol"


def _check_length(code: Code, length: int, mode: int | None) -> None:
    check_count("length", length)
    longest = code.word(mode=mode)
    lengths = range(code.n - (longest.k - 1) * code.variable_length, code.n + 1)
    if length not in lengths:
        has = format_range(lengths, "symbols") + (f" in mode {mode or code.modes[-1]}" if code.modes else "")
        way = "" if code.variable_length else ": use --shorten, or --variable-length"
        raise InputError(f"--length is {length}, but a word of {code.name} has {has}{way}")


@lru_cache(maxsize=4)
def _channel(setup: _Setup) -> Channel | Awgn:
    return setup.channel()


def _simulate(setup: _Setup, seed: int, point: float, start: int, count: int) -> list[Tally]:
    """One batch. Its noise depends on its own place alone, so not on who runs it or on the other points."""
    code, link = rebuilt(setup.spec), _channel(setup)
    random = np.random.default_rng([seed, int(np.float64(point).view(np.uint64)), start])
    messages = random.integers(code.field.order, size=(count // link.depth, link.depth * link.code.k))
    return link.tallies(code, code.encode(messages, setup.mode), setup.mode, point, random)
