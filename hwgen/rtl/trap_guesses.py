"""Blocks that try guesses on one view's syndrome, all at once or in turn."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra.field import Array
from hwgen.formulas.covers import Guess, View
from hwgen.rtl.block import Block
from hwgen.rtl.counter import Counter, counter_luts
from hwgen.rtl.linear import LUT_INPUTS, apply, xor_luts
from hwgen.rtl.logic import count_latency, count_ones, delay, equals, gate, register, resize, tree, wire
from hwgen.rtl.trap_weights import Ball, WeightTests
from hwgen.rtl.words import look_up, look_up_luts


class Guesses(Block):
    """`error` is the pattern that a guess traps in the syndrome `i`, or zero if none does.

    `found` and the pattern's weight `count` follow `error` by `lag` clocks. `advance` goes with the
    last syndrome on which the guesses in hand are to be tried. Throughput: a syndrome a clock.

    A guess's *column* is the syndrome it would give, and then its weight in unary. Added to the
    syndrome it leaves the *residue*, whose first bits are the errors outside the information set and
    whose weight is the whole pattern's.
    """

    def __init__(self, view: View, t: int, heaviest: int) -> None:
        self._view, self._t, self._bits = view, t, len(view.outside) + heaviest
        self.lag = count_latency(self._bits)
        outputs = {"error": Out(view.checks.shape[1]), "found": Out(1), "count": Out(t.bit_length())}
        super().__init__({"i": In(len(view.outside)), "advance": In(1), **outputs})

    def _column(self, guess: Guess) -> Array:
        unary = np.arange(self._bits - len(self.i)) < len(guess)
        return np.concatenate([self._view.checks[:, list(guess)].sum(axis=1) % 2, unary])

    def _report(
        self,
        m: Module,
        residue: Value,
        trapped: Value,
        flips: list[list[Value]],
        exact: Mapping[Guess, Value],
    ) -> None:
        """`flips` has the reasons to flip each position; `exact` tells of guesses that leave no residue."""
        for position, bit in zip(self._view.outside, residue, strict=False):
            flips[position].append(trapped & bit)
        for guess, hit in exact.items():
            for position in guess:
                flips[position].append(hit)
        m.d.comb += self.error.eq(Cat(_any(reasons) for reasons in flips))

        found, count = delay(m, trapped, self.lag, "trapped"), Const(0, len(self.count))
        if len(residue):
            weight = count_ones(m, list(residue), len(count), "weight")
            count = gate(found, resize(weight, len(count)))
        for size in sorted(set(map(len, exact))):
            hit = delay(m, _any([exact[guess] for guess in exact if len(guess) == size]), self.lag, "exact")
            found, count = found | hit, count | gate(hit, Const(size, len(count)))
        m.d.comb += [self.found.eq(found), self.count.eq(count)]

    def _report_luts(self) -> float:
        return 0.17 * self._bits * len(self.count) ** 2 + 2


class AtOnce(Guesses):
    """Tries all of the view's guesses in every clock. They are constants, so they cost only their tests.

    A guess of weight t must equal the syndrome, which decoded nibbles show. At most one guess
    passes, so the tests select its column by XORs. Latency: the tests' and 1 clock.
    """

    def __init__(self, view: View, t: int) -> None:
        # Single errors are so few that it is quickest to know each by its syndrome.
        guesses = view.guesses + tuple((position,) for position in view.outside if t == 1)
        self._light = [guess for guess in guesses if t > 1 and len(guess) < t]
        super().__init__(view, t, max(map(len, self._light), default=0))
        self._exact = {guess: self._pattern(guess) for guess in guesses if guess not in self._light}
        self._nibbles = [2**LUT_INPUTS - 1 << at for at in range(0, len(self.i), LUT_INPUTS)]
        decoded = sum(len({pattern & mask for pattern in self._exact.values()}) for mask in self._nibbles)
        self.latency, self.luts = 1, decoded + len(self._exact) * (len(self._nibbles) - 1 + t) / 3
        if not self._light:
            self.lag = 1
        else:
            self._tests = WeightTests(len(self.i), [Ball(self._pattern(g), t - len(g)) for g in self._light])
            columns = np.array([self._column(guess) for guess in self._light]).T
            self._select = np.hstack([columns, np.eye(self._bits, len(self.i), dtype=int)])
            self.latency += self._tests.latency
            self.luts += (
                self._tests.luts + xor_luts(self._select) + len(self._light) / 3 + self._report_luts()
            )

    def _pattern(self, guess: Guess) -> int:
        return sum(int(bit) << j for j, bit in enumerate(self._column(guess)[: len(self.i)]))

    def elaborate(self, platform: object) -> Module:
        m, residue, trapped = Module(), Cat(), Const(0, 1)
        syndrome = delay(m, self.i, self.latency - 1, "syndrome")
        flips: list[list[Value]] = [[] for _ in self.error]
        if self._light:
            m.submodules.tests = tests = self._tests
            m.d.comb += tests.i.eq(self.i)
            residue = register(m, apply(m, self._select, [tests.o, syndrome], self._bits)[0], "residue")
            trapped = register(m, tests.o.any(), "trapped")
            for position, reasons in enumerate(flips):
                if hits := [tests.o[j] for j, guess in enumerate(self._light) if position in guess]:
                    reasons.append(register(m, Cat(hits).any(), "guessed"))
        wanted = {(pattern & mask, mask) for pattern in self._exact.values() for mask in self._nibbles}
        nibbles = {key: register(m, equals(syndrome, *key), "nibble") for key in sorted(wanted)}
        exact = {
            guess: wire(m, Cat(nibbles[pattern & mask, mask] for mask in self._nibbles).all(), "exact")
            for guess, pattern in self._exact.items()
        }
        self._report(m, residue, trapped, flips, exact)
        return m


class InTurn(Guesses):
    """Tries the view's guesses in `rounds` rounds, from tables, on as few lanes as that takes.

    Latency: a test's and 3 clocks.
    """

    def __init__(self, view: View, t: int, rounds: int) -> None:
        super().__init__(view, t, max(map(len, view.guesses)))
        self._rounds, lanes = rounds, -(-len(view.guesses) // rounds)
        marks = [np.isin(np.arange(len(self.error)), guess) for guess in view.guesses]
        rows = np.hstack([[self._column(guess) for guess in view.guesses], marks])
        self._tables = rows[np.minimum(np.arange(lanes * rounds), len(rows) - 1)].reshape(lanes, rounds, -1)
        self._tests = [WeightTests(self._bits, [Ball(0, t)]) for _ in range(lanes)]
        self.latency = self._tests[0].latency + 3
        self.luts = lanes * (len(self.i) + self._tests[0].luts) + look_up_luts(np.hstack([*self._tables]))
        self.luts += (self._tables.any(axis=1).sum(axis=0) * 2 // 3 * (lanes > 1)).sum()
        self.luts += counter_luts(rounds) + self._report_luts()

    def elaborate(self, platform: object) -> Module:
        m, syndrome = Module(), resize(self.i, self._bits)
        rows = look_up(m, Counter(m, self._rounds, self.advance, "round"), np.hstack([*self._tables]), "rows")
        syndrome, kept = register(m, syndrome, "syndrome"), []
        for lane, (tests, table) in enumerate(zip(self._tests, self._tables, strict=True)):
            m.submodules[f"lane{lane}"] = tests
            tried = register(m, rows.word_select(lane, table.shape[1]) ^ syndrome, "tried")
            m.d.comb += tests.i.eq(tried[: self._bits])
            kept.append(gate(tests.o, delay(m, tried, tests.latency, "tried")))
        right = register(m, tree(lambda a, b: a | b, kept), "right")
        trapped = register(m, Cat(tests.o for tests in self._tests).any(), "trapped")
        self._report(m, right[: self._bits], trapped, [[bit] for bit in right[self._bits :]], {})
        return m


def _any(bits: Sequence[Value]) -> Value:
    return Cat(bits).any() if bits else Const(0, 1)
