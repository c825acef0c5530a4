"""Which information sets, permutations and guesses trap every correctable error of a binary code."""

from hwgen.formulas.covers.choice import covers, is_coverable
from hwgen.formulas.covers.cover import MAX_LENGTH, Cover, Guess, InformationSet

__all__ = ["MAX_LENGTH", "Cover", "Guess", "InformationSet", "covers", "is_coverable"]
