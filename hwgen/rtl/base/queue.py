"""First in, first out, in a RAM. Whoever uses a queue knows that it cannot overflow."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, bundle, drive, named, place
from hwgen.rtl.base.counter import VariableBurst, lfsr_next, lfsr_pointer
from hwgen.rtl.base.delay_line import LUT_RAM_BITS
from hwgen.rtl.base.logic import HIGH, delay, fields_of, register, update, wire
from hwgen.rtl.base.memory import Ram
from hwgen.rtl.base.notes import signal
from hwgen.rtl.cost import LUT_RAM_DEPTH, Cost

_FEWEST_WORDS = 4


def through_ram(
    m: Module, depth: int, write: Value, data: Value, read: Value, *, block: bool, enable: Value = HIGH
) -> Any:
    """A RAM between two LFSRs, which holds less than `depth` words. Gives its oldest, and if it has any."""
    writer = lfsr_pointer(m, depth.bit_length() - 1, "write_address", write)
    reader = lfsr_pointer(m, len(writer), "read_address", read)
    ram = place(m, "ram", Ram(depth, len(data), block=block), write=write)
    drive(m, ram, write_address=writer, write_data=data, enable=enable, read_address=reader)
    holds_any = signal(1, "filled", "it holds a word", reset=0)
    update(m, holds_any, write | ~(lfsr_next(reader) == writer), when=write | read)
    return ram.read_data, holds_any


def _ram_cost(depth: int, bits: int, *, block: bool) -> Cost:
    """That of `through_ram`."""
    pages = cost.selection(ceil_div(depth, LUT_RAM_DEPTH) - 1, bits)
    ram = cost.block_ram(depth, bits) if block else cost.lut_ram(depth, bits).then(pages)
    return ram + cost.counter(depth) * 2


class Queue(Design):
    """Holds up to `entries` values. Latency: 2 clocks from `read`. Throughput: one in and one out a clock."""

    latency = 2
    latency_from = "from read"

    def __init__(self, entries: int, bits: int, *, block: bool = False) -> None:
        self.entries, self._depth, self._bits = entries, ram_depth(entries), bits
        self._block = block or self._depth * bits > LUT_RAM_BITS
        self.cost = _ram_cost(self._depth, bits, block=self._block) + cost.registers(bits * self.latency)
        self.purpose = f"A FIFO in {'block' if self._block else 'LUT'} RAM."

    def ports(self) -> Ports:
        return {"write": In(1), "i": In(self._bits), "read": In(1), "o": Out(self._bits)}

    def build(self, m: Module, io: Any) -> None:
        oldest, _ = through_ram(m, self._depth, io.write, io.i, io.read, block=self._block)
        if self._block:
            oldest = register(m, oldest, "word", "a block RAM's output is slow")
        drive(m, io, o=oldest if self._block else delay(m, oldest, self.latency, "word"))


class Records(Design):
    """A FIFO of up to `entries` records, whose `fields` have these widths. `o` shows the oldest.

    Latency: 1 clock. Throughput: a record in and one out in every clock.
    """

    latency = 1
    purpose = "A FIFO of records in LUT RAM. o is the oldest, if it holds any."

    def __init__(self, entries: int, fields: Mapping[str, int]) -> None:
        self._fields, self.bits = fields, sum(fields.values())
        self._depth = ram_depth(entries)
        self.cost = _ram_cost(self._depth, self.bits, block=False)

    def ports(self) -> Ports:
        ports = {"write": In(1), "i": In(bundle(self._fields)), "read": In(1)}
        return ports | {"o": Out(bundle(self._fields)), "holds_any": Out(1)}

    def build(self, m: Module, io: Any) -> None:
        entry = Cat(named(io.i).values())
        oldest, holds_any = through_ram(m, self._depth, io.write, entry, io.read, block=False)
        drive(m, io, o=fields_of(oldest, self._fields), holds_any=holds_any)


class ElasticQueue(Design):
    """Holds up to `entries` records, whose `fields` have these widths, for a reader with a handshake.

    `o` comes from registers, and waits there until `ready`.
    Latency: 2 clocks, or 3 in block RAM. Throughput: a record in and one out in every clock.
    """

    meanings: Mapping[str, str] = {"ready": "the record at o is taken, if it is valid"}

    def __init__(self, entries: int, fields: Mapping[str, int], *, block: bool = False) -> None:
        self._fields, self._block, self.bits = fields, block, sum(fields.values())
        self._depth, self.latency = ram_depth(entries, _FEWEST_WORDS), 2 + block
        self.cost = (
            _ram_cost(self._depth, self.bits, block=block) + cost.control(3) + cost.registers(self.bits)
        )
        self.purpose = f"A FIFO in {'block' if block else 'LUT'} RAM. Its oldest record waits at o."

    def ports(self) -> Ports:
        record = bundle(self._fields)
        return {"write": In(1), "i": In(record), "ready": In(1), "valid": Out(1), "o": Out(record)}

    def build(self, m: Module, io: Any) -> None:
        advance = wire(m, io.ready | ~io.valid, "advance", "the enable of the registers behind the RAM")
        reads, entry = signal(1, "reads"), Cat(named(io.i).values())
        oldest, valid = through_ram(m, self._depth, io.write, entry, reads, block=self._block, enable=advance)
        m.d.comb += reads.eq(advance & valid)
        if self._block:
            valid = register(m, valid, "was_read", when=advance, reset=0)
        drive(m, io, valid=register(m, valid, "is_shown", when=advance, reset=0))
        drive(m, io, o=fields_of(register(m, oldest, "shown", when=advance), self._fields))


class Replay:
    """Takes the `records` of whole frames in turn, each for a clock more than its field `beats` says.

    `reading` is that burst, `begins` is the clock before it, and `held` has the record meanwhile.
    """

    def __init__(self, m: Module, records: Any) -> None:
        self.begins = begins = signal(1, "begins")
        self.reading = reading = VariableBurst(m, begins, records.o.beats, "reading")
        m.d.comb += begins.eq(records.holds_any & (reading.last | ~reading.active))
        drive(m, records, read=begins)
        fields = {name: value for name, value in named(records.o).items() if name != "beats"}
        self.held = {name: register(m, value, f"{name}_held", when=begins) for name, value in fields.items()}


def ram_depth(entries: int, least: int = LUT_RAM_DEPTH) -> int:
    """That for `through_ram`. An LFSR leaves out one address, and another tells full from empty."""
    return max(1 << (entries + 1).bit_length(), least)


def capacity(depth: int) -> int:
    """The most entries for which `ram_depth` gives this."""
    return depth - 2
