"""Compiles a core into the native harness, templates/harness.cpp, and runs it on every processor."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Sequence
from math import comb
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen._integers import ceil_div
from hwgen._progress import Throttle
from hwgen.codes import Code
from hwgen.flow import templates
from hwgen.flow.checks.plain_vectors import lane_places
from hwgen.flow.checks.shapes import Size
from hwgen.flow.checks.verilate import Failure, check_not_stopped, verilate
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.jobs import processors
from hwgen.flow.synthesis import netlist

log = logging.getLogger(__name__)

MAX_TABLE = 1 << 21
_FLAGS = "--prefix Vpair --top-module hwgen_pair -o harness"
_OUTPUTS = ("word", "message", "parity", "errors")


class Task(NamedTuple):
    """All the `words` of a source that the harness knows, at one size; or a sample of so many frames."""

    source: str
    words: int
    sizes: Sequence[Size]

    def frames(self, interleave: int) -> int:
        """Each word takes every place in a frame."""
        return self.words if self.source == "sample" else interleave * ceil_div(self.words, interleave)


class Harness:
    """The parts of a core, compiled in the empty folder `work`."""

    def __init__(self, core: Core, work: Path) -> None:
        self._code, self._work = core.code, work
        log.info("compiling the Verilog into a native harness")
        sources = dict.fromkeys(f"core/{name}" for part in core.parts for name in part.files)
        for part in core.parts:
            core.copy_sources(part, work / "core")
        (work / "pair.v").write_text(netlist.adapter("hwgen_pair", {f"{p.role}_": p for p in core.parts}))
        (work / "main.cpp").write_text(templates.read("harness.cpp"))
        for header in ("harness_words.h", "harness_soft.h"):
            (work / header).write_text(templates.read(header))
        verilate(work, [*_FLAGS.split(), "pair.v", *sources, "main.cpp"], "-O2")

    def run(self, part: Part, task: Task, seed: int) -> int:
        """Check all of a task's frames, and return the clocks that they took."""
        job, words = self._work / "job.bin", task.frames(self._code.interleave)
        _write_job(job, self._code, part, task.sizes)
        throttle = Throttle()

        def relay(line: str) -> None:
            if line.startswith("progress ") and throttle.due():
                right = int(line.split()[1])
                left = throttle.elapsed * (words - right) / max(right, 1)
                log.info("%s: %s of %s words right, %.0f s to go", part.top, f"{right:,}", f"{words:,}", left)

        stuck = os.environ.get("STUCK_SECONDS", "20")
        arguments = [job, part.role, task.source, task.words, seed % 2**64, processors(), stuck]
        done = _tools.run(
            [str(each) for each in (self._work / "obj_dir/harness", *arguments)], cwd=self._work, watch=relay
        )
        lines = done.output.splitlines()
        if failure := [line.removeprefix("failure ") for line in lines if line.startswith("failure ")]:
            raise Failure("\n".join(failure))
        check_not_stopped(lines)
        counts = next((line.split()[1:] for line in lines if line.startswith("done ")), None)
        if done.status or not counts:
            raise ToolError(f"the harness broke, with status {done.status}:\n{done.tail(4)}")
        if int(counts[0]) != words:
            raise Failure(
                f"the code has {counts[0]} {task.source} to try, where its distance would give {words}"
            )
        return int(counts[1])


def count_patterns(code: Code, erasures: bool) -> int:
    """The ways to place errors, of every value, and erasures within the radius."""
    return sum(
        comb(code.n, erased) * comb(code.n - erased, errors) * (code.field.order - 1) ** errors
        for erased in range(code.d if erasures else 1)
        for errors in range((code.d - 1 - erased) // 2 + 1)
    )


def has_table(word: Code) -> bool:
    """Whether the harness can decode a soft decoder's trials itself, by a table of syndromes of 64 bits."""
    return word.n - word.k <= 64 and count_patterns(word, False) <= MAX_TABLE


def _write_job(path: Path, code: Code, part: Part, sizes: Sequence[Size]) -> None:
    bus, options, modes = part.bus, part.options, list(dict.fromkeys(size.mode for size in sizes))
    numbers = [code.symbol_bits, code.interleave, code.variable_length, code.mask is not None]
    numbers += [code.is_mask_erased, part.latency + part.cycles_per_word, part.cycles_per_word]
    numbers += [options.erasures, part.keeps_failed_words, _OUTPUTS.index(part.output), part.most_errors or 0]
    numbers += [code.n if part.is_plain else part.width, bus.in_bytes, options.id_bits, part.frames.mode_bits]
    numbers += [options.soft or 0, options.chase or 0, part.is_plain, part.latency]
    for side in (part.source, bus):
        places = lane_places(part, code.n) if part.is_plain else side.places
        keep_places = list(range(side.keep_bits)) if side.in_bytes else places[: side.keep_bits]
        numbers += [side.symbol_bits, side.lane_bits, len(places), *places, len(keep_places), *keep_places]
    numbers += [2 * len(sizes), *(x for size in sizes for x in (modes.index(size.mode), size.length))]
    with path.open("wb") as file:
        file.write(np.asarray([*numbers, len(modes)], np.uint32).tobytes())
        for mode in modes:
            for row in _longest_word(code.word(mode=mode.value), mode.value):
                file.write(np.asarray(row, np.uint32).tobytes())


def _longest_word(word: Code, mode: int) -> Iterator[ArrayLike]:
    """What the harness knows of a mode. It shortens that by itself."""
    mask, symbols = word.to_wire(np.zeros(word.n, np.int64)), np.arange(word.field.order)
    to_wire = word.to_wire(symbols[:, None])[:, 0] ^ mask[0] if word.to_wire_basis else symbols
    plain_bits = np.argsort(to_wire)[1 << np.arange(word.symbol_bits)]
    yield [mode, word.n, word.k, word.d, has_table(word)]
    yield from (word.information_positions, word.parity_positions, mask)
    for row in word.parity_matrix:
        yield to_wire[word.field.mul(plain_bits[:, None], row)]
