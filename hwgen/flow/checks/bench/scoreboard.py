"""Sends words through a core, and holds what comes out against the model's answers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from random import Random

from .alarms import ImpossibleFrames, WrongLasts
from .answers import Transfer
from .pins import Pins
from .wires import Mismatch
from .words import Beat, Job, Outputs, Word

Pattern = Callable[[], bool]
"""Whether one side of the bench is willing in this clock."""


def always() -> bool:
    return True


def never() -> bool:
    return False


class Scoreboard:
    def __init__(self, pins: Pins, job: Job, progress: Callable[[], None]) -> None:
        self.pins, self.job, self.random, self._progress = pins, job, Random(1), progress
        self.span = job.latency + job.cycles_per_word
        """The clocks in which a lone word passes right through."""
        self.frames = 0
        self.words: set[Hashable] = set()
        """The different words among those frames that have come out right."""
        self.waiting: deque[Transfer] = deque()
        """The words that are not yet wholly in."""
        self.inside: deque[Transfer] = deque()
        """The words that have begun to go in and are not yet wholly out."""
        self._offered: Beat | None = None
        self._quiet = 0
        self._alarms = ImpossibleFrames() if job.is_variable else WrongLasts()
        self._unstalled = 0

    def send(self, word: Word, wrong_last: Sequence[int] = ()) -> Transfer:
        """Queue a word, with tlast inverted on the beats `wrong_last`."""
        beats = self.job.pack(self.job.source.parse(word.given), word.erased, self.random, word.mode)
        for index in wrong_last:
            beats[index] = beats[index]._replace(last=not beats[index].last)
        self.waiting.append(Transfer(self.job, word, beats))
        return self.waiting[-1]

    async def drain(self, offer: Pattern = always, accept: Pattern = always) -> None:
        while self.waiting or self.inside:
            await self.step(offer, accept)

    async def settle(self) -> None:
        """Drain, and wait for any frame_error that is still due."""
        await self.drain()
        while self._alarms.due:
            await self.step()

    async def reset(self, clocks: int = 1) -> None:
        """A beat is on offer during the reset, if any is waiting, and must be dropped."""
        for _ in range(clocks):
            await self.pins.clock(self._next_beat(), bool(self.random.getrandbits(1)), reset=True)
        self.waiting.clear()
        self.inside.clear()
        self._offered, self._quiet, self._alarms = None, 0, type(self._alarms)()

    async def step(self, offer: Pattern = always, accept: Pattern = always) -> None:
        """One clock."""
        shown, ready = self.pins.outputs, accept()
        beat = self._offered = self._offered or (self._next_beat() if offer() else None)
        if shown.m_axis_tvalid and not self.inside:
            raise Mismatch("m_axis_tvalid is high, but every word that went in has come out or been reset")
        stalled = shown.m_axis_tvalid and not ready
        self._alarms.check(shown.frame_error, self._unstalled)
        await self.pins.clock(beat, ready)
        self._unstalled += not stalled
        owed = self.inside and self.inside[0].taken == len(self.inside[0].beats)
        self._quiet += bool(beat or owed) and not stalled
        if shown.m_axis_tvalid and ready:
            self._receive(shown)
        if beat and shown.s_axis_tready:
            self._take()
        if self._quiet > 2 * self.span + 32:
            awaited = "a word that is wholly in does not come out" if owed else "s_axis_tready stays low"
            raise Mismatch(f"the core hangs: {awaited}, and nothing has moved for {self._quiet} clocks")
        if self.pins.clocks % 256 == 0:
            self._progress()

    def describe(self) -> list[str]:
        """The word that a mismatch concerns, as lines to show."""
        transfers = self.inside or self.waiting
        return transfers[0].describe() if transfers else []

    def _next_beat(self) -> Beat | None:
        return self.waiting[0].beats[self.waiting[0].taken] if self.waiting else None

    def _take(self) -> None:
        transfer, self._offered, self._quiet = self.waiting[0], None, 0
        if not transfer.taken:
            transfer.first_in = self.pins.clocks
            self.inside.append(transfer)
        transfer.taken += 1
        self._alarms.note(transfer, self._unstalled)
        if transfer.taken == len(transfer.beats):
            self.waiting.popleft()

    def _receive(self, shown: Outputs) -> None:
        transfer, self._quiet = self.inside[0], 0
        if not transfer.received:
            transfer.first_out = self.pins.clocks
        transfer.receive(shown)
        if shown.m_axis_tlast:
            transfer.last_out = self.pins.clocks
            self.inside.popleft()
            self.frames += 1
            self.words.add(transfer.word.identity)
