"""Where a word waits for its errors to be found."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, place
from hwgen.rtl.base.counter import Burst, lfsr_next, lfsr_pointer, lfsr_states
from hwgen.rtl.base.delay_line import FLIP_FLOP_BITS, FLIP_FLOP_DEPTH, LUT_RAM_BITS, delay_line
from hwgen.rtl.base.logic import HIGH, register, split, update, wire
from hwgen.rtl.base.memory import Ram
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.queue import through_ram
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.base.timing import Timer, hold_cost
from hwgen.rtl.base.words import deserialise, deserialise_cost, serialise
from hwgen.rtl.cost import FREE, LUT_RAM_DEPTH
from hwgen.rtl.technology import Technology

_FEW_BEATS = 3  # so few are cheaper in flip-flops than behind two pointers


class Buffer(Design):
    """Takes a word's beats at any pace, and gives them without gaps from `latency` clocks after the last."""

    def __init__(self, frame: Frame, latency: int, interval: int, how: str) -> None:
        self._frame, self.latency, self.interval = frame, latency, interval
        self.purpose = f"Takes a word's beats at any pace, and gives them again without gaps. {how}"

    def ports(self) -> Ports:
        return {"i": In(self._frame.signature()), "o": Out(self._frame.beat_bits)}

    @property
    def timing(self) -> str:
        return f"Latency: {plural(self.latency, 'clock')} from the last beat in to the first beat out."


