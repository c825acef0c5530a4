"""A decoder for short binary codes that traps errors, with no arithmetic but counting."""

from __future__ import annotations

from functools import reduce
from operator import or_

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value

from hwgen._errors import LimitError
from hwgen.codes import Code, CyclicCode
from hwgen.formulas.covers import Cover, covers
from hwgen.interface.options import Options
from hwgen.rtl.accumulator import Accumulator, Remainder
from hwgen.rtl.block import Core, Frame, follow
from hwgen.rtl.counter import Burst, Counter, counter_luts
from hwgen.rtl.linear import apply, xor_luts
from hwgen.rtl.logic import delay, echoes, gate, register, wire
from hwgen.rtl.trap_guesses import AtOnce, Guesses, InTurn
from hwgen.rtl.words import gather, scatter, scatter_luts

MAX_ROUNDS = 31  # a longer table would take block RAM


def trap_core(code: Code, options: Options, cycles: int) -> TrapCore:
    """The smallest error-trapping decoder that takes a word every `cycles` clocks or sooner."""
    if cycles < (beats := Frame(code.n, options.width, 1).beats):
        raise LimitError(
            f"a word takes {beats} clocks at this width: give --cycles {beats} or more, or more --width"
        )
    designs = []
    for cover in covers(code, cycles):
        designs.append(TrapCore(code, options, cover))
        # Rounds can follow one another only where the shifts bring the word back to its start.
        if cover.shifts == 1 or (isinstance(code, CyclicCode) and cover.shifts == code.parent_n):
            most, guesses = (
                min(cycles // cover.shifts, MAX_ROUNDS),
                [len(view.guesses) for view in cover.views],
            )
            if (rounds := max(-(-count // -(-count // most)) for count in guesses)) > 1:
                designs.append(TrapCore(code, options, cover, rounds))
    return min(designs, key=lambda design: design.luts)


class TrapCore(Core):
    """Error trapping over a cover (see `hwgen.formulas.covers`), in `rounds` rounds of the cover's shifts.

    Each step, a clock long, tries some guesses. With one step this is a pipeline that takes a word a
    clock. With shifts it is Kasami's decoder: the syndrome register shifts the word cyclically, and
    a ring of errors turns with it and takes in whatever is trapped. Every hit is the same pattern,
    as only one lies within the radius, so hits are ORed and no hit means no change.
    Latency: the beats, the steps, and about 10 clocks. Throughput: a word every `interval` clocks,
    which is the beats or the steps if they are more.
    """

    def __init__(self, code: Code, options: Options, cover: Cover, rounds: int = 1) -> None:
        self._code, self._cover, self._rounds, self._steps = code, cover, rounds, cover.shifts * rounds
        self._sent = code.information_positions if options.output == "message" else range(code.n)
        taken, given = Frame(code.n, options.width, 1), Frame(len(self._sent), options.width, 1)
        super().__init__(taken, given, code.t.bit_length())
        self.interval, self._by_tlast = max(taken.beats, self._steps), options.framing == "tlast"

        self._sums: list[Accumulator] = []
        self._places = np.arange(code.n)  # where the ring holds each position at the first step
        if isinstance(code, CyclicCode) and cover.shifts > 1:
            self._sums = [Remainder(code, code.generator, options.width)]
            # The remainder sees the word moved up by the lanes that follow its body.
            self._places[: code.body] = (self._places[: code.body] - taken.slots) % code.parent_n
            self._places[code.body :] = code.parent_n
            self._matrix = cover.views[0].checks[:, cover.turn[list(cover.views[0].outside)]]
            if code.extension:
                ones = np.ones((1, options.width), np.int64)
                self._sums.append(Accumulator(taken, ones[:, :1], ones, 1, code.n, code.mask))
        else:
            self._matrix = np.vstack([view.checks for view in cover.views])
        self._guesses: list[Guesses] = [
            InTurn(view, code.t, rounds) if rounds > 1 else AtOnce(view, code.t) for view in cover.views
        ]
        self.parts += zip(("remainder", "parity"), self._sums, strict=False)
        self.parts += [(f"guesses{j}", block) for j, block in enumerate(self._guesses)]

        # A word can still fail when a pattern is trapped, and `keep` must then undo it.
        self._may_veto = self._by_tlast or len(cover.turn) > code.n
        self._undoes = self._may_veto and options.on_failure == "keep"
        self._depth = max(block.latency for block in self._guesses)
        self._lag = max(1 + self._undoes, *(block.lag for block in self._guesses))
        # From the clock in which the error is known to the one before the first beat leaves.
        self._wait = max(2 * self._undoes, self._lag + 1 - given.beats)
        self.latency = taken.beats + self._steps + self._depth + (self._steps > 1) + self._wait + 1
        self.luts = sum(part.luts for _, part in self.parts) + self._own_luts()
        self.summary = self._summarise()

    def _own_luts(self) -> float:
        views, steps = self._cover.views, self._steps
        luts = xor_luts(self._matrix, 2 * bool(self._sums)) + scatter_luts(self.given) + 3 + len(self.o.count)
        luts += self.given.length if self.given.beats == 1 or self._wait else self.given.width
        if steps > 1:
            touched = {p for view in views for group in (view.outside, *view.guesses) for p in group}
            luts += len(touched) + 2 * counter_luts(steps) + len(self.o.count) + 6
        return luts + (len(views) - 2) * self._code.n * 0.5 * (len(views) > 2)

    def _summarise(self) -> str:
        guesses, sets = sum(len(view.guesses) for view in self._cover.views), len(self._cover.views)
        text = f"error trapping with {guesses} guess{'es' * (guesses > 1)}"
        text += f" in {sets} information sets" if sets > 1 else ""
        text += f", on {self._cover.shifts} cyclic shifts" if self._cover.shifts > 1 else ""
        return text + (f", tried in {self._rounds} rounds" if self._rounds > 1 else ", tried at once")

    def elaborate(self, platform: object) -> Module:
        m, i = Module(), self.i
        for name, part in self.parts:
            m.submodules[name] = part
        word, start = Cat(gather(m, i, self.taken)), echoes(m, i.last, 1, "start")[-1]
        stepping = Burst(m, start, self._steps, "stepping")
        advance = stepping.active
        if self._rounds > 1:
            advance = advance & Counter(m, self._cover.shifts, advance, "shift").last
        error, status = self._try(m, self._syndromes(m, word, start), advance)

        known = self._depth + (self._steps > 1)
        first = echoes(m, start, 1 + self._depth + self._lag, "first")[1 + self._depth :]
        done = echoes(m, stepping.last, known + max(self._wait, self._lag), "done")
        if self._steps > 1:
            error = _collect(m, error, first[0], np.argsort(self._cover.turn).tolist(), "ring")
            status = _collect(m, status, first[self._lag], list(range(len(status))), "status")
        places = reduce(lambda at, _: self._cover.turn[at], range(self._steps - 1), self._places).tolist()

        # The word waits in flip-flops, which cost no logic.
        held = Cat(word, register(m, i.bad, "bad") if self._by_tlast else Const(0, 1))
        held = register(m, held, "held", when=start if self.interval > 1 else None)
        held = self._hold(m, held, done[self.interval - self._steps : known + 1])
        done = done[known:]

        veto = Cat(held[-1], *(bit for at, bit in enumerate(error) if at not in places)).any()
        veto = register(m, veto, "veto") if self._may_veto else Const(0, 1)
        word, error, wait = held[:-1], Cat(error[at] for at in places), self._wait
        if self._undoes:
            error = register(m, gate(~veto, register(m, error, "error")), "error")
            word, wait = self._hold(m, word, done[:3]), wait - 2
        fixed = wire(m, word ^ error, "corrected")
        fixed = self._hold(m, Cat(fixed[at] for at in self._sent), done[self._wait - wait : self._wait + 1])
        scatter(m, self.o, self.given, done[self._wait], list(fixed))

        good = wire(m, status[0] & ~delay(m, veto, self._lag - 1, "veto"), "good")
        verdict = Cat(~good, gate(good, status[1:]))
        verdict = register(m, verdict, "verdict", when=done[self._lag] if self.given.beats > 1 else None)
        m.d.comb += Cat(self.o.failed, self.o.count).eq(verdict)
        return m

    def _syndromes(self, m: Module, word: Value, start: Value) -> list[Value]:
        """Each view's syndrome, for the first step in the clock after `start`."""
        code, bits = self._code, self._code.n - self._code.k
        if not self._sums:
            plain = word if code.mask is None else word ^ Cat(Const(int(bit), 1) for bit in code.mask)
            when = start if self._steps > 1 else None
            return [
                register(m, each, "syndrome", when=when) for each in apply(m, self._matrix, [plain], bits)
            ]
        for block in self._sums:
            follow(m, block.i, self.i)
        remainder, *parity = (Cat(reversed(block.o)) for block in self._sums)
        loaded = Cat(remainder, *(Cat(remainder, each).xor() for each in parity))
        syndrome = Signal(bits, reset_less=True)
        m.d.sync += syndrome.eq(Mux(start, loaded, *apply(m, self._matrix, [syndrome], bits, "shifted")))
        return [syndrome]

    def _try(self, m: Module, syndromes: list[Value], advance: Value) -> tuple[Value, Value]:
        """The error that a step traps, `_depth` clocks on, and `_lag` later a hit and its weight."""
        errors, statuses = [], []
        for block, syndrome in zip(self._guesses, syndromes, strict=True):
            m.d.comb += block.i.eq(delay(m, syndrome, self._depth - block.latency, "syndrome"))
            m.d.comb += block.advance.eq(echoes(m, advance, self._depth - block.latency, "advance")[-1])
            errors.append(block.error)
            statuses.append(delay(m, Cat(block.found, block.count), self._lag - block.lag, "status"))
        return wire(m, reduce(or_, errors), "error"), wire(m, reduce(or_, statuses), "status")

    def _hold(self, m: Module, value: Value, strobes: list[Value]) -> Value:
        """Carry a value from the first of a strobe's echoes to the last, in the fewest registers."""
        for strobe in strobes[: -1 : self.interval]:
            value = register(m, value, "held", when=strobe if self.interval > 1 else None)
        return value


def _collect(m: Module, value: Value, first: Value, sources: list[int], name: str) -> Value:
    """The OR of the values since `first`, in a register whose bit j is fed by its bit `sources[j]`."""
    total = Signal(len(value), name=name, reset_less=True)
    m.d.sync += total.eq(gate(~first, Cat(total[at] for at in sources)) | value)
    return total
