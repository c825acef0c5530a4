"""The minimum distance against the enumeration of every codeword."""

from itertools import combinations, product

import numpy as np
import pytest

from hwgen._errors import InputError
from hwgen.algebra.field import GF, cyclotomic_coset
from hwgen.algebra.matrix import matmul
from hwgen.codes import bounds, distance, load, weights


def enumerated(code):
    q = code.field.order
    messages = np.arange(1, q**code.k)[:, None] // q ** np.arange(code.k) % q
    return int(np.count_nonzero(code.encode(messages), axis=1).min())


def zero_sets(n, q):
    leaders = sorted({min(cyclotomic_coset(i, n, q)) for i in range(n)})
    return [zeros for count in range(1, len(leaders)) for zeros in combinations(leaders, count)]


@pytest.mark.parametrize(
    ("q", "n"),
    [(2, 7), (2, 9), (2, 15), (2, 17), (2, 21), (2, 23), (2, 31), (2, 35), (3, 8), (3, 13), (4, 9), (9, 5)],
)
def test_cyclic_codes_and_what_is_made_from_them(q, n):
    rng, checked = np.random.default_rng(n), 0
    for zeros in zero_sets(n, q):
        code = load("cyclic", n=n, q=q, zeros=zeros)
        cut = load(
            "cyclic", n=n, q=q, zeros=zeros, shorten=rng.integers(code.k), extend=rng.integers(1 + (q == 2))
        )
        for each in code, cut:
            if q**each.k <= 1 << 13:
                assert each.distance.exact and each.d == enumerated(each), each.spec
                checked += 1
    assert checked


def random_code(rng, q):
    k = int(rng.integers(1, {2: 13, 3: 8, 4: 7, 5: 6, 8: 5, 9: 4}[q]))
    checks = int(rng.integers(1, 3 * k + 2))
    matrix = np.hstack([rng.integers(q, size=(checks, k)), np.eye(checks, dtype=int)])
    return load("linear", q=q, check_matrix=rng.permutation(matrix, axis=1))


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9])
def test_random_linear_codes(q):
    rng = np.random.default_rng(q)
    for _ in range(40):
        code = random_code(rng, q)
        assert code.distance.exact and code.d == enumerated(code), code.spec


def test_a_search_that_is_cut_short_gives_true_bounds(monkeypatch):
    monkeypatch.setattr(distance, "STEPS", 30)
    rng = np.random.default_rng(1)
    codes = [random_code(rng, 2) for _ in range(60)]
    codes += [code for zeros in zero_sets(31, 2) if (code := load("cyclic", n=31, zeros=zeros)).k < 13]
    assert all(code.distance.low <= enumerated(code) <= code.distance.high for code in codes)
    assert sum(not code.distance.exact for code in codes) > 10


@pytest.mark.parametrize("q", [2, 3, 4])
def test_least_weight_sees_every_combination(q):
    field, rows = GF(q), np.random.default_rng(q).integers(q, size=(6, 150))
    messages = np.array(list(product(range(q), repeat=6)))
    found = np.count_nonzero(matmul(field, messages, rows), axis=1)
    for count in range(1, 7):
        assert (
            weights.least_weight(field, rows, count)
            == found[np.count_nonzero(messages, axis=1) == count].min()
        )
    assert weights.weight_distribution(field, rows) == np.bincount(found, minlength=151).tolist()


@pytest.mark.parametrize(
    ("n", "d"), [(47, 11), (71, 11), (73, 13), (79, 15), (89, 17), (97, 15), (103, 19), (113, 15)]
)
def test_quadratic_residue_codes_have_their_known_distances(n, d):
    found = load("qr", n=n).distance
    assert (found.low, found.high) == (d, d)


def test_the_bch_bound_tries_every_root_of_unity():
    assert bounds.bch_bound({5, 10, 15, 20}, 31, 32) == 5
    assert bounds.bch_bound(load("golay23").zeros, 23, 2) == 5


def test_a_distance_out_of_reach_is_said_to_be(caplog):
    code = load("qr", n=127)  # its true distance is 19
    assert 13 <= code.d == code.distance.low < 19 <= code.distance.high
    assert "out of reach" in caplog.text and "out of reach" in code.describe()[-1]
    trusted = load("qr", n=127, correct=9)
    assert (trusted.d, trusted.parent_t) == (19, 9)
    assert "on the word of --correct" in trusted.describe()[-1]
    with pytest.raises(InputError, match="at most 19"):
        load("qr", n=127, correct=10)
