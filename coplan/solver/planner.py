"""From a draft to the best plan for its setups, mending them where they allow none."""

from dataclasses import replace

import numpy as np

from coplan.model.curves import Array
from coplan.solver import mra
from coplan.solver.domain import Domain
from coplan.solver.drafts import draft_for, quick_plan
from coplan.solver.primal import Draft, Solution, solve_primal
from coplan.solver.record import Record

MOST_REPAIRS = 8
SLOW_CELLS = 5000  # above this the primal takes long enough for a quick plan to be worth making first


class Planner:
    """Solves the primal for drafts, and offers the plans to the record."""

    def __init__(self, domain: Domain, record: Record) -> None:
        self.domain, self.record = domain, record
        self._by_mra = mra.applies(domain)
        self._tried: set[int] = set()

    def settle(self, draft: Draft, near: bool = False) -> Solution:
        """The best plan for the draft's setups. It is offered, and returned even if it is not feasible."""
        domain = self.domain
        # The primal takes several times this long, and cannot be stopped in its first step.
        self.record.tick(4e-6 * draft.setup.size + 1e-10 * domain.data.capacity.size**3)
        solution = mra.solve_mra(domain, draft) if self._by_mra else None
        solution = solution or solve_primal(domain, draft, self.record.tick, near)
        unused = draft.setup & domain.may_set_up & (solution.plan.setup == 0)
        if np.any(domain.data.setup_time @ unused * solution.worth.capacity):  # their capacity is free for others
            solution = replace(solution, settled=False)
        self.record.offer(solution)
        if not solution.settled and not solution.plan.violations() and draft.setup.size <= SLOW_CELLS:
            return self.settle(solution.draft, near)
        return solution

    def settle_best(self) -> None:
        if (best := self.record.best) and not best.settled:
            self.settle(best.draft, near=bool(self.domain.data.constant.any()))

    def try_draft(self, draft: Draft, quickly: bool = False) -> None:
        """Plan with the draft's setups, or with a few changed. `quickly` spares a slow primal."""
        domain = self.domain
        key = hash((draft.setup.tobytes(), draft.price[domain.data.constant].tobytes()))
        if key in self._tried:
            return
        if draft.setup.size > SLOW_CELLS:
            self.record.offer(quick_plan(domain, draft))
            if quickly and self.record.best:
                return
        self._tried.add(key)
        for _ in range(MOST_REPAIRS):
            solution = self.settle(draft)
            if not solution.plan.violations():
                break
            mended = self._mend(draft.setup, solution)
            if np.array_equal(mended, draft.setup):
                return
            draft = replace(draft, setup=mended)
        if domain.data.ad_minimum.any() and solution is self.record.best:
            again = draft_for(domain, solution.draft.setup, solution.worth, draft.price[:, 0])
            if not np.array_equal(again.spend > 0, solution.plan.advertising > 0):
                self.settle(again)

    def _mend(self, setup: Array, solution: Solution) -> Array:
        """Change the setups whose elastic duals say that they stand in the way, at most one for a product."""
        domain, data = self.domain, self.domain.data
        price = domain.price_unit[:, None]
        margin = solution.worth.unit - data.unit_cost - data.capacity_use.T @ solution.worth.capacity
        charge = data.setup_cost + data.setup_time.T @ solution.worth.capacity
        lot = np.maximum(domain.quantity, data.min_lot)[:, None]
        gain = np.where(setup, charge - margin * solution.plan.production, (margin * lot - charge) * domain.may_set_up)
        urgent = gain > 30 * price * lot
        # Among the urgent changes of a product, the cheapest; and in a period, no more than its capacity may bear.
        urgent &= gain >= 0.5 * gain.max(axis=1, keepdims=True)
        rank = np.where(urgent, gain + np.where(setup, 0.0, 1e-3 * gain * np.linspace(0, 1, setup.shape[1])), 0.0)
        rank *= rank == rank.max(axis=1, keepdims=True)
        order = np.argsort(np.argsort(-rank, axis=0, kind="stable"), axis=0)
        return setup ^ ((rank > 0) & (order < max(1, len(setup) // 20)))
