"""Decides whether a core and its mutant show the same at their ports, for all inputs and all time.

A model checker drowns in two copies of a decoder. So the registers that a random run finds equal in both are
held once, and the claim grows: each pair's next values must agree too, which proves the guess by induction.
Any other register of the mutant is held as its difference from the original's. Then "equal whenever it
matters" is one short clause.
"""

import re
from random import Random

from hwgen import _tools
from hwgen.flow.checks import sby
from hwgen.flow.synthesis import netlist

# Every input is free, but that a frame keeps its mode and fills all its beats except the last.
_MITER = """module miter(output differ, input clk, reset, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input [{data}-1:0] s_axis_tdata, input [{width}-1:0] s_axis_tuser, input [7:0] mode, lanes);
  reg started = 0;
  always @(posedge clk) started <= 1;
  wire rst = reset || !started;
  {sides}
  reg in_frame = 0;
  reg [{mode_bits}-1:0] frame_mode = 0;
  wire [{mode_bits}-1:0] s_axis_mode = in_frame ? frame_mode : mode;
  wire [{keep_bits}-1:0] s_axis_tkeep = !s_axis_tlast ? ~0 : {keeps} ~0;
  always @(posedge clk)
    if (rst || s_axis_tvalid && a_s_axis_tready)
      {{in_frame, frame_mode}} <= rst || s_axis_tlast ? 0 : {{1'b1, s_axis_mode}};
  assign differ = started && a_shown != b_shown;
endmodule
"""
_AS_SIMULATED = "memory -nordff; setundef -zero -init -undriven"  # data starts at zero, as in the bench
_YOSYS = (  # with -zinit, every latch of the file starts at zero
    f"read_verilog a.v b.v; read_verilog -sv miter.v; prep -flatten -top miter; {_AS_SIMULATED}; "
    "techmap; dffunmap; aigmap; opt_clean; write_aiger -zinit -ascii -symbols miter.aag"
)
_TIDY = "orpos; scleanup; scorr; dc2; addflop"
_PDR = f"{_TIDY}; pdr -T {{seconds}}"
# For a claim about sums of data, which clauses state badly. `collapse` drops the inputs that cancel in a
# difference, and the gates that no run of the search needs become free inputs. BDDs then list the states.
_BDDS = (
    f"collapse; strash; {_TIDY}; &get; &gla -T 30; &gla_derive; &put; scorr; dc2; addflop; "
    "&get; &reachy -T {seconds}"
)
_LOCAL_PDR = f"{_TIDY}; &get; &gla -T 5; &gla_derive; &put; {_PDR}"  # on the gates that a short search needs
# Each false counterexample adds the gates that refute it. With none to refute, ABC ends the script.
_REFINING = "&r local.aig; &gla_derive; &put; pdr -T {seconds}; &r local.aig; &gla_refine; &w local.aig"
_REFINED_PDR = "; ".join([f"{_TIDY}; &get; &gla -T 5; &w local.aig", *[_REFINING] * 30])
_ENGINES = [(_PDR, 30), (_LOCAL_PDR, 30), (_REFINED_PDR, 90), (_BDDS, 600)]
_OF_B = re.compile("!?b_")  # Yosys marks a latch that it has inverted
_RUNS, _CLOCKS = 4096, 300  # an integer holds the random runs side by side
_ONES = (1 << _RUNS) - 1
_RARITY = {
    "reset": 7,
    "s_axis_tlast": 3,
    "s_axis_tuser": 2,
    "lanes": 3,
    "s_axis_tvalid": -2,
    "m_axis_tready": -2,
}
"""An input is high, or if negative low, once in 2 to this power, so that the runs go deep."""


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
    return sby.prove(work, script, sby.REACHABILITY, seconds).status == "proved"


def compare(core, other, role, work):
    """Either "same", "different" or "undecided". The first two are certain."""
    miter = _Miter(core, other, role, work)
    merged, lead = dict(miter.twins), {}
    while (kept := miter.simulate(merged, lead)) is not None:
        assert kept != merged or not lead, "ABC's counterexample does not replay"
        merged = kept
        (work / "claim.blif").write_text(miter.spread(merged))
        if _decide(work, [(_LOCAL_PDR, 10)]) == "same":  # its counterexample need not be real
            return "same"
        (work / "claim.blif").write_text(miter.claim(merged))
        if not isinstance(lead := _decide(work, _ENGINES), dict):
            return lead
    return "different"


