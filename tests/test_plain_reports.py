"""What a user is told of a plain core: by `info`, the summary, the datasheet, `synth` and `explore`."""

import json
import re
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest
from command_line import run
from cores import declared_ports, load
from test_datasheet import Page

from hwgen import _tools, rtl
from hwgen.flow.folder.core import Core
from hwgen.flow.report.summary import describe_core, describe_synthesis
from hwgen.flow.studies import explore as exploring
from hwgen.flow.synthesis.synth import synth

COMMANDS = {
    "bare": "secded --k 8",
    "staged": "secded --k 8 --stages 2 --encoder-stages 1 --mask 0x403",
    "reversed": "rs --n 5 --k 3 --stages 7 --first-lane high --on-failure flag --mask 0x45",
    "perfect": "golay23 --arch trap --only decoder",
    "encoder": "dected --k 4 --only encoder",
}


@pytest.fixture(scope="module")
def cores(tmp_path_factory):
    root = tmp_path_factory.mktemp("plain")
    for name, command in COMMANDS.items():
        run(f"generate {command} --interface plain --name {name} --out {root / name}")
    return {name: Core.open(root / name) for name in COMMANDS}


def simulate(cores, folder, body):
    """What a module with this body prints."""
    (folder / "top.v").write_text(
        f"`timescale 1ns / 1ps\n`default_nettype none\nmodule top;\n{body}\nendmodule"
    )
    sources = [str(core.folder / name) for core in cores for name in core.sources]
    icarus = _tools.find("icarus")
    done = icarus.run("-g2005", "-Wall", "-s", "top", "-o", "top.vvp", *sources, "top.v", cwd=folder)
    assert (done.status, done.output) == (0, "")
    return _tools.run(["vvp", "-n", "top.vvp"], cwd=folder, environment=icarus.environment).output


def test_nothing_speaks_of_streams(cores):
    for core in cores.values():
        body = "".join(Page(core.folder).root.find("body").itertext())
        headers = [source.decode().partition("\n\n")[0] for source in core.sources.values()]
        for text in (body, *headers, *describe_core(core)[:-1]):
            assert not re.search(r"(?i)\baxi|stream|\breset|\brst|\bframe|beat|tvalid", text)


def test_the_ports_are_the_verilogs_and_can_be_pasted(cores, tmp_path):
    pasted = ["wire clk = 0;"]
    for core in cores.values():
        page = Page(core.folder)
        for column, part in enumerate(core.parts, 2):
            stated = {
                (row[0], row[1], row[column]) for row in page.rows("port-table")[1:] if row[column] != "–"
            }
            declared = declared_ports(core, part)
            assert stated == {(port, way, str(int(top or 0) + 1)) for port, way, top in declared}
            pasted.append(page.text(f"paste-{part.role}"))
    assert simulate(cores.values(), tmp_path, "\n".join(pasted)) == ""


@pytest.mark.parametrize("name", ["staged", "reversed"])
def test_the_bits_called_inverted_are_those_of_the_zero_messages_word(cores, tmp_path, name):
    core = cores[name]
    body = f"""reg clk = 0;
        {Page(core.folder).text("paste-encoder")}
        assign {name}_enc_data_i = 0;
        {f"assign {name}_enc_en_i = 1;" * core.part("encoder").latency}
        initial begin #1 clk = 1; #1 $display("%b", {name}_enc_word_o); end"""
    ones = {bit for bit, digit in enumerate(simulate([core], tmp_path, body).strip()[::-1]) if digit == "1"}
    header = core.sources[f"rtl/{name}_encoder.v"].decode()
    for text in ("\n".join(describe_core(core)), Page(core.folder).text("port-rules"), header):
        ranges = re.findall(r"(\d+)(?::(\d+))?", re.search(r"(?i)inverted: bits ([\d:, ]+) of", text)[1])
        assert {bit for top, low in ranges for bit in range(int(low or top), int(top) + 1)} == ones


def test_every_report_gives_the_same_depths_and_registers(cores):
    core, shown = cores["staged"], run(f"info {COMMANDS['staged']} --interface plain")[0]
    page, chosen = Page(core.folder), re.findall(r"(?m)^ +(\d+) +(\d+)  ([\d, ]+)  \(chosen\)", shown)
    assert [tuple(row[1:]) for row in page.rows("depths")[1:]] == [(s, d, ff) for s, ff, d in chosen]
    for part, (stages, _, depths) in zip(core.parts, chosen, strict=True):
        assert json.loads(f"[{depths}]") == core.manifest[part.role]["logic_depth"]
        header = core.sources[part.files[0]].decode().partition("\n\n")[0]
        own = "".join(line for line in describe_core(core) if line.startswith(part.role))
        assert all(f"depths of about {depths} LUTs" in text.replace(" and ", ", ") for text in (header, own))
        assert page.text(f"stages-{part.role}").count("flip-flops") == int(stages) == part.latency


