"""How the lanes of a beat fall to the words of an interleaved frame.

Whatever follows a word from symbol to symbol, such as a syndrome, has a register for each word, and those
form a *ring*. Register i belongs to the word of the i-th slot to come, so every beat turns the ring by its
width and meets the same logic. A word's *row* is the number of its symbol. With one word, a ring is one
register and none of this is left.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Value

from hwgen._integers import ceil_div
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import register, select
from hwgen.rtl.base.notes import signal
from hwgen.rtl.base.stream import Frame


class Place(NamedTuple):
    row: int
    word: int


def place_of(frame: Frame, slot: int) -> Place:
    return Place(*divmod(slot, frame.words))


def turn(frame: Frame) -> list[Place]:
    """For each register of a ring: by how many rows a beat moves its word on, and where that was before."""
    return [place_of(frame, frame.width + at) for at in range(frame.words)]


def entry(frame: Frame, lane: int) -> Place:
    """The rows that follow a lane's within its beat, and the register that has its word afterwards."""
    return Place((frame.width - 1 - lane) // frame.words, (lane - frame.width) % frame.words)


def at_the_end(frame: Frame) -> list[Place]:
    """For each word, after the last beat: the rows that it has had, spare ones too, and its register."""
    registers = [(word - frame.slots) % frame.words for word in range(frame.words)]
    return [Place((frame.slots + at) // frame.words, at) for at in registers]


def first_beats(frame: Frame, row: int) -> list[int]:
    """For each lane, the first beat in which it is at this row or past it."""
    return [ceil_div(row * frame.words - lane, frame.width) for lane in range(frame.width)]


def lanes_of(frame: Frame, word: int, row: int) -> dict[int, int]:
    """For each phase in which a beat has so many earlier symbols of the word, the lane of the next."""
    lanes = ((word - phase * frame.width) % frame.words + row * frame.words for phase in range(frame.phases))
    return {phase: lane for phase, lane in enumerate(lanes) if lane < frame.width}


def deal(frame: Frame, phase: Counter, flags: Value, word: int) -> Value:
    """Those of a beat's flags, one for each lane, that belong to a word. `phase` counts the beats."""
    return Cat(deal_values(frame, phase, list(flags), word))


def deal_values(frame: Frame, phase: Counter, values: Sequence[Value], word: int) -> Sequence[Value]:
    """The same for a value in each lane. A row that the word lacks in this beat is zero."""
    if frame.phases == 1:
        return values[word :: frame.words]
    choices = [lanes_of(frame, word, row) for row in range(frame.rows)]
    return [select(map(phase.at, each), (values[lane] for lane in each.values())) for each in choices]


def spread(m: Module, frame: Frame, start: Value, flags: Value, name: str) -> Sequence[Value]:
    """For each lane, its word's flag as that was at `start`. The beats follow that clock without gaps."""
    if frame.phases == 1:
        ring = register(m, flags, name, when=start)
    else:
        ring = signal(frame.words, name, "for each word, in a ring that turns with the beats")
        m.d.sync += ring.eq(Mux(start, flags, ring.rotate_right(frame.width)))
    return [ring[lane % frame.words] for lane in range(frame.width)]


def in_order(frame: Frame, phase: Value, ring: Value) -> Value:
    """A ring's flags, word 0 first, after the last beat. `phase` is one-hot, and counts that beat too."""
    if not frame.ends_anywhere:
        return ring.rotate_left(frame.slots)
    return select(phase, (ring.rotate_left(count * frame.width) for count in range(frame.phases)))


def one_hot(counter: Counter, ahead: int = 0) -> Value:
    """A bit for each count, as it will be so many steps on."""
    return (
        Cat(counter.at(count - ahead) for count in range(counter.period)) if counter.period > 1 else Const(1)
    )
