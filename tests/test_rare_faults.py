"""The bench finds, and not by luck, faults that show only in one clock, one syndrome or a full queue."""

from dataclasses import replace
from random import Random

import cores
import numpy as np
import pytest
from faults import spoiled

from hwgen import codes
from hwgen.flow.checks import budget, damage, vectors
from hwgen.flow.checks.run import run_bench
from hwgen.flow.checks.verify import verify_part
from hwgen.rtl.base import queue

SHARED = "rs --n 60 --q 64 --width 6 --forney shared --only decoder"
# Each with a field that only its records have. These depths are less than twice what is needed.
QUEUES = {
    "slots": (f"{SHARED} --k 48", "value"),
    "beats of errors": (f"{SHARED} --k 44", "errors"),
    "shell": ("rs --n 32 --k 28 --q 256 --width 8 --forney lanes --target xilinx --only decoder", "data"),
}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return cores.generate("bch --n 15 --k 7 --only decoder", tmp_path_factory.mktemp("small"))


def failure(core, words=None):
    return verify_part(core, core.part("decoder"), words=words).get("failure", "")


@pytest.mark.parametrize(
    "name", ["slots", *(pytest.param(name, marks=pytest.mark.full) for name in ("beats of errors", "shell"))]
)
def test_a_queue_of_half_its_depth_overflows(name, tmp_path, monkeypatch):
    (command, field), build = QUEUES[name], queue.ElasticQueue.build

    def halved(self, m, io):
        with monkeypatch.context() as patch:
            patch.setattr(self, "_depth", self._depth // (1 + (field in self._fields)))
            build(self, m, io)

    assert not failure(cores.generate(command, tmp_path / "whole"), words=1)
    monkeypatch.setattr(queue.ElasticQueue, "build", halved)
    assert "during:   full pipeline" in failure(cores.generate(command, tmp_path / "half"), words=1)


@pytest.mark.parametrize(("erasures", "most"), [(False, 6), (True, 12)])
def test_the_heaviest_damage_lies_where_it_says(erasures, most):
    code, beats = codes.load("rs", n=60, k=48, q=64), np.arange(60) // 6
    spread, ends, starts = kinds = damage.heaviest(code, erasures, beats.tolist(), Random(1))
    for each in (each for kind in kinds for each in kind):
        assert np.count_nonzero(each.error) == most and each.within_radius(code)
    assert {len({*beats[each.error > 0]}) for each in spread} == {min(most, 10)}
    assert all(each.error[-most:].all() for each in ends) and all(each.error[:most].all() for each in starts)


@pytest.mark.parametrize("phase", [0, *(pytest.param(at, marks=pytest.mark.full) for at in range(1, 15))])
def test_a_reset_that_fails_in_one_clock_of_a_word_is_found(small, phase):
    logic = f"""reg [3:0] beat = 0; reg busy = 0;
      always @(posedge clk) begin
        if (s_axis_tvalid && s_axis_tready) beat <= s_axis_tlast ? 0 : beat + 1;
        busy <= m_axis_tvalid;
      end
      wire deaf = busy && beat == {phase};"""
    core = spoiled(small, logic=logic, rst="rst && !deaf")
    job = replace(vectors.make_job(core, part := core.part("decoder"), words=15), resets=0)
    assert "during:   resets at every phase" in run_bench(core, part, job, "icarus")["failure"]


def test_a_frame_error_that_outlives_a_reset_is_found(small):
    logic = """reg wrong = 0, late = 0; reg [3:0] beat = 0;
      wire takes = s_axis_tvalid && s_axis_tready && !rst;
      always @(posedge clk) begin
        beat <= rst || takes && beat == 14 ? 0 : beat + takes;
        {late, wrong} <= {wrong, takes && s_axis_tlast != (beat == 14)};
      end"""
    core = spoiled(small, logic=logic, frame_error="late")
    job = replace(vectors.make_job(core, part := core.part("decoder"), words=15), resets=0)
    assert "during:   resets before frame error" in run_bench(core, part, job, "icarus")["failure"]


@pytest.mark.parametrize("command", ["golay24 --arch trap --width 24", "rs --n 7 --k 5 --mask 0x5a5a1"])
def test_a_small_decoder_gets_every_syndrome(command, tmp_path):
    core = cores.generate(f"{command} --only decoder", tmp_path)
    code, job = core.code, vectors.make_job(core, core.part("decoder"))
    words = np.array([job.source.parse(word.given) for word in job.words])
    syndromes = words ^ code.encode(words[:, list(code.information_positions)])
    assert len(np.unique(syndromes, axis=0)) == code.field.order ** (code.n - code.k)


def test_a_long_word_is_spared_what_it_has_no_time_for(small):
    slow = replace(small.part("decoder"), cycles_per_word=5000, latency=10_000)
    counts = budget.counts(small, slow, "icarus")
    assert (counts.phases, counts.syndromes, counts.fills) == (0, 0, 1)
