"""The catalogue and the families against other people's implementations."""

import json
from pathlib import Path

import bchlib
import numpy as np
import pytest
import reedsolo

from hwgen.codes import catalogue, load
from hwgen.codes.words import format_binary

STANDARDS = Path(__file__).resolve().parents[2] / "shared" / "data" / "standards.json"


@pytest.fixture(scope="module")
def standards():
    if not STANDARDS.exists():
        pytest.skip("other implementations' codewords are not distributed with hwgen, and are absent here")
    return json.loads(STANDARDS.read_text())


def masked(name):
    return [load(name, mask=mask) for mask in catalogue.find(name).masks.values()]


@pytest.mark.parametrize("name", catalogue.entries())
def test_an_entry_is_what_the_listing_says(name):
    code, entry = load(name), catalogue.find(name)
    assert [code.n, code.k, code.d] == entry.parameters
    assert code.mask is None and code.notes[-1].startswith("Source: ")
    family, *words = entry.command.split()
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert load(family, **options).record() == code.record()


def test_the_standards_codewords(standards):
    assert len(standards) == 26
    for standard in standards:
        code = load(standard["name"])
        assert [code.n, code.k, code.d] == [standard[key] for key in "nkd"]
        for vector in standard["vectors"]:
            assert code.encode(vector["message"]).tolist() == vector["codeword"], code.name
            if "wire" in vector:
                wires = [each.encode(vector["message"]).tolist() for each in masked(code.name)]
                assert vector["wire"][: code.n] in wires, code.name


@pytest.mark.parametrize("name", ["linux-nand-bch4-512", "linux-nand-bch8-512"])
def test_the_nand_mask_makes_an_erased_sector_a_codeword(name):
    (code,) = masked(name)
    assert code.contains(np.ones(code.n, int))


def test_reed_solomon_agrees_with_reedsolo():
    rng = np.random.default_rng(1)
    for _ in range(40):
        m = int(rng.integers(3, 11))
        n = int(rng.integers(3, min(1 << m, 200)))
        k, first_root = int(rng.integers(max(1, n - 20), n)), int(rng.integers(1 << m))
        poly = int(rng.choice(reedsolo.find_prime_polys(c_exp=m, fast_primes=True) or [0]) if m < 9 else 0)
        step = int(rng.choice([s for s in range(1, 30) if np.gcd(s, (1 << m) - 1) == 1]))
        code = load("rs", n=n, k=k, q=1 << m, field_poly=poly or None, first_root=first_root, root_step=step)
        root = 1
        for _ in range(step):
            root = reedsolo.gf_mult_noLUT(root, 2, code.field.poly, 1 << m)
        reedsolo.init_tables(code.field.poly, root, m)
        message = rng.integers(1 << m, size=k).tolist()
        theirs = reedsolo.rs_encode_msg(message, n - k, fcr=first_root, generator=root)
        assert code.encode(message).tolist() == list(theirs), code.spec


def test_bch_agrees_with_bchlib_byte_for_byte():
    rng = np.random.default_rng(1)
    for _ in range(25):
        m = int(rng.integers(6, 16))
        theirs = bchlib.BCH(int(rng.integers(1, min(m - 2, 12))), m=m)
        data = rng.bytes(int(rng.integers(1, min((theirs.n - theirs.ecc_bits) // 8, 300) + 1)))
        code = load("bch", n=8 * len(data) + theirs.ecc_bits, t=theirs.t, field_poly=theirs.prim_poly)
        word = code.encode(np.unpackbits(np.frombuffer(data, np.uint8)))
        assert format_binary(word[None], 2) == data + theirs.encode(data)[: -(-theirs.ecc_bits // 8)]


@pytest.mark.parametrize("m", [4, *(pytest.param(m, marks=pytest.mark.full) for m in (3, 5, 6, 8))])
def test_bch_and_reed_solomon_agree_with_galois(m):
    import galois

    rng, n = np.random.default_rng(m), (1 << m) - 1
    mode = "python-calculate"  # compiling would take longer than the test
    bits = galois.GF(2, compile=mode)
    field = galois.GF(1 << m, irreducible_poly=galois.primitive_poly(2, m, method="max"), compile=mode)
    poly = int(field.irreducible_poly)
    for _ in range(4):
        t, first_root = int(rng.integers(1, min(m - 1, 4))), int(rng.integers(3))
        element = rng.choice(np.array(field.primitive_elements))
        shared = {"n": n, "t": t, "first_root": first_root, "field_poly": poly, "element": element}
        theirs = galois.BCH(n, d=2 * t + 1, c=first_root, field=bits, extension_field=field, alpha=element)
        assert load("bch", **shared).generator.tolist() == theirs.generator_poly.coeffs[::-1].tolist()
        theirs = galois.ReedSolomon(n, n - 2 * t, c=first_root, field=field, alpha=element)
        assert (load("rs", **shared).parity_matrix == np.array(theirs.G)[:, theirs.k :]).all()
