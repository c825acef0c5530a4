"""The syndrome of each information set, at each step of a cover."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux
from amaranth.lib.wiring import In, Out

from hwgen.codes import Code, CyclicCode
from hwgen.formulas.covers.cover import Cover, message_set, unshortened
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import HIGH, LOW, delay, register, wire
from hwgen.rtl.base.memory import as_integer
from hwgen.rtl.base.notes import constant, section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.cost import FREE
from hwgen.rtl.gf.linear import apply, apply_each
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.syndromes.accumulator import Accumulator
from hwgen.rtl.syndromes.cyclic import Remainder


def syndrome_names(cover: Cover) -> dict[str, int]:
    return {f"set{j}": len(each.outside) for j, each in enumerate(cover.sets)}


class SetSyndromes(Design):
    """Takes the beats `i`, and the whole `word` at `start`, a clock after the last. `o` follows it.

    `places` is where each position of the word lies, at the first step, among those of the cover.
    """

    latency = 2
    latency_from = "from the last beat"
    meanings: Mapping[str, str] = {"leaps": "the next step also multiplies the positions"}

    def __init__(self, code: Code, frame: Frame, cover: Cover) -> None:
        self._code, self._frame, self._names = code, frame, syndrome_names(cover)
        self.places = np.arange(code.n)
        self.cost = cost.registers(sum(self._names.values()))

    def ports(self) -> Ports:
        given = {"i": In(self._frame.signature()), "start": In(1), "word": In(self._code.n)}
        return given | {"o": Out(bundle(self._names)), "leaps": Out(1)}


class FixedSyndromes(SetSyndromes):
    """Each set's check matrix times the word. They hold until the next word's."""

    purpose = "The word's syndrome for each information set."

    def __init__(self, code: Code, frame: Frame, cover: Cover, steps: int) -> None:
        super().__init__(code, frame, cover)
        self.places += len(cover.turn) - code.n  # a permuted cover starts with what was shortened
        self._matrix, self._steps = np.vstack([each.checks[:, self.places] for each in cover.sets]), steps
        self.cost += cost.xors(self._matrix)

    def build(self, m: Module, io: Any) -> None:
        mask = 0 if self._code.mask is None else as_integer(self._code.mask)
        plain = wire(
            m, io.word ^ constant(mask, len(io.word), "mask", "the first bit sent is lowest"), "unmasked"
        )
        sums = apply_each(m, self._matrix, [plain], {f"{name}_checks": "" for name in self._names}, "checks")
        when = io.start if self._steps > 1 else HIGH
        drive(
            m,
            io,
            o={name: register(m, x, name, when=when) for name, x in zip(self._names, sums, strict=True)},
        )
        drive(m, io, leaps=LOW)


class ShiftingSyndrome(SetSyndromes):
    """Meggitt's register, loaded with the word's remainder. Each step permutes the word, by a constant map.

    A shift is a sparse map in that basis, so the register stays in it. A scattered information set sees it
    through a map of its own, a clock later.
    """

    def __init__(self, code: CyclicCode, frame: Frame, cover: Cover) -> None:
        super().__init__(code, frame, cover)
        own = message_set(unshortened(code))
        units, self._shifts = list(own.outside), cover.shifts
        self._shift = own.checks[:, cover.turn[units]]
        self._leap = None if cover.leap is None else own.checks[:, cover.leap[units]]
        views = {each: each.checks[:, units] for each in cover.sets if each.outside != own.outside}
        self._views = [views.get(each) for each in cover.sets]
        self.latency += bool(views)
        self._remainder, self._parity = Remainder(code, code.generator, frame.width), None
        self.cost += self._remainder.cost + cost.xors(self._shift, 2)
        if self._leap is not None:
            self.cost += cost.xors(self._leap, 2) + cost.counter(cover.shifts)
        prices = {each: cost.xors(view) for each, view in views.items()}
        self.cost += sum((prices.get(each, FREE) for each in cover.sets), FREE)
        if code.extension:
            purpose = "The parity of the whole word."
            kept, every = BitMatrix([1], 1), BitMatrix([(1 << frame.width) - 1], frame.width)
            self._parity = Accumulator(
                frame, ["parity"], [kept], every, purpose=purpose, length=code.n, mask=code.mask
            )
            self.cost += self._parity.cost
        # The remainder sees the word moved up by the lanes that follow its body.
        self.places[: code.body] = (self.places[: code.body] - frame.slots) % code.parent_n
        self.places[code.body :] = code.parent_n
        self.purpose = (
            "The word's syndrome, and in each clock after it that of the word shifted cyclically once more."
        )
        if self._leap is not None:
            self.purpose += f" Every {cover.shifts} clocks its positions are also multiplied by a constant."

    def build(self, m: Module, io: Any) -> None:
        remainder = place(m, "divider", self._remainder, i=io.i).o.remainder
        first = remainder[::-1]
        if self._parity:
            first = Cat(first, Cat(remainder, place(m, "overall", self._parity, i=io.i).o.parity).xor())
        section(m, "The syndrome register.")
        syndrome, leaps = signal(len(first), "syndrome"), LOW
        following = apply(m, self._shift, [syndrome], "shifted")
        if self._leap is not None:
            leaps = Counter(m, self._shifts, "shift", restart=io.start).last
            following = Mux(leaps, apply(m, self._leap, [syndrome], "multiplied"), following)
        m.d.sync += syndrome.eq(Mux(io.start, first, following))

        section(m, "As each information set sees it.")
        wait, seen = self.latency - SetSyndromes.latency, {}
        for name, view in zip(self._names, self._views, strict=True):
            value = syndrome if view is None else apply(m, view, [syndrome], f"{name}_checks")
            seen[name] = delay(m, value, wait, name)
        drive(m, io, o=seen, leaps=delay(m, leaps, wait, "leaps"))
