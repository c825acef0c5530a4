"""Prepares a bench's job: a run sized to the core, with every answer worked out by the model."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from itertools import chain, islice
from random import Random

import numpy as np

from hwgen import model
from hwgen._errors import InputError, LimitError
from hwgen._integers import ceil_div
from hwgen.algebra.field import Array
from hwgen.codes import Code
from hwgen.codes.words import padding_bit
from hwgen.flow.checks import budget, damage
from hwgen.flow.checks.bench.plain import PlainJob
from hwgen.flow.checks.bench.words import Job, Word
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.interface.ports import is_reset_asynchronous, is_reset_low
from hwgen.model import Decoded

MAX_SYMBOLS = 20_000_000
_FAILED = 1  # m_axis_tuser


def bench_files() -> dict[str, bytes]:
    """The bench, as the package `bench`."""
    sources = [entry for entry in files("hwgen.flow.checks.bench").iterdir() if entry.name.endswith(".py")]
    return {f"bench/{entry.name}": entry.read_text("utf-8").encode() for entry in sources}


def make_job(core: Core, part: Part, words: int | None = None, seed: int = 1, sim: str = "icarus") -> Job:
    """The job for one part. `words` is the number of different words, and by default suits the core on `sim`.

    A decoder gets a word of each kind of damage, however few are asked for.
    """
    code, decoder = core.code, part.role == "decoder"
    check_count(code, words)
    counts = budget.counts(core, part, sim, words)
    bus, (symbols_in, symbols_out) = part.bus, part.lengths(code.n, code.k)
    job = Job(
        top=part.top,
        ports={port.name: port.bits for port in part.ports},
        reset_port=part.reset.name,
        reset_level=int(not is_reset_low(part.options)),
        is_reset_asynchronous=is_reset_asynchronous(part.options),
        is_quiet_in_reset=part.is_quiet_in_reset,
        symbol_bits=part.symbol_bits,
        lane_bits=bus.lane_bits,
        places=bus.places,
        last_keep_in=bus.last_keep(symbols_in),
        last_keep_out=bus.last_keep(symbols_out),
        padding_ones=padding_ones(code, part),
        framing=part.options.framing,
        symbols_in=symbols_in,
        symbols_out=symbols_out,
        beats_in=ceil_div(symbols_in, part.width),
        beats_out=ceil_div(symbols_out, part.width),
        latency=part.latency,
        cycles_per_word=part.cycles_per_word,
        lone=counts.lone,
        stalled=counts.stalled,
        resets=counts.resets,
        words=[],
        misframed=[],
    )
    random = Random(seed)
    if decoder:
        rounds = damage.rounds(code, part.options.erasures, random)
        first = next(rounds)
        damages = list(islice(chain(first, chain.from_iterable(rounds)), max(counts.words, len(first))))
        prepared = _decoder_words(code, part, job, damages, random)
    else:
        sent = messages(code, counts.words, random)
        prepared = [
            Word("a message", job.show(message.tolist()), job.show(word.tolist()))
            for message, word in zip(sent, code.encode(sent), strict=True)
        ]
    misframed = [random.choice(prepared) for _ in range(counts.misframed)]
    if part.options.framing == "tlast":
        misframed = [_resized(code, part, job, word, index, random) for index, word in enumerate(misframed)]
    return replace(job, words=prepared, misframed=misframed)


def check_count(code: Code, words: int | None) -> None:
    if words is not None and words < 1:
        raise InputError(f"--words must be at least 1, not {words}")
    if words is not None and words * code.n > MAX_SYMBOLS:
        raise LimitError(
            f"{words} words are too many for the bench: the limit is {MAX_SYMBOLS // code.n}. "
            "`hwgen verify --exhaustive --words N` runs any number in a native harness"
        )


def padding_ones(code: Code, part: Part) -> int:
    """How many lanes after the output's last symbol hold a 1. A message is padded with zeros."""
    lanes = 0 if part.options.output == "message" else len(part.bus.padding_lanes(code.n))
    return lanes and lanes * padding_bit(code)


