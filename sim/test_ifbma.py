"""The Berlekamp-Massey array, judged by the errors that gave its syndromes."""

import json
import os
from functools import reduce
from operator import xor
from random import Random

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge

from hwgen import GF
from hwgen.rtl.algebraic.ifbma.array import IfbmaArray
from hwgen.rtl.algebraic.ifbma.folding import Folding
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.algebraic.ifbma.load import StreamedLoad
from hwgen.rtl.base.round_robin import keeping_up

FIELD = GF(32)


def evaluate(coefficients, x):
    return reduce(lambda total, each: int(FIELD.mul(total, x)) ^ each, reversed(coefficients), 0)


def damage(equation, number, rng):
    """The inputs for a pattern within the radius, and its values by their locators."""
    erasures = rng.randint(0, equation.syndromes) * equation.erasures
    most = (equation.syndromes - erasures) // 2
    locators = rng.sample(range(1, FIELD.order), erasures + most - number % (most + 1))
    errata = {x: 1 if equation.binary else rng.randrange(1, FIELD.order) for x in locators}
    if errata and not equation.binary and number % 5 == 0:  # the first syndrome vanishes, if it can
        first, *others = locators
        errata[first] = int(FIELD.div(reduce(xor, (FIELD.mul(errata[x], x) for x in others), 0), first)) or 1
    indices = [int(name[1:]) for name in equation.inputs]
    terms = ([FIELD.mul(value, FIELD.pow(x, j)) for x, value in errata.items()] for j in indices)
    inputs = [int(reduce(xor, each, 0)) for each in terms]
    if equation.erasures:
        inputs += [FIELD.order | x for x in locators[:erasures]] + [0] * (equation.syndromes - erasures + 1)
    return inputs, errata


def judge(equation, outputs, errata):
    """The locator has just the right roots, and Forney's formula gives the values."""
    *coefficients, length, failed = outputs
    locator, evaluator = coefficients[: equation.degree + 1], coefficients[equation.degree + 1 :]
    assert (length, failed) == (len(errata), 0)
    assert {x for x in range(1, FIELD.order) if not evaluate(locator, FIELD.inv(x))} == errata.keys()
    for x, value in errata.items() if evaluator else ():
        root, odd = FIELD.inv(x), [each * (j % 2) for j, each in enumerate(locator)]
        if equation.enhanced:  # Horiguchi and Koetter's, which is gamma * lambda0 / x over B
            *correction, gamma = evaluator
            at_root = FIELD.div(
                FIELD.mul(gamma, locator[0]), FIELD.mul(root, evaluate([0, *correction], root))
            )
        else:
            at_root = evaluate(evaluator, root)
        scaled = FIELD.mul(at_root, FIELD.pow(root, equation.syndromes + 1))
        assert scaled == FIELD.mul(value, evaluate(odd, root))


@cocotb.test()
async def solves(dut):
    bench, rng = json.loads(os.environ["BENCH"]), Random(1)
    equation = KeyEquation(FIELD, **bench["equation"])
    inputs, outputs = ([getattr(dut, f"{side}_{name}") for name in bench[side]] for side in "io")
    dut.rst.value, dut.start.value = 1, 0
    Clock(dut.clk, 2).start(start_high=False)
    for _ in range(2):
        await FallingEdge(dut.clk)
    dut.rst.value, due, start, words = 0, {}, 0, 0
    for clock in range(24 * (bench["interval"] + 1) + bench["latency"]):
        assert dut.done.value == (clock in due)
        if clock in due:
            judge(equation, [int(port.value) for port in outputs], due[clock])
        dut.start.value = clock == start
        if clock == start:
            values, due[clock + bench["latency"]] = damage(equation, words, rng)
            began, start, words = clock, start + bench["interval"] + (words % 4 == 3) * 3, words + 1
        for port, value in zip(inputs, values, strict=True):
            port.value = value if clock < began + bench["reads"] else rng.getrandbits(len(port))
        await FallingEdge(dut.clk)


@pytest.mark.parametrize(
    ("syndromes", "kind", "cells", "digit", "rest", "copies"),
    [
        (6, "binary", 1, 5, None, 1),
        (8, "binary", 2, 2, 1, 1),
        (8, "binary", 1, 1, 0, 1),
        (6, "binary", 5, 5, None, 2),
        (6, None, 9, 1, None, 1),
        (6, None, 2, 5, 0, 1),
        (6, "head_start", 3, 5, 1, 1),
        (5, "head_start", 2, 2, 0, 1),
        (4, "head_start", 6, 5, None, 1),
        (5, "erasures", 3, 3, 1, 1),
        (4, "erasures", 9, 5, None, 1),
        (6, None, 9, 5, 1, 1),
        (6, "enhanced", 6, 5, None, 2),
        (6, "enhanced", 2, 2, 0, 1),
        (8, "enhanced head_start", 8, 5, 1, 1),
        (8, "enhanced head_start", 3, 5, 1, 1),
    ],
)
def test_ifbma(bench, syndromes, kind, cells, digit, rest, copies):
    """`rest` is that of a streamed load, or None for a parallel one."""
    fields = {"names": [f"s{j + 1}" for j in range(syndromes)]} | dict.fromkeys((kind or "").split(), True)
    folding = Folding(KeyEquation(FIELD, **fields), cells, digit)
    array = IfbmaArray(folding, None if rest is None else StreamedLoad(folding, rest))
    stage = keeping_up(array, -(-array.interval // copies))
    timing = {"latency": stage.latency, "interval": stage.interval, "reads": array.load.reads}
    bench(stage, equation=fields, i=list(stage.inputs), o=list(stage.outputs), **timing)
