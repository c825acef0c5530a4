"""A design is a cheap record of a block's timing and cost. A component is made only of one that is used.

Every block has a fixed latency, and the shell freezes them all at once or lets them run on into a FIFO.
So blocks meet through strobes, and only such a FIFO has a handshake.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, TypeAlias

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Member, Out

from hwgen._plural import plural
from hwgen.rtl.cost import FREE, Cost

Ports: TypeAlias = dict[str, Member]


class Design(ABC):
    """A block that has not been built. Each becomes one Verilog module."""

    latency: int = 0
    """Clocks from an input to the output that it causes."""
    latency_from: str = ""
    """What it is counted from, where the comment on the module must say."""
    interval: int = 1
    """The fewest clocks between the starts of two words."""
    cost: Cost = FREE
    purpose: str
    """What it does, for the comment on its module."""
    meanings: Mapping[str, str] = {}
    """A comment for each port whose name does not explain it."""

    @abstractmethod
    def ports(self) -> Ports: ...

    @abstractmethod
    def build(self, m: Module, io: Any) -> None:
        """Add the logic to `m`. `io` has the ports as attributes."""

    @property
    def noun(self) -> str:
        """What it takes in each interval."""
        return "word"

    @property
    def timing(self) -> str:
        """The rest of its module's comment."""
        latency = plural(self.latency, "clock") if self.latency else "none"
        latency = f"{latency} {self.latency_from}".rstrip()
        pace = f" A {self.noun} every {self.interval} clocks." if self.interval > 1 else ""
        return f"Latency: {latency}.{pace}"


class Stage(Design):
    """A design that takes a word's field elements `i` at `start`, and gives `o` at `done`."""

    inputs: Mapping[str, int]
    outputs: Mapping[str, int]
    """The name and width of each value."""

    def ports(self) -> Ports:
        return {"start": In(1), "i": In(bundle(self.inputs)), "done": Out(1), "o": Out(bundle(self.outputs))}


class Block(wiring.Component):
    """A design as an Amaranth component."""

    def __init__(self, design: Design) -> None:
        self.design = design
        super().__init__(design.ports())

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self.design.build(m, self)
        return m


class PublicBlock(Block):
    """A component that a user may make only to read its timing, so Amaranth must not call it unused."""

    _MustUse__silence = True

    @property
    def latency(self) -> int:
        return self.design.latency


def bundle(widths: Mapping[str, int]) -> wiring.Signature:
    """Values that travel together, each under its name."""
    return wiring.Signature({name: Out(bits) for name, bits in widths.items()})


def named(values: Any) -> dict[str, Value]:
    """The values of a bundle."""
    return {name: getattr(values, name) for name in values.signature.members}


def place(m: Module, name: str, design: Design, /, **inputs: Any) -> Any:
    """Add a block to `m` and drive these of its inputs. `drive` can give it the others later."""
    m.submodules[name] = block = Block(design)
    drive(m, block, **inputs)
    return block


def drive(m: Module, io: Any, /, **sources: Any) -> None:
    """Drive ports by name. A bundle or a stream takes its members from a mapping, or from another's."""
    for name, source in sources.items():
        sink = getattr(io, name)
        if isinstance(sink, Value):
            m.d.comb += sink.eq(source)
        elif isinstance(source, Mapping):
            drive(m, sink, **{member: source[member] for member in sink.signature.members})
        else:
            drive(m, sink, **{member: getattr(source, member) for member in sink.signature.members})
