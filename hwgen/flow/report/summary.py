"""A core and its results, as lines for a person to read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.manifest import roles_in
from hwgen.flow.folder.names import DATASHEET, MANIFEST
from hwgen.flow.folder.part import Part
from hwgen.flow.report import figures
from hwgen.flow.report.plain import describe_word
from hwgen.flow.report.safety import describe_miscorrection
from hwgen.interface.options import Options
from hwgen.interface.ports import layout, reset_kind


def describe_core(core: Core) -> list[str]:
    first, *rest = core.code.describe()
    return [
        first,
        *(f"  {line}" for line in rest),
        *core.manifest["design"],
        *describe_ports(core.code, core.parts[0]),
        *_describe_risks(core),
        f"wrote {core.folder}: {', '.join(core.sources)}, {MANIFEST}, {DATASHEET}, VHDL and a bench",
    ]


def _describe_risks(core: Core) -> Iterator[str]:
    if not core.parts[0].is_plain:
        if risk := describe_lost_beat(core):
            yield f"framing: {risk}"
    elif "decoder" in core.roles:
        facts = core.manifest["datasheet"]
        yield describe_miscorrection(core.code, facts["miscorrection"])
        if core.code.mask is not None and facts["stuck_words"]:
            yield f"stuck words: {facts['stuck_words']}"


def describe_ports(code: Code, part: Part) -> list[str]:
    """What the options have made of the ports."""
    options = part.options
    if part.is_plain:
        return [f"{title}: {text}" for title, text in describe_word(code, options).items()]
    sides = [f"in, {layout(part.source)}", f"out, {layout(part.bus)}"] if options.soft else [layout(part.bus)]
    features = [*sides, *["tkeep"] * bool(part.bus.keep_bits)]
    features += [f"a {options.id_bits}-bit tid"] if options.id_bits else []
    return [
        f"data: {'; '.join(features)}",
        *_describe_soft(options),
        f"{part.reset.name}: {reset_kind(options)}",
    ]


def _describe_soft(options: Options) -> Iterator[str]:
    if options.soft and options.chase:
        most = 2 ** (options.soft - 1) - 1
        doubtful = f"{options.chase} least reliable bits" if options.chase > 1 else "least reliable bit"
        yield (
            f"soft values: from {~most} for a sure 1 to {most} for a sure 0; "
            f"{2**options.chase} trials flip the {doubtful}"
        )


def describe_lost_beat(core: Core) -> str | None:
    """The risk of framing by the count. A part that takes a whole frame a beat has none."""
    code = core.manifest["code"]
    roles = [
        part.role
        for part in core.parts
        if part.options.framing == "count" and part.lengths(code["n"], code["k"])[0] > part.width
    ]
    if not roles:
        return None
    unnoticed = ", and a cyclic code then often reports success" if "decoder" in roles else ""
    return f"one lost beat shifts every later word{unnoticed}; on a link, use --framing tlast"


def describe_result(name: str, result: dict[str, Any]) -> list[str]:
    """Any of `Core.results`: a verdict, then indented lines."""
    kind = name.partition("-")[0]
    describers = {"verify": describe_verification, "synth": describe_synthesis, "formal": _describe_proof}
    describers |= dict.fromkeys(("exhaustive", "sample"), lambda result: _describe_native_run(kind, result))
    return describers[kind](result)


def describe_verification(result: dict[str, Any]) -> list[str]:
    """What `verify` returns: the bench's result, and those that it added."""
    lines = _describe_bench(result)
    for name in ("exhaustive", "sample", "formal"):
        lines += describe_result(name, result[name]) if name in result else []
    return lines


