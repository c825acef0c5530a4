"""Formulas for what the known syndromes determine, and the plan that uses them."""

# ruff: noqa: F401 (the names outside `__all__` are for the layers above, and are not public)

from hwgen.formulas.find import FORMS, forms, locator_formula, syndrome_formula
from hwgen.formulas.formula import Formula, Piece, Polynomial
from hwgen.formulas.plan import Plan, make_plan
from hwgen.formulas.search.interpolation import interpolate, kronecker_delta
from hwgen.formulas.window import Window, choose_window

__all__ = ["Formula", "Polynomial", "interpolate", "kronecker_delta", "locator_formula", "syndrome_formula"]
