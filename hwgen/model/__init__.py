"""The software decoders, on numpy batches. Each stage can be run alone, to check a hardware block."""

from hwgen.model.berlekamp_massey import Step, erasure_locator, ifbma, ifbma_trace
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

__all__ = [
    "METHODS",
    "Decoded",
    "Step",
    "chien",
    "choose_method",
    "decode",
    "erasure_locator",
    "error_evaluator",
    "forney",
    "general_locator",
    "ifbma",
    "ifbma_trace",
    "known_syndromes",
    "position_locators",
    "syndromes",
    "window_syndromes",
]
