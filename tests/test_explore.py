"""`hwgen explore`: which decoders it tries, which it calls best, and what a failure costs."""

import csv
import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

import pytest
from matplotlib.legend import Legend

from hwgen import codes, rtl
from hwgen._errors import InputError, LimitError, ToolError
from hwgen.cli import main
from hwgen.flow.folder.core import Core
from hwgen.flow.studies import explore as exploring
from hwgen.flow.studies.explore import Choice, explore
from hwgen.flow.synthesis.synth import synth
from hwgen.interface.options import Options

BCH = ["bch", "--n", "15", "--k", "7"]


@pytest.fixture(scope="module")
def code():
    return codes.load("bch", n=15, k=7)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(folder):
    return list(csv.DictReader((folder / "explore.csv").read_text().splitlines()))


def fake_synthesis(monkeypatch, outcomes):
    """Each decoder in turn takes the next outcome: an exception, or its LUTs and throughput."""
    waiting = iter(outcomes)

    def synthesise(spec, options, target):
        if isinstance(outcome := next(waiting), BaseException):
            raise outcome
        lut, speed = outcome
        return {"lut": lut, "mbit_s": speed, "fits": bool(speed), "note": None if speed else "it needs more"}

    monkeypatch.setattr(exploring, "_synthesise", synthesise)


def test_the_choices_span_architectures_and_speeds(code):
    choices = exploring.select(code, "gowin", 12, 10_000, {})
    assert len(choices) == len(set(choices)) == 12
    assert {choice.options.arch for choice in choices} == {"ifbma", "locator", "trap", "direct"}
    assert {choice.options.width for choice in choices} == {1, 2, 4, 8, 15}
    for choice in choices:  # its options must give the very decoder that was estimated
        built = rtl.Decoder(code, choice.options)
        assert Choice(choice.options, built.cycles_per_word, built.latency, built.estimate) == choice


@pytest.mark.parametrize(
    "fixed",
    [
        {"width": 1},
        {"arch": "ifbma", "first_lane": "low"},
        {"cycles": 3},
        {"erasures": True, "output": "message"},
    ],
)
def test_given_options_stay_fixed(code, fixed):
    choices = exploring.select(code, "gowin", 99, 10_000, fixed)
    assert len(choices) > 1
    for choice in choices:
        assert asdict(choice.options).items() >= fixed.items()
        assert choice.cycles_per_word <= fixed.get("cycles", choice.cycles_per_word)


def test_the_shortlist_prefers_the_front_and_keeps_each_family():
    def choice(arch, cycles, estimate):
        return Choice(Options(arch=arch, cycles=cycles), cycles, 1, estimate)

    front = [choice("trap", 2**i, 100 + 400 // 2**i) for i in range(7)]
    others = [choice("ifbma", 64, 900), choice("ifbma", 1, 1000), choice("trap", 3, 600)]
    assert set(exploring.shortlist(front + others, 4)) == {front[0], front[3], front[6], others[1]}
    assert set(exploring.shortlist(front + others, 99)) == {*front, *others[:2]}


def test_the_best_are_marked_and_failures_lose_nothing(tmp_path, monkeypatch, capsys):
    outcomes = [(100, 10), ToolError("Yosys\nbroke"), (100, 9), (200, 30), (5, None), KeyError(1), (250, 30)]
    fake_synthesis(monkeypatch, [*outcomes, (900, 31)])
    assert main(["explore", *BCH, "--most", "8", "--jobs", "1", "--out", "."]) == 0
    rows, out = table(tmp_path), capsys.readouterr().out
    assert [row["choice"] for row in rows if row["best"] == "1"] == ["1", "4", "8"]
    assert [row["status"] for row in rows] == ["ok", "failed", "ok", "ok", "too large", "failed", "ok", "ok"]
    assert "2: failed: Yosys broke" in out and f"4: {rows[3]['command']}" in out
    assert "Pareto front" in (tmp_path / "explore.svg").read_text()


def test_the_legend_hides_no_point(code, monkeypatch):
    fake_synthesis(monkeypatch, [(100, 10), (100, 900), (900, 10), (900, 900)])
    with ThreadPoolExecutor(1) as pool:
        figure = explore(code, most=4, executor=pool)._plot()
    figure.draw_without_rendering()
    (legend,) = figure.findobj(Legend)
    assert not legend.get_window_extent().overlaps(figure.axes[0].get_window_extent())


@pytest.mark.parametrize(
    ("outcomes", "status"), [([(100, 10), KeyboardInterrupt()], 130), ([ToolError("broke")] * 2, 2)]
)
def test_a_run_that_ends_badly_keeps_its_rows(tmp_path, monkeypatch, outcomes, status):
    fake_synthesis(monkeypatch, outcomes)
    assert main(["explore", *BCH, "--width", "1", "--most", "2", "--jobs", "1"]) == status
    assert len(table(tmp_path / "build/bch_15_7-explore")) == (1 if status == 130 else 2)


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"max_luts": 5}, LimitError, "--max-luts is 5"),
        ({"width": 16}, InputError, "more than a word"),
        ({"soft": 4, "chase": 2, "erasures": True}, InputError, "does not go with --erasures"),
        ({"wide": 2}, InputError, "no hardware option 'wide'"),
        ({"target": "stratix"}, InputError, "no target"),
        ({"liberty": "cells.lib"}, InputError, "--liberty belongs to --target asic"),
        ({"most": 0}, InputError, "--most must be"),
    ],
)
def test_what_leaves_no_choice_is_refused(code, settings, error, message):
    with pytest.raises(error, match=message):
        explore(code, **{"target": "gowin", **settings})


def test_a_row_is_what_its_command_gives(tmp_path, capsys):
    assert main(["explore", "bch", "--n", "7", "--k", "4", "--most", "2", "--arch", "trap", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [row["status"] for row in rows] == ["ok", "ok"] and any(row["best"] for row in rows)
    assert main([*shlex.split(rows[-1]["command"])[1:], "--out", "core"]) == 0
    figures = synth(Core.open("core"), roles=["decoder"])["decoder"]
    assert all(rows[-1][key] == figures[key] for key in ("lut", "ff", "mhz", "mbit_s", "latency"))


@pytest.mark.full
def test_a_family_with_no_clock_rate_is_judged_in_bits_a_clock(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        found = explore(codes.load("bch", n=7, k=4), target="gowin", most=3, executor=executor)
    assert found.rows[-1]["bits_per_clock"] == 4 and found.rows[-1]["mhz"] is None
    assert any(row["best"] for row in found.rows if row["bits_per_clock"] == 4)
    assert "bits a clock" in found.save(tmp_path)[2].read_text()
