"""Long codes with few checks: their distance, their weights and their decoding by look-up."""

from itertools import product
from math import comb

import brute_force
import numpy as np
import pytest
from long_codes import line_and_column

from hwgen.algebra.field import GF
from hwgen.codes import light_words, load, weights
from hwgen.codes.bounds import Bound, Distance
from hwgen.codes.loader import build
from hwgen.codes.spectrum import spectrum
from hwgen.model import choose_method, decode

CRC32, CRC32C = 0x104C11DB7, 0x11EDC6F41


def as_linear(family, **options):
    code = load(family, **options)
    return load("linear", q=code.field.order, check_matrix=code.check_matrix)


def random_code(rng, q, k, checks):
    matrix = np.hstack([rng.integers(q, size=(checks, k)), np.eye(checks, dtype=int)])
    return build("linear", {"q": q, "check_matrix": rng.permutation(matrix, axis=1)})


def assert_search_finds_the_lightest_word(code, shifts=False):
    words = code.encode(brute_force.every_vector(code.field.order, code.k)[1:])
    least, heaviest = np.count_nonzero(words, axis=1).min(), 6 if code.field.order == 2 else 4
    known = Distance(1, code.n + 1, "")
    found = light_words.search(code.field, code.check_matrix, known, Bound(1, ""), shifts=shifts)
    assert (found.low, found.exact) == (min(least, heaviest + 1), least <= heaviest), code.spec
    return least


@pytest.mark.parametrize(("q", "k", "checks"), [(2, 10, 22), (3, 6, 9), (4, 5, 8), (9, 3, 6), (64, 2, 12)])
def test_the_columns_give_the_distance(q, k, checks, monkeypatch):
    monkeypatch.setattr(light_words, "_FIRST_COLUMNS", 2)
    rng = np.random.default_rng(q)
    seen = {assert_search_finds_the_lightest_word(random_code(rng, q, k, r)) for r in [*range(1, checks)] * 3}
    for degree in [*range(1, checks)] * 3:
        generator = [1, *rng.integers(q, size=degree - 1), rng.integers(1, q)]
        code = build("cyclic", {"n": k + degree, "q": q, "generator": generator})
        seen.add(assert_search_finds_the_lightest_word(code, shifts=True))
    assert seen >= {2, 3, 4, 5}


def test_columns_of_several_machine_words():
    rng = np.random.default_rng(1)
    for weight in range(2, 7):
        matrix = rng.integers(2, size=(70, 74))
        matrix[:, 0] = matrix[:, -weight + 1 :].sum(axis=1) % 2
        assert assert_search_finds_the_lightest_word(build("linear", {"check_matrix": matrix})) == weight


@pytest.mark.parametrize(
    ("generator", "n", "d"), [(CRC32, 300, 6), (CRC32, 301, 5), (CRC32, 3006, 5), (CRC32, 3007, 4)]
)
def test_ethernets_crc_has_the_distances_that_koopman_found(generator, n, d, caplog):
    assert (load("cyclic", n=n, generator=generator).d, caplog.text) == (d, "")


def test_a_search_that_is_cut_short_leaves_a_bound(monkeypatch):
    monkeypatch.setattr(light_words, "_TABLE_BYTES", 1 << 16)
    found = load("cyclic", n=3006, generator=CRC32).distance
    assert found.low <= 5 <= found.high and not found.exact


def test_a_matrix_that_the_release_had_hardware_for_keeps_its_radius():
    """Its true distance is 5, but no decoder for two errors is within the limits."""
    code = load("linear", check_matrix=load("cyclic", n=400, generator=CRC32).check_matrix)
    assert (code.d, code.distance.exact) == (4, False)


@pytest.mark.parametrize("shape", [(3, 300), (9, 257), (17, 700)])
def test_the_transform_counts_the_same_weights(shape, monkeypatch):
    rows = np.random.default_rng(1).integers(2, size=shape)
    transformed = weights.weight_distribution(GF(2), rows)
    monkeypatch.setattr(weights, "_DIRECT_LENGTH", shape[1])
    assert transformed == weights.weight_distribution(GF(2), rows)


def test_a_line_and_column_codes_lightest_words_are_counted():
    """They are the planes among the addresses, and two neighbours with their two checks."""
    found = spectrum(load("linear", check_matrix=line_and_column(4096)), 4)
    assert found.exact and np.exp(found.logs).round().tolist() == [1, 0, 0, 0, comb(4096, 3) // 4 + 2048 * 12]


@pytest.mark.parametrize("q", [2, 3, 4, 9])
def test_look_up_agrees_with_brute_force(q):
    rng, seen = np.random.default_rng(q), set()
    for checks in [*range(1, {2: 11, 3: 7, 4: 6, 9: 4}[q])] * 5:
        code = random_code(rng, q, int(rng.integers(1, 5)), checks)
        if code.t <= 1 + (q == 2):
            words = brute_force.every_coset(code)
            brute_force.assert_agrees(code, decode(code, words, method="lookup"), words)
            words, erased = brute_force.noisy_words(code, 200, rng, erasures=True)
            brute_force.assert_agrees(code, decode(code, words, erased, "lookup"), words, erased)
            seen.add(code.d)
    assert seen >= {2, 3, 4, 5 if q == 2 else 4}


@pytest.mark.parametrize(
    ("make", "d"),
    [
        (lambda: load("linear", check_matrix=line_and_column(4096), mask="ffffff"), 4),
        (lambda: load("cyclic", n=12144, generator=CRC32), 4),
        (lambda: as_linear("rs", k=300, t=1, q=65536), 3),
        (lambda: as_linear("rs", n=40, k=37, q=65536), 4),
        (lambda: as_linear("dected", k=2048), 6),
        (lambda: as_linear("bch", k=1024, t=2), 5),
        pytest.param(lambda: load("linear", check_matrix=line_and_column(32768)), 4, marks=pytest.mark.full),
        pytest.param(lambda: as_linear("bch", k=8192, t=2, extend=1), 6, marks=pytest.mark.full),
        pytest.param(lambda: load("cyclic", n=5275, generator=CRC32C), 6, marks=pytest.mark.full),
    ],
)
def test_a_long_code_corrects_and_detects_what_its_distance_promises(make, d, caplog):
    code, rng = make(), np.random.default_rng(d)
    assert (code.d, choose_method(code), caplog.text) == (d, "lookup", "")
    sent = brute_force.random_codewords(code, 10, rng)
    for errors, erasures in product(range(code.detects + 1), range(d)):
        if (within := 2 * errors + erasures < d) or not erasures:
            words, erased = brute_force.corrupt(code, sent, errors, rng, erasures)
            result = decode(code, words, erased)
            assert (result.words == (sent if within else words)).all() and (result.failed != within).all()


def test_look_up_with_a_syndrome_of_several_machine_words():
    code, rng = load("bch", n=255, t=10, correct=2), np.random.default_rng(1)
    words = brute_force.corrupt(code, brute_force.random_codewords(code, 40, rng), np.arange(40) % 4, rng)[0]
    result = decode(code, words, method="lookup")
    assert (result.words == decode(code, words, method="ifbma").words).all() and result.failed.sum() == 10
