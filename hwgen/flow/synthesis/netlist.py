"""The Verilog that goes around a part for measuring or checking it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from hwgen.flow.folder.part import Part
from hwgen.interface.ports import CLOCK, ENABLE, Port, is_reset_low

TOP = "hwgen_harness"


def harness(part: Part, registered: bool = True) -> str:
    """The part, by default with a register on every port, so that the logic next to the ports is timed too.

    A plain part is measured as a memory uses it: never held, and a decoder's word_o left open.
    """
    unused = {ENABLE: "1'b1"} | ({"word_o": ""} if part.role == "decoder" else {})
    ports, body = [f"input {CLOCK}"], []
    always = f"always @(posedge {CLOCK})" if registered else "always @*"
    for port, width in part.inputs.items():
        if port not in unused:
            ports.append(f"input [{width - 1}:0] {port}_pin")
            body += [f"reg [{width - 1}:0] {port};", f"{always} {port} <= {port}_pin;"]
    outputs = {port: width for port, width in part.outputs.items() if port not in unused}
    # Mapping depends on the order of the outputs. One register for a plain part's keeps that order fixed.
    registers = {"outputs": list(outputs)} if part.is_plain else {port: [port] for port in outputs}
    for name, held in registers.items():
        ports.append(f"output reg [{sum(outputs[port] for port in held) - 1}:0] {name}_pin")
        body += [f"wire [{outputs[port] - 1}:0] {port};" for port in held]
        body.append(f"{always} {name}_pin <= {{{', '.join(reversed(held))}}};")
    links = ", ".join(f".{port.name}({unused.get(port.name, port.name)})" for port in part.ports)
    lines = [f"module {TOP}({', '.join(ports)});", *body, f"{part.top} {part.role}({links});", "endmodule"]
    return "\n".join(lines) + "\n"


def conditions(part: Part, registered: bool = True) -> str | None:
    """What `harness` leaves out of the figures, or which frames they are for, in words."""
    ports = "a register on every port" if registered else "no registers added"
    if part.is_plain:
        unused = [f"{ENABLE} high"] * (ENABLE in part.inputs) + ["word_o open"] * (part.role == "decoder")
        return ", ".join([ports, *unused])
    if not registered:
        return ports
    if part.frames.variable_length:
        mode = " of the strongest mode" * (len(part.frames.modes) > 1)
        return f"{ports}, and the longest frames{mode}"
    return None


def adapter_ports(part: Part) -> list[Port]:
    """So that one checker fits every part, each gets an active-high `rst`, and what tuser ports it can."""
    if part.is_plain:
        return part.ports
    options = replace(part.options, erasures=not part.options.soft, reset="sync-high")
    return replace(part, role="decoder", options=options).ports


def adapter(name: str, parts: Mapping[str, Part]) -> str:
    """A module that holds these parts side by side, each with its key before the names of its ports."""
    ports, body = [], []
    for prefix, part in parts.items():
        nets = {port.name: prefix + port.name for port in part.ports}
        for port in adapter_ports(part):
            ports.append(f"{'input' if port.is_input else 'output'} [{port.bits - 1}:0] {prefix}{port.name}")
            if not port.is_input and port.name not in nets:
                body.append(f"assign {prefix}{port.name} = {port.bits}'d0;")
        if not part.is_plain:
            nets[part.reset.name] = "!" * is_reset_low(part.options) + f"{prefix}rst"
        body.append(f"{part.top} {part.role}({', '.join(f'.{port}({net})' for port, net in nets.items())});")
    return "\n".join([f"module {name}({', '.join(ports)});", *body, "endmodule", ""])
