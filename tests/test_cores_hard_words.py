"""The words that Reed-Solomon decoders get wrong, through the Verilog. No answer comes from the model."""

import json
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import brute_force
import cores
import numpy as np
import pytest

from hwgen.algebra.matrix import solve
from hwgen.flow.checks import vectors
from hwgen.flow.checks.bench.words import Word

HARD_WORDS = json.loads((Path(__file__).parent / "data" / "hard_words.json").read_text())


@pytest.fixture
def send(monkeypatch):
    def send(core, cases):
        """Runs the core's bench on (kind, received, erased positions, decoded or None), and little else."""
        job = vectors.make_job(core, core.part("decoder"), words=1)
        words = []
        for kind, received, erased, decoded in cases:
            status = 1 if decoded is None else 2 * int(np.not_equal(received, decoded).sum())
            expected = received if decoded is None else decoded
            shown = job.source.show(received), job.sink.show(expected)
            words.append(Word(kind, *shown, status, [*map(int, erased)]))
        with monkeypatch.context() as patch:
            patch.setattr(vectors, "make_job", lambda *_: replace(job, words=words, stalled=1, resets=0))
            cores.check(core, "decoder")

    return send


def _command(case):
    keys = ("n", "k", "field_poly", "first_root", "element")
    return " ".join(["rs", *(f"--{key.replace('_', '-')} {case[key]}" for key in keys)])


def _recorded():
    for command, group in groupby(HARD_WORDS, _command):
        cases = [(case["kind"], case["received"], case["erased"], case["decoded"]) for case in group]
        erasures, checks = any(erased for _, _, erased, _ in cases), cores.load(command).d - 1
        others = ["--arch ifbma --erasures --width 3"] + ["--arch locator"] * (checks <= 5 and not erasures)
        for decoder in ["--arch ifbma" + " --erasures" * erasures, *others]:
            marks = [pytest.mark.full] * (decoder in others)
            yield pytest.param(f"{command} {decoder}", cases, id=f"{command} {decoder}", marks=marks)


@pytest.mark.parametrize(("command", "cases"), list(_recorded()))
def test_recorded_words(command, cases, send, tmp_path):
    send(cores.generate(command, tmp_path), cases)


