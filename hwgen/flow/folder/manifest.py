"""core.json: how it is written, and what a reader demands of it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hwgen import __version__
from hwgen._errors import InputError
from hwgen.flow.folder import ledger
from hwgen.flow.folder.names import MANIFEST, is_identifier
from hwgen.flow.folder.part import Part
from hwgen.interface.frames import BYTE, MAX_INTERLEAVE
from hwgen.interface.options import NEWEST_FORMAT, OPTIONS, ROLES, Option, options_of, stages_of


class _Rule(NamedTuple):
    allows: Callable[[Any], bool]
    wanted: str
    is_required: bool = True


def read(folder: Path) -> dict[str, Any]:
    """The folder's core.json, once it is seen to hold all that the flow relies on."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} is no core folder, since it holds no {MANIFEST}: "
            "give the folder that `hwgen generate` wrote, such as build/qr31"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {folder / MANIFEST}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise damaged(folder, f"it is not JSON ({error})") from None
    if not isinstance(manifest, dict) or not _is_count(manifest.get("format")):
        raise damaged(folder, 'it gives no "format" as a whole number')
    if manifest["format"] > NEWEST_FORMAT:
        raise InputError(
            f"{folder / MANIFEST} has format {manifest['format']}, and hwgen {__version__} reads formats up "
            f"to {NEWEST_FORMAT}: upgrade hwgen, or generate the core again"
        )
    # A part can be missing only since --only came.
    roles = (manifest["format"] >= OPTIONS["only"].format and roles_in(manifest)) or ROLES
    sections = {"code": _CODE_RULES, "spec": {}} | {role: _part_rules(role) for role in roles}
    for section, rules in sections.items():
        if not isinstance(record := manifest.get(section), dict):
            raise damaged(folder, f'it has no record "{section}"')
        for key, rule in rules.items():
            if (rule.is_required or key in record) and not rule.allows(record.get(key)):
                raise damaged(folder, f'"{section}"."{key}" must be {rule.wanted}')
    _check_frames(folder, manifest["code"])
    for role in roles:
        _check_soft(folder, role, manifest[role], manifest["code"])
        try:
            part = Part.from_record(role, manifest[role], manifest["code"])
        except InputError:
            raise damaged(folder, f'"{role}" has an option that its "interface" has not') from None
        if any(at >= part.n for each in part.rare_errors.values() for at in each):
            raise damaged(folder, f'"{role}"."rare_errors" has a position past the end of a word')
        if part.latency != stages_of(part.options, role) if part.is_plain else not part.latency:
            wanted = "its stages" if part.is_plain else _COUNT.wanted
            raise damaged(folder, f'"{role}"."latency" must be {wanted}')
        if part.width % part.bus.width_step:
            raise damaged(folder, f'"{role}"."width" must be whole bytes on this "bus"')
        _check_framing(folder, part)
    return manifest


def _check_frames(folder: Path, code: Mapping[str, Any]) -> None:
    if not (modes := code.get("modes")):
        return
    if not code.get("variable_length"):
        raise damaged(folder, '"code" has "modes", which need "variable_length"')
    strongest = max(modes, key=lambda each: each["mode"])
    is_named = all(strongest[key] == code[key] for key in ("k", "d"))
    if not is_named or not all(code["k"] <= each["k"] < code["n"] for each in modes):
        raise damaged(folder, '"code" must be the strongest of its "modes", and each must have some parity')


def _check_soft(folder: Path, role: str, record: Mapping[str, Any], code: Mapping[str, Any]) -> None:
    if ("soft" in record) != ("chase" in record):
        raise damaged(folder, f'"{role}" must have both "soft" and "chase", or neither')
    if "soft" in record and (code["symbol_bits"] > 1 or record.get("erasures")):
        raise damaged(folder, f'"{role}"."soft" needs a binary code, and no "erasures"')


def _check_framing(folder: Path, part: Part) -> None:
    role, is_variable = part.role, part.frames.variable_length
    if part.is_plain and not part.frames.is_one_word:
        raise damaged(folder, f'"{role}" is plain, and so has no "interleave" or "variable_length"')
    if is_variable and part.options.framing != "tlast":
        raise damaged(folder, f'"{role}"."framing" must be "tlast" with a variable length')
    for key, is_needed, when, limit in (
        ("least_cycles", is_variable, "a variable length", "cycles_per_word"),
        ("clean_latency", part.output == "errors", 'the "output" "errors"', "latency"),
    ):
        if ((clocks := getattr(part, key)) is not None) != is_needed:
            raise damaged(folder, f'"{role}" must have "{key}" with {when}, and only then')
        if is_needed and clocks > getattr(part, limit):
            raise damaged(folder, f'"{role}"."{key}" must be at most its "{limit}"')


