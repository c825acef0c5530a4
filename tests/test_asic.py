"""`--target asic`: gate equivalents of Verilog whose size is known, and users' Liberty files."""

import gzip
import json
import re
from pathlib import Path

import pytest
from probes import MEMORY, probe

import hwgen
from hwgen.cli import main
from hwgen.flow.folder.core import Core
from hwgen.flow.synthesis.liberty import read_library

TINY = Path(__file__).parent / "data" / "tiny.lib"
TEXT = TINY.read_text()
OSU = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
# 8 flip-flops and 8 XORs.
TOGGLES = """
  reg [7:0] state;
  always @(posedge clk) state <= state ^ s_axis_tdata;
  assign m_axis_tdata = state;
"""
CLEARED = TOGGLES.replace("clk) ", "clk or posedge rst) if (rst) state <= 0; else ")
# Yosys cannot model it, since no pin or group declares IQ.
CLOCK_GATE = """cell (gate) { area : 1; statetable ("ck e", "IQ") { table : "L L : - : L"; }
  pin (ck) { direction : input; } pin (e) { direction : input; }
  pin (y) { direction : output; function : "ck & IQ"; } }
"""


def banned(*cells):
    return re.sub(rf"cell \(({'|'.join(cells)})\) {{", r"\g<0> dont_use : true;", TEXT)


def measure(folder, body=TOGGLES, content=None, bits=8):
    liberty = None
    if content is not None:
        (liberty := folder / "my cells; v2.lib").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
    return hwgen.synth(probe(folder, bits, body), "asic", ["encoder"], liberty=liberty)


FORMS = {
    "as it is": TEXT,
    "BOM and CRLF": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "gzip": gzip.compress(TEXT.encode(), mtime=0),
    "Latin-1": f"/* \xa9 0.18 \xb5m */\n{TEXT}".encode("latin-1"),
    "quoted": re.sub(r"area : ([\d.]+)", r'area : "\1"', re.sub(r" \((\w+)\)", r'("\1")', TEXT)),
    "comments": "// library (old) {\n"
    + TEXT.replace("area : 2.5;", '/* dont_use : true; "\n} */ area : 2.5;'),
    "continuations": TEXT.replace("function : ", "function : \\ \n").replace("a ^ b", "a ^ \\\n b"),
    "a clock gate": TEXT.replace("cell (hold)", CLOCK_GATE + "cell (filler) { area : 0; }\ncell (hold)"),
}


@pytest.mark.parametrize("form", FORMS)
def test_gates_are_area_over_the_smallest_nand(tmp_path, form):
    result = measure(tmp_path, content=FORMS[form])
    figures = result["encoder"]
    assert figures["cells"] == {"differ": 8, "hold": 8}
    assert (figures["area"], figures["gates"], figures["ff"], figures["ram_bits"]) == (120, 48, 8, 0)
    assert (result["library"]["name"], result["library"]["nand"]) == ("tiny", "weak")


def test_cells_marked_dont_use_are_neither_used_nor_the_unit(tmp_path):
    result = measure(tmp_path, content=banned("weak", "differ"))
    assert not {"weak", "differ"} & result["encoder"]["cells"].keys()
    assert result["library"]["nand"] == "strong"
    assert result["encoder"]["gates"] == round(result["encoder"]["area"] / 4)


@pytest.mark.parametrize(("body", "flip_flop"), [(TOGGLES, 5), (CLEARED, 6)], ids=["plain", "cleared"])
def test_generic_gates_have_the_stated_areas(tmp_path, body, flip_flop):
    figures = measure(tmp_path, body)["encoder"]
    inverter = 2 / 3 * (body == CLEARED)  # the cell's reset is active low
    assert (figures["gates"], figures["ff"]) == (round(8 * (flip_flop + 7 / 3) + inverter), 8)


def test_only_a_ram_of_more_than_32_words_is_counted_apart(tmp_path):
    small, large = (measure(tmp_path, MEMORY.format(depth=n), bits=40)["encoder"] for n in (32, 33))
    assert (small["ram_bits"], small["rams"], small["ff"]) == (0, [], 33 * 16)
    assert (large["ram_bits"], large["rams"]) == (33 * 16, [{"words": 33, "bits": 16}])
    assert large["gates"] < small["gates"] / 10


def test_a_rom_becomes_gates(tmp_path):
    entries = " ".join(f"{at}: entry <= {pow(3, at, 257) % 256};" for at in range(256))
    body = f"reg [7:0] entry; always @(posedge clk) case (s_axis_tdata) {entries} endcase"
    figures = measure(tmp_path, f"{body} assign m_axis_tdata = entry;")["encoder"]
    assert (figures["ram_bits"], figures["ff"]) == (0, 8) and figures["gates"] > 300


