"""Runs the bench on one part: under cocotb on Icarus, or straight on what Verilator has compiled."""

from __future__ import annotations

import json
import logging
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen._progress import Throttle
from hwgen.flow import templates
from hwgen.flow.checks import vectors
from hwgen.flow.checks.bench.plain import PlainJob
from hwgen.flow.checks.bench.with_library import vector_bits
from hwgen.flow.checks.bench.words import Job
from hwgen.flow.checks.simulator import simulate
from hwgen.flow.checks.verilate import Failure, check_not_stopped, verilate
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part

log = logging.getLogger(__name__)

_VARIABLES = {"VECTORS": "job.json", "REPORT": "report.json"}
_LIBRARY = "--prefix Vpins --top-module hwgen_pins -o pins.so -CFLAGS -fPIC -LDFLAGS -shared"
_LONG_RUN = 200_000  # clocks that repay an optimising compiler
_HANGS = "the simulation hangs within one clock: the Verilog has a loop with no register"
_STUCK = -getattr(signal, "SIGPROF", 999)  # the exit status after the bench's watchdog

_Watch = Callable[[str], None]


def run_bench(core: Core, part: Part, job: Job | PlainJob, sim: str) -> dict[str, Any]:
    """The bench's report, or a "failure" that the Verilog is to blame for. Otherwise the tools are."""
    throttle = Throttle()

    def relay(line: str) -> None:
        if line.startswith("progress: ") and throttle.due():
            log.info("%s: %s", part.top, line.removeprefix("progress: "))

    with tempfile.TemporaryDirectory(prefix="hwgen-verify-") as name:
        work = Path(name)
        (work / "bench").mkdir()
        for path, content in (vectors.bench_files() | {"job.json": vectors.dump(job).encode()}).items():
            (work / path).write_bytes(content)
        core.copy_sources(part, work / "core")
        try:
            return (_on_verilator if sim == "verilator" else _on_icarus)(part, job, work, relay)
        except Failure as failure:
            return {"failure": str(failure).replace(f"{work.resolve()}/core/", "")}


def _on_icarus(part: Part, job: Job | PlainJob, work: Path, watch: _Watch) -> dict[str, Any]:
    sources = [work / "core" / name for name in part.files]
    run = simulate(sources, job.top, work / "bench/with_cocotb.py", work, variables=_VARIABLES, watch=watch)
    if (report := _report(work)) and (run.ok or "failure" in report):
        return report
    output = run.log.output
    lines = [line for line in output.splitlines() if "/core/" in line or "root module" in line]
    if not run.built and lines:
        raise Failure("\n".join(["icarus cannot compile the Verilog", *lines[:10]]))
    if f"return code: {_STUCK}" in output:
        raise Failure(_HANGS)
    if run.built and (run.failed or lines) and ("SimFailure" in output or lines):
        raise Failure("\n".join(["the Verilog stopped the simulation", *lines[:10]]))
    raise ToolError(f"icarus broke before it had checked the core:\n{run.log.tail()}")


def _on_verilator(part: Part, job: Job | PlainJob, work: Path, watch: _Watch) -> dict[str, Any]:
    wrapper = templates.template("pins.v.in").render(
        top=job.top,
        ports=job.ports,
        bits=vector_bits(job),
        inputs=[port for port in job.inputs if port in job.ports],
        outputs=[port for port in job.outputs if port in job.ports],
    )
    (work / "pins.v").write_text(wrapper)
    (work / "main.cpp").write_text(templates.read("pins.cpp"))
    is_long = (len(job.words) + 30) * part.cycles_per_word > _LONG_RUN
    sources = ["pins.v", *(f"core/{name}" for name in part.files), "main.cpp"]
    verilate(work, [*_LIBRARY.split(), *sources], "-O1" if is_long else "-O0")
    done = _tools.run(
        [sys.executable, "-m", "bench.with_library", "obj_dir/pins.so"],
        cwd=work,
        environment=os.environ | _VARIABLES | {"PYTHONPATH": str(work)},
        watch=watch,
    )
    if (report := _report(work)) and (not done.status or "failure" in report):
        return report
    if done.status == _STUCK:
        raise Failure(_HANGS)
    check_not_stopped(done.output.splitlines())
    raise ToolError(f"verilator broke before it had checked the core:\n{done.tail()}")


def _report(work: Path) -> dict[str, Any]:
    path = work / _VARIABLES["REPORT"]
    return json.loads(path.read_text()) if path.exists() else {}
