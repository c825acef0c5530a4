"""The covers that are worth pricing for a code, or the reason why it has none."""

from __future__ import annotations

from hwgen._advice import PastLimit
from hwgen._errors import InputError
from hwgen._plural import spell_count
from hwgen.codes import Code
from hwgen.formulas.covers.counted import counted_cover
from hwgen.formulas.covers.cover import MAX_GUESSES, MAX_LENGTH, Cover, count_patterns
from hwgen.formulas.covers.listed import MAX_PATTERNS, listed_covers
from hwgen.formulas.covers.permuted import sketches
from hwgen.formulas.covers.plans import MAX_WORK, plans, possible_plans


def covers(code: Code, clocks: int) -> list[Cover]:
    """Those for a decoder that has `clocks` for a word. Some are sketches, which have yet to be searched."""
    if code.field.order != 2:
        raise InputError(f"--arch trap takes binary codes, and {code.name} is not one: use --arch ifbma")
    if code.n > MAX_LENGTH:
        raise PastLimit(f"--arch trap takes lengths up to {MAX_LENGTH:,}, not {code.n:,}")
    is_listed = count_patterns(code.n, code.t) <= MAX_PATTERNS
    exact = listed_covers(code, clocks) if is_listed else [counted_cover(code)]
    if found := [*filter(None, exact), *sketches(code, clocks)]:
        return found
    if is_listed:
        raise PastLimit(
            f"--arch trap would need over {MAX_GUESSES:,} guesses for {code.name}",
            f"pass --correct {code.t - 1}",
        )
    within = next(t for t in reversed(range(code.t)) if _is_in_reach(code, t))
    raise PastLimit(f"--arch trap {_too_large(code)}", f"pass --correct {within}")


def is_coverable(code: Code) -> bool:
    """Whether a search for a cover can be made. That may still take too many guesses."""
    if code.field.order != 2 or code.n > MAX_LENGTH:
        return False
    return _is_in_reach(code, code.t) or counted_cover(code) is not None


def _is_in_reach(code: Code, t: int) -> bool:
    return count_patterns(code.n, t) <= MAX_PATTERNS or bool(possible_plans(code, t))


def _too_large(code: Code) -> str:
    cause = f"would have to cover {spell_count(count_patterns(code.n, code.t))} error patterns"
    if not (every := plans(code, code.t)):
        return f"{cause}, and the limit is {MAX_PATTERNS:,} where the word cannot be permuted"
    plan = max(every, key=lambda each: each.count)
    cause += f" with {plan.permutations:,} permutations"
    if plan.work > MAX_WORK:
        return f"{cause}, whose proof tests {spell_count(plan.work)} of them, and the limit is {MAX_WORK:,}"
    return (
        f"{cause} and about {plan.expected_singles:,} guesses, and the limit is {plan.code.k}, one a position"
    )
