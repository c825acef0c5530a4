"""The folded layout: any program on one multiplier, under microcode."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from operator import xor
from typing import Any, TypeAlias

import numpy as np
from amaranth import Module, Value

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array
from hwgen.programs.compiler import folded_programs
from hwgen.programs.program import Builder, Program, Sum
from hwgen.programs.schedule import Microcode, schedules
from hwgen.rtl import cost
from hwgen.rtl.algebraic.sum_of_products.computation import Computation, Function
from hwgen.rtl.algebraic.sum_of_products.control_store import ControlStore
from hwgen.rtl.base.block import Stage, drive, named, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import equals, gate, register, resize, taps, tree, wire
from hwgen.rtl.base.memory import Ram
from hwgen.rtl.base.notes import constant, section, signal
from hwgen.rtl.cost import LUT_RAM_DEPTH, Cost
from hwgen.rtl.gf.linear import apply_each, scaling
from hwgen.rtl.gf.multiplier import Mastrovito, dot
from hwgen.rtl.technology import FPGA

BANKS = (0, 4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 96, 128)
_ROW_GROUP = 8  # so many gated terms fill two levels of LUTs exactly, and a register holds synthesis to that
_FLAGS = 14  # the sequencer's, and those that say which registers an instruction names

# The clocks from an instruction's fetch to each of its uses.
_SUM, _READ, _MULTIPLY, _WRITE, _OUTPUT = 2, 3, 4, 5, 6

_Control: TypeAlias = Callable[[str, int], Value]
"""A field of the instruction that was fetched so many clocks ago."""


class Machine(Stage):
    """Runs a program on one multiplier: each clock, R[d] <- (R[a] + row) · R[b] + R[c].

    R is a register file. The row is a constant plus any subset of a bank of flip-flops, which holds
    the inputs and the most used values. With baby steps in the bank, a clock of Horner's rule takes
    in a whole row of a polynomial's coefficients. An XOR network makes the outputs from the bank.

    The latency is the microcode's length and 6 clocks, and the interval is a clock less. No register
    is read before the same word has written it, so only the sequencer needs a reset.
    """

    def __init__(self, function: Function, microcode: Microcode, purpose: str) -> None:
        """`microcode` is one of the program's `schedules`."""
        self.function, self.microcode, self._field = function, microcode, function.program.field
        bits = self._field.m
        self.inputs, self.outputs = (
            dict.fromkeys(each, bits) for each in (function.inputs, function.outputs)
        )
        self._store = ControlStore(microcode, len(self.inputs))
        self.latency = self._store.length + _OUTPUT
        self.interval, self.cost = self.latency - 1, self._cost()
        self.purpose = (
            f"{purpose} One multiplier runs {self._store.length} instructions, each of which is "
            "R[d] = (R[a] + row) * R[b] + R[c]. The row is a sum of values from a bank of flip-flops."
        )

    def build(self, m: Module, io: Any) -> None:
        section(
            m, "The sequencer. Between words the first instruction repeats, too late to harm the word before."
        )
        busy = signal(1, "busy", reset=0)
        counter = Counter(m, self._store.length, "address", io.start | busy)
        m.d.sync += busy.eq((io.start | busy) & ~counter.last)
        done = taps(m, counter.last, _OUTPUT + 1, "ending")[-1]
        word = self._store.fetch(m, counter)

        @cache
        def control(name: str, clock: int) -> Value:
            return (
                register(m, control(name, clock - 1), f"op_{name}_d{clock - 1}") if clock > 1 else word[name]
            )

        result = signal(self._field.m, "result")
        bank = self._bank(m, io, control, result)
        self._execute(m, control, self._row(m, control, bank), result)

        section(m, "The outputs are sums of values in the bank.")
        kept = [bank[place] for place in self.microcode.results.values()]
        sums = apply_each(m, self._output_map, kept, {f"{name}_sum": "" for name in self.outputs}, "outputs")
        outputs = {}
        for name, total, each in zip(self.outputs, sums, self.function.program.outputs, strict=True):
            offset = constant(each.constant, len(total), f"{name}_constant", "its constant term")
            outputs[name] = register(m, total ^ offset, name)
        drive(m, io, o=outputs, done=done)

    def _bank(self, m: Module, io: Any, control: _Control, result: Value) -> list[Value]:
        section(m, "The bank holds the inputs, and the results that are used most.")
        inputs = enumerate(named(io.i).items())
        bank = [register(m, value, f"bank{place}", name, when=io.start) for place, (name, value) in inputs]
        target = control("place", _MULTIPLY)
        low = (1 << len(target) // 2) - 1

        @cache
        def half(which: str, number: int, mask: int) -> Value:
            """A place's number is decoded in two halves, which meet in the LUT of its enable."""
            return register(m, equals(target, number, mask), f"place_{which}_is_{number}")

        for number in range(1, self.microcode.places - len(self.inputs) + 1):
            chosen = half("low", number & low, low) & half("high", number & ~low, ~low)
            bank.append(register(m, result, f"bank{len(bank)}", when=chosen))
        return bank

    def _row(self, m: Module, control: _Control, bank: Sequence[Value]) -> list[Value]:
        section(m, "The row, in parts.")
        summed, parts = self._store.summed, [resize(control("constant", _SUM), self._field.m)]
        for at in range(0, len(summed), _ROW_GROUP):
            group = [bank[place] for place in summed[at : at + _ROW_GROUP]]
            parts.append(dot(control("row", _SUM)[at : at + len(group)], group))
        return [register(m, part, f"row_part{j}") for j, part in enumerate(parts)]

    def _execute(self, m: Module, control: _Control, row: Sequence[Value], result: Value) -> None:
        bits, none = self._field.m, self.microcode.registers

        def absent(name: str, clock: int) -> Value:
            """Whether a field names no register. No register's number has all the ones of that code."""
            return equals(control(name, clock - 1), none, mask=none)

        section(m, "The register file, and the operands that are read from it.")
        file = place(
            m,
            "registers",
            Ram(max(none, 2), bits, readers="abc"),
            write=register(m, ~absent("d", _WRITE), "has_d"),
            write_address=control("d", _WRITE),
            write_data=result,
            **{f"{name}_address": control(name, _READ) for name in "abc"},
        )
        a, b, c = (
            gate(register(m, ~absent(name, _READ), f"has_{name}"), getattr(file, f"{name}_data"))
            for name in "abc"
        )
        unit = register(m, absent("b", _READ) & ~control("test", _READ - 1), "b_is_1")
        a = register(m, tree(xor, [a, *row]), "factor_a")
        b, c = register(m, b | resize(unit, bits), "factor_b"), register(m, c, "addend_c")

        section(m, "The product.")
        is_zero = wire(m, control("test", _MULTIPLY) & ~a.any(), "is_zero")
        product = place(m, "multiplier", Mastrovito(self._field), a=a, b=b).o
        m.d.sync += result.eq(product ^ c ^ resize(is_zero, bits))

    @cached_property
    def _output_map(self) -> Array:
        """From the places of `microcode.results` to the outputs, less their constants."""
        field, nodes = self._field, list(self.microcode.results)
        blocks = np.zeros((len(self.outputs), field.m, len(nodes), field.m), np.int64)
        for i, output in enumerate(self.function.program.outputs):
            for node, squarings, coefficient in output.terms:
                blocks[i, :, nodes.index(node)] ^= scaling(field, coefficient, squarings)
        return blocks.reshape(len(self.outputs) * field.m, len(nodes) * field.m)

    def _cost(self) -> Cost:
        bits, code, store = self._field.m, self.microcode, self._store
        pages = ceil_div(code.registers, LUT_RAM_DEPTH)
        read_port = cost.lut_ram(code.registers, bits).then(cost.selection(pages - 1, bits)) + cost.logic(
            pages
        )
        row = cost.logic(bits) + cost.selection(1, bits) * len(store.summed)
        bank = cost.logic(cost.DECODED_ENABLE * (code.places - len(self.inputs)))
        test = cost.reduction(bits) * any(each.step.test for each in code.instructions)
        values = code.places + len(self.outputs) + ceil_div(len(store.summed), _ROW_GROUP) + 4
        sequencer = (
            store.cost + cost.counter(store.length) + cost.control(_FLAGS) + cost.registers(2 * store.bits)
        )
        datapath = cost.multiplier(self._field, bits) + row + read_port * 3 + bank + test
        return datapath + cost.xors(self._output_map) + cost.registers(bits * values) + sequencer


def machines(computation: Computation, purpose: str) -> list[Machine]:
    """Machines for the computation, the cheapest first, and each quicker than the one before."""
    candidates = []
    for program, banks in folded_programs(computation.field, list(computation.formulas.values()), BANKS):
        function = computation.around(partial(_evaluate, program))
        candidates += [Machine(function, code, purpose) for code in schedules(function.program, banks)]
    front: list[Machine] = []
    for machine in sorted(candidates, key=lambda each: (FPGA.weigh(each.cost), each.interval)):
        if not front or machine.interval < front[-1].interval:
            front.append(machine)
    return front


def _evaluate(program: Program, builder: Builder) -> list[Sum]:
    return list(map(builder.copy, builder.include(program, builder.inputs[: program.count("input")])))
