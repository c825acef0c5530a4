"""Files whose lines are not words: hex dumps, C arrays and $readmemh files. Nothing here knows the code.

Each kind has a test, which looks at the file's first lines, and a reader.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat, starmap
from typing import BinaryIO

from hwgen.codes import text
from hwgen.codes.notation import quote
from hwgen.codes.numerals import PRINTED_ARRAY, PRINTED_BYTES, Line, numeral, split, without_call
from hwgen.codes.text import Source

_HEAD_LINES = 256
_HEAD_CHARACTERS = 1 << 18

_BYTE = "[0-9a-f]{2}"
_OFFSET = r"\s*(?:0x)?(?P<offset>[0-9a-f]{4,16})"
_XXD = re.compile(rf"{_OFFSET}: +(?P<data>(?:{_BYTE})+(?: (?:{_BYTE})+)*)(?:  +(?P<text>.*)| ?)", re.I)
# hexdump -C, od -t x1 and Wireshark: single bytes, perhaps with a gap after the eighth.
_BYTES = re.compile(
    rf"{_OFFSET}:? {{1,3}}(?P<data>(?:(?:{_BYTE} ){{8}} )?{_BYTE}(?: {_BYTE})*)(?: +[|>].*|   .*| *)", re.I
)
_LAST_OFFSET = re.compile(rf"{_OFFSET}\s*", re.I)
_ANY_DUMP = re.compile(rf"{_OFFSET}(?:: | {{1,3}}{_BYTE} )", re.I)
_VERBATIM = re.compile(rf"(?i:{_ANY_DUMP.pattern})|{PRINTED_BYTES.pattern}")
_FIRST_OFFSET = re.compile(r"\s*(?:0000|0[0-9a-f]{5,15})\s", re.I)
_SHORTS = re.compile(r"[0-9a-f]{6,8}(?:(?: +[0-9a-f]{4})+|(?: [0-7]{6})+) *", re.I)
_OTHER_UNITS = re.compile(r"0{6,8}(?: +\S{1,16})+ *")
_SHOWN = bytes(byte if 32 <= byte < 127 else ord(".") for byte in range(256))
_USE_BYTES = "list the file with `xxd` or `hexdump -C`, or give the file itself with --binary"

_XXD_PLAIN = re.compile(r"[0-9a-f]{60}", re.I)
_XXD_INCLUDE = re.compile(rf"  0x{_BYTE}(?:, 0x{_BYTE})*,?", re.I)
_XXD_DECLARATION = re.compile(r"unsigned char \w+\[\] = \{")
_OD_PLAIN = re.compile(rf"(?: {_BYTE}){{1,16}}")
_ARRAY = re.compile(r"[A-Za-z_][^=]{0,200}=\s*(?:'?\{|$)")
_AS_BRACES = str.maketrans("[]", "{}")
_ARRAY_LENGTH = re.compile(r"[\w ]{1,200}_len = [0-9]+;", re.I)


def look_ahead(stream: BinaryIO, source: Source, whole: bool = False) -> tuple[list[Line], Iterator[Line]]:
    """The first lines, which tell what kind of file it is, and all the lines."""
    numbered = text.without_comments(text.lines(stream, source.name), source, verbatim=_VERBATIM)
    lines = starmap(split, numbered)
    head, size = [], 0
    for line in lines:
        head.append(line)
        size += len(line.raw)
        if not whole and (len(head) == _HEAD_LINES or size > _HEAD_CHARACTERS or stream.isatty()):
            break
    return head, chain(head, lines)


def is_dump(head: Sequence[Line]) -> bool:
    """Whether each line starts with an offset."""
    first = head[0].raw
    if _XXD.fullmatch(first) or (_FIRST_OFFSET.match(first) and _BYTES.fullmatch(first)):
        return True
    if _SHORTS.fullmatch(first) and first.startswith("0000000 "):
        return True
    ends_in_an_offset = len(head) > 1 and len(head[-1].cells) == 1 and _FIRST_OFFSET.match(head[-1].raw + " ")
    counts_up = len(head) > 1 and re.match(r"0{4,6}(?:10|16|20) |\*$", head[1].raw)
    return bool(_OTHER_UNITS.fullmatch(first) and (ends_in_an_offset or counts_up))


def dump(lines: Iterable[Line], source: Source) -> Iterator[bytes]:
    """The bytes of a dump. Its offsets must add up, so that no line is lost unseen."""
    starts: dict[int, int] = {}  # the first offset, in each base that the offsets so far allow
    count, previous, starred, unproven = 0, b"", 0, True
    for line in lines:
        if line.text == "*" and previous:
            starred = line.number
            continue
        offset, groups, shown = _dump_line(line, source)
        if not starts:
            # od counts in octal unless it is told otherwise, and only its offsets have 7 digits and no colon.
            bases = (8, 10, 16) if len(offset) == 7 and ":" not in line.cells[0] else (16, 10, 8)
            starts = {base: int(offset, base) for base in bases if _is_in(offset, base)}
        gaps = {base: int(offset, base) - at - count for base, at in starts.items() if _is_in(offset, base)}
        fits = [
            b for b, gap in gaps.items() if (gap > 0 and gap % len(previous) == 0 if starred else not gap)
        ]
        if not fits:
            raise source.error(
                line.number,
                f"the offset {offset} does not follow from the {count} bytes before it: a line is missing or "
                f"damaged, or the listing is not in hex bytes; {_USE_BYTES}",
            )
        starts = {base: starts[base] for base in (fits[:1] if starred else fits)}
        if starred:
            yield from repeat(previous, gaps[fits[0]] // len(previous))
        previous = b"".join(groups)
        if unproven and (swapped := b"".join(group[::-1] for group in groups)) != previous:
            # Text that matches neither order is let pass: people edit the hex to make errors.
            plain, other = (data.translate(_SHOWN).decode().strip() == shown for data in (previous, swapped))
            if other and not plain:
                raise source.error(
                    line.number, f"each group is little-endian, as from `xxd -e`: {_USE_BYTES}"
                )
            unproven = other or not plain
            if unproven and len(groups[0]) > 2:
                source.warn(
                    "order",
                    f"groups of {len(groups[0])} bytes are read from the left; "
                    "if they are little-endian, as from `xxd -e`, list the file with plain `xxd`",
                    line.number,
                )
        count, starred = count + gaps[fits[0]] + len(previous), 0
        yield previous
    if starred:
        raise source.error(starred, "no offset follows the *, so its length is unknown: add the last line")


def _dump_line(line: Line, source: Source) -> tuple[str, list[bytes], str]:
    """The offset, the groups of bytes, and the text beside them."""
    if match := _XXD.fullmatch(line.raw):
        groups, shown = match["data"].split(), (match["text"] or "").strip()
        if re.fullmatch(r"(?:[01]{8} ?)+", match["data"]) and match["text"] and len(shown) <= len(groups):
            return match["offset"], [bytes([int(group, 2)]) for group in groups], shown  # xxd -b
        if len(shown) <= sum(map(len, groups)) // 2 or shown.startswith(("#", "//", "|")):
            return match["offset"], list(map(bytes.fromhex, groups)), shown
    if match := _BYTES.fullmatch(line.raw):
        return match["offset"], list(map(bytes.fromhex, match["data"].split())), ""
    if match := _LAST_OFFSET.fullmatch(line.text):
        return match["offset"], [], ""
    cause = "is no line of hex bytes"
    if _SHORTS.fullmatch(line.raw):
        cause = "lists 16-bit words, whose bytes plain `hexdump` and `od` swap on most machines"
    raise source.error(line.number, f"{quote(line.raw)} {cause}: {_USE_BYTES}")


def _is_in(digits: str, base: int) -> bool:
    return int(max(digits.lower()), 16) < base


def hex_bytes(line: Line) -> bytes | None:
    """The line's bytes, if it is all pairs of hex digits."""
    found = list(map(numeral, line.cells))
    pairs = [n.digits for n in found if n and n.base in (None, 16) and len(n.digits) % 2 == 0]
    digits = "".join(pairs)
    return bytes.fromhex(digits) if len(pairs) == len(found) and "?" not in digits else None


