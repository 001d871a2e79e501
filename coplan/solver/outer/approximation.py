"""Outer approximation: the dissertation's Algorithm 2, with cuts that are valid for every model."""

import math

from coplan.solver import tuning
from coplan.solver.improve.planner import Planner
from coplan.solver.outer.master import Master
from coplan.solver.program.adapter import Enough
from coplan.solver.solution import Solution

ENGINE = "outer approximation"


def outer_approximation(master: Master, planner: Planner, solver: str) -> None:
    """Alternate master and primal until the gap closes, time is up, or the master can be tightened no further."""
    record = planner.record
    size = -1
    while not record.closed and master.size > size:
        # A large master that approximates nothing is solved only once, so it may use up nearly all of the gap.
        is_final = not master.size and master.cells > tuning.SMALL_MASTER_CELLS
        share = tuning.FINAL_MASTER_SHARE_OF_GAP if is_final else tuning.MASTER_SHARE_OF_GAP
        allowed = record.allowed
        bound, point = master.solve(Enough(allowed * share), solver, record)
        record.iterations += 1

        # Every plan has a match in the master. If it seems to have none, either there is no plan or the solver has
        # failed, and only the diagnosis can tell which.
        if math.isfinite(bound):
            record.prove(bound, ENGINE)
        if point is None:
            record.tick()
            return
        record.offer(Solution(point.plan(planner.domain), master.worth))
        with record.finishing():
            solution = planner.settle(point.draft(master.worth), near=True)
        record.tick()

        size = master.size
        if not record.closed:
            master.refine(point, solution, allowed * tuning.MASTER_SHARE_OF_GAP / master.cells)
