"""`verify --formal` proves what holds, refutes what does not, and says how far a proof goes."""

import json
import shutil

import cores
import pytest
from faults import delayed, spoiled

from hwgen import ToolError
from hwgen.cli import main
from hwgen.flow.checks import formal
from hwgen.flow.checks.sby import REACHABILITY
from hwgen.flow.report.summary import describe_result


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    return cores.generate("bch --n 7 --k 4", tmp_path_factory.mktemp("formal"))


def statuses(result):
    return {each["status"] for role in ("decoder", "encoder") for each in result[role]["properties"].values()}


def test_a_small_core_is_proved_for_all_time(core, tmp_path, capsys):
    folder = shutil.copytree(core.folder, tmp_path / "core")
    assert main(["verify", str(folder), "--formal", "--words", "4", "--json"]) == 0
    assert statuses(json.loads(capsys.readouterr().out)["formal"]) == {"proved"}
    assert "no word is lost: proved, unbounded" in (folder / "datasheet.html").read_text()


_AFTER_100_CLOCKS = "reg [6:0] age = 0; always @(posedge clk) age <= age + (age != 100);"
FAULTS = {
    "holds_still": {"logic": delayed("!m_axis_tready"), "m_axis_tdata": "m_axis_tdata_true ^ was"},
    "none_invented": {"logic": _AFTER_100_CLOCKS, "m_axis_tvalid": "m_axis_tvalid_true | age == 99"},
    "none_lost": {"logic": _AFTER_100_CLOCKS, "m_axis_tvalid": "m_axis_tvalid_true & age != 100"},
    "takes_input": {"logic": _AFTER_100_CLOCKS, "s_axis_tready": "s_axis_tready_true & age != 100"},
}


@pytest.mark.parametrize("name", formal.PROPERTIES)
def test_each_property_can_fail(core, name):
    broken = spoiled(core, **FAULTS[name])
    outcome = formal.prove_part(broken, broken.part("decoder"), names=[name])
    assert not outcome["passed"] and formal.PROPERTIES[name][0] in outcome["failure"]
    assert b"m_axis_tvalid" in (core.folder / outcome["properties"][name]["trace"]).read_bytes()


def test_a_proof_that_does_not_finish_is_called_bounded(tmp_path, monkeypatch):
    gives_up = REACHABILITY.replace("&reachy", "&reachy -F 2")  # two steps, where it would run out of time
    monkeypatch.setitem(formal.PROPERTIES, "none_lost", ("no word is lost", gives_up))
    core = cores.generate("bch --n 255 --k 239", tmp_path)
    outcome = formal.prove_part(core, core.part("decoder"), 1, names=["none_lost"])
    verdict = outcome["properties"]["none_lost"]
    assert verdict["status"] == "bounded" and verdict["depth"] > 0
    result = {"passed": True, "tools": {"yosys": "0"}, "decoder": outcome, "encoder": outcome}
    shown = "\n".join(describe_result("formal", result))
    assert f"{verdict['depth']} clocks" in shown and "unbounded" not in shown


def crash(monkeypatch, folder, engines):
    """Have ABC say that it has a proof and then die of a signal, whenever it is given one of `engines`."""
    program = folder / "abc"
    program.write_text(
        f'#!/bin/sh\ncase "$*" in {engines}) echo "Property proved."; ulimit -c 0; kill -SEGV $$;; esac\n'
        'exec yosys-abc "$@"\n'
    )
    program.chmod(0o755)
    monkeypatch.setenv("ABC", str(program))  # where SymbiYosys looks first


def test_an_engine_that_crashes_has_no_verdict(core, tmp_path, monkeypatch):
    crash(monkeypatch, tmp_path, "*reachy*")
    verdict = formal.prove_part(core, core.part("decoder"), 1, names=["none_lost"])["properties"]["none_lost"]
    assert verdict["status"] == "bounded" and verdict["depth"] > 0


def test_nothing_passes_if_every_engine_crashes(core, tmp_path, monkeypatch):
    crash(monkeypatch, tmp_path, "*")
    with pytest.raises(ToolError, match="ABC crashed"):
        formal.prove_part(core, core.part("decoder"), 1, names=["holds_still"])


def test_verilog_that_cannot_be_read_fails(core):
    broken = spoiled(core, logic="wire;")
    assert "cannot read" in formal.prove_part(broken, broken.part("decoder"))["failure"]


@pytest.mark.full
@pytest.mark.parametrize(
    "command",
    [
        "qr17 --arch ifbma",
        "golay24 --width 24",
        "qr31 --arch ifbma",
        "rs --n 7 --k 3 --erasures --width 2 --framing tlast",
        "rs --n 15 --k 11 --output message",
        "rs --n 7 --k 5 --extend 2 --cycles 40",
    ],
)
def test_cores_are_proved(command, tmp_path):
    assert statuses(formal.prove(cores.generate(command, tmp_path))) == {"proved"}
