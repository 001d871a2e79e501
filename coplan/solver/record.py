"""The best plan and bound so far for one part of the plant. Every engine reports here, and counts its work here."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from coplan.result import relative_gap
from coplan.solver import tuning
from coplan.solver.clock import Clock, Stop
from coplan.solver.solution import Solution

log = logging.getLogger("coplan.solver")
log.addHandler(logging.NullHandler())  # Excel on a Mac would show any standard error in a box


class Standing(NamedTuple):
    """Where a search stood at some age."""

    age: float
    seconds: float
    best: Solution | None
    profit: float
    bound: float
    iterations: int


class Record:
    """`age` measures the work done, by counts and never by the clock. So it is the same on every run and machine."""

    def __init__(self, gap: float, clock: Clock) -> None:
        self.asked = gap
        self.gap = gap  # what the search aims at now
        self.clock = clock
        self.best: Solution | None = None
        self.profit = -math.inf
        self.bound = math.inf
        self.scale = 0.0  # the typical revenue or cost of a period
        self.worst = -tuning.HUGE  # no plan earns less
        self.iterations = 0
        self.age = 0.0
        self.standings: list[Standing] = []
        self.broken_rules: set[str] = set()  # by plans that the solver took to be feasible
        self.distrusted: set[str] = set()  # engines that gave a bound which a plan then beat
        self.wait_for_turn: Callable[[], None] = lambda: None
        self.has_spare_core: Callable[[], bool] = lambda: False
        self.is_whole_plant = False
        self._bounds: dict[str, float] = {}
        self._finishing = False

    @property
    def standing(self) -> Standing:
        return Standing(self.age, self.clock.seconds, self.best, self.profit, self.bound, self.iterations)

    @property
    def precision(self) -> float:
        """To which best responses are proven, so that they cost little of the gap."""
        return max(self.gap * tuning.RESPONSE_SHARE_OF_GAP, tuning.ROUNDING)

    @property
    def noise(self) -> float:
        """A difference in money that is a rounding error, and never a large share of the profit."""
        size = abs(self.profit) if self.best and self.profit else self.scale
        return min(tuning.NOISE_IN_SCALE * self.scale, tuning.NOISE_IN_PROFIT * size) + tuning.LAST_DIGITS * size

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

    @property
    def allowed(self) -> float:
        """The gap that is aimed at, in money."""
        stake = abs(self.profit) if self.best else self.scale
        return max(self.gap * stake, self.noise)

    @property
    def has_far_to_go(self) -> bool:
        """Whether the search will be so long that slow and thorough means pay."""
        return self.bound - self.profit > tuning.FAR_TO_GO * self.allowed

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound is below this can be dropped, and the gap still be met."""
        if self.best is None:
            return self.worst
        return self.profit + max(tuning.CUTOFF_SHARE_OF_GAP * self.allowed / (1 + self.gap), self.noise)

    @property
    def remaining(self) -> float:
        may_overrun = self.best is None or self._finishing
        return self.clock.remaining + tuning.OVERRUN_SECONDS * may_overrun

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """Allow a moment past the time limit, to finish a plan."""
        self._finishing = True
        try:
            yield
        finally:
            self._finishing = False

    def carry_on(self, work: float) -> bool:
        """Count work, in nominal seconds, and say whether the search may go on. Other parts may get a turn first."""
        self.age += work / self._urgency()
        self.wait_for_turn()
        return not self.clock.halted and self.remaining > 0

    def tick(self, work: float = 0.0) -> None:
        """Call often: it counts work, and ends the search when it must stop."""
        if not self.carry_on(work):
            raise Stop

    def _urgency(self) -> float:
        """A part that is far from its gap ages slowly, and so gets more of the cores."""
        if self.best is None:
            return tuning.URGENCY_WITHOUT_PLAN
        lag = relative_gap(self.profit, self.bound) / max(self.asked, tuning.ROUNDING)
        return min(max(lag, tuning.LEAST_URGENCY), tuning.MOST_URGENCY)

    def side_by_side(self, tasks: Sequence[Callable[["Record"], None]]) -> None:
        """Run tasks that look for plans, on two threads if a core is spare.

        Each starts from the plan of this moment and reports to a record of its own, so the outcome is the same.
        """
        forks = [self._fork() for _ in tasks]
        try:
            with ThreadPoolExecutor(2 if self.has_spare_core() else 1) as threads:
                for running in [threads.submit(task, fork) for task, fork in zip(tasks, forks, strict=True)]:
                    running.result()
        finally:
            self.age += sum(fork.age for fork in forks)
            for fork in forks:
                self.broken_rules |= fork.broken_rules
                if fork.best:
                    self.offer(fork.best)

    def _fork(self) -> "Record":
        fork = Record(self.asked, self.clock)
        fork.gap, fork.scale, fork.worst = self.gap, self.scale, self.worst
        fork.best, fork.profit, fork.bound = self.best, self.profit, self.bound
        fork._bounds = dict(self._bounds)
        return fork

    def offer(self, solution: Solution) -> None:
        """Keep a plan if it passes the audit and is the best so far. A settled plan wins a tie with one that is not."""
        if not solution.plan.profit > self.profit + self._lead_needed(solution) * self.noise:
            return
        if broken := solution.plan.violations():
            if solution.settled:
                log.warning("A plan that the solver took to be feasible breaks: %s", ", ".join(broken))
                self.broken_rules.update(broken)
            return
        self.best = solution
        self.profit = solution.plan.profit
        self._update()

    def _lead_needed(self, solution: Solution) -> float:
        if self.best is None or self.best.settled == solution.settled:
            return tuning.LEAD_AMONG_EQUALS
        return -tuning.LEAD_OF_SETTLED if solution.settled else tuning.LEAD_OF_SETTLED

    def go_back_to(self, solution: Solution) -> None:
        """Take up an earlier plan again. Later ones depend on how fast the other parts happened to run."""
        self.best = solution
        self.profit = solution.plan.profit

    def bound_above(self, standing: Standing) -> float:
        """The bound of an earlier standing, unless an engine has since been found wrong."""
        return max(self.bound if self.distrusted else standing.bound, self.profit)

    def prove(self, bound: float, engine: str) -> None:
        if bound < self._bounds.get(engine, math.inf) and engine not in self.distrusted:
            self._bounds[engine] = float(bound)
            self._update()

    def _update(self) -> None:
        """A bound that a plan beats was false, so nothing more is believed of its engine."""
        if self.best:
            size = abs(self.profit)
            scale = min(self.scale, tuning.MOST_SCALE_PER_PROFIT * size) if size else self.scale
            least_credible = self.profit - tuning.BOUND_TOLERANCE * max(scale, size)
            for engine in [engine for engine, bound in self._bounds.items() if bound < least_credible]:
                log.warning("The bound of the %s, %r, is below a plan's %r", engine, self._bounds[engine], self.profit)
                self.distrusted.add(engine)
                del self._bounds[engine]
        self.bound = min(self._bounds.values(), default=math.inf)
        if self.bound <= self.profit + self.noise:
            self.bound = self.profit
        last = self.standings[-1] if self.standings else None
        if last is None or last.best is not self.best or last.bound != self.bound:
            self.standings.append(self.standing)
