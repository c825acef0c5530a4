"""Fields, polynomials and matrices, against FLINT and published polynomials."""

import pickle

import numpy as np
import pytest
from flint import fmpz_mod_poly_ctx, fq_default_ctx

from hwgen._errors import InputError, LimitError
from hwgen.algebra import matrix, polynomial
from hwgen.algebra.field import GF

ORDERS = [2, 3, 4, 7, 9, 125, 256, 3**5, 2**20, 2**23, 2**31, 2**61, 3**18]


@pytest.mark.parametrize("order", ORDERS)
def test_arithmetic_agrees_with_flint(order):
    field = GF(order)
    modulus = fmpz_mod_poly_ctx(field.p)([*field.digits(field.poly).tolist(), 1])
    context = fq_default_ctx(modulus=modulus)

    def lift(values):
        return [context(digits) for digits in field.digits(values).tolist()]

    rng = np.random.default_rng(order)
    a, b, e = rng.integers(order, size=20), rng.integers(1, order, size=20), rng.integers(1, 999, size=20)
    pairs = list(zip(lift(a), lift(b), strict=True))
    assert lift(field.add(a, b)) == [x + y for x, y in pairs]
    assert lift(field.sub(a, b)) == [x - y for x, y in pairs]
    assert lift(field.mul(a, b)) == [x * y for x, y in pairs]
    assert lift(field.div(a, b)) == [x / y for x, y in pairs]
    assert lift(field.pow(a, e)) == [x ** int(i) for x, i in zip(lift(a), e, strict=True)]
    assert field.div(int(a[0]), int(b[0])) == field.div(a, b)[0]
    assert field.pow(0, 0) == 1
    assert field.pow(np.array([0, 0]), np.array([0, order - 1])).tolist() == [1, 0]
    assert pickle.loads(pickle.dumps(field)) is field


def test_default_polynomials_are_the_least_primitive_ones():
    assert [GF(2**m).poly for m in range(3, 9)] == [0xB, 0x13, 0x25, 0x43, 0x83, 0x11D]


def test_a_polynomial_need_not_be_primitive():
    aes = GF(256, 0x11B)
    assert (aes.order_of(2), aes.primitive) == (51, 3)
    assert aes.mul(np.array([0x57]), 0x83) == 0xC1  # FIPS 197, section 4.2


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [((6,), InputError, "prime"), ((16, 0x15), InputError, "reducible"), ((2**63,), LimitError, "2\\^62")],
)
def test_impossible_fields_are_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        GF(*arguments)


@pytest.mark.parametrize(("small", "large"), [(2, 32), (4, 64), (8, 512), (9, 81), (16, 16)])
def test_embedding_is_a_homomorphism(small, large):
    subfield, field = GF(small), GF(large)
    image, (a, b) = field.embedding(subfield), np.indices((small, small))
    assert len(set(image)) == small
    assert (image[subfield.mul(a, b)] == field.mul(image[a], image[b])).all()
    assert (image[subfield.add(a, b)] == field.add(image[a], image[b])).all()


@pytest.mark.parametrize("order", [2, 7, 9, 16])
def test_division_undoes_multiplication(order):
    field, rng = GF(order), np.random.default_rng(order)
    a, divisor = rng.integers(order, size=(5, 9)), np.append(rng.integers(order, size=3), order - 1)
    quotient, remainder = polynomial.divide(field, a, divisor)
    rebuilt = field.add(polynomial.multiply(field, quotient, divisor), np.pad(remainder, ((0, 0), (0, 6))))
    assert (rebuilt == a).all()
    assert not polynomial.evaluate(field, polynomial.from_roots(field, [0, 1]), np.array([0, 1])).any()


@pytest.mark.parametrize("order", [2, 7, 9, 16])
@pytest.mark.parametrize("shape", [(3, 7, 4), (3, 4, 7), (50, 7, 4)])
def test_matrices(order, shape):
    field, rng = GF(order), np.random.default_rng(order)
    a, b = rng.integers(order, size=shape[:2]), rng.integers(order, size=shape[1:])
    assert (matrix.matmul(field, a, b) == field.sum(field.mul(a[:, :, None], b), axis=1)).all()
    kernel = matrix.null_space(field, b)
    assert len(kernel) + len(matrix.row_reduce(field, b)[1]) == shape[2]
    assert not matrix.matmul(field, b, kernel.T).any()
    target = matrix.matmul(field, a[0], b)
    assert (matrix.matmul(field, matrix.solve(field, b.T, target), b) == target).all()
