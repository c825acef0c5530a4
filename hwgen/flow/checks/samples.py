"""Random words of a code whose frame is one word, and what the model makes of them."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from hwgen import model
from hwgen._errors import InputError, LimitError
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.flow.checks.damage import Damage
from hwgen.flow.folder.part import Part
from hwgen.model import Decoded


def output_of(code: Code, part: Part, word: Array) -> list[int]:
    """As much of one codeword as the part gives."""
    positions = {"message": code.information_positions, "parity": code.parity_positions}.get(part.output)
    return (word if positions is None else word[list(positions)]).tolist()


def messages(code: Code, count: int, random: Random) -> Array:
    """Random ones, but for a few that are all ones, all zeros, or zero except at an end."""
    q = code.field.order
    rows = np.array([[random.getrandbits(code.field.m) for _ in range(code.k)] for _ in range(count)])
    rows[1:2], rows[2:3] = q - 1, 0
    for row, position in zip(rows[4:6], (0, -1), strict=False):
        row[:], row[position] = 0, random.randrange(1, q)
    return rows


def decode_damaged(code: Code, damages: Sequence[Damage], random: Random) -> tuple[Array, Decoded]:
    """A random codeword with each damage, and what the model makes of it."""
    sent, received = _damaged(code, damages, random)
    erased = np.zeros(received.shape, bool)
    for flags, each in zip(erased, damages, strict=True):
        flags[list(each.erased)] = True
    decoded = model.decode(code, received, erased)
    for i, each in enumerate(damages):
        is_lost = each.within_radius(code) and (decoded.failed[i] or (decoded.words[i] != sent[i]).any())
        _check_model(code, each, received[i], decoded.timed_out[i], is_lost)
    return received, decoded


def decode_softly_damaged(
    code: Code, damages: Sequence[Damage], random: Random, soft: int, chase: int
) -> tuple[Array, Decoded]:
    """The same as soft values. A trial may find a better codeword than the one sent, but never a worse."""
    sent, received = _damaged(code, damages, random)
    reliability = np.array([each.reliability for each in damages])
    values = soft_values(received, reliability)
    decoded = model.decode_soft(code, values, soft=soft, chase=chase)
    found, own = (
        ((words != received) * (2 * reliability + 1)).sum(axis=1) for words in (decoded.words, sent)
    )
    for i, each in enumerate(damages):
        is_lost = each.within_radius(code) and (decoded.failed[i] or found[i] > own[i])
        _check_model(code, each, received[i], decoded.timed_out[i], is_lost)
    return values, decoded


def soft_values(bits: Array, reliability: Array | int) -> Array:
    """The signed numbers that stand for these bits."""
    return np.asarray(reliability ^ -bits)


def _damaged(code: Code, damages: Sequence[Damage], random: Random) -> tuple[Array, Array]:
    """The words as sent and as received."""
    sent = code.encode(messages(code, len(damages), random))
    for row, each in zip(sent, damages, strict=True):
        row[:] = row if each.sent is None else each.sent
    errors = np.array([each.error for each in damages])
    return sent, code.to_wire(code.field.add(code.from_wire(sent), errors))


def _check_model(code: Code, damage: Damage, received: Array, timed_out: bool, is_lost: bool) -> None:
    if timed_out:
        raise LimitError(f"the model ran out of time on a word with {damage.kind}: choose a smaller code")
    if is_lost:
        given = ("" if code.symbol_bits == 1 else " ").join(map(str, received))
        raise InputError(
            f"the model does not restore a codeword after {damage.kind}, so {code.name} cannot be decoded "
            f"to distance {code.d}: lower --correct. The word was {given}"
        )
