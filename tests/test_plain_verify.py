"""`verify` passes plain cores, and names each fault: in the bench and the native harness."""

import json
import os
import sys
from pathlib import Path

import plain_cores
import pytest
from faults import spoiled
from plain_cores import with_fault

from hwgen import _tools
from hwgen.cli import main
from hwgen.flow.checks import plain_vectors
from hwgen.flow.checks.exhaustive import exhaust
from hwgen.flow.checks.verify import verify, verify_part

full = pytest.mark.full


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    return plain_cores.by_table(tmp_path_factory.mktemp("plain"))


def test_a_combinational_core_is_verified(tmp_path, capsys):
    core = plain_cores.generate("secded --k 8", tmp_path)
    assert main(["verify", str(core.folder), "--words", "60"]) == 0
    shown = capsys.readouterr().out.partition("verified against the model")[2]
    assert "an error at every position" in shown and "en_i" not in shown and "resets" not in shown
    stored = json.loads((core.folder / "results/verify-icarus.json").read_text())
    assert stored["decoder"]["measured"] == {"latency": 0, "cycles_per_word": 1}


def test_a_decoder_in_another_style_passes(core):
    outcome = verify_part(core, core.part("decoder"), words=100)
    assert outcome["passed"] and outcome["measured"]["latency"] == 2


def test_the_words_follow_their_count_and_seed(core):
    def job(words, seed=1):
        return plain_vectors.make_job(core, core.part("decoder"), words, seed)

    assert job(300) == job(300) != job(300, seed=2)
    assert (len(job(300).words), job(300).hits_every_position, job(30).hits_every_position) == (
        300,
        True,
        False,
    )
    flips = {int(word.given, 16) ^ int(word.expected["word_o"], 16) for word in job(100).words}
    assert flips == {0, *(1 << position for position in range(39))}
    assert {"0 errors", "2 errors", "noise"} <= {word.kind.partition(",")[0] for word in job(1).words}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("a register without its enable", "wrong word_o"),
        ("a syndrome that shows the data", "for this error on other data"),
        ("an input that reaches an output", "data_o changed between rising edges"),
        ("an extra stage", "data_o is xxxx"),
        pytest.param("a wrong column", "wrong corrected_o, failed_o, word_o, data_o", marks=full),
        pytest.param("a missing stage", "wrong", marks=full),
        pytest.param("a flag by parity alone", "wrong failed_o", marks=full),
        pytest.param("both flags", "wrong corrected_o", marks=full),
        pytest.param("uncorrected data", "wrong data_o", marks=full),
        pytest.param("a syndrome that hides an error", "syndrome_o is 0x0 for no codeword", marks=full),
    ],
)
def test_the_bench_names_a_fault(core, fault, cause):
    broken = with_fault(core, fault)
    assert cause in verify_part(broken, broken.part("decoder"), words=200)["failure"]


@full
def test_an_output_that_moves_without_the_enable_is_named(core):
    broken = spoiled(core, en_i="1'b1")
    assert "changed while en_i was low" in verify_part(broken, broken.part("decoder"), words=20)["failure"]


@full
@pytest.mark.parametrize("on_failure", ["keep", "flag"])
def test_a_failed_word_is_free_only_under_flag(on_failure, tmp_path):
    core = plain_cores.generate(f"secded --k 8 --only decoder --on-failure {on_failure}", tmp_path)
    core = spoiled(core, word_o="word_o_true ^ failed_o_true", data_o="data_o_true ^ failed_o_true")
    result = verify(core, "icarus", exhaustive=True, formal=True)
    verdicts = [each["decoder"]["passed"] for each in (result, result["exhaustive"], result["formal"])]
    assert verdicts == [on_failure == "flag"] * 3


@full
@pytest.mark.parametrize(
    "command",
    [
        "secded --k 64",
        "dected --k 16 --stages 3 --encoder-stages 2 --on-failure flag",
        "rs --n 7 --k 3 --first-lane high --mask 0x1234 --stages 1",
        "linear --check-matrix HAMMING --first-lane high --mask 0x1234 --only decoder",
        "golay24 --only encoder --encoder-stages 1",
    ],
)
def test_cores_pass_on_verilator_and_in_the_harness(command, tmp_path):
    core = plain_cores.generate(command, tmp_path)
    result = verify(core, "verilator", exhaustive=True)
    assert result["passed"], result
    assert all(result[role]["lint_clean"] and result["exhaustive"][role]["words"] for role in core.roles)


@full
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("a stray table entry", "the flags say corrected, not failed"),
        ("uncorrected data", "data_o is not the message"),
        ("a syndrome that hides an error", "syndrome_o is zero for no codeword"),
        ("a register without its enable", "wrong data at position"),
    ],
)
def test_the_harness_names_a_fault(core, fault, cause):
    assert cause in exhaust(with_fault(core, fault))["decoder"]["failure"]


@full
def test_the_folders_own_bench_runs_and_can_fail(tmp_path):
    core = plain_cores.generate("secded --k 8 --stages 1", tmp_path)
    tools = _tools.find("icarus").environment
    tools["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{tools['PATH']}"
    done = _tools.run(["make"], cwd=core.folder, environment=tools)
    assert done.status == 0 and done.output.count("PASS=1 FAIL=0") == 2, done.tail(30)
    broken = spoiled(core, failed_o="0")
    broken.copy_sources(broken.part("decoder"), core.folder)
    done = _tools.run(["make", "decoder"], cwd=core.folder, environment=tools)
    assert done.status != 0 and "wrong failed_o" in done.output
