"""The long runs of whole cores: a cross of the options, the catalogue, and codes and options at random."""

from random import Random

import cores
import pytest

from hwgen.codes.catalogue import entries
from hwgen.flow.checks.simulator import SIMULATORS

pytestmark = pytest.mark.full

_ALGEBRAIC = ("--arch ifbma", "--arch locator")
_ERASURES = "--arch ifbma --erasures"
FAMILIES = {
    "cyclic --n 21 --zeros 1,3,7": (21, [*_ALGEBRAIC, "--arch trap"]),
    "qr --n 17 --extend 1": (18, [*_ALGEBRAIC, "--arch trap"]),
    "bch --n 15 --k 5": (15, [*_ALGEBRAIC, "--arch trap", _ERASURES]),
    "rs --n 14 --k 9": (14, [*_ALGEBRAIC, _ERASURES]),
    "cyclic --n 11 --zeros 1 --q 4": (11, _ALGEBRAIC),
    "rs --n 7 --k 5 --extend 2": (9, ["--arch ifbma"]),
    "cauchy --q 16 --k 3 --locations 7,inf,0,2,9,12,5": (7, ["--arch ifbma"]),
    "linear --check-matrix HAMMING": (15, ["--arch trap"]),
}


def widths(n):
    """One lane, some that do not divide the word, and a word a clock."""
    return 1, 4, n


@pytest.mark.parametrize("sim", SIMULATORS)
@pytest.mark.parametrize(
    "command",
    [
        f"{code} {decoder} --width {width} --on-failure {mode}"
        for code, (n, decoders) in FAMILIES.items()
        for decoder in decoders
        for width in widths(n)
        for mode in ("keep", "flag")
    ],
)
def test_decoder_cross(command, sim, tmp_path):
    cores.check(cores.generate(command, tmp_path), "decoder", sim, words=60)


@pytest.mark.parametrize("sim", SIMULATORS)
@pytest.mark.parametrize(
    "command", [f"{code} --width {width}" for code, (n, _) in FAMILIES.items() for width in widths(n)]
)
def test_encoder_cross(command, sim, tmp_path):
    cores.check(cores.generate(command, tmp_path), "encoder", sim, words=30)


@pytest.mark.parametrize(
    "command",
    [
        *entries(),
        # Formulas of hundreds of terms, side by side and on a machine
        "qr31 --arch ifbma --form paper",
        "qr31 --arch locator --form minimal --cycles 200",
        "qr41 --arch ifbma",
        "qr41 --arch ifbma --form paper --cycles 205",
        "qr47 --arch ifbma",
        "cyclic --n 39 --zeros 1,3 --arch ifbma",
        "golay23 --arch locator --form groebner",
        "rs --n 15 --k 11 --arch locator --form paper",
        # Large fields, and wide beats
        "rs --n 255 --k 241 --extend 2",
        "rs --n 40 --k 34 --q 4096 --width 3",
        "bch --n 200 --t 3 --field-poly 0x1100b --width 16 --arch ifbma",
        "dvb-rs-204-188 --erasures --width 8",
        "cauchy --q 128 --k 123 --multipliers " + ",".join(str(1 + 5 * j % 127) for j in range(129)),
    ],
    ids=lambda command: command[:70],
)
def test_named_core(command, tmp_path):
    core = cores.generate(command, tmp_path)
    cores.check(core, "decoder")
    cores.check(core, "encoder")


def _binary_cyclic(rng):
    n, k, zeros = rng.choice(
        [
            (7, 4, "1"),
            (7, 3, "0,3"),
            (9, 1, "1,3"),
            (15, 7, "3,7"),
            (15, 4, "0,1,3,5"),
            (17, 9, "3"),
            (17, 8, "0,1"),
            (21, 10, "1,3,7"),
            (21, 9, "1,3,9"),
            (23, 12, "5"),
            (31, 21, "1,5"),
            (33, 22, "0,1"),
        ]
    )
    code = f"cyclic --n {n} --zeros {zeros} --shorten {rng.choice([0, rng.randrange(k)])}"
    forms = [f"--arch {arch} --form {form}" for arch in ("ifbma", "locator") for form in _FORMS]
    return code + rng.choice(["", " --extend 1"]), [*forms, "--form groebner", "--arch trap", ""]


