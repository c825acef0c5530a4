"""One wrong symbol, such as a whole memory chip's."""

from __future__ import annotations

import numpy as np
from amaranth import Cat, Module, Value

from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.codes.code import span
from hwgen.rtl import cost
from hwgen.rtl.base.logic import gate, split, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.direct.base import DirectDecoder, Finding
from hwgen.rtl.gf.checks import check_map
from hwgen.rtl.gf.linear import apply, apply_each, basis, products
from hwgen.rtl.gf.matrix import BitMatrix


class SymbolDecoder(DirectDecoder):
    """An error e at position j gives e times column j. Combinational, with no division and no table.

    The column's first nonzero entry is its *pivot*. The syndrome's symbol there gives e, and so says what the
    others must be. Further checks make that test stricter, which is how two errors are detected.
    """

    summary = "each position tests whether the syndrome is a multiple of its column"

    def __init__(self, code: Code) -> None:
        checks, field = _light_checks(code), code.field
        super().__init__(code, check_map(code, checks))
        self._pivots = (checks != 0).argmax(axis=0)
        self._entries = checks[self._pivots, np.arange(code.n)]
        self._ratios = field.div(checks, self._entries)

        tested = (len(checks) - 1) * field.m
        multiples = sum((self._expected(pivot).xors() for pivot in set(self._pivots.tolist())), cost.FREE)
        values = sum((self._value(entry).xors() for entry in set(self._entries.tolist())), cost.FREE)
        tests = multiples.then(cost.reduction(2 * tested) * code.n) + values
        self.cost = self.cost.then(tests).then(cost.logic(code.n * field.m) + cost.reduction(code.n + tested))

    def _expected(self, pivot: int) -> BitMatrix:
        """From the syndrome's symbol at a pivot to its others, for each position that has this pivot."""
        ratios = np.delete(self._ratios[:, self._pivots == pivot], pivot, axis=0)
        return products(self.code.field, ratios.T.reshape(1, -1), basis(self.code.field))

    def _value(self, entry: int) -> BitMatrix:
        """From that symbol to the error, as on the wire."""
        field, written = self.code.field, self.code.to_wire_basis
        return products(
            field, np.array([[field.inv(entry)]]), basis(field), span(written) if written else None
        )

    def _find(self, m: Module, syndrome: Value) -> Finding:
        symbols, tests = split(syndrome, self.code.field.m), dict[int, Value]()
        section(m, "What the rest of the syndrome would be, if each position were the wrong one.")
        for pivot in sorted(set(self._pivots.tolist())):
            positions = np.flatnonzero(self._pivots == pivot).tolist()
            names = {f"expected{at}": "" for at in positions}
            expected = apply_each(m, self._expected(pivot), [symbols[pivot]], names, f"multiples{pivot}")
            rest = Cat(symbols[:pivot], symbols[pivot + 1 :])
            tests |= {at: rest == each for at, each in zip(positions, expected, strict=True)}
        wrong = wire(
            m, Cat(tests[at] for at in sorted(tests)), "wrong", "all of them, if the syndrome is zero"
        )

        section(m, "The error's value goes to the position that fits. If none does, the word fails.")
        values: dict[tuple[int, int], Value] = {}
        keys = list(zip(self._pivots.tolist(), self._entries.tolist(), strict=True))
        for at, (pivot, entry) in enumerate(keys):
            if (pivot, entry) not in values:
                values[pivot, entry] = apply(m, self._value(entry), [symbols[pivot]], f"value{at}")
        error = wire(m, Cat(gate(bit, values[key]) for bit, key in zip(wrong, keys, strict=True)), "error")
        failed = wire(m, ~wrong.any(), "failed")
        corrected = wire(m, syndrome.any() & ~failed, "corrected")
        return Finding(error, corrected, failed, corrected)


def _light_checks(code: Code) -> Array:
    """A Reed-Solomon code's power sums. Small powers take few gates, so the middle symbol's locator is 1."""
    if not (isinstance(code, CyclicCode) and code.family == "rs"):
        return code.check_matrix
    checks = code.as_cauchy().check_matrix
    return code.field.div(checks, checks[:, code.body // 2, None])
