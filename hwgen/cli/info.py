"""`list` and `info`: the catalogue, and all that is known of one code."""

from __future__ import annotations

import argparse
import json
from typing import Any

from hwgen.cli.arguments import add_code_arguments, add_hardware_arguments, code_from


def register(subparsers: Any) -> None:
    listing = subparsers.add_parser("list", help="show the catalogue", description="Show the catalogue.")
    listing.add_argument("--json", action="store_true", help="print it as JSON")
    listing.set_defaults(handler=_list)
    summary = "a code's parameters, its decoding plan and what that would cost"
    info = subparsers.add_parser("info", help=f"show {summary}", description=f"Show {summary}.")
    add_code_arguments(info)
    add_hardware_arguments(info)
    info.add_argument("--json", action="store_true", help="print only the code's record, as in core.json")
    info.set_defaults(handler=_info)


def _list(args: argparse.Namespace) -> int:
    from hwgen.codes import catalogue

    entries = catalogue.entries().values()
    if args.json:
        rows = [
            {"name": e.name, **dict(zip("nkd", e.parameters, strict=True)), "family": e.family, "use": e.use}
            for e in entries
        ]
        print(json.dumps(rows))
        return 0
    print(f"{'name':<31}{'(n,k,d)':<16}{'family':<8}use")
    for entry in entries:
        print(f"{entry.name:<31}{'({},{},{})'.format(*entry.parameters):<16}{entry.family:<8}{entry.use}")
    print("\nAny other code is a family with options, such as `rs --n 204 --k 188`: see `hwgen info --help`.")
    return 0


def _info(args: argparse.Namespace) -> int:
    code = code_from(args)
    print(json.dumps(code.record()) if args.json else "\n".join(code.describe()))
    return 0
