"""The algebraic decoder: a recipe's blocks in a row."""

from __future__ import annotations

from amaranth import Cat, Const, Module, Value

from hwgen.interface.options import Options
from hwgen.rtl.accumulator import plain_basis
from hwgen.rtl.block import Core, Frame, Stage, assign, follow
from hwgen.rtl.buffer import smallest_buffer
from hwgen.rtl.chien import middle_lane
from hwgen.rtl.correction import Correction
from hwgen.rtl.erasures import ErasureList
from hwgen.rtl.evaluator import smallest_evaluator
from hwgen.rtl.ifbma import smallest_ifbma
from hwgen.rtl.linear import apply, bit_matrix
from hwgen.rtl.logic import delay, echoes, register
from hwgen.rtl.recipe import Recipe
from hwgen.rtl.release import Release
from hwgen.rtl.scattered import Scattered
from hwgen.rtl.search import Search
from hwgen.rtl.tabulated import syndromes


class AlgebraicCore(Core):
    """Syndromes, formulas, key equation, search and correction, each as small as `cycles` allows.

    The word waits in a buffer meanwhile. Each block works on a word of its own, so the throughput is
    the slowest one's, and the latency is a word's beats and the sum of theirs.
    """

    def __init__(self, recipe: Recipe, options: Options, cycles: int) -> None:
        code, width, field = recipe.code, options.width, recipe.code.locator_field
        frame = Frame(code.n, width, code.field.m)
        self._recipe, self.summary, self._marks = recipe, recipe.summary, options.framing == "tlast"
        # The slot whose locator is 1. Bits can enter the syndromes with any weight at little cost, which
        # spares the search its constants; symbols cannot, so for them it is in the last beat.
        self._origin = origin = middle_lane(width) + (code.body - 1) // width * width * (frame.bits > 1)

        self._erasures, self._solver = None, None
        equation = recipe.equation
        if equation and equation.erasures:
            gamma = field.pow(code.beta, recipe.step)
            self._erasures = ErasureList(field, gamma, frame, origin, code.body, equation.syndromes)
        self._gathering = self._erasures.latency if self._erasures else 1
        if equation:
            # The syndromes hold until the next word's, but what a formula gives may not.
            held = 0 if recipe.formulas else frame.beats + 1 - self._gathering
            self._solver = smallest_ifbma(equation, cycles, held)
        least = max(frame.beats, self._solver.interval if self._solver else 1)
        self._syndromes = syndromes(code, recipe.known, width, origin) if recipe.known else None
        self._evaluator = smallest_evaluator(recipe, least, cycles)
        self.interval = max(least, self._evaluator.interval)

        tag = len(Cat(self._solver.o[-2:])) if self._solver else 0
        self._search = Search(code, frame, recipe.step, origin, recipe.polynomials, recipe.lane, tag)
        self._correction = Correction(code, width, recipe.checks)
        wait = self._gathering + sum(
            part.latency for part in (self._evaluator, self._solver, self._search) if part
        )
        self._buffer = smallest_buffer(width * frame.bits + self._marks, frame.beats, wait, self.interval)

        given = Frame(code.k if options.output == "message" else code.n, width, frame.bits)
        count_bits, keep = len(self._correction.count), options.on_failure == "keep"
        self._release = Release(frame, given, count_bits, keep=keep) if keep or given != frame else None
        super().__init__(frame, given, count_bits)
        parts = {
            "syndromes": self._syndromes,
            "erasures": self._erasures,
            "formulas": self._evaluator,
            "ifbma": self._solver,
            "search": self._search,
            "buffer": self._buffer,
            "correction": self._correction,
            "release": self._release,
        }
        self.parts = [(name, part) for name, part in parts.items() if part]
        self.luts = sum(part.luts for _, part in self.parts)
        self.latency = frame.beats - 1 + wait + self._correction.latency + (self._release or Stage).latency

    def elaborate(self, platform: object) -> Module:
        m, i, search, buffer, correction = Module(), self.i, self._search, self._buffer, self._correction
        for name, part in self.parts:
            m.submodules[name] = part
        start, values = self._front(m)
        if self._solver:
            listed = [*self._erasures.o, self._erasures.too_many] if self._erasures else []
            self._solver.feed(m, start, [*values, *listed])
            start, values = self._solver.done, self._solver.o
            m.d.comb += search.tag.eq(Cat(values[-2:]))
        m.d.comb += search.start.eq(start)
        assign(m.d.comb, search.i, values[: len(search.i)])

        m.d.comb += [
            buffer.valid.eq(i.valid),
            buffer.last.eq(i.last),
            buffer.i.eq(Cat(*i.data, i.bad[: self._marks])),
        ]
        bits, width = self.taken.bits, self.taken.width
        received = [buffer.o[lane * bits : (lane + 1) * bits] for lane in range(width)]
        follow(m, correction.i, search.o)
        assign(m.d.comb, correction.received, received)
        m.d.comb += [correction.root.eq(search.root), correction.degree.eq(search.degree)]
        doomed = Cat(buffer.o[width * bits :], Const(0, 1))
        if self._solver:
            m.d.comb += correction.length.eq(search.tag_out[:-1])
            doomed = Cat(doomed, search.tag_out[-1])
        m.d.comb += correction.doomed.eq(doomed.any())

        out, failed, count = correction.o, correction.failed, correction.count
        if release := self._release:
            follow(m, release.i, out)
            assign(
                m.d.comb,
                release.received,
                [delay(m, each, correction.latency, "received") for each in received],
            )
            m.d.comb += [release.failed.eq(failed), release.count.eq(count)]
            out, failed, count = release.o, release.o.failed, release.o.count
        follow(m, self.o, out)
        m.d.comb += [self.o.failed.eq(failed), self.o.count.eq(count)]
        return m

    def _front(self, m: Module) -> tuple[Value, list[Value]]:
        """From the beats to the formulas' results, and the strobe that goes with those."""
        i, syndromes, erasures, evaluator = self.i, self._syndromes, self._erasures, self._evaluator
        if syndromes:
            follow(m, syndromes.i, i)
        evaluator.feed(m, echoes(m, i.last, self._gathering, "ended")[-1], syndromes.o if syndromes else [])
        values = list(evaluator.o)
        for place, j, symbol in self._recipe.absorbed:
            values[place] ^= self._extension_term(m, j, self._recipe.code.body + symbol)
        if erasures:  # there are no formulas then, so the values hold as long as the syndromes do
            m.d.comb += [erasures.valid.eq(i.valid), erasures.last.eq(i.last), erasures.erased.eq(i.erased)]
            if self._gathering > self.interval:
                values = [delay(m, each, self._gathering - 1, "syndrome") for each in values]
        return evaluator.done, values

    def _extension_term(self, m: Module, j: int, slot: int) -> Value:
        """The extension symbol in `slot`, scaled as S_j is by the choice of origin, or by its own weight."""
        code, frame, i = self._recipe.code, self.taken, self.i
        field, symbol = code.locator_field, i.data[slot % frame.width]
        if slot // frame.width < frame.beats - 1:
            symbol = register(m, symbol, "extension", when=i.valid)
        symbol = register(m, symbol, "extension", when=i.last)
        symbol ^= Const(0 if code.mask is None else int(code.mask[slot]), frame.bits)
        scale = field.pow(code.beta, j * (self._origin + 1 - code.body))
        scale = int(code.weights[slot]) if isinstance(code, Scattered) else scale
        images = field.mul(code.embedding[plain_basis(code)], scale)
        return apply(m, bit_matrix(images, field.m), [symbol], field.m)[0]
