"""Names for the steps of a straight-line program, for the reader of its Verilog."""

from __future__ import annotations

from collections import Counter

from hwgen.programs.program import Node, Sum, Term
from hwgen.rtl.algebraic.sum_of_products.computation import Function


def alone(node: int) -> Sum:
    return Sum(frozenset([Term(node)]))


class Names(dict[Sum, str]):
    """A name for each value, which is the first of these that applies.

    An input, a landmark or an output has its own. A short expression in the inputs is spelt out, as in
    s5_pow8_times_s7. Any other is numbered among the steps towards the first named value that needs it, as in
    s3_product2.
    """

    def __init__(self, function: Function) -> None:
        super().__init__({alone(j): name for j, name in enumerate(function.inputs)})
        self._function, self._numbers = function, Counter[str]()
        goals = [*function.landmarks, *zip(function.outputs, function.program.outputs, strict=True)]
        for name, value in goals:
            if name not in self.values():
                self.setdefault(value, name)
        self._visited = set(range(len(function.inputs)))
        for name, value in goals:
            self._name_steps(value, name)

    def formula(self, value: Sum) -> str:
        """A sum in the names of its terms."""
        terms = []
        for node, squarings, coefficient in sorted(value.terms):
            name = self[alone(node)]
            power = f"({name})" if "_times_" in name else name
            scale = f"{coefficient:#x} * " if coefficient > 1 else ""
            terms.append(scale + (f"{power}^{1 << squarings}" if squarings else name))
        return " + ".join(terms + [f"{value.constant:#x}"] * (value.constant > 0))

    def _name_steps(self, value: Sum, goal: str) -> None:
        nodes, waiting, steps = self._function.program.nodes, value.nodes, []
        while waiting:
            if (j := waiting.pop()) not in self._visited:
                self._visited.add(j)
                steps.append(j)
                waiting += [each for operand in nodes[j].operands for each in operand.nodes]
        for j in sorted(steps):
            for operand in nodes[j].operands:
                self._name(operand, self._spelt(operand), f"{goal}_sum")
            self._name(alone(j), self._spelt_step(nodes[j]), f"{goal}_{nodes[j].operation}")
        self._name(value, self._spelt(value), f"{goal}_sum")

    def _name(self, value: Sum, spelt: str, series: str) -> None:
        if value.terms and value not in self:
            self._numbers[series] += not spelt
            self[value] = spelt or f"{series}{self._numbers[series]}"

    def _spelt(self, value: Sum) -> str:
        """One or two powers of inputs."""
        inputs, terms = self._function.inputs, sorted(value.terms)
        if value.constant or len(terms) > 2 or any(x.node >= len(inputs) or x.coefficient > 1 for x in terms):
            return ""
        return "_plus_".join(inputs[x.node] + f"_pow{1 << x.squarings}" * (x.squarings > 0) for x in terms)

    def _spelt_step(self, node: Node) -> str:
        operands = [self._spelt(each) for each in node.operands]
        if node.operation == "product" and all(each and "_plus_" not in each for each in operands):
            return "_times_".join(operands)
        return f"inverse_of_{operands[0]}" if node.operation == "inverse" and operands[0] else ""
