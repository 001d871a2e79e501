"""The steps of the search for one part of a plant, in order. Each is taken only while the gap is open.

Which step comes next depends on the model and on counts of work, never on the clock. So the same input gives the
same plan whenever no limit is hit.
"""

import itertools
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from coplan.plan import Plan
from coplan.solver import tuning
from coplan.solver.clock import Stop
from coplan.solver.decomposition.warm_up import wait_for_loops
from coplan.solver.diagnosis.elastic import Diagnosis, diagnose
from coplan.solver.domain import Domain
from coplan.solver.improve.first import as_solution, first_bound, first_plans, worst_profit
from coplan.solver.improve.planner import Planner
from coplan.solver.outer.approximation import outer_approximation
from coplan.solver.outer.master import Master
from coplan.solver.primal.drafts import draft_for
from coplan.solver.primal.general import solve_primal
from coplan.solver.record import Record
from coplan.solver.runs import root as runs
from coplan.solver.setups import OPEN
from coplan.solver.solution import Solution, Worth

if TYPE_CHECKING:
    from coplan.solver.decomposition.root import Decomposition


class Steps:
    def __init__(self, domain: Domain, record: Record, solver: str, earlier: Plan | None) -> None:
        self.domain = domain
        self.record = record
        self.solver = solver
        self.earlier = None if earlier is None else as_solution(domain, earlier)
        self.planner = Planner(domain, record)
        self.cells = domain.seasonality.size
        self.prices_given = not (domain.has_ties or np.any((domain.low < domain.high) | (domain.most_spend > 0)))
        most_cells = tuning.LARGE_CELLS_AT_GIVEN_PRICES if self.prices_given else tuning.LARGE_CELLS
        self.suits_master = self.cells <= most_cells
        self.runs: runs.Runs | None = None
        self.decomposition: Decomposition | None = None
        self.diagnosis: Diagnosis | None = None

    def search(self) -> None:
        self._begin()
        is_a_puzzle = self.prices_given and self.suits_master and self.domain.data.capacity.size > 0
        if runs.suits(self.domain, self.record.is_whole_plant) and not is_a_puzzle:
            self._by_runs()
        while not self.record.hopeless:
            if self.cells > tuning.SMALL_CELLS and not self.record.closed:
                self._by_decomposition()
            self._find_any_plan()
            if self.suits_master and not self.record.over:
                self._by_outer_approximation()
            if not self._aim_closer():
                return

    def _begin(self) -> None:
        """A bound and, if it can be had at once, a plan."""
        domain, record = self.domain, self.record
        record.scale = float(domain.money.sum())
        record.worst = worst_profit(domain)
        if self.earlier is not None:  # before any bound, so that no poorer plan can end the search
            record.offer(self.earlier)
        record.prove(first_bound(domain), "first bound")
        self.rough = first_plans(self.planner)
        if self.earlier is not None:
            self.planner.try_draft(self.earlier.draft)
        if domain.terms.must_set_up.any() and not np.any(domain.choices == OPEN):  # the planner's own plan
            draft = draft_for(domain, domain.terms.must_set_up, self.rough.worth)
            self.planner.try_draft(replace(draft, lots=domain.most_lot))

    def _by_runs(self) -> None:
        """The fast path for tidy models."""
        self.runs = runs.Runs(self.planner)
        self.runs.solve()
        self.planner.settle_best()
        if self.cells > tuning.SMALL_CELLS and not self.prices_given and not self.record.hopeless:
            self.runs.search_below()

    def _by_decomposition(self) -> None:
        """Take turns at better plans and a lower bound, ever longer, until the master is the better bet."""
        record = self.record
        master_will_do = self.cells <= (tuning.FEW_TIED_CELLS if self.domain.has_ties else tuning.LARGE_CELLS)
        if not wait_for_loops(record, self.domain.has_ties, can_do_without=master_will_do):
            return
        from coplan.solver.decomposition.root import Decomposition  # these load numba, which small models never need
        from coplan.solver.decomposition.tied_root import TiedDecomposition
        from coplan.solver.improve.neighbourhoods import search_neighbourhoods

        kind = TiedDecomposition if self.domain.has_ties else Decomposition
        self.decomposition = decomposition = self.decomposition or kind(self.planner)
        decomposition.solve()
        if self.prices_given and self.suits_master and not record.over:
            search_neighbourhoods(decomposition.rough, record, self.rough, self.solver)
            return
        rounds = tuning.ROUNDS_BEFORE_MASTER + self.cells // tuning.CELLS_PER_EXTRA_ROUND
        for turn in itertools.count():
            if record.over or (self.suits_master and turn == rounds):
                return
            effort = tuning.EFFORT_GROWTH**turn
            decomposition.improve(tuning.FIRST_WINDOWS * effort)
            self._find_any_plan()
            if self.cells <= tuning.BRANCHING_CELLS:
                decomposition.branch(tuning.FIRST_NODES * effort)

    def _find_any_plan(self) -> None:
        """Or prove that there is none."""
        record = self.record
        if record.best or record.hopeless or self.diagnosis:
            return
        self.diagnosis = diagnose(self.domain.given, self.solver, record)
        if self.diagnosis.impossible:
            record.prove(-np.inf, "diagnosis")
        elif self.diagnosis.setup is not None:
            draft = draft_for(self.domain, self.diagnosis.setup, self.rough.worth, tied_price=self.diagnosis.tied_price)
            self.planner.try_draft(replace(draft, lots=self.diagnosis.lots))

    def _by_outer_approximation(self) -> None:
        domain, choices = self.domain, self.domain.choices
        if self.runs:
            choices, bands = self.runs.narrowed()
            domain = domain.within(*bands.hull())
        if domain.has_ties:  # so that the first knots and cuts lie about good prices
            self.planner.try_draft(draft_for(domain, domain.may_set_up, self.rough.worth), repairs=0)
        master = Master(domain, choices, self.record.best or self.rough, self.record.gap)
        outer_approximation(master, self.planner, self.solver)

    def _aim_closer(self) -> bool:
        """A part that has met the gap goes on to a smaller one, to make up for parts that have not."""
        record = self.record
        if record.is_whole_plant or not record.closed or record.bound == record.profit:
            return False
        while record.closed:
            record.gap /= 2
        return True

    def finish(self, best: Solution) -> Solution:
        """The best plan for these setups, with the worth of one *more* unit of each limit, as far as time allows.

        Where a limit is met exactly and by chance, many duals fit the plan; easing the limits picks the lowest.
        """
        record = self.record
        record.go_back_to(best)
        worth = None
        with record.finishing(), suppress(Stop):
            Planner(self.domain, record).settle_best()
            if record.best and self.cells <= tuning.MOST_EASED_CELLS:
                worth = self._eased_worth(record.best)
        best = record.best or best
        plan = best.plan
        if self.earlier and self.earlier.plan.profit > plan.profit and not self.earlier.plan.violations():
            plan = self.earlier.plan  # it lost a tie by a rounding error, which a planner would still notice
        if worth is None and not best.settled:  # it is only an estimate, which room to spare overrules
            has_room = plan.used < plan.data.capacity * (1 - tuning.SLIVER)
            worth = best.worth._replace(capacity=best.worth.capacity * ~has_room)
        return Solution(plan, worth or best.worth)

    def _eased_worth(self, best: Solution) -> Worth:
        """Whole lots cannot follow a little more capacity, so its worth is what it would be if they could."""
        eased, draft = self.domain.eased(), best.draft
        if eased.terms.lot_step.any():
            unrounded = solve_primal(eased, replace(draft, lots=None), self.record.tick, near=True)
            draft = replace(draft, worth=unrounded.worth)
        return solve_primal(eased, draft, self.record.tick, near=True).worth
