"""The decoder of any code, behind AXI4-Stream or plain ports."""

from __future__ import annotations

from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl.designs import decoders
from hwgen.rtl.shell.component import CoreComponent, Shell
from hwgen.rtl.shell.plain import PlainShell


class Decoder(CoreComponent):
    """A bounded-distance decoder: the cheapest design that the cost model finds for these options.

    `cycles_per_word` is its throughput with both sides ready, and `latency` counts from a word's
    first beat in to its first beat out. A plain one's are 1 and its stages.
    `options` has the choices filled in.
    """

    def __init__(self, code: Code, options: Options | None = None, *, _design: Shell | None = None) -> None:
        super().__init__(_design or next(decoders(code, options or Options())))
        self.code, self.estimate = code, round(self.design.cost.luts)

    def describe(self) -> list[str]:
        """What was chosen, in a few lines."""
        if isinstance(self.design, PlainShell):
            return [
                f"decoder: --arch {self.options.arch}: {self.design.summary}",
                f"decoder: {self.design.pace}; about {self.estimate:,} LUTs in all",
            ]
        datapath = self.design.datapath
        beats = datapath.taken.beats
        pace = (
            "back to back"
            if self.cycles_per_word == beats
            else f"not back to back, which is --cycles {beats}"
        )
        clocks = plural(self.cycles_per_word, "clock").removeprefix("1 ")
        pace = f"a {self.code.frames.noun} every {clocks} ({pace})"
        if least := self.design.least_cycles:
            pace = "a beat a clock" + (f", with frames at least {least} clocks apart" if least > 1 else "")
        clean = f" ({self.design.clean_latency} with no error)" * bool(self.design.clean_latency)
        return [
            f"decoder: --arch {self.options.arch}: {datapath.summary}",
            f"decoder: {pace}, latency {self.latency}{clean}, about {self.estimate:,} LUTs",
        ]


def choices(code: Code, options: Options | None = None) -> list[Decoder]:
    """The decoders that `auto` chooses among, the best first."""
    return [Decoder(code, _design=design) for design in decoders(code, options or Options())]
