"""Arithmetic on whole numbers that the standard library lacks."""

from collections.abc import Iterable
from typing import SupportsInt


def ceil_div(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def packed(symbols: Iterable[SupportsInt], bits: int) -> int:
    """Symbols of so many bits side by side, the first lowest."""
    return sum(int(symbol) << at * bits for at, symbol in enumerate(symbols))
