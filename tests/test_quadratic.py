"""The quadratic method as a decoder: against brute force and the other methods, and at its limits."""

import io
import json
import sys
from functools import partial
from itertools import count

import brute_force
import numpy as np
import pytest

from hwgen._errors import InputError, LimitError
from hwgen.cli import main
from hwgen.codes import catalogue, load
from hwgen.model import METHODS, choose_method, decode
from hwgen.model.quadratic import linear as quadratic_linear
from hwgen.model.quadratic import solver as quadratic
from hwgen.model.quadratic.algebra import Deadline


def random_checks(q, n, k, seed=0):
    return np.random.default_rng(seed).integers(q, size=(n - k, n))


def random_code(q, n, k, seed=0, **options):
    return load("linear", q=q, check_matrix=random_checks(q, n, k, seed).tolist(), **options)


def sample(code, count, erasures=False):
    """Words that have each number of errors up to t + 2, or errors and erasures at random."""
    rng = np.random.default_rng(1)
    if erasures:
        return brute_force.noisy_words(code, count, rng, erasures=True)
    sent = brute_force.random_codewords(code, count, rng)
    return brute_force.corrupt(code, sent, np.arange(count) % (code.t + 3), rng)


@pytest.fixture
def no_singular(monkeypatch):
    monkeypatch.setattr(quadratic, "unknown_syndromes", lambda *_: pytest.fail("Singular was called"))


@pytest.mark.parametrize("erasures", [False, True])
@pytest.mark.parametrize("name", ["qr17", "golay23", "qr31"])
def test_every_method_agrees_with_brute_force(name, erasures, no_singular):
    code = load(name)
    words, erased = sample(code, 36, erasures)
    others = {"berlekamp", "frequency", "lookup", "parent"}  # for Cauchy codes, 1 or 2 errors, and --send
    others |= {"permutation"} if code.t < 3 else set()
    for method in sorted(set(METHODS) - others):
        brute_force.assert_agrees(code, decode(code, words, erased, method), words, erased)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("q", "n", "k"),
    [(2, 16, 8), (2, 31, 8), (2, 50, 6), (3, 13, 5), (3, 26, 5), (4, 15, 6), (4, 24, 4), (11, 10, 3)],
)
def test_random_codes(q, n, k, seed, no_singular):
    code = random_code(q, n, k, seed)
    words, erased = sample(code, 20, erasures=seed == 2)
    for method in "quadratic", "trap":
        result = decode(code, words, erased, method)
        brute_force.assert_agrees(code, result, words, erased)
    assert 0 < result.failed.sum() < len(words)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("qr17", {}),
        ("cyclic", {"n": 8, "zeros": "1,2", "q": 3}),
        ("bch", {"n": 15, "k": 7, "extend": 1, "mask": "0x5a5a"}),
        ("rs", {"n": 3, "k": 1, "extend": 2}),
        ("cauchy", {"q": 4, "k": 1, "locations": "inf,0,2,3", "multipliers": "1,2,3,1"}),
        ("cauchy", {"q": 5, "k": 2}),
        ("cauchy", {"q": 5, "k": 1, "n": 5}),
        ("qr17", {"correct": 0}),
    ],
)
def test_every_syndrome(name, options, no_singular):
    code = load(name, **options)
    words = brute_force.every_coset(code)
    brute_force.assert_agrees(code, decode(code, words, method="quadratic"), words)


@pytest.mark.parametrize(
    ("name", "options"), [("rs", {"n": 7, "k": 2}), ("cauchy", {"q": 7, "k": 3}), ("golay24", {})]
)
def test_erasures_up_to_the_distance(name, options, no_singular):
    code = load(name, **options)
    words, erased = sample(code, 80, erasures=True)
    assert code.d - 1 in erased.sum(axis=1)
    brute_force.assert_agrees(code, decode(code, words, erased, "quadratic"), words, erased)


TOO_LONG = "dvbs2-normal-bch-32400-32208"


def test_the_longest_standard_is_past_the_limit():
    with pytest.raises(LimitError, match="6,220,800 entries"):
        decode(load(TOO_LONG), np.zeros(32400, int), method="quadratic")


# Six errors or more at a rate of one half take this method longer than its time limit.
TOO_HARD = {f"qr{n}" for n in (73, 79, 89, 97, 103, 113)}


@pytest.mark.parametrize(
    "name",
    [e.name for e in catalogue.entries().values() if e.parameters[0] < 8000 and e.name not in TOO_HARD],
)
def test_the_catalogue(name, no_singular):
    code, rng = load(name).word(), np.random.default_rng(0)
    sent = brute_force.random_codewords(code, 2, rng)
    words, erased = brute_force.corrupt(code, sent, [code.t, code.t - 1], rng, [0, 2])
    assert (decode(code, words, erased, "quadratic").words == sent).all()


