"""A straight-line program laid out with an operator for each of its steps."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from amaranth import Cat, Const, Module, Mux, Value

from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.algebra.field import Array, Field
from hwgen.programs.program import Program, Sum
from hwgen.rtl import cost
from hwgen.rtl.algebraic.sum_of_products.computation import Function
from hwgen.rtl.algebraic.sum_of_products.names import Names, alone
from hwgen.rtl.base.block import Stage, drive, named, place
from hwgen.rtl.base.logic import HIGH, gate, register, resize, split, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.timing import Timer
from hwgen.rtl.cost import FREE, LUT_INPUTS, Cost
from hwgen.rtl.gf.inverter import divisor_table, inverter
from hwgen.rtl.gf.linear import apply, scaling
from hwgen.rtl.gf.multiplier import Mastrovito, digit_clocks, horner_step
from hwgen.rtl.technology import Technology


class Spatial(Stage):
    """Runs a program level by level, on multipliers that take `digit` bits of one factor in a clock.

    Nothing is shared in time, so nothing is multiplexed: a bit-serial product is one LUT a bit, and
    products with a common factor share the register that serialises it. A value that must outlive
    the arrival of the next word moves to another register, so any depth keeps up with any `interval`.

    The inputs must hold still for `interval` clocks. Latency: m / `digit` + 1 clocks a level, or 1 where the
    technology is lean and `digit` is m.
    Throughput: a word in that many clocks, or every clock if `digit` is m.
    """

    def __init__(
        self, function: Function, digit: int, interval: int, purpose: str, technology: Technology
    ) -> None:
        program, field = function.program, function.program.field
        self.function, self.digit, self.interval = function, digit, interval
        self.inputs, self.outputs = (
            dict.fromkeys(each, field.m) for each in (function.inputs, function.outputs)
        )
        self.serial = digit < field.m
        self.period = 1 if technology.is_lean and not self.serial else digit_clocks(field, digit) + 1
        self.inverter = inverter(field, lean=self.period == 1)
        self.levels: list[int] = []
        for node in program.nodes:
            self.levels.append(max((self.level(each) + 1 for each in node.operands), default=0))
        self.latency = self.period * max(map(self.level, program.outputs), default=0)
        products = [node.operands for node in program.nodes if node.operation == "product"]
        self._uses = Counter(factor for factors in products for factor in factors)
        self.table = divisor_table(field) if technology.has_wide_ram and not self.serial else None
        self.divisors = _divisors(program) if self.table else set()
        """The inverses that come from that table."""
        self.cost = self._operator_cost() + self._holding_cost()
        self.purpose = purpose
        if products:
            pace = f", which takes {plural(digit, 'bit')} of a factor in a clock" * self.serial
            self.purpose += f" Each product has a multiplier of its own{pace}."

    @staticmethod
    def least_interval(program: Program, digit: int) -> int:
        serial = digit < program.field.m and program.count("product")
        return digit_clocks(program.field, digit) + 1 if serial else 1

    def level(self, operand: Sum) -> int:
        return max((self.levels[term.node] for term in operand.terms), default=0)

    def serial_last(self, a: Sum, b: Sum) -> tuple[Sum, Sum]:
        """The factors, with the one that more products share last."""
        return (a, b) if self._uses[b] >= self._uses[a] else (b, a)

    def build(self, m: Module, io: Any) -> None:
        _Layout(self, m, io).build()

    def _operator_cost(self) -> Cost:
        program, field = self.function.program, self.function.program.field
        total = _sums_cost(program).then(cost.multiplier(field, self.digit) * program.count("product"))
        total += self.inverter.cost * (program.count("inverse") - len(self.divisors))
        if self.table:
            total += (self.table.cost + cost.multiples(field, 1 - field.m)) * len(self.divisors)
        serialised = set()
        for node in program.nodes:
            if node.operation == "select":
                total += cost.reduction(field.m) + cost.logic(
                    field.m * all(x.terms for x in node.operands[1:])
                )
            elif node.operation == "product" and self.serial:
                serialised.add(self.serial_last(*node.operands)[1])
        serialiser = cost.logic(cost.SERIALISER_BIT * field.m) + cost.registers(field.m + self.digit)
        return (
            total
            + serialiser * len(serialised)
            + cost.logic((self.interval > 1) * self.latency // self.period)
        )

    def _holding_cost(self) -> Cost:
        """A register for each step's result, and one more for each `interval` that an operand waits."""
        program = self.function.program
        needed = dict.fromkeys(program.outputs, self.latency)
        for node, level in zip(program.nodes, self.levels, strict=True):
            for operand in node.operands:
                needed[operand] = max(needed.get(operand, 0), level * self.period - 1)
        waits = (clock - self.level(each) * self.period for each, clock in needed.items() if each.terms)
        held = sum(ceil_div(wait, self.interval) for wait in waits)
        return cost.registers(program.field.m * (len(program.nodes) - len(self.inputs) + held) + self.latency)


