"""Finds values of the variables that make a form 1, or shows that there are none."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from operator import and_, xor
from pathlib import Path
from random import Random
from typing import NamedTuple

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen.flow.checks.plain_proof.logic import Form, Logic
from hwgen.flow.checks.plain_proof.subspaces import cover

_LANE_BITS = 14  # an integer holds 2^14 cases side by side
_ONES = (1 << (1 << _LANE_BITS)) - 1
_COUNTING = [_ONES // ((1 << (1 << bit)) + 1) << (1 << bit) for bit in range(_LANE_BITS)]  # 1010, 1100, ...
_GATES_A_SECOND = 600_000  # on such integers: reckoned, not measured, so that the choice of method repeats
_ABC = "read_bench claim.bench; strash; &get -n; &glucose; write_cex -n claim.cex"

_Operator = Callable[[int, int], int]
_NAMES: dict[_Operator, str] = {and_: "AND", xor: "XOR"}

Witness = set[int]
"""The variables that are 1 in a case that makes the form 1."""
_Batch = Mapping[int, int]
"""An integer for each variable, whose bit i is its value in case i."""


class Finding(NamedTuple):
    method: str
    witness: Witness | None


def search(logic: Logic, form: Form, with_solver: bool = True) -> Finding:
    """Try every case if they are few enough, and otherwise ask a SAT solver. Raises TimeoutError."""
    if not form:
        return Finding("algebra", None)
    cone = _Cone(logic, form)

    def cost(subspaces: Sequence[Sequence[Form]]) -> int:
        batches = sum(1 << max(len(cone.variables) - len(rows) - _LANE_BITS, 0) for rows in subspaces)
        return batches * (len(cone.variables) + len(cone.gates))

    subspaces: list[list[Form]] = [[]]  # no equations: every case
    if cost(subspaces) > _GATES_A_SECOND:
        subspaces = min(subspaces, cover(logic, form, cone.products), key=cost)
    if cost(subspaces) <= logic.seconds * _GATES_A_SECOND:
        for batch in (batch for rows in subspaces for batch in _batches(cone.variables, rows)):
            logic.check_time()
            if (witness := cone.simulate(batch)) is not None:
                return Finding("enumeration", witness)
        return Finding("enumeration", None)
    random = Random(1)
    witness = cone.simulate({atom: random.getrandbits(1 << _LANE_BITS) for atom in cone.variables})
    if witness is not None:
        return Finding("simulation", witness)
    if not with_solver:
        raise TimeoutError
    return Finding("SAT", cone.solve(logic.check_time()))


def _batches(variables: Sequence[int], rows: Sequence[Form]) -> Iterator[_Batch]:
    """Every case in which the rows of an echelon form are 0. Each row sets its last variable."""
    bound = {max(row): row for row in rows}
    free = [atom for atom in variables if atom not in bound]
    inner, outer = free[:_LANE_BITS], free[_LANE_BITS:]
    for high in range(1 << len(outer)):
        batch = {0: _ONES, **dict(zip(inner, _COUNTING, strict=False))}
        batch |= {atom: _ONES * (high >> bit & 1) for bit, atom in enumerate(outer)}
        yield batch | {
            last: reduce(xor, map(batch.__getitem__, row - {last}), 0) for last, row in bound.items()
        }


class _Cone:
    """The gates of one form. Its wires are the constant 1, the variables, and the gates' outputs."""

    def __init__(self, logic: Logic, form: Form) -> None:
        atoms = set(form)
        for atom in reversed(logic.factors):
            if atom in atoms:
                atoms.update(*logic.factors[atom])
        self.variables = sorted(atoms - logic.factors.keys() - {0})
        self.products = sorted(atoms & logic.factors.keys())
        self.gates: dict[tuple[_Operator, int, int], int] = {}
        self._wires = {atom: wire for wire, atom in enumerate([0, *self.variables])}
        for atom in self.products:
            logic.check_time()
            self._wires[atom] = self._gate(and_, *map(self._sum, logic.factors[atom]))
        self._output = self._sum(form)
        self._last_reader = {wire: y for (_, a, b), y in self.gates.items() for wire in (a, b)}

    def simulate(self, batch: _Batch) -> Witness | None:
        wires = [_ONES, *(batch[atom] for atom in self.variables)]
        for (operator, a, b), y in self.gates.items():
            wires.append(operator(wires[a], wires[b]))
            for wire in a, b:
                if self._last_reader[wire] == y:  # or a large cone would take gigabytes
                    wires[wire] = 0
        hits = wires[self._output]
        return {atom for atom in self.variables if batch[atom] & hits & -hits} if hits else None

    def solve(self, seconds: float) -> Witness | None:
        """By Glucose, which ABC has inside."""
        inputs = {f"w{wire}": atom for wire, atom in enumerate(self.variables, 1)}
        lines = [*(f"INPUT({name})" for name in inputs), f"OUTPUT(w{self._output})", "w0 = vdd"]
        lines += [f"w{y} = {_NAMES[operator]}(w{a}, w{b})" for (operator, a, b), y in self.gates.items()]
        with tempfile.TemporaryDirectory(prefix="hwgen-formal-") as folder:
            work, environment = Path(folder), _tools.find("abc").environment
            (work / "claim.bench").write_text("\n".join([*lines, ""]))
            done = _tools.run(
                ["yosys-abc", "-s", "-c", _ABC], cwd=work, environment=environment, timeout=seconds
            )
            if (work / "claim.cex").exists():
                return {inputs[name] for name in re.findall(r"(w\d+)@0=1", (work / "claim.cex").read_text())}
        if done.status or "UNSATISFIABLE" not in done.output:
            raise ToolError(f"ABC broke:\n{done.tail()}")
        return None

    def _gate(self, operator: _Operator, a: int, b: int) -> int:
        return self.gates.setdefault((operator, a, b), 1 + len(self.variables) + len(self.gates))

    def _sum(self, form: Form) -> int:
        """The constant comes last, so that a form shares its gates with its complement."""
        wires = [self._wires[atom] for atom in sorted(form, key=lambda atom: (not atom, atom))]
        return reduce(lambda a, b: self._gate(xor, a, b), wires)
