"""The faults that a decoder may not notice: too many errors, and a word stuck at all zeros or all ones."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal, localcontext
from math import exp
from typing import Any

from hwgen._integers import packed
from hwgen.codes import Code, error_rates
from hwgen.codes.spectrum import spectrum
from hwgen.flow.report.plain import describe_bits
from hwgen.interface.options import Options
from hwgen.model.stuck_words import Outcome, Outcomes, is_decidable, outcomes, suggest_mask

_BEYOND = 4  # the weights past the radius that get a chance of miscorrection
_LEAST_PERCENTAGE = 1e-6  # a smaller share is easier to read as a power of ten
SOFT_RISK = "with --soft, miscorrection depends on the channel: `hwgen curve --channel awgn` measures it"


def miscorrection(code: Code) -> dict[str, Any]:
    """For some counts of errors, and for noise, the chance that a hard decoder gives a wrong codeword."""
    counts = sorted({*range(code.t + 1, min(code.t + _BEYOND, code.n) + 1), *_undetected(code)})
    weights = spectrum(code, counts[-1] + code.t)
    return {
        "exact": weights.exact,
        "errors": {str(w): _chance(error_rates.log_miscorrection(code, weights, w)) for w in counts},
        "noise": _chance(error_rates.log_noise_accepted(code)),
    }


def describe_miscorrection(code: Code, chances: dict[str, Any]) -> str:
    """The first counts of errors in `chances`, from `miscorrection`, that the code is not sure to detect."""
    noun, is_estimate = "bit" if code.field.order == 2 else "symbol", not chances["exact"]
    shares = [f"{_share(chances['errors'][str(w)])} of {w}-{noun} errors" for w in _undetected(code)]
    return f"miscorrected{', by estimate' * is_estimate}: {', '.join(shares)}"


def _share(chance: str) -> str:
    if chance == "0":
        return "none"
    return f"{100 * float(chance):.3g}%" if float(chance) >= _LEAST_PERCENTAGE else chance


def _undetected(code: Code) -> range:
    """Two counts, since odd and even ones may differ widely; and up to 4, as memories are judged."""
    return range(code.detects + 1, min(max(code.detects + 2, 4), code.n) + 1)


def _chance(logarithm: float) -> str:
    """To three figures. It may be too small for a float."""
    if logarithm > -7 or logarithm == float("-inf"):
        return f"{exp(logarithm):.3g}"
    with localcontext(prec=20):
        return f"{Decimal(logarithm).exp():.2e}"


def describe_stuck_words(code: Code) -> str | None:
    """What the decoder makes of them, unless the model cannot tell at once."""
    return _fates(outcomes(code)) if is_decidable(code) else None


def advise_mask(code: Code, options: Options) -> Iterator[str]:
    """What the code's own mask does, and a better one if there is any."""
    if not is_decidable(code):
        return
    now = outcomes(code)
    yield f"{'without a' if code.mask is None else 'with this'} mask, {_fates(now)}"
    if code.mask is not None:
        yield f"it inverts {describe_bits(code.mask, code.symbol_bits, options)} of a plain core's word_o"
    if now.both_fail:
        return
    mask, then, is_best = suggest_mask(code)
    if not then.both_fail:
        yield f"{'there is' if is_best else 'a short search found'} no mask under which both fail"
    if then.merit > now.merit:
        option = f"--mask {packed(mask[::-1], code.symbol_bits):#x}"
        yield f"with {option}, {_fates(then)}"
        yield f"that inverts {describe_bits(mask, code.symbol_bits, options)} of a plain core's word_o"


def _fates(found: Outcomes) -> str:
    if found.zeros == found.ones:
        return f"the all-zero and all-one words {_FATES[found.zeros][1]}"
    return f"the all-zero word {_FATES[found.zeros][0]}, and the all-one word {_FATES[found.ones][0]}"


_FATES = {
    Outcome.ACCEPTED: ("passes as a codeword", "both pass as codewords"),
    Outcome.CORRECTED: ("is taken for a correctable one", "are both taken for correctable ones"),
    Outcome.FAILED: ("fails", "both fail"),
}
