"""The best plan and bound so far, and the clock. Every part of the search reports here."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from coplan.result import Progress, relative_gap
from coplan.solver.primal import Solution

HEARTBEAT = 0.5  # the most seconds between two reports of progress
OVERRUN = 0.6  # seconds past the limit that may go to finding a first plan, or to finishing the last


class OutOfTime(Exception):
    pass


class Record:
    def __init__(self, gap: float, time_limit: float, progress: Callable[[Progress], None] | None) -> None:
        self.gap, self.time_limit, self._progress = gap, time_limit, progress
        self._start, self._reported = time.monotonic(), 0.0
        self.best: Solution | None = None
        self.profit, self.bound = -math.inf, math.inf
        self.scale = 0.0  # the typical revenue or cost of a period
        self.precision = max(gap / 100, 1e-9)  # to which best responses are proven, so that they cost little of the gap
        self.iterations = 0
        self.worst = -1e90  # no plan earns less
        self._finishing = False
        self.history: list[Progress] = []

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return self.time_limit - self.seconds + OVERRUN * (self.best is None or self._finishing)

    @property
    def noise(self) -> float:
        """A difference in money that is a rounding error, and never a large share of the profit."""
        size = abs(self.profit) if self.best and self.profit else self.scale
        return min(3e-9 * self.scale, 1e-6 * size) + 1e-13 * size

    @property
    def closed(self) -> bool:
        return relative_gap(self.profit, self.bound) <= self.gap

    @property
    def hopeless(self) -> bool:
        """Whether it is proven that there is no plan."""
        return self.best is None and self.bound <= self.worst

    @property
    def over(self) -> bool:
        return self.closed or self.hopeless

    @contextmanager
    def overtime(self) -> Iterator[None]:
        """Allow a moment past the time limit, to finish a plan."""
        self._finishing = True
        try:
            yield
        finally:
            self._finishing = False

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound is below this can be dropped, and the gap still be met."""
        if self.best is None:
            return self.worst
        return self.profit + max(0.98 * self.gap / (1 + self.gap) * abs(self.profit), self.noise)

    def tick(self, needed: float = 0.0) -> None:
        """Call often: it ends the search when time is up, or too short for a step that takes `needed` seconds."""
        if self.remaining <= needed:
            raise OutOfTime
        self.beat()

    def beat(self, pending: float = math.inf) -> None:
        """Report progress if it is due. A `pending` bound, from a solver still running, is shown but not kept."""
        if self._progress and self.seconds - self._reported > HEARTBEAT:
            self._report(max(pending, self.profit))

    def offer(self, solution: Solution) -> None:
        """Keep a plan if it is feasible and the best so far. A settled plan wins a tie with one that is not."""
        settles = solution.settled and self.best is not None and not self.best.settled
        lead = -100 if settles else 100 if self.best and self.best.settled and not solution.settled else 0.1
        needed = self.profit + lead * self.noise
        if solution.plan.profit > needed and not solution.plan.violations():
            self.best, self.profit = solution, solution.plan.profit
            self._note()

    def prove(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = float(bound)
            self._note()

    def _note(self) -> None:
        if self.bound < self.profit - 3e-5 * max(self.scale, abs(self.profit)):
            raise ArithmeticError(f"the bound {self.bound} is below the profit {self.profit} of a feasible plan")
        if self.bound <= self.profit + self.noise:
            self.bound = self.profit
        self.history.append(Progress(self.seconds, self.profit, self.bound))
        if self._progress and self.seconds - self._reported > HEARTBEAT / 5:
            self._report()

    def _report(self, pending: float = math.inf) -> None:
        self._reported = self.seconds
        if self._progress:
            self._progress(Progress(self._reported, self.profit, min(self.bound, pending)))
