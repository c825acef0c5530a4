"""Reads words of a known shape, in batches and in constant memory."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import BinaryIO

import numpy as np

from hwgen._errors import InputError
from hwgen.codes.numerals import ERASED, Line
from hwgen.codes.text import Source
from hwgen.codes.words import listings
from hwgen.codes.words.batches import Batches, batched
from hwgen.codes.words.counting import doubting_lengths
from hwgen.codes.words.layouts import Layout, Unit, layout_of, unit_of
from hwgen.codes.words.packing import Shape, cut
from hwgen.codes.words.radix import Radix, doubt_titles, looks_binary
from hwgen.codes.words.spelling import Speller


class Reader:
    """The words in one file. Those before a fault are all given before its error is raised."""

    def __init__(self, shape: Shape, source: str = "input", radix: str | None = None) -> None:
        self._shape, self._source, self._radix = shape, Source(source), radix
        self.stride: int | None = None
        """The values in a word, once the file is found to be a stream of them and not a word a line."""

    def batch(self, stream: BinaryIO) -> int:
        """How many words to read before any is answered."""
        return 1 if stream.isatty() else self._shape.batch

    def binary(self, stream: BinaryIO) -> Batches:
        return self._from_bytes(iter(partial(stream.read, self._shape.size * self._shape.batch), b""))

    def text(self, stream: BinaryIO) -> Batches:
        shape, source = self._shape, self._source
        head, lines = listings.look_ahead(stream, source)
        layout = layout_of(head, shape, self._radix, source)
        if layout is Layout.DUMP:
            return self._from_bytes(listings.dump(lines, source))
        if layout is Layout.WRAPPED:
            return self._from_bytes(listings.wrapped(lines, source))
        if layout is Layout.ARRAY:
            head, lines = list(listings.array(head)), listings.array(lines)
        elif layout is Layout.MEMORY:
            head, lines = list(map(listings.without_addresses, head)), listings.memory(lines, source)
        elif not self._radix:
            doubt_titles(head, source)
        is_list = layout is Layout.LINES and head and listings.is_array(head) and listings.is_flat(head)
        if is_list and any(len(line.cells) == shape.length for line in head):
            self.stride = shape.length  # without the code, nothing shows that each line is a word
        radix = Radix(self._radix, shape.q, source, head)
        speller = Speller(shape, radix, source, head)
        words = self._from_lines(head, lines, layout, radix, speller)
        batches = batched(words, self.batch(stream))
        return self._doubting_field(batches, speller) if shape.small_by_default else batches

    def _doubting_field(self, batches: Batches, speller: Speller) -> Batches:
        """The same batches, with a warning if lines of bytes are cut into smaller symbols."""
        shape, is_judged = self._shape, False
        for words, erased in batches:
            if speller.has_cut_bytes and not is_judged:
                is_judged = True
                if not shape.are_mostly_codewords(words):
                    size = shape.of_count(words.shape[1]).size
                    cutting = f"a line's {size} bytes are cut into {shape.symbol_bits}-bit symbols"
                    self._source.warn("field", f"{cutting}{shape.field_doubt}")
            yield words, erased

    def _from_bytes(self, chunks: Iterable[bytes]) -> Batches:
        self.stride = self._shape.of_size().size
        for words in cut(chunks, self._shape, self._source):
            yield words, np.zeros(words.shape, bool)

    def _from_lines(
        self, head: Sequence[Line], lines: Iterable[Line], layout: Layout, radix: Radix, speller: Speller
    ) -> Iterator[list[int]]:
        shape, source = self._shape, self._source
        unit = unit_of(layout, head, shape, self._radix)
        if unit is Unit.SYMBOL:
            self.stride = shape.length
            if layout is not Layout.ARRAY:
                radix.observe_column(has_addresses=layout is Layout.MEMORY)
            return self._gathered(lines, speller.symbols, shape.length, speller.from_symbols)
        if unit is Unit.BYTE:
            self.stride = size = shape.of_size().size
            bytewise = Speller(Shape(size, 256), Radix("hex", 256, source, ()), source, ())
            return self._gathered(lines, bytewise.symbols, size, speller.from_bytes)
        if layout in (Layout.ARRAY, Layout.MEMORY):
            if layout is Layout.MEMORY and any(cell.strip("01?_") for line in head for cell in line.cells):
                radix.settle(16, head[0])
            lines = (line._replace(cells=[cell]) for line in lines for cell in line.cells)
        elif shape.varying:
            lines = doubting_lengths(lines, head, source)
        return self._words(lines, speller)

    def _words(self, lines: Iterable[Line], speller: Speller) -> Iterator[list[int]]:
        """A word from each line, or else from each of its cells."""
        shape, usual = self._shape, speller.table().__getitem__
        # Without a fixed length, only the spelling tells bits from bytes.
        counts, is_message = () if shape.varying and shape.q == 2 else shape.counts(), shape.is_message
        for line in lines:
            if len(line.cells) in counts and not line.joined:  # the usual line, at speed
                try:
                    word = list(map(usual, line.cells))
                except KeyError:
                    pass
                else:
                    if not (is_message and ERASED in word):
                        yield word
                        continue
            if not line.cells:
                continue
            try:
                yield self._checked(line, speller.word)
            except InputError:
                if shape.varying or not speller.are_words(line):
                    raise
                if self._shape.digits == 2 * self._shape.size:
                    self.stride = self._shape.size
                for cell in line.cells:
                    yield self._checked(line._replace(cells=[cell], text=cell), speller.word)
            usual = speller.table().__getitem__  # the line may have settled the radix

    def _checked(self, line: Line, parse: Callable[[Line], list[int]]) -> list[int]:
        try:
            symbols = parse(line)
        except InputError as error:
            is_binary = self._radix != "bin" and looks_binary(line, self._shape.q)
            hint = "; give --radix bin if the symbols are written in bits" * is_binary
            raise self._source.error(line.number, f"{error}{hint}") from None
        if self._shape.is_message and ERASED in symbols:
            raise self._source.error(line.number, "a message cannot hold an erasure (?)")
        return symbols

    def _gathered(
        self,
        lines: Iterable[Line],
        parse: Callable[[Line], list[int]],
        count: int,
        word: Callable[[list[int], Line], list[int]],
    ) -> Iterator[list[int]]:
        """The `word` for every `count` values. If the length varies, a row or the file may end one early."""
        held: list[int] = []
        last = 0
        for line in lines:
            held += self._checked(line, parse)
            whole, last, ending = len(held) - len(held) % count, line.number, line
            yield from (word(held[at : at + count], line) for at in range(0, whole, count))
            del held[:whole]
            if held and line.text.endswith("}"):
                if not self._shape.varying:
                    break
                yield self._checked(line, partial(word, held))
                held = []
        if held and self._shape.varying:
            yield self._checked(ending, partial(word, held))
        elif held:
            raise self._source.error(
                last,
                f"the values end in the middle of a {self._shape.noun}, with {len(held)} of its {count}: "
                f"give whole {self._shape.noun}s",
            )
