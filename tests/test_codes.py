"""The families against their definitions, and what they refuse."""

import json

import numpy as np
import pytest

from hwgen._errors import InputError, LimitError
from hwgen.algebra import polynomial
from hwgen.algebra.matrix import matmul, row_reduce
from hwgen.codes import from_spec, load, polynomial_code

HAMMING = [[column >> bit & 1 for column in range(1, 16)] for bit in range(4)]

CODES = [
    ("qr", {"n": 31}, (31, 16, 7)),
    ("qr", {"n": 13, "q": 3}, (13, 7, 5)),
    ("qr", {"n": 5, "q": 4}, (5, 3, 3)),
    ("golay24", {"shorten": 4, "mask": "abcde"}, (20, 8, 8)),
    ("golay24", {"correct": 2}, (24, 12, 5)),
    ("cyclic", {"n": 39, "zeros": "1,3"}, (39, 15, 10)),
    ("cyclic", {"n": 11, "zeros": [1], "q": 3}, (11, 6, 5)),
    ("cyclic", {"n": 11, "generator": "x^5+x^4-x^3+x^2-1", "q": 3}, (11, 6, 5)),
    ("cyclic", {"n": 23, "generator": 0xC75, "field_poly": 0xC75}, (23, 12, 7)),
    ("cyclic", {"n": 9, "zeros": 0}, (9, 8, 2)),
    ("cyclic", {"n": 9, "zeros": "1..8"}, (9, 1, 9)),
    ("cyclic", {"n": 2, "zeros": 0, "q": 3}, (2, 1, 2)),
    ("bch", {"n": 31, "t": 4}, (31, 11, 11)),
    ("bch", {"n": 31, "t": 4, "correct": 0}, (31, 11, 1)),
    ("bch", {"n": 100, "k": 79, "extend": 1}, (101, 79, 8)),
    ("bch", {"n": 15, "k": 1}, (15, 1, 15)),
    ("bch", {"n": 15, "k": 14, "first_root": 0}, (15, 14, 2)),
    ("bch", {"n": 26, "t": 2, "q": 3}, (26, 17, 5)),
    ("bch", {"n": 23, "t": 1, "field_poly": 0xC75}, (23, 12, 5)),
    ("bch", {"n": 23, "t": 1, "field_poly": 0xC75, "correct": 3}, (23, 12, 7)),
    ("bch", {"k": 32, "t": 3}, (50, 32, 7)),
    ("dected", {"k": 64}, (79, 64, 6)),
    ("dected", {"k": 1}, (8, 1, 6)),
    ("dected", {"k": 16, "field_poly": 0x43, "shorten": 2}, (27, 14, 6)),
    ("rs", {"k": 16, "t": 1, "q": 256}, (18, 16, 3)),
    ("rs", {"n": 204, "k": 188, "first_root": -3, "root_step": 7}, (204, 188, 17)),
    ("rs", {"n": 17, "t": 2, "q": 256, "root_step": 15}, (17, 13, 5)),
    ("rs", {"n": 127, "k": 122, "extend": 1}, (128, 122, 7)),
    ("rs", {"n": 255, "k": 241, "extend": 2, "to_wire_basis": "ccsds", "mask": "0x1ff"}, (257, 241, 17)),
    ("rs", {"n": 7, "k": 1, "extend": 2}, (9, 1, 9)),
    ("rs", {"n": 8, "k": 5, "q": 9, "extend": 2, "shorten": 1}, (9, 4, 6)),
    ("rs", {"n": 6, "k": 5, "q": 7}, (6, 5, 2)),
    ("cauchy", {"q": 8, "k": 5}, (9, 5, 5)),
    ("cauchy", {"q": 2, "k": 1}, (3, 1, 3)),
    (
        "cauchy",
        {"q": 9, "k": 3, "locations": "4,inf,0,8,1", "multipliers": "1,2,3,4,5", "shorten": 1},
        (4, 2, 3),
    ),
    ("linear", {"check_matrix": HAMMING}, (15, 11, 3)),
    ("linear", {"check_matrix": HAMMING + HAMMING, "shorten": 3, "extend": 1}, (13, 8, 4)),
    ("linear", {"check_matrix": [[0, 1, 2]], "q": 3}, (3, 2, 1)),
]


def messages(code, count=20):
    return np.random.default_rng(1).integers(code.field.order, size=(count, code.k))


