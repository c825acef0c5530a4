"""Compiled programs against `Formula.evaluate`, which shares no code with them."""

import itertools

import numpy as np
import pytest

from hwgen.algebra.field import GF
from hwgen.codes import load
from hwgen.formulas import Formula, Piece, Polynomial, locator_formula, make_plan
from hwgen.formulas.search.orbits import correctable_orbits
from hwgen.programs.compiler import compile_formulas, folded_programs
from hwgen.programs.program import Builder


def compiled(formulas, field=None):
    builder = Builder(field or formulas[0].field, len(formulas[0].variables))
    return builder.finish(compile_formulas(builder, formulas, builder.inputs))


def every_point(field, variables):
    return np.array(list(itertools.product(range(field.order), repeat=variables)))


def assert_agrees(program, formulas, points):
    for value, formula in zip(program.run(list(points.T)), formulas, strict=True):
        assert np.array_equal(value, formula.evaluate(points))


@pytest.mark.parametrize(
    ("name", "form", "products"),
    [("qr17", "minimal", 4), ("golay23", "paper", 12), ("qr31", "rational", 12), ("qr31", "minimal", 32)],
)
def test_small_formulas_on_every_input(name, form, products):
    formulas = list(make_plan(load(name), form).formulas.values())
    program = compiled(formulas)
    assert_agrees(program, formulas, every_point(program.field, len(formulas[0].variables)))
    assert program.count("product") <= products and program.depth <= 5


def test_locator_coefficients_share_their_denominator():
    formulas = [locator_formula(load("rs", n=15, k=11), j, "rational") for j in (1, 2)]
    program = compiled(formulas)
    assert_agrees(program, formulas, every_point(program.field, 4))
    assert program.count("product") < sum(compiled([each]).count("product") for each in formulas)


def test_a_dense_polynomial_takes_about_the_root_of_its_degree():
    code = load("qr41")
    (formula,) = make_plan(code, "paper").formulas.values()
    program, orbits = compiled([formula]), correctable_orbits(code)
    assert np.array_equal(program.run([orbits.syndrome(1)])[0], orbits.syndrome(3))
    assert program.count("product") < 2 * (formula.pieces[0].numerator.exponents.max() / 41) ** 0.5


def test_binary_coefficients_serve_in_another_representation_of_the_field():
    (formula,) = make_plan(load("qr17"), "paper").formulas.values()
    other = GF(256, 0x11B)
    moved = Formula(other, formula.beta, formula.variables, formula.pieces)
    assert_agrees(compiled([formula], other), [moved], every_point(other, 1))


@pytest.mark.parametrize(
    ("m", "variables", "terms"), [(1, 3, 3), (2, 2, 4), (3, 3, 4), (4, 1, 0), (4, 2, 400), (9, 1, 500)]
)
def test_random_ratios_with_any_coefficients(m, variables, terms):
    field, rng = GF(2**m), np.random.default_rng(m)

    def polynomial(count):
        exponents = rng.integers(0, field.order + 1, (count, variables))
        return Polynomial.collect(field, exponents, rng.integers(1, field.order, count))

    def formula(pieces):
        ratios = tuple(Piece(polynomial(terms), polynomial(2)) for _ in range(pieces))
        return Formula(field, 1, tuple(range(variables)), ratios)

    formulas, points = [formula(2), formula(0), formula(1)], every_point(field, variables)
    assert_agrees(compiled(formulas), formulas, points)
    programs = [program for program, _ in folded_programs(field, formulas, [0, 3, 16])]
    assert programs
    for program in programs:
        assert_agrees(program, formulas, points)


def test_no_formulas():
    builder = Builder(GF(8), 1)
    assert compile_formulas(builder, [], builder.inputs) == []
