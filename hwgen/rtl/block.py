"""The three shapes of block from which cores are built.

Inside a core nothing stalls: every block has a fixed latency, and back-pressure freezes them all
at once from outside (see `Shell`). So blocks meet through strobes, not handshakes.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

BLOCK_RAM_LUTS = 100
"""What a block RAM weighs where the cost model sets it against logic."""


class Block(wiring.Component):
    """A component that knows its timing and its size before it is elaborated."""

    _MustUse__silence = True  # the cost model builds many candidates and keeps one

    latency: int = 0
    """Clocks from an input to the output that it causes."""
    interval: int = 1
    """The fewest clocks between the starts of two words."""
    luts: float = 0
    """The cost model's estimate, in four-input LUTs."""


class Stage(Block):
    """A step that takes a word's field elements `i` at `start`, and gives `o` at `done`."""

    def __init__(self, inputs: list[int], outputs: list[int]) -> None:
        """`inputs` and `outputs` are the widths of the values."""
        values = {f"i{j}": In(bits) for j, bits in enumerate(inputs)}
        values |= {f"o{j}": Out(bits) for j, bits in enumerate(outputs)}
        super().__init__({"start": In(1), "done": Out(1), **values})
        self.i = [getattr(self, f"i{j}") for j in range(len(inputs))]
        self.o = [getattr(self, f"o{j}") for j in range(len(outputs))]

    def twin(self) -> Self:
        """Another stage like this one, with ports of its own."""
        twin = object.__new__(type(self))
        twin.__dict__ = {key: value for key, value in vars(self).items() if key not in self.signature.members}
        Stage.__init__(twin, [len(value) for value in self.i], [len(value) for value in self.o])
        return twin

    def feed(self, m: Module, start: Value, values: Iterable[Value]) -> None:
        m.d.comb += self.start.eq(start)
        assign(m.d.comb, self.i, values)


@dataclass(frozen=True)
class Frame:
    """How `length` symbols of `bits` bits lie in beats of `width` lanes. Lane 0 is sent first."""

    length: int
    width: int
    bits: int

    @property
    def beats(self) -> int:
        return -(-self.length // self.width)

    @property
    def slots(self) -> int:
        """The symbols and the spare lanes of the last beat."""
        return self.beats * self.width

    def signature(self, **more: Any) -> wiring.Signature:
        """A stream of such beats; `last` is high only with `valid`."""
        return wiring.Signature(
            {"valid": Out(1), "last": Out(1), "data": Out(self.bits).array(self.width), **more}
        )


class Core(Block):
    """An encoder or a decoder without its bus: beats in at `i`, beats out at `o`.

    The shell sends a word's beats with any gaps, its spare lanes zero, and waits `interval` less
    its beats after the last. `i.erased` marks erasures, and `i.bad`, with the last beat, a word that
    must fail. `o.failed` and `o.count` go with the last beat out. `latency` counts from the first
    beat in to the first beat out, and `o` comes straight from registers.
    """

    parts: list[tuple[str, Block]]
    """The blocks in the order that a word meets them, each with a name for reports."""

    summary: str
    """How it works, in a line."""

    def __init__(self, taken: Frame, given: Frame, count_bits: int = 0) -> None:
        self.taken, self.given, self.parts = taken, given, []
        i = taken.signature(erased=Out(taken.width), bad=Out(1))
        super().__init__({"i": In(i), "o": Out(given.signature(failed=Out(1), count=Out(count_bits)))})


def assign(domain: Any, targets: Iterable[Value], values: Iterable[Value | int]) -> None:
    domain += [target.eq(value) for target, value in zip(targets, values, strict=True)]


def follow(m: Module, sink: Any, source: Any) -> None:
    """Drive one stream's `valid`, `last` and `data` from another's."""
    m.d.comb += [sink.valid.eq(source.valid), sink.last.eq(source.last)]
    assign(m.d.comb, sink.data, source.data)
