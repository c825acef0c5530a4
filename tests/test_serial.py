"""The stream decoder for one bit error, and the tables that it shares with the encoder."""

from functools import reduce
from operator import xor

import cores
import numpy as np
import pytest
from amaranth import Cat, Module, Signal
from amaranth.sim import Simulator
from long_codes import line_and_column

from hwgen import Options, load
from hwgen.rtl import designs
from hwgen.rtl.base.memory import as_integer
from hwgen.rtl.direct.serial import SerialDecoder
from hwgen.rtl.syndromes.beat_table import Counted, Product, tables

CRC32 = "0x104c11db7"


@pytest.fixture
def serial(monkeypatch):
    """Even where a whole word at once would be smaller."""
    monkeypatch.setattr(designs, "has_direct_decoder", lambda _: False)


@pytest.mark.parametrize(
    ("shape", "table"),
    [
        ("random", np.random.default_rng(1).integers(2, size=(12, 3, 5))),
        ("addresses", line_and_column(32).T.reshape(21, 2, 10)),
        ("constant", np.tile([[1, 0, 1], [0, 0, 1]], (11, 1, 1))),
    ],
)
def test_every_way_to_keep_a_table_gives_the_same_products(shape, table):
    m, valid, data = Module(), Signal(), Signal(table.shape[1])
    products = []
    for at, (kept, by_basis) in enumerate((x, y) for x in tables(table, "rows") for y in (False, True)):
        m.submodules[f"way{at}"] = way = Module()
        products.append(Product(kept, by_basis=by_basis).build(way, valid, data))
    rng = np.random.default_rng(1)

    async def bench(ctx):
        await ctx.tick()  # a ROM takes its lead
        for row in np.tile(table, (3, 1, 1)):
            bits = rng.integers(2, size=len(row))
            ctx.set(Cat(valid, data), 1 | as_integer(bits) << 1)
            await ctx.tick()
            expected = reduce(xor, map(as_integer, row[bits == 1]), 0)
            assert [ctx.get(each) for each in products] == [expected] * len(products)
            ctx.set(valid, 0)
            for _ in range(rng.integers(3)):
                await ctx.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert len(products) == (2 if shape == "constant" else 6)


def test_addresses_need_only_a_counter():
    (counted, *_) = tables(line_and_column(4096).T.reshape(515, 8, 24), "columns")
    assert isinstance(counted, Counted) and counted.size == 2 + 9 + 3


@pytest.mark.parametrize("width", [1, 8, 32])
def test_a_nand_page_needs_no_table(width):
    code, options = load("linear", check_matrix=line_and_column(4096)), Options(width=width)
    decoder, encoder = next(designs.decoders(code, options)), designs.encoder(code, options)
    assert isinstance(decoder.datapath, SerialDecoder)
    assert (decoder.cost.block_rams, encoder.cost.block_rams) == (1, 0)
    assert decoder.cost.luts < 500 and encoder.cost.luts < 250


@pytest.mark.parametrize(
    "command",
    [
        "linear --check-matrix NAND64 --width 8 --bus bytes --output message --mask 0xfff --framing tlast",
        "linear --check-matrix HAMMING --width 1 --output message --id-bits 2",
        "cyclic --n 40 --generator 0x107 --extend 1 --correct 1 --width 3 --output message --mask 0x55",
    ],
)
def test_against_the_model(command, serial, tmp_path):
    cores.check(cores.generate(f"{command} --arch direct --only decoder", tmp_path), "decoder", words=40)


@pytest.mark.full
@pytest.mark.parametrize("seed", range(40))
def test_random_options(seed, serial, tmp_path):
    rng = np.random.default_rng(seed)
    code, n = [
        ("linear --check-matrix NAND64", 76),
        ("linear --check-matrix SECDED", 72),
        ("linear --check-matrix HAMMING", 15),
        ("hamming --k 1", 3),
        ("secded --k 200", 209),
        (f"cyclic --n 90 --generator {CRC32} --correct 1", 90),
        ("cyclic --n 30 --generator 0x43 --extend 1", 31),
        ("bch --n 63 --t 2 --correct 1", 63),
        ("cyclic --n 50 --generator 0x13", 50),
        ("linear --check-matrix NAND64 --shorten 5 --correct 0", 71),
    ][seed % 10]
    width = min(int(rng.choice([1, 2, 3, 4, 8, 16, n // 2 + 1, n])), n)
    choices = ["--output message", "--framing tlast", "--on-failure flag", "--id-bits 3", "--mask 0x5"]
    chosen = " ".join(each for each in choices if rng.integers(2))
    core = cores.generate(f"{code} --arch direct --width {width} {chosen}", tmp_path)
    cores.check(core, "decoder", words=60)
    cores.check(core, "encoder", words=10)


@pytest.mark.full
@pytest.mark.parametrize(
    "command",
    [
        "linear --check-matrix NAND2048",
        "linear --check-matrix NAND4096 --width 8 --bus bytes --output message",
        "linear --check-matrix NAND4096 --width 32",
        f"cyclic --n 12144 --generator {CRC32} --width 64",
    ],
)
def test_long_codes(command, tmp_path):
    core = cores.generate(command, tmp_path)
    cores.check(core, "decoder", words=24)
    cores.check(core, "encoder", words=6)
