"""From what a user names to a `Code`."""

from __future__ import annotations

import inspect
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hwgen._errors import InputError
from hwgen.algebra.field import Array
from hwgen.codes import catalogue, fields, layout, linear
from hwgen.codes.advice import Adviser
from hwgen.codes.code import BIT_ORDERS, Code, span
from hwgen.codes.codefile import is_code_file, read_code_file
from hwgen.codes.families import FAMILIES
from hwgen.codes.matrices import with_matrices_read
from hwgen.codes.notation import flag
from hwgen.codes.parsers import parsed

_log = logging.getLogger(__name__)
_MODIFIERS = (
    *layout.WORD_OPTIONS,
    *layout.FRAME_OPTIONS,
    "correct",
    "mask",
    "to_wire_basis",
    "bit_order",
    "name",
)


def load(code: str | Path, **options: Any) -> Code:
    """The code with this catalogue name, in this TOML file, or of this family.

    The options are those of the command line, with underscores; one that is None counts as not given.
    """
    options = parsed(options)
    if is_code_file(code):
        file = read_code_file(code)
        try:
            return _advised(file.code, _merged(parsed(file.options), options))
        except InputError as error:
            raise type(error)(f"{code}: {error}") from None
    return _advised(str(code), options)


def from_spec(spec: dict[str, Any]) -> Code:
    """The code whose `spec` this is, with no advice: the user had that when it was first loaded."""
    if not isinstance(spec, dict) or not isinstance(spec.get("code"), str):
        raise InputError("the code's spec names no family or catalogue entry: generate the core again")
    return build(spec["code"], {key: value for key, value in spec.items() if key != "code"})


def build(name: str, options: dict[str, Any]) -> Code:
    """The code of a family or a catalogue entry, with no advice and no search for its distance."""
    return _build(name, parsed(options))


def _advised(name: str, given: dict[str, Any]) -> Code:
    """The code, with a warning wherever the user may have meant another."""
    name = name.strip().lower()
    adviser = Adviser(_unselected, name, given)
    code = _build(name, given, adviser)
    for doubt in list(adviser.doubts(_unselected(name, given) if code.origin and name in FAMILIES else code)):
        _log.warning(doubt)
    if code.correct is None and not code._designed_distance and not code.distance.exact:
        _log.warning(
            f"the distance of {code.name} is {code.distance}. Decoding to {code.d}; "
            "give --correct if you know it to be greater"
        )
    return code


def _unselected(name: str, options: dict[str, Any]) -> Code:
    """The code in its family's own order, where it has the generator that advice is about."""
    moves = ("send", "shorten_at", *["information_positions"] * (name == "rs"))
    return build(name, {key: value for key, value in options.items() if key not in moves})


def _build(name: str, given: dict[str, Any], adviser: Adviser | None = None) -> Code:
    name = name.strip().lower()
    entry = None if name in FAMILIES else catalogue.find(name, also=FAMILIES)
    family = entry.family if entry else name
    modifiers = {*_MODIFIERS, *["information_positions"] * (family == "rs")}
    if given.get("variable_length") is False:  # it has overridden a code file's by now
        if "modes" in given or (entry and entry.options.keys() & {"modes", "variable_length"}):
            cause = "--modes always gives" if "modes" in given else f"{name} has"
            raise InputError(f"variable_length is false, but {cause} a variable length: leave it out")
        given = {key: value for key, value in given.items() if key != "variable_length"}
    if entry and (fixed := given.keys() - {*modifiers, "field_poly"}):
        raise InputError(
            f"{entry.name} is a fixed code and takes no {flag(min(fixed))}: "
            f"to vary it, start from `{entry.command}`"
        )
    layers = [parsed(entry.options), given] if entry else [given]
    options = layers[0] | given
    own = {key: value for key, value in options.items() if key not in modifiers}
    _check_options(family, own)
    if family == "linear":
        q = fields.alphabet(own.get("q"), own.get("field_poly")).order
        own = with_matrices_read(own, q, "mask" in options)
        given = given if entry else given | own
    try:
        code = FAMILIES[family](**own)
    except InputError as error:
        raise type(error)(". ".join([str(error), *(adviser.hints() if adviser else ())])) from None
    if adviser and isinstance(code, linear.LinearCode):
        for doubt in linear.doubts(code, own):
            _log.warning(doubt)
    for layer in layers:  # the user's options change the entry's word as it stands
        code = layout.laid_out(code, layer, layer.get("information_positions") if family == "rs" else None)
    code = layout.framed(code, options)
    altered = any(given.get(key) for key in (*layout.WORD_OPTIONS, "information_positions", "field_poly"))
    notes = entry.notes if entry else ()
    code = replace(
        code,
        name=options.get("name")
        or (entry.name.replace("-", "_") if entry and not altered else _name(code, family)),
        correct=options.get("correct"),
        mask=_mask(code, options.get("mask")),
        to_wire_basis=_basis(code, options.get("to_wire_basis")),
        bit_order=_bit_order(code, options.get("bit_order")),
        notes=(f"Altered from {entry.name}, which these notes describe.", *notes)
        if entry and altered
        else notes,
        spec={"code": entry.name if entry else family, **given},
    )
    if options.get("mask") == "erased":
        code = code.with_erased_mask()
    if code.correct is not None:
        _ = code.d  # refuses a radius that the code has not
    return code


