"""Running hwgen as a user does, and printing Markdown tables."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from hwgen._tools import tools_folder


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float
    """A bound on the peak memory, since a child starts with its parent's."""


def hwgen(command: str, folder: Path | None = None) -> Run:
    """Run a command in `folder`, with the tools installed and no formula cached. It must succeed."""
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryFile("w+") as output:
        variables = os.environ | {"HWGEN_CACHE": empty, "HWGEN_TOOLS": str(tools_folder())}
        words = [sys.executable, "-m", "hwgen", *shlex.split(command)]
        start = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder or empty, env=variables, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        if process.returncode:
            raise RuntimeError(f"hwgen {command} failed:\n{output.read()}")
        return Run(output.read(), seconds, usage.ru_maxrss / 1024)


def print_heading(*titles: str) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
