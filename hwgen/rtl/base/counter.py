"""Counting without adders, since control is most of a small core."""

from __future__ import annotations

from functools import cache

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value

from hwgen._plural import plural
from hwgen.algebra.field import least_primitive_polynomial
from hwgen.rtl.base.logic import HIGH, LOW, add, update
from hwgen.rtl.base.notes import constant, signal
from hwgen.rtl.cost import RING_PERIOD


def _feedback_taps(bits: int) -> list[int]:
    poly = least_primitive_polynomial(2, bits)
    return [bits - 1 - i for i in range(bits) if poly >> i & 1]


@cache
def lfsr_states(bits: int) -> tuple[int, ...]:
    """The 2^bits - 1 states of the register that `lfsr_next` steps, in order, from 1."""
    taps, states = sum(1 << tap for tap in _feedback_taps(bits)), [1]
    for _ in range(2**bits - 2):
        states.append((states[-1] << 1 | (states[-1] & taps).bit_count() & 1) % 2**bits)
    return tuple(states)


def lfsr_next(state: Value, jump: Value = LOW) -> Value:
    """`jump` inverts the feedback."""
    return Cat(Cat(state[tap] for tap in sorted(_feedback_taps(len(state)))).xor() ^ jump, state[:-1])


def lfsr_pointer(m: Module, bits: int, name: str, step: Value, restart: Value = LOW) -> Signal:
    """A register that goes through `lfsr_states`, for addresses whose order does not matter."""
    pointer = signal(bits, name, "an LFSR", reset=1)
    update(m, pointer, lfsr_next(pointer), when=step, clear=restart)
    return pointer


def _short_cycle(period: int) -> list[int]:
    """A cycle of the LFSR that closes when the last state's feedback is inverted (Golomb: one exists)."""
    cycle = np.array(lfsr_states(period.bit_length()))
    if period == len(cycle):
        return np.roll(cycle, -2).tolist()  # state 1 comes before the last, and its zeros give it away
    first = np.flatnonzero(cycle == np.roll(cycle, -period) ^ 1)[0]
    return np.roll(cycle, -first)[:period].tolist()


def counter_states(period: int) -> list[int]:
    """The values of a `Counter`'s state in turn, for a table that it addresses."""
    return [1 << i for i in range(period)] if period <= RING_PERIOD else _short_cycle(period)


class Counter:
    """Counts from 0 to `period` - 1 and round again, a step in each clock where `step` is high.

    A short count is a one-hot ring and a long one an LFSR, so `state` is in no useful order. `at` gives a
    register that is high during one count, and `last` is the final one. `restart` cuts a round short.
    """

    def __init__(self, m: Module, period: int, name: str, step: Value = HIGH, restart: Value = LOW) -> None:
        self._m, self._step, self._restart, self._name, self.period = m, step, restart, name, period
        self._states = counter_states(period)
        self._flags: dict[int, Value] = {}
        if period <= RING_PERIOD:
            self.state = signal(period, name, f"counts to {period}, one-hot", reset=1) if period > 1 else HIGH
            self._flags = dict(enumerate(self.state))
            if period > 1:
                self._advance(self.state, self.state.rotate_left(1))
            self.last = self.at(-1)
            return
        bits = period.bit_length()
        self.state = signal(bits, name, f"counts to {period}, as an LFSR", reset=self._states[0])
        self.last = self.at(-1)
        self._advance(self.state, lfsr_next(self.state, self.last if period < 2**bits - 1 else LOW))

    def at(self, count: int) -> Value:
        count %= self.period
        if count not in self._flags:
            flag = self._flags[count] = signal(1, f"{self._name}_is_{count}", reset=int(count == 0))
            before = (count - 1) % self.period
            self._advance(flag, self._flags[before] if before in self._flags else self._decode(before))
        return self._flags[count]

    def since(self, count: int) -> Value:
        """A register that is high from this count, which is not 0, to the end of the round."""
        flag = signal(1, f"{self._name}_since{count}", reset=0)
        self._advance(flag, (flag | self.at(count - 1)) & ~self.last)
        return flag

    def _advance(self, target: Signal, value: Value) -> None:
        update(self._m, target, value, when=self._step, clear=self._restart)

    def _decode(self, count: int) -> Value:
        """Compare only the bits that tell this count from the others."""
        bits, name = len(self.state), f"{self._name}_{count}"
        differences, mask = np.array(self._states) ^ self._states[count], 2**bits - 1
        for bit in range(bits):
            if np.count_nonzero(differences & mask & ~(1 << bit) == 0) == 1:
                mask &= ~(1 << bit)
        wanted = constant(self._states[count] & mask, bits, name, f"what the LFSR shows at count {count}")
        return (
            self.state & constant(mask, bits, f"{name}_mask", f"the bits that tell count {count} apart")
            == wanted
        )


class Burst:
    """`active` is high for the `length` clocks after `start`, and `last` in the final one.

    The next `start` may come with `last`, or at any time after it.
    """

    def __init__(self, m: Module, start: Value, length: int, name: str) -> None:
        self.active = signal(1, name, f"high for {plural(length, 'clock')}", reset=0)
        self.counter = Counter(m, length, f"{name}_count", self.active)
        self.last = self.counter.last if length > 1 else self.active
        m.d.sync += self.active.eq(start | self.active & ~self.last if length > 1 else start)


class VariableBurst:
    """A `Burst` of a clock more than `count` says at `start`. `left` counts down to its last."""

    def __init__(self, m: Module, start: Value, count: Value, name: str) -> None:
        self.active = signal(1, name, "high for each beat of a frame", reset=0)
        self.last = signal(1, f"{name}_last", reset=0)
        self.left = signal(len(count), f"{name}_left", "the beats after this one")
        m.d.sync += self.left.eq(Mux(start, count, ~add(~self.left, HIGH, len(count))))
        m.d.sync += self.last.eq(Mux(start, ~count.any(), self.active & ~self.last & (self.left == 1)))
        m.d.sync += self.active.eq(start | self.active & ~self.last)
