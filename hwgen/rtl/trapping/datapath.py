"""The error-trapping decoder, and the choice of its cover."""

from __future__ import annotations

from math import inf
from typing import Any

from amaranth import Module

from hwgen._errors import LimitError
from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.codes import Code, CyclicCode
from hwgen.formulas.covers import Cover, covers
from hwgen.formulas.covers.rare import rare_errors
from hwgen.interface.options import Options
from hwgen.rtl.base.block import drive
from hwgen.rtl.base.correction import WordCorrection
from hwgen.rtl.base.logic import LOW, resize
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Context, Datapath, Frame
from hwgen.rtl.base.timing import Pipeline, Timer, hold_cost
from hwgen.rtl.base.words import WHOLE, deserialise, deserialise_cost
from hwgen.rtl.technology import technology_of
from hwgen.rtl.trapping.syndromes import FixedSyndromes, ShiftingSyndrome
from hwgen.rtl.trapping.trapper import Trapper

MAX_ROUNDS = 31  # a longer table would take block RAM
_MOST_SEARCHES = 3  # the next sketch gets its turn if a cover comes out larger than its own


class TrappingDecoder(Datapath):
    """Error trapping over a cover (see `hwgen.formulas.covers`), in `rounds` rounds of the cover's steps.

    Each step, a clock long, tries some guesses. With one step this is a pipeline that takes a word a clock.
    Latency: the beats, the steps, and about 10 clocks. Throughput: a word every `interval` clocks,
    which is the beats or the steps if they are more.
    """

    def __init__(self, code: Code, options: Options, cover: Cover, rounds: int = 1) -> None:
        sent = code.information_positions if options.output == "message" else range(code.n)
        self.taken, self.given = (
            Frame(length, min(options.width, code.n), 1) for length in (code.n, len(sent))
        )
        self.context, self.count_bits, self._steps = (
            Context.of(code.frames, options, self.taken),
            code.t.bit_length(),
            cover.steps * rounds,
        )
        self.interval = max(self.taken.beats, self._steps)

        syndromes = (
            ShiftingSyndrome(code, self.taken, cover)
            if isinstance(code, CyclicCode) and cover.shifts > 1
            else FixedSyndromes(code, self.taken, cover, self._steps)
        )
        self.cover, self._t, self._places = cover, code.t, syndromes.places
        trapper = Trapper(cover, code.t, rounds, syndromes.places)
        self.clean_after = syndromes.latency + 1 if options.output == "errors" else None
        # A word can still fail when a pattern is trapped, and `keep` must then undo it.
        undoes = (
            options.on_failure == "keep"
            and not self.clean_after
            and (trapper.may_stray or bool(self.context.malformed))
        )
        correction = WordCorrection(
            code.n,
            sent,
            self.given,
            count_bits=self.count_bits,
            lag=trapper.lag,
            undoes=undoes,
            interval=self.interval,
        )
        self.pipeline = pipeline = Pipeline()
        pipeline.add("syndromes", syndromes)
        pipeline.add("trapper", trapper, "syndromes")
        pipeline.add("word", WHOLE)
        pipeline.add("correction", correction, "trapper", "word")
        self.latency = self.taken.beats - 1 + pipeline.latency
        waiting = hold_cost(
            code.n * (not self.clean_after), pipeline.start("correction") - WHOLE, self.interval
        )
        self.cost = pipeline.cost + deserialise_cost(self.taken) + waiting + self._context_cost
        self.summary = _summarise(cover, rounds)
        self.purpose = f"The decoder without its bus: {self.summary}."

    def rare_errors(self) -> dict[str, list[int]]:
        return rare_errors(self.cover, self._t, self._places)

    def build(self, m: Module, io: Any) -> None:
        pipeline, timer = self.pipeline, Timer(m, io.i.last, self.interval, "last")
        word = deserialise(m, io.i, self.taken)
        syndromes = pipeline.place(m, "syndromes", i=io.i, start=timer.at(WHOLE), word=word)
        first_step = pipeline.start("trapper")
        trapper = pipeline.place(
            m, "trapper", start=timer.at(first_step - 1), i=syndromes.o, leaps=syndromes.leaps
        )
        timer.know(first_step + self._steps - 1, trapper.last_step)

        section(m, "The word waits in flip-flops, which cost no logic.")
        trapped = pipeline.start("correction")
        start, word = timer.at(trapped), LOW if self.clean_after else timer.hold(word, "word", WHOLE, trapped)
        malformed = resize(timer.hold(io.i_context.malformed, "malformed", 0, trapped), 1)
        found = {"error": trapper.error, "found": trapper.found, "weight": trapper.weight}
        result = pipeline.place(
            m, "correction", start=start, word=word, veto=malformed | trapper.stray, **found
        )
        drive(m, io, o=result.o, failed=result.failed, count=result.count)
        self._report_clean(m, io, syndromes.o.set0)
        self._carry_context(m, io, timer)


def _summarise(cover: Cover, rounds: int) -> str:
    text = f"error trapping with {plural(sum(len(each.guesses) for each in cover.sets), 'guess')}"
    text += f" in {len(cover.sets)} information sets" if len(cover.sets) > 1 else ""
    text += f", tried in {rounds} rounds" if rounds > 1 else ", tried at once"
    text += f" on each of {cover.shifts} cyclic shifts" if cover.shifts > 1 else ""
    return text + (f" under {cover.multipliers} multipliers" if cover.multipliers > 1 else "")


def cheapest_trapping(
    code: Code, options: Options, cycles: int, worth: float | None = inf
) -> TrappingDecoder:
    """The cheapest error-trapping decoder that takes a word every `cycles` clocks or sooner.

    A cover that takes a search is found only for a design that may win, and has no more LUTs than it
    is `worth`. With None there is no search, and the design may be a sketch: fit to price, but not to build.
    """
    if cycles < (beats := ceil_div(code.n, options.width)):
        raise LimitError(
            f"a word takes {beats} clocks at this width: give --cycles {beats} or more, or more --width"
        )
    designs = [_cheapest_on(cover, code, options, cycles) for cover in covers(code, cycles)]
    technology = technology_of(options)
    if worth is None:
        return technology.cheapest(designs)
    proved = [each for each in designs if not each.cover.search]
    refusal = LimitError(f"--arch trap takes more than {worth:,.0f} LUTs for {code.name}")
    for sketch in sorted(designs, key=lambda each: technology.weigh(each.cost))[:_MOST_SEARCHES]:
        to_beat = min((technology.weigh(each.cost) for each in proved), default=inf)
        if not sketch.cover.search or sketch.cost.luts > worth or technology.weigh(sketch.cost) >= to_beat:
            break
        try:
            proved.append(_cheapest_on(sketch.cover.search(), code, options, cycles))
        except LimitError as error:
            refusal = error
    if not proved:
        raise refusal
    return technology.cheapest(proved)


def _cheapest_on(cover: Cover, code: Code, options: Options, cycles: int) -> TrappingDecoder:
    """With every guess at once, or with as few as the clocks allow."""
    most = min(cycles // cover.steps, MAX_ROUNDS) if cover.repeats else 1
    counts = {len(each.guesses) for each in cover.sets}
    rounds = max(ceil_div(count, ceil_div(count, most)) for count in counts)
    return technology_of(options).cheapest(
        TrappingDecoder(code, options, cover, each) for each in sorted({1, rounds})
    )
