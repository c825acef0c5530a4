"""Every correctable pattern of a cyclic code, and what it gives: an oracle that uses no orbits."""

from itertools import combinations, product

import numpy as np

from hwgen.algebra import polynomial


def every_pattern(n, q, t):
    """Rows of symbols of weight 0 to t, lowest degree first."""
    blocks = [np.zeros((1, n), np.int64)]
    for weight in range(1, t + 1):
        places = np.array(list(combinations(range(n), weight)))
        for symbols in product(range(1, q), repeat=weight):
            blocks.append(np.zeros((len(places), n), np.int64))
            np.put_along_axis(blocks[-1], places, np.array([symbols]), axis=1)
    return np.concatenate(blocks)


def correctable(code):
    return every_pattern(code.parent_n, code.field.order, code.t)


def some_correctable(code, count):
    """Seeded patterns, for codes with too many to list: half of weight t, and the rest of any weight."""
    rng = np.random.default_rng(code.parent_n)
    rank = rng.permuted(np.tile(np.arange(code.parent_n), (count, 1)), axis=1)
    return (rank < rng.integers(2 * code.t + 1, size=(count, 1)).clip(max=code.t)) * rng.integers(
        1, code.field.order, size=rank.shape
    )


def syndromes(code, patterns, indices):
    field = code.locator_field
    roots = field.pow(code.beta, np.array(indices))
    return polynomial.evaluate(field, code.embedding[patterns][:, None, :], roots)


def locators(code, patterns):
    """The product of (1 - beta^i * x) over the errors of each pattern, lowest degree first."""
    field, sigma = code.locator_field, np.ones((len(patterns), 1), np.int64)
    for i, column in enumerate(patterns.T):
        factor = np.column_stack([np.ones_like(column), field.neg(field.pow(code.beta, i)) * (column != 0)])
        sigma = polynomial.multiply(field, sigma, factor)[:, : code.t + 1]
    return sigma
