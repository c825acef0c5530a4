"""Covers of error patterns, and the choice among the trapping decoders."""

from itertools import combinations

import numpy as np
import pytest

from hwgen._errors import InputError, LimitError
from hwgen.codes import load
from hwgen.formulas.covers import covers
from hwgen.interface.options import Options
from hwgen.rtl.trapping.datapath import cheapest_trapping


def untrapped(cover, t):
    """How many patterns no guess traps, by the weight test itself."""
    n = len(cover.turn)
    supports = [support for weight in range(t + 1) for support in combinations(range(n), weight)]
    errors = np.array([(*support, *[n] * (t - len(support))) for support in supports])
    for _ in range(cover.shifts):
        for chosen in cover.sets:
            columns = np.append((1 << np.arange(len(chosen.checks))) @ chosen.checks, 0)
            syndromes = np.bitwise_xor.reduce(columns[errors], axis=1)
            residues = syndromes[:, None] ^ [np.bitwise_xor.reduce(columns[list(g)]) for g in chosen.guesses]
            errors = errors[(np.bitwise_count(residues) + [len(g) for g in chosen.guesses] > t).all(axis=1)]
        errors = np.append(cover.turn, n)[errors]
    return len(errors)


@pytest.mark.parametrize("clocks", [1, 2, 7, 50])
@pytest.mark.parametrize("name", ["qr17", "golay24", "dmr-golay-20-8", "qr31", "pocsag-bch-32-21"])
def test_every_cover_traps_every_pattern(name, clocks):
    code = load(name)
    for cover in covers(code, clocks):
        assert cover.shifts <= clocks
        assert untrapped(cover, code.t) == 0
        for chosen in cover.sets:
            assert (chosen.checks[:, chosen.outside] == np.eye(code.n - code.k)).all()
            assert not set(chosen.outside) & set().union(*chosen.guesses)


@pytest.mark.parametrize("name", ["qr41", "qr47"])
def test_a_cover_of_necklaces_traps_all_their_shifts(name):
    code = load(name)
    assert [untrapped(cover, code.t) for cover in covers(code, code.n)] == [0]


def test_golay_covers_are_as_small_as_the_textbook_decoders():
    def fewest(code, clocks):
        return min(sum(len(chosen.guesses) for chosen in cover.sets) for cover in covers(code, clocks))

    assert fewest(load("golay23"), 23) == 3  # Kasami's
    assert fewest(load("golay24"), 1) == 26


def test_no_shifts_where_shortening_raised_the_radius():
    code = load("cyclic", n=21, zeros="1,7", shorten=9)
    assert code.t > code.parent_t
    assert {cover.shifts for cover in covers(code, 100)} == {1}


def test_more_clocks_buy_a_smaller_core():
    code = load("qr41")
    cores = [cheapest_trapping(code, Options(width=41), cycles) for cycles in (1, 8, 41, 600)]
    assert [core.interval for core in cores] == sorted({core.interval for core in cores})
    assert [core.cost.luts for core in cores] == sorted((core.cost.luts for core in cores), reverse=True)


@pytest.mark.parametrize(
    ("name", "cycles", "message"),
    [
        ("p25-bch-63-16", 63, "error patterns, and the limit is"),
        ("linux-nand-bch4-512", 5000, "lengths up to"),
        ("golay23", 22, "--cycles 23 or more"),
    ],
)
def test_limits(name, cycles, message):
    with pytest.raises(LimitError, match=message):
        cheapest_trapping(load(name), Options(), cycles)


def test_symbols_must_be_bits():
    with pytest.raises(InputError, match="binary"):
        cheapest_trapping(load("rs", n=7, k=3), Options(), 7)
