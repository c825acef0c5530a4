"""Frames as streams of beats, and the datapath that takes one and gives another."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from math import gcd
from typing import Any, NamedTuple

from amaranth import Cat, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen.codes import Code
from hwgen.interface.frames import FrameFormat
from hwgen.interface.options import Options
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named
from hwgen.rtl.base.logic import delay, register, split
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.timing import Pipeline, Timer, hold_cost
from hwgen.rtl.cost import Cost


@dataclass(frozen=True)
class Frame:
    """How `length` symbols of `bits` bits lie in beats of `width` lanes. Lane 0 is lowest, and sent first."""

    length: int
    width: int
    bits: int
    words: int = 1
    """That are interleaved."""
    variable: bool = False
    """A frame may be shorter than this."""

    @classmethod
    def of(cls, code: Code, width: int, length: int | None = None) -> Frame:
        """The code's longest frame, or the part of it that has `length` symbols of each word."""
        symbols = (length or code.n) * code.interleave
        return cls(
            symbols, min(width, code.n * code.interleave), code.field.m, code.interleave, code.variable_length
        )

    @property
    def noun(self) -> str:
        return "frame" if self.words > 1 or self.variable else "word"

    @property
    def rows(self) -> int:
        """The most symbols of one word in a beat."""
        return ceil_div(self.width, self.words)

    @property
    def phases(self) -> int:
        """The beats after which the words fall to the lanes as they did before."""
        return self.words // gcd(self.words, self.width)

    @property
    def ends_anywhere(self) -> bool:
        """Which words the spare lanes fall to depends on the frame's length."""
        return self.variable and self.phases > 1 and self.words % self.width > 0

    @property
    def beats(self) -> int:
        return ceil_div(self.length, self.width)

    @property
    def beat_bits(self) -> int:
        return self.width * self.bits

    @property
    def slots(self) -> int:
        """The symbols and the spare lanes of the last beat."""
        return self.beats * self.width

    @property
    def last_bits(self) -> int:
        """The bits of the last beat below its spare lanes."""
        return self.beat_bits - (self.slots - self.length) * self.bits

    def lanes(self, data: Value) -> list[Value]:
        return split(data, self.bits)

    def signature(self) -> wiring.Signature:
        """A stream of such beats."""
        return bundle({"valid": 1, "last": 1, "data": self.beat_bits})


class Beats(NamedTuple):
    """A stream with no back-pressure. `last` is high only with `valid`."""

    valid: Value
    last: Value
    data: Value


