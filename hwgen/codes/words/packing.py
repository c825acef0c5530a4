"""Words as bytes: each symbol's bits from the top down, and each word padded to whole bytes."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hwgen._errors import InputError
from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.algebra.field import Array
from hwgen.codes.code import Code
from hwgen.codes.families import FAMILIES
from hwgen.codes.notation import format_range
from hwgen.codes.text import Source
from hwgen.interface.frames import BYTE

_BATCH_SYMBOLS = 1 << 18
_BATCH_WORDS = 4096
_PROSE = re.compile(rb"[ -~\t\r\n]{5,}")


@dataclass(frozen=True)
class Shape:
    """What a reader must know of the words, or the messages, in a file. Here a whole frame is one word."""

    length: int
    q: int
    is_message: bool = False
    bit_order: tuple[int, ...] | None = None
    padding: int = 0
    small_by_default: bool = False
    """Whether the symbols are smaller than bytes only because no field was named."""
    contains: Callable[[Array], Any] | None = None
    """For received words, which of them are codewords."""
    is_interleaved: bool = False
    varying: Varying | None = None
    """If they may be shorter than this."""

    @classmethod
    def of(cls, code: Code, *, messages: bool, mode: int | None = None, length: int | None = None) -> Shape:
        """For frames whose words have this length, or else any length."""
        q, spec, word = code.field.order, code.spec, code.word(length, mode)
        default = "q" not in spec and "field_poly" not in spec and spec.get("code") in FAMILIES
        return cls(
            length=code.interleave * (word.k if messages else word.n),
            q=q,
            is_message=messages,
            bit_order=code.bit_order,
            padding=0 if messages else padding_bit(word),
            small_by_default=default and 2 < q < 256,
            contains=None if messages else partial(code.contains, mode=mode),
            is_interleaved=code.interleave > 1,
            varying=Varying(code, mode, messages) if code.variable_length and not length else None,
        )

    def counts(self, unit: int = 1) -> range:
        """The symbols that a frame may have, where it is shortened so many at a time."""
        return self.varying.counts(unit) if self.varying else range(self.length, self.length + 1)

    def of_count(self, count: int) -> Shape:
        """The frame that has so many symbols."""
        if count not in self.counts():
            needed = format_range(self.counts(), "symbols")
            raise InputError(f"{plural(count, 'symbol')}, where this code needs {needed}")
        return self.varying.shape(count) if self.varying else self

    def of_size(self, size: int | None = None) -> Shape:
        """The frame that has so many bytes, by default the most.

        Symbols smaller than a byte go by whole bytes, or else the padding would hide their number.
        """
        bits = self.symbol_bits
        counts = self.counts(BYTE // gcd(BYTE, bits) if bits < BYTE else 1)

        def size_of(count: int) -> int:
            return ceil_div(count * bits, BYTE)

        at = len(counts) - 1 if size is None else min(bisect_left(counts, size, key=size_of), len(counts) - 1)
        if size not in (None, size_of(counts[at])):
            near = " or ".join(str(size_of(count)) for count in counts[max(at - 1, 0) : at + 1])
            raise InputError(f"{plural(size or 0, 'byte')}, where the nearest {self.noun} has {near}")
        return self.of_count(counts[at])

    @property
    def noun(self) -> str:
        return "message" if self.is_message else "frame" if self.is_interleaved else "word"

    @property
    def symbol_bits(self) -> int:
        return (self.q - 1).bit_length()

    @property
    def symbol_digits(self) -> int:
        """The hex digits of a symbol."""
        return ceil_div(self.symbol_bits, 4)

    @property
    def digits(self) -> int:
        """The hex digits of a word: a binary one is a single number."""
        return ceil_div(self.length, 4) if self.q == 2 else self.length * self.symbol_digits

    @property
    def packs(self) -> bool:
        """Whether symbols are whole bits, and so can lie in bytes."""
        return self.q == 1 << self.symbol_bits

    @property
    def bits(self) -> int:
        return self.length * self.symbol_bits

    @property
    def size(self) -> int:
        """The bytes of a word, with its padding."""
        return ceil_div(self.bits, 8)

    @property
    def batch(self) -> int:
        """How many words to handle at once."""
        return min(_BATCH_WORDS, max(16, _BATCH_SYMBOLS // self.length))

    def are_mostly_codewords(self, words: Array) -> bool:
        """Whether these words prove the field right, as messages never can."""
        return self.contains is not None and bool(self.contains(words).mean() >= 0.5)

    @property
    def field_hint(self) -> str:
        """The end of a message about data that may be bytes."""
        hint = f"; the field is GF({self.q}) by default, so give --q 256 if each byte is a symbol"
        return hint if self.small_by_default else ""

    @property
    def field_doubt(self) -> str:
        """The same for a warning, with the way to silence it."""
        return f"{self.field_hint}, or --q {self.q} if not"


class Varying:
    """The shapes of a code's frames, or of their messages, at each length in one mode."""

    def __init__(self, code: Code, mode: int | None, messages: bool) -> None:
        self._code, self._mode, self._messages = code, mode, messages
        modes = code.frames.modes
        self._strength = next(each for each in modes if each.value == (mode or modes[-1].value))
        self._unsent = self._strength.parity * messages
        self.counts, self.shape = cache(self._counts), cache(self._shape)

    def _counts(self, unit: int) -> range:
        lengths, words = self._code.frames.lengths(self._strength, unit), self._code.interleave
        first, last = ((length - self._unsent) * words for length in (lengths[0], lengths[-1]))
        return range(first, last + 1, lengths.step * words)

    def _shape(self, count: int) -> Shape:
        length = count // self._code.interleave + self._unsent
        return Shape.of(self._code, messages=self._messages, mode=self._mode, length=length)


