"""Legal combinations of all the options of `hwgen generate`, drawn at random on small codes.

Each family gives the arguments that name a code, and the decoders that it can have.
"""

from random import Random

import cores

_ALGEBRAIC = ("--arch ifbma", "--arch locator")
_ERASURES = "--arch ifbma --erasures"
_FORMULAS = [
    f"{arch} --form {form}" for arch in _ALGEBRAIC for form in ("auto", "paper", "minimal", "rational")
]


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
    whole = f"cyclic --n {n} --zeros {zeros}"
    code = f"{whole} --shorten {rng.choice([0, rng.randrange(k)])}{rng.choice(['', ' --extend 1'])}"
    has_formulas = cores.load(code).t <= cores.load(whole).t  # shortening may widen the radius
    return code, [*[*_FORMULAS, "--form groebner"] * has_formulas, "--arch trap", ""]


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
    return f"cyclic --n {n} --q {q} --zeros {zeros} --shorten {rng.randrange(2)}", _FORMULAS


def _cauchy(rng):
    q = rng.choice([4, 8, 16, 64])
    n = rng.randint(3, min(q + 1, 20))
    locations = ",".join(rng.sample([*map(str, range(q)), "inf"], n))
    multipliers = ",".join(str(rng.randrange(1, q)) for _ in range(n))
    k = n - rng.randint(1, min(n - 1, 7))
    return f"cauchy --q {q} --k {k} --locations {locations} --multipliers {multipliers}", [""]


def _crc(rng):
    """No generator here divides x^n - 1."""
    generator, degree = rng.choice([(0x3, 1), (0x13, 4), (0x35, 5), (0x107, 8), (0x1D1, 8), (0x1021, 16)])
    n = degree + rng.choice([3, 5, 8, 9, 13, 24])
    return f"cyclic --n {n} --generator {generator:#x}", [""]


def _memory(rng):
    k = rng.randint(2, 20)
    name = rng.choice(
        [f"hamming --k {k}", f"secded --k {k}", f"dected --k {k}", "linear --check-matrix HAMMING"]
    )
    return name, ["", "--arch direct", "--arch trap"]


def _listed(numbers):
    return ",".join(map(str, numbers))


def _some(rng, chances):
    return [option for option, chance in chances.items() if rng.random() < chance]


def _varying(rng, name, code, decoders):
    """The options of a length and a strength that are chosen at run time."""
    decoders = [each for each in decoders if "trap" not in each]
    strongest = code.n - code.k if code.family == "rs" else code.t
    if code.family == "cyclic" or strongest < 2 or rng.random() < 0.4:
        return f"{name} --variable-length", decoders
    modes = [*sorted(rng.sample(range(1, strongest), rng.randint(1, min(strongest - 1, 3)))), strongest]
    return f"{name} --modes {_listed(modes)}", [each for each in decoders if "locator" not in each]


def _rearranged(rng, name, code):
    """The options that move the word's symbols, or leave some out."""
    parity = list(code.parity_positions)
    dropped = rng.sample(parity, rng.randint(0, max(min(code.d - 3, 2), 0)))
    order = rng.choice(
        [rng.sample(range(code.n), code.n), range(code.n)[::-1], [*parity, *code.information_positions]]
    )
    ways = [f"--send {_listed(at for at in order if at not in dropped)}"]
    if code.k > 1 and "--shorten" not in name and code.family in ("rs", "bch"):
        zeros = rng.randint(1, code.k - 1)
        ways.append(f"--shorten {zeros} --shorten-at {rng.randint(0, code.k - zeros)}")
    if code.family == "rs":
        ways.append(f"--information-positions {_listed(rng.sample(range(code.n), code.k))}")
    return f"{name} {rng.choice(ways)}"


def _wire(rng, code, may_correct_less):
    order = rng.choice(["lsb", _listed(rng.sample(range(8), 8))])
    mask = rng.choice([f"{rng.getrandbits(code.n * code.symbol_bits):#x}", "erased"])
    return _some(
        rng,
        {
            f"--correct {rng.randint(0, code.t)}": 0.15 * may_correct_less,
            f"--mask {mask}": 0.45,
            f"--bit-order {order}": 0.3 * (code.symbol_bits == 1),
        },
    )


def _plain(rng):
    chances = {f"--{name} {rng.randint(1, 3)}": 0.5 for name in ("stages", "encoder-stages")}
    return ["--interface plain", *_some(rng, chances | {"--first-lane high": 0.3})]


