"""Every form against the patterns themselves; the lengths reached; the proof; and the cache."""

import json
import os
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from patterns import correctable, locators, some_correctable, syndromes

from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import GF, cyclotomic_coset
from hwgen.codes import load
from hwgen.formulas import (
    FORMS,
    Formula,
    Piece,
    Polynomial,
    choose_window,
    find,
    forms,
    locator_formula,
    make_plan,
    store,
    syndrome_formula,
)
from hwgen.formulas.search.orbits import correctable_orbits, count_orbits
from hwgen.formulas.search.tabulation import Tabulation


def assert_gives_syndrome(code, formula, index, patterns):
    table = syndromes(code, patterns, [*formula.variables, index])
    assert np.array_equal(formula.evaluate(table[:, :-1]), table[:, -1]), code.spec


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("family", "options", "index"),
    [
        ("qr17", {}, 3),
        ("qr17", {"correct": 1}, 0),
        ("golay24", {}, 5),
        ("qr31", {}, 3),
        ("cyclic", {"n": 15, "zeros": "0,3,7"}, 5),
        ("cyclic", {"n": 11, "zeros": "1", "q": 3}, 2),
        ("cyclic", {"n": 11, "zeros": "1", "q": 5}, 0),
        ("cyclic", {"n": 13, "zeros": "1", "q": 4}, 2),
        ("rs", {"n": 12, "k": 8}, 7),
        ("rs", {"n": 8, "k": 4, "q": 9, "element": 3}, 0),
    ],
)
def test_formulas_hold_on_every_pattern(family, options, index, form):
    code = load(family, **options)
    patterns = correctable(code)
    assert_gives_syndrome(code, syndrome_formula(code, index, form), index, patterns)
    sigma = locator_formula(code, code.t, form).evaluate(syndromes(code, patterns, code.base_set))
    assert np.array_equal(sigma, locators(code, patterns)[:, code.t])


@pytest.mark.parametrize("form", FORMS)
def test_a_code_that_corrects_nothing_has_the_formula_zero(form):
    formula = syndrome_formula(load("qr31", correct=0), 3, form)
    assert (formula.terms, formula.evaluate([[0, 0, 0]]).tolist()) == (0, [0])


@pytest.mark.parametrize(
    ("name", "form", "most"),
    [("qr31", "minimal", 37), ("qr31", "rational", 18), ("qr41", "minimal", 1255), ("qr41", "rational", 100)],
)
def test_short_formulas_for_s3(name, form, most):
    code = load(name)
    formula = syndrome_formula(code, 3, form)
    assert formula.terms <= most
    assert_gives_syndrome(code, formula, 3, some_correctable(code, 3000))


@pytest.mark.parametrize(("j", "most"), [(1, 27), (2, 16)])
def test_short_polynomials_for_reed_solomon(j, most):
    assert locator_formula(load("rs", n=15, k=11), j, "minimal").terms <= most


def test_the_search_finds_petersons_ratio():
    """sigma2 = (S2 S4 + S3^2) / (S1 S3 + S2^2)."""
    (piece,) = locator_formula(load("rs", n=15, k=11), 2, "rational").pieces
    assert piece.numerator.exponents.tolist() == [[0, 0, 2, 0], [0, 1, 0, 1]]
    assert piece.denominator.exponents.tolist() == [[0, 2, 0, 0], [1, 0, 1, 0]]


def test_qr47_is_dense_in_one_variable():
    code = load("qr47")
    formula = make_plan(code).formulas[5]
    assert set(formula.pieces[0].numerator.exponents[:, 0] % 47) == {5}
    assert formula.pieces[0].numerator.exponents.max() < 47 * correctable_orbits(code).conjugates.sum()
    assert_gives_syndrome(code, formula, 5, some_correctable(code, 1000))


