"""The cost model against what is really built, and how a technology weighs it."""

import cores
import pytest

from hwgen import Options
from hwgen.rtl import Decoder, Encoder, cost
from hwgen.rtl.base import block
from hwgen.rtl.circuit.nets import simplify
from hwgen.rtl.circuit.reader import read_circuit
from hwgen.rtl.cost import Cost
from hwgen.rtl.designs import decoders
from hwgen.rtl.technology import FPGA


@pytest.mark.parametrize(
    ("kind", "command", "options"),
    [
        (Decoder, "bch --n 63 --k 45", Options()),
        (Decoder, "rs --n 255 --k 239", Options(erasures=True)),
        (Decoder, "rs --n 15 --k 9", Options(width=5, id_bits=8)),
        (Decoder, "rs --n 255 --k 239", Options(width=16, target="xilinx")),
        (Decoder, "rs --n 255 --k 239", Options(target="asic")),
        (Decoder, "qr31", Options(arch="ifbma")),
        (Decoder, "golay24", Options(width=24)),
        (Decoder, "golay23", Options()),
        (Encoder, "rs --n 255 --k 239", Options(width=4)),
    ],
)
def test_the_flip_flops_and_the_ram_are_near_those_of_the_verilog(kind, command, options):
    core = kind(cores.load(command), options)
    simplify(top := read_circuit(core, "top"))
    nets = [net for module in top.walk() for net in module.nets]
    flip_flops = sum(net.bits for net in nets if net.updates and not net.words)
    rams = sum(net.bits * len(net.words) for net in nets if net.updates or net.attributes)
    assert core.design.cost.flip_flops == pytest.approx(flip_flops, rel=0.25)
    assert core.design.cost.ram_bits == pytest.approx(rams, rel=0.05)


def test_choosing_a_design_builds_no_component(monkeypatch):
    monkeypatch.setattr(block.Block, "__init__", lambda *_: pytest.fail("a component was built"))
    assert {each.options.arch for each in decoders(cores.load("qr17"), Options())} == {
        "ifbma",
        "locator",
        "trap",
        "direct",
    }


def test_costs_add_side_by_side_and_in_series():
    a, b = Cost(10, 4, 64, 0, depth=2), Cost(5, 1, 1024, 1, depth=3)
    assert (a + b, a.then(b), b * 2) == (
        Cost(15, 5, 1088, 1, 3),
        Cost(15, 5, 1088, 1, 5),
        Cost(10, 2, 2048, 2, 3),
    )


@pytest.mark.parametrize("more", [cost.registers(50), cost.block_ram(256, 8), Cost(depth=7)])
def test_every_resource_counts(more):
    assert FPGA.weigh(cost.logic(100) + more) > FPGA.weigh(cost.logic(100))
