"""Counting without adders, since control is most of a small core."""

from __future__ import annotations

from functools import cache

import numpy as np
from amaranth import Cat, Const, Module, Signal, Value

from hwgen.algebra.field import least_primitive_polynomial
from hwgen.rtl.logic import echoes, equals, reduction_luts, resize, update

RING_PERIOD = 9  # up to here a flip-flop a state is cheaper than decoding
ECHO_CLOCKS = 24


def _taps(bits: int) -> list[int]:
    poly = least_primitive_polynomial(2, bits)
    return [bits - 1 - i for i in range(bits) if poly >> i & 1]


@cache
def lfsr_states(bits: int) -> tuple[int, ...]:
    """The 2^bits - 1 states of the register that `lfsr_next` steps, in order, from 1."""
    taps, states = sum(1 << tap for tap in _taps(bits)), [1]
    for _ in range(2**bits - 2):
        states.append((states[-1] << 1 | (states[-1] & taps).bit_count() & 1) % 2**bits)
    return tuple(states)


def lfsr_next(state: Value) -> Value:
    return Cat(Cat(state[tap] for tap in _taps(len(state))).xor(), state[:-1])


def _short_cycle(period: int) -> list[int]:
    """A cycle of the LFSR that closes when the last state's feedback is inverted (Golomb: one exists)."""
    cycle = np.array(lfsr_states(period.bit_length()))
    if period == len(cycle):
        return np.roll(cycle, -2).tolist()  # state 1 comes before the last, and its zeros give it away
    first = np.flatnonzero(cycle == np.roll(cycle, -period) ^ 1)[0]
    return np.roll(cycle, -first)[:period].tolist()


def counter_luts(period: int) -> int:
    if period <= RING_PERIOD:
        return int(period > 1)
    return 2 + reduction_luts(period.bit_length())


class Counter:
    """Counts from 0 to `period` - 1 and round again, a step in each clock where `step` is high.

    A short count is a one-hot ring and a long one an LFSR, so `state` is in no useful order:
    `states` lists its values, for a table that it addresses. `at` gives a register that is high
    during one count, and `last` is the final one. `restart` cuts a round short.
    """

    def __init__(
        self, m: Module, period: int, step: Value | int = 1, name: str = "count", restart: Value | None = None
    ) -> None:
        self._m, self._step, self._restart, self._name, self.period = m, step, restart, name, period
        self._flags: dict[int, Value] = {}
        if period <= RING_PERIOD:
            self.states = [1 << i for i in range(period)]
            self.state = Signal(period, init=1, name=name) if period > 1 else Const(1, 1)
            self._flags = dict(enumerate(self.state))
            if period > 1:
                self._advance(self.state, self.state.rotate_left(1))
            self.last = self.at(-1)
            return
        bits = period.bit_length()
        self.states = _short_cycle(period)
        self.state = Signal(bits, init=self.states[0], name=name)
        self.last = self.at(-1)
        jump = self.last if period < 2**bits - 1 else Const(0, 1)
        self._advance(self.state, lfsr_next(self.state) ^ resize(jump, bits))

    def at(self, count: int) -> Value:
        count %= self.period
        if count not in self._flags:
            flag = self._flags[count] = Signal(init=count == 0, name=f"{self._name}_is_{count}")
            self._advance(flag, self._flags.get(count - 1, self._decode(count - 1)))
        return self._flags[count]

    def _advance(self, signal: Signal, value: Value) -> None:
        update(self._m, signal, value, when=self._step, clear=self._restart)

    def _decode(self, count: int) -> Value:
        """Compare only the bits that tell this count from the others."""
        differences, mask = np.array(self.states) ^ self.states[count], 2 ** len(self.state) - 1
        for bit in range(len(self.state)):
            if np.count_nonzero(differences & mask & ~(1 << bit) == 0) == 1:
                mask &= ~(1 << bit)
        return equals(self.state, self.states[count], mask)


class Burst:
    """`active` is high for the `length` clocks after `start`, and `last` in the final one.

    The next `start` may come with `last`, or at any time after it.
    """

    def __init__(self, m: Module, start: Value, length: int, name: str = "burst") -> None:
        self.active = Signal(name=name)
        self.counter = Counter(m, length, self.active, f"{name}_count")
        self.last = self.counter.last if length > 1 else self.active
        m.d.sync += self.active.eq(start | self.active & ~self.last)


def later(m: Module, strobe: Value, clocks: int, interval: int, name: str = "timer") -> Value:
    """A strobe `clocks` later, given that strobes come at least `interval` apart."""
    while min(clocks, interval) > ECHO_CLOCKS:
        strobe = Burst(m, strobe, min(clocks, interval), name).last
        clocks -= min(clocks, interval)
    return echoes(m, strobe, clocks, name)[-1]
