"""Running a script in Singular, the Gröbner basis engine."""

from __future__ import annotations

import tempfile
import threading
from pathlib import Path

from hwgen._errors import ToolError
from hwgen._tools import find

_FLAGS = ("--quiet", "--no-rc", "--no-tty", "--no-warn", "--no-shell")
_END = "end of the script"


def run_singular(script: str, time_limit: float | None = None) -> str:
    """What the script prints. It needs no `quit`.

    Raises TimeoutError after `time_limit` seconds, which leave out the fetching of Singular,
    and ToolError if Singular reports an error or stops early.
    """
    if time_limit is not None and time_limit > threading.TIMEOUT_MAX:
        time_limit = None
    singular = find("singular")
    with tempfile.TemporaryDirectory(prefix="hwgen-singular-") as folder:
        Path(folder, "script.sing").write_text(f'{script}\nprint("{_END}");\nquit;\n', encoding="utf-8")
        done = singular.run(*_FLAGS, "script.sing", cwd=Path(folder), timeout=time_limit)
    # After an error Singular goes on with the next statement, and still exits with 0.
    if errors := [line.strip() for line in done.output.splitlines() if line.lstrip().startswith("? ")]:
        raise ToolError("\n".join(["Singular reported an error:", *(line[:300] for line in errors[:4])]))
    printed, ended, _ = done.output.rpartition(_END)
    if done.status or not ended:
        raise ToolError(
            f"Singular stopped before the end of its script, with status {done.status}\n{done.tail(4)}"
        )
    return printed
