"""Correcting a word, and gathering what its verdict needs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl import cost
from hwgen.rtl.algebraic.recheck import Recheck
from hwgen.rtl.algebraic.verdict import Checks, Tally, Verdict
from hwgen.rtl.base.block import Design, Ports, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.interleaving import deal
from hwgen.rtl.base.logic import LOW, delay, gate, register, taps
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.base.timing import INPUT, Pipeline
from hwgen.rtl.syndromes.extension import Extension


class Correction(Design):
    """Adds the errors `i` to the word `received` in the lanes marked `root`, and applies the `Checks`.

    A frame's beats come without gaps; each word's `length`, `degree` and `uncorrectable` come with the last.
    Its verdict `failed`, and its `count` of changes, leave with the last beat, and `o` comes from registers.
    A `recheck` that compares reads the errors alone. With `errors_only` nothing is received: `o` is the
    errors, and `extension_errors` is by how much the extension symbols disagreed with the body as it came.
    Latency: 4 clocks, or 2 if `lean`, and more for wide beats and extension symbols.
    Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "i_data": "the errors' values",
        "root": "the lanes that are in error",
        "length": "with the last beat: the key equation's L",
        "degree": "with the last beat: the locator's",
        "uncorrectable": "with the last beat: the word has already failed",
    }

    def __init__(
        self,
        code: AlgebraicCode,
        width: int,
        checks: Checks,
        recheck: Recheck | None = None,
        *,
        errors_only: bool = False,
        lean: bool = False,
    ) -> None:
        frame = self._frame = Frame.of(code, width)
        self._checks, self._recheck, verdict = checks, recheck, Verdict(checks, code.extension, lean=lean)
        self.count_bits = verdict.count_bits
        self._tally = Tally(
            Frame(frame.beats * frame.rows, frame.rows, frame.bits), verdict.count_bits, lean=lean
        )
        bare = replace(code, mask=None) if errors_only and code.extension else code
        extension = Extension(bare, width, has_offset=errors_only) if code.extension else 0
        self._extension_bits = code.extension * frame.words * frame.bits * errors_only
        self.purpose = (
            "Gives the errors." if errors_only else f"Adds the errors to the received {frame.noun}."
        )
        self.purpose += " With the last beat come failed, and the count of changes."
        self._pipeline = pipeline = Pipeline()
        pipeline.add("corrected", 1)
        pipeline.add("changes", self._tally)
        pipeline.add("roots", self._tally if checks.erasures else 0)
        pipeline.add("recheck", recheck or 0, "corrected")
        pipeline.add("extension", extension, "corrected")
        pipeline.add("verdict", verdict, "changes", "roots", "recheck", "extension")
        self.latency = pipeline.latency
        waiting = frame.beat_bits * (self.latency - pipeline.end("extension") + 1) + 2 * self.latency
        self.cost = pipeline.cost + cost.logic(frame.beat_bits) + cost.registers(waiting)
        self.cost += (self._tally.cost * (1 + checks.erasures) + verdict.cost) * (frame.words - 1)
        self.cost += cost.logic(frame.width * frame.phases * 2 / 3) * (frame.phases > 1)

    def ports(self) -> Ports:
        frame, locator = self._frame, In(self._frame.words * self._checks.most.bit_length())
        ports = {"i": In(frame.signature()), "root": In(frame.width), "received": In(frame.beat_bits)}
        ports |= {"length": locator, "degree": locator, "uncorrectable": In(frame.words)}
        ports |= {name: In(bits) for name, bits in self.carried.items()}
        status = {"failed": Out(frame.words), "count": Out(frame.words * self.count_bits)}
        return ports | {"o": Out(frame.signature())} | status

    @property
    def carried(self) -> dict[str, int]:
        """The width of each further input, which says what the frame was as it came."""
        extension = {"extension_errors": self._extension_bits} if self._extension_bits else {}
        return extension | (self._recheck.carried if self._recheck else {})

    def build(self, m: Module, io: Any) -> None:
        pipeline, frame, errors = self._pipeline, self._frame, self._frame.lanes(io.i.data)
        valids, lasts = taps(m, io.i.valid, self.latency, "valid"), taps(m, io.i.last, self.latency, "last")
        found = Cat(gate(root, error) for root, error in zip(io.root, errors, strict=True))
        added = pipeline.end("corrected")
        corrected = Beats(valids[added], lasts[added], register(m, io.received ^ found, "corrected"))
        carried = {name: delay(m, getattr(io, name), added, name) for name in self.carried}

        section(m, "What the verdict needs, each delayed until the last of them is known.")
        known = {name: [LOW] * frame.words for name in ("wrong", "roots", "changed")}

        def learn(name: str, value: Value, source: str = INPUT) -> None:
            value, bits = (
                pipeline.align(m, value, name, source=source, to="verdict"),
                len(value) // frame.words,
            )
            known[name] = [value[word * bits : (word + 1) * bits] for word in range(frame.words)]

        for name in ("length", "degree", "uncorrectable"):
            learn(name, getattr(io, name))
        summing, phase = self._tally.latency - 1, Counter(m, frame.phases, "phase", io.i.valid, io.i.last)
        changes = io.root & Cat(error.any() for error in errors) if self._checks.zero_values else io.root
        for name, flags in {"changes": changes, "roots": io.root}.items():
            if name in pipeline:
                continues = valids[summing] & ~lasts[summing]
                dealt = [{"flags": deal(frame, phase, flags, word)} for word in range(frame.words)]
                learn(
                    name, Cat(x.count for x in self._for_each_word(m, name, dealt, continues=continues)), name
                )
        if self._recheck:
            checked = (
                corrected._replace(data=register(m, found, "errors")) if self._recheck.carried else corrected
            )
            own = {name: carried[name] for name in self._recheck.carried}
            learn("wrong", pipeline.place(m, "recheck", i=checked, **own).wrong, "recheck")
        data = corrected.data
        if "extension" in pipeline:
            extension = pipeline.place(
                m, "extension", i=corrected, offset=carried.get("extension_errors", LOW)
            )
            learn(
                "changed",
                Cat(extension.changed[word :: frame.words] for word in range(frame.words)),
                "extension",
            )
            data = extension.o.data

        section(m, "The word waits for its verdict.")
        by_word = [{name: values[word] for name, values in known.items()} for word in range(frame.words)]
        verdicts = self._for_each_word(m, "verdict", by_word)
        data = delay(m, data, self.latency - pipeline.end("extension"), "corrected")
        drive(m, io, o=Beats(valids[-1], lasts[-1], data))
        drive(m, io, failed=Cat(each.failed for each in verdicts), count=Cat(each.count for each in verdicts))

    def _for_each_word(self, m: Module, name: str, own: list[dict[str, Value]], **common: Value) -> list[Any]:
        design = self._pipeline.designs[name]
        names = [f"{name}{word}" for word in range(len(own))] if len(own) > 1 else [name]
        return [place(m, each, design, **inputs, **common) for each, inputs in zip(names, own, strict=True)]
