"""The statements of Bulygin and Pellikaan's slides, and the two solvers against each other."""

from itertools import combinations, product
from math import factorial, prod

import brute_force
import numpy as np
import pytest

from hwgen.algebra import polynomial
from hwgen.algebra.field import GF
from hwgen.algebra.matrix import matmul, null_space, row_reduce
from hwgen.codes import load
from hwgen.model import decode, syndromes
from hwgen.model.quadratic import algebra as quadratic_algebra
from hwgen.model.quadratic import linear as quadratic_linear
from hwgen.model.quadratic.algebra import Algebra, Deadline
from hwgen.model.quadratic.linear import Linearisation, Unsettled
from hwgen.model.quadratic.singular import unknown_syndromes
from hwgen.model.quadratic.system import Basis, System, choose_basis


def system_of(code, basis=None):
    basis = basis or choose_basis(code)
    return System(basis, basis.field.embedding(code.field)[code.check_matrix])


def reed_solomon_basis(code):
    return Basis(code.locator_field, code.locator_field.powers(code.beta, code.n)[::-1])


def error_and_word(code, field, weight, seed=0):
    rng = np.random.default_rng(seed)
    error, _ = brute_force.corrupt(code, np.zeros((1, code.n), int), weight, rng)
    word = code.field.add(brute_force.random_codewords(code, 1, rng), error)
    return field.embedding(code.field)[np.vstack([error, word])]


def generators(field, ideal, u, v):
    """The values of the linear and of the quadratic generators of J(t, y) at a point."""
    forms = field.sum(field.mul(ideal.mu, u))
    return (
        field.sub(field.sum(field.mul(ideal.linear, u)), ideal.syndromes),
        field.sub(field.sum(field.mul(forms[:, :-1], v)), forms[:, -1]),
    )


