"""Arithmetic on whole numbers that the standard library lacks."""


def ceil_div(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
