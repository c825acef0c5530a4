"""`encode` and `decode`: the software model on a file or standard input."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING, Any

from hwgen._errors import InputError
from hwgen.cli.arguments import add_code_arguments, code_from
from hwgen.interface.options import FORMS

if TYPE_CHECKING:
    from hwgen.algebra.field import Array
    from hwgen.codes import Code
    from hwgen.codes.words import Flags


def register(subparsers: Any) -> None:
    _add_command(subparsers, "encode", "encode messages in software", "messages").set_defaults(
        handler=_encode
    )
    decode = _add_command(subparsers, "decode", "decode words in software", "words (? is an erasure)")
    decode.add_argument(
        "--method", default="auto", help="the algorithm, such as ifbma, trap or quadratic (default auto)"
    )
    decode.add_argument("--form", choices=FORMS, default="auto", help="the form of the method's formulas")
    decode.add_argument(
        "--time-limit",
        type=_seconds,
        metavar="SECONDS",
        help="when the quadratic method gives a word up (default 60; inf for never)",
    )
    decode.add_argument("--output", choices=("word", "message"), default="word", help="what to write")
    decode.set_defaults(handler=_decode)


def _add_command(subparsers: Any, name: str, summary: str, content: str) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
    add_code_arguments(parser)
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help=f"{content}, one a line (default: standard input)"
    )
    parser.add_argument("--binary", action="store_true", help="raw bytes, each word padded to whole bytes")
    parser.add_argument("--json", action="store_true", help="write a JSON object for each word")
    return parser


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if (seconds := float(text)) > 0:
            return seconds
    raise argparse.ArgumentTypeError(f"give a positive number of seconds, such as 10 or 0.5, not {text!r}")


def _encode(args: argparse.Namespace) -> int:
    code = code_from(args)
    for messages, _ in _read(args, code.k, code.field.order, erasures=False):
        _write(args, code.encode(messages), code)
    return 0


def _decode(args: argparse.Namespace) -> int:
    from hwgen.model import choose_method, decode
    from hwgen.model.solver import TIME_LIMIT

    code = code_from(args)
    choose_method(code, args.method, args.form)  # refuse a bad one before waiting for input
    total = failures = late = 0
    for words, erased in _read(args, code.n, code.field.order, erasures=True):
        result = decode(code, words, erased, args.method, args.form, args.time_limit or TIME_LIMIT)
        words, gaps = result.words, erased & result.failed[:, None]
        if args.output == "message":
            words, gaps = words[:, code.information_positions], gaps[:, code.information_positions]
        status = {"failed": result.failed, "corrections": result.corrections, "timed_out": result.timed_out}
        _write(args, words, code, gaps, **status)
        total, failures, late = (
            total + len(words),
            failures + result.failed.sum(),
            late + result.timed_out.sum(),
        )
    warn = logging.getLogger(__name__).warning
    if failures > late and not args.json:
        warn(f"{failures - late} of {total} words failed and are unchanged; --json shows which")
    if late and not args.json:
        warn(f"{late} of {total} words timed out and are unchanged; a longer --time-limit may decode them")
    return 0


def _read(args: argparse.Namespace, length: int, q: int, erasures: bool) -> Iterator[tuple[Array, Flags]]:
    from hwgen.codes import text, words

    piped = args.file in (None, "-")
    if piped and sys.stdin is None:
        raise InputError("standard input is closed: name a FILE")
    source = "standard input" if piped else args.file
    with nullcontext(sys.stdin.buffer) if piped else text.opened(args.file) as stream:
        if args.binary:
            yield from words.read_binary(stream, length, q, source)
        else:
            yield from words.read_text(stream, length, q, source, erasures)


def _write(
    args: argparse.Namespace, batch: Array, code: Code, gaps: Flags | None = None, **status: Any
) -> None:
    from hwgen.codes import words

    q = code.field.order
    if args.json:
        data = words.format_json(batch, gaps, **status)
    elif args.binary:
        data = words.format_binary(batch, q, words.padding_bit(code) if batch.shape[1] == code.n else 0)
    else:
        data = words.format_text(batch, q, gaps)
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()
