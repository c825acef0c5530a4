"""Hardware options: what is refused and how, and that what is accepted always gives the same Verilog."""

import json
import os
import re
import subprocess
import sys
from math import comb

import cores
import pytest

from hwgen.cli import main
from hwgen.formulas.search.orbits import MAX_ORBITS
from hwgen.rtl import designs


@pytest.fixture
def refusal(tmp_path, capsys):
    def refusal(command):
        assert main(cores.arguments(command, tmp_path)) == 2
        assert not (tmp_path / "core").exists()
        out, err = capsys.readouterr()
        assert not out and err.startswith("hwgen: error: ") and err.count("\n") == 1
        return err

    return refusal


@pytest.mark.parametrize(
    ("command", "phrases"),
    [
        ("cyclic --n 11 --zeros 1 --q 3", ["q = 3", "power of 2", "hwgen decode"]),
        ("cauchy --q 7 --k 4", ["q = 7", "power of 2"]),
        ("rs --q 9 --n 8 --k 4 --element 3", ["q = 9", "power of 2"]),
        ("rs --q 8192 --n 20 --k 16", ["13 bits", "12"]),
        ("rs --n 15 --k 11 --arch trap", ["--arch trap", "ifbma or locator"]),
        ("cyclic --n 11 --zeros 1 --q 4 --arch trap", ["--arch trap", "ifbma or locator"]),
        ("rs --n 15 --k 11 --extend 1 --arch locator", ["--arch locator", "choose ifbma"]),
        ("rs --n 15 --k 11 --extend 2 --arch trap", ["--arch trap", "choose ifbma"]),
        ("cauchy --q 8 --k 5 --arch locator", ["--arch locator", "choose ifbma"]),
        ("cauchy --q 8 --k 5 --arch trap", ["--arch trap", "choose ifbma"]),
        ("linear --check-matrix HAMMING --arch ifbma", ["--arch ifbma", "choose trap"]),
        ("linear --check-matrix HAMMING --arch locator", ["--arch locator", "choose trap"]),
        ("linear --check-matrix REPETITION --q 4", ["GF(4)", "hwgen decode"]),
        ("rs --n 15 --k 11 --soft 4 --chase 2", ["--soft", "binary", "erasures"]),
        ("cyclic --n 11 --zeros 1 --q 4 --erasures", ["--erasures"]),
        ("rs --n 15 --k 11 --extend 1 --erasures", ["--erasures", "unextended"]),
        ("cauchy --q 8 --k 5 --erasures", ["--erasures"]),
        ("rs --n 15 --k 11 --erasures --arch locator", ["--erasures", "--arch ifbma"]),
        ("rs --n 15 --k 11 --erasures --correct 0", ["--erasures", "--correct 0"]),
        ("golay23 --arch trap --form paper", ["--form paper", "--arch trap"]),
        ("golay23 --arch ifbma --form groebner", ["--form groebner", "--arch locator"]),
        ("rs --n 7 --k 3 --form groebner", ["--form groebner", "binary"]),
        ("qr17 --width 18", ["--width 18", "1 to 17"]),
        ("qr17 --bus bytes --width 4", ["--bus bytes", "--width 4", "multiple of 8"]),
        ("qr17 --bus bytes --width 32", ["--width 32", "1 to 24"]),
        ("rs --n 7 --k 3 --bus bytes --first-lane high", ["--first-lane high", "--bus bytes"]),
        ("qr17 --id-bits 65", ["--id-bits 65", "64"]),
        ("qr17 --width 0", ["--width", "1 or more"]),
        ("qr17 --cycles 0", ["--cycles", "1 or more"]),
        ("rs --n 1023 --k 1019 --width 500", ["--width 500", "at most 409"]),
        ("bch --n 255 --t 8 --arch trap", ["--arch trap", "limit"]),
        ("rs --n 255 --k 223 --first-root 1 --arch locator", ["orbits", "limit", "ifbma"]),
    ],
)
def test_a_refusal_names_its_cause(command, phrases, refusal):
    message = refusal(command)
    assert [phrase for phrase in phrases if phrase not in message] == [], message


def test_too_many_orbits_are_counted(refusal):
    message = refusal("qr --n 113 --arch ifbma")
    count, limit = (int(number.replace(",", "")) for number in re.findall(r"\d+,[\d,]+\d", message))
    # Nearly every orbit has all 113 shifts of all 28 conjugates.
    least = sum(comb(113, weight) for weight in range(8)) / (113 * 28)
    assert least <= count < 1.001 * least
    assert limit == MAX_ORBITS >= 2000
    assert "--correct" in message


