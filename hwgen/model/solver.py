"""What a decoding method must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hwgen.algebra.field import Array
from hwgen.codes import Code

Flags: TypeAlias = NDArray[np.bool_]

TIME_LIMIT = 60.0  # seconds a word, by default


class Estimate(NamedTuple):
    """A guess at each word's error pattern, and the words on which the search ran out of time."""

    errors: Array
    timed_out: Flags | bool = False


class Solver(ABC):
    """One decoding method, prepared for one code.

    It sees plain words, with no mask or change of basis. It must find the error of every word within
    the radius. For other words any symbols will do, because `decode` checks each estimate.
    A constructor that finds the code too large raises LimitError.
    """

    scope: ClassVar[str]
    """The codes that `applies` accepts, as the end of "this method decodes only …"."""

    takes_erasures = False
    """Whether `estimate` uses `erased`. If not, `decode` fills the erasures in by trial and passes None."""

    def __init__(self, code: Code, form: str) -> None:
        self.code = code

    def within(self, seconds: float) -> Solver:
        """This solver with a time limit for each word. A method whose work is bounded needs none."""
        return self

    @staticmethod
    @abstractmethod
    def applies(code: Code) -> bool: ...

    @abstractmethod
    def estimate(self, words: Array, erased: Flags | None) -> Estimate:
        """`words` is (batch, n) and not empty. No word has d erasures or more."""