def _bch(rng):
    n, t = rng.choice([(15, 3), (13, 2), (31, 5), (27, 3), (45, 4), (63, 2)])
    t, first = rng.randint(1, t), rng.choice([1, 1, 0])
    code = f"bch --n {n} --t {t} --first-root {first}" + (
        " --extend 1" if first and rng.random() < 0.4 else ""
    )
    return code, [*_ALGEBRAIC[: 1 + (t <= 2)], _ERASURES, ""]


def _reed_solomon(rng):
    q = rng.choice([8, 16, 32, 256])
    n = rng.choice([min(q - 1, 31), rng.randint(4, min(q - 1, 24))])
    checks, extend = rng.randint(1, min(n - 1, 7)), rng.choice([0, 0, 0, 1, 2])
    code = f"rs --q {q} --n {n} --k {n - checks} --first-root {rng.randrange(q - 1)} --extend {extend}"
    code += f" --root-step {rng.choice([1, 2, 4, q - 2])}"
    code += (
        f" --to-wire-basis {','.join(str(q - 1 >> j) for j in range(q.bit_length() - 1))}" * rng.randrange(2)
    )
    return code, [""] if extend else [*_ALGEBRAIC[: 1 + (checks <= 5)], _ERASURES]


def _other_alphabets(rng):
    n, q, zeros = rng.choice(
        [
            (5, 4, "1"),
            (11, 4, "1"),
            (13, 4, "0,1"),
            (15, 4, "1,2,3"),
            (17, 4, "1"),
            (9, 8, "1,2"),
            (7, 8, "1,2,4"),
        ]
    )
    forms = [f"--arch {arch} --form {form}" for arch in ("ifbma", "locator") for form in _FORMS]
    return f"cyclic --n {n} --q {q} --zeros {zeros} --shorten {rng.randrange(2)}", forms


def _cauchy(rng):
    q = rng.choice([4, 8, 16, 64])
    n = rng.randint(3, min(q + 1, 20))
    locations = ",".join(rng.sample([*map(str, range(q)), "inf"], n))
    multipliers = ",".join(str(rng.randrange(1, q)) for _ in range(n))
    k = n - rng.randint(1, min(n - 1, 7))
    return f"cauchy --q {q} --k {k} --locations {locations} --multipliers {multipliers}", [""]


_FORMS = ("auto", "paper", "minimal", "rational")


def random_command(seed):
    rng = Random(seed)
    families = [_binary_cyclic, _bch, _reed_solomon, _other_alphabets, _cauchy, _reed_solomon]
    name, decoders = families[seed % len(families)](rng)
    code, decoder = cores.load(name), rng.choice(decoders)
    width = rng.choice([1, 1, 2, rng.randint(1, code.n), code.n])
    options = {
        f"--correct {rng.randint(0, code.t)}": 0 if decoder == _ERASURES else 0.2,
        f"--mask {rng.getrandbits(code.n * code.symbol_bits):#x}": 0.3,
        f"--cycles {-(-code.n // width) + rng.choice([0, 1, 3, 10, 40, 150])}": 0.5,
        f"--first-lane {rng.choice(['low', 'high'])}": 0.5,
        "--on-failure flag": 0.5,
        "--output message": 0.3,
        "--framing tlast": 0.3,
    }
    chosen = [option for option, chance in options.items() if rng.random() < chance]
    fits_bytes = "--first-lane high" not in chosen and (code.symbol_bits > 1 or width % 8 == 0)
    shell = {
        f"--reset {rng.choice(['sync-low', 'async-low'])}": 0.4,
        f"--id-bits {rng.randint(1, 6)}": 0.5,
        "--bus bytes": 0.5 * fits_bytes,
    }
    chosen += [option for option, chance in shell.items() if rng.random() < chance]
    return " ".join(filter(None, [name, decoder, f"--width {width}", *chosen]))


@pytest.mark.parametrize("seed", range(300))
def test_random_core(seed, tmp_path):
    print("hwgen generate", command := random_command(seed))
    core = cores.generate(command, tmp_path)
    cores.check(core, "decoder", words=40)
    cores.check(core, "encoder", words=6)