def test_a_short_recurrence_that_locates_nothing_fails_at_once(no_singular):
    """Its multiples all meet Newton's identities, and sorting them out by linearisation would take hours."""
    code = load("rs", n=200, k=168)
    longer = load("rs", n=255, k=223)
    word = longer.encode(np.eye(223, dtype=int)[0])[None, 55:]  # one error away, in the shortened part
    result = decode(code, word, method="quadratic")
    assert result.failed.all() and not result.timed_out.any()


@pytest.mark.parametrize(("q", "n", "k"), [(2, 20, 6), (3, 13, 4), (4, 12, 4), (11, 10, 4)])
def test_singular_takes_over_where_linearisation_has_no_room(q, n, k, monkeypatch, caplog):
    monkeypatch.setattr(quadratic_linear, "MAX_ENTRIES", 0)
    code = random_code(q, n, k, seed=3)
    words, _ = sample(code, code.t + 3)
    with caplog.at_level("INFO"):
        brute_force.assert_agrees(code, decode(code, words, method="quadratic"), words)
    assert "asking Singular" in caplog.text


def test_singular_running_out_of_time_is_no_failure_to_decode(monkeypatch):
    monkeypatch.setattr(quadratic_linear, "MAX_ENTRIES", 0)
    code = random_code(2, 120, 20, correct=12)
    word = np.arange(120) % 10 == 0  # far more work than the limit allows
    assert decode(code, word, method="quadratic", time_limit=0.5).timed_out


def test_auto_falls_back_on_it_past_the_reach_of_trapping(no_singular):
    code, rng = random_code(256, 40, 10, correct=9), np.random.default_rng(0)
    with pytest.raises(LimitError, match="trials a word"):
        decode(code, [0] * 40, method="trap")
    assert choose_method(code) == "quadratic"
    sent = brute_force.random_codewords(code, 2, rng)
    result = decode(code, brute_force.corrupt(code, sent, [9, 10], rng)[0])
    assert (result.words[0] == sent[0]).all()
    assert result.failed.tolist() == [False, True] and not result.timed_out.any()


def test_each_word_has_its_own_time_limit(monkeypatch):
    clock = count().__next__  # a second passes at each look
    monkeypatch.setattr(quadratic, "Deadline", partial(Deadline, clock=clock))
    code, rng = random_code(2, 60, 12), np.random.default_rng(0)
    sent = brute_force.random_codewords(code, 3, rng)
    words, _ = brute_force.corrupt(code, sent, [code.t, 1, 0], rng)
    result = decode(code, words, method="quadratic", time_limit=30)
    assert result.timed_out.tolist() == [True, False, False]
    assert (result.words == [words[0], *sent[1:]]).all()
    assert (decode(code, words, method="quadratic", time_limit=np.inf).words == sent).all()


def test_the_command_tells_time_from_failure(monkeypatch, capsys):
    def run(*options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"0" * 29 + b"11\n")))
        assert main(["decode", "qr31", "--method", "quadratic", *options]) == 0
        return capsys.readouterr()

    status = {"failed": False, "corrections": 2, "positions": [29, 30]}
    assert json.loads(run("--json").out) == {"word": [0] * 31, **status}
    assert json.loads(run("--json", "--time-limit", "1e-12").out)["timed_out"] is True
    warning = run("--time-limit", "1e-12").err
    assert "1 of 1 words timed out" in warning and "failed" not in warning


@pytest.mark.parametrize("limit", ["0", "-1", "nan", "soon"])
def test_a_bad_time_limit(limit, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["decode", "qr31", f"--time-limit={limit}"])
    assert "positive number of seconds" in capsys.readouterr().err
    with pytest.raises(InputError, match="positive number of seconds"):
        decode(load("qr31"), [0] * 31, time_limit=limit if limit == "soon" else float(limit))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: load("rs", n=511, k=211), "300 rows.*up to 256"),
        (lambda: load("bch", n=65535, t=12), "12,582,720 entries.*2,097,152"),
        (lambda: random_code(2, 1100, 1070, correct=1), "1,100 points.*up to 1,024"),
        (lambda: random_code(256, 260, 254, correct=1), "65,536 elements.*63,001"),
    ],
)
def test_limits_are_stated_before_any_word(build, message):
    code = build()
    with pytest.raises(LimitError, match=message):
        decode(code, np.zeros((0, code.n), int), method="quadratic")
