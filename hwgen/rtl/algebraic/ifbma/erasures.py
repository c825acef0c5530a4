"""A word's erasures: listed as its beats go by, and then handed to the array one in each iteration."""

from __future__ import annotations

from collections.abc import Sequence
from operator import or_
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named
from hwgen.rtl.base.logic import (
    HIGH,
    LOW,
    add,
    delay,
    gate,
    register,
    resize,
    split,
    taps,
    tree,
    update,
    wire,
)
from hwgen.rtl.base.notes import section, signal

_SELECTING = 2  # clocks from an entry's turn to its being ready


class _Packed(NamedTuple):
    """Entries side by side from the lowest, with zeros above them."""

    entries: Value
    size: Value


class ErasureList(Design):
    """Lists the locators of one word's erased symbols, of which a beat has up to `lanes`.

    A beat's erasures are packed by a tree of merges and pushed on to a shift register, which at one lane is
    flip-flops alone. `o` is the equation's `erasure_inputs`, in the one clock when `done` is high.
    Latency: 2 clocks from the last beat, and one for each level of the tree. Throughput: a beat a clock.
    """

    purpose = "Lists the locators of a word's erased symbols. The top bit of an entry says that it is one."
    latency_from = "from the last beat"

    def __init__(self, equation: KeyEquation, lanes: int) -> None:
        self._equation, self._lanes = equation, lanes
        field, most = equation.field, equation.syndromes
        self._entry_bits, self._levels = field.m + 1, (lanes - 1).bit_length()
        self.latency = self._levels + 2
        entries = [min(2 << j, most) * lanes / (2 << j) for j in range(self._levels)]
        shifts = sum(count * (j + 1) for j, count in enumerate(entries)) + most * self._levels
        self.cost = cost.control(5) + cost.logic(field.m * shifts, self._levels + 1)
        self.cost += cost.registers(self._entry_bits * (sum(entries) + lanes + most))

    def ports(self) -> Ports:
        ports = {
            "last": In(1),
            "erased": In(self._lanes),
            "locators": In(self._lanes * self._equation.field.m),
        }
        return ports | {"done": Out(1), "o": Out(bundle(self._equation.erasure_inputs))}

    def build(self, m: Module, io: Any) -> None:
        section(m, "An entry for each lane.")
        lanes, most = [], self._equation.syndromes
        for lane, locator in enumerate(split(io.locators, self._equation.field.m)):
            entry = signal(self._entry_bits, f"lane{lane}_entry", reset=0)
            update(m, entry, Cat(locator, HIGH), clear=~io.erased[lane])
            lanes.append(_Packed(entry, entry[-1]))
        beat = self._pack(m, lanes)
        section(
            m, "The list is read in the clock after its last push, so that is when the next word's starts."
        )
        done = taps(m, io.last, self.latency, "last")[-1]
        if self._lanes == 1:
            newest = register(m, beat.entries, "newest", when=beat.size | done, reset=0)
            listed = Cat(newest, older := signal(self._entry_bits * most, "older", reset=0))
            update(m, older, listed[: len(older)], when=beat.size, clear=done)
        else:
            listed = signal(self._entry_bits * (most + 1), "listed", reset=0)
            update(m, listed, self._merge(m, beat, gate(~done, listed), most + 1, "listed"))
        values = [*split(listed, self._entry_bits)[:most], listed[-1]]
        drive(m, io, done=done, o=dict(zip(self._equation.erasure_inputs, values, strict=True)))

    def _pack(self, m: Module, lists: list[_Packed]) -> _Packed:
        for level in range(self._levels):
            section(m, f"The erasures of each {2 << level} lanes, packed together.")
            lists += [_Packed(Const(0, self._entry_bits), LOW)] * (len(lists) % 2)
            entries, merged = min(2 << level, self._equation.syndromes + 1), []
            for j, (a, b) in enumerate(zip(lists[::2], lists[1::2], strict=True)):
                name = f"lanes{j << level + 1}to{(j + 1 << level + 1) - 1}"
                packed = register(m, self._merge(m, a, b.entries, entries, name), name, reset=0)
                merged.append(
                    _Packed(packed, register(m, add(a.size, b.size, level + 2), f"{name}_count", reset=0))
                )
            lists = merged
        return lists[0]

    def _merge(self, m: Module, new: _Packed, old: Value, entries: int, name: str) -> Value:
        shifted = resize(old, entries * self._entry_bits)
        for j, bit in enumerate(new.size):
            moved = Cat(Const(0, self._entry_bits << j), shifted)[: len(shifted)]
            shifted = wire(m, Mux(bit, moved, shifted), f"{name}_shift{1 << j}")
        return shifted | resize(new.entries, len(shifted))


