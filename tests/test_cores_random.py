"""Cores of random small codes, with random legal combinations of all the options."""

import cores
import pytest
from random_cores import random_command, random_trials_command

QUICK = (201, 301, 302, 304)


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.full] * (seed not in QUICK)) for seed in range(450)]
)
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
