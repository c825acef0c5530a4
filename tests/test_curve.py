"""`hwgen curve`: the simulation against the theory, its intervals, its executors and its files."""

import csv
import json
import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from itertools import groupby, pairwise, product
from math import comb, prod

import numpy as np
import pytest
from command_line import run

from hwgen import codes, model
from hwgen._errors import InputError
from hwgen.cli import main
from hwgen.flow.studies import curve as curves
from hwgen.flow.studies.bursts import Bursts
from hwgen.flow.studies.channel import Channel
from hwgen.flow.studies.curve import curve
from hwgen.flow.studies.tally import Tally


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
    monkeypatch.setattr(model, "decode", lambda code, words, **_: replace(decode(code, words), words=words))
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
        ("qr17 --burst 0.5", "from 1 to 1,000,000, not 0.5"),
        ("qr17 --burst nan", "not nan"),
        ("qr17 --burst 4 --channel bit", "the bit channel has none"),
        ("dmr-rs-12-9 --burst 3 --p 0.8", "to 0.75, not 0.8"),
        ("qr17 --length 12", "has 17 symbols: use --shorten"),
        ("qr17 --mode 2", "no --modes"),
        ("il2p-rs --mode 3", "its modes are 2, 4"),
        ("il2p-rs --mode 4 --length 4", "has 5 to 255 symbols in mode 4"),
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


def chain_by_brute_force(p, burst, n, depth, t):
    """Word 0's error rate and share of symbols left wrong, from every path of the chain through a frame."""
    leave = {0: p / (1 - p) / burst, 1: 1 / burst}
    lost = left = 0
    for path in product((0, 1), repeat=(n - 1) * depth + 1):
        steps = (leave[a] if a != b else 1 - leave[a] for a, b in pairwise(path))
        chance, wrong = (p if path[0] else 1 - p) * prod(steps), sum(path[::depth])
        lost, left = lost + chance * (wrong > t), left + chance * wrong / n * (wrong > t)
    return lost, left


@pytest.mark.parametrize(
    "case",
    [(0.1, 4, 7, 1, 1), (0.2, 3, 5, 3, 2), (1e-12, 6, 7, 2, 3), (0.3, 1, 6, 1, 0), (0.4, 1.2, 5, 3, 1)],
)
def test_the_theory_of_bursts_is_the_sum_over_every_path(case):
    p, burst, n, depth, t = case
    expected = chain_by_brute_force(*case)
    assert Bursts(p, burst).more_than(t, n, depth) == pytest.approx(expected, rel=1e-9, abs=0)


def test_bursts_as_long_as_chance_makes_them_are_the_symmetric_channel():
    tail = sum(comb(255, w) * 0.01**w * 0.99 ** (255 - w) for w in range(17, 256))
    assert Bursts(0.01, 1 / 0.99).more_than(16, 255, 5)[0] == pytest.approx(tail, rel=1e-9, abs=0)


@pytest.mark.parametrize(("p", "burst"), [(0.1, 8), (0.3, 1.1), (0.2, 1)])
def test_bursts_have_their_share_and_geometric_lengths(p, burst):
    hits = Bursts(p, burst).hits((20, 20_000), np.random.default_rng(1))
    runs = np.array([len(list(run)) for row in hits.tolist() for is_hit, run in groupby(row) if is_hit])
    assert (hits.mean(), runs.mean()) == pytest.approx((p, burst), rel=0.05)
    assert (runs == 1).mean() == pytest.approx(1 / burst, abs=0.02)
    starts = Bursts(p, burst).hits((50_000, 2), np.random.default_rng(1))
    assert starts.mean(axis=0) == pytest.approx([p, p], rel=0.05)


def test_depth_buys_what_the_theory_says_on_bursts_alone():
    def row(depth, **channel):
        code = codes.load("rs", n=15, k=9, interleave=depth)
        (found,) = curve(code, [0.08], words=19_999, **channel).rows
        assert (
            abs(found["wer"] - found["wer_theory"]) < found["wer_high"] - found["wer_low"] < found["wer"] / 2
        )
        return found

    alone, deep, memoryless = row(1, burst=4), row(8, burst=4), row(8)
    assert deep["wer_high"] < alone["wer_low"] / 2 and deep["depth_1_wer_theory"] == alone["wer_theory"]
    assert (deep["words"], deep["frames"]) == (20_000, 2500) and deep["wer"] < deep["fer"] < 8 * deep["wer"]
    assert deep["ber"] == pytest.approx(deep["ber_theory"], rel=0.2)
    assert memoryless["fer_low"] < 1 - (1 - memoryless["wer_theory"]) ** 8 < memoryless["fer_high"]


def test_the_interval_of_words_that_fail_together_is_that_of_their_frames():
    together = Tally(8000, 80, 0, 0, 0, word_squares=10 * 8**2, frame_errors=10)
    assert together.word_rate(8) == pytest.approx(together.frame_rate(8))


def test_a_length_and_a_mode_choose_the_word(tmp_path):
    settings = f"--p 0.1 --words 500 --json --out {tmp_path}"
    chosen = run(f"curve qrcode-rs --length 26 --mode 10 {settings}")[0]
    assert chosen == run(f"curve rs --n 26 --k 16 --q 256 --first-root 0 {settings}")[0]


def test_the_command_shows_depth_beside_none(tmp_path):
    shown = run(f"curve golay23 --interleave 4 --channel burst --p 0.05 --words 400 --out {tmp_path}")[0]
    assert all(text in shown for text in ("bursts of 8 bits on average", "FER", "depth 1"))
    assert "with no interleaving" in (tmp_path / "curve.svg").read_text()
