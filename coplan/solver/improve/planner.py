"""From a draft to the best plan for its setups, mending them where they allow none."""

from dataclasses import replace

import numpy as np

from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.improve.just_in_time import just_in_time_plan
from coplan.solver.improve.price_repair import with_tied_repairs
from coplan.solver.improve.repair import with_repairs
from coplan.solver.primal import mra
from coplan.solver.primal.drafts import draft_for
from coplan.solver.primal.general import solve_primal
from coplan.solver.record import Record
from coplan.solver.solution import Draft, Solution


class Planner:
    """Solves the primal for drafts, and offers the plans to the record."""

    def __init__(self, domain: Domain, record: Record) -> None:
        self.domain = domain
        self.record = record
        self.is_slow = domain.seasonality.size > tuning.SLOW_PRIMAL_CELLS
        self._by_mra = mra.applies(domain)
        self._tried: set[int] = set()
        self._retried: Solution | None = None

    def settle(self, draft: Draft, near: bool = False) -> Solution:
        """The best plan for the draft's setups. It is offered, and returned even if it is not feasible."""
        domain = self.domain
        self.record.tick()
        solution = mra.solve_mra(domain, draft) if self._by_mra else None
        solution = solution or solve_primal(domain, draft, self.record.tick, near)
        unused = draft.setup & domain.may_set_up & (solution.plan.setup == 0)
        frees_capacity = bool(np.any(domain.data.setup_time @ unused * solution.worth.capacity))
        if frees_capacity:
            solution = replace(solution, settled=False)
        self.record.offer(solution)
        if frees_capacity and not self.is_slow and not solution.plan.violations():
            return self.settle(solution.draft, near)
        return solution

    def settle_best(self) -> None:
        best = self.record.best
        if best and not best.settled and best is not self._retried:
            self.settle(best.draft, near=bool(self.domain.terms.one_price.any()) or self.domain.has_ties)
            self._retried = best

    def try_draft(self, draft: Draft, quickly: bool = False, repairs: int = tuning.MOST_REPAIRS) -> None:
        """Plan with the draft's setups, or with a few changed. `quickly` spares a slow primal."""
        domain = self.domain
        whole_lots = b"" if draft.lots is None else (draft.lots * domain.terms.lot_step).tobytes()
        key = hash(
            (draft.setup.tobytes(), draft.price[domain.terms.one_price | domain.data.tied].tobytes(), whole_lots)
        )
        if key in self._tried:
            return
        if self.is_slow:
            self.record.offer(just_in_time_plan(domain, draft))
            if quickly and self.record.best:
                return
        self._tried.add(key)
        if domain.has_ties and draft.lots is None:
            draft, solution = with_tied_repairs(domain, draft, self.settle, self.record.tick)
        else:
            draft, solution = with_repairs(domain, draft, self.settle(draft), self.settle, repairs)
        if domain.terms.least_spend.any() and solution is self.record.best:
            self._choose_advertising_again(solution, draft)

    def _choose_advertising_again(self, solution: Solution, draft: Draft) -> None:
        """The primal's duals may show that other cells deserve their minimum spend."""
        again = draft_for(self.domain, solution.draft.setup, solution.worth, draft.price[:, 0], solution.plan.price)
        if not np.array_equal(again.spend > 0, solution.plan.advertising > 0):
            self.settle(replace(again, lots=draft.lots))
