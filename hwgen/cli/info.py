"""`list` and `info`: the catalogue, and all that is known of one code."""

from __future__ import annotations

import argparse
import json
import logging
import textwrap
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from hwgen._errors import InputError
from hwgen._plural import plural, spell_count
from hwgen.cli.arguments import add_code_arguments, add_hardware_arguments, code_from, options_from
from hwgen.interface.options import Options, is_plain, roles

if TYPE_CHECKING:
    from hwgen.codes import Code
    from hwgen.rtl import Decoder, Encoder

log = logging.getLogger(__name__)

_MEMORY_FAMILIES = ("hamming", "secded", "dected")
_EVERY_COUNT = 8  # past so many stages, only the counts that gain something are shown
_BUILT_LUTS = 4000  # to find a depth is to build the logic, which is too slow for a larger runner-up


def register(subparsers: Any) -> None:
    listing = subparsers.add_parser("list", help="show the catalogue", description="Show the catalogue.")
    listing.add_argument("words", nargs="*", metavar="WORD", help="show only the entries that have each word")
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
    from hwgen.codes.notation import quote, suggestion

    entries = catalogue.search(args.words)
    if args.json:
        rows = [
            {"name": e.name, **dict(zip("nkd", e.parameters, strict=True)), "family": e.family, "use": e.use}
            for e in entries
        ]
        print(json.dumps(rows))
        return 0
    row = "{:<33}{:<18}{:<8}{}".format
    if entries:
        print(row("name", "(n,k,d)", "family", "use"))
    else:
        sought = " ".join(args.words)
        print(f"No entry has {quote(sought)}{suggestion(sought.lower(), catalogue.entries())}.")
    for entry in entries:
        print(row(entry.name, "({},{},{})".format(*entry.parameters), entry.family, entry.use))
    print("\nAny other code is a family with options, such as `rs --n 204 --k 188`: see `hwgen info --help`.")
    return 0


def _info(args: argparse.Namespace) -> int:
    from hwgen.codes.catalogue import describe_sizes

    code = code_from(args)
    if args.json:
        print(json.dumps(code.record()))
        return 0
    options = options_from(args)
    title, *parameters = code.describe()
    _section(title, [*parameters, *_further_parameters(code)])
    _section("\nThe standard's words, as (n,k)", describe_sizes(code))
    _section("\nNotes", code.notes)
    _section("\nDecoding plan", _plan(code, options.erasures))
    _section("\nFaults that may go unnoticed", _safety(code, options))
    _section("\nHardware", _hardware(code, options))
    return 0


def _section(title: str, lines: Iterable[str]) -> None:
    """Each is shown as soon as it is known, since the last may have formulas to find."""
    if lines := list(lines):
        wrap = textwrap.TextWrapper(110, "  ", "    ", break_long_words=False, break_on_hyphens=False)
        print(title, *map(wrap.fill, lines), sep="\n", flush=True)


