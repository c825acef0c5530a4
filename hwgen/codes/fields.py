"""Which fields and which roots of unity a code's options stand for."""

from __future__ import annotations

from typing import Any

from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import GF, MAX_ORDER_BITS, Field, multiplicative_order, prime_power
from hwgen.codes.notation import coefficients, quote

MAX_ORDER = (1 << 16) + 1  # of the symbols' field, and of a BCH code's locators


def alphabet(q: int | None, field_poly: Any = None, default: int = 2) -> Field:
    """The field of the symbols: GF(q), or the binary field that the polynomial gives, or GF(default)."""
    if field_poly is None:
        return GF(_within_limit(q or default))
    field = _from_polynomial(field_poly, q or 2)
    if q not in (None, field.order):
        raise _wrong_degree(field, f"GF({q}) needs degree {prime_power(q or 2)[1]}", q or 2)
    _within_limit(field.order)
    return field


def symbols(q: int, field_poly: Any) -> Field:
    """The field of a cyclic code's symbols, where the polynomial may be that of its zeros' field."""
    return _pair(q, q, field_poly)[0]


def has_splitting(n: int, field: Field) -> bool:
    """Whether there are n distinct n-th roots of unity, in a field within the limit."""
    q = field.order
    return bool(n % field.p) and q ** min(multiplicative_order(q, n), 63) <= 1 << MAX_ORDER_BITS


def splitting(n: int, q: int, field_poly: Any) -> tuple[Field, Field]:
    """The fields of the symbols and of the n-th roots of unity."""
    m = multiplicative_order(q, n)
    if (q**m - 1).bit_length() > MAX_ORDER_BITS:
        raise LimitError(
            f"the zeros of a code of length {n} lie in GF({q}^{m}), and the limit is 2^{MAX_ORDER_BITS} "
            "elements: choose another length, or give the code to `linear` as a check matrix"
        )
    field, locators = _pair(q, q**m, field_poly)
    if (locators.order - 1) % n:
        raise _wrong_degree(locators, f"length {n} needs degree {field.m * m} or a multiple", q**m)
    return field, locators


def covering(n: int, q: int, field_poly: Any) -> tuple[Field, Field]:
    """The fields of the symbols and of at least n locators."""
    order = q
    while order <= n:
        order *= q
    field, locators = _pair(q, _within_limit(order), field_poly)
    _within_limit(locators.order)
    return field, locators


def root_of_unity(field: Field, n: int) -> int:
    """beta = alpha^((order - 1) / n), which must have order n."""
    beta = field.pow(field.alpha, (field.order - 1) // n)
    if not beta or field.order_of(beta) != n:
        raise InputError(
            f"--field-poly {field.poly:#x} is not primitive, and gives no beta of order {n}: "
            f"try {GF(field.order).poly:#x}"
        )
    return beta


def locator_element(field: Field, element: int | None, step: int, n: int) -> tuple[int, int]:
    """The element, and the order of element^step, which must give n distinct locators."""
    units = field.order - 1
    if n > units:
        raise InputError(
            f"GF({field.order}) allows a length of at most {units}, not {n}: choose a larger field"
            + f", or give --n {units} with --extend" * (n <= units + 2)
        )
    if element is not None and not 0 < element <= units:
        raise InputError(f"--element {element} is no unit of GF({field.order}): use 2 to {units}")
    element = element or default_element(field)
    if (order := field.order_of(element)) < n:
        raise InputError(
            f"the element {element} has order {order} modulo {field.poly:#x}, too small for length {n}: "
            f"--element {_least_primitive(field)} is primitive"
        )
    if (order := field.order_of(field.pow(element, step))) < n:
        raise InputError(
            f"with --root-step {step} the roots have order {order}, too small for length {n}: "
            f"choose a step that has no factor in common with {units}"
        )
    return element, order


def default_element(field: Field) -> int:
    return field.alpha if field.m > 1 else _least_primitive(field)


def primitive_element(field: Field) -> int:
    """The default element if it is primitive, or else the least one that is."""
    return field.primitive if field.m > 1 else _least_primitive(field)


def _least_primitive(field: Field) -> int:
    return next(a for a in range(1, field.order) if field.order_of(a) == field.order - 1)


def _pair(q: int, order: int, field_poly: Any) -> tuple[Field, Field]:
    """GF(q) and an extension, by default GF(order). The polynomial defines the one of its degree."""
    field = alphabet(q)
    if field_poly is None:
        return field, GF(order)
    given = _from_polynomial(field_poly, q)
    if given.order == q:
        return given, given if order == q else GF(order)
    if given.m % field.m:
        raise _wrong_degree(given, f"a field that holds GF({q}) needs a multiple of {field.m}", order)
    return field, given


def _from_polynomial(field_poly: Any, q: int) -> Field:
    p, _ = prime_power(_within_limit(q))
    poly = coefficients(field_poly, GF(p), "--field-poly")
    if not 1 <= len(poly) - 1 <= MAX_ORDER_BITS:
        raise InputError(f"--field-poly {quote(field_poly)} must have a degree from 1 to {MAX_ORDER_BITS}")
    return GF(p ** (len(poly) - 1), sum(c * p**i for i, c in enumerate(poly)))


def _wrong_degree(given: Field, need: str, order: int) -> InputError:
    return InputError(
        f"--field-poly {given.poly:#x} has degree {given.m}, but {need}: "
        f"try {GF(order).poly:#x}, and write the leading term too"
    )


def _within_limit(order: int) -> int:
    if order > MAX_ORDER:
        raise LimitError(
            f"a field of {order} elements is past the limit of {MAX_ORDER:,}: choose a smaller one"
        )
    return order