def _least_cycles(command, cycles, refusal, folder):
    """The budget that the refusal offers, once it is seen to work where one clock fewer does not."""
    least = int(re.search(r"the least is --cycles (\d+)", refusal(f"{command} --cycles {cycles}"))[1])
    assert f"the least is --cycles {least}" in refusal(f"{command} --cycles {least - 1}")
    return least, cores.generate(f"{command} --cycles {least}", folder)


@pytest.mark.parametrize(
    ("command", "beats"), [("qr17 --arch trap --width 4", 5), ("rs --n 7 --k 3 --arch ifbma --width 2", 4)]
)
def test_a_word_cannot_be_quicker_than_its_beats(command, beats, refusal, tmp_path):
    least, core = _least_cycles(command, 1, refusal, tmp_path)
    assert least == core.part("decoder").cycles_per_word == beats


@pytest.mark.parametrize("cycles", [1, 3], ids=["below the beats", "at the beats"])
def test_a_budget_past_the_limit_of_area_names_one_within_it(cycles, refusal, tmp_path, monkeypatch):
    """A core at the real limit takes minutes to write, so this one's lies between two small designs."""
    command = "rs --n 15 --k 7 --arch ifbma --width 5"
    code = cores.load("rs --n 15 --k 7")
    fast, slow = (
        next(designs.decoders(code, designs.Options(arch="ifbma", width=5, cycles=each))).datapath.cost.luts
        for each in (3, 100)
    )
    monkeypatch.setattr(designs, "MAX_LUTS", round((fast + slow) / 2))
    least, core = _least_cycles(command, cycles, refusal, tmp_path)
    assert 3 < least < 100
    cores.check(core, "decoder", words=8)


_GENERATE = "import json, sys; from hwgen.cli import main; sys.exit(max(map(main, json.loads(sys.argv[1]))))"


def _verilog(commands, folder, seed, cache):
    """Each command's Verilog, from one new process that takes them in the order given."""
    folders = {command: folder / str(seed) / str(index) for index, command in enumerate(commands)}
    for each in folders.values():
        each.mkdir(parents=True)
    runs = json.dumps([cores.arguments(*pair) for pair in folders.items()])
    environment = os.environ | {"PYTHONHASHSEED": str(seed), "HWGEN_CACHE": str(folder / cache)}
    subprocess.run([sys.executable, "-c", _GENERATE, runs], env=environment, check=True, capture_output=True)
    return {
        command: [path.read_bytes() for path in sorted(each.glob("core/rtl/*.v"))]
        for command, each in folders.items()
    }


@pytest.mark.parametrize(
    "commands",
    [
        pytest.param(
            [
                "golay23 --arch locator --form rational --width 2",
                "golay24 --arch trap --width 8",
                "rs --n 7 --k 3 --erasures --width 3",
            ],
            id="small",
        ),
        pytest.param(
            [
                "qr31 --arch ifbma --form minimal",
                "qr31 --arch ifbma --form paper --cycles 200",
                "qr41 --arch ifbma",
                "golay23 --form groebner",
                "cyclic --n 11 --zeros 1 --q 4 --arch locator --form minimal",
                "cauchy --q 16 --k 11 --width 2",
                "j83b-rs-128-122",
                "linear --check-matrix SECDED --width 72",
            ],
            id="large",
            marks=pytest.mark.full,
        ),
    ],
)
def test_the_verilog_repeats(commands, tmp_path):
    """Whatever the hash seed, the cores made before it, and whether its formulas were in the cache."""
    first = _verilog(commands, tmp_path, 1, "cache")
    assert all(len(files) == 2 for files in first.values())
    for seed, order, cache in [(2, -1, "another cache"), (3, 1, "cache")]:
        again = _verilog(commands[::order], tmp_path, seed, cache)
        assert [command for command in commands if again[command] != first[command]] == []


@pytest.mark.parametrize("command", ["rs --n 7 --k 3 --erasures", "bch --n 7 --k 4 --width 7"])
def test_the_ports_keep_one_order(command, tmp_path):
    core = cores.generate(command, tmp_path)
    stream = ["tdata", "tvalid", "tready", "tlast", "tuser"]
    order = ["clk", "rst", *(f"{side}_axis_{name}" for side in "sm" for name in stream), "frame_error"]
    for part in core.parts:
        listed = re.search(rf"(?s)module {part.top} \((.*?)\n\);", core.sources[part.files[0]].decode())[1]
        has = {"clk", *part.inputs, *part.outputs}
        assert re.findall(r"put +wire [][\d: ]*(\w+)", listed) == [port for port in order if port in has]
