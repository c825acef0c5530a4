"""An error's value from two polynomials at its root: Forney's formula, or Horiguchi and Koetter's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

from hwgen.programs.program import ONE, Builder
from hwgen.rtl.algebraic.ifbma.key_equation import KeyEquation
from hwgen.rtl.algebraic.sum_of_products.computation import Computation, Function, Values

_MOST_ZEROS = 2  # so many more steps of Horner's rule cost less than a product


@dataclass(frozen=True)
class ErrorFormula:
    """The value at a root x, where the syndromes that the `equation` was given end just below x^`past`.

    By Forney it is x^`past` · Omega(x) / (x · Lambda'(x)). The enhanced array has no Omega, but at a root
    Omega(x) · B(x) is gamma · Lambda_0 / x, where B is the correction polynomial (T. Horiguchi, 1988;
    R. Koetter, 1997). Lambda' is a polynomial in x². Zeros at the end of either polynomial multiply it by x,
    which for the usual first roots leaves no power of x to compute.
    """

    equation: KeyEquation
    past: int

    @property
    def evaluator(self) -> list[str]:
        """The coefficients of Omega or of B / x, the highest first. One that is "" is zero."""
        equation = self.equation
        return (equation.correction_names or equation.evaluator_names)[::-1] + [""] * self._zeros[0]

    @property
    def derivative(self) -> list[str]:
        """The same for Lambda'."""
        return self.equation.locator_names[1::2][::-1] + [""] * self._zeros[1]

    @property
    def factors(self) -> tuple[str, ...]:
        """The array's other results that it needs."""
        return ("gamma", "lambda0") * self.equation.enhanced

    @cached_property
    def function(self) -> Function:
        """From the two polynomials' values, the `factors` and any `x` to the `error`."""
        inputs = ("evaluator", "derivative", *self.factors, *["x"] * bool(self._exponent(self._zeros)))
        return Computation(self.equation.field, inputs, self._error).function

    def _error(self, builder: Builder, values: Values) -> Values:
        above, below = [values[name] for name in self.factors], [values["derivative"]]
        (below if self.equation.enhanced else above).append(values["evaluator"])
        exponent = self._exponent(self._zeros)
        powers = [builder.square(values["x"], at) for at in _ones(exponent)]
        (above if exponent > 0 else below).extend(powers)
        numerator, denominator = (reduce(builder.mul, each, ONE) for each in (above, below))
        return {"error": builder.mul(numerator, builder.inverse(denominator))}

    @cached_property
    def _zeros(self) -> tuple[int, ...]:
        choices = product(range(_MOST_ZEROS + 1), repeat=2)
        return min(choices, key=lambda zeros: (len(_ones(self._exponent(zeros))), zeros[1], zeros[0]))

    def _exponent(self, zeros: tuple[int, ...]) -> int:
        """That of x, once the polynomials have these zeros: above or below 0, whichever has fewer ones."""
        exponent = self.past - 3 + zeros[0] if self.equation.enhanced else self.past - 1 - zeros[0]
        units = self.equation.field.order - 1
        exponent = (exponent + 2 * zeros[1]) % units
        return min(exponent, exponent - units, key=int.bit_count)


def _ones(exponent: int) -> list[int]:
    return [at for at in range(exponent.bit_length()) if abs(exponent) >> at & 1]
