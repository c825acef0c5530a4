"""The AXI4-Stream ports around a datapath."""

from __future__ import annotations

from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.codes import Code
from hwgen.interface.bus import Bus
from hwgen.interface.frames import BYTE
from hwgen.interface.options import Options, output_of
from hwgen.interface.ports import CLOCKING, STATUS_BITS, ports
from hwgen.rtl import cost
from hwgen.rtl.base.block import Block, Design, Ports, drive, named, place
from hwgen.rtl.base.logic import HIGH, LOW, gate, register, resize, split, wire
from hwgen.rtl.base.notes import constant, section, signal
from hwgen.rtl.base.stream import Beats, Datapath
from hwgen.rtl.shell.fifo import output_fifo
from hwgen.rtl.shell.framer import Framer
from hwgen.rtl.shell.freeze import Freeze
from hwgen.rtl.shell.padding import padded_lengths
from hwgen.rtl.shell.variable_framer import VariableFramer
from hwgen.rtl.technology import technology_of


class StreamShell(Design):
    """A datapath behind AXI4-Stream ports.

    One register, `running`, is `s_axis_tready`, and falls a clock after the output stalls. In a small core it
    is also the clock enable of the datapath, and a one-beat skid buffer shows the beat that the datapath has
    moved past. In a wide one it stops only the framer, and the datapath runs free into a FIFO, its own or the
    shell's. Either way no input reaches an output without a register, and only a FIFO has a handshake.
    It adds a clock of latency, and any FIFO's, and takes no throughput.
    """

    def __init__(self, role: str, code: Code, datapath: Datapath, options: Options) -> None:
        self.role, self.datapath, self.options, self.frames = role, datapath, options, code.frames
        self.listed, self._bus = ports(role, options, code.frames), Bus(options, code.frames)
        self._source, output = self._bus.taken_by(role), output_of(options, role)
        self._padded = padded_lengths(code, self._bus, output)
        self._complements = is_complemented(code) and output != "errors"
        self._framer: Design = Framer(datapath, by_tlast=options.framing == "tlast")
        self.least_cycles = datapath.least_cycles
        if code.variable_length:
            part, complements = "word" if role == "decoder" else "message", is_complemented(code)
            self._framer = VariableFramer(datapath, self._source, part, self._padded, complements=complements)
            if (self.least_cycles or 0) <= shortest_frame(code, options):  # so it holds up no possible frame
                self.least_cycles = 1
        status = datapath.words * (datapath.count_bits + 1) * (role == "decoder")
        self._fields = {"data": datapath.given.beat_bits, "last": 1, "status": status}
        self._fields |= {name: getattr(datapath.context, name) for name in ("id", "lanes", "padding")}
        self._fields["index"] = (datapath.given.beats - 1).bit_length() * (output == "errors")
        skid = cost.control(sum(self._fields.values()) + 1)
        self.fifo = output_fifo(datapath, self._fields, skid, technology_of(options))
        self.runs_free = bool(self.fifo or datapath.takes_stalls)
        added = self._framer.latency + (self.fifo.latency if self.fifo else 0)
        self.latency, self.interval = added + datapath.latency, datapath.interval
        self.clean_latency = datapath.clean_latency and added + datapath.clean_latency
        self.cost = self._framer.cost + datapath.cost
        self.cost += self.fifo.cost if self.fifo else skid * (not self.runs_free)
        stall = "stops only its input" if self.runs_free else "freezes all of it"
        self.purpose = f"The {role}, with AXI4-Stream ports. A stall at the output {stall}."

    @property
    def timing(self) -> str:
        frame = "The longest frame" if self.frames.variable_length else f"A {self.frames.noun}"
        end = "the closing beat" if self.clean_latency else "the first beat out"
        text = f"Latency: {plural(self.latency, 'clock')} from the first beat in to {end}"
        text += f", or {self.clean_latency} with no error" * bool(self.clean_latency)
        text += f". {frame} takes {plural(self.interval, 'clock')}"
        return (
            text + f", and none takes fewer than {self.least_cycles}" * ((self.least_cycles or 0) > 1) + "."
        )

    def ports(self) -> Ports:
        return {
            each.name: (In if each.is_input else Out)(each.bits)
            for each in self.listed
            if each.group != CLOCKING
        }

    def build(self, m: Module, io: Any) -> None:
        self.build_from(
            m, io, {each.name: getattr(io, each.name) for each in self.listed if each.group != CLOCKING}
        )

    def build_from(self, m: Module, io: Any, pins: dict[str, Value]) -> None:
        """`pins` has what to read for each input."""
        section(m, "Both are low in reset, so that nothing is taken or offered.")
        enabled = "framer" if self.runs_free else "whole core"
        running = signal(1, "running", f"the clock enable of the {enabled}", reset=0)
        stalled = signal(1, "stalled", "the output was stalled a clock ago", reset=0)
        blocked = wire(m, io.m_axis_tvalid & ~io.m_axis_tready, "blocked")
        m.d.sync += [running.eq(~blocked), stalled.eq(blocked)]

        section(m, "The input, with the first lane lowest.")
        framer, core, freeze = Block(self._framer), Block(self.datapath), Freeze(running, stalled)
        m.submodules.framer, m.submodules.core = freeze(framer), core if self.runs_free else freeze(core)
        frame, places = self.datapath.taken, self._source.places[: self.datapath.taken.width]
        lanes, erased = split(pins["s_axis_tdata"], self._source.lane_bits), pins.get("s_axis_tuser")
        drive(m, framer, valid=io.s_axis_tvalid, tlast=pins["s_axis_tlast"])
        drive(m, framer.i_context, id=pins.get("s_axis_tid", LOW))
        drive(m, framer, data=Cat(lanes[place][: frame.bits] for place in places))
        drive(m, framer, erased=LOW if erased is None else Cat(erased[place] for place in places))
        if self.frames.variable_length:
            drive(m, framer, keep=pins.get("s_axis_tkeep", LOW), mode=pins.get("s_axis_mode", LOW))
        passes = running if self.runs_free else HIGH
        beats = Beats(framer.o.valid & passes, framer.o.last & passes, framer.o.data)
        drive(m, core, i=beats, erased=framer.o_erased, i_context=framer.o_context)
        drive(m, io, s_axis_tready=running & framer.ready)
        drive(m, io, frame_error=register(m, running & framer.mismatch, "misframed", reset=0))

        beat = {"data": core.o.data, "last": core.o.last, **named(core.o_context)}
        beat["status"] = self._status(core) if self.role == "decoder" else Cat()
        beat["index"] = core.index if "m_axis_index" in pins else Cat()
        if self.datapath.takes_stalls:
            section(m, "The output, which waits in the core until it is taken.")
            drive(m, core, ready=io.m_axis_tready)
            valid, shown = core.o.valid, beat
        elif self.fifo:
            section(m, "The core runs free into a FIFO.")
            fifo = place(m, "fifo", self.fifo, write=core.o.valid, i=beat, ready=io.m_axis_tready)
            valid, shown = fifo.valid, named(fifo.o)
        else:
            valid, shown = core.o.valid | stalled, _skid(m, running, beat)
        outputs = {"m_axis_tvalid": valid, "m_axis_tlast": shown["last"]}
        if self.frames.variable_length:
            outputs |= self._variable_end(m, shown)
        else:
            outputs |= self._fixed_end(shown["data"], shown["last"])
        outputs |= {"m_axis_tid": shown["id"], "m_axis_tuser": self._user(shown["status"])}
        outputs |= {"m_axis_index": shown["index"]}
        drive(m, io, **{name: value for name, value in outputs.items() if name in pins})

    def _status(self, core: Any) -> Value:
        """Side by side, with no room between the words."""
        bits = self.datapath.count_bits
        return Cat(
            Cat(failed, core.count[at * bits : (at + 1) * bits]) for at, failed in enumerate(core.failed)
        )

    def _user(self, status: Value) -> Value:
        return Cat(resize(each, STATUS_BITS) for each in split(status, 1 + self.datapath.count_bits))

    def _on_the_bus(self, data: Value) -> Value:
        bus, frame = self._bus, self.datapath.given
        lanes = dict(zip(bus.places, frame.lanes(resize(data, self.options.width * frame.bits)), strict=True))
        return Cat(resize(lanes[place], bus.lane_bits) for place in sorted(lanes))

    def _fixed_end(self, data: Value, last: Value) -> dict[str, Value]:
        """tdata and tkeep, where every frame ends in the same lane."""
        bus, length, is_padded = self._bus, self.datapath.given.length, any(self._padded.values())
        padding = sum(is_padded << bus.places[lane] for lane in bus.padding_lanes(length))
        filler = constant(padding, bus.data_bits, "padding", "the ones that fill a word's last byte")
        final = constant(bus.last_keep(length), bus.keep_bits, "last_keep", "the last beat's bytes")
        keep = Mux(last, final, Const(2**bus.keep_bits - 1, bus.keep_bits))
        return {"m_axis_tdata": self._on_the_bus(data) | gate(last, filler), "m_axis_tkeep": keep}

    def _variable_end(self, m: Module, shown: dict[str, Value]) -> dict[str, Value]:
        """The same, where the frame's context says in which."""
        bus, frame = self._bus, self.datapath.given
        filled = [HIGH, *(lane | ~shown["last"] for lane in shown["lanes"][1:])]
        filled = list(resize(wire(m, Cat(filled), "filled", "the lanes that hold symbols"), len(bus.places)))
        in_a_byte = [filled[lane - lane % bus.width_step] for lane in range(len(filled))]
        data = resize(shown["data"], len(filled) * frame.bits)
        if self._complements:
            data ^= Cat(lane.replicate(frame.bits) for lane in filled)
        if any(self._padded.values()):
            data |= gate(shown["padding"], Cat(in_a_byte) & ~Cat(filled))
        if bus.in_bytes:
            keep = [filled[byte * BYTE // bus.lane_bits] for byte in range(bus.keep_bits)]
        else:
            keep = [lane for _, lane in sorted(zip(bus.places, filled, strict=True))]
        return {"m_axis_tdata": self._on_the_bus(wire(m, data, "lanes_out")), "m_axis_tkeep": Cat(keep)}


def _skid(m: Module, running: Value, beat: dict[str, Value]) -> dict[str, Value]:
    section(
        m, "The skid buffer. The core stops a clock late, and this shows the beat that it has moved past."
    )
    shown: dict[str, Value] = {}
    for name, value in beat.items():
        held = signal(len(value), f"skid_{name}")
        shown[name] = wire(m, Mux(running, value, held), f"shown_{name}")
        m.d.sync += held.eq(shown[name])
    return shown


def shortest_frame(code: Code, options: Options) -> int:
    """The beats of the shortest frame that is possible."""
    frames, unit = code.frames, Bus(options, code.frames).width_step
    return ceil_div(
        min(frames.lengths(mode, unit)[0] for mode in frames.modes) * code.interleave, options.width
    )


def is_complemented(code: Code) -> bool:
    """Whether the shell stands in for --mask erased, by inverting every bit on the way in and out.

    At a fixed length that mask is a constant like any other, and costs less.
    """
    return code.is_mask_erased and code.variable_length