def _describe_bench(result: dict[str, Any]) -> list[str]:
    parts = _parts(result).values()
    verdict = "verified" if all(part["passed"] for part in parts) else "FAILED"
    lines = [f"{verdict} against the model, on {result['simulator']} {result['simulator_version']}"]
    for part in parts:
        if not part["passed"]:
            lines += _failure(part)
            continue
        weights = sorted(
            int(match[1]) for kind in part["kinds"] if (match := re.fullmatch(r"(\d+) errors?", kind))
        )
        tried = [f"{_span(weights)} errors"] if weights else []
        tried += ["erasures"] if any("erasure" in kind for kind in part["kinds"]) else []
        tried += _describe_soft_words(part["kinds"]) if "soft" in part else []
        if part.get("interface") == "plain":
            tried += ["an error at every position"] if part["every_position"] else []
            tried += ["en_i coming and going"] if part["measured"]["latency"] else []
        else:
            tried += ["stalls", *_describe_framing(part), f"{part['resets']} resets"]
        lint = "; lint clean" if part.get("lint_clean") else ""
        # Release 0.1.0 counted a word each time that it was sent.
        noun = "frame" if "interleave" in part else "word"
        right = plural(part["words"], f"different {noun}" if "frames" in part else "frame")
        lines.append(f"  {part['top']}: {right} right{', with ' * bool(tried)}{', '.join(tried)}{lint}")
        lines += [f"    {line}" for line in _describe_tables(part["tables"])] if "tables" in part else []
    if verdict == "verified" and result["simulator"] == "verilator":
        lines.append(
            "  x was not looked for: Verilator has random values in its place, and --sim icarus has x"
        )
    return lines


def _describe_soft_words(kinds: dict[str, int]) -> list[str]:
    """A tie of metrics needs a light codeword of even weight, which a code may lack or keep well hidden."""
    return [
        "errors for every trial",
        "ties of reliability" + " and of metric" * ("a tie of metrics" in kinds),
    ]


def _describe_framing(part: dict[str, Any]) -> list[str]:
    if "lengths" not in part:
        return ["wrong tlast"]
    lengths, modes = part["lengths"], [plural(len(part["modes"]), "mode")] * bool(part["modes"])
    span = f" from {lengths[0]:,} to {lengths[-1]:,}" * (len(lengths) > 1)
    return [plural(len(lengths), "length") + span, *modes, plural(part["misframed"], "impossible frame")]


def _describe_tables(tables: dict[str, Any]) -> list[str]:
    checked, lines = tables["checked"], []
    if checked:
        entries = sum(table["entries"] for table in checked)
        lines.append(f"all {entries:,} entries of {plural(len(checked), 'table')} right")
    for table in tables["unchecked"]:
        lines.append(f"NOT checked entry by entry: the table {table['instance']}, since {table['reason']}")
    if not tables["listed"]:
        other = "any other table" if lines else "any table"
        lines.append(f"NOT checked entry by entry: {other}, since this older core.json lists none")
    return lines


def describe_synthesis(result: dict[str, Any]) -> list[str]:
    parts = _parts(result)
    tools = " and ".join(f"{tool} {version}" for tool, version in result["tools"].items())
    placed = any(part["fits"] is not None for part in parts.values())
    columns = figures.columns(parts.values(), rates=placed)
    lines = [
        f"{result['device']}, by {tools}",
        " " * 9 + "".join(f"{title:>9}" for title in columns.values()),
    ]
    for role, part in parts.items():
        lines.append(
            f"  {role}" + "".join(f"{'-' if part.get(key) is None else part[key]:>9}" for key in columns)
        )
    for role, part in parts.items():
        if "conditions" in part:
            lines.append(f"  the {role} is measured with {part['conditions']}")
        if part.get("rams"):
            lines.append(f"  the {role}'s RAMs: {figures.describe_rams(part['rams'])}")
        if "note" in part:
            lines.append(f"  the {role} is {part['note']}")
        if path := part.get("critical_path"):
            lines.append(f"  the {role}'s critical path: {path['from']} -> {path['to']}")
    if "library" in result:
        lines.append(f"  {figures.describe_unit(result['library'])}")
    if not placed:
        lines.append("  no clock rate: this target is synthesised but not placed")
    return lines


