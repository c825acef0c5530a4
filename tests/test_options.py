"""--reset, --id-bits, --bus bytes and --only pass the checks, which catch a core that gets them wrong."""

import json
import shutil
from dataclasses import replace

import cores
import pytest
from faults import delayed, spoiled

from hwgen import Options, generate, load
from hwgen.cli import main
from hwgen.flow.checks import formal, vectors
from hwgen.flow.checks.bench.words import Shape, Word
from hwgen.flow.checks.exhaustive import exhaust
from hwgen.flow.checks.verify import verify_part
from hwgen.flow.folder.core import Core
from hwgen.flow.studies import explore
from hwgen.interface.options import OPTIONS

BITS = "bch --n 31 --k 26 --shorten 12 --mask 0x{mask:x} --bus bytes --width 16 --id-bits 5 --reset async-low"
SYMBOLS = "rs --n 7 --k 5 --erasures --bus bytes --width 3 --id-bits 1 --reset sync-low --framing tlast"


def erased_flash_mask():
    """It makes all ones a codeword, so the padding is ones too."""
    code = load("bch", n=31, k=26, shorten=12)
    return int("".join(str(1 - bit) for bit in code.encode([1] * code.k)), 2)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    commands = {"bits": BITS.format(mask=erased_flash_mask()), "symbols": SYMBOLS}
    return {
        name: cores.generate(command, tmp_path_factory.mktemp(name)) for name, command in commands.items()
    }


@pytest.mark.parametrize("role", ["decoder", "encoder"])
@pytest.mark.parametrize("name", ["bits", "symbols"])
def test_the_options_pass_together(made, name, role):
    assert made[name].manifest["format"] == 2
    cores.check(made[name], role, words=16)


@pytest.mark.full
@pytest.mark.parametrize("sim", ["icarus", "verilator"])
@pytest.mark.parametrize(
    "command",
    [
        "qr17 --arch ifbma --reset sync-low",
        "qr17 --arch locator --reset async-low",
        "golay24 --width 24 --id-bits 64",
        "golay23 --bus bytes --width 24 --output message --on-failure flag",
        "bch --n 63 --k 45 --bus bytes --width 8 --erasures --framing tlast --id-bits 2",
        "rs --n 20 --k 16 --q 1024 --bus bytes --width 3 --reset async-low --id-bits 7",
        "rs --n 40 --k 34 --q 256 --cycles 200 --id-bits 3 --only decoder",
        "linear --check-matrix QUATERNARY --q 4 --bus bytes --width 2 --only encoder",
    ],
)
def test_each_option_passes_every_check(command, sim, tmp_path):
    core = cores.generate(command, tmp_path)
    for role in core.roles:
        cores.check(core, role, sim)
    if sim == "verilator":
        assert (result := exhaust(core, 20_000))["passed"], result


FAULTS = {
    "tid": ("bits", {"m_axis_tid": "m_axis_tid_true ^ {m_axis_tlast_true, 4'd0}"}, "m_axis_tid is"),
    "tkeep": ("bits", {"m_axis_tkeep": "2'b11"}, "m_axis_tkeep is"),
    "padding": ("bits", {"m_axis_tdata": "m_axis_tdata_true & ~m_axis_tlast_true"}, "padding"),
    "spare byte": ("bits", {"m_axis_tdata": "m_axis_tdata_true | {m_axis_tlast_true, 8'd0}"}, "spare lanes"),
    "high bits out": ("symbols", {"m_axis_tdata": "m_axis_tdata_true | 24'h80"}, "above a symbol"),
    "high bits in": ("symbols", {"s_axis_tdata": "s_axis_tdata ^ s_axis_tdata[7]"}, "wrong data"),
}
RESET_FAULTS = {
    "ready in reset": (
        "symbols",
        {
            "logic": "reg held = 0; always @(posedge clk) held <= !rst_n;",
            "s_axis_tready": "s_axis_tready_true | held",
        },
        "s_axis_tready is high after a clock of reset",
    ),
    "late reset": ("bits", {"logic": delayed("rst_n"), "rst_n": "was"}, "not asynchronous"),
}


@pytest.mark.parametrize("fault", [*FAULTS, *RESET_FAULTS])
def test_the_bench_names_a_fault(made, fault):
    name, changes, message = (FAULTS | RESET_FAULTS)[fault]
    broken = spoiled(made[name], "encoder", **changes)
    assert message in verify_part(broken, broken.part("encoder"), words=8)["failure"]


@pytest.mark.full
@pytest.mark.parametrize("fault", FAULTS)
def test_the_native_harness_names_a_fault(made, fault):
    name, changes, message = FAULTS[fault]
    result = exhaust(spoiled(made[name], "encoder", **changes))
    assert result["decoder"]["passed"] and message in result["encoder"]["failure"]


@pytest.mark.full
@pytest.mark.parametrize("name", ["bits", "symbols"])
def test_the_streams_are_proved(made, name):
    result = formal.prove(made[name])
    statuses = {each["status"] for role in made[name].roles for each in result[role]["properties"].values()}
    assert statuses == {"proved"}


@pytest.mark.full
def test_the_proof_holds_the_tid_still(made):
    broken = spoiled(made["bits"], logic=delayed("!m_axis_tready"), m_axis_tid="m_axis_tid_true ^ was")
    assert not formal.prove_part(broken, broken.part("decoder"), names=["holds_still"])["passed"]


