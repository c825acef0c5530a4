"""The options that several commands share: those that name a code, and those that shape its hardware."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

from hwgen._errors import InputError
from hwgen.interface.options import OPTIONS, Option, Options

if TYPE_CHECKING:
    from hwgen.codes import Code

SOFT = ("soft", "chase")
"""The hardware options that the model takes too."""

# Values stay text here: `load` reads them, as it reads those of a code file.
_CODE_OPTIONS = {
    "n": ("N", "the length, before --shorten and --extend (bch, rs: the least for --k and --t if left out)"),
    "k": ("K", "the message's length (hamming, secded, dected, bch, rs, cauchy)"),
    "t": ("T", "the errors to correct, instead of --k or of --n (bch, rs)"),
    "q": ("Q", "the number of symbols in the alphabet"),
    "zeros": ("LIST", "the zeros as powers of beta, such as 1,3 (cyclic)"),
    "generator": ("POLY", "the generator, such as 0xc75, 0o721, x^3+x+1 or 1,6,3 (cyclic, bch, rs)"),
    "field_poly": ("POLY", "the field's polynomial (default: the least primitive one)"),
    "first_root": ("J", "the exponent of the first root (bch, rs; default 1)"),
    "root_step": ("S", "the roots are element^(S * j) (rs; default 1)"),
    "element": ("A", "the element whose powers are the roots (bch, rs; default 2)"),
    "locations": ("LIST", "distinct points such as 0,1,2,inf (cauchy; default: all)"),
    "multipliers": ("LIST", "a nonzero factor for each symbol (cauchy; default: all 1)"),
    "check_matrix": ("FILE", "a row for each check (linear)"),
    "generator_matrix": ("FILE", "a row for each message symbol, instead of --check-matrix (linear)"),
    "information_positions": ("LIST", "where the message goes, counted from 0 (linear, rs)"),
    "shorten": ("S", "drop the first S message symbols"),
    "shorten_at": ("P", "the symbols that --shorten drops start at position P, not 0"),
    "extend": ("E", "add overall parity, or 1 or 2 Reed-Solomon symbols"),
    "send": ("LIST", "the word's positions in the order sent, such as 7..0,8..11; parity may be left out"),
    "correct": ("T", "correct up to T errors, instead of what the distance gives"),
    "mask": (
        "HEX",
        "XOR this onto the word on the wire, aligned with its end; erased makes all ones a codeword",
    ),
    "to_wire_basis": ("LIST", "the wire symbols for alpha^0, alpha^1, ..., or ccsds for its dual basis"),
    "interleave": ("I", "a frame is I words, whose symbols take turns"),
    "variable_length": ("", "n is the longest word, and each frame is shortened as its length says"),
    "modes": ("LIST", "the strengths that a frame may have: parity symbols (rs), or t (bch)"),
    "bit_order": ("ORDER", "a byte's bits in the order sent: msb (default), lsb, or a list (binary codes)"),
}


def add_code_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "code",
        metavar="CODE",
        help="a name from `hwgen list`, a .toml file, or a family: "
        "hamming, secded, dected, bch, rs, qr, cyclic, cauchy or linear",
    )
    group = parser.add_argument_group("code options")
    for key, (metavar, text) in _CODE_OPTIONS.items():
        settings: dict[str, Any] = {"metavar": metavar} if metavar else {"action": "store_true"}
        group.add_argument("--" + key.replace("_", "-"), help=text, default=None, **settings)


def code_from(args: argparse.Namespace) -> Code:
    from hwgen.codes import load

    return load(args.code, **{key: getattr(args, key) for key in _CODE_OPTIONS})


def add_hardware_arguments(
    parser: argparse.ArgumentParser,
    title: str = "hardware options (the first choice is the default)",
    keys: Collection[str] = OPTIONS,
) -> Any:
    """Returns their group."""
    group = parser.add_argument_group(title)
    for option in map(OPTIONS.__getitem__, keys):
        settings: dict[str, Any] = {"type": int, "metavar": option.metavar}
        if isinstance(option.default, bool):
            settings = {"action": argparse.BooleanOptionalAction}
        elif option.choices:
            settings = {"choices": option.choices}
        group.add_argument(option.flag, help=option.help, **settings)
    return group


def add_liberty(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--liberty",
        metavar="FILE",
        help="the cells for --target asic, as .lib or .lib.gz (default: generic gates)",
    )


def options_from(args: argparse.Namespace) -> Options:
    return Options(**given_options(args))


def given_options(args: argparse.Namespace, keys: Collection[str] = OPTIONS) -> dict[str, Any]:
    """These hardware options of the command line, over those of a code file."""
    from hwgen.codes.codefile import is_code_file, read_code_file

    stored = read_code_file(args.code).hardware if is_code_file(args.code) else {}
    chosen = {
        key: _stored_value(OPTIONS[key], stored[key], f"{args.code}: {key}") for key in keys if key in stored
    }
    return chosen | {key: value for key in keys if (value := getattr(args, key)) is not None}


@contextmanager
def opened_input(file: str | None) -> Iterator[tuple[BinaryIO, str]]:
    """The file, or standard input, and its name for messages."""
    from hwgen.codes import text

    if file is not None and file != "-":
        with text.opened(file) as stream:
            yield stream, file
    elif sys.stdin is None:
        raise InputError("standard input is closed: name a FILE")
    else:
        yield sys.stdin.buffer, "standard input"


def at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number, {least} or more, not {text!r}")
        return int(text)

    return parse


def _stored_value(option: Option, value: Any, what: str) -> Any:
    from hwgen.codes.notation import integer, quote, spelled

    if not option.choices:
        return integer(value, what)
    choices = {str(choice).lower(): choice for choice in option.choices}
    if (choice := spelled(value).lower()) not in choices:
        raise InputError(f"{what} must be {' or '.join(choices)}, not {quote(value)}")
    return choices[choice]
