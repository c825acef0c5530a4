"""The decoders of Augot, Bardet and Faugère in the model, in hardware and on the command line."""

import json
import random

import brute_force
import numpy as np
import patterns
import pytest

from hwgen._errors import InputError, LimitError
from hwgen.cli import main
from hwgen.codes import load
from hwgen.flow.checks.verify import verify_part
from hwgen.flow.generate import generate
from hwgen.formulas import Formula
from hwgen.formulas.search.orbits import count_orbits
from hwgen.interface.options import Options
from hwgen.model import choose_method, decode
from hwgen.rtl.algebraic.recipes.locator import by_weight

WAYS = [("newton", "auto"), ("groebner", "auto"), ("locator", "groebner"), ("ifbma", "groebner")]


def agree(code, ways=WAYS):
    """On every coset if they are few, and on noisy codewords with and without erasures."""
    rng = np.random.default_rng(code.n)
    batches = [brute_force.noisy_words(code, 100, rng), brute_force.noisy_words(code, 10, rng, code.n < 32)]
    if code.n - code.k <= 15:
        batches.append((cosets := brute_force.every_coset(code), np.zeros(cosets.shape, bool)))
    words, erased = map(np.vstack, zip(*batches, strict=True))
    for method, form in ways:
        brute_force.assert_agrees(code, decode(code, words, erased, method, form), words, erased)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("qr17", {}),
        ("golay23", {}),
        ("qr31", {}),
        ("golay24", {}),
        ("golay23", {"shorten": 5, "mask": "0x2a5"}),
        ("golay24", {"correct": 2}),
        ("qr17", {"correct": 0}),
        ("qr41", {}),
        pytest.param("cyclic", {"n": 39, "zeros": [1, 3]}, marks=pytest.mark.full),
        pytest.param("qr47", {}, marks=pytest.mark.full),
    ],
)
def test_the_model_against_brute_force(name, options):
    agree(load(name, **options))


@pytest.mark.parametrize("n", [7, 9, 15, 21, 23, 25, 27, 31, 33, 35])
def test_random_cyclic_codes(n):
    rng, leaders = random.Random(n), sorted({min(i * 2**j % n for j in range(n)) for i in range(n)})
    choices = {tuple(sorted(rng.sample(leaders, rng.randrange(1, len(leaders))))) for _ in range(12)}
    codes = (load("cyclic", n=n, zeros=list(zeros)) for zeros in sorted(choices))
    small = sorted((code for code in codes if count_orbits(n, 2, code.t) <= 100), key=lambda code: -code.t)
    assert small
    for code in small[:3]:
        agree(code, WAYS[:3])


@pytest.mark.parametrize("method", ["newton", "groebner"])
def test_refusals_come_before_any_word(method):
    with pytest.raises(InputError, match="only binary cyclic codes"):
        choose_method(load("rs", n=7, k=3), method)
    with pytest.raises(LimitError, match="patterns"):
        choose_method(load("bch", n=255, t=3), method)


@pytest.mark.parametrize(("name", "options"), [("golay23", {}), ("bch", {"n": 15, "k": 5})])
def test_the_hardwares_program_gives_every_locator_with_no_division(name, options):
    code = load(name, **options)
    program, errors = by_weight(code).computation.function.program, patterns.correctable(code)
    locator = program.run(list(patterns.syndromes(code, errors, code.base_set).T))
    np.testing.assert_array_equal(np.column_stack(locator), patterns.locators(code, errors))
    assert not program.count("inverse")


@pytest.mark.parametrize("name", ["qr17", pytest.param("golay24", marks=pytest.mark.full)])
def test_the_core(name, tmp_path):
    core = generate(load(name), Options(arch="locator", form="groebner"), tmp_path)
    result = verify_part(core, core.part("decoder"), words=30)
    assert result["passed"], result["failure"]


def test_the_command_prints_a_weights_formulas(capsys):
    def run(arguments):
        assert main(f"formula qr17 --form groebner {arguments}".split()) == 0
        return capsys.readouterr().out

    text = run("--weight 2")
    assert "T1 = 1 + S1^68 + S1^102 + S1^119 + S1^136\nsigma1 = S1\nsigma2 = S1^53 + " in text
    assert "Q1 = S1\n" in run("--weight 2 --ideal field")
    assert "T1" not in run("--weight 2 --for sigma2")
    assert "sigma2^256 + sigma2" in run("--weight 2 --ideal field --singular")
    code, record = load("qr17"), json.loads(run("--weight 2 --json"))
    errors = patterns.correctable(code)
    known, double = patterns.syndromes(code, errors, [1]), errors.sum(axis=1) == 2
    every, alone = (json.loads(run(f"--for sigma2 --json {more}")) for more in ("", "--weight 2"))
    test, *sigmas = (
        Formula.from_json(code.locator_field, each).evaluate(known)
        for each in (*record["tests"], record["sigmas"][1], alone, every)
    )
    np.testing.assert_array_equal(test == 0, double)
    for sigma in (sigmas[0] * double, sigmas[1] * double, sigmas[2]):
        np.testing.assert_array_equal(sigma, patterns.locators(code, errors)[:, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("qr17", "name a formula"),
        ("qr17 --weight 3", "from 0 to 2"),
        ("qr17 --weight -1", "from 0 to 2"),
        ("qr17 --weight 2 --form minimal", "drop --weight"),
        ("qr17 --weight 1 --for sigma2", "1 <= J <= 1"),
        ("qr17 --weight 2 --ideal newton", "add --singular"),
        ("qr17 --singular", "give --weight"),
        ("qr17 --weight 0 --singular", "from 1"),
        ("qr17 --weight 2 --singular --for sigma1", "drop --for"),
        ("rs --n 7 --k 3 --for sigma1 --form groebner", "binary codes"),
        ("bch --n 8191 --t 2 --weight 2 --singular", "4095"),
    ],
)
def test_the_command_refuses(arguments, message, capsys):
    assert main(["formula", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
