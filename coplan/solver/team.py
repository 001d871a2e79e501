"""Runs the searches of a plant's parts side by side, on threads, until their gaps together are small enough.

The cores go to the searches that are youngest, in work done. The answer is where each stood at the first age at which
the whole gap was closed. That does not depend on the clock or on the number of cores, so plans are repeatable.
"""

import heapq
import math
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from coplan.machine import cores
from coplan.result import Progress, relative_gap
from coplan.solver import tuning
from coplan.solver.clock import Clock, Stop
from coplan.solver.record import Record, Standing

Task = Callable[[], None]


class Team:
    """`progress` is only ever called on the thread that calls `run`."""

    def __init__(self, records: Sequence[Record], clock: Clock, progress: Callable[[Progress], None] | None) -> None:
        self.records = records
        self.clock = clock
        self.interrupted = False
        self._progress = progress
        self._reported = Progress(0.0, -math.inf, math.inf)
        self._cores = min(cores(), tuning.MOST_CORES)
        self._changed = threading.Condition()
        self._unfinished: set[int] = set()
        self._turn_ends = [-math.inf] * len(records)
        self._failure: BaseException | None = None
        self._agreed: list[Standing | None] = [None] * len(records)  # up to the age that every search has passed
        self._read = [0] * len(records)

    def search(self, tasks: Sequence[Task]) -> list[Standing]:
        """Run a search for each record, and return where each stands at the end."""
        self.run(tasks, until=self._closed_together if len(tasks) > 1 else lambda: False)
        in_doubt = any(record.distrusted for record in self.records)
        if len(tasks) > 1 and self._closed_together() and not in_doubt:
            return [standing for standing in self._agreed if standing]
        return [record.standing for record in self.records]

    def run(self, tasks: Sequence[Task], until: Callable[[], bool] = lambda: False) -> None:
        """Run a task for each record. A Ctrl-C stops them all, and is noted as `interrupted`."""
        self.clock.halted = False
        self._unfinished = set(range(len(tasks)))
        self._turn_ends = [-math.inf] * len(tasks)
        threads = [threading.Thread(target=self._work, args=pair, daemon=True) for pair in enumerate(tasks)]
        with _quick_switching():
            try:
                for thread in threads:
                    thread.start()
                while not self._wait_for_all() and not until():
                    self._report()
            except KeyboardInterrupt:
                self.interrupted = True
            finally:
                self._halt()
                for thread in threads:
                    if thread.is_alive():
                        thread.join()
        if self._failure:
            raise self._failure

    def _work(self, index: int, task: Task) -> None:
        record = self.records[index]
        record.wait_for_turn = partial(self._wait_for_turn, index)
        record.is_whole_plant = len(self.records) == 1
        record.has_spare_core = lambda: len(self._unfinished) < self._cores
        try:
            with suppress(Stop):
                record.wait_for_turn()
                task()
        except BaseException as failure:
            self._failure = failure
        finally:
            record.wait_for_turn = lambda: None
            with self._changed:
                self.clock.halted |= record.hopeless or self._failure is not None
                self._unfinished.discard(index)
                self._changed.notify_all()

    def _halt(self) -> None:
        with self._changed:
            self.clock.halted = True
            self._changed.notify_all()

    def _wait_for_all(self) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._unfinished, tuning.POLL_SECONDS)

    def _wait_for_turn(self, index: int) -> None:
        record = self.records[index]
        if record.age < self._turn_ends[index]:
            return
        with self._changed:
            self._changed.notify_all()
            while not self._may_go_on(index):
                self._changed.wait(tuning.LONGEST_WAIT_SECONDS)
        self._turn_ends[index] = record.age + tuning.TURN

    def _may_go_on(self, index: int) -> bool:
        """A part that has met the gap by itself can still help the whole, but takes no core from one that has not."""
        if self.clock.halted or self.clock.remaining <= 0:
            return True
        youngest, *others = sorted(self._unfinished, key=lambda other: (self.records[other].age, other))
        lagging = [other for other in others if not _has_met_gap(self.records[other])]
        return index in [youngest, *lagging][: self._cores]

    def _closed_together(self) -> bool:
        """Read the standings in order of age, as far as every search has come, until their sum closes the gap."""
        with self._changed:
            horizon = min((self.records[index].age for index in self._unfinished), default=math.inf)
        while not self._is_closed():
            unread = [
                (record.standings[read].age, index)
                for index, (record, read) in enumerate(zip(self.records, self._read, strict=True))
                if read < len(record.standings)
            ]
            age, index = min(unread, default=(math.inf, 0))
            if age >= horizon:
                return False
            self._agreed[index] = self.records[index].standings[self._read[index]]
            self._read[index] += 1
        return True

    def _is_closed(self) -> bool:
        standings = [standing for standing in self._agreed if standing]
        profit = sum(standing.profit for standing in standings)
        bound = sum(standing.bound for standing in standings)
        return len(standings) == len(self.records) and relative_gap(profit, bound) <= self.records[0].asked

    def _report(self) -> None:
        if self._progress is None:
            return
        profit = sum(record.profit for record in self.records)
        bound = sum(record.bound for record in self.records)
        now = Progress(self.clock.seconds, profit, bound)
        is_news = (profit, bound) != (self._reported.profit, self._reported.bound)
        if now.seconds - self._reported.seconds > (tuning.NEWS_SECONDS if is_news else tuning.HEARTBEAT_SECONDS):
            self._reported = now
            self._progress(now)

    def history(self, last: Sequence[Standing]) -> list[Progress]:
        """How the whole plant's profit and bound moved, up to each part's `last` standing."""
        profits = [-math.inf] * len(last)
        bounds = [math.inf] * len(last)
        timelines = [
            [(standing.seconds, index, standing) for standing in record.standings if standing.age <= last[index].age]
            for index, record in enumerate(self.records)
        ]
        history = []
        for seconds, index, standing in heapq.merge(*timelines, key=lambda entry: entry[:2]):
            profits[index] = min(standing.profit, last[index].profit)
            bounds[index] = max(standing.bound, last[index].bound)
            history.append(Progress(seconds, sum(profits), sum(bounds)))
        return history


def _has_met_gap(record: Record) -> bool:
    return relative_gap(record.profit, record.bound) <= record.asked


@contextmanager
def _quick_switching() -> Iterator[None]:
    """A thread that is back from compiled code would otherwise wait 5 ms for Python's lock, each time."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, tuning.SWITCH_SECONDS))
    try:
        yield
    finally:
        sys.setswitchinterval(usual)
