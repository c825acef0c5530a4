"""What the bench asks of a simulator, whichever interface the core has."""

from __future__ import annotations

import os
import signal
from collections.abc import Sequence
from typing import Protocol

STUCK_SECONDS = float(os.environ.get("STUCK_SECONDS", 20))
"""The processor time that one clock may take."""

Levels = tuple[int, ...]
"""The value of each of a pinout's `outputs`."""


class Mismatch(AssertionError):
    """The core broke its contract."""


class Pinout(Protocol):
    """A core may lack some of the `inputs` and `outputs`. Such an output reads as 0."""

    @property
    def ports(self) -> dict[str, int]:
        """The width of each port that it must have."""

    @property
    def inputs(self) -> Sequence[str]: ...

    @property
    def outputs(self) -> Sequence[str]: ...

    @property
    def warm_up(self) -> int:
        """The rising edges until which the outputs may be x."""


class Wires(Protocol):
    """A core in a simulator."""

    widths: dict[str, int]
    """Of those of the pinout's ports that it has."""

    async def cycle(self, inputs: Sequence[int]) -> tuple[Levels, Levels]:
        """Lower the clock, drive the inputs, and raise it. The outputs before that edge, and after."""


def check_ports(wires: Wires, pinout: Pinout) -> None:
    for port, width in pinout.ports.items():
        if wires.widths.get(port) != width:
            raise Mismatch(f"there is no port {port} of width {width}")


def watch(times: float) -> None:
    """End the process after so many `times` STUCK_SECONDS more, or with 0 never.

    A loop with no delay would stop the simulator's time, so nothing but a signal could.
    """
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, times * STUCK_SECONDS)


def show_progress(scenario: str, words: int) -> None:
    if "REPORT" in os.environ:  # whoever asked for that decides how much of this to show
        print(f"progress: {scenario}, {words} words right so far", flush=True)
