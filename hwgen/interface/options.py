"""The hardware options. The command line, code files and core.json are all read off this one record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from hwgen._errors import InputError, LimitError

ROLES = ("decoder", "encoder")
MAX_ID_BITS = 64
MAX_STAGES = 64
NEWEST_FORMAT = 4


@dataclass(frozen=True)
class Option:
    """What is known of one field of `Options`. With no `choices` it is a whole number."""

    name: str
    default: Any
    help: str
    choices: tuple[Any, ...] = ()
    metavar: str = ""
    least: int = 1
    most: int | None = None
    roles: tuple[str, ...] = ()
    """The parts that it shapes, whose records in core.json state it."""
    format: int = 1
    """The first format of core.json whose readers understand a value other than the default."""
    interface: str = ""
    """The one interface that has it, if the other has not."""
    stated_as: str = ""

    @property
    def key(self) -> str:
        """Its name in a part's record."""
        return self.stated_as or self.name

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices:
            if value not in self.choices:
                allowed = ", ".join(map(str, self.choices))
                raise InputError(f"{self.flag} cannot be {value!r}: choose from {allowed}")
        elif type(value) is not int or value < self.least:
            raise InputError(f"{self.flag} must be a whole number, {self.least} or more, not {value!r}")
        elif self.most is not None and value > self.most:
            raise LimitError(f"{self.flag} {value} is past the limit of {self.most}")


def _option(default: Any, text: str, *choices: Any, **facts: Any) -> Any:
    return field(default=default, metadata={"help": text, "choices": choices, **facts})


_DECODER = ("decoder",)
FORMS = ("auto", "paper", "minimal", "rational", "groebner")
TARGETS = ("ecp5", "ice40", "gowin", "xilinx", "asic")
_STREAM = {"interface": "stream"}
_STAGES = {"metavar": "S", "least": 0, "most": MAX_STAGES, "format": 2, "interface": "plain"}
_SOFT = {"roles": _DECODER, "format": 4, **_STREAM}
_LACKS = {
    "plain": "a plain core takes a whole word in every clock, with no handshake, reset or frames",
    "stream": "a stream core has the registers that its design needs",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """What to build for a code. Each field is the command-line option of the same name."""

    arch: str = _option(
        "auto", "the decoder's architecture", "auto", "ifbma", "locator", "trap", "direct", roles=_DECODER
    )
    form: str = _option("auto", "the form of its formulas", *FORMS, roles=_DECODER)
    width: int = _option(
        1, "symbols a clock, up to a whole frame (default 1)", metavar="W", roles=ROLES, **_STREAM
    )
    cycles: int | None = _option(
        None, "the most clocks between the starts of two frames", metavar="C", **_STREAM
    )
    first_lane: str | None = _option(
        None,
        "the first symbol's lane (default: high for a packed stream of bits)",
        "low",
        "high",
        roles=ROLES,
    )
    erasures: bool = _option(
        False, "take erasure flags on s_axis_tuser", False, True, roles=_DECODER, **_STREAM
    )
    soft: int | None = _option(
        None, "take each bit as a signed number of B bits, 2 to 8", metavar="B", least=2, most=8, **_SOFT
    )
    chase: int | None = _option(
        None, "with --soft: try flipping the P least reliable bits, 1 to 6", metavar="P", most=6, **_SOFT
    )
    on_failure: str = _option(
        "keep", "keep a failed word as it came, or only flag it", "keep", "flag", roles=_DECODER
    )
    output: str = _option(
        "word", "what the decoder gives", "word", "message", "errors", roles=_DECODER, **_STREAM
    )
    framing: str = _option(
        "count",
        "what ends a word; always tlast with a variable length",
        "count",
        "tlast",
        roles=ROLES,
        **_STREAM,
    )
    reset: str = _option(
        "sync-high",
        "the reset: rst, or else rst_n",
        "sync-high",
        "sync-low",
        "async-low",
        roles=ROLES,
        format=2,
        **_STREAM,
    )
    bus: str = _option(
        "packed",
        "lanes side by side, or whole bytes with tkeep",
        "packed",
        "bytes",
        roles=ROLES,
        format=2,
        **_STREAM,
    )
    id_bits: int = _option(
        0,
        "the bits of a tid that each frame carries through (default 0)",
        metavar="B",
        least=0,
        most=MAX_ID_BITS,
        roles=ROLES,
        format=2,
        **_STREAM,
    )
    only: str | None = _option(None, "leave the other part out (default: both)", *ROLES, format=2)
    interface: str = _option(
        "stream", "AXI4-Stream, or a whole word with no handshake", "stream", "plain", roles=ROLES, format=2
    )
    stages: int = _option(0, "a plain decoder's registers in a row (default 0)", roles=_DECODER, **_STAGES)
    encoder_stages: int = _option(0, "a plain encoder's (default 0)", roles=("encoder",), **_STAGES)
    encoder_output: str = _option(
        "word",
        "what the encoder gives",
        "word",
        "parity",
        roles=("encoder",),
        format=3,
        stated_as="output",
        **_STREAM,
    )
    forney: str = _option(
        "auto",
        "where errors get their values: in each lane, or in one unit",
        "auto",
        "lanes",
        "shared",
        **_STREAM,
    )
    target: str = _option("ecp5", "the technology that the design is to suit", *TARGETS)

    def __post_init__(self) -> None:
        for option in OPTIONS.values():
            option.check(value := getattr(self, option.name))
            if value != option.default and option.interface not in ("", self.interface):
                raise InputError(
                    f"{option.flag} is for --interface {option.interface}, and {_LACKS[self.interface]}: "
                    f"drop {option.flag}, or pass --interface {option.interface}"
                )
        if (self.soft is None) != (self.chase is None):
            raise InputError("--soft and --chase go together, as in --soft 4 --chase 4")
        if self.soft and self.erasures:
            raise InputError("--soft does not go with --erasures: give an erased bit the soft value 0")


OPTIONS = {each.name: Option(each.name, each.default, **each.metadata) for each in fields(Options)}


def options_of(role: str) -> list[Option]:
    """Those that shape this part."""
    return [each for each in OPTIONS.values() if role in each.roles]


def roles(options: Options) -> tuple[str, ...]:
    """The parts to build."""
    return (options.only,) if options.only else ROLES


def is_plain(options: Options) -> bool:
    return options.interface == "plain"


def stages_of(options: Options, role: str) -> int:
    """The registers between a plain part's input and its output."""
    return options.stages if role == "decoder" else options.encoder_stages


def output_of(options: Options, role: str) -> str:
    """What a stream part gives: "word", "message", "errors" or "parity"."""
    return options.output if role == "decoder" else options.encoder_output


def record(options: Options, role: str) -> dict[str, Any]:
    """What core.json states of a part's options. A count of 0 means that the option is not in use."""
    values = {each: getattr(options, each.name) for each in options_of(role)}
    return {"interface": options.interface} | {
        each.key: value
        for each, value in values.items()
        if each.interface in ("", options.interface) and (value or each.choices)
    }


def least_format(options: Options, code: Mapping[str, Any]) -> int:
    """The oldest format of core.json that can describe these options, and a code with these keys."""
    used = [each.format for each in OPTIONS.values() if getattr(options, each.name) != each.default]
    is_link = (
        code.keys() & {"interleave", "variable_length"}
        or code.get("mask") == "erased"
        or options.output == "errors"
        or (options.bus == "bytes" and "bit_order" in code)
    )
    return max([*used, 3 if is_link else 1])
