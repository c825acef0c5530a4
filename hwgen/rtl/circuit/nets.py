"""A design as modules of named nets, each with a whole expression or a list of clocked updates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hwgen.rtl.base.block import Design
from hwgen.rtl.circuit.expressions import Expression, const, nets, substitute, whole


@dataclass(frozen=True)
class Update:
    """At a clock where all `conditions` hold, `target` takes `value`. Of two, the later `order` wins."""

    order: int
    conditions: tuple[Expression, ...]
    target: Expression
    """Bits of a register, or a word of a memory."""
    value: Expression


@dataclass(eq=False)
class Net:
    """A wire if it has a `value`, a register if it has `updates`, and a memory if it has `words`."""

    name: str
    bits: int
    order: int
    """When the design made it."""
    comment: str = ""
    reset: int | None = None
    module: Module | None = None
    section: int = 0
    direction: str = ""
    """"input" or "output", for a port. An input's value is in terms of the parent's nets."""
    value: Expression | None = None
    updates: list[Update] = field(default_factory=list)
    words: Sequence[int] = ()
    attributes: Mapping[str, str | int] = field(default_factory=dict)

    @property
    def expressions(self) -> list[Expression]:
        clocked = [x for each in self.updates for x in (*each.conditions, each.target, each.value)]
        return clocked if self.value is None else [self.value]

    @property
    def is_rom(self) -> bool:
        return bool(self.words) and not self.updates


@dataclass(eq=False)
class Module:
    """One instance of a block."""

    name: str
    design: Design
    parent: Module | None
    order: int = 0
    section: int = 0
    """That of its parent in which it stands."""
    nets: list[Net] = field(default_factory=list)
    children: list[Module] = field(default_factory=list)
    sections: list[str] = field(default_factory=lambda: [""])
    """The comment on each paragraph."""

    @property
    def comment(self) -> str:
        return f"{self.design.purpose}\n{self.design.timing}"

    def walk(self) -> Iterator[Module]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def expressions(self) -> list[Expression]:
        """Those that its own text holds."""
        own = [net for net in self.nets if net.direction != "input"]
        given = [net for child in self.children for net in child.nets if net.direction == "input"]
        return [x for net in (*own, *given) for x in net.expressions]


def simplify(top: Module) -> None:
    """Remove what an option or a size has left constant, doubled or unread, in every module."""
    _propagate(top)
    _prune(top)


def _propagate(top: Module) -> None:
    every = [net for module in top.walk() for net in module.nets]
    readers: dict[Net, dict[Net, None]] = defaultdict(dict)
    for net in every:
        for source in nets(net.expressions):
            readers[source][net] = None
    known: dict[Net, Expression] = {}
    waiting = dict.fromkeys(every)
    while batch := list(waiting):
        waiting = {}
        for net in batch:
            _substitute(net, known)
            if net not in known and (value := _replacement(net, top)) is not None:
                known[net] = value
                waiting |= readers[net]
                for source in nets([value]):
                    readers[source] |= readers[net]


def _substitute(net: Net, known: dict[Net, Expression]) -> None:
    if net.value is not None:
        net.value = substitute(net.value, known)
    updates = []
    for update in net.updates:
        conditions = [substitute(each, known) for each in update.conditions]
        if all(each.value != 0 for each in conditions):
            target, value = substitute(update.target, known), substitute(update.value, known)
            updates.append(
                Update(update.order, tuple(x for x in conditions if x.value is None), target, value)
            )
    net.updates = updates


def _replacement(net: Net, top: Module) -> Expression | None:
    """The constant that a net is, or the net that it merely renames."""
    if net.words or (net.direction == "input" and net.module is top):
        return None
    if net.value is None:
        settled = const(net.reset or 0, net.bits)
        never_changes = all(each.value.value == settled.value for each in net.updates)
        return settled if never_changes and net.direction != "input" else None
    renames = net.value.operator == "net" and net.value == whole(net.value.operands[0]) and not net.direction
    return net.value if renames or net.value.value is not None else None


def _prune(top: Module) -> None:
    waiting = [net for net in top.nets if net.direction and net.bits]
    live = set(waiting)
    while waiting:
        fresh = [net for net in nets(waiting.pop().expressions) if net not in live]
        live.update(fresh)
        waiting += fresh
    for module in reversed(list(top.walk())):
        module.nets = [net for net in module.nets if net in live]
        module.children = [child for child in module.children if child.nets]
    for module in top.walk():
        read = nets(module.expressions)
        for child in module.children:
            for net in child.nets:
                assert net.direction != "input" or net.value is not None, (
                    f"{child.name}.{net.name} is not driven"
                )
                if net.direction == "output" and net not in read:
                    net.direction = ""
