"""`formula`: an unknown syndrome, or a coefficient of the error locator, from the known syndromes."""

from __future__ import annotations

import argparse
import json
import re
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hwgen._errors import InputError
from hwgen.cli.arguments import FORMS, add_code_arguments, code_from

if TYPE_CHECKING:
    from hwgen.formulas import Formula, Polynomial


def register(subparsers: Any) -> None:
    summary = "a decoding formula of a cyclic code"
    parser = subparsers.add_parser("formula", help=f"print {summary}", description=f"Print {summary}.")
    add_code_arguments(parser)
    parser.add_argument(
        "--for",
        dest="target",
        type=_target,
        required=True,
        metavar="NAME",
        help="a syndrome such as S3, or a coefficient of the error locator such as sigma1",
    )
    parser.add_argument("--form", choices=FORMS, default="paper", help="which formula (default paper)")
    parser.add_argument("--json", action="store_true", help="print it as JSON")
    parser.set_defaults(handler=_formula)


def _target(text: str) -> tuple[str, int]:
    if not (match := re.fullmatch(r"(s|sigma|σ)_?([0-9]{1,9})", text.strip().lower())):
        raise argparse.ArgumentTypeError(f"{text!r} names no formula: give one such as S3 or sigma1")
    return "S" if match[1] == "s" else "sigma", int(match[2])


def _formula(args: argparse.Namespace) -> int:
    from hwgen.codes import CyclicCode
    from hwgen.formulas import locator_formula, syndrome_formula

    code, (kind, index) = code_from(args), args.target
    if not isinstance(code, CyclicCode):
        raise InputError(
            f"{code.name} is not cyclic, so it has no formulas: choose a qr, cyclic, bch or rs code"
        )
    formula = (syndrome_formula if kind == "S" else locator_formula)(code, index, args.form)
    if args.json:
        print(json.dumps(formula.to_json()))
        return 0
    field = formula.field
    print(f"{kind}{index} of {code.name}, form {args.form}: {', '.join(_sizes(formula))}")
    print(
        f"S_i = e(beta^i), with beta = {formula.beta:#x} in GF({field.p}^{field.m}) modulo {field.poly:#x}\n"
    )
    for line in _equations(f"{kind}{index}", formula):
        print(textwrap.fill(line, 110, subsequent_indent="    "))
    return 0


def _sizes(formula: Formula) -> Iterator[str]:
    from hwgen.formulas.compiler import compile_formulas
    from hwgen.formulas.program import Builder

    counts = {"term": formula.terms}
    if formula.field.p == 2:  # the only hardware
        builder = Builder(formula.field, len(formula.variables))
        program = builder.finish(compile_formulas(builder, [formula], builder.inputs))
        counts["multiplier"] = program.count("product")
        counts |= {"inverter": inverses} if (inverses := program.count("inverse")) else {}
    return (f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())


def _equations(name: str, formula: Formula) -> Iterator[str]:
    names = [f"S{index}" for index in formula.variables]
    if len(formula.pieces) == 1 and formula.pieces[0].denominator.is_one:
        yield f"{name} = {_sum(formula.pieces[0].numerator, names)}"
        return
    cases = [f"P{i}/Q{i} if Q{i} is not 0" for i in range(1, len(formula.pieces) + 1)]
    yield f"{name} = {', else '.join([*cases, '0'])}"
    for i, piece in enumerate(formula.pieces, 1):
        yield f"P{i} = {_sum(piece.numerator, names)}"
        yield f"Q{i} = {_sum(piece.denominator, names)}"


def _sum(polynomial: Polynomial, names: list[str]) -> str:
    terms = []
    for coefficient, exponents in zip(polynomial.coefficients, polynomial.exponents.tolist(), strict=True):
        powers = [name if e == 1 else f"{name}^{e}" for name, e in zip(names, exponents, strict=True) if e]
        terms.append("*".join(powers if coefficient == 1 and powers else [str(coefficient), *powers]))
    return " + ".join(terms) or "0"