def _further_parameters(code: Code) -> Iterator[str]:
    from hwgen.codes import CyclicCode
    from hwgen.codes.covering import covering_radius
    from hwgen.codes.notation import format_polynomial

    if isinstance(code, CyclicCode) and code.family == "rs":
        listed = ",".join(map(str, code.generator[::-1]))
        yield f"generator: {format_polynomial(code.generator.tolist())}, or as a list {listed}"
    if code.family in ("rs", "cauchy"):
        yield f"covering radius: {covering_radius(code)}"
    if code.family == "bch" and code.correct is None:
        if f"distance: {code.distance}" not in code.describe():  # as it is once no Bose distance is left
            yield f"true distance: {code.distance}"
        if (more := (code.distance.low - 1) // 2) > code.t:
            way = "through unknown syndromes" if isinstance(code, CyclicCode) else "as for any linear code"
            yield f"--correct {more} decodes to it, {way}"
    if code.interleave > 1 and code.t:
        burst = plural(code.interleave * code.t, "bit" if code.field.order == 2 else "symbol")
        yield f"a frame survives any one burst of up to {burst}{', in the strongest mode' * bool(code.modes)}"
    if code.variable_length:
        yield f"other figures are for the longest word{', in the strongest mode' * bool(code.modes)}"


def _plan(code: Code, erasures: bool) -> Iterator[str]:
    from hwgen.codes import CyclicCode
    from hwgen.codes.notation import format_runs
    from hwgen.codes.selection import SelectedCode
    from hwgen.formulas import choose_window
    from hwgen.formulas.covers.plans import possible_plans
    from hwgen.formulas.search.orbits import MAX_ORBITS, count_orbits
    from hwgen.model.decoder import Parent
    from hwgen.model.lookup import Lookup

    if code.t == 0 and not erasures:
        yield "detection only: a word fails unless it is a codeword"
    elif isinstance(code, SelectedCode) and Parent.applies(code):
        whole = f"the ({code.parent.n},{code.parent.k}) code"
        erased = f", with {plural(len(code.punctured), 'punctured symbol')} erased" * bool(code.punctured)
        yield f"in software, the symbols go back to their places in {whole}{erased}"
        yield from _plan(code.parent, erasures or bool(code.punctured))
    elif not isinstance(code, CyclicCode) or (code.family == "rs" and code.extension):
        kind = "generalised Reed-Solomon" if code.origin else "Cauchy"
        cauchy = f"one pass of the key equation on the {code.n - code.k} syndromes of a {kind} code"
        linear = "error trapping over information sets; past its limits, the quadratic system in software"
        if Lookup.applies(code):
            linear = "the syndrome is looked up among the check matrix's columns"
        yield cauchy if code.family in ("rs", "cauchy") else linear
    else:
        window = choose_window(code, erasures)
        yield f"window: S_i for i = {format_runs(window.indices)}"
        unknown = ", ".join(f"S{index}" for index in window.unknown)
        yield f"unknown syndromes: {unknown or 'none, so Berlekamp-Massey needs no formula'}"
        count = count_orbits(code.parent_n, code.field.order, code.t)
        yield f"orbits of correctable patterns: {spell_count(count)} (formulas reach {MAX_ORBITS:,})"
        if window.unknown and count > MAX_ORBITS and (permuting := possible_plans(code, code.t)):
            yield f"so errors are trapped instead, under up to {permuting[-1].permutations:,} automorphisms"


def _safety(code: Code, options: Options) -> Iterator[str]:
    from hwgen.flow.report.safety import SOFT_RISK, advise_mask, describe_miscorrection, miscorrection

    if options.soft:
        yield SOFT_RISK
        return
    for mode in code.modes or [None]:
        word = code.word(mode=mode)
        yield f"in mode {mode}, " * bool(mode) + describe_miscorrection(word, miscorrection(word))
    if (is_plain(options) and code.is_one_word) or _is_for_memories(code):
        yield from advise_mask(code, options)


def _is_for_memories(code: Code) -> bool:
    return code.spec["code"] in _MEMORY_FAMILIES and code.is_one_word


def _hardware(code: Code, options: Options) -> Iterator[str]:
    if is_plain(options):
        yield from _plain_hardware(code, options)
        return
    yield from _stream_hardware(code, options)
    if _is_for_memories(code):
        yield "that is a stream core: for a memory, pass --interface plain, a word at once with no handshake"


def _plain_hardware(code: Code, options: Options) -> Iterator[str]:
    from hwgen.rtl import Encoder, choices

    if "decoder" in roles(options):
        decoders = choices(code, options)
        if decoders[0].estimate > _BUILT_LUTS:
            log.info("building about %s LUTs, to find their depth", f"{decoders[0].estimate:,}")
        row = "{:<9}{:<10}{:>15}{:>13}".format
        yield row("arch", "form", "LUTs, estimated", "logic depth")
        for each in decoders:
            is_built = each is decoders[0] or each.estimate <= _BUILT_LUTS
            depth = max(each.record()["logic_depth"]) if is_built else "-"
            figures = row(each.options.arch, _form(each.options), each.estimate, depth)
            yield figures + "  (chosen)" * (each is decoders[0])
        yield ""
        yield from _stages("--stages", decoders[0])
    if "encoder" in roles(options):
        yield from [""] * ("decoder" in roles(options))
        yield from _stages("--encoder-stages", Encoder(code, options))


def _stages(flag: str, part: Decoder | Encoder) -> Iterator[str]:
    from hwgen.flow.report.plain import useful_stages
    from hwgen.rtl.circuit.stages import describe_depths
    from hwgen.rtl.shell.plain import PlainShell

    design = part.design
    assert isinstance(design, PlainShell)
    yield from part.describe()
    row = "{:>16}{:>12}  {}".format
    yield row(flag, "flip-flops", "logic depth of each segment, in four-input LUTs")
    few = dict(enumerate(design.alternatives()[: _EVERY_COUNT + 1]))
    for stages, segments in sorted((few | useful_stages(design) | {part.latency: design.segments}).items()):
        figures = row(stages, sum(segment.flip_flops for segment in segments), describe_depths(segments))
        yield figures + "  (chosen)" * (stages == part.latency)


def _storage(decoder: Decoder) -> tuple[int, int]:
    return round(decoder.design.cost.flip_flops), decoder.design.cost.ram_bits


def _form(options: Options) -> str:
    return "-" if options.form == "auto" else options.form


def _stream_hardware(code: Code, options: Options) -> Iterator[str]:
    from hwgen.rtl import Encoder, choices

    if "decoder" not in roles(options):
        yield from Encoder(code, options).describe()
        return
    try:
        designs = choices(code, options)
    except InputError as refusal:
        if options != Options():  # the fault may lie with what was asked for, and not with the code
            raise
        yield f"none: {refusal}"
        return
    row = "{:<9}{:<10}{:>5}{:>16}{:>9}{:>17}{:>12}{:>10}".format
    pace = f"clocks a {code.frames.noun}"
    yield row("arch", "form", "width", pace, "latency", "LUTs, estimated", "flip-flops", "RAM bits")
    for design in designs:
        chosen, timing = design.options, (design.cycles_per_word, design.latency)
        figures = row(chosen.arch, _form(chosen), chosen.width, *timing, design.estimate, *_storage(design))
        figures += f"  --forney {chosen.forney}" * (chosen.forney != "auto")
        yield figures + "  (chosen)" * (design is designs[0])
    yield from designs[0].describe()
