"""Gates that the outputs of an XOR network can share: Paar's greedy method, counted in LUTs."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hwgen._progress import Throttle
from hwgen.algebra.field import Array
from hwgen.rtl.cost import LUT_INPUTS
from hwgen.rtl.gf.matrix import BitMatrix, members

log = logging.getLogger(__name__)

_PAIRS_TRIED = 8
_SPARSE = 8  # an entry that is picked out takes as long as so many that are read in a row

Pair = tuple[int, int]
Outputs = NDArray[np.uint64]
"""A set of outputs, 64 to a word."""


class _Group(NamedTuple):
    gain: float
    inputs: list[int]
    users: Outputs


def share_gates(
    matrix: BitMatrix, lut_inputs: int = LUT_INPUTS, more: Sequence[int] = ()
) -> tuple[list[list[int]], list[list[int]]]:
    """Find groups of inputs that several outputs sum.

    Returns the groups, and each output's terms, where group g is the term (inputs + g). Groups hold
    inputs only, so they stand in for the first level of each output's tree and add no depth. `more` has
    the terms that each output has besides.
    """
    weights, rest = matrix.weights, [members(row) for row in matrix.rows]
    terms = weights + np.pad(np.array(more, np.int64), (0, len(rest) - len(more)))
    if terms.max(initial=0) <= lut_inputs:
        return [], rest
    network, throttle = _Network(rest, terms, lut_inputs), Throttle()
    pairs = _Pairs(network)
    groups: list[list[int]] = []
    shared: list[list[int]] = [[] for _ in rest]
    while network.long.any() and (tried := pairs.commonest(_PAIRS_TRIED)):
        gain, group, users = max(map(network.grow, tried), key=lambda each: each.gain)
        if gain <= 0:
            pairs.dismiss(tried)
            continue
        for user in network.share(group, users):
            shared[user].append(len(groups))
        pairs.recount(group)
        groups.append(network.names[group].tolist())
        if throttle.due():
            done = sum(len(groups[g]) for own in shared for g in own)
            log.info(
                "sharing gates among %s terms: %d%% done", f"{weights.sum():,}", 100 * done / weights.sum()
            )
    return groups, [
        sorted(set(own).difference(*(groups[g] for g in others))) + [matrix.inputs + g for g in others]
        for own, others in zip(rest, shared, strict=True)
    ]


class _Network:
    """The outputs that still read each input, and those that are `long`: of more terms than a LUT takes.

    An input with one reader cannot be shared. The others are numbered anew, and `names` has the old numbers.
    """

    def __init__(self, rows: list[list[int]], terms: Array, lut_inputs: int) -> None:
        self._most = lut_inputs
        self._terms = np.pad(terms, (0, -len(rows) % 64))
        self.names = np.flatnonzero(np.bincount(np.fromiter(chain.from_iterable(rows), np.int32)) > 1)
        numbers = {name: number for number, name in enumerate(self.names.tolist())}
        self.readers: Outputs = np.zeros((len(self._terms) // 64, len(numbers)), np.uint64)
        for output, row in enumerate(rows):
            inputs = [numbers[name] for name in row if name in numbers]
            self.readers[output // 64, inputs] |= np.uint64(1 << output % 64)
        self.long = self._long()
        # Most networks are small blocks along a diagonal, so each word of outputs reads few of the inputs.
        self._words, self._inputs = self.readers.nonzero()
        self._starts = np.searchsorted(self._words, np.arange(len(self.readers) + 1))
        self._is_sparse = _SPARSE * len(self._words) < self.readers.size

    def votes(self, outputs: Outputs) -> NDArray[np.int32]:
        """For each input, how many of these outputs read it."""
        words = outputs.nonzero()[0]
        if not self._is_sparse or not len(words):
            return np.bitwise_count(self.readers[words] & outputs[words, None]).sum(axis=0, dtype=np.int32)
        span = slice(self._starts[words[0]], self._starts[words[-1] + 1])
        words, inputs = self._words[span], self._inputs[span]
        votes = np.zeros(len(self.names), np.int32)
        np.add.at(
            votes, inputs, np.bitwise_count(self.readers[words, inputs] & outputs[words]).astype(np.int32)
        )
        return votes

    def grow(self, pair: Pair) -> _Group:
        """The most gainful group that starts with a pair; a LUT takes all but one of its inputs off a sum."""
        group, users = list(pair), self.readers[:, pair[0]] & self.readers[:, pair[1]] & self.long
        best = _Group(int(np.bitwise_count(users).sum()) / (self._most - 1) - 1, group, users)
        while len(group) < self._most:
            votes = self.votes(users)
            votes[group] = -1
            group = [*group, int(votes.argmax())]
            users = users & self.readers[:, group[-1]]
            if (gain := int(votes[group[-1]]) * (len(group) - 1) / (self._most - 1) - 1) > best.gain:
                best = _Group(gain, group, users)
        return best

    def share(self, group: list[int], users: Outputs) -> list[int]:
        """Give these outputs one term in place of the group's, and return their numbers."""
        numbers = np.unpackbits(users.view(np.uint8), bitorder="little").nonzero()[0]
        self.readers[:, group] &= ~users[:, None]
        self._terms[numbers] -= len(group) - 1
        self.long = self._long()
        return numbers.tolist()

    def _long(self) -> Outputs:
        return np.packbits(self._terms > self._most, bitorder="little").view(np.uint64)


class _Pairs:
    """Each input's best partner among the later ones, ranked by the outputs that read both.

    Counts only fall as gates are shared, so an old one is a bound, and is renewed when it reaches the top.
    """

    def __init__(self, network: _Network) -> None:
        self._network, self._clock = network, 0
        self._changed = [0] * len(network.names)
        self._dismissed: dict[int, set[int]] = defaultdict(set)
        """The pairs that gained nothing, under both their members."""
        self._entries: dict[int, tuple[int, int, int, int]] = {}
        self._heap: list[tuple[int, int, int, int]] = []
        for first in range(len(network.names)):
            self._count(first)

    def commonest(self, most: int) -> list[Pair]:
        best: list[tuple[int, int, int, int]] = []
        while self._heap and len(best) < most:
            _, first, partner, counted = entry = heappop(self._heap)
            if self._entries.get(first) is not entry:
                continue
            if max(self._changed[first], self._changed[partner]) > counted:
                self._count(first)
            else:
                best.append(entry)
        for entry in best:
            heappush(self._heap, entry)
        return [entry[1:3] for entry in best]

    def dismiss(self, pairs: list[Pair]) -> None:
        for first, partner in pairs:
            self._dismissed[first].add(partner)
            self._dismissed[partner].add(first)
            self._count(first)

    def recount(self, inputs: list[int]) -> None:
        """These have lost readers. Their pairs that were dismissed get another chance."""
        self._clock += 1
        revived = set()
        for each in inputs:
            self._changed[each] = self._clock
            for other in self._dismissed.pop(each, ()):
                self._dismissed[other].discard(each)
                revived.add(min(each, other))
        for first in revived:
            self._count(first)

    def _count(self, first: int) -> None:
        counts = self._network.votes(self._network.readers[:, first])[first:]
        counts[0] = 0
        if dismissed := self._dismissed.get(first):
            counts[[other - first for other in dismissed if other > first]] = 0
        self._entries.pop(first, None)
        if counts[best := int(counts.argmax())] >= 2:
            self._entries[first] = entry = (-int(counts[best]), first, first + best, self._clock)
            heappush(self._heap, entry)
