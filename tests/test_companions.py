"""The files that take a core into other flows: its VHDL package, plain Verilog bench and FuseSoC file."""

import os
import re
import shutil
import sys
from pathlib import Path

import cores
import pytest
from faults import spoiled

from hwgen import _tools

COMMANDS = [
    "bch --n 7 --k 4 --name plain",
    "rs --n 7 --k 5 --erasures --width 2 --bus bytes --id-bits 3 --reset async-low --name _odd__name_",
    "bch --n 15 --k 11 --bus bytes --width 8 --id-bits 1 --reset sync-low --only encoder --name tx",
    "bch --n 15 --k 11 --width 4 --output message --only decoder --name rx",
    "secded --k 8 --interface plain --name ram",
    "rs --n 7 --k 5 --interface plain --stages 2 --encoder-stages 1 --first-lane high --mask 0x34 --name bus",
    "secded --k 8 --interface plain --encoder-stages 1 --only encoder --name write",
    "secded --k 8 --interface plain --stages 1 --only decoder --name read",
    "rs --n 7 --k 3 --modes 2,4 --interleave 2 --width 3 --output errors --encoder-output parity --id-bits 2"
    " --name page",
    "bch --n 7 --k 4 --soft 3 --chase 2 --bus bytes --width 8 --name radio",
    *(
        pytest.param(command, marks=pytest.mark.full)
        for command in (
            "rs --n 7 --k 5 --interleave 3 --width 2 --output message --erasures --name deep",
            "rs --n 15 --k 9 --variable-length --width 4 --bus bytes --mask 0x123 --name short",
            "bch --k 16 --t 2 --modes 1,2 --bit-order lsb --bus bytes --width 8 --mask erased --name flash",
            "bch --k 16 --t 2 --bus bytes --width 8 --mask erased --output errors --name listed",
            "bch --k 16 --t 2 --bus bytes --width 16 --encoder-output parity --only encoder --name spare",
            "rs --n 7 --k 3 --send 4,5,2..0,3 --output message --encoder-output parity --name moved",
            "golay24 --soft 2 --chase 6 --width 5 --id-bits 2 --output errors --name coarse",
            "bch --n 15 --t 2 --variable-length --interleave 2 --width 4 --soft 8 --chase 1 --name fine",
            "secded --k 8 --soft 4 --chase 3 --mask 0x5 --output message --only decoder --name lone",
        )
    ),
]


@pytest.fixture(scope="module", params=COMMANDS, ids=lambda command: command.split()[-1])
def core(request, tmp_path_factory):
    return cores.generate(request.param, tmp_path_factory.mktemp("companions"))


def test_the_vhdl_declares_the_verilogs_ports_and_ghdl_takes_it(core, tmp_path):
    if not shutil.which("ghdl") and not os.environ.get("CI"):
        pytest.skip("GHDL is not on PATH: `apt-get install ghdl`")
    (path,) = core.folder.glob("*.vhd")
    text, signals, instances = path.read_text(), [], []
    components = re.findall(r"(?s)  component (\S+)(.*?)end component", text)
    for part, (component, body) in zip(core.parts, components, strict=True):
        ports = cores.declared_ports(core, part)
        assert component.strip("\\") == part.top
        assert re.findall(r"(\w+) +: (in|out) +std_logic(?:_vector\((\d+) downto 0)?", body) == ports
        for name, _, top in ports:
            signals.append(
                f"signal {part.role}_{name} : std_logic{f'_vector({top} downto 0)' if top else ''};"
            )
        links = ", ".join(f"{name} => {part.role}_{name}" for name, *_ in ports)
        instances.append(f"u_{part.role} : {component} port map ({links});")
    use = re.search(r"use work\..*", text)[0]
    lines = ["library ieee; use ieee.std_logic_1164.all;", use, "entity top is end;"]
    lines += ["architecture wiring of top is", *signals, "begin", *instances, "end;"]
    (tmp_path / "top.vhd").write_text("\n".join(lines))
    for standard in ("93", "08"):
        done = _tools.run(["ghdl", "-a", f"--std={standard}", "-Werror", str(path), "top.vhd"], cwd=tmp_path)
        assert (done.status, done.output) == (0, "")


def run_loop(core, work, sim):
    sources = [str(path) for part in core.parts for path in core.copy_sources(part, work)]
    sources.append(str(core.folder / "bench/loop.v"))
    tool, top = _tools.find(sim), f"{core.manifest['name']}_loop"
    if sim == "icarus":
        built, command = (
            tool.run("-g2005", "-s", top, "-o", "loop", *sources, cwd=work),
            ["vvp", "-n", "loop"],
        )
    else:
        flags = ["--binary", "--default-language", "1364-2005", "--prefix", "Vloop", "-o", "loop"]
        flags += ["-MAKEFLAGS", f"PYTHON3={sys.executable} OPT_FAST=-O0 OPT_GLOBAL=-O0"]
        built, command = (
            tool.run(*flags, "--top-module", top, *sources, cwd=work),
            [str(work / "obj_dir/loop")],
        )
    assert built.status == 0, built.tail(30)
    shutil.copy(core.folder / "bench/loop.hex", work)
    return _tools.run(command, cwd=work, environment=tool.environment)


@pytest.mark.parametrize("sim", ["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def test_the_loop_passes_and_a_fault_sets_its_exit_status(core, tmp_path, sim):
    done = run_loop(core, tmp_path, sim)
    assert done.status == 0 and f"PASS: {8 * core.code.interleave} words" in done.output, done.output
    last = core.parts[0]
    faults = {"m_axis_tdata": "wrong data", "m_axis_tkeep": "wrong tkeep", "m_axis_tid": "wrong tid"}
    faults |= {"m_axis_index": "wrong index", "m_axis_tuser": "wrong status"}
    faults |= {"word_o": "wrong word", "data_o": "wrong data", "failed_o": "wrong status"}
    for port in sorted(faults.keys() & last.outputs.keys())[: None if sim == "icarus" else 1]:
        done = run_loop(spoiled(core, last.role, **{port: f"~{port}_true"}), tmp_path, sim)
        assert done.status != 0 and f"FAIL: {faults[port]}" in done.output, done.output


def test_verilator_takes_the_loop_as_verilog_2005(core):
    flags = ["--lint-only", "--timing", "--default-language", "1364-2005", "--top-module"]
    top = f"{core.manifest['name']}_loop"
    done = _tools.find("verilator").run(*flags, top, "bench/loop.v", *core.sources, cwd=core.folder)
    assert done.status == 0, done.tail(30)


@pytest.mark.parametrize("core", COMMANDS[2:3], ids=["tx"], indirect=True)
def test_fusesoc_gives_a_vhdl_design_the_package_and_one_part(core, tmp_path):
    (tmp_path / "fusesoc.conf").write_text(f"[main]\ncache_root = {tmp_path / 'cache'}\n")
    command = [str(Path(sys.executable).with_name("fusesoc")), "--config", "fusesoc.conf"]
    (tmp_path / "user.core").write_text(
        "CAPI=2:\nname: ::user\nfilesets: {rtl: {depend: ['hwgen:ecc:tx']}}\n"
        "targets: {default: {filesets: [rtl], toplevel: top, default_tool: ghdl, flags: {vhdl: true}}}\n"
    )
    roots = ["--cores-root", str(core.folder), "--cores-root", "."]
    done = _tools.run([*command, *roots, "run", "--setup", "::user"], cwd=tmp_path)
    assert done.status == 0, done.tail(30)
    exported = {path.name for path in (tmp_path / "build").rglob("tx_*")}
    assert exported == {"tx_encoder.v", "tx_pkg.vhd"}
