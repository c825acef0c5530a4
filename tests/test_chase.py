"""`decode_soft` and maximum likelihood, against searches through every codeword."""

from dataclasses import replace

import brute_force
import numpy as np
import pytest

from hwgen import InputError, LimitError, decode, decode_soft, load
from hwgen.model import chase as chase_module
from hwgen.model import likelihood


def codewords_of(code, length, mode):
    """Those of one word of a frame, on the wire."""
    word = code.word(length, mode)
    return word.encode(brute_force.every_vector(2, word.k)), word.t


def chase_by_definition(codewords, t, values, chase):
    """The word that comes out, whether it failed, and whether another codeword was as good."""
    hard = [int(value < 0) for value in values]
    reliability = [value if value >= 0 else -value - 1 for value in values]
    doubtful = sorted(range(len(values)), key=lambda at: (reliability[at], at))[:chase]
    found = []
    for trial in range(2 ** len(doubtful)):
        flipped = {at for rank, at in enumerate(doubtful) if trial >> rank & 1}
        test = [bit ^ (at in flipped) for at, bit in enumerate(hard)]
        for word in codewords[(codewords != test).sum(axis=1) <= t].tolist():
            metric = sum(2 * m + 1 for m, a, b in zip(reliability, word, hard, strict=True) if a != b)
            found.append((metric, trial, word))
    if not found:
        return hard, True, False
    least, _, best = min(found)
    return best, False, any(metric == least and word != best for metric, _, word in found)


def samples_of(code, count, length, mode, deviation=0.9):
    random, word = np.random.default_rng(1), code.word(length, mode)
    sent = code.encode(random.integers(2, size=(count, code.interleave * word.k)), mode)
    return random.normal(1 - 2 * sent, deviation)


FRAMES = {"n": 31, "t": 3, "modes": [2, 3], "interleave": 2, "mask": "erased"}


@pytest.mark.parametrize(
    ("name", "options", "length", "mode", "soft", "chase", "seen"),
    [
        ("bch", {"n": 15, "k": 7}, None, None, 2, 4, "ties"),
        ("bch", {"n": 15, "k": 5, "extend": 1, "mask": "0x5412"}, None, None, 4, 1, "failures"),
        ("qr17", {"correct": 1}, None, None, 8, 3, "failures"),
        ("hamming", {"k": 4, "interleave": 3}, None, None, 3, 6, "ties"),
        ("hamming", {"k": 2}, None, None, 2, 6, "ties"),  # fewer bits than P
        ("qr17", {"send": "15..0"}, None, None, 2, 2, "ties failures"),
        ("bch", FRAMES, 18, 2, 3, 2, "failures"),
        ("bch", FRAMES, 20, None, 4, 3, "failures"),
        pytest.param("golay24", {}, None, None, 3, 6, "ties", marks=pytest.mark.full),
    ],
)
def test_chase_follows_its_definition(name, options, length, mode, soft, chase, seen, monkeypatch):
    monkeypatch.setattr(chase_module, "_CHUNK_BITS", 1 << 14)
    code, half = load(name, **options), 2 ** (soft - 1)
    values = np.floor(samples_of(code, 150, length, mode) * half * 0.75).clip(-half, half - 1).astype(int)
    result = decode_soft(code, values.astype(np.int8), soft=soft, chase=chase, mode=mode)
    codewords, t = codewords_of(code, length, mode)
    has = {"ties": False, "failures": False}
    for at in range(code.interleave):
        own = values[:, at :: code.interleave]
        each = (chase_by_definition(codewords, t, row, chase) for row in own.tolist())
        words, failed, tied = map(np.array, zip(*each, strict=True))
        np.testing.assert_array_equal(result.words[:, at :: code.interleave], words)
        np.testing.assert_array_equal(result.word_failed[:, at], failed)
        np.testing.assert_array_equal(result.word_corrections[:, at], (words != (own < 0)).sum(axis=1))
        has = {"ties": has["ties"] or tied.any(), "failures": has["failures"] or failed.any()}
    assert all(has[kind] for kind in seen.split())
    np.testing.assert_array_equal(result.failed, result.word_failed.any(axis=1))
    np.testing.assert_array_equal(result.corrections, (result.words != (values < 0)).sum(axis=1))


