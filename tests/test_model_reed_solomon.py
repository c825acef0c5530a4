"""Reed-Solomon and BCH decoding: the faults that decoders tend to have, and three other libraries."""

import json
from math import gcd
from pathlib import Path

import bchlib
import brute_force
import numpy as np
import pytest
import reedsolo

from hwgen.algebra.field import GF, is_irreducible
from hwgen.codes import load
from hwgen.model import decode

HARD_WORDS = json.loads((Path(__file__).parent / "data" / "hard_words.json").read_text())
METHODS = ("ifbma", "berlekamp", "frequency")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", HARD_WORDS, ids=lambda case: case["kind"])
def test_hard_words(case, method):
    code = load("rs", **{key: case[key] for key in ("n", "k", "field_poly", "first_root", "element")})
    result = decode(code, case["received"], np.isin(np.arange(code.n), case["erased"]), method)
    assert result.failed == (case["decoded"] is None)
    assert result.words.tolist() == (case["decoded"] or case["received"])


@pytest.mark.parametrize("first_root", [0, 1, 6])
@pytest.mark.parametrize(("n", "k"), [(7, 5), (7, 3), (5, 1), (6, 3), (7, 2)])
def test_every_syndrome(n, k, first_root):
    """So every locator: with repeated roots, with none, and with roots in the shortened part."""
    code = load("rs", n=n, k=k, first_root=first_root)
    words = brute_force.every_coset(code)
    for method in METHODS:
        brute_force.assert_agrees(code, decode(code, words, method=method), words)


@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_the_shortened_part_fails(method):
    full, short, rng = load("rs", n=255, k=245), load("rs", n=100, k=90), np.random.default_rng(0)
    messages = np.zeros((155, full.k), np.int64)
    messages[np.arange(155), np.arange(155)] = rng.integers(1, 256, size=155)
    received, _ = brute_force.corrupt(short, full.encode(messages)[:, 155:], rng.integers(5, size=155), rng)
    assert decode(short, received, method=method).failed.all()


