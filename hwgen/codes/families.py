"""From a family's options to its code. The parameters of each builder are the family's options."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from math import gcd
from typing import Any

import numpy as np

from hwgen._errors import InputError, LimitError
from hwgen._plural import plural
from hwgen.algebra import polynomial
from hwgen.algebra.field import Array, Field, cyclotomic_coset, prime_factors
from hwgen.codes import fields, generators
from hwgen.codes.bounds import quadratic_residues
from hwgen.codes.cauchy import CauchyCode, dualise
from hwgen.codes.code import Code
from hwgen.codes.cyclic import CyclicCode
from hwgen.codes.hamming import check_data_bits, hamming, secded
from hwgen.codes.linear import linear
from hwgen.codes.notation import flag
from hwgen.codes.polynomial_code import CrcCode, PolynomialCode
from hwgen.codes.runs import Run

MAX_LENGTH = (1 << 16) + 1
MAX_PARITY = 4096
MAX_CAUCHY_LENGTH = 4097
_CHOICES = 32  # a run of zeros has this many conjugates at most, counting both directions


def qr(*, n: int, q: int = 2, field_poly: Any = None) -> CyclicCode:
    """The quadratic-residue code of prime length n, with its zeros at the residues."""
    _check_length(n)
    p = fields.alphabet(q).p

    def exists(length: int) -> bool:
        return length not in (2, p) and prime_factors(length) == [length] and pow(q, length // 2, length) == 1

    if not exists(n):
        rule = "that is 1 or 7 modulo 8" if q == 2 else f"modulo which {q} is a nonzero square"
        near = _nearest(filter(exists, range(max(3, n - 500), n + 500)), n)
        raise InputError(f"there is no QR code of length {n}: it must be an odd prime {rule}, such as {near}")
    field, locators = fields.splitting(n, q, field_poly)
    return _from_zeros("qr", field, locators, fields.root_of_unity(locators, n), n, quadratic_residues(n))


def cyclic(
    *, n: int, zeros: list[int] | None = None, generator: Any = None, q: int = 2, field_poly: Any = None
) -> PolynomialCode:
    """The cyclic code with these zeros and their conjugates, or the multiples of this generator."""
    _check_length(n)
    if (zeros is None) == (generator is None):
        raise InputError("a cyclic code needs either --zeros or --generator, such as --n 23 --zeros 1")
    if zeros is None:
        return _from_generator(n, generator, q, field_poly)
    if gcd(n, fields.alphabet(q).p) > 1:
        rule = "must be odd" if q % 2 == 0 else f"must have no factor in common with q = {q}"
        raise InputError(
            f"with --zeros, the length {n} of a cyclic code {rule}: give its --generator, "
            "or reach it from another length with --shorten or --extend"
        )
    field, locators = fields.splitting(n, q, field_poly)
    closed = {z for zero in {zero % n for zero in zeros} for z in cyclotomic_coset(zero, n, q)}
    return _from_zeros("cyclic", field, locators, fields.root_of_unity(locators, n), n, closed)


def bch(
    *,
    n: int | None = None,
    k: int | None = None,
    t: int | None = None,
    generator: Any = None,
    first_root: int | None = None,
    element: int | None = None,
    q: int = 2,
    field_poly: Any = None,
) -> CyclicCode:
    """The BCH code of dimension k, of designed capacity t, or with this generator, shortened to length n.

    With no n, it is the shortest that has both k and t.
    """
    if n is None:
        k, t = _both(k, t, generator, "bch")
        return _shortest_bch(k, t, 1 if first_root is None else first_root, element, q, field_poly)
    _check_length(n)
    if generator is not None:
        field = fields.symbols(q, field_poly)
        poly = _generator_for(n, generator, field)
        choices = generators.bch_options(poly, field, n, field_poly)
        build = partial(bch, n=n, k=n - len(poly) + 1, q=q)
        stated = {"first_root": first_root, "element": element}
        return _agreeing(build, poly, choices, stated, k, t)
    first_root = 1 if first_root is None else first_root
    if k is None and t is None:
        raise InputError("a BCH code needs --k, --t or --generator, such as --n 255 --t 4")
    if k is not None:
        _check_dimension(n, k, f"--k {k}")
    field, locators = fields.covering(n, q, field_poly)
    element, parent_n = fields.locator_element(locators, element, 1, n)
    zeros: dict[int, None] = {}  # in the order met, so that each smaller code's zeros are a prefix
    sizes = []
    for i in range(parent_n):
        if (first_root + i) % parent_n not in zeros:
            zeros |= dict.fromkeys(cyclotomic_coset(first_root + i, parent_n, q))
        if len(zeros) >= n:
            break
        sizes.append(len(zeros))
    if t is not None:
        if 2 * t > len(sizes):
            raise InputError(f"--t {t} leaves no message in {n} symbols: the most is --t {len(sizes) // 2}")
        designed = n - sizes[2 * t - 1]
        if k not in (None, designed):
            raise InputError(f"--t {t} gives k = {designed}, not {k}: give only one of --k and --t")
        k = designed
    assert k is not None
    if n - k not in sizes:
        near = _nearest({n - size for size in sizes}, k)
        raise InputError(
            f"no BCH code of length {n} with locators in GF({locators.order}) has k = {k}: "
            + (f"the nearest have k = {near}" if near else "the length is too short for this field")
            + "; --field-poly, --first-root and --extend give others"
        )
    roots = list(zeros)[: n - k]
    own = {"first_root": first_root % parent_n, "element": element}
    return _from_zeros("bch", field, locators, element, parent_n, roots, **own).shortened(parent_n - n)


def dected(*, k: int, field_poly: Any = None) -> CyclicCode:
    """The shortest extended BCH code that corrects two errors in k data bits, and detects three."""
    check_data_bits("dected", k)
    return replace(bch(k=k, t=2, field_poly=field_poly).extended(1), family="dected")


def rs(
    *,
    n: int | None = None,
    k: int | None = None,
    t: int | None = None,
    generator: Any = None,
    first_root: int | None = None,
    root_step: int | None = None,
    element: int | None = None,
    q: int | None = None,
    field_poly: Any = None,
) -> CyclicCode:
    """The Reed-Solomon code with roots element^(root_step * j) from j = first_root, shortened to length n.

    With no n, it is the shortest that has both k and t.
    """
    if n is None:
        k, t = _both(k, t, generator, "rs")
        n = k + 2 * t
    _check_length(n)
    if generator is not None:
        field = fields.alphabet(q, field_poly, default=1 << n.bit_length())
        poly = _generator_for(n, generator, field)
        choices = generators.reed_solomon_options(poly, field, n, element)
        build = partial(rs, n=n, k=n - len(poly) + 1, q=q, field_poly=field_poly)
        stated = {"first_root": first_root, "root_step": root_step}
        return _agreeing(build, poly, choices, stated, k, t)
    first_root, root_step = (1 if value is None else value for value in (first_root, root_step))
    if k is None:
        if t is None:
            raise InputError("a Reed-Solomon code needs --k, --t or --generator, such as --n 255 --k 223")
        k = n - 2 * t
    elif t not in (None, (n - k) // 2):
        raise InputError(f"--k {k} gives t = {(n - k) // 2}, not {t}: give only one of --k and --t")
    _check_dimension(n, k, f"--k {k}" if t is None else f"--t {t}")
    field = fields.alphabet(q, field_poly, default=1 << n.bit_length())
    element, parent_n = fields.locator_element(field, element, root_step, n)
    roots = {(first_root + i) % parent_n for i in range(n - k)}
    own = {
        "first_root": first_root % parent_n,
        "element": element,
        "root_step": root_step % (field.order - 1),
    }
    beta = field.pow(element, root_step)
    return _from_zeros("rs", field, field, beta, parent_n, roots, **own).shortened(parent_n - n)


def cauchy(
    *,
    k: int,
    q: int | None = None,
    n: int | None = None,
    locations: list[Any] | None = None,
    multipliers: list[int] | None = None,
    field_poly: Any = None,
) -> CauchyCode:
    """The Cauchy code on these locations: by default the first n of 0, 1, …, q - 1, infinity."""
    if q is None and field_poly is None:
        raise InputError("a Cauchy code needs --q or --field-poly, such as --q 8 --k 5")
    field = fields.alphabet(q, field_poly)
    q = field.order
    count = len(locations) if locations else n or len(multipliers or ()) or q + 1
    if n not in (None, count):
        raise InputError(f"--n is {n}, but there are {count} locations: leave --n out")
    if count > q + 1:
        raise InputError(f"{count} locations are too many: GF({q}) has {q + 1}, with inf; give a larger --q")
    if count > MAX_CAUCHY_LENGTH:
        raise LimitError(
            f"{count} locations are past the limit of {MAX_CAUCHY_LENGTH}: give --n or --locations"
        )
    locations = locations or [*range(q), "inf"][:count]
    for location, times in Counter(locations).items():
        if location != "inf" and not 0 <= location < q:
            raise InputError(f"the location {location} is outside GF({q}): use 0 to {q - 1}, or inf")
        if times > 1:
            raise InputError(f"the location {location} is repeated: each may appear only once")
    multipliers = multipliers or [1] * count
    if len(multipliers) != count:
        raise InputError(f"there are {len(multipliers)} multipliers for {count} locations: give one for each")
    for location, multiplier in zip(locations, multipliers, strict=True):
        if not 0 < multiplier < q:
            fault = f"{multiplier}, outside GF({q})" if multiplier else "zero"
            raise InputError(f"the multiplier at location {location} is {fault}: use 1 to {q - 1}")
    _check_dimension(count, k, f"--k {k}")
    points = tuple(q if location == "inf" else location for location in locations)
    dual = dualise(field, points, multipliers)
    return CauchyCode(family="cauchy", field=field, n=count, k=k, locations=points, dual_multipliers=dual)


FAMILIES: dict[str, Callable[..., Code]] = {
    f.__name__: f for f in (qr, cyclic, bch, hamming, secded, dected, rs, cauchy, linear)
}


def _both(k: int | None, t: int | None, generator: Any, family: str) -> tuple[int, int]:
    """--k and --t, where they stand in for --n."""
    if generator is not None:
        raise InputError(f"the family {family} needs --n with --generator")
    if k is None or t is None:
        raise InputError(f"the family {family} needs --n, or both --k and --t for the shortest such code")
    return k, t


def _shortest_bch(k: int, t: int, first_root: int, element: int | None, q: int, poly: Any) -> CyclicCode:
    """The parity depends on the field, so take each field that the last one's length calls for."""
    n, parent_n = k + 2 * t, 0  # Singleton's bound
    while n > parent_n:
        try:
            _check_length(n)
            _check_dimension(n, k, f"--t {t}")
            field, locators = fields.covering(n, q, poly)
            beta, parent_n = fields.locator_element(locators, element, 1, n)
        except InputError as refusal:
            needs = f"--k {k} with {plural(t, 'error')} to correct needs {n} symbols or more"
            raise type(refusal)(f"{needs}, and {refusal}") from None
        zeros = Run(2 * t, first_root, 1).zeros(parent_n, q)
        n = k + len(zeros)
    own = {"first_root": first_root % parent_n, "element": beta}
    return _from_zeros("bch", field, locators, beta, parent_n, zeros, **own).shortened(parent_n - n)


