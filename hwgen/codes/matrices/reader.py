"""Tells a matrix's format, and checks its entries."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import is_prime
from hwgen.codes import text
from hwgen.codes.matrices import alist, masks, statements
from hwgen.codes.matrices.statements import Lines, Statement
from hwgen.codes.matrices.tables import Row, table
from hwgen.codes.matrices.wrappers import unwrapped
from hwgen.codes.notation import items, quote, spelled
from hwgen.codes.numerals import symbol
from hwgen.codes.text import Source

MAX_COLUMNS = 1 << 16
MAX_ENTRIES = 1 << 22
MAX_ROWS = {"check_matrix": 256, "generator_matrix": 1024}
MATRICES = tuple(MAX_ROWS)
_MAX_CHARACTERS = 1 << 23

Matrix = list[list[int]]


def with_matrices_read(options: dict[str, Any], q: int, is_masked: bool) -> dict[str, Any]:
    """A code's options with each matrix as its rows, so that a spec needs no file."""
    given = [kind for kind in MATRICES if kind in options]
    return options | {
        kind: read_matrix(options[kind], q, kind, options.get("n"), is_masked) for kind in given
    }


def is_inline(matrix: str) -> bool:
    """Whether the text is a matrix, and not the name of a file."""
    return "\n" in matrix or matrix.lstrip().startswith("[")


def read_matrix(
    given: Any, q: int, kind: str = "check_matrix", n: int | None = None, is_masked: bool = False
) -> Matrix:
    """The matrix over GF(q) in the file `given`, or in `given` itself if that is rows or their text.

    `kind` is the option that it is for, and `n` is the width of any hex masks. If the code `is_masked`,
    RTL may invert bits with no warning.
    """
    muted = ["inversion"] * is_masked
    source = Source(f"the {kind.replace('_', ' ')}", muted)
    if isinstance(given, str) and is_inline(given):
        lines = _lines(enumerate(given.splitlines(), 1), source)
    elif isinstance(given, str | Path):
        source = Source(str(given), muted)
        with text.opened(given) as stream:
            lines = _lines(text.lines(stream, source.name), source)
    else:
        listed = items(given.tolist() if hasattr(given, "tolist") else given)
        listed = listed if any(isinstance(row, Iterable) for row in listed) else [listed]
        if q > 2 or not all(isinstance(row, str) for row in listed) or not masks.has_masks([(1, listed[0])]):
            rows = [(f"{source.name}, row {i}", items(row)) for i, row in enumerate(listed, 1)]
            return _values(rows, q, kind, source)
        lines = list(enumerate(listed, 1))
    matrix = _from_text(lines, q, kind, n, source)
    _check_size(len(matrix), len(matrix[0]), kind, source)
    return matrix


def _lines(numbered: Iterable[tuple[int, str]], source: Source) -> Lines:
    held, size = [], 0
    for number, line in numbered:
        if (size := size + len(line) + 1) > _MAX_CHARACTERS:
            raise LimitError(f"{source.name} is too large: the limit is {_MAX_CHARACTERS} characters")
        held.append((number, line))
    return [(number, line) for number, _, line in text.without_comments(held, source)]


def _from_text(lines: Lines, q: int, kind: str, n: int | None, source: Source) -> Matrix:
    if q == 2 and masks.has_equations(lines):
        if kind != "check_matrix":
            raise InputError(f"{source.name} has equations for parity, which are checks: use --check-matrix")
        return masks.from_equations(lines, n, MAX_COLUMNS, source)
    found = statements.statements(lines, q, source)
    if alist.is_alist(found[0].lines) and len(found) == 1:
        _check_size(*alist.dimensions(found[0].lines), kind, source)
        return alist.read_alist(statements.choose(found, kind, source).lines, q, source)
    if stray := statements.stray(found):
        _from_statement(
            stray, q, kind, n, source
        )  # a damaged row may have cut it off, and is the better error
    return _from_statement(statements.choose(found, kind, source), q, kind, n, source)


