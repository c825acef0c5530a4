"""From the numbers on a line to the symbols of a word whose shape is known."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hwgen._errors import InputError
from hwgen._plural import plural
from hwgen.codes import numerals
from hwgen.codes.notation import quote
from hwgen.codes.numerals import ERASED, Line, Numeral, digit_run, numeral
from hwgen.codes.text import Source
from hwgen.codes.words import listings
from hwgen.codes.words.counting import symbols_in
from hwgen.codes.words.packing import Shape, is_padded, unpack, warn_of_padding
from hwgen.codes.words.radix import Radix

_REGISTER_BITS = 64  # a number up to this long is often printed without its leading zeros
_SPELLINGS = {2: "binary", 10: "decimal or 0x hex", 16: "hex"}
_BITS = re.compile("[01]+")
_MIXED_BITS = re.compile("(?=.*0)(?=.*1.*1)[01]{6,}")
_BIT_VALUES = bytes.maketrans(b"01", b"\0\1")
_OD_SHORTS = re.compile(r"(?: [0-9a-f]{4}){8}")
_AS_BYTES = "part its bytes with spaces"


class Speller:
    """Reads the lines of one file, of which `head` are the first. An erasure is read as ERASED."""

    def __init__(self, shape: Shape, radix: Radix, source: Source, head: Sequence[Line]) -> None:
        self._shape, self._radix, self._source, self._head = shape, radix, source, head
        self._longest = shape
        """`_shape` is that of the line in hand."""
        self._tables: dict[int | None, dict[str, int]] = {}
        self.has_cut_bytes = False
        """Whether a line of hex bytes has been cut into symbols."""
        if shape.small_by_default and shape.symbol_digits == 1:
            self._doubt_field()

    def word(self, line: Line) -> list[int]:
        if self._longest.varying:
            self._fit(line)
        shape, radix = self._shape, self._radix
        if len(line.cells) == shape.length:
            return self.symbols(line)
        if (
            shape.q == 2
            and radix.base == 10
            and len(line.text) == shape.length
            and _BITS.fullmatch(line.text)
        ):
            return list(line.text.encode().translate(_BIT_VALUES))  # the usual line, at speed
        run = digit_run(line.cells, shape.q) if shape.q == 2 or radix.base != 2 else ""
        if len(run) == shape.length and not (shape.q == 2 and run.strip("01?")):
            if shape.q == 2:
                radix.settle(10, line)
            return self._values(run)
        found = [each for each in map(numeral, line.cells) if each]
        if len(found) < len(line.cells):
            word = None
        elif len(found) > 1:
            word = self._grouped(found, line)
        elif shape.q == 2 or found[0].size:
            word = self._number(found[0], line)
        else:
            word = self._run_together(found[0], line)
        if word is None:
            raise self._misfit(line, run, found)
        return word

    def are_words(self, line: Line) -> bool:
        """Whether each of several cells is a whole word in hex, as in `0x7a89c197, 0x7cd215d8`."""
        shape, found = self._shape, [each for each in map(numeral, line.cells) if each]
        may_be_symbols = shape.q > 2 and (shape.small_by_default or shape.length in (1, len(found)))
        if len(found) != len(line.cells) or len(found) < 2 or shape.digits < 2 or may_be_symbols:
            return False
        if all(each.size == shape.bits for each in found):
            return True
        widths = {len(each.digits) for each in found}
        if all(each.base == 16 and not each.size for each in found):
            are_bits = all(each.digits.lstrip("0") in ("", "1") for each in found)
            return max(widths) >= shape.digits and not are_bits
        return widths == {shape.digits} and (line.shows_hex or self._radix.base == 16)

    def symbols(self, line: Line) -> list[int]:
        """Each of the line's cells as a symbol."""
        if not line.joined:
            try:
                return list(map(self.table().__getitem__, line.cells))
            except KeyError:
                pass
        self._radix.observe(line)
        return self._values(line.cells)

    def from_symbols(self, symbols: list[int], _line: Line) -> list[int]:
        """The same, once they are seen to be as many as a word may have."""
        self._longest.of_count(len(symbols))
        return symbols

    def from_bytes(self, data: list[int], line: Line) -> list[int]:
        """The word that --binary reads from these bytes. An erased byte erases each symbol that it holds."""
        self._shape = self._longest.of_size(len(data)) if self._longest.varying else self._shape
        (word,), (is_wrong,) = unpack(bytes(max(byte, 0) for byte in data), self._shape)
        if ERASED in data:
            (erased,), _ = unpack(bytes(0xFF * (byte == ERASED) for byte in data), self._shape)
            word[erased != 0] = ERASED
        if is_wrong and data[-1] != ERASED:
            warn_of_padding(self._shape, self._source, f"line {line.number}")
        return list(word.tolist())

    def table(self) -> dict[str, int]:
        """The usual spellings. Until there is a radix, those are the ones that need none."""
        base, shape = self._radix.base, self._shape
        if base not in self._tables:
            styles = {2: [f"0{shape.symbol_bits}b"], 16: [f"0{shape.symbol_digits}{x}" for x in "xX"]}
            bare = range(shape.q if base else min(shape.q, 10))
            table = {format(value, style): value for style in styles.get(base or 10, ["d"]) for value in bare}
            self._tables[base] = table | {f"{value:#04x}": value for value in range(shape.q)} | {"?": ERASED}
        return self._tables[base]

    def _fit(self, line: Line) -> None:
        """Take the length from the line. A bad symbol is named before a wrong count."""
        longest, radix = self._longest, self._radix
        count = symbols_in(line, longest, radix.base or (16 if radix.head_shows_hex else None))
        if count == len(line.cells) and count not in longest.counts():
            self.symbols(line)
        self._shape = longest.of_count(count)
        if longest.q == 2 and count > len(line.text) and _MIXED_BITS.fullmatch(line.text):
            doubt = f"{quote(line.text)} looks like bits, but is read as hex: write 0b before bits"
            self._source.warn("radix", f"{doubt}, or 0x before hex", line.number)

    def _values(self, cells: Sequence[str]) -> list[int]:
        table = self.table()
        try:
            return list(map(table.__getitem__, cells))
        except KeyError:
            return [table[c] if c in table else self._unusual(c, place) for place, c in enumerate(cells, 1)]

    def _unusual(self, cell: str, place: int) -> int:
        q, base = self._shape.q, self._radix.base or 10
        value = numerals.value(cell, base, q)
        if value is not None and 0 <= value < q:
            return value
        if numerals.is_erasure(cell):
            return ERASED
        if not cell:
            raise InputError(f"symbol {place} is empty: write a number, or ? for an erasure")
        if value is None:
            way_out = "start a comment with #, or give --binary for raw bytes"
            if self._radix.is_given and numeral(cell):
                way_out = "or give another --radix"
            fault = f"which is no number: write {_SPELLINGS[base]}, {way_out}"
        else:
            hint = self._shape.field_hint if 0 <= value < 256 else ""
            if base == 16 and cell.isdecimal() and not hint:
                hint = f", and {self._radix.cause} makes them hex; write the whole file in one --radix"
            fault = f"out of range: symbols run from 0 to {q - 1}{hint}"
        raise InputError(f"symbol {place} is {quote(cell)}, {fault}")

    def _run_together(self, number: Numeral, line: Line) -> list[int] | None:
        """Symbols of several bits with no separators, each in the same number of digits."""
        shape, digits = self._shape, number.digits
        in_bits = (number.base or self._radix.base) == 2
        width = shape.symbol_bits if in_bits else shape.symbol_digits
        if number.base in (8, 10) or len(digits) != shape.length * width:
            return None if in_bits or number.base else self._grouped([number], line)
        if not (number.base or in_bits or width == 1 or self._radix.takes_as_hex(line, shape.q <= 10**width)):
            return None
        parts = [digits[at : at + width] for at in range(0, len(digits), width)]
        return self._values(["?" if "?" in part else ("0b" if in_bits else "0x") + part for part in parts])

    def _number(self, number: Numeral, line: Line) -> list[int] | None:
        """A word as one number, whose lowest bit is the last one sent."""
        shape = self._shape
        if not shape.packs or not (number.base or self._is_bare_word(number.digits, line)):
            return None
        bits = number.bits(16)
        if number.size and (len(bits) < shape.bits or (shape.q > 2 and len(bits) > shape.bits)):
            return None
        if "1" in bits[: -shape.bits]:
            sizes = f"has {len(bits) - bits.index('1')} bits, and a {shape.noun} has {shape.bits}"
            hint = f"; if it is padded at the end, {_AS_BYTES}" if self._is_padded(line) else ""
            raise InputError(f"{quote(line.cells[0])} {sizes}: a number is aligned at the right{hint}")
        bits, width = bits[-shape.bits :].rjust(shape.bits, "0"), shape.symbol_bits
        if width == 1:
            return self._values(bits)
        parts = [bits[at : at + width] for at in range(0, len(bits), width)]
        return [ERASED if "?" in part else int(part, 2) for part in parts]

    def _is_bare_word(self, digits: str, line: Line) -> bool:
        """Whether bare digits are a binary word in hex. With too few or too many, they must show it."""
        shape, radix = self._shape, self._radix
        missing, is_first = shape.digits - len(digits), radix.base is None
        if missing > 1 and shape.bits > _REGISTER_BITS:
            return False
        is_shown = radix.base == 16 or line.shows_hex or (radix.head_shows_hex and digits.strip("01?"))
        if not is_shown and len(digits) not in (shape.digits, 2 * shape.size):
            return False
        if not radix.takes_as_hex(line, may_be_decimal=len(digits.lstrip("0")) > 1):
            return False
        if is_first and (doubt := self._doubt_number(missing)):
            reading = f"{quote(line.cells[0])} is read as one number, aligned at the right"
            way_out = f"give --radix hex if it is a number, or else {_AS_BYTES}"
            self._source.warn("alignment", f"{reading}, but {doubt}: {way_out}", line.number)
        return True

    def _grouped(self, groups: list[Numeral], line: Line) -> list[int] | None:
        """A word as hex bytes, which stand singly or in groups of one size."""
        shape, digits = self._shape, "".join(group.digits for group in groups)
        width = len(groups[0].digits)
        is_regular = width % 2 == 0 and all(len(group.digits) == width for group in groups[:-1])
        if not shape.packs or len(digits) != 2 * shape.size or not is_regular:
            return None
        bases = {group.base for group in groups}
        may_be_decimal = len(groups) > 1 and all(group.digits[0] != "0" for group in groups)
        if bases != {16} and (bases != {None} or not self._radix.takes_as_hex(line, may_be_decimal)):
            return None
        if _OD_SHORTS.fullmatch(line.raw):
            doubt = "each pair of bytes is read from the left; `od -x` swaps them, so use `od -t x1`"
            self._source.warn("order", doubt, line.number)
        self.has_cut_bytes = True
        pairs = [digits[at : at + 2] for at in range(0, len(digits), 2)]
        return self.from_bytes([ERASED if "?" in pair else int(pair, 16) for pair in pairs], line)

    def _is_padded(self, line: Line) -> bool:
        """Whether the line could be the bytes of one word, with padding at its end."""
        data, shape = listings.hex_bytes(line) or b"", self._shape
        return len(data) == shape.size and shape.bits % 8 > 0 and is_padded(data, shape)

    def _misfit(self, line: Line, run: str, found: list[Numeral]) -> InputError:
        """Why a line is no word. A bad symbol is named before a wrong count, since it may be the cause."""
        shape, radix = self._shape, self._radix
        digits, is_lone = sum(len(each.digits) for each in found), len(found) == len(line.cells) == 1
        hint = shape.field_hint if is_lone and digits == 2 * shape.length else ""
        if is_lone and found[0].size:
            hint = shape.field_hint if found[0].size == 8 * shape.length else ""
            return InputError(f"a literal of {found[0].size} bits, where this code needs {shape.bits}{hint}")
        if radix.base in (None, 16) and len(found) == len(line.cells):
            is_hex = radix.base == 16 or line.shows_hex or found[0].base == 16
            if is_lone and digits > shape.symbol_digits and (is_hex or (not run and digits > 5)):
                return InputError(
                    f"{plural(digits, 'hex digit')}, where this code needs {shape.digits}{hint}"
                )
            if shape.q == 2 and is_hex and digits == 2 * len(found):
                return InputError(f"{plural(len(found), 'byte')}, where this code needs {shape.size}")
            if shape.q == 2 and not is_hex and digits in (shape.digits, 2 * shape.size):
                hint = "; give --radix hex if the line is hex"
        try:
            count = len(self._values(run) if run else self.symbols(line))
        except InputError as error:
            if shape.q == 2 and is_lone and digits != shape.length and not hint:
                hint = "; write a word in bits, or in hex after 0x"
            return InputError(f"{error}{hint if hint not in str(error) else ''}")
        return InputError(f"{plural(count, 'symbol')}, where this code needs {shape.length}{hint}")

    def _doubt_number(self, missing: int) -> str:
        """Why the bare numbers of a binary code may be bytes instead, or parts of a word."""
        shape, lines = self._shape, [line for line in self._head if line.cells]
        widths = {len(line.cells[0]) for line in lines}
        spare = -shape.bits % 8
        varies = self._longest.varying
        if shape.bit_order and (
            not any(width % 2 for width in widths) if varies else widths == {2 * shape.size}
        ):
            return "--bit-order applies only to bytes"
        if varies:  # no other line says anything of this one's length
            return ""
        # A few bits that happen to be zero prove nothing.
        is_telling = (spare >= 4 or spare * len(lines) >= 8) and any(line.text.strip("0") for line in lines)
        if is_telling and all(map(self._is_padded, lines)):
            return "it also fits as bytes that are padded at the end"
        if max(widths) < shape.digits - 1:
            return f"it lacks {missing} of its {shape.digits} digits"
        return ""

    def _doubt_field(self) -> None:
        """Warn of symbols that need one hex digit, and are all written as bytes with a leading zero."""
        shape = self._shape
        rows = [line.cells for line in self._head if len(line.cells) != shape.size]
        found = [numeral(cell) for row in rows for cell in row if cell != "?"]
        if len(found) > 1 and all(
            each and len(each.digits) == 2 and each.size in (None, 8) for each in found
        ):
            values = [numerals.value(cell, 16, 256) or 0 for row in rows for cell in row]
            if max(values) < shape.q or (min(values) < 10 and max(values) <= int(str(shape.q - 1), 16)):
                self._source.warn("field", f"the symbols are written as bytes{shape.field_doubt}")
