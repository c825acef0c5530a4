"""`hwgen curve`: the simulation against the theory, its intervals, its executors and its files."""

import csv
import json
import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from math import comb

import numpy as np
import pytest

from hwgen import codes, model
from hwgen._errors import InputError
from hwgen.cli import main
from hwgen.flow.studies import curve as curves
from hwgen.flow.studies.channel import Channel, Tally
from hwgen.flow.studies.curve import curve


@pytest.mark.parametrize(
    ("name", "options", "channel", "p"),
    [
        ("golay23", {}, "symbol", 0.1),
        ("qr31", {"mask": "0xabc"}, "bit", 0.08),
        ("dmr-rs-12-9", {}, "symbol", 0.1),
        ("rs", {"n": 7, "k": 3}, "symbol", 0.3),
        ("rs", {"n": 15, "k": 9}, "bit", 0.05),
        ("cyclic", {"n": 11, "q": 3, "zeros": "1"}, "symbol", 0.2),
    ],
)
def test_the_simulation_agrees_with_the_theory(name, options, channel, p):
    code = codes.load(name, **options)
    (row,) = curve(code, [p], words=20_000, channel=channel).rows
    lost = p if channel == "symbol" else 1 - (1 - p) ** code.symbol_bits
    for prefix in ("", "bch_"):
        saved = sum(
            comb(code.n, w) * lost**w * (1 - lost) ** (code.n - w) for w in range(row[f"{prefix}t"] + 1)
        )
        assert row[f"{prefix}wer_theory"] == pytest.approx(1 - saved)
        for key in (f"{prefix}wer", f"{prefix}ber"):
            width = row[f"{key}_high"] - row[f"{key}_low"]  # four standard deviations
            assert abs(row[key] - row[f"{key}_theory"]) < width < 0.1 * row[key]
    if name == "golay23":  # which is perfect
        assert row["miscorrections"] == row["word_errors"] and row["bch_t"] == 2


def test_the_simulation_runs_the_decoder(monkeypatch):
    decode = model.decode
    monkeypatch.setattr(model, "decode", lambda code, words: replace(decode(code, words), words=words))
    (row,) = curve(codes.load("qr17"), [0.02], words=2000).rows
    assert row["wer_low"] > 10 * row["wer_theory"]


@pytest.mark.parametrize("words", [200, 5000])
def test_the_intervals_hold_the_truth_nineteen_times_in_twenty(words):
    """A word in fifty is wrong, in 5 to 15 of its 100 bits."""
    random, held = np.random.default_rng(1), []
    for _ in range(4000):
        bits = random.integers(5, 16, random.binomial(words, 0.02))
        counts = Tally(words, len(bits), 0, int(bits.sum()), int(bits @ bits))
        rates = {0.02: counts.word_rate(), 0.002: counts.bit_rate(100)}
        held.append([rate.low <= truth <= rate.high for truth, rate in rates.items()])
    assert all(0.95 <= share <= 0.99 for share in np.mean(held, axis=0))


def test_no_errors_give_a_bound_and_not_a_certainty():
    counts = Tally(1000, 0, 0, 0, 0)
    exact = 1 - 0.025 ** (1 / 1000)  # the rate at which seeing none has a chance of 2.5%
    for rate in (counts.word_rate(), counts.bit_rate(31)):
        assert rate.value == rate.low == 0 and exact <= rate.high < 1.5 * exact


class Backwards(Executor):
    """Runs the last task first, once it has been given `expected` of them."""

    def __init__(self, expected):
        self.expected, self.tasks = expected, []

    def submit(self, fn, *args):
        self.tasks.append((Future(), fn, args))
        if len(self.tasks) == self.expected:
            for future, task, arguments in reversed(self.tasks):
                future.set_result(task(*arguments))
        return self.tasks[-1][0]


def test_the_rows_depend_on_the_seed_and_not_on_the_executor(monkeypatch):
    monkeypatch.setattr(curves, "_TASK_SYMBOLS", 17 * 20)
    code = codes.load("qr17")

    def rows(p=(0.05, 0.1), **settings):
        return curve(code, p, words=390, **settings).rows

    expected = rows(executor=Backwards(40))
    assert [row["words"] for row in expected] == [390, 390]
    assert rows() == expected  # long enough for its own processes
    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh,
    ):
        assert rows(executor=threads) == rows(executor=fresh) == expected
        assert rows([0.1], executor=threads) == expected[1:]
        assert rows(executor=threads, seed=2) != expected


def test_the_default_points_span_what_can_be_measured(monkeypatch):
    monkeypatch.setattr(curves, "_POINT_SYMBOLS", 30_000)
    rows = curve(codes.load("bch", n=15, k=7)).rows
    assert len(rows) == 9 and rows[0]["words"] == 2000 > rows[-1]["words"]
    assert (rows[0]["wer_theory"], rows[-1]["wer_theory"]) == pytest.approx((0.01, 0.8), rel=0.02)


def test_the_bit_channel_flips_each_bit_alone():
    noise = Channel(codes.load("rs", n=7, k=3), "bit").spoil(
        np.zeros(10**5, int), 0.2, np.random.default_rng(1)
    )
    expected = [0.2 ** value.bit_count() * 0.8 ** (3 - value.bit_count()) for value in range(8)]
    assert np.bincount(noise) / 10**5 == pytest.approx(expected, abs=0.005)


def test_the_command_writes_a_table_and_a_plot(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["curve", "golay24", "--p", "0.1,1e-6", "--words", "300", "--json"]) == 0
    printed, folder = json.loads(capsys.readouterr().out), tmp_path / "build/golay24-curve"
    table = list(csv.DictReader((folder / "curve.csv").read_text().splitlines()))
    assert [row["p"] for row in table] == ["1e-06", "0.1"] and table[0]["word_errors"] == "0"
    for row, record in zip(table, printed, strict=True):
        assert list(row) == list(record)
        assert list(map(float, row.values())) == pytest.approx(list(map(float, record.values())), rel=1e-5)
    assert (folder / "curve.png").read_bytes().startswith(b"\x89PNG")
    picture = (folder / "curve.svg").read_text()
    assert all(text in picture for text in ("BCH bound only, t = 2", "95% interval", "none seen"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("qr17 --p 0.6", "to 0.5, not 0.6"),
        ("qr17 --p 0", "not 0.0"),
        ("qr17 --p nan", "not nan"),
        ("qr17 --p ,", "--p is empty"),
        ("qr17 --words 10000000000000", "past the limit"),
        ("qr17 --jobs 9999", "past the limit"),
        ("cauchy --q 5 --k 2 --channel bit", "are not bits"),
        ("qr17 --out mine", "curve.csv is in the way"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(curves, "_simulate", None)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/curve.csv").write_text("mine")
    assert main(["curve", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["curve.csv", "mine"]


def test_a_code_that_workers_could_not_rebuild_is_refused():
    with pytest.raises(InputError, match="altered"):
        curve(codes.load("qr17").shortened(2))
