"""Moving the origin of a word's syndromes from its end to its start, once its length is known.

Horner's rule leaves the origin at the last symbol, whatever the length. A cyclic shift by L multiplies S_j
by beta^(-j·L), and after it the key equation, the erasures and the search need not know L.
"""

from __future__ import annotations

from collections import Counter as Tally
from collections.abc import Mapping
from itertools import pairwise
from operator import or_
from typing import Any

from amaranth import Cat, Module, Mux

from hwgen.algebra.field import Field
from hwgen.programs.program import Builder
from hwgen.rtl import cost
from hwgen.rtl.algebraic.sum_of_products.computation import Computation, Values
from hwgen.rtl.algebraic.sum_of_products.spatial import Spatial
from hwgen.rtl.base.block import Stage, drive, named, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import gate, register, taps, tree, wire
from hwgen.rtl.base.notes import section
from hwgen.rtl.gf.linear import scaling
from hwgen.rtl.gf.multiplier import digit_sizes
from hwgen.rtl.technology import Technology

_RATIO = "ratio"
_CHOOSING = 2  # clocks from a step's flag to its operands


class Shift(Stage):
    """Multiplies each syndrome S_j by X^j. Its other inputs are the `powers` of X that it needs.

    They must hold still for `interval` clocks, and `o` holds until the next word's.
    """

    def __init__(self, field: Field, syndromes: Mapping[str, int], powers: Mapping[str, int]) -> None:
        self._field, self.powers = field, powers
        self.inputs, self.outputs = (dict.fromkeys(x, field.m) for x in ([*syndromes, *powers], syndromes))
        self.purpose = (
            "Shifts the word cyclically by its length: each S_j is multiplied by x_j, which is X^j."
        )


class ParallelShift(Shift):
    """A multiplier for each syndrome. Latency: a product's, and 1 clock. Throughput: a word a product."""

    def __init__(
        self, field: Field, syndromes: Mapping[str, int], digit: int, technology: Technology
    ) -> None:
        super().__init__(field, syndromes, {_power(j): j for j in syndromes.values()})

        def products(builder: Builder, values: Values) -> Values:
            return {name: builder.mul(values[name], values[_power(j)]) for name, j in syndromes.items()}

        function = Computation(field, tuple(self.inputs), products).function
        self.interval = Spatial.least_interval(function.program, digit)
        self._products = Spatial(
            function, digit, self.interval, "Multiplies each syndrome by its power.", technology
        )
        self.latency = self._products.latency + 1
        self.cost = self._products.cost + cost.registers(field.m * len(syndromes))

    def build(self, m: Module, io: Any) -> None:
        products = place(m, "products", self._products, start=io.start, i=io.i)
        held = {
            name: register(m, x, f"{name}_held", when=products.done) for name, x in named(products.o).items()
        }
        drive(m, io, o=held, done=taps(m, products.done, 1, "done")[-1])


class SerialShift(Shift):
    """Two multipliers take the syndromes in turn: one shifts a syndrome, and the other makes the next power.

    Where the indices do not go on by their usual step, that power is an input.
    Latency: a product and a clock for each syndrome, and 4 clocks. Throughput: a word in about as many.
    """

    def __init__(
        self, field: Field, syndromes: Mapping[str, int], digit: int, technology: Technology
    ) -> None:
        self._order = sorted(syndromes, key=syndromes.__getitem__)
        indices = sorted(syndromes.values())
        ((step, _),) = Tally(b - a for a, b in pairwise(indices)).most_common(1)
        self._firsts = {
            at: _power(j) for at, j in enumerate(indices) if not at or j - indices[at - 1] != step
        }
        super().__init__(
            field, syndromes, {x: indices[at] for at, x in self._firsts.items()} | {_RATIO: step}
        )

        def products(builder: Builder, values: Values) -> Values:
            factors = {"shifted": values["syndrome"], "next_power": values[_RATIO]}
            return {name: builder.mul(factor, values["power"]) for name, factor in factors.items()}

        function = Computation(field, ("syndrome", _RATIO, "power"), products).function
        interval = Spatial.least_interval(function.program, digit)
        self._products = Spatial(
            function, digit, interval, "Shifts a syndrome, and makes the next one's power.", technology
        )
        work = len(indices) * (self._products.latency + 1)
        self.latency, self.interval = work + _CHOOSING + 2, work + _CHOOSING + 1
        choices = cost.reduction(len(indices)) + cost.reduction(len(self._firsts) + 2)
        self.cost = self._products.cost + choices * field.m + cost.counter(len(indices)) * 2 + cost.control(5)
        self.cost += cost.registers(field.m * (3 * len(indices) + len(self._firsts) + 3))

    def build(self, m: Module, io: Any) -> None:
        products = place(m, "products", self._products)
        section(m, "The syndromes take turns. Each is chosen while the one before is multiplied.")
        ready = taps(m, io.start, _CHOOSING, "start")[-1]
        step = Counter(m, len(self._order), "step", products.done)
        takes = wire(m, ready | products.done & ~step.last, "takes", "the multipliers take their operands")
        chosen = Counter(m, len(self._order), "chosen", takes)
        shown = [
            register(m, gate(chosen.at(at), getattr(io.i, name)), f"{name}_shown")
            for at, name in enumerate(self._order)
        ]
        firsts = [
            register(m, gate(chosen.at(at), getattr(io.i, name)), f"{name}_shown")
            for at, name in self._firsts.items()
        ]
        is_first = register(m, Cat(map(chosen.at, self._firsts)).any(), "power_is_given")
        operands = {
            "syndrome": register(m, tree(or_, shown), "syndrome", when=takes),
            "power": register(
                m, Mux(is_first, tree(or_, firsts), products.o.next_power), "power", when=takes
            ),
            _RATIO: register(m, getattr(io.i, _RATIO), f"{_RATIO}_held", when=takes),
        }
        drive(m, products, start=taps(m, takes, 1, "takes")[-1], i=operands)

        section(m, "The results shift into a line, and are kept while the next word's do.")
        value, results = products.o.shifted, {}
        whole, done = taps(m, products.done & step.last, 2, "finished")[1:]
        for name in reversed(self._order):
            value = register(m, value, f"{name}_shifted", when=products.done)
            results[name] = register(m, value, f"{name}_held", when=whole)
        drive(m, io, o=results, done=done)


def cheapest_shift(
    field: Field, beta: int, syndromes: Mapping[str, int], cycles: int, technology: Technology
) -> Shift:
    """The cheapest that takes a word in `cycles` clocks, with the registers that follow its powers."""
    kinds = (ParallelShift, SerialShift)[: len(syndromes)]
    designs = [kind(field, syndromes, digit, technology) for kind in kinds for digit in digit_sizes(field)]

    def weight(design: Shift) -> float:
        steps = (cost.xors(scaling(field, field.pow(beta, -j))) for j in design.powers.values())
        return technology.weigh(sum(steps, design.cost + cost.registers(2 * field.m * len(design.powers))))

    return min((each for each in designs if each.interval <= cycles), key=weight)


def _power(index: int) -> str:
    return f"x{index}"
