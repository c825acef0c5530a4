"""Reads a component's elaborated statements, before Amaranth would turn them into a netlist of gates."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from itertools import count
from typing import Any

from amaranth.hdl import Const, Fragment, MemoryInstance, Signal
from amaranth.hdl._ast import Assign, Concat, Operator, Part, Slice, SwitchValue
from amaranth.lib.wiring import In

from hwgen.rtl.base import notes
from hwgen.rtl.base.block import Block
from hwgen.rtl.circuit import expressions as ex
from hwgen.rtl.circuit.expressions import Expression
from hwgen.rtl.circuit.nets import Module, Net, Update


def read_circuit(component: Block, name: str) -> Module:
    return _Reader().circuit(component, name)


def _assignments(
    statements: Any, conditions: tuple[Any, ...] = ()
) -> Iterator[tuple[tuple[Any, ...], Assign]]:
    """Each assignment, with the conditions of the `If`s around it."""
    for statement in statements:
        if isinstance(statement, Assign):
            yield conditions, statement
        else:
            ((patterns, body, _),) = statement.cases
            assert patterns == ("1",)
            yield from _assignments(body, (*conditions, statement.test))


class _Reader:
    """It knows only what hwgen's designs use: unsigned values, one clock, whole wires, and a lone `If`."""

    def __init__(self) -> None:
        self._nets: dict[int, Net] = {}
        self._seen: dict[int, Expression] = {}
        self._order = count()

    def circuit(self, component: Block, name: str) -> Module:
        top = self._module(Fragment.get(component, None), name, None)
        for net in self._nets.values():
            if net.module is None:  # nothing drives it, as with a stream that the flat ports stand in for
                self._adopt(top, net)
        return top

    def _module(self, fragment: Fragment, name: str, parent: Module | None) -> Module:
        block = next(each for each in fragment.origins if isinstance(each, Block))
        module = Module(name, block.design, parent)
        for path, member, port in block.signature.flatten(block):
            net = self._adopt(module, self._net(port))
            net.name, net.direction = "_".join(map(str, path)), "input" if member.flow == In else "output"
            net.comment, module.order = block.design.meanings.get(net.name, ""), net.order
        for child, child_name, _ in fragment.subfragments:
            if isinstance(child, MemoryInstance):
                self._memory(module, child, child_name)
            else:
                module.children.append(self._module(child, child_name, module))
        starts = self._statements(module, fragment)
        for child in module.children:
            child.section = bisect(starts, child.order)
        return module

    def _statements(self, module: Module, fragment: Fragment) -> list[int]:
        """Returns the order of each section's marker."""
        starts = []
        for statement in fragment.statements.get("comb", []):
            signal = statement.lhs
            if notes.SECTION in signal.attrs:
                starts.append(signal.duid)
                module.sections.append(signal.attrs[notes.SECTION])
            elif len(signal):
                net = self._adopt(module, self._net(signal))
                assert net.value is None, f"{net.name} is driven twice"
                net.value, net.section = ex.resize(self._expression(statement.rhs), net.bits), len(starts)
        section = 0
        for conditions, statement in _assignments(fragment.statements.get("sync", [])):
            if notes.SECTION in getattr(statement.lhs, "attrs", ()):
                section += 1
            elif len(statement.lhs):
                target = self._expression(statement.lhs)
                value = ex.resize(self._expression(statement.rhs), target.bits)
                net = self._adopt(module, target.operands[0])
                net.updates.append(
                    Update(next(self._order), tuple(map(self._expression, conditions)), target, value)
                )
                net.section = section
        return starts

    def _memory(self, module: Module, memory: MemoryInstance, name: str) -> None:
        words, first = list(memory._data.init), memory._read_ports[0]._data
        net = self._adopt(
            module, Net(name, len(first), first.duid - 1, words=words, attributes=memory._attrs)
        )
        for port in memory._write_ports:
            target, value = ex.read(ex.whole(net), self._expression(port._addr)), self._expression(port._data)
            net.updates.append(Update(next(self._order), self._enables(port._en), target, value))
        for port in memory._read_ports:
            word = self._adopt(module, self._net(port._data))
            value, word.reset = ex.read(ex.whole(net), self._expression(port._addr)), None
            if port._domain == "comb":
                word.value = value
            else:
                word.updates.append(Update(next(self._order), self._enables(port._en), ex.whole(word), value))

    def _enables(self, enable: Any) -> tuple[Expression, ...]:
        """A port's enable, with the one that `Freeze` joined to it first."""
        x = self._expression(enable)
        return x.operands[:2] if x.operator == "?" else x.operands[::-1] if x.operator == "&" else (x,)

    def _adopt(self, module: Module, net: Net) -> Net:
        if net.module is None:
            net.module = module
            module.nets.append(net)
        return net

    def _net(self, signal: Signal) -> Net:
        if signal.duid not in self._nets:
            comment, reset = signal.attrs.get(notes.COMMENT, ""), None if signal.reset_less else signal.init
            self._nets[signal.duid] = Net(signal.name, len(signal), signal.duid, comment, reset)
        return self._nets[signal.duid]

    def _expression(self, value: Any) -> Expression:
        if id(value) not in self._seen:
            self._seen[id(value)] = self._convert(value)
        return self._seen[id(value)]

    def _convert(self, value: Any) -> Expression:
        assert not value.shape().signed
        if call := notes.call_of(value):
            return ex.rebuild(call[0], list(map(self._expression, call[1:])))
        if isinstance(value, Signal):
            return ex.whole(self._net(value))
        if isinstance(value, Const):
            return ex.const(value.value, len(value), notes.name_of(value))
        if isinstance(value, Slice):
            return ex.cut(self._expression(value.value), value.start, value.stop)
        if isinstance(value, Part):  # a bit of a truth table
            return ex.select(self._expression(value.value), self._expression(value.offset))
        if isinstance(value, Concat):
            return ex.concatenate(map(self._expression, value.parts))
        if isinstance(value, SwitchValue):  # a `Mux`
            (_, if_zero), (_, otherwise) = value.cases
            return ex.choose(
                ex.reduce("|", self._expression(value.test)), *map(self._expression, (otherwise, if_zero))
            )
        assert isinstance(value, Operator)
        if value.operator == "<<":  # of a lone 1
            return ex.one_hot(self._expression(value.operands[1]))
        return ex.rebuild(
            "r|" if value.operator == "b" else value.operator, list(map(self._expression, value.operands))
        )
