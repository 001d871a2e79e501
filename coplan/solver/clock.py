"""The time that a solve has left, and whether it has been told to stop."""

import time


class Stop(Exception):
    """Ends a search from wherever it is: time is up, or it has been told to stop."""


class Clock:
    def __init__(self, time_limit: float) -> None:
        self.time_limit = time_limit
        self.halted = False
        self._start = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return self.time_limit - self.seconds