def _decide(work, engines):
    """The verdict on claim.blif, or else a counterexample: each input's value in each clock."""
    environment = _tools.find("abc").environment
    for engine, seconds in engines:
        script = f"read claim.blif; strash; {engine.format(seconds=seconds)}; write_cex -n claim.cex"
        try:
            done = _tools.run(
                ["yosys-abc", "-s", "-c", script], cwd=work, environment=environment, timeout=seconds + 120
            )
        except TimeoutError:
            continue
        if done.status:  # ABC crashed
            continue
        if re.search("Property proved|is proved unreachable", done.output):
            return "same"
        if "was asserted" in done.output and engine == _PDR:  # an abstraction's failure may not be real
            found = re.findall(r"w(\d+)@(\d+)=([01])", (work / "claim.cex").read_text())
            return {(int(literal), int(clock)): int(bit) for literal, clock, bit in found}
    return "undecided"


class _Miter:
    """Both cores as one AIGER graph, in which an odd literal is the complement of the even one below it."""

    def __init__(self, core, other, role, work):
        part = core.part(role)
        for side, each in (("a", core), ("b", other)):
            text = netlist.adapter(f"{side}_part", {"": part}) + each.sources[part.files[0]].decode()
            (work / f"{side}.v").write_text(text.replace(part.top, f"{side}_{part.top}"))
        (work / "miter.v").write_text(_miter(part))
        done = _tools.find("abc").run("-q", "-p", _YOSYS, cwd=work)
        assert not done.status, done.tail()
        lines = iter((work / "miter.aag").read_text().splitlines())
        inputs, latches, ((self.differ,),), self.gates = (
            [[*map(int, next(lines).split())] for _ in range(int(count))]
            for count in next(lines).split()[2:6]
        )
        names = {key: rest for key, *rest in map(str.split, lines)}
        self.inputs = {row[0]: names[f"i{at}"][0].partition("[")[0] for at, row in enumerate(inputs)}
        self.following = dict(latches)
        named = {name: row[0] for at, row in enumerate(latches) for name in names.get(f"l{at}", [])}
        pairs = (
            (b, named.get(name.replace("b_", "a_", 1))) for name, b in named.items() if _OF_B.match(name)
        )
        of_a = {a for name, a in named.items() if not _OF_B.match(name)}
        self.twins = {b: a for b, a in pairs if a and b not in of_a}
        """For each latch of the mutant, the original's of the same name."""

    def simulate(self, twins, lead):
        """The twins that stay equal in random runs that start as `lead` does, or None if the ports differ."""
        random, state = Random(1), dict.fromkeys(self.following, 0)
        values = [0, _ONES] * (1 + len(self.inputs) + len(state) + len(self.gates))
        for clock in range(_CLOCKS + max((clock for _, clock in lead), default=0)):
            for literal, name in self.inputs.items():
                bit = lead.get((literal, clock))
                state[literal] = _drawn(_RARITY.get(name, 1), random) if bit is None else _ONES * bit
            for literal, value in state.items():
                values[literal], values[literal + 1] = value, value ^ _ONES
            for literal, left, right in self.gates:
                values[literal] = value = values[left] & values[right]
                values[literal + 1] = value ^ _ONES
            if values[self.differ]:
                return None
            state = {latch: values[literal] for latch, literal in self.following.items()}
            twins = {b: a for b, a in twins.items() if state[b] == state[a]}
        return twins

    def claim(self, merged):
        """In BLIF, a circuit whose outputs stay low just if the ports agree, and the `merged` twins too."""

        def net(literal):
            return f"{'wn'[literal & 1]}{merged.get(literal & ~1, literal & ~1)}"

        def xor(left, right, result):
            return f".names {left} {right} {result}\n01 1\n10 1"

        lines = self._opening(merged)
        lines += [f".names {net(self.differ)} differ\n1 1"]
        lines += [f".names {net(left)} {net(right)} w{literal}\n11 1" for literal, left, right in self.gates]
        signals = [0, *self.inputs, *self.following, *(gate[0] for gate in self.gates)]
        lines += [f".names w{literal} n{literal}\n0 1" for literal in signals if literal not in merged]
        lines += [f".latch {net(d)} w{q} 0" for q, d in self.following.items() if q not in self.twins]
        for b, a in self.twins.items():
            lines.append(xor(net(self.following[a]), net(self.following[b]), f"parts{b}"))
            if b not in merged:
                lines += [f".latch parts{b} apart{b} 0", xor(f"w{a}", f"apart{b}", f"w{b}")]
        return "\n".join([*lines, ".end\n"])

    def spread(self, merged):
        """As `claim`, but of data that is not `merged` it knows only whether it may differ.

        The mutant's gates run on the original's values, and a doubt passes each gate that a sure 0 does not
        close. So garbage that is never used is proved harmless with no thought for the arithmetic on it.
        """
        of_data = self._reached_by_data()
        twins = {b: a for b, a in self.twins.items() if b in merged or b in of_data}  # control stays exact

        def net(literal):
            return f"{'wn'[literal & 1]}{twins.get(literal & ~1, literal & ~1)}"

        def doubt(literal):
            return f"d{literal & ~1}"

        lines = self._opening(merged)
        lines += [f".names {net(self.differ)} {doubt(self.differ)} differ\n1- 1\n-1 1"]
        for literal, left, right in self.gates:
            both = f"{net(left)} {net(right)}"
            lines.append(f".names {both} w{literal}\n11 1")
            lines.append(f".names {both} {doubt(left)} {doubt(right)} d{literal}\n--11 1\n1--1 1\n-11- 1")
        own = [latch for latch in self.following if latch not in twins]
        signals = [0, *self.inputs, *own, *(gate[0] for gate in self.gates)]
        lines += [f".names w{literal} n{literal}\n0 1" for literal in signals]
        lines += [f".names d{literal}" for literal in (0, *self.inputs, *merged)]
        for latch in own:
            following = self.following[latch]
            lines += [f".latch {net(following)} w{latch} 0", f".latch {doubt(following)} d{latch} 0"]
        for b, a in twins.items():
            of_a, of_b = self.following[a], self.following[b]
            taken = f"{net(of_a)} {net(of_b)} {doubt(of_a)} {doubt(of_b)}"
            lines.append(f".names {taken} parts{b}\n01-- 1\n10-- 1\n--1- 1\n---1 1")
            lines += [f".latch parts{b} d{b} 0"] * (b not in merged)
        return "\n".join([*lines, ".end\n"])

    def _opening(self, merged):
        """A claim's ports, and its constant 0."""
        inputs, outputs = (f"w{literal}" for literal in self.inputs), (f"parts{b}" for b in merged)
        ports = [" ".join([".inputs", *inputs]), " ".join([".outputs differ", *outputs])]
        return [".model claim", *ports, ".names w0"]

    def _reached_by_data(self):
        reached, known = {literal for literal, name in self.inputs.items() if name == "s_axis_tdata"}, 0
        while known < (known := len(reached)):
            for literal, left, right in self.gates:
                if left & ~1 in reached or right & ~1 in reached:
                    reached.add(literal)
            reached |= {latch for latch, literal in self.following.items() if literal & ~1 in reached}
        return reached


def _drawn(rarity, random):
    bits = _ONES
    for _ in range(abs(rarity)):
        bits &= random.getrandbits(_RUNS)
    return bits if rarity > 0 else bits ^ _ONES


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


def _miter(part):
    bus = part.source
    return _MITER.format(
        data=bus.data_bits,
        width=part.width,
        mode_bits=part.frames.mode_bits or 1,
        keep_bits=bus.keep_bits or 1,
        keeps="".join(f"lanes == {lanes} ? {bus.last_keep(lanes)} : " for lanes in range(1, part.width)),
        sides="\n".join(_side(part, side) for side in "ab"),
    )
