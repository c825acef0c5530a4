"""The worked examples of Chang, Lee and Feng, stage by stage."""

import numpy as np
import pytest

from hwgen import model
from hwgen.algebra.field import GF
from hwgen.algebra.matrix import solve
from hwgen.algebra.polynomial import derivative
from hwgen.codes import load
from hwgen.formulas import locator_formula
from hwgen.formulas.plan import make_plan

# Table II, as exponents of alpha: k, Δ, C(x), A(x), l, γ. None is the zero element.
TABLE_II = [
    (0, None, [0], [0], 0, 0),
    (1, 4, [0, 4], [0], 1, 4),
    (2, None, [4, 8], [None, 0], 1, 4),
    (3, 9, [8, 12, 9], [4, 8], 2, 9),
    (4, None, [17, 21, 18], [None, 4, 8], 2, 9),
    (5, 17, [26, 30, 17, 25], [17, 21, 18], 3, 17),
    (6, None, [12, 16, 3, 11], [None, 17, 21, 18], 3, 17),
]


def logs(field, elements):
    exponent = {int(power): i for i, power in enumerate(field.powers(2, field.order - 1))}
    return [exponent.get(int(element)) for element in np.ravel(elements)]


def word(code, terms):
    """The word with the coefficient alpha^e at each degree: {degree: e}."""
    words = np.zeros((1, code.n), np.int64)
    for degree, exponent in terms.items():
        words[0, -1 - degree] = code.field.pow(code.field.primitive, exponent)
    return words


def test_table_ii_row_by_row():
    field = GF(32, 0x25)
    syndromes = field.pow(2, np.array([[4, 8, 27, 16, 16, 23]]))
    rows = [
        (
            step.k,
            *logs(field, step.discrepancy),
            logs(field, np.trim_zeros(step.locator[0], "b")),
            logs(field, np.trim_zeros(step.auxiliary[0], "b")),
            step.length[0],
            *logs(field, step.gamma),
        )
        for step in model.ifbma_trace(field, syndromes)
    ]
    assert rows == TABLE_II


@pytest.mark.parametrize("form", ["paper", "minimal", "rational"])
def test_the_quadratic_residue_example(form):
    code = load("qr31")
    field, plan, received = code.locator_field, make_plan(code, form), word(code, {3: 0, 7: 0, 20: 0})
    known = model.known_syndromes(code, received)
    assert code.base_set == (1, 5, 7) and logs(field, known) == [4, 16, None]
    window = model.window_syndromes(plan, known)
    assert list(plan.window.indices) == [1, 2, 3, 4, 5, 6]
    assert logs(field, window) == [4, 8, 27, 16, 16, 23]
    locator = model.ifbma(field, window, degree=code.t).locator
    assert logs(field, locator) == [12, 16, 3, 11]
    assert logs(field, field.inv(model.position_locators(code)[model.chien(code, locator)[0]])) == [
        11,
        24,
        28,
    ]
    result = model.decode(code, received, form=form)
    assert not result.words.any() and result.corrections.tolist() == [3]


@pytest.mark.parametrize("form", ["paper", "minimal"])
def test_the_reed_solomon_example(form):
    code = load("rs", n=15, k=11)
    field, received = code.field, word(code, {2: 6, 14: 5})
    assert logs(field, code.generator) == [10, 3, 6, 13, 0]  # the paper prints them out of order
    known = model.known_syndromes(code, received)
    assert logs(field, known) == [5, 12, 7, 7]
    locator = model.general_locator([locator_formula(code, j, form) for j in (1, 2)], known)
    assert logs(field, locator) == [0, 13, 1]
    assert logs(field, derivative(field, locator)) == [13, None]
    evaluator = model.error_evaluator(field, known, locator)
    assert logs(field, evaluator) == [5, 10]  # misprinted as alpha^6 + alpha^8 x
    locators = model.position_locators(code)[model.chien(code, locator)[0]]
    assert logs(field, locators) == [14, 2]
    assert logs(field, model.forney(field, locator, evaluator, locators[None])) == [5, 6]
    result = model.decode(code, received, method="locator", form=form)
    assert not result.words.any() and result.corrections.tolist() == [2]


@pytest.mark.parametrize("q", [2, 5, 9])
def test_the_ifbma_finds_a_shortest_recurrence_of_any_sequence(q):
    field = GF(q)
    sequences = np.random.default_rng(q).integers(q, size=(100, 7))
    last = model.ifbma(field, sequences)
    for sequence, locator, length in zip(sequences, last.locator, last.length, strict=True):
        assert locator[0] and not locator[length + 1 :].any()
        for end in range(length, 7):
            assert field.sum(field.mul(locator[: length + 1], sequence[end - length : end + 1][::-1])) == 0
        if length:
            shorter = np.lib.stride_tricks.sliding_window_view(sequence, length)
            assert solve(field, shorter[:, :-1], shorter[:, -1]) is None
