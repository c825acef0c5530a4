"""The Chien search, alone and with Forney's formula."""

import numpy as np
import pytest
from timeline import Timeline, beats

from hwgen import GF, load
from hwgen.rtl.algebraic.chien.evaluation import Chien
from hwgen.rtl.algebraic.chien.forney import forney
from hwgen.rtl.algebraic.chien.search import Search
from hwgen.rtl.algebraic.chien.terms import Terms
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.technology import FPGA

total = np.bitwise_xor.reduce


@pytest.mark.parametrize(("n", "width", "origin"), [(31, 1, 30), (20, 3, 1), (9, 9, 4)])
def test_chien(play, n, width, origin):
    field, frame, gamma = GF(32), Frame(n, width, 1), 6
    exponents, sums = dict(zip("abcde", [-1, 0, 1, 2, 7], strict=True)), {"p": "ac", "q": "bde"}
    block, timeline = (
        Chien(field, gamma, frame, origin, Terms(exponents, sums, None, 0), FPGA),
        Timeline("start"),
    )
    powers = field.pow(gamma, np.outer(np.arange(frame.slots) - origin, list(exponents.values())) % 31)
    for number, given in enumerate(np.random.default_rng(0).integers(32, size=(12, 5))):
        start, terms = (
            number * frame.beats + number // 4,
            dict(zip(exponents, field.mul(powers, given).T, strict=True)),
        )
        timeline.drive(start, start=1, i=dict(zip(exponents, given, strict=True)))
        timeline.expect(start + 1, nonzero=(given > 0) @ (1 << np.arange(5)))
        for name, members in sums.items():
            for slot, value in enumerate(total([terms[each] for each in members])):
                timeline.expect(
                    start + block.latency + slot // width, o={block.value(name, slot % width): value}
                )
    play(block, timeline)


@pytest.mark.parametrize("width", [1, 4])
def test_search_finds_the_errors_of_a_locator_and_an_evaluator(play, width):
    code, rng = load("rs", n=14, k=8), np.random.default_rng(width)
    field, frame, terms = code.field, Frame(code.n, width, 4), forney(code, 3, [1, 2, 3])
    block = Search(code, width, terms, step=1, origin=code.n - 1, verdict={"length": 4}, technology=FPGA)
    timeline = Timeline("start", "o_valid", "o_last")
    for number in range(16):
        places, error = rng.permutation(code.n)[: number % 4], np.zeros(code.n, np.int64)
        error[places] = rng.integers(1, 16, len(places))
        locators, locator = field.pow(2, code.n - 1 - places), np.array([1, 0, 0, 0])
        for x in locators:
            locator ^= field.mul(np.roll(locator, 1), x)
        syndromes = [total(field.mul(error[places], field.pow(locators, j))) for j in (1, 2, 3)]
        evaluator = [total(field.mul(locator[: j + 1], np.array(syndromes[j::-1]))) for j in range(3)]
        given = dict(zip(terms.exponents, [*locator, *evaluator], strict=True))
        timeline.drive(start := number * frame.beats, start=1, i=given, i_verdict_length=number)
        found = zip(
            beats(error, width, 4), beats(error > 0, width, 1), beats(15 * (error > 0), width, 4), strict=True
        )
        for clock, (values, roots, mask) in enumerate(found, start + block.latency):
            timeline.expect(clock, o_valid=1, root=roots, **{f"o_data&{mask}": values})
        timeline.expect(clock, o_last=1, o_verdict_length=number, degree=len(places))
    play(block, timeline)
