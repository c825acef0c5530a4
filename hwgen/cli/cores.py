"""`build`, `generate`, `verify`, `synth` and `tools`: the commands that make and check a core folder."""

from __future__ import annotations

import argparse
import json
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from hwgen._errors import InputError
from hwgen.cli.arguments import (
    add_code_arguments,
    add_hardware_arguments,
    add_liberty,
    at_least,
    code_from,
    options_from,
)
from hwgen.interface.options import TARGETS

if TYPE_CHECKING:
    from hwgen.codes import Code
    from hwgen.interface.options import Options

_Handler = Callable[[argparse.Namespace], int]
_BENCH_WORDS = 2000  # more than these are quicker to compile natively than to run in the bench


def register(subparsers: Any) -> None:
    def add(name: str, handler: _Handler, summary: str, *groups: Callable[[Any], None]) -> Any:
        parser = subparsers.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        parser.set_defaults(handler=handler)
        for add_group in groups:
            add_group(parser)
        return parser

    code = (_add_output, add_code_arguments, add_hardware_arguments)
    add("build", _build, "generate, verify and synthesise a core", *code, _add_checks, add_liberty)
    add("generate", _generate, "write a core folder: Verilog, core.json and a bench", *code)
    verify = add("verify", _verify, "check a core's Verilog against the model", _add_folder, _add_checks)
    synth = add(
        "synth", _synth, "measure a core's size and clock rate", _add_folder, _add_target, add_liberty
    )
    for parser in (verify, synth):
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
    tools = add("tools", _fetch_tools, "find or fetch the outside programs ahead of time")
    tools.add_argument(
        "names", nargs="*", metavar="TOOL", help="such as verilator (default: what build uses)"
    )
    tools.add_argument("--path", action="store_true", help="print only their folders, to add to PATH")


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="the core folder (default build/NAME)")
    parser.add_argument("--name", help="how the modules' names begin (default: the code's name)")


def _add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a folder that `hwgen generate` wrote")


def _add_target(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--target", choices=TARGETS, default="ecp5", help="the technology (default ecp5)")


def _add_checks(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sim",
        choices=("icarus", "verilator"),
        help="the simulator (default: icarus, or verilator for long words)",
    )
    parser.add_argument(
        "--words",
        type=at_least(1),
        metavar="N",
        help="how many random words, and at least one of each kind (default: to suit the core); "
        f"with --exhaustive, or past {_BENCH_WORDS}, they run in the native harness",
    )
    parser.add_argument("--seed", type=at_least(0), default=1, metavar="S", help="which words (default 1)")
    parser.add_argument(
        "--exhaustive",
        action="store_true",
        help="also run every correctable pattern and every coset, in a native Verilator harness",
    )
    parser.add_argument(
        "--formal",
        action="store_true",
        help="also prove the rules of the streams, or a plain core right for all data and every pattern",
    )
    parser.add_argument(
        "--time-limit",
        type=at_least(1),
        metavar="SECONDS",
        help="when --formal gives up the full proof of a property (default 60)",
    )


def _checks_from(args: argparse.Namespace) -> dict[str, Any]:
    if args.time_limit and not args.formal:
        raise InputError("--time-limit belongs to --formal: add that, or leave it out")
    is_long = (args.words or 0) > _BENCH_WORDS and args.sim != "icarus"
    checks = {"sim": args.sim, "words": args.words, "seed": args.seed}
    checks |= {"exhaustive": args.exhaustive or is_long, "formal": args.formal}
    return checks | ({"time_limit": args.time_limit} if args.time_limit else {})


def _build(args: argparse.Namespace) -> int:
    checks = _checks_from(args)
    code, options = _request_from(args)

    from hwgen.flow.checks.exhaustive import workloads
    from hwgen.flow.checks.verify import verify
    from hwgen.flow.generate import design, generate
    from hwgen.flow.report import summary
    from hwgen.flow.synthesis.synth import backend_of, synth_for

    backend = backend_of(options.target, args.liberty)  # a bad library is refused with nothing written
    if checks["exhaustive"]:  # and so is a run that is out of reach
        workloads(code, design(code, options), args.words)
    core = generate(code, options, args.out, args.name)
    verified = verify(core, **checks)
    lines = [*summary.describe_core(core), "", *summary.describe_verification(verified)]
    try:
        if verified["passed"]:
            lines += ["", *summary.describe_synthesis(synth_for(core, backend))]
    finally:
        print("\n".join(lines))
    return 0 if verified["passed"] else 1


def _generate(args: argparse.Namespace) -> int:
    code, options = _request_from(args)

    from hwgen.flow.generate import generate
    from hwgen.flow.report.summary import describe_core

    print("\n".join(describe_core(generate(code, options, args.out, args.name))))
    return 0


def _request_from(args: argparse.Namespace) -> tuple[Code, Options]:
    from hwgen.flow.folder.names import check_name

    if args.name is not None:
        check_name(args.name)  # before any slow work on the code
    if args.out == "":
        raise InputError("--out is empty: name a folder, or leave it out")
    return code_from(args), options_from(args)


def _verify(args: argparse.Namespace) -> int:
    from hwgen.flow.checks.verify import verify
    from hwgen.flow.folder.core import Core
    from hwgen.flow.report.summary import describe_verification

    result = verify(Core.open(args.folder), **_checks_from(args))
    print(json.dumps(result) if args.json else "\n".join(describe_verification(result)))
    return 0 if result["passed"] else 1


def _synth(args: argparse.Namespace) -> int:
    from hwgen.flow.folder.core import Core
    from hwgen.flow.report.summary import describe_synthesis
    from hwgen.flow.synthesis.synth import synth

    result = synth(Core.open(args.folder), args.target, liberty=args.liberty)
    print(json.dumps(result) if args.json else "\n".join(describe_synthesis(result)))
    return 0


def _fetch_tools(args: argparse.Namespace) -> int:
    from hwgen._tools import TOOLS, find

    if unknown := [name for name in args.names if name not in TOOLS]:
        raise InputError(f"there is no tool {unknown[0]!r}: choose from {', '.join(TOOLS)}")
    tools = [find(name) for name in args.names or ("icarus", "yosys", "nextpnr-ecp5")]
    if args.path:
        print(os.pathsep.join(dict.fromkeys(str(tool.folder) for tool in tools if tool.folder)))
    else:
        print(
            "\n".join(
                f"{tool.name} {tool.version}: {tool.folder or 'installed with hwgen'}" for tool in tools
            )
        )
    return 0
