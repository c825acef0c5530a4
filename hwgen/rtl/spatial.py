"""A straight-line program laid out with an operator for each of its steps."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value

from hwgen.algebra.field import Array, Field
from hwgen.programs.program import Program, Sum, Term
from hwgen.rtl.arithmetic import Inverter, Multiplier, digit_clocks, horner_step, multiplier_luts
from hwgen.rtl.block import Stage, assign
from hwgen.rtl.counter import later
from hwgen.rtl.linear import LUT_INPUTS, apply, scaling, xor_luts
from hwgen.rtl.logic import gate, reduction_luts, register, resize, wire


class _Copy(NamedTuple):
    """A signal that holds a value from clock `first` to clock `last` after the start."""

    signal: Value
    first: int
    last: int


class Spatial(Stage):
    """Runs a program level by level, on multipliers that take `digit` bits of one factor in a clock.

    Nothing is shared in time, so nothing is multiplexed: a bit-serial product is one LUT a bit, and
    products with a common factor share the register that serialises it. A value that must outlive
    the arrival of the next word moves to another register, so any depth keeps up with any `interval`.

    The inputs must hold still for `interval` clocks. Latency: m / `digit` + 1 clocks a level.
    Throughput: a word in that many clocks, or every clock if `digit` is m.
    """

    def __init__(self, program: Program, digit: int, interval: int) -> None:
        field = program.field
        self._program, self._digit, self.interval = program, digit, interval
        self._period, self._serial = digit_clocks(field, digit) + 1, digit < field.m
        self._levels: list[int] = []
        for node in program.nodes:
            self._levels.append(max((self._level(each) + 1 for each in node.operands), default=0))
        self.latency = self._period * max(map(self._level, program.outputs), default=0)
        self._uses = Counter(
            a for node in program.nodes if node.operation == "product" for a in node.operands
        )
        self.luts = self._estimate()
        super().__init__([field.m] * program.count("input"), [field.m] * len(program.outputs))

    @staticmethod
    def least_interval(program: Program, digit: int) -> int:
        serial = digit < program.field.m and program.count("product")
        return digit_clocks(program.field, digit) + 1 if serial else 1

    def elaborate(self, platform: object) -> Module:
        m = self._m = Module()
        self._strobes = [self.start]
        for _ in range(self.latency // self._period):
            self._strobes.append(later(m, self._strobes[-1], self._period, self.interval, "level"))
        self._copies = {_alone(j): [_Copy(value, 0, self.interval - 1)] for j, value in enumerate(self.i)}
        self._serialisers: dict[Sum, _Copy] = {}
        steps: dict[str, Callable[..., Value]]
        steps = {"product": self._product, "inverse": self._inverse, "select": self._select}
        for j in sorted(range(len(self.i), len(self._levels)), key=self._levels.__getitem__):
            node, due = self._program.nodes[j], self._levels[j] * self._period
            self._copies[_alone(j)] = [_Copy(steps[node.operation](j, due, *node.operands), due, due)]
        assign(m.d.comb, self.o, [self._value(output, self.latency) for output in self._program.outputs])
        m.d.comb += self.done.eq(self._strobes[-1])
        return m

    def _product(self, j: int, due: int, a: Sum, b: Sum) -> Value:
        m, field, begin = self._m, self._program.field, due - self._period
        a, b = self._serial_last(a, b)
        if not self._serial:
            m.submodules[f"multiplier{j}"] = multiplier = Multiplier(field)
            m.d.comb += [multiplier.a.eq(self._value(a, due - 1)), multiplier.b.eq(self._value(b, due - 1))]
            return register(m, multiplier.o, f"product{j}")
        strobe, total = (
            self._strobes[begin // self._period],
            Signal(field.m, name=f"product{j}", reset_less=True),
        )
        if b not in self._serialisers or self._serialisers[b].last < due - 1:
            # A spare digit makes one turn of the ring a level, so later levels can use it again.
            ring = Signal(self._period * self._digit, name="digits", reset_less=True)
            loaded = resize(Cat(Const(0, self._digit), self._value(b, begin)), len(ring))
            m.d.sync += ring.eq(Mux(strobe, loaded, ring.rotate_left(self._digit)))
            self._serialisers[b] = _Copy(ring[-self._digit :], begin + 1, begin + self.interval)
        factors = [(self._serialisers[b].signal, self._value(a, begin + 1, due - 1))]
        m.d.sync += total.eq(gate(~strobe, horner_step(m, field, total, factors)))
        return total

    def _inverse(self, j: int, due: int, a: Sum) -> Value:
        self._m.submodules[f"inverter{j}"] = inverter = Inverter(self._program.field)
        self._m.d.comb += inverter.a.eq(self._value(a, due - inverter.latency))
        return inverter.o

    def _select(self, j: int, due: int, test: Sum, if_zero: Sum, otherwise: Sum) -> Value:
        value = self._value(test, due - 2)
        # A choice between constants needs no LUT of its own, so the test can spread over both clocks.
        size = len(value) if if_zero.terms or otherwise.terms else max(LUT_INPUTS // len(test.nodes), 2)
        parts = Cat(~value[at : at + size].any() for at in range(0, len(value), size))
        zero = register(self._m, parts, "zero").all()
        chosen = Mux(zero, self._value(if_zero, due - 1), self._value(otherwise, due - 1))
        return register(self._m, chosen, f"select{j}")

    def _value(self, operand: Sum, first: int, last: int | None = None) -> Value:
        """A signal that holds the operand from clock `first` to clock `last`."""
        m, field, last = self._m, self._program.field, first if last is None else last
        bits = field.m
        if not operand.terms:
            return Const(operand.constant, bits)
        if operand not in self._copies:
            born = self._level(operand) * self._period
            (total,) = apply(
                m, _matrix(field, operand), [self._value(_alone(j), born) for j in operand.nodes], bits
            )
            total = wire(m, total ^ Const(operand.constant, bits), "sum")
            self._copies[operand] = [_Copy(total, born, born)]
        copies = self._copies[operand]
        for copy in copies:
            if copy.first <= first and last <= copy.last:
                return copy.signal
        if self.interval < self._period:
            copies.append(_Copy(register(m, self._value(operand, first - 1), "held"), first, first))
            return copies[-1].signal
        level = min(first - 1, max(copy.last for copy in copies if copy.first < first)) // self._period
        source, taken = self._value(operand, level * self._period), level * self._period
        copies.append(
            _Copy(register(m, source, "held", when=self._strobes[level]), taken + 1, taken + self.interval)
        )
        return self._value(operand, first, last)

    def _serial_last(self, a: Sum, b: Sum) -> tuple[Sum, Sum]:
        return (a, b) if self._uses[b] >= self._uses[a] else (b, a)

    def _level(self, operand: Sum) -> int:
        return max((self._levels[term.node] for term in operand.terms), default=0)

    def _estimate(self) -> float:
        program, field = self._program, self._program.field
        luts = _sum_luts(program)
        luts += program.count("product") * multiplier_luts(field, self._digit)
        luts += program.count("inverse") and program.count("inverse") * Inverter(field).luts
        serialised = set()
        for node in program.nodes:
            if node.operation == "select":
                luts += reduction_luts(field.m) + field.m * all(each.terms for each in node.operands[1:])
            elif node.operation == "product" and self._serial:
                serialised.add(self._serial_last(*node.operands)[1])
        return luts + 0.7 * field.m * len(serialised) + (self.interval > 1) * self.latency / self._period


def _alone(node: int) -> Sum:
    return Sum(frozenset([Term(node)]))


def _matrix(field: Field, operand: Sum) -> Array:
    blocks: dict[int, Array] = defaultdict(lambda: np.zeros((field.m, field.m), np.int64))
    for node, squarings, coefficient in operand.terms:
        blocks[node] ^= scaling(field, coefficient, squarings)
    return np.hstack([blocks[node] for node in operand.nodes])


@lru_cache(maxsize=16)
def _sum_luts(program: Program) -> float:
    sums = dict.fromkeys([*(each for node in program.nodes for each in node.operands), *program.outputs])
    return sum(xor_luts(_matrix(program.field, each)) for each in sums if each.terms)
