"""The Chien search, alone and with Forney's formula."""

import numpy as np
import pytest
from timeline import Timeline, beats

from hwgen import GF, load
from hwgen.rtl.block import Frame
from hwgen.rtl.chien import Chien, Polynomials
from hwgen.rtl.recipe import forney
from hwgen.rtl.search import Search

total = np.bitwise_xor.reduce


@pytest.mark.parametrize(("n", "width", "origin"), [(31, 1, 30), (20, 3, 1), (9, 9, 4)])
def test_chien(play, n, width, origin):
    field, frame, gamma = GF(32), Frame(n, width, 1), 6
    polynomials = Polynomials([-1, 0, 1, 2, 7], [[0, 2], [1, 3, 4]])
    block, timeline = Chien(field, gamma, frame, origin, polynomials), Timeline("start")
    powers = field.pow(gamma, np.outer(np.arange(frame.slots) - origin, polynomials.exponents) % 31)
    for number, given in enumerate(np.random.default_rng(0).integers(32, size=(12, 5))):
        start, terms = number * frame.beats + number // 4, field.mul(powers, given)
        timeline.drive(start, start=1, i=given)
        timeline.expect(start + 1, nonzero=(given > 0) @ (1 << np.arange(5)))
        values = np.transpose([total(terms[:, each], axis=1) for each in polynomials.sums])
        for at, beat in enumerate(values.reshape(frame.beats, width, 2)):
            timeline.expect(start + block.latency + at, o=beat)
    play(block, timeline)


@pytest.mark.parametrize("width", [1, 4])
def test_search_finds_the_errors_of_a_locator_and_an_evaluator(play, width):
    code, rng = load("rs", n=14, k=8), np.random.default_rng(width)
    field, frame = code.field, Frame(code.n, width, 4)
    block = Search(code, frame, 1, code.n - 1, *forney(code, 3, [1, 2, 3]), tag=4)
    timeline = Timeline("start", "o__valid", "o__last")
    for number in range(16):
        places, error = rng.permutation(code.n)[: number % 4], np.zeros(code.n, np.int64)
        error[places] = rng.integers(1, 16, len(places))
        locators, locator = field.pow(2, code.n - 1 - places), np.array([1, 0, 0, 0])
        for x in locators:
            locator ^= field.mul(np.roll(locator, 1), x)
        syndromes = [total(field.mul(error[places], field.pow(locators, j))) for j in (1, 2, 3)]
        evaluator = [total(field.mul(locator[: j + 1], np.array(syndromes[j::-1]))) for j in range(3)]
        timeline.drive(start := number * frame.beats, start=1, i=[*locator, *evaluator], tag=number)
        for clock, beat in enumerate(beats(error, width), start + block.latency):
            values = {f"o__data__{lane}": beat[lane] for lane in np.flatnonzero(beat)}
            timeline.expect(clock, o__valid=1, root=(beat > 0) @ (1 << np.arange(width)), **values)
        timeline.expect(clock, o__last=1, tag_out=number, degree=len(places))
    play(block, timeline)
