"""Outer approximation: the dissertation's Algorithm 2, with cuts that are valid for every model."""

import math

from coplan.solver.drafts import Planner
from coplan.solver.master import Master


def outer_approximation(master: Master, planner: Planner, solver: str) -> None:
    """Alternate master and primal until the gap closes, time is up, or the master can be tightened no further."""
    record = planner.record
    while not record.closed:
        allowed = record.gap * abs(record.profit) if record.best else 1e-3 * master.domain.money.sum()
        allowed = max(allowed, record.noise)
        outcome = master.solve(allowed / 4, solver, record)
        record.iterations += 1
        record.prove(max(-outcome.bound, record.profit))
        if outcome.found:
            with record.overtime():
                solution = planner.settle(master.draft(), near=True)
        if outcome.interrupted:
            raise KeyboardInterrupt
        if record.closed or not outcome.found or math.isinf(outcome.bound):
            break
        record.tick()
        before = master.size
        if not solution.plan.violations():
            master.add_cuts(solution.unit_worth, solution.dollar_worth)
        master.refine(allowed / (4 * master.live.sum() or 1))
        if master.size == before:
            break
    if not record.closed:
        record.tick()
