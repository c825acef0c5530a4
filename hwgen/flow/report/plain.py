"""A plain core's wires and stages, in words."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from hwgen._integers import packed
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.interface.ports import plain_layout

if TYPE_CHECKING:
    from hwgen.rtl.circuit.stages import Segment
    from hwgen.rtl.shell.plain import PlainShell

_MOST_RANGES = 10  # more are shown as a number


def describe_word(code: Code, options: Options) -> dict[str, str]:
    """Where the message and the mask lie in the word's ports."""
    message = np.isin(np.arange(code.n), code.information_positions) * (code.field.order - 1)
    layout = plain_layout(options, code.symbol_bits)
    lines = {"word": f"{layout}; the message is in {describe_bits(message, code.symbol_bits, options)}"}
    if code.mask is not None:
        inverted = describe_bits(code.mask, code.symbol_bits, options)
        lines["inverted"] = f"{inverted} of word_i and word_o, by the mask; none of data_i or data_o"
    return lines


def describe_bits(word: Array, symbol_bits: int, options: Options) -> str:
    """The bits that are set in a word, as its port numbers them."""
    number = packed(word[::-1] if options.first_lane == "high" else word, symbol_bits)
    width = len(word) * symbol_bits
    runs = groupby(reversed(range(width)), lambda bit: number >> bit & 1)
    ranges = [list(bits) for is_set, bits in runs if is_set]
    if len(ranges) > _MOST_RANGES:
        return f"the bits set in {width}'h{number:x}"
    listed = ", ".join(f"{bits[0]}:{bits[-1]}" if len(bits) > 1 else str(bits[0]) for bits in ranges)
    return f"{'bits' if number.bit_count() > 1 else 'bit'} {listed}"


def useful_stages(design: PlainShell) -> dict[int, list[Segment]]:
    """The segments for each count of stages that makes the deepest of them shallower."""
    fewest: dict[int, list[Segment]] = {}
    for segments in design.alternatives():
        fewest.setdefault(max(segment.depth for segment in segments), segments)
    return {len(segments) - 1: segments for segments in fewest.values()}
