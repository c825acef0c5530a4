"""The inside of a module: constants, then a paragraph for each section of its design."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby

from hwgen.rtl.circuit.expressions import const, nets, walk
from hwgen.rtl.circuit.nets import Module, Net
from hwgen.rtl.verilog.clocked import Reset, always_blocks, attributes
from hwgen.rtl.verilog.scope import Scope
from hwgen.rtl.verilog.text import INDENT, Printer, comment, fill, literal, noted, vector

_ADDER = """\
// A sum in gates: at this width a carry chain costs more LUTs than it saves.
function [{top}:0] add{bits}(input [{top}:0] augend, input [{top}:0] addend);
    integer place;
    reg carry;
    begin
        carry = 1'b0;
        for (place = 0; place < {bits}; place = place + 1) begin
            add{bits}[place] = augend[place] ^ addend[place] ^ carry;
            carry = (augend[place] ^ addend[place]) ? carry : augend[place];
        end
    end
endfunction"""
_COMPARATOR = """\
// Whether the first is less than the second: the borrow of their difference, in a tree of gates.
function below{bits}(input [{top}:0] minuend, input [{top}:0] subtrahend);
    integer reach, place;
    reg [{top}:0] borrows, propagates;
    begin
        borrows = ~minuend & subtrahend;
        propagates = ~minuend | subtrahend;
        for (reach = 1; reach < {bits}; reach = 2 * reach) begin
            for (place = 0; place + reach < {bits}; place = place + 2 * reach) begin
                borrows[place] = borrows[place + reach] | propagates[place + reach] & borrows[place];
                propagates[place] = propagates[place + reach] & propagates[place];
            end
        end
        below{bits} = borrows[0];
    end
