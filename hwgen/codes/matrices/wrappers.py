"""The code around a matrix. hwgen evaluates none, so it takes off what is harmless and refuses the rest."""

from __future__ import annotations

import re

from hwgen.algebra.field import is_prime
from hwgen.codes.matrices.statements import Lines
from hwgen.codes.notation import quote
from hwgen.codes.text import Source

_HARMLESS = re.compile(
    r"(?:as|nd|field|bit)?array|(?:as|cs[rc]_|dense|sparse|immutable)?mat(?:rix)?|tensor|vector|list|tuple"
    r"|gf[0-9]*|u?int[0-9]*|float[0-9]*|double|single|logical|bool|sparse|full|vstack|vertcat|mod|rem",
    re.I,
)
_CALL = re.compile(r"(?<!\w)(?:[A-Za-z]\w{0,40}\.){0,4}(?P<name>[A-Za-z]\w{0,40})\s*\(")
_TYPES = re.compile(
    r"(?:,|^)\s*(?:dtype|order)\s*=[^)]{0,40}|\.(?:astype\([\w.'\"]{0,40}|copy\()\)"
    r"|,\s*(?:\w{1,9}\.)?(?:u?int[0-9]*|bool)\s*(?=\))",
    re.I,
)
_TRANSPOSE = re.compile(r"[\])}]\s?(?:\.?'|\.[TH]\b|\^\s?\{?[Tt']|ᵀ)")
_FIELD = re.compile(r"\b(?:\w{1,9}\.)?GF\(\s*([0-9]{1,6})\s*(?:(?:\^|\*\*)\s*([0-9]{1,2})\s*)?\)\s*,?", re.I)
_LAST_ARGUMENT = re.compile(r"(?<=\])\s*,\s*([0-9]{1,6})\s*(?=\))")
_WRITE_IT_OUT = "hwgen evaluates nothing, so print the result and give that"


def unwrapped(lines: Lines, q: int, source: Source) -> Lines:
    """The lines with nothing but entries, separators and square brackets."""
    bare, called = [], set()
    for number, line in lines:
        if _TRANSPOSE.search(line):
            raise source.error(number, f"the matrix is transposed: {_WRITE_IT_OUT}")
        if "(" in line or ")" in line or "=" in line:
            line = _TYPES.sub(" ", line)
            orders = [int(base) ** int(power or 1) for base, power in _FIELD.findall(line)]
            line = _FIELD.sub(" ", line)
            for call in _CALL.finditer(line):
                if not _HARMLESS.fullmatch(call["name"]):
                    cause = f"the function {quote(call['name'])} may change the matrix"
                    raise source.error(number, f"{cause}: {_WRITE_IT_OUT}")
                called.add(call["name"].lower())
            if called & {"gf", "mod", "rem"} and (argument := _LAST_ARGUMENT.search(line)):
                value = int(argument[1])  # MATLAB's gf takes the degree
                if "gf" not in called and (value != q or not is_prime(q)):
                    raise source.error(number, f"mod {value} is not arithmetic in GF({q}): {_WRITE_IT_OUT}")
                orders += [1 << min(value, 99)] if "gf" in called and value != q else []
                line = _LAST_ARGUMENT.sub(" ", line)
            if wrong := set(orders) - {q}:
                order = quote(min(wrong)).strip("'")
                raise source.error(number, f"the matrix is over GF({order}), not GF({q}): give --q {order}")
            line = re.sub("[()]", " ", _CALL.sub(" ", re.sub(r"\)\s*,\s*\(", "],[", line)))
        if line := line.replace("'{", "[").replace("{", "[").replace("}", "]").replace("|", " ").strip():
            bare.append((number, line))
    return bare
