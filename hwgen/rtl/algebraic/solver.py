"""From one word's syndromes to the coefficients that the search needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth import Const, Module, Value

from hwgen.codes.alternant import AlternantCode
from hwgen.rtl.algebraic.ifbma.choice import cheapest_ifbma
from hwgen.rtl.algebraic.recipes.recipe import ExtensionTerm, Recipe
from hwgen.rtl.algebraic.shift import Shift, cheapest_shift
from hwgen.rtl.algebraic.sum_of_products.choice import cheapest_layout
from hwgen.rtl.base.block import Stage, drive, named
from hwgen.rtl.base.logic import wire
from hwgen.rtl.base.notes import constant, section
from hwgen.rtl.base.timing import INPUT, Pipeline, Timer
from hwgen.rtl.gf.linear import apply, bit_matrix, plain_basis
from hwgen.rtl.technology import Technology


class Solver(Stage):
    """A recipe's shift, formulas and key equation, each as small as a word in `cycles` clocks allows.

    Words come at least `least` clocks apart, and the inputs hold still until the next. The erasures may come
    `lateness` clocks after the syndromes. A decoder of one word has no use for a module around these blocks,
    and so takes them into its own pipeline, by `plan` and `solve`.
    Latency: the blocks'. Throughput: the slowest one's.
    """

    purpose = "From a word's syndromes to the coefficients of its locator."

    def __init__(
        self, recipe: Recipe, origin: int, technology: Technology, least: int, cycles: int, lateness: int = 0
    ) -> None:
        code, equation, computation = recipe.code, recipe.equation, recipe.computation
        self._recipe, self._origin, field = recipe, origin, code.locator_field
        self.shift: Shift | None = None
        if code.variable_length and recipe.known and not isinstance(code, AlternantCode):
            self.shift = cheapest_shift(field, code.beta, recipe.known, cycles, technology)
            least, lateness = max(least, self.shift.interval), max(lateness - self.shift.latency, 0)
        # The syndromes hold until the next word's, but what a formula gives may not.
        held = 0 if computation.formulas else least - lateness
        self._ifbma = cheapest_ifbma(equation, cycles, held, technology) if equation else None
        self.solving = self._ifbma.interval if self._ifbma else 1
        least = max(least, self.solving)
        self._formulas = (
            None if computation.function.wiring else cheapest_layout(computation, least, cycles, technology)
        )
        self.interval = max(least, self._formulas.interval if self._formulas else 1)

        self._side_inputs = equation.side_inputs if equation else {}
        self.inputs = dict(self.shift.inputs if self.shift else dict.fromkeys(recipe.known, field.m))
        self.inputs |= {_symbol(term): code.field.m for term in recipe.extension_terms} | self._side_inputs
        self.outputs = dict.fromkeys(recipe.terms.exponents, field.m) | (equation.verdict if equation else {})
        self._pipeline = Pipeline()
        self.plan(self._pipeline, [INPUT])
        self.latency, self.cost = self._pipeline.latency, self._pipeline.cost

    def plan(self, pipeline: Pipeline, syndromes: Sequence[str], others: Sequence[str] = ()) -> None:
        """Add the blocks after those that give the syndromes. The last is called "ifbma"."""
        pipeline.add("shift", self.shift or 0, *syndromes)
        pipeline.add("formulas", self._formulas or 0, "shift")
        pipeline.add("ifbma", self._ifbma or 0, "formulas", *others)

    def build(self, m: Module, io: Any) -> None:
        timer, given = Timer(m, io.start, self.interval, "start"), named(io.i)
        values = self.solve(m, self._pipeline, timer, given, dict.fromkeys(self._side_inputs, 0))
        drive(m, io, o=values, done=timer.at(self.latency))

    def solve(
        self,
        m: Module,
        pipeline: Pipeline,
        timer: Timer,
        given: Mapping[str, Value],
        since: Mapping[str, int],
    ) -> dict[str, Value]:
        """`since` has the one clock in which each input of the key equation that is no syndrome is given."""
        recipe = self._recipe

        def stage(name: str, values: Mapping[str, Value]) -> dict[str, Value]:
            block = pipeline.place(m, name, start=timer.at(pipeline.start(name)), i=values)
            timer.know(pipeline.end(name), block.done)
            return named(block.o)

        known = stage("shift", given) if self.shift else given
        if wiring := recipe.computation.function.wiring:
            bits = recipe.code.locator_field.m
            values = {name: known[x] if isinstance(x, str) else Const(x, bits) for name, x in wiring.items()}
        else:
            values = stage("formulas", known)
        for term in recipe.extension_terms:
            total = values[term.name] ^ self._extension_term(m, given[_symbol(term)], term)
            values[term.name] = wire(m, total, f"{term.name}_extended")
        if not self._ifbma:
            return values

        section(m, "The key equation.")
        start = pipeline.start("ifbma")
        if start - pipeline.end("formulas") >= self.interval:  # otherwise the syndromes still hold
            values = {
                name: pipeline.align(m, x, name, source="formulas", to="ifbma") for name, x in values.items()
            }
        return stage(
            "ifbma", values | {name: timer.hold(given[name], name, at, start) for name, at in since.items()}
        )

    def _extension_term(self, m: Module, symbol: Value, term: ExtensionTerm) -> Value:
        """The extension symbol, scaled as its syndrome is by the choice of origin, or by its own weight."""
        code, name = self._recipe.code, _symbol(term)
        field, position = code.locator_field, code.body + term.symbol
        mask = 0 if code.mask is None else int(code.mask[position])
        symbol ^= constant(mask, len(symbol), f"{name}_mask", "the mask's symbol there")
        if isinstance(code, AlternantCode):
            scale = int(code.weights[position])
        else:
            scale = field.pow(code.beta, term.index * (self._origin + 1 - code.body))
        images = field.mul(code.embedding[plain_basis(code)], scale)
        return apply(m, bit_matrix(images, field.m), [symbol], f"{name}_term")


def _symbol(term: ExtensionTerm) -> str:
    return f"extension{term.symbol}"
