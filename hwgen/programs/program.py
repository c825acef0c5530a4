"""Straight-line programs over GF(2^m): what a formula becomes before it is laid out in hardware."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from hwgen.algebra.field import Elements, Field


class Term(NamedTuple):
    """coefficient · node^(2^squarings), which is linear over GF(2) and so needs no multiplier."""

    node: int
    squarings: int = 0
    coefficient: int = 1


@dataclass(frozen=True)
class Sum:
    """A constant plus terms: the operands and results of a program. Adding two gives another."""

    terms: frozenset[Term] = frozenset()
    constant: int = 0

    def __add__(self, other: Sum) -> Sum:
        return Sum(self.terms ^ other.terms, self.constant ^ other.constant)

    def __bool__(self) -> bool:
        return bool(self.terms or self.constant)

    @property
    def nodes(self) -> list[int]:
        return sorted({term.node for term in self.terms})


ZERO, ONE = Sum(), Sum(constant=1)


@dataclass(frozen=True)
class Node:
    """One step, which makes a value from its operands.

    `input` has none. `product` is a · b, and `inverse` is 1/a, or 0 for 0. `select` is its
    second operand where the first is zero, and its third elsewhere. `copy` is its operand, and
    occurs only where `Builder.copy` asks for it.
    """

    operation: str
    operands: tuple[Sum, ...] = ()


@dataclass(frozen=True)
class Program:
    """Nodes in order of dependence, the inputs first, and the sums that are its results."""

    field: Field
    nodes: tuple[Node, ...]
    outputs: tuple[Sum, ...]

    def count(self, operation: str) -> int:
        return sum(node.operation == operation for node in self.nodes)

    @property
    def depth(self) -> int:
        """The most steps on a path from an input."""
        levels: list[int] = []
        for node in self.nodes:
            levels.append(1 + max((levels[t.node] for each in node.operands for t in each.terms), default=-1))
        return max(levels, default=0)

    def run(self, inputs: Sequence[Elements]) -> list[Elements]:
        """The outputs, for inputs that are elements or batches of them."""
        field, values = self.field, list(inputs)
        zero = np.zeros(np.broadcast_shapes(*map(np.shape, inputs)), np.int64)

        def total(operand: Sum) -> Elements:
            value = zero ^ operand.constant
            for node, squarings, coefficient in operand.terms:
                term = field.pow(values[node], 1 << squarings) if squarings else values[node]
                value = value ^ (term if coefficient == 1 else field.mul(term, coefficient))
            return value

        for node in self.nodes[len(inputs) :]:
            a, *others = map(total, node.operands)
            if node.operation == "product":
                values.append(field.mul(a, others[0]))
            elif node.operation == "copy":
                values.append(a)
            else:
                values.append(field.inv(a) if node.operation == "inverse" else np.where(a == 0, *others))
        return [total(output) for output in self.outputs]


Operands: TypeAlias = Sequence[Sum]


def itoh_tsujii_chain(m: int) -> list[int]:
    """The steps from run = a to a^(2^(m-1) - 1), whose square is 1/a in GF(2^m).

    Step s is run <- run^(2^s) · run, which doubles the ones of the exponent; but a step of 1
    multiplies by a instead, which adds one.
    """
    chain, ones = [], 1
    for bit in f"{m - 1:b}"[1:]:
        chain += [ones] + [1] * int(bit)
        ones = 2 * ones + int(bit)
    return chain


class Builder:
    """Writes a program, sharing equal steps and folding whatever needs no multiplier."""

    def __init__(self, field: Field, inputs: int) -> None:
        self.field = field
        self._nodes = [Node("input")] * inputs
        self._known: dict[Node, Sum] = {}
        self.inputs = [Sum(frozenset([Term(i)])) for i in range(inputs)]

    def total(self, operands: Iterable[Sum]) -> Sum:
        terms: set[Term] = set()
        constant = 0
        for operand in operands:
            terms ^= operand.terms
            constant ^= operand.constant
        return Sum(frozenset(terms), constant)

    def square(self, a: Sum, times: int = 1) -> Sum:
        """a^(2^times)."""
        field, power = self.field, 1 << times % self.field.m
        if power == 1:
            return a

        def raised(constant: int) -> int:
            return constant if constant < 2 else field.pow(constant, power)

        terms = (Term(node, (squarings + times) % field.m, raised(c)) for node, squarings, c in a.terms)
        return Sum(frozenset(terms), raised(a.constant))

    def mul(self, a: Sum, b: Sum) -> Sum:
        if b == ONE:
            return a
        a, b = sorted((a, b), key=lambda operand: (sorted(operand.terms), operand.constant))
        if a.terms:
            return self.square(a) if a == b else self._node("product", a, b)
        if a.constant < 2:
            return b if a.constant else ZERO
        terms = (term._replace(coefficient=self.field.mul(term.coefficient, a.constant)) for term in b.terms)
        return Sum(frozenset(terms), self.field.mul(a.constant, b.constant))

    def inverse(self, a: Sum) -> Sum:
        return self._node("inverse", a) if a.terms else Sum(constant=self.field.inv(a.constant))

    def inverse_by_products(self, a: Sum) -> Sum:
        """Itoh and Tsujii's a^(2^m - 2), in about log2(m) products, for fields too large for a table."""
        run = a
        for squarings in itoh_tsujii_chain(self.field.m):
            run = self.mul(self.square(run, squarings), run if squarings > 1 else a)
        return self.square(run)

    def select(self, test: Sum, if_zero: Sum, otherwise: Sum) -> Sum:
        if not test.terms or if_zero == otherwise:
            return otherwise if test else if_zero
        return self._node("select", test, if_zero, otherwise)

    def copy(self, a: Sum) -> Sum:
        """`a` as one node, so that it is added up once, before any map is applied to it."""
        return self._node("copy", a) if len(a.terms) > 1 else a

    def include(self, program: Program, inputs: Operands, *, tables: bool = True) -> list[Sum]:
        """Run another program on `inputs`; without `tables`, its inverses become products."""
        steps = {"product": self.mul, "select": self.select, "copy": self.copy}
        steps["inverse"] = self.inverse if tables else self.inverse_by_products
        values = list(inputs)

        def translate(operand: Sum) -> Sum:
            terms = (self.mul(self.square(values[i], s), Sum(constant=c)) for i, s, c in operand.terms)
            return self.total(terms) + Sum(constant=operand.constant)

        for node in program.nodes[len(inputs) :]:
            values.append(steps[node.operation](*map(translate, node.operands)))  # type: ignore[operator]
        return [translate(output) for output in program.outputs]

    def finish(self, outputs: Operands) -> Program:
        """The program for `outputs`, without the steps that they do not need."""
        live = set(range(len(self.inputs))).union(*(output.nodes for output in outputs))
        for i in reversed(range(len(self._nodes))):
            if i in live:
                live.update(*(operand.nodes for operand in self._nodes[i].operands))
        place = {old: new for new, old in enumerate(sorted(live))}

        def renumber(sums: Operands) -> tuple[Sum, ...]:
            return tuple(
                Sum(frozenset(term._replace(node=place[term.node]) for term in each.terms), each.constant)
                for each in sums
            )

        nodes = (Node(self._nodes[i].operation, renumber(self._nodes[i].operands)) for i in place)
        return Program(self.field, tuple(nodes), renumber(outputs))

    def _node(self, operation: str, *operands: Sum) -> Sum:
        node = Node(operation, operands)
        if node not in self._known:
            self._known[node] = Sum(frozenset([Term(len(self._nodes))]))
            self._nodes.append(node)
        return self._known[node]
