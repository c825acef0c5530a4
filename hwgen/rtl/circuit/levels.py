"""How many LUTs deep each gate of a network lies, by DAG-Map's labelling.

A gate joins the LUTs of its deepest operands if one LUT can take all their inputs, or else starts a level.
K.-C. Chen, J. Cong and others, IEEE Design & Test of Computers 9(3), 1992.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heapify, heappop, heappush
from itertools import accumulate, count

from hwgen.rtl.circuit import expressions as ex
from hwgen.rtl.circuit.expressions import Expression
from hwgen.rtl.circuit.nets import Net
from hwgen.rtl.circuit.simpler import bits_in_gates, decomposed
from hwgen.rtl.circuit.unroll import Network
from hwgen.rtl.cost import LUT_INPUTS

WIRING = ("const", "net", "{}", "~")
"""The operators that take no LUT."""
REDUCTIONS = ("r&", "r|", "r^")


@dataclass(eq=False, slots=True)
class _Bit:
    level: int
    inputs: frozenset[_Bit] = field(default_factory=frozenset)
    """Those of the LUT that gives it."""
    last_read: int = 0


_ZERO, _ONE = _Bit(0), _Bit(0)


@dataclass(frozen=True, eq=False, slots=True)
class Gate:
    """An expression as a tree in which no `operator` spans two levels, so that a cut can pass anywhere."""

    operator: str
    operands: Sequence[Gate]
    bits: Sequence[_Bit]
    level: int
    written: Expression | None = None
    """The same, as the design wrote it. A part of a reduction has no such form."""


class Levels:
    """Each wire's `gates`, the `depth` of the whole, and the bits `crossing` a cut after each level.

    `spans` has the levels in which each section of the network has logic.
    """

    def __init__(self, network: Network) -> None:
        self._made: list[_Bit] = []
        self._known: dict[Expression, Gate] = {}
        self._joined: dict[tuple[str, Gate, Gate], Gate] = {}
        self._nets: dict[Net, Sequence[_Bit]] = {
            net: [self._bit(0) for _ in range(net.bits)] for net in network.inputs.values()
        }
        self.gates: dict[Net, Gate] = {}
        made: dict[Net, list[_Bit]] = {}
        for net in network.wires:
            assert net.value is not None
            before, gate = len(self._made), self._gate(net.value)
            self._nets[net] = [x if x.level == gate.level else self._lut([x], gate.level) for x in gate.bits]
            self.gates[net], made[net] = gate, self._made[before:]
        self.depth = max((gate.level for gate in self.gates.values()), default=0)
        for bit in (bit for x in network.outputs.values() for bit in self._gate(x).bits):
            bit.last_read = self.depth + 1
        self._postpone(made, ex.nets(network.outputs.values()))

        self.spans: dict[int, set[int]] = defaultdict(set)
        for net, bits in made.items():
            self.spans[net.section].update(bit.level for bit in bits)
        changes = [0] * (self.depth + 2)
        for bit in self._made:
            changes[bit.level] += 1
            changes[max(bit.last_read, bit.level)] -= 1
        self.crossing = list(accumulate(changes[:-1]))

    def _postpone(self, made: Mapping[Net, list[_Bit]], outputs: Iterable[Net]) -> None:
        """A wire of one level waits until it is needed, if its sources are carried that far anyway."""
        needed, carried = dict.fromkeys(outputs, self.depth), dict.fromkeys(outputs, self.depth + 1)
        for gate in self.gates.values():
            for source, level in _reads(gate, gate.level):
                carried[source] = max(carried.get(source, 0), level)
        for net, gate in reversed(self.gates.items()):
            if (first := gate.level) and all(each.level == first for each in _logic(gate)):
                latest = min(needed[net], *(carried[source] for source, _ in _reads(gate, first)))
                gate = self.gates[net] = _moved(gate, max(latest, first))
                for bit in made[net]:
                    bit.level = gate.level
            for source, level in _reads(gate, gate.level):
                is_absorbed = source in self.gates and self.gates[source].level == min(level, first)
                needed[source] = min(needed.get(source, level), level - (not is_absorbed))

    def _gate(self, x: Expression) -> Gate:
        if (gate := self._known.get(x)) is None:
            gate = self._known[x] = replace(self._label(x), written=x)
        return gate

    def _label(self, x: Expression) -> Gate:
        if (finer := decomposed(x)) is not None:
            return self._gate(finer)
        if x.value is not None:
            return Gate("const", (), [_ONE if x.value >> at & 1 else _ZERO for at in range(x.bits)], 0)
        if x.operator == "net":
            net, start = x.operands
            level = self.gates[net].level if net in self.gates else 0
            return Gate("net", (), self._nets[net][start : start + x.bits], level)
        if x.operator in REDUCTIONS:
            # Listing the bits drops the terms that a mask clears.
            listed = ex.reduce(x.operator[1], ex.concatenate(bits_in_gates(x.operands[0])))
            return self._tree(x.operator, x.operands[0]) if listed == x else self._gate(listed)
        return self._apply(x.operator, [self._gate(operand) for operand in x.operands])

    def _tree(self, operator: str, x: Expression) -> Gate:
        """Huffman's tree: the two earliest terms are joined first. Equal pairs are one gate."""
        numbers = count()

        def ranked(gate: Gate) -> tuple[int, int, int, Gate]:
            return gate.level, len(gate.bits[0].inputs), next(numbers), gate

        heapify(terms := [ranked(self._gate(bit)) for bit in bits_in_gates(x)])
        while len(terms) > 1:
            if (pair := (operator, heappop(terms)[-1], heappop(terms)[-1])) not in self._joined:
                self._joined[pair] = self._apply(operator, list(pair[1:]))
            heappush(terms, ranked(self._joined[pair]))
        return terms[0][-1]

    def _apply(self, operator: str, operands: list[Gate]) -> Gate:
        """A vector is as deep as its deepest bit, so that no cut parts its bits."""
        level = max(gate.level for gate in operands)
        if operator in WIRING:
            bits = [bit for gate in operands for bit in gate.bits]
            flipped = {_ZERO: _ONE, _ONE: _ZERO} if operator == "~" else {}
            return Gate(operator, operands, [flipped.get(bit, bit) for bit in bits], level)
        columns = _columns(operator, operands)
        level += any(len(each) > 1 and (not level or _is_full(each, level)) for each in columns)
        return Gate(operator, operands, [self._lut(each, level) for each in columns], level)

    def _lut(self, sources: Sequence[_Bit], level: int) -> _Bit:
        if len(sources) == 1 and (sources[0].level == level or sources[0] in (_ZERO, _ONE)):
            return sources[0]
        for source in sources:
            source.last_read = max(source.last_read, level)
        return self._bit(level, _inputs(sources, level))

    def _bit(self, level: int, inputs: frozenset[_Bit] = frozenset()) -> _Bit:
        self._made.append(_Bit(level, inputs))
        return self._made[-1]


