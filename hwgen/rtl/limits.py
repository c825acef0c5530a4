"""Which options a code can have in hardware, and what to do about those that it cannot."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace
from math import prod

from hwgen._advice import PastLimit, with_ways
from hwgen._errors import InputError, LimitError
from hwgen._integers import ceil_div
from hwgen._plural import plural
from hwgen.algebra.field import MAX_ORDER_BITS
from hwgen.codes import Code, CyclicCode
from hwgen.codes.generalised import AlgebraicCode, algebraic_form, is_reed_solomon
from hwgen.codes.polynomial_code import CrcCode
from hwgen.codes.residue_code import ResidueCode, fits_residues
from hwgen.formulas import choose_window, covers, forms
from hwgen.interface.bus import Bus
from hwgen.interface.options import Options, is_plain
from hwgen.interface.ports import INDEX_BITS
from hwgen.model.chase import check_soft
from hwgen.rtl.algebraic.shared_forney.datapath import sharing_obstacle
from hwgen.rtl.direct.choice import MAX_WORD_BITS, direct_limit, fits_direct_decoder, has_direct_decoder
from hwgen.rtl.direct.serial import fits_serial_decoder, has_serial_decoder

MAX_SYMBOL_BITS = 16
MAX_ALGEBRAIC_BITS = 12  # of a symbol, where the decoder multiplies and inverts
MAX_BEAT_BITS = 4096
MAX_LUTS = 250_000
MAX_ENCODER_ENTRIES = 1 << 24  # so that writing it out takes no more than a gigabyte or two
_NO_FORMULAS = {"trap", "direct"}
_MARGIN = 0.8  # advice aims this far under a limit, since sizes do not fall in proportion

WITHOUT_DECODER = "pass --only encoder, and decode in software with `hwgen decode`"


def architectures(code: Code) -> tuple[str, ...]:
    """The architectures that apply to a code, if it is small enough for them."""
    if len(code.modes) > 1:
        return _searching(code)[:1]
    if code.variable_length:
        return tuple(arch for arch in _searching(code) if arch != "trap")
    return _searching(code) + ("direct",) * (has_direct_decoder(code) or has_serial_decoder(code))


def _searching(code: Code) -> tuple[str, ...]:
    if code.field.m > MAX_ALGEBRAIC_BITS:
        return ()
    binary, algebraic = code.field.order == 2, algebraic_form(code)
    has_ifbma = algebraic is not None and not isinstance(algebraic, ResidueCode)
    has_locator = isinstance(algebraic, CyclicCode) and (binary or not algebraic.extension)
    return ("ifbma",) * has_ifbma + ("locator",) * has_locator + ("trap",) * binary


def resolve(code: Code, options: Options) -> Options:
    """The options with the first lane filled in, once they are seen to suit the code."""
    if code.field.p != 2:
        raise InputError(
            f"hardware needs symbols of whole bits, so q must be a power of 2, and {code.name} has "
            f"q = {code.field.order}: `hwgen encode` and `hwgen decode` handle it in software"
        )
    if code.field.m > MAX_SYMBOL_BITS:
        raise LimitError(
            f"symbols of {code.field.m} bits are past the hardware's limit of {MAX_SYMBOL_BITS}: "
            "`hwgen encode` and `hwgen decode` handle them in software"
        )
    if is_plain(options):
        if not code.frames.is_one_word:
            flags = (
                "--modes" if code.modes else "--variable-length" if code.variable_length else "--interleave"
            )
            raise InputError(
                f"{code.name} has {flags}, and a plain core takes one word of n symbols, with no frames: "
                f"{_as_a_stream(options)}, or name the code of one word"
            )
        if (bits := code.n * code.field.m) > MAX_WORD_BITS:
            raise PastLimit(
                f"a word of {code.name} has {bits:,} bits, and a plain core takes up to {MAX_WORD_BITS:,}",
                _as_a_stream(options),
            )
        return replace(options, first_lane=options.first_lane or "low")
    in_bytes, step, widest = options.bus == "bytes", _width_step(code, options), _widest(code, options)
    if in_bytes and options.first_lane == "high":
        raise InputError(
            "--first-lane high does not go with --bus bytes, whose first byte is lowest: drop it"
        )
    widths = f"give 1 to {widest}" + f", and a multiple of {step}" * (step > 1)
    if options.width % step:
        raise InputError(
            f"--bus bytes carries whole bytes, so --width {options.width} does not suit a binary code: "
            f"{widths}"
        )
    if options.width > _symbols(code) + -_symbols(code) % step:
        raise InputError(f"--width {options.width} is more than a {code.frames.noun}: {widths}")
    if (bits := options.width * (options.soft or code.field.m)) > MAX_BEAT_BITS:
        raise LimitError(
            f"--width {options.width} makes a beat of {bits} bits, and the limit is {MAX_BEAT_BITS}: "
            f"give at most {widest}"
        )
    first_lane = "high" if code.field.m == 1 and not in_bytes else "low"
    framing = "tlast" if code.variable_length else options.framing
    return replace(options, first_lane=options.first_lane or first_lane, framing=framing)


def as_stream(code: Code, options: Options) -> Options | None:
    """The options of a stream decoder that takes a plain core's word in one beat, if a beat can hold it."""
    if code.n * code.field.m > MAX_BEAT_BITS:
        return None
    return replace(options, interface="stream", stages=0, encoder_stages=0, width=code.n)


