"""Where a word waits for its errors to be found."""

from __future__ import annotations

from amaranth import Cat, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Member, Out

from hwgen.rtl.block import BLOCK_RAM_LUTS, Block
from hwgen.rtl.counter import Burst, Counter, counter_luts, later, lfsr_next
from hwgen.rtl.logic import delay, echoes, register, update, wire

# Small stores go in flip-flops, middling ones in LUT RAM and large ones in block RAM.
FLIP_FLOP_DEPTH, FLIP_FLOP_BITS, LUT_RAM_BITS = 16, 64, 1024
_LUT_RAM_DEPTH, _LUT_RAM_WIDTH, _LUT_RAM_LUTS = 16, 4, 6
_FEW_BEATS = 3


def _block_ram(m: Module, data: Value, write: Value | int, write_at: Value, read_at: Value) -> Value:
    """Write, and read two clocks later. No address is read as it is written, and synthesis is told so."""
    m.submodules.ram = ram = Memory(
        shape=len(data), depth=2 ** len(write_at), init=[], attrs={"no_rw_check": 1, "ram_style": "block"}
    )
    writer, reader = ram.write_port(), ram.read_port()
    m.d.comb += [writer.en.eq(write), writer.addr.eq(write_at), writer.data.eq(data), reader.addr.eq(read_at)]
    return register(m, reader.data, "word")  # the RAM's own output is the slowest path in most cores


