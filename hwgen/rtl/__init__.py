"""Amaranth components: whole encoders and decoders, and the arithmetic that they are made of."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hwgen.rtl.accumulator import Syndromes
    from hwgen.rtl.arithmetic import ConstantMultiplier, Inverter, Multiplier, Squarer
    from hwgen.rtl.decoder import Decoder, choices
    from hwgen.rtl.encoder import Encoder

__all__ = [
    "ConstantMultiplier",
    "Decoder",
    "Encoder",
    "Inverter",
    "Multiplier",
    "Squarer",
    "Syndromes",
    "choices",
]

_HOMES = ("arithmetic", "accumulator", "encoder", "decoder")


def __getattr__(name: str) -> Any:
    """Import on first use, so that reading `hwgen.interface.options` does not load Amaranth."""
    if name in __all__:
        modules = (import_module(f"{__name__}.{home}") for home in _HOMES)
        return next(getattr(module, name) for module in modules if hasattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
