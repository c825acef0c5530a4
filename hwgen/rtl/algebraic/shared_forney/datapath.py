"""The decoder whose lanes share one Forney unit: when it applies, and its blocks in a row."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Any

from amaranth import Module

from hwgen._errors import LimitError
from hwgen._plural import plural
from hwgen.codes import Code, CyclicCode
from hwgen.codes.generalised import is_reed_solomon
from hwgen.interface.options import Options
from hwgen.rtl.algebraic.chien.forney import forney
from hwgen.rtl.algebraic.chien.search import Search
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.algebraic.intake import Intake
from hwgen.rtl.algebraic.recipes.recipe import Recipe
from hwgen.rtl.algebraic.shared_forney.buffered import BufferedCorrection
from hwgen.rtl.algebraic.shared_forney.formula import ErrorFormula
from hwgen.rtl.algebraic.shared_forney.roots import RootQueue
from hwgen.rtl.algebraic.shared_forney.slots import Slots
from hwgen.rtl.algebraic.shared_forney.values import ErrorValues
from hwgen.rtl.algebraic.solving import Solving
from hwgen.rtl.base.block import drive, named
from hwgen.rtl.base.logic import LOW, resize
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Context, Datapath, Frame
from hwgen.rtl.base.timing import INPUT, Pipeline, Timer, hold_cost
from hwgen.rtl.technology import technology_of

_PACES = 4  # the slowest that fit are priced, since a quicker one only helps where cells come out even
_FEWEST_LANES = 4  # with fewer, the queues cost more than the lanes' own formulas


def sharing_obstacle(code: Code, options: Options) -> str | None:
    """What a `SharedForneyDecoder` needs and lacks here. Its verdict rests on the count of roots alone."""
    if not (isinstance(code, CyclicCode) and is_reed_solomon(code)) or code.extension:
        return "a Reed-Solomon code that is not extended, and is sent in its own order"
    if not code.frames.is_one_word:
        return "frames of one word of a fixed length"
    if (code.d - 1 if options.erasures else 2 * code.t) != code.n - code.k:
        return "no --correct, and an even number of parity symbols or --erasures"
    if options.output == "errors":
        return "--output word or message"
    if options.arch not in ("auto", "ifbma"):
        return "--arch ifbma"
    return None


def arrays_for_sharing(recipe: Recipe, options: Options) -> list[KeyEquation]:
    """The key equations with which one may follow this recipe.

    The enhanced array takes no erasures, since Horiguchi and Koetter's formula is 0/0 at those.
    """
    is_wanted = options.forney == "shared" or (options.forney == "auto" and options.width >= _FEWEST_LANES)
    if not (equation := recipe.equation) or not is_wanted or sharing_obstacle(recipe.code, options):
        return []
    return [equation] if equation.erasures else [equation, replace(equation, enhanced=True)]


class _Streaming:
    """The blocks that take a beat a clock whatever the budget."""

    def __init__(self, recipe: Recipe, options: Options) -> None:
        code, frame = recipe.code, Frame.of(recipe.code, options.width)
        self.context = Context.of(code.frames, options, frame)
        self.intake = Intake(
            recipe, frame, self.context, recipe.known, technology=technology_of(options), errors_only=False
        )
        locator, origin = forney(code, recipe.terms.degree), self.intake.search_origin
        self.search = Search(
            code,
            frame.width,
            locator,
            step=recipe.step,
            origin=origin,
            verdict={"uncorrectable": 1},
            silences=True,  # a failed word's locator may be zero, and its roots would overflow the slots
            technology=technology_of(options),
        )


_streaming = lru_cache(maxsize=4)(_Streaming)


class SharedForneyDecoder(Datapath):
    """Syndromes, key equation, and a search for the roots alone, whose values are then found one at a time.

    A word has few errors and many symbols, so this spares each lane an evaluator, a division and its table
    of inverses. It takes the output's stalls in its buffer, and has no enable but that of its last registers.
    Latency: the word's beats twice, the key equation, the slots and the error formula.
    Throughput: a word in its beats, or in the key equation's clocks if they are more.
    """

    takes_stalls = True

    def __init__(self, recipe: Recipe, equation: KeyEquation, options: Options, cycles: int) -> None:
        assert isinstance(recipe.code, CyclicCode)
        code, field, most = recipe.code, recipe.code.locator_field, recipe.terms.degree
        if most > cycles:
            raise LimitError(f"one unit cannot give {most} errors their values in {plural(cycles, 'clock')}")
        blocks, technology = _streaming(recipe, options), technology_of(options)
        self.recipe, self._intake, self.context = recipe, blocks.intake, blocks.context
        self.taken = frame = blocks.intake.frame
        self.given = Frame.of(code, options.width, code.k if options.output == "message" else None)
        self.pipeline = pipeline = Pipeline()
        self._solving = Solving(pipeline, blocks.intake, equation, cycles, technology)
        self.interval = max(frame.beats, self._solving.spacing, most)

        exponents, step = recipe.terms.exponents, field.pow(code.beta, recipe.step)
        formula = ErrorFormula(equation, exponents["omega0"] - exponents["lambda0"])
        paces = range(1, min(self.interval // most, max(len(formula.evaluator), field.m + 1)) + 1)
        self._values = values = technology.cheapest(
            ErrorValues(recipe, formula, Slots(frame, most, pace, self.interval), step, technology)
            for pace in paces[-_PACES:]
        )
        slots, self.count_bits = values.slots, values.count_bits
        first = field.pow(step, -blocks.intake.search_origin)
        pipeline.add("search", blocks.search, self._solving.last)
        pipeline.add("beats", frame.beats - 1, "search")
        pipeline.add("roots", RootQueue(field, slots, first, field.pow(step, frame.width)), "beats")
        pipeline.add("forney", values, "roots")
        pipeline.add("slots", slots.clocks - slots.pace, "forney")
        sizes = values.count_bits, self.context.id, pipeline.end("slots")
        corrector = BufferedCorrection(slots, self.given, *sizes, keep=options.on_failure == "keep")
        pipeline.add("correction", corrector, "slots", INPUT)

        self.latency = frame.beats - 1 + pipeline.latency
        waits = pipeline.end("roots") - pipeline.start("search")
        self.cost = pipeline.cost + hold_cost(sum(values.solved.values()), waits, self.interval)
        self.summary = f"{recipe.summary}, whose lanes share one unit for the errors' values"
        self.purpose = f"The decoder without its bus: {self.summary}."

    def build(self, m: Module, io: Any) -> None:
        pipeline, timer = self.pipeline, Timer(m, io.i.last, self.interval, "last")
        solved = self._solving.build(m, io, timer, self._intake.build(m, io, pipeline, timer))

        section(m, "The roots.")
        start, found = pipeline.start("search"), pipeline.end("roots")
        search = pipeline.place(m, "search", start=timer.at(start), i=solved, i_verdict=solved)
        timer.know(pipeline.end("beats"), search.o.last)
        roots = pipeline.place(m, "roots", valid=search.o.valid, last=search.o.last, root=search.root)

        section(m, "The errors' values. What they need of the key equation has waited for the search.")
        solved["uncorrectable"] |= resize(timer.hold(io.i_context.malformed, "malformed", 0, start), 1)
        held = {name: timer.hold(solved[name], name, start, found) for name in self._values.solved}
        errors = pipeline.place(m, "forney", start=timer.at(found), i=roots.o, solved=held).o

        section(m, "They meet the word as it leaves its buffer.")
        result = pipeline.place(m, "correction", i=io.i, i_id=io.i_context.id, errors=errors, ready=io.ready)
        drive(m, io, o=result.o, failed=result.failed, count=result.count)
        drive(m, io, o_context=dict.fromkeys(named(io.o_context), LOW) | {"id": result.o_id})
