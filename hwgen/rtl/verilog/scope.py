"""The ports of a module and the names within it."""

from __future__ import annotations

from functools import cached_property
from itertools import count

from hwgen.interface.keywords import KEYWORDS
from hwgen.rtl.circuit.expressions import nets
from hwgen.rtl.circuit.nets import Module, Net

RESERVED: tuple[str, ...] = ("clk", "rst", "rst_n", "augend", "addend", "carry", "place", "at")
RESERVED += ("minuend", "subtrahend", "borrows", "propagates", "reach")
"""The names that the printer itself uses."""
CLASH = "_clash"
"""Marks a name that a design gave twice, or that is taken."""


class Scope:
    def __init__(self, module: Module) -> None:
        self.module, self.children = module, [Scope(child) for child in module.children]

    @property
    def instance(self) -> str:
        """Its name in its parent."""
        return f"{self.module.name}_inst"

    @cached_property
    def borrowed(self) -> list[Net]:
        """The nets of enclosing modules that it reads, such as the clock enable. They become inputs."""
        read = nets(self.module.expressions) | {
            net: None for child in self.children for net in child.borrowed
        }
        here = (self.module, *self.module.children)
        return sorted((net for net in read if net.module not in here), key=lambda net: net.order)

    @cached_property
    def has_clock(self) -> bool:
        return any(net.updates for net in self.module.nets) or any(child.has_clock for child in self.children)

    @cached_property
    def has_reset(self) -> bool:
        own = any(net.updates and net.reset is not None for net in self.module.nets)
        return own or any(child.has_reset for child in self.children)

    def ports(self, direction: str) -> list[Net]:
        return [net for net in self.module.nets if net.direction == direction]

    @cached_property
    def names(self) -> dict[Net, str]:
        """A child's output is a wire named after both."""
        own = sorted(self.module.nets, key=lambda net: (not net.direction, net.order))
        wanted = {net: net.name for net in (*self.borrowed, *own)}
        for child in self.children:
            wanted |= {
                net: f"{child.module.name}_{net.name.removeprefix('o_')}" for net in child.ports("output")
            }
        names, taken = {}, {*RESERVED, *KEYWORDS}
        for net, name in wanted.items():
            if name in taken and net.updates:
                name += "_reg"
            if name in taken:
                name = next(each for j in count(1) if (each := f"{name}{CLASH}{j}") not in taken)
            names[net] = name
            taken.add(name)
        return names
