"""Orbits of patterns, against their closure under the symmetries; and the choice of the window."""

from math import gcd

import numpy as np
import pytest
from patterns import correctable

from hwgen._errors import LimitError
from hwgen.algebra.field import cyclotomic_coset
from hwgen.codes import load
from hwgen.formulas import choose_window, forms, locator_formula, make_plan
from hwgen.formulas.search.orbits import MAX_ORBITS, correctable_orbits, count_orbits

SMALL = [
    ("qr", {"n": 23}),
    ("bch", {"n": 15, "k": 5}),
    ("cyclic", {"n": 9, "zeros": "1,3"}),
    ("cyclic", {"n": 21, "zeros": "1,3,7,9"}),
    ("cyclic", {"n": 11, "zeros": "1", "q": 3}),
    ("cyclic", {"n": 8, "zeros": "1,2,4,5", "q": 3}),
    ("cyclic", {"n": 9, "zeros": "1,2,3,6", "q": 4, "correct": 3}),
    ("rs", {"n": 7, "k": 3}),
    ("rs", {"n": 8, "k": 4, "q": 9, "element": 3}),
]


def closure(code, pattern):
    """Every pattern that shifts, scalings and the Frobenius map reach from this one."""
    field, n = code.field, code.parent_n
    found, waiting = {tuple(pattern)}, [np.array(pattern)]
    while waiting:
        word, image = waiting.pop(), np.zeros(n, np.int64)
        image[np.arange(n) * field.p % n] = field.pow(word, field.p)
        for other in (np.roll(word, 1), field.mul(word, field.primitive), image):
            if tuple(other) not in found:
                found.add(tuple(other))
                waiting.append(other)
    return found


@pytest.mark.parametrize(("family", "options"), SMALL)
def test_orbits_partition_the_correctable_patterns(family, options):
    code = load(family, **options)
    orbits, symbol = correctable_orbits(code), {value: i for i, value in enumerate(code.embedding)}
    covered = []
    for i in range(len(orbits)):
        pattern = [0] * code.parent_n
        for position, value in zip(orbits.positions[i], orbits.values[i], strict=True):
            pattern[position] += symbol[value]
        orbit = closure(code, pattern)
        assert len(orbit) == orbits.multiples[i] * orbits.conjugates[i]
        covered += orbit
    assert sorted(covered) == sorted(map(tuple, correctable(code)))
    assert count_orbits(code.parent_n, code.field.order, code.t) == len(orbits) - 1


@pytest.mark.parametrize(("name", "count"), [("qr31", 33), ("qr41", 151), ("qr47", 1601)])
def test_burnside_agrees_with_the_list(name, count):
    code = load(name)
    assert count_orbits(code.n, 2, code.t) == len(correctable_orbits(code)) - 1 == count


def test_too_many_orbits_are_refused_with_the_count_and_the_limit():
    code = load("qr", n=113)
    with pytest.raises(LimitError, match=f"{count_orbits(113, 2, 7):,} orbits.*{MAX_ORBITS:,}.*--correct 4"):
        make_plan(code)
    assert forms(code) == []


def test_a_bch_code_asked_for_too_much_is_told_its_designed_radius():
    with pytest.raises(LimitError, match=r"orbits.*ifbma with --correct 14,"):
        make_plan(load("bch", n=127, k=43, correct=15))
    assert make_plan(load("bch", n=127, k=43, correct=14)).formulas == {}


def test_a_count_too_long_to_print_is_rounded():
    with pytest.raises(LimitError, match=r"about 10\^\d+ orbits.*ifbma"):
        locator_formula(load("rs", n=4095, k=3095), 1)


def test_no_limit_applies_where_nothing_is_unknown():
    plan = make_plan(load("bch", n=65535, t=12))
    assert (plan.window.start, plan.window.step, plan.window.unknown, plan.formulas) == (1, 1, (), {})


def test_a_distance_raised_by_shortening_is_refused_with_the_ways_out():
    code = load("qr", n=17, shorten=8)
    assert code.t > code.parent_t
    with pytest.raises(LimitError, match=r"--correct 2.*--arch trap"):
        make_plan(code)


@pytest.mark.parametrize("erasures", [False, True])
@pytest.mark.parametrize(
    ("n", "zeros", "q"),
    [
        (17, "1", 2),
        (17, "0,3", 2),
        (21, "1,3,7,9", 2),
        (31, "3,5,7", 2),
        (31, "3,15,5", 2),
        (31, "0,1,15", 2),
        (33, "1,3,11", 2),
        (39, "1,3", 2),
        (47, "5", 2),
        (11, "1", 3),
        (17, "1,3", 4),
    ],
)
def test_the_window_is_the_best_of_all(n, zeros, q, erasures):
    code = load("cyclic", n=n, zeros=zeros, q=q)
    length, window = code.d - 1 if erasures else 2 * code.t, choose_window(code, erasures)

    def run(start, step):
        return tuple((start + i) * step % n for i in range(length))

    def unknown(start, step):
        return tuple(
            sorted({min(cyclotomic_coset(i, n, q)) for i in run(start, step) if i not in code.zeros})
        )

    def rank(start, step):
        return len(unknown(start, step)), q == 2 and start != 1, step != 1

    chosen = window.start, window.step
    assert (window.length, window.indices, window.unknown) == (length, run(*chosen), unknown(*chosen))
    assert rank(*chosen) == min(rank(a, b) for a in range(n) for b in range(n) if gcd(b, n) == 1)


def test_reed_solomon_keeps_its_own_run():
    assert choose_window(load("rs", n=255, k=222, first_root=112)).indices == tuple(range(112, 144))


def test_a_long_code_finds_its_run_at_another_step():
    zeros = [12347 * i % 65535 for i in (1, 3, 5)]
    assert choose_window(load("cyclic", n=65535, zeros=zeros, correct=3)).unknown == ()
