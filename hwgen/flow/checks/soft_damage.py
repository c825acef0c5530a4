"""The kinds of damage that a soft decoder is tried on: errors, and the reliability of every bit.

The P least reliable bits of a word are its *doubtful* ones, and trial j flips that of rank r if bit r of j is
set. A bit's *cost* is 2m + 1 for a reliability m, and a codeword's *metric* is the cost of those it changes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from hwgen._plural import plural
from hwgen.algebra.field import Array
from hwgen.algebra.matrix import null_space
from hwgen.codes import Code
from hwgen.flow.checks import damage
from hwgen.flow.checks.damage import Damage
from hwgen.interface.options import Options

_SEARCHES, _FREE_COLUMNS, _MOST_CELLS = 4, 128, 1 << 20  # of the search for light codewords
_SPLITS = 32  # tries at dividing one of those into halves of equal cost


class SoftDamager:
    """For the code of one word. It adds reliabilities to each kind of hard damage, and kinds of its own."""

    def __init__(self, code: Code, options: Options, random: Random) -> None:
        assert options.soft and options.chase
        self.code, self.random = code, random
        self.top, self.chase = 2 ** (options.soft - 1) - 1, min(options.chase, code.n)
        self.trials = 2**self.chase

    def rounds(self) -> Iterator[list[Damage]]:
        """As `damage.rounds`."""
        random, light = self.random, _light_codewords(self.code, 2 * self.code.t + self.chase, self.random)
        for turn, hard in enumerate(damage.rounds(self.code, False, random)):
            kinds = [self.heaviest(), self.beyond_every_trial(), self.largest_metric()]
            kinds += [self.tied_reliabilities(is_reached) for is_reached in (True, False)]
            kinds += [self.close_metrics(random.choice(words)) for words in light for _ in range(3)]
            for where, places in ("first", range(self.chase)), ("last", range(self.code.n)[-self.chase :]):
                trial = random.randrange(1, self.trials) if turn % 2 else self.trials - 1
                made = self.for_trial(trial, places)
                kinds.append(replace(made, kind=f"the doubtful bits {where}"))
            kinds += [self.for_trial(trial) for trial in range(self.trials - 1)]
            yield [*kinds, *map(self.softened, hard)]

    def alike(self) -> list[Callable[[], Damage]]:
        """As `damage.alike`."""
        _, clean, _, *ends = damage.alike(self.code, False, self.random)
        softened = [partial(lambda kind: self.softened(kind()), kind) for kind in (clean, *ends)]
        return [self.heaviest, softened[0], self.beyond_every_trial, *softened[1:]]

    def softened(self, hard: Damage) -> Damage:
        """With reliabilities that are all equal, extreme, nearly equal, anything, or lower at the errors."""
        random, top = self.random, self.top
        level = random.randrange(top)
        right, wrong = random.choice(
            [
                ([random.choice([0, level, top])],) * 2,
                ([0, top],) * 2,
                ([level, level + 1],) * 2,
                (range(top + 1),) * 2,
                (range(level, top + 1), range(level + 1)),
            ]
        )
        return replace(hard, reliability=np.array([random.choice(wrong if x else right) for x in hard.error]))

    def heaviest(self) -> Damage:
        """t + P errors, which only the last trial corrects. Each has its own beat, if there are enough."""
        n, count = self.code.n, min(self.code.t + self.chase, self.code.n)
        spread = np.linspace(0, n - 1, count).round().astype(int).tolist()
        places = self.random.sample(spread, count)
        return self._made(self._for(self.trials - 1), places, places[: self.chase], level=0)

    def for_trial(self, trial: int, doubtful: Sequence[int] = ()) -> Damage:
        """Errors in just the bits that this trial flips, and t more."""
        doubtful = doubtful or self.random.sample(range(self.code.n), self.chase)
        made = self._made(self._for(trial), self._others(doubtful, self.code.t), doubtful)
        assert made.reliability is not None
        made.error[_flipped(made.reliability, self.chase, trial)] = 1
        return made

    def beyond_every_trial(self) -> Damage:
        doubtful = self.random.sample(range(self.code.n), self.chase)
        errors = self._others(doubtful, self.code.t + 1)
        return self._made(f"{plural(len(errors), 'error')} that no trial flips", errors, doubtful)

    def largest_metric(self) -> Damage:
        """Every bit is as sure as can be, so the first P are the doubtful ones."""
        errors = [*range(self.chase), *self._others(range(self.chase), self.code.t)]
        return Damage("the largest metric", self._pattern(errors), reliability=np.full(self.code.n, self.top))

    def tied_reliabilities(self, is_reached: bool) -> Damage:
        """More bits tie than can be doubtful. The last that is so is wrong, or the first that is not."""
        random, n, chase = self.random, self.code.n, self.chase
        count = min(chase + random.randint(1, 3), n)
        start = random.randint(0, n - count)  # neighbours may share a beat, and others must be remembered
        places = random.sample(random.choice([range(start, start + count), range(n)]), count)
        level = random.randrange(self.top)
        lower = random.randrange(chase) if level else 0
        tied = sorted(places[lower:])
        wrong = tied[min(chase - lower - is_reached, len(tied) - 1)]
        kind = f"a tie of reliabilities, {'won' if is_reached else 'lost'} by an error"
        made = self._made(kind, [wrong, *self._others(places, self.code.t)], [], level)
        assert made.reliability is not None
        made.reliability[places] = [random.randrange(level) for _ in range(lower)] + [level] * len(tied)
        return made

    def close_metrics(self, light: Sequence[int]) -> Damage:
        """Between two codewords that differ in the bits `light`, and that trials reach at nearly one cost.

        Costs are odd, so only an even number of bits can be divided into a tie.
        """
        gap, made = min((self._divided(light) for _ in range(_SPLITS)), key=lambda each: each[0])
        return replace(made, kind="two codewords of close metrics" if gap else "a tie of metrics")

    def _divided(self, light: Sequence[int]) -> tuple[int, Damage]:
        """Some of these bits are errors. The gap is between their cost and that of the others."""
        random, t, top = self.random, self.code.t, self.top
        places = random.sample(light, len(light))
        shared = random.randint(max(len(light) - 2 * t, 1), min(self.chase, len(light)))
        sure = len(light) - shared
        errors = [place for place in places[:shared] if random.getrandbits(1)]
        errors += places[shared:][: (sure + random.getrandbits(1)) // 2]
        doubtful, level = [*places[:shared], *self._others(light, self.chase - shared)], random.randrange(top)
        allowed = dict.fromkeys(light, range(level + 1, top + 1)) | dict.fromkeys(doubtful, range(level + 1))
        values = {place: random.choice(each) for place, each in allowed.items()}
        signs = {place: 1 if place in errors else -1 for place in places}
        gap = sum(sign * (2 * values[place] + 1) for place, sign in signs.items())
        for place, sign in signs.items():  # each bit closes as much of the gap as it can
            value = min(max(values[place] - sign * int(gap / 2), allowed[place][0]), allowed[place][-1])
            gap, values[place] = gap + 2 * sign * (value - values[place]), value
        reliability = np.full(self.code.n, top)
        reliability[list(values)] = list(values.values())
        return abs(gap), Damage("", self._pattern(errors), reliability=reliability)

    def _made(
        self, kind: str, errors: Sequence[int], doubtful: Sequence[int], level: int | None = None
    ) -> Damage:
        """The doubtful bits lie at or below a `level`, and the other errors just above it.

        The rest are sure, so that the codeword that was sent nearly always has the least metric.
        """
        level = self.random.randrange((self.top + 1) // 2) if level is None else level
        reliability = np.full(self.code.n, self.top)
        reliability[list(errors)] = level + 1
        reliability[list(doubtful)] = [self.random.randint(0, level) for _ in doubtful]
        return Damage(kind, self._pattern(errors), reliability=reliability)

    def _for(self, trial: int) -> str:
        return f"errors for trial {trial} to correct"

    def _others(self, taken: Sequence[int], count: int) -> list[int]:
        """So many other positions, or as many as there are."""
        drawn = self.random.sample(range(self.code.n), min(count + len(taken), self.code.n))
        return [place for place in drawn if place not in taken][:count]

    def _pattern(self, errors: Sequence[int]) -> Array:
        return np.isin(np.arange(self.code.n), errors).astype(np.int64)


def _flipped(reliability: Array, chase: int, trial: int) -> list[int]:
    doubtful = np.argsort(reliability, kind="stable")[:chase]
    return [place for rank, place in enumerate(doubtful) if trial >> rank & 1]


def _light_codewords(code: Code, heaviest: int, random: Random) -> list[list[list[int]]]:
    """The positions of some codewords of up to that weight: a list of even ones, and a list of odd ones.

    This is Lee and Brickell's search, cut short. In a long code it may find none. No list is empty.
    """
    found: list[list[list[int]]] = [[], []]
    checks = code.n - code.k
    for _ in range(_SEARCHES * (code.d <= heaviest and code.n * checks <= _MOST_CELLS)):
        columns = np.array(random.sample(range(code.n), min(checks + _FREE_COLUMNS, code.n)))
        basis = np.pad(null_space(code.field, code.check_matrix[:, columns]), [(1, 0), (0, 0)])
        weights = basis.sum(axis=1)
        of_sums = np.triu(weights[:, None] + weights - 2 * basis @ basis.T)
        for i, j in np.argwhere((of_sums > 0) & (of_sums <= heaviest)):
            found[of_sums[i, j] % 2].append(columns[basis[i] != basis[j]].tolist())
        if found[0]:
            break
    return [words for words in found if words]