def test_info_shows_each_count_of_stages_and_then_those_that_gain():
    shown = run("info dected --k 16 --interface plain --only decoder")[0].partition("--stages")[2]
    depths = [
        max(map(int, re.findall(r"(\d+)(?!\d* times)", row.split(None, 2)[2])))
        for row in shown.splitlines()[1:]
    ]
    assert [int(row.split()[0]) for row in shown.splitlines()[1:10]] == list(range(9))
    assert depths == sorted(depths, reverse=True) and depths[-1] == 1
    assert len(depths) > 9 and len(set(depths[8:])) == len(depths[8:])


def test_the_summary_tells_of_miscorrection_only_for_a_decoder(cores):
    assert "miscorrected: 100% of 4-bit errors" in "\n".join(describe_core(cores["perfect"]))
    assert "miscorrected" not in "\n".join(describe_core(cores["encoder"]))
    assert "both pass as codewords" in Page(cores["perfect"].folder).text("stuck-words")


def test_the_timing_diagram_has_the_latency_and_the_held_clock(cores):
    def shown(name, port):
        cells = Page(cores[name].folder).find(f"decoder-{port}")[1:]
        return [cell.findtext("text", "") for cell in cells]

    assert shown("bare", "word_i") == ["A", "B + e", "C + f"] and shown("bare", "word_o") == [
        "A",
        "B",
        "C + f",
    ]
    assert shown("perfect", "word_i") == ["A", "B + e", "C"]
    assert shown("staged", "word_i") == ["A", "B + e", "C + f", "C + f", "", ""]
    assert shown("staged", "word_o") == ["", "", "A", "A", "B", "C + f"]
    assert shown("reversed", "data_o")[-4:] == ["a", "a", "b", ""]


@pytest.mark.parametrize(
    "target", ["ecp5", *(pytest.param(each, marks=pytest.mark.full) for each in ("ice40", "gowin", "xilinx"))]
)
def test_synth_leaves_the_corrected_word_open(cores, target):
    core = cores["bare"]
    result = synth(core, target, ["decoder"])
    n, k = core.code.n, core.code.k
    assert result["decoder"]["ff"] == n + k + (n - k) + 2
    assert bool(result["decoder"]["mhz"]) == (target in ("ecp5", "ice40"))
    for text in ("\n".join(describe_synthesis(result)), Page(core.folder).text()):
        assert "decoder is measured with a register on every port, word_o open" in text


def test_explore_tries_each_useful_count_of_stages():
    code, fixed = load("secded --k 16"), {"interface": "plain", "arch": "direct"}
    choices = exploring.select(code, "gowin", 99, 10_000, fixed)
    assert choices[0].latency == 0 and choices[-1].logic_depth == 1 and len(choices) > 2
    for choice in choices:
        built = rtl.Decoder(code, choice.options)
        assert (built.latency, max(built.record()["logic_depth"])) == (choice.latency, choice.logic_depth)
    assert exploring.select(code, "gowin", 2, 10_000, fixed) == [choices[0], choices[-1]]
    assert [each.latency for each in exploring.select(code, "gowin", 9, 10_000, fixed | {"stages": 9})] == [9]


@pytest.mark.parametrize(("target", "best"), [("ecp5", [True, True, False]), ("gowin", [True] * 3)])
def test_fewer_stages_make_a_slower_decoder_worth_having(monkeypatch, tmp_path, target, best):
    figures = iter({"lut": lut, "mhz": mhz, "fits": True} for lut, mhz in [(60, 100), (50, 200), (50, 190)])
    monkeypatch.setattr(exploring, "_synthesise", lambda *_: next(figures))
    with ThreadPoolExecutor(1) as pool:
        fixed = {"interface": "plain", "arch": "direct"}
        found = exploring.explore(load("secded --k 16"), target=target, most=3, executor=pool, **fixed)
    assert [row["best"] for row in found.rows] == best
    assert "stages" in found.save(tmp_path)[2].read_text() and "clocks" not in found._describe()[2]


@pytest.mark.full
def test_an_explored_row_is_what_its_command_gives(tmp_path):
    row = json.loads(run(f"explore secded --k 8 --interface plain --most 2 --json --out {tmp_path}")[0])[-1]
    run(f"{shlex.join(shlex.split(row['command'])[1:])} --out {tmp_path / 'core'}")
    figures = synth(Core.open(tmp_path / "core"), roles=["decoder"])["decoder"]
    assert row["stages"] == figures["latency"] > 0 and all(
        row[key] == figures[key] for key in ("lut", "ff", "mhz")
    )
