"""From a handshake to frames whose length and mode are chosen at run time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import gcd
from typing import Any

from amaranth import Cat, Const, Module, Value
from amaranth.lib.wiring import In

from hwgen.interface.bus import Bus
from hwgen.interface.frames import BYTE, Mode
from hwgen.rtl import cost
from hwgen.rtl.base.block import Design, Ports, drive, place
from hwgen.rtl.base.counter import Counter
from hwgen.rtl.base.logic import HIGH, LOW, add, by_mode, gate, is_below, register, update, wire
from hwgen.rtl.base.notes import section, signal
from hwgen.rtl.base.stream import Beats, Datapath
from hwgen.rtl.shell.framer import framer_ports
from hwgen.rtl.shell.pace import DecoderPace, EncoderPace, Pace


class VariableFramer(Design):
    """Ends each frame at `tlast`, and marks it malformed if its mode has no such length.

    A frame that runs past the longest is cut there. The `Pace` watches the first of two registers, so
    `ready` need not look at `tlast`. `part` is what the frames are, "word" or
    "message". `padded` has the lengths of word, in each mode, whose last byte is filled with ones. With
    `complements`, every bit is inverted. Latency: 2 clocks. Throughput: a beat a clock.
    """

    meanings: Mapping[str, str] = {
        "mismatch": "the frame's length or mode is impossible",
        "o_context_malformed": "with the last beat: the frame is impossible",
        "o_context_mode": "a bit for each mode",
        "o_context_lanes": "a bit for each lane that the beat fills",
        "o_context_beats": "the beat's number in its frame",
        "o_context_added": "with the last beat: those that the parity adds",
    }

    latency = 2
    purpose = "Finds each frame's length and mode, checks that they go together, and clears the spare lanes."

    def __init__(
        self,
        datapath: Datapath,
        bus: Bus,
        part: str,
        padded: Mapping[Mode, Sequence[int]],
        *,
        complements: bool,
    ) -> None:
        self._datapath, self._frame, self._bus, self._complements = datapath, datapath.taken, bus, complements
        frames, context = bus.frames, datapath.context
        self._modes, self._sizes, self._padded = frames.modes, [], []
        for mode in frames.modes:
            lengths = frames.lengths(mode, bus.width_step)
            first, last = (frames.symbols(part, each, mode) for each in (lengths[0], lengths[-1]))
            self._sizes.append(range(first, last + 1, lengths.step * frames.interleave))
            self._padded.append([frames.symbols(part, each, mode) for each in padded[mode]])
        self._pace: Pace = DecoderPace(self._frame, context, datapath.least_cycles or 1)
        if part == "message":
            parities = [frames.symbols("parity", frames.n, mode) for mode in frames.modes]
            self._pace = EncoderPace(self._frame, context, parities)
        self.cost = cost.logic(cost.COUNTER_BIT * context.beats, 2) + cost.reduction(context.beats) * 3
        self.cost += cost.logic(cost.MODE * len(frames.modes) + self._frame.beat_bits * (context.lanes > 0))
        self.cost += cost.control(6 + 2 * context.lanes) + self._pace.cost
        self.cost += cost.registers(2 * (self._frame.beat_bits + context.id + context.mode + context.beats))

    def ports(self) -> Ports:
        more = {"keep": In(self._bus.keep_bits), "mode": In(self._bus.frames.mode_bits)}
        return framer_ports(self._datapath) | more

    def build(self, m: Module, io: Any) -> None:
        frame, pace = self._frame, place(m, "pace", self._pace)
        moves = HIGH if isinstance(self._pace, EncoderPace) else pace.ready

        def held(value: Value, name: str, comment: str = "", reset: int | None = None) -> Value:
            return register(m, value, name, comment, when=moves, reset=reset)

        section(m, "Beats are counted, and a frame that runs past the longest is cut.")
        dropping = signal(1, "dropping", "the frame goes on too long", reset=0)
        number = signal(len(io.o_context.beats), "next_number", reset=0)
        full = signal(1, "full", "the next beat is the longest frame's last", reset=int(frame.beats < 2))
        taken = wire(m, io.valid & pace.ready, "taken")
        restart = wire(m, taken & io.tlast, "restart")
        update(m, dropping, dropping | full, when=taken, clear=restart)
        update(m, number, add(number, HIGH, len(number)), when=taken, clear=restart)
        update(m, full, number == max(frame.beats - 2, 0), when=taken, clear=restart)

        section(m, "The first register: the beat as it came.")
        passes = wire(m, taken & ~dropping, "passes")
        valid, last = held(passes, "came", reset=0), held(passes & (io.tlast | full), "came_last", reset=0)
        beat, was_cut = held(number, "number"), held(full & ~io.tlast, "was_cut")
        data, erased = held(io.data, "data_came"), held(io.erased, "erased_came")
        tag = held(io.i_context.id, "id_came")
        kept = held(self._kept(io.keep, io.tlast), "kept", "what tkeep says of each lane")
        listed = wire(m, Cat(io.mode == each.value for each in self._modes), "listed", "a bit for each mode")
        asked = wire(m, Cat(listed[:-1], ~listed[:-1].any()), "mode_or_strongest")
        mode = held(asked, "mode_came") if len(asked) > 1 else HIGH
        unlisted = held(~listed.any(), "unlisted") if len(io.mode) else LOW

        def for_its_mode(values: Sequence[int], name: str) -> Value:
            """Looked up a clock early, since a comparison follows."""
            value = by_mode(asked, [Const(each, len(number) + 1) for each in values])
            return held(value, name) if len(set(values)) > 1 else value

        section(m, "Whether its mode has this length.")
        lanes = wire(m, self._filled(kept, last, mode), "filled", "the lanes that hold symbols")
        drive(m, pace, last=last, beats=beat, mode=mode, lanes=lanes)
        leaves, leaves_last = wire(m, valid & moves, "leaves"), wire(m, last & moves, "leaves_last")
        phase = self._phase(m, leaves, leaves_last)
        malformed = was_cut | unlisted | ~self._is_possible(m, beat, lanes, mode, phase, for_its_mode)

        section(m, "The second register, which the datapath reads.")
        symbols = frame.lanes(~data if self._complements else data)
        cleared = register(m, Cat(gate(*pair) for pair in zip(lanes, symbols, strict=True)), "symbols")
        context = {"malformed": malformed, "id": tag, "mode": mode, "lanes": lanes, "beats": beat}
        context |= {"padding": self._is_padded(beat, lanes, mode), "added": pace.added}
        context = {name: register(m, value, f"frame_{name}") for name, value in context.items()}
        sent = Beats(
            register(m, leaves, "sent", reset=0), register(m, leaves_last, "sent_last", reset=0), cleared
        )
        drive(m, io, o=sent, o_erased=register(m, erased & lanes, "erasures"), o_context=context)
        drive(m, io, ready=pace.ready, mismatch=sent.last & context["malformed"])

    def _kept(self, keep: Value, last: Value) -> Value:
        """A last beat is never empty, so the first bit of tkeep says nothing."""
        bus, lanes = self._bus, range(self._bus.options.width)
        bits = [lane * bus.lane_bits // BYTE if bus.in_bytes else bus.places[lane] for lane in lanes]
        return Cat(HIGH if bit == bits[0] else keep[bit] | ~last for bit in bits)

    def _filled(self, kept: Value, last: Value, mode: Value) -> Value:
        """A binary frame's last byte ends in padding, of a length that its mode gives."""
        paddings, width = (
            [-each[0] % BYTE * self._bus.shares_bytes for each in self._sizes],
            self._frame.width,
        )
        further = [*kept, *[~last] * (BYTE - 1)]
        choices = {
            padding: Cat(HIGH, *further[1 + padding : width + padding]) for padding in dict.fromkeys(paddings)
        }
        return by_mode(mode, [choices[padding] for padding in paddings])

    def _phase(self, m: Module, step: Value, restart: Value) -> Counter:
        """Counts beats, round the steps in which a frame can grow."""
        step_size = self._sizes[0].step
        return Counter(m, step_size // gcd(step_size, self._frame.width), "phase", step, restart)

    def _is_possible(
        self,
        m: Module,
        beat: Value,
        lanes: Value,
        mode: Value,
        phase: Counter,
        for_its_mode: Callable[[Sequence[int], str], Value],
    ) -> Value:
        width = self._frame.width

        def is_shorter(sizes: Sequence[int], name: str) -> Value:
            """The frame has fewer symbols than its mode's size."""
            places = [divmod(size - 1, width) for size in sizes]
            bound = for_its_mode([at for at, _ in places], f"{name}_beat")
            lacks = by_mode(mode, [~lanes[lane] for _, lane in places])
            return wire(m, is_below(Cat(~lacks, beat), Cat(HIGH, bound)), name)

        def is_whole(sizes: range) -> Value:
            ends = [(at, lane) for at in range(phase.period) for lane in range(width)]
            good = [(at, lane) for at, lane in ends if (at * width + lane + 1 - sizes[0]) % sizes.step == 0]
            return Cat(phase.at(at) & _ends_in(lanes, lane) for at, lane in good).any()

        short = is_shorter([each[0] for each in self._sizes], "too_short")
        fits = HIGH  # if only a frame that is cut can be too long
        if any(each[-1] < self._frame.slots for each in self._sizes):
            fits = is_shorter([each[-1] + 1 for each in self._sizes], "short_enough")
        if self._sizes[0].step == (BYTE if self._bus.shares_bytes else 1) and self._frame.words == 1:
            return ~short & fits
        return ~short & fits & wire(m, by_mode(mode, list(map(is_whole, self._sizes))), "has_whole_words")

    def _is_padded(self, beat: Value, lanes: Value, mode: Value) -> Value:
        def is_among(sizes: Sequence[int], possible: range) -> Value:
            if len(sizes) == len(possible):
                return HIGH
            places = (divmod(size - 1, self._frame.width) for size in sizes)
            return Cat((beat == at) & _ends_in(lanes, lane) for at, lane in places).any() if sizes else LOW

        return by_mode(mode, list(map(is_among, self._padded, self._sizes)))


def _ends_in(lanes: Value, lane: int) -> Value:
    return lanes[lane] & ~lanes[lane + 1 : lane + 2].any()
