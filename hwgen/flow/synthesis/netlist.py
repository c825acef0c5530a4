"""The Verilog that goes around a part for measuring or checking it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from hwgen.flow.folder.part import Part
from hwgen.interface.ports import CLOCK, Port, is_reset_low

TOP = "hwgen_harness"


def with_port_registers(part: Part) -> str:
    """The part with a register on every port, so that the logic next to the ports is timed too."""
    ports, body = [f"input {CLOCK}"], []
    for port, width in part.inputs.items():
        ports.append(f"input [{width - 1}:0] {port}_pin")
        body += [f"reg [{width - 1}:0] {port};", f"always @(posedge {CLOCK}) {port} <= {port}_pin;"]
    for port, width in part.outputs.items():
        ports.append(f"output reg [{width - 1}:0] {port}_pin")
        body += [f"wire [{width - 1}:0] {port};", f"always @(posedge {CLOCK}) {port}_pin <= {port};"]
    links = ", ".join(f".{port}({port})" for port in (CLOCK, *part.inputs, *part.outputs))
    lines = [f"module {TOP}({', '.join(ports)});", *body, f"{part.top} {part.role}({links});", "endmodule"]
    return "\n".join(lines) + "\n"


def adapter_ports(part: Part) -> list[Port]:
    """So that one checker fits every part, each gets both tuser ports and an active-high `rst`."""
    if part.is_plain:
        return part.ports
    return replace(
        part, role="decoder", options=replace(part.options, erasures=True, reset="sync-high")
    ).ports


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
