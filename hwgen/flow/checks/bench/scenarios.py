"""What a stream core is put through, on whichever simulator."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, groupby, islice, pairwise
from math import ceil
from typing import Any

from .pins import Pins
from .scoreboard import Pattern, Scoreboard, always, never
from .wires import Mismatch, Wires, show_progress
from .words import Job, Word


class Scenarios:
    """Each scenario starts and ends with the core empty, and only those named for it reset it."""

    def __init__(self, wires: Wires, job: Job) -> None:
        self.job, self.pins = job, Pins(wires, job)
        self.board = Scoreboard(self.pins, job, lambda: show_progress(self.name, len(self.board.words)))
        self.random, self.words = self.board.random, cycle(job.words)
        self._by_length = sorted(job.words, key=lambda word: job.shapes[word.shape or 0].symbols)
        self._longest = cycle(word for word in job.words if word.shape == 0)
        self.name = "the first reset"
        self.measured: dict[str, Any] = {}

    async def run(self) -> None:
        await self.board.reset()
        framing = [self.runs_of_one_length, self.short_after_long, self.impossible_frames]
        resets = [self.resets_at_every_phase, self.resets_before_frame_error, self.resets_after_clean_words]
        for scenario in (
            self.lone_words,
            self.back_to_back,
            self.next_word_half_received,
            self.gaps_and_back_pressure,
            self.full_pipeline,
            *(framing if self.job.is_variable else [self.wrong_tlast]),
            self.resets,
            *(resets if self.job.phases else []),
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
        job = self.job
        for index in range(job.lone):
            self.pins.trace = None if index else []
            await self._idle(2 + index)
            transfer = self.board.send(next(self.words))
            await self.board.drain()
            await self._idle(2)
            if self.pins.trace:
                self.measured["waveform"] = _waveform(self.pins.by_port(self.pins.trace))
            self.pins.trace = None
            promises = {"latency": job.latency, "clean_latency": transfer.word.is_clean and job.clean_latency}
            for name, stated in promises.items():
                if stated and transfer.latency > stated:
                    raise Mismatch(f"the {name} is {transfer.latency} clocks, and core.json says {stated}")
                if stated:
                    self._record(name, transfer.latency)
            if job.is_variable:  # an early answer leaves the core still keeping frames apart
                await self._idle(max(job.cycles_per_word - transfer.latency, 0))

    async def back_to_back(self) -> None:
        await self._at_full_speed(islice(self.words, max(len(self.job.words), 3)), self.job.cycles_per_word)

    async def next_word_half_received(self) -> None:
        turns = self.job.lone if self.job.is_variable else min(self.job.lone, 3)
        for turn in range(turns if self.job.beats_in > 1 else 0):
            whole, half = self.board.send(next(self.words)), self.board.send(next(self.words))
            pause = [len(half.beats) // 2, len(half.beats) - 1, 1][turn % 3]
            while not whole.last_out:
                is_sending = whole.taken < len(whole.beats) or half.taken < pause
                await self.board.step(always if is_sending else never)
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
        if self.job.is_variable:  # the extreme frames are too few to leave their stalls to chance
            offers, accepts = cycle([False, True]), cycle([False, True])
            self.board.send(self._by_length[-1])
            self.board.send(self._by_length[0])
            await self.board.drain(
                lambda: next(offers), lambda: bool(self.pins.outputs.m_axis_tvalid) and next(accepts)
            )

    async def full_pipeline(self) -> None:
        """A core that runs free must find room for all that is under way, and for all of its errors."""
        heavy = [cycle(list(words)) for _, words in groupby(self.job.heavy, lambda word: word.kind)]
        for words in heavy or [self._longest]:
            await self._fill_to_the_brim(words)
            await self.board.drain(always, self._bursts(8, 1))
        if self.job.lone > 1:  # a long word has no time for both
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

    async def runs_of_one_length(self) -> None:
        job, paces = self.job, self.measured.setdefault("runs", [])
        for index, shape in enumerate(job.shapes[: job.runs]):
            beats = job.beats(shape.symbols)
            allowed = max(beats, job.least_cycles or 0)
            words = cycle(word for word in job.words if word.shape == index)
            # Long enough to fill any queue that could hide a slower pace.
            clocks = await self._at_full_speed(islice(words, self.board.span // allowed + 4), allowed)
            paces.append({"beats": beats, "cycles": clocks})

    async def short_after_long(self) -> None:
        """The most frames that can be inside at once, and then a long one that must not overtake them."""
        job, board, by_length = self.job, self.board, self._by_length
        few = max(len(by_length) // 5, 2)
        crowd = min(job.latency // (job.least_cycles or 1) + 3, 4 * job.stalled)
        for turn in range(min(job.lone, 3)):
            long, short = by_length[-few:], by_length[:few]
            words = [by_length[-1], *self.random.choices(short, k=crowd), self.random.choice(long), short[0]]
            if not turn:
                await self._at_full_speed(words, job.cycles_per_word)
                continue
            for word in words:
                board.send(word)
            await self._idle(2 * board.span * (turn - 1), never)
            await board.drain(always, self._bursts(3, 2))

    async def impossible_frames(self) -> None:
        """Each alone or among others at full speed, and then each kind under stalls. Only it may fail."""
        job, board = self.job, self.board
        for index, word in enumerate(job.misframed):
            board.send(word)
            board.send(next(self.words))
            if index < job.lone or index % 2:  # so that one frame_error cannot pass for another's
                await board.settle()
        await board.drain()
        of_each_kind = {word.kind: word for word in job.misframed}.values()
        for index, word in enumerate(
            [*of_each_kind, *self.random.sample(job.misframed, len(job.misframed) // 3)]
        ):
            if index % 3 != 2:
                board.send(next(self.words))
            board.send(word)
        await board.drain(self._bursts(3, 1), self._bursts(3, 1))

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

    async def resets_at_every_phase(self) -> None:
        """A strobe that has no reset shows only if it is high in just that clock.

        At full speed every stage has a word, so the clocks of one word reach every strobe, and those of more
        reach units that take turns. The words that fill the core for one reset are the check of the last.
        """
        job, board = self.job, self.board
        await board.reset()
        for phase in range(job.phases):
            while not self.pins.outputs.s_axis_tready:  # phases count from the first beat
                await self._stream(self._longest, 1)
            await self._stream(self._longest, board.span + phase)
            await board.reset()
            if phase // job.cycles_per_word % 2:  # a new word may hide what was left, as well as show it
                await self._idle(job.latency)
        board.send(next(self.words))

    async def resets_before_frame_error(self) -> None:
        """Time one, and then cut it off in each of its last clocks on the way."""
        job, board, clocks = self.job, self.board, 0
        word, wrong = job.misframed[0], [0] if job.framing == "count" else []
        await board.reset()
        board.send(word, wrong)
        while not self.pins.outputs.frame_error:
            await board.step()
            clocks += 1
        await board.reset()
        for moment in range(clocks)[-3:]:
            board.send(word, wrong)
            await self._idle(moment)
            await board.reset()
        board.send(next(self.words))

    async def resets_after_clean_words(self) -> None:
        """A RAM keeps its records through a reset, and those of clean words are otherwise rare in it."""
        board, clean = self.board, [word for word in self.job.words if word.status == 0 and word.is_clean]
        for idle in (0, board.span) if clean else ():
            await board.reset()
            await self._stream(cycle(clean), board.span)
            await board.reset()
            await self._idle(idle)
            board.send(next(self.words))
            await board.drain()

    async def silence(self) -> None:
        await self._idle(self.board.span + 4)

    async def _idle(self, clocks: int, accept: Pattern = always) -> None:
        for _ in range(clocks):
            await self.board.step(always, accept)

    async def _at_full_speed(self, words: Iterable[Word], allowed: int) -> int:
        """Send them with both sides always ready. The most clocks between the starts of two."""
        job, transfers = self.job, []
        for word in words:
            transfers.append(self.board.send(word))
            while len(self.board.waiting) > 1:  # to prepare them all at once would look like a hang
                await self.board.step()
        await self.board.drain()
        first, is_mixed = transfers[0], len({each.word.shape for each in transfers}) > 1
        slack = max(job.latency - first.latency, 0) + allowed * is_mixed  # the first may be quick, and short
        slack = slack if job.is_variable or job.most_errors else min(slack, allowed)
        for index, each in enumerate(transfers[1:], 1):
            taken, given = each.first_in - first.first_in, each.last_out - first.last_out
            if max(taken, given - slack) > index * allowed:
                clocks = max(taken, given) / index
                raise Mismatch(f"a word takes {clocks:.2f} clocks, and core.json says {allowed}")
        slowest = max(later.first_in - earlier.first_in for earlier, later in pairwise(transfers))
        if slowest > allowed:
            raise Mismatch(f"a word takes {slowest} clocks, and core.json says {allowed}")
        self._record("cycles_per_word", slowest)
        return slowest

    def _record(self, name: str, clocks: int) -> None:
        self.measured[name] = max(self.measured.get(name, 0), clocks)

    async def _fill(self) -> None:
        """Offer more words than the core can hold, and take none."""
        words = self.job.latency // self.job.cycles_per_word + 3
        for _ in range(words + 4 // self.job.beats_in):
            self.board.send(next(self.words))
        await self._idle(words * self.job.cycles_per_word + 8, never)

    async def _fill_to_the_brim(self, words: Iterator[Word]) -> None:
        """Run at full speed, and stall as a last beat goes in, until that word is through every stage."""
        board = self.board
        await self._stream(words, self.job.latency)
        board.send(next(words))
        last = board.waiting[0]
        while last.taken < len(last.beats):
            is_ending = self.pins.outputs.s_axis_tready and last.taken == len(last.beats) - 1
            await board.step(always, never if is_ending else always)
        await self._stream(words, board.span, never)

    async def _stream(self, words: Iterator[Word], clocks: int, accept: Pattern = always) -> None:
        """So many clocks with a beat always on offer."""
        for _ in range(clocks):
            if not self.board.waiting:
                self.board.send(next(words))
            await self.board.step(always, accept)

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
