"""The sum-of-products unit with an operator for each step, against `Program.run` and real errors."""

import numpy as np
import pytest
from timeline import Timeline

from hwgen import GF, load, syndrome_formula
from hwgen.rtl import SumOfProducts
from hwgen.rtl.algebraic.sum_of_products.spatial import Spatial
from hwgen.rtl.technology import FPGA
from tests.random_programs import as_function, random_program


def check(play, stage, points, answers):
    timeline, start = Timeline("start", "done"), 0
    for number, (point, answer) in enumerate(zip(points, answers, strict=True)):
        timeline.drive(start, start=1)
        for clock in range(stage.interval):
            timeline.drive(start + clock, i=dict(zip(stage.inputs, point, strict=True)))
        timeline.expect(start + stage.latency, done=1, o=dict(zip(stage.outputs, answer, strict=True)))
        start += stage.interval + max(number % 8 - 4, 0)
    play(stage, timeline)


@pytest.mark.parametrize(("m", "digit", "interval"), [(5, 5, 1), (5, 1, 6), (7, 3, 9)])
def test_any_program(play, m, digit, interval):
    program = random_program(GF(2**m), 20, seed=digit, copies=False)
    points = np.random.default_rng(0).integers(2**m, size=(30, program.count("input")))
    check(
        play,
        Spatial(as_function(program), digit, interval, "", FPGA),
        points,
        np.transpose(program.run(list(points.T))),
    )


@pytest.mark.parametrize(("form", "cycles"), [("minimal", 1), ("rational", 31)])
def test_the_unknown_syndrome_of_qr31(play, form, cycles):
    code, rng = load("qr31"), np.random.default_rng(0)
    field, formula = code.locator_field, syndrome_formula(code, 3, form)
    block = SumOfProducts({"s3": formula}, cycles)
    assert block.cycles_per_word == cycles
    errors = [rng.permutation(31)[: number % 4] for number in range(48)]

    def syndromes(indices):
        return [[np.bitwise_xor.reduce(field.pow(code.beta, j * each)) for j in indices] for each in errors]

    check(play, block.design, syndromes(formula.variables), syndromes([*formula.variables, 3]))
