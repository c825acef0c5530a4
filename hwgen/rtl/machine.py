"""The folded layout: any program on one multiplier, under microcode."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from operator import xor

import numpy as np
from amaranth import Const, Module, Signal, Value
from amaranth.lib.memory import Memory

from hwgen.algebra.field import Array, Field
from hwgen.formulas.formula import Formula
from hwgen.programs.compiler import folded_programs
from hwgen.programs.program import Builder, Program, Sum
from hwgen.programs.schedule import Microcode, schedules
from hwgen.rtl.arithmetic import dot, multiples, multiplier_luts
from hwgen.rtl.block import BLOCK_RAM_LUTS, Stage, assign
from hwgen.rtl.counter import Counter, counter_luts
from hwgen.rtl.linear import apply, scaling, xor_luts
from hwgen.rtl.logic import echoes, equals, gate, reduction_luts, register, resize, tree, wire
from hwgen.rtl.machine_rom import ControlStore

BANKS = (0, 4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 96, 128)
_CONTROL_LUTS = 14
_ROW_GROUP = 8  # so many gated terms fill two levels of LUTs exactly, and a register holds synthesis to that
_scaling = lru_cache(maxsize=256)(scaling)

# The clocks from an instruction's fetch to each of its uses.
_SUM, _READ, _MULTIPLY, _WRITE, _OUTPUT = 2, 3, 4, 5, 6


class Machine(Stage):
    """Runs a program on one multiplier: each clock, R[d] <- (R[a] + row) · R[b] + R[c].

    R is a register file. The row is a constant plus any subset of a bank of flip-flops, which holds
    the inputs and the most used values. With baby steps in the bank, a clock of Horner's rule takes
    in a whole row of a polynomial's coefficients. An XOR network makes the outputs from the bank.

    The latency is the microcode's length and 6 clocks, and the interval is a clock less. No register
    is read before the same word has written it, so only the sequencer needs a reset.
    """

    def __init__(self, program: Program, microcode: Microcode | None = None) -> None:
        """`microcode` is one of the program's `schedules`; by default, with a bank of up to 16."""
        self.program, self.microcode = program, microcode or next(schedules(program, [16]))
        field, code = program.field, self.microcode
        super().__init__([field.m] * program.count("input"), [field.m] * len(program.outputs))
        self._store = store = ControlStore(code, len(self.i))
        self.latency, self.interval = store.length + _OUTPUT, store.length + _OUTPUT - 1
        self.brams = store.brams
        """The block RAMs of the microcode."""
        self.luts = (
            multiplier_luts(field, field.m)
            + field.m * (1 + 2 * len(store.summed) / 3)
            + 3 * _register_file_luts(code.registers, field.m)
            + (code.places - len(self.i)) * 1.3
            + reduction_luts(field.m) * any(each.step.test for each in code.instructions)
            + xor_luts(self._output_map)
            + store.luts
            + counter_luts(store.length)
            + _CONTROL_LUTS
        )

    @cached_property
    def _output_map(self) -> Array:
        """From the places of `microcode.results` to the outputs, less their constants."""
        field, nodes = self.program.field, list(self.microcode.results)
        blocks = np.zeros((len(self.o), field.m, len(nodes), field.m), np.int64)
        for i, output in enumerate(self.program.outputs):
            for node, squarings, coefficient in output.terms:
                blocks[i, :, nodes.index(node)] ^= _scaling(field, coefficient, squarings)
        return blocks.reshape(len(self.o) * field.m, len(nodes) * field.m)

    def elaborate(self, platform: object) -> Module:
        m, field, code, store = Module(), self.program.field, self.microcode, self._store
        # Between words the first instruction repeats. It comes too late to harm the word before.
        running = Signal()
        counter = Counter(m, store.length, self.start | running, "address")
        m.d.sync += running.eq((self.start | running) & ~counter.last)
        m.d.comb += self.done.eq(echoes(m, counter.last, _OUTPUT + 1, "ending")[-1])
        word = store.fetch(m, counter)

        @cache
        def control(name: str, clock: int) -> Value:
            return register(m, control(name, clock - 1), name) if clock > 1 else word[name]

        result = Signal(field.m, reset_less=True)
        bank = [register(m, value, f"bank{place}", when=self.start) for place, value in enumerate(self.i)]
        target = control("place", _MULTIPLY)
        low = (1 << len(target) // 2) - 1

        @cache
        def half(number: int, mask: int) -> Value:
            """A place's number is decoded in two halves, which meet in the LUT of its enable."""
            return register(m, equals(target, number, mask), "chosen")

        for number in range(1, code.places - len(self.i) + 1):
            chosen = half(number & low, low) & half(number & ~low, ~low)
            bank.append(register(m, result, f"bank{len(bank)}", when=chosen))
        row = [resize(control("constant", _SUM), field.m)]
        for at in range(0, len(store.summed), _ROW_GROUP):
            group = [bank[place] for place in store.summed[at : at + _ROW_GROUP]]
            row.append(dot(control("row", _SUM)[at : at + len(group)], group))

        def absent(name: str, clock: int) -> Value:
            """Whether a field names no register. No register's number has all the ones of that code."""
            return equals(control(name, clock - 1), code.registers, mask=code.registers)

        m.submodules.registers = registers = Memory(shape=field.m, depth=max(code.registers, 2), init=[])
        writer = registers.write_port()
        m.d.comb += [writer.addr.eq(control("d", _WRITE)), writer.data.eq(result)]
        m.d.comb += writer.en.eq(register(m, ~absent("d", _WRITE), "has_d"))

        def read(name: str) -> Value:
            reader = registers.read_port(domain="comb")
            m.d.comb += reader.addr.eq(control(name, _READ))
            return gate(register(m, ~absent(name, _READ), f"has_{name}"), reader.data)

        unit = register(m, absent("b", _READ) & ~control("test", _READ - 1), "unit")
        a = register(m, tree(xor, [read("a"), *(register(m, part, "row") for part in row)]), "factor_a")
        b = register(m, read("b") | resize(unit, field.m), "factor_b")
        c = register(m, read("c"), "addend")
        is_zero = wire(m, control("test", _MULTIPLY) & ~a.any(), "is_zero")
        m.d.sync += result.eq(dot(b, multiples(m, field, a, field.m)) ^ c ^ resize(is_zero, field.m))

        kept = [bank[place] for place in code.results.values()]
        sums = zip(apply(m, self._output_map, kept, field.m), self.program.outputs, strict=True)
        outputs = [register(m, value ^ Const(each.constant, field.m), "output") for value, each in sums]
        assign(m.d.comb, self.o, outputs)
        return m


def _register_file_luts(registers: int, bits: int) -> float:
    """One read port, in LUT RAM: six LUTs for 16 words of 4 bits, and a multiplexer over the pages."""
    pages = -(-registers // 16)
    return 6 * pages * -(-bits // 4) + bits * 2 * (pages - 1) / 3 + pages


def machines(
    field: Field,
    formulas: Sequence[Formula],
    inputs: int,
    finish: Callable[[Builder, Sequence[Sum], Sequence[Sum]], Sequence[Sum]],
) -> list[Machine]:
    """Machines for the formulas, the smallest first, and each quicker than the one before.

    Their first `inputs` are the formulas' variables, and any more are for `finish` alone. It takes
    a builder, the inputs and the formulas' values, and returns the outputs.
    """
    candidates = []
    for evaluation, banks in folded_programs(field, formulas, BANKS):
        builder = Builder(field, inputs)
        values = builder.include(evaluation, builder.inputs[: evaluation.count("input")])
        program = builder.finish(finish(builder, builder.inputs, [builder.copy(value) for value in values]))
        candidates += [Machine(program, microcode) for microcode in schedules(program, banks)]
    front: list[Machine] = []
    for machine in sorted(
        candidates, key=lambda each: (each.luts + BLOCK_RAM_LUTS * each.brams, each.interval)
    ):
        if not front or machine.interval < front[-1].interval:
            front.append(machine)
    return front