@pytest.mark.parametrize(
    ("options", "form"),
    [
        ({"n": 39, "zeros": "1,3"}, "minimal"),
        ({"n": 39, "zeros": "1,3"}, "rational"),
        ({"n": 31, "zeros": "0,1,3,5,11"}, "auto"),
        ({"n": 41, "zeros": "0,1"}, "auto"),
        ({"n": 71, "zeros": "1", "correct": 4}, "auto"),
        ({"n": 21, "zeros": "0,1,3,7"}, "auto"),
        ({"n": 127, "zeros": "1,3,9"}, "auto"),
        ({"n": 23, "zeros": "1", "q": 3}, "auto"),
        pytest.param({"n": 47, "zeros": "0,1"}, "minimal", marks=pytest.mark.full),
        pytest.param({"n": 31, "zeros": "0,1,3,5,11"}, "rational", marks=pytest.mark.full),
        pytest.param({"n": 33, "zeros": "1,3,11"}, "rational", marks=pytest.mark.full),
        pytest.param({"n": 51, "zeros": "1,5,9"}, "auto", marks=pytest.mark.full),
        pytest.param({"n": 73, "zeros": "1,3,9"}, "auto", marks=pytest.mark.full),
        pytest.param({"n": 103, "zeros": "1", "correct": 4}, "auto", marks=pytest.mark.full),
    ],
)
def test_plans_of_larger_codes(options, form):
    code = load("cyclic", **options)
    plan = make_plan(code, form)
    assert plan.formulas and tuple(plan.formulas) == plan.window.unknown
    for index, formula in plan.formulas.items():
        assert_gives_syndrome(code, formula, index, some_correctable(code, 1000))


@pytest.mark.full
@pytest.mark.parametrize("n", range(3, 36, 2))
def test_every_short_binary_code_gets_its_plan(n):
    leaders = sorted({min(cyclotomic_coset(i, n, 2)) for i in range(n)})
    for size in range(1, len(leaders)):
        for zeros in combinations(leaders, size):
            code = load("cyclic", n=n, zeros=list(zeros))
            if not choose_window(code).unknown or count_orbits(n, 2, code.t) <= 2000:
                for index, formula in make_plan(code).formulas.items():
                    assert_gives_syndrome(code, formula, index, some_correctable(code, 500))


@pytest.mark.full
def test_the_rational_search_gives_up_on_qr47():
    with pytest.raises(LimitError, match=r"no rational formula.*--form minimal"):
        make_plan(load("qr47"), "rational")


@pytest.mark.parametrize("order", [2, 32, 49, 2**23, 3**14])
@pytest.mark.parametrize(("terms", "variables", "stride"), [(1, 1, 1), (60, 1, 7), (40, 3, 1), (30, 2, 999)])
def test_evaluation_agrees_with_term_by_term(order, terms, variables, stride):
    field, rng = GF(order), np.random.default_rng(terms)
    exponents = rng.integers(100, size=(terms, variables)) * stride % order
    coefficients, points = rng.integers(order, size=terms), rng.integers(order, size=(6, variables))
    points[0, 0], expected = 0, coefficients
    for column, powers in zip(points.T, exponents.T, strict=True):
        expected = field.mul(expected, field.pow(column[:, None], powers))
    assert np.array_equal(Polynomial(exponents, coefficients).evaluate(field, points), field.sum(expected))


def test_pieces_and_their_json():
    record = {
        "field_poly": "0xa",
        "beta": 3,
        "variables": [1, 2],
        "pieces": [
            {"numerator": [[0, 1]], "denominator": [[1, 0]]},
            {
                "numerator": [[0, 2]],
                "denominator": [[0, 1]],
                "numerator_coefficients": [3],
                "denominator_coefficients": [1],
            },
        ],
    }
    formula = Formula.from_json(GF(7, 10), record)
    assert formula.evaluate([[2, 6], [0, 2], [0, 0]]).tolist() == [3, 6, 0]
    assert (formula.terms, json.loads(json.dumps(formula.to_json()))) == (4, record)
    with pytest.raises(InputError, match=r"\(batch, 2\)"):
        formula.evaluate([[1, 2, 3]])


def test_bad_requests_name_the_choices():
    code = load("qr31")
    with pytest.raises(InputError, match="S0 to S30"):
        syndrome_formula(code, 31)
    with pytest.raises(InputError, match="sigma1 to sigma3"):
        locator_formula(code, 4)
    with pytest.raises(InputError, match="paper, minimal, rational"):
        make_plan(code, "shortest")
    large = load("cyclic", n=35, zeros="1,5,7")
    with pytest.raises(LimitError, match="--form minimal"):
        make_plan(large, "paper")
    assert "paper" not in forms(large)


