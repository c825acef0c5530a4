"""`curve` and `explore`: the commands that make a table and a plot."""

from __future__ import annotations

import argparse
import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hwgen._errors import InputError, ToolError
from hwgen.cli.arguments import (
    SOFT,
    add_code_arguments,
    add_hardware_arguments,
    add_liberty,
    at_least,
    code_from,
    given_options,
)
from hwgen.interface.options import OPTIONS

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from hwgen.codes import Code
    from hwgen.flow.studies.study import Study


def register(subparsers: Any) -> None:
    def add(name: str, handler: Any, summary: str) -> Any:
        parser = subparsers.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        parser.set_defaults(handler=handler)
        parser.add_argument("--out", metavar="DIR", help=f"where the files go (default build/NAME-{name})")
        parser.add_argument("--jobs", type=at_least(1), metavar="N", help="the most processes at a time")
        parser.add_argument("--json", action="store_true", help="print the table's rows as JSON")
        add_code_arguments(parser)
        return parser

    explore = add("explore", _explore, "synthesise the sensible decoders, and plot throughput against area")
    add_hardware_arguments(explore, "hardware options (one that is given stays fixed)")
    explore.add_argument("--most", type=at_least(1), metavar="N", help="how many decoders (default 12)")
    explore.add_argument(
        "--max-luts", type=at_least(1), metavar="N", help="skip those estimated larger (default 10000)"
    )
    add_liberty(explore)
    curve = add("curve", _curve, "simulate and plot error rates on a noisy channel, beside the theory")
    curve.add_argument(
        "--p",
        type=_numbers("1e-3,0.01"),
        metavar="LIST",
        help="the channel's error rates (default: nine that suit the code)",
    )
    curve.add_argument(
        "--channel",
        choices=("symbol", "bit", "burst", "awgn"),
        help="what it spoils, or awgn for BPSK with Gaussian noise (default symbol)",
    )
    curve.add_argument(
        "--burst", type=float, metavar="B", help="choose bursts, of B symbols on average (default 8)"
    )
    curve.add_argument(
        "--length", type=at_least(1), metavar="N", help="a word's, if that is variable (default: the longest)"
    )
    curve.add_argument(
        "--mode", type=at_least(1), metavar="M", help="one of --modes (default: the strongest)"
    )
    curve.add_argument("--words", type=at_least(1), metavar="N", help="at each rate (default: to suit it)")
    curve.add_argument("--seed", type=at_least(0), default=1, metavar="S", help="which noise (default 1)")
    awgn = add_hardware_arguments(curve, "options that choose --channel awgn", SOFT)
    awgn.add_argument(
        "--ebn0",
        type=_numbers("3,4.5"),
        metavar="LIST",
        help="Eb/N0 in dB, as in 3,4.5 or --ebn0=-1,0 (default: about nine that suit the code)",
    )
    awgn.add_argument(
        "--scale",
        type=float,
        metavar="A",
        help="a sample y of +1 or -1 plus noise becomes floor(A * y) (default: 6 for --soft 4)",
    )
    awgn.add_argument("--no-ml", dest="ml", action="store_false", help="leave maximum likelihood out")


def _numbers(example: str) -> Callable[[str], list[float]]:
    def parse(text: str) -> list[float]:
        try:
            return [float(each) for each in text.replace(",", " ").split()]
        except ValueError:
            raise argparse.ArgumentTypeError(f"give numbers such as {example}, not {text!r}") from None

    return parse


def _curve(args: argparse.Namespace) -> int:
    from hwgen.flow.studies.curve import Curve, curve

    code = code_from(args)
    folder = _folder(args, code, Curve)
    keys = ("words", "channel", "burst", "length", "mode", "seed", "ebn0", "scale", "ml", *SOFT)
    settings = {key: getattr(args, key) for key in keys}
    # A code file's soft decisions give way to the options of another channel.
    if args.channel == "awgn" or (args.channel, args.p, args.burst) == (None, None, None):
        settings |= given_options(args, SOFT)
    with _executor(args.jobs) as executor:
        found = curve(code, args.p, **settings, executor=executor)
    _show(args, found, folder)
    return 0


def _explore(args: argparse.Namespace) -> int:
    from hwgen.flow.studies import explore
    from hwgen.flow.synthesis.synth import backend_of

    code, fixed = code_from(args), given_options(args)
    folder = _folder(args, code, explore.Exploration)
    target = fixed.pop("target", OPTIONS["target"].default)
    backend = backend_of(target, args.liberty)
    choices = explore.select(
        code, target, args.most or explore.MOST, args.max_luts or explore.MAX_LUTS, fixed
    )
    rows: list[dict[str, Any]] = []
    try:
        with _executor(args.jobs) as executor, _without_steps():
            for row in explore.measure(code, choices, backend, executor):
                rows.append(row)
    finally:
        if rows:  # an interrupted run keeps what it has measured
            _show(args, explore.conclude(code, rows, backend), folder)
    if all(row["status"] == "failed" for row in rows):
        raise ToolError(f"no decoder could be measured: {rows[0]['note']}")
    return 0


def _folder(args: argparse.Namespace, code: Code, kind: type[Study]) -> Path:
    from hwgen.flow.folder import ledger

    if args.out == "":
        raise InputError("--out is empty: name a folder, or leave it out")
    folder = Path(args.out or f"build/{code.name}-{args.command}")
    ledger.check_room(folder, kind._files())
    return folder


@contextmanager
def _executor(workers: int | None) -> Iterator[Executor | None]:
    from hwgen.flow import jobs

    if workers is None:
        yield None
        return
    with jobs.local(workers) as executor:
        yield executor


@contextmanager
def _without_steps() -> Iterator[None]:
    """The steps of several decoders at once would only confuse."""
    loggers = [logging.getLogger(f"hwgen.flow.{name}") for name in ("generate", "synthesis")]
    for logger in loggers:
        logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        for logger in loggers:
            logger.setLevel(logging.NOTSET)


def _show(args: argparse.Namespace, study: Study, folder: Path) -> None:
    """The files come first, in case nobody reads the output; and the output comes even if they fail."""
    lines = study._describe()
    try:
        lines.append(f"wrote {folder}: {', '.join(path.name for path in study.save(folder))}")
    finally:
        print(json.dumps(study.rows) if args.json else "\n".join(lines))
