"""Reports of a long job's progress, at a pace that a person can read."""

import time

_SECONDS = 10


class Throttle:
    """Tells a loop when its next report is due."""

    def __init__(self) -> None:
        self._begun = self._spoke = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._begun

    def due(self) -> bool:
        if (now := time.monotonic()) - self._spoke <= _SECONDS:
            return False
        self._spoke = now
        return True
