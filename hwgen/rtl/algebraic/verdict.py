"""Deciding whether to believe a correction."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.logic import (
    HIGH,
    LOW,
    add,
    count_latency,
    count_ones,
    exceeds,
    gate,
    register,
    resize,
    wire,
)
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Frame


@dataclass(frozen=True, kw_only=True)
class Checks:
    """What must hold for a correction to stand. A locator that splits does not prove it."""

    most: int
    """The most roots that the search can find in a word that has not already failed."""
    expect: Literal["length", "degree"] | None = None
    """What the number of changes must be: the key equation's length L, or the locator's degree."""
    zero_values: bool = False
    """A root may have the value zero, and is no change then."""
    erasures: bool = False
    """A right symbol may have been erased, so it is the roots that must be as many as expected."""
    zeros: frozenset[int] = frozenset()
    """The corrected word must vanish at these zeros of the code, which nothing else checks."""
    mode_zeros: tuple[frozenset[int], ...] = ()
    """Those of them that each mode has."""
    at_zero: int | None = None
    """The extension symbol whose locator is 0. A change there adds to L, but not to the degree."""
    radius: int | None = None
    """The most changes, where the extension symbols could add too many."""

    def by_mode(self, code: AlgebraicCode) -> Checks:
        """With the `mode_zeros` of this code, if it has a choice of modes."""
        modes = code.modes if len(code.modes) > 1 else ()
        return replace(self, mode_zeros=tuple(self.zeros & code.word(mode=each).zeros for each in modes))


class Tally(Design):
    """`count` is how many `flags` a word raised, modulo 2^`bits`. Its beats come without gaps.

    Latency: a clock unless it is `lean`, one for each level of adders, and one to sum the beats.
    Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "continues": "the flags being added are not a word's last",
    }

    purpose = "Counts the flags that a word raises."
    latency_from = "from its last"

    def __init__(self, frame: Frame, bits: int, *, lean: bool = False) -> None:
        self._frame, self._bits, self._waits = frame, bits, not lean or frame.beats == 1
        self.latency = self._waits + count_latency(frame.width) + (frame.beats > 1)
        self.cost = cost.logic(frame.width * min(bits, cost.COUNTED_FLAG) + bits, 2)
        self.cost += cost.registers(2 * (frame.width + bits))

    def ports(self) -> Ports:
        return {"continues": In(1), "flags": In(self._frame.width), "count": Out(self._bits)}

    def build(self, m: Module, io: Any) -> None:
        total = count_ones(
            m, register(m, io.flags, "raised") if self._waits else io.flags, self._bits, "raised"
        )
        if self._frame.beats > 1:
            running = signal(self._bits, "running_total")
            total = wire(m, add(running, total, self._bits), "total")
            m.d.sync += running.eq(gate(io.continues, total))
            total = register(m, total, "total_d1")
        m.d.comb += io.count.eq(resize(total, self._bits))


class Verdict(Design):
    """Applies the `Checks` to what is known of a word. `changed` has a bit for each extension symbol.

    Latency: 2 clocks, one more with extension symbols, and one less if `lean`. Throughput: a word a clock.
    """

    meanings: Mapping[str, str] = {
        "uncorrectable": "the word has already failed",
        "wrong": "the corrected word is no codeword",
        "length": "the key equation's L",
        "degree": "the locator's",
        "changed": "a bit for each extension symbol",
    }

    purpose = "Decides whether a word's correction stands, and counts its changes, or gives 0 if it fails."

    def __init__(self, checks: Checks, extension: int, *, lean: bool = False) -> None:
        self._checks, self._extension, self._is_lean = checks, extension, lean
        self.count_bits = (checks.most + extension * (checks.radius is not None)).bit_length()
        self.latency = 2 - lean + bool(extension)
        self.cost = cost.logic(2 * self.count_bits * (1 + bool(extension)) + 2, 2)
        self.cost += cost.registers(self.latency * (self.count_bits + 1))

    def ports(self) -> Ports:
        counts, locator = In(self.count_bits), In(self._checks.most.bit_length())
        ports = {"uncorrectable": In(1), "wrong": In(1), "roots": counts, "changes": counts}
        ports |= {"length": locator, "degree": locator, "changed": In(self._extension)}
        return ports | {"failed": Out(1), "count": Out(self.count_bits)}

    def build(self, m: Module, io: Any) -> None:
        fault, count = io.uncorrectable | io.wrong | self._miscounted(m, io), io.changes
        if self._extension:
            section(m, "The extension symbols' changes count too.")
            for each in reversed(list(io.changed)):
                count = add(count, each, len(count))
            fault, count = register(m, fault, "body_fault"), register(m, count, "all_changes")
            fault |= LOW if self._checks.radius is None else exceeds(count, self._checks.radius)
        section(m, "The verdict.")
        keep = wire if self._is_lean else register
        fault, count = keep(m, fault, "fault"), keep(m, count, "total")
        drive(
            m,
            io,
            failed=register(m, fault, "fault_d1"),
            count=register(m, gate(~fault, count), "total_if_good"),
        )

    def _miscounted(self, m: Module, io: Any) -> Value:
        checks = self._checks
        if not checks.expect:
            return LOW
        found, fault = io.roots if checks.erasures else io.changes, LOW
        if checks.at_zero is not None and checks.expect == "length":
            found = wire(
                m, add(found, io.changed[checks.at_zero], len(found) + 1), "found", "with an error at 0"
            )
        elif checks.at_zero is not None:
            none = wire(m, (io.length == io.degree) & ~io.changed[checks.at_zero], "no_error_at_0")
            one = wire(
                m, add(io.degree, HIGH, len(io.length) + 1) == Cat(io.length, LOW), "room_for_error_at_0"
            )
            fault = ~none & ~one
        return (
            fault | (found ^ resize(io.degree if checks.expect == "degree" else io.length, len(found))).any()
        )
