"""Formulas for what the known syndromes determine, and the plan that uses them."""

from hwgen.formulas.find import FORMS, forms, locator_formula, syndrome_formula
from hwgen.formulas.formula import Formula, Piece, Polynomial
from hwgen.formulas.interpolation import interpolate, kronecker_delta
from hwgen.formulas.plan import Plan, Window, choose_window, make_plan

__all__ = [
    "FORMS",
    "Formula",
    "Piece",
    "Plan",
    "Polynomial",
    "Window",
    "choose_window",
    "forms",
    "interpolate",
    "kronecker_delta",
    "locator_formula",
    "make_plan",
    "syndrome_formula",
]