@pytest.mark.parametrize(("family", "options", "parameters"), CODES)
def test_a_code_is_consistent_and_rebuilds_from_its_spec(family, options, parameters):
    code = load(family, **options)
    assert (code.n, code.k, code.d) == parameters
    words = code.encode(messages(code))
    assert not matmul(code.field, code.from_wire(words), code.check_matrix.T).any()
    assert len(row_reduce(code.field, code.check_matrix)[1]) == len(code.check_matrix) == code.n - code.k
    unmasked = words if code.mask is None else words ^ code.mask
    assert (unmasked[:, code.information_positions] == messages(code)).all()
    assert code.contains(words).all()
    last = code.parity_positions[-1]
    words[:, last] = code.field.add(words[:, last], 1)
    assert not code.contains(words).any()
    again = from_spec(json.loads(json.dumps(code.spec)))
    assert (again.record(), again.describe()) == (json.loads(json.dumps(code.record())), code.describe())
    assert code.name.isidentifier()


@pytest.mark.parametrize(("family", "options"), [c[:2] for c in CODES if c[0] not in ("cauchy", "linear")])
def test_words_vanish_at_the_zeros(family, options):
    code = load(family, **options)
    body = code.from_wire(code.encode(messages(code)))[:, : code.body]
    roots = code.locator_field.pow(code.beta, np.array(sorted(code.zeros)))
    assert not polynomial.evaluate(code.locator_field, code.embedding[body[:, None, ::-1]], roots).any()
    assert code.locator_field.order_of(code.beta) == code.parent_n


@pytest.mark.parametrize(("family", "options"), [c[:2] for c in CODES if c[0] == "rs"])
def test_reed_solomon_is_cauchy_and_extends_by_evaluation(family, options):
    code = load(family, **options)
    words = code.encode(messages(code))
    assert (code.as_cauchy().encode(messages(code)) == words).all()
    plain = code.from_wire(words)
    assert not matmul(code.field, plain, code.as_cauchy().check_matrix.T).any()
    for i, exponent in enumerate([code.first_root + len(code.zeros), code.first_root - 1][: code.extension]):
        value = polynomial.evaluate(
            code.field, plain[:, code.body - 1 :: -1], code.field.pow(code.beta, exponent)
        )
        assert (plain[:, code.body + i] == value).all()


@pytest.mark.parametrize("q", [4, 5, 8, 9, 16])
def test_cauchy_words_are_scaled_values_of_polynomials(q):
    rng = np.random.default_rng(q)
    for _ in range(10):
        n = int(rng.integers(2, q + 2))
        k, points, scales = int(rng.integers(1, n)), rng.permutation(q + 1)[:n], rng.integers(1, q, n)
        code = load(
            "cauchy", q=q, k=k, locations=["inf" if z == q else z for z in points], multipliers=scales
        )
        polys = rng.integers(q, size=(10, 1, k))
        values = np.where(points == q, polys[..., -1], polynomial.evaluate(code.field, polys, points % q))
        words = code.field.mul(values, scales)
        assert (code.encode(words[:, :k]) == words).all()
        assert not matmul(code.field, words, code.check_matrix.T).any()
        assert code.multipliers == tuple(scales)


def test_long_codes_encode_by_division_to_the_same_words(monkeypatch):
    for code in load("rs", n=8, k=4, q=9, extend=2), load("dmr-qr-16-7"):
        by_matrix = code.encode(messages(code))
        with monkeypatch.context() as patch:
            patch.setattr(polynomial_code, "_MATRIX_ENCODER_CELLS", 0)
            assert (code.encode(messages(code)) == by_matrix).all()


def test_records():
    assert load("qr31").record() == {
        "n": 31,
        "k": 16,
        "d": 7,
        "t": 3,
        "q": 2,
        "symbol_bits": 1,
        "generator_poly": "0xe309",
        "extension": None,
    }
    assert load("j83b-rs-128-122", mask="0x181").record() == {
        "n": 128,
        "k": 122,
        "d": 7,
        "t": 3,
        "q": 128,
        "symbol_bits": 7,
        "field_poly": "0x89",
        "element": 2,
        "first_root": 1,
        "root_step": 1,
        "extension": "evaluate_at_next_root",
        "mask": [0] * 126 + [3, 1],
    }
    assert np.shape(load("rs", n=15, k=11, extend=2).record()["check_matrix"]) == (6, 17)


