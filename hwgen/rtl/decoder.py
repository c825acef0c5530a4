"""The decoder of any code, behind AXI4-Stream ports."""

from __future__ import annotations

from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl.designs import decoders
from hwgen.rtl.shell.axis import StreamShell
from hwgen.rtl.shell.component import StreamCore


class Decoder(StreamCore):
    """A bounded-distance decoder: the cheapest design that the cost model finds for these options.

    `cycles_per_word` is its throughput with both sides ready, and `latency` counts from a word's
    first beat in to its first beat out. `options` has the choices filled in.
    """

    def __init__(
        self, code: Code, options: Options | None = None, *, _design: StreamShell | None = None
    ) -> None:
        super().__init__(_design or decoders(code, options or Options())[0])
        self.code, self.estimate = code, round(self.design.cost.luts)

    def describe(self) -> list[str]:
        """What was chosen, in a few lines."""
        datapath = self.design.datapath
        beats = datapath.taken.beats
        pace = (
            "back to back"
            if self.cycles_per_word == beats
            else f"not back to back, which is --cycles {beats}"
        )
        clocks = plural(self.cycles_per_word, "clock").removeprefix("1 ")
        return [
            f"decoder: --arch {self.options.arch}: {datapath.summary}",
            f"decoder: a word every {clocks} ({pace}), latency {self.latency}, about {self.estimate:,} LUTs",
        ]


def choices(code: Code, options: Options | None = None) -> list[Decoder]:
    """The decoders that `auto` chooses among, the best first."""
    return [Decoder(code, _design=design) for design in decoders(code, options or Options())]
