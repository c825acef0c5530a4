"""Fixtures that run cocotb on one block, given as a design or as a component.

`play(component, timeline)` holds it to a `Timeline`. `bench(component, **parameters)` runs the cocotb
tests of the calling file. The simulator imports that afresh, so parameters travel as JSON in BENCH.
"""

import json
import tempfile
from pathlib import Path

import pytest
from amaranth.lib.wiring import In

from hwgen.flow.checks.simulator import simulate
from hwgen.rtl.base.block import Block
from hwgen.rtl.verilog import emit


def _component(block):
    return block if isinstance(block, Block) else Block(block)


@pytest.fixture
def bench(request, tmp_path):
    def run(component, *, tests=request.path, only=None, sim="icarus", **parameters):
        """`only` is a pattern for the names of the cocotb tests to run."""
        work = Path(tempfile.mkdtemp(dir=tmp_path))
        source = work / "block.v"
        source.write_text(emit(_component(component), "block", []))
        variables = {"BENCH": json.dumps(parameters)}
        done = simulate(
            [source], "block", tests, work, sim=sim, variables=variables, only=only, cpu_seconds=600
        )
        if not done.ok:
            pytest.fail(f"{done.failed or 'no test passed'} in {work}\n{done.log.tail(60)}", pytrace=False)

    return run


@pytest.fixture
def play(bench, tmp_path):
    def run(component, timeline):
        component, inputs, outputs = _component(component), {}, {}
        for path, member, port in component.signature.flatten(component):
            if len(port):
                (inputs if member.flow == In else outputs)["_".join(map(str, path))] = len(port)
        (rows := tmp_path / "rows.json").write_text(json.dumps(timeline.rows(inputs, outputs)))
        bench(component, tests=Path(__file__).with_name("timeline.py"), rows=str(rows))

    return run
