"""Microcode for one pipelined multiplier: list scheduling, then register allocation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from hwgen.programs.lowering import PIPELINE, Lowering, Step
from hwgen.programs.program import Program

BANK_PIPELINE = PIPELINE + 1
"""The clocks from a step to the first that can have its value in a row. Rows are summed a clock early."""


class Instruction(NamedTuple):
    """A `Step` whose a, b and c are registers and whose row is of places in the bank.

    Its value goes to `register` and to the bank's `place`, where it has them.
    """

    step: Step = Step()
    register: int | None = None
    place: int | None = None


@dataclass(frozen=True)
class Microcode:
    """An instruction a clock, which leave the nodes that the outputs mention in the bank.

    The bank's first places hold the inputs. Each of the others is written once.
    """

    instructions: tuple[Instruction, ...]
    registers: int
    places: int
    results: Mapping[int, int]
    """The place of each node that an output mentions."""


def schedules(program: Program, banks: Sequence[int]) -> Iterator[Microcode]:
    """Microcode for banks of these sizes, ascending, less those that the program has no use for.

    Each comes twice: longest path first, which is quick, and depth first, which needs few registers.
    """
    for bank in banks:
        lowering = Lowering(program, bank)
        order = _depth_first(lowering)
        waits = {value: _waits(lowering, value) for value in order}
        heights = dict.fromkeys(order, 0)
        for value in reversed(order):
            for source, clocks in waits[value].items():
                heights[source] = max(heights[source], heights[value] + clocks)
        for ranking in (sorted(order, key=lambda value: -heights[value]), order):
            yield _allocate(lowering, _issue(ranking, waits))
        if bank >= lowering.wanted:
            return


def _waits(lowering: Lowering, value: int) -> dict[int, int]:
    """The steps that must come before this one, and by how many clocks."""
    step = lowering.steps[value]
    banked = {source: BANK_PIPELINE for source in step.row if source >= lowering.inputs}
    return dict.fromkeys(step.reads, PIPELINE) | banked


def _depth_first(lowering: Lowering) -> list[int]:
    """The steps that the results need, each as soon after its operands as can be."""
    order, seen = [], set(range(lowering.inputs))
    stack = [(value, False) for value in reversed(list(lowering.results.values()))]
    while stack:
        value, finished = stack.pop()
        if finished:
            order.append(value)
        elif value not in seen:
            seen.add(value)
            step = lowering.steps[value]
            stack.append((value, True))
            stack += [(source, False) for source in reversed([*step.reads, *step.row]) if source not in seen]
    return order


def _issue(ranking: Sequence[int], waits: Mapping[int, Mapping[int, int]]) -> list[int | None]:
    """The step of each clock: the first in the ranking whose operands are ready, if there is one."""
    rank = {value: i for i, value in enumerate(ranking)}
    arrivals: dict[int, list[int]] = defaultdict(list)
    readers = defaultdict(list)
    for value in ranking:
        for source, clocks in waits[value].items():
            readers[source].append((value, clocks))
    missing, earliest = {value: len(waits[value]) for value in ranking}, dict.fromkeys(ranking, 0)
    ready = [rank[value] for value in ranking if not missing[value]]
    slots: list[int | None] = []
    while ready or arrivals:
        clock = len(slots)
        for value in arrivals.pop(clock, ()):
            heappush(ready, rank[value])
        if not ready:
            slots.append(None)
            continue
        slots.append(issued := ranking[heappop(ready)])
        for value, clocks in readers[issued]:
            missing[value] -= 1
            earliest[value] = max(earliest[value], clock + clocks)
            if not missing[value]:
                arrivals[earliest[value]].append(value)
    return slots


def _allocate(lowering: Lowering, slots: Sequence[int | None]) -> Microcode:
    """Linear scan. A step may claim a register while it is still read, if the write lands afterwards."""
    steps = {clock: lowering.steps[value] for clock, value in enumerate(slots) if value is not None}
    last_read = {source: clock for clock, step in steps.items() for source in step.reads}
    banked = {source for step in steps.values() for source in step.row}
    banked.update(range(lowering.inputs), lowering.results.values())
    places = {value: place for place, value in enumerate(sorted(banked))}
    held: dict[int | None, int] = {}
    busy: list[tuple[int, int]] = []
    instructions, registers = [], 0
    for clock, value in enumerate(slots):
        if value is None:
            instructions.append(Instruction())
            continue
        if value in last_read:
            if busy and busy[0][0] < clock + PIPELINE:
                held[value] = heappop(busy)[1]
            else:
                held[value], registers = registers, registers + 1
            heappush(busy, (last_read[value], held[value]))
        step = steps[clock]
        row = tuple(places[source] for source in step.row)
        step = step._replace(a=held.get(step.a), b=held.get(step.b), c=held.get(step.c), row=row)
        instructions.append(Instruction(step, held.get(value), places.get(value)))
    results = {node: places[value] for node, value in lowering.results.items()}
    return Microcode(tuple(instructions), max(registers, 1), len(places), results)
