"""The commands that need no outside tool, as a user runs them."""

import io
import json
import random
import signal
import subprocess
import sys
from operator import xor
from pathlib import Path
from subprocess import PIPE

import bchlib
import pytest

from hwgen import __version__
from hwgen.cli import main
from hwgen.codes import catalogue, load

HWGEN = [sys.executable, "-m", "hwgen"]
AOS = "ccsds-aos-header-rs-10-6"


@pytest.fixture
def run(monkeypatch, capsysbinary):
    def run(command, given=b"", status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given)))
        try:
            result = main(command.split())
        except SystemExit as stop:
            result = stop.code
        out, err = capsysbinary.readouterr()
        assert result == status, err
        return out.decode("latin-1"), err.decode()

    return run


def test_help_and_list_load_nothing_slow():
    script = (
        "import sys, hwgen.cli; hwgen.cli.main(['list']); print({'numpy', 'amaranth'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert out.endswith("set()\n")


def test_list_and_the_manual_name_every_entry(run):
    listed, manual = run("list")[0], (Path(__file__).parents[1] / "docs" / "codes.md").read_text("utf-8")
    assert all(name in listed and f"`{name}`" in manual for name in catalogue.entries())
    assert [row["name"] for row in json.loads(run("list --json")[0])] == list(catalogue.entries())
    assert run("--version")[0] == f"hwgen {__version__}\n"


def test_info_as_json_is_the_record(run):
    assert json.loads(run("info bch --n 31 --t 4 --json")[0]) == load("bch", n=31, k=11).record()


@pytest.mark.parametrize(
    ("code", "facts"),
    [
        ("qr31", ["(31,16,7)", "0xe309", "0x25", "unknown syndromes: S3", "patterns: 33 ", "(chosen)"]),
        ("dmr-rs-12-9", ["Pitfall:", "--mask 0x969696", "Source:", "covering radius: 3", "first root 1"]),
        ("cyclic --n 11 --zeros 1 --q 3", ["corrects 2 errors", "Hardware\n  none: "]),
        ("qr71", ["exactly 11", "2,485 automorphisms", "(chosen)"]),
        ("qr --n 151 --correct 9", ["none: ", "orbits"]),
        ("bch --n 23 --t 1 --field-poly 0xc75", ["corrects 2 errors", "--correct 3"]),
        ("cauchy --q 8 --k 5", ["0..7, inf", "covering radius: 3"]),
        ("golay23 --correct 0", ["detection only"]),
        ("beidou-d1-bch-15-11", ["frame: 2 words, 30 symbols", "burst of up to 2 bits", "clocks a frame"]),
        ("il2p-rs", ["mode 2: header (15,13), payload (3,1) to (63,61)\n", "in mode 2, miscorrected: 9"]),
        ("bch --n 31 --t 3 --send 28..0", ["in the (31,16) code", "2 punctured symbols erased", "i = 1..6"]),
        ("fx25-rs-48-32", ["16 syndromes of a generalised Reed-Solomon code"]),
    ],
)
def test_info(run, code, facts):
    out, _ = run(f"info {code}")
    assert [fact for fact in facts if fact not in out] == []


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("bch --n 23 --t 1 --field-poly 0xc75 --send 21..0", "through unknown syndromes"),
        ("bch --n 15 --t 2 --send 0..10", "true distance"),
        ("secded --k 8 --interleave 2", "plain"),
    ],
)
def test_info_leaves_out_what_does_not_suit_a_links_code(run, code, text):
    assert text not in run(f"info {code}")[0]


@pytest.mark.parametrize("option", ["--width 32", "--arch direct"])
def test_info_refuses_hardware_options_that_the_code_cannot_take(run, option):
    assert option in run(f"info qr31 {option}", status=2)[1]


def test_a_code_file_gives_defaults_for_the_hardware(run, tmp_path):
    (path := tmp_path / "a.toml").write_text('code = "qr17"\nWIDTH = 17\narch = "TRAP"\nerasures = false\n')

    def chosen(options):
        return next(
            line for line in run(f"info {path} {options}")[0].splitlines() if "(chosen)" in line
        ).split()

    assert chosen("")[:3] == ["trap", "-", "17"]
    assert chosen("--width 2")[:3] == ["trap", "-", "2"]
    path.write_text('code = "qr17"\narch = "fast"\n')
    assert "a.toml: arch must be auto or" in run(f"info {path}", status=2)[1]


def test_formula(run):
    record = json.loads(run("formula qr31 --for S3 --json")[0])
    assert (record["variables"], len(record["pieces"][0]["numerator"])) == ([1, 5, 7], 307)
    out, _ = run("formula qr31 --for s3")
    assert "307 terms, " in out and " multipliers" in out and "S5^2*S7^30" in out
    assert "Q1 = " in run("formula qr31 --for S3 --form rational")[0]
    assert ": 17 terms" in run("formula golay23 --for S5")[0]
    assert ": 79 terms" in run("formula rs --n 15 --k 11 --for sigma1")[0]


