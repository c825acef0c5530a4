"""The families hamming and secded. Memories hold their words, so their matrices may never change."""

from hashlib import sha256

import numpy as np
import pytest
from brute_force import every_vector

from hwgen import LimitError, load

SOME = [*range(1, 34), 48, 57, 58, 64, 72, 120, 128, 247, 256, 512, 1024, 2048]


def columns(code):
    return (code.check_matrix.T << np.arange(code.n - code.k)).sum(axis=1).tolist()


def digest(family, sizes):
    """Of the matrices, once each is seen to be a shortest one of its kind, with its data first."""
    listed = []
    for k in sizes:
        code = load(family, k=k)
        checks, own = code.n - k, columns(code)
        assert code.information_positions == tuple(range(k)) and own[k:] == [1 << i for i in range(checks)]
        assert 0 not in own and len(set(own)) == code.n
        assert family == "hamming" or all(column.bit_count() % 2 for column in own)
        # With a check fewer, there would not be enough such columns.
        assert code.n - 1 > (2 ** (checks - 1) - 1 if family == "hamming" else 2 ** (checks - 2))
        assert code.d == (3 if family == "hamming" else 4), k
        listed.append(own)
    return sha256(repr(listed).encode()).hexdigest()[:16]


def test_the_matrix_for_64_bits_is_frozen():
    assert bytes(columns(load("secded", k=64))).hex(" ") == (
        "07 31 32 34 38 37 51 52 54 58 57 61 62 64 68 67 91 92 94 98 97 a1 a2 a4 a8 a7 13 15 16 19 1a 1c "
        "23 25 26 29 2a 2c 43 45 46 49 4a 4c 83 85 86 89 8a 8c 70 73 75 76 79 7a 7c b0 b3 b5 b6 b9 ba bc "
        "01 02 04 08 10 20 40 80"
    )


@pytest.mark.parametrize(
    ("family", "expected"), [("hamming", "28638f69da6a8014"), ("secded", "209a509f86e45525")]
)
def test_the_common_matrices_are_frozen(family, expected):
    assert digest(family, SOME) == expected


@pytest.mark.full
@pytest.mark.parametrize(
    ("family", "expected"), [("hamming", "47bb349e5efd0b22"), ("secded", "69e897dd17b15b67")]
)
def test_every_matrix_is_frozen(family, expected):
    assert digest(family, range(1, 2049)) == expected


@pytest.mark.parametrize(("family", "distance"), [("hamming", 3), ("secded", 4)])
@pytest.mark.parametrize("k", [1, 2, 4, 5, 8, 11, 12])
def test_the_distance_by_brute_force(family, distance, k):
    assert load(family, k=k).encode(every_vector(2, k)[1:]).sum(axis=1).min() == distance


@pytest.mark.parametrize("family", ["hamming", "secded", "dected"])
def test_too_many_data_bits_are_refused(family):
    with pytest.raises(LimitError, match="limit of 2,048 data bits"):
        load(family, k=2049)
