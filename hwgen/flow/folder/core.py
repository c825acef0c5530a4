"""A core folder as it is now: its core.json, its Verilog, and the results that belong to that Verilog."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from hwgen import __version__, codes
from hwgen._errors import InputError
from hwgen.flow.folder import ledger
from hwgen.flow.folder.names import is_identifier

log = logging.getLogger(__name__)

FORMAT = 1
MANIFEST = "core.json"
RESULTS = "results"
ROLES = ("decoder", "encoder")


@dataclass(frozen=True)
class Part:
    """The decoder or the encoder, as core.json describes it."""

    role: str
    top: str
    files: list[str]
    symbol_bits: int
    width: int
    first_lane: str
    cycles_per_word: int
    latency: int
    erasures: bool = False
    on_failure: str = "keep"
    output: str = "word"
    framing: str = "count"

    @property
    def inputs(self) -> dict[str, int]:
        """The width of each input port but clk."""
        ports = {
            "rst": 1,
            "s_axis_tdata": self.width * self.symbol_bits,
            "s_axis_tvalid": 1,
            "s_axis_tlast": 1,
        }
        return ports | ({"s_axis_tuser": self.width} if self.erasures else {}) | {"m_axis_tready": 1}

    @property
    def outputs(self) -> dict[str, int]:
        """The width of each output port."""
        ports = {"s_axis_tready": 1, "m_axis_tdata": self.width * self.symbol_bits}
        ports |= {"m_axis_tvalid": 1, "m_axis_tlast": 1}
        return ports | ({"m_axis_tuser": 16} if self.role == "decoder" else {}) | {"frame_error": 1}


@dataclass(frozen=True)
class Core:
    """A snapshot of a core folder, so that a result belongs to what was read even if the files change."""

    folder: Path
    manifest: dict[str, Any]
    sources: Mapping[str, bytes]

    @classmethod
    def open(cls, folder: Path | str) -> Core:
        folder = Path(folder)
        if folder.name == MANIFEST and folder.is_file():
            folder = folder.parent
        manifest = _read_manifest(folder)
        sources = {}
        for name in (name for role in ROLES for name in manifest[role]["files"]):
            try:
                sources[name] = (folder / name).read_bytes()
            except OSError as error:
                raise InputError(
                    f"cannot read {folder / name}: {error.strerror}. Run `hwgen generate` again"
                ) from None
        return cls(folder, manifest, sources)

    def part(self, role: str) -> Part:
        known = {field.name for field in fields(Part)}
        record = {key: value for key, value in self.manifest[role].items() if key in known}
        record.update(role=role, symbol_bits=self.manifest["code"]["symbol_bits"])
        return Part(**record)

    @property
    def parts(self) -> list[Part]:
        return [self.part(role) for role in ROLES]

    @cached_property
    def code(self) -> codes.Code:
        """The code, rebuilt from the folder alone."""
        try:
            code = codes.from_spec(self.manifest["spec"])
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise _damaged(self.folder, f'its "spec" gives no code ({error})') from None
        stated = self.manifest["code"]
        for key, value in json.loads(json.dumps(code.record())).items():
            if stated.get(key, value) != value:
                raise _damaged(self.folder, f'its "code" and its "spec" disagree on {key}')
        for part in self.parts:
            if part.width > code.n:
                raise _damaged(self.folder, f'"{part.role}"."width" is above n')
        return code

    @cached_property
    def digest(self) -> str:
        """A hash of the Verilog, and of what core.json claims for it."""
        claims = [self.manifest[key] for key in ("code", *ROLES)]
        files = {name: sha256(content).hexdigest() for name, content in self.sources.items()}
        return sha256(json.dumps([claims, files], sort_keys=True).encode()).hexdigest()

    def copy_sources(self, part: Part, work: Path) -> list[Path]:
        """Write the part's Verilog under `work`, at the paths that `part.files` gives."""
        for name in part.files:
            (work / name).parent.mkdir(parents=True, exist_ok=True)
            (work / name).write_bytes(self.sources[name])
        return [work / name for name in part.files]

    def store(self, name: str, result: Mapping[str, Any]) -> None:
        """Keep a result as results/NAME.json, and show it in the datasheet.

        A pass does not hide an earlier failure of the same Verilog, which another seed or a longer run
        may have found: that moves to NAME-failed.json. A folder that cannot be written is only a warning.
        """
        from hwgen.flow.report.datasheet.page import refresh  # which reads cores

        records = {
            f"{RESULTS}/{name}.json": {"verilog_sha256": self.digest, "version": __version__, **result}
        }
        earlier = self.results().get(name, {})
        if result.get("passed") and earlier.get("passed") is False:
            records[kept := f"{RESULTS}/{name}-failed.json"] = earlier
            log.warning(
                "this Verilog failed an earlier run, which stands until you delete %s", self.folder / kept
            )
        try:
            ledger.write(self.folder, {path: to_json(record).encode() for path, record in records.items()})
        except InputError as error:
            log.warning("the result was not stored: %s", error)
        refresh(self.folder)

    def results(self) -> dict[str, dict[str, Any]]:
        """The stored results that belong to this Verilog, by name."""
        return {name: result for name, result in self._stored() if result["verilog_sha256"] == self.digest}

    def outdated(self) -> list[str]:
        """The names of those that belong to other Verilog."""
        return [name for name, result in self._stored() if result["verilog_sha256"] != self.digest]

    def _stored(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for path in sorted((self.folder / RESULTS).glob("*.json")):
            try:
                result = json.loads(path.read_bytes())
            except (OSError, ValueError, RecursionError):
                continue
            if isinstance(result, dict) and "verilog_sha256" in result:
                yield path.stem, result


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


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 < value < 1 << 31


def _are_files(names: Any) -> bool:
    def is_file(name: Any) -> bool:
        return (
            isinstance(name, str) and bool(re.fullmatch(r"\w[\w./-]*\.s?v", name)) and ledger.is_inside(name)
        )

    return isinstance(names, list) and bool(names) and all(map(is_file, names))


_Rules = dict[str, tuple[Callable[[Any], bool], str]]
_COUNT = (_is_count, "a positive integer")
_CODE_KEYS: _Rules = {"n": _COUNT, "k": _COUNT, "d": _COUNT, "symbol_bits": _COUNT}
_PART_KEYS: _Rules = {
    "top": (is_identifier, "a Verilog identifier"),
    "files": (_are_files, "a list of Verilog files inside the folder"),
    "width": _COUNT,
    "first_lane": (("low", "high").__contains__, '"low" or "high"'),
    "cycles_per_word": _COUNT,
    "latency": _COUNT,
    "erasures": (lambda value: isinstance(value, bool), "true or false"),
    "on_failure": (("keep", "flag").__contains__, '"keep" or "flag"'),
    "output": (("word", "message").__contains__, '"word" or "message"'),
    "framing": (("count", "tlast").__contains__, '"count" or "tlast"'),
}


def _read_manifest(folder: Path) -> dict[str, Any]:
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
        raise _damaged(folder, f"it is not JSON ({error})") from None
    if not isinstance(manifest, dict) or not _is_count(manifest.get("format")):
        raise _damaged(folder, 'it gives no "format"')
    if manifest["format"] != FORMAT:
        raise InputError(
            f"{folder / MANIFEST} has format {manifest['format']}, and hwgen {__version__} reads format "
            f"{FORMAT}: upgrade hwgen, or generate the core again"
        )
    for section, keys in {"code": _CODE_KEYS, "spec": {}, **dict.fromkeys(ROLES, _PART_KEYS)}.items():
        if not isinstance(manifest.get(section), dict):
            raise _damaged(folder, f'it has no record "{section}"')
        for key, (is_valid, wanted) in keys.items():
            if not is_valid(manifest[section].get(key, getattr(Part, key, None))):
                raise _damaged(folder, f'"{section}"."{key}" must be {wanted}')
    return manifest


def _damaged(folder: Path, cause: str) -> InputError:
    return InputError(f"{folder / MANIFEST} is damaged: {cause}. Run `hwgen generate` again")
