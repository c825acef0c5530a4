"""Keeping the best of the trials' candidates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, place
from hwgen.rtl.base.counter import Burst, Counter
from hwgen.rtl.base.delay_line import delay_line
from hwgen.rtl.base.interleaving import spread
from hwgen.rtl.base.logic import HIGH, LOW, gate, is_below, register, select, split, taps, update, wire
from hwgen.rtl.base.notes import constant, section, signal
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.trials.metric import Rule


class _Score(NamedTuple):
    metric: Value
    count: Value
    failed: Value
    copy: Value
    """One-hot, among those that it has beaten."""


class Selection(Design):
    """Gives the `changes` of each word's best candidate so far, or none if no trial has passed.

    A round's `copies` meet in a knockout, and the winner then meets the best of the earlier rounds, whose
    changes circle in a delay line. The earlier trial wins a tie. A round's scores come at `start`, and its
    beats from `lead` clocks before. `failed` and `count` go with the first beat out.
    Where rounds come in every clock, the least metric lags by one, so a winner is compared with the last too.
    Latency: 2 clocks for each level of the knockout, and 3. Throughput: a beat a clock.
    """

    latency_from = "from start"
    meanings: Mapping[str, str] = {"start": "a round's scores are there", "changes": "a beat of each copy"}

    def __init__(self, frame: Frame, rule: Rule, copies: int, lead: int, pitch: int) -> None:
        self._frame, self._rule, self._copies, self._rounds = frame, rule, copies, 2**rule.ranks // copies
        self._levels = copies.bit_length() - 1
        self.latency, self._looks_ahead = 2 * self._levels + 3, pitch == 1
        self._waiting = delay_line(copies * frame.width, lead + self.latency - 1)
        self._circling = delay_line(frame.width, frame.beats - 1)
        repeats, bits = self._rounds > 1, rule.metric_bits + rule.count_bits
        match = cost.logic(rule.metric_bits + 1, 3) + cost.control(bits + self._levels)
        match += cost.registers(2 * bits)
        self.cost = (match * (copies - 1 + repeats) + cost.control(copies + 2)) * frame.words
        self.cost += (
            self._waiting.cost + cost.selection(copies + repeats, frame.width) + cost.registers(frame.width)
        )
        self.cost += (self._circling.cost + cost.counter(frame.beats) + cost.counter(self._rounds)) * repeats
        self.purpose = (
            f"Keeps the candidate of least metric, from {plural(copies, 'trial')} in each of "
            f"{plural(self._rounds, 'round')}."
        )

    def ports(self) -> Ports:
        frame, rule, copies = self._frame, self._rule, self._copies
        taken = {
            "start": In(1),
            "i": In(bundle(rule.score(copies * frame.words))),
            "changes": In(copies * frame.width),
        }
        return taken | {
            "o": Out(frame.width),
            "failed": Out(frame.words),
            "count": Out(frame.words * rule.count_bits),
        }

    def build(self, m: Module, io: Any) -> None:
        frame, rule, repeats = self._frame, self._rule, self._rounds > 1
        judged, decided = taps(m, io.start, 2 * self._levels + 1, "start")[-2:]
        rounds = Counter(m, self._rounds, "round", judged)
        goes_on = register(m, ~rounds.at(0), "goes_on", "it is not a word's first round") if repeats else LOW
        ends = wire(m, judged & rounds.last, "ends", "a word's last round")
        more_follow = register(m, judged & ~rounds.last, "more_follow", reset=0)
        fields = split(io.i.metric, rule.metric_bits), split(io.i.count, rule.count_bits), io.i.failed
        scores = [_Score(*each, HIGH) for each in zip(*fields, strict=True)]
        choices, failures, counts = [], [], []
        for word in range(frame.words):
            own = f"word{word}_" * (frame.words > 1)
            winner = self._knockout(m, scores[word :: frame.words], own)
            is_better = self._is_better(m, winner, ends, more_follow, own)
            stays = wire(m, ~is_better & goes_on, f"{own}stays")
            choices.append([*gate(is_better, _later(m, winner.copy, f"{own}copy")), *[stays] * repeats])
            verdict = signal(
                1 + rule.count_bits, f"{own}verdict", "the count, and whether any trial has passed"
            )
            passed = gate(is_better, Cat(HIGH, register(m, winner.count, f"{own}count")))
            update(m, verdict, passed, when=decided & ~stays)
            failures.append(~verdict[0])
            counts.append(verdict[1:])
        drive(
            m, io, failed=register(m, Cat(failures), "has_failed"), count=register(m, Cat(counts), "changed")
        )

        section(m, "Each lane takes its word's choice of beat.")
        names = [*(f"takes_copy{copy}" for copy in range(self._copies)), *["keeps_earlier"] * repeats]
        flags = [spread(m, frame, decided, Cat(x), name) for name, *x in zip(names, *choices, strict=True)]
        beats = split(place(m, "waiting", self._waiting, shift=HIGH, i=io.changes).o, frame.width)
        best, passing = signal(frame.width, "best"), HIGH
        if repeats:
            passing = Burst(m, decided, frame.beats, "passing").active
            beats.append(
                place(m, "circling", self._circling, shift=passing, i=best).o if frame.beats > 1 else best
            )
        lanes = zip(zip(*flags, strict=True), zip(*beats, strict=True), strict=True)
        update(m, best, Cat(select(*lane) for lane in lanes), when=passing)
        drive(m, io, o=best)

    def _knockout(self, m: Module, scores: list[_Score], own: str) -> _Score:
        for level in range(self._levels):
            section(m, f"Level {level} of the knockout: a clock to compare, and one to choose.")
            pairs = enumerate(zip(scores[::2], scores[1::2], strict=True))
            scores = [_match(m, *pair, f"{own}level{level}_match{node}") for node, pair in pairs]
        return scores[0]

    def _is_better(self, m: Module, score: _Score, ends: Value, more_follow: Value, own: str) -> Value:
        """A clock later: whether it beats the earlier rounds."""
        section(m, "The round's winner against the least metric so far.")
        bits, bound = self._rule.metric_bits, self._rule.bound

        def beats(metric: Value, name: str) -> Value:
            return register(m, ~score.failed & is_below(score.metric, metric), own + name)

        if self._rounds == 1:
            return beats(constant(bound, bits, "bound", "a metric must be less"), "is_better")
        least = signal(bits, f"{own}least", "it starts from the bound", reset=bound)
        latest, is_better = register(m, score.metric, f"{own}latest"), beats(least, "beats_least")
        improves = signal(1, f"{own}improves")
        if self._looks_ahead:
            was_best = register(m, improves, f"{own}improved", "so least was a round behind", reset=0)
            is_better = wire(m, Mux(was_best, beats(latest, "beats_latest"), is_better), f"{own}is_better")
        m.d.comb += improves.eq(more_follow & is_better)
        update(m, least, latest, when=improves, clear=ends)
        return is_better


def _later(m: Module, value: Value, name: str) -> Value:
    return value if value is HIGH else register(m, value, name)


def _match(m: Module, early: _Score, late: _Score, name: str) -> _Score:
    def registered(score: _Score, own: str) -> _Score:
        return _Score(*(_later(m, x, f"{own}_{field}") for field, x in score._asdict().items()))

    wins = register(
        m, ~late.failed & (early.failed | is_below(late.metric, early.metric)), f"{name}_late_wins"
    )
    early, late = registered(early, f"{name}_early"), registered(late, f"{name}_late")
    metric, count = Mux(wins, late.metric, early.metric), Mux(wins, late.count, early.count)
    copy = Cat(gate(~wins, early.copy), gate(wins, late.copy))
    return registered(_Score(metric, count, late.failed & early.failed, copy), name)
