"""Cores of random small codes, with random legal combinations of all the options."""

import cores
import pytest
from random_cores import random_command, random_shared_command, random_trials_command

from hwgen.rtl.base.queue import ElasticQueue
from hwgen.rtl.shell import axis, fifo

QUICK = (201, 301, 302, 304)


def seeds(count, quick):
    return pytest.mark.parametrize(
        "seed", [pytest.param(x, marks=[pytest.mark.full] * (x not in quick)) for x in range(count)]
    )


@seeds(450, QUICK)
def test_random_core(seed, tmp_path):
    print("hwgen generate", command := random_command(seed))
    core = cores.generate(command, tmp_path)
    for role in core.roles:
        cores.check(core, role, words=40 if role == "decoder" else 6)


@pytest.mark.full
@pytest.mark.parametrize("seed", range(100))
def test_random_decoder_of_soft_decisions_or_erasures(seed, tmp_path):
    print("hwgen generate", command := random_trials_command(seed))
    cores.check(cores.generate(command, tmp_path), "decoder", words=8)


@seeds(100, (0, 1, 2, 3, 4, 5, 19))
def test_random_decoder_whose_lanes_share_their_forney_unit(seed, tmp_path):
    print("hwgen generate", command := random_shared_command(seed))
    core = cores.generate(command, tmp_path)
    assert "whose lanes share one unit" in core.manifest["design"][0]
    cores.check(core, "decoder", words=40)


@seeds(90, (1, 3, 6, 7))
def test_random_core_that_runs_free(seed, tmp_path, monkeypatch):
    """However narrow it is, and with a FIFO that has no room to spare."""

    def least_fifo(datapath, fields, *_):
        return (
            None
            if datapath.takes_stalls
            else ElasticQueue(fifo.under_way(datapath), fields, block=seed % 2 > 0)
        )

    monkeypatch.setattr(axis, "output_fifo", least_fifo)
    print("hwgen generate", command := random_command(1000 + seed))
    core = cores.generate(command, tmp_path)
    for part in core.parts:
        assert part.is_plain or b"stops only its input" in core.sources[part.files[0]]
        cores.check(core, part.role, words=20 if part.role == "decoder" else 6)
