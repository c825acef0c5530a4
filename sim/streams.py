"""Sends words through a `Datapath` and compares what leaves it, and when."""

import json
import os
import random
from pathlib import Path

from cocotb.clock import Clock
from cocotb.triggers import FallingEdge
from timeline import beats as packed


def save(folder, core, words, expected, bad=None, status=None, data_on_failure=True):
    """The parameters for `check`; the words go in a file, as they are too many for a variable."""
    job = {"words": words.tolist(), "expected": expected.tolist(), "bad": bad, "status": status}
    (folder / "job.json").write_text(json.dumps(job))
    timing = {
        "lanes": [core.taken.width, core.taken.bits],
        "interval": core.interval,
        "latency": core.latency,
    }
    return {"job": str(folder / "job.json"), "data_on_failure": data_on_failure, **timing}


async def check(dut):
    """Most words follow at the core's full rate; the second to the tenth have gaps, filled with noise.

    Where the context has an id, each word's is its number.
    """
    bench = json.loads(os.environ["BENCH"])
    job, rng, schedule = json.loads(Path(bench["job"]).read_text()), random.Random(1), []
    for number, word in enumerate(job["words"]):
        beats = packed(word, *bench["lanes"])
        for at, beat in enumerate(beats):
            schedule += [None] * (rng.choice((0, 0, 1, 5)) if 0 < number < 10 else 0)
            last = at == len(beats) - 1
            schedule.append((beat, last, last and bool(job["bad"]) and job["bad"][number], number))
        schedule += [None] * (bench["interval"] - len(beats))

    Clock(dut.clk, 10, "ns").start()
    tags = 2 ** len(dut.i_context_id) if hasattr(dut, "i_context_id") else 0
    _drive(dut, rst=1, i_valid=0, i_last=0, i_data=0, i_context_malformed=0, i_context_id=0)
    for _ in range(2):
        await FallingEdge(dut.clk)
    dut.rst.value = 0
    await FallingEdge(dut.clk)  # as in the shell, whose input register is empty after a reset
    number, beats = 0, []
    for clock, sent in enumerate(schedule + [None] * (bench["latency"] + bench["interval"] + 5)):
        if dut.o_valid.value:
            assert number or beats or clock == bench["latency"], f"the latency is {clock}"
            assert not tags or dut.o_context_id.value == number % tags, f"the id of word {number}"
            beats.append(int(dut.o_data.value))
            if dut.o_last.value:
                _compare(dut, job, number, beats, bench)
                number, beats = number + 1, []
        beat, last, bad, tag = sent or (rng.getrandbits(len(dut.i_data)), 0, rng.getrandbits(1), None)
        _drive(dut, i_valid=sent is not None, i_last=last, i_data=beat, i_context_malformed=bad)
        if tags and sent:
            dut.i_context_id.value = tag % tags
        await FallingEdge(dut.clk)
    assert (number, beats) == (len(job["words"]), [])


def _drive(dut, **values):
    for port, value in values.items():
        if hasattr(dut, port):
            getattr(dut, port).value = value


def _compare(dut, job, number, beats, bench):
    failed, count = job["status"][number] if job["status"] else (False, 0)
    assert bool(dut.failed.value) == failed, f"word {number}"
    if job["status"] and any(changed for _, changed in job["status"]):
        assert int(dut.count.value) == count, f"word {number}"
    if bench["data_on_failure"] or not failed:
        assert beats == packed(job["expected"][number], *bench["lanes"]), f"word {number}"
