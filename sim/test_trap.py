"""The error-trapping core against a table of every correctable pattern's syndrome."""

import json
import os
from dataclasses import replace
from itertools import combinations

import cocotb
import numpy as np
import pytest
import streams
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge

from hwgen.codes import load
from hwgen.formulas.covers import covers
from hwgen.interface.options import Options
from hwgen.rtl.trapping.datapath import TrappingDecoder, cheapest_trapping
from hwgen.rtl.trapping.weights import Ball, WeightTests

HAMMING = [[column >> bit & 1 for column in range(1, 16)] for bit in range(4)]
_COLUMNS = [*[rows for weight in (3, 5) for rows in combinations(range(8), weight)][:64], *zip(range(8))]
SECDED = [[int(row in rows) for rows in _COLUMNS] for row in range(8)]


@cocotb.test()
async def weighs(dut):
    bench = json.loads(os.environ["BENCH"])
    vectors, seen = range(2 ** len(dut.i)), []
    dut.i.value = 0
    Clock(dut.clk, 10, "ns").start()
    await FallingEdge(dut.clk)
    for vector in [*vectors, *[0] * (bench["latency"] - 1)]:
        dut.i.value = vector
        await FallingEdge(dut.clk)
        seen.append(dut.o.value)
    for vector, passed in zip(vectors, seen[bench["latency"] - 1 :], strict=True):
        near = [(vector ^ centre).bit_count() <= radius for centre, radius in bench["balls"]]
        assert int(passed) == sum(each << j for j, each in enumerate(near)), bin(vector)


@cocotb.test()
async def decodes(dut):
    await streams.check(dut)


@pytest.mark.parametrize("bits", [pytest.param(4, marks=pytest.mark.full), 11])
def test_weight_tests_on_every_vector(bench, bits):
    rng = np.random.default_rng(bits)
    balls = [Ball(int(rng.integers(2**bits)), radius) for radius in range(1, min(bits, 9)) for _ in range(3)]
    block = WeightTests(bits, balls)
    bench(block, only="weighs", balls=balls, latency=block.latency)


def run(bench, folder, code, options, cycles, count, design=cheapest_trapping):
    """Sends `count` words: each coset once if they are no more, or else words of up to t + 2 errors."""
    rng, checks = np.random.default_rng(1), code.n - code.k
    words = code.encode(rng.integers(2, size=(min(count, 2**checks), code.k)))
    if 2**checks <= count:
        words[:, code.parity_positions] ^= np.arange(2**checks)[:, None] >> np.arange(checks) & 1
    else:
        words ^= rng.random(words.shape).argsort(axis=1) < rng.integers(code.t + 3, size=(count, 1))
    bad = (rng.random(len(words)) < 0.2) & (options.framing == "tlast")

    columns = (1 << np.arange(checks)) @ code.check_matrix
    leaders = {}
    for weight in range(code.t + 1):
        patterns = list(combinations(range(code.n), weight))
        syndromes = np.bitwise_xor.reduce(columns[np.array(patterns, int)], axis=1)
        leaders.update(zip(syndromes.tolist(), patterns, strict=True))
    expected, status = words.copy(), []
    for word, fails in zip(expected, bad, strict=True):
        leader = None if fails else leaders.get(int(np.bitwise_xor.reduce(columns * code.from_wire(word))))
        word[list(leader or ())] ^= 1
        status.append((leader is None, len(leader or ())))

    core = design(code, replace(options, id_bits=2), cycles)
    assert core.interval <= cycles
    sent = expected[:, code.information_positions] if options.output == "message" else expected
    job = streams.save(folder, core, words, sent, bad.tolist(), status, options.on_failure == "keep")
    bench(core, only="decodes", **job)
    return core.summary


