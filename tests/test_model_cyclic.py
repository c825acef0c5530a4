"""The decoders of cyclic codes against brute force, within the radius and beyond it."""

import random
from itertools import combinations

import brute_force
import numpy as np
import pytest

from hwgen.codes import load
from hwgen.formulas import choose_window
from hwgen.formulas.search.orbits import count_orbits
from hwgen.model import choose_method, decode


def agree(code, methods=("ifbma",), count=300, erasures=False):
    """On every coset if they are few, and on noisy codewords."""
    words, erased = brute_force.noisy_words(code, count, np.random.default_rng(code.n), erasures)
    if code.field.order ** (code.n - code.k) <= 1 << 12:
        cosets = brute_force.every_coset(code)
        words, erased = np.vstack([words, cosets]), np.vstack([erased, np.zeros(cosets.shape, bool)])
    for method in methods:
        brute_force.assert_agrees(code, decode(code, words, erased, method), words, erased)


def every_binary_cyclic_code(n):
    leaders = sorted({min(i * 2**j % n for j in range(n)) for i in range(n)})
    return [list(zeros) for size in range(1, len(leaders)) for zeros in combinations(leaders, size)]


@pytest.mark.full
@pytest.mark.parametrize("n", range(3, 36, 2))
def test_every_binary_cyclic_code(n):
    for zeros in every_binary_cyclic_code(n):
        code = load("cyclic", n=n, zeros=zeros)
        if count_orbits(n, 2, code.t) <= 2000:
            agree(code)


@pytest.mark.parametrize("n", range(3, 36, 2))
def test_a_sample_of_the_binary_cyclic_codes(n):
    choices = every_binary_cyclic_code(n)
    codes = (load("cyclic", n=n, zeros=zeros) for zeros in random.Random(n).sample(choices, len(choices)))
    small = (code for code in codes if count_orbits(n, 2, code.t) <= 300)
    for _, code in zip(range(4), small, strict=False):
        agree(code)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("qr17", {}),
        ("golay23", {}),
        ("golay24", {}),
        ("qr31", {}),
        ("dmr-qr-16-7", {}),
        ("dmr-golay-20-8", {}),
        ("golay23", {"shorten": 5, "mask": "0x2a5"}),
        ("golay24", {"correct": 2}),
        ("qr17", {"correct": 0}),
        ("bch", {"n": 15, "k": 5}),
        ("bch", {"n": 12, "k": 4, "extend": 1}),
        ("cyclic", {"n": 11, "zeros": [1], "q": 3}),
        ("cyclic", {"n": 11, "zeros": [1], "q": 4}),
        ("rs", {"n": 7, "k": 3}),
        ("rs", {"n": 5, "k": 2, "first_root": 5, "root_step": 3}),
        ("rs", {"n": 6, "k": 2, "q": 7, "element": 3}),
    ],
)
def test_every_method_with_errors_and_erasures(name, options):
    agree(load(name, **options), ("ifbma", "locator", "trap"), erasures=True)


@pytest.mark.parametrize(
    ("q", "n", "zeros", "t"),
    [(2, 39, [1, 3], 4), (3, 11, [1], 2), (4, 11, [1], 2), (5, 11, [1], 2), (9, 7, [0, 2], 2)],
)
def test_codes_that_need_unknown_syndromes(q, n, zeros, t):
    code = load("cyclic", q=q, n=n, zeros=zeros)
    assert code.t == t and choose_window(code).unknown
    agree(code, erasures=q < 5)


@pytest.mark.parametrize(("q", "n", "zeros"), [(3, 13, [0, 1, 4]), (4, 13, [1]), (4, 17, [1, 3])])
def test_codes_whose_zeros_run_under_another_root_of_unity(q, n, zeros):
    code = load("cyclic", q=q, n=n, zeros=zeros)
    assert choose_window(code).step > 1
    agree(code, count=100, erasures=True)


@pytest.mark.parametrize("correct", range(4))
@pytest.mark.parametrize(("family", "n", "k"), [("bch", 15, 5), ("rs", 7, 1)])
def test_a_smaller_radius_detects_the_rest(family, n, k, correct):
    agree(load(family, n=n, k=k, correct=correct), ("ifbma", "trap"), erasures=True)


def test_bch_stops_at_its_bose_distance_unless_asked():
    designed, true = (load("bch", n=31, t=2, first_root=7, **more) for more in ({}, {"correct": 3}))
    assert (designed.t, true.t) == (2, 3)
    agree(designed, erasures=True)
    agree(true, erasures=True)


def test_shortening_that_raises_the_radius_is_decoded_as_a_linear_code():
    code = load("cyclic", n=15, zeros=[1, 7], shorten=5)
    assert code.t > code.parent_t and choose_method(code) == "lookup"
    agree(code, ("auto", "trap"), erasures=True)


@pytest.mark.parametrize(("n", "t"), [(4200, 8), (65535, 12)])
def test_long_bch_codes(n, t):
    code, rng = load("bch", n=n, t=t), np.random.default_rng(n)
    sent = brute_force.random_codewords(code, 12, rng)
    erasures = np.array([0, 0, 0, 0, 2, 2 * t] * 2)
    errors = t - erasures // 2 + np.repeat([0, 1], 6)
    received, erased = brute_force.corrupt(code, sent, errors, rng, erasures)
    result = decode(code, received, erased)
    assert (result.words[:6] == sent[:6]).all() and (result.corrections == errors + erasures)[:6].all()
    assert result.failed[6:].all() and (result.words[6:] == received[6:]).all()
