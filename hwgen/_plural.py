"""Counts in words."""

from math import log10


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("es" if noun.endswith("s") else "s") * (count != 1)


def spell_count(count: int) -> str:
    """In full, or its order of magnitude if it is too long to read."""
    return f"{count:,}" if count < 10**18 else f"about 10^{round(log10(count))}"
