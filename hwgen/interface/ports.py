"""A core's ports. The shell, the Verilog, the VHDL, the benches and the datasheet all take them from here."""

from __future__ import annotations

from dataclasses import dataclass

from hwgen.interface.bus import Bus
from hwgen.interface.frames import FrameFormat
from hwgen.interface.options import Options, is_plain, output_of, stages_of

STATUS_BITS = INDEX_BITS = 16
CLOCK, ENABLE = "clk", "en_i"
CLOCKING, INPUT, OUTPUT, STATUS = "Clock and reset", "AXI4-Stream input", "AXI4-Stream output", "Status"
STAGING, WORD_IN, WORD_OUT = "Clock and enable", "Input", "Result"


@dataclass(frozen=True)
class Port:
    name: str
    is_input: bool
    bits: int
    group: str
    meaning: str
    is_vector: bool = False
    """It is a bus, even where it has one bit."""


def is_reset_asynchronous(options: Options) -> bool:
    return options.reset.startswith("async")


def is_reset_low(options: Options) -> bool:
    return options.reset.endswith("low")


def reset_kind(options: Options) -> str:
    timing = "an asynchronous" if is_reset_asynchronous(options) else "a synchronous"
    return f"{timing} reset, active {'low' if is_reset_low(options) else 'high'}"


def reset_port(options: Options) -> Port:
    meaning = f"{reset_kind(options)}: it empties the core"
    return Port("rst_n" if is_reset_low(options) else "rst", True, 1, CLOCKING, meaning)


def ports(role: str, options: Options, frames: FrameFormat) -> list[Port]:
    """The ports of the decoder or the encoder, in order. `options` has its `first_lane` filled in."""
    if is_plain(options):
        return _plain_ports(role, options, frames.symbol_bits, frames.n, frames.k)
    return _stream_ports(role, options, frames)


def _plain_ports(role: str, options: Options, bits: int, n: int, k: int) -> list[Port]:
    clocking = [
        Port(CLOCK, True, 1, STAGING, "the registers move on its rising edge"),
        Port(ENABLE, True, 1, STAGING, "while it is low, they hold"),
    ]
    failure = "as it came" if options.on_failure == "keep" else "unspecified"
    encoder = [
        Port("data_i", True, k * bits, WORD_IN, "the message", True),
        Port("word_o", False, n * bits, WORD_OUT, "its codeword", True),
    ]
    decoder = [
        Port("word_i", True, n * bits, WORD_IN, "the received word", True),
        Port("word_o", False, n * bits, WORD_OUT, f"the corrected word; {failure} if it failed", True),
        Port("data_o", False, k * bits, WORD_OUT, "its message", True),
        Port(
            "syndrome_o", False, (n - k) * bits, STATUS, "set by the error alone; zero for a codeword", True
        ),
        Port("corrected_o", False, 1, STATUS, "the word was changed"),
        Port("failed_o", False, 1, STATUS, "no codeword lies within the radius"),
    ]
    return clocking * (stages_of(options, role) > 0) + (decoder if role == "decoder" else encoder)


def _stream_ports(role: str, options: Options, frames: FrameFormat) -> list[Port]:
    bus, decodes, output = Bus(options, frames), role == "decoder", output_of(options, role)
    source, noun, lists_errors = bus.taken_by(role), frames.noun, output == "errors"
    laid_out = layout(bus) if source.soft_bits else "laid out as the input is"
    taken = f"the received {noun}" if decodes else "the message"
    given = {
        "word": f"the corrected {noun}" if decodes else "the codeword" + "s" * (frames.interleave > 1),
        "message": "the corrected message",
        "parity": "the parity",
        "errors": "what to XOR onto a beat",
    }[output]
    kept = f"a bit a {'byte' if bus.in_bytes else 'lane'}, low past the frame's end"
    kept_in = kept if frames.variable_length else "ignored, since the length is fixed"
    status = f"with tlast: bit 0 is failure, and bits {STATUS_BITS - 1}:1 count the symbols changed"
    if frames.interleave > 1:
        status = f"with tlast, {STATUS_BITS} bits a word: failure in bit 0, then a count of changes"
    misframed = (
        "at each frame whose length or mode is impossible"
        if frames.variable_length
        else "when s_axis_tlast disagrees with the count"
    )
    listed = [
        Port(CLOCK, True, 1, CLOCKING, "everything moves on its rising edge"),
        reset_port(options),
        Port("s_axis_tdata", True, source.data_bits, INPUT, f"{taken}, {layout(source)}", True),
        Port("s_axis_tkeep", True, source.keep_bits, INPUT, kept_in, True),
        Port("s_axis_tvalid", True, 1, INPUT, "a beat is offered"),
        Port("s_axis_tready", False, 1, INPUT, "the core takes it"),
        Port("s_axis_tlast", True, 1, INPUT, "the frame's last beat"),
        Port("s_axis_tid", True, options.id_bits, INPUT, "the frame's tag, the same on every beat", True),
        Port("s_axis_mode", True, frames.mode_bits, INPUT, "the frame's mode, the same on every beat", True),
        Port("s_axis_tuser", True, options.width * (decodes and options.erasures), INPUT, _ERASED, True),
        Port("m_axis_tdata", False, bus.data_bits, OUTPUT, f"{given}, {laid_out}", True),
        Port("m_axis_tkeep", False, bus.keep_bits * (not lists_errors), OUTPUT, kept, True),
        Port("m_axis_index", False, INDEX_BITS * lists_errors, OUTPUT, "that beat's number, from 0", True),
        Port("m_axis_tvalid", False, 1, OUTPUT, "a beat is offered"),
        Port("m_axis_tready", True, 1, OUTPUT, "the receiver takes it"),
        Port(
            "m_axis_tlast", False, 1, OUTPUT, "the closing beat" if lists_errors else "the frame's last beat"
        ),
        Port("m_axis_tid", False, options.id_bits, OUTPUT, "the tag that the frame came with", True),
        Port("m_axis_tuser", False, STATUS_BITS * frames.interleave * decodes, OUTPUT, status, True),
        Port("frame_error", False, 1, STATUS, f"high for a clock {misframed}"),
    ]
    return [port for port in listed if port.bits]


_ERASED = "a bit a lane, high where the symbol is erased"


def plain_layout(options: Options, symbol_bits: int) -> str:
    """Where the symbols lie in a plain core's ports, in words."""
    noun = "bit" if symbol_bits == 1 else f"symbol of {symbol_bits} bits"
    return f"a whole word at once, with its first {noun} {options.first_lane}est"


def layout(bus: Bus) -> str:
    """Where the symbols lie in tdata, in words."""
    width, noun = bus.options.width, "bit" if bus.symbol_bits == 1 else "symbol"
    noun = f"{bus.soft_bits}-bit soft value" if bus.soft_bits else noun
    own = f", each in the low {bus.symbol_bits} of {bus.lane_bits} bits" * (bus.lane_bits > bus.symbol_bits)
    if width == 1:
        return f"a {noun} a beat{own}"
    if bus.shares_bytes:
        order = bus.frames.bit_order
        if order == FrameFormat.bit_order:
            return f"{width} bits a beat, from the lowest byte's top bit on"
        return f"{width} bits a beat, from the lowest byte on: its bits {', '.join(map(str, order))} in turn"
    return f"{width} {noun}s a beat, the first in the {bus.options.first_lane} lane{own}"
