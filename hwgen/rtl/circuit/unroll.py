"""Time-frame expansion: what a design gives so many clocks after reset, as logic with no registers.

With the inputs held still, every counter and strobe is a constant in each clock. So the control folds away, a
pipeline's registers become wires, and a loop becomes a row of copies of its body.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from hwgen.rtl.base.block import Block, Design
from hwgen.rtl.base.logic import truth_columns
from hwgen.rtl.base.memory import Rom
from hwgen.rtl.base.notes import name_of
from hwgen.rtl.circuit import expressions as ex
from hwgen.rtl.circuit.expressions import Expression
from hwgen.rtl.circuit.nets import Module, Net
from hwgen.rtl.circuit.reader import read_circuit

INLINE = "inline"
"""The name for a block whose own name should not start those of its nets."""


@dataclass(frozen=True)
class Network:
    """Combinational logic. Each of the `wires` reads only the inputs and earlier wires."""

    inputs: Mapping[str, Net]
    wires: Sequence[Net]
    outputs: Mapping[str, Expression]
    """They only select and join nets."""
    sections: Sequence[str]


def unroll(design: Design, outputs: Iterable[str]) -> Network:
    """These outputs of the design, `latency` clocks after reset."""
    top = read_circuit(Block(design), "")
    ports, frames = {net.name: net for net in top.nets if net.direction}, _Frames(top)
    results = {name: frames.value(_Moment(ports[name], design.latency)) for name in outputs}
    inputs = {name: net for name, net in ports.items() if net.direction == "input"}
    return Network(inputs, frames.wires_behind(results.values()), results, top.sections)


class _Moment(NamedTuple):
    """A net, or one word of a memory, in one clock."""

    net: Net
    clock: int
    address: int | None = None


_Search: TypeAlias = Generator[_Moment, Expression, Expression]
"""It yields each moment that it needs, is sent that value, and returns its own."""


class _Frames:
    def __init__(self, top: Module) -> None:
        self._top = top
        self._values: dict[_Moment, Expression] = {}
        self._wires: dict[Expression, Net] = {}
        self._origins: dict[Net, _Moment] = {}

    def value(self, wanted: _Moment) -> Expression:
        """By a stack of its own, since a value may lie thousands of nets deep."""
        stack, answer = [(wanted, self._find(wanted))], None
        while stack:
            moment, search = stack[-1]
            try:
                needed = next(search) if answer is None else search.send(answer)
            except StopIteration as found:
                answer = self._values[moment] = self._named(found.value, stack.pop()[0])
            else:
                if (answer := self._values.get(needed)) is None:
                    stack.append((needed, self._find(needed)))
        return self._values[wanted]

    def _find(self, moment: _Moment) -> _Search:
        net, clock, address = moment
        if net.direction == "input" and net.module is self._top:
            return ex.whole(net)
        if net.value is not None:
            return (yield from self._evaluate(net.value, clock))
        if not clock or not net.updates:
            return ex.const(net.reset or 0, net.bits)
        writes = []
        for update in reversed(net.updates):
            when, target = ex.const(1, 1), update.target
            for condition in update.conditions:
                when = ex.bitwise("&", when, (yield from self._evaluate(condition, clock - 1)))
            if address is not None and when.value != 0:
                written = yield from self._evaluate(target.operands[1], clock - 1)
                when = ex.bitwise("&", when, ex.equal(written, ex.const(address, written.bits)))
            if when.value != 0:
                start = target.operands[1] if address is None else 0
                writes.append((when, start, (yield from self._evaluate(update.value, clock - 1))))
                if when.value and target.bits == net.bits:
                    value = writes.pop()[-1]
                    break
        else:
            value = yield moment._replace(clock=clock - 1)
        for when, start, new in reversed(writes):
            below, above = ex.cut(value, 0, start), ex.cut(value, start + new.bits, net.bits)
            value = ex.choose(when, ex.concatenate([below, new, above]), value)
        return value

    def _evaluate(self, x: Expression, clock: int) -> _Search:
        if x.operator == "const":
            return x
        if x.operator == "net":
            net, start = x.operands
            return ex.cut((yield _Moment(net, clock)), start, start + x.bits)
        if x.operator == "read":
            memory, address = x.operands[0].operands[0], (yield from self._evaluate(x.operands[1], clock))
            if memory.is_rom:
                return _as_logic(memory, address)
            assert address.value is not None, f"the data choose which word of {memory.name} is read"
            return (yield _Moment(memory, clock, address.value))
        operands = []
        for operand in x.operands:
            operands.append((yield from self._evaluate(operand, clock)))
            if x.operator == "?" and operands[0].value is not None:
                return (yield from self._evaluate(x.operands[2 - operands[0].value], clock))
        return ex.rebuild(x.operator, operands)

    def _named(self, x: Expression, moment: _Moment) -> Expression:
        """Logic gets a wire, which all moments with the same logic share."""
        if all(each.operator in ("const", "net", "{}") for each in ex.walk([x])):
            return x
        if x not in self._wires:
            net, section = moment.net, moment.net.section
            for module in _lineage(net)[:1]:
                section = module.section
            wire = Net(net.name, x.bits, net.order, net.comment, section=section, value=x)
            self._wires[x], self._origins[wire] = wire, moment
        return ex.whole(self._wires[x])

    def wires_behind(self, results: Iterable[Expression]) -> list[Net]:
        """In the order in which the design made them, but each after those that it reads."""
        live = _in_order(ex.nets(results))
        wires = _in_order(sorted(live, key=lambda net: (net.section, self._origins[net].clock, net.order)))
        names = _names({self._origins[wire].net for wire in wires})
        copies, seen = Counter(self._origins[wire].net for wire in wires), Counter[Net]()
        for wire in wires:
            seen[net := self._origins[wire].net] += 1
            wire.name = names[net] + f"_step{seen[net]}" * (copies[net] > 1)
        return wires


def _in_order(roots: Iterable[Net]) -> list[Net]:
    """The wires among these and all that they read, each after its own sources."""
    done: dict[Net, None] = {}
    waiting = list(roots)[::-1]
    while waiting:
        net = waiting[-1]
        if net in done or net.value is None:
            waiting.pop()
        elif sources := [x for x in ex.nets([net.value]) if x not in done and x.value is not None]:
            waiting += sorted(sources, key=lambda source: -source.order)
        else:
            done[net] = None
    return list(done)


def _lineage(net: Net) -> list[Module]:
    """The blocks that hold it, from the outermost below the top."""
    module, lineage = net.module, []
    while module and module.parent:
        lineage.append(module)
        module = module.parent
    return lineage[::-1]


def _names(nets: set[Net]) -> dict[Net, str]:
    """Each net's own name after its block's, and after as many enclosing blocks' as tell it from the rest."""

    def name(net: Net, blocks: int) -> str:
        path = [module.name for module in _lineage(net) if module.name != INLINE][-blocks:]
        return "_".join([*path, net.name]).removesuffix("_o").replace("_o_", "_")

    names: dict[Net, str] = {}
    for blocks in range(1, max((len(_lineage(net)) for net in nets), default=0) + 2):
        taken = Counter(names.values())
        names |= {net: name(net, blocks) for net in nets if net not in names or taken[names[net]] > 1}
    return names


def _as_logic(rom: Net, address: Expression) -> Expression:
    design = rom.module and rom.module.design
    assert isinstance(design, Rom)
    columns = truth_columns(rom.words, rom.bits, "table", design.contents)
    return ex.concatenate(ex.select(ex.const(x.value, len(x), name_of(x)), address) for x in columns)