def not_plain(code: Code, options: Options, luts: float | None = None) -> LimitError:
    """The refusal of a plain decoder of so many LUTs, or else of one whose word is too long to unroll."""
    if luts:
        cause = f"a plain decoder for {code.name} is about {luts:,.0f} LUTs, and the limit is {MAX_LUTS:,}"
    else:
        cause = (
            f"a word of {code.name} has {code.n * code.field.m:,} bits, and only --arch direct takes "
            f"more than {MAX_BEAT_BITS:,} at once"
        )
        cause += f", but it {limit}" if (limit := direct_limit(code)) else ""
    return PastLimit(cause, _as_a_stream(options), WITHOUT_DECODER)


def _as_a_stream(options: Options) -> str:
    staged = (
        f"--{name.replace('_', '-')}" for name in ("stages", "encoder_stages") if getattr(options, name)
    )
    return "drop " + " and ".join(["--interface", *staged])


def too_few_cycles(code: Code, options: Options, least: int, symbols: int = 0) -> LimitError:
    """The refusal of a budget below the `least` that is possible. `symbols` pass, if not a whole frame."""
    assert options.cycles
    symbols = symbols or _symbols(code)
    beats, causes = ceil_div(symbols, options.width), []
    if options.cycles < beats:
        step = _width_step(code, options)
        wide = step * ceil_div(symbols, step * options.cycles)
        needs = f" (it needs --width {wide})" * (wide <= _widest(code, options))
        noun = code.frames.noun
        causes.append(f"at --width {options.width} a {noun} takes {beats} clocks on the bus{needs}")
    if least > beats and options.forney == "shared":
        causes.append("with --forney shared each error takes a clock")
    elif least > beats:
        causes.append(f"with --arch {options.arch} a quicker decoder is past the limit of {MAX_LUTS:,} LUTs")
    return LimitError(
        f"--cycles {options.cycles} is impossible for {code.name}: {', and '.join(causes)}, "
        f"so the least is --cycles {least}"
    )


def frames_too_close(code: Code, options: Options, least: int) -> LimitError:
    """The same for a decoder of variable length, whose budget is for the shortest frames."""
    cause = f"no decoder within the limit of {MAX_LUTS:,} LUTs takes frames so close together"
    if has_trials(code, options) and least == ceil_div(_symbols(code), options.width):
        cause = "a decoder that makes trials gives every frame the clocks of the longest"
    return LimitError(
        f"--cycles {options.cycles} is impossible for {code.name}: at --width {options.width}, {cause}, "
        f"so the least is --cycles {least}"
    )


def too_large(code: Code, options: Options, luts: float) -> LimitError:
    """The refusal of a decoder that has so many LUTs at its slowest."""
    share, ways = MAX_LUTS / luts, []
    if options.width > _width_step(code, options):
        ways.append(_narrower(code, options, int(_MARGIN * share * options.width)))
    elif options.arch != "auto" and _has_other_architectures(code, options):
        ways.append(_free_choice(options))
    elif options.chase and options.chase > 1:
        ways.append(f"pass --chase {options.chase - 1}")
    elif options.erasures:
        ways.append("drop --erasures")
    elif code.t:
        ways.append(f"pass --correct {int(_MARGIN * share * code.t)}")
    return PastLimit(
        f"the smallest decoder for {code.name} at --width {options.width} is about {luts:,.0f} LUTs, "
        f"and the limit is {MAX_LUTS:,}",
        *ways,
        WITHOUT_DECODER,
    )


