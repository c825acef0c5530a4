"""The bench of a plain core: words go in, and every output is held against an ideal pipeline."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from random import Random
from typing import Any

from .wires import Levels, Mismatch, Wires, check_ports, show_progress


@dataclass(frozen=True)
class Vector:
    """An input and the right answer, as the ports hold them, in hex."""

    kind: str
    given: str
    expected: dict[str, str]
    """An output that is left out is unspecified."""
    coset: int | None = None
    """The same for words that differ by a codeword, and 0 for the codewords. None for an encoder."""

    @property
    def identity(self) -> str:
        return self.given


@dataclass(frozen=True)
class PlainJob:
    """A core's parameters, and what to send it."""

    top: str
    ports: dict[str, int]
    stages: int
    stalled: int
    """How many of the words go through again, while en_i comes and goes."""
    hits_every_position: bool
    """The words include a lone error at each position."""
    words: list[Vector]

    @property
    def inputs(self) -> tuple[str, str]:
        return "en_i", "word_i" if "word_i" in self.ports else "data_i"

    @property
    def outputs(self) -> list[str]:
        return [port for port in self.ports if port.endswith("_o")]

    @property
    def warm_up(self) -> int:
        return self.stages


class PlainScenarios:
    def __init__(self, wires: Wires, job: PlainJob) -> None:
        check_ports(wires, job)
        self.wires, self.job, self.random = wires, job, Random(1)
        self.name, self.clocks, self.frames = "back to back", 0, 0
        self.taken: deque[Vector] = deque(maxlen=max(job.stages, 1))
        """The latest words in. Once it is full, the oldest is `due`, and the outputs have `shown` it."""
        self.due: Vector | None = None
        self.shown: Levels = ()
        self.right: set[str] = set()
        self.syndromes: dict[int, int] = {}
        """What syndrome_o has shown for each coset."""

    async def run(self) -> None:
        job, random = self.job, self.random
        for word in job.words:
            await self._clock(word)
        await self._flush()
        self.name = "en_i coming and going"
        for index, word in enumerate(random.choices(job.words, k=job.stalled)):
            # The first pause is long enough for a word to slip through every rank.
            for _ in range(random.choice([0, 0, 1, 1, 2, 3]) if index else job.stages + 2):
                await self._clock(random.choice(job.words), enable=False)
            await self._clock(word)
        await self._flush()

    def report(self) -> dict[str, Any]:
        # Each clock was held to the stated latency exactly, so a run that ends has measured it.
        measured = {"latency": self.job.stages, "cycles_per_word": 1}
        return {"words": len(self.right), "frames": self.frames, "clocks": self.clocks, "measured": measured}

    def describe(self) -> list[str]:
        """Where the run is, as lines to show."""
        lines = [f"during:   {self.name}, at clock {self.clocks}"]
        if self.due:
            lines += [f"word:     {self.due.kind}", f"{self.job.inputs[1]}:   0x{self.due.given}"]
        return lines

    async def _flush(self) -> None:
        for word in self.random.choices(self.job.words, k=self.job.stages):
            await self._clock(word)

    async def _clock(self, word: Vector, enable: bool = True) -> None:
        before, after = await self.wires.cycle((enable, int(word.given, 16)))
        if self.job.stages and self.due:
            self._check_still(before, "between rising edges: an input reaches it without a register")
        self.clocks += 1
        if not enable:
            self._check_still(after, "while en_i was low")
            return
        self.taken.append(word)
        if len(self.taken) == self.taken.maxlen:
            self.due, self.shown = self.taken[0], after
            self._check(self.due, dict(zip(self.job.outputs, after, strict=True)))
        if self.clocks % 256 == 0:
            show_progress(self.name, len(self.right))

    def _check_still(self, levels: Levels, when: str) -> None:
        for port, old, new in zip(self.job.outputs, self.shown, levels, strict=True):
            if old != new:
                raise Mismatch(f"{port} changed {when}")

    def _check(self, word: Vector, shown: dict[str, int]) -> None:
        if wrong := [port for port, value in word.expected.items() if shown[port] != int(value, 16)]:
            lines = [f"{port} is {shown[port]:#x}, not 0x{word.expected[port]}" for port in wrong]
            raise Mismatch("\n".join([f"wrong {', '.join(wrong)}", *lines]))
        if word.coset is not None:
            self._check_syndrome(word.coset, shown["syndrome_o"])
        self.frames += 1
        self.right.add(word.identity)

    def _check_syndrome(self, coset: int, syndrome: int) -> None:
        if bool(syndrome) != bool(coset):
            raise Mismatch(f"syndrome_o is {syndrome:#x} for {'no' if coset else 'a'} codeword")
        if syndrome != (earlier := self.syndromes.setdefault(coset, syndrome)):
            raise Mismatch(f"syndrome_o is {syndrome:#x}, and was {earlier:#x} for this error on other data")