def roles_in(record: Mapping[str, Any]) -> list[str]:
    """The parts that core.json, or a result, has a record for."""
    return [role for role in ROLES if role in record]


def damaged(folder: Path, cause: str) -> InputError:
    return InputError(f"{folder / MANIFEST} is damaged: {cause}. Run `hwgen generate` again")


def to_json(value: Any, indent: str = "") -> str:
    """Indented JSON in which a list of plain values, such as a matrix's row, keeps to one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        items = [f"{json.dumps(key)}: {to_json(item, inner)}" for key, item in value.items()]
    elif isinstance(value, list | tuple) and any(isinstance(item, dict | list | tuple) for item in value):
        items = [to_json(item, inner) for item in value]
    else:
        return json.dumps(value)
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    body = ",\n".join(inner + item for item in items)
    return f"{opening}\n{body}\n{indent}{closing}" + ("" if indent else "\n")


def _is_count(value: Any, least: int = 1) -> bool:
    return type(value) is int and least <= value < 1 << 31


def _are_files(names: Any) -> bool:
    def is_file(name: Any) -> bool:
        return (
            isinstance(name, str) and bool(re.fullmatch(r"\w[\w./-]*\.s?v", name)) and ledger.is_inside(name)
        )

    return isinstance(names, list) and bool(names) and all(map(is_file, names))


def _are_modes(modes: Any) -> bool:
    def is_mode(each: Any) -> bool:
        return isinstance(each, dict) and all(_is_count(each.get(key)) for key in ("mode", "k", "d"))

    is_list = isinstance(modes, list) and all(map(is_mode, modes))
    return is_list and 0 < len(modes) == len({each["mode"] for each in modes})


def _are_patterns(patterns: Any) -> bool:
    return isinstance(patterns, dict) and all(
        isinstance(each, list) and all(_is_count(at, least=0) for at in each) for each in patterns.values()
    )


def _is_bit_order(bits: Any) -> bool:
    return isinstance(bits, list) and sorted(map(repr, bits)) == list(map(repr, range(BYTE)))


_COUNT = _Rule(_is_count, "a positive integer")
_CODE_RULES = dict.fromkeys(("n", "k", "d", "symbol_bits"), _COUNT) | {
    "interleave": _Rule(
        lambda value: _is_count(value) and value <= MAX_INTERLEAVE,
        f"an integer from 1 to {MAX_INTERLEAVE}",
        False,
    ),
    "variable_length": _Rule(lambda value: type(value) is bool, "true or false", False),
    "modes": _Rule(_are_modes, 'a list of records, each with its own "mode", a "k" and a "d"', False),
    "bit_order": _Rule(_is_bit_order, "a list of the bits 0 to 7, each once", False),
}


def _part_rules(role: str) -> dict[str, _Rule]:
    return {
        "top": _Rule(is_identifier, "a Verilog identifier"),
        "files": _Rule(_are_files, "a list of Verilog files inside the folder"),
        "cycles_per_word": _COUNT,
        "latency": _Rule(lambda value: _is_count(value, least=0), "a count of clocks"),
        **dict.fromkeys(("least_cycles", "clean_latency"), _COUNT._replace(is_required=False)),
        "rare_errors": _Rule(_are_patterns, "a record with a list of positions for each kind", False),
        **{option.key: _option_rule(option) for option in options_of(role)},
    }


def _option_rule(option: Option) -> _Rule:
    """An option that a record leaves out has its default, so a choice with no default must be there."""
    if choices := option.choices:
        is_required = option.default is None
        wanted = " or ".join(map(json.dumps, choices))
        return _Rule(lambda value: type(value) is type(choices[0]) and value in choices, wanted, is_required)
    least, most = option.least, option.most or (1 << 31) - 1
    wanted = f"an integer from {least} to {most}" if option.most else _COUNT.wanted
    return _Rule(lambda value: type(value) is int and least <= value <= most, wanted, False)
