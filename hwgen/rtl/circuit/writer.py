"""From a network that has been cut into segments back to Amaranth's statements."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from operator import and_, eq, invert, or_, xor
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value

from hwgen.rtl.base.logic import HIGH, add, is_below, register, wire
from hwgen.rtl.base.notes import constant, section
from hwgen.rtl.circuit import expressions as ex
from hwgen.rtl.circuit.expressions import Expression
from hwgen.rtl.circuit.nets import Net
from hwgen.rtl.circuit.stages import Stager

_OPERATORS: dict[str, Callable[..., Value]] = {
    "{}": Cat,
    "~": invert,
    "&": and_,
    "|": or_,
    "^": xor,
    "==": eq,
    "?": Mux,
    "r&": Value.all,
    "r|": Value.any,
    "r^": Value.xor,
    "add": lambda a, b: add(a, b, len(a)),
    "below": is_below,
    "<<": lambda index: Const(1, 1) << index,
    "[]": lambda column, index: column.bit_select(index, 1),
}


def staged(
    m: Module, stager: Stager, stages: int, inputs: Mapping[str, Value], enable: Value = HIGH
) -> dict[str, Value]:
    """The network's outputs, `stages` enabled clocks after its inputs."""
    network, segments = stager.network, stager.wires(stages)
    readers = [
        *(wires.values() for wires in segments[:-1]),
        [*segments[-1].values(), *network.outputs.values()],
    ]
    last_read = {net: at for at, expressions in enumerate(readers) for net in ex.nets(expressions)}
    writer = _Writer({net: inputs[name] for name, net in network.inputs.items()})
    for at, wires in enumerate(segments):
        title = None
        for net, value in wires.items():
            if title != (title := network.sections[net.section]):
                section(m, title)
            writer.nets[net] = wire(m, writer.value(value), net.name, net.comment)
        if at < stages:
            section(m, f"Stage {at + 1} of {stages}.")
            writer.delay(m, [net for net in writer.nets if last_read.get(net, 0) > at], enable)
    return {name: writer.value(x) for name, x in network.outputs.items()}


class _Writer:
    """`nets` has each net as the segment in hand sees it."""

    def __init__(self, nets: dict[Net, Value]) -> None:
        self.nets = nets
        self._delays: dict[Net, int] = {}
        self._constants: dict[str, list[tuple[int, int, str]]] = {}

    def delay(self, m: Module, nets: Iterable[Net], enable: Value) -> None:
        self._delays = {net: self._delays.get(net, 0) + 1 for net in nets}
        self.nets = {
            net: register(m, self.nets[net], f"{net.name}_d{clocks}", when=enable)
            for net, clocks in self._delays.items()
        }

    def value(self, x: Expression) -> Any:
        if x.operator == "const":
            return self._constant(x)
        if x.operator == "net":
            net, start = x.operands
            return self.nets[net][start : start + x.bits]
        return _OPERATORS[x.operator](*map(self.value, x.operands))

    def _constant(self, x: Expression) -> Const:
        """Two blocks may have given one name to different constants."""
        if not x.operands[1]:
            return Const(x.operands[0], x.bits)
        value, (name, meaning) = x.operands
        if (key := (value, x.bits, meaning)) not in (namesakes := self._constants.setdefault(name, [])):
            namesakes.append(key)
        number = namesakes.index(key)
        return constant(value, x.bits, f"{name}_v{number + 1}" if number else name, meaning)
