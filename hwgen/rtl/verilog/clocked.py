"""Registers and memories as `always` blocks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from hwgen.interface.options import Options
from hwgen.interface.ports import is_reset_asynchronous, is_reset_low, reset_port
from hwgen.rtl.circuit.expressions import Expression, const, nets, whole
from hwgen.rtl.circuit.nets import Net, Update
from hwgen.rtl.verilog.text import INDENT, Printer, fill, literal


@dataclass(frozen=True)
class Reset:
    port: str
    is_low: bool
    is_asynchronous: bool

    @classmethod
    def of(cls, options: Options) -> Reset:
        return cls(reset_port(options).name, is_reset_low(options), is_reset_asynchronous(options))

    @property
    def test(self) -> str:
        return "!" * self.is_low + self.port


def always_blocks(registers: Sequence[Net], printer: Printer, reset: Reset) -> list[str]:
    """One block for all of them; but with an asynchronous reset, those that have none need another."""
    cleared = [net for net in registers if net.reset is not None]
    clears = [
        printer.statement(f"{2 * INDENT}{printer.flat(whole(net))} <= ", const(net.reset or 0, net.bits))
        for net in cleared
    ]
    if not reset.is_asynchronous:
        body = _statements(_updates(registers), printer, 0, INDENT)
        return _always(
            "", [*body, *([f"{INDENT}if ({reset.test}) begin", *clears, f"{INDENT}end"] if clears else [])]
        )
    free = _statements(_updates([net for net in registers if net.reset is None]), printer, 0, INDENT)
    body = _statements(_updates(cleared), printer, 0, 2 * INDENT)
    guarded = [f"{INDENT}if ({reset.test}) begin", *clears, f"{INDENT}end else begin", *body, f"{INDENT}end"]
    return _always(f" or negedge {reset.port}", guarded if cleared else []) + _always("", free)


def attributes(net: Net) -> str:
    listed = (key if value == 1 else f'{key} = "{value}"' for key, value in net.attributes.items())
    return f"(* {', '.join(listed)} *)" if net.attributes else ""


def _always(more_events: str, body: list[str]) -> list[str]:
    return ["", f"always @(posedge clk{more_events}) begin", *body, "end"] if body else []


def _updates(registers: Sequence[Net]) -> list[Update]:
    return sorted((update for net in registers for update in net.updates), key=lambda update: update.order)


@dataclass
class _Branch:
    condition: Expression | None
    updates: list[Update] = field(default_factory=list)
    targets: set[Net] = field(default_factory=set)


def _branches(updates: Sequence[Update], depth: int) -> list[_Branch]:
    """Updates under one condition share an `if`, unless one would then overtake another of its target."""
    branches: list[_Branch] = []
    for update in updates:
        condition = update.conditions[depth] if depth < len(update.conditions) else None
        target = next(iter(nets([update.target])))
        barrier = next(
            (x for x in reversed(branches) if x.condition == condition or target in x.targets), None
        )
        if barrier is None or barrier.condition != condition:
            branches.append(barrier := _Branch(condition))
        barrier.updates.append(update)
        barrier.targets.add(target)
    return branches


def _statements(updates: Sequence[Update], printer: Printer, depth: int, indent: str) -> list[str]:
    lines = []
    for branch in _branches(updates, depth):
        if branch.condition is None:
            lines += [line for update in branch.updates for line in _assignment(update, printer, indent)]
            continue
        body = _statements(branch.updates, printer, depth + 1, indent + INDENT)
        lines += [printer.statement(f"{indent}if (", branch.condition, ") begin"), *body, f"{indent}end"]
    return lines


def _assignment(update: Update, printer: Printer, indent: str) -> list[str]:
    target, value = printer.flat(update.target), update.value
    rom = value.operands[0].operands[0] if value.operator == "read" else None
    if not (rom and rom.is_rom):
        return [printer.statement(f"{indent}{target} <= ", value)]
    address = value.operands[1]
    cases = (
        f"{literal(at, address.bits)}: {target} <= {literal(word, rom.bits)};"
        for at, word in enumerate(rom.words)
    )
    opening = f"{indent}{attributes(rom)} case" if rom.attributes else f"{indent}case"
    return [f"{opening} ({printer.flat(address)})", *fill(cases, indent + INDENT, "  "), f"{indent}endcase"]
