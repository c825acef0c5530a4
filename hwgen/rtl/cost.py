"""The cost model: what each kind of logic costs. A `Technology` weighs the total.

A design adds up these prices and never builds anything, so hundreds can be compared in a second.
Whole numbers and thirds follow from a LUT's four inputs. Every other constant is here, with what it
stands for; each was fitted to Yosys's counts for ECP5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array, Field

LUT_INPUTS = 4
RING_PERIOD = 9
"""Up to this period a flip-flop for each count is cheaper than decoding an LFSR."""
LUT_RAM_DEPTH, LUT_RAM_WIDTH = 16, 4
"""The words and bits of one LUT RAM."""
_LUT_RAM_LUTS = 6  # four that store and two for the write port
_BLOCK_RAM_SHAPES = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1))
_BLOCK_RAM_WORTH = 2048  # the bits from which synthesis prefers a block RAM to LUTs
_ROM_BITS_A_LUT = 12  # a LUT holds 16, less its share of the multiplexers behind it
_XOR_SHARING = 0.2  # doubling the readers of each input saves 13% of an XOR network

SERIALISER_BIT = 0.7
"""A bit of a register that loads a factor and turns it: part of the multiplexer joins the sum before it."""
PRODUCT_BIT = 0.7
"""One AND term of a sum whose factors come from a table: two thirds of a LUT, and a little waste."""
COUNTER_BIT = 1.4
"""A bit of a binary counter in gates, with its share of the carries."""
COUNTED_FLAG = 2.2
"""A flag's share of a tree of adders."""
WEIGHT_BIT = 0.17
"""A bit's share of a tree of adders whose sums are cut short, for each square of the sum's width."""
SATURATING_BIT = 1.7
"""A bit of an adder that saturates above 3."""
WIDE_COMPARISON = 2.5
"""The last sum of a weight test and its comparison, where they outgrow one LUT."""
SHARED_TESTS = 0.85
"""What is left of the price of many weight tests once their bits are grouped to share the most."""
REPLACED_BIT = 1.7
"""A bit that is replaced in a stream, and compared with what came."""
DECODED_ENABLE = 1.3
"""A register's enable, decoded from an address in two halves that others share."""
FACTOR_BIT = 1.5
"""A bit of the IFBMA's gamma and discrepancy together: half of their multiplexers are enables."""
HEAD_START_BIT = 2.5
"""What a bit of gamma adds when it is loaded with the first syndrome."""
MERGED_BIT = 0.5
"""An error bit's share of the OR over one more information set."""
SQUARED_BIT = 0.2
"""What a bit of a streamed load adds when a squarer follows it."""
ADDED_TERM = 2
"""A term's share of the clears and enables, where a search loads it by adding."""
RANK_SYNDROMES = 4
"""A rank of registers across a direct decoder holds about so many times the syndrome's bits."""
MODE = 3
"""A mode's share of the framer: telling its value, and choosing its shortest and longest frames."""
BUFFER_A_CLOCK = 0.1
"""What a clock of latency adds to the buffer in which the word waits."""


@dataclass(frozen=True)
class Cost:
    """An estimate. Adding two sets them side by side, and `then` puts them on one path."""

    luts: float = 0
    flip_flops: float = 0
    ram_bits: int = 0
    """In LUT RAM and block RAM, tables in block RAM included."""
    block_rams: int = 0
    depth: int = 0
    """The most LUTs between two registers."""
    lut_ram_bits: int = 0
    """Those of the `ram_bits` that are in LUT RAM, which not every technology has."""

    def __add__(self, other: Cost) -> Cost:
        return self._with(other, max(self.depth, other.depth))

    def then(self, other: Cost) -> Cost:
        return self._with(other, self.depth + other.depth)

    def __mul__(self, copies: int) -> Cost:
        sizes = self.luts * copies, self.flip_flops * copies, self.ram_bits * copies, self.block_rams * copies
        return Cost(*sizes, self.depth if copies else 0, self.lut_ram_bits * copies)

    def _with(self, other: Cost, depth: int) -> Cost:
        logic = self.luts + other.luts, self.flip_flops + other.flip_flops
        ram = self.ram_bits + other.ram_bits, self.block_rams + other.block_rams
        return Cost(*logic, *ram, depth, self.lut_ram_bits + other.lut_ram_bits)


FREE = Cost()


def logic(luts: float, depth: int = 1) -> Cost:
    return Cost(luts, depth=depth if luts else 0)


def registers(bits: float) -> Cost:
    return Cost(flip_flops=bits)


def control(signals: int) -> Cost:
    """Strobes and flags, each a LUT and its flip-flop."""
    return logic(signals) + registers(signals)


def levels(inputs: int) -> int:
    """The depth of a tree of LUTs over so many bits."""
    return ceil_div(max(inputs - 1, 0).bit_length(), 2)


