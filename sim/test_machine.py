"""The folded machine against `Program.run` and `Formula.evaluate`, under stalls and resets."""

import json
import os
import random

import cocotb
import numpy as np
import pytest
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge


@cocotb.test()
async def words_under_stalls_and_resets(dut):
    """Inputs are noise outside the clock of `start`, and a reset must drop the words in flight."""
    bench, rng = json.loads(os.environ["BENCH"]), random.Random(1)
    latency, interval, words = bench["latency"], bench["interval"], bench["words"]
    inputs = [getattr(dut, f"i_{name}") for name in bench["inputs"]]
    outputs = [getattr(dut, f"o_{name}") for name in bench["outputs"]]
    dut.rst.value, dut.enable.value, dut.start.value = 1, 1, 0
    Clock(dut.clk, 2).start(start_high=False)
    await FallingEdge(dut.clk)
    await FallingEdge(dut.clk)
    # Times count enabled clocks. The first words are cut short, early and late in the pipeline.
    cuts = [1, 3, rng.randrange(1, latency), interval - 5, interval - 1, interval]
    now, next_start, reset_at, sent, due = 0, 0, None, 0, {}
    while sent < len(words) or due:
        await FallingEdge(dut.clk)
        assert dut.done.value == (now in due)
        if now in due:
            assert [int(port.value) for port in outputs] == due[now]
        enable, reset = rng.random() < 0.9, now == reset_at
        start = now == next_start and sent < len(words) and not reset
        values = words[sent][0] if start and enable else [rng.getrandbits(len(port)) for port in inputs]
        dut.rst.value, dut.enable.value, dut.start.value = reset, enable, start
        for port, value in zip(inputs, values, strict=True):
            port.value = value
        if reset:
            now, next_start, reset_at, due = 0, 0, None, {}
        elif enable:
            due.pop(now, None)
            if start:
                due[now + latency] = words[sent][1]
                next_start = now + interval + rng.choice([0, 0, 0, 1, 2, 9])
                if cuts:
                    reset_at = now + cuts.pop()
                else:
                    sent += 1
            now += 1


def stallable(machine):
    from amaranth import EnableInserter
    from amaranth.lib.wiring import In

    from hwgen.rtl.base.block import Block, Design, drive

    class Stallable(Design):
        purpose = "A machine behind a clock enable."

        def ports(self):
            return {"enable": In(1), **machine.ports()}

        def build(self, m, io):
            m.submodules.machine = EnableInserter(io.enable)(inner := Block(machine))
            drive(m, inner, start=io.start, i=io.i)
            drive(m, io, done=inner.done, o=inner.o)

    return Stallable()


def check(bench, machine, points, expected):
    words = list(zip(points.tolist(), np.transpose(expected).tolist(), strict=True))
    ports = {"inputs": list(machine.inputs), "outputs": list(machine.outputs)}
    bench(stallable(machine), latency=machine.latency, interval=machine.interval, words=words, **ports)


def some_points(field, count, variables):
    rng = np.random.default_rng(0)
    return rng.integers(0, field.order, (count, variables)) * (rng.random((count, variables)) < 0.8)


def formula_machines(name, form, **options):
    from hwgen.codes import load
    from hwgen.formulas import make_plan
    from hwgen.rtl.algebraic.sum_of_products.computation import Computation
    from hwgen.rtl.algebraic.sum_of_products.machine import machines

    code = load(name, **options)
    formulas = {f"s{j}": formula for j, formula in make_plan(code, form).formulas.items()}
    inputs = tuple(f"s{j}" for j in code.base_set)

    def finish(builder, values):
        mixed = builder.square(values[next(iter(formulas))]) + values[inputs[0]]
        return {name: values[name] for name in formulas} | {"mixed": mixed}

    return list(formulas.values()), machines(Computation(code.locator_field, inputs, finish, formulas), "")


def check_formulas(bench, formulas, machine, count):
    field = formulas[0].field
    points = some_points(field, count, len(machine.inputs))
    values = [formula.evaluate(points) for formula in formulas]
    check(bench, machine, points, [*values, field.mul(values[0], values[0]) ^ points[:, 0]])


@pytest.mark.parametrize(("m", "nodes", "bank"), [(1, 6, 0), (3, 0, 0), (3, 30, 4), (8, 25, 64)])
def test_any_program(bench, m, nodes, bank):
    from hwgen.algebra.field import GF
    from hwgen.programs.schedule import schedules
    from hwgen.rtl.algebraic.sum_of_products.machine import Machine
    from tests.random_programs import as_function, random_program

    program = random_program(GF(2**m), nodes, seed=m)
    points = some_points(program.field, 12, program.count("input"))
    machine = Machine(as_function(program), next(schedules(program, [bank])), "")
    check(bench, machine, points, program.run(list(points.T)))


def test_ratios(bench):
    formulas, offered = formula_machines("qr31", "rational")
    check_formulas(bench, formulas, offered[0], 40)


def test_dense_polynomial_in_five_words_of_time(bench):
    formulas, offered = formula_machines("qr41", "paper")
    machine = next(each for each in offered if each.interval <= 5 * 41)
    assert machine.cost.luts < 1200 and machine.cost.block_rams <= 2
    check_formulas(bench, formulas, machine, 8)


def test_each_machine_on_offer_is_quicker_than_the_last():
    intervals = [machine.interval for machine in formula_machines("golay23", "paper")[1]]
    assert intervals == sorted(set(intervals), reverse=True)


@pytest.mark.full
def test_qr47_in_twenty_words_of_time(bench):
    formulas, offered = formula_machines("qr47", "paper")
    machine = next(each for each in offered if each.interval <= 20 * 47)
    assert machine.cost.block_rams <= 4
    check_formulas(bench, formulas, machine, 20)


@pytest.mark.full
def test_thousands_of_terms_in_four_variables(bench):
    formulas, offered = formula_machines("cyclic", "minimal", n=31, zeros=[1, 3, 5, 11])
    check_formulas(bench, formulas, offered[0], 10)
