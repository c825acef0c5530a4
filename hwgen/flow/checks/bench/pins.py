"""One clock at a core's ports, with the rules that hold in every clock."""

from __future__ import annotations

import os
import signal
from random import Random
from typing import Any, NamedTuple

from cocotb.triggers import Timer

from .words import Beat, Job

STUCK_SECONDS = float(os.environ.get("STUCK_SECONDS", 20))
"""The processor time that one clock may take."""
_BEAT_PORTS = ("s_axis_tdata", "s_axis_tuser", "s_axis_tlast", "s_axis_tkeep", "s_axis_tid")
"""The port for each field of a `Beat`."""


class Mismatch(AssertionError):
    """The core broke its contract."""


class Outputs(NamedTuple):
    """A port that the core lacks reads as 0."""

    s_axis_tready: int = 0
    m_axis_tvalid: int = 0
    m_axis_tdata: int = 0
    m_axis_tlast: int = 0
    frame_error: int = 0
    m_axis_tuser: int = 0
    m_axis_tkeep: int = 0
    m_axis_tid: int = 0

    @property
    def payload(self) -> tuple[int, ...]:
        """What must hold still under a stall."""
        status = self.m_axis_tuser * self.m_axis_tlast
        return self._replace(s_axis_tready=0, frame_error=0, m_axis_tuser=status)


class Pins:
    """Drives the clock and the inputs, and checks for x, combinational paths and changes under a stall.

    Inputs change with the falling edge, so an output that follows one without a register shows.
    """

    def __init__(self, dut: Any, job: Job) -> None:
        for port, width in job.ports.items():
            if not hasattr(dut, port) or len(getattr(dut, port)) != width:
                raise Mismatch(f"there is no port {port} of width {width}")
        self.clocks = 0
        self.outputs = Outputs()
        """What the core shows now."""
        self.trace: list[dict[str, int]] | None = None
        """While this is a list, each clock adds the value of every port to it."""
        self._job, self._noise, self._half_period = job, Random(0), Timer(5, "ns")
        self._handles = {port: getattr(dut, port) for port in job.ports}
        self._output_handles = {port: self._handles[port] for port in Outputs._fields if port in job.ports}
        self._beat_widths = [job.ports.get(port, 0) for port in _BEAT_PORTS]
        self._driven: dict[str, int] = {}

    async def clock(self, beat: Beat | None, ready: bool, reset: bool = False) -> None:
        """One clock in which `beat` is offered. With none, the input bus carries noise."""
        # A loop with no delay would stop time, and no trigger could fire: this signal ends the process.
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, STUCK_SECONDS * (1 if self.clocks else 3))
        job, before = self._job, self.outputs
        self._drive("clk", 0)
        self._drive(job.reset_port, reset == job.reset_level)
        self._drive("s_axis_tvalid", beat is not None)
        self._drive("m_axis_tready", ready)
        fields = beat or map(self._noise.getrandbits, self._beat_widths)
        for port, value in zip(_BEAT_PORTS, fields, strict=True):
            if port in self._handles:
                self._drive(port, value)
        await self._half_period
        if self.clocks and reset and job.is_reset_asynchronous:
            _check_quiet(self._sample(), f"though {job.reset_port} has fallen: the reset is not asynchronous")
        elif self.clocks and (now := self._sample()) != before:
            port = next(port for port, a, b in zip(Outputs._fields, before, now, strict=True) if a != b)
            raise Mismatch(f"{port} changed between rising edges: an input reaches it without a register")
        if self.trace is not None:
            values = self._driven | before._asdict()
            self.trace.append({port: int(values[port]) for port in job.ports if port != "clk"})
        self._drive("clk", 1)
        await self._half_period
        self.clocks += 1
        self.outputs = self._sample()
        if reset and job.is_quiet_in_reset:
            _check_quiet(self.outputs, "after a clock of reset")
        if before.m_axis_tvalid and not ready and not reset and self.outputs.payload != before.payload:
            raise Mismatch("the output changed while it waited for m_axis_tready")
        has_cause = reset or beat is not None or (before.m_axis_tvalid and not ready)
        if before.s_axis_tready and not self.outputs.s_axis_tready and not has_cause:
            raise Mismatch("s_axis_tready fell, though no beat was offered and the output was not stalled")

    def release(self) -> None:
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, 0)

    def _drive(self, port: str, value: int) -> None:
        if self._driven.get(port) != value:  # a write costs far more than this test
            self._driven[port] = value
            self._handles[port].value = int(value)

    def _sample(self) -> Outputs:
        levels = {port: str(handle.value) for port, handle in self._output_handles.items()}
        try:
            return Outputs(**{port: int(level, 2) for port, level in levels.items()})
        except ValueError:
            port = next(port for port, level in levels.items() if level.strip("01"))
            raise Mismatch(f"{port} is {levels[port].lower()} after reset") from None


def _check_quiet(outputs: Outputs, when: str) -> None:
    for port in ("s_axis_tready", "m_axis_tvalid"):
        if getattr(outputs, port):
            raise Mismatch(f"{port} is high {when}")
