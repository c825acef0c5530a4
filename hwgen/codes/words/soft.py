"""Reads frames of soft values: signed decimal numbers, or a signed byte for each bit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from hwgen._errors import InputError
from hwgen._plural import plural
from hwgen.codes import numerals
from hwgen.codes.notation import format_range, quote
from hwgen.codes.numerals import Line
from hwgen.codes.words import listings
from hwgen.codes.words.batches import Batches, batched
from hwgen.codes.words.counting import UNCLOSED, doubting_lengths
from hwgen.codes.words.packing import Shape, regrouped
from hwgen.codes.words.reader import Reader
from hwgen.interface.frames import BYTE

_SPELLINGS = 4096  # that are remembered
_MINUS = str.maketrans("−–", "--")
_HARD_BITS = re.compile("[01?]{4,}")
_REAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?", re.I)
_DECIMAL_COMMAS = re.compile(r"""(?:"?[+−-]?[0-9]+,[0-9]+"?(?:[;\s]+|$)){2,}""")
_ROWS = re.compile(r"[\]}][\s,]*[\[{]")
_ACCOUNTING = re.compile(r"\([0-9.]+\)")


class SoftReader(Reader):
    """Its batches hold numbers of so many `bits`, one for each bit of a frame. Nothing is erased."""

    def __init__(self, shape: Shape, source: str, bits: int) -> None:
        super().__init__(shape, source)
        self._bits, self._half = bits, 2 ** (bits - 1)
        self._usual = {str(value): value + self._half for value in range(-self._half, self._half)}
        """Spellings, and their values plus `_half`: a negative number would stand for an erasure."""

    def binary(self, stream: BinaryIO) -> Batches:
        return self._doubting_signs(super().binary(stream))

    def text(self, stream: BinaryIO) -> Batches:
        head, lines = listings.look_ahead(stream, self._source)
        if head and listings.is_dump(head):
            return self._doubting_signs(self._from_bytes(listings.dump(lines, self._source)))
        # `print` wraps a long array, so an open bracket goes on to the next line.
        if head and (listings.is_array(head) or UNCLOSED.search(head[0].text) or _ROWS.search(head[0].text)):
            lines = listings.array(lines, is_printed=not listings.is_array(head))
            rows = self._gathered(lines, self._values, self._shape.length, self._frame)
        elif len(head) > 1 and all(len(line.cells) <= 1 for line in head):
            rows = self._gathered(lines, self._values, self._shape.length, self._frame)
        else:
            lines = doubting_lengths(lines, head, self._source) if self._shape.varying else lines
            rows = (self._checked(line, self._line) for line in lines if line.cells)
        batches = batched(rows, self.batch(stream))
        return self._doubting_signs((values - self._half, erased) for values, erased in batches)

    def _from_bytes(self, chunks: Iterable[bytes]) -> Batches:
        """The frames have the lengths of those in a file of bits, since that is what they become."""
        longest, done = self._shape.of_size().length, 0
        for data in regrouped(chunks, longest * self._shape.batch):
            values = np.frombuffer(data, np.int8).astype(np.int64)
            (bad,) = np.nonzero((values < -self._half) | (values >= self._half))
            whole = (bad[0] if len(bad) else len(values)) // longest * longest
            if whole:
                yield values[:whole].reshape(-1, longest), np.zeros((whole // longest, longest), bool)
            if len(bad):
                cause = self._out_of_range(f"{data[bad[0]]:#04x} is {values[bad[0]]}")
                way = "extend each one's sign through its byte, and scale and clamp it"
                raise InputError(f"{self._source.name}, byte {done + bad[0] + 1}: {cause}: {way}")
            if left := len(values) - whole:
                if left not in (counts := self._shape.counts(BYTE)):
                    raise InputError(
                        f"{self._source.name} ends in a {self._shape.noun} of {plural(left, 'byte')}, where "
                        f"this code needs {format_range(counts, 'bytes')}: give a signed byte for each bit"
                    )
                yield values[None, whole:], np.zeros((1, left), bool)
            done += len(values)

    def _line(self, line: Line) -> list[int]:
        return self._frame(self._values(line), line)

    def _frame(self, values: list[int], _line: Line) -> list[int]:
        if len(values) not in (counts := self._shape.counts()):
            raise InputError(
                f"{plural(len(values), 'value')}, where this code needs {format_range(counts, 'values')}"
            )
        return values

    def _values(self, line: Line) -> list[int]:
        if line.joined:
            raise InputError(f"{quote(line.text)} is no list of numbers: part them with spaces or commas")
        if len(line.cells) == 1 and _ACCOUNTING.fullmatch(line.text):
            raise InputError(f"{quote(line.text)} may be negative: write its sign, and no parentheses")
        is_frame = len(line.cells) == self._shape.length and not self._shape.varying
        if not is_frame and _DECIMAL_COMMAS.fullmatch(line.text):
            raise InputError(f"{quote(line.text)} seems to have decimal commas: write whole numbers")
        try:
            return list(map(self._usual.__getitem__, line.cells))
        except KeyError:
            return [self._value(cell, place) for place, cell in enumerate(line.cells, 1)]

    def _value(self, cell: str, place: int) -> int:
        if cell in self._usual:
            return self._usual[cell]
        text = cell.translate(_MINUS)
        number = float(text) if _REAL.fullmatch(text) else None
        which = f"value {place}, {quote(cell)},"
        if _HARD_BITS.fullmatch(text):
            way = "drop --soft, which --hard does for a code file"
            raise InputError(f"{which} looks like bits: give a signed number for each, or {way}")
        if numerals.is_erasure(text):
            raise InputError(f"{which} is an erasure, which --soft does not take: write 0 for an unknown bit")
        if number is None:
            raise InputError(f"{which} is no signed decimal number: correct it, or start a comment with #")
        if not -self._half <= number < self._half:
            cause = self._out_of_range(f"value {place} is {quote(cell)}")
            raise InputError(f"{cause}: scale and clamp them{', or raise --soft' * (self._bits < BYTE)}")
        if not number.is_integer():
            raise InputError(f"{which} is not whole: scale the samples, then round them down")
        if len(self._usual) < _SPELLINGS:
            self._usual[cell] = int(number) + self._half
        return int(number) + self._half

    def _out_of_range(self, fact: str) -> str:
        return f"{fact}, but soft values of {self._bits} bits run from {-self._half} to {self._half - 1}"

    def _doubting_signs(self, batches: Batches) -> Batches:
        """The same batches, with a warning if the first looks unsigned. It would decode to zeros."""
        for at, (values, erased) in enumerate(batches):
            if not at and values.min() == 0 < values.max():
                doubt = "the first values are never negative, so each stands for a 0"
                self._source.warn(
                    "sign", f"{doubt}: if they are bits or unsigned, make those of a 1 negative"
                )
            yield values, erased
