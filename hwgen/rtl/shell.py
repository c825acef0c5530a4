"""The AXI4-Stream ports around a core."""

from __future__ import annotations

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from hwgen.interface.options import Options
from hwgen.rtl.block import Block, Core, assign
from hwgen.rtl.counter import Burst, Counter, counter_luts
from hwgen.rtl.freeze import Freeze
from hwgen.rtl.logic import gate, register, resize, wire

STATUS_BITS = 16


class _Framer(Block):
    """Counts beats into words, clears spare lanes, and paces the words to the core's interval.

    With `--framing tlast` it pads a short word with zeros and drops the tail of a long one, so
    the core sees whole words only; both are marked bad.

    `o` comes from registers, which keeps the handshake off the core's enables and clears.
    """

    latency = 1

    def __init__(self, core: Core, options: Options) -> None:
        self._core, self._by_tlast = core, options.framing == "tlast"
        frame = core.taken
        ports = {
            "valid": In(1),
            "tlast": In(1),
            "data": In(frame.bits).array(frame.width),
            "erased": In(frame.width),
        }
        super().__init__({**ports, "ready": Out(1), "mismatch": Out(1), "o": Out(core.i.signature.flip())})

    def elaborate(self, platform: object) -> Module:
        m, o, frame = Module(), self.o, self._core.taken
        resting, padding, dropping = (Signal(name=name) for name in ("resting", "padding", "dropping"))
        m.d.comb += self.ready.eq(~resting & ~padding)
        counted = self.valid & self.ready & ~dropping
        valid = wire(m, counted | padding, "valid")
        last = Counter(m, frame.beats, valid, "beat").last
        m.d.comb += self.mismatch.eq(counted & (self.tlast ^ last))
        m.d.sync += [o.valid.eq(valid), o.last.eq(valid & last)]
        if rest := self._core.interval - frame.beats:
            m.d.comb += resting.eq(Burst(m, valid & last, rest, "rest").active)
        if self._by_tlast:
            with m.If(valid):
                m.d.sync += padding.eq((padding | self.tlast) & ~last)
            with m.If(self.valid & self.ready):
                m.d.sync += dropping.eq((dropping | last) & ~self.tlast)
            m.d.comb += o.bad.eq(register(m, padding | ~self.tlast, "bad"))
        for lane in range(frame.width):
            spare = frame.slots - frame.width + lane >= frame.length
            used = ~padding & ~last if spare else ~padding
            m.d.comb += [
                o.data[lane].eq(register(m, gate(used, self.data[lane]), "symbol")),
                o.erased[lane].eq(register(m, used & self.erased[lane], "erased")),
            ]
        return m


class Shell(Block):
    """A core behind AXI4-Stream ports.

    One register, `running`, is the clock enable of the whole core and is also `s_axis_tready`. When
    the output stalls it falls a clock late, and a one-beat skid buffer shows the beat that the core
    has moved past. So no input reaches an output without a register, and the core needs no handshakes.
    It adds a clock of latency and takes no throughput.
    """

    def __init__(self, core: Core, options: Options, *, status: bool) -> None:
        self._core, self._status, self.options = core, status, options
        self.latency, self.interval = _Framer.latency + core.latency, core.interval
        frame = core.taken
        bits = frame.width * frame.bits
        ports = {
            "s_axis_tdata": In(bits),
            "s_axis_tvalid": In(1),
            "s_axis_tready": Out(1),
            "s_axis_tlast": In(1),
        }
        ports |= {"s_axis_tuser": In(frame.width)} if options.erasures else {}
        ports |= {
            "m_axis_tdata": Out(bits),
            "m_axis_tvalid": Out(1),
            "m_axis_tready": In(1),
            "m_axis_tlast": Out(1),
        }
        ports |= {"m_axis_tuser": Out(STATUS_BITS)} if status else {}
        super().__init__({**ports, "frame_error": Out(1)})
        self.luts = core.luts + bits + len(core.o.count) + counter_luts(frame.beats) + 7
        self.luts += counter_luts(core.interval - frame.beats)

    def elaborate(self, platform: object) -> Module:
        m, core = Module(), self._core
        running, stalled = Signal(init=1, name="running"), Signal(name="stalled")
        order = slice(None, None, 1 if self.options.first_lane == "low" else -1)
        framer = _Framer(core, self.options)
        m.submodules.framer, m.submodules.core = map(Freeze(running, stalled), (framer, core))

        bits = core.taken.bits
        lanes = [self.s_axis_tdata[at : at + bits] for at in range(0, len(self.s_axis_tdata), bits)]
        assign(m.d.comb, framer.data, lanes[order])
        m.d.comb += [framer.valid.eq(self.s_axis_tvalid), framer.tlast.eq(self.s_axis_tlast)]
        if self.options.erasures:
            m.d.comb += framer.erased.eq(self.s_axis_tuser[order])
        m.d.comb += self.s_axis_tready.eq(running & framer.ready)
        m.d.sync += self.frame_error.eq(running & framer.mismatch)
        for name in ("valid", "last", "erased", "bad"):
            m.d.comb += getattr(core.i, name).eq(getattr(framer.o, name))
        assign(m.d.comb, core.i.data, framer.o.data)

        outputs = {"m_axis_tdata": Cat(core.o.data[order]), "m_axis_tlast": core.o.last}
        outputs |= {"m_axis_tuser": Cat(core.o.failed, core.o.count)} if self._status else {}
        for name, value in outputs.items():
            shown = wire(m, Mux(running, value, register(m, value, f"{name}_skid", when=running)))
            m.d.comb += getattr(self, name).eq(resize(shown, len(getattr(self, name))))
        m.d.comb += self.m_axis_tvalid.eq(core.o.valid | ~running)
        blocked = self.m_axis_tvalid & ~self.m_axis_tready
        m.d.sync += [running.eq(~blocked), stalled.eq(blocked)]
        return m
