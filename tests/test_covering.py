import brute_force
import pytest

from hwgen._errors import InputError
from hwgen.codes import load
from hwgen.codes.covering import covering_radius, has_deep_hole

SMALL = [(q, d) for q in (2, 3, 4, 5, 7, 8, 9) for d in range(2, q + 2) if q ** (d - 1) < 300_000]


@pytest.mark.parametrize(
    ("q", "d"), [pytest.param(q, d, marks=[pytest.mark.full] * (q ** (d - 1) > 40_000)) for q, d in SMALL]
)
def test_the_whole_projective_line_against_brute_force(q, d):
    code = load("cauchy", q=q, k=q + 2 - d)
    radius = covering_radius(code)
    assert radius.low == radius.high == brute_force.covering_radius(code)


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("rs", {"n": 7, "k": 3}),
        ("rs", {"n": 7, "k": 5, "extend": 1}),
        ("rs", {"n": 6, "k": 4, "extend": 2}),
        ("rs", {"n": 7, "k": 5, "extend": 2, "correct": 1}),
        ("cauchy", {"q": 5, "k": 2, "locations": "inf,0,3,4,1", "multipliers": "1,2,3,4,2"}),
    ],
)
def test_other_location_sets_against_brute_force(family, options):
    code = load(family, **options)
    radius = covering_radius(code)
    assert radius.low == radius.high == brute_force.covering_radius(code)


@pytest.mark.parametrize("q", [3, 4, 5, 7, 8, 9])
def test_the_search_agrees_with_every_theorem(q):
    for d in range(2, q + 2):
        k = q + 2 - d
        assert has_deep_hole(q, k) is (covering_radius(load("cauchy", q=q, k=k)).low == d - 1)


def test_an_open_case_is_computed_if_cheap_and_bounded_if_not():
    computed = covering_radius(load("cauchy", q=9, k=3))
    assert (computed.low, computed.high) == (6, 6) and "search" in computed.reason
    bounded = covering_radius(load("cauchy", q=256, k=57))
    assert (bounded.low, bounded.high) == (199, 200) and str(bounded).startswith("199 or 200")


def test_other_families_are_refused():
    with pytest.raises(InputError, match="cauchy and rs"):
        covering_radius(load("golay23"))
