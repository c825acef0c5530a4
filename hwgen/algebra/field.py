"""Finite fields GF(p^m), on Python integers and on numpy batches alike."""

from __future__ import annotations

from functools import cache, cached_property
from math import gcd
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz, fmpz_mod_poly_ctx, nmod_poly
from numpy.typing import NDArray

from hwgen._errors import InputError, LimitError

Array: TypeAlias = NDArray[np.int64]
Elements: TypeAlias = Any
"""One field element as an `int`, or an integer array of them. Operations broadcast."""

MAX_ORDER_BITS = 62  # an element, shifted once, must fit a signed 64-bit word
MAX_CHARACTERISTIC = 1 << 24  # sums of products of digits must fit one too
TABLE_ORDER = 1 << 20


def prime_factors(number: int) -> list[int]:
    """The distinct primes that divide `number`."""
    return [int(prime) for prime, _ in fmpz(number).factor()]


def is_prime(order: int) -> bool:
    return bool(fmpz(order).is_prime())


def prime_power(order: int) -> tuple[int, int]:
    """(p, m) such that `order` is p^m."""
    if order > 1 << MAX_ORDER_BITS:
        raise LimitError(
            f"a field of about 2^{order.bit_length() - 1} elements is needed, "
            f"and the limit is 2^{MAX_ORDER_BITS}: choose a length with a smaller splitting field"
        )
    factors = fmpz(order).factor() if order > 1 else []
    if len(factors) != 1:
        raise InputError(f"there is no field of {order} elements: the order must be a power of a prime")
    p, m = map(int, factors[0])
    if p > MAX_CHARACTERISTIC:
        raise LimitError(f"the characteristic {p} is past the limit of {MAX_CHARACTERISTIC}")
    return p, m


def _flint_polynomial(poly: int, p: int) -> nmod_poly:
    digits = []
    while poly:
        poly, digit = divmod(poly, p)
        digits.append(digit)
    return nmod_poly(digits, p)


def is_irreducible(poly: int, p: int = 2) -> bool:
    """Whether the polynomial whose coefficients are the base-p digits of `poly` is irreducible."""
    _, factors = _flint_polynomial(poly, p).factor()
    return len(factors) == 1 and factors[0][1] == 1


