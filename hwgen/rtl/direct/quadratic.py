"""Two bit errors of a BCH code, as the roots of a quadratic."""

from __future__ import annotations

import numpy as np
from amaranth import Cat, Const, Module, Value

from hwgen.algebra.field import GF, Array, Field
from hwgen.algebra.matrix import row_reduce
from hwgen.codes import Code
from hwgen.codes.double import DoubleErrorBch
from hwgen.rtl import cost
from hwgen.rtl.base.block import place
from hwgen.rtl.base.logic import LOW, gate, truth_table, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.direct.base import DirectDecoder, Finding
from hwgen.rtl.direct.match import Matcher
from hwgen.rtl.gf.inverter import ItohTsujii
from hwgen.rtl.gf.linear import apply, scaling
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.gf.multiplier import Mastrovito


class QuadraticDecoder(DirectDecoder):
    """The errors' locators are the roots of x² + S1·x + (S3/S1 + S1²). With x = S1·y that is y² + y = c.

    The left side is linear over GF(2), so y is a linear map of c = S3/S1³ + 1, if c has trace 0. One error
    gives c = 0 and the roots 0 and S1. Each root is then decoded to its position, so there is no search.
    E. R. Berlekamp, H. Rumsey and G. Solomon, Information and Control 10(6), 1967. Combinational.
    """

    summary = "the two locators solve y^2 + y = S3/S1^3 + 1, and are decoded to their positions"

    def __init__(self, code: Code, bch: DoubleErrorBch, *, keep: bool) -> None:
        super().__init__(code, BitMatrix.of(bch.checks))
        self._bch, self._keep, field = bch, keep, bch.field
        self.layout = "{the overall parity, S3, S1}" if bch.is_even else "{S3, S1}"
        self._multiplier, self._solver = Mastrovito(field), _solver(field)
        self._locators = dict.fromkeys(filter(None, bch.locators.tolist()))
        self._matcher = Matcher(list(self._locators), field.m, 2)

        table, inverter, product = cost.truth_table(field.m), ItohTsujii(field), self._multiplier.cost
        chain = cost.logic(inverter.cost.luts, inverter.cost.depth * inverter.latency).then(product)
        self._inverter = inverter if chain.luts < table.luts * field.m else None
        self.latency = inverter.latency if self._inverter else 0
        for step in (chain if self._inverter else table * field.m, product, cost.xors(self._solver), product):
            self.cost = self.cost.then(step)
        positions, verdict = self._matcher.cost * 2, (table * 2).then(cost.reduction(4 * field.m))
        self.cost = self.cost.then(cost.logic(field.m)).then(positions + verdict).then(cost.logic(2 * code.n))

    def _find(self, m: Module, syndrome: Value) -> Finding:
        field = self._bch.field
        s1, s3, odd = syndrome[: field.m], syndrome[field.m : 2 * field.m], syndrome[2 * field.m :]
        section(m, "c = S3/S1^3 + 1, which is 0 for one error.")
        ratio = place(m, "ratio", self._multiplier, a=s3, b=self._inverse_cube(m, s1)).o
        c = wire(m, ratio ^ Const(1, field.m), "c")

        section(m, "The roots x1 = S1 * y and x2 = x1 + S1, where y^2 + y = c.")
        solved = apply(m, self._solver, [c], "y", "the top bit is the trace of c, which must be 0")
        x1 = place(m, "x1", self._multiplier, a=s1, b=solved[:-1]).o
        x2 = wire(m, x1 ^ s1, "x2")

        section(m, "How many errors explain the syndrome, apart from any in a bit of overall parity.")
        is_locator = [int(x in self._locators) for x in range(field.order)]
        placed = [truth_table(is_locator, x, "is_locator", "whether a position has it") for x in (x1, x2)]
        none = wire(m, ~Cat(s1, s3).any(), "none")
        one = wire(m, placed[1] & ~c.any(), "one")
        two = wire(m, Cat(*placed, ~solved[-1], ~odd).all(), "two")
        parity_wrong = wire(m, none & odd | one & ~odd if len(odd) else LOW, "parity_wrong")
        # A code of even words may have no such bit to blame, and there are then three errors or more.
        parity_at = np.flatnonzero(self._bch.locators == 0).tolist()
        extra, unexplained = (parity_wrong, LOW) if parity_at else (LOW, parity_wrong)
        failed = wire(m, ~Cat(none, one, two).any() | unexplained, "failed")
        corrected = wire(m, syndrome.any() & ~failed, "corrected")
        count = wire(m, Cat(one ^ extra, two | one & extra), "changes")

        section(m, "Each root is decoded to its position.")
        located = wire(m, self._matcher(m, x1, "x1_") | self._matcher(m, x2, "x2_"), "located")
        flips = list(wire(m, gate(~failed, located), "accepted") if self._keep else located)
        for at in parity_at:
            flips.insert(at, extra)
        return Finding(Cat(flips), corrected, failed, gate(~failed, count))

    def _inverse_cube(self, m: Module, s1: Value) -> Value:
        field = self._bch.field
        if self._inverter:
            square = apply(m, scaling(field, 1, 1), [s1], "s1_squared")
            cube = place(m, "s1_cubed", self._multiplier, a=s1, b=square).o
            return place(m, "inverse_cube", self._inverter, a=cube).o
        words = field.pow(np.arange(field.order), -3).tolist()
        return wire(m, truth_table(words, s1, "inverse_cube", "1/x^3 for each x, or 0 for 0"), "inverse_cube")


def _solver(field: Field) -> Array:
    """The map from c to a y with y² + y = c, and then one more bit, which is set if there is none."""
    identity = np.eye(field.m, dtype=np.int64)
    reduced, pivots = row_reduce(GF(2), np.hstack([scaling(field, 1, 1) ^ identity, identity]))
    assert pivots[:-1] == list(range(1, field.m)), "only y's constant term is free"
    return np.vstack([np.zeros(field.m, np.int64), reduced[:, field.m :]])
