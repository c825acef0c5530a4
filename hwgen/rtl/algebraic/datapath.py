"""The algebraic decoder: a recipe's blocks in a row."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

from amaranth import Const, Module, Value

from hwgen._errors import LimitError
from hwgen.interface.options import Options
from hwgen.rtl.algebraic.chien.search import Search
from hwgen.rtl.algebraic.correction import Correction
from hwgen.rtl.algebraic.intake import Intake, origins
from hwgen.rtl.algebraic.recheck import ErrorRecheck, WordRecheck
from hwgen.rtl.algebraic.recipes.recipe import Recipe
from hwgen.rtl.algebraic.release import ErrorRelease, Release, VariableRelease
from hwgen.rtl.algebraic.solving import Solving
from hwgen.rtl.base.block import Design, drive, named
from hwgen.rtl.base.buffer import Fifo, cheapest_buffer
from hwgen.rtl.base.logic import LOW, delay, resize, taps
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.picking import Pick
from hwgen.rtl.base.queue import Queue, capacity, ram_depth
from hwgen.rtl.base.stream import Context, Datapath, Frame
from hwgen.rtl.base.timing import Pipeline, Timer, hold_cost
from hwgen.rtl.cost import FREE
from hwgen.rtl.syndromes.extension import extension_slots
from hwgen.rtl.technology import technology_of

_MOST_HURRY = 8  # the solvers give up at most a frame's clocks over this
_SEARCHED = ("beats", "lanes", "id", "padding", "mode")  # the context that goes through the search


class _Streaming:
    """The blocks that take a beat a clock whatever the budget, of which a search for it tries dozens."""

    def __init__(self, recipe: Recipe, options: Options) -> None:
        code, checks, errors_only = recipe.code, recipe.checks, options.output == "errors"
        self.frame = frame = Frame.of(code, options.width)
        self.context = Context.of(code.frames, options, frame)
        technology, (origin, search_origin) = technology_of(options), origins(code, frame)
        if not code.frames.is_one_word:  # lining up its words takes the clocks that leanness would save
            technology = replace(technology, is_lean=False)

        indices, recheck = dict(recipe.known), None
        if checks.zeros and (errors_only or frame.variable):
            recheck = ErrorRecheck(code, checks, recipe.known, frame.width, origin)
            indices |= recheck.indices
        self.intake = Intake(
            recipe, frame, self.context, indices, technology=technology, errors_only=errors_only
        )
        of_words = WordRecheck(code, checks.zeros, frame.width) if checks.zeros and not recheck else None
        self.correction = Correction(
            code,
            frame.width,
            checks,
            recheck or of_words,
            errors_only=errors_only,
            lean=technology.is_lean,
        )

        verdict = recipe.equation.verdict if recipe.equation else {"length": 0, "uncorrectable": 1}
        self.verdict = {name: bits * frame.words for name, bits in verdict.items()}
        context = {name: asdict(self.context)[name] for name in _SEARCHED if frame.variable}
        self.carried = context | self.correction.carried
        self.search = Search(
            code,
            frame.width,
            recipe.terms,
            step=recipe.step,
            origin=search_origin,
            verdict=self.verdict | self.carried,
            silences=errors_only,
            technology=technology,
        )


_streaming = lru_cache(maxsize=4)(_Streaming)


class AlgebraicDecoder(Datapath):
    """Syndromes, formulas, key equation, search and correction, each as small as `cycles` allows.

    The frame waits in a buffer meanwhile, unless only its errors are wanted. Each block works on a frame of
    its own, so the throughput is the slowest one's. Interleaved words take turns between the syndromes and
    the search. The pipeline's clock 0 is the last beat in, and it ends at the first beat out; that is so at
    every length, because the shell lets no frame end before the search is through with the one before.
    In a `hurry`, the solvers take so many clocks fewer than the budget.
    """

    def __init__(self, recipe: Recipe, options: Options, cycles: int, hurry: int = 0) -> None:
        code, self._blocks = recipe.code, _streaming(recipe, options)
        self.recipe, self.summary, self.context = recipe, recipe.summary, self._blocks.context
        self.taken, self.words = self._blocks.frame, code.interleave
        self._errors_only = options.output == "errors"
        self.given = Frame.of(code, options.width, code.k if options.output == "message" else None)
        self.pipeline, self._technology = Pipeline(), technology_of(options)
        self.solving = Solving(
            self.pipeline,
            self._blocks.intake,
            recipe.equation,
            cycles,
            self._technology,
            self._blocks.verdict,
            hurry,
        )
        self._spacing = self.solving.spacing
        self.interval = max(self.taken.beats, self._spacing)
        self.least_cycles = self._spacing if self.taken.variable else None
        self._plan_correction(keep=options.on_failure == "keep" and not self._errors_only)
        self.latency = self.taken.beats - 1 + self.pipeline.latency
        carried = hold_cost(sum(self._blocks.carried.values()), self.pipeline.start("search"), self._spacing)
        self.cost = self.pipeline.cost + carried + (FREE if self.taken.variable else self._context_cost)
        self.purpose = f"The decoder without its bus: {self.summary}."
        self.purpose += f" The {self.noun} waits in a buffer meanwhile." * (not self._errors_only)

    @property
    def excess(self) -> int:
        """The beats by which its buffer outgrows a block RAM of half the size."""
        buffer = self.pipeline.designs.get("buffer")
        if self.taken.variable or not isinstance(buffer, Queue | Fifo):
            return 0
        return buffer.entries - capacity(ram_depth(buffer.entries) // 2)

    def _buffer(self) -> Design:
        """One in block RAM is read by the search's own strobe, which spares it two counters."""
        frame, found = self.taken, self.pipeline.end("search")
        if frame.variable:
            return Queue(frame.beats + found, frame.beat_bits)
        buffer = cheapest_buffer(frame, found, self.interval, self._technology)
        if isinstance(buffer, Fifo) and self._blocks.search.latency > Queue.latency:
            return Queue(buffer.entries, frame.beat_bits, block=True)
        return buffer

    def _plan_correction(self, *, keep: bool) -> None:
        frame, pipeline, blocks, code = self.taken, self.pipeline, self._blocks, self.recipe.code
        pipeline.add("search", blocks.search, self.solving.last)
        if self._errors_only:
            self.clean_after = blocks.intake.clean_after
        else:
            pipeline.add("buffer", self._buffer())
        pipeline.add("correction", blocks.correction, "search", *["buffer"] * ("buffer" in pipeline))
        self.count_bits = bits = blocks.correction.count_bits
        cuts = self.given != frame and code.message_leads
        release: Design | int = 0
        if frame.variable and (keep or cuts):
            dropped = [mode.parity * frame.words * cuts for mode in code.frames.modes]
            release = VariableRelease(frame, self.context, dropped, bits, self._spacing, keep=keep)
        elif keep or cuts:
            release = Release(frame, self.given if cuts else frame, bits, keep=keep)
        elif self._errors_only and code.extension and self.recipe.checks.most + code.extension >= code.d:
            release = ErrorRelease(frame, extension_slots(code, frame), bits)
        pipeline.add("release", release, "correction")
        picks = self.given != frame and not cuts
        pipeline.add("message", Pick(frame, code.information_positions, bits) if picks else 0, "release")

    def build(self, m: Module, io: Any) -> None:
        pipeline, blocks, timer = self.pipeline, self._blocks, Timer(m, io.i.last, self._spacing, "last")
        gathered = blocks.intake.build(m, io, pipeline, timer)
        values = self.solving.build(m, io, timer, gathered)

        section(m, "The search for the errors.")
        start, frame = pipeline.start("search"), self.taken
        malformed = resize(timer.hold(io.i_context.malformed, "malformed", 0, start), 1)
        verdict = {
            "length": values.get("length", LOW),
            "uncorrectable": values.get("uncorrectable", LOW) | malformed.replicate(frame.words),
        }
        for name in blocks.carried:
            value, since = (
                (gathered[name], blocks.intake.latency)
                if name in gathered
                else (getattr(io.i_context, name), 0)
            )
            verdict[name] = timer.hold(value, name, since, start)
        search = pipeline.place(m, "search", start=timer.at(start), i=values, i_verdict=verdict)
        result, context = self._correct(m, io, timer, search)
        drive(m, io, o=result.o, failed=result.failed, count=result.count)
        if self._errors_only:
            drive(m, io, clean=blocks.intake.is_clean(m, io, gathered))
        if frame.variable:
            drive(m, io, o_context=context)
        else:
            self._carry_context(m, io, timer)

    def _correct(self, m: Module, io: Any, timer: Timer, search: Any) -> tuple[Any, dict[str, Value]]:
        """The last block, and with a variable length the context that goes with its beats."""
        pipeline, frame, carried = self.pipeline, self.taken, named(search.o_verdict)
        section(
            m, "The errors meet the word as it leaves the buffer." if "buffer" in pipeline else "The errors."
        )
        received = Const(0, frame.beat_bits)
        if not frame.variable:
            timer.know(pipeline.end("search") + frame.beats - 1, search.o.last)
        if isinstance(pipeline.designs.get("buffer"), Queue):
            lead = self._blocks.search.latency - 1 - Queue.latency
            read = taps(m, search.searching, lead, "searching")[-1]
            received = pipeline.place(m, "buffer", write=io.i.valid, i=io.i.data, read=read).o
        elif "buffer" in pipeline:
            received = pipeline.place(m, "buffer", i=io.i).o
        found = {name: carried[name] for name in (*self._blocks.verdict, *self._blocks.correction.carried)}
        result = pipeline.place(
            m, "correction", i=search.o, received=received, root=search.root, degree=search.degree, **found
        )
        context = dict.fromkeys(named(io.o_context), LOW)
        if frame.variable:
            context |= {
                name: delay(m, carried[name], self._blocks.correction.latency, name) for name in _SEARCHED
            }
        else:
            timer.know(pipeline.end("correction") + frame.beats - 1, result.o.last)
        if "release" in pipeline:
            section(m, f"The {self.noun} waits for its verdict.")
            result = pipeline.place(m, "release", i=result.o, i_failed=result.failed, i_count=result.count)
            if not self._errors_only:
                drive(m, result, received=delay(m, received, self._blocks.correction.latency, "received"))
            if frame.variable:
                drive(m, result, i_context=context)
                context = named(result.o_context)
        if "message" in pipeline:
            result = pipeline.place(m, "message", i=result.o, i_failed=result.failed, i_count=result.count)
        return result, context


def cheapest_algebraic(recipe: Recipe, options: Options, cycles: int) -> AlgebraicDecoder:
    """A slightly quicker key equation may pay for itself, by halving the buffer."""
    designs = [first := AlgebraicDecoder(recipe, options, cycles)]
    if recipe.equation and 0 < first.excess < first.interval // _MOST_HURRY:
        hurry = cycles - first.solving.clocks + first.excess
        with suppress(LimitError):
            designs.append(AlgebraicDecoder(recipe, options, cycles, hurry))
    return technology_of(options).cheapest(designs)
