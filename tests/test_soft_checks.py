"""Decoders of soft decisions and of binary erasures: their folders, and that each check can fail them."""

import json
import re
import shutil
from random import Random

import cores
import numpy as np
import pytest
from faults import edited, spoiled
from test_datasheet import Page

from hwgen import InputError, LimitError, Options, decode_soft, load
from hwgen.cli import main
from hwgen.flow.checks import formal, harness
from hwgen.flow.checks.exhaustive import exhaust
from hwgen.flow.checks.soft_damage import SoftDamager
from hwgen.flow.checks.verify import verify, verify_part
from hwgen.flow.folder.core import Core
from hwgen.flow.report.summary import describe_result
from hwgen.flow.synthesis.synth import synth
from hwgen.model import decode
from hwgen.model.chase import trial_flips
from hwgen.rtl.base.logic import is_below
from hwgen.rtl.trials import metric

SMALL = "secded --k 8 --soft 3 --chase 2 --width 2 --only decoder"
BYTES = "bch --n 15 --t 1 --variable-length --soft 2 --chase 1 --bus bytes --width 8 --only decoder"


def full(*values):
    return pytest.param(*values, marks=pytest.mark.full)


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    """It has been through `verify`."""
    made = cores.generate(SMALL, tmp_path_factory.mktemp("soft"))
    assert verify(made, words=1)["passed"]
    return made


@pytest.mark.parametrize(
    "command",
    [
        BYTES,
        "linear --check-matrix HAMMING --erasures --width 4 --framing tlast --only decoder",
        full("hamming --k 4 --soft 8 --chase 6 --interleave 2 --width 3 --output errors --only decoder"),
        full("bch --n 15 --t 2 --modes 1,2 --soft 4 --chase 5 --output message --mask erased --id-bits 2"),
        full("golay24 --soft 4 --chase 4"),
        full("bch --n 63 --k 45 --soft 4 --chase 3"),
        full("m17-golay-24-12 --erasures"),
        full("qr47 --erasures --only decoder"),
    ],
)
def test_a_core_agrees_with_the_model(command, tmp_path):
    made = cores.generate(command, tmp_path)
    for role in made.roles:
        cores.check(made, role, words=4)


@pytest.mark.full
def test_verilator_runs_the_same_bench(tmp_path):
    cores.check(cores.generate(BYTES, tmp_path), "decoder", "verilator")


@pytest.mark.parametrize(("name", "soft", "chase"), [("golay24", 4, 3), ("qr31", 8, 2)])
def test_the_damage_is_what_it_is_named_for(name, soft, chase):
    code = load(name)
    kinds = next(SoftDamager(code, Options(soft=soft, chase=chase), Random(1)).rounds())
    errors, reliability = (np.array([getattr(x, key) for x in kinds]) for key in ("error", "reliability"))
    tried = decode(code, errors[:, None] ^ trial_flips(reliability, chase))
    finds_sent = ~tried.failed & ~tried.words.any(axis=2)
    metrics = ((tried.words ^ errors[:, None]) * (2 * reliability[:, None] + 1)).sum(axis=2)
    rows = {each.kind: row for row, each in enumerate(kinds)}
    answers = decode_soft(code, reliability ^ -errors, soft=soft, chase=chase)
    for trial in range(2**chase):
        row = rows[f"errors for trial {trial} to correct"]
        assert np.flatnonzero(finds_sent[row]).tolist() == [trial] and not answers.words[row].any()
    assert errors[0].sum() == code.t + chase
    assert finds_sent[rows["a tie of reliabilities, won by an error"]].any()
    assert not finds_sent[rows["a tie of reliabilities, lost by an error"]].any()
    assert metrics[rows["the largest metric"], -1] == (code.t + chase) * (2**soft - 1)
    row = rows["a tie of metrics"]
    best = ~tried.failed[row] & (metrics[row] == metrics[row, ~tried.failed[row]].min())
    assert len(np.unique(tried.words[row, best], axis=0)) > 1


