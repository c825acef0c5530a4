"""Dür's decoders, against brute force and the paper's example."""

from math import comb

import brute_force
import numpy as np
import pytest

from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import GF
from hwgen.algebra.matrix import row_reduce
from hwgen.codes import load
from hwgen.model import decode
from hwgen.model.apolarity import locator_and_evaluator, representation
from hwgen.model.cauchy import berlekamp_errors, error_spectrum

METHODS = ("berlekamp", "frequency")


def doubly_extended(q, d):
    """As `rs` gives it where the plain code has parity and a message, and otherwise as `cauchy` does."""
    k = q + 2 - d
    return (
        load("rs", q=q, n=q - 1, k=k, extend=2, element=GF(q).primitive)
        if d > 3
        else load("cauchy", q=q, k=k)
    )


@pytest.mark.parametrize(
    ("q", "d"),
    [
        pytest.param(q, d, marks=[pytest.mark.full] * (q ** (d - 1) > 300_000))
        for q in (2, 3, 4, 5, 7, 8)
        for d in range(2, q + 2)
    ],
)
def test_every_syndrome_of_a_doubly_extended_code(q, d):
    code = doubly_extended(q, d)
    assert (code.n, code.d) == (q + 1, d)
    seen = 0
    for start in range(0, q ** (d - 1), 1 << 19):
        seen += len(words := brute_force.every_coset(code, start, 1 << 19))
        for method in METHODS:
            brute_force.assert_agrees(code, decode(code, words, method=method), words)
    assert seen == q ** (d - 1)


@pytest.mark.parametrize("seed", range(30))
def test_scattered_locations_and_multipliers_with_erasures(seed):
    rng = np.random.default_rng(seed)
    q = int(rng.choice([4, 5, 7, 8, 9, 11, 16]))
    n = int(rng.integers(3, min(q + 1, 10) + 1))
    locations = ",".join("inf" if z == q else str(z) for z in rng.permutation(q + 1)[:n])
    k = int(rng.integers(1, min(n, 4)))
    code = load("cauchy", q=q, k=k, locations=locations, multipliers=rng.integers(1, q, size=n).tolist())
    words, erased = brute_force.noisy_words(code, 300, rng, erasures=True)
    for method in METHODS:
        brute_force.assert_agrees(code, decode(code, words, erased, method), words, erased)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("j83b-rs-128-122", {}),
        ("rs", {"n": 255, "k": 241, "extend": 2}),
        ("rs", {"n": 40, "k": 33, "extend": 2, "first_root": 0, "root_step": 5}),
        ("cauchy", {"q": 27, "k": 19}),
    ],
)
def test_errors_in_the_last_symbols_count_like_any_other(name, options, method):
    code, rng = load(name, **options), np.random.default_rng(1)
    sent = brute_force.random_codewords(code, 200, rng)
    received, _ = brute_force.corrupt(code, sent, code.t - 2, rng)
    received[:, -2:] = rng.integers(code.field.order, size=(200, 2))
    result = decode(code, received, method=method)
    assert (result.words == sent).all()
    assert (result.corrections == (received != sent).sum(axis=1)).all()


@pytest.mark.parametrize(("q", "d"), [(4, 4), (4, 5), (5, 5), (5, 6), (7, 5)])
@pytest.mark.parametrize("missing", [None, 0, -1])
def test_theorem_4_and_corollary_3_announce_failure_by_themselves(q, d, missing):
    locations = [*map(str, range(q)), "inf"]
    if missing is not None:
        del locations[missing]
    code = load("cauchy", q=q, k=max(len(locations) + 1 - d, 1), locations=",".join(locations))
    field, words = code.field, brute_force.every_coset(code)
    syndromes = field.sum(field.mul(words[:, None], code.check_matrix))
    failed = brute_force.decode(code, words)[1]
    assert (berlekamp_errors(field, syndromes, np.array(code.locations))[1] == failed).all()
    if missing is None:
        assert (error_spectrum(field, syndromes).failed == failed).all()


@pytest.mark.parametrize("p", [3, 5, 7, 101])
def test_example_1(p):
    field = GF(p)
    locator, evaluator = locator_and_evaluator(field, np.array([1, 1, 1, 1, 0, 0]))
    assert locator.tolist() == [0, 0, 1, p - 1]  # (X - Y) Y^2
    assert evaluator.tolist() == [p - 1, 0, 2]  # 2 Y^2 - X^2
    assert representation(field, locator, evaluator) == {(1, 0): 1, (p, 1): p - 1, (p, 0): p - 1}


def series(field, kappa, z, j):
    """The form <z; j> of Theorem 1."""
    if z == field.order:
        return np.eye(kappa + 1, dtype=np.int64)[kappa - j]
    return np.array([field.mul(comb(i, j) % field.p, field.pow(z, i - j)) for i in range(kappa + 1)])


def least_apolar_degree(field, syndrome):
    """The least degree of a form whose bracket with the syndrome vanishes: a Hankel matrix loses rank."""
    for mu in range(len(syndrome)):
        hankel = np.lib.stride_tricks.sliding_window_view(syndrome, mu + 1)
        if len(row_reduce(field, hankel)[1]) <= mu:
            return mu
    return len(syndrome)


@pytest.mark.parametrize(
    ("q", "kappa", "splitting"), [(2, 5, 64), (2, 4, 64), (3, 3, 9), (4, 3, 16), (3, 2, 9)]
)
def test_theorem_3_and_lemma_5_represent_every_form_at_the_least_length(q, kappa, splitting):
    field, closure = GF(q), GF(splitting)
    embed = closure.embedding(field)
    for syndrome in brute_force.every_vector(q, kappa + 1):
        locator, evaluator = locator_and_evaluator(field, syndrome)
        weights = representation(closure, embed[locator], embed[evaluator])
        total = np.zeros(kappa + 1, np.int64)
        for (z, j), weight in weights.items():
            total = closure.add(total, closure.mul(weight, series(closure, kappa, z, j)))
        assert (total == embed[syndrome]).all()
        assert len(weights) == least_apolar_degree(field, syndrome)


def test_a_locator_that_does_not_split_is_refused():
    with pytest.raises(InputError, match="splitting field"):
        representation(GF(2), *locator_and_evaluator(GF(2), np.array([0, 1, 1, 0])))


def test_the_frequency_method_states_its_limit():
    code = load("cauchy", q=8192, k=2, locations="0,1,2,inf")
    with pytest.raises(LimitError, match="berlekamp"):
        decode(code, [[0] * 4], method="frequency")
    assert decode(code, [[0, 0, 0, 7]]).words.tolist() == [[0] * 4]
