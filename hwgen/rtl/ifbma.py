"""The inverse-free Berlekamp-Massey algorithm, folded to any speed."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hwgen.rtl.arithmetic import digit_clocks, digit_sizes, dot, horner_step, multiples, multiplier_luts
from hwgen.rtl.block import Stage, assign
from hwgen.rtl.counter import Counter, counter_luts
from hwgen.rtl.ifbma_load import ParallelLoad, StreamedLoad
from hwgen.rtl.key_equation import KeyEquation
from hwgen.rtl.logic import add, delay, echoes, gate, register, resize, update, wire
from hwgen.rtl.round_robin import keeping_up


class _Clocking(NamedTuple):
    """Where the array is: each strobe marks the last clock of what it names, and `soon` the one before."""

    step: Counter
    iteration: Counter
    step_soon_ends: Value
    step_ends: Value
    iteration_ends: Value


def _steps(equation: KeyEquation, cells: int) -> tuple[int, int, int]:
    """The steps of an iteration, of the last one, and of them all."""
    steps = -(-equation.size // cells)
    last = min(steps, max(2, max(equation.locator) // cells + 1))
    return steps, last, (equation.iterations - 1) * steps + last


class Ifbma(Stage):
    """Solves a `KeyEquation` on `cells` cells, whose multipliers take `digit` bits in a clock.

    An iteration is delta_i <- gamma · delta_(i+1) + delta_0 · theta_i for every i. Both arrays are
    rings of flip-flops that turn past the cells, so folding them costs no multiplexers. An erasure at X
    takes an iteration with X for delta_0 and delta_i for theta_i, which multiplies by 1 + X·x.

    `i` is the equation's inputs; with erasures, then, as many locators, each under a bit that says it is
    one, and a bit for too many. `o` is the locator, the evaluator, the length L, and a bit for failure.

    Latency: iterations · (array / `cells`) · (m / `digit`) + 1 clocks, and what the `load` adds; the last
    iteration stops at the last cell that is wanted. Throughput: a word in as many.
    """

    def __init__(
        self,
        equation: KeyEquation,
        cells: int = 1,
        digit: int | None = None,
        load: ParallelLoad | None = None,
    ) -> None:
        field = equation.field
        self.equation, self.cells, self.digit = equation, cells, digit or field.m
        self.load = load or ParallelLoad(equation)
        self._steps, self._last_steps, every_step = _steps(equation, cells)
        self._clocks = digit_clocks(field, self.digit)
        work = every_step * self._clocks
        self.latency, self.interval = self.load.lead + work + 1, work + 1 + self.load.rest
        self.luts = self._estimate()
        erasures = [field.m + 1] * equation.syndromes + [1] if equation.erasures else []
        results = len(equation.locator) + len(equation.evaluator) + equation.at_infinity
        outputs = [field.m] * results + [equation.degree.bit_length(), 1]
        super().__init__([field.m] * len(equation.inputs) + erasures, outputs)

    def elaborate(self, platform: object) -> Module:
        m, equation, bits, load = Module(), self.equation, self.equation.field.m, copy(self.load)
        load.connect(m, self.start, self.i[: len(equation.inputs)])
        step, iteration, *_, iteration_ends = clocking = self._clocking(m, load.begin)
        # Unfolded, the array may iterate in every clock: a load overwrites whatever it did while idle.
        folded = self._steps * self._clocks > 1
        begins = wire(m, load.begin | iteration_ends, "begins") if folded else Const(1, 1)

        # A parallel factor is spread over its multiples, and those of 1 are the basis.
        size = self._clocks * self.digit if self._clocks > 1 else bits * bits
        one = 1 if self._clocks > 1 else sum(1 << j * (bits + 1) for j in range(bits))
        gamma = Signal(size, init=one, reset_less=True)
        factor = Signal(size, reset_less=True)
        # The room left: the iterations so far less 2L, or less L if binary.
        iterations = equation.iterations + equation.head_start
        k = Signal(iterations.bit_length() + 1, reset_less=True)
        erasing = Signal(name="erasing", reset_less=True) if equation.erasures else Const(0, 1)
        skipping = Signal(name="skipping") if equation.at_infinity else Const(0, 1)
        nonzero = Signal()
        swap = wire(m, nonzero & ~k[-1] & ~erasing & ~skipping, "swap")
        swap = register(m, swap, "swap") if self._clocks > 1 else swap
        delta, following = self._rings(m, load, clocking, (gamma, factor), swap, erasing)

        if self._clocks == 1 and self._steps > 1:  # the next discrepancy waits in the ring: test it early
            m.d.comb += nonzero.eq(register(m, following.any(), "nonzero", when=begins))
        else:
            m.d.comb += nonzero.eq(factor[: max(bits, self._clocks * self.digit)].any())

        erased = too_many = Const(0, 1)
        if equation.erasures:
            following, erased, too_many = self._erasures(m, load.begin, begins, erasing, following)
        turn = self.digit * (self._clocks > 1)
        turned = factor.rotate_left(turn)
        next_gamma = Mux(iteration_ends & swap, turned, gamma.rotate_left(turn))
        if turn and self._steps > 1:  # gamma can take the factor a digit at a time, in the last step
            next_gamma = Cat(Mux(swap & step.last, factor[-turn:], gamma[-turn:]), gamma[:-turn])
        unit = Const(1, 1)
        next_k = Mux(swap, add(~k, unit, len(k)) if equation.binary else ~k, add(k, unit, len(k)))
        skips = iteration_ends & iteration.at(-2) & ~next_k[-1] if equation.at_infinity else Const(0, 1)
        afresh, first_k = load.begin | skips, Const(0, len(k))
        if equation.head_start:
            first_gamma, first_k = self._head_start(m, len(k))
            afresh, next_gamma = skips, Mux(load.begin, first_gamma, next_gamma)
        update(m, gamma, next_gamma, when=1, clear=afresh)
        update(m, factor, Mux(begins, self._spread(m, following), turned), when=1, clear=skips)
        with m.If(iteration_ends & ~erasing):
            m.d.sync += k.eq(next_k)
        with m.If(load.begin):
            m.d.sync += k.eq(first_k)

        results = delta[(self._steps - self._last_steps) * self.cells :]
        evaluator = [results[j] for j in equation.evaluator]
        if equation.at_infinity:
            m.d.comb += skipping.eq(register(m, skips, "skipped", when=begins))
            evaluator.insert(0, register(m, gate(skipping, delta[0]), "beyond", when=step.at(0)))
        # L is (iterations + erasures - k) / 2, or iterations - k if binary; and -k is ~k + 1.
        total = add(add(~k, Const(iterations + 1), len(k) + 1), erased, len(k))
        length = resize(total if equation.binary else total[1:], len(self.o[-2]))
        locator = [results[j] for j in equation.locator]
        assign(m.d.comb, self.o, [*locator, *evaluator, length, k[-1] | too_many])
        return m

    def _head_start(self, m: Module, k_bits: int) -> tuple[Value, Value]:
        """Gamma and k after the first iteration: the first syndrome and -1, or if that is zero, 1 and 1."""
        first = delay(m, self.i[0], self.load.lead, "first")
        swapped = delay(m, self.i[0].any(), self.load.lead, "swapped")
        return self._spread(m, first | resize(~swapped, len(first))), Cat(1, swapped.replicate(k_bits - 1))

    def _clocking(self, m: Module, begin: Value) -> _Clocking:
        busy, iteration_ends, finishes = (
            Signal(name=name) for name in ("busy", "iteration_ends", "finishes")
        )
        digit = Counter(m, self._clocks, busy, "digit")
        step_ends = digit.last if self._clocks > 1 else busy
        step = Counter(
            m, self._steps, step_ends, "step", finishes if self._last_steps < self._steps else None
        )
        iteration = Counter(m, self.equation.iterations, iteration_ends, "iteration")
        # These two steer every register, so they are worked out a clock early wherever there is one.
        early = int(self._clocks * self._steps > 1)
        back = early * (self._clocks == 1)
        soon = busy & digit.at(-2)
        final = soon & iteration.last & step.at(self._last_steps - 1 - back)
        m.d.comb += finishes.eq(echoes(m, final, early, "finishing")[-1])
        ending = final | soon & step.at(-1 - back) & ~finishes if early else busy
        m.d.comb += iteration_ends.eq(echoes(m, ending, early, "ending")[-1])
        m.d.sync += [self.done.eq(finishes), busy.eq(begin | busy & ~finishes)]
        return _Clocking(step, iteration, soon, step_ends, iteration_ends)

    def _rings(
        self,
        m: Module,
        load: ParallelLoad,
        clocking: _Clocking,
        factors: tuple[Value, Value],
        swap: Value,
        erasing: Value,
    ) -> tuple[list[Signal], Value]:
        """Delta and theta with the cells between them. Returns delta, and what delta_0 is about to be."""
        equation, cells, bits = self.equation, self.cells, self.equation.field.m
        delta, theta = (
            [Signal(bits, name=f"{name}{j}", reset_less=True) for j in range(cells * self._steps)]
            for name in ("delta", "theta")
        )
        step = clocking.step
        moves = (
            load.begin_or(clocking.step_ends, clocking.step_soon_ends) if self._clocks > 1 else Const(1, 1)
        )
        # The last cell's neighbour is the next to come round. In the last step that is the new delta_0,
        # so the cell reads a copy, which then holds what lies above the ring: at first perhaps a 1.
        above = clocking.iteration.at(0) if len(delta) < len(equation.delta) else Const(0, 1)
        coming = Signal(bits, name="coming", reset_less=True) if self._steps > 1 else resize(above, bits)
        deltas, thetas = delta[cells:], theta[cells:]
        for j, neighbour in enumerate([*delta[1:cells], coming]):
            other = Mux(erasing, delta[j], theta[j]) if equation.erasures else theta[j]
            deltas.append(self._cell(m, factors, (neighbour, other), moves | load.emptying))
            thetas.append(Mux(swap, neighbour, theta[j]))
        turned, deltas, thetas = deltas[0], load.delta(deltas), load.theta(thetas)
        following = deltas[0]
        if not equation.erasures:  # no cell reads delta_0, so the first discrepancy skips the ring
            deltas[0] = turned
        if equation.binary:
            for j, spent in enumerate(self._below_locator(m, load.begin, moves, step.last)):
                thetas[j] &= (~spent).replicate(bits)  # not a `gate`: the flip-flop's clear is taken
        for each, value in zip([*delta, *theta], [*deltas, *thetas], strict=True):
            update(m, each, value, when=moves, clear=load.emptying)
        if self._steps > 1:
            wraps = step.at(-2) & ~load.begin if self._steps == 2 else step.at(-2)
            if self._clocks > 1:
                wraps = echoes(m, step.at(-2) & clocking.step_soon_ends, 1, "wraps")[-1]
            update(m, coming, deltas[cells], when=moves, clear=wraps | load.emptying)
            with m.If(wraps & above & ~load.emptying):
                m.d.sync += coming[0].eq(1)
        return delta, following

    def _spread(self, m: Module, value: Value) -> Value:
        """A factor as the cells read it: its digits, or else all its multiples, which they then share."""
        field = self.equation.field
        if self._clocks > 1:
            return resize(value, self._clocks * self.digit)
        return Cat(multiples(m, field, value, field.m))

    def _cell(self, m: Module, factors: Sequence[Value], elements: Sequence[Value], whole: Value) -> Value:
        """The sum of the products of spread factors and elements. It starts afresh after it is `whole`."""
        field = self.equation.field
        if self._clocks == 1:
            rows = [each[at : at + field.m] for each in factors for at in range(0, len(each), field.m)]
            return wire(m, dot(Cat(elements), rows), "products")
        total = Signal(field.m, reset_less=True)
        digits = [(factor[-self.digit :], a) for factor, a in zip(factors, elements, strict=True)]
        result = wire(m, horner_step(m, field, total, digits), "products")
        update(m, total, result, when=1, clear=whole)
        return result

    def _below_locator(self, m: Module, begin: Value, moves: Value, last_step: Value) -> Value:
        """Which cell lies below Lambda_0 in the next step: a marker that turns and sinks as delta does."""
        marker = Signal(self.cells * self._steps, init=1 << self.equation.degree - 1, reset_less=True)
        sunk = Cat(marker[1 : self.cells], marker[self.cells % len(marker)] & ~last_step)
        following = Cat(marker[self.cells :], sunk)
        update(m, marker, following, when=moves, clear=begin)
        return wire(
            m, Mux(begin, Const(marker.init, len(marker))[: self.cells], following[: self.cells]), "spent"
        )

    def _erasures(
        self, m: Module, begin: Value, begins: Value, erasing: Signal, discrepancy: Value
    ) -> tuple[Value, ...]:
        """The next iteration's factor, the erasures so far, and whether there are too many."""
        *given, too_many = (delay(m, each, self.load.lead) for each in self.i[len(self.equation.inputs) :])
        waiting = [Signal.like(each, name="erasure", reset_less=True) for each in given[1:]]
        head, *rest = (Mux(begin, new, old) for new, old in zip(given, [*waiting, 0], strict=True))
        count = Signal(len(given).bit_length(), reset_less=True)
        with m.If(begins):
            assign(m.d.sync, [erasing, *waiting], [head[-1], *rest])
            m.d.sync += count.eq(gate(~begin, add(count, erasing, len(count))))
        return Mux(head[-1], head[:-1], discrepancy), count, register(m, too_many, "too_many", when=begin)

    def _estimate(self) -> float:
        equation, field = self.equation, self.equation.field
        cell = multiplier_luts(field, self.digit, 2) + field.m * (1 + equation.erasures)
        if self._clocks == 1:
            cell -= (field.poly.bit_count() - 2) * (field.m - 1)  # the multiples are shared
        control = sum(map(counter_luts, (self._clocks, self._steps, equation.iterations)))
        control += 3 * equation.iterations.bit_length() + 10
        factors = 1.5 + equation.erasures * (equation.syndromes + 1) + 2.5 * equation.head_start
        return self.cells * cell + self.load.luts + field.m * factors + control


