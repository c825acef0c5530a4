"""The encoder's blocks, judged by the check matrix and not by the software encoder alone."""

import cocotb
import numpy as np
import pytest
import streams

from hwgen.algebra.matrix import matmul
from hwgen.codes import load
from hwgen.interface.options import Options
from hwgen.rtl.encoding.datapath import SystematicEncoder

HAMMING = [[column >> bit & 1 for column in range(1, 16)] for bit in range(4)]


@cocotb.test()
async def encodes(dut):
    await streams.check(dut)


def run(bench, folder, code, width):
    messages = np.random.default_rng(width).integers(code.field.order, size=(16, code.k))
    words, core = code.encode(messages), SystematicEncoder(code, Options(width=width, id_bits=3))
    assert not matmul(code.field, code.from_wire(words), code.check_matrix.T).any()
    assert core.interval == -(-code.n // width)
    bench(core, **streams.save(folder, core, messages, words))


@pytest.mark.parametrize(
    ("name", "options", "width"),
    [
        ("qr31", {}, 1),
        ("bch", {"n": 63, "k": 57}, 16),  # the parity fits in the message's last beat
        ("rs", {"n": 15, "k": 9}, 4),  # the parity still leaves as the next word starts
        ("golay24", {"mask": "0xa5c3"}, 2),
        ("golay24", {}, 24),
        ("rs", {"n": 15, "k": 11, "extend": 2, "mask": "0x12345"}, 8),  # extension symbols in two beats
        ("ccsds-rs-255-239-dual", {"shorten": 230}, 2),
        ("cauchy", {"q": 16, "k": 11}, 1),  # a table in memory
        ("cauchy", {"q": 8, "k": 5}, 3),
        ("linear", {"check_matrix": HAMMING}, 2),
    ],
)
def test_encoder(bench, tmp_path, name, options, width):
    run(bench, tmp_path, load(name, **options), width)


@pytest.mark.full
@pytest.mark.parametrize("width", range(1, 10))
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rs", {"n": 7, "k": 4, "extend": 2}),
        ("rs", {"n": 9, "k": 7}),
        ("bch", {"n": 15, "k": 5, "mask": "0x5412"}),
        ("cauchy", {"q": 8, "k": 7}),
        ("linear", {"check_matrix": HAMMING, "extend": 1, "mask": "0x9d31"}),
    ],
)
def test_encoder_at_every_width(bench, tmp_path, name, options, width):
    run(bench, tmp_path, load(name, **options), width)
