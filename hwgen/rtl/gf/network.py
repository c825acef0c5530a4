"""An XOR network in two halves, between which a register may stand: shared gates, and the outputs' sums."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from amaranth import Cat, Module, Value

from hwgen.rtl.base.logic import wire
from hwgen.rtl.cost import LUT_INPUTS
from hwgen.rtl.gf.forms import shared_gates
from hwgen.rtl.gf.matrix import BitMatrix


class Network:
    """A map of symbols of these `sizes`. `more` has, for each output, the other bits that it is to take in.

    Its *terms* are the inputs and the shared gates that the outputs read, and there are `bits` of them.
    """

    def __init__(
        self, matrix: BitMatrix, sizes: Sequence[int], lut_inputs: int = LUT_INPUTS, more: Sequence[int] = ()
    ) -> None:
        self._gates, self._rows = shared_gates(matrix, sizes, lut_inputs, more)
        self._read = sorted({term for row in self._rows for term in row})
        self.bits = len(self._read)

    def terms(self, m: Module, inputs: Iterable[Value], name: str) -> list[Value]:
        sources = list(inputs)
        for j, gate in enumerate(self._gates):
            sources.append(wire(m, _parity([sources[at] for at in sorted(gate)]), f"{name}_shared{j}"))
        return [sources[at] for at in self._read]

    def addends(self, terms: Iterable[Value]) -> list[list[Value]]:
        """Those of the terms that each output sums."""
        known = dict(zip(self._read, terms, strict=True))
        return [[known[term] for term in row] for row in self._rows]


def summed(
    m: Module, addends: Sequence[Sequence[Value]], results: Mapping[str, str], lut_inputs: int = LUT_INPUTS
) -> list[Value]:
    """The sums, cut evenly into `results`, which has a comment for each name."""

    def total(bits: Sequence[Value]) -> Value:
        if len(bits) > lut_inputs > LUT_INPUTS:  # synthesis fills wide LUTs better from a tree of their shape
            bits = [_parity(bits[at : at + lut_inputs]) for at in range(0, len(bits), lut_inputs)]
        return _parity(bits)

    bits = len(addends) // len(results)
    return [
        wire(m, Cat(map(total, addends[j * bits : (j + 1) * bits])), name, comment)
        for j, (name, comment) in enumerate(results.items())
    ]


def _parity(bits: Sequence[Value]) -> Value:
    return bits[0] if len(bits) == 1 else Cat(bits).xor()