class Faults:
    """Each kind of hard word at random, built so that its answer follows from the distance alone."""

    def __init__(self, code):
        self.code, self.field, self.rng = code, code.field, np.random.default_rng(code.n)
        record = code.record()
        self.powers = record["first_root"] + np.arange(code.n - code.k)
        degrees = (code.n - 1 - np.arange(code.parent_n)) % code.parent_n  # the shortened part comes last
        self.locators = self.field.pow(record["element"], record["root_step"] * degrees)
        self.columns = self.field.pow(self.locators, self.powers[:, None])

    def errors(self, places):
        error = np.zeros(self.code.parent_n, np.int64)
        error[places] = self.rng.integers(1, self.field.order, len(places))
        return error

    def places(self, count):
        return self.rng.permutation(self.code.n)[:count]

    def syndromes(self, error):
        return self.field.sum(self.field.mul(self.columns, error))

    def having(self, syndromes, places=None):
        """The pattern on n - k places that has these syndromes."""
        places = np.arange(self.code.k, self.code.n) if places is None else places
        error = np.zeros(self.code.parent_n, np.int64)
        error[places] = solve(self.field, self.columns[:, places], syndromes)
        return error

    def round(self, erasures):
        """(kind, error, erased positions, what the decoder leaves of the error or None if it must fail)"""
        code, field, rng = self.code, self.field, self.rng
        t, d, nothing = code.t, code.d, self.errors([])
        yield "exactly t errors", self.errors(self.places(t)), [], nothing

        # j·Y·X^j follows (1 + X·x)^2, and no other recurrence as short as t fits 2t syndromes.
        double, *others = self.places(rng.integers(1, t))
        ramp = self.syndromes(self.errors([double])) * (self.powers % 2)
        yield "a repeated root", self.having(ramp ^ self.syndromes(self.errors(others))), [], None

        if code.n < code.parent_n:
            hidden = [rng.integers(code.n, code.parent_n), *self.places(rng.integers(t))]
            yield "a root in the shortened part", self.having(self.syndromes(self.errors(hidden))), [], None

        places = self.places(d)
        other = self.errors(places[:1])
        other ^= self.having(self.syndromes(other), places[1:])  # a codeword of weight d
        yield "within t of another codeword", other * ~np.isin(np.arange(len(other)), places[:t]), [], other

        # What is left after the errors is a codeword at the next first root, or the one before.
        for end in (0, -1):
            alone = np.zeros_like(self.powers)
            alone[end] = rng.integers(1, field.order)
            error = self.having(alone) ^ self.errors(self.places(rng.integers(d - 1 - t)))
            yield "a word of a neighbouring first root", error, [], None
        if d % 2 == 0:
            yield "within t of no codeword", self.errors(self.places(t + 1)), [], None
        if not erasures:
            return
        yield "exactly n - k erasures", self.errors(places[1:]), places[1:], nothing
        yield "an erasure too many, all on good symbols", nothing, places, None
        count = rng.integers(1, d - 2)
        wrong = places[count : count + (d - 1 - count) // 2]
        yield "erasures on good symbols, and errors", self.errors(wrong), places[:count], nothing
        count = d - 2 - 2 * rng.integers(t)
        wrong = places[: count + (d - count) // 2]
        yield "erasures and errors that add up to d", self.errors(wrong), places[:count], None


def _full(command):
    return pytest.param(command, marks=pytest.mark.full)


@pytest.mark.parametrize(
    "command",
    [
        "rs --n 18 --k 11 --field-poly 0x11b --element 3 --first-root 0 --arch ifbma --width 2",
        "rs --n 12 --k 7 --field-poly 0x1f --element 3 --first-root 6 --arch locator --width 5",
        "rs --n 12 --k 6 --q 32 --root-step 3 --erasures --width 2",
        _full("rs --n 15 --k 9 --arch ifbma"),
        _full("rs --n 15 --k 11 --arch locator --form minimal"),
        _full("rs --n 14 --k 7 --first-root 12 --erasures --cycles 100"),
        _full("rs --n 30 --k 14 --field-poly 0x187 --first-root 112 --root-step 11 --erasures"),
    ],
)
def test_each_kind_of_fault_in_general(command, send, tmp_path):
    core = cores.generate(command, tmp_path)
    code, faults, cases = core.code, Faults(core.code), []
    for _ in range(16):
        for kind, error, erased, left in faults.round(core.part("decoder").options.erasures):
            (sent,) = brute_force.random_codewords(code, 1, faults.rng)
            decoded = None if left is None else sent ^ left[: code.n]
            cases.append((kind, sent ^ error[: code.n], erased, decoded))
    send(core, cases)


@pytest.mark.parametrize(
    "command",
    [
        "rs --n 6 --k 2 --first-root 0 --arch ifbma --width 6",
        _full("rs --n 7 --k 3 --arch ifbma"),
        _full("rs --n 6 --k 2 --arch locator --width 6"),
        _full("rs --n 7 --k 3 --arch locator --form rational --width 7"),
        _full("rs --n 7 --k 4 --extend 1 --width 8"),
        _full("rs --n 5 --k 2 --extend 1 --width 3"),
        _full("rs --n 7 --k 5 --extend 2 --width 9"),
        _full("rs --n 4 --k 2 --extend 2 --width 2"),
        _full("cauchy --q 8 --k 5 --width 5"),
        _full("cauchy --q 8 --k 2 --locations 3,0,6,1,inf,5 --width 6"),
        _full("cyclic --n 11 --zeros 1 --q 4 --arch ifbma --width 11"),
        _full("bch --n 13 --t 3 --arch ifbma --width 13"),
        _full("golay24 --arch ifbma --width 24"),
        _full("golay24 --arch locator --width 24"),
    ],
)
def test_every_syndrome(command, send, tmp_path):
    """So every locator that the code can meet, whatever is wrong with it."""
    core = cores.generate(command, tmp_path)
    words = brute_force.every_coset(core.code)
    answers = zip(words, *brute_force.decode(core.code, words)[:2], strict=True)
    send(core, [("a coset", word, [], None if failed else decoded) for word, decoded, failed in answers])