def reduction(inputs: int) -> Cost:
    """An AND, OR or XOR: each LUT takes three terms off it."""
    return logic((inputs + 1) // 3, levels(inputs))


def selection(choices: int, bits: int) -> Cost:
    """An OR of gated values: each brings two inputs."""
    return logic(2 / 3 * choices * bits, levels(2 * choices))


def xors(matrix: Array, extra_inputs: int = 0) -> Cost:
    """A linear map, when each output takes in `extra_inputs` more signals."""
    return sums(matrix.sum(axis=1), int(np.count_nonzero(matrix.any(axis=0))), extra_inputs)


def sums(weights: Array, inputs: int, extra_inputs: int = 0) -> Cost:
    """The same, from how many terms each output has, and how many inputs are read at all."""
    unshared = ((weights + extra_inputs + 1) // 3)[weights > 0].sum()
    readers = weights.sum() / max(inputs, 1)
    luts = float(unshared * min(1.0, (LUT_INPUTS / max(readers, 1)) ** _XOR_SHARING))
    return logic(luts, levels(int(weights.max(initial=0)) + extra_inputs))


def multiples(field: Field, count: int) -> Cost:
    """An element times alpha, alpha^2 and so on: an XOR for each inner term of the field's polynomial."""
    return logic((field.poly.bit_count() - 2) * count)


def dot_product(bits: int, terms: int) -> Cost:
    """The sum of so many gated values."""
    return logic(bits * (2 * terms - 1) / 3, levels(2 * terms))


def multiplier(field: Field, digit: int, products: int = 1) -> Cost:
    """A sum of products that takes `digit` bits of one factor of each in a clock, less its registers."""
    terms = products * digit
    if digit == field.m:
        return multiples(field, field.m - 1).then(dot_product(field.m, terms))
    total = logic(field.m * ceil_div(2 * terms, 3), levels(2 * terms + 1))
    return multiples(field, (products + 1) * (digit - 1)).then(total)


def counter(period: int) -> Cost:
    """A one-hot ring with its enable, or an LFSR with its feedback and the flag of its last count."""
    if period <= RING_PERIOD:
        return (logic(1) + registers(period)) * (period > 1)
    return logic(2) + reduction(period.bit_length()) + registers(period.bit_length() + 1)


def binary_counter(bits: int) -> Cost:
    """With a load, and the flag of its last count."""
    return logic((COUNTER_BIT + 1) * bits + 2, 3) + reduction(bits) + registers(bits + 2)


def lut_ram(depth: int, bits: int) -> Cost:
    """The storage behind one read port."""
    columns = ceil_div(depth, LUT_RAM_DEPTH) * ceil_div(bits, LUT_RAM_WIDTH)
    return Cost(_LUT_RAM_LUTS * columns, ram_bits=depth * bits, depth=1, lut_ram_bits=depth * bits)


def block_ram(depth: int, bits: int) -> Cost:
    return Cost(ram_bits=depth * bits, block_rams=_tiling(depth, bits)[0])


def rom(depth: int, bits: int) -> Cost:
    """A table of unrelated bits, wherever synthesis will put it."""
    blocks, pages = _tiling(depth, bits)
    if bits * depth > _BLOCK_RAM_WORTH * blocks:
        return block_ram(depth, bits) + selection(pages - 1, bits)
    return logic(bits * max(1, depth / _ROM_BITS_A_LUT), levels(depth // 4)) + registers(bits)


def rom_luts(depth: int) -> float:
    """One bit of a table in LUTs."""
    return depth / _ROM_BITS_A_LUT


def truth_table(inputs: int) -> Cost:
    """One bit of a table with no clock: each input past a LUT's adds a level of multiplexers."""
    return logic(max(1, round(rom_luts(2**inputs))), 1 + max(inputs - LUT_INPUTS, 0))


def sparse_rom(table: Array) -> Cost:
    """Up to 63 rows of bits that a counter walks. Equal columns are built once, and a lone 1 is a gate."""
    columns = np.zeros(table.shape[1], np.int64)
    for row in table:
        columns = columns << 1 | row
    columns.sort()
    ones = np.bitwise_count(columns[np.diff(columns, prepend=-1) != 0]).astype(np.int64)
    held = registers(int(np.count_nonzero(ones)))
    if len(table) <= RING_PERIOD:
        return logic(float(((ones + 1) // 3).sum())) + held
    whole = (1 << len(table).bit_length()) / 8 - 1  # a tree of LUTs with two address bits' worth at each leaf
    return logic(float(np.minimum(whole, 0.5 + ones).clip(1)[ones > 0].sum()), 2) + held


def _tiling(depth: int, bits: int) -> tuple[int, int]:
    """The fewest block RAMs that hold a memory, and how many of them lie one above another."""
    shapes = ((ceil_div(depth, words), ceil_div(bits, width)) for words, width in _BLOCK_RAM_SHAPES)
    return min((pages * columns, pages) for pages, columns in shapes)
