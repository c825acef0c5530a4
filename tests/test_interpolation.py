"""Chang, Lee and Feng's theorems and tables, each computed."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from patterns import correctable, locators, syndromes

from hwgen._errors import InputError, LimitError
from hwgen.algebra import polynomial
from hwgen.algebra.field import GF
from hwgen.codes import load
from hwgen.formulas import interpolate, kronecker_delta, locator_formula, syndrome_formula

TABLES = json.loads((Path(__file__).parent / "data" / "paper_tables.json").read_text())


def only_polynomial(formula):
    (piece,) = formula.pieces
    assert piece.denominator.is_one
    return piece.numerator


def grid(field, variables):
    return np.array(list(product(range(field.order), repeat=variables)))


@pytest.mark.parametrize("order", [2, 3, 4, 7, 9, 16, 25])
def test_kronecker_delta_is_definition_1(order):
    field, units = GF(order), order - 1
    for a in range(order):
        delta = kronecker_delta(field, a)
        stated = (
            {k: field.neg(field.pow(a, -k)) for k in range(1, order)} if a else {0: 1, units: field.neg(1)}
        )
        assert dict(zip(delta.exponents[:, 0], delta.coefficients, strict=True)) == stated
        assert delta.evaluate(field, grid(field, 1)).tolist() == [x == a for x in range(order)]


@pytest.mark.parametrize(("order", "variables"), [(2, 5), (3, 3), (8, 3), (9, 2), (13, 2), (256, 1)])
def test_interpolation_meets_its_points_and_is_zero_elsewhere(order, variables):
    field, rng = GF(order), np.random.default_rng(order)
    everywhere = grid(field, variables)
    chosen = rng.choice(len(everywhere), 20, replace=False)
    expected = np.zeros(len(everywhere), np.int64)
    expected[chosen] = rng.integers(order, size=20)
    found = interpolate(field, everywhere[chosen].tolist(), expected[chosen].tolist())
    assert np.array_equal(found.evaluate(field, everywhere), expected)


def test_interpolation_through_no_points_is_zero():
    assert interpolate(GF(4), np.zeros((0, 2), int), []).terms == 0


@pytest.mark.parametrize(
    ("points", "values", "message"),
    [
        ([[1], [1]], [0, 1], "twice"),
        ([[1], [2]], [1], "one value for each"),
        ([[8]], [1], "0 to 7"),
        ([[1]], [-1], "0 to 7"),
        ([[1.5]], [1], "integers"),
        ([1, 2], [1, 1], "2 axes"),
        ([[1], [1, 2]], [1, 1], "differ in length"),
    ],
)
def test_bad_points_are_refused(points, values, message):
    with pytest.raises(InputError, match=message):
        interpolate(GF(8), points, values)


def test_a_grid_past_the_limit_is_refused():
    with pytest.raises(LimitError, match=r"256\^4"):
        interpolate(GF(256), [[1, 2, 3, 4]], [1])


def test_table_1():
    found = only_polynomial(syndrome_formula(load("qr31"), 3, "paper"))
    assert found.terms == 307
    assert found.exponents.tolist() == sorted(TABLES["qr31_S3"])


@pytest.mark.parametrize(("j", "terms"), [(1, 79), (2, 190)])
def test_tables_3_and_4(j, terms):
    found = only_polynomial(locator_formula(load("rs", n=15, k=11), j, "paper"))
    assert found.terms == terms
    assert found.exponents.tolist() == sorted(TABLES[f"rs15_11_sigma{j}"])
    assert (found.coefficients == 1).all()


def test_the_worked_examples():
    qr31, rs = load("qr31"), load("rs", n=15, k=11)
    a, b = qr31.locator_field.powers(2, 31), rs.field.powers(2, 15)
    assert syndrome_formula(qr31, 3, "paper").evaluate([[a[4], a[16], 0]]) == a[27]
    assert [locator_formula(rs, j, "paper").evaluate([b[[5, 12, 7, 7]]]) for j in (1, 2)] == [b[13], b[1]]


@pytest.mark.parametrize(("name", "index", "terms"), [("golay23", 5, 17), ("qr41", 3, 1355)])
def test_the_lengths_of_lagrange_forms(name, index, terms):
    assert syndrome_formula(load(name), index, "paper").terms == terms


@pytest.mark.parametrize(
    ("family", "options", "index"),
    [
        ("qr", {"n": 31}, 3),
        ("cyclic", {"n": 15, "zeros": "0,3,7"}, 5),
        ("cyclic", {"n": 15, "zeros": "1,3"}, 0),
        ("cyclic", {"n": 13, "zeros": "1,4", "q": 3}, 2),
        ("cyclic", {"n": 15, "zeros": "1,2,3", "q": 4}, 5),
        ("rs", {"n": 6, "k": 2, "q": 7, "element": 3}, 5),
    ],
)
def test_theorems_5_and_6_are_theorem_1_on_every_pattern(family, options, index):
    code = load(family, **options)
    field, patterns = code.locator_field, correctable(code)
    known = syndromes(code, patterns, code.base_set)
    through = interpolate(field, known, syndromes(code, patterns, [index])[:, 0])
    assert only_polynomial(syndrome_formula(code, index, "paper")) == through
    through = interpolate(field, known, locators(code, patterns)[:, 2])
    assert only_polynomial(locator_formula(code, 2, "paper")) == through


def test_theorem_a_is_lagranges_sum():
    code = load("qr17")
    field = code.locator_field
    nodes, values = syndromes(code, correctable(code)[1:], [1, 3]).T
    whole, total = polynomial.from_roots(field, nodes), 0
    for node, value in zip(nodes, values, strict=True):
        others, _ = polynomial.divide(field, whole, np.array([node, 1]))
        total ^= field.mul(others, field.div(value, polynomial.evaluate(field, others, node)))
    found = only_polynomial(syndrome_formula(code, 3, "paper"))
    assert found.exponents[:, 0].tolist() == np.flatnonzero(total).tolist()
    assert set(total.tolist()) == {0, 1}


def test_extra_points_give_the_minimal_polynomial():
    code = load("qr31")
    field, minimal = code.locator_field, only_polynomial(syndrome_formula(code, 3, "minimal"))
    table = syndromes(code, correctable(code), [1, 5, 7, 3])
    known = set(map(tuple, table[:, :3].tolist()))
    others = np.array([point for point in grid(field, 3).tolist() if tuple(point) not in known])
    chosen = minimal.evaluate(field, others)
    points, values = (
        np.vstack([table[:, :3], others[chosen != 0]]),
        np.append(table[:, 3], chosen[chosen != 0]),
    )
    assert interpolate(field, points, values) == minimal
    assert interpolate(field, table[:, :3], table[:, 3]).terms == 307


def test_two_extra_orbits_give_the_minimal_polynomial_in_one_variable():
    """Newton's interpolation of phi, where S3 = S1^3 * phi(S1^41)."""
    code = load("qr41")
    field, minimal = code.locator_field, only_polynomial(syndrome_formula(code, 3, "minimal"))
    s1, s3 = syndromes(code, correctable(code)[1:], [1, 3]).T
    odd = np.arange(1, 99, 2)
    seeds = odd[~np.isin(field.pow(odd, 41), field.pow(s1, 41))][[0, -1]]
    extra = field.pow(seeds[:, None], 1 << np.arange(field.m)).ravel()
    s1, s3 = np.append(s1, extra), np.append(s3, minimal.evaluate(field, extra[:, None]))
    nodes, first = np.unique(field.pow(s1, 41), return_index=True)
    assert len(nodes) == 2751 + 2 * field.m
    differences = field.div(s3, field.pow(s1, 3))[first]
    for gap in range(1, len(nodes)):
        differences[gap:] = field.div(
            differences[gap:] ^ differences[gap - 1 : -1], nodes[gap:] ^ nodes[:-gap]
        )
    phi = np.zeros(len(nodes), np.int64)
    for node, difference in zip(nodes[::-1], differences[::-1], strict=True):
        phi = np.append(difference, phi[:-1]) ^ field.mul(phi, node)
    assert minimal.exponents[:, 0].tolist() == (3 + 41 * np.flatnonzero(phi)).tolist()
