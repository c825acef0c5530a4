"""The inverse-free Berlekamp-Massey algorithm, folded to any speed."""

from __future__ import annotations

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hwgen.rtl.arithmetic import digit_clocks, digit_sizes, dot, horner_step, multiples, multiplier_luts
from hwgen.rtl.block import Stage, assign
from hwgen.rtl.counter import Counter, counter_luts
from hwgen.rtl.key_equation import ONE, KeyEquation
from hwgen.rtl.logic import add, gate, register, resize, wire
from hwgen.rtl.round_robin import keeping_up


class Ifbma(Stage):
    """Solves a `KeyEquation` on `cells` cells, whose multipliers take `digit` bits in a clock.

    An iteration is delta_i <- gamma · delta_(i+1) + delta_0 · theta_i for every i. Both arrays are
    rings of flip-flops that turn past the cells, so folding them costs no multiplexers. An erasure at X
    takes an iteration with X for delta_0 and delta_i for theta_i, which multiplies by 1 + X·x.

    `i` is the syndromes; with erasures, then, as many locators, each under a bit that says it is one,
    and a bit for too many. `o` is the locator, the evaluator, the length L, and a bit for failure.
    Latency: iterations · (array / `cells`) · (m / `digit`) + 1 clocks. Throughput: a word in as many.
    """

    def __init__(self, equation: KeyEquation, cells: int = 1, digit: int | None = None) -> None:
        field = equation.field
        self.equation, self.cells, self.digit = equation, cells, digit or field.m
        self._steps, self._clocks = -(-len(equation.delta) // cells), digit_clocks(field, self.digit)
        self.latency = self.interval = equation.iterations * self._steps * self._clocks + 1
        self.luts = self._estimate()
        erasures = [field.m + 1] * equation.syndromes + [1] if equation.erasures else []
        results = len(equation.locator) + len(equation.evaluator) + equation.at_infinity
        outputs = [field.m] * results + [equation.degree.bit_length(), 1]
        super().__init__([field.m] * equation.inputs + erasures, outputs)

    def elaborate(self, platform: object) -> Module:
        m, equation, bits = Module(), self.equation, self.equation.field.m
        busy = Signal()
        digit = Counter(m, self._clocks, busy, "digit")
        step_ends = digit.last if self._clocks > 1 else busy
        step = Counter(m, self._steps, step_ends, "step")
        iteration_ends = step_ends & step.last
        iteration = Counter(m, equation.iterations, iteration_ends, "iteration")
        m.d.sync += self.done.eq(iteration_ends & iteration.last)
        m.d.sync += busy.eq(self.start | busy & ~(iteration_ends & iteration.last))

        one = self._spread(m, Const(1, bits))
        gamma, factor = (Signal(len(one), name=name, reset_less=True) for name in ("gamma", "factor"))
        k = Signal(
            equation.iterations.bit_length() + 1, reset_less=True
        )  # iterations less 2L, or less L if binary
        erasing = Signal(reset_less=True) if equation.erasures else Const(0, 1)
        swap = wire(m, factor[: max(bits, self._clocks * self.digit)].any() & ~k[-1] & ~erasing, "swap")
        swap = register(m, swap, "swap") if self._clocks > 1 else swap

        delta, theta = (
            [Signal(bits, name=f"{name}{j}", reset_less=True) for j in range(self.cells * self._steps)]
            for name in ("delta", "theta")
        )
        above = [*delta[1 : self.cells], delta[self.cells % len(delta)]]
        deltas, thetas = delta[self.cells :], theta[self.cells :]
        for j, neighbour in enumerate(above):
            inside = ~step.last if j == self.cells - 1 else Const(1, 1)  # nothing lies above the top cell
            other = Mux(erasing, delta[j], theta[j]) if equation.erasures else theta[j]
            deltas.append(self._cell(m, (gamma, neighbour), (factor, other), inside, step_ends))
            thetas.append(Mux(swap, gate(inside, neighbour), theta[j]))
        deltas, thetas = self._load(m, equation.delta, deltas), self._load(m, equation.theta, thetas)
        moves = self.start | step_ends if self._clocks > 1 else Const(1, 1)
        if equation.binary:
            for j, spent in enumerate(self._below_locator(m, moves, step.last)):
                thetas[j] = gate(~spent, thetas[j])
        with m.If(moves):
            assign(m.d.sync, [*delta, *theta], [*deltas, *thetas])

        begins = wire(m, self.start | iteration_ends, "begins")
        following, erased, too_many = deltas[0], Const(0, 1), Const(0, 1)
        if equation.erasures:
            following, erased, too_many = self._erasures(m, begins, erasing, following)
        turned_gamma, turned_factor = (
            each.rotate_left(self.digit * (self._clocks > 1)) for each in (gamma, factor)
        )
        m.d.sync += gamma.eq(Mux(self.start, one, Mux(iteration_ends & swap, turned_factor, turned_gamma)))
        m.d.sync += factor.eq(Mux(begins, self._spread(m, following), turned_factor))
        unit = Const(1, 1)
        next_k = Mux(swap, add(~k, unit, len(k)) if equation.binary else ~k, add(k, unit, len(k)))
        with m.If(begins):
            m.d.sync += k.eq(gate(~self.start & ~erasing, next_k))

        evaluator = [delta[j] for j in equation.evaluator]
        if equation.at_infinity:
            skipping = Signal(reset_less=True)
            skips = iteration_ends & iteration.at(-2) & ~next_k[-1]
            with m.If(begins):
                m.d.sync += skipping.eq(skips)
            with m.If(skips):
                m.d.sync += [gamma.eq(one), factor.eq(0)]
            evaluator.insert(0, register(m, gate(skipping, delta[0]), "beyond", when=step.at(0)))
        # L is (iterations + erasures - k) / 2, or iterations - k if binary; and -k is ~k + 1.
        total = add(add(~k, Const(equation.iterations + 1), len(k) + 1), erased, len(k))
        length = resize(total if equation.binary else total[1:], len(self.o[-2]))
        assign(
            m.d.comb, self.o, [*(delta[j] for j in equation.locator), *evaluator, length, k[-1] | too_many]
        )
        return m

    def _spread(self, m: Module, value: Value) -> Value:
        """A factor as the cells read it: its digits, or else all its multiples, which they then share."""
        field = self.equation.field
        if self._clocks > 1:
            return resize(value, self._clocks * self.digit)
        return Cat(multiples(m, field, value, field.m))

    def _cell(
        self, m: Module, first: tuple[Value, Value], second: tuple[Value, Value], keep: Value, ends: Value
    ) -> Value:
        """The sum of two products, each of a spread factor and an element; the first only if `keep`."""
        field, (gamma, a), (factor, b) = self.equation.field, first, second
        if self._clocks == 1:
            rows = [
                each[at : at + field.m] for each in (gamma, factor) for at in range(0, len(each), field.m)
            ]
            return wire(m, dot([*gate(keep, a), *b], rows), "cell")
        total = Signal(field.m, reset_less=True)
        digits = [(gate(keep, gamma[-self.digit :]), a), (factor[-self.digit :], b)]
        result = wire(m, horner_step(m, field, total, digits), "cell")
        m.d.sync += total.eq(gate(~(self.start | ends), result))
        return result

    def _below_locator(self, m: Module, moves: Value, last_step: Value) -> Value:
        """Which cell lies below Lambda_0 in the next step: a marker that turns and sinks as delta does."""
        marker = Signal(self.cells * self._steps, reset_less=True)
        sunk = Cat(marker[1 : self.cells], marker[self.cells % len(marker)] & ~last_step)
        first = Const(1 << self.equation.degree - 1, len(marker))
        following = wire(m, Mux(self.start, first, Cat(marker[self.cells :], sunk)))
        with m.If(moves):
            m.d.sync += marker.eq(following)
        return following[: self.cells]

    def _load(self, m: Module, initial: Sequence[int], turned: Sequence[Value]) -> list[Value]:
        """What a ring takes next: its initial contents at the start, and otherwise `turned`."""
        bits = self.equation.field.m
        values = [self.i[j] if j >= 0 else Const(j == ONE, bits) for j in initial]
        values += [Const(0, bits)] * (len(turned) - len(values))
        return [Mux(self.start, value, each) for value, each in zip(values, turned, strict=True)]

    def _erasures(self, m: Module, begins: Value, erasing: Signal, discrepancy: Value) -> tuple[Value, ...]:
        """The next iteration's factor, the erasures so far, and whether there are too many."""
        given = self.i[self.equation.inputs : -1]
        waiting = [Signal.like(each, name="erasure", reset_less=True) for each in given[1:]]
        head, *rest = (Mux(self.start, new, old) for new, old in zip(given, [*waiting, 0], strict=True))
        count = Signal(len(given).bit_length(), reset_less=True)
        with m.If(begins):
            assign(m.d.sync, [erasing, *waiting], [head[-1], *rest])
            m.d.sync += count.eq(gate(~self.start, add(count, erasing, len(count))))
        return (
            Mux(head[-1], head[:-1], discrepancy),
            count,
            register(m, self.i[-1], "too_many", when=self.start),
        )

    def _estimate(self) -> float:
        equation, field = self.equation, self.equation.field
        cell = multiplier_luts(field, self.digit, 2) + field.m * (1 + equation.erasures)
        if self._clocks == 1:
            cell -= (field.poly.bit_count() - 2) * (field.m - 1)  # the multiples are shared
        loads = equation.inputs + equation.erasures * equation.syndromes
        control = sum(map(counter_luts, (self._clocks, self._steps, equation.iterations)))
        return (
            self.cells * cell + field.m * (loads + 3.5) + control + 3 * equation.iterations.bit_length() + 8
        )


def smallest_ifbma(equation: KeyEquation, cycles: int) -> Stage:
    """The folding, and if need be the number of copies, with the fewest LUTs that keeps up."""
    size, designs = len(equation.delta), []
    for digit in digit_sizes(equation.field):
        steps = (cycles - 1) // (equation.iterations * digit_clocks(equation.field, digit))
        # Where one copy is too slow, a few folded ones may waste less than two that are not.
        for folds in [steps] if steps else [1, 2, 3, 4] * (digit == equation.field.m):
            designs.append(keeping_up(Ifbma(equation, -(-size // folds), digit), cycles))
    return min(designs, key=lambda design: design.luts)
