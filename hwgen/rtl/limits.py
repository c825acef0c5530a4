"""Which options a code can have in hardware."""

from __future__ import annotations

from dataclasses import replace

from hwgen._errors import InputError, LimitError
from hwgen._integers import ceil_div
from hwgen.codes import CauchyCode, Code, CyclicCode
from hwgen.interface.bus import Bus
from hwgen.interface.options import Options

MAX_SYMBOL_BITS = 12
MAX_BEAT_BITS = 4096
MAX_LUTS = 250_000


def architectures(code: Code) -> tuple[str, ...]:
    """The architectures that apply to a code, if it is small enough for them."""
    binary = code.field.order == 2
    if not binary and (isinstance(code, CauchyCode) or (isinstance(code, CyclicCode) and code.extension)):
        return ("ifbma",)
    return ("ifbma", "locator") * isinstance(code, CyclicCode) + ("trap",) * binary


def resolve(code: Code, options: Options) -> Options:
    """The options with the first lane filled in, once they are seen to suit the code."""
    if code.field.p != 2:
        raise InputError(
            f"hardware needs symbols of whole bits, so q must be a power of 2, and {code.name} has "
            f"q = {code.field.order}: `hwgen encode` and `hwgen decode` handle it in software"
        )
    if code.field.m > MAX_SYMBOL_BITS:
        raise LimitError(f"symbols of {code.field.m} bits are past the hardware's limit of {MAX_SYMBOL_BITS}")
    in_bytes, step = options.bus == "bytes", Bus(options, code.field.m).width_step
    if options.width % step:
        raise InputError(
            f"--bus bytes carries whole bytes, so --width {options.width} does not suit a binary code: "
            f"give a multiple of {step}"
        )
    if in_bytes and options.first_lane == "high":
        raise InputError(
            "--first-lane high does not go with --bus bytes, whose first byte is lowest: drop it"
        )
    if options.width > (most := code.n + -code.n % step):
        raise InputError(f"--width {options.width} is more than a word: give 1 to {most}")
    if (bits := options.width * code.field.m) > MAX_BEAT_BITS:
        raise LimitError(
            f"--width {options.width} makes a beat of {bits} bits, and the limit is {MAX_BEAT_BITS}: "
            f"give at most {MAX_BEAT_BITS // code.field.m}"
        )
    first_lane = "high" if code.field.m == 1 and not in_bytes else "low"
    return replace(options, first_lane=options.first_lane or first_lane)


def too_few_cycles(code: Code, options: Options, least: int) -> LimitError:
    """The refusal of a budget below the `least` that is possible."""
    assert options.cycles
    beats, causes = ceil_div(code.n, options.width), []
    if options.cycles < beats:
        wide = ceil_div(code.n, options.cycles)
        causes.append(
            f"at --width {options.width} a word takes {beats} clocks to arrive (it needs --width {wide})"
        )
    if least > beats:
        causes.append(f"with --arch {options.arch} a quicker decoder is past the limit of {MAX_LUTS:,} LUTs")
    return LimitError(
        f"--cycles {options.cycles} is impossible for {code.name}: {', and '.join(causes)}, "
        f"so the least is --cycles {least}"
    )


def check_decoder(code: Code, options: Options) -> None:
    """Refuse, by name, an architecture or erasures that the code's decoder cannot have."""
    possible = architectures(code)
    if not possible:
        raise InputError(
            f"a linear code over GF({code.field.order}) has no hardware decoder, since --arch trap is for "
            "binary codes: `hwgen decode` handles it in software"
        )
    if options.arch not in ("auto", *possible):
        raise InputError(
            f"--arch {options.arch} does not apply to {code.name}: choose {' or '.join(possible)}"
        )
    if options.form != "auto" and (options.arch == "trap" or possible == ("trap",)):
        raise InputError(
            f"--form {options.form} does not apply to --arch trap, which has no formulas: drop it"
        )
    if options.form == "groebner" and (options.arch == "ifbma" or code.field.order > 2):
        raise InputError("--form groebner gives the locator of a binary code: it goes with --arch locator")
    if not options.erasures:
        return
    if (
        not isinstance(code, CyclicCode)
        or code.first_root is None
        or (code.extension and code.family == "rs")
    ):
        raise InputError(
            f"--erasures in hardware is for BCH and unextended Reed-Solomon codes, and {code.name} is "
            "neither: drop it, or decode erasures in software with `hwgen decode`"
        )
    if options.arch not in ("auto", "ifbma"):
        raise InputError(f"--erasures does not go with --arch {options.arch}: choose --arch ifbma")
    if code.d == 1:
        raise InputError("--erasures leaves nothing to fill at --correct 0: drop one of the two")
    if code.extension and code.first_root != 1:
        raise InputError("--erasures on an extended BCH code needs --first-root 1, next to the parity bit's")
