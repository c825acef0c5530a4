"""The software decoders, on numpy batches. Each stage can be run alone, to check a hardware block."""

# ruff: noqa: F401 (the names outside `__all__` are for the layers above, and are not public)

from hwgen.model.berlekamp_massey import Step, erasure_locator, ifbma, ifbma_trace
from hwgen.model.chase import decode_soft
from hwgen.model.decoder import METHODS, Decoded, choose_method, decode
from hwgen.model.stages import (
    chien,
    error_evaluator,
    forney,
    general_locator,
    known_syndromes,
    position_locators,
    syndromes,
    window_syndromes,
)

__all__ = ["Decoded", "decode", "decode_soft"]
