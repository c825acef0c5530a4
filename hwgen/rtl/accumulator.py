"""Linear functions of a whole word, gathered as its beats go by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib.wiring import In, Out

from hwgen.algebra import polynomial
from hwgen.algebra.field import Array
from hwgen.codes import Code, CyclicCode
from hwgen.rtl.block import Block, Frame
from hwgen.rtl.counter import Counter
from hwgen.rtl.linear import apply, basis, bit_matrix, diagonal, scaling, xor_luts
from hwgen.rtl.logic import echoes, gate, register, update


def plain_basis(code: Code) -> Array:
    """The plain symbol that each bit of a symbol on the wire stands for."""
    words = basis(code.field)[:, None] * np.ones(code.n, np.int64)
    return (code.from_wire(words) ^ code.from_wire(0 * words))[:, 0]


class Accumulator(Block):
    """Horner's rule over GF(2): state <- `step` · state + `feed` · beat, for the first `length` symbols.

    The word's sum goes to a register of its own while the state is cleared, which costs no logic, so
    words may follow back to back. `o` has the values a clock after the last beat, when `done` is
    high, and holds them until the next word's. `offset` is a word, such as a mask, to subtract.
    `i.last` is high only with `i.valid`.

    With `skew`, value j works on a copy of the stream that is `skew[j]` clocks late, and shows for
    that one clock, being zero in all others. An XOR then merges the values into a stream, at a third
    of the cost of a multiplexer. The values must not feed each other.
    """

    latency = 1

    def __init__(
        self,
        frame: Frame,
        step: Array,
        feed: Array,
        bits: int,
        length: int,
        offset: Array | None = None,
        skew: Sequence[int] | None = None,
    ) -> None:
        self.frame, self._summed, self._bits = frame, replace(frame, length=length), bits
        self._step, self._feed, self._offset, self._skew = step, feed, offset, skew
        masked = min(frame.length, self._summed.slots) - length
        self.luts = xor_luts(np.hstack([step, feed]) if self._summed.beats > 1 else feed)
        self.luts += masked * frame.bits + 3 * len(set(skew or [0]))
        super().__init__(
            {"i": In(frame.signature()), "done": Out(1), "o": Out(bits).array(len(step) // bits)}
        )

    def elaborate(self, platform: object) -> Module:
        m, i, bits = Module(), self.i, self._bits
        summing, data = self._summed_beats(m)
        ended, skew = i.last, np.array(self._skew or [0] * len(self.o))
        # Where beats follow the last one that is summed, the state has the sum and only waits.
        waits, stateless = self._summed.beats < self.frame.beats, self.frame.beats == 1
        summings = echoes(m, summing, int(skew.max()), "summing")
        endeds = echoes(m, ended, int(skew.max()) + 1, "ended")
        constants = self._constants()
        for late in range(int(skew.max()) + 1):
            data = [register(m, symbol, "symbol") for symbol in data] if late else data
            group = np.flatnonzero(skew == late)
            rows = (group[:, None] * bits + np.arange(bits)).ravel()
            if not len(group):
                continue
            state = [Signal(bits, name="state") for _ in group] * (not stateless)
            step = self._step[np.ix_(rows, rows[: len(state) * bits])] * (self._summed.beats > 1)
            total = apply(m, np.hstack([step, self._feed[rows]]), [*state, *data], bits, "total")
            for each, value in zip(state, total, strict=False):
                update(m, each, value, when=summings[late], clear=endeds[late])
            for j, value in zip(group, state if waits else total, strict=True):
                if self._skew:
                    value = register(m, gate(endeds[late], value), "shown") ^ gate(
                        endeds[late + 1], constants[j]
                    )
                else:
                    value = register(m, value, "held", when=ended) ^ constants[j]
                m.d.comb += self.o[j].eq(value)
        m.d.comb += self.done.eq(endeds[1])
        return m

    def _summed_beats(self, m: Module) -> tuple[Value, list[Value]]:
        """Whether this beat is summed, and its symbols without those past the `length`."""
        i, frame, summed = self.i, self.frame, self._summed
        masked = range(summed.length, min(frame.length, summed.slots))
        counts = summed.beats + (not masked) < frame.beats
        beat = Counter(m, frame.beats, i.valid, "beat") if counts else None

        def at(count: int) -> Value:
            return beat.at(count) if beat else i.last

        data = list(i.data)
        for slot in masked:
            data[slot % frame.width] = gate(~at(summed.beats - 1), data[slot % frame.width])
        return Cat(i.valid, *(~at(count) for count in range(summed.beats, frame.beats))).all(), data

    def _constants(self) -> list[Const]:
        state = np.zeros(len(self._step), np.int64)
        if self._offset is not None:
            frame = self._summed
            word = np.pad(self._offset[: frame.length], (0, frame.slots - frame.length))
            for beat in bit_matrix(word.reshape(frame.beats, -1), frame.bits).T:
                state = (self._step @ state + self._feed @ beat) % 2
        values = state.reshape(-1, self._bits) @ (1 << np.arange(self._bits))
        return [Const(int(value), self._bits) for value in values]

    def nonzero(self) -> Value:
        """Whether any of the values is not zero."""
        return Cat(self.o).any()


class Syndromes(Accumulator):
    """The syndromes S_j = Σ r_s · beta^(j · (origin - s)) of a cyclic code's word, for j in `indices`.

    Symbol s is the s-th sent, so the textbook's origin is the highest degree. Any other only shifts
    the error pattern cyclically, and can spare the Chien search its constant multipliers.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(
        self,
        code: CyclicCode,
        indices: Sequence[int],
        width: int = 1,
        origin: int | None = None,
        *,
        _skew: Sequence[int] | None = None,
    ) -> None:
        field, beta = code.locator_field, code.beta
        frame = Frame(code.n, width, code.field.m)
        origin = code.body - 1 if origin is None else origin
        degrees = origin - (code.body - 1) // width * width - np.arange(width)
        weights = field.pow(beta, np.outer(degrees, indices) % code.parent_n)
        images = field.mul(weights[:, None], code.embedding[plain_basis(code)][:, None])
        step = diagonal([scaling(field, field.pow(beta, j * width)) for j in indices])
        feed = bit_matrix(images.reshape(-1, len(indices)), field.m)
        super().__init__(frame, step, feed, field.m, code.body, code.mask, _skew)


class Remainder(Accumulator):
    """The remainder of x^shift · r(x) by `divisor`, lowest degree first, for a cyclic code's word r.

    r(x) has the last lane of the last beat at degree 0, and is without the extension symbols.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, divisor: Array, width: int = 1, shift: int = 0) -> None:
        field, degree, frame = code.field, len(divisor) - 1, Frame(code.n, width, code.field.m)
        shift += frame.slots - replace(frame, length=code.body).slots  # the beats that are not summed

        def residues(first: int, count: int, symbols: Array) -> Array:
            """For each of the monomials x^first, x^(first + 1), …, its multiples by `symbols`."""
            _, monomials = polynomial.divide(field, np.eye(count, first + count, first, np.int64), divisor)
            return field.mul(monomials[:, None], symbols[:, None])

        step = bit_matrix(residues(width, degree, basis(field)).reshape(-1, degree), field.m)
        feed = bit_matrix(residues(shift, width, plain_basis(code))[::-1].reshape(-1, degree), field.m)
        super().__init__(frame, step, feed, field.m, code.body, code.mask)
