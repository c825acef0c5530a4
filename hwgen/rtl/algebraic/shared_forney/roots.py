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
from hwgen.rtl.base.logic import LOW, gate, register, taps, tree, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.queue import Records
from hwgen.rtl.gf.linear import scale, scaling

_PICKED_LANE = 4  # LUTs: its bit of the mask, whether one lies below it, and its share of the lane's number


class RootQueue(Design):
    """Queues the beats that have a `root`, and gives a word's roots in its `slots`, the first sent first.

    `x` is the search's point for lane 0 of the root's beat: `first`, times `step` for each beat.
    Latency: 4 clocks from the word's last beat to its first slot. Throughput: a word in its slots.
    """

    meanings: Mapping[str, str] = {
        "root": "the lanes that are in error",
        "o_x": "the search's point at lane 0 of that beat",
        **Slots.meanings("o_"),
    }

    latency = 4
    latency_from = "from the last beat to the first slot"

    def __init__(self, field: Field, slots: Slots, first: int, step: int) -> None:
        self._field, self._slots, self._first, self._step = field, slots, first, step
        width = slots.frame.width
        self._fields = {"root": width, "beat": slots.position["beat"], "x": field.m, "parity": 1}
        self._beats = Records(2 * slots.beats_in_error, self._fields)
        self.interval = slots.clocks
        self.cost = self._beats.cost + cost.xors(scaling(field, step)) + cost.control(8)
        self.cost += cost.logic(_PICKED_LANE * width, cost.levels(width) + 2)
        self.cost += cost.counter(slots.numbers) + cost.counter(slots.pace) + cost.counter(slots.clocks)
        self.cost += cost.registers(3 * sum(self._fields.values()))
        self.purpose = (
            f"Takes the roots of a word's beats, and gives them singly in {plural(slots.count, 'slot')} "
            f"of {plural(slots.pace, 'clock')}."
        )

    def ports(self) -> Ports:
        given = {"valid": 1, "last": 1, **self._slots.position, "x": self._field.m}
        return {"valid": In(1), "last": In(1), "root": In(self._slots.frame.width), "o": Out(bundle(given))}

    def build(self, m: Module, io: Any) -> None:
        slots, beats = self._slots, self._queue(m, io)
        section(m, "A word's slots follow its search.")
        serving = Burst(m, taps(m, io.last, 1, "last")[-1], slots.clocks, "serving")
        slot = wire(m, serving.active & Counter(m, slots.pace, "clock", serving.active).at(0), "slot")
        parity = signal(1, "serving_parity", reset=0)
        update(m, parity, ~parity, when=serving.last)

        section(m, "The oldest beat gives up its lowest root in each slot of its own word.")
        left, has_beat = (
            signal(slots.frame.width, "left", "its roots", reset=0),
            signal(1, "has_beat", reset=0),
        )
        below = wire(m, Cat(left[:lane].any() for lane in range(len(left))), "below", "a lower lane has one")
        more = wire(m, _several(left), "more", "it has two or more")
        loads = signal(1, "loads")
        held = {x: register(m, getattr(beats.o, x), f"beat_{x}", when=loads) for x in ("beat", "x", "parity")}
        found = wire(m, slot & has_beat & (held.pop("parity") == parity), "found")
        m.d.comb += loads.eq(~has_beat | found & ~more)
        update(m, left, Mux(more, left & below, gate(beats.holds_any, beats.o.root)), when=~has_beat | found)
        update(m, has_beat, beats.holds_any, when=loads)
        drive(m, beats, read=loads & beats.holds_any)

        section(m, "The slot.")
        lowest = wire(m, left & ~below, "lowest")
        given = held | {"found": found, "lane": lowest, "ends_beat": ~more}
        given = {name: register(m, value, f"slot_{name}", when=slot) for name, value in given.items()}
        given["lane"] = _number(given["lane"])
        given = {name: register(m, value, f"given_{name}") for name, value in given.items()}
        is_last = slot & serving.counter.at(-slots.pace)
        strobes = {
            "valid": taps(m, slot, 2, "slot")[-1],
            "last": taps(m, is_last, 2, "last_slot")[-1],
        }
        drive(m, io, o=given | strobes)

    def _queue(self, m: Module, io: Any) -> Any:
        section(m, "A beat with a root joins the queue, with the parity of its word's number.")
        x, parity = signal(self._field.m, "x", reset=self._first), signal(1, "parity", reset=0)
        update(m, x, scale(m, self._field, self._step, x, "x_next"), when=io.valid, clear=io.last)
        update(m, parity, ~parity, when=io.last)
        fields = {"root": io.root, "beat": self._slots.number(m, io.valid), "x": x, "parity": parity}
        return place(m, "beats", self._beats, write=io.valid & io.root.any(), i=fields)


def _several(bits: Value) -> Value:
    """Whether two bits or more are set."""

    def joined(a: tuple[Value, Value], b: tuple[Value, Value]) -> tuple[Value, Value]:
        return a[0] | b[0], a[1] | b[1] | a[0] & b[0]

    return tree(joined, [(bit, LOW) for bit in bits])[1]


def _number(one_hot: Value) -> Value:
    bits = range((len(one_hot) - 1).bit_length())
    return Cat(Cat(flag for at, flag in enumerate(one_hot) if at >> bit & 1).any() for bit in bits)
