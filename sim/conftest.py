"""The `bench` fixture, which runs a test file's cocotb tests on one Amaranth component.

    @cocotb.test()
    async def squares(dut):
        m = json.loads(os.environ["BENCH"])["m"]
        ...

    def test_squarer(bench):
        bench(Squarer(GF(32)), m=5)

The simulator imports the file afresh, so parameters travel as JSON in the variable BENCH.
"""

import json
import tempfile
from pathlib import Path

import pytest

from hwgen.flow.simulator import simulate


@pytest.fixture
def bench(request, tmp_path):
    from hwgen.rtl.verilog import emit

    def run(component, *, only=None, sim="icarus", **parameters):
        """`only` is a pattern for the names of the cocotb tests to run."""
        work = Path(tempfile.mkdtemp(dir=tmp_path))
        source = work / "block.v"
        source.write_text(emit(component, "block", []))
        variables = {"BENCH": json.dumps(parameters)}
        done = simulate(
            [source], "block", request.path, work, sim=sim, variables=variables, only=only, cpu_seconds=600
        )
        if not done.ok:
            pytest.fail(f"{done.failed or 'no test passed'} in {work}\n{done.log.tail(60)}", pytrace=False)

    return run
