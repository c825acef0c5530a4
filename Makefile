# Needs only python3 and make. uv is installed into .bootstrap, and makes .venv from uv.lock.

PYTHON ?= python3
UV := .bootstrap/bin/uv
RUN := $(UV) run --locked

# Two test workers already fill two cores.
PYTEST := OPENBLAS_NUM_THREADS=1 $(RUN) pytest -n 2 --dist worksteal

.PHONY: demo test test-full lint bench tools

demo: $(UV)
	$(RUN) --no-dev hwgen build qr31 --arch ifbma

test: tools
	$(PYTEST) -m "not full"

test-full: tools
	$(PYTEST)

lint: $(UV)
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy

bench: $(UV)
	$(RUN) python -m benchmarks

# The tests would fetch these too, but in silence.
tools: $(UV)
	$(RUN) hwgen tools icarus verilator yosys nextpnr-ecp5 nextpnr-ice40

$(UV):
	$(PYTHON) -m venv --clear .bootstrap
	.bootstrap/bin/python -m pip install --quiet --disable-pip-version-check uv
