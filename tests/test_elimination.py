"""Elimination over prime fields, against the plain algorithm."""

import numpy as np
import pytest

from hwgen.algebra.elimination import reduce_digits
from hwgen.algebra.field import GF
from hwgen.algebra.matrix import row_reduce


@pytest.mark.parametrize("p", [2, 3, 257])
@pytest.mark.parametrize("shape", [(1, 1), (5, 3), (9, 70), (70, 9), (64, 64), (130, 200)])
@pytest.mark.parametrize("density", [0, 0.03, 0.5])
def test_reduction_is_the_reduced_echelon_form(p, shape, density):
    rng = np.random.default_rng([p, *shape])
    matrix = rng.integers(1, p, size=shape) * (rng.random(shape) < density)
    matrix = matrix[rng.integers(shape[0], size=shape[0])][:, rng.integers(shape[1], size=shape[1])]
    reduced, pivots = reduce_digits(p, matrix)
    expected, expected_pivots = row_reduce(GF(p), matrix)
    assert pivots == expected_pivots
    assert np.array_equal(reduced, expected)