class ErasureQueue(Design):
    """Takes the list `lead` clocks before `load`, and gives an entry at each `iteration_begins`.

    `next_factor` is its locator, or `next_delta0` when none is left. `erasing` is high during an iteration
    that has one, and `count` is of those so far.
    """

    purpose = "Gives the array an erasure's locator in place of the discrepancy, until none is left."

    def __init__(self, folding: Folding, lead: int) -> None:
        equation = self._equation = folding.equation
        self._lead = lead
        bits, entries = sum(equation.erasure_inputs.values()), equation.syndromes
        self._selects = folding.steps * folding.clocks > _SELECTING and entries > 2
        choosing = cost.reduction(entries - 1) * (equation.field.m + 1) if self._selects else cost.logic(bits)
        self.cost = (
            choosing + cost.logic(2 * equation.field.m) + cost.registers(bits * (1 + lead + self._selects))
        )

    def ports(self) -> Ports:
        bits = self._equation.field.m
        ports = {"load": In(1), "iteration_begins": In(1), "i": In(bundle(self._equation.erasure_inputs))}
        ports |= {"next_delta0": In(bits), "next_factor": Out(bits), "erasing": Out(1), "too_many": Out(1)}
        return ports | {"count": Out(self._equation.syndromes.bit_length())}

    def build(self, m: Module, io: Any) -> None:
        given = {name: delay(m, value, self._lead, name) for name, value in named(io.i).items()}
        too_many = register(m, given.pop("too_many"), "had_too_many", when=io.load)
        first, *others = given.values()
        head = wire(
            m,
            Mux(
                io.load,
                first,
                (self._selected if self._selects else self._shifted)(m, io, others, len(first)),
            ),
            "head",
        )
        erasing = register(m, head[-1], "has_erasure", when=io.iteration_begins)
        count = signal(len(io.count), "so_far")
        update(m, count, gate(~io.load, add(count, erasing, len(count))), when=io.iteration_begins)
        drive(m, io, next_factor=Mux(head[-1], head[:-1], io.next_delta0), erasing=erasing)
        drive(m, io, count=count, too_many=too_many)

    def _shifted(self, m: Module, io: Any, entries: Sequence[Value], bits: int) -> Value:
        """The next of the entries, from a shift register."""
        waiting = [signal(bits, f"waiting{j}") for j in range(len(entries))]
        older = [*waiting, Const(0, bits)]
        for each, new, old in zip(waiting, entries, older[1:], strict=True):
            update(m, each, Mux(io.load, new, old), when=io.iteration_begins)
        return older[0]

    def _selected(self, m: Module, io: Any, entries: Sequence[Value], bits: int) -> Value:
        """The same where there is time for each to be shown in its turn, which takes a third of the logic."""
        hidden = signal(len(entries), "hidden", "a bit for each entry, clear in its turn")
        update(
            m,
            hidden,
            Cat(HIGH, hidden[:-1]),
            when=io.iteration_begins,
            clear=io.load,
            to=Const(2 ** len(hidden) - 2, len(hidden)),
        )
        shown = [
            register(m, gate(~flag, register(m, entry, f"waiting{j}", when=io.load)), f"shown{j}")
            for j, (flag, entry) in enumerate(zip(hidden, entries, strict=True))
        ]
        return register(m, tree(or_, [*shown, Const(0, bits)]), "next_entry")
