"""A binary matrix that meets a stream a beat at a time, kept as a basis and not bit by bit.

A table has a row for each beat, and in it a vector for each lane. Each of its entries is a function of
the beat, and most are sums of a few others. A *form* is such a sum: a number whose bits choose the terms.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from amaranth import Cat, Module, Value

from hwgen.algebra.field import Array
from hwgen.rtl import cost
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import HIGH, LOW, add, register, taps, update, wire
from hwgen.rtl.base.memory import lead, look_up
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.cost import RING_PERIOD, Cost
from hwgen.rtl.gf.linear import apply
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.technology import Technology

MAX_ENTRIES = 1 << 22
ONE = 1
"""The form of an entry that is 1 in every beat."""
_MOST_FLAGS = 260  # the beats of a long code's parity, a bit at a time
_SMALL_BASIS = 64  # a larger one has too many terms to be worth pricing `by_basis`
_MOST_STORED = 4096  # entries of a row, where each may be stored


class BeatTable(ABC):
    """`forms[lane][bit]` gives each entry as a sum of the `size` bits of the basis, of which bit 0 is 1."""

    forms: list[list[int]]
    size: int
    cost: Cost
    """Of the basis alone."""

    def __init__(self, table: Array, contents: str) -> None:
        self.beats, self.lanes, self.bits = table.shape
        self._contents = contents

    @abstractmethod
    def basis(self, m: Module, step: Value) -> list[Value]:
        """For the beat that `step` marked a clock ago."""

    def _by_lanes(self, forms: Sequence[int]) -> list[list[int]]:
        return [list(forms[at * self.bits : (at + 1) * self.bits]) for at in range(self.lanes)]


class Counted(BeatTable):
    """With no memory: the first beats are affine in a binary count, and each later one has a flag.

    That is the shape of a line-and-column code, whose columns spell each bit's address. A table that is
    constant but for its last beat needs no count, and a short one is all flags.
    """

    def __init__(self, table: Array, contents: str) -> None:
        super().__init__(table, contents)
        rows = table.reshape(self.beats, -1)
        self._regular = regular = _affine_rows(rows)
        self._flags, bits = self.beats - regular, (regular - 1).bit_length()
        slopes = rows[1 << np.arange(bits)] ^ rows[0]
        self._count_bits = bits * bool(slopes.any())
        # An entry's first value holds throughout, or else goes with the flag of the regular beats.
        stays = rows[0] & rows[regular:].all(axis=0)
        terms = np.vstack([stays, rows[0] ^ stays, slopes[: self._count_bits], rows[regular:] ^ stays])
        self.forms, self.size = self._by_lanes(BitMatrix.of(terms.T).rows), len(terms)
        counter = cost.logic(cost.COUNTER_BIT * bits, 2) + cost.reduction(bits) + cost.registers(bits)
        self.cost = counter if self._count_bits else cost.counter(regular) * (self._flags > 0)
        self.cost += (cost.control(2) + cost.registers(self._flags)) * (self._flags > 0)

    def basis(self, m: Module, step: Value) -> list[Value]:
        section(m, f"{self._contents.capitalize()} follow from the number of the beat.")
        step, regular = taps(m, step, 1, "step")[-1], HIGH
        if self._flags:
            regular = signal(1, "regular", f"this is one of the first {self._regular} beats", reset=1)
        counting, count = wire(m, step & regular, "counting"), Cat()
        if self._count_bits:
            count = signal(self._count_bits, "count", "the beat's number, and 0 after those", reset=0)
            ends = wire(m, count == self._regular - 1, "count_ends")
            update(m, count, add(count, HIGH, len(count)), when=counting, clear=step & ends)
        else:
            ends = Counter(m, self._regular, "count", counting).last & regular
        if not self._flags:
            return [HIGH, regular, *count]
        late = signal(self._flags, "late", "a flag for each of the other beats", reset=0)
        update(m, late, Cat(ends, late[:-1]), when=step)
        update(m, regular, regular & ~ends | late[-1], when=step)
        return [HIGH, regular, *count, *late]


class Stored(BeatTable):
    """A ROM holds each different entry; or, with `independent`, only those that are no sum of the others."""

    def __init__(self, table: Array, contents: str, *, independent: bool) -> None:
        super().__init__(table, contents)
        rows, always = table.reshape(self.beats, -1), (1 << self.beats) - 1
        entries = BitMatrix.of(rows.T).rows
        known, echelon, stored = {0: 0, always: ONE}, {self.beats: (always, ONE)}, list[int]()
        for at, entry in enumerate(entries):
            if entry in known:
                continue
            rest, form = entry, 0
            while independent and (pivot := echelon.get(rest.bit_length())):
                rest, form = rest ^ pivot[0], form ^ pivot[1]
            if rest:
                stored.append(at)
                echelon[rest.bit_length()] = rest, form ^ 1 << len(stored)
            known[entry] = 1 << len(stored) if rest else form
        self._rows, self.size = rows[:, stored], 1 + len(stored)
        self.forms = self._by_lanes([known[entry] for entry in entries])
        self.cost = cost.counter(self.beats) + cost.rom(2 ** self.beats.bit_length(), len(stored))
        self.cost += cost.control(1) + cost.registers(len(stored))

    def basis(self, m: Module, step: Value) -> list[Value]:
        section(m, f"{self._contents.capitalize()} come from a table, which runs a beat ahead.")
        counter = Counter(m, self.beats, "beat", advance := lead(m, step))
        row = look_up(m, counter, self._rows, "table", f"a basis for {self._contents}", advance)
        return [HIGH, *register(m, row, "basis", "a block RAM's output is slow")]


def tables(table: Array, contents: str) -> Iterator[BeatTable]:
    """The ways to keep a table of bits, whose axes are the beat, the lane and the bit."""
    table, (beats, lanes, bits) = table.astype(np.int8), table.shape
    flags = beats - _affine_rows(table.reshape(beats, -1))
    if flags <= _MOST_FLAGS:
        yield Counted(table, contents)
    if beats > RING_PERIOD and flags:
        yield Stored(table, contents, independent=True)
        if lanes * bits <= _MOST_STORED:
            yield Stored(table, contents, independent=False)


def _affine_rows(rows: Array) -> int:
    """How many of the first rows are an affine function of their number's bits."""
    fitted = rows[:1]
    while len(fitted) < len(rows):
        fitted = np.vstack([fitted, fitted ^ rows[len(fitted)] ^ rows[0]])
    count = int(np.append((fitted[: len(rows)] != rows).any(axis=1), True).argmax())
    # One more bit of the count would fit any one row, for which a flag is cheaper.
    return count - ((count - 1).bit_count() == 1 and bool((rows[count - 1] != rows[0]).any()))


