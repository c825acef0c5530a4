"""The datasheet: that it tells the truth about its folder, and that its text stays text."""

import json
import re
import shutil
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import pytest
from cores import declared_ports

from hwgen import _tools, codes
from hwgen.cli import main
from hwgen.flow.checks.verify import verify
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.generate import generate
from hwgen.flow.report.datasheet import diagram, waveform
from hwgen.flow.report.safety import miscorrection
from hwgen.flow.results import check_parts, store
from hwgen.interface.options import Options

MARKUP = '</pre><script>alert("&amp;")</script>{{ 7 * 7 }}'
SYNTHESIS = {"device": "a device", "tools": {"yosys": "1"}}
SYNTHESIS["decoder"] = {"lut": 4321, "ff": 2, "bram": 0, "fits": None}
SYNTHESIS["decoder"] |= dict.fromkeys(("mhz", "mbit_s", "mbit_s_per_lut"))


class Page(HTMLParser):
    """A folder's datasheet as a tree. Building it fails if the tags do not nest."""

    def __init__(self, folder):
        super().__init__()
        self.builder, self.source = TreeBuilder(), (folder / "datasheet.html").read_text("utf-8")
        self.feed(self.source)
        self.root = self.builder.close()

    def handle_starttag(self, tag, attributes):
        self.builder.start(tag, dict(attributes))
        if tag == "meta":
            self.builder.end(tag)

    def handle_endtag(self, tag):
        assert self.builder.end(tag).tag == tag

    def handle_data(self, data):
        self.builder.data(data)

    def find(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def text(self, name=None):
        return "".join((self.find(name) if name else self.root).itertext())

    def rows(self, name):
        return [["".join(cell.itertext()) for cell in row] for row in self.find(name)]


@pytest.fixture(scope="module")
def cores(tmp_path_factory):
    """Their names begin alike, to tempt their modules' names to clash."""
    designs = {
        "a": (codes.load("qr17"), Options(arch="ifbma", form="paper", width=3)),
        "a_decoder": (codes.load("golay24"), Options(arch="trap")),
        "a_decoder_core": (
            codes.load("rs", n=7, k=3, mask="1f"),
            Options(erasures=True, on_failure="flag", bus="bytes", id_bits=2),
        ),
    }
    root = tmp_path_factory.mktemp("cores")
    return {name: generate(*design, root / name, name) for name, design in designs.items()}


@pytest.fixture(scope="module")
def verified(cores, tmp_path_factory):
    folder = shutil.copytree(cores["a"].folder, tmp_path_factory.mktemp("verified") / "a")
    assert verify(Core.open(folder), words=1)["passed"]
    return folder


@pytest.fixture
def folder(verified, tmp_path):
    return shutil.copytree(verified, tmp_path / "a")


def test_a_fresh_page_claims_nothing_and_needs_nothing(cores):
    page = Page(cores["a"].folder)
    assert "not been verified" in page.text("verdict") and page.find("decoder-clk") is None
    assert not re.search(r"https?:|//|<script|<link|<img|src=|@import|url\([^#]", page.source)
    assert {link.get("href")[1:] for link in page.root.iter("a")} <= {e.get("id") for e in page.root.iter()}


def test_the_ports_are_the_verilogs(cores):
    for core in cores.values():
        rows = Page(core.folder).rows("port-table")[1:]
        for column, part in enumerate(core.parts, 2):
            stated = {(row[0], row[1], row[column]) for row in rows if row[column] != "–"}
            assert stated == {
                (port, way, str(int(top or 0) + 1)) for port, way, top in declared_ports(core, part)
            }


def test_several_cores_can_be_pasted_into_one_design(cores, tmp_path):
    pasted = [Page(core.folder).text(f"paste-{part.role}") for core in cores.values() for part in core.parts]
    lines = [
        "`timescale 1ns / 1ps",
        "`default_nettype none",
        "module top(input wire clk, rst);",
        *pasted,
        "endmodule",
    ]
    (tmp_path / "top.v").write_text("\n".join(lines))
    sources = [str(core.folder / name) for core in cores.values() for name in core.sources]
    done = _tools.find("icarus").run("-g2005", "-Wall", "-s", "top", *sources, "top.v", cwd=tmp_path)
    assert (done.status, done.output) == (0, "")


@pytest.mark.parametrize(
    ("name", "links", "absent"),
    [
        ("a", "syndromes>formulas formulas>ifbma ifbma>search buffer>correction release>output", "erasures"),
        (
            "a_decoder",
            "framer>syndromes syndromes>trapper trapper>correction framer>correction",
            "ifbma search",
        ),
        ("a_decoder_core", "erasures>ifbma syndromes>ifbma correction>output", "release formulas"),
    ],
)
def test_the_diagram_has_the_blocks_of_its_core(cores, name, links, absent):
    core = cores[name]
    blocks = core.manifest["datasheet"]["blocks"]["decoder"]
    assert {f"{source}>{block['name']}" for block in blocks for source in block["after"]} >= set(
        links.split()
    )
    drawn = {box.find("text").text.split()[0] for box in Page(core.folder).root.find(".//svg").iterfind("g")}
    assert drawn == {"framer", *(block["name"] for block in blocks)} and drawn.isdisjoint(absent.split())
    assert all(
        f" {each}_inst (".encode() in core.sources[f"rtl/{name}_decoder.v"] for each in drawn - {"output"}
    )
    assert ("held in registers" in Page(core.folder).text()) == ("buffer" not in drawn)
    boxes = diagram.lay_out(blocks).boxes
    assert len({(box.x, box.y) for box in boxes}) == len(boxes)


@pytest.mark.parametrize(
    ("options", "holds", "marker"),
    [
        (Options(), "skid buffer", b"skid_data"),
        (Options(width=16, arch="ifbma", forney="lanes", target="xilinx"), "FIFO", b" fifo_inst ("),
        (Options(width=8, forney="shared"), "no storage", b" forney_inst ("),
    ],
)
def test_the_diagram_says_where_a_stalled_beat_waits(tmp_path, options, holds, marker):
    core = generate(codes.load("rs", n=255, k=247), options, tmp_path / "core", "a")
    page = Page(core.folder)
    drawn = [[text.text for text in box.iterfind("text")] for box in page.root.find(".//svg").iterfind("g")]
    assert drawn[-1] == ["output", holds] and marker in core.sources["rtl/a_decoder.v"]
    assert ("and finds its value" in page.text()) == (options.forney != "shared")
    assert "held in registers" not in page.text()


def test_the_formulas_size_is_that_of_the_command(cores, capsys):
    assert main(["info", "qr17", "--arch", "trap"]) == 0
    unknown = re.search(r"unknown syndromes: (S\d+)\n", capsys.readouterr().out)[1]
    assert main(["formula", "qr17", "--for", unknown, "--form", "paper", "--json"]) == 0
    terms = len(json.loads(capsys.readouterr().out)["pieces"][0]["numerator"])
    assert f"1 formula in the known syndromes, of {terms} terms" in Page(cores["a"].folder).text("formulas")
    assert "no computed formula" in Page(cores["a_decoder"].folder).text("formulas")


def test_the_golay_code_miscorrects_every_odd_pattern(cores):
    """Each of its odd cosets has a leader within the radius. Of the sextets, 759 * 28 lie in an octad."""
    errors, chances = Page(cores["a_decoder"].folder).rows("chances")
    assert errors[1:5] == ["4", "5", "6", "7"]
    assert chances[1:] == ["0", "1", f"{759 * 28 / 134596:.3g}", "1", f"{2325 / 4096:.3g}"]


def test_a_chance_may_be_too_small_for_a_float():
    found = miscorrection(codes.load("rs", n=1023, k=523))
    assert found["exact"] and re.fullmatch(r"\d\.\d\de-[4-9]\d\d", found["noise"])
    assert not miscorrection(codes.load("linux-nand-bch8-512"))["exact"]


def test_the_waveform_shows_a_word_being_corrected(verified):
    page, core = Page(verified), Core.open(verified)
    assert "passed" in page.text("verdict")

    def word(port):
        beats = page.find(f"decoder-{port}").findall("g")
        bits = "".join(f"{int(beat.find('text').text, 16):03b}" for beat in beats)[:17]
        return [int(bit) for bit in bits], {
            i for i, beat in enumerate(beats) if beat.get("class") == "changed"
        }

    (received, marked), (decoded, also_marked) = word("s_axis_tdata"), word("m_axis_tdata")
    errors = [i for i in range(17) if received[i] != decoded[i]]
    assert core.code.contains(decoded) and len(errors) == 2
    assert marked == also_marked == {i // 3 for i in errors}
    part = core.part("decoder")
    recorded = core.results()["verify-icarus"]["decoder"]["measured"]["waveform"]
    assert {clock for _, clock in waveform.lay_out(recorded, part, {"n": 17}).ticks} >= {0, part.latency}


@pytest.mark.parametrize(
    ("width", "given", "got", "marked"),
    [
        (1, "1 1 1 1 0 0 1", "1 0 1 1", [1]),
        (3, "7 4 4", "5 4", [0]),
        (5, "17 18", "16", []),  # only the parity, which does not come out, differs
    ],
)
def test_the_waveform_of_a_message_marks_the_messages_corrections(width, given, got, marked):
    options = Options(width=width, first_lane="high", output="message")
    part = Part("decoder", "top", [], codes.load("hamming", k=4).frames, options, 7, 9)
    ports = {port: ["0"] * 20 for port in part.inputs | part.outputs}
    for side, start, beats in ("s", 2, given.split()), ("m", 11, got.split()):
        for end, values in {"tdata": beats, "tvalid": "1" * len(beats), "tready": "1" * len(beats)}.items():
            ports[f"{side}_axis_{end}"][start : start + len(beats)] = values
    drawn = waveform.lay_out({"clocks": range(20), "ports": ports}, part, {"n": 7, "k": 4})
    for trace in (trace for trace in drawn.traces if trace.port.endswith("tdata")):
        kinds = [value.kind for value in trace.values if value.kind != "idle"]
        assert [i for i, kind in enumerate(kinds) if kind == "changed"] == marked


@pytest.fixture(scope="module")
def listing(tmp_path_factory):
    code = codes.load("rs", n=7, k=3, modes="1,2,4", interleave=2)
    options = Options(width=2, output="errors", encoder_output="parity")
    return generate(code, options, tmp_path_factory.mktemp("listing"))


def test_the_page_of_frames_counts_all_their_words_and_modes(listing):
    page = Page(listing.folder)
    assert page.rows("lengths")[1:] == [
        ["1", "0", "4 to 14", "2 to 12", "2", "2"],
        ["2", "1", "6 to 14", "2 to 10", "4", "2"],
        ["4", "2", "10 to 14", "2 to 6", "8", "2"],
    ]
    _, _, clocks, _, throughput = page.rows("pace")[1]
    assert float(throughput) == pytest.approx(2 * 3 * 3 / int(clocks), rel=1e-3)
    # Noise passes if it lies in a sphere: of radius 0 for one check, and of radius 1 for two.
    assert [row[-1] for row in page.rows("weaker-modes")[1:]] == ["0.125", f"{(1 + 7 * 7) / 8**2:.3g}"]
    assert f"only {listing.part('decoder').clean_latency} clocks" in page.text("clean-latency")
    assert "divide ×2" in page.text() and "only the parity" in page.text("port-rules")
    assert "as it came in" not in page.text("port-rules")


@pytest.mark.parametrize("design", ["golay23 --arch trap", "hamming --k 4 --width 7", "rs --n 7 --k 5"])
def test_a_decoder_that_lists_errors_is_drawn_with_no_word(design, tmp_path):
    assert main(f"generate {design} --output errors --only decoder --out {tmp_path}".split()) == 0
    page = Page(tmp_path)
    drawn = [box.find("text").text for box in page.root.find(".//svg").iterfind("g")]
    assert drawn[-2:] == ["list", "output"] and "buffer" not in drawn and "held in" not in page.text()


@pytest.mark.parametrize(
    "design",
    [
        "rs --n 7 --k 3 --modes 2,4 --interleave 2 --mask 0x5 --erasures --encoder-output parity",
        "hamming --k 120 --arch direct",
        "golay23 --interleave 2 --arch trap --output errors",
        "hamming --k 4 --soft 2 --chase 1 --output errors",
    ],
)
def test_every_block_drawn_is_explained_and_feeds_another(design, tmp_path):
    assert main(f"generate {design} --out {tmp_path}".split()) == 0
    blocks = Core.open(tmp_path).manifest["datasheet"]["blocks"].values()
    explained = {each.text for each in Page(tmp_path).root.iterfind(".//li/strong")}
    assert {block["name"] for part in blocks for block in part} - explained == {diagram.SINK}
    for part in blocks:
        assert {block["name"] for block in part[:-1]} <= {each for block in part for each in block["after"]}


@pytest.mark.full
def test_the_waveform_of_a_list_marks_the_beats_that_it_names(listing, tmp_path):
    core = Core.open(shutil.copytree(listing.folder, tmp_path / "core"))
    assert verify(core, words=1)["passed"]
    page = Page(core.folder)

    def values(port):
        return [int(beat.find("title").text, 16) for beat in page.find(f"decoder-{port}").findall("g")]

    beats = values("s_axis_tdata")
    for index, error in zip(values("m_axis_index"), values("m_axis_tdata"), strict=True):
        beats[index] ^= error
    assert core.code.contains([beat >> shift & 7 for beat in beats for shift in (0, 3)])
    marked = [beat.get("class") == "changed" for beat in page.find("decoder-s_axis_tdata").findall("g")]
    assert any(marked) and marked == [a != b for a, b in zip(beats, values("s_axis_tdata"), strict=True)]
    assert values("s_axis_mode") == [4] * 7


def test_results_of_older_verilog_are_not_shown(folder):
    before = Core.open(folder)
    store(before, "synth-gowin", SYNTHESIS)
    assert "4321" in Page(folder).text()
    source = folder / "rtl/a_decoder.v"
    source.write_text(source.read_text().replace(" ^ ", " | "))
    store(before, "synth-xilinx", SYNTHESIS)  # a run that began before the edit
    page = Page(folder)
    assert "not been verified" in page.text("verdict") and "rtl/a_decoder.v" in page.text("edited")
    assert "4321" not in page.text() and page.find("decoder-clk") is None
    assert "synth-gowin, synth-xilinx, verify-icarus" in page.text("outdated")
    assert main(["verify", str(folder), "--words", "1"]) == 1
    assert "FAILED" in Page(folder).text("verdict")


@pytest.mark.parametrize("command", ["synth --target gowin", "verify --sim icarus --words 999999999"])
def test_a_run_that_breaks_still_withdraws_the_old_results(folder, command):
    (folder / "rtl/a_decoder.v").write_text("module")
    assert main([*command.split(), str(folder)]) == 2
    assert "not been verified" in Page(folder).text("verdict")


def break_decoder(folder):
    source = folder / "rtl/a_decoder.v"
    source.write_text(source.read_text().replace(" ^ ", " | "))


def test_a_copy_without_its_hidden_files_still_tells_the_truth(folder):
    store(Core.open(folder), "synth-gowin", SYNTHESIS)
    (folder / ".hwgen.sha256").unlink()
    break_decoder(folder)
    assert main(["verify", str(folder), "--words", "1"]) == 1
    page = Page(folder)
    assert "FAILED" in page.text("verdict") and "4321" not in page.text()
    assert "a_decoder.v" in page.text("edited") and "a_encoder.v" not in page.text("edited")
    assert not Core.open(folder).results()["verify-icarus"]["passed"] and not list(folder.rglob("*.edited"))


def test_a_copy_without_its_results_loses_their_claims_before_the_run(folder):
    shutil.rmtree(folder / "results")
    (folder / "rtl/a_decoder.v").write_text("module")
    assert main(["verify", str(folder), "--sim", "icarus", "--words", "999999999"]) == 2
    assert "not been verified" in Page(folder).text("verdict")


def test_without_a_ledger_nothing_of_the_users_is_lost(folder, caplog):
    core, page = Core.open(folder), folder / "datasheet.html"
    (folder / ".hwgen.sha256").unlink()
    page.write_text(annotated := page.read_text().replace("<h1>", "<h1>Reviewed: "))
    (folder / "results/synth-ecp5.json").write_text("mine")
    store(core, "synth-ecp5", SYNTHESIS)
    assert (folder / "results/synth-ecp5.json").read_text() == "mine" and "not stored" in caplog.text
    assert (folder / "datasheet.html.edited").read_text() == annotated != page.read_text()
    (folder / ".hwgen.sha256").unlink()
    page.write_text("my own page")
    store(core, "synth-gowin", SYNTHESIS)
    assert page.read_text() == "my own page" and "do not rely on it" in caplog.text


def test_a_failure_is_shown_even_if_the_run_is_then_interrupted(folder):
    def check(part):
        if part.role == "encoder":
            raise KeyboardInterrupt
        return {"top": part.top, "passed": False, "failure": "a rare word"}

    with pytest.raises(KeyboardInterrupt):
        check_parts(Core.open(folder), "sample", {"simulator_version": "1"}, check)
    assert "FAILED" in Page(folder).text("verdict") and "a rare word" in Page(folder).text()


def test_a_luckier_run_does_not_hide_a_failure(folder, caplog):
    core = Core.open(folder)
    passed = core.results()["verify-icarus"]
    failure = {"passed": False, "decoder": {"top": "a", "passed": False, "failure": "a rare word"}}
    for result in (passed | failure, passed, passed):
        store(core, "verify-icarus", result)
        assert "FAILED" in Page(folder).text("verdict") and "a rare word" in Page(folder).text()
    assert "verify-icarus-failed.json" in caplog.text
    (folder / "results/verify-icarus-failed.json").unlink()
    store(core, "verify-icarus", passed)
    assert "passed" in Page(folder).text("verdict")


def test_generating_the_same_verilog_keeps_the_page(folder):
    before = Page(folder).source
    generate(codes.load("qr17"), Options(arch="ifbma", form="paper", width=3), folder, "a")
    assert Page(folder).source == before


def test_text_stays_text(folder):
    manifest = json.loads((folder / "core.json").read_text())
    manifest["command"] = manifest["name"] = manifest["datasheet"]["notes"][0] = MARKUP
    (folder / "core.json").write_text(json.dumps(manifest))
    core = Core.open(folder)
    failure = {"passed": False, "decoder": {"top": "a", "passed": False, "failure": f"{MARKUP}\ud800"}}
    store(core, "verify-verilator", core.results()["verify-icarus"] | failure)
    store(core, "synth-gowin", SYNTHESIS | {"device": MARKUP})
    page = Page(folder)
    assert "<script" not in page.source and "49" not in page.text("verdict")
    for tag in ("title", "h1", "li", "pre", "h3"):
        assert any(MARKUP in "".join(each.itertext()) for each in page.root.iter(tag))
    assert f"FAIL: {MARKUP}" in page.text()


def test_a_code_files_text_stays_a_comment_in_the_verilog(tmp_path):
    (tmp_path / "c.toml").write_text('family = "bch"\nn = "7\\r\\n"\nk = 4\nmask = "\\r15\\n"\nname = "c"\n')
    assert main(["generate", str(tmp_path / "c.toml"), "--out", str(tmp_path / "c")]) == 0
    header = (tmp_path / "c/rtl/c_decoder.v").read_bytes().partition(b"\n\n")[0]
    assert b"Generated by" in header and all(re.fullmatch(rb"//[ -~]*", line) for line in header.split(b"\n"))


def test_damaged_files_cost_no_result_and_no_file_of_the_users(folder, caplog):
    core = Core.open(folder)
    (folder / "datasheet.html").write_text("my notes")
    store(core, "synth-ecp5", {"decoder": []})
    assert "synth-ecp5" in Page(folder).text("unreadable") and "passed" in Page(folder).text("verdict")
    assert (folder / "datasheet.html.edited").read_text() == "my notes"
    (folder / "core.json").write_text(json.dumps(core.manifest | {"datasheet": {"blocks": 1}}))
    store(core, "synth-gowin", SYNTHESIS)
    assert "synth-gowin" in core.results() and not (folder / "datasheet.html").exists()
    assert "no datasheet" in caplog.text
