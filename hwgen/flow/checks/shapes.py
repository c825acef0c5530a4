"""The lengths and modes that a part is tried at, and those that it must refuse."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, cycle
from random import Random
from typing import NamedTuple

from hwgen._integers import ceil_div
from hwgen.codes import Code
from hwgen.codes.words import padding_bit
from hwgen.flow.checks.bench.words import Shape
from hwgen.flow.folder.part import Part
from hwgen.interface.bus import Bus
from hwgen.interface.frames import BYTE, Mode

_LONG, _SHORT, _RAGGED = "that is too long", "that is too short", "whose words differ in length"
_SPLIT = "that is not shortened by whole bytes"


class Size(NamedTuple):
    """Of each word of a frame."""

    length: int
    mode: Mode

    def word(self, code: Code) -> Code:
        return code.word(self.length, self.mode.value)


def lengths(bus: Bus, mode: Mode) -> range:
    return bus.frames.lengths(mode, bus.width_step)


def keep_unit(bus: Bus) -> int:
    """The symbols to a bit of tkeep."""
    return BYTE if bus.shares_bytes else 1


def corners(bus: Bus) -> list[Size]:
    """The longest and the shortest in each mode: first the strongest's longest, then the other extremes."""
    *others, strongest = bus.frames.modes
    ends = [(strongest, -1), *((mode, 0) for mode in others[:1]), (strongest, 0)]
    ends += [(mode, end) for mode in others for end in (-1, 0)]
    return list(dict.fromkeys(Size(lengths(bus, mode)[end], mode) for mode, end in ends))


def sizes(part: Part, more: int, random: Random) -> list[Size]:
    """The corners, and up to so many `more`. Those that say most about the timing come first."""
    chosen, modes = corners(part.bus), part.frames.modes
    if not part.frames.variable_length:
        return chosen
    # The first length whose beats set the pace, and then one for each way in which the last beat can end.
    paced = (part.least_cycles or 0) * part.width // part.frames.interleave
    strongest = lengths(part.bus, modes[-1])
    others = [Size(length, modes[-1]) for length in strongest if length > paced][:1]
    ends = range(-2, -2 - part.width // part.bus.width_step, -1)
    shorter = [
        Size(each[end], mode)
        for end, mode in zip(ends, cycle(modes))
        if -end <= len(each := lengths(part.bus, mode))
    ]
    anywhere = [
        Size(random.choice(lengths(part.bus, mode)), mode) for _, mode in zip(range(4 * more), cycle(modes))
    ]
    others += [*shorter[: more // 2], *anywhere]
    others = [size for size in dict.fromkeys(others) if size not in chosen][:more]
    return [*chosen[:3], *others[:1], *chosen[3:4], *others[1:3], *chosen[4:], *others[3:]]


def symbols_in(part: Part, size: Size) -> int:
    return part.frames.symbols("word" if part.role == "decoder" else "message", *size)


def shape(code: Code, part: Part, size: Size) -> Shape:
    given = part.frames.symbols(part.output, *size)
    # A message and a pattern of errors are padded with zeros.
    padded = -given % part.bus.width_step if part.output in ("word", "parity") else 0
    ones = padded and padded * padding_bit(size.word(code))
    return Shape(symbols_in(part, size), given, part.frames.symbols("word", *size), ones)


class Impossible(NamedTuple):
    kind: str
    symbols: int
    mode: int


def impossible(part: Part, random: Random) -> Iterator[list[Impossible]]:
    """Endless rounds of the frames that a variable-length part must refuse, each round in the next mode."""
    frames, unit = part.frames, keep_unit(part.source)
    listed = {mode.value for mode in frames.modes}
    unlisted = [value for value in range(1 << frames.mode_bits) if value not in listed]
    unlisted = [*unlisted[:1], *unlisted[-1:], *random.sample(unlisted[1:-1], len(unlisted[1:-1]))]
    for turn in count():
        mode = frames.modes[[-1, 0][turn] if turn < 2 else turn % len(frames.modes)]
        # In symbols, or in bytes where tkeep can tell no more.
        possible = [
            ceil_div(symbols_in(part, Size(length, mode)), unit) for length in lengths(part.bus, mode)
        ]
        least, most, beat = possible[0], possible[-1], part.width // unit
        step = possible[1] - least if len(possible) > 1 else frames.interleave
        wrap = beat << ceil_div(most, beat).bit_length()  # where a count of the beats would start again
        too_long = [most + step, wrap + random.choice(possible), most + beat, most + 1][turn % 4]
        cases = [(_LONG, too_long), (_SHORT, least - step), (_SHORT, 1)]
        cases += [(_SHORT, random.randrange(least)), (_LONG, most + random.randint(1, 2 * beat))]
        if step > 1:
            cases.insert(2, (_RAGGED, random.choice(possible[:-1] or [0]) + random.randrange(1, step)))
            cases.append((_RAGGED, most - 1))
        if unit < part.bus.width_step:  # soft values can end where the bytes that come out cannot
            cases = [
                (_SPLIT if kind == _RAGGED and not units % frames.interleave else kind, units)
                for kind, units in cases
            ]
        found = [
            Impossible(kind, units * unit, mode.value)
            for kind, units in dict.fromkeys(cases)
            if units > 0 and units not in possible
        ]
        for index in range(2 * bool(unlisted)):
            value = unlisted[(2 * turn + index) % len(unlisted)]
            found.insert(3 * index + 1, Impossible("in an unlisted mode", [most, least][index] * unit, value))
        yield found
