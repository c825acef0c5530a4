"""Wide cores, and what `--target` and `--forney` change."""

import re

import cores
import pytest

from hwgen import InputError, Options, load
from hwgen.cli import main
from hwgen.interface.options import TARGETS
from hwgen.rtl import Decoder, Encoder, choices
from hwgen.rtl.circuit.expressions import nets
from hwgen.rtl.circuit.nets import simplify
from hwgen.rtl.circuit.reader import read_circuit
from hwgen.rtl.verilog import emit

ETHERNET = "ieee8023-rs-544-514"


def frozen_bits(core):
    """The flip-flops that `running` enables."""
    simplify(top := read_circuit(core, "top"))
    (running,) = (net for net in top.nets if net.name == "running")
    registers = (net for module in top.walk() for net in module.nets if net.updates and not net.words)
    return sum(net.bits for net in registers if any(running in nets(x.conditions) for x in net.updates))


@pytest.mark.parametrize("width", [16, 32])
def test_ethernet_goes_back_to_back_through_one_table_of_inverses(width):
    decoder = Decoder(load(ETHERNET), Options(width=width))
    assert decoder.cycles_per_word == 544 // width
    simplify(top := read_circuit(decoder, "top"))
    assert sum(net.is_rom for module in top.walk() for net in module.nets) == 1


@pytest.mark.parametrize(
    ("kind", "command", "options"),
    [
        (Decoder, "rs --n 255 --k 239", Options(width=8)),
        (Decoder, "rs --n 63 --k 55 --interleave 2", Options(width=12, target="xilinx")),
        (Decoder, "bch --n 255 --t 4", Options(width=64, target="xilinx")),
        (Encoder, ETHERNET, Options(width=16, target="xilinx")),
    ],
)
def test_a_wide_core_freezes_only_its_first_register(kind, command, options):
    core = kind(cores.load(command), options)
    assert 0 < frozen_bits(core) < core.design.datapath.taken.beat_bits + 16


def test_a_small_core_is_frozen_whole():
    decoder = Decoder(load("rs", n=15, k=9), Options(target="xilinx"))
    assert frozen_bits(decoder) > 0.75 * decoder.design.cost.flip_flops


def test_both_are_among_the_choices_and_a_slight_gain_is_not_worth_the_latency():
    narrow, wide = (choices(load("rs", n=255, k=223), Options(width=width)) for width in (4, 16))
    assert [each.options.forney for each in narrow] == ["lanes", "shared"]
    assert [each.options.forney for each in wide] == ["shared", "lanes"]


def test_a_locator_of_zero_does_not_spoil_the_next_word(tmp_path):
    """The bench sends so small a code a word of every syndrome, and some leave the array empty."""
    core = cores.generate("rs --n 7 --k 3 --width 2 --forney shared --only decoder", tmp_path)
    cores.check(core, "decoder", words=400)


def test_a_budget_too_short_for_one_unit_is_refused_as_such():
    with pytest.raises(InputError, match="each error takes a clock, so the least is --cycles 4"):
        Decoder(load("rs", n=60, k=52), Options(width=30, forney="shared", cycles=2))


def test_the_lanes_are_quicker_and_one_unit_is_smaller():
    lanes, shared = (Decoder(load(ETHERNET), Options(width=16, forney=x)) for x in ("lanes", "shared"))
    assert lanes.latency < shared.latency and lanes.estimate > shared.estimate
    assert lanes.design.cost.block_rams > 2 * shared.design.cost.block_rams


@pytest.mark.parametrize(
    ("command", "options", "cause"),
    [
        ("bch --n 63 --t 3", {}, "a Reed-Solomon code"),
        ("rs --n 15 --k 9 --extend 1", {}, "not extended"),
        ("rs --n 15 --k 9 --interleave 2", {}, "one word of a fixed length"),
        ("rs --n 15 --k 10", {}, "an even number of parity symbols"),
        ("rs --n 15 --k 9", {"output": "errors"}, "--output word or message"),
        ("rs --n 15 --k 11", {"arch": "locator"}, "--arch ifbma"),
    ],
)
def test_forney_shared_is_refused_with_its_cause(command, options, cause):
    with pytest.raises(InputError, match=f"--forney shared needs .*{cause}"):
        Decoder(cores.load(command), Options(forney="shared", **options))


@pytest.mark.parametrize("command", ["bch --n 63 --k 45", "rs --n 255 --k 239", "rs --n 15 --k 11"])
def test_an_asic_gets_fewer_flip_flops_and_no_lut_ram(command):
    fpga, asic = (
        Decoder(cores.load(command), Options(on_failure="flag", target=x)) for x in ("ecp5", "asic")
    )
    fpga, asic = fpga.design.cost, asic.design.cost
    assert asic.flip_flops < 0.9 * (fpga.flip_flops + fpga.lut_ram_bits)
    assert not asic.lut_ram_bits and asic.ram_bits <= fpga.ram_bits


@pytest.mark.parametrize("target", TARGETS)
def test_each_memory_is_alone_in_a_module_and_no_primitive_is_used(target):
    text = emit(Decoder(load("rs", n=100, k=92), Options(width=8, forney="shared", target=target)), "top", [])
    modules = dict(re.findall(r"(?s)\nmodule (\w+)(.*?)\nendmodule", text))
    assert set(re.findall(r"(?m)^(\w+) \w+_inst \(", text)) == modules.keys() - {"top"}
    rams = {name: body for name, body in modules.items() if re.search(r"(?m)^reg .*\[0:\d+\];", body)}
    assert len(rams) >= 4 and all(re.search(r"_ram(_variant\d)?$", name) for name in rams)
    assert all(body.count("always") == 1 and "_inst" not in body for body in rams.values())


def test_info_shows_flip_flops_and_ram_beside_the_luts(capsys):
    assert main(["info", "g709-rs-255-239", "--on-failure", "flag"]) == 0
    row = re.search(
        r"LUTs, estimated +flip-flops +RAM bits\n.* (\d+) +(\d+) +(\d+) +\(chosen", capsys.readouterr().out
    )
    cost = Decoder(load("g709-rs-255-239"), Options(on_failure="flag")).design.cost
    assert list(map(int, row.groups())) == [round(cost.luts), round(cost.flip_flops), cost.ram_bits]


@pytest.mark.full
@pytest.mark.parametrize("command", [f"{ETHERNET} --width 32", f"{ETHERNET} --width 16 --target xilinx"])
def test_ethernet_against_the_model(command, tmp_path):
    core = cores.generate(command, tmp_path)
    for role in core.roles:
        cores.check(core, role, "verilator", words=200)
