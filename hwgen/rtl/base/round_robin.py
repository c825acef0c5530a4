"""Copies of a slow stage that take words in turn."""

from __future__ import annotations

from operator import or_
from typing import Any

from amaranth import Cat, Module

from hwgen._integers import ceil_div
from hwgen.rtl import cost
from hwgen.rtl.base.block import Stage, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import gate, register, tree
from hwgen.rtl.base.notes import section


class RoundRobin(Stage):
    """`copies` of a stage behind one set of ports.

    Each has the same latency, so words leave in order. Latency: the stage's and 1 clock.
    Throughput: `copies` times the stage's.
    """

    def __init__(self, stage: Stage, copies: int) -> None:
        self._stage, self._copies = stage, copies
        self.inputs, self.outputs = stage.inputs, stage.outputs
        self.latency, self.interval = stage.latency + 1, ceil_div(stage.interval, copies)
        bits = sum(stage.outputs.values())
        self.cost = (
            (stage.cost + cost.control(2)) * copies + cost.selection(copies, bits) + cost.registers(bits)
        )
        self.purpose = f"{copies} copies of one block, which take words in turn."

    def build(self, m: Module, io: Any) -> None:
        turn = Counter(m, self._copies, "turn", io.start)
        copies = [
            place(m, f"copy{j}", self._stage, start=io.start & turn.at(j), i=io.i)
            for j in range(self._copies)
        ]
        section(m, "At most one copy is done in any clock.")
        results = {
            name: register(m, tree(or_, [gate(each.done, getattr(each.o, name)) for each in copies]), name)
            for name in self.outputs
        }
        drive(
            m, io, o=results, done=register(m, Cat(each.done for each in copies).any(), "any_done", reset=0)
        )


def keeping_up(stage: Stage, cycles: int) -> Stage:
    """As many of the stage as take a word every `cycles` clocks."""
    return stage if stage.interval <= cycles else RoundRobin(stage, ceil_div(stage.interval, cycles))
