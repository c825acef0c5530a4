"""Between a stream of beats and a whole word side by side, and tables that a counter walks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

from hwgen.algebra.field import Array
from hwgen.rtl.block import Frame, assign
from hwgen.rtl.counter import RING_PERIOD, Burst, Counter, counter_luts
from hwgen.rtl.logic import register


def gather(m: Module, i: Any, frame: Frame) -> list[Value]:
    """The word's symbols, in the clock after its last beat."""
    beats = [Cat(i.data)]
    for _ in range(frame.beats):
        beats.append(register(m, beats[-1], "gathered", when=i.valid if frame.beats > 1 else None))
    word = Cat(reversed(beats[1:]))
    return [word.word_select(at, frame.bits) for at in range(frame.length)]


def scatter(m: Module, o: Any, frame: Frame, start: Value, symbols: Sequence[Value]) -> None:
    """Send the word that `symbols` hold at `start`, from the next clock on."""
    word, beat = Signal(frame.length * frame.bits, name="leaving", reset_less=True), frame.width * frame.bits
    m.d.sync += word.eq(Mux(start, Cat(symbols), word[beat:]) if frame.beats > 1 else Cat(symbols))
    sending = Burst(m, start, frame.beats, "sending")
    m.d.comb += [o.valid.eq(sending.active), o.last.eq(sending.last)]
    lanes = [word.word_select(at, frame.bits) for at in range(min(frame.width, frame.length))]
    assign(m.d.comb, o.data, lanes + [0] * (frame.width - len(lanes)))


def scatter_luts(frame: Frame) -> int:
    return max(frame.length - frame.width, 0) * frame.bits + counter_luts(frame.beats) + (frame.beats > 1)


def look_up(m: Module, counter: Counter, table: Array, name: str) -> Value:
    """The row of bits in `table` for the count of a clock ago."""
    if counter.period <= RING_PERIOD:
        bits = [
            register(m, Cat(counter.at(row) for row in np.flatnonzero(column).tolist()).any(), name)
            if column.any() != column.all()
            else Const(int(column[0]), 1)
            for column in table.T
        ]
        return Cat(bits)
    rows = [0] * 2 ** len(counter.state)
    for state, row in zip(counter.states, table, strict=True):
        rows[state] = int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little")
    m.submodules[name] = rom = Memory(shape=table.shape[1], depth=len(rows), init=rows)
    reader = rom.read_port()
    m.d.comb += reader.addr.eq(counter.state)
    return reader.data


def look_up_luts(table: Array) -> float:
    """An estimate of a table's LUTs. Equal columns are built once, and a lone one is a gate."""
    ones = np.unique(table, axis=1).sum(axis=0)
    if len(table) <= RING_PERIOD:
        return float(((ones + 1) // 3).sum())
    return float(np.minimum((1 << len(table).bit_length()) / 8 - 1, 0.5 + ones).clip(1)[ones > 0].sum())
