"""Damaged files are read, or refused with a message: no other exception, and no hang."""

import io
import random
import re
import signal
from argparse import Namespace
from contextlib import contextmanager

import pytest
from test_readers import MATRICES, WORDS, read

from hwgen._errors import InputError
from hwgen.cli.arguments import options_from
from hwgen.codes import load, words
from hwgen.interface.options import OPTIONS

pytestmark = pytest.mark.parametrize(
    ("seed", "count"), [(1, 600), *(pytest.param(seed, 6000, marks=pytest.mark.full) for seed in (2, 3))]
)

HANG = 60  # seconds of CPU time for one small file
CODE_FILES = [
    'family = "cyclic"\nn = 7\ngenerator = "x^3+x+1"\nmask = "0x5"\n',
    "family = rs\nn = 7\nk = 3\nextend = 1\nfield_poly = 0xb\nto_wire_basis = 1,3,7\n",
    "family = bch\nn = 15\nt = 2\nshorten = 1\ncorrect = 1\n",
    'q = 5\nk = 2\nlocations = [0, 1, "inf"]\nmultipliers = 1 2 3\n',
    "[code]\nq = 3\ncheck_matrix = [[1, 1, 0], [0, 1, 2]]\n",
    'code = "qr17"\n[hardware]\nwidth = 2\nerasures = false\non_failure = "flag"\n',
]
NUMBERS = [*range(-1, 18), 31, 256, 1 << 31, 1 << 62, 1 << 64]
SPLINTERS = [
    *(bytes([byte]) for byte in b"0129xq?-+^.,;=#%\"'[](){}\\ \t\r\n\0\xff"),
    *(
        b"0x",
        b"..",
        b"inf",
        b"nan",
        b"1e999",
        b"true",
        b"1979-05-27",
        b"{a=1}",
        b"[[]]",
        b"\xff\xfe",
        "²٣".encode(),
    ),
    *(b"9" * 5000, b"0x" + b"f" * 5000, b"[" * 2000),
    *(f"\n{key} = ".encode() for key in ("q", "k", "mask", "generator", "check_matrix", "locations", "name")),
    *(f"\n{key} = ".encode() for key in ("width", "cycles", "arch", "erasures", "correct", "extend")),
]


def mutants(samples, seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        data = bytearray(rng.choice(samples).encode())
        for _ in range(rng.randint(1, 3)):
            # Most splinters stop at the syntax. Another number gets as far as the checks behind it.
            if (numbers := list(re.finditer(rb"[0-9]+", bytes(data)))) and rng.random() < 0.5:
                data[slice(*rng.choice(numbers).span())] = b"%d" % rng.choice(NUMBERS)
                continue
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 4])] = rng.choice(SPLINTERS) * rng.choice([0, 1, 1, 1, 2])
        yield bytes(data)


@contextmanager
def read_or_refused(data):
    earlier = signal.signal(signal.SIGPROF, lambda *_: pytest.fail(f"a hang on {data[:200]}"))
    signal.setitimer(signal.ITIMER_PROF, HANG)
    try:
        yield
    except InputError as refusal:
        assert 0 < len(str(refusal)) < 600, data[:200]
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, earlier)


def assert_usable(codes, count):
    assert count // 20 < len(codes) < count
    assert all(code.contains(code.encode([1] * code.k)) for code in codes)


def test_word_files(seed, count):
    rows = []
    for data in mutants([text for _, text, _ in WORDS], seed, count):
        for q in 2, 256, 1024:
            with read_or_refused(data):
                rows += [(q, row) for row in read(data, 5, q)]
            with read_or_refused(data):
                rows += [(q, batch[-1]) for batch, _ in words.read_binary(io.BytesIO(data), 5, q)]
    assert rows and all(len(row) == 5 and all(s is None or 0 <= s < q for s in row) for q, row in rows)


def test_matrices(seed, count, tmp_path):
    codes, path = [], tmp_path / "h.txt"
    for data in mutants(MATRICES, seed, count):
        path.write_bytes(data)
        with read_or_refused(data):
            codes.append(load("linear", check_matrix=path))
    assert_usable(codes, count)


def test_code_files(seed, count, tmp_path):
    codes, path = [], tmp_path / "code.toml"
    for data in mutants(CODE_FILES, seed, count):
        path.write_bytes(data)
        with read_or_refused(data):
            options_from(Namespace(code=str(path), **dict.fromkeys(OPTIONS)))
            codes.append(load(path))
    assert_usable(codes, count)
