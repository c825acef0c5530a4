"""The test patterns: which bits of the hard decision each trial flips."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any

from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.logic import HIGH, add, gate, register, split, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.trials.sorter import Positions


class Patterns(Design):
    """Trial j flips the bits of rank r if bit r of j is set. `copies` trials run side by side in each round.

    `start` comes a clock before a round's first beat. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {"start": "a clock before each round", "o": "a beat for each copy"}

    def __init__(self, frame: Frame, ranks: int, copies: int, input_bits: int) -> None:
        self._frame, self._ranks, self._copies, self._input_bits = frame, ranks, copies, input_bits
        self._own = copies.bit_length() - 1  # the ranks in which the copies differ
        self.cost = cost.control(ranks - self._own) + cost.logic(frame.width * max(copies - 2, 0))

    def ports(self) -> Ports:
        return {"start": In(1), "i": In(self._input_bits), "o": Out(self._copies * self._frame.width)}

    def build(self, m: Module, io: Any) -> None:
        bits, enables = self._ranks - self._own, [HIGH] * self._own
        if bits:
            section(m, "The round's number is the high bits of its trials' numbers.")
            number = signal(bits, "round", reset=2**bits - 1)
            update(m, number, add(number, HIGH, bits), when=io.start)
            enables += list(number)
        marks = self._marks(m, io, enables)
        section(m, "Each copy's number is the low bits.")
        common = wire(m, reduce(or_, marks[self._own :], Const(0, self._frame.width)), "common")
        own = ([marks[r] for r in range(self._own) if copy >> r & 1] for copy in range(self._copies))
        m.d.comb += io.o.eq(Cat(reduce(or_, each, common) for each in own))

    @abstractmethod
    def _marks(self, m: Module, io: Any, enables: Sequence[Value]) -> list[Value]:
        """For each rank, the lanes that have it, if it is enabled."""


class ErasurePatterns(Patterns):
    """Two trials: the erased bits as they came, and all inverted. One has at least half of them right.

    `i` is the beat's erasure flags. Latency: none.
    """

    purpose = "The test patterns: trial 0 flips nothing, and trial 1 the erased bits."

    def __init__(self, frame: Frame, copies: int) -> None:
        super().__init__(frame, 1, copies, frame.width)

    def _marks(self, m: Module, io: Any, enables: Sequence[Value]) -> list[Value]:
        return [gate(enables[0], io.i)]


class ChasePatterns(Patterns):
    """Every subset of the least reliable bits. `i` is the sorter's list, and holds while the beats pass.

    Each place is decoded in two halves, so a bit costs an AND for each rank. Latency: 1 clock.
    """

    latency = 1

    def __init__(self, frame: Frame, positions: Positions, ranks: int, copies: int) -> None:
        super().__init__(frame, ranks, copies, frame.words * ranks * (positions.bits + 1))
        self._positions = positions
        self._low_bits = positions.bits // 2 if frame.beats == 1 else positions.lane_bits
        halves = 2**self._low_bits + (2 ** (positions.bits - self._low_bits) if frame.beats == 1 else 0)
        each = cost.control(halves) + cost.reduction(2 * positions.beat_bits) * (frame.beats > 1)
        self.cost += each * (frame.words * ranks) + cost.selection(frame.words * ranks, frame.width)
        self.purpose = f"The test patterns: every subset of the {plural(ranks, 'least reliable bit')}."

    def _marks(self, m: Module, io: Any, enables: Sequence[Value]) -> list[Value]:
        frame, positions, low_bits = self._frame, self._positions, self._low_bits
        section(m, "The place of each rank, decoded in two halves.")
        halves = [divmod(positions.of(lane), 2**low_bits) for lane in range(frame.width)]
        wanted: dict[int, Value] = {high: Const(high, positions.bits - low_bits) for high, _ in halves}
        if frame.beats > 1:
            wanted = dict.fromkeys(wanted, positions.count_beats(m, HIGH, io.start))
        marks: list[list[Value]] = [[] for _ in enables]
        for at, place in enumerate(split(io.i, positions.bits + 1)):
            word, rank = divmod(at, self._ranks)
            name = f"word{word}_" * (frame.words > 1) + f"rank{rank}"
            is_on = enables[rank] & (place[-1] if frame.variable else HIGH)
            highs = {
                high: register(m, is_on & (place[low_bits:-1] == value), f"{name}_high{high}")
                for high, value in wanted.items()
            }
            lows = {
                low: register(m, place[:low_bits] == Const(low, low_bits), f"{name}_low{low}")
                for low in sorted({low for _, low in halves if low_bits})
            }
            is_own = [frame.phases > 1 or lane % frame.words == word for lane in range(frame.width)]
            hits = (highs[high] & lows.get(low, HIGH) for high, low in halves)
            marks[rank].append(Cat(hit & Const(own, 1) for hit, own in zip(hits, is_own, strict=True)))
        return [wire(m, reduce(or_, each), f"rank{rank}") for rank, each in enumerate(marks)]