def test_information_positions():
    textbook = load("linear", check_matrix=HAMMING)
    assert textbook.parity_positions == (0, 1, 3, 7)
    assert textbook.record()["information_positions"] == [2, 4, 5, 6, *range(8, 15)]
    assert "message: at positions 2, 4, 5, 6, 8..14, counted from 0" in textbook.describe()
    assert load("linear", check_matrix=HAMMING, information_positions="2,4..6,8..14").k == 11
    assert load("linear", check_matrix=[[1, 0, 1], [0, 1, 1]]).information_positions == (0,)


def test_beta_is_a_root_of_a_given_generator():
    assert load("golay23").base_set == load("golay-23-12-ae3").base_set == (1,)


def test_the_parents_radius():
    assert load("golay24", correct=1).parent_t == 3
    assert load("j83b-rs-128-122").parent_t == 2
    shortened = load("cyclic", n=15, generator="x^4+x^3+x^2+x+1", shorten=10)
    assert (shortened.d, shortened.parent_t) == (5, 0)
    assert load("bch", n=4200, t=8).parent_t == 8


@pytest.mark.parametrize(
    "text", [285, "285", "0X11D", "0o435", "x^8+x^4+x^3+x^2+1", "1 + X**2 + x³ + x^{4} + x8"]
)
def test_a_polynomial_may_be_written_in_many_ways(text):
    assert load("rs", n=20, k=10, field_poly=text).field.poly == 0x11D


