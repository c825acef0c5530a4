"""The bench as a program, on a core that hwgen has had Verilator compile into the library that it is given.

A clock is one call, which is some ten times quicker than cocotb's scheduler.
"""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate

from .jobs import run_job
from .wires import Levels, Mismatch, Pinout, watch

_WATCHED_CLOCKS = 256  # setting the watchdog costs as much as a clock


def vector_bits(pinout: Pinout) -> int:
    """The size of the two vectors that hold the inputs and the outputs, each with its first port lowest."""
    return 32 * (sum(pinout.ports.values()) // 32 + 3)


class LibraryWires:
    def __init__(self, path: str, pinout: Pinout) -> None:
        watch(3)
        self._library, self._size, self._clocks = ctypes.PyDLL(path), vector_bits(pinout) // 8, 0
        self._library.start()
        self.widths = {port: self._library.width(index) for index, port in enumerate(pinout.ports)}
        self._shown = ctypes.create_string_buffer(2 * self._size)
        self._input_places = _places([pinout.ports.get(port, 0) for port in pinout.inputs])
        self._output_places = _places([pinout.ports.get(port, 0) for port in pinout.outputs])
        # A long word crosses narrow ports, on which the same few values come again and again.
        self._packed, self._unpacked = lru_cache(4096)(self._pack), lru_cache(4096)(self._unpack)

    async def cycle(self, inputs: Sequence[int]) -> tuple[Levels, Levels]:
        self._clocks += 1
        if self._clocks % _WATCHED_CLOCKS == 1:
            watch(1)
        if self._library.cycle(self._packed(inputs), self._shown):
            raise Mismatch("the Verilog stopped the simulation")
        return self._unpacked(self._shown.raw)

    def _pack(self, inputs: Sequence[int]) -> bytes:
        fields = zip(inputs, self._input_places, strict=True)
        return sum((value & mask) << shift for value, (shift, mask) in fields).to_bytes(self._size, "little")

    def _unpack(self, shown: bytes) -> tuple[Levels, Levels]:
        low, high = (
            tuple(vector >> shift & mask for shift, mask in self._output_places)
            for vector in (int.from_bytes(shown, "little"), int.from_bytes(shown[self._size :], "little"))
        )
        return low, high


def _places(widths: Sequence[int]) -> list[tuple[int, int]]:
    """The shift and the mask of each field."""
    shifts = accumulate(widths, initial=0)
    return [(shift, (1 << width) - 1) for shift, width in zip(shifts, widths, strict=False)]


if __name__ == "__main__":
    with suppress(StopIteration):  # nothing here waits, so the first step runs to the end
        run_job(lambda pinout: LibraryWires(sys.argv[1], pinout)).send(None)
