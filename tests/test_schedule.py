"""Microcode, run clock by clock on storage that starts empty, against `Program.run`."""

import numpy as np
import pytest

from hwgen.algebra.field import GF
from hwgen.programs.lowering import PIPELINE
from hwgen.programs.program import Builder, Program, Sum, Term
from hwgen.programs.schedule import BANK_PIPELINE, schedules
from tests.random_programs import random_program


def execute(field, microcode, inputs):
    """The bank at the end. Reading what has not yet been written raises KeyError."""
    registers, bank, writes = {}, dict(enumerate(inputs)), []
    for clock, (step, register, place) in enumerate(microcode.instructions):
        for due, storage, address, value in writes:
            if due == clock:
                storage[address] = value
        a, b, c = (
            np.full(len(inputs[0]), absent) if address is None else registers[address]
            for address, absent in ((step.a, 0), (step.b, 1), (step.c, 0))
        )
        a = np.bitwise_xor.reduce([a, *(bank[each] for each in step.row)]) ^ step.constant
        value = ((a == 0) if step.test else field.mul(a, b)) ^ c
        writes = [write for write in writes if write[0] > clock]
        if register is not None:
            assert register < microcode.registers
            writes.append((clock + PIPELINE, registers, register, value))
        if place is not None:
            assert place < microcode.places and place not in bank
            writes.append((clock + BANK_PIPELINE, bank, place, value))
    return bank | {place: value for _, storage, place, value in writes if storage is bank}


@pytest.mark.parametrize("m", [1, 2, 3, 5, 8])
def test_random_programs(m):
    field = GF(2**m)
    inputs = list(np.random.default_rng(m).integers(0, field.order, (3, 64)))
    for seed in range(12):
        program = random_program(field, 3 * seed, seed)
        for microcode in schedules(program, [0, 3, 100]):
            bank = execute(field, microcode, inputs)
            nodes = tuple(Sum(frozenset([Term(node)])) for node in microcode.results)
            expected = Program(field, program.nodes, nodes).run(inputs)
            assert np.array_equal([bank[place] for place in microcode.results.values()], expected)
            assert set(microcode.results) == {node for output in program.outputs for node in output.nodes}


def test_a_sum_of_products_takes_a_clock_for_each():
    builder = Builder(GF(256), 8)
    first, *others = builder.inputs
    rows = [builder.total(x for i, x in enumerate(others) if mask >> i & 1) for mask in range(1, 128)]
    program = builder.finish([builder.copy(builder.total(builder.mul(first, row) for row in rows))])
    for microcode in schedules(program, [0]):
        assert len(microcode.instructions) <= len(rows) + 4 * PIPELINE
        assert microcode.registers <= 2 * PIPELINE
