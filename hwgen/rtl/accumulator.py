"""Linear functions of a whole word, gathered as its beats go by."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Const, Module, Signal
from amaranth.lib.wiring import In, Out

from hwgen.algebra import polynomial
from hwgen.algebra.field import Array, Field
from hwgen.codes import Code, CyclicCode
from hwgen.rtl.block import Block, Frame, assign
from hwgen.rtl.counter import Counter
from hwgen.rtl.linear import apply, basis, bit_matrix, diagonal, scaling, xor_luts
from hwgen.rtl.logic import awake, gate, register


def plain_basis(code: Code) -> Array:
    """The plain symbol that each bit of a symbol on the wire stands for."""
    words = basis(code.field)[:, None] * np.ones(code.n, np.int64)
    return (code.from_wire(words) ^ code.from_wire(0 * words))[:, 0]


class Accumulator(Block):
    """Horner's rule over GF(2): state <- `step` · state + `feed` · beat, for the first `length` symbols.

    The last beat's sum goes to a register of its own while the state is cleared, which costs no
    logic, so words may follow back to back. `o` has the values a clock after that beat, when `done`
    is high, and holds them until the next word's. `offset` is a word, such as a mask, to subtract.
    No beat may come in the first clock after a reset.
    """

    latency = 1

    def __init__(
        self, frame: Frame, step: Array, feed: Array, bits: int, length: int, offset: Array | None = None
    ) -> None:
        self.frame, self._bits, self._length = frame, bits, length
        self._step, self._feed, self._offset = step, feed, offset
        if frame.beats == 1:
            feed = feed * (np.arange(feed.shape[1]) < length * frame.bits)
        self._matrix = np.hstack([step, feed]) if frame.beats > 1 else feed
        self.luts = xor_luts(self._matrix) + 2 + (frame.length - length) * frame.bits * (frame.beats > 1)
        super().__init__(
            {"i": In(frame.signature()), "done": Out(1), "o": Out(bits).array(len(step) // bits)}
        )

    def elaborate(self, platform: object) -> Module:
        m, i, frame = Module(), self.i, self.frame
        data = list(i.data)
        if frame.beats == 1:
            total = apply(m, self._matrix, data, self._bits)
            held = [register(m, value, "held", when=i.valid) for value in total]
        else:
            early = self._length <= frame.slots - frame.width - 1
            beat = Counter(m, frame.beats, i.valid, "beat") if early else None
            for slot in range(self._length, frame.length):
                at, lane = divmod(slot, frame.width)
                data[lane] = gate(~(beat.at(at) if beat else i.last), data[lane])
            state = [Signal(self._bits, name="state", reset_less=True) for _ in self.o]
            total = apply(m, self._matrix, [*state, *data], self._bits, "total")
            held = [register(m, value, "held", when=i.valid & i.last) for value in total]
            clear = i.valid & i.last | ~awake(m)
            with m.If(i.valid | clear):
                assign(m.d.sync, state, [gate(~clear, value) for value in total])
        assign(
            m.d.comb,
            self.o,
            [value ^ constant for value, constant in zip(held, self._constants(), strict=True)],
        )
        m.d.sync += self.done.eq(i.valid & i.last)
        return m

    def _constants(self) -> list[Const]:
        state = np.zeros(len(self._step), np.int64)
        if self._offset is not None:
            word = np.pad(self._offset[: self._length], (0, self.frame.slots - self._length))
            for beat in bit_matrix(word.reshape(self.frame.beats, -1), self.frame.bits).T:
                state = (self._step @ state + self._feed @ beat) % 2
        values = state.reshape(-1, self._bits) @ (1 << np.arange(self._bits))
        return [Const(int(value), self._bits) for value in values]

    def nonzero(self) -> Cat:
        """Whether any of the values is not zero."""
        return Cat(self.o).any()


class Syndromes(Accumulator):
    """The syndromes S_j = Σ r_s · beta^(j · (origin - s)) of a cyclic code's word, for j in `indices`.

    Symbol s is the s-th sent, so the textbook's origin is the highest degree. Any other only shifts
    the error pattern cyclically, and can spare the Chien search its constant multipliers.
    `field` and `beta` may be any representation of the code's, if its symbols are bits.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(
        self,
        code: CyclicCode,
        indices: Sequence[int],
        width: int = 1,
        origin: int | None = None,
        root: tuple[Field, int] | None = None,
    ) -> None:
        field, beta = root or (code.locator_field, code.beta)
        frame = Frame(code.n, width, code.field.m)
        origin = code.body - 1 if origin is None else origin
        degrees = origin - np.arange(frame.slots - width, frame.slots)
        weights = field.pow(beta, np.outer(degrees, indices) % code.parent_n)
        images = field.mul(weights[:, None], code.embedding[plain_basis(code)][:, None])
        step = diagonal([scaling(field, field.pow(beta, j * width)) for j in indices])
        feed = bit_matrix(images.reshape(-1, len(indices)), field.m)
        super().__init__(frame, step, feed, field.m, code.body, code.mask)


class Remainder(Accumulator):
    """The remainder of x^shift · r(x) by `divisor`, lowest degree first, for a cyclic code's word r.

    r(x) has the last lane of the last beat at degree 0, and is without the extension symbols.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, divisor: Array, width: int = 1, shift: int = 0) -> None:
        field, degree = code.field, len(divisor) - 1

        def residues(first: int, count: int, symbols: Array) -> Array:
            """For each of the monomials x^first, x^(first + 1), …, its multiples by `symbols`."""
            _, monomials = polynomial.divide(field, np.eye(count, first + count, first, np.int64), divisor)
            return field.mul(monomials[:, None], symbols[:, None])

        step = bit_matrix(residues(width, degree, basis(field)).reshape(-1, degree), field.m)
        feed = bit_matrix(residues(shift, width, plain_basis(code))[::-1].reshape(-1, degree), field.m)
        super().__init__(Frame(code.n, width, field.m), step, feed, field.m, code.body, code.mask)
