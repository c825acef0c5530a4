"""The decoder of any code, behind AXI4-Stream ports."""

from __future__ import annotations

from typing import Any

from hwgen.codes import Code
from hwgen.interface.options import Options
from hwgen.rtl.designs import Design, designs
from hwgen.rtl.shell import Shell


class Decoder(Shell):
    """A bounded-distance decoder: the smallest design that the cost model finds for these options.

    `cycles_per_word` is its throughput with both sides ready, and `latency` counts from a word's
    first beat in to its first beat out. `options` has the choices filled in.
    """

    def __init__(self, code: Code, options: Options | None = None, *, _design: Design | None = None) -> None:
        design = _design or designs(code, options or Options())[0]
        super().__init__(design.core, design.options, status=True)
        self.code, self.cycles_per_word, self.estimate = code, self.interval, round(self.luts)
        self.stages = [(name, part.latency, round(part.luts)) for name, part in design.core.parts]

    def record(self) -> dict[str, Any]:
        """The decoder's part of core.json, less its names."""
        keys = ("arch", "form", "width", "first_lane", "erasures", "on_failure", "output", "framing")
        record = {key: getattr(self.options, key) for key in keys}
        return record | {"cycles_per_word": self.cycles_per_word, "latency": self.latency}

    def describe(self) -> list[str]:
        """What was chosen, in a few lines."""
        beats = self._core.taken.beats
        pace = (
            "back to back"
            if self.cycles_per_word == beats
            else f"not back to back, which is --cycles {beats}"
        )
        clocks = f"{self.cycles_per_word} clocks" if self.cycles_per_word > 1 else "clock"
        return [
            f"decoder: --arch {self.options.arch}: {self._core.summary}",
            f"decoder: a word every {clocks} ({pace}), latency {self.latency}, about {self.estimate:,} LUTs",
        ]


def choices(code: Code, options: Options | None = None) -> list[Decoder]:
    """The decoders that `auto` chooses among, the best first."""
    return [Decoder(code, _design=design) for design in designs(code, options or Options())]
