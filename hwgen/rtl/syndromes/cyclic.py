"""The syndromes of a cyclic code's words, and their remainders."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from hwgen._integers import packed
from hwgen.algebra.field import Array, Field
from hwgen.codes import Code, CyclicCode
from hwgen.codes.generalised import AlgebraicCode
from hwgen.codes.polynomial_code import PolynomialCode
from hwgen.rtl.base.interleaving import Place, at_the_end, entry, turn
from hwgen.rtl.base.stream import Frame
from hwgen.rtl.gf.linear import PartialSums, basis, plain_basis, products, residues, scaling
from hwgen.rtl.gf.matrix import BitMatrix
from hwgen.rtl.syndromes.accumulator import Accumulator
from hwgen.rtl.technology import FPGA, Technology


def ring_map(field: Field, factor: int, places: Sequence[Place]) -> BitMatrix:
    """For each place, the ring's register `word` times `factor` to the power `row`."""
    scaled = {row: BitMatrix.of(scaling(field, field.pow(factor, row))) for row, _ in places}
    return BitMatrix.picking([(word, scaled[row]) for row, word in places], len(places))


def summed_rows(code: AlgebraicCode, frame: Frame) -> int:
    """The rows that Horner's rule takes every word through: its body, and the spare lanes of that beat."""
    return replace(frame, length=code.body * frame.words).slots // frame.words


def frame_mask(code: Code) -> Array | None:
    """The mask of a whole frame, if it is a constant."""
    return None if code.mask is None or code.variable_length else np.repeat(code.mask, code.interleave)


class CyclicSyndromes(Accumulator):
    """Each word's syndromes S_j = Σ r_s · beta^(j · (origin - s)), where `indices` has the j of each name.

    Symbol s is the s-th sent, so the textbook's origin is the highest degree. Any other only shifts
    the error pattern cyclically, and can spare the Chien search its constant multipliers.
    With a variable length, `origin` is that of the longest word and keeps its distance from the end, the
    words stay as their rings leave them, and a mask is not taken off.
    With `groups`, each word's lanes are first added in so many, which is cheaper for a wide beat of symbols.
    Latency: 1 clock from the last beat, and any `groups`' own. Throughput: a beat a clock.
    """

    def __init__(
        self,
        code: CyclicCode,
        indices: Mapping[str, int],
        width: int,
        origin: int | None = None,
        groups: int = 0,
        technology: Technology = FPGA,
    ) -> None:
        field, beta, exponents = code.locator_field, code.beta, list(indices.values())
        frame, origin = Frame.of(code, width), code.body - 1 if origin is None else origin
        roots, rows = [field.pow(beta, j) for j in exponents], summed_rows(code, frame)
        weights = np.zeros((width, len(roots), frame.words), np.int64)
        for lane in range(width):
            following, register = entry(frame, lane)
            degree = origin - (rows - 1) + following
            weights[lane, :, register] = field.pow(beta, degree * np.array(exponents) % code.parent_n)
        symbols = code.embedding[plain_basis(code)]
        partials = _partial_sums(field, frame, roots, symbols, groups, technology)
        if partials:  # each syndrome's partial sum enters as the group's middle lane would
            middles = weights[[lanes[len(lanes) // 2] for _, lanes in partials]]
            weights = middles[:, :, None] * np.eye(len(roots), dtype=np.int64)[..., None]
            feed = products(field, weights.reshape(len(partials) * len(roots), -1), basis(field))
        else:
            feed = products(field, weights.reshape(width, -1), symbols)
        # Where a frame ends within a row, some words have had one step more.
        ends = [
            Place(rows - row, at) for row, at in at_the_end(replace(frame, length=code.body * frame.words))
        ]
        super().__init__(
            frame,
            list(indices),
            [ring_map(field, root, turn(frame)) for root in roots],
            feed,
            purpose=f"Syndromes: S_j is the sum of r[s] * beta^(j * ({origin} - s)) over the symbols "
            f"r[s] in the order sent, with beta = {beta:#x} in GF(2^{field.m}) modulo {field.poly:#x}."
            + " A shorter word counts as the end of the longest."
            * frame.variable,
            length=code.body * frame.words,
            mask=frame_mask(code),
            finishes=[ring_map(field, root, ends) for root in roots if _is_turned(frame, ends)],
            partials=partials,
        )


def _partial_sums(
    field: Field, frame: Frame, roots: Sequence[int], symbols: Array, groups: int, technology: Technology
) -> list[tuple[PartialSums, list[int]]]:
    """Each word's lanes in so many groups, and the block that adds each."""

    @cache
    def block(size: int) -> PartialSums:
        factors = field.pow(np.array(roots), size // 2 - np.arange(size)[:, None])
        purpose = f"What {size} lanes add to each syndrome, as if the middle one were the origin."
        return PartialSums(products(field, factors, symbols), frame.bits, purpose, technology)

    words = [np.arange(at, frame.width, frame.words) for at in range(min(frame.words, frame.width))]
    lanes = [each.tolist() for word in words if groups for each in np.array_split(word, groups)]
    return [(block(len(each)), each) for each in lanes if each]


def _is_turned(frame: Frame, ends: Sequence[Place]) -> bool:
    return not frame.variable and any(place != (0, word) for word, place in enumerate(ends))


class LengthPowers(Accumulator):
    """For each word and each j of `indices`, beta^(j · (`start` - the rows that it has had)), in rings.

    These are the factors that move the origin of a word's syndromes from its end to its start.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(self, code: CyclicCode, indices: Mapping[str, int], width: int, start: int) -> None:
        field, frame = code.locator_field, Frame.of(code, width)
        roots = [field.pow(code.beta, -j) for j in indices.values()]
        super().__init__(
            frame,
            list(indices),
            [ring_map(field, root, turn(frame)) for root in roots],
            BitMatrix([0] * (len(roots) * frame.words * field.m), frame.beat_bits),
            purpose=f"Follows a word's length L as powers of beta^({start} - L), by a constant a beat.",
            length=frame.length,
            starts=[packed([field.pow(root, -start)] * frame.words, field.m) for root in roots],
        )


class Remainder(Accumulator):
    """`remainder` is r(x) modulo `divisor`, lowest degree first, for a polynomial code's word r.

    r(x) has the last lane of the last beat at degree 0, and is without the extension symbols. I interleaved
    words are one polynomial, whose remainder modulo `divisor`(x^I) is theirs, interleaved.
    Latency: 1 clock from the last beat. Throughput: a beat a clock.
    """

    def __init__(self, code: PolynomialCode, divisor: Array, width: int) -> None:
        field, frame, own_degree = code.field, Frame.of(code, width), len(divisor) - 1
        degree, divisor = own_degree * frame.words, np.kron(divisor, np.arange(frame.words) == 0)
        divisor, length = divisor[: degree + 1], code.body * frame.words
        unsummed = frame.slots - replace(frame, length=length).slots
        # All but the highest coefficients only move up.
        kept, bits = max(degree - width, 0), field.m
        step = BitMatrix.shift(degree * bits, kept * bits, -width * bits).beside(
            products(field, residues(field, divisor, width + kept, degree - kept), basis(field))
        )
        super().__init__(
            frame,
            ["remainder"],
            [step],
            products(field, residues(field, divisor, unsummed, width)[::-1], plain_basis(code)),
            purpose=f"The word's remainder by a factor of degree {own_degree} of the code's generator.",
            length=length,
            mask=frame_mask(code),
        )
