"""Codes named by their message and strength, against a search through the lengths."""

import hashlib
from contextlib import suppress
from itertools import count

import brute_force
import numpy as np
import pytest

from hwgen import InputError, decode
from hwgen.codes import load
from hwgen.codes.loader import build


def by_search(family, k, t, **options):
    """The first length at which the family, given --n and --t, has room for k symbols."""
    for n in count(k + 1):
        with suppress(InputError):
            if (code := build(family, {"n": n, "t": t, **options})).k >= k:
                return code


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("bch", {}),
        ("bch", {"first_root": 0}),
        ("bch", {"first_root": 3}),
        ("bch", {"field_poly": 0x11D}),
        ("bch", {"field_poly": 0x11B, "element": 3}),
        ("bch", {"q": 3}),
        ("bch", {"q": 4, "first_root": 0}),
        ("rs", {}),
        ("rs", {"q": 256, "first_root": 0, "root_step": 7}),
    ],
)
def test_no_shorter_length_serves(family, options):
    for k in (1, 2, 4, 5, 7, 8, 11, 12, 16, 21, 22, 26, 27, 45, 46, 51, 52):
        for t in (1, 2, 3, 5):
            code = build(family, {"k": k, "t": t, **options})
            assert code.k == k and code.t >= t
            assert code.record() == by_search(family, k, t, **options).record()


def test_dected_has_the_textbooks_length_and_corrects_two():
    edges = [2**m - 1 - 2 * m + more for m in range(3, 12) for more in (0, 1)]
    for k in (*edges, 2048):
        code, m = build("dected", {"k": k}), next(m for m in count(3) if k + 2 * m < 2**m)
        assert (code.n, code.k, code.d, code.t, code.detects) == (k + 2 * m + 1, k, 6, 2, 3)
        assert (code.name, code.information_positions) == (f"dected_{code.n}_{k}", tuple(range(k)))


@pytest.mark.parametrize("k", [1, 2, 7, 8])
def test_dected_is_decoded_to_distance_six(k):
    code = load("dected", k=k)
    messages = np.arange(1, 1 << k)[:, None] >> np.arange(k) & 1
    assert code.encode(messages).sum(axis=1).min() == code.distance.low >= 6
    words = brute_force.every_coset(code)
    brute_force.assert_agrees(code, decode(code, words), words)


def test_dected_says_what_it_is(caplog):
    assert load("dected", k=2048).describe()[0] == (
        "dected_2073_2048: (2073,2048,6) binary DEC-TED extended BCH code; "
        "corrects 2 errors, and is sure to detect up to 3"
    )
    assert not caplog.records


def test_a_standard_of_that_size_is_still_pointed_out(caplog):
    load("rs", k=188, t=8)
    assert "dvb-rs-204-188" in caplog.text


def test_the_wire_never_changes():
    """Memories hold these words. The first are the textbook generators, in octal."""
    for k, generator in ((7, 0o721), (16, 0o3551), (32, 0o12471), (128, 0o267543)):
        record = load("dected", k=k).record()
        assert (record["generator_poly"], record["extension"]) == (hex(generator), "even_parity")
    codes = [build("dected", {"k": 1 << i}) for i in range(12)]
    codes += [build(f, {"k": k, "t": t}) for f in ("bch", "rs") for k in (1, 64, 512) for t in (1, 4)]
    codes.append(build("bch", {"k": 8224, "t": 24, "field_poly": 0x5803}))
    words = [code.encode(np.arange(2, code.k + 2) ** 2 // 3 % code.field.order).tolist() for code in codes]
    assert hashlib.sha256(repr(words).encode()).hexdigest()[:16] == "4189ff834d6f420b"