def _logic(gate: Gate) -> Iterator[Gate]:
    if gate.operator not in WIRING:
        yield gate
    for operand in gate.operands:
        yield from _logic(operand)


def _moved(gate: Gate, level: int) -> Gate:
    """A copy, since other wires may have the same gates."""
    return replace(gate, level=level, operands=[_moved(operand, level) for operand in gate.operands])


def _reads(gate: Gate, level: int) -> Iterator[tuple[Net, int]]:
    """Each net under a gate whose reader is at this level, and the level at which it is read."""
    if gate.operator == "net":
        assert gate.written
        yield gate.written.operands[0], level
    for operand in gate.operands:
        yield from _reads(operand, level if gate.operator in WIRING else min(level, gate.level))


def _inputs(sources: Sequence[_Bit], level: int) -> frozenset[_Bit]:
    return frozenset(bit for each in sources for bit in (each.inputs if each.level == level else [each]))


def _is_full(sources: Sequence[_Bit], level: int) -> bool:
    return len(_inputs(sources, level)) > LUT_INPUTS


def _columns(operator: str, operands: Sequence[Gate]) -> list[list[_Bit]]:
    """For each bit of the result, the bits that it depends on, or else the constant that it is."""
    if operator == "[]":
        return [[bit for bit in operands[1].bits if bit not in (_ZERO, _ONE)]]
    *test, a, b = operands
    columns = []
    for pair in zip(a.bits, b.bits, strict=True):
        if pair[0] is pair[1] and test:
            columns.append([pair[0]])
        elif (decisive := {"&": _ZERO, "|": _ONE}.get(operator)) in pair:
            columns.append([decisive])
        else:
            varying = [bit for bit in (*(each.bits[0] for each in test), *pair) if bit not in (_ZERO, _ONE)]
            columns.append(varying or [_ZERO if pair[0] is pair[1] and operator == "^" else _ONE])
    return columns