@cache
def least_primitive_polynomial(p: int, m: int) -> int:
    """The numerically least monic primitive polynomial of degree m over GF(p)."""
    order, x = p**m, nmod_poly([0, 1], p)
    cofactors = [(order - 1) // prime for prime in prime_factors(order - 1)]
    return next(
        poly
        for poly in range(order + 1, 2 * order)
        if poly % p
        and is_irreducible(poly, p)
        and all(x.pow_mod(e, _flint_polynomial(poly, p)) != 1 for e in cofactors)
    )


def GF(order: int, poly: int | None = None) -> Field:
    """The field of `order` elements, modulo `poly` or else the least primitive polynomial."""
    p, m = prime_power(order)
    if poly is None:
        return _field(p, m, least_primitive_polynomial(p, m))
    default = f"{least_primitive_polynomial(p, m):#x}"
    if not order <= poly < 2 * order:
        raise InputError(
            f"GF({order}) needs a monic polynomial of degree {m}, such as {default}, not {poly:#x}"
        )
    if not is_irreducible(poly, p):
        raise InputError(
            f"the polynomial {poly:#x}, of degree {m}, is reducible, so it gives no field: "
            f"try {default}, or add the leading term if it is left out"
        )
    return _field(p, m, poly)


class Field:
    """GF(p^m). An element is the integer whose base-p digits are its coefficients; build one with `GF`.

    Fields of up to 2^20 elements multiply batches through logarithm tables, and larger ones by
    shift and add. The polynomial must be irreducible but need not be primitive.
    """

    def __init__(self, p: int, m: int, poly: int) -> None:
        self.p, self.m, self.poly, self.order = p, m, poly, p**m
        self.alpha = p if m > 1 else -poly % p
        """The root of the field's polynomial."""

    def __repr__(self) -> str:
        return f"GF({self.order}, {self.poly:#x})"

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (self.order, self.poly)  # one object a field, so that `is` and `==` agree

    def add(self, a: Elements, b: Elements) -> Elements:
        if self.p == 2:
            return a ^ b
        return (a + b) % self.p if self.m == 1 else self.from_digits(self.digits(a) + self.digits(b))

    def neg(self, a: Elements) -> Elements:
        if self.p == 2:
            return a
        return -a % self.p if self.m == 1 else self.from_digits(-self.digits(a))

    def sub(self, a: Elements, b: Elements) -> Elements:
        return self.add(a, self.neg(b))

    def sum(self, a: Elements, axis: int = -1) -> Elements:
        a = np.asarray(a, np.int64)
        if self.p == 2:
            return _scalar(np.bitwise_xor.reduce(a, axis=axis))
        return self.from_digits(self.digits(a).sum(axis=axis % a.ndim))

    def mul(self, a: Elements, b: Elements) -> Elements:
        if self.p == 2 and np.isscalar(a) and np.isscalar(b):
            return self._shift_and_add(int(a), int(b))  # type: ignore[arg-type]
        a, b = np.asarray(a, np.int64), np.asarray(b, np.int64)
        if self.m == 1:
            return _scalar(a * b % self.p)
        if self.order > TABLE_ORDER:
            return self._mul_without_tables(a, b)
        exp, log = self._tables
        return _scalar(exp.take(log.take(a) + log.take(b)))

    def pow(self, a: Elements, exponent: Elements) -> Elements:
        """a^exponent, with 0^0 = 1. Any other power of zero is zero, negative ones too."""
        units = self.order - 1
        if np.isscalar(a) and isinstance(exponent, int | np.integer):
            return self._square_and_multiply(int(a), int(exponent) % units) if a else int(exponent == 0)  # type: ignore[arg-type]
        if isinstance(exponent, int) and exponent:
            exponent = exponent % units or units
        a, exponent = np.asarray(a, np.int64), np.asarray(exponent, np.int64)
        reduced = exponent % units
        if self.order <= TABLE_ORDER:
            exp, log = self._tables
            power = exp.take(log.take(a) * reduced % units)
        else:
            power = np.ones(np.broadcast_shapes(a.shape, exponent.shape), np.int64)
            square = a
            for bit in range(int(reduced.max(initial=0)).bit_length()):
                square = self.mul(square, square) if bit else a
                if (chosen := reduced >> bit & 1).any():
                    power = np.where(chosen, self.mul(power, square), power)
        return _scalar(np.where(a == 0, exponent == 0, power))

    def inv(self, a: Elements) -> Elements:
        """1/a, and 0 for 0, so that a batch need not branch."""
        return self.pow(a, -1)

    def div(self, a: Elements, b: Elements) -> Elements:
        return self.mul(a, self.inv(b))

    def powers(self, a: int, count: int) -> Array:
        """1, a, a^2, … up to `count` of them."""
        run = np.ones(1, np.int64)
        while len(run) < count:
            leap = np.int64(self.pow(a, len(run)))
            run = np.concatenate([run, self._mul_without_tables(run[: count - len(run)], leap)])
        return run[:count]

    def order_of(self, a: int) -> int:
        """The multiplicative order of a nonzero element."""
        order = self.order - 1
        for prime in self._unit_primes:
            while order % prime == 0 and self.pow(a, order // prime) == 1:
                order //= prime
        return order

    @cached_property
    def primitive(self) -> int:
        """`alpha` if it generates the units, or else the least element that does."""
        if self.alpha and self.order_of(self.alpha) == self.order - 1:
            return self.alpha
        return next(a for a in range(1, self.order) if self.order_of(a) == self.order - 1)

    def minimal_polynomial(self, a: int) -> int:
        """That of `a` over GF(p), as the integer whose base-p digits are its coefficients."""
        # The constant digits of 1, a, a², … obey its recurrence, and no shorter one.
        digits = (self.powers(a, 2 * self.m) % self.p).tolist()
        poly = fmpz_mod_poly_ctx(self.p).minpoly(digits)
        return sum(int(c) * self.p**i for i, c in enumerate(poly.coeffs()))

    def digits(self, a: Elements) -> Array:
        """The coordinates over GF(p) on a new last axis, lowest first."""
        return np.asarray(a, np.int64)[..., None] // self._places % self.p

    def from_digits(self, digits: Array) -> Elements:
        return _scalar(digits % self.p @ self._places)

    def embedding(self, subfield: Field) -> Array:
        """The image here of every element of `subfield`.

        The subfield's root goes to the least power of `primitive` that is a root of its polynomial.
        """
        if subfield.p != self.p or self.m % subfield.m:
            raise InputError(f"GF({subfield.order}) is no subfield of GF({self.order})")
        elements = np.arange(subfield.order)
        if subfield is self or subfield.m == 1:
            return elements
        cofactor = (self.order - 1) // (subfield.order - 1)
        units = self.powers(self.pow(self.primitive, cofactor), subfield.order - 1)
        value = np.ones_like(units)
        for digit in subfield.digits(subfield.poly)[::-1]:
            value = self.add(self.mul(value, units), digit)
        root = int(units[np.flatnonzero(value == 0)[0]])
        return self.sum(self.mul(subfield.digits(elements), self.powers(root, subfield.m)))

    @cached_property
    def _places(self) -> Array:
        return self.p ** np.arange(self.m)

    @cached_property
    def _unit_primes(self) -> list[int]:
        return prime_factors(self.order - 1)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """Antilogarithms and logarithms. Zero's logarithm is so large that every sum with it finds 0."""
        units = self.order - 1
        cycle = self.powers(self.primitive, units)
        log = np.full(self.order, 2 * units, np.int64)
        log[cycle] = np.arange(units)
        return np.concatenate([cycle, cycle, np.zeros(2 * units + 1, np.int64)]), log

    def _shift_and_add(self, a: Elements, b: Elements) -> Elements:
        product = a & 0
        for bit in reversed(range(self.m)):
            product = product << 1 ^ (product >> self.m - 1) * self.poly ^ (b >> bit & 1) * a
        return product

    def _mul_without_tables(self, a: Elements, b: Elements) -> Elements:
        if self.p == 2:
            word = np.int32 if self.m < 31 else np.int64
            a, b = np.asarray(a, word), np.asarray(b, word)
            return _scalar(self._shift_and_add(a, b).astype(np.int64))
        a, b = np.broadcast_arrays(self.digits(a), self.digits(b))
        product, tail = np.zeros_like(a), self.digits(self.poly)
        for place in reversed(range(self.m)):
            shifted = np.concatenate([np.zeros_like(a[..., :1]), product[..., :-1]], axis=-1)
            product = (shifted - product[..., -1:] * tail + a * b[..., place, None]) % self.p
        return self.from_digits(product)

    def _square_and_multiply(self, a: int, exponent: int) -> int:
        if self.m == 1:
            return pow(a, exponent, self.p)
        mul, power = self._shift_and_add if self.p == 2 else self._mul_without_tables, 1
        for bit in f"{exponent:b}":
            power = mul(power, power)
            power = mul(power, a) if bit == "1" else power
        return power


_field = cache(Field)


def _scalar(result: Any) -> Elements:
    return int(result) if np.ndim(result) == 0 else result


def multiplicative_order(q: int, n: int) -> int:
    """The least m such that n divides q^m - 1."""
    if gcd(q, n) != 1:
        raise ValueError(f"{q} is no unit modulo {n}")
    m, power = 1, q % n
    while power != 1 % n:
        m, power = m + 1, power * q % n
    return m


def cyclotomic_coset(i: int, n: int, q: int) -> tuple[int, ...]:
    """i, iq, iq^2, … modulo n: the exponents of the conjugates of beta^i."""
    coset = [i % n]
    while (following := coset[-1] * q % n) != coset[0]:
        coset.append(following)
    return tuple(coset)


def coset_leaders(n: int, q: int) -> Array:
    """For each exponent modulo n, the least member of its cyclotomic coset."""
    leaders = conjugates = np.arange(n)
    for _ in range(multiplicative_order(q, n) - 1):
        conjugates = conjugates * q % n
        leaders = np.minimum(leaders, conjugates)
    return leaders
