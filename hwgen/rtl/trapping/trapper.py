"""Trying a cover's guesses step by step, and collecting what they trap."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.algebra.field import Array
from hwgen.formulas.covers import Cover
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named, place
from hwgen.rtl.base.counter import Burst, Counter
from hwgen.rtl.base.logic import delay, gate, taps, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.cost import FREE
from hwgen.rtl.trapping.guesses import AtOnce, Guesses, InTurn
from hwgen.rtl.trapping.syndromes import syndrome_names


class Trapper(Design):
    """Takes a step in each clock from the one after `start`: `rounds` rounds of the cover's steps.

    With shifts it is Kasami's decoder: a ring of errors is permuted with the word, and takes in whatever is
    trapped. Every hit is the same pattern, as only one lies within the radius, so hits are ORed and no hit
    means no change. `error` has a bit for each of `places`, and `stray` says that the pattern reaches outside
    them, into what was shortened. `found` and `weight` follow by `lag` clocks. `last_step` marks the last
    syndrome. Latency, from the first syndrome: the steps and the guesses'. Throughput: a step a clock.

    T. Kasami, "A decoding procedure for multiple-error-correcting cyclic codes", 1964.
    """

    meanings: Mapping[str, str] = {
        "start": "a clock before the first syndrome",
        "leaps": "the next step also multiplies the positions",
        "stray": "an error lies where the code was shortened",
        "found": "a guess was right",
        "weight": "the number of errors",
    }

    def __init__(self, cover: Cover, t: int, rounds: int, places: Array) -> None:
        self._cover, self._rounds, self._weight_bits = cover, rounds, t.bit_length()
        self.interval = steps = cover.steps * rounds
        self._first_places = places
        self.may_stray = len(cover.turn) > len(places)
        designs = {x: InTurn(x, t, rounds) if rounds > 1 else AtOnce(x, t) for x in dict.fromkeys(cover.sets)}
        self._guesses: list[Guesses] = [designs[each] for each in cover.sets]
        self._depth = max(each.latency for each in self._guesses)
        self.lag = max(each.lag for each in self._guesses)
        self.latency = steps - 1 + self._depth + (steps > 1)
        self.cost = sum((each.cost for each in self._guesses), FREE)
        self.cost += cost.logic(max(len(cover.sets) - 2, 0) * len(places) * cost.MERGED_BIT)
        if steps > 1:
            touched = {p for each in designs for group in (each.outside, *each.guesses) for p in group}
            self.cost += cost.logic(len(touched)) + cost.registers(len(cover.turn)) + cost.counter(steps) * 2
            self.cost += cost.logic(len(cover.turn) * (cover.leap is not None))
            self.cost += cost.control(self._weight_bits + 6)
        self.purpose = (
            f"Tries guesses at the errors in {plural(steps, 'step')}, and gives the pattern that one traps."
        )

    @property
    def timing(self) -> str:
        return f"Latency: {plural(self.latency, 'clock')} to error, and {self.lag} more to found and weight."

    def ports(self) -> Ports:
        ports = {"start": In(1), "i": In(bundle(syndrome_names(self._cover))), "leaps": In(1)}
        ports |= {"last_step": Out(1), "error": Out(len(self._first_places)), "stray": Out(1)}
        return ports | {"found": Out(1), "weight": Out(self._weight_bits)}

    def build(self, m: Module, io: Any) -> None:
        cover = self._cover
        assert not cover.search, "a sketch of a cover is not proved, and must not be built"
        stepping = Burst(m, io.start, self.interval, "stepping")
        advance = stepping.active
        if self._rounds > 1:
            advance = wire(m, advance & Counter(m, cover.steps, "step", advance).last, "round_ends")
        error, status = self._try(m, io, advance)
        if self.interval > 1:
            section(m, "What any step traps is kept. The ring is permuted as the word is.")
            first = taps(m, io.start, 1 + self._depth + self.lag, "start")[1 + self._depth :]
            ring, so_far = signal(len(error), "ring"), signal(len(status), "status_so_far")
            moved = _permuted(ring, cover.turn)
            if cover.leap is not None:
                moved = Mux(delay(m, io.leaps, self._depth + 1, "leaps"), _permuted(ring, cover.leap), moved)
            m.d.sync += ring.eq(gate(~first[0], moved) | error)
            m.d.sync += so_far.eq(gate(~first[self.lag], so_far) | status)
            error, status = ring, so_far
        places = cover.moved(self._first_places, self.interval - 1).tolist()
        stray = Cat(bit for at, bit in enumerate(error) if at not in places).any()
        drive(m, io, error=Cat(error[at] for at in places), stray=stray, last_step=stepping.last)
        drive(m, io, found=status[0], weight=status[1:])

    def _try(self, m: Module, io: Any, advance: Value) -> tuple[Value, Value]:
        """The error that a step traps, `_depth` clocks on, and `lag` later a hit and its weight."""
        section(m, "The guesses of each information set.")
        errors, statuses = [], []
        for design, (name, syndrome) in zip(self._guesses, named(io.i).items(), strict=True):
            wait = self._depth - design.latency
            inputs = {
                "syndrome": delay(m, syndrome, wait, name),
                "advance": taps(m, advance, wait, f"{name}_advance")[-1],
            }
            block = place(m, name, design, **inputs)
            errors.append(block.error)
            statuses.append(delay(m, Cat(block.found, block.weight), self.lag - design.lag, f"{name}_status"))
        return wire(m, reduce(or_, errors), "trapped"), wire(
            m, reduce(or_, statuses), "status", "weight, and found"
        )


def _permuted(value: Value, move: Array) -> Value:
    """Bit p goes to `move[p]`."""
    return Cat(value[at] for at in np.argsort(move).tolist())
