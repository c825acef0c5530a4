"""How far a candidate codeword lies from what was received."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.interleaving import deal_values
from hwgen.rtl.base.logic import (
    add,
    count_latency,
    count_ones,
    delay,
    gate,
    register,
    resize,
    split,
    taps,
    update,
    wire,
)
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Frame


class Rule(NamedTuple):
    """What the trials are, and which candidate wins: the first of least metric, if that is below `bound`.

    For soft decisions the metric is the sum of 2m + 1 over the changed bits. For erasures it is twice the
    changes to other bits, and the erasures, so its bound is d and at most one codeword passes.
    """

    is_soft: bool
    ranks: int
    """There are 2^ranks trials."""
    doubt_bits: int
    """Of a bit's reliability m, or its erasure flag."""
    metric_bits: int
    bound: int
    count_bits: int

    @classmethod
    def of(cls, code: Code, options: Options) -> Rule:
        if not (options.soft and options.chase):
            return cls(False, 1, 1, (code.n + code.d).bit_length(), code.d, (code.d - 1).bit_length())
        ranks = min(options.chase, code.n)
        changes = code.t + ranks
        bits = (changes * (2**options.soft - 1) + 1).bit_length()
        return cls(True, ranks, options.soft - 1, bits, 2**bits - 1, changes.bit_length())

    @property
    def name(self) -> str:
        return (
            f"Chase's algorithm on {plural(self.ranks, 'bit')}" if self.is_soft else "erasures by two trials"
        )

    def score(self, words: int) -> dict[str, int]:
        """The width of what is known of a frame's candidates."""
        return {"metric": words * self.metric_bits, "count": words * self.count_bits, "failed": words}


class Metric(Design):
    """Each word's metric, and its count of `changes`. They hold until the next frame's.

    The lanes' terms are summed a bit plane at a time. A candidate has few changes, so those counts are kept
    short, and overflow only where it has failed. `failed` comes with the last beat, and is passed on.
    Latency: a count of the lanes, a tree over the planes, and 2 clocks. Throughput: a beat a clock.
    """

    latency_from = "from the last beat"
    meanings: Mapping[str, str] = {"i_data": "the bits that the candidate changes"}

    def __init__(self, frame: Frame, rule: Rule) -> None:
        self._frame, self._rule, planes = frame, rule, rule.doubt_bits + 1
        self._levels = (planes - 1).bit_length() * (frame.rows > 1)
        self._summing = 1 + count_latency(frame.rows) + self._levels
        self.latency = self._summing + (frame.beats > 1)
        counted = frame.rows * (planes + (not rule.is_soft)) * (frame.rows > 1)
        adders = rule.metric_bits * (planes - 1) * (frame.rows > 1) // 2
        adders += (rule.metric_bits + rule.count_bits) * (frame.beats > 1)
        each = cost.logic(cost.COUNTED_FLAG * counted + cost.SATURATING_BIT * adders + frame.rows, 3)
        each += cost.registers(frame.rows * planes + 2 * (counted + adders))
        each += cost.selection(frame.phases, frame.rows * planes) * (frame.phases > 1)
        self.cost = each * frame.words
        self.purpose = (
            "A candidate's metric: the sum of 2m + 1 over the bits that it changes, of reliability m."
            if rule.is_soft
            else "A candidate's metric: the erasures, and twice the other bits that it changes."
        )

    def ports(self) -> Ports:
        frame = self._frame
        taken = {"i": In(frame.signature()), "doubts": In(frame.width * self._rule.doubt_bits)}
        return taken | {"failed": In(frame.words), "o": Out(bundle(self._rule.score(frame.words)))}

    def build(self, m: Module, io: Any) -> None:
        frame, rule = self._frame, self._rule
        section(m, "Each lane's term of the metric, and in the top bit its term of the count.")
        lanes = [
            Cat(changed, gate(changed, doubt), changed)
            if rule.is_soft
            else Cat(doubt, changed & ~doubt, changed)
            for changed, doubt in zip(io.i.data, split(io.doubts, rule.doubt_bits), strict=True)
        ]
        phase = Counter(m, frame.phases, "phase", io.i.valid, io.i.last)
        valid, last = (taps(m, getattr(io.i, name), self._summing, name)[-1] for name in ("valid", "last"))
        sums: dict[str, list[Value]] = {"metric": [], "count": []}
        for word in range(frame.words):
            own = f"word{word}_" * (frame.words > 1)
            terms = [
                register(m, x, f"{own}term{row}")
                for row, x in enumerate(deal_values(frame, phase, lanes, word))
            ]
            for name, value in self._of_a_beat(m, terms, own).items():
                sums[name].append(_total(m, value, valid, last, own + name) if frame.beats > 1 else value)
        failed = delay(m, io.failed, self._summing, "failed")
        failed = register(m, failed, "has_failed", when=last) if frame.beats > 1 else failed
        drive(m, io, o={name: Cat(each) for name, each in sums.items()} | {"failed": failed})

    def _of_a_beat(self, m: Module, terms: Sequence[Value], own: str) -> dict[str, Value]:
        rule = self._rule
        *planes, changes = (Cat(bits) for bits in zip(*terms, strict=True))
        if len(terms) == 1:
            return {
                "metric": resize(Cat(planes), rule.metric_bits),
                "count": resize(changes, rule.count_bits),
            }
        section(m, "The ones in each bit plane of the terms.")
        widths = [rule.count_bits if rule.is_soft else rule.metric_bits, *[rule.count_bits] * rule.doubt_bits]
        sums = [count_ones(m, plane, widths[at], f"{own}plane{at}") for at, plane in enumerate(planes)]
        count = sums[0] if rule.is_soft else count_ones(m, changes, rule.count_bits, f"{own}changes")
        section(m, "Their sum, each at its weight.")
        for level in range(self._levels):
            pairs = [sums[at : at + 2] for at in range(0, len(sums), 2)]
            sums = [
                register(m, _joined(2**level, *pair)[: rule.metric_bits], f"{own}level{level}_sum{node}")
                for node, pair in enumerate(pairs)
            ]
        count = delay(m, count, self._levels, f"{own}count")
        return {"metric": resize(sums[0], rule.metric_bits), "count": resize(count, rule.count_bits)}


def _joined(shift: int, low: Value, high: Value | None = None) -> Value:
    """low + high · 2^shift."""
    if high is None:
        return low
    low = resize(low, max(len(low), shift + 1))
    return Cat(low[:shift], add(low[shift:], high, max(len(low) - shift, len(high)) + 1))


def _total(m: Module, value: Value, valid: Value, last: Value, name: str) -> Value:
    """The sum over a frame's beats."""
    so_far = signal(len(value), f"{name}_so_far", reset=0)
    total = wire(m, add(so_far, value, len(value)), f"{name}_next")
    update(m, so_far, total, when=valid, clear=last)
    return register(m, total, f"{name}_total", when=last)
