"""What goes beside the Verilog so that a core stands alone: benches, a Makefile, VHDL and a FuseSoC file."""

from __future__ import annotations

import re
from dataclasses import replace
from random import Random

import numpy as np
from numpy.typing import ArrayLike

from hwgen import __version__
from hwgen.algebra.field import Array
from hwgen.codes.code import interleaved
from hwgen.flow.checks import plain_vectors, samples, vectors
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.templates import template

_LOOP_FRAMES = 8
_PLAIN_WORDS = 200  # so that the folder of a long word stays small


def companions(core: Core) -> dict[str, bytes]:
    code, name = core.code, core.manifest["name"]
    values = {
        "name": name,
        "version": __version__,
        "code": f"({code.n},{code.k},{code.own_distance}) code {code.name}",
        "parts": core.parts,
        "roles": core.roles,
    }
    vhdl = f"{name}_pkg.vhd"
    texts = {
        "Makefile": template("Makefile.in").render(values),
        f"{name}.core": template("fusesoc.core.in").render(values, vhdl=vhdl),
        vhdl: template("package.vhd.in").render(
            values, package=_vhdl_identifier(f"{name}_pkg"), identifier=_vhdl_identifier
        ),
        **(_plain_benches if core.parts[0].is_plain else _stream_benches)(core),
    }
    bench = vectors.bench_files()
    del bench["bench/with_library.py"]  # only hwgen can build that library
    return bench | {path: text.encode() for path, text in texts.items()}


def _vhdl_identifier(name: str) -> str:
    """VHDL takes an underscore only between two other characters, but anything between backslashes."""
    return name if re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name) else f"\\{name}\\"


def _sure_errors(core: Core) -> int:
    """What the decoder is sure to correct: a soft one, where the errors are doubtful and the rest sure."""
    if "decoder" not in core.roles:
        return 0
    code, options = core.code, core.part("decoder").options
    if not (options.soft and options.chase):
        return code.t
    # An error costs 1 to change. Another codeword changes at least d - errors sure bits.
    sure = 2**options.soft - 1
    return max(errors for errors in range(code.t + options.chase + 1) if errors < (code.d - errors) * sure)


def _loop(core: Core) -> tuple[list[Part], Array, Array, Array]:
    """For loop.v: the parts in turn, messages, their words, and errors for a decoder to undo."""
    code, random = core.code.word(), Random(1)
    messages = samples.messages(code, _LOOP_FRAMES * core.code.interleave, random)
    errors = np.zeros((len(messages) * ("decoder" in core.roles), code.n), np.int64)
    for error in errors:
        places = random.sample(range(code.n), _sure_errors(core))
        error[places] = [random.randrange(1, code.field.order) for _ in places]
    chain = sorted(core.parts, key=lambda part: part.role == "decoder")
    return chain, messages, code.encode(messages), errors


def _plain_benches(core: Core) -> dict[str, str]:
    chain, messages, words, errors = _loop(core)
    verilog = template("plain_loop.v.in").render(
        name=core.manifest["name"],
        chain=chain,
        words=_LOOP_FRAMES,
        errors=_sure_errors(core),
    )
    rows = "".join(f"{plain_vectors.on_port(chain[0], row):x}\n" for row in (*messages, *words, *errors))
    jobs = {part.role: plain_vectors.make_job(core, part, _PLAIN_WORDS) for part in chain}
    texts = {f"bench/{role}.json": vectors.dump(job) for role, job in jobs.items()}
    return texts | {"bench/loop.v": verilog, "bench/loop.hex": rows}


def _stream_benches(core: Core) -> dict[str, str]:
    """The frames of loop.v are the longest, in the strongest mode."""
    code, jobs = core.code, {part.role: vectors.make_job(core, part) for part in core.parts}
    chain, messages, words, errors = _loop(core)
    is_linked = len(chain) == 2 and chain[0].output == "word"  # the parity alone is no input for a decoder

    def frames(rows: ArrayLike) -> list[list[int]]:
        return [*interleaved(np.reshape(rows, (_LOOP_FRAMES, code.interleave, -1))).tolist()]

    lines = []
    for part in chain:
        job = jobs[part.role]
        taken = messages if part.role == "encoder" else errors if is_linked else words ^ errors
        if soft := part.options.soft:
            taken = samples.soft_values(taken, (1 - errors) * (2 ** (soft - 1) - 1))
        given = errors if part.output == "errors" else [samples.output_of(code, part, row) for row in words]
        beats = [job.pack(frame) for frame in frames(taken)]
        beats += [replace(job, source=job.sink).pack(each + [1] * job.padding_ones) for each in frames(given)]
        lines += [" ".join(f"{beat.data:x}" for beat in frame) + "\n" for frame in beats]
    verilog = template("loop.v.in").render(
        name=core.manifest["name"],
        chain=chain,
        jobs=jobs,
        is_linked=is_linked,
        frames=_LOOP_FRAMES,
        errors=_sure_errors(core),
        patience=(_LOOP_FRAMES + 2) * sum(part.latency + part.cycles_per_word for part in chain),
    )
    texts = {f"bench/{role}.json": vectors.dump(job) for role, job in jobs.items()}
    return texts | {"bench/loop.v": verilog, "bench/loop.hex": "".join(lines)}
