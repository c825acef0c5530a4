"""Covers of error patterns, and the choice among the trapping decoders."""

import gc
from itertools import combinations, islice

import numpy as np
import pytest
from amaranth import Fragment

from hwgen._errors import InputError, LimitError
from hwgen.codes import load
from hwgen.formulas.covers import covers
from hwgen.formulas.covers.counted import counted_cover
from hwgen.interface.options import Options
from hwgen.rtl.base.block import Block
from hwgen.rtl.designs import decoders
from hwgen.rtl.trapping.datapath import cheapest_trapping


def passes(chosen, errors, t):
    """(pattern, guess): the weight test itself. A pattern is padded with the code's length."""
    columns = np.append((1 << np.arange(len(chosen.checks))) @ chosen.checks, 0)
    syndromes = np.bitwise_xor.reduce(columns[errors], axis=1)
    residues = syndromes[:, None] ^ [np.bitwise_xor.reduce(columns[list(g)]) for g in chosen.guesses]
    return np.bitwise_count(residues) + [len(g) for g in chosen.guesses] <= t


def untrapped(cover, t):
    """How many patterns of up to t errors no guess traps."""
    n = len(cover.turn)
    supports = [support for weight in range(t + 1) for support in combinations(range(n), weight)]
    errors = np.array([(*support, *[n] * (t - len(support))) for support in supports])
    for places in islice(cover.walk(np.arange(n)), cover.steps):
        for chosen in cover.sets:
            errors = errors[~passes(chosen, np.append(places, n)[errors], t).any(axis=1)]
    return len(errors)


def proved(code, clocks):
    return [cover.search() if cover.search else cover for cover in covers(code, clocks)]


@pytest.mark.parametrize("clocks", [1, 2, 7, 50])
@pytest.mark.parametrize("name", ["qr17", "golay24", "dmr-golay-20-8", "qr31", "pocsag-bch-32-21"])
def test_every_cover_traps_every_pattern(name, clocks):
    code = load(name)
    for cover in proved(code, clocks):
        assert cover.steps <= clocks
        assert untrapped(cover, code.t) == 0
        for chosen in cover.sets:
            assert (chosen.checks[:, chosen.outside] == np.eye(code.n - code.k)).all()
            assert not set(chosen.outside) & set().union(*chosen.guesses)


@pytest.mark.parametrize("name", ["qr41", pytest.param("qr47", marks=pytest.mark.full)])
def test_a_cover_of_necklaces_traps_all_their_shifts(name):
    code = load(name)
    assert [untrapped(cover, code.t) for cover in covers(code, code.n) if not cover.search] == [0]


@pytest.mark.parametrize(
    ("name", "parameters", "clocks"),
    [
        ("qr31", {}, 70),
        pytest.param("qr41", {}, 90, marks=pytest.mark.full),
        ("cyclic", {"n": 45, "zeros": "1,3,5,9", "correct": 3, "extend": 1}, 100),
        pytest.param("qr47", {}, 150, marks=pytest.mark.full),
        pytest.param("qr47", {"extend": 1}, 20, marks=pytest.mark.full),
        pytest.param("qr41", {}, 1000, marks=pytest.mark.full),
    ],
)
def test_covers_with_multipliers_trap_every_pattern(name, parameters, clocks):
    code = load(name, **parameters)
    found = [cover for cover in proved(code, clocks) if cover.rarest]
    assert any(len(cover.sets) > 1 or cover.multipliers > 1 for cover in found)
    for cover in found:
        assert cover.steps <= clocks
        assert untrapped(cover, code.t) == 0


@pytest.mark.parametrize(
    ("n", "zeros", "shorten"), [(31, "1,5,7", 10), (23, "1", 0), (31, "1,3,5,7", 4), (7, "1", 3)]
)
def test_covers_by_counting_trap_every_pattern(n, zeros, shorten):
    code = load("cyclic", n=n, zeros=zeros, shorten=shorten)
    assert untrapped(counted_cover(code), code.t) == 0


@pytest.mark.parametrize(("name", "clocks"), [("qr41", 41), ("qr47", 94), ("qr71", 71), ("qr31", 1)])
def test_rare_errors_need_the_step_or_the_guess_that_they_name(name, clocks):
    code = load(name)
    core = cheapest_trapping(code, Options(width=code.n), clocks)
    cover, rare = core.cover, core.rare_errors()
    assert len(rare) > 2
    for kind, positions in rare.items():
        walk = islice(cover.walk(core._places[positions]), cover.steps)
        hits = [
            (step, at, chosen.guesses[guess])
            for step, places in enumerate(walk)
            for at, chosen in enumerate(cover.sets)
            for guess in np.flatnonzero(passes(chosen, places[None], code.t))
        ]
        assert len(positions) == code.t
        if kind.startswith("first"):
            assert kind == f"first trapped at step {cover.steps} of {cover.steps}"
            assert hits[0][0] == cover.steps - 1
        else:
            ((_, guess),) = {hit[1:] for hit in hits}
            assert (",".join(map(str, guess)) or "empty") in kind


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
def test_a_sketch_is_priced_but_never_built():
    sketch = cheapest_trapping(load("qr103"), Options(), 5253, worth=None)
    assert sketch.interval == 5253
    with pytest.raises(AssertionError, match="not proved"):
        Fragment.get(Block(sketch), None)
    gc.collect()  # the half-built modules warn as they go, which must not be in another test


def test_golay_covers_are_as_small_as_the_textbook_decoders():
    def guesses(code, clocks):
        return [sum(len(chosen.guesses) for chosen in cover.sets) for cover in proved(code, clocks)]

    assert guesses(load("golay23"), 23)[0] == 3  # Kasami's, whose information set is contiguous
    assert min(guesses(load("golay24"), 1)) == 26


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
    ("name", "parameters", "cycles", "message"),
    [
        (
            "bch",
            {"n": 127, "k": 64},
            127,
            r"889 permutations, whose proof tests [\d,]+ of them, and the limit",
        ),
        ("bch", {"n": 255, "k": 215}, 255, r"2,040 permutations and about [\d,]+ guesses, and the limit"),
        ("bch", {"n": 100, "t": 6, "field_poly": 0x11D}, 100, "error patterns, and the limit is 2,000,000"),
        ("linux-nand-bch4-512", {}, 5000, "lengths up to"),
        ("golay23", {}, 22, "--cycles 23 or more"),
    ],
)
def test_limits(name, parameters, cycles, message):
    with pytest.raises(LimitError, match=message):
        cheapest_trapping(load(name, **parameters), Options(), cycles)


def test_symbols_must_be_bits():
    with pytest.raises(InputError, match="binary"):
        cheapest_trapping(load("rs", n=7, k=3), Options(), 7)


def test_a_slow_small_cover_does_not_slow_the_default_design():
    chosen = next(decoders(load("bch", n=63, t=5), Options(width=63)))
    assert chosen.datapath.interval == 1


@pytest.mark.full
def test_designs_are_ranked_by_their_proved_covers():
    options = Options(width=255, output="errors", cycles=64)
    luts = [design.cost.luts for design in decoders(load("bch", n=255, t=3), options)]
    assert len(luts) == 3 and luts == sorted(luts)


def test_a_plain_core_is_refused_for_the_size_of_its_sketch():
    with pytest.raises(LimitError, match=r"plain decoder for qr79 is about [\d,]+ LUTs.*drop --interface"):
        next(decoders(load("qr79"), Options(interface="plain")))
