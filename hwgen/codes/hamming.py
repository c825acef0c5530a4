"""Hamming and SEC-DED codes for memories: the data, and then as few check bits as can be.

Cut each column of the check matrix into a low half and a high half. The columns are two *rectangles*, each of
which pairs some light low halves with some light high halves. Bits that have a half in common then share
their XORs, and whether a syndrome is a column depends only on a class of each half.

Memories hold these codes' words, so nothing here may ever change which matrix is chosen. That is why the
search has its own count of LUTs, and does not ask the cost model.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, product

import numpy as np

from hwgen._errors import LimitError
from hwgen._integers import ceil_div
from hwgen.algebra.field import GF
from hwgen.codes.linear import LinearCode, from_check_matrix

MAX_DATA_BITS = 2048
_AS_BCH = {"hamming": "--t 1", "secded": "--t 1 --extend 1", "dected": "--t 2 --extend 1"}

Halves = tuple[int, ...]


def hamming(*, k: int) -> LinearCode:
    """The shortest code of distance 3 for k data bits. Its columns are distinct."""
    return _code("hamming", k)


def secded(*, k: int) -> LinearCode:
    """The shortest code of distance 4 for k data bits. Its columns also have odd weight, as Hsiao's do."""
    return _code("secded", k)


def check_data_bits(family: str, k: int) -> None:
    if k > MAX_DATA_BITS:
        raise LimitError(
            f"--k {k} is past {family}'s limit of {MAX_DATA_BITS:,} data bits: "
            f"split the word, or give `bch --k {k} {_AS_BCH[family]}`"
        )


def _code(family: str, k: int) -> LinearCode:
    check_data_bits(family, k)
    is_odd = family == "secded"
    checks = next(r for r in count(2) if 2 ** (r - is_odd) >= k + r + (not is_odd))
    columns = np.array([*_data_columns(k, checks, is_odd), *(1 << row for row in range(checks))])
    return replace(from_check_matrix(GF(2), columns >> np.arange(checks)[:, None] & 1), family=family)


@dataclass(frozen=True)
class _Layout:
    low_bits: int
    high_bits: int
    rectangles: Sequence[tuple[Halves, Halves]]

    @property
    def size(self) -> int:
        return sum(len(lows) * len(highs) for lows, highs in self.rectangles)

    @property
    def area_delay(self) -> int:
        """The decoder's LUTs, in twelfths, times its levels."""
        rows = sum(
            np.concatenate(
                [_ones(lows, self.low_bits) * len(highs), _ones(highs, self.high_bits) * len(lows)]
            )
            for lows, highs in self.rectangles
        )
        # A bit takes a LUT to correct, and lies in two shared sums of four. A LUT adds three such sums.
        bits, terms = 18 * self.size, int(np.sum(rows))
        lines = sum(
            len({half for each in side for half in each}) for side in zip(*self.rectangles, strict=True)
        )
        classes = sum(2 * max(1, 3 * 2**half // 32) for half in (self.low_bits, self.high_bits) if half > 2)
        levels = ceil_div((int(np.max(rows)) - 1).bit_length(), 2) + max(self.low_bits - 3, 1) + 1
        return (bits + terms + 12 * (lines + classes)) * levels


@cache
def _data_columns(k: int, checks: int, is_odd: bool) -> list[int]:
    size = k + checks + (not is_odd)  # a Hamming code's first rectangle holds zero too
    half = ceil_div(checks, 2)
    layouts = [
        layout
        for low_bits in range(half, min(half + 2, checks))
        for layout in _layouts(size, low_bits, checks - low_bits, is_odd)
    ]
    least = min(layout.size for layout in layouts)
    best = min((layout for layout in layouts if layout.size == least), key=lambda layout: layout.area_delay)
    columns = (
        high << best.low_bits | low for lows, highs in best.rectangles for high in highs for low in lows
    )
    return [column for column in columns if column.bit_count() > 1][:k]


def _layouts(size: int, low_bits: int, high_bits: int, is_odd: bool) -> Iterator[_Layout]:
    """Those that hold every unit column, and have at least `size` columns but no row to spare.

    Odd columns are odd halves with even ones, and then even with odd. Otherwise the second rectangle
    takes the next high halves, with fewer of the low ones.
    """
    lows, highs = _by_weight(low_bits), _by_weight(high_bits)
    first = (_of_parity(lows, 1), _of_parity(highs, 0)) if is_odd else (lows, highs)
    fewest = (low_bits, 1) if is_odd else (low_bits + 1, 1)
    for a, b in product(
        *(range(least, len(halves) + 1) for least, halves in zip(fewest, first, strict=True))
    ):
        second = (_of_parity(lows, 0), _of_parity(highs, 1)) if is_odd else (lows[:a], highs[b:])
        needed = high_bits if is_odd else max(high_bits + 1 - b, 0)
        for d in range(needed, len(second[1]) + 1):
            c = max(ceil_div(size - a * b, max(d, 1)), 1)
            if c <= len(second[0]) and 0 <= a * b + c * d - size <= size // 8 + 2:
                yield _Layout(
                    low_bits, high_bits, ((first[0][:a], first[1][:b]), (second[0][:c], second[1][:d]))
                )


def _by_weight(bits: int) -> Halves:
    return tuple(sorted(range(2**bits), key=int.bit_count))


@cache
def _of_parity(halves: Halves, parity: int) -> Halves:
    return tuple(half for half in halves if half.bit_count() % 2 == parity)


@cache
def _ones(halves: Halves, bits: int) -> np.ndarray:
    """How many of the halves have each bit."""
    return (np.array(halves, np.int64)[:, None] >> np.arange(bits) & 1).sum(axis=0)
