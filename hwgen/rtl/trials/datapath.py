"""The decoder for soft decisions or erasures, and the choice of how many trials run side by side."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from amaranth import Cat, Const, Module, Value

from hwgen._errors import LimitError
from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl import cost
from hwgen.rtl.algebraic.release import VariableRelease
from hwgen.rtl.base.block import drive, named, place
from hwgen.rtl.base.counter import Burst, Counter, VariableBurst
from hwgen.rtl.base.logic import HIGH, LOW, add, register, split, taps, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.picking import Pick
from hwgen.rtl.base.stream import Beats, Context, Datapath, Frame
from hwgen.rtl.base.timing import Pipeline, Timer, hold_cost
from hwgen.rtl.technology import technology_of
from hwgen.rtl.trials.metric import Rule
from hwgen.rtl.trials.patterns import ChasePatterns, ErasurePatterns, Patterns
from hwgen.rtl.trials.selection import Selection
from hwgen.rtl.trials.sender import Sender
from hwgen.rtl.trials.sorter import Positions, Sorter
from hwgen.rtl.trials.store import EARLIEST, Schedule, StreamStore, WholeStore
from hwgen.rtl.trials.trial import Trial


class TrialDecoder(Datapath):
    """Flips doubtful bits of the hard decision in several ways, decodes each, and keeps the nearest result.

    That is Chase's second algorithm, and with two trials it fills erasures. `finder` is any decoder that
    gives an error pattern, at the bus's width or for a whole frame at once. `copies` of it work side by side,
    for as many rounds as the trials then take. A shorter frame takes as long as the longest.
    Latency: the beats, the rounds before the last, a trial, and about 10 clocks.
    Throughput: a frame in its rounds, or in its beats if they are more.
    """

    def __init__(self, code: Code, options: Options, finder: Datapath, copies: int) -> None:
        self.finder, self.copies, self._tried = finder, copies, finder.taken
        self._rule = rule = Rule.of(code, options)
        frame, rounds = Frame.of(code, options.width), 2**rule.ranks // copies
        self.taken, self.words = replace(frame, bits=options.soft or 1), code.interleave
        self.context = Context.of(code.frames, options, frame)
        self.count_bits, self.interval = rule.count_bits, max(self.taken.beats, rounds * finder.interval)
        self.least_cycles = self.interval if self.taken.variable else None
        self.pipeline, self._technology = Pipeline(), technology_of(options)
        self._plan_trials(finder, rounds)
        self._plan_output(code, options)
        self.latency = self.taken.beats - 1 + self.pipeline.latency
        self.cost += self.pipeline.cost + self._context_cost
        shared = f"{plural(copies, 'decoder')} in {plural(rounds, 'round')}"
        self.summary = f"{rule.name}, with {shared}: {finder.summary}"
        self.purpose = f"The decoder without its bus: {self.summary}."

    def _plan_trials(self, finder: Datapath, rounds: int) -> None:
        pipeline, rule, tried, copies = self.pipeline, self._rule, self._tried, self.copies
        self._patterns: Patterns = ErasurePatterns(tried, copies)
        sorter = Sorter(replace(self.taken, bits=rule.doubt_bits), rule.ranks) if rule.is_soft else 0
        pipeline.add("sorter", sorter)
        if rule.is_soft:
            self._patterns = ChasePatterns(tried, Positions(self.taken), rule.ranks, copies)
        pipeline.add("sorted", max(EARLIEST - pipeline.end("sorter"), 1), "sorter")
        pipeline.add("patterns", self._patterns, "sorted")
        pipeline.add("test_words", 1, "patterns")
        pipeline.add("trial0", trial := Trial(finder, rule), "test_words")
        self._trial, last_round = trial, (rounds - 1) * finder.interval
        selection = Selection(tried, rule, copies, trial.latency - trial.weighs, finder.interval)
        pipeline.add("selection", selection, "trial0")
        pipeline.add("rounds", last_round, "selection")
        times = pipeline.end("patterns"), pipeline.start("trial0") + trial.weighs, pipeline.end("rounds")
        self._schedule = schedule = Schedule(*times, rounds, finder.interval, self.interval)
        store = WholeStore if self._is_whole else partial(StreamStore, technology=self._technology)
        pipeline.add("store", store(replace(self.taken, bits=rule.doubt_bits + 1), schedule))
        self.cost = trial.cost * (copies - 1) + cost.control(copies * tried.width + self.taken.beat_bits + 4)
        self.cost += cost.counter(rounds * finder.interval) + cost.counter(finder.interval) * 3
        self.cost += hold_cost(copies * tried.width, trial.weighs, finder.interval) * self._is_whole
        self.cost += self._patterns.cost * (not self._is_whole)

    def _plan_output(self, code: Code, options: Options) -> None:
        pipeline, frame, bits = self.pipeline, self._tried, self.count_bits
        self._errors_only, wants_message = options.output == "errors", options.output == "message"
        self.given = Frame.of(code, options.width, code.k if wants_message else None)
        cuts = wants_message and not frame.variable and (self._is_whole or code.message_leads)
        slots = code.frame_positions(code.information_positions if cuts else range(code.n)).tolist()
        pipeline.add("sender", Sender(frame, slots, self.given.width, bits), "rounds", "store")
        self.clean_after = pipeline.end("sender") if self._errors_only else None
        if wants_message and frame.variable:
            dropped = [mode.parity * frame.words for mode in code.frames.modes]
            release = VariableRelease(frame, self.context, dropped, bits, self.interval, keep=False)
            pipeline.add("message", release, "sender")
        elif wants_message and not cuts:
            pipeline.add("message", Pick(frame, code.information_positions, bits), "sender")

    @property
    def _is_whole(self) -> bool:
        return self._tried.beats == 1 and not self._tried.variable

    def build(self, m: Module, io: Any) -> None:
        pipeline, timer = self.pipeline, Timer(m, io.i.last, self.interval, "last")
        section(m, "Each bit's hard decision, and its doubt: its reliability, or its erasure flag.")
        lanes = self.taken.lanes(io.i.data)
        doubts = [x[:-1] ^ x[-1].replicate(len(x) - 1) for x in lanes] if self._rule.is_soft else io.erased
        stored = wire(m, Cat(Cat(doubt, lane[-1]) for doubt, lane in zip(doubts, lanes, strict=True)), "bits")
        rounds = self._rounds(m, timer)
        store = pipeline.place(m, "store", i=Beats(io.i.valid, io.i.last, stored), beats=io.i_context.beats)
        drive(m, store, round=rounds.at(self._patterns.latency))
        flips, late_flips = self._flips(m, io, timer, rounds, store, Cat(doubts))

        section(m, "The trials of a round.")
        valid, last, takes, context = self._test_frame(m, io, timer, rounds)
        trials = []
        for copy in range(self.copies):
            word = register(m, store.hard ^ flips[copy], f"test_word{copy}", when=takes)
            inputs = {"i": Beats(valid, last, word), "i_context": context, "flips": late_flips[copy]}
            trials.append(place(m, f"trial{copy}", self._trial, doubts=store.late_doubts, **inputs))
        scores = {name: Cat(getattr(each.o, name) for each in trials) for name in named(trials[0].o)}
        scored = rounds.at(self._in_round(pipeline.start("selection")))
        best = pipeline.place(m, "selection", start=scored, i=scores, changes=Cat(x.changes for x in trials))
        self._send(m, io, timer, best, LOW if self._errors_only else store.late_hard)

    def _in_round(self, clock: int) -> int:
        """A clock of the first round, counted from the strobe that starts each."""
        return clock - (self.pipeline.start("patterns") - 1)

    def _rounds(self, m: Module, timer: Timer) -> Timer:
        section(m, "The rounds.")
        schedule, begins = self._schedule, self.pipeline.start("patterns") - 1
        if schedule.rounds == 1:
            return Timer(m, timer.at(begins), schedule.pitch, "round")
        trying = Burst(m, timer.at(begins - 1), schedule.rounds * schedule.pitch, "trying").active
        strobe = wire(m, trying & Counter(m, schedule.pitch, "pitch", trying).at(0), "round_starts")
        return Timer(m, strobe, schedule.pitch, "round")

    def _flips(
        self, m: Module, io: Any, timer: Timer, rounds: Timer, store: Any, doubts: Value
    ) -> tuple[list[Value], list[Value]]:
        """Each copy's test pattern as it is decoded, and again beside its errors."""
        section(m, "The test patterns.")
        pipeline, schedule, frame = self.pipeline, self._schedule, self.taken
        first, lag = pipeline.start("patterns"), schedule.weighed - schedule.tested
        marks, lasting = store.doubts, schedule.last_round + self._tried.beats
        if self._rule.is_soft:
            full = Cat(
                HIGH if lane * frame.bits < frame.last_bits else ~io.i.last for lane in range(frame.width)
            )
            filled = Cat(HIGH, io.i_context.lanes[1:]) if frame.variable else full
            places = pipeline.place(m, "sorter", i=Beats(io.i.valid, io.i.last, doubts), filled=filled).o
            marks = timer.hold(places, "doubtful", pipeline.end("sorter"), first, lasting)
        flips = pipeline.place(m, "patterns", start=rounds.at(0), i=marks).o
        if self._is_whole:
            tested = self._in_round(schedule.tested)
            late = rounds.hold(flips, "flips", tested, tested + lag)
        else:  # making them again is cheaper than a delay line
            if self._rule.is_soft:
                marks = timer.hold(marks, "late_doubtful", first, first + lag, lasting)
            else:
                marks = store.late_doubts
            late = place(m, "late_patterns", self._patterns, start=rounds.at(lag), i=marks).o
        return split(flips, self._tried.width), split(late, self._tried.width)

    def _test_frame(
        self, m: Module, io: Any, timer: Timer, rounds: Timer
    ) -> tuple[Value, Value, Value, dict[str, Value]]:
        """The test words' valid, last and context, and when their registers take a beat."""
        schedule, frame, fields = self._schedule, self._tried, named(io.i_context)
        start, lasting = rounds.at(self._patterns.latency), schedule.last_round + frame.beats
        passing = Burst(m, start, frame.beats, "passing")
        valid, takes, context = passing.active, passing.active, dict.fromkeys(fields, LOW)
        held = {
            name: timer.hold(fields[name], f"tested_{name}", 0, schedule.tested, lasting)
            for name in ("malformed", "mode", "lanes")
        }
        if frame.variable:
            # The last beat waits for the longest frame's, so that the errors come at the same time for all.
            beats = timer.hold(
                fields["beats"], "tested_beats", 0, schedule.tested - 1, schedule.last_round + 1
            )
            present = VariableBurst(m, start, beats, "present")
            valid, takes = present.active & ~present.last | passing.last, present.active
            held["beats"] = number = signal(len(beats), "test_beat")
            update(m, number, add(number, HIGH, len(number)), clear=start, to=Const(0, len(number)))
            held["lanes"] = Cat(lane | ~present.last for lane in held["lanes"])
        context |= {name: register(m, x, f"test_{name}", when=takes) for name, x in held.items() if len(x)}
        return taps(m, valid, 1, "test_valid")[-1], taps(m, passing.last, 1, "test_last")[-1], takes, context

    def _send(self, m: Module, io: Any, timer: Timer, best: Any, hard: Value) -> None:
        section(m, "The result of the last round leaves.")
        pipeline, frame = self.pipeline, self._tried
        start = pipeline.start("sender")
        inputs = {"hard": hard, "changes": best.o, "i_failed": best.failed, "i_count": best.count}
        beats = timer.hold(io.i_context.beats, "sent_beats", 0, start)
        result = pipeline.place(m, "sender", start=timer.at(start), beats=beats, **inputs)
        if self._errors_only:
            drive(m, io, clean=~Cat(result.failed, result.count).any())
        if "message" in pipeline:
            result = pipeline.place(m, "message", i=result.o, i_failed=result.failed, i_count=result.count)
        if "message" in pipeline and frame.variable:
            fields, sent = named(io.i_context).items(), pipeline.end("sender")
            drive(
                m, result, i_context={name: timer.hold(x, name, 0, sent, frame.beats) for name, x in fields}
            )
            drive(m, io, o_context=result.o_context)
        else:
            self._carry_context(m, io, timer)
        drive(m, io, o=result.o, failed=result.failed, count=result.count)


def cheapest_trials(
    code: Code, options: Options, width: int, finder: Callable[[int], Datapath], cycles: int
) -> TrialDecoder:
    """The cheapest that takes a frame in `cycles` clocks. `finder` gives a `width` decoder for a budget."""
    trials, beats = 2 ** Rule.of(code, options).ranks, Frame.of(code, width).beats
    designs: list[TrialDecoder] = []
    refusal = LimitError(f"a trial takes {plural(beats, 'clock')}: give --cycles {beats} or more")
    for rounds in (2**bits for bits in reversed(range(trials.bit_length())) if cycles >> bits >= beats):
        try:
            design = TrialDecoder(code, options, finder(cycles // rounds), trials // rounds)
        except LimitError as error:
            refusal = error
            continue
        designs += [design] * (design.interval <= cycles)
    if not designs:
        raise refusal
    return technology_of(options).cheapest(designs)