FAULTS = {
    "is not a Liberty file": "module cells; endmodule",
    "not a compiled .db": b"\0\1\2",
    "cannot unpack": FORMS["gzip"][:-20],
    "cut short": TEXT[: TEXT.index("cell (hold)")],
    "has 2 libraries": TEXT * 2,
    "'Cells, v2' before its library": "Cells, v2\n" + TEXT,
    "Yosys cannot read .* line 20": TEXT.replace("area : 2.5;", "area 2.5;"),
    "weak the area 'small'": TEXT.replace("area : 2.5", "area : small"),
    "no two-input NAND": banned("weak", "strong"),
    "no inverter": banned("flip"),
    "no buffer": banned("same"),
    "no area above zero for weak": TEXT.replace("area : 2.5", "area : 0"),
    "no area above zero for hold": TEXT.replace("area : 10;", ""),
    "no flip-flop that Yosys can use": banned("hold"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_library_that_will_not_do_is_explained(tmp_path, cause):
    with pytest.raises(hwgen.InputError, match=cause) as raised:
        measure(tmp_path, content=FAULTS[cause])
    assert "my cells; v2.lib" in str(raised.value) and not Core.open(tmp_path).results()


def test_an_asynchronous_reset_needs_its_flip_flop(tmp_path):
    with pytest.raises(hwgen.InputError, match=r"no flip-flop with the asynchronous .* synchronous --reset"):
        measure(tmp_path, CLEARED, TEXT)


def test_figures_from_two_libraries_are_not_mixed(tmp_path):
    core = hwgen.generate(hwgen.load("secded", k=4), hwgen.Options(interface="plain"), tmp_path / "core")
    (copy := tmp_path / "copy.lib").write_text(TEXT)
    hwgen.synth(core, "asic", ["decoder"], liberty=TINY)
    hwgen.synth(core, "asic", ["encoder"], liberty=copy)
    before = core.results()["synth-asic"]
    copy.write_text(TEXT.replace("area : 5", "area : 6"))  # the library keeps its name
    hwgen.synth(core, "asic", ["encoder"], liberty=copy)
    after = core.results()["synth-asic"]
    assert "decoder" in before and "decoder" not in after
    assert after["encoder"]["gates"] > before["encoder"]["gates"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--liberty", str(TINY)], "--liberty belongs to --target asic, not ecp5"),
        (["--target", "asic", "--liberty", "absent.lib"], "cannot read absent.lib: No such file"),
        (["--target", "asic", "--liberty", ""], "--liberty is empty"),
    ],
)
def test_build_refuses_a_library_before_it_writes(tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["build", "qr17", *options]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_build_shows_and_stores_the_gates(tmp_path, capsys):
    command = f"build secded --k 8 --interface plain --stages 1 --target asic --out {tmp_path} --liberty"
    assert main([*command.split(), str(TINY)]) == 0
    stored, page = ((tmp_path / name).read_text() for name in ("results/synth-asic.json", "datasheet.html"))
    figures, out = json.loads(stored)["decoder"], capsys.readouterr().out
    assert re.search(rf"gates +FF +RAM bits\n +decoder +{figures['gates']} +{figures['ff']} +0\n", out)
    assert f"<th>decoder</th><td>{figures['gates']}</td><td>{figures['ff']}</td><td>0</td></tr>" in page
    for text in (out, page):
        assert "the cells of tiny" in text and "the area of weak" in text and "no registers added" in text
    assert TINY.name not in stored + page


@pytest.mark.parametrize("interface", ["stream", "plain"])
def test_explore_judges_by_gates(tmp_path, capsys, interface):
    command = f"explore bch --n 7 --k 4 --interface {interface} --target asic --most 2 --jobs 1 --json"
    assert main([*command.split(), "--out", str(tmp_path), "--liberty", str(TINY)]) == 0
    rows = json.loads(capsys.readouterr().out)
    smallest = min(rows, key=lambda row: row["gates"])
    assert smallest["best"] and "lut" not in smallest
    assert main([*smallest["command"].split()[1:], "--out", str(tmp_path / "core")]) == 0
    figures = hwgen.synth(Core.open(tmp_path / "core"), "asic", ["decoder"], liberty=TINY)["decoder"]
    assert all(smallest[key] == figures[key] for key in ("gates", "ff", "ram_bits"))
    plot = (tmp_path / "explore.svg").read_text()
    assert "gate" in plot and "cost model" not in plot


@pytest.mark.skipif(not OSU.exists(), reason="needs Debian's qflow-tech-osu018")
def test_a_real_library_is_read():
    library = read_library(OSU)
    assert (library.name, library.nand, len(library.areas)) == ("osu018_stdcells", "NAND2X1", 32)
    assert library.area({"NAND2X1": 1, "DFFPOSX1": 2}) == 24 + 2 * 96
