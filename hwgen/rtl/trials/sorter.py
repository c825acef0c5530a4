"""Finding the least reliable bits of each word."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports
from hwgen.rtl.base.counter import Counter, lfsr_pointer, lfsr_states
from hwgen.rtl.base.interleaving import deal_values
from hwgen.rtl.base.logic import HIGH, LOW, is_below, register, select, taps, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.cost import FREE, Cost


class Positions(NamedTuple):
    """How a place in a frame is written: its lane, below the state of an LFSR that counts the beats."""

    frame: Frame

    @property
    def lane_bits(self) -> int:
        return (self.frame.width - 1).bit_length()

    @property
    def beat_bits(self) -> int:
        return self.frame.beats.bit_length() * (self.frame.beats > 1)

    @property
    def bits(self) -> int:
        return self.lane_bits + self.beat_bits

    def of(self, slot: int) -> int:
        beat, lane = divmod(slot, self.frame.width)
        return lane | (lfsr_states(self.beat_bits)[beat] << self.lane_bits if self.beat_bits else 0)

    def count_beats(self, m: Module, step: Value, restart: Value) -> Value:
        return lfsr_pointer(m, self.beat_bits, "beat", step, restart) if self.beat_bits else Cat()


class Sorter(Design):
    """The places of each word's `ranks` least reliable bits, in order. Of equals the earliest leads.

    A beat's lanes are merged in pairs into one sorted list, which is merged into the list so far. With one
    lane that is an insertion sort. A place is one of `Positions`, below a flag that is low if the word is
    too short to have it. Latency: a clock for each level of merges, and 1. Throughput: a beat a clock.
    """

    latency_from = "from the last beat"
    meanings: Mapping[str, str] = {
        "i_data": "each bit's reliability",
        "filled": "the lanes that hold bits",
        "o": "for each word and rank: a lane, a beat, and whether there is such a bit",
    }

    def __init__(self, frame: Frame, ranks: int) -> None:
        self._frame, self._ranks, self._positions = frame, ranks, Positions(frame)
        self._levels = (frame.rows - 1).bit_length()
        self.latency = 1 + self._levels + (frame.beats > 1)
        entry = self._positions.bits + 1 + frame.bits
        lists, each = [1] * frame.rows, cost.registers(frame.rows * entry)
        each += cost.selection(frame.phases, frame.rows * entry) * (frame.phases > 1)
        for level in range(self._levels):
            pairs = [lists[at : at + 2] for at in range(0, len(lists), 2)]
            each += sum((self._merge_cost(x[0], x[1], level + frame.bits) for x in pairs if x[1:]), FREE)
            lists = [min(sum(pair), ranks) for pair in pairs]
        each += self._merge_cost(ranks, lists[0], entry) * (frame.beats > 1)
        self.cost = each * frame.words + cost.control(4)
        self.purpose = (
            f"Finds the {plural(ranks, 'least reliable bit')} of each word, by merging sorted lists."
        )

    def _merge_cost(self, first: int, second: int, bits: int) -> Cost:
        pairs = sum(i + j < self._ranks for i in range(first) for j in range(second))
        comparisons = cost.logic(pairs * self._frame.bits, 2)
        return comparisons.then(cost.selection(2 * pairs, bits)) + cost.registers(self._ranks * bits)

    def ports(self) -> Ports:
        frame, place = self._frame, self._positions.bits + 1
        return {
            "i": In(frame.signature()),
            "filled": In(frame.width),
            "o": Out(frame.words * self._ranks * place),
        }

    def build(self, m: Module, io: Any) -> None:
        frame, positions = self._frame, self._positions
        section(m, "Each bit's entry: its place, whether it is there, and its reliability.")
        beat = positions.count_beats(m, io.i.valid, io.i.last)
        phase = Counter(m, frame.phases, "phase", io.i.valid, io.i.last)
        entries = [
            Cat(Const(lane, positions.lane_bits), beat, io.filled[lane], reliability)
            for lane, reliability in enumerate(frame.lanes(io.i.data))
        ]
        valid, last = (taps(m, getattr(io.i, name), 1 + self._levels, name)[-1] for name in ("valid", "last"))
        first = register(m, last, "first", "the next beat starts a frame", when=valid, reset=1)
        places: list[Value] = []
        for word in range(frame.words):
            name = f"word{word}_" * (frame.words > 1)
            best = self._of_a_beat(m, deal_values(frame, phase, entries, word), name)
            if frame.beats > 1:
                best = self._so_far(m, best, valid, first, name)
            places += [entry[: positions.bits + 1] for entry in best]
        m.d.comb += io.o.eq(Cat(places))

    def _of_a_beat(self, m: Module, entries: Sequence[Value], name: str) -> Sequence[Value]:
        lists = [[register(m, entry, f"{name}entry{row}")] for row, entry in enumerate(entries)]
        for level in range(self._levels):
            section(m, f"Level {level} of the merges within a beat.")
            pairs = [lists[at : at + 2] for at in range(0, len(lists), 2)]
            names = [f"{name}level{level}_list{node}" for node in range(len(pairs))]
            merged = [self._merge(m, own, *pair) for own, pair in zip(names, pairs, strict=True)]
            lists = [
                [register(m, entry, f"{own}_rank{rank}") for rank, entry in enumerate(each)]
                for own, each in zip(names, merged, strict=True)
            ]
        return lists[0]

    def _so_far(
        self, m: Module, new: Sequence[Value], valid: Value, first: Value, name: str
    ) -> Sequence[Value]:
        section(m, "The least so far. A frame's first beat finds the list empty.")
        at = self._positions.bits
        kept = [signal(len(new[0]), f"{name}rank{rank}") for rank in range(self._ranks)]
        known = [wire(m, Cat(x[:at], x[at] & ~first, x[at + 1 :]), f"{x.name}_known") for x in kept]
        for entry, merged in zip(kept, self._merge(m, f"{name}beat", known, new), strict=True):
            update(m, entry, merged, when=valid)
        return kept

    def _merge(self, m: Module, name: str, early: Sequence[Value], late: Sequence[Value] = ()) -> list[Value]:
        """The least of two sorted lists. All pairs are compared at once, and each rank selects its entry."""
        at, ranks = self._positions.bits, min(len(early) + len(late), self._ranks)
        passes = {
            (j, i): wire(m, b[at] & (~a[at] | is_below(b[at + 1 :], a[at + 1 :])), f"{name}_{j}_before_{i}")
            for j, b in enumerate(late)
            for i, a in enumerate(early)
            if i + j < ranks
        }

        def before(j: int, i: int) -> Value:
            """Whether late[j] goes before early[i]."""
            return LOW if i < 0 or j >= len(late) else passes.get((j, i), HIGH)

        def at_rank(rank: int) -> Value:
            if not late:
                return early[rank]
            choices = [
                (before(rank - i - 1, i) & ~before(rank - i, i), entry)
                for i, entry in enumerate(early[:rank])
            ]
            for j, entry in enumerate(late[: rank + 1]):
                if (i := rank - j) <= len(early):
                    choices.append((~before(j, i - 1) & (before(j, i) if j else HIGH), entry))
            moved = select(*zip(*choices, strict=True))
            if len(late) == 1 and 0 < rank < len(early):  # the entry above, or the new one
                moved = Mux(before(0, rank - 1), early[rank - 1], late[0])
            return Mux(before(0, rank), moved, early[rank]) if rank < len(early) else moved

        return list(map(at_rank, range(ranks)))
