"""`verify --exhaustive` tries all that it says it does, and never calls a sample exhaustive."""

import json
import shutil
from itertools import product

import cores
import pytest
from faults import spoiled

from hwgen import load
from hwgen.cli import main
from hwgen.flow.checks.exhaustive import exhaust
from hwgen.flow.checks.harness import count_patterns
from hwgen.flow.folder.core import Core


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    return cores.generate("bch --n 15 --k 7", tmp_path_factory.mktemp("exhaustive"))


@pytest.mark.parametrize("erasures", [False, True])
def test_the_patterns_are_counted_right(erasures):
    marks = [0, *[2] * 3, *[1] * erasures]  # what each symbol of a pattern over GF(4) costs
    expected = sum(sum(pattern) < 4 for pattern in product(marks, repeat=5))
    assert count_patterns(load("cauchy", q=4, k=2), erasures) == expected


def test_every_pattern_coset_and_message_is_run(core, tmp_path, capsys):
    folder = shutil.copytree(core.folder, tmp_path / "core")
    assert main(["verify", str(folder), "--exhaustive", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)["exhaustive"]
    decoder = result["decoder"]
    assert (decoder["patterns"], decoder["cosets"], decoder["words"]) == (1 + 15 + 105, 256, 256)
    assert result["encoder"]["words"] == 128
    assert "all 121 correctable patterns" in (folder / "datasheet.html").read_text()


def test_a_sample_is_called_one(core, tmp_path, capsys):
    folder = shutil.copytree(core.folder, tmp_path / "core")
    assert main(["verify", str(folder), "--words", "100000"]) == 0
    shown = capsys.readouterr().out
    assert "a sample of 100,000 random words" in shown and "exhaustive" not in shown
    assert Core.open(folder).results().keys() == {"sample", "verify-icarus"}


def test_a_run_that_is_out_of_reach_is_refused_with_its_size(tmp_path, capsys):
    core = cores.generate("rs --n 31 --k 23", tmp_path)
    patterns = 1 + 31 * 31 + 465 * 31**2 + 4495 * 31**3 + 31465 * 31**4
    assert main(["verify", str(core.folder), "--exhaustive"]) == 2
    assert f"{patterns:,} correctable patterns" in capsys.readouterr().err
    assert not core.results()


@pytest.mark.parametrize(("only", "size"), [("decoder", "correctable patterns"), ("encoder", "messages")])
def test_build_refuses_such_a_run_before_it_generates(only, size, tmp_path, capsys):
    command = ["build", "rs", "--n", "31", "--k", "23", "--only", only, "--exhaustive"]
    assert main([*command, "--out", str(tmp_path / "core")]) == 2
    assert size in capsys.readouterr().err and not (tmp_path / "core").exists()


@pytest.mark.parametrize("remainder", [0x03, pytest.param(0x0B, marks=pytest.mark.full)])
def test_a_fault_in_one_coset_alone_is_found(tmp_path, remainder):
    """The first coset has two errors for its leader, and the second is past the radius."""
    core = cores.generate("bch --n 15 --k 7 --width 15", tmp_path)
    logic = """reg [14:0] rest; integer i;
      always @* begin
        rest = s_axis_tdata;
        for (i = 14; i >= 8; i = i - 1) if (rest[i]) rest = rest ^ 15'h1d1 << i - 8;
      end"""
    broken = spoiled(core, logic=logic, s_axis_tdata=f"s_axis_tdata ^ {{14'd0, rest == {remainder}}}")
    result = exhaust(broken)
    assert result["encoder"]["passed"] and not result["passed"]
    assert ("2 errors" if remainder == 3 else "no correctable pattern") in result["decoder"]["failure"]


@pytest.mark.full
@pytest.mark.parametrize(
    "command",
    [
        "golay24",
        "qr31 --arch ifbma",
        "qr41 --arch ifbma --on-failure flag",
        "golay23 --arch locator --form groebner --width 23",
        "rs --n 7 --k 3 --erasures --width 2 --mask 0x1234 --to-wire-basis 7,3,1",
        "rs --n 15 --k 13 --extend 2 --output message",
        "cauchy --q 8 --k 3 --width 4",
        "cyclic --n 11 --zeros 1 --q 4",
        "linear --check-matrix HAMMING --width 4 --output message --framing tlast",
    ],
)
def test_cores_pass(command, tmp_path):
    result = exhaust(cores.generate(command, tmp_path))
    assert result["passed"] and result["decoder"]["exhaustive"], result
