"""The size of the formulas, the time of the commands, and the model beside `galois`."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from math import inf
from pathlib import Path
from typing import Any

import galois
import numpy as np

from benchmarks.common import hwgen, print_heading, print_row
from hwgen import decode, load
from hwgen.algebra.field import Array
from hwgen.codes.notation import spell
from hwgen.codes.words import format_binary
from hwgen.interface.options import ROLES

TERMS = {
    "qr31 --for S3": {"minimal": 37, "rational": 18},
    "qr41 --for S3": {"minimal": 1255, "rational": 100},
    "rs --n 15 --k 11 --for sigma1": {"minimal": 27},
    "rs --n 15 --k 11 --for sigma2": {"minimal": 16},
}
_WIDE = "generate ieee8023-rs-544-514 --width 16"
SECONDS = {
    "--help": 0.5,
    "list": 0.5,
    "generate qr31": 10,
    "generate qr31 --arch ifbma": 10,
    "generate golay23": 10,
    "generate g709-rs-255-239": 10,
    "generate qr41": 60,
    "generate qr41 --arch ifbma": 60,
    "generate qr47": 300,
    "generate qr47 --arch ifbma": 300,
    "generate qr103": 300,
    "generate qr113": 60,
    _WIDE: 120,
    "formula qr41 --form groebner --weight 4": 60,
}
EXHAUSTIVE_SECONDS = {
    "golay24": 120,
    "qr31": 120,
    "qr31 --arch ifbma": 120,
    "qr41": 600,
    "qr41 --arch ifbma": 600,
}
PROOF_SECONDS = {
    "secded64": ("secded --k 64", 60),
    "dected64": ("dected --k 64", 600),
}
LONG_WORDS = {"nand": "linux-nand-bch8-512", "dvbs2": "dvbs2-normal-bch-32400-32208"}
VERIFY_SECONDS = 90
IDENTIFIED: list[tuple[str, dict[str, Any]]] = [
    ("rs", {"n": 1020, "k": 990, "field_poly": "0x46f", "first_root": 700, "root_step": 5}),
    ("bch", {"n": 8752, "t": 40, "field_poly": "0x4443"}),
    ("bch", {"n": 8752, "t": 40, "field_poly": "0x4443", "bit_order": "lsb", "mask": "0xffff"}),
]
MEGABYTES, WIDE_CLOCKS, SPEED_UP, IDENTIFY_SECONDS = 4096, 34, 20, 30


def formulas() -> Iterator[str]:
    print_heading("Formula", "Form", "Terms")
    for target, limits in TERMS.items():
        for form, limit in limits.items():
            pieces = json.loads(hwgen(f"formula {target} --form {form} --json --quiet").output)["pieces"]
            denominators = [piece["denominator"] for piece in pieces if np.any(piece["denominator"])]
            terms = sum(map(len, [*(piece["numerator"] for piece in pieces), *denominators]))
            print_row(f"`{target}`", form, terms)
            if terms > limit:
                yield f"{target} --form {form}: {terms} terms, of {limit}"


def commands() -> Iterator[str]:
    hwgen("tools yosys icarus verilator abc")
    print_heading("Command", "Seconds")
    slow, peaks = [], []

    def timed(command: str, limit: float, folder: Path) -> None:
        run = hwgen(command, folder)
        if run.seconds > limit:
            slow.append(f"{command}: {run.seconds:.1f} s, of {limit}")
        peaks.append(run.megabytes)
        print_row(f"`{command}`", f"{run.seconds:.2f}")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for command, limit in SECONDS.items():
            timed(command, limit, folder)
        for code, limit in EXHAUSTIVE_SECONDS.items():
            core = code.replace(" --arch ", "_")
            hwgen(f"generate {code} --out {core}", folder)
            timed(f"verify {core} --exhaustive", limit, folder)
        for core, (code, limit) in PROOF_SECONDS.items():
            hwgen(f"generate {code} --interface plain --out {core}", folder)
            timed(f"verify {core} --formal", limit, folder)
            proof = json.loads((folder / core / "results/formal.json").read_text())
            claims = [each for role in ROLES for each in proof[role]["properties"].values()]
            if any(each["status"] != "proved" for each in claims):
                yield f"{code}: the proof is unfinished"
        for core, code in LONG_WORDS.items():
            hwgen(f"generate {code} --out {core}", folder)
            timed(f"verify {core}", VERIFY_SECONDS, folder)
        (wide,) = folder.glob("build/ieee*")
        hwgen(f"verify {wide} --sim verilator")
        clocks = json.loads((wide / "core.json").read_text())["decoder"]["cycles_per_word"]
    print(f"\nNo process took more than {max(peaks):.0f} MB.")
    print(f"`{_WIDE}` passes `verify`, at {clocks} clocks a word.")
    yield from slow
    if max(peaks) > MEGABYTES:
        yield f"memory: over {MEGABYTES} MB"
    if clocks > WIDE_CLOCKS:
        yield f"{_WIDE}: over {WIDE_CLOCKS} clocks a word"


def identification() -> Iterator[str]:
    """Six frames as raw bytes, two of them damaged, of codes that are not in the catalogue."""
    print_heading("Frames of", "Seconds")
    rng = np.random.default_rng(1)
    for family, options in IDENTIFIED:
        code = load(family, **options)
        words = code.encode(rng.integers(code.field.order, size=(6, code.k)))
        words[[1, 4], rng.integers(code.n, size=2)] ^= 1
        frames = format_binary(words, code.field.order, bit_order=code.bit_order)
        with tempfile.NamedTemporaryFile() as file:
            Path(file.name).write_bytes(frames)
            run = hwgen(f"identify {file.name} --binary --bytes {len(frames) // len(words)} --json --quiet")
        name, found = spell(family, options), json.loads(run.output)
        print_row(f"`{name}`", f"{run.seconds:.1f}")
        if not found or found[0]["code"] != code.record():
            yield f"identify: {name} is not found"
        if run.seconds > IDENTIFY_SECONDS:
            yield f"identify {name}: {run.seconds:.1f} s, of {IDENTIFY_SECONDS}"


def model() -> Iterator[str]:
    rng, ours = np.random.default_rng(1), load("rs", n=255, k=223, first_root=1)
    theirs = galois.ReedSolomon(255, 223, field=galois.GF(256, irreducible_poly=0x11D))
    sent = ours.encode(rng.integers(256, size=(2000, 223)))
    wrong = rng.permuted(np.tile(np.arange(255) < 16, (len(sent), 1)), axis=1)
    received = sent ^ wrong * rng.integers(1, 256, size=sent.shape)

    def rate(decoder: Callable[[Array], Array]) -> float:
        """Words a second, in the best of three runs. The first compiles or prepares the decoder."""
        best = inf
        for _ in range(3):
            start = time.perf_counter()
            words = decoder(received)
            best = min(best, time.perf_counter() - start)
            assert np.array_equal(words, sent)
        return len(sent) / best

    fast = rate(lambda words: decode(ours, words).words)
    slow = rate(lambda words: theirs.decode(theirs.field(words), output="codeword"))
    print_heading("hwgen", f"galois {galois.__version__}", "Ratio")
    print_row(f"{fast:,.0f}", f"{slow:,.0f}", f"{fast / slow:.0f}")
    if fast < SPEED_UP * slow:
        yield f"the model: under {SPEED_UP} times the speed of galois"


def main() -> list[str]:
    broken: list[str] = []
    for table in (formulas, commands, identification, model):
        broken += table()
        print()
    return broken
