"""Ways to break a core's Verilog."""

import re
from dataclasses import replace


def edited(core, role, edit):
    name = core.part(role).files[0]
    text = edit(core.sources[name].decode())
    assert text != core.sources[name].decode()
    return replace(core, sources={**core.sources, name: text.encode()})


def spoiled(core, role="decoder", logic="", **ports):
    """The core inside a module of the same name, which drives `ports` in its own way.

    An output's true value is called PORT_true, and an input's expression is what the core is given.
    """
    part = core.part(role)
    inputs = {port.name: port.bits for port in part.ports if port.is_input}
    header = [f"input [{width - 1}:0] {port}" for port, width in inputs.items()]
    header += [f"output [{width - 1}:0] {port}" for port, width in part.outputs.items()]
    links = [f".{port}({ports.get(port, port)})" for port in inputs]
    links += [f".{port}({port}_true)" for port in part.outputs]
    lines = [
        "`timescale 1ns / 1ps",  # the core ends with `resetall
        f"module {part.top}({', '.join(header)});",
        *(f"wire [{width - 1}:0] {port}_true;" for port, width in part.outputs.items()),
        logic,
        *(f"assign {port} = {ports.get(port, f'{port}_true')};" for port in part.outputs),
        f"{part.top}_true inner({', '.join(links)});",
        "endmodule\n",
    ]
    return edited(
        core,
        role,
        lambda text: re.sub(rf"module {part.top}\b", r"\g<0>_true", text) + "\n".join(lines),
    )


def shown_only_when_valid(core, role):
    """For Verilog with no initial values, whose outputs may be x while they mean nothing."""
    outputs, valid = core.part(role).outputs, "m_axis_tvalid_true"
    shown = dict.fromkeys(outputs.keys() - {"s_axis_tready", "frame_error"}, valid)
    shown |= {"m_axis_tuser": f"{valid} && m_axis_tlast_true"} if "m_axis_tuser" in shown else {}
    return spoiled(core, role, **{port: f"{when} ? {port}_true : 0" for port, when in shown.items()})


def delayed(expression, initial=0):
    return f"reg was = {initial}; always @(posedge clk) was <= {expression};"


def _flip_a_bit(found, rng):
    width = int(found[1])
    return f"{width}'h{int(found[2], 16) ^ 1 << rng.randrange(width):x}"


_OPERAND = r"[\w\[\]:']+|\{[^{}]*\}"
MUTATIONS = [
    (r" \^ ", lambda found, rng: rng.choice([" | ", " & ", " ~^ "])),
    (r" & ", lambda found, rng: rng.choice([" | ", " ^ "])),
    (r" \| ", lambda found, rng: rng.choice([" & ", " ^ "])),
    (r"~", lambda found, rng: ""),
    (r"<= ", lambda found, rng: "<= ~"),
    (r"(\d+)'h([0-9a-f]+)(?![0-9a-f:])", _flip_a_bit),
    (rf"\? ({_OPERAND}) : ({_OPERAND});", lambda found, rng: f"? {found[2]} : {found[1]};"),
    (r"if \([^()]*\)", lambda found, rng: rng.choice(["if (1'b1)", "if (1'b0)"])),
    (r"(?<=\w)\[([1-9]\d*)\]", lambda found, rng: f"[{int(found[1]) - 1}]"),
    (r"(\w+) = [^;]*;", lambda found, rng: f"{found[1]} = {rng.choice(['0', '~0'])};"),
]


def _logic(lines):
    """The lines that synthesis makes gates of: no declarations, and nothing that only simulation sees."""
    skipping, module = False, ""
    for at, line in enumerate(lines):
        module = line.split()[1] if line.startswith("module") else module
        skipping = line.startswith(("`ifndef", "function", "module")) or skipping
        if not skipping and not re.match(r"reg |wire [^=]*;|/\*| +\(\*", line):
            yield at, module, line
        skipping = skipping and not line.startswith(("`endif", "endfunction", ");"))


def mutated(core, role, rng, modules=("",)):
    """The core with one random fault in its logic, and the line before and after.

    The fault is in a module whose name ends in one of `modules`.
    """
    lines = core.sources[core.part(role).files[0]].decode().splitlines(keepends=True)
    everywhere = list(_logic(lines))
    assert all(any(module.endswith(end) for _, module, _ in everywhere) for end in modules)
    logic = {at: line.partition("//")[0] for at, module, line in everywhere if module.endswith(modules)}
    places = []
    while not places:
        pattern, change = rng.choice(MUTATIONS)
        places = [(at, found) for at in logic for found in re.finditer(pattern, logic[at])]
    at, found = rng.choice(places)
    before = lines[at]
    lines[at] = before[: found.start()] + change(found, rng) + before[found.end() :]
    return edited(
        core, role, lambda _: "".join(lines)
    ), f"line {at + 1}: {before.strip()} -> {lines[at].strip()}"
