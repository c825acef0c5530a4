"""The quadratic method beside Singular's decodegb.lib, on random binary codes of length 120.

All times are CPU seconds, children included. Each k takes at most two minutes and a few seconds.
"""

from __future__ import annotations

import resource
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

import numpy as np

from benchmarks.common import print_heading, print_row
from hwgen._errors import ToolError
from hwgen._singular import run_singular
from hwgen._tools import find
from hwgen.algebra.field import Array
from hwgen.codes import Code, load
from hwgen.model import decode
from hwgen.model.quadratic.algebra import Deadline
from hwgen.model.quadratic.linear import Linearisation, Unsettled
from hwgen.model.quadratic.system import System, choose_basis

N, DIMENSIONS, ERRORS = 120, (10, 20, 30, 40), 6
MINUTE = 60
TARGET_K, TARGET_RATIO = 30, 10

# The library is told the number of errors, which spares it the search for the least t.
_DECODEGB = """
LIB "decodegb.lib";
ring r = ({order}, a), x, dp;
matrix check[{checks}][{n}] = {matrix};
matrix y[1][{n}] = {word};
def work = sysQE(check, y, {t});
setring work;
option(redSB);
ideal G = std(qe);
int wrong = vdim(G) != 1;
for (int i = 0; i < {n}; i++) {{ wrong = wrong + (reduce(U(i + 1), G) != {syndrome}); }}
print(wrong);
"""


def cpu_time() -> float:
    usage = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(part.ru_utime + part.ru_stime for part in usage)


def with_errors(sent: Array, positions: Array) -> Array:
    return sent ^ np.isin(np.arange(len(sent)), positions)


def time_hwgen(code: Code, sent: Array, positions: Array) -> float:
    """A first call of `decode`, so with the method's set-up."""
    start = cpu_time()
    result = decode(code, with_errors(sent, positions), method="quadratic")
    assert (result.words == sent).all(), "hwgen decoded wrongly"
    return cpu_time() - start


def time_decodegb(code: Code, sent: Array, positions: Array) -> tuple[float, bool]:
    """The time, and whether it finished within a minute. The limit stays on the calling process."""
    script = _DECODEGB.format(
        order=choose_basis(code).field.order,
        checks=code.n - code.k,
        n=code.n,
        matrix=",".join(map(str, code.check_matrix.ravel())),
        word=",".join(map(str, with_errors(sent, positions))),
        t=len(positions),
        syndrome="+".join(f"a^(i * {position})" for position in positions),
    )
    find("singular")
    resource.setrlimit(resource.RLIMIT_CPU, (MINUTE, MINUTE))
    start = cpu_time()
    try:
        assert run_singular(script).split() == ["0"], "decodegb.lib decoded wrongly"
    except ToolError:
        # The kernel enforces the limit by sampling, so on a busy machine it may strike early.
        if cpu_time() - start < 0.8 * MINUTE:
            raise
        return cpu_time() - start, False
    return cpu_time() - start, True


def reach(code: Code, sent: Array, positions: Array) -> tuple[int, float]:
    """The last t, and the time up to it, when J(t, y) is solved for t = 1, 2, … errors in one minute.

    The decoder climbs the same ladder: refuting a t takes matrices of the same sizes as solving at it.
    """
    start, deadline, reached = cpu_time(), Deadline(MINUTE, cpu_time), (0, 0.0)
    linearisation = Linearisation(System(choose_basis(code), code.check_matrix), len(positions), deadline)
    with suppress(TimeoutError, Unsettled):
        for t in range(1, len(positions) + 1):
            support = linearisation.support(t, with_errors(sent, positions[:t]), deadline)
            assert support is not None and set(support) == set(positions[:t]), "hwgen decoded wrongly"
            deadline.check()
            reached = t, cpu_time() - start
    return reached


def main() -> list[str]:
    print(f"Singular {find('singular').version}; n = {N}; times for one word with {ERRORS} errors\n")
    print_heading("k", "Distance", "hwgen", "decodegb.lib", "Ratio", "Errors in a minute")
    ratios = {}
    for k in DIMENSIONS:
        rng = np.random.default_rng(k)
        checks = np.hstack([rng.integers(2, size=(N - k, k)), np.eye(N - k, dtype=np.int64)])
        code = load("linear", check_matrix=checks.tolist(), correct=ERRORS)
        sent, positions = code.encode(rng.integers(2, size=k)), rng.permutation(N)[: N // 2]
        ours = time_hwgen(code, sent, positions[:ERRORS])
        with ProcessPoolExecutor(1) as worker:
            theirs, finished = worker.submit(time_decodegb, code, sent, positions[:ERRORS]).result()
        over = "" if finished else "over "
        ratios[k] = theirs / ours
        errors, seconds = reach(code, sent, positions)
        distance = " to ".join(map(str, sorted({code.distance.low, code.distance.high})))
        times = f"{ours:.3f} s", f"{over}{theirs:.1f} s", f"{over}{int(ratios[k])}"
        print_row(k, distance, *times, f"{errors}, in {seconds:.0f} s")
    too_slow = ratios[TARGET_K] < TARGET_RATIO
    return [f"k = {TARGET_K}: under {TARGET_RATIO} times the speed of decodegb.lib"] * too_slow
