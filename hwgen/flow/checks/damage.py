"""The kinds of damage that a decoder is tried on: each weight, and the patterns that decoders get wrong."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, product
from operator import neg, pos
from random import Random

import numpy as np

from hwgen._plural import plural
from hwgen.algebra import polynomial
from hwgen.algebra.field import Array, cyclotomic_coset
from hwgen.codes import Code, CyclicCode


@dataclass(frozen=True)
class Damage:
    kind: str
    error: Array
    """Added to the plain codeword. At an erased position it may be zero."""
    erased: Sequence[int] = ()
    sent: Array | None = None
    """The wire codeword to damage, if not a random one."""
    reliability: Array | None = None
    """Of each bit, for a soft decoder."""

    def within_radius(self, code: Code) -> bool:
        errors = np.count_nonzero(np.delete(self.error, list(self.erased)))
        return bool(2 * errors + len(self.erased) < code.d)


def rounds(code: Code, erasures: bool, random: Random) -> Iterator[list[Damage]]:
    """Endless rounds. Each tries every kind afresh, the most telling first."""
    damager = _Damager(code, random)
    for turn in count():
        yield list(damager.round(turn, erasures))


def at_run_time(code: Code, word: Code, mode: int, erasures: bool, random: Random) -> list[Damage]:
    """For one `word` of a code: what a decoder would correct if it forgot the length or the mode."""
    damager, damages = _Damager(word, random), []
    if word.n < code.n:
        longer = code.word(word.n + 1, mode)
        lone = longer.from_wire(longer.encode([damager.value(), *[0] * word.k]))[1:]
        damages.append(Damage("an error just before the start", lone))
    stronger = [each.value for each in code.frames.modes if each.value > mode and each.parity < word.n]
    if stronger and (strong := code.word(word.n, random.choice(stronger[-2:]))).d > word.d:
        sent = strong.encode([random.randrange(code.field.order) for _ in range(strong.k)])
        hits = [damager.hit(word.t + 1)] * (strong.t > word.t) + [damager.hit(0, word.d)] * erasures
        damages += [replace(each, kind=f"{each.kind} in a stronger mode's word", sent=sent) for each in hits]
    return damages


def alike(code: Code, erasures: bool, random: Random) -> list[Callable[[], Damage]]:
    """The kinds that are worth giving to all the words of a frame: the most work, the least, and the ends."""
    damager = _Damager(code, random)

    def at(position: int) -> Damage:
        return Damage(plural(1, "error"), damager.value() * (np.arange(code.n) == position))

    hits = [(code.t, 0, True), (0, 0, False), (code.t + 1, 0, False), *[(0, code.d - 1, False)] * erasures]
    return [*(partial(damager.hit, *hit) for hit in hits), partial(at, 0), partial(at, code.n - 1)]


def at_positions(code: Code, patterns: Mapping[str, Sequence[int]]) -> list[Damage]:
    """For a binary code: each kind's errors, at the positions given."""
    return [
        Damage(
            f"{plural(len(positions), 'error')} {kind}",
            np.isin(np.arange(code.n), positions).astype(np.int64),
        )
        for kind, positions in patterns.items()
    ]


def at_each_position(code: Code, random: Random) -> list[Damage]:
    """A lone error at each position in turn."""
    values = [random.randrange(1, code.field.order) for _ in range(code.n)]
    return [Damage(plural(1, "error"), error) for error in np.diag(values)]


def of_every_syndrome(code: Code) -> list[Damage]:
    """No codeword but zero lies within the parity, so each pattern there has a syndrome of its own."""
    patterns = list(product(range(code.field.order), repeat=code.n - code.k))
    errors = np.zeros((len(patterns), code.n), np.int64)
    errors[:, list(code.parity_positions)] = patterns
    return [Damage("one of every syndrome", error) for error in errors]


def heaviest(code: Code, erasures: bool, beats: Sequence[int], random: Random) -> list[list[Damage]]:
    """As many wrong symbols as can be corrected: kinds that fill a decoder's queues, and a few of each.

    `beats` has the beat of each position.
    """
    damager, most = _Damager(code, random), code.d - 1 if erasures else code.t

    def at(where: str, positions: Sequence[int]) -> Damage:
        error, chosen = np.zeros(code.n, np.int64), sorted(positions[:most])
        error[chosen] = [damager.value() for _ in chosen]
        return Damage(f"{plural(most, 'erasure' if erasures else 'error')} {where}", error, chosen * erasures)

    def spread(order: Callable[[int], float]) -> Damage:
        """No beat gets a second before each has one."""
        taken: Counter[int] = Counter()
        ranks = {}
        for position in random.sample(range(code.n), code.n):
            taken[beat := beats[position]] += 1
            ranks[position] = taken[beat], order(beat)
        return at("in different beats", sorted(ranks, key=ranks.__getitem__))

    orders: list[Callable[[int], float]] = [neg, pos, lambda _: random.random()]
    return [
        [spread(order) for order in orders],
        [at("at the end", range(code.n)[::-1]) for _ in orders],
        [at("at the start", range(code.n)) for _ in orders],
    ]


