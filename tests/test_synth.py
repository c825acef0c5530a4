"""`hwgen synth` on Verilog whose size is known beforehand, and `hwgen build` from end to end."""

import re

import pytest
from probes import MEMORY, probe

from hwgen.cli import main
from hwgen.flow.folder.core import Core
from hwgen.flow.report.summary import describe_synthesis
from hwgen.flow.results import store
from hwgen.flow.synthesis import structure
from hwgen.flow.synthesis import synth as synthesis
from hwgen.flow.synthesis.synth import synth

COUNTER = """
  reg [23:0] total = 0;
  always @(posedge clk) total <= total + s_axis_tdata;
  assign m_axis_tdata = total;
"""


@pytest.mark.parametrize("target", ["ecp5", "ice40", "gowin", pytest.param("xilinx", marks=pytest.mark.full)])
def test_an_accumulator_has_its_known_size(tmp_path, target):
    core = probe(tmp_path, 24, COUNTER)
    result = synth(core, target, roles=["encoder"])
    figures = result["encoder"]
    assert (figures["ff"], figures["bram"]) == (3 * 24, 0)  # its own, and one on each port
    assert 24 <= figures["lut"] <= (80 if target == "ice40" else 32)
    assert core.results()[f"synth-{target}"]["encoder"] == figures
    if target in ("gowin", "xilinx"):
        assert figures["mhz"] is None and "no clock rate" in describe_synthesis(result)[-1]
        return
    assert figures["mbit_s"] == pytest.approx(figures["mhz"] * 100 / 4, rel=1e-3)
    assert figures["mbit_s_per_lut"] == pytest.approx(figures["mbit_s"] / figures["lut"], rel=1e-3)
    path = figures["critical_path"]
    assert path["from"] in ("probe.total", "the port s_axis_tdata") and path["to"] == "probe.total"
    assert path["logic_cells"] > 8  # along the carry chain
    assert 1000 / (path["logic_ns"] + path["routing_ns"]) == pytest.approx(figures["mhz"], rel=0.02)


@pytest.mark.parametrize("target", ["gowin", pytest.param("xilinx", marks=pytest.mark.full)])
def test_a_family_that_is_not_placed_gives_depth_and_fanout(tmp_path, target):
    """The parity of 7 bits takes two levels of LUTs of either size, and one bit goes to 40 LUTs."""
    body = """
      wire [47:0] d = s_axis_tdata;
      assign m_axis_tdata = {^d[47:41], d[40:1] & {40{d[0]}}} ^ {1'b0, d[39:1], d[41]};
    """
    result = synth(probe(tmp_path, 48, body), target, roles=["encoder"])
    assert (result["encoder"]["depth"], result["encoder"]["fanout"]) == (2, 40)
    titles, figures = describe_synthesis(result)[1:3]
    assert (titles.split()[-2:], figures.split()[-2:]) == (["depth", "fan-out"], ["2", "40"])


def netlist(*cells):
    """Of cells given as a type, the nets in and the net out. Net 0 is the clock."""
    directions = {"I": "input", "O": "output"}
    made = (
        {"type": kind, "port_directions": directions, "connections": {"I": inputs, "O": [output]}}
        for kind, inputs, output in cells
    )
    return {"ports": {"clk": {"bits": [0]}}, "cells": dict(enumerate(made))}


def test_depth_goes_through_a_carry_chain_and_ends_at_a_register():
    before = [("LUT2", [1], 2), ("CARRY4", [2], 3), ("INV", [3], 4), ("LUT6", [4, 1], 5)]
    assert structure.depth(netlist(*before, ("FDRE", [0, 5], 6), ("LUT1", [6], 1000))) == 2
    assert structure.depth(netlist(*before, ("LUT1", [5], 1))) is None
    assert structure.depth(netlist()) == structure.fanout(netlist()) == 0


def test_fanout_leaves_out_the_clock_and_constants():
    registers = [("DFF", [0, 1, "0", 2 + at % 2], 10 + at) for at in range(5)]
    assert structure.fanout(netlist(("GND", [], 1), *registers)) == 3


def test_the_rate_of_frames_counts_every_word_and_says_which_frames(tmp_path):
    modes = [{"mode": 1, "k": 500, "d": 2}, {"mode": 2, "k": 100, "d": 3}]
    core = probe(tmp_path, 24, COUNTER, interleave=3, variable_length=True, modes=modes)
    source = tmp_path / "probe.v"
    ports = "input [1:0] s_axis_mode, input [23:0] s_axis_tkeep, output [23:0] m_axis_tkeep, input clk"
    source.write_text(source.read_text().replace("input clk", ports))
    result = synth(Core.open(core.folder), "ice40", roles=["encoder"])
    assert result["encoder"]["mbit_s"] == pytest.approx(result["encoder"]["mhz"] * 3 * 100 / 4, rel=1e-3)
    assert "the longest frames of the strongest mode" in "".join(describe_synthesis(result))


def test_a_register_is_named_among_those_of_its_always_block(tmp_path):
    body = """
      reg [11:0] earlier, total, later;
      wire [11:0] an_alias = total;
      always @(posedge clk) begin
        earlier <= s_axis_tdata;
        total <= an_alias + earlier;
        later <= total;
      end
      assign m_axis_tdata = later;
    """
    path = synth(probe(tmp_path, 12, body), "ice40", roles=["encoder"])["encoder"]["critical_path"]
    assert path["from"] in ("probe.earlier", "probe.total") and path["to"] == "probe.total"


def test_a_design_too_large_for_the_device_keeps_its_counts(tmp_path):
    """It also has more ports than the device has pins, which must not matter."""
    result = synth(probe(tmp_path, 300, MEMORY.format(depth=40 * 256)), "ice40", roles=["encoder"])
    figures = result["encoder"]
    assert (figures["fits"], figures["mhz"], figures["bram"]) == (False, None, 40)
    assert "too large for the device: it needs 40 ICESTORM_RAM of 32" in describe_synthesis(result)[-1]


def test_verilog_that_yosys_cannot_read_is_explained(tmp_path, capsys):
    assert main(["synth", str(probe(tmp_path, 1, "wire;").folder), "--json"]) == 2
    out, err = capsys.readouterr()
    assert not out and "probe.v:5" in err


def test_an_interrupted_run_keeps_the_part_that_it_finished(tmp_path, monkeypatch):
    def measure(core, part, *_):
        if part.role == "encoder":
            raise KeyboardInterrupt
        return {"lut": 7}

    core = probe(tmp_path, 1, "")
    store(core, "synth-gowin", {"tools": {"yosys": "older"}, "encoder": {"lut": 1}})
    monkeypatch.setattr(synthesis, "_measure", measure)
    assert main(["synth", str(tmp_path), "--target", "gowin"]) == 130
    stored = core.results()["synth-gowin"]
    assert stored["decoder"] == {"lut": 7} and "encoder" not in stored  # that was another Yosys's figure


def test_build_generates_verifies_and_measures(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["build", "bch", "--n", "7", "--k", "4", "--words", "10"]) == 0
    out, err = capsys.readouterr()
    results = Core.open("build/bch_7_4").results()
    assert results["verify-icarus"]["passed"]
    for role in ("decoder", "encoder"):
        figures = results["synth-ecp5"][role]
        assert re.search(rf"{role} +{figures['lut']} +{figures['ff']} +0 +{figures['mhz']}", out)
    assert "0xb" in out and "verified" in out and "placing and routing" in err
