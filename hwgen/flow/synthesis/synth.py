"""Measures a core for a target, and stores the figures."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hwgen import _tools
from hwgen._errors import InputError
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.manifest import roles_in
from hwgen.flow.folder.part import Part
from hwgen.flow.results import store, withdraw_outdated
from hwgen.flow.synthesis.asic import Asic
from hwgen.flow.synthesis.fpga import FPGAS, Fpga
from hwgen.interface.options import TARGETS

log = logging.getLogger(__name__)

Backend = Fpga | Asic
"""What a target stands for. It holds all that it needs, so it can go to a process on another machine."""


def synth(
    core: Core, target: str = "ecp5", roles: Sequence[str] = (), *, liberty: Path | str | None = None
) -> dict[str, Any]:
    """Measure the core's parts, or only `roles`. `liberty` is a file of cells for the target "asic"."""
    withdraw_outdated(core)
    return synth_for(core, backend_of(target, liberty), roles)


def backend_of(target: str, liberty: Path | str | None = None) -> Backend:
    if target not in TARGETS:
        raise InputError(f"there is no target {target!r}: choose from {', '.join(TARGETS)}")
    if target == Asic.name:
        return Asic.load(liberty)
    if liberty is not None:
        raise InputError(f"--liberty belongs to --target asic, not {target}: give that, or leave it out")
    return FPGAS[target]


def find_tools(backend: Backend) -> dict[str, str]:
    """The version of each tool that it needs, once they are all ready."""
    return {name: _tools.find(name).version for name in ("yosys", backend.placer) if name}


def synth_for(core: Core, backend: Backend, roles: Sequence[str] = ()) -> dict[str, Any]:
    """Each part is stored as it ends, in case the run is stopped."""
    heading = {"target": backend.name, "device": backend.device, "tools": find_tools(backend)}
    heading |= backend.record()
    parts: dict[str, Any] = {}
    for role in roles or core.roles:
        parts[role] = _measure(core, core.part(role), backend)
        _keep(core, heading, parts)
    return heading | parts


def _measure(core: Core, part: Part, backend: Backend) -> dict[str, Any]:
    log.info("synthesising %s for %s", part.top, backend.device)
    with tempfile.TemporaryDirectory(prefix="hwgen-synth-") as work:
        figures = backend.measure(core, part, Path(work))
    return {"top": part.top, "cycles_per_word": part.cycles_per_word, "latency": part.latency, **figures}


def _keep(core: Core, heading: dict[str, Any], parts: dict[str, Any]) -> None:
    """The other part's earlier figures stay, if the same tools gave them, by the same script or library."""
    name = f"synth-{heading['target']}"
    earlier = core.results().get(name, {})
    kept = roles_in(earlier) if all(earlier.get(key) == heading[key] for key in heading) else []
    store(core, name, heading | {role: earlier[role] for role in kept} | parts)
