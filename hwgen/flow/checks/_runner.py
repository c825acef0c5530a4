"""The child process of `simulator.simulate`: builds and runs one job in the working directory."""

import json
import signal
import sys
from pathlib import Path
from typing import Any

from cocotb_tools import config
from cocotb_tools.runner import get_runner


def main(job: dict[str, Any]) -> None:
    tests, here = Path(job["tests"]), Path.cwd()
    root, module = tests.parent, tests.stem
    while (root / "__init__.py").exists():
        root, module = root.parent, f"{root.name}.{module}"
    for name in ("share_dir", "libs_dir"):  # Verilator builds with make, which splits a path at a space
        if job["sim"] == "verilator" and " " in str(getattr(config, name)):
            (here / name).symlink_to(getattr(config, name))
            setattr(config, name, here / name)
    runner = get_runner(job["sim"])
    runner.build(
        sources=job["sources"],
        hdl_toplevel=job["top"],
        build_dir=here,
        # Lint is a check of its own.
        build_args=["-Wno-fatal", "-Wno-lint", "-Wno-style"] if job["sim"] == "verilator" else [],
        timescale=("1ns", "1ps"),
    )
    (here / "built").touch()
    if job["cpu_seconds"]:
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (job["cpu_seconds"], job["cpu_seconds"]))
    sys.path.insert(0, str(root))
    runner.test(
        test_module=module,
        hdl_toplevel=job["top"],
        test_filter=job["only"],
        seed=1,
        test_args=["-n"] if job["sim"] == "icarus" else [],
        # Verilator has no x, so what is not initialised starts as noise.
        plusargs=["+verilator+rand+reset+2", "+verilator+seed+1"] if job["sim"] == "verilator" else [],
        results_xml=str(here / "results.xml"),
    )


if __name__ == "__main__":
    # An exception here makes the runner end the simulator, which would otherwise run on.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped"))
    try:
        main(json.loads(sys.argv[1]))
    except (RuntimeError, ValueError) as error:
        sys.exit(str(error))
