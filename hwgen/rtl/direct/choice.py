"""Which direct decoder a code can have."""

from __future__ import annotations

from functools import lru_cache

from hwgen.codes import Code
from hwgen.codes.double import MAX_FIELD_BITS, as_double_error_bch
from hwgen.rtl.direct.base import DirectDecoder
from hwgen.rtl.direct.quadratic import QuadraticDecoder
from hwgen.rtl.direct.symbol import SymbolDecoder
from hwgen.rtl.direct.syndrome import Detector, SyndromeDecoder

MAX_WORD_BITS = 1 << 14
MAX_SYNDROME_BITS = 256
_MAX_PAIRED_LENGTH = 362  # with under 2^16 pairs to match


def fits_direct_decoder(code: Code) -> bool:
    """At least with --correct 1."""
    return code.n * code.field.m <= MAX_WORD_BITS and (code.n - code.k) * code.field.m <= MAX_SYNDROME_BITS


def has_direct_decoder(code: Code) -> bool:
    """For a whole word at once."""
    return direct_limit(code) is None


def direct_limit(code: Code) -> str | None:
    """The limit that the code is past, as the end of a sentence about --arch direct."""
    if not fits_direct_decoder(code):
        return f"takes a word of up to {MAX_WORD_BITS:,} bits, of which {MAX_SYNDROME_BITS} may be parity"
    if code.t > 1 + (code.field.order == 2):
        return "corrects one error, or two in a binary code"
    if code.t == 2 and code.n > _MAX_PAIRED_LENGTH and as_double_error_bch(code) is None:
        return f"corrects two bits up to length {_MAX_PAIRED_LENGTH}, or {2**MAX_FIELD_BITS:,} in a BCH code"
    return None


@lru_cache(maxsize=4)
def direct_decoder(code: Code, *, keep: bool) -> DirectDecoder:
    if not code.t:
        return Detector(code)
    if code.field.m > 1:
        return SymbolDecoder(code)
    if code.t == 2 and (bch := as_double_error_bch(code)):
        return QuadraticDecoder(code, bch, keep=keep)
    return SyndromeDecoder(code)
