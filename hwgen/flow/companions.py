"""What goes beside the Verilog so that a core stands alone: its benches, a Makefile and a FuseSoC file."""

from __future__ import annotations

import json
import re
from importlib.resources import files
from random import Random

import numpy as np

from hwgen import __version__
from hwgen.flow.checks import vectors
from hwgen.flow.checks.bench.words import Job
from hwgen.flow.folder.core import Core


def bench_files() -> dict[str, bytes]:
    """The cocotb bench, as the package `bench`."""
    sources = [entry for entry in files("hwgen.flow.checks.bench").iterdir() if entry.name.endswith(".py")]
    return {f"bench/{entry.name}": entry.read_text("utf-8").encode() for entry in sources}


def companions(core: Core) -> dict[str, bytes]:
    code, name = core.code, core.manifest["name"]
    jobs = {part.role: vectors.make_job(core, part) for part in core.parts}
    summary = f"Encoder and decoder for the ({code.n},{code.k},{code.d}) code {code.name}"
    texts = {
        "Makefile": _fill("Makefile.in", name=name),
        f"{name}.core": _fill(
            "fusesoc.core.in",
            name=name,
            version=__version__,
            description=json.dumps(summary),
        ),
        **{f"bench/{role}.json": vectors.dump(job) for role, job in jobs.items()},
        **_loop(core, jobs["encoder"], jobs["decoder"]),
    }
    return bench_files() | {path: text.encode() for path, text in texts.items()}


def _loop(core: Core, encoder: Job, decoder: Job) -> dict[str, str]:
    """The bench in plain Verilog. Each word takes t errors, so the answer is the word that was sent."""
    code, part, random, words = core.code, core.part("decoder"), Random(1), encoder.words[:8]
    errors = np.zeros((len(words), code.n), np.int64)
    for error in errors:
        places = random.sample(range(code.n), code.t)
        error[places] = [random.randrange(1, code.field.order) for _ in places]
    codewords = [np.array(encoder.parse(word.expected or "")) for word in words]
    rows = [
        *(word.given for word in words),
        *(decoder.show(error.tolist()) for error in errors),
        *(vectors.decoder_output(code, part, decoder, word) for word in codewords),
    ]
    verilog = _fill(
        "loop.v.in",
        name=core.manifest["name"],
        bits=part.width * part.symbol_bits,
        words=len(words),
        errors=code.t,
        patience=(len(words) + 2) * sum(job.latency + job.cycles_per_word for job in (encoder, decoder)),
        message_beats=encoder.beats_in,
        word_beats=decoder.beats_in,
        output_beats=decoder.beats_out,
        erasure_port=f" .s_axis_tuser({part.width}'d0)," if part.erasures else "",
    )
    beats = "".join(" ".join(f"{beat.data:x}" for beat in decoder.pack(row)) + "\n" for row in rows)
    return {"bench/loop.v": verilog, "bench/loop.hex": beats}


def _fill(template: str, **values: object) -> str:
    """The template with each @{key} replaced. Make, YAML and Verilog all use the usual marks."""
    text = (files("hwgen.flow") / "templates" / template).read_text("utf-8")
    return re.sub(r"@\{(\w+)\}", lambda match: str(values[match[1]]), text)
