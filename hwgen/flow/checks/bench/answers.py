"""One frame's passage through a core, and the verdict on what comes out for it."""

from __future__ import annotations

from dataclasses import dataclass, field

from .wires import Mismatch
from .words import Beat, Job, Outputs, Shape, Word


@dataclass
class Transfer:
    job: Job
    word: Word
    beats: list[Beat]
    taken: int = 0
    received: list[Outputs] = field(default_factory=list)
    first_in: int = 0
    first_out: int = 0
    last_out: int = 0
    """These three are the clocks in which those beats moved."""

    @property
    def latency(self) -> int:
        return (self.last_out if self.job.most_errors else self.first_out) - self.first_in

    @property
    def shape(self) -> Shape | None:
        return None if self.word.shape is None else self.job.shapes[self.word.shape]

    def receive(self, shown: Outputs) -> None:
        """Take the next beat out, and judge the whole frame at its last."""
        self.received.append(shown)
        shape, count, most = self.shape, len(self.received), self.job.most_errors
        if count == most and not shown.m_axis_tlast:
            raise Mismatch(f"the list of errors has more than {most} beats")
        if not shape:
            self._check_any_length(shown, count)
        elif most:
            self._check_index(shown, shape)
        else:
            self._check_in_turn(shown, count, shape)
        if shown.m_axis_tid != (tid := self.beats[0].tid):
            raise Mismatch(f"m_axis_tid is {shown.m_axis_tid:#x} on beat {count}, not {tid:#x}")
        if not shown.m_axis_tlast:
            return
        faults = self._wrong_data(shape) if shape else []
        if faults := faults + self._wrong_statuses(shown.m_axis_tuser):
            raise Mismatch("; ".join(faults))

    def describe(self) -> list[str]:
        """As lines to show."""
        job, word, shape = self.job, self.word, self.shape
        lines = [f"word:     {word.kind}", f"in:       {word.given}"]
        if job.is_variable:
            mode = f", in mode {word.mode}" * ("s_axis_mode" in job.ports)
            lines.insert(1, f"frame:    {len(job.source.parse(word.given))} symbols in{mode}")
        if word.erased:
            lines.append(f"erased:   positions {' '.join(map(str, word.erased))}")
        lines.append(f"expected: {word.expected or '(any data)'}")
        if self.received and shape:
            lines.append(f"got:      {job.sink.show(self._lanes(shape)[: shape.symbols_out])}")
        return lines

    def _check_in_turn(self, shown: Outputs, count: int, shape: Shape) -> None:
        job, beats = self.job, self.job.beats(shape.symbols_out)
        if shown.m_axis_tlast != (count == beats):
            raise Mismatch(f"m_axis_tlast is {shown.m_axis_tlast} on beat {count} of {beats}")
        keep = job.sink.last_keep(shape.symbols_out if count == beats else job.width)
        if shown.m_axis_tkeep != keep:
            raise Mismatch(f"m_axis_tkeep is {shown.m_axis_tkeep:#x} on beat {count}, not {keep:#x}")

    def _check_index(self, shown: Outputs, shape: Shape) -> None:
        only_closes = shown.m_axis_tlast and not shown.m_axis_tdata
        if shown.m_axis_index >= (beats := self.job.beats(shape.symbols_out)) and not only_closes:
            raise Mismatch(f"m_axis_index is {shown.m_axis_index}, outside a frame of {beats} beats")

    def _check_any_length(self, shown: Outputs, count: int) -> None:
        job = self.job
        if count > len(self.beats) + 2 * job.cycles_per_word + (job.most_errors or 0):
            raise Mismatch(f"the answer to an impossible frame has no m_axis_tlast after {count} beats")
        lanes = range(1 if shown.m_axis_tlast else job.width, job.width + 1)
        if not job.most_errors and shown.m_axis_tkeep not in map(job.sink.last_keep, lanes):
            raise Mismatch(f"m_axis_tkeep is {shown.m_axis_tkeep:#x} on beat {count}, which no frame has")

    def _lanes(self, shape: Shape) -> list[int]:
        """The output so far, or the pattern that a list of errors describes."""
        if not self.job.most_errors:
            return self.job.sink.unpack([beat.m_axis_tdata for beat in self.received])
        pattern = [0] * self.job.beats(shape.symbols_out)
        for beat in self.received:
            if beat.m_axis_index < len(pattern):
                pattern[beat.m_axis_index] ^= beat.m_axis_tdata
        return self.job.sink.unpack(pattern)

    def _wrong_data(self, shape: Shape) -> list[str]:
        job, word, symbols = self.job, self.word, self._lanes(shape)
        if max(symbols) >> job.sink.symbol_bits:
            raise Mismatch("the bits above a symbol are not zero")
        if not all(symbols[shape.symbols_out :][: shape.padding_ones]):
            raise Mismatch("the padding of the last byte is not all ones")
        if any(symbols[shape.symbols_out + shape.padding_ones :]):
            raise Mismatch("the spare lanes of the last beat are not zero")
        matters = [job.keeps_failed_words or not status & 1 for status in job.statuses(word.status or 0)]
        wrong = [
            str(i)
            for i, symbol in enumerate(job.sink.parse(word.expected or ""))
            if symbol != symbols[i] and matters[i % job.interleave]
        ]
        return [f"wrong data at position {', '.join(wrong[:8])}{', ...' * (len(wrong) > 8)}"] if wrong else []

    def _wrong_statuses(self, tuser: int) -> list[str]:
        job, status = self.job, self.word.status
        if status is None or tuser == status:
            return []
        return [
            f"m_axis_tuser says {_status(got)}, not {_status(wanted)}"
            + f", of word {i}" * (job.interleave > 1)
            for i, (got, wanted) in enumerate(zip(job.statuses(tuser), job.statuses(status), strict=True))
            if got != wanted
        ][:4]


def _status(tuser: int) -> str:
    return "failure" if tuser == 1 else f"{'failure and ' * (tuser & 1)}{tuser >> 1} changed"
