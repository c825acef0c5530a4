"""Lining up parallel paths. A `Pipeline` knows when each block works, and a `Timer` marks those clocks."""

from __future__ import annotations

from typing import Any

from amaranth import Module, Value

from hwgen._integers import ceil_div
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, place
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.logic import HIGH, delay, register, taps
from hwgen.rtl.cost import FREE, Cost

INPUT = "input"
_MOST_TAPS = 24  # a longer wait is counted


class Pipeline:
    """Blocks by name, each of which starts when the last of those that it comes `after` has ended.

    So one more register in any block moves all that follows it, and lengthens whatever runs beside it.
    """

    def __init__(self) -> None:
        self.designs: dict[str, Design] = {}
        self._after: dict[str, tuple[str, ...]] = {}
        self._ends = {INPUT: 0}

    def add(self, name: str, design: Design | int, *after: str) -> None:
        """A number stands for so many clocks of plain registers. With no `after`, it reads the `INPUT`."""
        self._after[name] = after or (INPUT,)
        self._ends[name] = self.start(name) + (design.latency if isinstance(design, Design) else design)
        if isinstance(design, Design):
            self.designs[name] = design

    def __contains__(self, name: str) -> bool:
        return name in self.designs

    def start(self, name: str) -> int:
        return max(map(self.end, self._after[name]))

    def end(self, name: str) -> int:
        return self._ends[name]

    def sources(self, name: str) -> set[str]:
        """The blocks that feed this one, or the `INPUT`."""
        each = ({one} if one in self or one == INPUT else self.sources(one) for one in self._after[name])
        return set().union(*each)

    @property
    def latency(self) -> int:
        return max(self._ends.values())

    @property
    def cost(self) -> Cost:
        return sum((design.cost for design in self.designs.values()), FREE)

    def place(self, m: Module, name: str, /, **inputs: Any) -> Any:
        return place(m, name, self.designs[name], **inputs)

    def align(self, m: Module, value: Value, name: str, *, source: str = INPUT, to: str) -> Value:
        """A value that leaves one block, delayed until another starts."""
        return delay(m, value, self.start(to) - self.end(source), name)


class Timer:
    """Strobes at fixed clocks after one that comes at most once in `interval` clocks, which is clock 0."""

    def __init__(self, m: Module, strobe: Value, interval: int, name: str) -> None:
        self._m, self._interval, self._name = m, interval, name
        self._strobes = {0: strobe}

    def know(self, clock: int, strobe: Value) -> None:
        """Use a strobe that some block makes anyway."""
        self._strobes[clock] = strobe

    def at(self, clock: int) -> Value:
        while clock not in self._strobes:
            known = max(each for each in self._strobes if each < clock)
            strobe, wait = self._strobes[known], min(clock - known, self._interval)
            if wait > _MOST_TAPS:
                self.know(
                    known + wait, Burst(self._m, strobe, wait, f"{self._name}_until{known + wait}").last
                )
            else:
                name = f"{self._name}_from{known}" if known else self._name
                self._strobes |= dict(enumerate(taps(self._m, strobe, clock - known, name), known))
        return self._strobes[clock]

    def hold(self, value: Value, name: str, since: int, until: int, lasting: int = 1) -> Value:
        """Carry a value from clock `since` to clock `until`, and keep it there for `lasting` clocks.

        A register is safe until the next word reaches it, so it takes one for each `interval`.
        """
        assert lasting <= self._interval and since + (lasting > 1) <= until
        first = last = since
        end, stage = until + lasting - 1, 0

        def needed(taken: int) -> int:
            return ceil_div(end - taken, self._interval)

        while len(value) and last < end:
            latest, stage = min(last, until - 1), stage + 1
            known = [at for at in self._strobes if first <= at <= latest and needed(at) == needed(latest)]
            taken = max(known, default=latest)
            strobe = self.at(taken) if self._interval > 1 else HIGH
            value = register(self._m, value, f"{name}_held{stage}", when=strobe)
            first, last = taken + 1, taken + self._interval
        return value


def hold_cost(bits: int, clocks: int, interval: int) -> Cost:
    """The registers of `Timer.hold`, for a value that must last so many clocks more."""
    return cost.registers(bits * ceil_div(clocks, interval))
