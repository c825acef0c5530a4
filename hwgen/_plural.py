"""A count and its noun."""


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("es" if noun.endswith("s") else "s") * (count != 1)
