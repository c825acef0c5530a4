"""How many symbols a line holds, where the code's length varies and so only the spelling can tell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from hwgen._errors import InputError
from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.codes.notation import format_range
from hwgen.codes.numerals import Line, Numeral, digit_run, numeral
from hwgen.codes.text import Source
from hwgen.codes.words.packing import Shape

_DIGIT_BITS = 4
UNCLOSED = re.compile(r"[\[{][^\[\]{};]*$")  # a semicolon ends a row in MATLAB


def symbols_in(line: Line, longest: Shape, base: int | None) -> int:
    """`base` is that of the file's bare numbers, if it is known. The count may be one that no frame has."""
    found = [each for each in map(numeral, line.cells) if each]
    if len(found) < len(line.cells):
        return len(line.cells)
    base = 16 if line.shows_hex and base != 2 else base
    if len(found) == 1 and (size := found[0].size):
        return 1 if size % longest.symbol_bits else size // longest.symbol_bits
    if longest.q == 2:
        return _bits_in(line, found, longest, base == 16)
    if len(found) == 1:
        return _symbols_in_one(found[0], longest, base)
    widest = max(longest.symbol_digits, 2 * ceil_div(longest.symbol_bits, 8))
    is_grouped = len(found[0].digits) > widest and len(found[0].digits) % 2 == 0
    return _in_bytes(found, longest) if is_grouped and _are_hex(found, base == 16) else len(found)


def doubting_lengths(lines: Iterable[Line], head: Sequence[Line], source: Source) -> Iterator[Line]:
    """The same lines, with a warning where one may be less than its frame. No count would show that."""
    margin = min((_empty_at_start(line) for line in head if line.cells), default=0)
    for line in lines:
        if line.cells and (_empty_at_start(line) > margin or "\t\t" in line.text):
            doubt = "an empty cell is skipped, which shortens the frame"
            source.warn(
                "cells", f"{doubt}: if a symbol is missing, write it, or ? for an erasure", line.number
            )
        if line.cells and UNCLOSED.search(line.text):
            doubt = "the bracket is still open, but the line is read as a whole frame"
            source.warn("bracket", f"{doubt}: if the frame goes on, join its lines", line.number)
        yield line


def hex_counts(longest: Shape) -> range:
    """The lengths of the binary frames that one bare hex number can spell: they lose whole digits."""
    return longest.counts(_DIGIT_BITS)


def _empty_at_start(line: Line) -> int:
    """The empty cells before the first value. Tabs only indent, unless they part the values too."""
    margin = line.raw[: len(line.raw) - len(line.raw.lstrip(' \t",;'))]
    return sum(map(margin.count, ",;\t" if "\t" in line.text else ",;"))


def _bits_in(line: Line, found: Sequence[Numeral], longest: Shape, is_hex: bool) -> int:
    run = digit_run(line.cells, 2)
    are_pairs = len(found) > 1 and all(len(each.digits) % 2 == 0 for each in found)
    is_hex = is_hex or (are_pairs and bool(run.strip("01?")))
    if run and (not is_hex or ("?" in run and not run.strip("01?")) or line.text.lower().startswith("0b")):
        return len(run)
    if len(found) > 1:
        return _in_bytes(found, longest) if are_pairs and _are_hex(found, is_hex) else len(found)
    if found[0].base not in (None, 16):
        return len(found[0].bits(2))
    counts, digits = hex_counts(longest), len(found[0].digits)
    count = counts[-1] - _DIGIT_BITS * (ceil_div(counts[-1], _DIGIT_BITS) - digits)
    if count in counts:
        return count
    if run and not run.strip("01"):
        return len(run)
    needed = range(
        *(ceil_div(each, _DIGIT_BITS) for each in (counts[0], counts[-1] + _DIGIT_BITS, counts.step))
    )
    raise InputError(f"{plural(digits, 'hex digit')}, where this code needs {format_range(needed, 'digits')}")


def _symbols_in_one(number: Numeral, longest: Shape, base: int | None) -> int:
    """A lone symbol, or several that run together."""
    digits = len(number.digits)
    if (number.base or base) == 2:
        return ceil_div(digits, longest.symbol_bits)
    if number.base:
        is_lone = number.base != 16 or digits <= max(2, longest.symbol_digits)
    else:
        is_lone = digits <= (longest.symbol_digits if base == 16 else len(str(longest.q - 1)))
    return 1 if is_lone else ceil_div(digits, longest.symbol_digits)


def _are_hex(found: Sequence[Numeral], is_hex: bool) -> bool:
    return all(each.base == 16 or (is_hex and not each.base) for each in found)


def _in_bytes(found: Sequence[Numeral], longest: Shape) -> int:
    return longest.of_size(ceil_div(sum(len(each.digits) for each in found), 2)).length