def _generator_for(n: int, generator: Any, field: Field) -> Array:
    poly = generators.read_generator(generator, field)
    _check_dimension(n, n - len(poly) + 1, f"a generator of degree {len(poly) - 1}")
    return poly


def _from_generator(n: int, generator: Any, q: int, field_poly: Any) -> PolynomialCode:
    """A cyclic code, shortened from the generator's period if need be, or else a code with no known zeros."""
    field = fields.symbols(q, field_poly)
    poly = _generator_for(n, generator, field)
    period = polynomial.period(field, poly, MAX_LENGTH) or 0
    parent_n = n if period and n % period == 0 else period
    if parent_n < n or not fields.has_splitting(parent_n, field):
        monic = tuple(field.div(poly, int(poly[-1])).tolist())
        return CrcCode(family="cyclic", field=field, n=n, k=n - len(poly) + 1, coefficients=monic)
    field, locators = fields.splitting(parent_n, q, field_poly)
    beta = locators.pow(locators.primitive, (locators.order - 1) // parent_n)
    zeros = generators.zeros_of(poly, field, locators, beta, parent_n)
    # The generator alone fixes the wire, so beta is free: make it a root, as textbooks do.
    unit = min((z for z in zeros if gcd(z, parent_n) == 1), default=1)
    zeros = {z * pow(unit, -1, parent_n) % parent_n for z in zeros}
    parent = _from_zeros("cyclic", field, locators, locators.pow(beta, unit), parent_n, zeros)
    return parent.shortened(parent_n - n)


def _agreeing(
    build: Callable[..., CyclicCode],
    poly: Array,
    choices: Iterable[dict[str, Any]],
    stated: dict[str, int | None],
    k: int | None,
    t: int | None,
) -> CyclicCode:
    """The code with this generator, by the first choice of options that fits with those `stated`."""
    given = {key: value for key, value in stated.items() if value is not None}
    for choice in (choices := list(islice(choices, _CHOICES))):
        with suppress(InputError):
            if np.array_equal((code := build(**choice | given)).generator, poly):
                break
    else:
        found = " ".join(f"{flag(key)} {choices[0][key]}" for key in given)
        raise InputError(f"--generator has {found}: leave out {' and '.join(map(flag, given))}")
    if k not in (None, code.k) or t not in (None, code.t):
        raise InputError(f"--generator gives k = {code.k} and t = {code.t}: leave out --k and --t")
    return code


def _from_zeros(
    family: str, field: Field, locators: Field, beta: int, n: int, zeros: Iterable[int], **own: Any
) -> CyclicCode:
    zeros = frozenset(zeros)
    k = n - len(zeros)
    _check_dimension(n, k, f"a set of {len(zeros)} zeros, with their conjugates,")
    return CyclicCode(
        family=family,
        field=field,
        n=n,
        k=k,
        parent_n=n,
        locator_field=locators,
        beta=beta,
        zeros=zeros,
        **own,
    )


def _check_length(n: int) -> None:
    if n > MAX_LENGTH:
        raise LimitError(f"the length {n} is past the limit of {MAX_LENGTH}")


def _check_dimension(n: int, k: int, cause: str) -> None:
    if not 0 < k < n:
        lack = "parity" if k >= n else "message"
        raise InputError(f"{cause} leaves no {lack} in {n} symbols: k must be at least 1 and less than n")
    if n - k > MAX_PARITY:
        raise LimitError(f"{n - k} parity symbols are past the limit of {MAX_PARITY}: choose a shorter code")


def _nearest(candidates: Iterable[int], wanted: int) -> str:
    """Up to two candidates on each side of `wanted`."""
    ordered = sorted(candidates)
    near = [c for c in ordered if c < wanted][-2:] + [c for c in ordered if c > wanted][:2]
    return ", ".join(map(str, near))
