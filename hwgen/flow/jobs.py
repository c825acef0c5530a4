"""Runs independent tasks on a `concurrent.futures` executor: the caller's, or processes of our own."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from hwgen._errors import LimitError, ToolError
from hwgen._interrupts import interrupting

MAX_WORKERS = 61 if sys.platform == "win32" else 512
_AHEAD = 1024  # tasks submitted and not yet read
_stopped = False


class Inline(Executor):
    """Runs each task in this thread, when its result is asked for."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return _Deferred(lambda: fn(*args, **kwargs))


class _Deferred(Future[Any]):
    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self._work = work

    def result(self, timeout: float | None = None) -> Any:
        return self._work()


class Processes(ProcessPoolExecutor):
    """A pool whose workers stop at once, in silence, and after cleaning up, when the run is abandoned."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers, initializer=_start_worker)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(_interruptible, fn, *args, **kwargs)

    def __exit__(self, kind: Any, *details: Any) -> Any:
        if kind is not None and sys.platform != "win32":
            for worker in list(self._processes):
                with suppress(ProcessLookupError):
                    os.kill(worker, signal.SIGINT)
        self.shutdown(cancel_futures=True)


def local(workers: int) -> Executor:
    if workers > MAX_WORKERS:
        raise LimitError(f"--jobs {workers} is past the limit of {MAX_WORKERS}")
    return Processes(workers) if workers > 1 else Inline()


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def submitted(
    task: Callable[..., Any], arguments: Iterable[tuple[Any, ...]], executor: Executor | None, workers: int
) -> Iterator[Iterator[Future[Any]]]:
    """A future for each call, in order. With no `executor`, up to `workers` processes make the calls.

    Whatever is unread at the end is cancelled. The caller's executor is left open.
    """
    if executor is None:
        with (
            local(min(workers, processors(), MAX_WORKERS)) as own,
            submitted(task, arguments, own, 0) as each,
        ):
            yield each
        return
    waiting, pending = iter(arguments), deque[Future[Any]]()

    def futures() -> Iterator[Future[Any]]:
        while True:
            pending.extend(executor.submit(task, *each) for each in islice(waiting, _AHEAD - len(pending)))
            if not pending:
                return
            yield pending.popleft()

    try:
        yield futures()
    except BrokenExecutor as error:
        raise ToolError(f"a worker died, perhaps for want of memory: use fewer --jobs ({error})") from None
    finally:
        if not isinstance(executor, Processes):  # which cancels its own
            for future in pending:
                future.cancel()


def _start_worker() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, _note_stop)


def _note_stop(*_: Any) -> None:
    global _stopped
    _stopped = True


def _stop_now(*_: Any) -> None:
    signal.signal(signal.SIGINT, _note_stop)  # a second signal must not cut the cleaning short
    _note_stop()
    raise KeyboardInterrupt


def _interruptible(task: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    with interrupting(signal.SIGINT, _stop_now):
        if _stopped:
            raise KeyboardInterrupt
        return task(*args, **kwargs)