endfunction"""
_FUNCTIONS = {"add": _ADDER, "below": _COMPARATOR}


class Body:
    """`kinds` has the Verilog module of each child."""

    def __init__(self, scope: Scope, kinds: Mapping[Module, str], reset: Reset) -> None:
        self._scope, self._kinds, self._reset, self._printer = scope, kinds, reset, Printer(scope.names)
        self._declared = {*scope.borrowed, *scope.ports("input"), *scope.ports("output")}

    def lines(self) -> list[str]:
        module, lines = self._scope.module, self._constants()
        sections: dict[int, list[tuple[int, Net | Scope]]] = defaultdict(list)
        for net in module.nets:
            if net.direction != "input" and not net.is_rom:
                # A wire follows what it reads, which a design may have made after it.
                read = () if net.updates or net.direction else nets(net.expressions)
                sections[net.section].append((max(each.order for each in (net, *read)), net))
        for child in self._scope.children:
            sections[child.module.section].append((child.module.order, child))
        for number, items in sorted(sections.items()):
            heading = comment(module.sections[number]) if number else []
            lines += [
                "",
                *heading,
                *self._section([item for _, item in sorted(items, key=lambda each: each[0])]),
            ]
        return lines + self._simulation_start()

    def _constants(self) -> list[str]:
        every = list(walk(self._scope.module.expressions))
        named = {x: None for x in every if x.operator == "const" and x.operands[1]}
        assert len({x.operands[1][0] for x in named}) == len(named), "two constants have the same name"
        lines = [""] if named else []
        for x in named:
            name, meaning = x.operands[1]
            lines += noted(
                self._printer.statement(
                    f"localparam [{x.bits - 1}:0] {name} = ", const(x.operands[0], x.bits)
                ),
                meaning,
            )
        for name, bits in sorted(
            {(x.operator, x.operands[0].bits) for x in every if x.operator in _FUNCTIONS}
        ):
            lines += ["", _FUNCTIONS[name].format(bits=bits, top=bits - 1)]
        return lines

    def _section(self, items: list[Net | Scope]) -> list[str]:
        """Whatever it reads and has not yet met is declared at its head."""
        registers = [item for item in items if isinstance(item, Net) and item.updates]
        head, logic, outputs = self._fresh(registers), [], []
        for item in items:
            if isinstance(item, Scope):
                head += self._fresh(
                    [*nets(x for net in item.ports("input") for x in net.expressions), *item.borrowed]
                )
                logic += [
                    "",
                    *self._declarations(self._fresh(item.ports("output"))),
                    *self._instance(item),
                    "",
                ]
            elif item.direction:
                outputs.append(item)
            elif item.value is not None:
                head += self._fresh(nets(item.expressions))
                logic += self._wire(item)
        head += self._fresh(nets(x for item in (*registers, *outputs) for x in item.expressions))
        clocked = always_blocks(registers, self._printer, self._reset)
        assigned = [line for net in outputs for line in self._wire(net)]
        return "\n".join([*self._declarations(head), *logic, *clocked, "", *assigned]).strip("\n").split("\n")

    def _fresh(self, wanted: Iterable[Net]) -> list[Net]:
        fresh = [net for net in wanted if net not in self._declared and not net.is_rom]
        self._declared.update(fresh)
        return fresh

    def _declarations(self, declared: list[Net]) -> list[str]:
        """Those that differ only by a number, such as a polynomial's coefficients, share a line."""

        def family(net: Net) -> tuple[str, str, str]:
            is_register = net.updates and net.module is self._scope.module
            stem = re.sub(r"\d+", "", self._scope.names[net])
            note = net.comment if net.module is self._scope.module else ""
            return f"{'reg' if is_register else 'wire'} {vector(net.bits)}", stem, note

        lines: list[str] = []
        for (kind, _, note), members in groupby(declared, family):
            group = list(members)
            lines += filter(None, [attributes(group[0])])
            for row in fill(map(self._declared_as, group), " " * len(kind), ", "):
                lines += noted(f"{kind}{row.strip()};", note)
        return lines

    def _declared_as(self, net: Net) -> str:
        name = self._scope.names[net]
        if net.words:
            return f"{name} [0:{len(net.words) - 1}]"
        if (
            net.updates and net.reset is not None
        ):  # an FPGA then starts as if reset, but nothing relies on that
            return f"{name} = {literal(net.reset, net.bits)}"
        return name

    def _wire(self, net: Net) -> list[str]:
        assert net.value is not None, f"{self._scope.module.name}.{net.name} is not driven"
        name = self._scope.names[net]
        if net in self._declared:
            return [self._printer.statement(f"assign {name} = ", net.value)]
        self._declared.add(net)
        return noted(self._printer.statement(f"wire {vector(net.bits)}{name} = ", net.value), net.comment)

    def _instance(self, child: Scope) -> list[str]:
        shared = ["clk"] * child.has_clock + [self._reset.port] * child.has_reset
        links = [f"{INDENT}.{name}({name})" for name in shared]
        links += [f"{INDENT}.{child.names[net]}({self._scope.names[net]})" for net in child.borrowed]
        for net in child.ports("input"):
            assert net.value is not None
            links.append(self._printer.statement(f"{INDENT}.{child.names[net]}(", net.value, ")"))
        links += [f"{INDENT}.{child.names[net]}({self._scope.names[net]})" for net in child.ports("output")]
        return [f"{self._kinds[child.module]} {child.instance} (", ",\n".join(links), ");"]

    def _simulation_start(self) -> list[str]:
        unset = [net for net in self._scope.module.nets if net.updates and net.reset is None]
        if not unset:
            return []
        names, memories = self._scope.names, [net for net in unset if net.words]
        rows = fill((names[net] for net in unset if not net.words), 2 * INDENT, ", ")
        body = [
            f"{INDENT}{{{row.strip()}}} = 0;" if "," in row else f"{INDENT}{row.strip()} = 0;" for row in rows
        ]
        body += [
            f"{INDENT}for (at = 0; at < {len(net.words)}; at = at + 1) {names[net]}[at] = 0;"
            for net in memories
        ]
        opening = [
            "",
            "`ifndef SYNTHESIS",
            "// synthesis translate_off",
            "// Only to keep x out of a simulation.",
        ]
        closing = ["end", "// synthesis translate_on", "`endif"]
        return [*opening, *["integer at;"] * bool(memories), "initial begin", *body, *closing]
