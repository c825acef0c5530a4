"""What is said of miscorrections and of stuck words, against a count of every case."""

import re
from itertools import combinations, product

import brute_force
import numpy as np
import pytest
from command_line import run
from cores import load

from hwgen.flow.report.plain import describe_bits
from hwgen.flow.report.safety import advise_mask, describe_miscorrection, miscorrection
from hwgen.interface.options import Options
from hwgen.model import decode, stuck_words
from hwgen.model.stuck_words import Outcome, outcomes, suggest_mask


@pytest.mark.parametrize(
    ("command", "counts"),
    [
        ("secded --k 16", [3, 4]),
        ("hamming --k 8", [2, 3, 4]),
        ("dected --k 8", [4, 5]),
        ("dected --k 8 --correct 0", [6, 7]),
        ("rs --n 5 --k 3", [2, 3, 4]),
    ],
)
def test_the_shares_are_those_of_every_pattern(command, counts):
    code = load(command)
    stated = re.findall(r"([\d.]+%|none) of (\d+)-", describe_miscorrection(code, miscorrection(code)))
    assert [int(errors) for _, errors in stated] == counts
    for share, errors in stated:
        supports = np.array(list(combinations(range(code.n), int(errors))))
        values = np.array(list(product(range(1, code.field.order), repeat=int(errors))))
        words = np.zeros((len(supports), len(values), code.n), np.int64)
        np.put_along_axis(words, supports[:, None], values[None], axis=2)
        accepted = 100 * (~decode(code, words).failed).mean()
        assert share == (f"{accepted:.3g}%" if accepted else "none")


def test_an_estimate_is_marked():
    assert "miscorrected, by estimate: " in run("info bch --k 512 --t 4 --only encoder")[0]
    assert "miscorrected: " in run("info dected --k 64 --only encoder")[0]


@pytest.mark.parametrize(
    "command",
    [
        *(f"hamming --k {k}" for k in range(1, 9)),
        *(f"secded --k {k}" for k in range(1, 7)),
        "dected --k 2",
        "bch --n 7 --k 4 --correct 0",
        "cyclic --n 5 --generator 0x3",
        "rs --n 3 --k 1",
        "rs --n 3 --k 1 --extend 2",
        "rs --n 4 --k 2 --q 8 --to-wire-basis 3,2,7",
    ],
)
def test_no_mask_is_better_than_the_one_suggested(command):
    code = load(command)
    masks = brute_force.every_vector(code.field.order, code.n)
    codewords = code.encode(brute_force.every_vector(code.field.order, code.k))

    def fate(words):
        nearest = (words[:, None] != codewords).sum(axis=2).min(axis=1)
        return (nearest > 0).astype(int) + (nearest > code.t)

    fates = np.stack([fate(masks), fate(masks ^ code.field.order - 1)], axis=1)
    merits = [tuple(sorted(pair)) for pair in fates.tolist()]
    mask, found, is_best = suggest_mask(code)
    assert is_best and found.merit == max(merits)
    assert list(found) == fates[(masks == mask).all(axis=1)][0].tolist()
    on_checks = ~masks[:, code.information_positions].any(axis=1) & [each == found.merit for each in merits]
    assert not mask[list(code.information_positions)].any()
    assert (
        np.bitwise_count(mask).sum()
        == np.bitwise_count(masks[on_checks & masks.any(axis=1)]).sum(axis=1).min()
    )


@pytest.mark.parametrize("command", ["secded --k 32", "dected --k 64", "rs --n 10 --k 8 --q 65536"])
def test_the_suggested_option_makes_both_words_fail(command):
    (option,) = re.findall(
        r"with (--mask \w+), .* both fail", "\n".join(advise_mask(load(command), Options()))
    )
    masked = load(f"{command} {option}")
    assert decode(masked, [[0] * masked.n, [masked.field.order - 1] * masked.n]).failed.all()
    assert next(advise_mask(masked, Options())) == "with this mask, the all-zero and all-one words both fail"


def test_a_weak_mask_is_called_weak():
    code = load("secded --k 64 --mask 0x1")
    assert outcomes(code).zeros == Outcome.CORRECTED
    own, inverted, better, _ = advise_mask(code, Options())
    assert "taken for" in own and "bit 71 " in inverted and better.endswith("both fail")


def test_a_search_that_gave_up_claims_no_more(monkeypatch):
    perfect = load("hamming --k 57")
    assert "there is no mask under which both fail" in advise_mask(perfect, Options())
    monkeypatch.setattr(stuck_words, "_SYMBOLS", 1)
    assert "a short search found no mask under which both fail" in advise_mask(perfect, Options())


def test_bits_are_numbered_as_the_port_has_them():
    word = np.array([0, 0b0111, 0b1001])
    assert describe_bits(word, 4, Options(first_lane="low")) == "bits 11, 8, 6:4"
    assert describe_bits(word, 4, Options(first_lane="high")) == "bits 6:3, 0"
    assert describe_bits(np.array([1, 0] * 12), 1, Options()) == "the bits set in 24'h555555"


def test_info_advises_memories_and_leaves_links_alone():
    memory, link = (run(f"info {code} --only encoder")[0] for code in ("secded --k 8", "bch --n 15 --k 7"))
    assert "with --mask 0x" in memory and "--interface plain" in memory
    assert "--mask" not in link and "--interface plain" not in link and "of 3-bit errors" in link
