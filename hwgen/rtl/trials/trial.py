"""One trial: a hard decoder, and the metric of its candidate."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Module
from amaranth.lib.wiring import In, Out

from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, place
from hwgen.rtl.base.logic import LOW, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.base.stream import Beats, Datapath
from hwgen.rtl.trials.metric import Metric, Rule


class Trial(Design):
    """Decodes the test word `i` with `finder`, which gives an error pattern, and weighs the candidate.

    The candidate's `changes` to the hard decision leave with the finder's errors, `weighs` clocks after the
    first beat in. The test pattern `flips` and the `doubts` must be there then.
    Latency: the finder's, the beats, and the metric's. Throughput: the finder's.
    """

    purpose = "One trial: decodes a test word, and gives its candidate's changes and score."
    meanings: Mapping[str, str] = {
        "flips": "the test pattern, as the decoder gives its errors",
        "doubts": "the reliabilities or erasure flags, likewise",
        "changes": "where the candidate differs from the hard decision",
    }

    def __init__(self, finder: Datapath, rule: Rule) -> None:
        self._finder, self._rule, frame = finder, rule, finder.taken
        self._metric, self.weighs, self.interval = Metric(frame, rule), finder.latency, finder.interval
        self.latency = self.weighs + frame.beats - 1 + self._metric.latency
        self.cost = finder.cost + self._metric.cost + cost.logic(frame.width)

    def ports(self) -> Ports:
        frame, rule = self._finder.taken, self._rule
        taken = {"i": In(frame.signature()), "i_context": In(self._finder.context.signature())}
        taken |= {"flips": In(frame.width), "doubts": In(frame.width * rule.doubt_bits)}
        return taken | {"changes": Out(frame.width), "o": Out(bundle(rule.score(frame.words)))}

    def build(self, m: Module, io: Any) -> None:
        finder = place(m, "decoder", self._finder, i=io.i, erased=LOW, i_context=io.i_context)
        section(m, "The candidate is the test word less its errors.")
        changes = Beats(finder.o.valid, finder.o.last, wire(m, finder.o.data ^ io.flips, "changed"))
        metric = place(m, "metric", self._metric, i=changes, doubts=io.doubts, failed=finder.failed)
        drive(m, io, changes=changes.data, o=metric.o)
