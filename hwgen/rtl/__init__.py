"""Amaranth components: whole encoders and decoders, and the blocks that they are made of."""

from typing import TYPE_CHECKING

from hwgen._lazy import lazy_attributes

__all__ = [
    "ChienSearch",
    "ConstantMultiplier",
    "Decoder",
    "Encoder",
    "Ifbma",
    "Inverter",
    "Multiplier",
    "Squarer",
    "SumOfProducts",
    "Syndromes",
    "choices",
]

if TYPE_CHECKING:
    from hwgen.rtl.blocks import (
        ChienSearch,
        ConstantMultiplier,
        Ifbma,
        Inverter,
        Multiplier,
        Squarer,
        SumOfProducts,
        Syndromes,
    )
    from hwgen.rtl.decoder import Decoder, choices
    from hwgen.rtl.encoder import Encoder
else:  # importing one folder need not load them all; the first home that lists a name supplies it
    __getattr__ = lazy_attributes(
        __name__, {"decoder": ("Decoder", "choices"), "encoder": ("Encoder",), "blocks": tuple(__all__)}
    )
