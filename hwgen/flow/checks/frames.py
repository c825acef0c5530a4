"""Makes the frames of a stream bench, and has the model work out the answer for each of their words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, cycle, islice
from random import Random
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hwgen._integers import ceil_div
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.flow.checks import damage, shapes
from hwgen.flow.checks.bench.lanes import Lanes
from hwgen.flow.checks.bench.words import STATUS_BITS, Job, Word
from hwgen.flow.checks.damage import Damage
from hwgen.flow.checks.samples import decode_damaged, decode_softly_damaged, messages, output_of, soft_values
from hwgen.flow.checks.shapes import Size
from hwgen.flow.checks.soft_damage import SoftDamager
from hwgen.flow.folder.part import Part
from hwgen.model import Decoded

BETWEEN_KINDS = "; "
"""What joins the kinds of a frame's words."""
_FAILED = 1  # a word's status

_Damaged = tuple[Size, list[Damage]]
_Drawn = TypeVar("_Drawn")


class FrameMaker:
    """For a `job` whose shapes are those of `sizes`. An array here has a row for each word."""

    def __init__(self, code: Code, part: Part, job: Job, sizes: Sequence[Size], random: Random) -> None:
        self.code, self.part, self.job, self.sizes, self.random = code, part, job, sizes, random
        self.depth = code.interleave
        self._all_failed = _status([_FAILED] * self.depth) if part.role == "decoder" else None

    def possible(self, count: int, modes: int) -> tuple[list[Word], int]:
        """At least `count` frames, with some of each size, and how many of the first must go through alone.

        Those are the ones that may be the slowest: the longest in each of up to so many `modes`.
        """
        timed = [size for size in self.sizes if size.length == shapes.lengths(self.part.bus, size.mode)[-1]]
        timed = timed[:modes]
        if self.part.role == "encoder":
            due = [size for size in self.sizes if size not in timed]
            rest = islice(chain(due, cycle(self.sizes)), max(count - len(timed), len(due)))
            return self._encoded([*timed, *self._mixed(list(rest))]), len(timed)
        alike = self._alike(timed)
        frames = self._decoded([*alike, *self._mixed(self._unlike(count - len(alike)))])
        return frames, len(alike) if self.part.output == "errors" else len(timed)

    def misframed(self, count: int, words: list[Word]) -> list[Word]:
        """What `Job.misframed` holds. Of impossible frames, at least one of each kind."""
        if self.code.variable_length:
            rounds = shapes.impossible(self.part, self.random)
            first = next(rounds)
            cases = islice(chain(first, chain.from_iterable(rounds)), max(count * 3 // 2, len(first)))
            return [self._impossible(case, index >= len(first)) for index, case in enumerate(cases)]
        chosen = [self.random.choice(words) for _ in range(count)]
        if self.part.options.framing == "count":
            return chosen
        return [self._resized(word, index) for index, word in enumerate(chosen)]

    def of_every_syndrome(self) -> list[Word]:
        """For a decoder whose frame is one word."""
        size = self.sizes[0]
        damages = damage.of_every_syndrome(size.word(self.code))
        return self._decoded([(size, [each]) for each in self.random.sample(damages, len(damages))])

    def heavy(self, kinds: int) -> list[Word]:
        """What `Job.heavy` holds, of so many `kinds`. They are the longest frames, in the strongest mode."""
        size, options, random = self.sizes[0], self.part.options, self.random
        word, of_words = size.word(self.code), []
        soft = SoftDamager(word, options, random) if options.soft else None
        for first in range(self.depth):
            beats = [place // self.job.width for place in range(first, word.n * self.depth, self.depth)]
            damages = chain.from_iterable(damage.heaviest(word, options.erasures, beats, random)[:kinds])
            of_words.append([soft.softened(each) if soft else each for each in damages])
        return self._decoded([(size, list(frame)) for frame in zip(*of_words, strict=True)])

    def _mixed(self, frames: list[_Drawn]) -> list[_Drawn]:
        return self.random.sample(frames, len(frames)) if len(self.sizes) > 1 else frames

    def _alike(self, timed: list[Size]) -> list[_Damaged]:
        """Frames whose words have one kind of damage, or all but one of them."""
        if self.code.frames.is_one_word and self.part.output != "errors":
            return []
        first, kinds = timed[0], {size: self._kinds_alike(size.word(self.code)) for size in timed}
        chosen = [(size, kinds[size][0]) for size in timed] + [(first, kind) for kind in kinds[first][1:]]
        chosen += [(size, kinds[size][1]) for size in timed[1:] if self.part.output == "errors"]
        frames = [(size, [kind() for _ in range(self.depth)]) for size, kind in chosen]
        correctable, clean, beyond = kinds[first][:3]
        for odd, other in [(correctable, clean), (beyond, correctable)] * (self.depth > 1):
            words = [odd(), *(other() for _ in range(self.depth - 1))]
            frames.append((first, self.random.sample(words, self.depth)))
        return frames

    def _kinds_alike(self, word: Code) -> list[Callable[[], Damage]]:
        if self.part.options.soft:
            return SoftDamager(word, self.part.options, self.random).alike()
        return damage.alike(word, self.part.options.erasures, self.random)

    def _unlike(self, count: int) -> list[_Damaged]:
        """Each word with its own damage. The first size gets every kind, and the others the most telling."""
        streams, due = {}, []
        for size in self.sizes:
            rounds = self._rounds(size)
            first, telling = next(rounds)
            streams[size] = chain(first, chain.from_iterable(each for each, _ in rounds))
            due += [size] * ceil_div(len(first) if size == self.sizes[0] else telling, self.depth)
        frames = []
        for size in islice(chain(due, cycle(self.sizes)), max(count, len(due))):
            frames.append((size, words := list(islice(streams[size], self.depth))))
            self.random.shuffle(words)
        return frames

    def _rounds(self, size: Size) -> Iterator[tuple[list[Damage], int]]:
        """Each round of damage, and how many at its front are the most telling."""
        word, erasures, random = size.word(self.code), self.part.options.erasures, self.random
        soft = SoftDamager(word, self.part.options, random) if self.part.options.soft else None
        rare = damage.at_positions(word, self.part.rare_errors)
        for kinds in soft.rounds() if soft else damage.rounds(word, erasures, random):
            if size == self.sizes[0]:
                yield [*kinds, *(map(soft.softened, rare) if soft else rare)], 2
                rare = []
            else:  # few sizes get through a round, so each takes it in another order
                own = damage.at_run_time(self.code, word, size.mode.value, erasures, random)
                own = [soft.softened(each) for each in own] if soft else own
                yield [kinds[0], *own, kinds[1], *random.sample(kinds[2:], len(kinds) - 2)], len(own) + 2

    def _encoded(self, drawn: list[Size]) -> list[Word]:
        frames = {}
        for size, places in _places(drawn).items():
            word = size.word(self.code)
            sent = messages(word, len(places) * self.depth, self.random)
            given, expected = self._frames(sent, self.job.source), self._outputs(word, word.encode(sent))
            mode, shape = size.mode.value, self.sizes.index(size)
            for place, message, answer in zip(places, given, expected, strict=True):
                frames[place] = Word("a message", message, answer, mode=mode, shape=shape)
        return [frames[place] for place in range(len(drawn))]

    def _decoded(self, drawn: list[_Damaged]) -> list[Word]:
        frames, depth = {}, self.depth
        for size, places in _places([size for size, _ in drawn]).items():
            word, damages = size.word(self.code), [each for place in places for each in drawn[place][1]]
            taken, decoded = self._decode(word, damages)
            received = self._decided(taken)
            # The hardware counts the symbols that it changed, and an erased one may have been right.
            statuses = np.where(decoded.failed, _FAILED, (decoded.words != received).sum(axis=1) << 1)
            answers = decoded.words ^ received if self.part.output == "errors" else decoded.words
            inputs, outputs = self._frames(taken, self.job.source), self._outputs(word, answers)
            rows = zip(places, inputs, outputs, statuses.reshape(-1, depth), strict=True)
            for place, given, answer, of_words in rows:
                own, status = drawn[place][1], _status(of_words.tolist())
                frames[place] = Word(
                    BETWEEN_KINDS.join(each.kind for each in own),
                    given,
                    answer if self.job.keeps_failed_words or status != self._all_failed else None,
                    status,
                    sorted(position * depth + i for i, each in enumerate(own) for position in each.erased),
                    size.mode.value,
                    self.sizes.index(size),
                )
        return [frames[place] for place in range(len(drawn))]

    def _decode(self, word: Code, damages: list[Damage]) -> tuple[Array, Decoded]:
        if (soft := self.part.options.soft) and (chase := self.part.options.chase):
            return decode_softly_damaged(word, damages, self.random, soft, chase)
        return decode_damaged(word, damages, self.random)

    def _taken(self, symbols: Array) -> list[int]:
        """As the part takes them: soft values have any reliability."""
        if soft := self.part.options.soft:
            symbols = soft_values(
                symbols, np.array([self.random.getrandbits(soft - 1) for _ in symbols], int)
            )
        return [*symbols.tolist()]

    def _decided(self, taken: Array) -> Array:
        """The symbols that the part's input stands for."""
        return (taken < 0).astype(np.int64) if self.part.options.soft else taken

    def _outputs(self, word: Code, answers: Array) -> list[str]:
        return self._frames([output_of(word, self.part, row) for row in answers], self.job.sink)

    def _frames(self, words: ArrayLike, lanes: Lanes) -> list[str]:
        """These words, so many at a time, with their symbols in turn."""
        rows = np.asarray(words)
        frames = rows.reshape(-1, self.depth, rows.shape[1]).transpose(0, 2, 1)
        return [lanes.show(frame.ravel().tolist()) for frame in frames]

    def _resized(self, word: Word, index: int) -> Word:
        """A frame of fixed length with beats dropped or added. The core pads it with zeros, or cuts it."""
        job, random, code, beats = self.job, self.random, self.code.word(), self.job.beats_in
        short, long = random.randint(1, max(beats - 1, 1)), beats + random.randint(2, beats + 2)
        length = [beats - 1, beats + 1, 1, 2 * beats, short, long][index % 6]
        if length in (0, beats):
            length = beats + 1 + index % 3
        symbols, wanted = job.source.parse(word.given)[: length * job.width], job.shapes[0].symbols_in
        added = [random.randrange(code.field.order) for _ in range(length * job.width - len(symbols))]
        symbols += self._taken(np.array(added, int))
        framed = self._decided(np.array((symbols + [0] * wanted)[:wanted])).reshape(-1, self.depth).T
        answers = code.encode(framed) if self.part.role == "encoder" else framed
        (expected,) = self._outputs(code, answers)
        return Word(
            f"{length} beats instead of {beats}",
            job.source.show(symbols),
            expected if job.keeps_failed_words else None,
            self._all_failed,
            [position for position in word.erased if position < len(symbols)],
        )

    def _impossible(self, case: shapes.Impossible, may_be_noise: bool) -> Word:
        """Its data is at or near a codeword of every length and mode, so only its framing can fail it."""
        code, random, order = self.code.word(), self.random, self.code.field.order
        blank = np.full(code.n, order - 1) if code.is_mask_erased else code.to_wire(np.zeros(code.n, int))
        symbols = np.resize(np.repeat(blank, self.depth)[::-1], case.symbols)[::-1].copy()
        erased = []
        if self.part.role == "encoder" or (may_be_noise and not random.randrange(3)):
            symbols = np.array([random.randrange(order) for _ in symbols])
            erased = [i for i in range(case.symbols) if self.part.options.erasures and random.random() < 0.2]
        elif self.part.frames.modes[0].d > 2:  # an error shows a count, or a state, that is left behind
            symbols[-1 - random.randrange(min(case.symbols, code.n))] ^= random.randrange(1, order)
        given = self.job.source.show(self._taken(symbols))
        return Word(f"a frame {case.kind}", given, None, self._all_failed, erased, case.mode, None)


def _places(sizes: list[Size]) -> dict[Size, list[int]]:
    """Where each size comes. The model takes all the words of one at once."""
    places: dict[Size, list[int]] = {}
    for place, size in enumerate(sizes):
        places.setdefault(size, []).append(place)
    return places


def _status(of_words: list[int]) -> int:
    return sum(status << STATUS_BITS * word for word, status in enumerate(of_words))
