"""What a stream core is put through, on whichever simulator."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from math import ceil
from typing import Any

from .pins import Pins
from .scoreboard import Pattern, Scoreboard, always, never
from .wires import Mismatch, Wires, show_progress
from .words import Job


class Scenarios:
    """Each scenario starts and ends with the core empty, and none but `resets` resets it."""

    def __init__(self, wires: Wires, job: Job) -> None:
        self.job, self.pins = job, Pins(wires, job)
        self.board = Scoreboard(self.pins, job, lambda: show_progress(self.name, len(self.board.words)))
        self.random, self.words = self.board.random, cycle(job.words)
        self.name = "the first reset"
        self.measured: dict[str, Any] = {"latency": 0}

    async def run(self) -> None:
        await self.board.reset()
        for scenario in (
            self.lone_words,
            self.back_to_back,
            self.next_word_half_received,
            self.gaps_and_back_pressure,
            self.full_pipeline,
            self.wrong_tlast,
            self.resets,
            self.silence,
        ):
            self.name = scenario.__name__.replace("_", " ")
            await scenario()
            await self.board.settle()

    def report(self) -> dict[str, Any]:
        counts = {"words": len(self.board.words), "frames": self.board.frames, "clocks": self.pins.clocks}
        return counts | {"measured": self.measured}

    def describe(self) -> list[str]:
        """Where the run is, as lines to show."""
        return [f"during:   {self.name}, at clock {self.pins.clocks}", *self.board.describe()]

    async def lone_words(self) -> None:
        for index in range(self.job.lone):
            self.pins.trace = None if index else []
            await self._idle(2 + index)
            transfer = self.board.send(next(self.words))
            await self.board.drain()
            await self._idle(2)
            if self.pins.trace:
                self.measured["waveform"] = _waveform(self.pins.by_port(self.pins.trace))
            self.pins.trace = None
            latency = transfer.first_out - transfer.first_in
            self.measured["latency"] = max(self.measured["latency"], latency)
            if latency > self.job.latency:
                raise Mismatch(f"the latency is {latency} clocks, and core.json says {self.job.latency}")

    async def back_to_back(self) -> None:
        job = self.job
        transfers = []
        for _ in range(max(len(job.words), 3)):
            transfers.append(self.board.send(next(self.words)))
            while len(self.board.waiting) > 1:  # to prepare them all at once would look like a hang
                await self.board.step()
        await self.board.drain()
        first = transfers[0]
        slack = max(job.latency - (first.first_out - first.first_in), 0)  # the first word may be a quick one
        for index, transfer in enumerate(transfers[1:], 1):
            clocks = transfer.last_out - first.last_out
            if clocks > index * job.cycles_per_word + min(slack, job.cycles_per_word):
                raise Mismatch(
                    f"a word takes {clocks / index:.2f} clocks, and core.json says {job.cycles_per_word}"
                )
        self.measured["cycles_per_word"] = round(clocks / index, 2)

    async def next_word_half_received(self) -> None:
        beats = self.job.beats_in
        for pause in [beats // 2, beats - 1, 1][: self.job.lone] if beats > 1 else []:
            whole, half = self.board.send(next(self.words)), self.board.send(next(self.words))
            while not whole.last_out:
                await self.board.step(always if half.taken < pause else never)
            await self.board.drain()

    async def gaps_and_back_pressure(self) -> None:
        word = self.job.beats_out

        def after_valid() -> bool:  # a sink may wait for tvalid, so the core must not wait for tready
            return bool(self.pins.outputs.m_axis_tvalid and self.random.getrandbits(1))

        patterns = [
            (self._bursts(2, 1), always),
            (always, after_valid),
            (self._bursts(3, 2), self._bursts(3, 2)),
            (self._bursts(word + 2, word // 2 + 2), self._bursts(word + 2, word // 2 + 2)),
        ]
        for offer, accept in patterns:
            for _ in range(ceil(self.job.stalled / len(patterns))):
                self.board.send(next(self.words))
            while self.board.waiting:
                await self.board.step(offer, accept)
        await self.board.drain(*patterns[2])

    async def full_pipeline(self) -> None:
        await self._fill()
        await self.board.drain(always, self._bursts(8, 1))

    async def wrong_tlast(self) -> None:
        job, final = self.job, self.job.beats_in - 1
        for index, word in enumerate(job.misframed):
            wrong = [[final], [self.random.randint(0, final)], [0], sorted({0, final})][index % 4]
            self.board.send(word, wrong if job.framing == "count" else [])
            if index % 3 != 2:  # the next word must start clean, whether it is a good one or not
                self.board.send(next(self.words))
            if index == len(job.misframed) // 2:
                await self.board.drain()
        await self.board.drain(self._bursts(3, 1), self._bursts(3, 1))

    async def resets(self) -> None:
        job, board = self.job, self.board
        # In mid-word, while decoding, and in mid-output; then the rest, each moment once before any twice.
        moments = [job.beats_in // 2 + 1, max(job.latency - 2, 1), job.latency + job.beats_out // 2]
        others = range(board.span + job.cycles_per_word)
        moments += self.random.sample(others, min(len(others), job.resets))
        for index, moment in zip(range(job.resets), cycle(moments)):
            if index % 8 == 3:
                await self._fill()
            else:
                if index % 4 == 2:
                    board.send(self.random.choice(job.misframed), [0] if job.framing == "count" else [])
                for _ in range(moment // job.cycles_per_word + 2):
                    board.send(next(self.words))
                accept = self._bursts(2, 1) if index % 4 == 1 else always
                for _ in range(moment):
                    await board.step(always, accept)
            await board.reset(3 if index % 4 == 1 else 1)
            await self._idle([0, 1, 0, 5, board.span][index % 5])
            for _ in range(1 + (index % 3 == 2)):
                board.send(next(self.words))
            await board.drain()

    async def silence(self) -> None:
        await self._idle(self.board.span + 4)

    async def _idle(self, clocks: int) -> None:
        for _ in range(clocks):
            await self.board.step()

    async def _fill(self) -> None:
        """Offer more words than the core can hold, and take none."""
        words = self.job.latency // self.job.cycles_per_word + 3
        for _ in range(words + 4 // self.job.beats_in):
            self.board.send(next(self.words))
        for _ in range(words * self.job.cycles_per_word + 8):
            await self.board.step(always, never)

    def _bursts(self, on: int, off: int) -> Pattern:
        """Willing and not in turn, for about `on` and `off` clocks."""
        willing, left = False, 0

        def pattern() -> bool:
            nonlocal willing, left
            if not left:
                willing = not willing
                left = self.random.randint(1, 2 * (on if willing else off))
            left -= 1
            return willing

        return pattern


def _waveform(ports: dict[str, Sequence[int]], most: int = 160) -> dict[str, Any]:
    """A word's passage, port by port. Of a long one, only the clocks around its first and last beats."""
    clocks = list(range(len(ports["s_axis_tvalid"])))
    if len(clocks) > most:
        marks = []
        for side in "sm":
            valid, ready = ports[f"{side}_axis_tvalid"], ports[f"{side}_axis_tready"]
            moved = [i for i in clocks if valid[i] and ready[i]]
            marks += [moved[0], moved[-1]]
        clocks = sorted({i for mark in marks for i in clocks[max(mark - 16, 0) : mark + 17]})
    return {"clocks": clocks, "ports": {port: [f"{ports[port][i]:x}" for i in clocks] for port in ports}}