def padding_bit(word: Code) -> int:
    """1 under a mask that makes erased flash a codeword: Linux's mask covers the padding too."""
    ones = np.full(word.n, word.field.order - 1)
    return int(word.is_mask_erased or (word.mask is not None and word.word().contains(ones)))


def to_bits(words: Array, width: int) -> Array:
    """Each word as a row of bits: `width` for each symbol, from its top down."""
    return (words[..., None] >> np.arange(width)[::-1] & 1).reshape(len(words), words.shape[1] * width)


def from_bits(bits: NDArray[np.integer], width: int) -> Array:
    """Undoes `to_bits`."""
    return bits.reshape(len(bits), bits.shape[1] // width, width) @ (1 << np.arange(width)[::-1])


def format_binary(words: Array, q: int, padding: int = 0, bit_order: tuple[int, ...] | None = None) -> bytes:
    """The words as bytes. The bit `padding` fills what is sent last of each word's last byte."""
    bits = to_bits(words, _whole_bits(q)).astype(np.uint8)
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 8)), constant_values=padding)
    data = np.packbits(padded, axis=1)
    return (data if bit_order is None else np.argsort(_as_sent(bit_order)).astype(np.uint8)[data]).tobytes()


def unpack(data: bytes, shape: Shape) -> tuple[Array, NDArray[np.bool_]]:
    """The whole words in `data`, and for each whether its padding is wrong."""
    count = len(data) // shape.size
    rows = np.frombuffer(data, np.uint8, count * shape.size).reshape(count, shape.size)
    bits = np.unpackbits(rows if shape.bit_order is None else _as_sent(shape.bit_order)[rows], axis=1)
    wrong = np.any(bits[:, shape.bits :] != shape.padding, axis=1)
    return from_bits(bits[:, : shape.bits], shape.symbol_bits), np.asarray(wrong)


def is_padded(data: bytes, shape: Shape) -> bool:
    """Whether `data` is whole words, each with the right padding."""
    return len(data) % shape.size == 0 and not unpack(data, shape)[1].any()


def cut(chunks: Iterable[bytes], longest: Shape, source: Source) -> Iterator[Array]:
    """Batches of the words in a stream of bytes. Those before a fault are all given before its error."""
    _whole_bits(longest.q)
    shape = longest.of_size()
    count, left, first, proven = 0, b"", b"", False
    for data in regrouped(chunks, shape.size * shape.batch):
        words, wrong = unpack(data, shape)
        if wrong.any():
            warn_of_padding(shape, source, f"{shape.noun} {count + wrong.argmax() + 1}")
        if len(words):
            if shape.small_by_default and not count:
                first = data
                proven = shape.are_mostly_codewords(words)
            yield words
        count, left = count + len(words), data[len(words) * shape.size :]
    if left and longest.varying:
        yield _short_last(left, longest, source, count + 1)
        if shape.small_by_default and not proven and not (count or shape.contains):
            source.warn("field", f"its bytes are cut into {shape.symbol_bits}-bit symbols{shape.field_doubt}")
    elif left:
        noun = "frame" if shape.is_interleaved else "word"
        raise InputError(
            f"{source.name} ends in the middle of {noun} {count + 1}: it has {len(left)} of its "
            f"{shape.size} bytes; pad the file to whole {noun}s{shape.field_hint}"
        )
    whole_as_bytes = count * shape.size % shape.length == 0
    if first and not proven and (whole_as_bytes or 0 < max(first) < shape.q or _PROSE.fullmatch(first)):
        source.warn(
            "field",
            f"its {count * shape.size} bytes are cut into {plural(count, shape.noun)} of "
            f"{shape.symbol_bits}-bit symbols{shape.field_doubt}",
        )


def _short_last(data: bytes, longest: Shape, source: Source, number: int) -> Array:
    try:
        shape = longest.of_size(len(data))
    except InputError as error:
        raise InputError(
            f"{source.name} ends in a {longest.noun} of {error}: check the options, "
            f"or pad the file{longest.field_hint}"
        ) from None
    words, wrong = unpack(data, shape)
    if wrong.any():
        warn_of_padding(shape, source, f"{shape.noun} {number}")
    return words


def warn_of_padding(shape: Shape, source: Source, which: str) -> None:
    spare = plural(-shape.bits % 8, "bit")
    if not shape.is_message:
        said = f"the padding of {which} ({spare}) is not all {'ones' if shape.padding else 'zeros'}"
        source.warn("padding", f"{said}, and is ignored")
        return
    symbols = f" ({shape.length} symbols of {shape.symbol_bits} bits)" * (shape.q > 2)
    way_out = shape.field_hint or "; keep the padding zero, or choose a code whose message fills whole bytes"
    source.warn(
        "field" if shape.small_by_default else "padding",  # one cause, so one warning
        f"data are lost from {which}: a message is {shape.bits} bits{symbols}, so the rest of its "
        f"last byte ({spare}) is dropped as padding, and is not zero{way_out}",
    )


def regrouped(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    """The same bytes, `size` at a time but for the last."""
    held = bytearray()
    try:
        for chunk in chunks:
            held += chunk
            while len(held) >= size:
                yield bytes(held[:size])
                del held[:size]
    except InputError:
        yield bytes(held)
        raise
    yield bytes(held)


def _as_sent(bit_order: tuple[int, ...]) -> NDArray[np.uint8]:
    """For each byte, the byte that holds its bits from the top down in the order sent."""
    return np.packbits(np.arange(256)[:, None] >> np.array(bit_order) & 1, axis=1)[:, 0]


def _whole_bits(q: int) -> int:
    if q & q - 1:
        raise InputError(
            f"--binary and listings of bytes need symbols that are whole bits, which GF({q}) has not: "
            "write a word on each line of a text file"
        )
    return q.bit_length() - 1