class _Damager:
    def __init__(self, code: Code, random: Random) -> None:
        self.code, self.random = code, random

    def round(self, turn: int, erasures: bool) -> Iterator[Damage]:
        code, t, random = self.code, self.code.t, self.random
        yield self.hit(t, ends=turn % 2 == 0)
        yield self.hit(t + 1, ends=turn % 2 == 1)
        if erasures:
            some = random.randrange(code.d)
            for erased in dict.fromkeys([code.d - 1, code.d, 1, some]):
                radius = max(code.d - 1 - erased, 0) // 2
                yield self.hit(radius, erased, ends=bool(random.getrandbits(1)))
                yield self.hit(radius + 1, erased)
            yield self.hit(random.randint(0, (code.d - 1 - some) // 2), some)
            yield self.hit(0, [code.n, random.randint(min(code.d, code.n), code.n)][turn % 2])
            if code.field.order == 2 and code.d > 1:
                yield from self.fills()
        for weight in [*range(t), t + 2]:
            if weight or turn % 4 == 0:
                yield self.hit(weight, ends=random.randrange(3) == 0)
        if t:
            start = [0, code.n - t, random.randint(0, code.n - t)][turn % 3]
            burst = np.zeros(code.n, np.int64)
            burst[start : start + t] = self.value()  # equal values can cancel in a syndrome
            yield Damage(f"a burst of {plural(t, 'equal error')}", burst)
            if turn:
                yield self.hit(t)
        yield Damage("noise", np.array([random.randrange(code.field.order) for _ in range(code.n)]))
        if isinstance(code, CyclicCode) and code.zeros:
            yield from self.decoys(code)

    def hit(self, errors: int, erasures: int = 0, ends: bool = False) -> Damage:
        code, random = self.code, self.random
        erasures = min(erasures, code.n)
        errors = min(errors, code.n - erasures)
        places = random.sample(range(code.n), errors + erasures)
        if ends:
            edges = [*random.sample([0, code.n - 1], 2), *random.sample([code.k - 1, code.k, code.n - 2], 3)]
            places = list(dict.fromkeys([*(edge % code.n for edge in edges), *places]))[: len(places)]
            random.shuffle(places)
        error = np.zeros(code.n, np.int64)
        for index, place in enumerate(places):
            error[place] = self.value() if index < errors or random.randrange(3) else 0
        kind = plural(errors, "error") + (f" and {plural(erasures, 'erasure')}" if erasures else "")
        return Damage(kind + (", at the ends" if ends and places else ""), error, sorted(places[errors:]))

    def fills(self) -> Iterator[Damage]:
        """Binary erasures are filled in two opposite ways: the worst for one of those, and for both alike."""
        d = self.code.d
        some = self.random.randrange(1, d)
        for share, erasures, wrong in ("all", d - 1, d - 1), ("half", some, some // 2):
            made = self.hit((d - 1 - erasures) // 2, erasures)
            made.error[list(made.erased)] = 0
            made.error[self.random.sample(made.erased, wrong)] = 1
            yield replace(made, kind=f"{made.kind}, {share} of those wrong")

    def decoys(self, code: CyclicCode) -> Iterator[Damage]:
        """Words that look correctable to a decoder that skips one check. Noise almost never does."""
        field, big, random = code.field, code.locator_field, self.random

        def decoy(kind: str, remainder: Array, errors: int) -> Damage:
            error = self.hit(errors).error
            parity = slice(code.body - len(remainder), code.body)
            error[parity] = field.add(error[parity], field.mul(remainder[::-1], self.value()))
            return Damage(f"{kind}, and {plural(errors, 'error')}", error)

        spoiled = cyclotomic_coset(random.choice(code.base_set), code.parent_n, field.order)
        others = polynomial.from_roots(
            big, [big.pow(code.beta, i) for i in sorted(code.zeros - set(spoiled))]
        )
        symbol = {int(image): index for index, image in enumerate(code.embedding)}
        pattern = np.array([symbol[int(coefficient)] for coefficient in others])
        yield decoy(f"a wrong S{spoiled[0]} alone", pattern, random.randint(0, code.t))
        if code.body < code.parent_n and code.t:
            degree = random.choice([code.body, code.parent_n - 1, random.randrange(code.body, code.parent_n)])
            remainder = np.ones(1, np.int64)
            for bit in f"{degree:b}":  # x^degree modulo the generator
                square = np.pad(polynomial.multiply(field, remainder, remainder), (int(bit), 0))
                remainder = polynomial.divide(field, square, code.generator)[1]
            yield decoy("an error in the shortened part", remainder, random.randrange(code.t))

    def value(self) -> int:
        return self.random.randrange(1, self.code.field.order)