def _describe_native_run(name: str, result: dict[str, Any]) -> list[str]:
    run = "the exhaustive run" if name == "exhaustive" else "a random sample"
    lines = [
        f"{'passed' if result['passed'] else 'FAILED'} {run}, on verilator {result['simulator_version']}"
    ]
    for role, part in _parts(result).items():
        if not part["passed"]:
            lines += _failure(part)
        elif not part["exhaustive"]:
            noun = "messages" if role == "encoder" else "frames" if "interleave" in part else "words"
            lines.append(
                f"  {part['top']}: a sample of {part['words']:,} random {noun} right, repeats included"
            )
        elif role == "encoder":
            lines.append(f"  {part['top']}: all {part['words']:,} messages right")
        else:
            cosets = f", and all {part['cosets']:,} cosets," if part["cosets"] else ""
            lines.append(
                f"  {part['top']}: all {part['patterns']:,} correctable patterns{cosets} right, "
                "each on a random codeword"
            )
            if "trials" in part:
                lines.append(
                    f"    each as the test word of all {part['trials']} trials, with random reliabilities"
                )
            lines += ["    each erased symbol held a random value"] if part["erasures"] else []
            modes = part.get("modes_without_cosets", [])
            where = f" in mode{'s' * (len(modes) > 1)} {', '.join(map(str, modes))}" * bool(modes)
            if modes or not cosets:
                lines.append(f"    the other cosets were not run{where}: there are more than 2^20")
        lines += [f"    {line}" for line in _describe_reach(part)] if part["passed"] else []
    return lines


def _describe_reach(part: dict[str, Any]) -> Iterator[str]:
    if not part.get("has_answers", True):
        yield "with too many patterns to list, an answer only had to be in reach and as good as the word sent"
    if "sizes" in part:
        some = "the shortest and the longest length" if part["exhaustive"] else "lengths up to the longest"
        modes = f", in each of {len(part['modes'])} modes" * (len(part["modes"]) > 1)
        yield f"at {'every length' if part['every_length'] else some}{modes}, and with no impossible frame"
    if "interleave" in part and part["exhaustive"]:
        yield f"each in all {part['interleave']} words of a frame"


def _describe_proof(result: dict[str, Any]) -> list[str]:
    parts = _parts(result).values()
    if any(part.get("interface") == "plain" for part in parts):
        return _describe_plain_proof(result)
    bounded = any(each["status"] == "bounded" for part in parts for each in part["properties"].values())
    verdict = "FAILED the proof" if not result["passed"] else "partly proved" if bounded else "proved"
    lines = [f"{verdict}, by SymbiYosys with the ABC of yosys {result['tools']['yosys']}"]
    for part in parts:
        failed = any(each["status"] == "failed" for each in part["properties"].values())
        lines += [f"  {part['top']}:"] if part["passed"] or failed else _failure(part)
        for each in part["properties"].values():
            depth, trace = each["depth"], f", as {each['trace']} shows" if "trace" in each else ""
            outcome = {
                "proved": "proved, unbounded",
                "bounded": f"bounded, to {depth} clocks only (a word takes {part['passage']} to pass through)"
                if depth
                else "not proved, even to a bound",
                "failed": f"FAIL in clock {depth}{trace}",
            }
            lines.append(f"    {each['claim']}: {outcome[each['status']]}")
    return lines


def _describe_plain_proof(result: dict[str, Any]) -> list[str]:
    parts = _parts(result).values()
    is_whole = all(each["status"] == "proved" for part in parts for each in part["properties"].values())
    verdict = "proved for all data" if is_whole else "the proof is UNFINISHED"
    verdict = verdict if result["passed"] else "FAILED the proof"
    lines = [f"{verdict}, on the gates of yosys {result['tools']['yosys']}"]
    for part in parts:
        lines += [f"  {part['top']}:"] if part["properties"] else _failure(part)
        for each in part["properties"].values():
            if each["status"] == "proved":
                lines.append(f"    {each['claim']}: proved, by {each['method']}")
            elif each["status"] == "undecided":
                lines.append(f"    {each['claim']}: UNDECIDED within the --time-limit")
            else:
                lines.append(f"    {each['claim']}: FAIL: {'; '.join(each['faults'])}")
                lines += [f"      {name + ':':<13}{shown}" for name, shown in each["counterexample"].items()]
    return lines


def _parts(result: dict[str, Any]) -> dict[str, Any]:
    if not (roles := roles_in(result)):
        raise LookupError("the result is of neither part")
    return {role: result[role] for role in roles}


def _failure(part: dict[str, Any]) -> list[str]:
    cause, *details = part["failure"].splitlines()
    return [f"  {part['top']}: FAIL: {cause}", *(f"    {line}" for line in details)]


def _span(numbers: list[int]) -> str:
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"{numbers[0]} to {numbers[-1]}"
    return " or ".join(map(str, numbers))
