"""What users made with release 0.1.0 keeps working: their programs, core folders and code files."""

import ast
import json
import runpy
import shlex
import tarfile
from pathlib import Path

import pytest

import hwgen
from hwgen.cli import main

RELEASE = Path(__file__).parent / "data" / "release"
STORED = {
    "hamming": {"verify-icarus", "exhaustive", "formal", "synth-ice40"},
    "frame": {"verify-icarus", "synth-gowin"},
}
PUBLIC = """
    GF Code Core Curve Decoded Exploration Field Formula HwgenError InputError LimitError Options Polynomial
    ToolError curve decode explore generate interpolate kronecker_delta load locator_formula syndrome_formula
    synth verify ConstantMultiplier Decoder Encoder Inverter Multiplier Squarer Syndromes choices
"""


@pytest.fixture(autouse=True)
def unpacked(tmp_path, monkeypatch):
    with tarfile.open(RELEASE / "cores.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Debian 12's Python has none
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)


def test_a_program_that_uses_every_public_name_runs(capsys):
    nodes = ast.walk(ast.parse((RELEASE / "program.py").read_text()))
    assert set(PUBLIC.split()) <= {getattr(node, "attr", None) or getattr(node, "id", "") for node in nodes}
    runpy.run_path(str(RELEASE / "program.py"), run_name="__main__")
    assert capsys.readouterr().out == "all is well\n"


@pytest.mark.parametrize("name", STORED)
def test_a_folder_keeps_its_results_and_verifies(name):
    core = hwgen.Core.open(name)
    assert core.results().keys() == STORED[name] and not core.outdated()
    Path(name, "datasheet.html").unlink()
    assert main(["verify", name, "--words", "4", "--seed", "2"]) == 0
    assert core.results().keys() == STORED[name] and core.results()["verify-icarus"]["seed"] == 2
    page = Path(name, "datasheet.html").read_text("utf-8")
    assert "This Verilog passed" in page and 'id="decoder-m_axis_tdata"' in page and "Mbit/s" in page
    assert "Not shown" not in page and "Edited since" not in page
    assert "held reset" not in page  # a promise that those cores do not keep


def test_a_folder_measures_as_it_did():
    core = hwgen.Core.open("frame")
    before = core.results()["synth-gowin"]
    after = hwgen.synth(core, "gowin")
    for role in ("decoder", "encoder"):
        assert {key: after[role][key] for key in before[role]} == before[role]


@pytest.mark.full
@pytest.mark.parametrize("name", STORED)
def test_a_folder_passes_every_check(name):
    assert main(["verify", name, "--sim", "verilator", "--exhaustive", "--formal"]) == 0


@pytest.mark.parametrize("name", STORED)
def test_a_core_is_generated_again_over_its_folder(name):
    """One by the command that it records, and the other from its code file."""
    before = hwgen.Core.open(name).manifest
    command = (
        ["generate", str(RELEASE / "frame.toml")] if name == "frame" else shlex.split(before["command"])[1:]
    )
    assert main([*command, "--out", name]) == 0
    after = json.loads(Path(name, "core.json").read_text())
    for key in ("format", "name", "command", "code", "spec"):
        assert after[key] == before[key]
    for role in ("decoder", "encoder"):
        changed = {key for key, value in before[role].items() if after[role][key] != value}
        assert changed <= {"arch", "form", "cycles_per_word", "latency"}  # a later design may differ
    assert not list(Path(name).rglob("*.edited")) and not Path(name, "results").exists()
