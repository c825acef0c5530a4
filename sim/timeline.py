"""A bench for blocks of fixed latency: what to drive in each clock, and what must come out."""

import json
import os
import random
from collections import defaultdict
from pathlib import Path

import cocotb
import numpy as np
from cocotb.triggers import Timer


class Timeline:
    """An input that is not driven carries noise. The `strobes`, in or out, are 0 unless stated."""

    def __init__(self, *strobes):
        self.strobes, self.driven, self.expected = strobes, defaultdict(dict), defaultdict(dict)

    def drive(self, clock, **ports):
        self.driven[clock].update(_flat(ports))

    def expect(self, clock, **ports):
        self.expected[clock].update(_flat(ports))

    def send(self, clock, beats, rng=None, prefix="i_"):
        """Drive a word's beats, each a dict of ports, with gaps if given an `rng`. Gives the last clock."""
        for beat in beats:
            clock += int(rng.choice([0, 0, 1, 4])) if rng else 0
            self.drive(clock, **beat, **{f"{prefix}valid": 1})
            clock += 1
        self.drive(clock - 1, **{f"{prefix}last": 1})
        return clock - 1

    def receive(self, clock, beats):
        """Expect a word's beats without gaps."""
        for at, beat in enumerate(beats):
            self.expect(clock + at, o_data=beat, o_valid=1, o_last=at == len(beats) - 1)

    def rows(self, inputs, outputs):
        """For each clock, the value of every input and of the outputs that are known. `inputs` has widths."""
        assert self.expected
        rng, rows = random.Random(1), []
        for clock in range(max(self.expected) + 3):
            idle = {
                port: 0 if port in self.strobes else rng.getrandbits(bits) for port, bits in inputs.items()
            }
            quiet = {port: 0 for port in outputs if port in self.strobes}
            rows.append((idle | self.driven[clock], quiet | self.expected[clock]))
        return rows


def beats(word, width, bits):
    """Each beat as a number, with the first lane lowest."""
    rows = np.pad(word, (0, -len(word) % width)).reshape(-1, width).tolist()
    return [sum(int(symbol) << lane * bits for lane, symbol in enumerate(row)) for row in rows]


def _flat(ports, prefix=""):
    """A dict stands for a bundle of ports, and a list for an array of them."""
    for name, value in ports.items():
        if isinstance(value, dict) or np.ndim(value):
            yield from _flat(value if isinstance(value, dict) else dict(enumerate(value)), f"{prefix}{name}_")
        else:
            yield f"{prefix}{name}", int(value)


@cocotb.test()
async def follows_the_timeline(dut):
    rows = json.loads(Path(json.loads(os.environ["BENCH"])["rows"]).read_text())
    for clock, (driven, expected) in enumerate([(dict.fromkeys(rows[0][0], 0), {}), *rows], -1):
        for port, value in (driven | {"clk": 0, "rst": clock == -1}).items():
            if port in driven or hasattr(dut, port):
                getattr(dut, port).value = value
        await Timer(1, "ns")
        for port, value in expected.items():
            name, _, mask = port.partition("&")  # some bits of a port are PORT&MASK
            assert int(getattr(dut, name).value) & int(mask or -1) == value, f"{port} in clock {clock}"
        if hasattr(dut, "clk"):
            dut.clk.value = 1
        await Timer(1, "ns")
