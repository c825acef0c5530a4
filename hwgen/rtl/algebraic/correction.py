"""Correcting a word, and gathering what its verdict needs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl import cost
from hwgen.rtl.algebraic.verdict import Checks, Recheck, Tally, Verdict
from hwgen.rtl.base.block import Design, Ports, drive
from hwgen.rtl.base.logic import LOW, delay, gate, register, taps
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.base.timing import INPUT, Pipeline
from hwgen.rtl.syndromes.extension import Extension


class Correction(Design):
    """Adds the errors `i` to the word `received` in the lanes marked `root`, and applies the `Checks`.

    A word's beats come without gaps; `length`, `degree` and `uncorrectable` come with the last. The verdict
    `failed`, and the `count` of changes, leave with the last beat, and `o` comes from registers.
    Latency: 4 clocks, and more for wide beats and extension symbols. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "i_data": "the errors' values",
        "root": "the lanes that are in error",
        "length": "with the last beat: the key equation's L",
        "degree": "with the last beat: the locator's",
        "uncorrectable": "with the last beat: the word has already failed",
    }

    purpose = (
        "Adds the errors to the received word. With its last beat come failed, and the count of changes."
    )

    def __init__(self, code: AlgebraicCode, width: int, checks: Checks) -> None:
        frame = self._frame = Frame(code.n, width, code.field.m)
        self._checks, verdict = checks, Verdict(checks, code.extension)
        self.count_bits, self._tally = verdict.count_bits, Tally(frame, verdict.count_bits)
        self._pipeline = pipeline = Pipeline()
        pipeline.add("corrected", 1)
        pipeline.add("changes", self._tally)
        pipeline.add("roots", self._tally if checks.erasures else 0)
        pipeline.add("recheck", Recheck(code, checks.zeros, width) if checks.zeros else 0, "corrected")
        pipeline.add("extension", Extension(code, width) if code.extension else 0, "corrected")
        pipeline.add("verdict", verdict, "changes", "roots", "recheck", "extension")
        self.latency = pipeline.latency
        waiting = frame.beat_bits * (self.latency - pipeline.end("extension") + 1) + 2 * self.latency
        self.cost = pipeline.cost + cost.logic(frame.beat_bits) + cost.registers(waiting)

    def ports(self) -> Ports:
        frame, locator = self._frame, In(self._checks.most.bit_length())
        ports = {"i": In(frame.signature()), "root": In(frame.width), "received": In(frame.beat_bits)}
        ports |= {"length": locator, "degree": locator, "uncorrectable": In(1)}
        return ports | {"o": Out(frame.signature()), "failed": Out(1), "count": Out(self.count_bits)}

    def build(self, m: Module, io: Any) -> None:
        pipeline, errors = self._pipeline, self._frame.lanes(io.i.data)
        valids, lasts = taps(m, io.i.valid, self.latency, "valid"), taps(m, io.i.last, self.latency, "last")
        data = io.received ^ Cat(gate(root, error) for root, error in zip(io.root, errors, strict=True))
        added = pipeline.end("corrected")
        corrected = Beats(valids[added], lasts[added], register(m, data, "corrected"))

        section(m, "What the verdict needs, each delayed until the last of them is known.")
        known = {"wrong": LOW, "roots": LOW, "changed": LOW}

        def learn(name: str, value: Value, source: str = INPUT) -> None:
            known[name] = pipeline.align(m, value, name, source=source, to="verdict")

        for name in ("length", "degree", "uncorrectable"):
            learn(name, getattr(io, name))
        summing = self._tally.latency - 1
        changes = io.root & Cat(error.any() for error in errors) if self._checks.zero_values else io.root
        for name, flags in {"changes": changes, "roots": io.root}.items():
            if name in pipeline:
                tally = pipeline.place(m, name, continues=valids[summing] & ~lasts[summing], flags=flags)
                learn(name, tally.count, name)
        if "recheck" in pipeline:
            learn("wrong", pipeline.place(m, "recheck", i=corrected).wrong, "recheck")
        data = corrected.data
        if "extension" in pipeline:
            extension = pipeline.place(m, "extension", i=corrected)
            learn("changed", extension.changed, "extension")
            data = extension.o.data

        section(m, "The word waits for its verdict.")
        verdict = pipeline.place(m, "verdict", **known)
        data = delay(m, data, self.latency - pipeline.end("extension"), "corrected")
        drive(m, io, o=Beats(valids[-1], lasts[-1], data), failed=verdict.failed, count=verdict.count)