def test_the_bytes_on_the_bus_are_those_of_a_binary_file(tmp_path, monkeypatch, capfdbinary):
    """The bench is told only that bytes go in and come out, so its own idea of the layout takes no part."""
    named = ["linux-nand-bch4-512", "--mask", "0x2813cc3996ac7"]
    core = cores.generate(" ".join([*named, "--bus bytes --width 8 --only encoder"]), tmp_path)
    words = []
    for page in (b"\xff" * 512, bytes(range(256)) * 2):
        (tmp_path / "page").write_bytes(page)
        capfdbinary.readouterr()
        assert main(["encode", *named, "--binary", str(tmp_path / "page")]) == 0
        words.append(
            Word("a page", *(" ".join(map(str, each)) for each in (page, capfdbinary.readouterr().out)))
        )
    assert words[0].expected.split() == ["255"] * 519  # erased flash is a codeword, padding and all
    job = vectors.make_job(core, core.part("encoder"), words=1)
    lanes = replace(job.source, symbol_bits=8, lane_bits=8, places=[0])
    job = replace(job, source=lanes, sink=lanes, shapes=[Shape(512, 519, 519)])
    job = replace(job, words=words, misframed=[], stalled=0, resets=0)
    monkeypatch.setattr(vectors, "make_job", lambda *_: job)
    cores.check(core, "encoder")


@pytest.mark.parametrize(("only", "other"), [("encoder", "decoder"), ("decoder", "encoder")])
def test_only_leaves_no_trace_of_the_other_part(made, tmp_path, only, other, capsys):
    folder = shutil.copytree(made["symbols"].folder, tmp_path / "core")
    core = generate(load("bch", n=7, k=4), Options(only=only), folder, made["symbols"].manifest["name"])
    assert core.roles == [only] and core.manifest["format"] == 2 and other not in core.manifest
    assert not list(folder.rglob(f"*{other}*"))
    assert main(["verify", str(folder), "--words", "2", "--json"]) == 0
    assert other not in json.loads(capsys.readouterr().out)
    for path in (folder / "Makefile", folder / "bench/loop.v", *folder.glob("*.core"), *folder.glob("*.vhd")):
        assert other not in path.read_text(), path.name
    page = (folder / "datasheet.html").read_text("utf-8")
    assert "This Verilog passed" in page and f'"paste-{only}"' in page and f"_{other}" not in page


@pytest.mark.full
@pytest.mark.parametrize("only", ["encoder", "decoder"])
def test_one_part_is_built_with_every_check(only, tmp_path):
    checks = ["--exhaustive", "--formal", "--target", "ice40"]
    assert (
        main(["build", "bch", "--n", "7", "--k", "4", "--only", only, *checks, "--out", str(tmp_path)]) == 0
    )
    results = Core.open(tmp_path).results()
    assert results.keys() == {"verify-icarus", "exhaustive", "formal", "synth-ice40"}
    assert all(result.keys() & {"decoder", "encoder"} == {only} for result in results.values())
    assert results["exhaustive"][only]["exhaustive"]


def test_only_leaves_the_other_parts_limits_out(tmp_path, capsys):
    arguments = cores.arguments("linear --check-matrix REPETITION --q 4", tmp_path)
    assert main(arguments) == 2 and "no hardware decoder" in capsys.readouterr().err
    assert main([*arguments, "--only", "encoder"]) == 0
    capsys.readouterr()
    assert main(["info", *arguments[1:6], "--only", "encoder"]) == 0
    assert "Hardware\n  encoder:" in capsys.readouterr().out


def test_explore_takes_the_options(capsys):
    fixed = {"bus": "bytes", "id_bits": 2, "reset": "sync-low", "arch": "trap"}
    choices = explore.select(load("qr17"), "gowin", 99, 10_000, fixed)
    assert {choice.options.width for choice in choices} <= {8, 16, 24} and len(choices) > 1
    assert all(vars(choice.options).items() >= fixed.items() for choice in choices)
    assert main(["explore", "qr17", "--only", "encoder"]) == 2
    assert "--only encoder leaves none" in capsys.readouterr().err


def test_a_code_file_and_the_recorded_command_hold_the_options(tmp_path):
    keys = 'bus = "bytes"\nid-bits = 2\nreset = async-low\nonly = "encoder"\n'
    (tmp_path / "c.toml").write_text(f'family = "rs"\nn = 7\nk = 5\n[hardware]\n{keys}')
    core = cores.generate(f"{tmp_path / 'c.toml'} --id-bits 3", tmp_path)
    assert core.manifest["command"].endswith("--reset async-low --bus bytes --id-bits 3 --only encoder")
    assert core.manifest["encoder"].items() >= {"bus": "bytes", "id_bits": 3, "reset": "async-low"}.items()
    assert "asynchronous reset, active low" in core.sources["rtl/rs_7_5_encoder.v"].decode()[:1000]


def test_the_manual_lists_every_option(request):
    manual = (request.config.rootpath / "docs/commands.md").read_text("utf-8")
    for option in OPTIONS.values():
        choices = "\\|".join(each for each in option.choices if isinstance(each, str))
        assert f"| `{' '.join(filter(None, [option.flag, choices or option.metavar]))}` |" in manual
