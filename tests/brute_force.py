"""Bounded-distance decoding by exhaustion: the oracle for the model. It uses no decoding algebra."""

from functools import lru_cache
from itertools import product
from math import comb

import numpy as np


def every_vector(q, length, start=0, count=None):
    """Or only `count` of them, from number `start` on."""
    return (
        np.arange(start, min(q**length, start + (count or q**length)))[:, None]
        // q ** np.arange(length)[::-1]
        % q
    )


def every_coset(code, start=0, count=None):
    """One wire word for each syndrome, each on a codeword of its own."""
    parities = every_vector(code.field.order, code.n - code.k, start, count)
    words = code.from_wire(random_codewords(code, len(parities), np.random.default_rng(start)))
    words[:, code.parity_positions] = code.field.add(words[:, code.parity_positions], parities)
    return code.to_wire(words)


def random_codewords(code, count, rng):
    return code.encode(rng.integers(code.field.order, size=(count, code.k)))


def corrupt(code, words, errors, rng, erasures=0):
    """`words` with so many errors and, elsewhere, so many erasures of random value; and the erasure flags."""
    errors, erasures, q = np.reshape(errors, (-1, 1)), np.reshape(erasures, (-1, 1)), code.field.order
    rank = rng.permuted(np.broadcast_to(np.arange(code.n), words.shape), axis=1)
    wrong, erased = rank < errors, (rank >= errors) & (rank < errors + erasures)
    received = (words + wrong * rng.integers(1, q, size=words.shape)) % q
    return np.where(erased, rng.integers(q, size=words.shape), received), erased


def noisy_words(code, count, rng, erasures=False):
    """Wire words and erasure flags, from clean to well beyond the radius."""
    lost = rng.integers(code.d + 1, size=count) * erasures
    errors = rng.integers((code.d - lost) // 2 + 3)
    return corrupt(code, random_codewords(code, count, rng), errors, rng, lost)


def decode(code, words, erased=None):
    """The decoded words, the failure flags and the corrections, as the model must give them."""
    erased = np.zeros(words.shape, bool) if erased is None else erased
    q = code.field.order
    patterns = sum(comb(code.n, w) * (q - 1) ** w for w in range(code.t + 1))
    by_codewords = q**code.k * len(words) < 10 * patterns or (erased.any() and q**code.k <= 1 << 12)
    nearest = (_search_codewords if by_codewords else _search_errors)(code, words, erased)
    errors, erasures = ((nearest != words) & ~erased).sum(axis=1), erased.sum(axis=1)
    failed = 2 * errors + erasures >= code.d
    return np.where(failed[:, None], words, nearest), failed, (errors + erasures) * ~failed


def assert_agrees(code, result, words, erased=None):
    """`result` is the model's `Decoded` for these words."""
    expected, failed, corrections = decode(code, words, erased)
    np.testing.assert_array_equal(result.failed, failed, f"failure flags of {code.spec}")
    np.testing.assert_array_equal(result.words, expected, f"words of {code.spec}")
    np.testing.assert_array_equal(result.corrections, corrections, f"corrections of {code.spec}")
    assert not result.timed_out.any()


def covering_radius(code):
    """The number of columns that it takes to reach every syndrome."""
    singles, reached, radius = _single_errors(code).ravel(), np.zeros(1, np.int64), 0
    while len(reached) < code.field.order ** (code.n - code.k):
        reached, radius = np.union1d(reached, _add(code, reached[:, None], singles)), radius + 1
    return radius


def _search_codewords(code, words, erased):
    codewords = code.encode(every_vector(code.field.order, code.k))
    nearest = [
        ((codewords != word) & ~lost).sum(axis=1).argmin() for word, lost in zip(words, erased, strict=True)
    ]
    return codewords[nearest]


def _search_errors(code, words, erased):
    """The nearest codeword where that is within the radius, and some codeword otherwise."""
    plain = code.from_wire(words)
    nearest = _look_up(code, plain)
    for i in np.flatnonzero(erased.any(axis=1) & (erased.sum(axis=1) < code.d)):
        fills = list(product(range(code.field.order), repeat=erased[i].sum()))
        filled = np.tile(plain[i], (len(fills), 1))
        filled[:, erased[i]] = fills
        found = _look_up(code, filled)
        nearest[i] = found[((found != plain[i]) & ~erased[i]).sum(axis=1).argmin()]
    return code.to_wire(nearest)


def _look_up(code, plain):
    syndromes, errors = _every_error(code)
    wanted = _syndromes(code, plain)
    index = np.searchsorted(syndromes, wanted) % len(syndromes)
    return code.field.sub(plain, errors[index]) * (syndromes[index] == wanted)[:, None]


@lru_cache(maxsize=1)
def _every_error(code):
    """Every pattern of up to t errors, sorted by syndrome."""
    singles, q = _single_errors(code), code.field.order
    levels = [(np.zeros(1, np.int64), np.zeros((1, code.n), np.int16))]
    last = np.array([-1])
    for _ in range(code.t):
        syndromes, errors = levels[-1]
        parent, last = np.nonzero(last[:, None] < np.arange(code.n))
        parent, last, value = parent.repeat(q - 1), last.repeat(q - 1), np.tile(np.arange(1, q), len(last))
        errors = errors[parent]
        errors[np.arange(len(errors)), last] = value
        levels.append((_add(code, syndromes[parent], singles[last, value - 1]), errors))
    syndromes, errors = map(np.concatenate, zip(*levels, strict=True))
    order = np.argsort(syndromes)
    assert np.diff(syndromes[order]).all(), f"{code.spec} does not correct {code.t} errors"
    return syndromes[order], errors[order]


def _single_errors(code):
    """The syndrome of each nonzero value at each position."""
    values = np.arange(1, code.field.order)[:, None]
    return _as_number(code, code.field.mul(code.check_matrix.T[:, None], values))


def _syndromes(code, plain):
    rows = [code.field.sum(code.field.mul(plain, row)) for row in code.check_matrix]
    return _as_number(code, np.stack(rows, axis=-1))


def _as_number(code, syndromes):
    assert code.field.order ** (code.n - code.k) < 1 << 62, "too many syndromes for brute force"
    return syndromes @ code.field.order ** np.arange(code.n - code.k)


def _add(code, a, b):
    """The sum of syndromes that are written as numbers: digit by digit, with no carry."""
    p = code.field.p
    if p == 2:
        return a ^ b
    return sum((a // p**i + b // p**i) % p * p**i for i in range(code.field.m * (code.n - code.k)))