class _Copy(NamedTuple):
    """A signal that holds a value from clock `first` to clock `last` after the start."""

    signal: Value
    first: int
    last: int


class _Layout:
    """Builds a `Spatial`, and remembers which signal holds each value when."""

    def __init__(self, design: Spatial, m: Module, io: Any) -> None:
        self._design, self._m, self._io, self._field = design, m, io, design.function.program.field
        self._timer = Timer(m, io.start, design.interval, "start")
        self._copies: dict[Sum, list[_Copy]] = {}
        self._serialisers: dict[Sum, list[_Copy]] = defaultdict(list)
        self._names, self._multiplier, self._instances = (
            Names(design.function),
            Mastrovito(self._field),
            count(),
        )
        for j, value in enumerate(named(io.i).values()):
            self._copies[alone(j)] = [_Copy(value, 0, design.interval - 1)]

    def build(self) -> None:
        design, program = self._design, self._design.function.program
        for clock in range(0, design.latency + 1, design.period):
            self._timer.at(clock)
        steps: dict[str, Callable[..., Value]]
        steps = {"product": self._product, "inverse": self._inverse, "select": self._select}
        by_level = defaultdict(list)
        for j in range(len(design.inputs), len(program.nodes)):
            by_level[design.levels[j]].append(j)
        for level in sorted(by_level):
            due = level * design.period
            section(self._m, f"Level {level}: its results are ready {plural(due, 'clock')} after the start.")
            for j in by_level[level]:
                node = program.nodes[j]
                step = (
                    partial(self._inverse, is_divisor=True)
                    if alone(j) in design.divisors
                    else steps[node.operation]
                )
                value = step(self._names[alone(j)], due, *node.operands)
                self._copies[alone(j)] = [_Copy(value, due, due)]
        section(self._m, "The results.")
        outputs = zip(design.outputs, program.outputs, strict=True)
        results = {name: self._value(output, design.latency) for name, output in outputs}
        drive(self._m, self._io, o=results, done=self._timer.at(design.latency))

    def _product(self, name: str, due: int, a: Sum, b: Sum) -> Value:
        m, field, begin = self._m, self._field, due - self._design.period
        a, b = self._design.serial_last(a, b)
        if a in self._design.divisors:
            a, b = b, a
        if (table := self._design.table) and b in self._design.divisors:
            factor = wire(m, table.factor.spread(self._value(b, due - 1)), f"{self._names[b]}_multiples")
            quotient = table.factor.products(m, {name: (factor, self._value(a, due - 1))})
            return register(m, quotient, name, f"{self._names[a]} * {self._names[b]}")
        if not self._design.serial:
            factors = {"a": self._value(a, due - 1), "b": self._value(b, due - 1)}
            product = place(m, f"multiplier{next(self._instances)}", self._multiplier, **factors).o
            return register(m, product, name, f"{self._names[a]} * {self._names[b]}")
        digit, factor = self._digits(b, begin, due - 1), self._value(a, begin + 1, due - 1)
        total = signal(field.m, name, f"{self._names[a]} * {self._names[b]}")
        step = horner_step(m, field, total, {f"{name}_factor": (digit, factor)}, name)
        m.d.sync += total.eq(gate(~self._timer.at(begin), step))
        return total

    def _digits(self, factor: Sum, begin: int, end: int) -> Value:
        """The factor's digits in turn, the highest first, from the clock after `begin` to `end`."""
        design, rings = self._design, self._serialisers[factor]
        if not rings or rings[-1].last < end:
            # A spare digit makes one turn of the ring a level, so later levels can use it again.
            loaded = Cat(Const(0, design.digit), self._value(factor, begin))
            ring = signal(design.period * design.digit, f"{self._names[factor]}_digits{len(rings) or ''}")
            turned = Mux(self._timer.at(begin), resize(loaded, len(ring)), ring.rotate_left(design.digit))
            self._m.d.sync += ring.eq(turned)
            rings.append(_Copy(ring[-design.digit :], begin + 1, begin + design.interval))
        return rings[-1].signal

    def _inverse(self, name: str, due: int, a: Sum, *, is_divisor: bool = False) -> Value:
        design = self._design.table if is_divisor and self._design.table else self._design.inverter
        operand = self._value(a, due - design.latency)
        block = place(self._m, f"inverter{next(self._instances)}", design, a=operand)
        return wire(self._m, block.o, name)

    def _select(self, name: str, due: int, test: Sum, if_zero: Sum, otherwise: Sum) -> Value:
        clocks = min(self._design.period, 2)
        value, bits = self._value(test, due - clocks), self._field.m
        size = bits
        if not if_zero.terms and not otherwise.terms:
            # A choice between constants needs no LUT of its own, so the test can spread over both clocks.
            size = max(LUT_INPUTS // len(test.nodes), 2)
            bits = (if_zero.constant | otherwise.constant).bit_length()
        parts = Cat(~part.any() for part in split(value, size))
        tested = register if clocks > 1 else wire
        zero = tested(self._m, parts, f"{name}_test", f"all ones if {self._names[test]} is zero").all()
        chosen = Mux(zero, self._value(if_zero, due - 1)[:bits], self._value(otherwise, due - 1)[:bits])
        return resize(register(self._m, chosen, name), self._field.m)

    def _value(self, operand: Sum, first: int, last: int | None = None) -> Value:
        """A signal that holds the operand from clock `first` to clock `last`."""
        design, last = self._design, first if last is None else last
        if not operand.terms:
            return Const(operand.constant, self._field.m)
        if operand not in self._copies:
            self._sum(operand)
        copies = self._copies[operand]
        for copy in copies:
            if copy.first <= first and last <= copy.last:
                return copy.signal
        taken = first - 1
        if waits := design.interval >= max(
            design.period, 2
        ):  # then a register takes it at the start of a level
            taken = min(taken, max(copy.last for copy in copies if copy.first < first))
            taken -= taken % design.period
        source = self._value(operand, taken)
        name = f"{self._names[operand]}_held{len(copies)}"
        held = register(self._m, source, name, when=self._timer.at(taken) if waits else HIGH)
        copies.append(_Copy(held, taken + 1, taken + (design.interval if waits else 1)))
        return self._value(operand, first, last)

    def _sum(self, operand: Sum) -> None:
        field, born = self._field, self._design.level(operand) * self._design.period
        values = [self._value(alone(j), born) for j in operand.nodes]
        name, text = self._names[operand], self._names.formula(operand)
        if operand.constant:
            linear = apply(self._m, _matrix(field, operand), values, f"{name}_linear")
            total = wire(self._m, linear ^ Const(operand.constant, field.m), name, text)
        else:
            total = apply(self._m, _matrix(field, operand), values, name, text)
        self._copies[operand] = [_Copy(total, born, born)]


def _divisors(program: Program) -> set[Sum]:
    """The inverses whose only use is as one factor of one product, whose other factor is not such."""
    operands = [*(each for node in program.nodes for each in node.operands), *program.outputs]
    uses = Counter(j for operand in operands for j in operand.nodes)
    lone = {alone(j) for j, node in enumerate(program.nodes) if node.operation == "inverse" and uses[j] == 1}
    products = (lone.intersection(node.operands) for node in program.nodes if node.operation == "product")
    return set().union(*(each for each in products if len(each) == 1))


def _matrix(field: Field, operand: Sum) -> Array:
    blocks: dict[int, Array] = defaultdict(lambda: np.zeros((field.m, field.m), np.int64))
    for node, squarings, coefficient in operand.terms:
        blocks[node] ^= scaling(field, coefficient, squarings)
    return np.hstack([blocks[node] for node in operand.nodes])


@lru_cache(maxsize=16)
def _sums_cost(program: Program) -> Cost:
    sums = dict.fromkeys([*(each for node in program.nodes for each in node.operands), *program.outputs])
    return sum((cost.xors(_matrix(program.field, each)) for each in sums if each.terms), FREE)