class PingPong(Buffer):
    """Two shift registers take turns, one filling while the other empties, so there are no addresses."""

    def __init__(self, frame: Frame) -> None:
        super().__init__(frame, 1, frame.beats, "Two delay lines take turns to fill and to empty.")
        first = delay_line(frame.beat_bits, frame.beats)
        self._banks = (
            first,
            delay_line(frame.beat_bits, frame.beats, FLIP_FLOP_BITS - first.cost.flip_flops // 2),
        )
        self.cost = sum((bank.cost for bank in self._banks), cost.logic(frame.beat_bits) + cost.control(3))

    def build(self, m: Module, io: Any) -> None:
        filling = signal(1, "filling", "the bank that fills", reset=0)
        m.d.sync += filling.eq(filling ^ io.i.last)
        ping = place(m, "ping", self._banks[0], shift=io.i.valid | filling, i=io.i.data)
        pong = place(m, "pong", self._banks[1], shift=io.i.valid | ~filling, i=io.i.data)
        m.d.comb += io.o.eq(Mux(filling, ping.o, pong.o))


class Circular(Buffer):
    """One LUT RAM that holds a single word.

    Both pointers restart after a word's last beat. The reader then never rests, so the writer cannot pass it.
    """

    def __init__(self, frame: Frame) -> None:
        super().__init__(frame, 1, frame.beats, "The reader of one RAM stays ahead of its writer.")
        self._address_bits, bits = frame.beats.bit_length(), frame.beat_bits
        pages = ceil_div(2**self._address_bits, LUT_RAM_DEPTH)
        self.cost = cost.lut_ram(2**self._address_bits, bits).then(cost.logic(bits * (2 * pages // 3)))
        self.cost += cost.logic(pages + 4) + cost.registers(2 * self._address_bits)

    def build(self, m: Module, io: Any) -> None:
        writer = lfsr_pointer(m, self._address_bits, "write_address", io.i.valid, io.i.last)
        reader = signal(self._address_bits, "read_address", "an LFSR")
        update(m, reader, lfsr_next(reader), clear=io.i.last, to=Const(1, len(reader)))
        ram = Ram(2**self._address_bits, self._frame.beat_bits)
        ram = place(
            m, "ram", ram, write=HIGH, write_address=writer, write_data=io.i.data, read_address=reader
        )
        m.d.comb += io.o.eq(ram.read_data)


class Tapped(Buffer):
    """One shift register that holds a single word, for where there is no LUT RAM.

    The next word's beats push the last one's past a tap, which steps back to them in each clock with no beat.
    """

    def __init__(self, frame: Frame) -> None:
        super().__init__(frame, 1, frame.beats, "It is one shift register, with a tap that moves.")
        self.cost = cost.selection(frame.beats, frame.beat_bits) + cost.counter(frame.beats)
        self.cost += cost.registers(frame.beats * frame.beat_bits)

    def build(self, m: Module, io: Any) -> None:
        beats, bits = self._frame.beats, self._frame.beat_bits
        line = signal(beats * bits, "line", "beats enter at the top")
        update(m, line, Cat(line[bits:], io.i.data), when=io.i.valid)
        tap = signal(beats.bit_length(), "tap", "an LFSR")
        update(m, tap, lfsr_next(tap), when=~io.i.valid, clear=io.i.last, to=Const(1, len(tap)))
        held = dict(zip(lfsr_states(len(tap)), split(line, bits), strict=False))
        by_tap = [held.get(state, held[1]) for state in range(1 << len(tap))]
        columns = (wire(m, Cat(beat[bit] for beat in by_tap), f"bit{bit}_by_tap") for bit in range(bits))
        m.d.comb += io.o.eq(Cat(column.bit_select(tap, 1) for column in columns))


class GaplessLine(Buffer):
    """Closes the gaps, and then has a delay line. `latency` is at least 2, or 1 for words of one beat."""

    def __init__(self, frame: Frame, latency: int, interval: int, technology: Technology) -> None:
        super().__init__(frame, latency, interval, "It closes the gaps, and then has a delay line.")
        self._closer = _gap_closer(frame, technology) if frame.beats > 1 else None
        in_flip_flops = FLIP_FLOP_BITS if technology.has_lut_ram else LUT_RAM_BITS
        self._line = delay_line(frame.beat_bits, latency - (frame.beats > 1), in_flip_flops)
        self.cost = self._line.cost + (self._closer.cost if self._closer else FREE)

    def build(self, m: Module, io: Any) -> None:
        data = place(m, "closer", self._closer, i=io.i).o if self._closer else io.i.data
        m.d.comb += io.o.eq(place(m, "line", self._line, shift=HIGH, i=data).o)


class Fifo(Buffer):
    """A block RAM, with LFSRs for pointers. `latency` is at least 4."""

    _READING = 3  # the clocks from the strobe that starts the reader to its first word

    def __init__(self, frame: Frame, latency: int, interval: int) -> None:
        super().__init__(frame, latency, interval, "It is a FIFO in block RAM.")
        beats_held = min(frame.beats + latency, frame.beats * (latency // interval + 2))
        self.entries = beats_held - 1  # the last leaves as the next comes
        self._address_bits = beats_held.bit_length()
        self.cost = cost.control(5) + cost.counter(frame.beats) + cost.counter(latency)
        self.cost += cost.block_ram(2**self._address_bits, frame.beat_bits)
        self.cost += cost.registers(frame.beat_bits + 2 * self._address_bits)

    def build(self, m: Module, io: Any) -> None:
        section(m, "Reading starts a fixed time after a word's last beat.")
        due = Timer(m, io.i.last, self.interval, "waiting").at(self.latency - self._READING)
        reading = Burst(m, due, self._frame.beats, "reading").active
        section(m, "The pointers, and the RAM between them.")
        oldest, _ = through_ram(m, 2**self._address_bits, io.i.valid, io.i.data, reading, block=True)
        m.d.comb += io.o.eq(register(m, oldest, "word", "a block RAM's output is slow"))


class WholeWords(Buffer):
    """For words that come far apart: each waits side by side in flip-flops. `latency` is at least 2.

    It moves to another register once an `interval`, and only the last of them needs multiplexers.
    """

    def __init__(self, frame: Frame, latency: int, interval: int) -> None:
        super().__init__(frame, latency, interval, "The word waits side by side in flip-flops.")
        bits, moves = frame.length * frame.bits, ceil_div(latency, interval)
        self.cost = cost.logic(frame.beat_bits * (frame.beats - 1)) + cost.registers(bits)
        self.cost += (cost.counter(interval) + cost.control(2)) * moves
        self.cost += deserialise_cost(frame) + hold_cost(bits, latency - 2, interval)

    def build(self, m: Module, io: Any) -> None:
        timer, leaves = Timer(m, io.i.last, self.interval, "waiting"), self.latency - 1
        word = timer.hold(deserialise(m, io.i, self._frame), "word", 1, leaves)
        m.d.comb += io.o.eq(serialise(m, self._frame, timer.at(leaves), word).data)


def _gap_closer(frame: Frame, technology: Technology) -> Buffer:
    if frame.beats <= _FEW_BEATS:
        return PingPong(frame)
    if not technology.has_lut_ram:
        return technology.cheapest([PingPong(frame), Tapped(frame)])
    if 2 * frame.beat_bits * frame.beats <= FLIP_FLOP_BITS:
        return PingPong(frame)
    if frame.beats < LUT_RAM_DEPTH:
        return Circular(frame)
    return technology.cheapest([PingPong(frame), Circular(frame)])


def cheapest_buffer(frame: Frame, latency: int, interval: int, technology: Technology) -> Buffer:
    fifo = Fifo(frame, latency, interval)
    deep = frame.beats > 1 and latency > 3 and fifo.entries >= 2 * FLIP_FLOP_DEPTH
    large = frame.beat_bits * (2 * frame.beats + latency) > LUT_RAM_BITS
    designs: list[Buffer] = [fifo if deep and large else GaplessLine(frame, latency, interval, technology)]
    if interval >= 2 * frame.beats and latency >= 2:
        designs.append(WholeWords(frame, latency, interval))
    return technology.cheapest(designs)
