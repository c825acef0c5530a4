"""What all methods share, and error trapping."""

import brute_force
import numpy as np
import pytest

from hwgen._errors import InputError, LimitError
from hwgen.codes import load
from hwgen.model import choose_method, decode, decoder
from hwgen.model.solver import Estimate, Solver


def random_code(q, n, checks, rng):
    matrix = np.hstack([np.eye(checks, dtype=np.int64), rng.integers(q, size=(checks, n - checks))])
    return load("linear", q=q, check_matrix=matrix[:, rng.permutation(n)].tolist())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("q", "n", "checks"),
    [(2, 8, 3), (2, 24, 16), (2, 40, 20), (2, 90, 82), (3, 14, 9), (4, 12, 8), (9, 8, 5)],
)
def test_trapping_random_linear_codes(q, n, checks, seed):
    rng = np.random.default_rng(seed)
    code = random_code(q, n, checks, rng)
    words, erased = brute_force.noisy_words(code, 300, rng, erasures=seed % 2)
    assert choose_method(code) == ("trap" if code.t > 1 + (q == 2) else "lookup")
    brute_force.assert_agrees(code, decode(code, words, erased, "trap"), words, erased)


def test_trapping_the_five_errors_of_qr47():
    code, rng = load("qr47"), np.random.default_rng(0)
    sent = brute_force.random_codewords(code, 2000, rng)
    result = decode(code, brute_force.corrupt(code, sent, 5, rng)[0], method="trap")
    assert (result.words == sent).all() and (result.corrections == 5).all()


@pytest.mark.parametrize(
    ("name", "options", "method"),
    [
        ("golay24", {}, "ifbma"),
        ("rs", {"n": 15, "k": 11}, "ifbma"),
        ("j83b-rs-128-122", {}, "berlekamp"),
        ("cauchy", {"q": 8, "k": 5}, "berlekamp"),
        ("qr", {"n": 71}, "trap"),
    ],
)
def test_what_auto_chooses(name, options, method):
    assert choose_method(load(name, **options)) == method


@pytest.mark.parametrize("shape", [(), (0,), (5,), (2, 3)])
def test_any_shape_of_batch_and_the_input_is_kept(shape):
    code = load("bch", n=15, k=7)
    words = np.zeros((*shape, 15), np.int64, order="F")
    words[..., 4] = 1
    result = decode(code, words)
    assert result.words.shape == words.shape and not result.words.any() and words[..., 4].all()
    assert result.failed.shape == shape and (result.corrections == 1).all()


def test_chunks_do_not_show(monkeypatch):
    monkeypatch.setattr(decoder, "_CHUNK_SYMBOLS", 100)
    for code in load("golay24"), load("rs", n=7, k=3):
        words, erased = brute_force.noisy_words(code, 100, np.random.default_rng(0), erasures=True)
        brute_force.assert_agrees(code, decode(code, words, erased), words, erased)


def test_no_method_is_trusted(monkeypatch):
    class Careless(Solver):
        """Answers the zero codeword, or runs out of time on a word that starts with 1."""

        applies = staticmethod(lambda code: True)

        def estimate(self, words, erased):
            return Estimate(words * (1 - words[:, :1]), words[:, 0] == 1)

    monkeypatch.setitem(decoder._SOLVERS, "trap", Careless)
    words = [[0, 0, 1, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 0]]
    result = decode(load("bch", n=7, k=4), words, method="trap")
    assert result.words.tolist() == [[0] * 7, *words[1:]]
    assert result.failed.tolist() == [False, True, True]
    assert result.timed_out.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"words": [[0] * 6]}, "7 symbols"),
        ({"words": [[0] * 7, [0] * 6]}, "7 symbols"),
        ({"words": [[2] * 7]}, "0 to 1"),
        ({"words": [[0.5] * 7]}, "integers"),
        ({"erased": [3]}, "true or false"),
        ({"erased": [[0, 1, 2, 3, 4, 5, 6]]}, "true or false"),
        ({"method": "guess"}, "choose from auto, ifbma"),
        ({"method": "frequency"}, "only Cauchy and Reed-Solomon.*ifbma, locator"),
        ({"form": "short"}, "minimal"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        decode(load("bch", n=7, k=4), **{"words": [[0] * 7], **arguments})


def test_too_many_erasures_for_trials_name_a_method_that_takes_them():
    code = load("linear", q=16, check_matrix=load("rs", n=15, k=3).check_matrix)
    word, erased = code.encode([[1, 2, 3]]), np.arange(15)[None] < 10
    with pytest.raises(LimitError, match="--method quadratic"):
        decode(code, word * ~erased, erased)
    assert (decode(code, word * ~erased, erased, "quadratic").words == word).all()


def test_limits_are_stated():
    with pytest.raises(LimitError, match="orbits"):
        choose_method(load("bch", n=127, k=43, correct=15))
    with pytest.raises(LimitError, match="trials a word"):
        decode(load("rs", n=255, k=223), [[0] * 255], method="trap")
    with pytest.raises(LimitError, match="check matrix has"):
        decode(load("bch", n=8191, t=12), [[0] * 8191], method="trap")
    with pytest.raises(LimitError, match="10 erasures"):
        decode(load("rs", n=15, k=3), [[0] * 15], [[1] * 10 + [0] * 5], method="trap")
