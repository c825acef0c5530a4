"""The exhaustive search for missed patterns, against brute force and against covers from another prover."""

import logging
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from hwgen import decode, load
from hwgen.algebra.matrix import row_reduce
from hwgen.formulas.covers import InformationSet
from hwgen.formulas.covers.images import Images
from hwgen.formulas.covers.plans import plans
from hwgen.formulas.covers.proof import missed
from hwgen.formulas.covers.search import proved_set
from hwgen.model import choose_method

full = pytest.mark.full


def as_masks(patterns):
    return (1 << np.asarray(patterns, np.int64)).sum(axis=-1)


def affine(n, multipliers):
    return np.array([[(a * x + b) % n for x in range(n)] for a in multipliers for b in range(n)])


def by_brute_force(n, t, inside, guesses, places, most):
    """Every pattern, against every image and guess, with no symmetry and no short cut."""
    patterns = np.array(list(combinations(range(n), t)))
    hits = np.zeros(len(patterns), int)
    for moved in places:
        hits += np.isin(as_masks(moved[patterns]) & as_masks(inside), [as_masks(each) for each in guesses])
        patterns, hits = patterns[hits <= most], hits[hits <= most]
    return set(as_masks(patterns).tolist())


def by_the_prover(n, t, inside, guesses, places, symmetries, most):
    chosen = InformationSet(np.zeros((1, n)), tuple(sorted(set(range(n)) - set(inside))), tuple(guesses))
    found = np.concatenate([each for _, each in missed(Images([chosen], places), t, symmetries, most)])
    return set(as_masks(affine(n, symmetries)[:, found]).ravel().tolist())


# The prover knows only sets and permutations, so a short length can stand for heavy patterns too.
@pytest.mark.parametrize(
    ("n", "t", "multipliers", "symmetries", "sizes"),
    [
        (23, 3, [1], [1], (11, 15)),
        (31, 4, [1, 2, 4], [1], (13, 19)),
        (19, 5, [1, 7, 11], [1, 7, 11], (6, 10)),
        (21, 6, [1, 4, 16], [1, 4, 16], (6, 9)),
        (17, 7, [1, 4, 13, 16], [1, 4, 13, 16], (4, 7)),
        (15, 8, [1, 2, 4, 8], [1, 2, 4, 8], (3, 5)),
        (17, 9, [1, 2, 4, 8, 9, 13, 15, 16], [1, 2, 4, 8, 9, 13, 15, 16], (3, 6)),
        pytest.param(47, 5, [1, 2, 4], [1], (19, 24), marks=full),
        pytest.param(23, 9, [1, 2, 3, 4, 6, 8, 9, 12, 13, 16, 18], [1], (5, 8), marks=full),
        pytest.param(31, 7, [1, 2, 4, 8, 16], [1, 2, 4, 8, 16], (9, 13), marks=full),
    ],
)
def test_the_prover_misses_what_brute_force_misses(n, t, multipliers, symmetries, sizes):
    rng, places, verdicts = np.random.default_rng(n * t), affine(n, multipliers), set()
    for size in range(sizes[0], sizes[1] + 1):
        inside = sorted(rng.permutation(n)[:size].tolist())
        guesses = [(), *((at,) for at in inside[: 2 * (size < sizes[1])]), *[tuple(inside[:2])] * (size % 2)]
        for most in 0, 1:
            expected = by_brute_force(n, t, inside, guesses, places, most)
            assert by_the_prover(n, t, inside, guesses, places, symmetries, most) == expected
            verdicts.add((most, bool(expected)))
    assert {(0, False), (0, True)} <= verdicts, "both complete and incomplete covers were among them"