def test_the_proof_refuses_formulas_that_hold_only_on_the_representatives():
    code = load("qr17", correct=1)
    target = Tabulation.tabulate(code, correctable_orbits(code).syndrome(3), shift=3, scale=1)

    def proven(exponents, coefficients):
        piece = Piece(Polynomial(np.array(exponents)[:, None], np.array(coefficients)), Polynomial.one(1))
        formula = Formula(code.locator_field, code.beta, (1,), (piece,))
        assert np.array_equal(formula.evaluate(target.points), target.values)
        return target.is_met_by(formula)

    assert proven([3], [1])
    assert not proven([4], [1])
    assert not proven([3, 20], [2, 3])


@pytest.mark.parametrize("form", ["paper", "minimal"])
@pytest.mark.parametrize("zeros", ["1", "1,5"])
def test_a_radius_beyond_the_distance_gives_no_formula(zeros, form):
    """Where the distance is out of reach, hwgen takes the user's word, and may find out here."""
    code = load("cyclic", n=15, zeros=zeros)
    vars(code).update(d=5, t=2, parent_t=2)
    with pytest.raises(InputError, match="lower --correct"):
        syndrome_formula(code, 3, form)


@pytest.fixture
def searches(tmp_path, monkeypatch):
    """An empty cache, and the list of the searches that then run."""
    monkeypatch.setenv("HWGEN_CACHE", str(tmp_path))
    ran, search = [], find._search
    monkeypatch.setattr(find, "_search", lambda *args: ran.append(args[-1]) or search(*args))
    return ran


def fresh(form="paper", **options):
    return syndrome_formula(load("cyclic", n=17, zeros="1", **options), 3, form).to_json()


def test_a_cached_formula_is_not_sought_again(searches):
    assert fresh() == fresh() != fresh("minimal") != fresh(correct=1)
    assert searches == ["paper", "minimal", "paper"]


@pytest.mark.parametrize(
    "damage", [lambda old: b"", lambda old: old[:-9], lambda old: b"\xff" + old, lambda old: old + b" "]
)
def test_a_damaged_entry_is_recomputed(searches, tmp_path, damage):
    first = fresh()
    (entry,) = (tmp_path / "formulas").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert fresh() == fresh() == first
    assert len(searches) == 2


@pytest.mark.parametrize(
    "pieces", [[], 7, [{"numerator": [[3]], "denominator": [[0]]}], [{"numerator": [[3, 1]]}], [{}]]
)
def test_a_wrong_entry_with_a_good_checksum_is_not_used(searches, monkeypatch, pieces):
    first = fresh()
    monkeypatch.setattr(store, "read", lambda key: first | {"pieces": pieces})
    assert fresh() == first


def test_a_cache_that_cannot_be_written_is_no_error(searches, tmp_path):
    (tmp_path / "formulas").write_text("a file in the folder's place")
    assert fresh() == fresh()
    assert len(searches) == 2


def test_a_failed_search_is_remembered(searches, monkeypatch):
    monkeypatch.setattr(find, "rational_pieces", lambda target: None)
    for _ in range(2):
        with pytest.raises(LimitError, match="no rational formula"):
            fresh("rational")
    assert searches == ["rational"]


def test_concurrent_runs_agree_whatever_the_hash_order(tmp_path):
    script = (
        "from hwgen.codes import load; from hwgen.formulas import FORMS, syndrome_formula;"
        "code = load('cyclic', n=15, zeros='0,3,7');"
        "print([syndrome_formula(code, 5, form).to_json() for form in FORMS])"
    )
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", script],
            env=os.environ | {"HWGEN_CACHE": str(tmp_path), "PYTHONHASHSEED": seed},
            stdout=subprocess.PIPE,
            text=True,
        )
        for seed in "12"
    ]
    code = load("cyclic", n=15, zeros="0,3,7")
    expected = f"{[syndrome_formula(code, 5, form).to_json() for form in FORMS]}\n"
    assert [run.communicate()[0] for run in runs] == [expected] * 2
    assert [entry.suffix for entry in (tmp_path / "formulas").iterdir()] == [".formula"] * 3