def in_flight(beats: int, latency: int, interval: int) -> int:
    """The most beats inside a core, where frames of so many `beats` come `interval` clocks apart or more.

    Its input pauses for a clock after each in which its output is stalled, so stalls do not add to them.
    """
    return min(latency + 2, (latency // interval + 2) * beats)


def status_ports(given: Frame, count_bits: int) -> Ports:
    """Of a block that gives beats, and passes each word's verdict on from one last beat to the other."""
    failed, count = given.words, given.words * count_bits
    taken = {"i_failed": In(failed), "i_count": In(count)}
    return taken | {"o": Out(given.signature()), "failed": Out(failed), "count": Out(count)}


@dataclass(frozen=True)
class Context:
    """What travels beside a frame's symbols: the width of each field, which is 0 if no option needs it."""

    malformed: int = 0
    """The frame had the wrong length, and must fail. It comes with the last beat."""
    id: int = 0
    mode: int = 0
    """A bit for each mode, of which one is set: the strongest's, if the frame came with an unlisted one."""
    lanes: int = 0
    """With a variable length: a bit for each lane that the beat fills, which is all but in the last."""
    beats: int = 0
    """With a variable length: the number of this beat in its frame, from 0."""
    padding: int = 0
    """With the last beat of such a frame: the bit that fills its last byte."""
    added: int = 0
    """With the last beat of such a message: the beats that its parity adds."""

    @classmethod
    def of(cls, frames: FrameFormat, options: Options, taken: Frame) -> Context:
        context = cls(malformed=int(options.framing == "tlast"), id=options.id_bits)
        if not frames.variable_length:
            return context
        mode, lanes = (count * (count > 1) for count in (len(frames.modes), taken.width))
        beats, padding = max((taken.beats - 1).bit_length(), 1), options.bus == "bytes" and taken.bits == 1
        return replace(context, mode=mode, lanes=lanes, beats=beats, padding=int(padding))

    @property
    def kept_bits(self) -> int:
        """Those that leave with the result."""
        return self.id + self.lanes + self.padding

    def signature(self) -> wiring.Signature:
        return bundle(asdict(self))


class Datapath(Design):
    """An encoder or a decoder without its bus: beats in at `i`, beats out at `o`.

    The shell sends a word's beats with any gaps, its spare lanes zero, and waits `interval` less its
    beats after the last. It sends none in the first clock after a reset.
    `erased` marks erasures, and `i_context` holds from each beat to the next.
    `o_context` goes with every beat out, and `failed` and `count` with the last. `latency` counts from
    the first beat in to the first beat out, and each bit of `o` comes from a register, or from a gate on two.

    With a variable length, `taken` and `given` are the longest frames, and the shell keeps them apart as its
    `Pace` says. `i_context` then holds only with a beat. A malformed frame has any number of beats up to the
    longest's. Of `o_context`, the shell reads `id` with every beat, and `lanes` and `padding` with the last.
    """

    taken: Frame
    given: Frame
    context: Context
    words: int = 1
    """Of a frame. `failed` has a bit for each, and `count` has `count_bits`, word 0 lowest."""
    count_bits: int = 0
    clean_after: int | None = None
    """If `o` is the error pattern: the clock after the last beat in which `clean` says it will be zero."""
    clean_latency: int | None = None
    """Of a list of errors: the latency for a frame that has none."""
    least_cycles: int | None = None
    """With a variable length: the clocks that a frame takes however short it is."""
    finder: Datapath | None = None
    """The decoder within it, if it wraps one."""
    takes_stalls: bool = False
    """`o` waits for the input `ready`, in a buffer of its own, and the shell never freezes it."""
    pipeline: Pipeline
    """Its blocks, in the order that a word meets them."""
    summary: str
    """How it works, in a line."""

    @property
    def noun(self) -> str:
        return self.taken.noun

    def rare_errors(self) -> dict[str, list[int]]:
        """The positions of a word's errors that test a part of it which random ones seldom reach, by kind."""
        return self.finder.rare_errors() if self.finder else {}

    def ports(self) -> Ports:
        context = self.context.signature()
        taken = {"i": In(self.taken.signature()), "erased": In(self.taken.width), "i_context": In(context)}
        taken |= {"ready": In(1)} if self.takes_stalls else {}
        given = {"o": Out(self.given.signature()), "failed": Out(self.words)}
        given["count"] = Out(self.words * self.count_bits)
        given |= {} if self.clean_after is None else {"clean": Out(1)}
        return taken | given | {"o_context": Out(context)}

    def _carry_context(self, m: Module, io: Any, timer: Timer) -> None:
        """For a datapath that has a whole frame before any leaves. `timer` starts at the last beat in."""
        section(m, "The frame's context waits for its result.")
        leaves, fields = self.latency - (self.taken.beats - 1), named(io.i_context).items()
        held = {name: timer.hold(value, name, 0, leaves, self.given.beats) for name, value in fields}
        drive(m, io, o_context=held)

    def _report_clean(self, m: Module, io: Any, faults: Value) -> None:
        """If `clean` is wanted: `faults` are zero for a codeword, in the clock before."""
        if self.clean_after:
            malformed = delay(m, io.i_context.malformed, self.clean_after - 1, "was_malformed")
            drive(m, io, clean=register(m, ~Cat(faults, malformed).any(), "is_clean"))

    @property
    def _context_cost(self) -> Cost:
        """Its registers, and a timer for each."""
        clocks, bits = self.latency + self.given.beats - self.taken.beats, self.context.kept_bits
        timers = cost.counter(self.interval) * (clocks // self.interval) * (bits > 0)
        return hold_cost(bits, clocks, self.interval) + timers
