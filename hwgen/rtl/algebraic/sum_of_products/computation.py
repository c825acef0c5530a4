"""What is to be computed, with a name for every value, before it is given a layout."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from hwgen.algebra.field import Field
from hwgen.formulas import Formula
from hwgen.programs.compiler import compile_formulas
from hwgen.programs.program import Builder, Program, Sum

Values: TypeAlias = Mapping[str, Sum]


@dataclass(frozen=True)
class Function:
    """A straight-line program, and the names of its inputs and outputs in turn."""

    program: Program
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    landmarks: tuple[tuple[str, Sum], ...] = ()
    """Values on the way that have a name, such as a formula's."""

    @property
    def wiring(self) -> dict[str, str | int] | None:
        """The input or the constant that each output is, if none takes any logic."""
        plain = dict(zip(Builder(self.program.field, len(self.inputs)).inputs, self.inputs, strict=True))
        if any(each.terms and each not in plain for each in self.program.outputs):
            return None
        outputs = zip(self.outputs, self.program.outputs, strict=True)
        return {name: plain.get(each, each.constant) for name, each in outputs}


@dataclass(frozen=True, eq=False)
class Computation:
    """Formulas in the first of the `inputs`, and then `finish`, which makes the outputs from all of those."""

    field: Field
    inputs: tuple[str, ...]
    finish: Callable[[Builder, Values], Values]
    formulas: Mapping[str, Formula] = dataclasses.field(default_factory=dict)

    @cached_property
    def function(self) -> Function:
        """The program for a layout in which squaring is free."""
        formulas = list(self.formulas.values())
        return self.around(lambda builder: compile_formulas(builder, formulas, builder.inputs))

    def around(self, evaluate: Callable[[Builder], Sequence[Sum]]) -> Function:
        """The program in which `evaluate` gives the formulas' values."""
        builder = Builder(self.field, len(self.inputs))
        values = dict(zip((*self.inputs, *self.formulas), (*builder.inputs, *evaluate(builder)), strict=True))
        outputs = self.finish(builder, values)
        program = builder.finish(list(outputs.values()))
        marked = builder.finish([*outputs.values(), *(values[name] for name in self.formulas)])
        landmarks = zip(self.formulas, marked.outputs[len(outputs) :], strict=True)
        # A formula that no output needs would bring steps of its own, and so other numbers for the rest.
        return Function(
            program, self.inputs, tuple(outputs), tuple(landmarks) * (marked.nodes == program.nodes)
        )