def _from_statement(statement: Statement, q: int, kind: str, n: int | None, source: Source) -> Matrix:
    lines, skipped = unwrapped(statement.lines, q, source), statement.headings + statement.notes
    if q == 2 and masks.has_masks(lines):
        listed = masks.listed(lines, skipped, source)
        _check_size(len(listed), 1, kind, source)
        return (masks.as_checks if kind == "check_matrix" else masks.as_rows)(listed, n, MAX_COLUMNS, source)
    matrix = _values(_without_size(table(lines, source.name, q), q), q, kind, source)
    statements.refuse_damaged_rows(skipped, len(matrix[0]), q, source)
    # A generator matrix and its check matrix have n rows between them.
    gaps = [i for i, (above, below) in enumerate(pairwise(lines), 1) if below[0] - above[0] > 1]
    if len(matrix) == len(matrix[0]) == len(lines) > 2 and len(gaps) == 1:
        raise statements.several(lines[0][0], lines[gaps[0]][0], kind, source)
    return matrix


def _without_size(rows: list[Row], q: int) -> list[Row]:
    """The rows, less a first line that gives the matrix's size and cannot be a row."""
    if len(rows) < 2 or len(first := rows[0][1]) != 2:
        return rows
    width = len(_entries(rows[1][1], q))
    is_size = len(_entries(first, q)) != width and set(first) == {str(len(rows) - 1), str(width)}
    return rows[1:] if is_size else rows


def _values(rows: list[Row], q: int, kind: str, source: Source) -> Matrix:
    if not any(entries for _, entries in rows):
        raise InputError(f"{source.name} holds no matrix: write a row of symbols on each line")
    _check_size(len(rows), 1, kind, source)
    matrix: Matrix = []
    values: dict[str, int] = {}
    for place, row in rows:
        entries = _entries(row, q)
        if len(entries) > MAX_COLUMNS:
            raise LimitError(f"{place}: {len(entries)} columns, and the limit is {MAX_COLUMNS}")
        if not matrix:
            _check_size(len(rows), len(entries), kind, source)
        for column, entry in enumerate(entries, 1):
            if entry not in values:
                try:
                    values[entry] = _value(entry, q)
                except InputError as error:
                    raise InputError(f"{place}, column {column}: {error}") from None
        matrix.append([values[entry] for entry in entries])
        if len(entries) != len(matrix[0]):
            raise InputError(
                f"{place}: the matrix is ragged, with {len(entries)} columns here "
                f"and {len(matrix[0])} in the first row"
            )
    return matrix


def _entries(row: list[Any], q: int) -> list[str]:
    """Digits below 10 may run together, and bits may stand in groups."""
    entries = list(map(spelled, row))
    if q <= 10 and (q == 2 or len(entries) == 1) and all(map(str.isdecimal, entries)):
        return list("".join(entries))
    return entries


def _value(entry: str, q: int) -> int:
    value = {"false": 0, "true": 1}.get(entry.lower(), symbol(entry, q))
    if value == -1 and is_prime(q):
        return q - 1  # the usual way to write a ternary matrix
    if value is None:
        if re.fullmatch("[0-9a-f]+", entry, re.I) and (q > 10 or len(entry) > 2):
            raise InputError(f"{quote(entry)} is no number; write 0x before hex")
        raise InputError(f"{quote(entry)} is no number; write every entry out, and start a comment with #")
    if not 0 <= value < q:
        raise InputError(f"{quote(entry)} is outside GF({q}); use 0 to {q - 1}, or give another --q")
    return value


def _check_size(rows: int, columns: int, kind: str, source: Source) -> None:
    if rows > MAX_ROWS[kind]:
        way_out = ": give the code's --check-matrix" * (kind != "check_matrix")
        raise LimitError(f"{source.name} has {rows} rows, and the limit is {MAX_ROWS[kind]}{way_out}")
    if columns > MAX_COLUMNS:
        raise LimitError(f"{source.name} has {columns} columns, and the limit is {MAX_COLUMNS}")
    if rows * columns > MAX_ENTRIES:
        raise LimitError(
            f"{source.name} has {rows} rows of {columns} entries, and the limit is {MAX_ENTRIES:,} in all"
        )
