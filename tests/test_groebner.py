"""The formulas of Augot, Bardet and Faugère against the error patterns themselves, and against Singular."""

import re
from itertools import product
from math import comb

import numpy as np
import patterns
import pytest

from hwgen._errors import InputError, LimitError
from hwgen._singular import run_singular
from hwgen.algebra import polynomial
from hwgen.codes import load
from hwgen.formulas import locator_formula, syndrome_formula
from hwgen.formulas.groebner.systems import singular_script
from hwgen.formulas.groebner.weights import field_formulas, saturated_formulas

CODES = {
    "qr17": load("qr17"),
    "golay23": load("golay23"),
    "qr31": load("qr31"),
    "bch15": load("bch", n=15, k=5),
    "even15": load("cyclic", n=15, zeros=[0, 1, 7]),
    "subfields21": load("cyclic", n=21, zeros=[1, 3, 7]),
    "repetition9": load("cyclic", n=9, zeros=[1, 3]),
}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.full)


def terms(side, sigma=0):
    """A polynomial, times sigma_j if one is given, as a set of (j, exponents with the greatest first)."""
    return frozenset((sigma, *row[::-1]) for row in side.exponents.tolist())


def basis(found, js):
    relations = [(j, piece) for j in js for piece in found.sigmas[j - 1].pieces]
    tests = {terms(test.pieces[0].numerator) for test in found.tests}
    return tests | {terms(piece.denominator, j) | terms(piece.numerator) for j, piece in relations}


def singular_basis(code, printed):
    """The same from Singular's lines, less those of a higher degree in a sigma."""

    def term(text):
        powers = {name: int(e or 1) for name, e in re.findall(r"([a-zS]+\d+)(?:\^(\d+))?", text)}
        sigma = sum(int(name[5:]) for name in powers if name.startswith("sigma"))
        return sigma, *(powers.get(f"S{i}", 0) for i in reversed(code.base_set))

    lines = [line for line in printed.split() if not re.search(r"sigma\d+[\^]|sigma\d+\*sigma", line)]
    return {frozenset(map(term, line.split("+"))) for line in lines}


@pytest.mark.parametrize(
    ("name", "weight"),
    [
        ("qr17", 1),
        ("qr17", 2),
        ("golay23", 2),
        ("qr31", 2),
        ("bch15", 3),
        ("even15", 2),
        ("golay23", 3),
        slow("qr31", 3),
    ],
)
def test_the_saturated_basis_is_singulars(name, weight):
    code = CODES[name]
    printed = run_singular(singular_script(code, weight, "saturated"))
    ours = basis(saturated_formulas(code, weight), range(1, weight + 1))
    assert ours == singular_basis(code, printed) and len(ours) == len(printed.split())


@pytest.mark.parametrize(
    ("name", "weight"), [("qr17", 2), ("golay23", 1), ("qr31", 2), ("bch15", 3), ("repetition9", 3)]
)
def test_the_relations_are_singulars(name, weight):
    code = CODES[name]
    printed = run_singular(singular_script(code, weight, "field"))
    parts = [part for part in re.split(r"//.*", printed) if part.strip()]
    assert len(parts) == weight
    for j, part in enumerate(parts, 1):
        assert basis(field_formulas(code, weight), [j]) == singular_basis(code, part)


def test_the_bare_identities_of_qr17_already_hold_the_relations():
    code = CODES["qr17"]
    printed = re.sub(r"//.*", "", run_singular(singular_script(code, 2, "newton")))
    assert singular_basis(code, printed) == basis(field_formulas(code, 2), [1, 2])


