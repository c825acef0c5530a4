"""Blocks that try guesses on the syndrome of one information set, all at once or in turn."""

from __future__ import annotations

from collections.abc import Mapping
from operator import or_
from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.algebra.field import Array
from hwgen.formulas.covers import Guess, InformationSet
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import (
    LOW,
    count_latency,
    count_ones,
    delay,
    gate,
    register,
    resize,
    split,
    tree,
    wire,
)
from hwgen.rtl.base.memory import as_integer, look_up
from hwgen.rtl.base.notes import section
from hwgen.rtl.cost import LUT_INPUTS, Cost
from hwgen.rtl.gf.linear import apply
from hwgen.rtl.trapping.weights import Ball, WeightTests


class Guesses(Design):
    """`error` is the pattern that a guess traps in the `syndrome`, or zero if none does.

    `found` and the pattern's `weight` follow `error` by `lag` clocks. `advance` goes with the
    last syndrome on which the guesses in hand are to be tried. Throughput: a syndrome a clock.

    A guess's *column* is the syndrome it would give, and then its weight in unary. Added to the
    syndrome it leaves the *residue*, whose first bits are the errors outside the information set and
    whose weight is the whole pattern's.
    """

    meanings: Mapping[str, str] = {
        "advance": "the next round starts in the next clock",
        "found": "a guess was right",
        "weight": "the number of errors",
    }

    def __init__(self, chosen: InformationSet, t: int, heaviest: int) -> None:
        self._set, self._weight_bits = chosen, t.bit_length()
        self._checks, self._positions = chosen.checks.shape
        self._bits = self._checks + heaviest
        self.lag = count_latency(self._bits)

    @property
    def timing(self) -> str:
        return f"Latency: {plural(self.latency, 'clock')} to error, and {self.lag} more to found and weight."

    def ports(self) -> Ports:
        outputs = {"error": Out(self._positions), "found": Out(1), "weight": Out(self._weight_bits)}
        return {"syndrome": In(self._checks), "advance": In(1), **outputs}

    def _column(self, guess: Guess) -> Array:
        unary = np.arange(self._bits - self._checks) < len(guess)
        return np.concatenate([self._set.checks[:, list(guess)].sum(axis=1) % 2, unary])

    def _report(
        self,
        m: Module,
        io: Any,
        residue: Value,
        trapped: Value,
        flips: list[list[Value]],
        exact: Mapping[Guess, Value],
    ) -> None:
        """`flips` has the reasons to flip each position; `exact` tells of guesses that leave no residue."""
        for position, bit in zip(self._set.outside, residue, strict=False):
            flips[position].append(trapped & bit)
        for guess, hit in exact.items():
            for position in guess:
                flips[position].append(hit)
        drive(m, io, error=Cat(Cat(reasons).any() for reasons in flips))

        section(m, "The pattern's weight.")
        found, weight = delay(m, trapped, self.lag, "trapped"), Const(0, self._weight_bits)
        if len(residue):
            weight = gate(found, resize(count_ones(m, residue, len(weight), "ones"), len(weight)))
        for size in sorted(set(map(len, exact))):
            hits = Cat(hit for guess, hit in exact.items() if len(guess) == size)
            hit = delay(m, hits.any(), self.lag, f"exactly{size}")
            found, weight = found | hit, weight | gate(hit, Const(size, len(weight)))
        drive(m, io, found=found, weight=weight)

    def _report_cost(self) -> Cost:
        return cost.logic(cost.WEIGHT_BIT * self._bits * self._weight_bits**2 + 2, 2) + cost.registers(
            2 * self._bits
        )