class Sums:
    """Some forms of a few bits, each built once."""

    def __init__(self, forms: Iterable[int], inputs: int) -> None:
        self._forms = list(dict.fromkeys(forms))
        self._matrix = BitMatrix([form for form in self._forms if form.bit_count() > 1], inputs)
        self.cost = self._matrix.xors()

    def __len__(self) -> int:
        return len(self._forms)

    def build(self, m: Module, bits: Sequence[Value], name: str) -> dict[int, Value]:
        sums = apply(m, self._matrix, bits, name) if len(self._matrix) else Cat()
        lone = {form: bits[form.bit_length() - 1] if form else LOW for form in self._forms}
        return lone | dict(zip(self._matrix.rows, sums, strict=True))


class Product:
    """The sum of a beat's vectors over the lanes that hold a 1, a clock after the beat.

    Each of its bits is a sum of terms, and a term is a form of the basis times a form of the lanes. Taken
    by lanes, there is a term for each different entry. Taken `by_basis`, there is one for each set of lanes
    that some bit of the basis reaches, so an address bit meets just the parity of the beat.
    """

    def __init__(self, table: BeatTable, *, by_basis: bool) -> None:
        self._table, self._terms = table, list[list[tuple[int, int]]]()
        for forms in zip(*table.forms, strict=True):
            if by_basis:
                self._terms.append([(b, a) for a, b in _merged(_transposed(forms, table.size)).items()])
            else:
                self._terms.append(list(_merged(forms).items()))
        self._entries = Sums((entry for terms in self._terms for entry, _ in terms), table.size)
        self._lanes = Sums((lanes for terms in self._terms for _, lanes in terms), table.lanes)
        inputs = np.array([sum(1 + (entry != ONE) for entry, _ in terms) for terms in self._terms])
        products = cost.logic(float((inputs / 3).sum()), cost.levels(int(inputs.max())))
        self.cost = table.cost + self._entries.cost.then(products) + self._lanes.cost
        self.cost += cost.registers(len(self._lanes))

    def build(self, m: Module, valid: Value, data: Value) -> Value:
        basis = self._table.basis(m, valid)
        section(m, "Lanes that meet the same entries are added first.")
        sums = self._lanes.build(m, list(data), "lane_sums")
        lanes = dict(zip(sums, register(m, Cat(sums.values()), "lanes_added"), strict=True))
        section(m, "The beat times the table.")
        entries = self._entries.build(m, basis, "entries")
        bits = (Cat(entries[entry] & lanes[form] for entry, form in terms).xor() for terms in self._terms)
        return wire(m, Cat(bits), "product")


def cheapest_product(table: Array, contents: str, technology: Technology) -> Product:
    kept = list(tables(table, contents))
    ways = [Product(each, by_basis=False) for each in kept]
    ways += [Product(each, by_basis=True) for each in kept if each.size <= _SMALL_BASIS]
    return technology.cheapest(ways)


def _merged(forms: Sequence[int]) -> dict[int, int]:
    """Each form but 0, and a number whose bits say where it stands."""
    places: dict[int, int] = {}
    for at, form in enumerate(forms):
        if form:
            places[form] = places.get(form, 0) | 1 << at
    return places


def _transposed(forms: Sequence[int], bits: int) -> Sequence[int]:
    octets = np.frombuffer(b"".join(form.to_bytes(bits // 8 + 1, "little") for form in forms), np.uint8)
    matrix = np.unpackbits(octets.reshape(len(forms), -1), axis=1, count=bits, bitorder="little")
    return BitMatrix.of(matrix.T.astype(np.int64)).rows
