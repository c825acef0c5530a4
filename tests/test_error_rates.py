"""Weights, error rates and miscorrection in theory, against a count of every error pattern."""

from math import comb, exp

import brute_force
import numpy as np
import pytest

from hwgen import codes
from hwgen.codes import error_rates, spectrum

SMALL = [
    ("bch", {"n": 15, "k": 5}),
    ("bch", {"n": 15, "k": 7, "shorten": 2, "extend": 1}),
    ("bch", {"n": 15, "k": 11, "correct": 0}),
    ("bch", {"n": 15, "k": 5, "correct": 2}),
    ("rs", {"n": 6, "k": 2}),
    ("rs", {"n": 3, "k": 2, "extend": 2}),
    ("cauchy", {"q": 5, "k": 2}),
    ("cyclic", {"n": 8, "q": 3, "zeros": "1,2"}),
]


def test_the_golay_code_has_its_published_weights():
    counts = np.exp(spectrum.spectrum(codes.load("golay24")).logs).round()
    assert {w: count for w, count in enumerate(counts) if count} == {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}


@pytest.mark.parametrize(("family", "options"), SMALL)
def test_theory_agrees_with_every_pattern(family, options):
    code = codes.load(family, **options)
    n, q, t = code.n, code.field.order, code.t
    patterns = brute_force.every_vector(q, n)
    decoded, failed, _ = brute_force.decode(code, patterns)
    before, after = np.count_nonzero(patterns, axis=1), np.count_nonzero(decoded, axis=1)
    wrong = ~failed & (after > 0)

    weights = spectrum.spectrum(code)
    assert weights.exact
    assert np.exp(weights.logs) == pytest.approx(
        np.bincount(before[code.contains(patterns)], minlength=n + 1)
    )
    assert exp(error_rates.log_noise_accepted(code)) == pytest.approx((~failed).mean())
    for errors in range(1, n + 1):
        share = exp(error_rates.log_miscorrection(code, weights, errors))
        assert share == pytest.approx(wrong[before == errors].mean())
    for p in (1e-7, 0.05, 0.6):
        chance = (p / (q - 1)) ** before * (1 - p) ** (n - before)
        lost = error_rates.miscorrection(code, weights, t, p)
        found = (error_rates.more_than(t, n, p), lost.words, error_rates.left_wrong(t, n, p) + lost.symbols)
        assert found == pytest.approx((chance @ (after > 0), chance @ wrong, chance @ after / n), 1e-9, 0)


def test_a_long_reed_solomon_code_has_every_word_counted():
    code = codes.load("ieee8023-rs-544-514")
    weights = spectrum.spectrum(code)
    assert weights.exact and np.logaddexp.reduce(weights.logs) == pytest.approx(514 * np.log(1024))
    # On a channel that loses everything, a word is miscorrected as often as noise is accepted.
    lost = error_rates.miscorrection(code, weights, code.t, 1023 / 1024)
    volume = sum(comb(544, w) * 1023**w for w in range(16))
    assert lost.words == pytest.approx(volume / 1024**30, 1e-6, 0)


@pytest.mark.parametrize("extend", [0, 1])
def test_the_estimated_weights_are_near_the_true_ones(monkeypatch, extend):
    code = codes.load("bch", n=127, t=2, extend=extend)
    exact = spectrum.spectrum(code, 20)
    monkeypatch.setattr(spectrum, "_STEPS", 1)
    estimate = spectrum.spectrum(code, 20)
    assert exact.exact and not estimate.exact
    assert np.exp(estimate.logs) == pytest.approx(np.exp(exact.logs), rel=0.15)


def test_the_bch_bound_falls_short_of_the_radius():
    radii = {"golay23": 2, "golay24": 2, "qr31": 2, "qr17": 1, "j83b-rs-128-122": 3, "pocsag-bch-32-21": 2}
    assert {name: error_rates.bch_radius(codes.load(name)) for name in radii} == radii
    assert error_rates.bch_radius(codes.load("cyclic", n=39, zeros="1,3")) == 3
    assert error_rates.bch_radius(codes.load("cauchy", q=8, k=5)) is None
