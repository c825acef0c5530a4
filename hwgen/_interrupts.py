"""Signals that stop a run by raising KeyboardInterrupt."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer
from typing import Any


@contextmanager
def interrupting(number: int, handler: Callable[[int, Any], Any]) -> Iterator[None]:
    """Give the signal this handler for a while. Only the main thread may.

    Python prints and then drops an exception in a `__del__`, and every Amaranth component has
    one. An interrupt that is lost so is sent again.
    """
    earlier_hook, timers = sys.unraisablehook, []

    def send_again(lost: Any) -> None:
        if lost.exc_type is not KeyboardInterrupt:
            earlier_hook(lost)
            return
        signal.signal(number, handler)
        timers.append(Timer(0.05, os.kill, (os.getpid(), number)))
        timers[-1].start()

    earlier_handler = signal.signal(number, handler)
    try:
        sys.unraisablehook = send_again
        yield
    finally:
        for timer in timers:
            timer.cancel()
        sys.unraisablehook = earlier_hook
        signal.signal(number, earlier_handler)
