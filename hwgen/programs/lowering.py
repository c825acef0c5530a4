"""A program rewritten in the one operation that the folded machine has."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hwgen.programs.program import Node, Program, Sum, Term, itoh_tsujii_chain

PIPELINE = 3
"""The clocks from a step to the first that can read its value from a register."""


class Step(NamedTuple):
    """The value (a + Σ row + constant) · b + c. Values go by number, the program's inputs first.

    a, b and c come from registers, and without them are 0, 1 and 0. The row comes from the bank.
    A `test` does not multiply: it gives 1 where its first factor is zero, and 0 elsewhere.
    """

    a: int | None = None
    row: tuple[int, ...] = ()
    constant: int = 0
    b: int | None = None
    c: int | None = None
    test: bool = False

    @property
    def reads(self) -> list[int]:
        """The values that it takes from registers."""
        return [value for value in (self.c, self.a, self.b) if value is not None]


class Lowering:
    """The steps of a program, when the bank holds its inputs and at most `bank` other values.

    `steps` maps each value to the step that makes it, and `results` each node that an output
    mentions to its value. `wanted` is the bank beyond which nothing would be gained.
    """

    def __init__(self, program: Program, bank: int) -> None:
        self._field, self.inputs = program.field, program.count("input")
        self._numbers: dict[Step, int] = {}
        self._values: dict[int, int] = {i: i for i in range(self.inputs)}
        self._deferred: dict[int, Step] = {}
        self._factors: dict[Sum, Step] = {}
        kept = sorted({node for output in program.outputs for node in output.nodes})
        operands = [operand for node in program.nodes for operand in node.operands]
        self._popularity = Counter(operands)
        uses = Counter(term for operand in self._popularity for term in operand.terms)
        readers = Counter(term.node for term in uses.elements()) + Counter(kept)
        # A product with one reader can take in the rest of that reader's sum as its c.
        self._fused = {
            i
            for i, node in enumerate(program.nodes)
            if node.operation == "product" and readers[i] == uses[Term(i)] == 1
        }
        savings = Counter(
            (node, squarings)
            for operand in self._popularity
            if len(operand.terms) + bool(operand.constant) > 1
            for node, squarings, _ in operand.terms
            if node not in self._fused and (squarings or node >= self.inputs)
        )
        self.wanted = len(savings)
        self._banked = {(i, 0) for i in range(self.inputs)}
        self._banked.update(sorted(savings, key=lambda each: (-savings[each], each))[:bank])
        for i, node in enumerate(program.nodes[self.inputs :], self.inputs):
            if i in self._fused:
                self._deferred[i] = self._product(*node.operands)
            else:
                self._values[i] = self._node(node)
        self.steps = {value: step for step, value in self._numbers.items()}
        self.results = {node: self._values[node] for node in kept}

    def _emit(self, step: Step) -> int:
        """A register with the step's value."""
        if step.a is not None and step == Step(step.a):
            return step.a
        if len(step.row) == 1 and step.row[0] >= self.inputs and step == Step(row=step.row):
            return step.row[0]
        return self._numbers.setdefault(step, self.inputs + len(self._numbers))

    def _register(self, value: int) -> int:
        return self._emit(Step(row=(value,)))

    def _square(self, value: int, times: int) -> int:
        for _ in range(times):
            register = self._register(value)
            value = self._emit(Step(register, b=register))
        return value

    def _node(self, node: Node) -> int:
        if node.operation == "product":
            return self._emit(self._product(*node.operands))
        first, *others = map(self._factor, node.operands)
        if node.operation == "select":
            flag, otherwise = self._emit(first._replace(test=True)), self._emit(others[1])
            if others[0].a is not None:
                return self._emit(Step(self._emit(others[0]._replace(c=otherwise)), b=flag, c=otherwise))
            return self._emit(others[0]._replace(a=otherwise, b=flag, c=otherwise))
        run = a = self._emit(first)
        if node.operation == "copy":
            return a
        for squarings in itoh_tsujii_chain(self._field.m):
            run = self._emit(Step(self._square(run, squarings), b=run if squarings > 1 else a))
        return self._square(run, 1)

    def _product(self, *operands: Sum) -> Step:
        """Only one factor can come from the bank. The other is best one that is in a register anyway."""

        def reluctance(operand: Sum) -> tuple[int, int]:
            factor = self._factor(operand)
            return len(factor.row) + 2 * bool(factor.constant), -self._popularity[operand]

        b, a = sorted(operands, key=reluctance)
        return self._factor(a)._replace(b=self._emit(self._factor(b)))

    def _factor(self, operand: Sum) -> Step:
        """The sum as a step's first factor, with all that is not in the bank added up in a."""
        if operand in self._factors:
            return self._factors[operand]
        row: set[int] = set()
        registers, products, scaled = [], [], defaultdict(list)
        for node, squarings, coefficient in sorted(operand.terms):
            if coefficient != 1:
                scaled[coefficient].append(Term(node, squarings))
            elif node in self._fused:
                products.append(self._deferred[node])
            elif (node, squarings) in self._banked:
                row ^= {self._square(self._values[node], squarings)}
            else:
                registers.append(Step(self._square(self._values[node], squarings)))
        for coefficient, terms in scaled.items():
            products.append(self._product(Sum(frozenset(terms)), Sum(constant=coefficient)))
        self._factors[operand] = Step(self._total(registers + products), tuple(sorted(row)), operand.constant)
        return self._factors[operand]

    def _total(self, parts: Sequence[Step]) -> int | None:
        """Accumulate through c. A long sum runs in several lanes, so that no step waits for the last."""
        if len(parts) > 3 * PIPELINE:
            parts = [Step(self._chain(parts[lane::PIPELINE])) for lane in range(PIPELINE)]
        return self._chain(parts)

    def _chain(self, parts: Sequence[Step]) -> int | None:
        total = None
        for part in parts:
            total = self._emit(part._replace(c=total))
        return total
