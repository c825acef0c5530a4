"""Syndrome decoding: the syndrome is compared with that of every correctable pattern."""

from __future__ import annotations

from functools import reduce
from itertools import combinations
from operator import xor

from amaranth import Cat, Const, Module, Value

from hwgen.codes import Code
from hwgen.rtl import cost
from hwgen.rtl.base.logic import LOW, wire
from hwgen.rtl.base.memory import as_integer
from hwgen.rtl.base.notes import section
from hwgen.rtl.cost import LUT_INPUTS
from hwgen.rtl.direct.base import DirectDecoder, Finding
from hwgen.rtl.direct.classes import decompositions
from hwgen.rtl.direct.match import Matcher
from hwgen.rtl.gf.checks import check_map

_CORRECTED, _FAILED, _DOUBLE = 1, 2, 4


class Detector(DirectDecoder):
    """No errors to correct: a word stands if its syndrome is zero. Combinational."""

    summary = "detection alone, by the syndrome"

    def __init__(self, code: Code) -> None:
        super().__init__(code, check_map(code, code.check_matrix))
        self.cost = self.cost.then(cost.reduction(len(self._checks)))

    def _find(self, m: Module, syndrome: Value) -> Finding:
        no_error = Const(0, self.code.n * self.code.field.m)
        return Finding(no_error, LOW, wire(m, syndrome.any(), "failed"), LOW)


class SyndromeDecoder(DirectDecoder):
    """One or two bit errors of any binary code. Combinational.

    With one, a bit is wrong if the syndrome is its column, and takes one LUT to correct. With two there is
    a match for each pair of bits, so the size grows with the square of the length.
    """

    def __init__(self, code: Code) -> None:
        super().__init__(code, check_map(code, code.check_matrix))
        columns, bits = [as_integer(column) for column in code.check_matrix.T], code.n - code.k
        self._patterns = [
            each for weight in range(code.t) for each in combinations(range(code.n), weight + 1)
        ]
        syndromes = [reduce(xor, (columns[at] for at in each)) for each in self._patterns]
        in_message = [columns[at] for at in code.information_positions] if code.t == 1 else []
        self._matcher = Matcher(syndromes, bits, LUT_INPUTS - 1, in_message)
        self.summary = "the syndrome is matched with each column" + ", and each sum of two" * (code.t > 1)

        status = {x: _CORRECTED | _DOUBLE * (at >= code.n) for at, x in enumerate(syndromes)} | {0: 0}
        from_matches = cost.logic(len(syndromes)).then(cost.reduction(len(syndromes) + bits))
        tables = [
            each for each in decompositions(status, _FAILED, bits) if each.cost.luts < from_matches.luts
        ]
        self._status = min(tables, key=lambda each: (each.cost.luts, each.cost.depth), default=None)
        pairs = cost.logic(len(syndromes) - code.n).then(cost.reduction(code.n) * (code.n * (code.t - 1)))
        errors = self._matcher.cost.then(pairs).then(cost.logic(code.n))
        self.cost = self.cost.then(errors + (self._status.cost if self._status else from_matches))

    def _find(self, m: Module, syndrome: Value) -> Finding:
        code = self.code
        alone = "" if code.t == 1 else ", alone or plus another"
        section(m, f"A bit is wrong if the syndrome is its column{alone}.")
        error = matches = wire(m, self._matcher(m, syndrome), "matches" if code.t > 1 else "error")
        if code.t > 1:
            holders: list[list[Value]] = [[] for _ in range(code.n)]
            for match, pattern in zip(matches, self._patterns, strict=True):
                for at in pattern:
                    holders[at].append(match)
            error = wire(m, Cat(Cat(each).any() for each in holders), "error")

        section(m, "Any other syndrome but zero fails.")
        if self._status:
            meaning = "{two errors, failed, corrected}" if code.t > 1 else "{failed, corrected}"
            status = self._status(m, syndrome, "status", f"{meaning} for each pair of classes")
            # A perfect code never fails, and its table has no such bit.
            corrected, failed, double = status[0], status[1:2].any(), status[2:].any()
        else:
            corrected, double = wire(m, matches.any(), "corrected"), matches[code.n :].any()
            failed = wire(m, syndrome.any() & ~corrected, "failed")
        count = wire(m, Cat(corrected & ~double, double), "changes") if code.t > 1 else corrected
        return Finding(error, corrected, failed, count)
