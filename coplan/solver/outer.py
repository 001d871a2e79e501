"""Outer approximation: the dissertation's Algorithm 2, with cuts that are valid for every model."""

from coplan.solver.master import Master
from coplan.solver.milp import Stop
from coplan.solver.planner import Planner
from coplan.solver.primal import Solution


def outer_approximation(master: Master, planner: Planner, solver: str) -> None:
    """Alternate master and primal until the gap closes, time is up, or the master can be tightened no further."""
    record, size = planner.record, -1
    while not record.closed and master.size > size:
        stake = abs(record.profit) if record.best else master.domain.money.sum()
        allowed = max(record.gap * stake, record.noise)

        outcome = master.solve(
            Stop(allowed * (0.25 if master.size or master.live.size <= 100 else 0.95)), solver, record
        )
        record.iterations += 1
        record.prove(max(-outcome.bound, record.profit))

        if outcome.found:
            with record.overtime():
                solution = planner.settle(master.draft(), near=True)
            record.offer(Solution(master.plan(planner.domain), solution.worth, settled=False))
        if outcome.interrupted:
            raise KeyboardInterrupt
        record.tick()

        size = master.size
        if outcome.found and not record.closed:
            master.refine(solution, allowed / (4 * master.live.size))
