"""`hwgen curve --channel awgn`: against the theory, and against another implementation's figures."""

import csv
import json
from math import sqrt

import numpy as np
import pytest
from command_line import run

from hwgen import curve, load
from hwgen.flow import jobs
from hwgen.flow.studies import curve as curves
from hwgen.flow.studies.awgn import quantised

CODES = {"golay24": ("golay24", {}), "bch": ("bch", {"n": 63, "k": 45})}
SETTINGS = [(4, 3), (4, 4), (3, 4), (4, 6)]  # soft, chase
# A separate simulator's word error rates: hard, each of SETTINGS, and maximum likelihood.
# They are rounded to two digits, and rest on 1,000 errors each unless FEWER says otherwise.
REFERENCE = {
    ("golay24", 3): (1.1e-1, 2.1e-2, 1.5e-2, 1.9e-2, 1.3e-2, 1.2e-2),
    ("golay24", 4): (4.2e-2, 4.0e-3, 2.5e-3, 3.6e-3, 2.1e-3, 1.8e-3),
    ("golay24", 5): (1.2e-2, 4.4e-4, 2.4e-4, 3.6e-4, 1.9e-4, 1.6e-4),
    ("bch", 3): (3.3e-1, 1.2e-1, 8.3e-2, 9.3e-2, 4.5e-2, 2.7e-2),
    ("bch", 4): (1.1e-1, 2.1e-2, 1.1e-2, 1.5e-2, 4.2e-3, 2.0e-3),
    ("bch", 5): (2.1e-2, 1.6e-3, 6.2e-4, 1.0e-3, 1.3e-4, 5.0e-5),
}
FEWER = {1.9e-4: 947, 1.6e-4: 776, 1.3e-4: 531, 5.0e-5: 198}


def assert_agrees(name, level, setting, words):
    """The 95% intervals overlap, where the reference's allows for its rounding."""
    family, options = CODES[name]
    hard, *chased, ml = REFERENCE[name, level]
    soft, chase = setting
    settings = {"soft": soft, "chase": chase, "ml": setting == (4, 4), "executor": jobs.Inline()}
    (row,) = curve(load(family, **options), ebn0=[level], words=words, **settings).rows
    expected = {"chase": chased[SETTINGS.index(setting)]} | (
        {"hard": hard, "ml": ml} if settings["ml"] else {}
    )
    for decoder, rate in expected.items():
        slack = 1.96 * rate / sqrt(FEWER.get(rate, 1000)) + 0.05 * 10 ** np.floor(np.log10(rate))
        assert row[f"{decoder}_wer_low"] - slack <= rate <= row[f"{decoder}_wer_high"] + slack, decoder
        assert row[f"{decoder}_word_errors"] >= 50


@pytest.mark.parametrize(
    ("name", "setting", "words"), [("golay24", (4, 4), 20_000), ("bch", (4, 4), 6000), ("bch", (4, 3), 4000)]
)
def test_the_rates_agree_with_the_reference(name, setting, words):
    assert_agrees(name, 3, setting, words)


@pytest.mark.full
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize(("name", "level"), REFERENCE)
def test_every_rate_agrees_with_the_reference(name, level, setting):
    least = REFERENCE[name, level][-1 if setting == (4, 4) else 1 + SETTINGS.index(setting)]
    assert_agrees(name, level, setting, round({3: 1000, 4: 400, 5: 100}[level] / least))


def test_hard_decisions_follow_the_theory():
    code = load("bch", n=31, t=3, modes=[2, 3], interleave=4, mask="erased")
    (row,) = curve(code, ebn0=4, length=20, mode=2, words=20_000, soft=4, chase=2).rows
    # The (20,10) code gives each bit half the energy. Q(2.2414) and Q(1.5849) are from a table.
    assert (row["uncoded_ber"], row["p"]) == pytest.approx((0.012501, 0.056495), rel=1e-4)
    assert row["uncoded_wer"] == pytest.approx(1 - (1 - 0.012501) ** 10, rel=1e-4)
    for key in ("hard_wer", "hard_ber"):
        assert abs(row[key] - row[f"{key}_theory"]) < row[f"{key}_high"] - row[f"{key}_low"] < 0.1 * row[key]
    assert row["ml_wer_high"] < row["chase_wer_low"] and row["chase_wer_high"] < row["hard_wer_low"]
    assert row["chase_fer"] == pytest.approx(1 - (1 - row["chase_wer"]) ** 4, rel=0.05)


