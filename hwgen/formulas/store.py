"""The disk cache of formulas. It only ever saves time: any trouble with it counts as a miss."""

from __future__ import annotations

import hashlib
import json
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from hwgen._cache import cache_folder


def read(key: Any) -> Any:
    """What was written under `key`, or None if the entry is missing or damaged."""
    with suppress(OSError, ValueError):
        path = _path(key)
        checksum, _, text = path.read_text("ascii").partition("\n")
        if checksum == _digest(path.name + text):
            return json.loads(text)
    return None


def write(key: Any, value: Any) -> None:
    """Concurrent runs need no lock: they write the same bytes, and each renames a whole file into place."""
    with suppress(OSError):
        path, text = _path(key), json.dumps(value, separators=(",", ":"))
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.draft")
        try:
            draft.write_text(f"{_digest(path.name + text)}\n{text}", "ascii")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _path(key: Any) -> Path:
    return cache_folder("formulas") / f"{_digest(json.dumps([_edition(), key]))[:32]}.formula"


@cache
def _edition() -> str:
    """A digest of this package's source, since another search may find another formula."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return _digest("".join(source.read_text("utf-8") for source in sources))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
