"""What a design tells the reader of its Verilog. None of it changes the logic."""

from __future__ import annotations

from amaranth import Const, Module, Signal, Value

COMMENT, SECTION = "comment", "section"
"""The attributes of a signal that carry the notes."""
_NAME, _CALL = "hwgen_name", "hwgen_call"


def signal(bits: int, name: str, comment: str = "", *, reset: int | None = None) -> Signal:
    """A wire or a register. Only control needs a `reset` value: data is written before it is read."""
    attrs = {COMMENT: comment} if comment else {}
    return Signal(bits, name=name, init=reset or 0, reset_less=reset is None, attrs=attrs)


def section(m: Module, text: str) -> None:
    """Start a paragraph under this comment. The registers that it updates share an `always` block."""
    for domain in (
        m.d.comb,
        m.d.sync,
    ):  # each keeps its statements in order, so each gets a marker of no bits
        domain += Signal(0, name="section", attrs={SECTION: text}).eq(0)


def constant(value: int, bits: int, name: str, meaning: str) -> Const:
    """A constant that is printed as a `localparam`."""
    result = Const(value, bits)
    setattr(result, _NAME, (name.upper(), meaning))
    return result


def name_of(value: Const) -> tuple[str, str] | None:
    """The name and meaning that `constant` gave."""
    return getattr(value, _NAME, None)


def as_call(gates: Value, function: str, a: Value, b: Value) -> Value:
    """Mark gates as the "add" or "below" of two equally wide values, to be printed as one call."""
    setattr(gates, _CALL, (function, a, b))
    return gates


def call_of(value: Value) -> tuple[str, Value, Value] | None:
    return getattr(value, _CALL, None)
