"""Sharing by symbols, for an XOR network whose outputs take few different sums of each symbol's bits.

The bits of a symbol's multiples by 1, alpha, alpha², … are windows of one LFSR's sequence. So where a
network multiplies a symbol by many small powers, each linear form of it serves many outputs.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain, zip_longest

from hwgen._integers import ceil_div
from hwgen.rtl import cost
from hwgen.rtl.cost import LUT_INPUTS, Cost
from hwgen.rtl.gf.matrix import BitMatrix, members
from hwgen.rtl.gf.sharing import share_gates

_MOST_BITS, _MOST_ENTRIES = 16, 1 << 19  # of a symbol, and of outputs times symbols
_MOST_OUTPUTS = 1 << 15  # each is a mask over all the forms, so their memory grows as the square
_LEAST_PIECE, _MANY = 3, 8  # the Four Russians' fewest bits, and fewest outputs for each sum of them

Gates = tuple[list[list[int]], list[list[int]]]
"""The terms of each shared gate, and of each output."""


class Forms:
    """The forms that are worth building once, or `every` one, where the inputs are symbols of these `sizes`.

    `rest` is the network that reads them, in which form f is the term (inputs + f).
    """

    def __init__(self, matrix: BitMatrix, sizes: Sequence[int], *, every: bool = False) -> None:
        self._symbols: list[dict[int, int]] = []
        """For each symbol that has any: its forms, the shortest first, and each one's term, both as masks."""
        self._longest = max(sizes) if every else LUT_INPUTS
        rows = list(matrix.rows)
        is_small = len(rows) <= _MOST_OUTPUTS and len(rows) * len(sizes) <= _MOST_ENTRIES
        for at, bits in zip(accumulate(sizes, initial=0), sizes, strict=False):
            if not (is_small and 1 < bits <= _MOST_BITS):
                continue
            taken = [row & (1 << bits) - 1 << at for row in matrix.rows]
            forms = [form for form in set(taken) if form.bit_count() > 1]
            if every or _are_few(len(forms), taken):
                forms.sort(key=lambda form: (form.bit_count(), form))
                terms = {form: 1 << j for j, form in enumerate(forms, matrix.inputs + len(self))}
                self._symbols.append(terms)
                rows = [row ^ form ^ terms.get(form, form) for row, form in zip(rows, taken, strict=True)]
        self.rest = BitMatrix(rows, matrix.inputs + len(self))

    def __len__(self) -> int:
        return sum(map(len, self._symbols))

    @property
    def cost(self) -> Cost:
        return cost.logic(len(self)).then(self.rest.xors())

    def gates(self) -> list[list[int]]:
        """The terms of each form. One that is too long for a LUT starts from the nearest that is not."""
        gates = []
        for terms in self._symbols:
            short = [form for form in terms if form.bit_count() <= self._longest]
            for form in terms:
                others = (form ^ each | terms[each] for each in short if form.bit_count() > self._longest)
                gates.append(members(min((form, *others), key=int.bit_count)))
        return gates

    def unshared(self) -> Gates:
        return self.gates(), list(map(members, self.rest.rows))


def shared_gates(matrix: BitMatrix, sizes: Sequence[int], lut_inputs: int, more: Sequence[int]) -> Gates:
    """As `share_gates`, by whichever way takes the fewest LUTs.

    One is the forms, and then pairs unless the sums are too short to gain by them. Where the outputs are
    many, the other is every sum of each few inputs (the method of the Four Russians).
    """
    forms = Forms(matrix, sizes)
    if len(forms) and forms.rest.weights.max() < 2 * LUT_INPUTS:
        return forms.unshared()
    groups, rows = share_gates(forms.rest, lut_inputs, more)
    ways = [(forms.gates() + groups, rows)]
    for size in range(_LEAST_PIECE, lut_inputs + 1):
        if len(matrix) >= _MANY << size and len(matrix) * matrix.inputs <= size * _MOST_ENTRIES:
            pieces = [min(size, bits - at) for bits in sizes for at in range(0, bits, size)]
            ways.append(Forms(matrix, pieces, every=True).unshared())

    def luts(way: Gates) -> int:
        gates, rows = way
        terms = chain(map(len, gates), map(sum, zip_longest(map(len, rows), more, fillvalue=0)))
        return sum(ceil_div(max(each - 1, 0), lut_inputs - 1) for each in terms)

    return min(ways, key=luts)


def _are_few(forms: int, taken: Sequence[int]) -> bool:
    """Whether each serves a few outputs, and saves them more terms than a LUT takes in."""
    outputs = len(taken) - taken.count(0)
    return 0 < (LUT_INPUTS - 1) * forms <= min(outputs, sum(map(int.bit_count, taken)) - outputs)