class DelayLine(Block):
    """`o` is `i` as it was `latency` clocks ago.

    In LUT RAM the line snakes through the columns of one memory of 16 words, so it needs one
    address and no multiplexer however long it is. Up to `spare` flip-flops are spent to save a RAM.
    """

    def __init__(self, bits: int, latency: int, spare: int = FLIP_FLOP_BITS) -> None:
        self.latency = latency
        small = latency <= FLIP_FLOP_DEPTH or bits * latency <= spare
        self._in_block_ram = not small and bits * latency > LUT_RAM_BITS
        self._turns = 0 if small or self._in_block_ram else latency // (_LUT_RAM_DEPTH + 1)
        whole = self._turns * bits // _LUT_RAM_WIDTH * _LUT_RAM_WIDTH // bits
        if bits * (latency - whole * (_LUT_RAM_DEPTH + 1)) <= spare:
            self._turns = whole  # what is left is too little for one more RAM
        columns = -(-self._turns * bits // _LUT_RAM_WIDTH)
        self.luts = counter_luts(latency) if self._in_block_ram else _LUT_RAM_LUTS * columns + (columns > 0)
        self.flip_flops = 0 if self._in_block_ram else bits * (latency - self._turns * _LUT_RAM_DEPTH)
        super().__init__({"i": In(bits), "o": Out(bits)})

    def elaborate(self, platform: object) -> Module:
        m, value, bits = Module(), self.i, len(self.i)
        if self._in_block_ram:
            ahead = Counter(m, self.latency - 1, name="ahead").state
            address = register(m, ahead, "address")
            m.d.comb += self.o.eq(_block_ram(m, value, 1, address, ahead))
            return m
        if self._turns:
            m.submodules.ram = ram = Memory(shape=bits * self._turns, depth=_LUT_RAM_DEPTH, init=[])
            writer, reader = ram.write_port(), ram.read_port(domain="comb")
            address = Signal(range(_LUT_RAM_DEPTH))
            m.d.sync += address.eq(lfsr_next(address) ^ Cat(~address[:-1].any(), 0, 0, 0))  # visits zero too
            turns = Cat(value, register(m, reader.data, "turns"))
            m.d.comb += [writer.en.eq(1), writer.addr.eq(address), writer.data.eq(turns[:-bits])]
            m.d.comb += reader.addr.eq(address)
            value = turns[-bits:]
        m.d.comb += self.o.eq(delay(m, value, self.latency - self._turns * (_LUT_RAM_DEPTH + 1), "line"))
        return m


class _Banks(Block):
    """Takes a word's beats at any pace, and gives them without gaps from the clock after the last.

    Two shift registers take turns, one filling while the other empties, so there are no addresses.
    """

    latency = 1

    def __init__(self, bits: int, beats: int) -> None:
        first = DelayLine(bits, beats)
        self._banks = first, DelayLine(bits, beats, FLIP_FLOP_BITS - first.flip_flops // 2)
        self.luts = sum(bank.luts for bank in self._banks) + bits + 3
        super().__init__(_ports(bits))

    def elaborate(self, platform: object) -> Module:
        m, filling = Module(), Signal(name="filling")
        m.d.sync += filling.eq(filling ^ self.last)
        for j, (bank, emptying) in enumerate(zip(self._banks, (filling, ~filling), strict=True)):
            m.submodules[f"bank{j}"] = EnableInserter(wire(m, self.valid | emptying, "shift"))(bank)
            m.d.comb += bank.i.eq(self.i)
        m.d.comb += self.o.eq(Mux(filling, self._banks[0].o, self._banks[1].o))
        return m


class _Chase(Block):
    """Does what `_Banks` does, in one LUT RAM that holds a single word.

    Both pointers restart after a word's last beat. The reader then never rests, so the writer cannot pass it.
    """

    latency = 1

    def __init__(self, bits: int, beats: int) -> None:
        self._address_bits, rows = beats.bit_length(), -(-(2 ** beats.bit_length()) // _LUT_RAM_DEPTH)
        self.luts = rows * _LUT_RAM_LUTS * -(-bits // _LUT_RAM_WIDTH) + bits * (2 * rows // 3) + rows + 4
        super().__init__(_ports(bits))

    def elaborate(self, platform: object) -> Module:
        m, size = Module(), self._address_bits
        m.submodules.ram = ram = Memory(shape=len(self.i), depth=2**size, init=[])
        writer, reader = ram.write_port(), ram.read_port(domain="comb")
        write_at = Signal(size, init=1)
        read_at = Signal(size, init=1, reset_less=True)
        update(m, write_at, lfsr_next(write_at), when=self.valid, clear=self.last)
        update(m, read_at, lfsr_next(read_at), when=1, clear=self.last)
        m.d.comb += [writer.en.eq(1), writer.addr.eq(write_at), writer.data.eq(self.i)]
        m.d.comb += [reader.addr.eq(read_at), self.o.eq(reader.data)]
        return m


class _Parked(Block):
    """A `WordBuffer` for words that come far apart: each waits side by side in flip-flops.

    It moves to another register once an `interval`, and only the last of them needs multiplexers.
    """

    def __init__(self, bits: int, beats: int, latency: int, interval: int) -> None:
        self._beats, self.latency, self.interval = beats, latency, interval
        self.luts = bits * (beats - 1) + -(-latency // interval) * (counter_luts(interval) + 2)
        super().__init__(_ports(bits))

    def elaborate(self, platform: object) -> Module:
        m, bits = Module(), len(self.i)
        word = Signal(bits * self._beats, name="gathered", reset_less=True)
        with m.If(self.valid):
            m.d.sync += word.eq(Cat(word[bits:], self.i))
        due = echoes(m, self.last, 1, "whole")[-1]
        for left in range(self.latency - 2, 0, -self.interval):
            word = register(m, word, "parked", when=due)
            due = later(m, due, min(left, self.interval), self.interval)
        leaving = Signal.like(word, name="leaving")
        m.d.sync += leaving.eq(Mux(due, word, leaving[bits:]))
        m.d.comb += self.o.eq(leaving[:bits])
        return m


class WordBuffer(Block):
    """Takes a word's beats at any pace, and gives them without gaps from `latency` clocks after the last.

    A small buffer closes the gaps and then has a delay line. A large one is a block RAM with LFSRs
    for pointers. Throughput: a word every `interval` clocks. `latency` is at least 2, or 1 for words
    of one beat.
    """

    def __init__(self, bits: int, beats: int, latency: int, interval: int) -> None:
        self.beats, self.latency, self.interval = beats, latency, interval
        self._depth = min(beats + latency, beats * (latency // interval + 2))
        self.in_block_ram = beats > 1 and latency > 3 and self._depth > 2 * FLIP_FLOP_DEPTH
        self.in_block_ram &= bits * (2 * beats + latency) > LUT_RAM_BITS
        self._closer: _Banks | _Chase | None = _Banks(bits, beats) if beats > 1 else None
        if self._closer and beats > _FEW_BEATS and 2 * bits * beats > FLIP_FLOP_BITS:
            chase = _Chase(bits, beats)
            self._closer = chase if beats < _LUT_RAM_DEPTH or chase.luts < self._closer.luts else self._closer
        self._line = DelayLine(bits, latency - (beats > 1))
        self.luts = self._line.luts + (self._closer.luts if self._closer else 0)
        if self.in_block_ram:
            self.luts = 5 + counter_luts(beats) + counter_luts(latency)
        super().__init__(_ports(bits))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self.in_block_ram:
            due = later(m, self.last, self.latency - 3, self.interval)
            reading = Burst(m, due, self.beats, "reading").active
            period = 2 ** self._depth.bit_length() - 1
            write_at = Counter(m, period, self.valid, "write_at").state
            read_at = Counter(m, period, reading, "read_at").state
            m.d.comb += self.o.eq(_block_ram(m, self.i, self.valid, write_at, read_at))
            return m
        value = self.i
        if closer := self._closer:
            m.submodules.closer = closer
            m.d.comb += [closer.valid.eq(self.valid), closer.last.eq(self.last), closer.i.eq(self.i)]
            value = closer.o
        m.submodules.line = self._line
        m.d.comb += [self._line.i.eq(value), self.o.eq(self._line.o)]
        return m


def smallest_buffer(bits: int, beats: int, latency: int, interval: int) -> Block:
    """A word of a few bits is not worth a block RAM, however long it waits."""
    buffer = WordBuffer(bits, beats, latency, interval)
    if interval < 2 * beats or latency < 2:
        return buffer
    parked = _Parked(bits, beats, latency, interval)
    return parked if parked.luts < buffer.luts + BLOCK_RAM_LUTS * buffer.in_block_ram else buffer


def _ports(bits: int) -> dict[str, Member]:
    return {"valid": In(1), "last": In(1), "i": In(bits), "o": Out(bits)}