class AtOnce(Guesses):
    """Tries all of the set's guesses in every clock. They are constants, so they cost only their tests.

    A guess of weight t must equal the syndrome, which decoded nibbles show. At most one guess
    passes, so the tests select its column by XORs. Latency: the tests' and 1 clock.
    """

    def __init__(self, chosen: InformationSet, t: int) -> None:
        # Single errors are so few that it is quickest to know each by its syndrome.
        guesses = chosen.guesses + tuple((position,) for position in chosen.outside if t == 1)
        self._light = [guess for guess in guesses if t > 1 and len(guess) < t]
        super().__init__(chosen, t, max(map(len, self._light), default=0))
        self._exact = {guess: self._nibbles(guess) for guess in guesses if guess not in self._light}
        self._decoded = sorted({each for nibbles in self._exact.values() for each in enumerate(nibbles)})
        terms = len(self._exact) * (ceil_div(self._checks, LUT_INPUTS) - 1 + t)
        self.latency, self.cost = 1, cost.control(len(self._decoded)) + cost.logic(terms / 3, 3)
        self.purpose = f"Tries {plural(len(guesses), 'guess')} at the errors, all at once."
        if not self._light:
            self.lag = 1
            return
        balls = [
            Ball(as_integer(self._column(guess)[: self._checks]), t - len(guess)) for guess in self._light
        ]
        self._tests = WeightTests(self._checks, balls)
        columns = np.array([self._column(guess) for guess in self._light]).T
        self._select = np.hstack([columns, np.eye(self._bits, self._checks, dtype=int)])
        self.latency += self._tests.latency
        self.cost += self._tests.cost + cost.xors(self._select) + cost.logic(len(self._light) / 3)
        self.cost += self._report_cost() + cost.registers(self._checks * self._tests.latency)

    def _nibbles(self, guess: Guess) -> list[int]:
        syndrome = self._column(guess)[: self._checks]
        return [as_integer(syndrome[at : at + LUT_INPUTS]) for at in range(0, self._checks, LUT_INPUTS)]

    def build(self, m: Module, io: Any) -> None:
        residue, trapped = Cat(), LOW
        syndrome = delay(m, io.syndrome, self.latency - 1, "syndrome")
        flips: list[list[Value]] = [[] for _ in io.error]
        if self._light:
            section(
                m, "Guesses that leave room for more errors: one is right if what remains is light enough."
            )
            passed = place(m, "tests", self._tests, i=io.syndrome).o
            remains = apply(
                m, self._select, [passed, syndrome], "remains", "the syndrome less the right guess's"
            )
            residue, trapped = register(m, remains, "residue"), register(m, passed.any(), "trapped")
            for position, reasons in enumerate(flips):
                if hits := [passed[j] for j, guess in enumerate(self._light) if position in guess]:
                    reasons.append(register(m, Cat(hits).any(), f"guessed{position}"))

        section(m, "Guesses that must equal the syndrome, each named by its positions.")
        nibbles, exact = split(syndrome, LUT_INPUTS), {}
        decoded = {
            (j, value): register(m, nibbles[j] == Const(value, len(nibbles[j])), f"nibble{j}_is_{value:x}")
            for j, value in self._decoded
        }
        for guess, values in self._exact.items():
            name = f"errors_at_{'_'.join(map(str, guess))}" if guess else "no_errors"
            exact[guess] = wire(m, Cat(decoded[each] for each in enumerate(values)).all(), name)
        self._report(m, io, residue, trapped, flips, exact)


class InTurn(Guesses):
    """Tries the set's guesses in `rounds` rounds, from tables, on as few lanes as that takes.

    Latency: a test's and 3 clocks.
    """

    def __init__(self, chosen: InformationSet, t: int, rounds: int) -> None:
        super().__init__(chosen, t, max(map(len, chosen.guesses)))
        self._rounds, lanes = rounds, ceil_div(len(chosen.guesses), rounds)
        marks = [np.isin(np.arange(self._positions), guess) for guess in chosen.guesses]
        rows = np.hstack([[self._column(guess) for guess in chosen.guesses], marks])
        self._tables = rows[np.minimum(np.arange(lanes * rounds), len(rows) - 1)].reshape(lanes, rounds, -1)
        self._test = WeightTests(self._bits, [Ball(0, t)])
        self.latency = self._test.latency + 3
        used = self._tables.any(axis=1)
        self.cost = (cost.logic(self._checks) + self._test.cost) * lanes + cost.sparse_rom(
            np.hstack([*self._tables])
        )
        self.cost += cost.logic(int((used.sum(axis=0) * 2 // 3).sum()) * (lanes > 1))
        self.cost += (
            cost.counter(rounds) + self._report_cost() + cost.registers(used.sum() * (self.latency - 2))
        )
        self.purpose = f"Tries guesses at the errors from a table: {lanes} in each of {rounds} rounds."

    def build(self, m: Module, io: Any) -> None:
        section(m, "The guesses of this round.")
        contents = "each guess's syndrome, its weight in unary, and its positions"
        rows = look_up(
            m, Counter(m, self._rounds, "round", io.advance), np.hstack([*self._tables]), "rows", contents
        )
        syndrome, hits, kept = register(m, io.syndrome, "syndrome_d1"), [], []
        for lane, row in enumerate(split(rows, self._tables.shape[2])):
            section(m, f"Lane {lane}: its guess is right if what remains of the syndrome is light enough.")
            tried = register(m, row ^ resize(syndrome, len(row)), f"tried{lane}")
            hits.append(place(m, f"lane{lane}", self._test, i=tried[: self._bits]).o)
            kept.append(gate(hits[-1], delay(m, tried, self._test.latency, f"tried{lane}")))
        section(m, "At most one is right.")
        right, trapped = register(m, tree(or_, kept), "right"), register(m, Cat(hits).any(), "trapped")
        self._report(m, io, right[: self._bits], trapped, [[bit] for bit in right[self._bits :]], {})
