"""`encode` and `decode`: the software model on a file or standard input."""

from __future__ import annotations

import argparse
import logging
import shlex
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import starmap
from typing import TYPE_CHECKING, Any

from hwgen._errors import InputError
from hwgen.cli.arguments import (
    SOFT,
    add_code_arguments,
    add_hardware_arguments,
    at_least,
    code_from,
    given_options,
    opened_input,
)
from hwgen.interface.options import FORMS

if TYPE_CHECKING:
    from hwgen.algebra.field import Array
    from hwgen.codes import Code
    from hwgen.codes.words import Flags, Reader
    from hwgen.model import Decoded


def register(subparsers: Any) -> None:
    encode = _add_command(subparsers, "encode", "encode messages in software", "messages")
    encode.add_argument(
        "--encoder-output",
        "--output",
        dest="output",
        choices=("word", "parity"),
        default="word",
        help="what to write",
    )
    encode.set_defaults(handler=_encode)
    decode = _add_command(subparsers, "decode", "decode words in software", "frames (? is an erasure)")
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
    decode.add_argument(
        "--output",
        choices=("word", "message", "errors"),
        default="word",
        help="what to write; errors is the word received less the word decoded",
    )
    soft = add_hardware_arguments(decode, "soft decisions, as decimal numbers or signed --binary bytes", SOFT)
    soft.add_argument(
        "--hard", action="store_true", help="read bits, though the code file has soft and chase"
    )
    decode.set_defaults(handler=_decode)


