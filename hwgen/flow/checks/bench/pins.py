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


class Mismatch(AssertionError):
    """The core broke its contract."""


class Outputs(NamedTuple):
    s_axis_tready: int
    m_axis_tvalid: int
    m_axis_tdata: int
    m_axis_tlast: int
    frame_error: int
    m_axis_tuser: int = 0

    @property
    def payload(self) -> tuple[int, ...]:
        return self.m_axis_tvalid, self.m_axis_tdata, self.m_axis_tlast, self.m_axis_tuser * self.m_axis_tlast


class Pins:
    """Drives the clock and the inputs, and checks for x, combinational paths and changes under a stall.

    Inputs change with the falling edge, so an output that follows one without a register shows.
    """

    def __init__(self, dut: Any, job: Job) -> None:
        for port, width in job.ports.items():
            if not hasattr(dut, port) or len(getattr(dut, port)) != width:
                raise Mismatch(f"there is no port {port} of width {width}")
        self.clocks = 0
        self.outputs = Outputs(0, 0, 0, 0, 0)
        """What the core shows now."""
        self.trace: list[dict[str, int]] | None = None
        """While this is a list, each clock adds the value of every port to it."""
        self._job, self._noise, self._half_period = job, Random(0), Timer(5, "ns")
        self._handles = {port: getattr(dut, port) for port in job.ports}
        self._output_handles = [self._handles[port] for port in Outputs._fields if port in job.ports]
        self._driven: dict[str, int] = {}

    async def clock(self, beat: Beat | None, ready: bool, reset: bool = False) -> None:
        """One clock in which `beat` is offered. With none, the input bus carries noise."""
        # A loop with no delay would stop time, and no trigger could fire: this signal ends the process.
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, STUCK_SECONDS * (1 if self.clocks else 3))
        job, before, bits = self._job, self.outputs, self._noise.getrandbits
        data, erased, last = beat or (bits(job.width * job.symbol_bits), bits(job.width), bits(1))
        self._drive("clk", 0)
        self._drive("rst", reset)
        self._drive("s_axis_tvalid", beat is not None)
        self._drive("s_axis_tdata", data)
        self._drive("s_axis_tlast", last)
        self._drive("m_axis_tready", ready)
        if "s_axis_tuser" in self._handles:
            self._drive("s_axis_tuser", erased)
        await self._half_period
        if self.clocks and (now := self._sample()) != before:
            port = next(port for port, a, b in zip(Outputs._fields, before, now, strict=True) if a != b)
            raise Mismatch(f"{port} changed between rising edges: an input reaches it without a register")
        if self.trace is not None:
            values = self._driven | before._asdict()
            self.trace.append({port: int(values[port]) for port in job.ports if port != "clk"})
        self._drive("clk", 1)
        await self._half_period
        self.clocks += 1
        self.outputs = self._sample()
        if before.m_axis_tvalid and not ready and not reset and self.outputs.payload != before.payload:
            raise Mismatch("the output changed while it waited for m_axis_tready")

    def release(self) -> None:
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, 0)

    def _drive(self, port: str, value: int) -> None:
        if self._driven.get(port) != value:  # a write costs far more than this test
            self._driven[port] = value
            self._handles[port].value = int(value)

    def _sample(self) -> Outputs:
        levels = [str(handle.value) for handle in self._output_handles]
        try:
            return Outputs(*[int(level, 2) for level in levels])
        except ValueError:
            port, level = next(
                pair for pair in zip(Outputs._fields, levels, strict=False) if pair[1].strip("01")
            )
            raise Mismatch(f"{port} is {level.lower()} after reset") from None
