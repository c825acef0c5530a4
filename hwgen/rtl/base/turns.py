"""The words of an interleaved frame, taking turns at a stage that they share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from math import gcd
from operator import or_
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._errors import LimitError
from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, Stage, bundle, drive, named, place
from hwgen.rtl.base.counter import Burst, Counter
from hwgen.rtl.base.interleaving import in_order
from hwgen.rtl.base.logic import LOW, delay, gate, register, resize, split, taps, tree, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.technology import Technology

_CHOOSING = 2  # clocks from a turn's flag to its word's values


@dataclass(frozen=True, kw_only=True)
class Sharing:
    """How the values of a frame's words come and go. Side by side, word 0 is lowest."""

    frame: Frame
    given: int
    """The words whose results leave in a clock."""
    common: Collection[str] = ()
    """The inputs that are the frame's, not a word's."""
    in_order: Collection[str] = ()
    """Those that have word 0 lowest even if the frame ends anywhere. The rest come as a ring leaves them."""
    at_once: Collection[str] = ()
    """The outputs that leave for all words in the first clock."""


class Turns(Design):
    """`copies` of a stage, at which word w takes turn w // `copies`. Its inputs hold still for a turn.

    A register for each word shows its value in that turn and is zero otherwise, which costs no logic, so an
    OR chooses three words for each LUT. The results gather in shift registers, which cost none either, and
    leave from `done` on. `i` must hold from the clock after `start` until the last turn has ended.
    Latency, from that clock: 2 clocks, the turns before the last, the stage's, and 1 clock.
    Throughput: a frame in its turns.
    """

    noun = "frame"
    meanings: Mapping[str, str] = {
        "start": "a clock before the frame's values",
        "phase": "with start: the frame's beats, counted round and one-hot",
    }

    def __init__(self, stage: Stage, sharing: Sharing, copies: int) -> None:
        self.stage, self._sharing, self.copies = stage, sharing, copies
        self._words = words = sharing.frame.words
        self._turns, self._leaving = ceil_div(words, copies), ceil_div(words, sharing.given)
        rings = stage.inputs.keys() - {*sharing.common, *sharing.in_order}
        self._turned = rings if sharing.frame.ends_anywhere else set()
        self._choosing = _CHOOSING * (self._turns > 1 or bool(self._turned))
        waiting = (self._turns - 1) * stage.interval
        self.latency = self._choosing + waiting + stage.latency + 1
        self.interval = waiting + max(stage.interval, self._leaving)
        self.cost = stage.cost * copies + cost.registers(words * sum(stage.outputs.values()))
        self.cost += cost.counter(stage.interval) + cost.counter(self._turns) * 2 + cost.control(4 + copies)
        self.cost += cost.control(words * bool(self._turned))
        for name, bits in stage.inputs.items():
            if self._choosing and name not in sharing.common:
                choices = (
                    words // gcd(copies, words, sharing.frame.width) if name in self._turned else self._turns
                )
                self.cost += (cost.reduction(choices) + cost.registers(choices + 1)) * (bits * copies)
        self.purpose = (
            f"The {words} words of a frame go through {plural(copies, 'solver')} in "
            f"{plural(self._turns, 'turn')} of {plural(stage.interval, 'clock')}. Word 0's values are lowest."
        )

    def ports(self) -> Ports:
        sharing, words = self._sharing, self._words
        taken = {
            name: bits * (1 if name in sharing.common else words) for name, bits in self.stage.inputs.items()
        }
        given = {
            name: bits * (words if name in sharing.at_once else sharing.given)
            for name, bits in self.stage.outputs.items()
        }
        ports = {"start": In(1), "phase": In(sharing.frame.phases), "i": In(bundle(taken))}
        return ports | {"done": Out(1), "o": Out(bundle(given))}

    def build(self, m: Module, io: Any) -> None:
        section(m, "The turns.")
        busy = signal(1, "busy", reset=0)
        ends = wire(m, busy & Counter(m, self.stage.interval, "clock", busy).last, "turn_ends")
        turn = Counter(m, self._turns, "turn", ends)
        m.d.sync += busy.eq(io.start | busy & ~(ends & turn.last))
        begins = taps(m, io.start | ends & ~turn.last, 1 + self._choosing, "turn_begins")[-1]
        pointer = self._pointer(m, io, ends) if self._turned else Cat()

        common = {name: delay(m, getattr(io.i, name), self._choosing, name) for name in self._sharing.common}
        copies = []
        for copy in range(self.copies):
            section(m, f"The word whose turn it is at solver {copy}.")
            own = {
                name: self._chosen(m, name, split(value, self.stage.inputs[name]), copy, turn, pointer)
                for name, value in named(io.i).items()
                if name not in common
            }
            copies.append(place(m, f"solver{copy}", self.stage, start=begins, i=own | common))
        self._gather(m, io, copies)

    def _pointer(self, m: Module, io: Any, ends: Value) -> Value:
        """A bit for each register of a ring, set at the one that has the first word of this turn."""
        ring = in_order(self._sharing.frame, io.phase, resize(~LOW, self._words))  # register 0's word
        first = Cat(ring[-at] for at in range(self._words))
        if self._turns == 1:
            return register(m, first, "pointer", when=io.start)
        pointer = signal(self._words, "pointer", "where this turn's first word is")
        update(m, pointer, Mux(io.start, first, pointer.rotate_left(self.copies)), when=io.start | ends)
        return pointer

    def _chosen(
        self, m: Module, name: str, values: list[Value], copy: int, turn: Counter, pointer: Value
    ) -> Value:
        if not self._choosing:
            return values[copy]
        if name in self._turned:
            step = gcd(self.copies, self._words, self._sharing.frame.width)
            flags = {at: pointer[(at - copy) % self._words] for at in range(copy % step, self._words, step)}
        else:
            flags = {at: turn.at(at // self.copies) for at in range(copy, self._words, self.copies)}
        own = f"_solver{copy}" * (self.copies > 1)
        shown = [register(m, gate(flag, values[at]), f"{name}_shown{at}{own}") for at, flag in flags.items()]
        return register(m, tree(or_, shown), f"{name}_chosen{own}")

    def _gather(self, m: Module, io: Any, copies: list[Any]) -> None:
        section(m, "The results shift into lines as they come, and out of them when all are there.")
        given, arrives = self._sharing.given, copies[0].done
        turn = Counter(m, self._turns, "result", arrives)
        done = register(m, arrives & turn.last, "all_done", reset=0)
        leaving = (
            Burst(m, arrives & turn.last, self._leaving - 1, "leaving").active if self._leaving > 1 else LOW
        )
        results: dict[str, dict[int, Value]] = {name: {} for name in self.stage.outputs}
        for line in range(given):
            words = range(line, self._words, given)
            turns = [turn.at(word // self.copies) for word in words]
            is_own = Cat(turns).any() if len(turns) < self._turns else ~LOW
            solver = copies[line % self.copies]
            shifts = wire(m, solver.done & is_own | leaving, f"line{line}_shifts")
            for name, value in named(solver.o).items():
                for word in reversed(words):
                    value = results[name][word] = register(m, value, f"{name}_word{word}", when=shifts)
        shown = {name: self._words if name in self._sharing.at_once else given for name in results}
        drive(m, io, done=done, o={name: Cat(map(results[name].get, range(shown[name]))) for name in results})


def cheapest_turns(
    stage: Callable[[int, int], Stage], sharing: Sharing, least: int, cycles: int, technology: Technology
) -> Turns:
    """The cheapest that takes a frame in `cycles` clocks, where frames come at least `least` apart.

    `stage` is given the same two figures for a word.
    """
    words, refusals = sharing.frame.words, list[LimitError]()

    def turn(clocks: int, copies: int) -> int:
        turns, leaving = ceil_div(words, copies), ceil_div(words, sharing.given)
        return min(clocks // turns, (clocks - leaving) // (turns - 1)) if turns > 1 else clocks

    def designs() -> Iterator[Turns]:
        for copies in range(1, sharing.given + 1):
            if sharing.given % copies or turn(cycles, copies) < 1:
                continue
            try:
                design = Turns(stage(max(turn(least, copies), 1), turn(cycles, copies)), sharing, copies)
            except LimitError as refusal:
                refusals.append(refusal)
                continue
            if design.interval <= cycles:
                yield design

    if found := list(designs()):
        return technology.cheapest(found)
    raise (
        refusals[-1]
        if refusals
        else LimitError(f"{words} words cannot take turns in {plural(cycles, 'clock')}")
    )
