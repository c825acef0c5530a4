"""Two ways of getting the syndromes into the rings of the Berlekamp-Massey array."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from operator import xor

from amaranth import Const, Module, Mux, Value

from hwgen.rtl.counter import later
from hwgen.rtl.key_equation import ONE, KeyEquation
from hwgen.rtl.linear import apply, scaling, xor_luts
from hwgen.rtl.logic import echoes, gate, reduction_luts, register, resize, tree, wire


class ParallelLoad:
    """Every syndrome goes to its cell at the start, through a multiplexer: a LUT a bit."""

    lead = 0
    """Clocks from the start to the rings' first move."""
    rest = 0
    """Clocks that the rings need between words."""
    reads = 1
    """Clocks for which the syndromes must hold still."""

    def __init__(self, equation: KeyEquation) -> None:
        self.equation = equation
        given = [j for j in equation.delta + equation.theta if j >= 0]
        self.luts = equation.field.m * len(given) + self._squarer_luts(given) / 2

    def connect(self, m: Module, start: Value, syndromes: Sequence[Value]) -> None:
        """Sets `begin`, high at the rings' first move, and `emptying`, high when they must be cleared."""
        self._m, self._syndromes = m, syndromes
        self.begin, self.emptying = start, Const(0, 1)

    def begin_or(self, strobe: Value, soon: Value) -> Value:
        """`begin` or a strobe, which `soon` foretells by a clock. It comes from a register if it can."""
        return wire(self._m, self.begin | strobe, "moves")

    def delta(self, turned: Sequence[Value]) -> list[Value]:
        """What delta takes at a move, given what it would take by turning."""
        return self._load(self.equation.delta, turned)

    def theta(self, turned: Sequence[Value]) -> list[Value]:
        return self._load(self.equation.theta, turned)

    def _load(self, initial: Sequence[int], turned: Sequence[Value]) -> list[Value]:
        bits = self.equation.field.m
        values = [self._syndrome(j) if j >= 0 else Const(j == ONE, bits) for j in initial]
        values += [Const(0, bits)] * len(turned)
        return [Mux(self.begin, value, each) for value, each in zip(values, turned, strict=False)]

    def _syndrome(self, j: int) -> Value:
        source, squarings = self._source(j)
        return self._square(self._syndromes[source], squarings)

    def _square(self, value: Value, times: int) -> Value:
        field = self.equation.field
        return apply(self._m, scaling(field, 1, times), [value], field.m, "square")[0] if times else value

    def _source(self, j: int) -> tuple[int, int]:
        """The input that gives syndrome j, and how often it is squared for that."""
        if not self.equation.binary:
            return j, 0
        squarings = ((j + 1) & -(j + 1)).bit_length() - 1
        return (j + 1) >> squarings + 1, squarings

    def _squarer_luts(self, given: Sequence[int]) -> float:
        return sum(xor_luts(scaling(self.equation.field, 1, self._source(j)[1])) for j in given)


class StreamedLoad(ParallelLoad):
    """The rings start empty, and each syndrome joins them just before the cells first read it.

    A register shows the syndrome for that one clock and is zero otherwise, which costs no logic. An
    XOR then merges three of them in one LUT. A clock of `rest` empties the rings for free; without it,
    that takes an input of each XOR. A binary word's even syndromes are squared after they merge, by one
    squarer, which has a register on either side.
    """

    def __init__(self, equation: KeyEquation, cells: int, clocks: int, rest: int) -> None:
        self.equation, self._clocks, self.rest = equation, clocks, rest
        self.lead = 1 + 2 * equation.binary
        # A cell reads theta in its own place, and delta in the next.
        self._delta = self._arrivals(equation.delta, cells, 1)
        self._theta = self._arrivals(
            [j >> equation.binary if j >= 0 else j for j in equation.theta], cells, 0
        )
        moves = max(move for arrivals in self._delta.values() for move, _ in arrivals)
        self._moves = max([moves, *(move for each in self._theta.values() for move, _ in each)])
        self.reads = self._moves * clocks + self.lead
        merges: float = sum(reduction_luts(len(each) + 2 - rest) for each in self._delta.values())
        for each in self._theta.values():
            merges += (
                1 if each in self._delta.values() else reduction_luts(len(each)) + 1 + equation.binary / 5
            )
        roots = [j for each in self._theta.values() for _, j in each]
        self.luts = equation.field.m * (merges - 1) + self._squarer_luts(roots) + self._moves + 3

    @staticmethod
    def _arrivals(initial: Sequence[int], cells: int, ahead: int) -> dict[int, list[tuple[int, int]]]:
        """For a place in the ring, the moves at which a syndrome joins it there, and which one."""
        arrivals = defaultdict(list)
        for cell, j in enumerate(initial):
            if j >= 0:
                move = max(cell - ahead, 0) // cells
                arrivals[cell - move * cells].append((move, j))
        return dict(arrivals)

    def connect(self, m: Module, start: Value, syndromes: Sequence[Value]) -> None:
        self._m, self._syndromes, self._turns = m, syndromes, [start]
        for _ in range(self._moves):
            self._turns.append(later(m, self._turns[-1], self._clocks, self.reads, "turn"))
        *_, self._before, self.begin = echoes(m, start, self.lead, "begin")
        self.emptying = self._before if self.rest else Const(0, 1)

    def begin_or(self, strobe: Value, soon: Value) -> Value:
        return echoes(self._m, self._before | soon, 1, "moves")[-1]

    def delta(self, turned: Sequence[Value]) -> list[Value]:
        turns = [echoes(self._m, turn, self.lead - 1, "turn")[-1] for turn in self._turns]
        joining = {place: self._merge(each, turns) for place, each in self._delta.items()}
        return self._join(self.equation.delta, turned, joining)

    def theta(self, turned: Sequence[Value]) -> list[Value]:
        joining = {place: self._merge(each, self._turns) for place, each in self._theta.items()}
        if self.equation.binary:
            roots = {place: register(self._m, value, "root") for place, value in joining.items()}
            joining = {
                place: register(self._m, self._square(root, 1), "even") for place, root in roots.items()
            }
        return self._join(self.equation.theta, turned, joining)

    def _merge(self, arrivals: Sequence[tuple[int, int]], turns: Sequence[Value]) -> Value:
        m = self._m
        shown = [register(m, gate(turns[move], self._syndrome(j)), "shown") for move, j in arrivals]
        return wire(m, tree(xor, shown), "joining")

    def _join(
        self, initial: Sequence[int], turned: Sequence[Value], joining: dict[int, Value]
    ) -> list[Value]:
        values = []
        for place, value in enumerate(turned):
            value = value if self.rest else gate(~self.begin, value)
            if place in joining:
                value ^= joining[place]
            if place < len(initial) and initial[place] == ONE:
                value ^= resize(self.begin, len(value))
            values.append(value)
        return values