@pytest.mark.parametrize(
    ("name", "parameters", "options", "cycles", "count", "kind"),
    [
        ("golay24", {}, Options(width=24, on_failure="flag"), 1, 4096, "2 information sets, tried at once"),
        ("qr17", {}, Options(), 17, 256, "17 cyclic shifts"),
        ("golay24", {"mask": "0xabc"}, Options(width=5, framing="tlast"), 5, 150, "cyclic shifts"),
        ("dmr-qr-16-7", {}, Options(width=16, output="message"), 17, 512, "cyclic shifts"),
        (
            "qr41",
            {},
            Options(width=8),
            250,
            20,
            "tried at once on each of 41 cyclic shifts under 4 multipliers",
        ),
        ("qr41", {"shorten": 15}, Options(width=4), 13, 80, "information sets, tried in"),
        ("bch", {"n": 15, "k": 5}, Options(width=15, framing="tlast"), 1, 1024, "3 information sets"),
        # Shortening raised t to 2, so the word must not be shifted.
        (
            "cyclic",
            {"n": 21, "zeros": "1,7", "shorten": 9},
            Options(width=2),
            6,
            256,
            "guesses, tried at once",
        ),
        ("golay23", {"correct": 0}, Options(width=7, framing="tlast"), 4, 60, "1 guess"),
        ("linear", {"check_matrix": HAMMING}, Options(width=4, output="message"), 4, 16, "at once"),
        ("linear", {"check_matrix": SECDED}, Options(width=72), 1, 256, "at once"),
    ],
)
def test_core(bench, tmp_path, name, parameters, options, cycles, count, kind):
    assert kind in run(bench, tmp_path, load(name, **parameters), options, cycles, count)


@pytest.mark.parametrize(
    ("parameters", "clocks", "shape", "rounds"),
    [
        ({}, 31, (1, 31, 1), 3),
        ({"extend": 1, "shorten": 3}, 100, (1, 31, 3), 2),
        pytest.param({}, 62, (2, 31, 2), 2, marks=pytest.mark.full),
        pytest.param({"extend": 1}, 8, (4, 8, 1), 1, marks=pytest.mark.full),
        pytest.param({}, 1, (31, 1, 1), 1, marks=pytest.mark.full),
        pytest.param({"extend": 1, "shorten": 3}, 1, (31, 1, 1), 1, marks=pytest.mark.full),
    ],
)
def test_each_shape_of_cover(bench, tmp_path, parameters, clocks, shape, rounds):
    """Sets, shifts and multipliers, whether or not they are the cheapest; and guesses that take turns."""

    def design(code, options, _cycles):
        cover = next(x for x in covers(code, clocks) if (len(x.sets), x.shifts, x.multipliers) == shape)
        assert cover.repeats or rounds == 1
        return TrappingDecoder(code, options, cover.search() if cover.search else cover, rounds)

    code = load("qr31", **parameters)
    run(bench, tmp_path, code, Options(width=code.n), clocks * rounds, 30, design)


@pytest.mark.full
@pytest.mark.parametrize("seed", range(60))
def test_random_cores(bench, tmp_path, seed):
    rng = np.random.default_rng(seed)
    if seed % 3:
        n, zeros = [
            (7, "1"),
            (9, "1,3"),
            (15, "1,3"),
            (15, "1,3,5"),
            (21, "1,3,7"),
            (23, "1"),
            (31, "1,5,7"),
        ][rng.integers(7)]
        code = load("cyclic", n=n, zeros=zeros)
        code = load(
            "cyclic", n=n, zeros=zeros, shorten=int(rng.integers(code.k)), extend=int(rng.integers(2))
        )
    else:
        checks = int(rng.integers(2, 17))
        code = load(
            "linear", check_matrix=rng.integers(2, size=(checks, checks + rng.integers(1, 8))).tolist()
        )
    width = int(rng.choice([1, code.n, rng.integers(1, code.n + 1)]))
    options = Options(
        width=width,
        on_failure=str(rng.choice(["keep", "flag"])),
        output=str(rng.choice(["word", "message"])),
        framing=str(rng.choice(["count", "tlast"])),
    )
    run(bench, tmp_path, code, options, -(-code.n // width) + int(rng.choice([0, 0, 3, 70])), 128)
