"""Reads a job, runs the scenarios of its interface, and reports."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .lanes import Lanes
from .plain import PlainJob, PlainScenarios, Vector
from .scenarios import Scenarios
from .wires import Mismatch, Pinout, Wires, watch
from .words import Job, Shape, Word

Connect = Callable[[Pinout], Wires]


async def run_job(connect: Connect) -> None:
    """The variable VECTORS names the file of the job. REPORT, if set, names one that takes the outcome."""
    bench = None
    report: dict[str, Any] = {}
    try:
        bench = _bench(json.loads(Path(os.environ["VECTORS"]).read_text()), connect)
        await bench.run()
        report = bench.report()
    except Mismatch as mismatch:
        report = {"failure": "\n".join([str(mismatch), *(bench.describe() if bench else [])])}
        raise Mismatch(report["failure"]) from None
    finally:
        watch(0)
        if report and "REPORT" in os.environ:
            Path(os.environ["REPORT"]).write_text(json.dumps(report))


def _bench(record: dict[str, Any], connect: Connect) -> Scenarios | PlainScenarios:
    if "stages" in record:
        record["words"] = [Vector(**word) for word in record["words"]]
        return PlainScenarios(connect(plain := PlainJob(**record)), plain)
    record |= {key: [Word(**word) for word in record[key]] for key in ("words", "misframed", "heavy")}
    record |= {key: Lanes(**record[key]) for key in ("source", "sink")}
    record["shapes"] = [Shape(**shape) for shape in record["shapes"]]
    return Scenarios(connect(job := Job(**record)), job)
