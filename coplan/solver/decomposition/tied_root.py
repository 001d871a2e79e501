"""The decomposition of a model with tied prices.

It first lets each price follow its cell within its whole range, which is as quick as free prices are, and gives the
duals. Plans then come from single prices near those, and the proof from narrow bands that cover them all.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coplan.result import relative_gap
from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition import price_bands
from coplan.solver.decomposition.duals import ENGINE, Relaxation
from coplan.solver.decomposition.first_prices import capacity_prices, dollar_price, first_tied_prices
from coplan.solver.decomposition.price_bands import PriceBands
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.decomposition.root import Decomposition
from coplan.solver.decomposition.shift_search import ShiftSearch
from coplan.solver.decomposition.tied_plans import Outlook, TiedPlans
from coplan.solver.domain import Domain
from coplan.solver.improve.dive import Dive, sizes
from coplan.solver.improve.greedy import Greedy
from coplan.solver.improve.planner import Planner
from coplan.solver.improve.whole_lots import plan_from
from coplan.solver.pricing.bands import Bands
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.primal.general import solve_primal
from coplan.solver.tied.cross import Balance
from coplan.solver.tied.paths import allowed_path


class TiedDecomposition(Decomposition):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.shifts = ShiftSearch(self.domain, self.record) if self.domain.data.cross_slope.any() else None
        self._stock = np.zeros(self.domain.shape[0])
        self.is_large = self.domain.seasonality.size > tuning.MANY_TIED_CELLS
        self._has_hasty_plan = False
        self._steps = [
            self._begin,
            self._settle_duals,
            self._prove_by_whole_ranges,
            self._take_single_prices,
            self._plan_hastily,
            self._plan_carefully,
            self._prove,
        ]

    @property
    def _is_poor(self) -> bool:
        return self.record.best is None or relative_gap(self.record.profit, self.record.bound) > tuning.POOR_GAP

    def _begin(self) -> None:
        domain, record = self.domain, self.record
        prices = capacity_prices(domain)
        unit_worth = domain.cheapest + domain.data.capacity_use.T @ prices
        price, index_price = first_tied_prices(domain, unit_worth)
        self._dollar = dollar_price(domain, unit_worth)
        self.outlook = self._outlook_at(price, unit_worth)
        if record.best is None:
            Greedy(domain, record, prices, price).offer_plan(prices)

        self._free = Revenue(domain, Bands.whole(domain), self._dollar, tuning.ROUGH_SPACING, record.tick)
        centre = np.vstack([prices, index_price]) if domain.data.index_weight.any() else prices
        bands = price_bands.likely_ranges(domain, price, tuning.ROUGH_PRICE_SPACING)
        revenue = self._planning_with(bands)
        self.rough = Relaxation(revenue, record, centre, tuning.FIRST_BOLDNESS)
        self.rough.evaluate(centre, precision=tuning.GREEDY_PRECISION)
        self._look_again()
        self._descend(tuning.FIRST_STEPS)
        self._look_again()
        self._plan_greedily(self.rough.centre[: len(prices)])

    def _plan_greedily(self, prices: Floats) -> None:
        """At the prices that seem best or, if those allow no plan, at today's and then at higher ones."""
        domain, likely = self.domain, self.outlook.price
        today = np.where(np.isnan(domain.data.today_price[:, None]), likely, domain.data.today_price[:, None])
        for price in (likely, today, *(likely * factor for factor in tuning.GREEDY_PRICES[1:])):
            greedy = Greedy(domain, self.record, prices, price)
            greedy.offer_plan(prices)
            if greedy.has_room_for_all:
                return

    def _outlook_at(self, price: Floats, unit_worth: Floats) -> Outlook:
        """A unit of shift is worth the margin on the sales that it brings."""
        domain = self.domain
        margin = price - unit_worth
        spend = np.zeros(domain.shape)
        for rows, cells in domain.groups:
            if cells.advertised:
                spend[rows] = cells.best_spend(margin[rows], self._dollar)
        margin = np.maximum(margin, 0.0) if domain.data.allow_lost_sales else margin
        return Outlook(price, spend, domain.seasonality * margin * domain.data.crossed[:, None])

    def _planning_with(self, bands: PriceBands) -> Revenue:
        return self._free.with_tied(TiedPlans(self.domain, bands, self.outlook, self._dollar))

    def _look_again(self) -> None:
        """Take the outlook from the blend, and have `rough` plan by it."""
        rough, columns = self.rough, self.rough.columns
        if not columns.is_complete:
            return
        price = np.where(self.domain.data.tied[:, None], columns.blended(columns.prices), 1.0)
        self.outlook = self._outlook_at(price, self._unit_worth())
        self._stock = np.maximum(rough.plans.highest_stock, self._stock * tuning.STOCK_MEMORY)
        rough.plans.expect_stock(self._stock, only=False)
        if rough.plans.tied and self.shifts:
            columns.profit += rough.plans.tied.revalue(self.outlook.rho, columns.prices, columns.shifts)

    def _unit_worth(self) -> Floats:
        """The mean over the blend's plans, whose setups differ."""
        columns, capacity = self.rough.columns, self.rough.centre[: len(self.domain.load)]
        order = np.argsort(-columns.weight, axis=1, kind="stable")[:, : tuning.PLANS_IN_AN_OUTLOOK]
        weights = np.take_along_axis(columns.weight, order, axis=1)
        worths = [
            worth_for(self.domain, columns.setups[self.rough.everyone, place] > 0, capacity, self._dollar).unit
            for place in order.T
        ]
        return np.einsum("kjt,jk->jt", worths, weights / np.maximum(weights.sum(axis=1, keepdims=True), tuning.TINY))

    def _settle_duals(self) -> None:
        self._descend(tuning.LATER_STEPS)
        self._look_again()

    def _prove_by_whole_ranges(self) -> None:
        """This bound lets a price change freely within its reach."""
        self._prove_by(price_bands.whole_ranges, rounds=1)

    def _take_single_prices(self) -> None:
        """From here on, the plans of `rough` keep the rules of prices."""
        domain = self.domain
        if self.has_bands or domain.budget_binds:
            self._dollar = dollar_price(domain, self._unit_worth())
            bands = self._bands_about(self.rough.draft(self.rough.plans.steps["setup"] > 0).price[:, 0])
            self._free = Revenue(domain, bands, self._dollar, tuning.ROUGH_SPACING, self.record.tick)
        elif not price_bands.with_many_bands(domain).any():
            return
        guide = allowed_path(domain.ties, self.outlook.price)
        tried = price_bands.single_prices(domain, guide, tuning.PLAN_PRICE_SPACING)
        revenue = self._planning_with(tried)
        has_batches = self.rough.plans.is_coarse[:, 0] & tried.ruled
        if has_batches.sum() * domain.shape[1] > tuning.MOST_CELLS_WITH_BANDS_AND_BATCHES:
            unbatched = self._relaxation_of(revenue)  # which is several times quicker
            unbatched.plans.stages["lot_step"][has_batches] = 0.0
            unbatched.evaluate(unbatched.centre)
            self._dive_at_prices_of(unbatched)
            self._has_hasty_plan = True
        self.rough = self._relaxation_of(revenue)
        self.rough.evaluate(self.rough.centre, precision=tuning.GREEDY_PRECISION if self.is_large else None)

    def _relaxation_of(self, revenue: Revenue) -> Relaxation:
        """For finding plans, from the duals so far."""
        relaxation = Relaxation(revenue, self.record, self.rough.centre, self.rough.boldness)
        relaxation.plans.expect_stock(self._stock, only=True)
        return relaxation

    def _plan_hastily(self) -> None:
        is_poor = self._is_poor and self.domain.seasonality.size > tuning.LARGE_CELLS
        if (self.is_large or is_poor) and self.domain.ties.has_path.any() and not self._has_hasty_plan:
            self._dive_at_prices_of(self.rough)

    def _dive_at_prices_of(self, source: Relaxation) -> None:
        """Keep the prices that each product would choose first, as a dive is then several times quicker."""
        columns = source.columns
        if columns.is_complete:
            self._dive_at(allowed_path(self.domain.ties, columns.blended(columns.prices)))

    def _dive_at(self, price: Floats) -> None:
        domain = self.domain
        held = self._relaxation_of(self._free.with_tied(TiedPlans.at(domain, price, self.outlook.spend, self._dollar)))
        held.descend(tuning.LATER_STEPS, tuning.ROOT_SHARE_OF_GAP * self.record.allowed)
        if draft := Dive(held.copy(), sizes(domain), tuning.DIVE_PACE, passes=1).run():
            plan_from(draft, held, self.planner, repairs=1)

    def _plan_carefully(self) -> None:
        self._descend(tuning.FIRST_STEPS if self.is_large else tuning.LATER_STEPS)
        self._look_again()
        self._dive(tuning.DIVE_PACE)
        if self._is_poor:
            self._plan_by_primal()

    def _plan_by_primal(self) -> None:
        """Where a dive fails, as when one product's orders depend on another's price. The primal sees all at once."""
        domain, record = self.domain, self.record
        worth = worth_for(domain, domain.may_set_up, self.rough.centre[: len(domain.load)], self._dollar)
        setup = record.best.draft.setup if record.best else domain.may_set_up
        draft = draft_for(domain, setup, worth, tied_price=self.outlook.price)
        unrounded = solve_primal(domain, replace(draft, between_points=True), record.tick)
        plan_from(replace(draft, price=unrounded.plan.price), self.rough, self.planner, repairs=1)
        if record.best:
            self._dive_at(record.best.plan.price)

    def _prove(self) -> None:
        """The multipliers of cross effects are sought with whole ranges, which are quicker."""
        has_narrow_bands = price_bands.with_many_bands(self.domain).any()
        if self.shifts:
            self._prove_by(price_bands.whole_ranges, tuning.SHIFT_ROUNDS)
        if (has_narrow_bands or not self.shifts) and not self.record.over:
            self._prove_by(price_bands.narrow_ranges, rounds=1)

    def _prove_by(self, bands_for: Callable[[Domain, Floats, float], PriceBands], rounds: int) -> None:
        domain, record, rough = self.domain, self.record, self.rough
        spacing, precision = self._fineness()
        free = Revenue(domain, self._free.bands, self._dollar, spacing, record.tick)
        bands = bands_for(domain, self.outlook.price, spacing * tuning.KNOTS_PER_SPACING)

        def relax(outlook: Outlook, centre: Balance | None) -> Relaxation:
            revenue = free.with_tied(TiedPlans(domain, bands, outlook, self._dollar, centre))
            relaxation = Relaxation(revenue, record, rough.centre, rough.boldness)
            relaxation.precision = precision
            relaxation.plans.expect_stock(self._stock, only=False)
            return relaxation

        if self.shifts:
            self.fine = self.shifts.prove(self.outlook, relax, rounds)
        else:
            self.fine = relax(self.outlook, None)
            record.prove(self.fine.evaluate(rough.centre, every_band=True).bound, ENGINE)

    def improve(self, rounds: int) -> None:
        super().improve(rounds)
        if self.shifts and self.shifts.is_gaining and not self.record.over:
            self._prove()
            self.tree = None