def _stream(rng, code, is_variable, trials=1):
    depth = rng.choice([1, 1, 1, 2, 3, 4, rng.randint(5, 9)])
    depth = min(depth, 3) if trials > 1 else depth  # these are slow to simulate
    symbols, in_bytes = code.n * depth, rng.random() < 0.35
    width = rng.choice([1, 1, 2, depth, rng.randint(2, 9), rng.randint(1, code.n), code.n, symbols])
    width = min(width, symbols, 24 if trials > 1 else 40)
    width += -width % 8 * (in_bytes and code.symbol_bits == 1)
    beats = -(-symbols // width)
    cycles = (
        rng.randint(1, beats)
        if is_variable and rng.random() < 0.3
        else beats + rng.choice([0, 1, 3, 10, 150])
    )
    if trials > 1:  # up to four side by side, and none is quicker than the longest frame
        cycles = max(cycles, beats) * max(trials >> rng.randrange(3), 1)
    chances = {
        f"--interleave {depth}": depth > 1,
        f"--width {width}": 1,
        "--bus bytes": in_bytes,
        f"--cycles {cycles}": 0.4,
        f"--first-lane {rng.choice(['low', 'high'])}": 0.5 * (not in_bytes),
        f"--output {rng.choice(['message', 'errors'])}": 0.6,
        "--encoder-output parity": 0.3,
        "--framing tlast": 0.4,
        f"--reset {rng.choice(['sync-low', 'async-low'])}": 0.4,
        f"--id-bits {rng.randint(1, 6)}": 0.5,
    }
    return _some(rng, chances)


_FAMILIES = [
    _reed_solomon,
    _bch,
    _binary_cyclic,
    _reed_solomon,
    _bch,
    _other_alphabets,
    _cauchy,
    _crc,
    _memory,
]


def _named(rng, family):
    """The code with its frames or its order, and one of its decoders."""
    name, decoders = family(rng)
    code = cores.load(name)
    may_vary = family in (_bch, _reed_solomon, _crc) and not code.extension
    if is_variable := may_vary and rng.random() < 0.65:
        name, decoders = _varying(rng, name, code, decoders)
    elif family is not _other_alphabets and rng.random() < 0.3:
        name = _rearranged(rng, name, code)
        has_roots = family in (_bch, _reed_solomon) and not code.extension
        decoders = [each for each in decoders if "locator" not in each] if has_roots else [""]
        code = cores.load(name)
    return name, code, is_variable, rng.choice(decoders)


def random_command(seed):
    rng = Random(seed)
    name, code, is_variable, decoder = _named(rng, _FAMILIES[seed % len(_FAMILIES)])
    is_plain = not is_variable and decoder != _ERASURES and code.n < 16 and rng.random() < 0.12
    options = _wire(rng, code, decoder != _ERASURES and "--modes" not in name)
    options += _plain(rng) if is_plain else _stream(rng, code, is_variable)
    options += _some(rng, {"--on-failure flag": 0.4, f"--only {rng.choice(['decoder', 'encoder'])}": 0.06})
    return " ".join(filter(None, [name, decoder, *options, *_target(rng)]))


def _target(rng):
    return _some(rng, {f"--target {rng.choice(['ice40', 'xilinx', 'asic', 'asic'])}": 0.5})


def random_shared_command(seed):
    """A Reed-Solomon decoder whose lanes share their Forney unit."""
    rng = Random(f"shared {seed}")
    q, erasures = rng.choice([8, 16, 32, 64, 256, 1024]), rng.random() < 0.35
    n = rng.choice([min(q - 1, 63), rng.randint(5, min(q - 1, 60))])
    checks = rng.randint(1, min(n - 1, 9)) if erasures else 2 * rng.randint(1, min((n - 1) // 2, 7))
    first = rng.choice([0, 1, rng.randrange(q - 1)])
    name = (
        f"rs --q {q} --n {n} --k {n - checks} --first-root {first} --root-step {rng.choice([1, 1, 2, q - 2])}"
    )
    width = rng.choice([1, rng.randint(2, 9), rng.randint(1, n), n])
    least = max(-(-n // min(width, n)), checks if erasures else checks // 2)
    chances = {
        f"--cycles {least + rng.choice([0, 0, 0, 1, 3, 10, 150])}": 1,
        "--erasures": erasures,
        f"--mask {rng.getrandbits(n * (q.bit_length() - 1)):#x}": 0.3,
        f"--to-wire-basis {_listed(q - 1 >> j for j in range(q.bit_length() - 1))}": 0.3,
        "--output message": 0.4,
        "--on-failure flag": 0.4,
        "--framing tlast": 0.4,
        "--bus bytes": 0.2,
        f"--reset {rng.choice(['sync-low', 'async-low'])}": 0.4,
        f"--id-bits {rng.randint(1, 6)}": 0.5,
    }
    options = [f"--width {min(width, n)}", *_some(rng, chances), *_target(rng)]
    return " ".join([name, "--forney shared --only decoder", *options])


def _golay_or_qr(rng):
    name = rng.choice(["golay23", "golay24", "qr17", "qr17 --extend 1", "qr31", "golay23 --shorten 5"])
    return name, ["", "--arch trap"]


_BINARY = [_bch, _binary_cyclic, _crc, _bch, _memory, _golay_or_qr]


def random_trials_command(seed):
    """A decoder of a binary code, for soft decisions or erasures."""
    rng = Random(f"trials {seed}")
    name, code, is_variable, decoder = _named(rng, _BINARY[seed % len(_BINARY)])
    chase = rng.choice([1, 2, 2, 3, 3, 4, *[5, 6] * (code.n < 20)])
    is_soft = code.d == 1 or rng.random() < 0.7
    options = [f"--soft {rng.randint(2, 8)} --chase {chase}" if is_soft else "--erasures"]
    options += _wire(rng, code, is_soft and "--modes" not in name)
    options += _stream(rng, code, is_variable, 2**chase if is_soft else 2)
    options += _some(rng, {"--on-failure flag": 0.4})
    return " ".join(
        [name, *decoder.removesuffix("--erasures").split(), *options, "--only decoder", *_target(rng)]
    )