def _add_command(subparsers: Any, name: str, summary: str, content: str) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
    add_code_arguments(parser)
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help=f"{content}, one a line (default: standard input)"
    )
    parser.add_argument(
        "--mode", type=at_least(1), metavar="M", help="one of the code's --modes (default: the strongest)"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--binary", action="store_true", help="raw bytes, each frame padded to whole bytes")
    form.add_argument(
        "--radix",
        choices=("bin", "dec", "hex"),
        help="how bare symbols are written, in and out (default: decimal, but hex letters are read too)",
    )
    parser.add_argument("--json", action="store_true", help="write a JSON object for each frame")
    return parser


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if (seconds := float(text)) > 0:
            return seconds
    raise argparse.ArgumentTypeError(f"give a positive number of seconds, such as 10 or 0.5, not {text!r}")


def _encode(args: argparse.Namespace) -> int:
    code = code_from(args)
    reader, write = _reader(args, code, messages=True), _writer(args, code)

    def encoded(messages: Array, _: Flags) -> bytes:
        return write(code.encode(messages, args.mode), None)

    _convert(args, code, reader, encoded)
    return 0


def _decode(args: argparse.Namespace) -> int:
    import numpy as np

    from hwgen.model import choose_method, decode, decode_soft
    from hwgen.model.solver import TIME_LIMIT

    code = code_from(args)
    soft = _soft_options(args, code)
    reader, write = _reader(args, code, messages=False, bits=soft.get("soft")), _writer(args, code)
    choose_method(code.word(mode=args.mode), args.method, args.form)  # refuse a bad one before any input
    tally = Counter[str]()
    how = {key: getattr(args, key) for key in ("method", "form", "mode")}
    how["time_limit"] = args.time_limit or TIME_LIMIT

    def decoded(frames: Array, erased: Flags) -> bytes:
        if soft:
            result, frames = decode_soft(code, frames, **soft, **how), (frames < 0).astype(np.int64)
        else:
            result = decode(code, frames, erased, **how)
        tally.update(
            total=len(frames),
            whole=int((~erased.any(axis=1)).sum()),
            failed=int((result.failed & ~result.timed_out).sum()),
            late=int(result.timed_out.sum()),
        )
        gaps = erased & np.tile(result.word_failed, frames.shape[1] // code.interleave)
        status = _status(result, (result.words != frames) | (erased & ~gaps)) if args.json else {}
        if args.output == "errors":
            return write(code.field.sub(frames, result.words), None, **status)
        return write(result.words, gaps, **status)

    _convert(args, code, reader, decoded)
    total, failures, late = tally["total"], tally["failed"], tally["late"]
    warn = logging.getLogger(__name__).warning
    kept = "left as hard decisions" if soft else "unchanged"
    said = (
        f"words {{}} and are {kept}"
        if code.interleave == 1
        else f"frames have a word that {{}} and is {kept}"
    )
    if failures and not args.json:
        warn(f"{failures} of {total} {said.format('failed')}; --json shows which")
    if late and not args.json:
        warn(f"{late} of {total} {said.format('timed out')}; a longer --time-limit may decode them")
    if 2 * failures > total and len(code.modes) > 1 and not args.mode:
        warn(f"most words failed in the strongest mode, {code.modes[-1]}: if theirs is another, give --mode")
    elif 2 * failures > total and soft:
        warn("most words failed: check the code, and that a negative value stands for a 1")
    # `identify` leaves out a line with an erasure, but cannot take a word out of a stream.
    elif 2 * failures > total and tally["whole"] >= (total if reader.stride else 1):
        warn(f"most words failed, so they may be of another code: to find it, {_identify(args, reader)}")
    return 0


def _soft_options(args: argparse.Namespace, code: Code) -> dict[str, Any]:
    """`soft` and `chase`, or nothing for hard decisions."""
    from hwgen.model.chase import check_soft

    if args.hard and (args.soft, args.chase) != (None, None):
        raise InputError("--hard does not go with --soft or --chase: drop one")
    if given := {} if args.hard else given_options(args, SOFT):
        check_soft(code, given.get("soft"), given.get("chase"))
    return given


def _status(result: Decoded, changed: Flags) -> dict[str, list[Any]]:
    """What --json says of each frame."""
    status = {
        "failed": result.failed.tolist(),
        "corrections": result.corrections.tolist(),
        "positions": [row.nonzero()[0].tolist() for row in changed],
        "timed_out": result.timed_out.tolist(),
    }
    if result.word_failed.shape[1] > 1:
        status["words"] = [
            [{"failed": failed, "corrections": count} for failed, count in zip(*frame, strict=True)]
            for frame in zip(result.word_failed.tolist(), result.word_corrections.tolist(), strict=True)
        ]
    return status


def _identify(args: argparse.Namespace, reader: Reader) -> str:
    """How to run `identify` on the same input."""
    command = ["hwgen", "identify", *([] if _is_piped(args) else [args.file])]
    command += ["--binary"] if args.binary else []
    command += ["--bytes", str(reader.stride)] if reader.stride else []
    command += ["--radix", args.radix] if args.radix else []
    return f"{'pipe them to' if _is_piped(args) else 'run'} `{shlex.join(command)}`"


def _is_piped(args: argparse.Namespace) -> bool:
    return args.file in (None, "-")


def _reader(args: argparse.Namespace, code: Code, messages: bool, bits: int | None = None) -> Reader:
    from hwgen.codes.words import Reader, Shape, SoftReader

    source = "standard input" if _is_piped(args) else args.file
    shape = Shape.of(code, messages=messages, mode=args.mode)
    return SoftReader(shape, source, bits) if bits else Reader(shape, source, args.radix)


def _convert(
    args: argparse.Namespace, code: Code, reader: Reader, answer: Callable[[Array, Flags], bytes]
) -> None:
    """Write the answer to each batch of the input."""
    from hwgen.codes.words import by_length

    with opened_input(args.file) as (stream, _):
        batches = reader.binary(stream) if args.binary else reader.text(stream)
        are_mixed = code.variable_length and not args.binary
        for data in (
            by_length(batches, reader.batch(stream), answer) if are_mixed else starmap(answer, batches)
        ):
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()


def _writer(args: argparse.Namespace, code: Code) -> Callable[..., bytes]:
    """From whole frames, their erasures and their status to the part that --output asks for."""
    from hwgen.codes import words

    q, part = code.field.order, args.output
    longest = words.Shape.of(code, messages=False, mode=args.mode)

    def write(frames: Array, gaps: Flags | None, **status: list[Any]) -> bytes:
        count = frames.shape[1]
        if part in ("message", "parity"):
            word = code.word(count // code.interleave, args.mode)
            at = code.frame_positions(
                word.parity_positions if part == "parity" else word.information_positions
            )
            frames, gaps = frames[:, at], None if gaps is None else gaps[:, at]
        if args.json:
            return words.format_json(frames, gaps, **status)
        if args.binary:
            padding = longest.of_count(count).padding if part in ("word", "parity") else 0
            return words.format_binary(frames, q, padding, code.bit_order)
        sized = part != "parity" and count not in words.hex_counts(longest)
        return words.format_text(frames, q, gaps, args.radix, sized)

    return write
