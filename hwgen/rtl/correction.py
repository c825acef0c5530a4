"""Correcting a word, counting the changes, and deciding whether to believe them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen.codes import CyclicCode
from hwgen.rtl.accumulator import Accumulator, Remainder
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.extension import Extension
from hwgen.rtl.logic import (
    add,
    count_latency,
    count_ones,
    delay,
    echoes,
    exceeds,
    gate,
    register,
    resize,
    wire,
)
from hwgen.rtl.scattered import Scattered
from hwgen.rtl.tabulated import syndromes


@dataclass(frozen=True, kw_only=True)
class Checks:
    """What must hold for a correction to stand. A locator that splits does not prove it."""

    most: int
    """The most roots that the search can find in a word that has not already failed."""
    expect: Literal["length", "degree"] | None = None
    """What the number of changes must be: the key equation's length L, or the locator's degree."""
    idle_roots: bool = False
    """A root may have the value zero, and is no change then."""
    erasures: bool = False
    """A right symbol may have been erased, so it is the roots that must be as many as expected."""
    zeros: frozenset[int] = frozenset()
    """The corrected word vanishes at these zeros of the code, which nothing else vouches for."""
    at_zero: int | None = None
    """The extension symbol whose locator is 0. A change there adds to L, but not to the degree."""
    radius: int | None = None
    """The most changes, where the extension symbols could add too many."""


class Correction(Block):
    """Adds the errors `i` to the word `received` in the lanes marked `root`, and applies the `Checks`.

    A word's beats come without gaps; `length`, `degree` and `doomed` come with the last. The verdict
    `failed`, and the `count` of changes, leave with the last beat, and `o` comes from registers.
    Latency: 4 clocks, and more for wide beats and extension symbols. Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, width: int, checks: Checks) -> None:
        frame = self.frame = Frame(code.n, width, code.field.m)
        self._checks, extension = checks, code.extension
        self._recheck = _recheck(code, checks.zeros, width) if checks.zeros else None
        self._extension = Extension(code, width) if extension else None
        self._counted = 1 + count_latency(width) + (frame.beats > 1)
        self._known = max(
            self._counted, 3 * bool(self._recheck), 1 + (self._extension.latency if self._extension else 0)
        )
        self.latency = self._known + bool(extension) + 2
        bits, roots = (
            (checks.most + extension * (checks.radius is not None)).bit_length(),
            checks.most.bit_length(),
        )
        counters = 1 + checks.erasures
        self.luts = width * frame.bits + counters * (min(width * bits, 2.2 * width) + bits) + 2 * bits + 2
        self.luts += self._recheck.luts + len(self._recheck.o) * frame.bits / 3 if self._recheck else 0
        self.luts += self._extension.luts + 2 * bits if self._extension else 0
        ports = {"i": In(frame.signature()), "root": In(width), "received": In(frame.bits).array(width)}
        ports |= {"length": In(roots), "degree": In(roots), "doomed": In(1)}
        super().__init__({**ports, "o": Out(frame.signature()), "failed": Out(1), "count": Out(bits)})

    def elaborate(self, platform: object) -> Module:
        m, checks, known = Module(), self._checks, self._known
        valid, last = (
            echoes(m, self.i.valid, self.latency, "valid"),
            echoes(m, self.i.last, self.latency, "last"),
        )
        lanes = zip(self.received, self.root, self.i.data, strict=True)
        data = [register(m, symbol ^ gate(root, error), "corrected") for symbol, root, error in lanes]
        for part in filter(None, (self._recheck, self._extension)):
            m.submodules[type(part).__name__.lower()] = part
            m.d.comb += [part.i.valid.eq(valid[1]), part.i.last.eq(last[1])]
            assign(m.d.comb, part.i.data, data)

        def tally(flags: Value, name: str) -> Value:
            """How many flags a word raises, `known` clocks after its last beat."""
            total = count_ones(m, list(register(m, flags, name)), len(self.count), name)
            if self.frame.beats > 1:
                running, at = Signal(len(self.count), name=name, reset_less=True), self._counted - 1
                total = wire(m, add(running, total, len(running)), name)
                m.d.sync += running.eq(gate(valid[at] & ~last[at], total))
                total = register(m, total, name)
            return delay(m, resize(total, len(self.count)), known - self._counted, name)

        roots = count = tally(self.root, "roots")
        if checks.idle_roots:
            count = tally(self.root & Cat(error.any() for error in self.i.data), "changes")
        length, degree, doomed = (delay(m, each, known) for each in (self.length, self.degree, self.doomed))
        faults = [doomed]
        if self._recheck:
            faults.append(delay(m, self._recheck.nonzero(), known - 2, "remainder"))
        expected = resize(degree if checks.expect == "degree" else length, len(count))
        found, spent = roots if checks.erasures else count, 1
        if self._extension:
            data, spent = self._extension.o.data, 1 + self._extension.latency
            changed = delay(m, self._extension.changed, known - spent, "changed")
            if checks.at_zero is not None and checks.expect == "length":
                found = add(found, changed[checks.at_zero], len(found) + 1)
            elif checks.at_zero is not None:
                unused = ~(length ^ degree).any() & ~changed[checks.at_zero]
                faults.append(~unused & (add(degree, Const(1), len(length) + 1) ^ Cat(length, 0)).any())
        fault = Cat(*faults, *([found ^ resize(expected, len(found))] if checks.expect else [])).any()
        if self._extension:
            for each in reversed(list(changed)):
                count = add(count, each, len(count))
            fault, count = register(m, fault, "fault"), register(m, count, "total")
            fault |= Const(0, 1) if checks.radius is None else exceeds(count, checks.radius)
        fault, count = register(m, fault, "fault"), register(m, count, "total")
        m.d.comb += [self.failed.eq(register(m, fault)), self.count.eq(register(m, gate(~fault, count)))]
        m.d.comb += [self.o.valid.eq(valid[-1]), self.o.last.eq(last[-1])]
        assign(m.d.comb, self.o.data, [delay(m, symbol, self.latency - spent, "symbol") for symbol in data])
        return m


def _recheck(code: CyclicCode, zeros: frozenset[int], width: int) -> Accumulator:
    """A block whose values are all 0 if the word has these zeros. A remainder is cheaper than syndromes."""
    if isinstance(code, Scattered):
        return syndromes(code, sorted(zeros), width)
    return Remainder(code, replace(code.parent, zeros=zeros).generator, width)
