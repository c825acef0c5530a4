"""Checks the Verilog of a core folder against the model, and on request in depth."""

from __future__ import annotations

import logging
from collections import Counter
from functools import partial
from typing import Any

from hwgen._errors import InputError, ToolError
from hwgen.flow.checks import budget, plain_vectors, vectors
from hwgen.flow.checks.bench.plain import PlainJob
from hwgen.flow.checks.bench.words import Job
from hwgen.flow.checks.exhaustive import exhaust, result_name, workloads
from hwgen.flow.checks.formal import TIME_LIMIT, prove
from hwgen.flow.checks.frames import BETWEEN_KINDS
from hwgen.flow.checks.lint import lint
from hwgen.flow.checks.run import run_bench
from hwgen.flow.checks.simulator import find_simulator, has_verilator
from hwgen.flow.checks.tables import check_tables
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part
from hwgen.flow.results import check_parts, withdraw_outdated

log = logging.getLogger(__name__)

_LONGEST_PROOF = 1_000_000  # seconds
_WORTH_A_WARNING = 120  # seconds


def verify(
    core: Core,
    sim: str | None = None,
    words: int | None = None,
    seed: int = 1,
    *,
    exhaustive: bool = False,
    formal: bool = False,
    time_limit: int = TIME_LIMIT,
) -> dict[str, Any]:
    """Simulate the core's parts, and store the result.

    With no `sim`, the length of the run chooses it. Where it is Verilator by name, they are linted too.
    The result's "passed" is the verdict, and each part that did not pass has a "failure" to show.
    `exhaustive` adds a native run under the key "exhaustive" or, of `words` at random, under "sample".
    `formal` adds a proof under "formal", with `time_limit` seconds for each attempt at a property.
    """
    if type(time_limit) is not int or not 1 <= time_limit <= _LONGEST_PROOF:
        raise InputError(f"--time-limit must be a whole number of seconds, from 1 to {_LONGEST_PROOF:,}")
    withdraw_outdated(core)
    if exhaustive:  # refuse at once what is out of reach
        workloads(core.code, {part.role: part for part in core.parts}, words)
    asked = None if exhaustive else words
    result = (
        _on_the_best_simulator(core, asked, seed) if sim is None else _on_simulator(core, sim, asked, seed)
    )
    added = {result_name(words): exhaust(core, words, seed)} if exhaustive else {}
    added |= {"formal": prove(core, time_limit)} if formal else {}
    return result | added | {"passed": all(each["passed"] for each in (result, *added.values()))}


def _on_the_best_simulator(core: Core, words: int | None, seed: int) -> dict[str, Any]:
    if budget.choose_simulator(core, words, has_verilator()) == "verilator":
        try:
            # Without lint, so that a user's style does not pass on a short word and fail on a long one.
            return _on_simulator(core, "verilator", words, seed, with_lint=False)
        except ToolError as error:
            cause = str(error).partition("\n")[0].rstrip(":")
            log.warning("%s. Icarus takes its place, and is slower", cause)
    return _on_simulator(core, "icarus", words, seed)


def _on_simulator(
    core: Core, sim: str, words: int | None, seed: int, with_lint: bool = True
) -> dict[str, Any]:
    heading = {"simulator": sim, "simulator_version": find_simulator(sim).version, "seed": seed}
    if sim == "icarus" and (seconds := budget.seconds(core, sim, words)) > _WORTH_A_WARNING:
        log.info("this may take up to %.0f minutes on Icarus; Verilator is quicker", seconds / 60)
    check = partial(verify_part, core, sim=sim, words=words, seed=seed, with_lint=with_lint)
    return check_parts(core, f"verify-{sim}", heading, check)


def verify_part(
    core: Core,
    part: Part,
    sim: str = "icarus",
    words: int | None = None,
    seed: int = 1,
    with_lint: bool = True,
) -> dict[str, Any]:
    """One part's share of `verify`. It stores nothing."""
    find_simulator(sim)
    job = (plain_vectors if part.is_plain else vectors).make_job(core, part, words, seed, sim)
    log.info("simulating %s on %s", part.top, sim)
    outcome = run_bench(core, part, job, sim)
    if "failure" not in outcome:
        outcome = _tried(job) | outcome | check_tables(core, part)
    if "failure" not in outcome and sim == "verilator" and with_lint:
        complaints = lint(core, part)
        outcome["lint_clean"] = not complaints
        if complaints:
            outcome["failure"] = "\n".join(["Verilator's lint finds fault with it", *complaints[:10]])
    return {"top": part.top, "passed": "failure" not in outcome, **outcome}


def _tried(job: Job | PlainJob) -> dict[str, Any]:
    different = {word.identity: word.kind for word in job.words}.values()
    of_words = (kind for each in different for kind in each.split(BETWEEN_KINDS))
    kinds = Counter(kind.replace(", at the ends", "") for kind in of_words)
    if isinstance(job, PlainJob):
        return {"interface": "plain", "kinds": dict(kinds), "every_position": job.hits_every_position}
    resets = job.resets + job.phases
    tried: dict[str, Any] = {"kinds": dict(kinds), "resets": resets, "misframed": len(job.misframed)}
    if job.source != job.sink:
        tried["soft"] = job.source.symbol_bits
    if job.interleave > 1:
        tried["interleave"] = job.interleave
    if job.is_variable:
        tried["lengths"] = sorted({shape.symbols for shape in job.shapes})
        tried["modes"] = sorted({word.mode for word in job.words} - {0})
        tried["impossible"] = dict(Counter(word.kind for word in job.misframed))
    return tried
