"""Reads the value of each option that names a code, however a user has written it."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from hwgen._errors import InputError
from hwgen.codes import catalogue
from hwgen.codes.code import BIT_ORDERS
from hwgen.codes.matrices import MATRICES
from hwgen.codes.notation import (
    as_integer,
    flag,
    format_runs,
    integer,
    integers,
    items,
    quote,
    spelled,
    suggestion,
)

_log = logging.getLogger(__name__)
_BITS = re.compile("(?:0b)?[01]+")


def parsed(options: dict[str, Any]) -> dict[str, Any]:
    """The options with their values in the plain form that a spec holds."""
    if unknown := options.keys() - _PARSERS.keys():
        raise InputError(f"there is no option {quote(min(unknown))}{suggestion(min(unknown), _PARSERS)}")
    return {key: _PARSERS[key](value, flag(key)) for key, value in options.items() if value is not None}


def _polynomial(value: Any, what: str) -> str:
    """As text: its meaning waits for the field."""
    if isinstance(value, str):
        return value
    number = as_integer(value)
    return hex(number) if number is not None else ",".join(str(integer(item, what)) for item in items(value))


def _mask_text(value: Any, what: str) -> str:
    if isinstance(value, str) and value.strip().lower() == "erased":
        return "erased"
    text = re.sub(r"0x|[\s_]", "", value.lower()) if isinstance(value, str) else ""
    number = int(text, 16) if re.fullmatch("[0-9a-f]+", text) else as_integer(value)
    if number is None or number < 0:
        raise InputError(f"{what} must be hex digits, such as 0x5412, or erased, not {quote(value)}")
    if isinstance(value, str) and "0x" not in value.lower() and _BITS.fullmatch(text) and number > 1:
        _log.warning(
            f"{what} {quote(value)} looks binary, but is read as hex. "
            f"If it is binary, write {int(text, 2):#x}; if not, start it with 0x"
        )
    return hex(number)


def _wire_basis(value: Any, what: str) -> list[int]:
    if isinstance(value, str) and value.strip().lower() == "ccsds":
        value = catalogue.find("ccsds-rs-255-223-dual").options["to_wire_basis"]
    return integers(value, what)


def _bits_of_a_byte(value: Any, what: str) -> list[int]:
    if isinstance(value, str) and (named := BIT_ORDERS.get(value.strip().lower())):
        return list(named)
    with suppress(InputError):
        if sorted(order := integers(value, what)) == list(range(8)):
            return order
    raise InputError(
        f"{what} must be msb, lsb, or bits 0 to 7 in the order sent, as in 3..0,7..4, not {quote(value)}"
    )


def _runs(value: Any, what: str) -> str:
    """As text, which is far shorter than the list."""
    return format_runs(integers(value, what), descending=True).replace(" ", "")


def _switch(value: Any, what: str) -> bool:
    text = spelled(value).strip().lower()
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{what} must be true or false, not {quote(value)}")
    return text in ("true", "yes", "on", "1")


def _identifier(value: Any, what: str) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,99}", value):
        raise InputError(
            f"{what} {quote(value)} is no Verilog identifier: use letters, digits and _, a letter first"
        )
    return value


_PARSERS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys(("n", "q"), partial(integer, least=2)),
    **dict.fromkeys(("k", "t"), partial(integer, least=1)),
    **dict.fromkeys(("shorten", "shorten_at", "extend", "correct"), partial(integer, least=0)),
    **dict.fromkeys(("first_root", "root_step", "element"), integer),
    **dict.fromkeys(("zeros", "multipliers", "information_positions"), integers),
    **dict.fromkeys(("generator", "field_poly"), _polynomial),
    "locations": partial(integers, infinity=True),
    **dict.fromkeys(MATRICES, lambda value, _: value),
    "mask": _mask_text,
    "interleave": partial(integer, least=1),
    "variable_length": _switch,
    "modes": integers,
    "send": _runs,
    "to_wire_basis": _wire_basis,
    "bit_order": _bits_of_a_byte,
    "name": _identifier,
}
