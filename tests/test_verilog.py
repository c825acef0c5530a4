"""The printed Verilog: that it is the design, that it reads well, and that other flows take it."""

import re
from dataclasses import replace
from functools import cache

import cores
import pytest
from amaranth import ClockDomain, Module, Signal, tracer
from amaranth.back import rtlil
from amaranth.hdl._ir import PortDirection
from faults import shown_only_when_valid

from hwgen import Options, _tools, generate
from hwgen.flow.checks import sby
from hwgen.flow.checks.verify import verify_part
from hwgen.rtl import Decoder, Encoder
from hwgen.rtl.verilog import emit
from hwgen.rtl.verilog.scope import CLASH

# Between them these have every kind of block, memory and reset.
ARCHITECTURES = {
    "ifbma": (
        Decoder,
        "rs --n 7 --k 3",
        Options(arch="ifbma", erasures=True, framing="tlast", reset="async-low"),
    ),
    "sum of products": (Decoder, "qr31", Options(arch="ifbma", on_failure="flag", id_bits=2)),
    "locator": (Decoder, "bch --n 15 --k 7 --extend 1", Options(arch="locator", width=8, bus="bytes")),
    "trap": (Decoder, "golay24", Options(arch="trap", width=8, reset="sync-low")),
    "encoder": (Encoder, "rs --n 7 --k 3 --extend 2 --mask 0x2d", Options(width=2, id_bits=3)),
}
MORE = {
    "microcode": (Decoder, "qr31", Options(arch="ifbma", form="paper", cycles=2000)),
    "block RAM": (Decoder, "rs --n 100 --k 96", Options(arch="ifbma")),
    "step by step": (Decoder, "rs --n 15 --k 11", Options(arch="locator", output="message")),
    "groebner": (Decoder, "qr17", Options(arch="locator", form="groebner")),
    "round robin": (Decoder, "rs --n 7 --k 3", Options(arch="ifbma", width=7, erasures=True)),
    "extended": (Decoder, "rs --n 7 --k 3 --extend 2", Options(cycles=100)),
    "cauchy": (Decoder, "cauchy --q 16 --k 11", Options()),
    "trap at once": (Decoder, "golay24", Options(arch="trap", width=24)),
    "trap in turn": (Decoder, "qr41 --shorten 15", Options(arch="trap", width=4, cycles=13)),
    "trap with multipliers": (Decoder, "qr41", Options(arch="trap", cycles=500)),
    "Chase": (Decoder, "hamming --k 4", Options(soft=3, chase=2)),
    "Chase in a stream": (
        Decoder,
        "bch --n 15 --t 2 --modes 1,2",
        Options(soft=2, chase=2, width=3, cycles=10),
    ),
    "erasures by trials": (Decoder, "qr17", Options(erasures=True)),
    "matrix encoder": (Encoder, "cauchy --q 16 --k 11", Options()),
    "serial": (Decoder, "secded --k 300", Options(arch="direct", width=8, output="message")),
    "two bits at once": (Decoder, "dected --k 16", Options(arch="direct", width=27, framing="tlast")),
    "a symbol at once": (Decoder, "rs --n 10 --k 7 --q 16 --mask 0x123", Options(arch="direct", width=5)),
    "modes": (Decoder, "rs --n 7 --k 3 --modes 2,4 --interleave 2", Options(width=3, output="message")),
    "turns": (Decoder, "rs --n 7 --k 3 --interleave 3", Options(width=2, erasures=True, arch="ifbma")),
    "errors": (
        Decoder,
        "bch --n 15 --t 2 --modes 1,2 --mask 0x15",
        Options(width=2, output="errors", id_bits=1),
    ),
    "word by word": (Decoder, "hamming --k 4 --interleave 2", Options(arch="direct", framing="tlast")),
    "shared Forney": (
        Decoder,
        "rs --n 12 --k 6",
        Options(width=4, forney="shared", output="message", id_bits=1),
    ),
    "shared with erasures": (
        Decoder,
        "rs --n 20 --k 16 --q 64",
        Options(width=3, forney="shared", erasures=True),
    ),
    "wide search": (Decoder, "rs --n 63 --k 59 --q 64", Options(width=21, forney="lanes", target="xilinx")),
    "retimed encoder": (Encoder, "rs --n 15 --k 9", Options(width=4)),
    "for an ASIC": (Decoder, "bch --n 15 --t 3", Options(arch="locator", target="asic")),
    "punctured": (Decoder, "bch --n 15 --t 3 --send 6..14,0..4", Options(arch="ifbma", output="message")),
}
EVERY = ARCHITECTURES | MORE
PLAIN = {
    "secded": (Decoder, "secded --k 16 --mask 0x10003", Options(interface="plain", stages=1)),
    "dected": (Decoder, "dected --k 16", Options(interface="plain", stages=5, first_lane="high")),
    "unrolled": (Decoder, "rs --n 7 --k 3", Options(interface="plain", stages=3, arch="ifbma")),
    "wide encoder": (Encoder, "hamming --k 300", Options(interface="plain", encoder_stages=1)),
}


def component(name):
    kind, command, options = (EVERY | PLAIN)[name]
    return kind(cores.load(command), options)


@cache
def printed(name):
    return emit(component(name), "printed", [])


def for_synthesis(text):
    return re.sub(r"(?s)`ifndef SYNTHESIS\n// synthesis translate_off\n.*?translate_on\n`endif", "", text)