def test_the_quantiser_rounds_down_and_clamps():
    samples = np.array([-9, -1, -0.01, 0.01, 0.17, 1.2, 9])
    assert quantised(samples, 4, 6).tolist() == [-8, -6, -1, 0, 1, 7, 7]


def test_a_poor_scale_loses_the_gain_on_the_same_noise():
    def row(**scale):
        return curve(load("qr17"), ebn0=[3], words=3000, soft=4, chase=3, ml=False, **scale).rows[0]

    usual, poor = row(), row(scale=0.01)
    assert usual == row(scale=6) and usual["hard_word_errors"] == poor["hard_word_errors"]
    assert poor["chase_wer_low"] > 2 * usual["chase_wer_high"] and "ml_wer" not in usual


def test_the_default_points_are_round_and_span_what_can_be_measured(monkeypatch):
    monkeypatch.setattr(curves, "_POINT_SYMBOLS", 60_000)
    rows = curve(load("bch", n=31, k=21), channel="awgn", ml=False).rows
    assert 6 <= len(rows) <= 13 and all(row["ebn0"] % 0.25 == 0 for row in rows)
    assert rows[0]["hard_wer_theory"] > 0.4 and 10 < rows[-1]["hard_wer_theory"] * rows[-1]["words"] < 40


def test_the_command_writes_a_table_and_a_plot(tmp_path):
    (file := tmp_path / "radio.toml").write_text('code = "qr17"\nsoft = 3\nchase = 2\n')
    shown = run(f"curve {file} --ebn0=-1,15 --words 200 --out {tmp_path}")[0]
    picture = (tmp_path / "curve.svg").read_text()
    for text in ("uncoded", "hard decisions", "P = 2, on floor(4y) in 3 bits", "maximum likelihood"):
        assert text in shown and text in picture
    table = list(csv.DictReader((tmp_path / "curve.csv").read_text().splitlines()))
    assert [(row["ebn0"], row["ml_word_errors"] == "0") for row in table] == [("-1", False), ("15", True)]


def test_a_code_files_soft_options_give_way_to_another_channel(tmp_path, monkeypatch):
    monkeypatch.setattr(curves.Curve, "save", lambda *_: [])
    (file := tmp_path / "radio.toml").write_text('code = "qr17"\nsoft = 3\nchase = 2\n')
    assert json.loads(run(f"curve {file} --p 0.1 --words 9 --json --out {tmp_path}")[0])[0]["p"] == 0.1


def test_maximum_likelihood_is_left_out_of_a_large_code_with_a_note():
    found = curve(load("bch", n=127, k=99), ebn0=[4], words=10)
    assert "ml_wer" not in found.rows[0] and "ML: left out" in found._describe()[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("dmr-rs-12-9 --channel awgn", "is for binary codes"),
        ("qr17 --channel awgn --p 0.1", "give --ebn0"),
        ("qr17 --soft 4 --chase 4 --channel bit", "--soft is for --channel awgn"),
        ("qr17 --ebn0 3 --burst 4", "--ebn0 is for --channel awgn"),
        ("qr17 --soft 4", "go together"),
        ("qr17 --soft 4 --chase 7", "limit of 6"),
        ("qr17 --scale 6", "add --soft"),
        ("qr17 --soft 4 --chase 4 --scale 0", "positive number"),
        ("qr17 --soft 4 --chase 4 --scale nan", "positive number"),
        ("qr17 --ebn0 21", "from -20 to 20, not 21"),
        ("qr17 --ebn0 ,", "--ebn0 is empty"),
        ("qr17 --ebn0 3dB", "such as 3,4.5"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message, tmp_path, monkeypatch):
    monkeypatch.setattr(curves, "_simulate", None)
    assert message in run(f"curve {arguments} --out {tmp_path}", status=2)[1]