def is_wrapped(head: Sequence[Line]) -> bool:
    """Whether the lines are laid out as `xxd -p`, `xxd -i` or `od -An -t x1` lays out bytes."""
    first = head[0]
    if _XXD_DECLARATION.fullmatch(first.raw):
        return len(head) > 1 and bool(_XXD_INCLUDE.fullmatch(head[1].raw))
    if _XXD_INCLUDE.fullmatch(first.raw):
        return len(head) == 1 or (len(first.cells) == 12 and first.raw.endswith(","))
    if _OD_PLAIN.fullmatch(first.raw):
        is_hex = any(line.shows_hex or " 0" in line.raw for line in head)
        return is_hex and (len(head) == 1 or len(first.cells) == 16)
    return len(head) > 1 and bool(_XXD_PLAIN.fullmatch(first.text))


def wrapped(lines: Iterable[Line], source: Source) -> Iterator[bytes]:
    """The bytes of lines with no offsets. Only the last may be short, so that no byte is lost unseen."""
    width, short = 0, 0
    for line in lines:
        if not line.cells or _ARRAY_LENGTH.fullmatch(line.text):
            continue
        if line.text == "*":
            raise source.error(line.number, "a * hides how many lines repeat: give `od` the option -v")
        if (data := hex_bytes(line)) is None:
            raise source.error(line.number, f"{quote(line.text)} is not hex bytes, as the lines before are")
        width = width or len(data)
        if short or len(data) > width:
            raise source.error(
                short or line.number,
                f"the listing has {width} bytes a line, and this line has not: correct it",
            )
        short = line.number if len(data) < width else 0
        yield data


