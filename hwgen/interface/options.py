"""The hardware options, as the user gives them."""

from __future__ import annotations

from dataclasses import dataclass

from hwgen._errors import InputError

CHOICES = {
    "arch": ("auto", "ifbma", "locator", "trap"),
    "form": ("auto", "paper", "minimal", "rational", "groebner"),
    "first_lane": (None, "low", "high"),
    "erasures": (False, True),
    "on_failure": ("keep", "flag"),
    "output": ("word", "message"),
    "framing": ("count", "tlast"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """What to build for a code. Each field is the command-line option of the same name."""

    arch: str = "auto"
    form: str = "auto"
    width: int = 1
    cycles: int | None = None
    first_lane: str | None = None
    erasures: bool = False
    on_failure: str = "keep"
    output: str = "word"
    framing: str = "count"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                allowed = ", ".join(str(choice) for choice in choices if choice is not None)
                raise InputError(f"--{name.replace('_', '-')} cannot be {value!r}: choose from {allowed}")
        for name, value in (("width", self.width), ("cycles", 1 if self.cycles is None else self.cycles)):
            if type(value) is not int or value < 1:
                raise InputError(f"--{name} must be a whole number, 1 or more, not {value!r}")
