"""What a core may be called, and what the files in its folder are."""

import re

from hwgen._errors import InputError
from hwgen.interface.keywords import KEYWORDS

MANIFEST, DATASHEET, RESULTS = "core.json", "datasheet.html", "results"
PICTURES = ("png", "svg")
MAX_NAME = 64


def study_files(stem: str) -> list[str]:
    """The table and the plots of `curve` or `explore`."""
    return [f"{stem}.{kind}" for kind in ("csv", *PICTURES)]


def is_identifier(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name))


def check_name(name: str) -> str:
    """`name`, if it can begin the names of a core's modules and files."""
    if not is_identifier(name):
        nearest = re.sub(r"^(?=\d)|^$", "core_", re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_"))
        raise InputError(
            f"the name {name!r} is no Verilog identifier: use letters, digits and underscores, "
            f"with no digit first, such as {nearest[:MAX_NAME].rstrip('_')}"
        )
    if name in KEYWORDS:
        raise InputError(f"the name {name!r} is a Verilog keyword: choose another, such as my_{name}")
    if len(name) > MAX_NAME:
        raise InputError(f"the name has {len(name)} characters, and the limit is {MAX_NAME}: shorten it")
    return name
