"""Sends words through a core, and holds what comes out against the model's answers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from random import Random

from .pins import Pins
from .wires import Mismatch
from .words import Beat, Job, Outputs, Word

FRAME_ERROR_CLOCKS = 16
"""How soon frame_error must follow its beat, not counting clocks in which the output is stalled."""

Pattern = Callable[[], bool]
"""Whether one side of the bench is willing in this clock."""


def always() -> bool:
    return True


def never() -> bool:
    return False


@dataclass
class Transfer:
    """One passage of a word through the core."""

    word: Word
    beats: list[Beat]
    taken: int = 0
    received: list[int] = field(default_factory=list)
    first_in: int = 0
    first_out: int = 0
    last_out: int = 0
    """These three are the clocks in which those beats moved."""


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
        self._alarms: deque[int] = deque()  # the deadline of each frame_error that is due
        self._spare_alarms = 0  # those that are allowed but not due
        self._unstalled = 0

    def send(self, word: Word, wrong_last: Sequence[int] = ()) -> Transfer:
        """Queue a word, with tlast inverted on the beats `wrong_last`."""
        beats = self.job.pack(self.job.parse(word.given), word.erased, self.random)
        for index in wrong_last:
            beats[index] = beats[index]._replace(last=not beats[index].last)
        self.waiting.append(Transfer(word, beats))
        return self.waiting[-1]

    async def drain(self, offer: Pattern = always, accept: Pattern = always) -> None:
        while self.waiting or self.inside:
            await self.step(offer, accept)

    async def settle(self) -> None:
        """Drain, and wait for any frame_error that is still due."""
        await self.drain()
        while self._alarms:
            await self.step()

    async def reset(self, clocks: int = 1) -> None:
        """A beat is on offer during the reset, if any is waiting, and must be dropped."""
        for _ in range(clocks):
            await self.pins.clock(self._next_beat(), bool(self.random.getrandbits(1)), reset=True)
        for queue in (self.waiting, self.inside, self._alarms):
            queue.clear()
        self._offered, self._quiet, self._spare_alarms = None, 0, 0

    async def step(self, offer: Pattern = always, accept: Pattern = always) -> None:
        """One clock."""
        shown, ready = self.pins.outputs, accept()
        beat = self._offered = self._offered or (self._next_beat() if offer() else None)
        if shown.m_axis_tvalid and not self.inside:
            raise Mismatch("m_axis_tvalid is high, but every word that went in has come out or been reset")
        stalled = shown.m_axis_tvalid and not ready
        self._check_frame_error(shown.frame_error)
        await self.pins.clock(beat, ready)
        self._unstalled += not stalled
        owed = self.inside and self.inside[0].taken == len(self.inside[0].beats)
        self._quiet += bool(beat or owed) and not stalled
        if shown.m_axis_tvalid and ready:
            self._receive(shown)
        if beat and shown.s_axis_tready:
            self._take(beat)
        if self._quiet > 2 * self.span + 32:
            awaited = "a word that is wholly in does not come out" if owed else "s_axis_tready stays low"
            raise Mismatch(f"the core hangs: {awaited}, and nothing has moved for {self._quiet} clocks")
        if self.pins.clocks % 256 == 0:
            self._progress()

    def describe(self) -> list[str]:
        """The word that a mismatch concerns, as lines to show."""
        if not (transfers := self.inside or self.waiting):
            return []
        job, transfer = self.job, transfers[0]
        word = transfer.word
        lines = [f"word:     {word.kind}", f"in:       {word.given}"]
        if word.erased:
            lines.append(f"erased:   positions {' '.join(map(str, word.erased))}")
        lines.append(f"expected: {word.expected or '(any data)'}")
        if transfer.received:
            lines.append(f"got:      {job.show(job.unpack(transfer.received)[: job.symbols_out])}")
        return lines

    def _next_beat(self) -> Beat | None:
        return self.waiting[0].beats[self.waiting[0].taken] if self.waiting else None

    def _take(self, beat: Beat) -> None:
        transfer, self._offered, self._quiet = self.waiting[0], None, 0
        if not transfer.taken:
            transfer.first_in = self.pins.clocks
            self.inside.append(transfer)
        transfer.taken += 1
        if transfer.taken > self.job.beats_in:
            self._spare_alarms += 1  # a word that overruns has been reported already
        elif beat.last != (transfer.taken == self.job.beats_in):
            self._alarms.append(self._unstalled + FRAME_ERROR_CLOCKS)
        if transfer.taken == len(transfer.beats):
            self.waiting.popleft()

    def _check_frame_error(self, high: int) -> None:
        if high and self._alarms:
            self._alarms.popleft()
        elif high and self._spare_alarms:
            self._spare_alarms -= 1
        elif high:
            raise Mismatch("frame_error is high, with no wrong s_axis_tlast left to report")
        elif self._alarms and self._unstalled > self._alarms[0]:
            raise Mismatch("frame_error stayed low after an s_axis_tlast that disagreed with the count")

    def _receive(self, shown: Outputs) -> None:
        job, transfer, self._quiet = self.job, self.inside[0], 0
        if not transfer.received:
            transfer.first_out = self.pins.clocks
        transfer.received.append(shown.m_axis_tdata)
        count = len(transfer.received)
        if shown.m_axis_tlast != (count == job.beats_out):
            raise Mismatch(f"m_axis_tlast is {shown.m_axis_tlast} on beat {count} of {job.beats_out}")
        if shown.m_axis_tid != (tid := transfer.beats[0].tid):
            raise Mismatch(f"m_axis_tid is {shown.m_axis_tid:#x} on beat {count}, not {tid:#x}")
        if shown.m_axis_tkeep != (keep := job.keep(count == job.beats_out, job.last_keep_out)):
            raise Mismatch(f"m_axis_tkeep is {shown.m_axis_tkeep:#x} on beat {count}, not {keep:#x}")
        if not shown.m_axis_tlast:
            return
        word, symbols = transfer.word, job.unpack(transfer.received)
        if max(symbols) >> job.symbol_bits:
            raise Mismatch("the bits above a symbol are not zero")
        if not all(symbols[job.symbols_out :][: job.padding_ones]):
            raise Mismatch("the padding of the last byte is not all ones")
        if any(symbols[job.symbols_out + job.padding_ones :]):
            raise Mismatch("the spare lanes of the last beat are not zero")
        faults = []
        if word.expected is not None:
            wrong = [str(i) for i, symbol in enumerate(job.parse(word.expected)) if symbol != symbols[i]]
            if wrong:
                faults.append(f"wrong data at position {', '.join(wrong[:8])}{', ...' * (len(wrong) > 8)}")
        if word.status is not None and shown.m_axis_tuser != word.status:
            faults.append(f"m_axis_tuser says {_status(shown.m_axis_tuser)}, not {_status(word.status)}")
        if faults:
            raise Mismatch("; ".join(faults))
        transfer.last_out = self.pins.clocks
        self.inside.popleft()
        self.frames += 1
        self.words.add(word.identity)


def _status(tuser: int) -> str:
    return "failure" if tuser == 1 else f"{'failure and ' * (tuser & 1)}{tuser >> 1} changed"
