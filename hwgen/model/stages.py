"""The stages around the key equation of a cyclic code. Words are plain: no mask, no change of basis."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array, Field
from hwgen.algebra.matrix import matmul
from hwgen.algebra.polynomial import derivative, evaluate, multiply
from hwgen.codes import CyclicCode
from hwgen.formulas.formula import Formula
from hwgen.formulas.plan import Plan
from hwgen.model.solver import Flags

_BLOCK = 256  # long words are summed in blocks, so that one small table of powers serves them all


@lru_cache(maxsize=16)
def _beta_powers(code: CyclicCode) -> Array:
    return code.locator_field.powers(code.beta, code.parent_n)


def position_locators(code: CyclicCode, step: int = 1) -> Array:
    """beta^(step · degree) for each position of the body, in the order sent."""
    return _beta_powers(code)[np.arange(code.body)[::-1] * step % code.parent_n]


def syndromes(code: CyclicCode, words: Array, indices: Sequence[int]) -> Array:
    """r(beta^i) for each of `indices`, where r is a word without its extension."""
    field, powers = code.locator_field, _beta_powers(code)
    size = min(code.body, _BLOCK)
    blocks = ceil_div(code.body, size)
    symbols = np.zeros((len(words), blocks * size), np.int64)
    symbols[:, -code.body :] = code.embedding.take(words[:, : code.body])
    exponents = np.array(indices, np.int64)
    within = powers[np.outer(np.arange(size)[::-1], exponents) % code.parent_n]
    between = powers[np.outer(np.arange(blocks)[::-1] * size, exponents) % code.parent_n]
    partial = matmul(field, symbols.reshape(len(words), blocks, size), within)
    return field.sum(field.mul(partial, between), axis=1)


def known_syndromes(code: CyclicCode, words: Array) -> Array:
    """The syndromes at `code.base_set`: the variables of every formula."""
    return syndromes(code, words, code.base_set)


def window_syndromes(plan: Plan, known: Array) -> Array:
    """The syndromes at `plan.window.indices`, from those at `plan.known`."""
    field, q = plan.code.locator_field, plan.code.field.order
    values = dict(zip(plan.known, known.T, strict=True))
    values |= {index: formula.evaluate(known) for index, formula in plan.formulas.items()}
    window = np.zeros((len(known), plan.window.length), np.int64)
    for column, (source, times) in enumerate(plan.conjugates):
        window[:, column] = field.pow(values[source], q**times) if times else values[source]
    return window


def general_locator(formulas: Sequence[Formula], known: Array) -> Array:
    """1 + sigma_1·x + … + sigma_t·x^t, from the formulas for sigma_1 to sigma_t."""
    return np.column_stack([np.ones(len(known), np.int64), *(sigma.evaluate(known) for sigma in formulas)])


def chien(code: CyclicCode, locator: Array, step: int = 1) -> Flags:
    """Which positions of the body have a locator whose inverse is a root of `locator`."""
    field, powers = code.locator_field, _beta_powers(code)
    size = min(code.body, _BLOCK)
    blocks = ceil_div(code.body, size)
    exponents = -step * np.arange(locator.shape[1]) % code.parent_n
    within = powers[np.outer(exponents, np.arange(size)[::-1]) % code.parent_n]
    between = powers[np.outer(np.arange(blocks)[::-1] * size, exponents) % code.parent_n]
    values = matmul(field, field.mul(locator[:, None], between), within)
    return values.reshape(len(locator), blocks * size)[:, -code.body :] == 0


def error_evaluator(field: Field, window: Array, locator: Array) -> Array:
    """Ω = S·σ, cut to the terms below σ's greatest possible degree; a correctable word has no others."""
    terms = locator.shape[1] - 1
    return multiply(field, window[:, :terms], locator)[:, :terms]


def forney(field: Field, locator: Array, evaluator: Array, locators: Array, start: int = 1) -> Array:
    """The error values −X^(1−start)·Ω(1/X) / σ′(1/X) at each word's error `locators` X.

    `start` is the index of the first syndrome of the window.
    """
    roots = field.inv(locators)
    numerator = evaluate(field, evaluator[:, None], roots)
    denominator = evaluate(field, derivative(field, locator)[:, None], roots)
    return field.neg(field.mul(field.pow(locators, 1 - start), field.div(numerator, denominator)))
