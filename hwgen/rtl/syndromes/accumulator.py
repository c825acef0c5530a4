"""Horner's rule over GF(2), which computes any linear function of a word that a shift respects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import packed
from hwgen.algebra.field import Array
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import gate, register, taps, update, wire
from hwgen.rtl.base.notes import constant, section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.cost import FREE
from hwgen.rtl.gf.linear import PartialSums, apply, apply_each
from hwgen.rtl.gf.matrix import BitMatrix

_MOST_FLAGS = 3  # beats past the summed ones that are told one by one


class Accumulator(Design):
    """state <- `step` · state + `feed` · beat, over a frame's first `length` symbols.

    The state is cut evenly into the values of `names`, and each has its own of the `steps`. The frame's sum
    goes to a register of its own while the state is cleared, which costs no logic, so frames may follow back
    to back. `o` has the values a clock after the last beat, when `done` is high, and holds them until the
    next frame's. `mask` is a frame to subtract. Each value may have a number that it `starts` from, and a
    map that `finishes` it. With `partials`, each a block and its lanes, `feed` reads those blocks' outputs in
    place of the beat, and all is later by their latency.
    """

    latency_from = "from the last beat"

    def __init__(
        self,
        frame: Frame,
        names: Sequence[str],
        steps: Sequence[BitMatrix],
        feed: BitMatrix,
        *,
        purpose: str,
        length: int,
        mask: Array | None = None,
        starts: Sequence[int] = (),
        finishes: Sequence[BitMatrix] = (),
        partials: Sequence[tuple[PartialSums, Sequence[int]]] = (),
    ) -> None:
        self.frame, self.names, self.purpose = frame, names, purpose
        self._summed, self.bits = replace(frame, length=length), len(steps[0])
        self._steps, self._feed, self._mask, self._partials = steps, feed, mask, partials
        self.latency = 1 + max((block.latency for block, _ in partials), default=0)
        self._starts, self._finishes = starts or [0] * len(names), dict(zip(names, finishes, strict=False))
        ignored = min(frame.length, self._summed.slots) - length
        weights, read = feed.weights, feed.inputs_read
        if self._summed.beats > 1:
            weights += np.concatenate([step.weights for step in steps])
            read += sum(step.inputs_read for step in steps)
        self.cost = cost.sums(weights, read) + cost.logic(ignored * frame.bits) + cost.control(3)
        self.cost += cost.registers(len(feed) * (1 + (frame.beats > 1)))
        self.cost += sum((each.xors() for each in finishes), FREE)
        self.cost += sum((block.cost for block, _ in partials), FREE)
        if frame.words > 1:
            self.purpose += f" Each value is a ring of {frame.words} registers, one for each word."

    def ports(self) -> Ports:
        values = bundle(dict.fromkeys(self.names, self.bits))
        return {"i": In(self.frame.signature()), "done": Out(1), "o": Out(values)}

    def build(self, m: Module, io: Any) -> None:
        summing, data = self._summed_beats(m, io.i)
        *_, last, done = taps(m, io.i.last, self.latency, "last")
        if self._partials:
            section(m, "The beat's lanes are first added in small groups.")
            lanes, summing = self.frame.lanes(data), taps(m, summing, self.latency - 1, "summing")[-1]
            data = Cat(
                place(m, f"group{at}", block, i=Cat(lanes[lane] for lane in own)).o
                for at, (block, own) in enumerate(self._partials)
            )
        totals, offsets = self._sum(m, data, summing, last), self._offsets()
        section(m, "The word's result, kept while the next word is summed.")
        results = {
            name: register(m, total, f"{name}_held", when=last) ^ offsets[name]
            for name, total in totals.items()
        }
        for name, finish in self._finishes.items():
            results[name] = apply(m, finish, [results[name]], f"{name}_by_word", "word 0 lowest")
        drive(m, io, o=results, done=done)

    def _sum(self, m: Module, data: Value, summing: Value, last: Value) -> dict[str, Value]:
        """The values of the frame, in the clock of its last beat."""
        takes_in = ", and takes in the beat" * bool(self._feed.inputs_read)
        section(m, f"Horner's rule: each sum is stepped{takes_in}.")
        starts = zip(self.names, self._starts, strict=True) if self.frame.beats > 1 else ()
        state = [signal(self.bits, name, reset=start) for name, start in starts]
        matrix, stepped = self._feed, []
        if self._summed.beats > 1:
            matrix, stepped = BitMatrix.diagonal(self._steps).beside(matrix), state
        results = dict.fromkeys((f"{name}_next" for name in self.names), "")
        network = "sums" if len(self.names) > 1 else self.names[0]
        totals = apply_each(m, matrix, [*stepped, *self.frame.lanes(data)], results, network)
        for each, total in zip(state, totals, strict=False):
            update(m, each, total, when=summing, clear=last)
        # Where beats follow the last one that is summed, the state has the sum and only waits.
        return dict(zip(self.names, state if self._summed.beats < self.frame.beats else totals, strict=True))

    def _summed_beats(self, m: Module, beats: Any) -> tuple[Value, Value]:
        """Whether this beat is summed, and its symbols without those past the `length`."""
        frame, summed = self.frame, self._summed
        ignored = range(summed.length, min(frame.length, summed.slots))
        counts = summed.beats + (not ignored) < frame.beats
        counter = Counter(m, frame.beats, "beat", beats.valid) if counts else None

        def at(count: int) -> Value:
            return counter.at(count) if counter else beats.last

        lanes = frame.lanes(beats.data)
        for slot in ignored:
            lanes[slot % frame.width] = gate(~at(summed.beats - 1), lanes[slot % frame.width])
        if counter and frame.beats - summed.beats > _MOST_FLAGS:
            is_summed = [~counter.since(summed.beats)]
        else:
            is_summed = [~at(count) for count in range(summed.beats, frame.beats)]
        summing = wire(m, Cat(beats.valid, *is_summed).all(), "summing")
        return summing, wire(m, Cat(lanes), "body", "the beat without extension symbols")

    def _fed(self, symbols: Sequence[int]) -> int:
        """What `feed` reads for this beat."""
        if not self._partials:
            return packed(symbols, self.frame.bits)
        sums = [x.matrix(packed([symbols[at] for at in own], self.frame.bits)) for x, own in self._partials]
        return packed(sums, len(self._partials[0][0].matrix))

    def _offsets(self) -> Mapping[str, Const]:
        values = zip(self.names, self._of_mask(), strict=True)
        return {
            name: constant(value, self.bits, f"{name}_of_mask", "the mask's own") for name, value in values
        }

    def _of_mask(self) -> list[int]:
        frame, bits, state = self._summed, self.bits, 0
        if self._summed.beats == 1 and any(self._starts):  # there is no state to hold them
            return [step(start) for step, start in zip(self._steps, self._starts, strict=True)]
        if self._mask is not None:
            step = BitMatrix.diagonal(self._steps)
            word = np.pad(self._mask[: frame.length], (0, frame.slots - frame.length))
            for beat in word.reshape(frame.beats, -1).tolist():
                state = step(state) ^ self._feed(self._fed(beat))
        return [state >> j * bits & (1 << bits) - 1 for j in range(len(self.names))]
