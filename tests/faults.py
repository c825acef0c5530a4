"""Ways to break a core's Verilog, and a proof that a break changes nothing."""

import re
from dataclasses import replace

from hwgen.flow.checks import sby
from hwgen.flow.synthesis import netlist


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


# Every input is free, but that a frame keeps its mode and fills all its beats except the last.
# With `more` bits to each, resets and stalls are rare, so a random run goes deep.
_MITER = """module miter(input clk, input [6*{more}:0] reset, input [{more}:0] valid, last, ready,
    input [{data}-1:0] s_axis_tdata, input [{width}-1:0] s_axis_tuser, input [7:0] mode, lanes);
  reg started = 0;
  always @(posedge clk) started <= 1;
  wire rst = &reset || !started, s_axis_tvalid = |valid, s_axis_tlast = &last, m_axis_tready = |ready;
  {sides}
  reg in_frame = 0;
  reg [{mode_bits}-1:0] frame_mode = 0;
  wire [{mode_bits}-1:0] s_axis_mode = in_frame ? frame_mode : mode;
  wire [{keep_bits}-1:0] s_axis_tkeep = !s_axis_tlast ? ~0 : {keeps} ~0;
  always @(posedge clk)
    if (rst || s_axis_tvalid && a_s_axis_tready)
      {{in_frame, frame_mode}} <= rst || s_axis_tlast ? 0 : {{1'b1, s_axis_mode}};
  always @* if (started) assert (a_shown == b_shown);
endmodule
"""


def _side(part, side):
    outputs = {port.name: port.bits for port in netlist.adapter_ports(part) if not port.is_input}
    always = ["s_axis_tready", "m_axis_tvalid", "frame_error"]
    when = dict.fromkeys(outputs, "X_m_axis_tvalid") | dict.fromkeys(always, "1")
    when["m_axis_tuser"] += " && X_m_axis_tlast"
    shown = ", ".join(f"{when[port]} ? X_{port} : {bits}'d0" for port, bits in outputs.items())
    lines = [f"wire [{bits - 1}:0] X_{port};" for port, bits in outputs.items()]
    lines.append(f"X_part X_({''.join(f'.{port}(X_{port}), ' for port in outputs)}.*);")
    lines.append(f"wire [{sum(outputs.values()) - 1}:0] X_shown = {{{shown}}};")
    return "\n".join(lines).replace("X_", f"{side}_")


def _miter(part, more):
    bus = part.source
    return _MITER.format(
        data=bus.data_bits,
        width=part.width,
        mode_bits=part.frames.mode_bits or 1,
        keep_bits=bus.keep_bits or 1,
        keeps="".join(f"lanes == {lanes} ? {bus.last_keep(lanes)} : " for lanes in range(1, part.width)),
        sides="\n".join(_side(part, side) for side in "ab"),
        more=more,
    )


_AS_SIMULATED = "memory -nordff; setundef -zero -init -undriven"  # data starts at zero, as in the bench
_PLAIN = "orpos; scleanup; scorr; dc2; scorr -F 4; dc2; addflop; pdr -T {seconds}"
# Merges the signals that a random run finds equal, and proves each merge along with the property. A wrong
# guess makes it fail, so only its proofs count.
_SPECULATING = (
    "orpos; scleanup; scorr; addflop; &get; &equiv3 -R 40 -F 200; &srm; read gsrm.aig; "
    "orpos; scleanup; dc2; addflop; pdr -T {seconds}"
)


def compare(core, other, role, work, seconds=30):
    """SymbiYosys's verdict on whether two parts show the same at their ports, for all inputs and all time."""
    part = core.part(role)
    for side, each in (("a", core), ("b", other)):
        text = netlist.adapter(f"{side}_part", {"": part}) + each.sources[part.files[0]].decode()
        (work / f"{side}.v").write_text(text.replace(part.top, f"{side}_{part.top}"))
    script = ["read_verilog ../../a.v ../../b.v", "read_verilog -formal -sv ../../miter.v"]

    def attempt(engine, more):
        (work / "miter.v").write_text(_miter(part, more))
        return sby.prove(work, [*script, "prep -flatten -top miter", _AS_SIMULATED], engine, seconds)

    verdict = attempt(_PLAIN, 0)
    return attempt(_SPECULATING, 1) if verdict.status == "bounded" else verdict


def never_differs(core, other, role, work, seconds=10):
    """Whether a changed assignment is proved to give its old value always. Only its own cone takes part."""
    part = core.part(role)
    old, new = (each.sources[part.files[0]].decode().splitlines(keepends=True) for each in (core, other))
    (at,) = [at for at, pair in enumerate(zip(old, new, strict=True)) if pair[0] != pair[1]]
    if not (found := re.match(r"(?:assign|wire)(?: \[\d+:0\])? (\w+) = (.*;)", new[at])):
        return False
    old[at] += (
        f"wire [$bits({found[1]})-1:0] changed = {found[2]}\nalways @* assert (changed == {found[1]});\n"
    )
    (work / "watched.v").write_text("".join(old))
    script = ["read_verilog -formal -sv ../../watched.v", f"prep -flatten -top {part.top}", _AS_SIMULATED]
    verdict = sby.prove(work, script, sby.REACHABILITY, seconds)
    if verdict.status == "bounded":  # a cone with data in it has too many states to list
        verdict = sby.prove(work, script, _PLAIN, seconds)
    return verdict.status == "proved"
