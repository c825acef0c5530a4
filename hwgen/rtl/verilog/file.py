"""A whole Verilog file: its header, and each distinct module once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count, groupby
from string import digits
from typing import NamedTuple

from hwgen.interface.options import Options
from hwgen.interface.ports import CLOCKING, Port
from hwgen.rtl.base.block import Block
from hwgen.rtl.circuit.nets import Module, simplify
from hwgen.rtl.circuit.reader import read_circuit
from hwgen.rtl.shell.component import Shell
from hwgen.rtl.verilog.body import Body
from hwgen.rtl.verilog.clocked import Reset
from hwgen.rtl.verilog.scope import Scope
from hwgen.rtl.verilog.tables import PlacedRom, placed_roms
from hwgen.rtl.verilog.text import INDENT, comment

# A file holds several modules, and some bits of a bus or a product have no reader. Control registers have
# their reset value from the start. Verilator is given no timescale, and the user's files may have one.
STYLE_WAIVERS = ("DECLFILENAME", "UNUSEDSIGNAL", "PROCASSINIT", "TIMESCALEMOD")
_OPENING = ("`resetall", "`ifndef VERILATOR", "`timescale 1ns / 1ps", "`endif", "`default_nettype none")


class Printed(NamedTuple):
    text: str
    roms: list[PlacedRom]


def emit(component: Block, name: str, header: Sequence[str]) -> str:
    return print_file(component, name, header).text


def print_file(component: Block, name: str, header: Sequence[str]) -> Printed:
    """The component as module `name` under a comment. Its parts are modules called `name`_part."""
    top, design = read_circuit(component, name), component.design
    simplify(top)
    options, ports = (design.options, design.listed) if isinstance(design, Shell) else (Options(), None)
    library = _Library(Reset.of(options))
    library.add(scope := Scope(top), name, ports)
    waive, restore = ([f"/* verilator lint_{to} {each} */" for each in STYLE_WAIVERS] for to in ("off", "on"))
    modules = [library.texts[kind] for kind in dict.fromkeys(library.kinds[each] for each in top.walk())]
    parts = [
        comment("\n".join(header), wrap=False),  # so that its command can be pasted
        [*_OPENING, *waive],
        *([text] for text in modules),
        [*restore, "`resetall"],
    ]
    return Printed("\n\n".join("\n".join(part) for part in parts) + "\n", list(placed_roms(scope)))


class _Library:
    """Instances with the same text share a module."""

    def __init__(self, reset: Reset) -> None:
        self._reset = reset
        self._by_content: dict[tuple[str, str], str] = {}
        self.kinds: dict[Module, str] = {}
        self.texts: dict[str, str] = {}

    def add(self, scope: Scope, path: str, ports: Sequence[Port] | None = None) -> None:
        module = scope.module
        for child in scope.children:  # the datapath's parts are named as if they were the top's
            prefix = path.removesuffix("_core") if module.parent else path
            self.add(child, f"{prefix}_{_kind_name(child.module, module)}")
        body = "\n".join(Body(scope, self.kinds, self._reset).lines())
        content = (
            module.comment,
            re.sub(r"\n{3,}", "\n\n", f"{_port_list(ports or self._ports(scope), bool(ports))}\n{body}"),
        )
        if content not in self._by_content:
            kind = self._by_content[content] = self._unused(path) if module.parent else path
            self.texts[kind] = "\n".join(
                [*comment(module.comment), f"module {kind} {content[1]}", "", "endmodule"]
            )
        self.kinds[module] = self._by_content[content]

    def _unused(self, path: str) -> str:
        """Copies of one design may still differ, in what their neighbours leave constant or unread."""
        names = (f"{path}_variant{j}" if j > 1 else path for j in count(1))
        return next(name for name in names if name not in self.texts)

    def _ports(self, scope: Scope) -> list[Port]:
        shared = ["clk"] * scope.has_clock + [self._reset.port] * scope.has_reset
        ports = [Port(name, True, 1, CLOCKING, "") for name in shared]
        ports += [Port(scope.names[net], True, net.bits, CLOCKING, "") for net in scope.borrowed]
        for direction in ("input", "output"):
            group, is_input = f"{direction.title()}s", direction == "input"
            ports += [
                Port(scope.names[x], is_input, x.bits, group, x.comment) for x in scope.ports(direction)
            ]
        return ports


def _kind_name(module: Module, parent: Module) -> str:
    """Copies of one design, such as cell0 and cell1, are of the kind cell."""
    stem = module.name.rstrip(digits)
    namesakes = [each for each in parent.children if each.name.rstrip(digits) == stem]
    return stem if all(each.design is module.design for each in namesakes) else module.name


def _port_list(ports: Sequence[Port], headed: bool) -> str:
    ranges = {port: f"[{port.bits - 1}:0]" if port.bits > 1 or port.is_vector else "" for port in ports}
    widest, longest = max(map(len, ranges.values())), max(len(port.name) for port in ports)
    groups = []
    for group, members in groupby(ports, lambda port: port.group):
        lines = [f"{INDENT}// {group}"] if headed else []
        for port in members:
            name = port.name + "," * (port is not ports[-1])
            words = [
                "input " if port.is_input else "output",
                "wire",
                *[ranges[port].ljust(widest)] * bool(widest),
            ]
            note = f"  // {port.meaning}" if port.meaning else ""
            lines.append(f"{INDENT}{' '.join(words)} {name.ljust(longest + 1)}{note}".rstrip())
        groups.append("\n".join(lines))
    return "(\n" + "\n\n".join(groups) + "\n);"
