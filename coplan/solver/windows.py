"""Better plans from small masters, each of which may change only the setups in one window of the best plan."""

from collections.abc import Iterator

import numpy as np

from coplan.solver.master import Master
from coplan.solver.milp import Stop
from coplan.solver.planner import Planner

WINDOW = 48  # setups that may change at once
MOST_NODES = 300
MOST_PASSES = 3


def _windows(products: int, periods: int) -> Iterator[tuple[slice, slice]]:
    length = min(max(WINDOW // products, 4), periods)
    height = WINDOW // length
    for first in range(0, max(periods - length // 2, 1), max(length // 2, 1)):
        for top in range(0, products, height):
            yield slice(top, top + height), slice(first, first + length)


def improve_by_windows(master: Master, planner: Planner, solver: str) -> None:
    record = planner.record
    for _ in range(MOST_PASSES):
        before = record.profit
        for window in _windows(*master.domain.shape):
            if record.best is None or record.closed:
                return
            fixed = np.where(record.best.plan.setup > 0, 1, -1)
            fixed[window] = master.fixed[window]
            outcome = master.solve(Stop(1e-5 * abs(record.profit), nodes=MOST_NODES), solver, record, fixed)
            if outcome.found:
                planner.settle(master.draft(), near=True)
            if outcome.interrupted:
                raise KeyboardInterrupt
        if record.profit - before <= 1e-4 * abs(before):
            return
