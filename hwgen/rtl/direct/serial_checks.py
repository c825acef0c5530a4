"""A binary code's check matrix as a stream meets it."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.gf.linear import residues
from hwgen.rtl.gf.matrix import BitMatrix


class StreamedChecks(ABC):
    """The syndrome register is multiplied by `step` in each beat, on the way in and on the way out."""

    step: BitMatrix

    @abstractmethod
    def gathered(self) -> Array:
        """What a 1 in each beat and lane adds to the register."""

    @abstractmethod
    def sought(self, beat: int, count: int) -> Array:
        """What the register shows in this beat for an error in each of `count` slots from its first."""


class FixedChecks(StreamedChecks):
    """For a matrix with no structure the step does nothing, and each beat meets its own columns."""

    def __init__(self, code: Code, frame: Frame) -> None:
        self._frame, self.step = frame, BitMatrix.shift(code.n - code.k, code.n - code.k)
        self._columns = np.pad(code.check_matrix.T, ((0, frame.slots - code.n), (0, 0)))

    def gathered(self) -> Array:
        return self._columns.reshape(self._frame.beats, self._frame.width, -1)

    def sought(self, beat: int, count: int) -> Array:
        return self._columns[beat * self._frame.width :][:count]


class MeggittChecks(StreamedChecks):
    """The columns of a polynomial code are the powers of x modulo its generator, falling from the first.

    So with x^width for a step, every beat meets the same columns: the last beat's on the way in, which is
    Horner's rule, and the first beat's on the way out, which is Meggitt's decoder. An overall parity bit
    adds a check that the step leaves alone, and is in no other.
    """

    def __init__(self, code: PolynomialCode, frame: Frame) -> None:
        self._frame, self._body = frame, code.body
        self._extension, degree = code.extension, len(code.generator) - 1
        self._powers = residues(code.field, code.generator, 0, frame.slots)[::-1]
        shift = BitMatrix.of(residues(code.field, code.generator, frame.width, degree).T)
        self.step = BitMatrix.diagonal([shift, BitMatrix.shift(code.extension, code.extension)])

    def gathered(self) -> Array:
        frame = self._frame
        columns = self._extended(np.tile(self._powers[-frame.width :], (frame.beats, 1)), 0)
        return columns.reshape(frame.beats, frame.width, -1)

    def sought(self, beat: int, count: int) -> Array:
        return self._extended(self._powers[:count], beat * self._frame.width)

    def _extended(self, powers: Array, first: int) -> Array:
        """The columns of the slots from `first` on."""
        if not self._extension:
            return powers
        columns = np.column_stack([powers, np.ones(len(powers), np.int64)])
        columns[self._body - first :][:1, :-1] = 0  # the parity bit's, if it is among them
        return columns


def streamed_checks(code: Code, frame: Frame) -> StreamedChecks:
    return MeggittChecks(code, frame) if isinstance(code, PolynomialCode) else FixedChecks(code, frame)