def check_encoder(code: Code, options: Options) -> None:
    """Refuse an encoder whose map from a beat to the parity is too large."""
    width = code.n if is_plain(options) else options.width
    beat, outputs = _encoder_map(code, width)
    if beat * outputs > MAX_ENCODER_ENTRIES:
        widest = bisect_right(range(1, width), MAX_ENCODER_ENTRIES, key=lambda x: prod(_encoder_map(code, x)))
        raise PastLimit(
            f"the encoder for {code.name} at {width:,} symbols a clock is a matrix of "
            f"{beat:,} by {outputs:,} bits, and the limit is {MAX_ENCODER_ENTRIES:,} in all",
            _as_a_stream(options) if is_plain(options) else _narrower(code, options, widest),
        )


def _encoder_map(code: Code, width: int) -> tuple[int, int]:
    """The bits of a beat, and those that each one reaches, which are all of its own word."""
    bits, parity = code.field.m, code.n - code.k
    if not code.variable_length:
        return min(width, code.k * code.interleave) * bits, parity * bits
    # Each factor of the generator also makes a quotient, and all but the first are needed twice.
    modes, lanes = code.frames.modes, ceil_div(width, code.interleave)
    return width * bits, (2 * parity - modes[0].parity + len(modes) * lanes // 2) * bits


def out_of_reach(code: Code, options: Options, refusal: LimitError) -> LimitError:
    """An architecture's refusal, with the ways out that it cannot know of."""
    has_none = isinstance(refusal, PastLimit) and not refusal.ways
    if (options.arch, options.form) != ("auto", "auto") and (
        has_none or _has_other_architectures(code, options)
    ):
        return with_ways(refusal, _free_choice(options))
    return refusal


def check_decoder(code: Code, options: Options) -> None:
    """Refuse, by name, an architecture or erasures that the code's decoder cannot have."""
    possible, beats = architectures(code), ceil_div(_symbols(code), options.width)
    if options.output == "errors" and beats > 2**INDEX_BITS:
        step = _width_step(code, options)
        raise PastLimit(
            f"a frame of {code.name} has {beats:,} beats, and m_axis_index numbers up to {2**INDEX_BITS:,}",
            f"pass --width {step * ceil_div(_symbols(code), step << INDEX_BITS)}",
        )
    if not possible and code.variable_length and code.field.m <= MAX_ALGEBRAIC_BITS:
        raise PastLimit(
            f"with --variable-length, a CRC's decoder corrects at most 1 bit by up to {MAX_ORDER_BITS} "
            f"parity bits, and {code.name} corrects {plural(code.t, 'symbol')} by {code.n - code.k}",
            *["pass --correct 1"] * fits_residues(code),
            "drop --variable-length",
            WITHOUT_DECODER,
        )
    if not possible and code.variable_length:
        raise PastLimit(
            f"with --variable-length, a decoder takes symbols of up to {MAX_ALGEBRAIC_BITS} bits, and "
            f"{code.name} has {code.field.m}",
            WITHOUT_DECODER,
        )
    if not possible:
        kind = (
            f"a code with symbols of {code.field.m} bits, which is more than {MAX_ALGEBRAIC_BITS},"
            if code.field.m > MAX_ALGEBRAIC_BITS
            else f"a linear code over GF({code.field.order})"
        )
        raise PastLimit(
            f"{kind} has no hardware decoder but --arch direct, which {direct_limit(code)}",
            *["pass --correct 1"] * fits_direct_decoder(code),
            WITHOUT_DECODER,
        )
    if possible == ("trap",) and code.n > covers.MAX_LENGTH:
        excess = code.n - covers.MAX_LENGTH
        raise PastLimit(
            f"{code.name} can be decoded in hardware only by trapping, which takes lengths up to "
            f"{covers.MAX_LENGTH:,}, not {code.n:,}",
            *["pass --correct 1"] * fits_serial_decoder(code),
            WITHOUT_DECODER,
            *[f"shorten the code by {excess}"] * (excess < code.k),
        )
    if options.arch not in ("auto", *possible):
        within = [arch for arch in possible if arch != "trap" or code.n <= covers.MAX_LENGTH]
        cause = f", since it {direct_limit(code)}" * (options.arch == "direct")
        if code.variable_length:
            cause = f", whose {'mode' if len(code.modes) > 1 else 'length'} is chosen at run time"
        raise InputError(
            f"--arch {options.arch} does not apply to {code.name}{cause}: choose {' or '.join(within)}"
        )
    allowed = possible if options.arch == "auto" else (options.arch,)
    if options.form != "auto" and (_NO_FORMULAS.issuperset(allowed) or isinstance(code, CrcCode)):
        what = f"--arch {' or '.join(allowed)}" if _NO_FORMULAS.issuperset(allowed) else "a CRC's decoder"
        raise InputError(f"--form {options.form} does not apply to {what}, which has no formulas: drop it")
    if options.form == "groebner" and code.field.order > 2:
        raise InputError("--form groebner gives the locator of a binary code: drop it")
    if options.form == "groebner" and "locator" not in possible:
        what = "--modes" if code.modes else "a code that is not sent in its cyclic order"
        raise InputError(
            f"--form groebner gives the locator of one cyclic code, and does not go with {what}: drop it"
        )
    if options.form == "groebner" and options.arch == "ifbma":
        raise InputError("--form groebner gives the locator of a binary code: it goes with --arch locator")
    if options.forney == "shared" and (needed := sharing_obstacle(code, options)):
        raise InputError(f"--forney shared needs {needed}: drop it")
    if options.soft and options.chase:
        check_soft(code, options.soft, options.chase)
    if options.erasures:
        _check_erasures(code, options)


def has_trials(code: Code, options: Options) -> bool:
    """Whether trials of a hard decoder can give what the options ask for."""
    return bool(options.soft) or (options.erasures and code.field.order == 2 and len(code.modes) < 2)


def has_erasure_locator(code: Code, options: Options) -> bool:
    """Whether the IFBMA can take the erasures itself, and may."""
    algebraic = algebraic_form(code)
    if not isinstance(algebraic, AlgebraicCode) or algebraic.first_root is None:
        return False
    # An extension symbol must be one more syndrome of the run.
    if algebraic.extension and (is_reed_solomon(algebraic) or algebraic.first_root != 1):
        return False
    return "ifbma" in architectures(code) and options.arch in ("auto", "ifbma") and options.form != "groebner"


def _check_erasures(code: Code, options: Options) -> None:
    if code.d == 1:
        raise InputError("--erasures leaves nothing to fill at --correct 0: drop it, or correct more")
    if has_trials(code, options) or has_erasure_locator(code, options):
        return
    if has_erasure_locator(code, replace(options, arch="auto")):
        raise InputError(f"--erasures does not go with --arch {options.arch}: choose --arch ifbma")
    if code.field.m > MAX_ALGEBRAIC_BITS:
        raise InputError(f"--erasures takes symbols of up to {MAX_ALGEBRAIC_BITS} bits: drop it")
    raise InputError(
        f"--erasures in hardware is for binary codes and unextended Reed-Solomon codes, and "
        f"{code.name} is neither: drop it, or decode erasures in software with `hwgen decode`"
    )


def _has_other_architectures(code: Code, options: Options) -> bool:
    """Whether `auto` would try one that the options shut out. It may yet be refused, but not for them."""
    possible = architectures(code)
    too_strong = isinstance(code, CyclicCode) and choose_window(code).unknown and not forms(code)
    if "ifbma" in possible and options.arch != "ifbma" and not too_strong:
        return True
    if options.erasures and not has_trials(code, options):
        return False
    if "direct" in possible and options.arch != "direct":
        return True
    return "trap" in possible and options.arch != "trap" and covers.is_coverable(code)


def _narrower(code: Code, options: Options, most: int) -> str:
    step = _width_step(code, options)
    width = step * max(most // step, 1)
    hurried = options.cycles is not None and options.cycles < ceil_div(_symbols(code), width)
    return f"pass --width {width}" + " and drop --cycles" * hurried


def _free_choice(options: Options) -> str:
    return "drop " + " and ".join(
        f"--{name}" for name in ("arch", "form") if getattr(options, name) != "auto"
    )


def _width_step(code: Code, options: Options) -> int:
    return Bus(options, code.frames).width_step


def _widest(code: Code, options: Options) -> int:
    step, most = _width_step(code, options), MAX_BEAT_BITS // (options.soft or code.field.m)
    return min(_symbols(code) + -_symbols(code) % step, most - most % step)


def _symbols(code: Code) -> int:
    """Of the longest frame."""
    return code.n * code.interleave
