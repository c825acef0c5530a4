"""The core folder: what is in it, that it repeats, that it stands alone, and how a damaged one is met."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hwgen import _tools, codes
from hwgen._errors import InputError, ToolError
from hwgen.cli import main
from hwgen.flow import generate as generating
from hwgen.flow import jobs
from hwgen.flow.folder.core import Core
from hwgen.flow.results import store
from hwgen.interface.options import Options

HAMMING = ["bch", "--n", "7", "--k", "4"]
SCRIPTS = Path(sys.executable).parent


def snapshot(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    arguments = ["--width", "2", "--name", "tiny", "--mask", "15", "--out", str(folder)]
    assert main(["generate", *HAMMING, *arguments]) == 0
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "a core")


def run_in(folder, *command, tools=()):
    path = os.pathsep.join(
        [str(SCRIPTS), *(str(_tools.find(tool).folder) for tool in tools), os.environ["PATH"]]
    )
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "PYTEST"))
    }
    return _tools.run(command, cwd=folder, environment=environment | {"PATH": path}, timeout=600)


def break_decoder(folder):
    source = folder / "rtl/tiny_decoder.v"
    source.write_text(source.read_text().replace(" ^ ", " | "))


def test_the_manifest_has_the_published_keys(original):
    manifest = json.loads((original / "core.json").read_text())
    assert manifest["format"] == 1
    assert manifest["code"].items() >= {"n": 7, "k": 4, "d": 3, "t": 1, "generator_poly": "0xb"}.items()
    for role in ("decoder", "encoder"):
        stated = {"top": f"tiny_{role}", "files": [f"rtl/tiny_{role}.v"], "width": 2, "first_lane": "high"}
        assert manifest[role].items() >= stated.items()
        assert manifest[role].keys() >= {"cycles_per_word", "latency"}
    assert manifest["decoder"].keys() >= {"arch", "erasures", "on_failure"}


def test_the_headers_command_gives_the_same_bytes_in_another_process(original, tmp_path):
    header = (original / "rtl/tiny_decoder.v").read_text().partition("module ")[0]
    assert "(7,4,3)" in header
    command = shlex.split(header[header.index("hwgen generate") :].splitlines()[0])
    environment = os.environ | {"PYTHONHASHSEED": "7", "PATH": ""}  # and with no simulator
    subprocess.run([SCRIPTS / command[0], *command[1:]], cwd=tmp_path, env=environment, check=True)
    assert snapshot(tmp_path / "build/tiny") == snapshot(original)
    for content in snapshot(original).values():
        assert not any(str(path).encode() in content for path in (original, Path(__file__).parents[1]))


def test_the_command_names_no_file_of_the_users(tmp_path):
    (tmp_path / "mine.txt").write_text("1101100\n1011010\n0111001\n")
    code = codes.load("linear", check_matrix=tmp_path / "mine.txt")
    assert generating.command(code, Options(width=7, erasures=False), "h") == (
        "hwgen generate linear --check-matrix check_matrix.txt --name h --width 7"
    )


@pytest.mark.parametrize(
    "name", ["", "9lives", "a-b", "a b", "../up", "né", "x\n", "module", "logic", "x" * 65]
)
def test_a_bad_name_is_refused(name, tmp_path, capsys):
    assert main(["generate", *HAMMING, "--name", name, "--out", str(tmp_path / "core")]) == 2
    assert "the name" in capsys.readouterr().err
    assert not (tmp_path / "core").exists()


def test_a_file_cannot_be_the_folder(tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert main(["generate", *HAMMING, "--out", str(tmp_path / "file" / "core")]) == 2
    assert "is a file" in capsys.readouterr().err


@pytest.mark.parametrize(("error", "status"), [(ToolError("broke"), 2), (KeyboardInterrupt(), 130)])
def test_a_run_that_fails_leaves_the_earlier_folder(folder, monkeypatch, error, status):
    def print_file(component, name, header):
        if name.endswith("encoder"):
            raise error
        return "module other; endmodule", []

    before = snapshot(folder)
    monkeypatch.setattr(generating, "print_file", print_file)
    assert main(["generate", *HAMMING, "--out", str(folder)]) == status
    assert snapshot(folder) == before


class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def lose_an_interrupt(*_):
    Doomed()
    time.sleep(20)
    raise ToolError("it went on")


def test_an_interrupt_that_lands_in_a_finaliser_still_stops_the_run(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(generating, "print_file", lose_an_interrupt)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        assert main(["generate", *HAMMING, "--out", str(tmp_path)]) == 130
    finally:
        signal.signal(signal.SIGINT, earlier)
    with jobs.Processes(1) as pool:
        assert isinstance(pool.submit(lose_an_interrupt).exception(), KeyboardInterrupt)
    assert "Traceback" not in capfd.readouterr().err


def test_results_last_as_long_as_their_verilog(folder):
    core = Core.open(folder)
    store(core, "synth-ecp5", {"lut": 1})
    (folder / "results/mine.json").write_text("[]")
    assert generating.generate(core.code, Options(width=2), folder, "tiny").results().keys() == {"synth-ecp5"}
    assert generating.generate(core.code, Options(width=2), folder, "other").results() == {}
    assert [path.name for path in (folder / "results").iterdir()] == ["mine.json"]
    assert not list(folder.rglob("tiny*"))


def with_key(section, key, value):
    def edit(manifest):
        (manifest[section] if section else manifest)[key] = value
        return json.dumps(manifest)

    return edit


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda manifest: json.dumps(manifest)[:-9], "not JSON"),
        (lambda manifest: "[]", 'no "format"'),
        (with_key(None, "format", 5), "has format 5.*upgrade hwgen"),
        (with_key(None, "encoder", None), 'no record "encoder"'),
        (with_key("decoder", "width", "2"), '"width" must be a positive integer'),
        (with_key("decoder", "width", 99), '"width" is more than a frame'),
        (with_key("decoder", "erasures", 1), '"erasures" must be false or true'),
        (with_key("decoder", "first_lane", None), '"first_lane" must be "low" or "high"'),
        (with_key("encoder", "reset", "async-high"), '"reset" must be "sync-high" or'),
        (with_key("encoder", "id_bits", 65), '"id_bits" must be an integer from 0 to 64'),
        (with_key("encoder", "bus", "bytes"), '"width" must be whole bytes'),
        (with_key("encoder", "interface", "plain"), 'an option that its "interface" has not'),
        (lambda manifest: json.dumps(manifest).replace('"encoder": {', '"other": {'), 'no record "encoder"'),
        (with_key("decoder", "top", "a; b"), '"top" must be a Verilog identifier'),
        (with_key("decoder", "files", ["rtl/../../other.v"]), "inside the folder"),
        (with_key("decoder", "files", ["rtl/gone.v"]), r"cannot read .*gone\.v"),
        (with_key("spec", "n", [1]), '"spec" gives no code'),
        (with_key("code", "generator_poly", "0xd"), "disagree on generator_poly"),
    ],
)
def test_a_damaged_manifest_is_explained(folder, edit, message):
    path = folder / "core.json"
    path.write_text(edit(json.loads(path.read_text())))
    with pytest.raises(InputError, match=message):
        _ = Core.open(folder).code


@pytest.mark.parametrize("command", ["verify", "synth"])
def test_a_folder_with_no_core_is_refused(command, tmp_path, capsys):
    assert main([command, str(tmp_path)]) == 2
    assert "no core folder" in capsys.readouterr().err


@pytest.mark.parametrize("sim", ["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def test_the_bench_runs_by_itself(folder, sim):
    assert not any(b"import hwgen" in text or b"from hwgen" in text for text in snapshot(folder).values())
    done = run_in(folder, "make", "encoder", f"SIM={sim}")
    assert done.status == 0 and "PASS=1" in done.output, done.tail(30)
    break_decoder(folder)
    done = run_in(folder, "make", f"SIM={sim}")
    assert done.status != 0 and "expected:" in done.output, done.tail(30)


def test_fusesoc_lints_and_simulates(folder, tmp_path):
    def fusesoc(target):
        (tmp_path / "fusesoc.conf").write_text(f"[main]\ncache_root = {tmp_path / 'cache'}\n")
        command = ["fusesoc", "--config", "fusesoc.conf", "--cores-root", str(folder), "run", "--clean"]
        return run_in(tmp_path, *command, "--target", target, "hwgen:ecc:tiny", tools=("icarus", "verilator"))

    for target in ("lint", "lint_encoder", "sim"):
        assert (done := fusesoc(target)).status == 0, done.tail(30)
    assert "PASS" in done.output
    break_decoder(folder)
    assert (done := fusesoc("sim")).status != 0 and "FAIL" in done.output


def test_the_recorded_command_reads_a_generator_matrix(tmp_path, monkeypatch):
    rows = [[1, 1, 0, 1, 0, 0, 0], [0, 1, 1, 0, 1, 0, 0], [1, 1, 1, 0, 0, 1, 0], [1, 0, 1, 0, 0, 0, 1]]
    core = generating.generate(
        codes.load("linear", generator_matrix=rows, bit_order="lsb"), out=tmp_path / "first"
    )
    monkeypatch.chdir(core.folder)
    assert main([*shlex.split(core.manifest["command"])[1:], "--out", "../second"]) == 0
    assert Core.open("../second").sources == core.sources


def test_a_smaller_radius_leaves_the_distance_in_every_heading(tmp_path):
    folder = generating.generate(codes.load("golay23", correct=1), out=tmp_path / "core").folder
    texts = [path.read_text("utf-8") for path in folder.rglob("*") if path.is_file()]
    assert sum("(23,12,7)" in text for text in texts) > 3 and not any("(23,12,3)" in text for text in texts)