def by_amaranth(name):
    """The same component through Amaranth's own back end, with the Verilog's clock and reset."""
    core, top = component(name), Module()
    style = core.options.reset
    top.domains.sync = domain = ClockDomain(async_reset=style == "async-low")
    top.submodules.core = core
    pins = {"clk": domain.clk, "rst": domain.rst, "rst_n": Signal()}
    if style != "sync-high":
        top.d.comb += domain.rst.eq(~pins["rst_n"])
    ports = {}
    for port in core.design.listed:
        pin = pins[port.name] if port.name in pins else getattr(core, port.name)
        ports[port.name] = pin, PortDirection.Input if port.is_input else PortDirection.Output
    return rtlil.convert(top, name="reference", ports=ports, emit_src=False)


def equivalence(name, text, work):
    """Whether all outputs agree in every clock, for all inputs, when both start with their data at zero."""
    (work / "printed.v").write_text(text)
    (work / "reference.il").write_text(by_amaranth(name))
    script = [
        "read_rtlil ../../reference.il; setattr -mod -unset top",
        "read_verilog ../../printed.v",
        "proc; flatten; memory -nordff; async2sync; setundef -zero -init -undriven",
        "miter -equiv -flatten -make_assert reference printed miter",
        "prep -top miter",
    ]
    return sby.prove(
        work, script, "orpos; scleanup; scorr; dc2; scorr; addflop; pdr -T {seconds}", 120
    ).status


@pytest.mark.parametrize(
    "name", [*ARCHITECTURES, *PLAIN, *(pytest.param(x, marks=pytest.mark.full) for x in MORE)]
)
def test_it_is_equivalent_to_amaranths_own(name, tmp_path):
    assert equivalence(name, printed(name), tmp_path) == "proved"


def test_the_proof_of_equivalence_can_fail(tmp_path):
    wrong, changes = re.subn("<= parity1_next", "<= ~parity1_next", printed("encoder"))
    assert changes == 1
    assert equivalence("encoder", wrong, tmp_path) == "failed"


@pytest.mark.parametrize("name", EVERY | PLAIN)
def test_it_reads_well(name):
    text, is_flat = printed(name), name in PLAIN
    code = re.sub(r"//.*", "", text)
    lists = re.findall(r"(?m)^ *(?:input |output )? *(?:wire|reg) +(?:\[\d+:0\] +)?(.*)", code)
    declared = [
        word for each in lists for word in re.findall(r"(?:^|, )([a-z_]\w*)", each.partition(" = ")[0])
    ]
    unchosen = [
        each
        for each in declared
        if re.search(rf"{CLASH}|^_|__|^(net|unnamed|signal|sum|product|i|o)_?\d", each)
    ]
    assert len(declared) > (5 if is_flat else 50) and unchosen == []
    comments = re.findall(r"(?m)((?:^//.*\n)*)^module ", text)
    assert len(comments) == 1 if is_flat else len(comments) > 3
    assert all(each.count("\n") > 1 and "// Latency: " in each for each in comments)
    assert code.count("always") < len(re.findall(r"\w+ <= ", code)) / (1 if is_flat else 2)
    assert max(map(len, text.splitlines())) <= 120
    assert not re.search(r"\binitial\b", for_synthesis(text))


def test_a_long_line_of_the_header_stays_whole():
    command = "hwgen generate" + " --name verilator" * 9
    assert emit(component("encoder"), "printed", [command]).startswith(f"// {command}\n")


def test_no_name_comes_from_pythons_bytecode(monkeypatch):
    """Amaranth names a signal after its variable by reading bytecode, which differs between Pythons."""
    expected = {name: printed(name) for name in ("ifbma", "microcode", "block RAM", "trap")}
    monkeypatch.setattr(tracer, "get_var_name", lambda *_, **__: "from_bytecode")
    assert [name for name in expected if emit(component(name), "printed", []) != expected[name]] == []


def without_initial_values(text):
    """As an ASIC flow sees it."""
    return re.sub(r"(?m)^reg .*", lambda line: re.sub(r" = \d+'[hb]\w+", "", line[0]), for_synthesis(text))


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("dvb-rs-204-188", Options()),
        ("golay24", Options(width=8, id_bits=2)),
        *(pytest.param(command, options, marks=pytest.mark.full) for _, command, options in EVERY.values()),
    ],
)
def test_it_works_with_no_initial_value(command, options, tmp_path):
    core = generate(cores.load(command), options, tmp_path)
    bare = {name: without_initial_values(text.decode()).encode() for name, text in core.sources.items()}
    assert not any(re.search(rb"(?m)^initial|^reg [^/\n]*=", text) for text in bare.values())
    for part in core.parts:
        outcome = verify_part(shown_only_when_valid(replace(core, sources=bare), part.role), part, words=12)
        assert outcome["passed"], outcome["failure"]


@pytest.mark.parametrize("timescale", ["", "`timescale 1ns / 1ps\n"])
@pytest.mark.parametrize("order", [1, -1])
def test_verilator_takes_it_beside_any_users_file(timescale, order, tmp_path):
    """It stops where only some modules have a timescale."""
    (tmp_path / "printed.v").write_text(printed("encoder"))
    (tmp_path / "user.v").write_text(
        f"{timescale}module user(input clk);\n  printed core(.clk(clk));\nendmodule\n"
    )
    flags = ["--lint-only", "-Wno-PINMISSING", "--default-language", "1364-2005", "--top-module", "user"]
    done = _tools.find("verilator").run(*flags, *["user.v", "printed.v"][::order], cwd=tmp_path)
    assert done.status == 0, done.output
