"""Shared XOR gates, against the same greedy method written for clarity alone."""

from functools import reduce
from operator import xor

import numpy as np
import pytest

from hwgen import GF
from hwgen.rtl import cost
from hwgen.rtl.gf.forms import shared_gates
from hwgen.rtl.gf.linear import basis, products
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.gf.sharing import share_gates


def plainly(matrix):
    rest, terms, groups, rows = matrix.copy(), matrix.sum(axis=1), [], [[] for _ in matrix]
    together = np.triu(rest.T @ rest, 1)

    def grow(group):
        users = np.flatnonzero(rest[:, group].all(axis=1) & (terms > 4))
        while True:
            yield len(users) * (len(group) - 1) / 3 - 1, group, users
            if len(group) == 4:
                return
            votes = rest[users].sum(axis=0)
            votes[group] = -1
            group = [*group, int(votes.argmax())]
            users = users[rest[users, group[-1]] > 0]

    while terms.max() > 4:
        partners, leading = together.argmax(axis=1), together.max(axis=1)
        if not (firsts := [i for i in np.argsort(-leading, kind="stable")[:8] if leading[i] >= 2]):
            break
        gain, group, users = max((x for i in firsts for x in grow([i, partners[i]])), key=lambda x: x[0])
        if gain <= 0:
            together[firsts, partners[firsts]] = 0
            continue
        rest[np.ix_(users, group)] = 0
        terms[users] -= len(group) - 1
        for i, counts in zip(group, rest[:, group].T @ rest, strict=True):
            together[i, i + 1 :], together[:i, i] = counts[i + 1 :], counts[:i]
        for user in users:
            rows[user].append(matrix.shape[1] + len(groups))
        groups.append(group)
    return groups, [np.flatnonzero(own).tolist() + shared for own, shared in zip(rest, rows, strict=True)]


@pytest.mark.parametrize("seed", range(40))
def test_a_random_network_gets_the_same_gates_and_price(seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random(rng.integers(1, [140, 50])) < rng.choice([0.05, 0.2, 0.5, 0.9])).astype(np.int64)
    assert share_gates(BitMatrix.of(matrix)) == plainly(matrix)
    assert BitMatrix.of(matrix).xors(1) == cost.xors(matrix, 1)


def test_blocks_along_a_diagonal_with_inputs_in_common():
    rng = np.random.default_rng(1)
    blocks, common = rng.integers(2, size=(64, 12, 6)), rng.integers(2, size=(768, 3))
    matrix = np.hstack([np.einsum("ab,aij->aibj", np.eye(64, dtype=int), blocks).reshape(768, -1), common])
    packed = BitMatrix.diagonal(map(BitMatrix.of, blocks)).beside(BitMatrix.of(common))
    assert packed == BitMatrix.of(matrix)
    assert share_gates(packed) == plainly(matrix)


def luts(gates, rows):
    """Of five inputs."""
    return sum((len(each) + 2) // 4 for each in [*gates, *rows])


@pytest.mark.parametrize(
    ("exponents", "gain"),
    [
        (np.outer(range(-2, 3), range(30)), 0.95),
        (np.random.default_rng(0).integers(1023, size=(4, 60)), 0.97),
    ],
    ids=["small powers, by their forms", "any constants, by the Four Russians"],
)
def test_sharing_by_symbols_gives_the_same_map_for_less(exponents, gain):
    field = GF(1024)
    matrix = products(field, field.pow(2, exponents), basis(field))
    gates, rows = shared_gates(matrix, [field.m] * len(exponents), 5, ())
    terms = [1 << at for at in range(matrix.inputs)]
    for gate in gates:
        terms.append(reduce(xor, (terms[at] for at in gate)))
    assert [reduce(xor, (terms[at] for at in row), 0) for row in rows] == matrix.rows
    assert luts(gates, rows) < gain * luts(*share_gates(matrix, 5))