@pytest.mark.parametrize("method", METHODS)
def test_a_double_root_fails(method):
    code, rng = load("rs", n=255, k=251), np.random.default_rng(0)
    field, j = code.field, np.arange(1, 5)
    x, a, b = rng.integers(1, 256, size=(3, 200, 1))
    syndromes = field.mul(field.add(a, b * (j % 2)), field.pow(x, j))  # (a + b j) x^j
    words = np.zeros((200, 255), np.int64)  # the inverse Fourier transform of those syndromes
    for column in range(4):
        words ^= field.mul(syndromes[:, column, None], field.pow(2, -j[column] * np.arange(255)[::-1]))
    assert decode(code, words, method=method).failed.all()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rs", {"n": 255, "k": 245, "field_poly": 0x11B, "element": 3}),
        ("rs", {"n": 51, "k": 44, "field_poly": 0x11B, "element": 2, "first_root": 0}),
        ("rs", {"n": 30, "k": 21, "first_root": 7, "root_step": 3, "mask": "0x1234567"}),
        ("rs", {"n": 24, "k": 18, "q": 25, "element": GF(25).primitive}),
        ("rs", {"n": 15, "k": 11, "extend": 2}),
        ("rs", {"n": 15, "k": 14}),
        ("ccsds-rs-255-223-dual", {}),
        ("bch", {"n": 63, "k": 39}),
        ("bch", {"n": 50, "t": 3, "first_root": 0}),
        ("bch", {"n": 31, "k": 16, "extend": 1}),
    ],
)
def test_every_mix_of_errors_and_erasures(name, options):
    code, rng = load(name, **options), np.random.default_rng(2)
    mixes = [(e, f) for f in range(code.d + 2) for e in range(max(code.d - f, 0) // 2 + 2)]
    errors, erasures = np.repeat(mixes, 6, axis=0).T
    sent = brute_force.random_codewords(code, len(errors), rng)
    received, erased = brute_force.corrupt(code, sent, errors, rng, erasures)
    received[::2] = np.where(erased, sent, received)[::2]  # erasures on good symbols
    result, within = decode(code, received, erased), 2 * errors + erasures < code.d
    assert (result.words == sent)[within].all() and (result.corrections == errors + erasures)[within].all()
    assert result.failed[(erasures >= code.d) | (2 * errors + erasures == code.d)].all()
    moved = ((result.words != received) & ~erased).sum(axis=1)
    assert (code.contains(result.words) & (2 * moved + erasures < code.d))[~result.failed].all()
    assert (result.words == received)[result.failed].all() and not result.corrections[result.failed].any()


def within_radius(code, answer, word, erased):
    """Whether another library's answer is a decoding. Beyond the radius they may give anything."""
    return bool(code.contains(answer)) and 2 * ((answer != word) & ~erased).sum() + erased.sum() < code.d


@pytest.mark.parametrize("seed", range(25))
def test_against_reedsolo(seed):
    rng = np.random.default_rng(seed)
    m = int(rng.integers(3, 9))
    poly = int(rng.choice([poly for poly in range(1 << m, 2 << m) if is_irreducible(poly)]))
    field, n = GF(1 << m, poly), int(rng.integers(4, 1 << m))
    element = int(rng.choice([a for a in range(2, 1 << m) if field.order_of(a) == field.order - 1]))
    step = int(rng.choice([step for step in range(1, 12) if gcd(step, field.order - 1) == 1]))
    parity, first = int(rng.integers(1, min(n, 17))), int(rng.integers(field.order - 1))
    code = load("rs", n=n, k=n - parity, field_poly=poly, element=element, first_root=first, root_step=step)
    theirs = reedsolo.RSCodec(parity, field.order - 1, first, poly, field.pow(element, step), m)
    words, erased = brute_force.noisy_words(code, 40, rng, erasures=seed % 2)
    result = decode(code, words, erased)
    for word, lost, ours, failed in zip(words, erased, result.words, result.failed, strict=True):
        try:
            answer = np.array(
                theirs.decode(bytearray(word.tolist()), erase_pos=np.flatnonzero(lost).tolist())[1]
            )
        except (reedsolo.ReedSolomonError, ZeroDivisionError):
            assert failed
        else:
            assert failed != within_radius(code, answer, word, lost)
            assert failed or (ours == answer).all()


@pytest.mark.parametrize("seed", range(12))
def test_against_bchlib(seed):
    rng = np.random.default_rng(seed)
    m = int(rng.integers(6, 16))
    theirs = bchlib.BCH(int(rng.integers(1, min(m - 3, 9))), m=m)
    size = int(rng.integers(1, min((theirs.n - theirs.ecc_bits) // 8, 600) + 1))
    code = load("bch", n=8 * size + theirs.ecc_bits, t=theirs.t, field_poly=theirs.prim_poly)
    words, erased = brute_force.noisy_words(code, 40, rng)
    result = decode(code, words)
    for word, lost, ours, failed in zip(words, erased, result.words, result.failed, strict=True):
        data, ecc = bytearray(np.packbits(word[: code.k])), bytearray(np.packbits(word[code.k :]))
        if theirs.decode(data, ecc) < 0:
            assert failed
            continue
        theirs.correct(data, ecc)
        answer = np.unpackbits(np.frombuffer(data + ecc, np.uint8))[: code.n]
        assert failed != within_radius(code, answer, word, lost)
        assert failed or (ours == answer).all()


@pytest.mark.parametrize("q", [16, *(pytest.param(q, marks=pytest.mark.full) for q in (13, 27, 256))])
def test_against_galois(q):
    import galois  # here, because it is slow to import

    rng, field = np.random.default_rng(q), GF(q)
    mode = "python-calculate" if q < 100 else "auto"  # compiling takes longer than small codes do
    their_field = galois.GF(q, irreducible_poly=field.poly if field.m > 1 else None, compile=mode)
    for _ in range(8):
        parity, first = int(rng.integers(2, min(q - 3, 20))), int(rng.integers(4))
        n, alpha = int(rng.integers(parity + 1, q)), their_field(field.primitive)
        code = load("rs", q=q, n=n, k=n - parity, first_root=first, element=field.primitive)
        theirs = galois.ReedSolomon(q - 1, q - 1 - parity, field=their_field, alpha=alpha, c=first)
        sent = np.array(theirs.encode(their_field(rng.integers(q, size=(60, code.k)))), np.int64)
        words, _ = brute_force.corrupt(code, sent, rng.integers(code.t + 1, size=60), rng)
        answers, counts = theirs.decode(their_field(words), output="codeword", errors=True)
        result = decode(code, words)
        assert (result.words == np.array(answers)).all() and (result.corrections == counts).all()
