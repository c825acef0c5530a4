"""Files of words, as text or as raw bytes. They are read in batches, in constant memory."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from hwgen._errors import InputError
from hwgen._integers import ceil_div
from hwgen.algebra.field import Array
from hwgen.codes import text
from hwgen.codes.code import Code
from hwgen.codes.notation import as_integer, quote

Flags = NDArray[np.bool_]
_ERASED = -1
_BATCH_SYMBOLS = 1 << 18
_BATCH_WORDS = 4096
_DIGITS = re.compile(r"[0-9?]+")
_FLOAT = re.compile(r"[+-]?[0-9]{1,9}(?:\.[0-9]{0,20})?(?:[eE][+-][0-9]{1,2})?")  # 1e2 may be bare hex
_THOUSANDS = re.compile(r"[1-9][0-9]?\.000")


def read_text(
    stream: BinaryIO, length: int, q: int, source: str = "input", erasures: bool = True
) -> Iterator[tuple[Array, Flags]]:
    """Batches of words of `length` symbols, one a line, and where they are erased (and so read as 0).

    The words before a bad line are all given before its error is raised.
    """
    size = 1 if stream.isatty() else _batch_size(length)
    known = {spelling: value for value in range(q) for spelling in (str(value), f"{value:#04x}")}
    batch: list[list[int]] = []
    try:
        for number, line in text.lines(stream, source):
            try:
                word = _parse(text.uncommented(line), length, q, known)
                if not erasures and _ERASED in word:
                    raise InputError("a message cannot hold an erasure (?)")
            except InputError as error:
                raise InputError(f"{source}, line {number}: {error}") from None
            batch += [word] if word else []
            if len(batch) == size:
                yield _with_erasures(batch)
                batch = []
    except InputError:
        if batch:
            yield _with_erasures(batch)
        raise
    if batch:
        yield _with_erasures(batch)


def read_binary(
    stream: BinaryIO, length: int, q: int, source: str = "input"
) -> Iterator[tuple[Array, Flags]]:
    """As `read_text`, for words whose bits run from each byte's top down, each padded to whole bytes."""
    bits, total, data = _bits(q), 0, b""
    size = ceil_div(length * bits, 8)
    while chunk := stream.read(size * _batch_size(length)):
        data, total = data + chunk, total + len(chunk)
        if count := len(data) // size:
            rows = np.frombuffer(data, np.uint8, count * size).reshape(count, size)
            planes = np.unpackbits(rows, axis=1, count=length * bits).reshape(count, length, bits)
            yield planes @ (1 << np.arange(bits)[::-1]), np.zeros((count, length), bool)
            data = data[count * size :]
    if data:
        raise InputError(
            f"{source} ends in the middle of word {total // size + 1}: "
            f"it has {len(data)} of its {size} bytes; pad the file to whole words"
        )


def format_binary(words: Array, q: int, padding: int = 0) -> bytes:
    """What `read_binary` reads. The bit `padding` fills each word's last byte."""
    bits = (words[..., None] >> np.arange(_bits(q))[::-1] & 1).astype(np.uint8).reshape(len(words), -1)
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 8)), constant_values=padding)
    return np.packbits(padded, axis=1).tobytes()


def padding_bit(code: Code) -> int:
    """1 under a mask that makes erased flash a codeword: Linux's mask covers the padding too."""
    return int(code.mask is not None and code.contains(np.full(code.n, code.field.order - 1)))


def format_text(words: Array, q: int, erased: Flags | None = None) -> bytes:
    """A line for each word: bits run together, and other symbols in decimal."""
    if q == 2:
        characters = np.where(False if erased is None else erased, ord("?"), words + ord("0"))
        return np.column_stack([characters, np.full(len(words), ord("\n"))]).astype(np.uint8).tobytes()
    rows = _rows(words, erased, "?")
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()


def format_json(words: Array, erased: Flags | None = None, **columns: NDArray[np.generic]) -> bytes:
    """A JSON object for each word, with its entry in each column. `timed_out` appears only if true."""
    lines = []
    for word, *values in zip(
        _rows(words, erased, None), *(c.tolist() for c in columns.values()), strict=True
    ):
        entries = {
            key: value for key, value in zip(columns, values, strict=True) if value or key != "timed_out"
        }
        lines.append(json.dumps({"word": word, **entries}) + "\n")
    return "".join(lines).encode()


def cells(line: str) -> list[str]:
    """A line's entries, less a spreadsheet's quotes and padding. An empty cell between others is kept."""
    line = line.replace('"', " ").replace("'", " ").replace(";", ",")
    if "," not in line:
        return line.split()
    line = " ".join(line.split()).strip(" ,").replace(" ,", ",").replace(", ", ",")
    return line.replace(" ", ",").split(",") if line else []


def symbol(cell: str, q: int) -> int | None:
    """A cell's value, or None. numpy and spreadsheets write whole numbers as 1.0 or 1.000e+00."""
    if _THOUSANDS.fullmatch(cell) and (large := int(cell.replace(".", ""))) < q:
        raise InputError(f"{quote(cell)} may mean {large // 1000} or {large}: write it with no point")
    if _FLOAT.fullmatch(cell):
        return int(float(cell)) if float(cell).is_integer() else None
    return as_integer(cell)


def _parse(line: str, length: int, q: int, known: dict[str, int]) -> list[int]:
    """One word, or nothing for a blank line."""
    entries = cells(line.strip(",;").strip("[](){}"))
    if len(entries) != length and q <= 10 and (q == 2 or len(entries) == 1) and all(entries):
        run = "".join(entries).replace("_", "").lower().removeprefix("0b" if q == 2 else "")
        if _DIGITS.fullmatch(run):
            entries = list(run)
    try:
        word = list(map(known.__getitem__, entries))
    except KeyError:
        word = [known[e] if e in known else _unusual(e, i, q) for i, e in enumerate(entries, 1)]
    if word and len(word) != length:
        raise InputError(f"{len(word)} symbol{'s' * (len(word) != 1)}, where this code needs {length}")
    return word


def _unusual(entry: str, place: int, q: int) -> int:
    if entry == "?":
        return _ERASED
    if not entry:
        raise InputError(f"symbol {place} is empty: write a number, or ? for an erasure")
    if (value := symbol(entry, q)) is None:
        raise InputError(
            f"symbol {place} is {quote(entry)}, which is no number: write decimal or 0x hex, "
            "start a comment with #, or give --binary for raw bytes"
        )
    if not 0 <= value < q:
        raise InputError(f"symbol {place} is {quote(entry)}, out of range: symbols run from 0 to {q - 1}")
    return value


def _with_erasures(batch: list[list[int]]) -> tuple[Array, Flags]:
    words = np.array(batch, np.int64)
    return np.maximum(words, 0), words == _ERASED


def _rows(words: Array, erased: Flags | None, gap: str | None) -> list[list[object]]:
    rows = words.tolist()
    for row, column in np.argwhere(erased).tolist() if erased is not None else ():
        rows[row][column] = gap
    return rows


def _batch_size(length: int) -> int:
    return min(_BATCH_WORDS, max(16, _BATCH_SYMBOLS // length))


def _bits(q: int) -> int:
    if q & q - 1:
        raise InputError(
            f"--binary needs symbols that are whole bits, which GF({q}) has not: use a text file"
        )
    return q.bit_length() - 1
