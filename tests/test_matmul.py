import numpy as np
import pytest

from hwgen.algebra import matrix
from hwgen.algebra.field import GF


@pytest.mark.parametrize("q", [2, 4, 256, 1024, 2**16, 2**23, 2**41])
@pytest.mark.parametrize("entries", [20, 1 << 18])
def test_a_large_batch_by_tables_equals_the_definition(q, entries, monkeypatch):
    monkeypatch.setattr(matrix, "_TABLE_ENTRIES", entries)
    field, rng = GF(q), np.random.default_rng(q)
    b = rng.integers(q, size=(13, 5))
    for top in 1, 2, q:
        a = rng.integers(top, size=(9, 9, 13))
        assert (matrix.matmul(field, a, b) == field.sum(field.mul(a[..., None], b), axis=-2)).all()