def _name(code: Code, family: str) -> str:
    if code.family == "qr" and code.field.order == 2 and code.n == 2 * code.k - 1:
        return f"qr{code.n}"
    return f"{family}_{code.n}_{code.k}"


def _mask(code: Code, text: str | None) -> Array | None:
    if text is None or (text != "erased" and not int(text, 16)):
        return None
    if code.field.p != 2:
        raise InputError(f"--mask is an XOR, which GF({code.field.order}) has not: leave it out")
    if text == "erased":
        return None
    mask, bits = int(text, 16), code.symbol_bits
    if mask.bit_length() > code.n * bits:
        raise InputError(f"--mask has {mask.bit_length()} bits, but a word has only {code.n * bits}")
    digits = f"{mask:0{code.n * bits}b}"
    symbols = np.array([int(digits[i : i + bits], 2) for i in range(0, len(digits), bits)])
    symbols.flags.writeable = False
    return symbols


def _basis(code: Code, basis: list[int] | None) -> tuple[int, ...] | None:
    if basis is None:
        return None
    field = code.field
    if field.p != 2 or field.m == 1:
        raise InputError("--to-wire-basis needs symbols of several bits: leave it out")
    if len(basis) != field.m or sorted(span(tuple(basis))) != list(range(field.order)):
        raise InputError(
            f"--to-wire-basis needs {field.m} symbols of {field.m} bits that are independent over GF(2): "
            "what is sent for alpha^0, alpha^1 and so on"
        )
    return tuple(basis)


def _bit_order(code: Code, order: list[int] | None) -> tuple[int, ...] | None:
    if order is None or tuple(order) == BIT_ORDERS["msb"]:
        return None
    if code.field.order != 2:
        raise InputError(
            f"--bit-order is for binary codes, and this one is over GF({code.field.order}): "
            "--to-wire-basis reorders the bits of a symbol"
        )
    return tuple(order)


def _check_options(family: str, options: dict[str, Any]) -> None:
    parameters = inspect.signature(FAMILIES[family]).parameters
    if foreign := options.keys() - parameters.keys():
        hint = "; --correct sets the radius" * ("t" in foreign)
        if "information_positions" in foreign:
            hint = "; --send sets the order of its symbols"
        takes = ", ".join(map(flag, parameters))
        raise InputError(f"the family {family} has no {flag(min(foreign))}: its options are {takes}{hint}")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in options:
            raise InputError(f"the family {family} needs {flag(key)}")


def _merged(base: dict[str, Any], further: dict[str, Any]) -> dict[str, Any]:
    """Later options replace earlier ones, but shortening and extending apply to the code so far."""
    summed = {
        key: base[key] + further[key] for key in ("shorten", "extend") if key in base and key in further
    }
    return base | further | summed
