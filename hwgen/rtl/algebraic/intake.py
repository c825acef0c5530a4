"""All that an algebraic decoder works out from a frame's symbols as they arrive."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Value

from hwgen._integers import ceil_div
from hwgen.codes import CyclicCode
from hwgen.codes.generalised import AlgebraicCode
from hwgen.rtl.algebraic.chien.evaluation import middle_lane
from hwgen.rtl.algebraic.erasures import Erasures
from hwgen.rtl.algebraic.recipes.recipe import Recipe
from hwgen.rtl.base.block import named
from hwgen.rtl.base.logic import LOW, any_latency, any_mode, any_set, delay, gate, register, split, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Context, Frame
from hwgen.rtl.base.timing import Pipeline, Timer
from hwgen.rtl.syndromes.cyclic import LengthPowers, summed_rows
from hwgen.rtl.syndromes.extension import ExtensionSymbols, received_extension
from hwgen.rtl.syndromes.mask import MaskSyndromes
from hwgen.rtl.syndromes.tabulated import cheapest_syndromes
from hwgen.rtl.technology import Technology

_TESTED_AT_ONCE = 12  # bits, which leaves a LUT an input for their mode


def origins(code: AlgebraicCode, frame: Frame) -> tuple[int, int]:
    """The row whose locator is 1: for the syndromes, and for the search.

    Bits can enter the syndromes with any weight at little cost, which spares the search its constants;
    symbols cannot, so for them it is in the last beat.
    """
    middle = middle_lane(frame.rows)
    origin = middle + (summed_rows(code, frame) - frame.rows) * (frame.bits > 1 or frame.variable)
    return origin, middle if frame.variable else origin


class Intake:
    """The syndromes `indices`, and whatever else a frame's options call for.

    With a variable length, the shift after it moves the origin to `search_origin`, and the erasures have
    that one from the start. `errors_only` adds what stands in for the frame itself, which is not kept.
    Latency: the syndromes'; the values hold until the next frame's. Throughput: a beat a clock.
    """

    def __init__(
        self,
        recipe: Recipe,
        frame: Frame,
        context: Context,
        indices: Mapping[str, int],
        *,
        technology: Technology,
        errors_only: bool,
    ) -> None:
        code, equation, width = recipe.code, recipe.equation, frame.width
        self.recipe, self.frame, self._context, self._indices = recipe, frame, context, indices
        self._origin, self.search_origin = origin, search_origin = origins(code, frame)
        self.syndromes = cheapest_syndromes(code, indices, width, origin, technology) if indices else None
        self.latency = self.syndromes.latency if self.syndromes else 1
        self._mask = None
        if isinstance(code, CyclicCode) and frame.variable and code.mask is not None and code.mask.any():
            self._mask = MaskSyndromes(code, indices, frame, context, origin)
        self._extension = ExtensionSymbols(code, width) if errors_only and code.extension else None
        has_erasures = equation is not None and equation.erasures
        self.erasures = (
            Erasures(code, equation, width, recipe.step, search_origin) if equation and has_erasures else None
        )
        self._checked = {name: j for name, j in indices.items() if j in code.zeros}
        groups = ceil_div(frame.words * code.locator_field.m, _TESTED_AT_ONCE)
        self.clean_after = self.latency + any_latency((len(self._checked) + code.extension) * groups + 2) + 1

    def plan(self, pipeline: Pipeline, powers: Mapping[str, int]) -> None:
        """Add its blocks, with one for the `powers` that the shift needs."""
        code = self.recipe.code
        pipeline.add("syndromes", self.syndromes or 1)
        if powers and isinstance(code, CyclicCode):
            start = self.search_origin - self._origin + summed_rows(code, self.frame)
            pipeline.add("length", LengthPowers(code, powers, self.frame.width, start))
        pipeline.add("mask", self._mask or 0)
        pipeline.add("extension", self._extension or 0)
        pipeline.add("erasures", self.erasures or 0)

    def build(self, m: Module, io: Any, pipeline: Pipeline, timer: Timer) -> dict[str, Value]:
        """The values by name, but the erasures, which come later and last one clock."""
        section(m, "The syndromes, and what follows from them.")
        code, frame, values = self.recipe.code, self.frame, dict[str, Value]()
        if self.syndromes:
            block = pipeline.place(m, "syndromes", i=io.i)
            timer.know(pipeline.end("syndromes"), block.done)
            values |= named(block.o)
        if self._mask:
            end = {"last": io.i.last, "beats": io.i_context.beats, "lanes": io.i_context.lanes}
            of_mask = named(pipeline.place(m, "mask", **end).o)
            values = {
                name: wire(m, value ^ self._late(m, of_mask[name], f"{name}_of_mask"), f"{name}_unmasked")
                for name, value in values.items()
            }
        others: dict[str, Value] = {}
        if "length" in pipeline:
            others |= named(pipeline.place(m, "length", i=io.i).o)
        if self.recipe.extension_terms or self._extension:
            symbols = received_extension(m, code, frame, io.i)
            others |= {
                f"extension{e}": Cat(symbols[e * frame.words :][: frame.words]) for e in range(code.extension)
            }
        if self._extension:
            right = pipeline.place(m, "extension", i=io.i).o
            others["extension_errors"] = wire(m, right ^ Cat(symbols), "extension_errors")
        if self._context.mode:
            others["mode"] = register(m, io.i_context.mode, "mode", "a bit for each mode", when=io.i.last)
        return values | {name: self._late(m, value, name) for name, value in others.items()}

    def _late(self, m: Module, value: Value, name: str) -> Value:
        """What is known a clock after the last beat, when the syndromes are."""
        return delay(m, value, self.latency - 1, name)

    def is_clean(self, m: Module, io: Any, values: Mapping[str, Value]) -> Value:
        """Whether the frame came whole, as codewords and with no erasure, `clean_after` its last beat."""
        section(m, "A frame is clean if all the syndromes of its mode are zero.")
        code, flags = self.recipe.code, list[Value]()
        for name, j in self._checked.items():
            has_it = any_mode(values.get("mode", LOW), [j in code.word(mode=x).zeros for x in code.modes])
            flags += [gate(has_it, bits.any()) for bits in split(values[name], _TESTED_AT_ONCE)]
        flags += [bits.any() for bits in split(values.get("extension_errors", Cat()), _TESTED_AT_ONCE)]
        flags.append(
            self._late(m, register(m, io.i_context.malformed.any(), "was_malformed"), "was_malformed")
        )
        if self.erasures:
            earlier = signal(1, "erased_earlier", "in this frame", reset=0)
            erased = wire(m, earlier | io.i.valid & io.erased.any(), "any_erased")
            m.d.sync += earlier.eq(erased & ~io.i.last)
            flags.append(self._late(m, register(m, erased, "was_erased"), "was_erased"))
        found = any_set(m, register(m, Cat(flags), "faults"), "faults")
        return ~delay(m, found, self.clean_after - self.latency - 1 - any_latency(len(flags)), "is_faulty")