def test_encode_takes_a_file_after_the_options(run, tmp_path):
    (path := tmp_path / "m.txt").write_text("0001\n")
    assert run(f"encode bch --n 7 --k 4 {path}")[0] == "0001011\n"
    assert run("encode bch --n 7 --k 4 - --json", b"0001")[0] == '{"word": [0, 0, 0, 1, 0, 1, 1]}\n'


def test_decode_reports_corrections_erasures_and_failures(run):
    sent = load(AOS).encode([1, 0, 0, 0, 0, 7]).tolist()
    tail = " ".join(map(str, sent[5:]))
    given = f"9 ? 0 0 0 {tail}\n? ? ? ? ? {tail}\n".encode()
    assert [json.loads(line) for line in run(f"decode {AOS} --json", given)[0].splitlines()] == [
        {"word": sent, "failed": False, "corrections": 2, "positions": [0, 1]},
        {"word": [None] * 5 + sent[5:], "failed": True, "corrections": 0, "positions": []},
    ]
    out, err = run(f"decode {AOS}", given)
    assert out == f"1 0 0 0 0 {tail}\n? ? ? ? ? {tail}\n" and "1 of 2 words failed" in err
    assert run(f"decode {AOS} --output message", given)[0] == "1 0 0 0 0 7\n? ? ? ? ? 7\n"


def test_a_textbook_hamming_matrix_keeps_its_message_between_the_parity(run, tmp_path):
    (path := tmp_path / "h.txt").write_text(
        "101010101010101\n011001100110011\n000111100001111\n000000011111111\n"
    )
    code = f"linear --check-matrix {path}"
    assert "positions 2, 4, 5, 6, 8..14" in run(f"info {code}")[0]
    assert run(f"encode {code}", b"10000000001")[0] == "001100010000001\n"
    assert run(f"decode {code} --output message", b"001110010000001")[0] == "10000000001\n"


def test_raw_sectors_survive_bit_errors(run):
    sectors = bytes(range(256)) * 4
    stored = bytearray(run("encode linux-nand-bch4-512 --binary", sectors)[0].encode("latin-1"))
    assert len(stored) == 2 * 519
    stored[600] ^= 0x0F
    out, _ = run("decode linux-nand-bch4-512 --binary --output message", stored)
    assert out.encode("latin-1") == sectors


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("t", [4, 8])
def test_raw_sectors_are_the_bytes_that_linux_stores(run, t, masked):
    """bchlib is Linux's lib/bch.c. Its NAND engine XORs on the inverse of an erased sector's parity."""
    name, linux, erased = f"linux-nand-bch{t}-512", bchlib.BCH(t, m=13), b"\xff" * 512
    mask = [masked * (byte ^ 0xFF) for byte in linux.encode(erased)]
    sectors = [erased, random.Random(t).randbytes(512)]
    stored = b"".join(data + bytes(map(xor, linux.encode(data), mask)) for data in sectors)
    options = f"{name} --binary" + masked * " --mask {}".format(*catalogue.find(name).masks.values())
    assert run(f"encode {options}", b"".join(sectors))[0].encode("latin-1") == stored
    assert run(f"decode {options}", b"\x7e" + stored[1:])[0].encode("latin-1") == stored


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "COMMAND"),
        ("info qr31 --corect 2", "unrecognized arguments: --corect 2"),
        ("info qr31 --width 0", "--width must be"),
        ("info qr32", "did you mean"),
        ("encode qr31 absent.txt", "cannot read absent.txt"),
        ("encode bch --n 7 --k 4", "standard input, line 1: a message cannot hold an erasure"),
        ("decode qr31", "standard input, line 1: 4 symbols, where this code needs 31"),
        ("decode qr31 --method guess", "no decoding method"),
        ("decode rs --n 6 --k 2 --q 7 --binary", "whole bits"),
        ("formula qr31 --for T3", "such as S3"),
        ("formula qr31 --for sigma4", "sigma1 to sigma3"),
        ("formula cauchy --q 8 --k 5 --for S1", "not cyclic"),
        ("formula qr --n 113 --for S3", "orbits"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, command, message):
    out, err = run(command, b"00?1\n", status=2)
    assert message in err and not out


def test_a_closed_pipe_ends_quietly(tmp_path):
    (path := tmp_path / "m.txt").write_text("101010111100\n" * 50000)
    with subprocess.Popen([*HWGEN, "encode", "golay24", path], stdout=PIPE, stderr=PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_an_interrupt_gives_no_traceback(run, monkeypatch):
    monkeypatch.setattr(catalogue, "entries", lambda: signal.default_int_handler(signal.SIGINT, None))
    assert run("list", status=130) == ("", "hwgen: interrupted\n")