# From a prototype with two provers of its own: the multiplier's order, the set by degrees, and the guesses.
@pytest.mark.parametrize(
    ("n", "count", "inside", "singles"),
    [
        (71, 7, 0x10BF49F3E3A760F2C0, []),
        (79, 39, 0x31A32E2C773164A43DB7, []),
        pytest.param(73, 18, 0x1C38A85E630F953A51F, [], marks=full),
        pytest.param(89, 44, 0x166F061AF4BE363B56050CB, [1, 29, 41], marks=full),
        pytest.param(97, 48, 0x1E438AD1BD6865AF0FDC30217, [], marks=full),
        pytest.param(103, 51, 0x4C988AF3E2FF6BE343A524508B, [0, 3, 29, 41, 45, 58, 59, 63, 73], marks=full),
        pytest.param(113, 28, 0x1B2318563F768FF6BE343A5245083, [], marks=full),
    ],
)
def test_covers_that_another_prover_found_are_complete(n, count, inside, singles):
    code = load(f"qr{n}")
    (plan,) = (each for each in plans(code, code.t) if each.count == count)
    outside = [n - 1 - degree for degree in range(n) if not inside >> degree & 1]
    assert len(row_reduce(code.field, code.check_matrix[:, outside])[1]) == n - code.k == len(outside)
    chosen = InformationSet(code.check_matrix, tuple(outside), ((), *((n - 1 - x,) for x in singles)))

    def misses(chosen, places):
        return any(len(each) for _, each in missed(Images([chosen], places), code.t, plan.powers))

    assert not misses(chosen, plan.places(plan.powers))
    weaker = (
        replace(chosen, guesses=chosen.guesses[:-2])
        if singles
        else replace(chosen, outside=tuple(outside[4:]))
    )
    assert misses(weaker, plan.places(plan.powers))


def test_the_search_is_seeded_and_cached(monkeypatch, tmp_path):
    code = load("qr47")
    plan, found = plans(code, code.t)[1], []
    for folder in "one", "other", "other":
        monkeypatch.setenv("HWGEN_CACHE", str(tmp_path / folder))
        if len(found) == 2:
            monkeypatch.setattr("hwgen.formulas.covers.search.missed", None)
        chosen = proved_set.__wrapped__(plan)
        found.append((chosen.outside, chosen.guesses))
    assert found[0] == found[1] == found[2]


def test_a_long_search_shows_its_progress(monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("HWGEN_CACHE", str(tmp_path))
    monkeypatch.setattr("hwgen._progress._SECONDS", -1)
    code = load("qr79")
    with caplog.at_level(logging.INFO):
        proved_set.__wrapped__(plans(code, code.t)[-1])
    assert "proving the cover" in caplog.text


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("golay24", {"mask": "0x123456"}),
        ("qr47", {"shorten": 5, "extend": 1}),
        ("qr71", {}),
        ("bch", {"n": 127, "k": 50, "correct": 4}),
        *(pytest.param(f"qr{n}", {"extend": n % 4 // 3}, marks=full) for n in (73, 79, 89, 97, 113)),
    ],
)
def test_permutation_decoding_agrees_with_trapping_by_counting(name, parameters):
    code, rng = load(name, **parameters), np.random.default_rng(1)
    sent = code.encode(rng.integers(2, size=(200, code.k)))
    weights = np.arange(200) % (code.t + 3)
    words = sent ^ (rng.random(sent.shape).argsort(axis=1) < weights[:, None])
    ours, theirs = decode(code, words, method="permutation"), decode(code, words, method="trap")
    assert (ours.words == theirs.words).all()
    assert (ours.failed == theirs.failed).all()
    assert (ours.words == sent)[weights <= code.t].all()


def test_qr103_is_decoded_by_permutations():
    assert choose_method(load("qr103")) == "permutation"


@full
def test_qr103_corrects_nine_errors():
    code, rng = load("qr103"), np.random.default_rng(1)
    sent = code.encode(rng.integers(2, size=(3000, code.k)))
    assert (decode(code, sent ^ (rng.random(sent.shape).argsort(axis=1) < 9)).words == sent).all()
