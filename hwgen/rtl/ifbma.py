"""The inverse-free Berlekamp-Massey algorithm, folded to any speed."""

from __future__ import annotations

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hwgen.rtl.arithmetic import digit_clocks, digit_sizes, dot, horner_step, multiples, multiplier_luts
from hwgen.rtl.block import Stage, assign
from hwgen.rtl.counter import Counter, counter_luts
from hwgen.rtl.key_equation import ONE, ZERO, KeyEquation
from hwgen.rtl.logic import add, echoes, gate, register, resize, wire
from hwgen.rtl.round_robin import keeping_up


class Ifbma(Stage):
    """Solves a `KeyEquation` on `cells` cells, whose multipliers take `digit` bits in a clock.

    An iteration is delta_i <- gamma · delta_(i+1) + delta_0 · theta_i for every i. Both arrays are
    rings of flip-flops that turn past the cells, so folding them costs no multiplexers. An erasure at X
    takes an iteration with X for delta_0 and delta_i for theta_i, which multiplies by 1 + X·x.

    `i` is the syndromes; with erasures, then, as many locators, each under a bit that says it is one,
    and a bit for too many. `o` is the locator, the evaluator, the length L, and a bit for failure.

    If `streamed`, even the load needs no multiplexers: syndrome j comes `arrivals[j]` clocks after the
    start and is zero in every other clock, and an extra first iteration adds it into its cell.

    Latency: iterations · (array / `cells`) · (m / `digit`) + 1 clocks. Throughput: a word in as many.
    """

    def __init__(
        self, equation: KeyEquation, cells: int = 1, digit: int | None = None, *, streamed: bool = False
    ) -> None:
        field = equation.field
        self.equation, self.cells, self.digit, self._streamed = equation, cells, digit or field.m, streamed
        self._steps, self._clocks = -(-len(equation.delta) // cells), digit_clocks(field, self.digit)
        self.arrivals = [1 + j // cells for j in range(equation.inputs)] if streamed else None
        self.latency = self.interval = (equation.iterations + streamed) * self._steps * self._clocks + 1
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
        iteration_ends = step.last if self._clocks == 1 and self._steps > 1 else step_ends & step.last
        iteration = Counter(m, equation.iterations + self._streamed, iteration_ends, "iteration")
        m.d.sync += self.done.eq(iteration_ends & iteration.last)
        m.d.sync += busy.eq(self.start | busy & ~(iteration_ends & iteration.last))
        begins = wire(m, self.start | iteration_ends, "begins")

        one = self._spread(m, Const(1, bits))
        gamma, factor = (Signal(len(one), name=name, reset_less=True) for name in ("gamma", "factor"))
        # The room left: the iterations so far less 2L, or less L if binary.
        k = Signal(equation.iterations.bit_length() + 1, reset_less=True)
        erasing = Signal(reset_less=True) if equation.erasures else Const(0, 1)
        nonzero = Signal(reset_less=True)
        swap = wire(m, nonzero & ~k[-1] & ~erasing, "swap")
        swap = register(m, swap, "swap") if self._clocks > 1 else swap
        delta, following = self._rings(m, step, step_ends, (gamma, factor), swap, erasing)

        if self._clocks == 1 and self._steps > 1:  # the next discrepancy waits in the ring: test it early
            m.d.comb += nonzero.eq(register(m, following.any(), "nonzero", when=begins))
        else:
            m.d.comb += nonzero.eq(factor[: max(bits, self._clocks * self.digit)].any())

        erased = too_many = Const(0, 1)
        if equation.erasures:
            following, erased, too_many = self._erasures(m, begins, erasing, following)
        turn = self.digit * (self._clocks > 1)
        turned = factor.rotate_left(turn)
        next_gamma = Mux(iteration_ends & swap, turned, gamma.rotate_left(turn))
        if turn and self._steps > 1:  # gamma can take the factor a digit at a time, in the last step
            next_gamma = Cat(Mux(swap & step.last, factor[-turn:], gamma[-turn:]), gamma[:-turn])
        m.d.sync += gamma.eq(Mux(self.start, one, next_gamma))
        m.d.sync += factor.eq(Mux(begins, self._spread(m, following), turned))
        unit = Const(1, 1)
        next_k = Mux(swap, add(~k, unit, len(k)) if equation.binary else ~k, add(k, unit, len(k)))
        with m.If(begins):
            m.d.sync += k.eq(
                Mux(self.start, Const(-self._streamed % 2 ** len(k), len(k)), gate(~erasing, next_k))
            )

        evaluator = [delta[j] for j in equation.evaluator]
        if equation.at_infinity:
            skips = iteration_ends & iteration.at(-2) & ~next_k[-1]
            skipping = register(m, skips, "skipping", when=begins)
            with m.If(skips):
                m.d.sync += [gamma.eq(one), factor.eq(0)]
            evaluator.insert(0, register(m, gate(skipping, delta[0]), "beyond", when=step.at(0)))
        # L is (iterations + erasures - k) / 2, or iterations - k if binary; and -k is ~k + 1.
        total = add(add(~k, Const(equation.iterations + 1), len(k) + 1), erased, len(k))
        length = resize(total if equation.binary else total[1:], len(self.o[-2]))
        locator = [delta[j] for j in equation.locator]
        assign(m.d.comb, self.o, [*locator, *evaluator, length, k[-1] | too_many])
        return m

    def _rings(
        self, m: Module, step: Counter, ends: Value, factors: tuple[Value, Value], swap: Value, erasing: Value
    ) -> tuple[list[Signal], Value]:
        """Delta and theta with the cells between them. Returns delta, and what delta_0 is about to be."""
        equation, cells, bits = self.equation, self.cells, self.equation.field.m
        delta, theta = (
            [Signal(bits, name=f"{name}{j}", reset_less=True) for j in range(cells * self._steps)]
            for name in ("delta", "theta")
        )
        # The last cell's neighbour is the next to come round. In the last step that is the new
        # delta_0, where there should be nothing, so the cell reads a copy that is cleared then.
        coming = Signal(bits, reset_less=True) if self._steps > 1 else Const(0, bits)
        deltas, thetas = delta[cells:], theta[cells:]
        for j, neighbour in enumerate([*delta[1:cells], coming]):
            other = Mux(erasing, delta[j], theta[j]) if equation.erasures else theta[j]
            deltas.append(self._cell(m, factors, (neighbour, other), ends))
            thetas.append(Mux(swap, neighbour, theta[j]))
        initial = equation.delta
        if self._streamed:
            steps = echoes(m, self.start, self._steps, "priming")[1:]
            for j, source in enumerate(initial):
                if source != ZERO:
                    deltas[j % cells - cells] ^= steps[j // cells] if source == ONE else self.i[source]
            initial = [ZERO] * len(initial)
        deltas, thetas = self._load(m, initial, deltas), self._load(m, equation.theta, thetas)
        moves = self.start | ends if self._clocks > 1 else Const(1, 1)
        if equation.binary:
            for j, spent in enumerate(self._below_locator(m, moves, step.last)):
                thetas[j] = gate(~spent, thetas[j])
        with m.If(moves):
            assign(m.d.sync, [*delta, *theta], [*deltas, *thetas])
            if self._steps > 1:
                m.d.sync += coming.eq(gate(self.start | ~step.at(-2), deltas[cells]))
        return delta, deltas[0]

    def _spread(self, m: Module, value: Value) -> Value:
        """A factor as the cells read it: its digits, or else all its multiples, which they then share."""
        field = self.equation.field
        if self._clocks > 1:
            return resize(value, self._clocks * self.digit)
        return Cat(multiples(m, field, value, field.m))

    def _cell(self, m: Module, factors: Sequence[Value], elements: Sequence[Value], ends: Value) -> Value:
        """The sum of the products of spread factors and elements, whole when a step `ends`."""
        field = self.equation.field
        if self._clocks == 1:
            rows = [each[at : at + field.m] for each in factors for at in range(0, len(each), field.m)]
            return wire(m, dot(Cat(elements), rows), "cell")
        total = Signal(field.m, reset_less=True)
        digits = [(factor[-self.digit :], a) for factor, a in zip(factors, elements, strict=True)]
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
        given = [Const(0, len(given[0]))] * self._streamed + given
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
        loads = equation.inputs / (3 if self._streamed else 1) + equation.erasures * equation.syndromes
        control = sum(map(counter_luts, (self._clocks, self._steps, equation.iterations)))
        control += 3 * equation.iterations.bit_length() + 8 + 3 * self._steps * self._streamed
        return self.cells * cell + field.m * (loads + 2.5) + control


def smallest_ifbma(equation: KeyEquation, cycles: int, *, may_stream: bool = False) -> Stage:
    """The folding, and if need be the number of copies, with the fewest LUTs that keeps up."""
    size, field, designs = len(equation.delta), equation.field, []
    for digit in digit_sizes(field):
        steps = (cycles - 1) // (equation.iterations * digit_clocks(field, digit))
        # Where one copy is too slow, a few folded ones may waste less than two that are not.
        for folds in [steps] if steps else [1, 2, 3, 4] * (digit == field.m):
            designs.append(keeping_up(Ifbma(equation, -(-size // folds), digit), cycles))
    if may_stream and (steps := (cycles - 1) // (equation.iterations + 1)):
        designs.append(Ifbma(equation, -(-size // steps), streamed=True))
    return min(designs, key=lambda design: design.luts)
