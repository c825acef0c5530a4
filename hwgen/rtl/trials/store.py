"""Where a word waits while it is tried, and from where each round reads it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive, place
from hwgen.rtl.base.buffer import cheapest_buffer
from hwgen.rtl.base.counter import Burst, Counter, VariableBurst
from hwgen.rtl.base.delay_line import delay_line
from hwgen.rtl.base.logic import HIGH
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.queue import Queue
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.base.timing import Timer, hold_cost
from hwgen.rtl.base.words import WHOLE, deserialise, deserialise_cost
from hwgen.rtl.technology import Technology

EARLIEST = 4
"""The first clock, after the last beat, from which every store can be read."""


class Schedule(NamedTuple):
    """When a frame's first beat is needed, in clocks after its last came. Rounds follow `pitch` apart."""

    tested: int
    """To make the first round's test words."""
    weighed: int
    """To weigh their candidates."""
    corrected: int
    """To add the best one's changes, after the last round."""
    rounds: int
    pitch: int
    interval: int

    @property
    def last_round(self) -> int:
        """The clocks from the first round's start to the last one's."""
        return (self.rounds - 1) * self.pitch


class Store(Design):
    """Takes lanes that have a bit's doubt below its hard decision, and gives `width` of them as scheduled."""

    latency_from = "from the last beat"
    meanings: Mapping[str, str] = {
        "round": "a clock before each round is tested",
        "beats": "with the last beat: its number",
    }

    def __init__(self, frame: Frame, width: int, schedule: Schedule) -> None:
        self._frame, self._width, self._schedule = frame, width, schedule
        self.latency, self.interval = schedule.tested, schedule.interval

    def ports(self) -> Ports:
        frame, doubts = self._frame, self._width * (self._frame.bits - 1)
        taken = {
            "i": In(frame.signature()),
            "round": In(1),
            "beats": In(max((frame.beats - 1).bit_length(), 1)),
        }
        tested = {"hard": Out(self._width), "doubts": Out(doubts)}
        return taken | tested | {"late_doubts": Out(doubts), "late_hard": Out(self._width)}

    def _apart(self, value: Value) -> tuple[Value, Value]:
        """The hard decisions, and the doubts."""
        lanes = self._frame.lanes(value)
        return Cat(lane[-1] for lane in lanes), Cat(lane[:-1] for lane in lanes)


class WholeStore(Store):
    """The frame lies side by side in flip-flops, which hold still through the rounds and cost no logic."""

    purpose = "Holds the word side by side: for the test words, for the metrics, and for the result."

    def __init__(self, frame: Frame, schedule: Schedule) -> None:
        super().__init__(frame, frame.length, schedule)
        self.cost = deserialise_cost(frame) + hold_cost(frame.length, schedule.corrected, self.interval)
        self.cost += hold_cost(
            frame.length * (frame.bits - 1), schedule.weighed + schedule.last_round, self.interval
        )

    def build(self, m: Module, io: Any) -> None:
        schedule, timer = self._schedule, Timer(m, io.i.last, self.interval, "last")
        tested, lasting = schedule.tested, schedule.last_round + 1
        hard, doubts = self._apart(
            timer.hold(deserialise(m, io.i, self._frame), "word", WHOLE, tested, lasting)
        )
        drive(m, io, hard=hard, doubts=doubts)
        drive(m, io, late_doubts=timer.hold(doubts, "doubts", tested, schedule.weighed, lasting))
        drive(m, io, late_hard=timer.hold(hard, "hard", tested + lasting - 1, schedule.corrected))


class StreamStore(Store):
    """A buffer closes the frame's gaps, and its beats then circle in a delay line, once in each round."""

    purpose = (
        "Gives the frame's beats in each round: for the test words, for the metrics, and for the result."
    )

    def __init__(self, frame: Frame, schedule: Schedule, technology: Technology) -> None:
        super().__init__(frame, frame.width, schedule)
        self._buffer: Design = (
            Queue(frame.beats + schedule.tested, frame.beat_bits)
            if frame.variable
            else cheapest_buffer(replace(frame, words=1), schedule.tested, self.interval, technology)
        )
        self._circling = delay_line(frame.beat_bits, frame.beats)
        self._doubts = delay_line(frame.beat_bits - frame.width, schedule.weighed - schedule.tested)
        self._hard = delay_line(frame.width, schedule.corrected - schedule.last_round - schedule.tested)
        self.cost = self._buffer.cost + self._doubts.cost + self._hard.cost
        self.cost += cost.binary_counter(frame.beats.bit_length()) * frame.variable
        if schedule.rounds > 1:
            self.cost += self._circling.cost + cost.logic(frame.beat_bits)
            self.cost += cost.counter(frame.beats) + cost.counter(schedule.rounds)

    def build(self, m: Module, io: Any) -> None:
        frame, schedule = self._frame, self._schedule
        section(m, "The frame, without gaps.")
        if frame.variable:
            timer, begins = (
                Timer(m, io.i.last, self.interval, "last"),
                schedule.tested - self._buffer.latency - 1,
            )
            reading = VariableBurst(m, timer.at(begins), timer.hold(io.beats, "beats", 0, begins), "reading")
            beat = place(m, "buffer", self._buffer, write=io.i.valid, i=io.i.data, read=reading.active).o
        else:
            beat = place(m, "buffer", self._buffer, i=io.i).o
        if schedule.rounds > 1:
            section(m, "It circles for the later rounds.")
            passing = Burst(m, io.round, frame.beats, "passing")
            line = place(m, "circling", self._circling, shift=passing.active)
            beat = Mux(Counter(m, schedule.rounds, "rounds", passing.last).at(0), beat, line.o)
            drive(m, line, i=beat)
        hard, doubts = self._apart(beat)
        drive(m, io, hard=hard, doubts=doubts)
        drive(m, io, late_doubts=place(m, "doubts_line", self._doubts, shift=HIGH, i=doubts).o)
        drive(m, io, late_hard=place(m, "hard_line", self._hard, shift=HIGH, i=hard).o)
