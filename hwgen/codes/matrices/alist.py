"""MacKay's alist format for sparse matrices, which lists the nonzero entries by column and then by row.

columns rows [q]
the greatest weight of a column, and of a row
the weight of each column
the weight of each row
for each column, its rows from 1, each followed by its value if there is a q, and perhaps zeros
for each row, its columns likewise
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from hwgen._errors import InputError
from hwgen.algebra.field import is_prime
from hwgen.codes.matrices.statements import Lines
from hwgen.codes.notation import quote
from hwgen.codes.text import Source

_NUMBERS = re.compile(r"[1-9][0-9]{0,8}(?:[\s,;]+[0-9]{1,9})+[\s,;]*")


def is_alist(lines: Lines) -> bool:
    """Whether it starts as one, with two short lines and a long one, as no table of rows does."""
    if len(lines) < 4 or not all(_NUMBERS.fullmatch(line) for _, line in lines[:2]):
        return False
    sizes, greatest, weights = (_cells(line) for _, line in lines[:3])
    is_ragged = len(weights) > 2 and (
        sizes[0] == str(len(weights)) or len(sizes[0] + sizes[1]) < len(weights)
    )
    return len(sizes) <= 3 and len(greatest) == 2 and is_ragged


def dimensions(lines: Lines) -> tuple[int, int]:
    """The rows and columns of what `read_alist` gives."""
    rows, columns = sorted(map(int, _cells(lines[0][1])[:2]))
    return rows, columns


def read_alist(lines: Lines, q: int, source: Source) -> list[list[int]]:
    width, height, *order = map(int, _cells(lines[0][1]))
    if order not in ([], [q]):
        raise source.error(lines[0][0], f"the alist is over GF({order[0]}), not GF({q}): give --q {order[0]}")
    numbers = _numbers(lines[2:], source)
    weights = [weight for _, weight in islice(numbers, width + height)]
    listed = (each for each in numbers if each[1])  # zeros are padding
    has_values = bool(order) and sum(1 for each in _numbers(lines[2:], source) if each[1]) > (
        sum(map(bool, weights)) + sum(weights)
    )
    by_column = _entries(listed, weights[:width], height, q if has_values else None, source)
    by_row = _entries(listed, weights[width:], width, q if has_values else None, source)
    if len(weights) < width + height:
        raise _ends_early(source)
    if extra := next(listed, None):
        raise source.error(
            extra[0], "the alist has more entries than its weights say: correct one or the other"
        )
    if odd := by_row.items() ^ {((row, column), value) for (column, row), value in by_column.items()}:
        (row, column), _ = min(odd)
        raise InputError(
            f"{source.name}: the alist's columns and rows disagree about row {row + 1}, column {column + 1}: "
            "correct one of the two lists"
        )
    if order and q > 4 and not is_prime(q):
        source.warn("alist", "the values are read as symbols; convert them first if they are powers of alpha")
    matrix = [[0] * width for _ in range(height)]
    for (row, column), value in by_row.items():
        matrix[row][column] = value
    if height <= width:
        return matrix
    source.warn("transposed", f"the alist has {height} rows and {width} columns, so it is read transposed")
    return [list(column) for column in zip(*matrix, strict=True)]


def _entries(
    listed: Iterator[tuple[int, int]], weights: list[int], most: int, q: int | None, source: Source
) -> dict[tuple[int, int], int]:
    """The value at each (list, index), both from 0. With a q, each index is followed by a value."""
    entries = {}
    for at, weight in enumerate(weights):
        for _ in range(weight):
            number, index = next(listed, (0, 0))
            value = next(listed, (0, 0))[1] if q else 1
            if not index or not value:
                raise _ends_early(source)
            if index > most or (at, index - 1) in entries:
                fault = f"is past {most}" if index > most else "is listed twice"
                raise source.error(number, f"the alist's index {index} {fault}: correct it, or the weights")
            if q and value >= q:
                raise source.error(number, f"the alist's value {value} is outside GF({q}): correct it")
            entries[at, index - 1] = value
    return entries


def _numbers(lines: Lines, source: Source) -> Iterator[tuple[int, int]]:
    for number, line in lines:
        for cell in _cells(line):
            if not re.fullmatch("[0-9]{1,9}", cell):
                raise source.error(number, f"{quote(cell)} is no number of an alist: correct it")
            yield number, int(cell)


def _cells(line: str) -> list[str]:
    return line.replace(",", " ").replace(";", " ").split()


def _ends_early(source: Source) -> InputError:
    return InputError(f"{source.name}: the alist has fewer entries than its weights say: is it cut short?")
