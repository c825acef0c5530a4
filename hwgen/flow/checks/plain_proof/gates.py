"""A part's Verilog as Yosys's gates and registers, and those run on symbols. Only its ports' names count."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen.flow.checks.plain_proof.logic import ONE, ZERO, Form, Logic
from hwgen.flow.checks.verilate import Failure
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.interface.ports import CLOCK

Net = int | str
"""A bit's number, or one of "0", "1", "x" and "z"."""

# Nothing here optimises: that would choose a value for an x, and would break up the XORs.
_SCRIPT = (
    "read_verilog {files}; hierarchy -simcheck -top {top}; proc -noopt; "
    "setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; flatten; "
    "memory_collect; memory_map; techmap; check -assert; opt_clean; write_json gates.json"
)
_REGISTER, _MUX = "$_DFF_P_", "$_MUX_"
_PINS = {
    _REGISTER: "D",
    _MUX: "SAB",
    "$_BUF_": "A",
    "$_NOT_": "A",
    **dict.fromkeys(("$_AND_", "$_OR_", "$_XOR_", "$_XNOR_"), "AB"),
}


class Gate(NamedTuple):
    kind: str
    inputs: list[Net]


@dataclass(frozen=True)
class Netlist:
    """It has no loop without a register, no net with two drivers, and one clock."""

    ports: dict[str, list[Net]]
    drivers: dict[Net, Gate]
    registers: dict[Net, str]
    """Each one's output, and a name to show."""


def read_netlist(core: Core, part: Part, seconds: float) -> Netlist:
    """Raises Failure if the Verilog is no such circuit, and TimeoutError."""
    with tempfile.TemporaryDirectory(prefix="hwgen-formal-") as name:
        work = Path(name)
        core.copy_sources(part, work)
        script = _SCRIPT.format(files=" ".join(part.files), top=part.top)
        done = _tools.find("abc").run("-q", "-p", script, cwd=work, timeout=seconds)
        if done.status and "ERROR" in done.output:
            causes = [line for line in done.output.splitlines() if "ERROR" in line or "Warning" in line]
            raise Failure("\n".join(["Yosys cannot read the Verilog as a circuit", *causes[-8:]]))
        if done.status:
            raise ToolError(f"Yosys broke:\n{done.tail()}")
        return _netlist(json.loads((work / "gates.json").read_bytes())["modules"][part.top], part)


def _netlist(module: dict[str, Any], part: Part) -> Netlist:
    for port in part.ports:
        found, direction = module["ports"].get(port.name), "input" if port.is_input else "output"
        if not found or (found["direction"], len(found["bits"])) != (direction, port.bits):
            raise Failure(f"there is no {direction} {port.name} of width {port.bits}")
    ports = {port.name: module["ports"][port.name]["bits"] for port in part.ports}
    names = {
        net: f"{name}[{index}]"
        for name, wire in module["netnames"].items()
        for index, net in enumerate(wire["bits"], wire.get("offset", 0))
        if not wire["hide_name"]
    }
    drivers, registers = {}, {}
    for cell in module["cells"].values():
        kind, pins = cell["type"], cell["connections"]
        if "output" not in cell.get("port_directions", {}).values():
            continue
        if kind not in _PINS:
            raise Failure(f"it holds a {kind}, which is neither a gate nor a plain rising-edge register")
        (output,) = pins["Q" if kind == _REGISTER else "Y"]
        drivers[output] = Gate(kind, [pins[pin][0] for pin in _PINS[kind]])
        if kind == _REGISTER:
            registers[output] = names.get(output, "with no name")
            if pins["C"] != ports.get(CLOCK):
                raise Failure(f"the register {registers[output]} is not clocked by the port {CLOCK}")
    return Netlist(ports, drivers, registers)


class Run:
    """The netlist's values in each clock from 0, as forms, worked out only where they are asked for.

    `inputs` gives some ports' values in some clocks. All else is a free variable: the other inputs, what
    the registers hold at first, and each x.
    """

    def __init__(self, netlist: Netlist, logic: Logic, inputs: Mapping[tuple[str, int], Sequence[Form]]):
        self._netlist, self._logic = netlist, logic
        self._known = {
            (net, clock): form
            for (port, clock), forms in inputs.items()
            for net, form in zip(netlist.ports[port], forms, strict=True)
        }

    def port(self, name: str, clock: int) -> list[Form]:
        return [self.net(net, clock) for net in self._netlist.ports[name]]

    def net(self, net: Net, clock: int) -> Form:
        pending = [(net, clock)]  # the logic may be deeper than Python's stack
        while pending:
            sources = self._sources(*pending[-1])
            if missing := [each for each in sources if self._is_pending(*each)]:
                pending += missing
            elif self._is_pending(*(wanted := pending.pop())):
                self._known[wanted] = self._output(wanted[0], [self._level(*each) for each in sources])
        return self._level(net, clock)

    def _is_pending(self, net: Net, clock: int) -> bool:
        return isinstance(net, int) and (net, clock) not in self._known

    def _level(self, net: Net, clock: int) -> Form:
        if isinstance(net, int):
            return self._known[net, clock]
        return ZERO if net == "0" else ONE if net == "1" else self._logic.variable()

    def _sources(self, net: Net, clock: int) -> list[tuple[Net, int]]:
        """What a net's value follows from, as far as is known yet."""
        if net not in self._netlist.drivers:
            return []
        kind, inputs = self._netlist.drivers[net]
        if kind == _REGISTER:
            return [(inputs[0], clock - 1)] if clock else []
        if kind == _MUX:  # a register that is enabled must not drag its past along
            select, low, high = inputs
            if self._is_pending(select, clock):
                inputs = [select]
            elif (level := self._level(select, clock)) in (ZERO, ONE):
                inputs = [high if level else low]
        return [(each, clock) for each in inputs]

    def _output(self, net: Net, levels: list[Form]) -> Form:
        logic = self._logic
        if not levels:
            return logic.variable()
        match self._netlist.drivers[net].kind, levels:
            case "$_NOT_", [a]:
                return a ^ ONE
            case "$_AND_", [a, b]:
                return logic.both(a, b)
            case "$_OR_", [a, b]:
                return logic.either(a, b)
            case "$_XOR_", [a, b]:
                return a ^ b
            case "$_XNOR_", [a, b]:
                return a ^ b ^ ONE
            case "$_MUX_", [select, low, high]:
                return logic.choose(select, low, high)
        (passed_on,) = levels
        return passed_on
