"""The edges of the limits, under a cap on memory. `python -m benchmarks limits` has more, and times them."""

import os
import subprocess
import sys
from math import comb

import numpy as np
import pytest
from amaranth.hdl import Fragment

from hwgen import load, locator_formula
from hwgen.algebra import polynomial
from hwgen.algebra.field import GF
from hwgen.codes import error_rates
from hwgen.codes.spectrum import spectrum
from hwgen.formulas.search.orbits import count_orbits
from hwgen.model import decode
from hwgen.rtl.algebraic.chien.forney import forney
from hwgen.rtl.algebraic.chien.search import Search
from hwgen.rtl.base.block import Block
from hwgen.rtl.gf.linear import residues
from hwgen.rtl.technology import FPGA

_CAPPED = (
    "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (3 << 30,) * 2); "
    "from hwgen.cli import main; sys.exit(main())"
)


def _full(*values):
    return pytest.param(*values, marks=pytest.mark.full)


@pytest.mark.parametrize(
    ("command", "status", "phrase"),
    [
        ("info rs --n 4095 --k 2047", 0, "Berlekamp-Massey on 2048 syndromes"),
        ("generate rs --n 4095 --k 2047 --width 341", 2, "the limit is 250,000: pass --width 9"),
        ("generate rs --n 4095 --k 2047 --width 341 --only encoder", 2, "pass --width 56"),
        ("info rs --n 65535 --k 61439", 0, "orbits of correctable patterns: about 10^"),
        _full("info rs --n 4095 --k 1 --correct 0 --width 341", 0, "a word every 13 clocks"),
        _full("info rs --n 4095 --k 2047 --correct 1 --arch locator --form minimal", 0, "(chosen)"),
        _full("curve rs --n 65535 --k 61439 --p 0.03 --words 2 --jobs 1", 0, "WER"),
        _full("generate bch --n 65535 --t 256 --width 4096 --erasures", 2, "the limit is 250,000"),
        _full("generate cauchy --q 4096 --k 1 --width 341", 2, "the limit is 250,000"),
        _full("generate rs --n 4095 --k 2047 --only encoder", 0, "divides by the generator"),
        _full("explore rs --n 4095 --k 2047", 2, "--max-luts"),
    ],
)
def test_a_command_answers_or_refuses_in_three_gigabytes(command, status, phrase, tmp_path):
    words, variables = [sys.executable, "-c", _CAPPED, *command.split()], {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(words, cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == status and phrase in done.stdout + done.stderr, done.stdout + done.stderr


@pytest.mark.full
def test_a_locator_of_high_degree_does_not_overflow_the_stack():
    code = load("rs", n=1023, k=23)
    search = Search(
        code, 1, forney(code, code.t), step=1, origin=0, verdict={"uncorrectable": 1}, technology=FPGA
    )
    Fragment.get(Block(search), None)


@pytest.mark.parametrize("form", ["minimal", "rational"])
def test_a_formula_ignores_syndromes_to_spare(form):
    code = load("rs", n=255, k=155, correct=1)
    formula = locator_formula(code, 1, form)
    assert formula.variables == code.base_set
    assert not any(piece.numerator.exponents[:, 2:].any() for piece in formula.pieces)
    assert not decode(code, 7 * np.eye(255, dtype=int), method="locator", form=form).words.any()


def test_a_vast_count_of_orbits_is_near_the_patterns_over_the_symmetries():
    patterns = sum(comb(255, w) * 255**w for w in range(41))
    assert count_orbits(255, 256, 40) == pytest.approx(patterns / (8 * 255 * 255))


@pytest.mark.parametrize(
    ("family", "p"), [("bch", 1e-9), ("bch", 0.01), ("bch", 0.4), ("rs", 0.02), ("rs", 0.99)]
)
def test_the_weights_that_a_miscorrection_skips_add_nothing(family, p, monkeypatch):
    code = load(family, n=4095, t=20)
    arguments = code, spectrum(code), code.t, p
    with monkeypatch.context() as patch:
        patch.setattr(error_rates, "_UNDERFLOW", -np.inf)
        whole = error_rates.miscorrection(*arguments)
    monkeypatch.setattr(error_rates, "_TERMS_AT_ONCE", 5000)
    assert vars(error_rates.miscorrection(*arguments)) == pytest.approx(vars(whole), rel=1e-9, abs=0)


@pytest.mark.parametrize(("first", "count"), [(0, 1), (0, 9), (3, 1), (4, 5), (20, 3)])
def test_residues_are_remainders(first, count):
    field, divisor = GF(16), np.array([7, 0, 3, 9, 1])
    monomials = np.eye(count, first + count, first, np.int64)
    assert (residues(field, divisor, first, count) == polynomial.divide(field, monomials, divisor)[1]).all()
