"""The decomposition from start to finish: a first plan, the best prices of capacity, a dive, and a proof."""

import numpy as np

from coplan.result import relative_gap
from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.branching import Tree
from coplan.solver.decomposition.duals import ENGINE, Relaxation
from coplan.solver.decomposition.first_prices import capacity_prices, dollar_price
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.improve.dive import Dive, sizes
from coplan.solver.improve.greedy import Greedy
from coplan.solver.improve.planner import Planner
from coplan.solver.improve.whole_lots import plan_from
from coplan.solver.improve.windows import Windows
from coplan.solver.pricing.bands import Bands


class Decomposition:
    """`rough` is the relaxation that finds plans. `fine` is the one that proves, with revenue drawn more closely."""

    rough: Relaxation
    fine: Relaxation

    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self.domain = planner.domain
        self.record = planner.record
        self.windows = Windows(self.record)
        self.tree: Tree | None = None
        self.has_bands = bool(np.any(self.domain.terms.one_price & (self.domain.low < self.domain.high)[:, 0]))
        self._steps = [self._begin, self._plan_hastily, self._plan_carefully, self._prove, self._centre_on_best_plan]
        self.record.iterations += 1

    def solve(self) -> None:
        """Each step costs more than the last, and is taken only while the gap is open.

        It may be called again, for a smaller gap.
        """
        self.tree = None
        self._steps = self._steps or [self._prove]
        while self._steps and not self.record.over:
            self._steps.pop(0)()

    def _begin(self) -> None:
        domain, record = self.domain, self.record
        prices = capacity_prices(domain)
        greedy = Greedy(domain, record, prices)
        greedy.offer_plan(prices)
        dollar = dollar_price(domain, domain.cheapest + domain.data.capacity_use.T @ prices)
        revenue = Revenue(domain, Bands.whole(domain), dollar, tuning.ROUGH_SPACING, record.tick)
        self.rough = Relaxation(revenue, record, prices, tuning.FIRST_BOLDNESS)
        self._descend(tuning.FIRST_STEPS)
        greedy.offer_plan(self.rough.centre)

    def _plan_hastily(self) -> None:
        """Where a careful plan is some time away, and the greedy one will not do meanwhile."""
        is_poor = relative_gap(self.record.profit, self.record.bound) > tuning.POOR_GAP
        if self.planner.is_slow or (is_poor and self.domain.seasonality.size > tuning.LARGE_CELLS):
            self._descend(tuning.FIRST_STEPS // 2)
            self._dive(tuning.HASTY_PACE)

    def _plan_carefully(self) -> None:
        self._descend(tuning.ROOT_STEPS)
        if not self.record.over and (self.has_bands or self.domain.budget_binds):
            self._redraw()
        record = self.record
        if not record.over and record.bound - record.profit < tuning.NEARLY_CLOSED * record.allowed:
            self._prove()  # which may spare the dive, and leave a planner's earlier plan as it is
        if not record.over:
            self._dive(tuning.DIVE_PACE)

    def _centre_on_best_plan(self) -> None:
        if self.record.best and self.has_bands:
            self._redraw()
            self._prove()

    def _descend(self, steps: int) -> None:
        """A bound comes with each step, unless only the likely bands are tried."""
        record, relaxation = self.record, self.rough

        def report(bound: float) -> bool:
            if relaxation.always_proves:
                record.prove(bound, ENGINE)
            return record.over

        relaxation.descend(steps, tuning.ROOT_SHARE_OF_GAP * record.allowed, report=report)

    def _dive(self, pace: float) -> None:
        if draft := Dive(self.rough.copy(), sizes(self.domain), pace, passes=1).run():
            plan_from(draft, self.rough, self.planner, repairs=1)

    def _redraw(self) -> None:
        """Draw the revenue anew, with the worth of the budget and the bands of price that now seem best."""
        domain, old, best = self.domain, self.rough, self.record.best
        draft = old.draft(old.plans.steps["setup"] > 0)
        price = draft.price[:, 0]
        if best and best.settled and len(old.possible) > domain.shape[0]:
            price = np.where(np.isnan(best.plan.price[:, 0]), price, best.plan.price[:, 0])
        dollar = dollar_price(domain, draft.worth.unit)
        revenue = Revenue(domain, self._bands_about(price), dollar, tuning.ROUGH_SPACING, self.record.tick)
        self.rough = Relaxation(revenue, self.record, old.centre, old.boldness)
        self._descend(tuning.LATER_STEPS)

    def _bands_about(self, price: Floats) -> Bands:
        steps = 1 + np.array(tuning.BAND_KNOTS)
        knots = price[:, None] * np.concatenate([1 / steps[::-1], steps])
        return Bands.whole(self.domain).split(knots, self.domain.terms.one_price)

    def _prove(self) -> None:
        """Evaluate the best prices again, so finely that rounding takes only a little of the gap."""
        record, rough = self.record, self.rough
        spacing, precision = self._fineness()
        old = rough.plans.revenue
        revenue = Revenue(self.domain, old.bands, old.dollar, spacing, record.tick)
        self.fine = Relaxation(revenue, record, rough.centre, rough.boldness)
        self.fine.precision = precision
        record.prove(self.fine.evaluate(rough.centre, every_band=True).bound, ENGINE)

    def _fineness(self) -> tuple[float, float]:
        """The spacing of revenue's lines, and the precision of the dynamic program, that suit a proof."""
        share = self.record.allowed / (self.record.scale * self.domain.shape[1])  # the gap, as a share of revenue
        spacing = np.clip(tuning.SPACING_SHARE_OF_GAP * np.sqrt(share), tuning.FINEST_SPACING, tuning.ROUGH_SPACING)
        return spacing, np.clip(tuning.PRECISION_SHARE_OF_GAP * share, tuning.FINEST_PRECISION, self.rough.precision)

    def improve(self, rounds: int) -> None:
        self.windows.search(self.rough, rounds)

    def branch(self, nodes: int) -> None:
        if self.record.over:
            return
        if self.tree is None:
            self.tree = Tree(self.fine, self.planner)
        self.tree.expand(nodes)