def smallest_ifbma(equation: KeyEquation, cycles: int, held: int = 0) -> Stage:
    """The design with the fewest LUTs that keeps up, for inputs that hold still for `held` clocks."""
    designs = [_smallest_array(equation, cycles, held)]
    if not equation.binary and not equation.erasures and equation.syndromes > 2:
        designs.append(_smallest_array(replace(equation, head_start=True), cycles, held))
    return min(designs, key=lambda design: design.luts)


def _smallest_array(equation: KeyEquation, cycles: int, held: int) -> Stage:
    field, designs = equation.field, []
    foldings = sorted({-(-equation.size // steps) for steps in range(1, equation.size + 1)})
    for digit in digit_sizes(field):
        clocks = digit_clocks(field, digit)
        if not (fitting := [cells for cells in foldings if _steps(equation, cells)[-1] * clocks < cycles]):
            continue
        designs.append(design := Ifbma(equation, fitting[0], digit))
        for rest in (1, 0) if design.cells < equation.size else ():
            load = StreamedLoad(equation, design.cells, clocks, rest)
            if design.interval + rest <= cycles and load.reads <= held:
                designs.append(Ifbma(equation, design.cells, digit, load))
    # Where one copy is too slow, a few folded ones may waste less than two that are not.
    copies = (keeping_up(Ifbma(equation, cells), cycles) for cells in foldings[-4:])
    return min(designs or copies, key=lambda design: design.luts)
