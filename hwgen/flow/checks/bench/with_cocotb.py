"""The bench as a cocotb test, for any simulator."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cocotb
from cocotb.triggers import Timer

from .jobs import run_job
from .wires import Levels, Mismatch, Pinout, watch


class CocotbWires:
    def __init__(self, dut: Any, pinout: Pinout) -> None:
        self.widths = {port: len(getattr(dut, port)) for port in pinout.ports if hasattr(dut, port)}
        self._handles = {port: getattr(dut, port) for port in self.widths}
        self._inputs, self._outputs, self._half_period = pinout.inputs, pinout.outputs, Timer(5, "ns")
        self._driven: dict[str, int] = {}
        self._edges, self._warm_up = 0, pinout.warm_up

    async def cycle(self, inputs: Sequence[int]) -> tuple[Levels, Levels]:
        watch(1 if self._edges else 3)
        self._drive("clk", 0)
        for port, value in zip(self._inputs, inputs, strict=True):
            self._drive(port, value)
        await self._half_period
        low = self._sample()
        self._drive("clk", 1)
        self._edges += 1
        await self._half_period
        return low, self._sample()

    def _drive(self, port: str, value: int) -> None:
        if port in self._handles and self._driven.get(port) != value:  # a write costs far more than this test
            self._driven[port] = value
            self._handles[port].value = int(value)

    def _sample(self) -> Levels:
        if self._edges < self._warm_up:
            return (0,) * len(self._outputs)
        levels = {port: str(self._handles[port].value) for port in self._outputs if port in self._handles}
        try:
            return tuple(int(levels.get(port, "0"), 2) for port in self._outputs)
        except ValueError:
            port = next(port for port, level in levels.items() if level.strip("01"))
            raise Mismatch(f"{port} is {levels[port].lower()}, where it must be known") from None


@cocotb.test()
async def core_agrees_with_model(dut: Any) -> None:
    await run_job(lambda pinout: CocotbWires(dut, pinout))
