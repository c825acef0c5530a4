"""From an Amaranth component to Verilog-2005 that repeats byte for byte."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from amaranth.back import rtlil
from amaranth.hdl import Const, Fragment, Signal
from amaranth.hdl._ast import Assign
from amaranth.hdl._ir import PortDirection
from amaranth.lib.wiring import Component, In

from hwgen import _tools
from hwgen._errors import ToolError

# Amaranth's own script leaves `always @*` blocks, which Icarus does not fire at time 0. Here `opt`
# turns them into assignments, and finds each register's enable and reset.
_SCRIPT = """
read_rtlil core.il; proc; opt -purge -keepdc; memory_collect; opt_clean -purge
attrmap -remove src -remove amaranth.hierarchy -remove unused_bits -remove hdlname
attrmap -modattr -remove generator -remove top -remove src
"""

# A file holds several modules, registers have initial values, and Yosys names whole vectors of
# which some bits are read.
STYLE_WAIVERS = ("DECLFILENAME", "PROCASSINIT", "UNUSEDSIGNAL")
NET = re.compile(r"(?<!['\w])[A-Za-z_]\w*")


def emit(component: Component, name: str, header: list[str]) -> str:
    """The component as module `name` under a comment. Its parts are modules called `name`_part."""
    netlist = _plain_names(_netlist(component, name), name)
    modules = _convert(netlist)
    if any(any(_knots(module)) for module in modules):
        naming = "rename -enumerate -pattern net_% w:*"  # only a wire with a name can be selected
        knots = [wire for module in _convert(netlist, naming) for wire in _knots(module)]
        modules = _convert(netlist, naming, f"splitnets -format __ {' '.join(knots)}")
    order = ["clk", "rst", *_ports(component)]
    modules = [_in_order(each, order) if each.startswith(f"module {name}(") else each for each in modules]
    comment = [f"// {part}".rstrip() for line in header for part in _printable(line).splitlines() or [""]]
    waive, restore = ([f"/* verilator lint_{to} {each} */" for each in STYLE_WAIVERS] for to in ("off", "on"))
    return "\n".join([*comment, "", *waive, "", *map(_tidy_memories, _merge_twins(modules)), *restore, ""])


def _convert(netlist: str, *commands: str) -> list[str]:
    script = "; ".join([*_SCRIPT.strip().splitlines(), *commands, "write_verilog core.v"])
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        (work / "core.il").write_text(netlist, encoding="utf-8")
        done = _tools.find("yosys").run("-q", "-p", script, cwd=work)
        if done.status:
            raise ToolError(f"Yosys could not write the Verilog:\n{done.tail()}")
        return re.findall(r"(?ms)^module .*?^endmodule\n", (work / "core.v").read_text(encoding="utf-8"))


def _knots(module: str) -> Iterator[str]:
    """The vectors of which one bit feeds another, as Yosys selects them. Verilator takes those for loops."""
    name = module.removeprefix("module ").partition("(")[0]
    sources: dict[str, list[str]] = {}
    for targets, expression in re.findall(r"(?m)^  assign (.*?) = (.*)", module):
        for target in NET.findall(targets):
            sources.setdefault(target, []).extend(NET.findall(expression))
    while True:
        try:
            return TopologicalSorter(sources).prepare()
        except CycleError as error:
            for wire in error.args[1][1:]:
                del sources[wire]
                yield f"{name}/w:{wire}"


def _printable(line: str) -> str:
    return re.sub(r"[^\n -~]", "?", line)


def _fragments(fragment: Fragment) -> Iterator[Fragment]:
    yield fragment
    for part, *_ in fragment.subfragments:
        yield from _fragments(part)


def _netlist(component: Component, name: str) -> str:
    """RTLIL in which every part keeps the ports that its signature gives it.

    Amaranth merges signals that are wired together and then invents ports for the merged bits. An
    OR with zero keeps a port's two sides apart until Yosys removes it.
    """
    top = Fragment.get(component, None)
    parts = [part for each in _fragments(top) for part in each.origins or () if isinstance(part, Component)]
    ports = {id(port) for part in parts for *_, port in part.signature.flatten(part)}
    for fragment in _fragments(top):
        statements = fragment.statements.get("comb", [])
        for at, statement in enumerate(statements):
            if isinstance(statement, Assign) and id(statement.lhs) in ports:
                statements[at] = statement.lhs.eq(statement.rhs | Const(0, len(statement.lhs)))
    return rtlil.convert(top, name=name, ports=_ports(component), emit_src=False)


def _ports(component: Component) -> dict[str, tuple[Signal, PortDirection]]:
    return {
        "__".join(map(str, path)): (port, PortDirection.Input if member.flow == In else PortDirection.Output)
        for path, member, port in component.signature.flatten(component)
    }


def _in_order(module: str, order: list[str]) -> str:
    """List and declare the ports in this order. Amaranth's own depends on the logic behind them."""
    declaration = re.compile(r"(?m)^  (?:input|output) (?:\S+ )?(\w+);\n  (?:wire|reg) .*\n")
    declared = {found[1]: found[0] for found in declaration.finditer(module)}
    ports, (heading, body) = sorted(declared, key=order.index), module.split(";\n", 1)
    listed = ",\n".join(f"  {port}" for port in ports)
    declarations = "".join(declared[port] for port in ports)
    return f"{heading.partition('(')[0]}(\n{listed}\n);\n{declarations}{declaration.sub('', body)}"


def _plain_names(text: str, top: str) -> str:
    """Names that need no escapes and hide no others: `top_chien u_chien`, and `state_12_` for `state$12`."""
    path = rf"\\{re.escape(top)}\.(?:core\.)?(\S+)"
    text = re.sub(rf"(cell {path} \\)", r"\1u_", text)
    text = re.sub(path, lambda found: f"\\{top}_{found[1].replace('.', '_')}", text)
    text = text.replace("\\$signature__", "\\ram_").replace("\\$signal", "\\unnamed")
    return re.sub(r"(?<=\w)\$(\d+)", r"_\1_", text)


def _tidy_memories(module: str) -> str:
    """Clear a RAM in a loop, where Yosys writes a line a word, and keep x out of its read register."""
    loop = r"for (\1_word = 0; \1_word <= \2; \1_word = \1_word + 1) \1[\1_word] = \g<3>0;"
    zeros = r"  initial begin\n(?:    (\w+)\[(\d+)\] = (\d+'h)0+;\n)+  end\n"
    module = re.sub(zeros, rf"  integer \1_word;\n  initial {loop}\n", module)
    # A block RAM's register can have no initial value, so only simulation gives it one.
    start = r"\g<0>\n`ifndef SYNTHESIS\n  initial \1 = 0;\n`endif"
    return re.sub(r"(?m)^  reg (?:\[\d+:0\] )?(\w+);$", start, module)


def _merge_twins(modules: list[str]) -> list[str]:
    """Keep one definition of modules that differ in name alone; Amaranth writes one for each instance."""
    kept: dict[str, str] = {}
    twins = {}
    for module in modules:
        name, _, body = module.removeprefix("module ").partition("(")
        if kept.setdefault(body, name) != name:
            twins[name] = kept[body]
    if not twins:
        return modules
    instance = re.compile(r"(?m)(?<=^  )\S+(?= \S+ \($)")
    bodies = {
        name: instance.sub(lambda kind: twins.get(kind[0], kind[0]), body) for body, name in kept.items()
    }
    return _merge_twins([f"module {name}({body}" for name, body in bodies.items()])
