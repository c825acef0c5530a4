"""Sends words through a `Core` and compares what leaves it, and when."""

import json
import os
import random
from pathlib import Path

from cocotb.clock import Clock
from cocotb.triggers import FallingEdge


def save(folder, core, words, expected, bad=None, status=None, data_on_failure=True):
    """The parameters for `check`; the words go in a file, as they are too many for a variable."""
    job = {"words": words.tolist(), "expected": expected.tolist(), "bad": bad, "status": status}
    (folder / "job.json").write_text(json.dumps(job))
    timing = {"width": core.taken.width, "interval": core.interval, "latency": core.latency}
    return {"job": str(folder / "job.json"), "data_on_failure": data_on_failure, **timing}


def _beats(word, width):
    padded = word + [0] * (-len(word) % width)
    return [padded[at : at + width] for at in range(0, len(padded), width)]


async def check(dut):
    """Most words follow at the core's full rate; the second to the tenth have gaps, filled with noise."""
    bench = json.loads(os.environ["BENCH"])
    job, width, rng = json.loads(Path(bench["job"]).read_text()), bench["width"], random.Random(1)
    inputs, outputs = ([getattr(dut, f"{side}__data__{lane}") for lane in range(width)] for side in "io")
    schedule = []
    for number, word in enumerate(job["words"]):
        beats = _beats(word, width)
        for at, beat in enumerate(beats):
            schedule += [None] * (rng.choice((0, 0, 1, 5)) if 0 < number < 10 else 0)
            last = at == len(beats) - 1
            schedule.append((beat, last, last and bool(job["bad"]) and job["bad"][number]))
        schedule += [None] * (bench["interval"] - len(beats))

    Clock(dut.clk, 10, "ns").start()
    dut.rst.value, dut.i__valid.value, dut.i__last.value, dut.i__bad.value = 1, 0, 0, 0
    for port in inputs:
        port.value = 0
    for _ in range(2):
        await FallingEdge(dut.clk)
    dut.rst.value = 0
    await FallingEdge(dut.clk)  # no beat may come in the first clock after a reset
    number, beats = 0, []
    for clock, sent in enumerate(schedule + [None] * (bench["latency"] + bench["interval"] + 5)):
        if dut.o__valid.value:
            assert number or beats or clock == bench["latency"], f"the latency is {clock}"
            beats.append([int(port.value) for port in outputs])
            if dut.o__last.value:
                _compare(dut, job, number, beats, bench)
                number, beats = number + 1, []
        beat, last, bad = sent or ([rng.getrandbits(len(port)) for port in inputs], 0, rng.getrandbits(1))
        dut.i__valid.value, dut.i__last.value, dut.i__bad.value = sent is not None, last, bad
        for port, symbol in zip(inputs, beat, strict=True):
            port.value = symbol
        await FallingEdge(dut.clk)
    assert (number, beats) == (len(job["words"]), [])


def _compare(dut, job, number, beats, bench):
    failed, count = job["status"][number] if job["status"] else (False, 0)
    assert bool(dut.o__failed.value) == failed, f"word {number}"
    if job["status"] and any(changed for _, changed in job["status"]):
        assert int(dut.o__count.value) == count, f"word {number}"
    if bench["data_on_failure"] or not failed:
        assert beats == _beats(job["expected"][number], bench["width"]), f"word {number}"
