"""Copies of a slow stage that take words in turn."""

from __future__ import annotations

from operator import or_

from amaranth import Cat, Module

from hwgen.rtl.block import Stage, assign
from hwgen.rtl.counter import Counter
from hwgen.rtl.logic import gate, register, tree


class RoundRobin(Stage):
    """`copies` of a stage behind one set of ports.

    Each has the same latency, so words leave in order. Latency: the stage's and 1 clock.
    Throughput: `copies` times the stage's.
    """

    def __init__(self, stage: Stage, copies: int) -> None:
        self._stage, self._copies = stage, copies
        self.latency, self.interval = stage.latency + 1, -(-stage.interval // copies)
        self.luts = copies * (stage.luts + 2 + 2 / 3 * sum(map(len, stage.o)))
        super().__init__([len(value) for value in stage.i], [len(value) for value in stage.o])

    def elaborate(self, platform: object) -> Module:
        m = Module()
        stages = [self._stage.twin() for _ in range(self._copies)]
        turn = Counter(m, self._copies, self.start, "turn")
        for j, stage in enumerate(stages):
            m.submodules[f"copy{j}"] = stage
            stage.feed(m, self.start & turn.at(j), self.i)
        results = ([gate(stage.done, stage.o[j]) for stage in stages] for j in range(len(self.o)))
        assign(m.d.comb, self.o, [register(m, tree(or_, each), "result") for each in results])
        m.d.sync += self.done.eq(Cat(stage.done for stage in stages).any())
        return m


def keeping_up(stage: Stage, cycles: int) -> Stage:
    """As many of the stage as take a word every `cycles` clocks."""
    return stage if stage.interval <= cycles else RoundRobin(stage, -(-stage.interval // cycles))
