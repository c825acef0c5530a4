"""From the roots that a search finds in the lanes of its beats, to one root at a time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.algebra.field import Field
from hwgen.rtl import cost
from hwgen.rtl.algebraic.shared_forney.slots import Slots
from hwgen.rtl.base.block import Design, Ports, bundle, drive, place
from hwgen.rtl.base.counter import Burst, Counter
from hwgen.rtl.base.logic import (
    HIGH,
    add,
    count_latency,
    count_ones,
    delay,
    register,
    resize,
    taps,
    update,
    wire,
)
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.queue import Records
from hwgen.rtl.gf.linear import scale, scaling

_PICKED_LANE = 3  # LUTs: its bit of the mask, whether one lies below it, and its share of the lane's number


class RootQueue(Design):
    """Queues the beats that have a `root`, and gives a word's roots in its `slots`, the first sent first.

    `x` is the search's point for lane 0 of the root's beat: `first`, times `step` for each beat.
    Latency, from the word's last beat to its first slot: 5 clocks, and one for each level of adders.
    Throughput: a word in its slots.
    """

    meanings: Mapping[str, str] = {
        "root": "the lanes that are in error",
        "o_x": "the search's point at lane 0 of that beat",
        **Slots.meanings("o_"),
    }

    latency_from = "from the last beat to the first slot"

    def __init__(self, field: Field, slots: Slots, first: int, step: int) -> None:
        self._field, self._slots, self._first, self._step = field, slots, first, step
        width = slots.frame.width
        self._fields = {"root": width, "beat": slots.position["beat"], "x": field.m, "odd": 1}
        self._fields["count"], self._counting = min(width, slots.count).bit_length(), 1 + count_latency(width)
        self.latency = self._counting + 4
        self._beats = Records(2 * slots.beats_in_error, self._fields)
        self.interval = slots.clocks
        self.cost = self._beats.cost + cost.xors(scaling(field, step)) + cost.control(8)
        self.cost += cost.logic((_PICKED_LANE + cost.COUNTED_FLAG) * width, cost.levels(width) + 1)
        self.cost += cost.counter(slots.numbers) + cost.counter(slots.pace) + cost.counter(slots.clocks)
        self.cost += cost.registers(3 * sum(self._fields.values()) + width * (self._counting + 2))
        self.purpose = (
            f"Takes the roots of a word's beats, and gives them singly in {plural(slots.count, 'slot')} "
            f"of {plural(slots.pace, 'clock')}."
        )

    def ports(self) -> Ports:
        given = {"valid": 1, "last": 1, **self._slots.position, "x": self._field.m}
        return {"valid": In(1), "last": In(1), "root": In(self._slots.frame.width), "o": Out(bundle(given))}

    def build(self, m: Module, io: Any) -> None:
        *_, counted, queued = taps(m, io.last, self._counting + 1, "last")
        slots, beats = self._slots, self._queue(m, io, counted)
        section(m, "A word's slots follow its search.")
        serving = Burst(m, queued, slots.clocks, "serving")
        slot = wire(m, serving.active & Counter(m, slots.pace, "pace", serving.active).at(0), "slot")
        odd = signal(1, "serving_odd", reset=0)
        update(m, odd, ~odd, when=serving.last)

        section(m, "The oldest beat gives up its lowest root in each slot of its own word.")
        left = signal(slots.frame.width, "left", "its roots")
        count = signal(self._fields["count"], "left_count")
        has_beat, loads = signal(1, "has_beat", reset=0), signal(1, "loads")
        held = {x: register(m, getattr(beats.o, x), f"oldest_{x}", when=loads) for x in ("beat", "x", "odd")}
        found = wire(m, slot & has_beat & (held.pop("odd") == odd), "found")
        more = wire(m, has_beat & count[1:].any(), "more", "it has two or more")
        below = wire(m, Cat(left[:lane].any() for lane in range(len(left))), "below", "a lower lane has one")
        m.d.comb += loads.eq(~has_beat | found & ~more)
        update(m, left, Mux(more, left & below, beats.o.root), when=~has_beat | found)
        update(m, count, Mux(more, ~add(~count, HIGH, len(count)), beats.o.count), when=~has_beat | found)
        update(m, has_beat, beats.holds_any, when=loads)
        drive(m, beats, read=loads & beats.holds_any)

        section(m, "The slot.")
        lowest = wire(m, left & ~below, "lowest")
        given = held | {"found": found, "lane": lowest, "ends_beat": ~more}
        given = {name: register(m, value, f"slot_{name}", when=slot) for name, value in given.items()}
        given["lane"] = _number(given["lane"])
        given = {name: register(m, value, f"given_{name}") for name, value in given.items()}
        is_last = slot & serving.counter.at(-slots.pace)
        drive(
            m,
            io,
            o=given | {"valid": taps(m, slot, 2, "slot")[-1], "last": taps(m, is_last, 2, "last_slot")[-1]},
        )

    def _queue(self, m: Module, io: Any, last: Value) -> Any:
        section(
            m, "A beat with a root joins the queue, with their count, and whether its word is an odd one."
        )
        root = register(m, io.root, "root")
        count = resize(count_ones(m, root, self._fields["count"], "roots"), self._fields["count"])
        root = delay(m, root, self._counting - 1, "root")
        valid = taps(m, io.valid, self._counting, "valid")[-1]
        x, odd = signal(self._field.m, "x", reset=self._first), signal(1, "odd", reset=0)
        update(m, x, scale(m, self._field, self._step, x, "x_next"), when=valid, clear=last)
        update(m, odd, ~odd, when=last)
        fields = {
            "root": root,
            "count": count,
            "beat": self._slots.number(m, valid),
            "x": x,
            "odd": odd,
        }
        return place(m, "beats", self._beats, write=valid & count.any(), i=fields)


def _number(one_hot: Value) -> Value:
    bits = range((len(one_hot) - 1).bit_length())
    return Cat(Cat(flag for at, flag in enumerate(one_hot) if at >> bit & 1).any() for bit in bits)
