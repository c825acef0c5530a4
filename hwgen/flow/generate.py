"""Writes a core folder."""

from __future__ import annotations

import logging
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hwgen import __version__, rtl
from hwgen._errors import InputError
from hwgen.codes import Code
from hwgen.codes.matrices import MATRICES
from hwgen.codes.notation import flag
from hwgen.flow.companions import companions
from hwgen.flow.folder import ledger
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.manifest import to_json
from hwgen.flow.folder.names import DATASHEET, MANIFEST, RESULTS, check_name, study_files
from hwgen.flow.folder.part import Part
from hwgen.flow.folder.tables import to_records
from hwgen.flow.report.datasheet.facts import facts
from hwgen.flow.report.datasheet.page import render
from hwgen.flow.report.summary import describe_ports
from hwgen.interface.options import Options, least_format, roles
from hwgen.rtl.shell.axis import StreamShell
from hwgen.rtl.shell.component import CoreComponent
from hwgen.rtl.shell.plain import PlainShell
from hwgen.rtl.verilog import print_file

log = logging.getLogger(__name__)


def generate(
    code: Code, options: Options | None = None, out: Path | str | None = None, name: str | None = None
) -> Core:
    """Write the decoder and the encoder, or the one that `only` names, into `out`.

    That is build/NAME by default. Nothing is written until all of it is ready, so a run that fails
    leaves an earlier folder whole.
    """
    options = options or Options()
    name = check_name(code.name if name is None else name)
    folder = Path("build", name) if out is None else Path(out)
    if blocker := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        raise InputError(f"{blocker} is a file, so {folder} cannot be a core folder: choose another --out")
    if options.only == "encoder" and options.stages and not options.encoder_stages:
        log.warning("--stages is the decoder's, so the encoder has none: pass --encoder-stages")
    log.info("designing %s", name)
    components = design(code, options)
    manifest: dict[str, Any] = {
        "format": least_format(options, code.record()),
        "name": name,
        "version": __version__,
        "command": command(code, options, name),
        "code": code.record(),
    }
    sources, tables = {}, {}
    for role, component in components.items():
        top = f"{name}_{role}"
        log.info("writing the Verilog of %s", top)
        manifest[role] = {"top": top, "files": [f"rtl/{top}.v"], **component.record()}
        if isinstance(shell := component.design, StreamShell) and (rare := shell.datapath.rare_errors()):
            manifest[role]["rare_errors"] = rare
        text, roms = print_file(component, top, _header(code, manifest, component))
        sources[f"rtl/{top}.v"], tables[role] = text.encode(), to_records(roms)
    manifest["spec"], manifest["options"] = code.spec, asdict(options)
    manifest["design"] = [line for component in components.values() for line in component.describe()]

    core = Core(folder, manifest, sources)
    vars(core)["code"] = code  # no need to build it again
    manifest["datasheet"], manifest["tables"] = facts(core, components), tables
    files = sources | companions(core) | {MANIFEST: to_json(manifest).encode()}
    for key in code.spec.keys() & MATRICES:
        files[f"{key}.txt"] = "".join(" ".join(map(str, row)) + "\n" for row in code.spec[key]).encode()
    current = {f"{RESULTS}/{result}.json" for result in core.results()}
    current |= {name for stem in ("curve", "explore") for name in study_files(stem)}
    ledger.write(folder, files | {DATASHEET: render(core)}, obsolete=lambda path: path not in current)
    return core


def design(code: Code, options: Options) -> dict[str, rtl.Decoder | rtl.Encoder]:
    """The component for each part. One that is left out is never built, so its limits do not apply."""
    return {
        role: (rtl.Decoder if role == "decoder" else rtl.Encoder)(code, options) for role in roles(options)
    }


def command(code: Code, options: Options, name: str) -> str:
    """The command that gives this core, however it was asked for: no path, and options in one order."""
    given = {key: code.spec[key] for key in sorted(code.spec, key=_rank) if key != "code"}
    given |= {key: f"{key}.txt" for key in MATRICES if key in given}
    if name != code.name:
        given["name"] = name
    given |= {key: value for key, value in asdict(options).items() if value != getattr(Options, key)}
    words = ["hwgen", "generate", code.spec["code"]]
    for key, value in given.items():
        option = flag(key)
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else " ".join(str(value).split())
        words += (
            [option] if value is True else [f"{option}={text}"] if text.startswith("-") else [option, text]
        )
    return shlex.join(words)


def _rank(key: str) -> tuple[int, str]:
    leading = ("n", "k", "t", "q")
    return leading.index(key) if key in leading else len(leading), key


def _header(code: Code, manifest: dict[str, Any], component: CoreComponent) -> list[str]:
    shell = component.design
    part = Part.from_record(shell.role, manifest[shell.role], manifest["code"])
    if isinstance(shell, PlainShell):
        kind, timing = "plain", f"Timing: {shell.pace}."
    else:
        clocks = "up to " * code.variable_length + str(part.cycles_per_word)
        kind, timing = "AXI4-Stream", f"Clocks a {code.frames.noun}: {clocks}. Latency: {part.latency}."
    return [
        f"The {part.role} {part.top}, with {kind} ports.",
        "",
        *_headed("Code", code.describe()),
        *_headed("Ports", describe_ports(code, part)),
        timing,
        "",
        f"Generated by hwgen {__version__}: {manifest['command']}",
    ]


def _headed(title: str, lines: list[str]) -> list[str]:
    return [f"{title}: {lines[0]}", *(f"  {line}" for line in lines[1:])]