def is_array(head: Sequence[Line]) -> bool:
    """Whether the file starts by declaring an array, as in `uint8_t data[] = {`, or with a printed one."""
    if PRINTED_ARRAY.search(head[0].text):
        return True
    return bool(_ARRAY.match(head[0].text)) and any("{" in line.text for line in head[:2])


def array(lines: Iterable[Line], is_printed: bool = False) -> Iterator[Line]:
    """The lines of arrays, each cut after every closing brace. In a printed one, brackets count as braces."""
    for line in lines:
        is_printed = is_printed or bool(PRINTED_ARRAY.search(line.text))
        if not _ARRAY_LENGTH.fullmatch(line.text):
            braced = without_call(line.text).translate(_AS_BRACES) if is_printed else line.text
            yield from (split(line.number, line.raw, part) for part in re.split(r"(?<=\})", braced) if part)


def is_flat(lines: Iterable[Line]) -> bool:
    """Whether an array is one run of values, and has not a row in braces on each line."""
    filled = [line for line in array(lines) if line.cells]
    return len(filled) == 1 or not all(line.text.endswith("}") for line in filled)


def is_memory(head: Sequence[Line]) -> bool:
    """Whether the file has the addresses of $readmemh."""
    return any(line.text.startswith("@") for line in head)


def memory(lines: Iterable[Line], source: Source) -> Iterator[Line]:
    """The lines less their addresses, each of which must be that of the next value."""
    expected = None
    for line in lines:
        for cell in line.cells:
            if not cell.startswith("@"):
                expected = (expected or 0) + 1
                continue
            if not re.fullmatch(r"@[0-9a-fA-F][0-9a-fA-F_]{0,20}", cell):
                raise source.error(line.number, f"{quote(cell)} is no address: write @ and hex digits")
            address = int(cell[1:].replace("_", ""), 16)
            if expected not in (None, address):
                raise source.error(
                    line.number,
                    f"the address {cell} is not the next one, @{expected:x}: "
                    "give every value in order, or delete the addresses to join the parts",
                )
            expected = address
        yield without_addresses(line)


def without_addresses(line: Line) -> Line:
    return line._replace(cells=[cell for cell in line.cells if not cell.startswith("@")])
