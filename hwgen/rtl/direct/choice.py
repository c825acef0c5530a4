"""Which direct decoder a code can have."""

from __future__ import annotations

from functools import lru_cache
from math import comb

from hwgen.codes import Code
from hwgen.codes.double import as_double_error_bch
from hwgen.rtl.direct.base import DirectDecoder
from hwgen.rtl.direct.quadratic import QuadraticDecoder
from hwgen.rtl.direct.symbol import SymbolDecoder
from hwgen.rtl.direct.syndrome import Detector, SyndromeDecoder

MAX_WORD_BITS = 1 << 14
MAX_SYNDROME_BITS = 256
MAX_PAIRS = 1 << 16


def fits_direct_decoder(code: Code) -> bool:
    """At least with --correct 1."""
    return code.n * code.field.m <= MAX_WORD_BITS and (code.n - code.k) * code.field.m <= MAX_SYNDROME_BITS


def has_direct_decoder(code: Code) -> bool:
    """For a whole word at once."""
    if not fits_direct_decoder(code):
        return False
    if code.t == 2 and code.field.order == 2:
        return comb(code.n, 2) <= MAX_PAIRS or as_double_error_bch(code) is not None
    return code.t <= 1


@lru_cache(maxsize=4)
def direct_decoder(code: Code, *, keep: bool) -> DirectDecoder:
    if not code.t:
        return Detector(code)
    if code.field.m > 1:
        return SymbolDecoder(code)
    if code.t == 2 and (bch := as_double_error_bch(code)):
        return QuadraticDecoder(code, bch, keep=keep)
    return SyndromeDecoder(code)