def dump(job: Job | PlainJob) -> str:
    """The job as JSON, with a line to each word."""
    lines = []
    for key, value in vars(job).items():
        if key in ("words", "misframed"):
            rows = ",\n".join(f"    {json.dumps(vars(word))}" for word in value)
            lines.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            lines.append(f'  "{key}": {json.dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def output_of(code: Code, part: Part, word: Array) -> list[int]:
    """As much of a codeword as the part gives."""
    return (word[list(code.information_positions)] if part.options.output == "message" else word).tolist()


def messages(code: Code, count: int, random: Random) -> Array:
    """Random ones, but for a few that are all ones, all zeros, or zero except at an end."""
    q = code.field.order
    rows = np.array([[random.getrandbits(code.field.m) for _ in range(code.k)] for _ in range(count)])
    rows[1:2], rows[2:3] = q - 1, 0
    for row, position in zip(rows[4:6], (0, -1), strict=False):
        row[:], row[position] = 0, random.randrange(1, q)
    return rows


def decode_damaged(code: Code, damages: Sequence[damage.Damage], random: Random) -> tuple[Array, Decoded]:
    """A random codeword with each damage, and what the model makes of it."""
    sent = code.encode(messages(code, len(damages), random))
    errors = np.array([each.error for each in damages])
    received = code.to_wire(code.field.add(code.from_wire(sent), errors))
    erased = np.zeros(received.shape, bool)
    for flags, each in zip(erased, damages, strict=True):
        flags[list(each.erased)] = True
    decoded = model.decode(code, received, erased)
    for i, each in enumerate(damages):
        if decoded.timed_out[i]:
            raise LimitError(f"the model ran out of time on a word with {each.kind}: choose a smaller code")
        if each.within_radius(code) and (decoded.failed[i] or (decoded.words[i] != sent[i]).any()):
            given = ("" if code.symbol_bits == 1 else " ").join(map(str, received[i]))
            raise InputError(
                f"the model does not restore a codeword after {each.kind}, so {code.name} cannot be decoded "
                f"to distance {code.d}: lower --correct. The word was {given}"
            )
    return received, decoded


def _decoder_words(
    code: Code, part: Part, job: Job, damages: list[damage.Damage], random: Random
) -> list[Word]:
    received, decoded = decode_damaged(code, damages, random)
    words = []
    for each, word, answer, failed in zip(damages, received, decoded.words, decoded.failed, strict=True):
        # The hardware counts the symbols that it changed, and an erased one may have been right.
        status = _FAILED if failed else int((answer != word).sum()) << 1
        given = job.show(word.tolist())
        words.append(Word(each.kind, given, _output(code, part, job, answer, status), status, each.erased))
    return words


def _output(code: Code, part: Part, job: Job, word: Array, status: int) -> str | None:
    is_unspecified = status == _FAILED and part.options.on_failure == "flag"
    return None if is_unspecified else job.show(output_of(code, part, word))


def _resized(code: Code, part: Part, job: Job, word: Word, index: int, random: Random) -> Word:
    """The word with beats dropped or added. The core pads it with zeros, or cuts it."""
    beats = job.beats_in
    short, long = random.randint(1, max(beats - 1, 1)), beats + random.randint(2, beats + 2)
    length = [beats - 1, beats + 1, 1, 2 * beats, short, long][index % 6]
    if length in (0, beats):
        length = beats + 1 + index % 3
    symbols = job.parse(word.given)[: length * job.width]
    symbols += [random.randrange(code.field.order) for _ in range(length * job.width - len(symbols))]
    framed = np.array((symbols + [0] * job.symbols_in)[: job.symbols_in])
    kind = f"{length} beats instead of {beats}"
    if part.role == "encoder":
        return Word(kind, job.show(symbols), job.show(code.encode(framed[None])[0].tolist()))
    erased = [position for position in word.erased if position < len(symbols)]
    return Word(kind, job.show(symbols), _output(code, part, job, framed, _FAILED), _FAILED, erased)
