"""Pipelining: ranks of registers across a network, placed so that the logic between them is equally deep."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise

from hwgen.rtl.circuit import expressions as ex
from hwgen.rtl.circuit.expressions import Expression
from hwgen.rtl.circuit.levels import REDUCTIONS, WIRING, Gate, Levels
from hwgen.rtl.circuit.nets import Net
from hwgen.rtl.circuit.unroll import Network


@dataclass(frozen=True)
class Segment:
    """The logic between two ranks of registers, or between a rank and the ports."""

    depth: int
    """In LUTs of four inputs."""
    flip_flops: int
    """Those of the rank after it."""
    steps: tuple[str, ...]
    """The titles of the sections that have logic in it."""


class Stager:
    """Cuts a network with any number of ranks."""

    def __init__(self, network: Network) -> None:
        self.network, self._levels = network, Levels(network)
        self.depth = self._levels.depth

    def segments(self, stages: int) -> list[Segment]:
        cuts, spans, segments = self._cuts(stages), sorted(self._levels.spans.items()), []
        for rank, (start, end) in enumerate(pairwise([0, *cuts, self.depth])):
            here = (section for section, levels in spans if any(start < level <= end for level in levels))
            steps = tuple(filter(None, (self.network.sections[section] for section in here)))
            segments.append(Segment(end - start, self._levels.crossing[end] * (rank < stages), steps))
        return segments

    def wires(self, stages: int) -> list[dict[Net, Expression]]:
        """The value of each wire in each segment. One that is cut leaves its early terms in further wires."""
        cuts = self._cuts(stages)
        segments: list[dict[Net, Expression]] = [{} for _ in range(stages + 1)]
        for net, gate in self._levels.gates.items():
            for segment, wire, value in _Cut(net, cuts).wires(gate):
                segments[segment][wire] = value
        return segments

    def _cuts(self, stages: int) -> list[int]:
        """The level after which each rank lies. Of the most even choices, it takes the fewest flip-flops."""
        depth, crossing = self.depth, self._levels.crossing
        inner = min(stages, max(depth - 1, 0))
        least = depth // (inner + 1)

        @cache
        def best(level: int, left: int) -> tuple[int, list[int]]:
            """The ranks after this level, and their flip-flops."""
            if not left:
                return 0, []
            ways = (
                cut for cut in (level + least + 1, level + least) if 0 <= depth - cut - left * least <= left
            )
            flip_flops, cut = min((crossing[cut] + best(cut, left - 1)[0], cut) for cut in ways)
            return flip_flops, [cut, *best(cut, left - 1)[1]]

        # Ranks that no level needs go to the outputs, and one of two or more to the inputs.
        first = [0] * (stages - inner > 1)
        return [*first, *best(0, inner)[1], *[depth] * (stages - inner - len(first))]


class _Cut:
    """One wire, across the segments that its gates lie in."""

    def __init__(self, net: Net, cuts: list[int]) -> None:
        self._net, self._cuts = net, cuts
        self._early: dict[int, tuple[Net, list[Expression]]] = {}
        self._hoisted: dict[Gate, Expression] = {}

    def wires(self, gate: Gate) -> Iterator[tuple[int, Net, Expression]]:
        value = self._in(last := self._segment(gate), gate)
        for segment, (wire, terms) in self._early.items():
            yield segment, wire, ex.concatenate(terms)
        yield last, self._net, value

    def _segment(self, gate: Gate) -> int:
        return bisect_left(self._cuts, gate.level)

    def _in(self, segment: int, gate: Gate) -> Expression:
        """The gate's value for a reader in this segment."""
        if gate.written and self._lies_in(segment, gate):
            return gate.written
        if gate.operator not in WIRING and self._segment(gate) < segment:
            return self._hoist(gate)
        if gate.operator in REDUCTIONS:
            terms = [self._in(segment, term) for term in self._terms(segment, gate)]
            return ex.reduce(gate.operator[1], ex.concatenate(terms))
        return ex.rebuild(gate.operator, [self._in(segment, operand) for operand in gate.operands])

    def _lies_in(self, segment: int, gate: Gate) -> bool:
        is_here = gate.operator in WIRING or self._segment(gate) == segment
        return is_here and all(self._lies_in(segment, operand) for operand in gate.operands)

    def _terms(self, segment: int, gate: Gate) -> Iterator[Gate]:
        for operand in gate.operands:
            is_same = operand.operator == gate.operator and self._segment(operand) == segment
            yield from self._terms(segment, operand) if is_same else [operand]

    def _hoist(self, gate: Gate) -> Expression:
        if gate not in self._hoisted:
            value = self._in(segment := self._segment(gate), gate)
            name = self._net.name
            empty = Net(
                f"{name}_terms{segment}", 0, 0, f"the terms of {name} so far", section=self._net.section
            )
            wire, terms = self._early.setdefault(segment, (empty, []))
            self._hoisted[gate] = Expression("net", value.bits, (wire, wire.bits))
            wire.bits += value.bits
            terms.append(value)
        return self._hoisted[gate]


def describe_depths(segments: Iterable[Segment]) -> str:
    """Many of one depth are counted."""
    runs = [(depth, len(list(run))) for depth, run in groupby(segment.depth for segment in segments)]
    return ", ".join(
        f"{depth} ({count} times)" if count > 4 else ", ".join([str(depth)] * count) for depth, count in runs
    )