def waring(field, sigma, i):
    """The i-th power sum of the roots of Z^t + sigma_1·Z^(t-1) + … + sigma_t, by Waring's closed formula."""
    total = 0
    for counts in product(*(range(i // j + 1) for j in range(1, len(sigma) + 1))):
        if sum(j * c for j, c in enumerate(counts, 1)) == i:
            term = (
                (-1) ** sum(counts) * i * factorial(sum(counts) - 1) // prod(map(factorial, counts)) % field.p
            )
            for s, c in zip(sigma, counts, strict=True):
                term = field.mul(term, field.pow(s, c))
            total = field.add(total, term)
    return total


@pytest.mark.parametrize(
    ("q", "points"), [(8, [0, 1, 2, 3, 5, 6, 7]), (9, [1, 3, 4, 0, 8, 7]), (7, range(7))]
)
def test_the_basis_is_mds_and_has_its_structure_constants(q, points):
    field, n = GF(q), len(points)
    basis = Basis(field, np.array(points))
    b = basis.powers(n)
    for s in range(1, n + 1):
        assert all(len(row_reduce(field, b[:s, columns])[1]) == s for columns in combinations(range(n), s))
    assert (matmul(field, b, basis.inverse) == np.eye(n)).all()
    assert (matmul(field, basis.structure_constants(n), b) == field.mul(b[:, None], b)).all()


@pytest.mark.parametrize(("q", "n", "k"), [(2, 20, 6), (3, 13, 4), (4, 12, 4), (13, 11, 5)])
def test_the_least_t_with_a_solution_is_the_weight(q, n, k):
    """The main result, by Singular and by linearisation."""
    code = load("linear", q=q, check_matrix=np.random.default_rng(3).integers(q, size=(n - k, n)).tolist())
    system, t = system_of(code), code.t
    basis, field = system.basis, system.basis.field
    error, word = error_and_word(code, field, t)
    linearisation = Linearisation(system, t, Deadline())
    assert t > 1
    for fewer in range(1, t):
        assert unknown_syndromes(field, system.ideal(fewer, word), Deadline()) is None
        assert linearisation.support(fewer, word, Deadline()) is None
    u = unknown_syndromes(field, system.ideal(t, word), Deadline())
    assert (u == matmul(field, error, basis.powers(n).T)).all() and (basis.word(u) == error).all()
    assert (linearisation.support(t, word, Deadline()) == np.flatnonzero(error)).all()


def test_neither_solver_picks_one_of_several_solutions():
    code = load("linear", check_matrix=load("bch", n=7, k=4, extend=1).check_matrix.tolist())
    system, word = system_of(code), np.array([1, 1, 0, 0, 0, 0, 0, 0])
    assert unknown_syndromes(system.basis.field, system.ideal(2, word), Deadline()) is None
    with pytest.raises(Unsettled):
        Linearisation(system, 2, Deadline()).support(2, word, Deadline())


@pytest.mark.parametrize(
    ("name", "options"), [("qr17", {}), ("golay23", {}), ("qr31", {}), ("qr", {"n": 11, "q": 3})]
)
def test_on_the_reed_solomon_basis_the_system_is_newtons(name, options):
    code = load(name, **options)
    field, n, t, basis = code.locator_field, code.n, code.t, reed_solomon_basis(code)
    error, word = error_and_word(code, field, t)
    ideal = system_of(code, basis).ideal(t, word)
    # U_ij is U_(i+j), modulo n: the quadratic generators are the generalised Newton identities.
    assert (ideal.mu == np.eye(n)[np.add.outer(range(n), range(t + 1)) % n]).all()
    # The linear generators say that U_i is the known syndrome S_i, for each zero i.
    reduced, pivots = row_reduce(field, np.column_stack([ideal.linear, ideal.syndromes]))
    assert pivots == sorted(code.zeros) and (reduced[:, :n] == np.eye(n)[pivots]).all()
    assert (reduced[:, n] == syndromes(code, word[None], pivots)[0]).all()
    # The solution is the error's syndromes, and the negated coefficients of its locator.
    u = syndromes(code, error[None], range(n))[0]
    v = field.neg(polynomial.from_roots(field, basis.points[error != 0])[:t])
    assert not np.concatenate(generators(field, ideal, u, v)).any()
    assert generators(field, ideal, u, field.add(v, 1))[1].any()
    assert (unknown_syndromes(field, ideal, Deadline()) == u).all()


@pytest.mark.parametrize("seed", range(3))
def test_warings_formulas_eliminate_the_unknown_syndromes(seed):
    """In a binary code that is not cyclic. What is left, in V alone, has the locator as its only solution."""
    field, n = GF(16), 15
    order = np.random.default_rng(seed).permutation(n)
    code = load("linear", check_matrix=load("bch", n=n, k=7).check_matrix[:, order].tolist())
    basis = Basis(field, field.powers(field.alpha, n))
    error, word = error_and_word(code, field, 2, seed)
    ideal = system_of(code, basis).ideal(2, word)
    every_v = brute_force.every_vector(16, 2)
    every_u = np.column_stack([waring(field, field.neg(every_v.T[::-1]), i or n) for i in range(n)])
    solutions = [
        (u, v) for u, v in zip(every_u, every_v, strict=True) if not generators(field, ideal, u, v)[0].any()
    ]
    [(u, v)] = solutions
    assert (basis.word(u) == error).all() and not generators(field, ideal, u, v)[1].any()
    assert (
        np.flatnonzero(error)
        == np.flatnonzero(polynomial.evaluate(field, np.append(v, 1), basis.points) == 0)
    ).all()


@pytest.mark.parametrize(
    ("first", "last", "parameters"),
    [
        (1, 6, (39, 21, 7)),
        (0, 5, (39, 20, 8)),  # the slides' "first 6 rows", taken literally
        (4, 9, (35, 8, 11)),
        (8, 11, (35, 14, 8)),
        (0, 1, (39, 32, 4)),
    ],
)
def test_the_vandermonde_codes(first, last, parameters, monkeypatch):
    n, field = parameters[0], GF(64)
    code = load("cyclic", n=63, zeros=f"{first}..{last}", shorten=63 - n)
    assert (code.n, code.k, code.d) == parameters and code.distance.exact
    # It is the binary subcode of the code that these rows of the Vandermonde matrix check.
    rows = Basis(field, field.powers(field.alpha, n)[::-1]).powers(last + 1)[first:]
    subcode = null_space(GF(2), field.digits(rows).transpose(0, 2, 1).reshape(-1, n))
    assert len(subcode) == code.k and code.contains(subcode).all()

    rng = np.random.default_rng(0)
    sent = brute_force.random_codewords(code, 12, rng)
    words, _ = brute_force.corrupt(code, sent, np.arange(12) % (code.t + 2), rng)
    brute_force.assert_agrees(code, decode(code, words, method="quadratic"), words)
    # Half as many errors as rows take Newton's identities alone.
    monkeypatch.setattr(quadratic_linear, "_narrow", None)
    words, _ = brute_force.corrupt(code, sent, len(rows) // 2, rng)
    assert (decode(code, words, method="quadratic").words == sent).all()


@pytest.mark.parametrize("q", [2, 128, 1024, 7, 251, 27, 243])
def test_kernels_by_tiles(q, monkeypatch):
    for name, small in (
        ("_TILE_ROWS", 70),
        ("_TILE_SIDE", 16),
        ("_PANEL_ENTRIES", 64),
        ("_BROADCAST_PRODUCTS", 99),
    ):
        monkeypatch.setattr(quadratic_algebra, name, small)
    field, rng = GF(q), np.random.default_rng(q)
    a, b = rng.integers(q, size=(90, 25)), rng.integers(q, size=(25, 40))
    a[-10:], b[:, :5] = a[:10], 0
    algebra = Algebra(field, Deadline())
    matrix = algebra.multiply(a, b)
    assert (matrix == field.sum(field.mul(a[:, None], b.T))).all()
    expected, pivots = row_reduce(field, null_space(field, matrix.T))
    kernel, columns = algebra.kernel(matrix)
    assert (kernel == expected).all() and columns.tolist() == pivots