def test_default_fields_and_names():
    codes = [load("rs", n=n, k=2) for n in (7, 8, 31, 63, 127, 255)]
    assert [code.field.poly for code in codes] == [0xB, 0x13, 0x25, 0x43, 0x83, 0x11D]
    names = [load("qr", n=31), load("DMR_QR_16_7"), load("bch", n=31, k=16), load("qr31", shorten=1)]
    assert [code.name for code in names] == ["qr31", "dmr_qr_16_7", "bch_31_16", "qr_30_15"]


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("cyclic", {"n": 24, "zeros": 1}, "must be odd.*--extend"),
        ("cyclic", {"n": 12, "zeros": 1, "q": 3}, "no factor in common"),
        ("cyclic", {"n": 23}, "--zeros or --generator"),
        ("cyclic", {"n": 7, "generator": 1}, "no parity"),
        ("cyclic", {"n": 7, "generator": "0"}, "is zero"),
        ("cyclic", {"n": 7, "generator": "x^3+x+x"}, "two terms of degree 1"),
        ("cyclic", {"n": 7, "zeros": "0,1,3"}, "no message"),
        ("cyclic", {"n": 7, "zeros": 1, "q": 6}, "no field of 6"),
        ("cyclic", {"n": 7, "zeros": 1, "field_poly": 0x13}, "needs degree 3"),
        ("cyclic", {"n": 15, "zeros": 1, "field_poly": 0x1F}, "not primitive.*0x13"),
        ("cyclic", {"n": 11, "zeros": 1, "q": 3, "extend": 1}, "binary and Reed-Solomon"),
        ("qr", {"n": 29}, "no QR code of length 29.*23, 31"),
        ("qr", {"n": 49}, "no QR code"),
        ("qr", {}, "needs --n"),
        ("qr", {"n": "thirty"}, "whole number"),
        ("qr", {"n": 31, "t": 3}, "no --t.*--correct"),
        ("qr31", {"correct": 4}, "give --correct 3 or less"),
        ("qr31", {"correct": -1}, "at least 0"),
        ("qr31", {"n": 41}, "start from `qr --n 31`"),
        ("qr31", {"shorten": 16}, "the most is 15"),
        ("qr31", {"mask": "0xffffffff"}, "32 bits"),
        ("qr31", {"mask": "-1"}, "hex digits"),
        ("qr31", {"corect": 1}, "did you mean correct"),
        ("qr31", {"name": "3 x"}, "no Verilog identifier"),
        ("golay24", {"extend": 1}, "at most 1"),
        ("golay25", {}, "did you mean golay2[34]"),
        ("dvb", {}, "dvb-rs-204-188"),
        ("qr127", {}, "`qr --n 127`"),
        ("bch", {"n": 255, "k": 224}, "k = 215, 223, 231, 239"),
        ("bch", {"n": 15, "t": 8}, "the most is --t 7"),
        ("bch", {"n": 15, "t": 2, "k": 5}, "gives k = 7"),
        ("bch", {"n": 31, "k": 16, "correct": 4}, "this code's is 7"),
        ("bch", {"n": 4200, "t": 8, "correct": 20}, "at most"),
        ("bch", {"k": 64}, "needs --n, or both --k and --t"),
        ("bch", {"k": 7, "t": 2, "generator": "0o721"}, "needs --n with --generator"),
        ("bch", {"k": 60, "t": 2, "field_poly": 0x43}, "at most 63, not 64.*larger field"),
        ("bch", {"k": 65530, "t": 2}, "needs 65562 symbols or more.*limit"),
        ("dected", {}, "needs --k"),
        ("dected", {"k": 2049}, "limit of 2,048.*`bch --k 2049 --t 2 --extend 1`"),
        ("dected", {"k": 64, "field_poly": 0x13}, "needs 68 symbols or more.*a larger field$"),
        ("dected", {"k": 8, "t": 3}, "no --t"),
        ("rs", {"t": 2}, "needs --n, or both --k and --t"),
        ("rs", {"k": 254, "t": 1, "q": 256}, "at most 255, not 256"),
        ("rs", {"n": 15, "k": 15}, "no parity"),
        ("rs", {"n": 15, "k": 0}, "at least 1"),
        ("rs", {"n": 255, "k": 223, "field_poly": 0x11C}, "reducible.*0x11d"),
        ("rs", {"n": 255, "k": 223, "field_poly": 0x11B}, "order 51.*--element 3"),
        ("rs", {"n": 255, "k": 223, "field_poly": 0x1D}, "degree 4, is reducible.*leading term"),
        ("rs", {"n": 255, "k": 223, "field_poly": 0x1D, "q": 256}, "reducible|leading term"),
        ("rs", {"n": 255, "k": 223, "root_step": 5}, "order 51"),
        ("rs", {"n": 255, "k": 223, "element": 256}, "no unit"),
        ("rs", {"n": 256, "k": 250, "q": 256}, "--n 255 with --extend"),
        ("rs", {"n": 15, "k": 11, "extend": 3}, "at most 2"),
        ("rs", {"n": 7, "k": 3, "to_wire_basis": "1,2,3"}, "independent"),
        ("rs", {"n": 6, "k": 3, "q": 7, "mask": "1"}, "XOR"),
        ("cauchy", {"q": 8, "k": 2, "locations": "1,inf,2,INF"}, "location inf is repeated"),
        ("cauchy", {"q": 8, "k": 2, "locations": "1,8,2"}, "location 8 is outside"),
        ("cauchy", {"q": 8, "k": 2, "locations": "1,5,2", "multipliers": "1,0,1"}, "location 5 is zero"),
        ("cauchy", {"q": 8, "k": 2, "locations": "1,5,2", "multipliers": "1,1"}, "2 multipliers for 3"),
        ("cauchy", {"q": 4, "k": 2, "locations": "0,1,2,3,inf,1"}, r"GF\(4\) has 5"),
        ("cauchy", {"q": 4, "k": 5}, "no parity"),
        ("linear", {"check_matrix": [[0, 0]]}, "all zero"),
        ("linear", {"check_matrix": np.transpose(HAMMING)}, "transposed"),
        ("linear", {"check_matrix": HAMMING, "information_positions": "0..10"}, "no information set"),
        ("linear", {"check_matrix": "absent.txt"}, "cannot read absent.txt"),
    ],
)
def test_bad_input_is_named(family, options, message):
    with pytest.raises(InputError, match=message):
        load(family, **options)


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("qr", {"n": 10**30}),
        ("qr", {"n": 167}),
        ("bch", {"n": 131071, "t": 2}),
        ("bch", {"k": 10**30, "t": 2}),
        ("bch", {"k": 8, "t": 30000}),
        ("rs", {"k": 8, "t": 10**30}),
        ("rs", {"n": 65535, "k": 100}),
        ("rs", {"n": 10, "k": 5, "q": 1 << 20}),
        ("cauchy", {"q": 1 << 16, "k": 5}),
        ("cyclic", {"n": 7, "generator": "x^999999999+1"}),
        ("cyclic", {"n": 7, "zeros": "1..99999999999"}),
        ("linear", {"check_matrix": [[1] * 65537]}),
        ("linear", {"check_matrix": [[1] * 20000] * 256}),
    ],
)
def test_limits(family, options):
    with pytest.raises(LimitError):
        load(family, **options)


@pytest.mark.parametrize("rows", [[[0] * 15], [[2] * 16], [[0.5] * 16], [[0] * 16, [0]]])
def test_bad_messages_are_refused(rows):
    with pytest.raises(InputError):
        load("qr31").encode(rows)