def test_any_axes_before_the_last_are_a_batch():
    code = load("hamming", k=4)
    values = np.random.default_rng(1).integers(-8, 8, (2, 3, 7))
    whole, one = (decode_soft(code, each, soft=4, chase=2) for each in (values, values[1, 2].tolist()))
    assert whole.failed.shape == (2, 3) and one.failed.shape == ()
    assert whole.words[1, 2].tolist() == one.words.tolist()
    assert decode_soft(code, np.zeros((0, 7), int), soft=4, chase=2).words.shape == (0, 7)


def test_a_word_has_no_answer_if_a_trial_that_might_win_timed_out(monkeypatch):
    def slow_on_flips(code, words, **how):
        found = decode(code, words, **how)
        return replace(found, timed_out=words.sum(axis=-1) > 1)

    monkeypatch.setattr(chase_module, "decode", slow_on_flips)
    doubtful, certain = [-8, 0, 0, 0, 7, 7, 7], [-1, 7, 7, 7, 7, 7, 7]
    result = decode_soft(load("hamming", k=4), [doubtful, certain], soft=4, chase=3)
    assert result.failed.tolist() == result.timed_out.tolist() == [True, False]
    assert result.words.tolist() == [[1, 0, 0, 0, 0, 0, 0], [0] * 7]


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ([8] * 7, {}, "from -8 to 7"),
        ([-9] * 7, {}, "from -8 to 7"),
        ([0.5] * 7, {}, "must be integers"),
        ([True] * 7, {}, "must be integers"),
        (["1"] * 7, {}, "must be integers"),
        ([[1] * 7, [1] * 6], {}, "differ in length"),
        ([1] * 6, {}, "needs 7 symbols"),
        (1, {}, "needs 7 symbols"),
        ([1] * 7, {"soft": 1}, "2 or more"),
        ([1] * 7, {"soft": 9}, "limit of 8"),
        ([1] * 7, {"chase": 0}, "1 or more"),
        ([1] * 7, {"chase": 7}, "limit of 6"),
        ([1] * 7, {"chase": None}, "go together"),
        ([1] * 7, {"mode": 2}, "no mode 2"),
        (np.zeros((0, 7), int), {"method": "guess"}, "no decoding method"),
    ],
)
def test_bad_input_is_refused(values, settings, message):
    with pytest.raises(LimitError if "limit" in message else InputError, match=message):
        decode_soft(load("hamming", k=4), values, **{"soft": 4, "chase": 2} | settings)


def test_only_binary_codes_take_soft_values():
    with pytest.raises(InputError, match="for binary codes"):
        decode_soft(load("rs", n=7, k=3), [1] * 7, soft=4, chase=2)


@pytest.mark.parametrize(
    ("name", "options", "length", "mode", "deviation"),
    [
        ("golay24", {"mask": "0xabc"}, None, None, 1),
        ("hamming", {"k": 1}, None, None, 1),
        ("bch", {"n": 63, "k": 10}, None, None, 2),
        ("bch", {"n": 127, "k": 8}, None, None, 4),  # a syndrome of two machine words
        ("bch", FRAMES, 18, 2, 1),
    ],
)
def test_maximum_likelihood_finds_the_nearest_codeword(name, options, length, mode, deviation, monkeypatch):
    monkeypatch.setattr(likelihood, "_PATTERNS", 500)
    code = load(name, **options)
    samples, (codewords, _) = samples_of(code, 200, length, mode, deviation), codewords_of(code, length, mode)
    found = likelihood.most_likely(code, samples, mode).words
    for own in (slice(at, None, code.interleave) for at in range(code.interleave)):
        nearest = (samples[:, own] @ (1 - 2 * codewords.T)).argmax(axis=1)
        np.testing.assert_array_equal(found[:, own], codewords[nearest])
