"""Blocks that move the parity from the end of a frame to where the code has it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.rtl import cost
from hwgen.rtl.base.block import drive, place
from hwgen.rtl.base.buffer import cheapest_buffer
from hwgen.rtl.base.counter import Burst
from hwgen.rtl.base.logic import HIGH, gate, register, taps, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Beats, Frame
from hwgen.rtl.base.timing import Timer, hold_cost
from hwgen.rtl.base.words import deserialise, deserialise_cost, serialise, serialise_cost
from hwgen.rtl.encoding.stage import StreamStage
from hwgen.rtl.technology import Technology

_BUFFER_LATENCIES = (2, 4)  # the least with LUT RAM, and with block RAM


class Reorder(StreamStage):
    """Moves the j-th symbol of each frame to position `places[j]`.

    Latency: a frame and a clock. Throughput: a beat a clock.
    """

    purpose = "Gathers a word, which has its message first, and sends it in the code's own order."

    def __init__(self, frame: Frame, places: Array) -> None:
        super().__init__(frame)
        self._places, self.latency = places, frame.beats + 1
        self.cost = deserialise_cost(frame) + serialise_cost(frame)

    def build(self, m: Module, io: Any) -> None:
        symbols, whole = (
            self._frame.lanes(deserialise(m, io.i, self._frame)),
            taps(m, io.i.last, 1, "last")[-1],
        )
        drive(m, io, o=serialise(m, self._frame, whole, Cat(symbols[j] for j in np.argsort(self._places))))


class Insert(StreamStage):
    """Moves the last `count` symbols of each frame to position `start`.

    The frame waits in a buffer, and a register is loaded with those symbols. From `start` on, the frame
    passes through that register, and pushes them out ahead of it.
    Latency: a frame and 2 or 4 clocks. Throughput: a beat a clock.
    """

    purpose = "Holds a word back until its parity has come, and sends that at its place among the message."

    def __init__(self, frame: Frame, start: int, count: int, technology: Technology) -> None:
        super().__init__(frame)
        self._start, self._bits = start, count * frame.bits
        self._end = replace(frame, length=count + (frame.length - count) % frame.width)
        self._buffer = technology.cheapest(
            cheapest_buffer(frame, each, frame.beats, technology) for each in _BUFFER_LATENCIES
        )
        self.latency, choices = frame.beats + self._buffer.latency, 1 + (start % frame.width > 0)
        self.cost = self._buffer.cost + deserialise_cost(self._end) + cost.counter(frame.beats)
        self.cost += hold_cost(self._bits, self._buffer.latency - 2, frame.beats) + cost.control(5)
        self.cost += cost.control(self._bits + frame.beat_bits)
        self.cost += cost.logic((choices - 1) * (self._bits + frame.beat_bits) / 2, choices)

    def build(self, m: Module, io: Any) -> None:
        frame, loads = self._frame, self._buffer.latency - 1
        beat = place(m, "buffer", self._buffer, i=io.i).o
        section(m, "The parity, which is ready when the word starts to leave the buffer.")
        timer = Timer(m, io.i.last, frame.beats, "last")
        load = timer.at(loads)
        parity = timer.hold(deserialise(m, io.i, self._end)[-self._bits :], "parity", 1, loads)
        sending = Burst(m, load, frame.beats, "sending")

        section(m, "From the parity's place on, the message queues up behind it.")
        first, early_bits = divmod(self._start * frame.bits, frame.beat_bits)
        queue, queuing = signal(self._bits, "queue", "it is loaded with the parity"), HIGH
        if first:
            queuing = register(
                m, ~sending.last, "queuing", when=sending.counter.at(first - 1) | sending.last, reset=0
            )
        window = Cat(queue, beat)
        if early_bits:
            window = Mux(sending.counter.at(first), Cat(beat[:early_bits], queue, beat[early_bits:]), window)
        window = wire(m, window, "window", "a beat to send, and the rest of the queue")
        update(m, queue, Mux(load, parity, window[len(beat) :]), when=load | queuing)
        chosen = Mux(queuing, window[: len(beat)], beat)
        sent = register(
            m, Cat(chosen[: frame.last_bits], gate(~sending.last, chosen[frame.last_bits :])), "sent"
        )
        strobes = taps(m, sending.active, 1, "valid")[-1], taps(m, sending.last, 1, "ending")[-1]
        drive(m, io, o=Beats(*strobes, sent))


def cheapest_order(code: Code, frame: Frame, technology: Technology) -> StreamStage:
    """For a code whose message does not lead."""
    words, information, parity = code.interleave, code.information_positions, code.parity_positions
    places = np.array(information + parity)[:, None] * words + np.arange(words)
    designs: list[StreamStage] = [Reorder(frame, places.ravel())]
    is_one_run = parity[-1] - parity[0] < len(parity) and list(information) == sorted(information)
    if is_one_run and frame.beats > 1:
        designs.append(Insert(frame, parity[0] * words, len(parity) * words, technology))
    return technology.cheapest(designs)