def later_wins_a_tie(module):
    def planted(core, folder, monkeypatch):
        monkeypatch.setattr(f"hwgen.rtl.trials.{module}.is_below", lambda a, b: ~is_below(b, a))
        return cores.generate(SMALL, folder)

    return planted


def narrow_metric(core, folder, monkeypatch):
    rule = metric.Rule.of(core.code, core.part("decoder").options)
    narrow = rule._replace(metric_bits=rule.metric_bits - 1, bound=rule.bound // 2)
    monkeypatch.setattr(metric.Rule, "of", lambda *_: narrow)
    return cores.generate(SMALL, folder)


def skipped(trial):
    """The core has one decoder, so each trial is a round."""
    return lambda core, *_: edited(
        core,
        "decoder",
        lambda text: text.replace("~i_failed & below", f"~round[{trial}] & ~i_failed & below"),
    )


def clipped(core, *_):
    lanes = (f"s_axis_tdata[{at}+:3] == 3'b100 ? 3'b101 : s_axis_tdata[{at}+:3]" for at in (3, 0))
    return spoiled(core, s_axis_tdata=f"{{{', '.join(lanes)}}}")


FAULTS = {
    "the later trial wins a tie": later_wins_a_tie("selection"),
    "the last trial is skipped": skipped(3),
    "the later bit is doubtful": later_wins_a_tie("sorter"),
    "a middle trial is skipped": skipped(1),
    "the metric overflows": narrow_metric,
    "the most negative value is clipped": clipped,
}
WRONG = "wrong data|m_axis_tuser says"


@pytest.mark.parametrize("name", [name if i < 2 else full(name) for i, name in enumerate(FAULTS)])
def test_the_shortest_bench_finds_a_fault(core, name, tmp_path, monkeypatch):
    broken = FAULTS[name](core, tmp_path, monkeypatch)
    assert re.search(WRONG, verify_part(broken, broken.part("decoder"), words=1)["failure"])


@pytest.mark.full
@pytest.mark.parametrize("name", FAULTS)
def test_a_native_sample_finds_a_fault(core, name, tmp_path, monkeypatch):
    failure = exhaust(FAULTS[name](core, tmp_path, monkeypatch), 20_000)["decoder"]["failure"]
    assert re.search(WRONG, failure) and re.search(r"soft: +( -?\d){13}\n", failure)


@pytest.mark.full
def test_with_no_table_the_harness_still_judges_and_says_how(tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "MAX_TABLE", 0)
    made = cores.generate(SMALL, tmp_path)
    result = exhaust(made, 20_000)
    assert result["passed"] and "as good as the word sent" in "\n".join(describe_result("sample", result))
    assert "trial 3" in exhaust(skipped(3)(made))["decoder"]["failure"]


@pytest.mark.full
def test_the_exhaustive_run_gives_every_coset_to_every_trial(tmp_path):
    result = exhaust(cores.generate(SMALL, tmp_path))
    decoder = result["decoder"]
    assert (decoder["patterns"], decoder["cosets"], decoder["words"]) == (1 + 13, 32, 4 * 32)
    assert "all 4 trials, with random reliabilities" in "\n".join(describe_result("exhaustive", result))


@pytest.mark.full
@pytest.mark.parametrize(
    "command",
    [
        BYTES,
        "golay24 --soft 4 --chase 4",
        "bch --n 15 --t 2 --modes 1,2 --interleave 2 --width 3 --soft 8 --chase 1 --output errors",
        "bch --n 7 --k 4 --variable-length --soft 3 --chase 5 --mask erased",  # a word may be shorter than P
        "golay24 --send 22..0 --soft 2 --chase 2 --bus bytes --width 16 --mask 0x155 --output message",
        "qr17 --erasures --width 17",
        "cyclic --n 21 --zeros 1,3,9 --shorten 3 --erasures --width 6",
        "linear --check-matrix HAMMING --erasures --output errors",
    ],
)
def test_cores_pass_the_exhaustive_run_and_a_sample(command, tmp_path):
    made = cores.generate(command, tmp_path)
    for words in (None, 5000):
        result = exhaust(made, words)
        assert result["passed"] and result["decoder"].get("has_answers", True), result


def test_the_trials_count_towards_the_reach_of_an_exhaustive_run(core):
    slow = core.manifest["decoder"] | {"cycles_per_word": 10**8}
    with pytest.raises(LimitError, match="14 correctable patterns for each of 4 trials"):
        exhaust(Core(core.folder, core.manifest | {"decoder": slow}, core.sources))


@pytest.mark.full
@pytest.mark.parametrize("command", [SMALL, BYTES, "golay23 --erasures --width 8 --only decoder"])
def test_the_proof_finds_no_fault(command, tmp_path):
    made = cores.generate(command, tmp_path)
    outcome = formal.prove_part(made, made.part("decoder"), seconds=5)
    assert outcome["passed"] and outcome["properties"]["holds_still"]["status"] == "proved", outcome
    assert all(each["status"] == "proved" or each["depth"] > 0 for each in outcome["properties"].values())


@pytest.mark.full
def test_soft_values_must_end_where_a_frame_can(tmp_path):
    """The fault takes a frame that is one value short for a whole one."""
    made = cores.generate(BYTES, tmp_path)
    broken = spoiled(made, s_axis_tkeep="s_axis_tkeep == 8'h3f ? 8'h7f : s_axis_tkeep")
    assert "whole bytes" in verify_part(broken, broken.part("decoder"), words=1)["failure"]
    assert not formal.prove_part(broken, broken.part("decoder"), names=["reports_impossible"])["passed"]


@pytest.mark.full
def test_a_soft_decoder_is_synthesised(tmp_path):
    assert synth(cores.generate(SMALL, tmp_path), "gowin")["decoder"]["lut"] > 0


def test_the_datasheet_explains_the_input_and_states_no_chance_of_a_hard_decoder(core):
    page = Page(core.folder)
    assert core.manifest["format"] == 4 and "up to 3 errors in a word" in page.text()
    assert "from -4 for a sure 1 to 3 for a sure 0" in page.text("soft-values")
    assert page.find("chances") is None and "none of its 4 trials" in page.text()
    assert "errors for every trial, ties of reliability and of metric" in page.text()


def test_the_waveform_marks_the_beats_whose_signs_were_changed(core):
    page = Page(core.folder)
    taken, given = (
        [(each.get("class"), int(each.find("title").text, 16)) for each in page.find(port).iterfind("g")]
        for port in ("decoder-s_axis_tdata", "decoder-m_axis_tdata")
    )
    masks = [0b11] * 6 + [0b10]  # 13 bits, the first lane high
    changed = [
        bool(((values >> 4 & 2 | values >> 2 & 1) ^ bits) & mask)
        for (_, values), (_, bits), mask in zip(taken, given, masks, strict=True)
    ]
    assert any(changed) and not all(changed)
    assert [kind == "changed" for kind, _ in taken] == [kind == "changed" for kind, _ in given] == changed


def test_info_states_no_such_chance_either(capsys):
    assert main(["info", *SMALL.split()]) == 0
    assert "miscorrected" not in (shown := capsys.readouterr().out) and "--channel awgn" in shown


@pytest.mark.parametrize(
    ("section", "edit", "message"),
    [
        ("decoder", {"soft": 9}, '"soft" must be an integer from 2 to 8'),
        ("decoder", {"chase": None}, 'both "soft" and "chase"'),
        ("decoder", {"erasures": True}, 'no "erasures"'),
        ("code", {"symbol_bits": 2}, "needs a binary code"),
    ],
)
def test_a_damaged_manifest_is_explained(core, section, edit, message, tmp_path):
    folder = shutil.copytree(core.folder, tmp_path / "core")
    record = {key: value for key, value in (core.manifest[section] | edit).items() if value is not None}
    (folder / "core.json").write_text(json.dumps(core.manifest | {section: record}))
    with pytest.raises(InputError, match=message):
        Core.open(folder)