@pytest.mark.parametrize("name", CODES)
def test_the_saturated_basis_is_reduced_and_complete(name):
    """Polynomials of the ideal are a Gröbner basis if they leave one standard monomial for each point."""
    code = CODES[name]
    errors = patterns.correctable(code)
    known, sigma = patterns.syndromes(code, errors, code.base_set), patterns.locators(code, errors)
    for weight in range(code.t + 1):
        found, own = saturated_formulas(code, weight), np.flatnonzero(errors.sum(axis=1) == weight)
        np.testing.assert_array_equal(found.accepts(known), own)
        tests = [sorted(terms(test.pieces[0].numerator)) for test in found.tests]
        corners = np.array([test.pop() for test in tests])[:, 1:]
        standard = np.ones(corners.max(axis=0) + 1, bool)
        for corner in corners:
            assert standard[tuple(corner)]
            standard[tuple(slice(e, None) for e in corner)] = False
        assert standard.sum() == comb(code.parent_n, weight)
        for j, formula in enumerate(found.sigmas, 1):
            (piece,) = formula.pieces
            assert piece.denominator.is_one
            np.testing.assert_array_equal(formula.evaluate(known[own]), sigma[own, j])
            tests.append(terms(piece.numerator))
        assert all(standard[term[1:]] for tail in tests for term in tail)


@pytest.mark.parametrize("name", ["qr17", "bch15", "even15", "repetition9"])
def test_the_relations_hold_on_the_whole_variety(name):
    """Theorem 1 gives the points: a locator times a square. Theorem 2: some p is not zero at weight w."""
    code, weight = CODES[name], min(CODES[name].t, 3)
    field, found, errors = code.locator_field, field_formulas(code, weight), patterns.correctable(code)
    known, sigma = patterns.syndromes(code, errors, code.base_set), patterns.locators(code, errors)
    weights = errors.sum(axis=1)
    np.testing.assert_array_equal(found.accepts(known), np.flatnonzero(weights <= weight))
    for v, g in product(range(weight + 1), range(0, field.order, 7)):
        square = np.array([1, 0, g * (v + 2 <= weight)])
        points, sigmas = known[weights == v], polynomial.multiply(field, sigma[weights == v], square)
        for j, formula in enumerate(found.sigmas, 1):
            below = [piece.denominator.evaluate(field, points) for piece in formula.pieces]
            above = [piece.numerator.evaluate(field, points) for piece in formula.pieces]
            np.testing.assert_array_equal(field.mul(np.array(below), sigmas[:, j]), above)
            assert v < weight or np.any(below, axis=0).all()


def test_qr41_at_weight_4():
    code = load("qr41")
    found, errors = saturated_formulas(code, 4), patterns.some_correctable(code, 600)
    known, own = patterns.syndromes(code, errors, code.base_set), np.flatnonzero(errors.sum(axis=1) == 4)
    (test,) = found.tests
    assert test.pieces[0].numerator.exponents.max() == comb(41, 4)
    np.testing.assert_array_equal(found.accepts(known), own)
    for j, formula in enumerate(found.sigmas, 1):
        assert formula.pieces[0].numerator.exponents.max() < comb(41, 4)
        np.testing.assert_array_equal(
            formula.evaluate(known[own]), patterns.locators(code, errors[own])[:, j]
        )


@pytest.mark.parametrize("name", CODES)
def test_one_formula_for_every_weight(name):
    code = CODES[name]
    errors = patterns.correctable(code)
    known, sigma = patterns.syndromes(code, errors, code.base_set), patterns.locators(code, errors)
    for j in range(1, code.t + 1):
        np.testing.assert_array_equal(locator_formula(code, j, "groebner").evaluate(known), sigma[:, j])
    for i in (0, 5):
        expected = patterns.syndromes(code, errors, [i])[:, 0]
        np.testing.assert_array_equal(syndrome_formula(code, i, "groebner").evaluate(known), expected)


@pytest.mark.parametrize("find", [saturated_formulas, field_formulas])
def test_refusals(find):
    with pytest.raises(InputError, match="binary codes"):
        find(load("rs", n=7, k=3), 1)
    with pytest.raises(InputError, match="from 0 to 2"):
        find(CODES["qr17"], 3)
    with pytest.raises(LimitError, match="orbits"):
        find(load("qr", n=71), 5)
    with pytest.raises(LimitError, match=r"2,763,776 patterns.*--correct 2"):
        find(load("bch", n=255, t=3), 3)
