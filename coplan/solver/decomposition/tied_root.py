"""The decomposition of a model with tied prices.

It first lets each price follow its cell within its whole range, which is as quick as free prices are, and gives the
duals. Plans then come from single prices near those, and the proof from narrow bands that cover them all.
"""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition import price_bands
from coplan.solver.decomposition.duals import ENGINE, Relaxation
from coplan.solver.decomposition.first_prices import capacity_prices, dollar_price, first_tied_prices
from coplan.solver.decomposition.price_bands import PriceBands
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.decomposition.root import Decomposition
from coplan.solver.decomposition.tied_plans import Outlook, TiedPlans
from coplan.solver.improve.greedy import Greedy
from coplan.solver.improve.planner import Planner
from coplan.solver.pricing.bands import Bands
from coplan.solver.primal.drafts import worth_for
from coplan.solver.tied.cross import balance, price_slope
from coplan.solver.tied.paths import allowed_path


class TiedDecomposition(Decomposition):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.is_crossed = bool(self.domain.data.cross_slope.any())
        self._steps = [self._begin, self._settle_duals, self._narrow, self._plan_carefully, self._prove]

    def _begin(self) -> None:
        domain, record = self.domain, self.record
        prices = capacity_prices(domain)
        unit_worth = domain.cheapest + domain.data.capacity_use.T @ prices
        price, index_price = first_tied_prices(domain, unit_worth)
        self._dollar = dollar_price(domain, unit_worth)
        rho = domain.seasonality * np.maximum(price - unit_worth, 0.0) * domain.data.crossed[:, None]
        self.outlook = Outlook(price, self._spends(price, unit_worth), rho)
        if record.best is None:
            Greedy(domain, record, prices, price).offer_plan(prices)

        self._free = Revenue(domain, Bands.whole(domain), self._dollar, tuning.ROUGH_SPACING, record.tick)
        self._bands = price_bands.whole_ranges(domain, price, tuning.ROUGH_PRICE_SPACING)
        centre = np.vstack([prices, index_price]) if domain.data.index_weight.any() else prices
        self.rough = Relaxation(self._with(self._free, self._bands), record, centre, tuning.FIRST_BOLDNESS)
        self._descend(tuning.FIRST_STEPS)
        self._look_again(self.rough)
        prices = self.rough.centre[: len(prices)]
        Greedy(domain, record, prices, self.outlook.price).offer_plan(prices)

    def _spends(self, price: Floats, unit_worth: Floats) -> Floats:
        spend = np.zeros(self.domain.shape)
        for rows, cells in self.domain.groups:
            if cells.advertised:
                spend[rows] = cells.best_spend(price[rows] - unit_worth[rows], self._dollar)
        return spend

    def _with(self, free: Revenue, bands: PriceBands) -> Revenue:
        """The revenue of the products that are not tied, with these bands for those that are."""
        centre = balance(self.domain, self.outlook.price) if self.is_crossed and bands.cover_all else None
        return free.with_tied(TiedPlans(self.domain, bands, self.outlook, free.dollar, centre))

    def _restart(self, bands: PriceBands) -> None:
        old = self.rough
        self.rough = Relaxation(self._with(self._free, bands), self.record, old.centre, old.boldness)

    def _look_again(self, relaxation: Relaxation) -> None:
        """Follow the blend. A shift is worth more wherever a product counted on more of it than the others gave."""
        domain, columns, tied = self.domain, relaxation.columns, relaxation.plans.tied
        if not columns.is_complete or tied is None:
            return
        price = np.where(domain.data.tied[:, None], columns.blended(columns.prices), 1.0)
        rho = self.outlook.rho
        if tied.centre:
            most_charge = domain.seasonality / (2 * price_slope(domain, price)[1])
            rate = tuning.SHIFT_BOLDNESS * np.maximum(tied.centre.charge, tuning.LEAST_SHIFT_RATE * most_charge)
            reach = tuning.LONGEST_SHIFT_STEP * domain.seasonality * price
            rho = rho + np.clip(rate * (columns.blended(columns.shifts) - domain.data.shift(price)), -reach, reach)
        self.outlook = Outlook(price, self._spends(price, self._unit_worth(relaxation)), rho)

    def _unit_worth(self, relaxation: Relaxation) -> Floats:
        capacity = relaxation.centre[: len(self.domain.load)]
        return worth_for(self.domain, relaxation.plans.steps["setup"] > 0, capacity, self._dollar).unit

    def _settle_duals(self) -> None:
        """The worth of the shifts and that of capacity each depend on the other."""
        for _ in range(tuning.SHIFT_ROUNDS if self.is_crossed else 0):
            self._restart(self._bands)
            self._descend(tuning.STEPS_PER_SHIFT_ROUND)
            self._look_again(self.rough)
        if not self.is_crossed:
            self._descend(tuning.LATER_STEPS)
            self._look_again(self.rough)

    def _narrow(self) -> None:
        """From here on, the plans of `rough` keep the rules of prices."""
        domain = self.domain
        if self.has_bands or domain.budget_binds:
            self._dollar = dollar_price(domain, self._unit_worth(self.rough))
            likely = self.rough.draft(self.rough.plans.steps["setup"] > 0).price[:, 0]
            self._free = Revenue(
                domain, self._bands_about(likely), self._dollar, tuning.ROUGH_SPACING, self.record.tick
            )
        guide = allowed_path(domain.ties, self.outlook.price)
        self._restart(price_bands.single_prices(domain, guide, tuning.PLAN_PRICE_SPACING))
        self._descend(tuning.LATER_STEPS)
        self._look_again(self.rough)

    def _plan_carefully(self) -> None:
        self._dive(tuning.DIVE_PACE)

    def _prove(self) -> None:
        domain, record, rough = self.domain, self.record, self.rough
        spacing, precision = self._fineness()
        self._fine_free = Revenue(domain, self._free.bands, self._dollar, spacing, record.tick)
        self._fine_bands = price_bands.narrow_ranges(domain, self.outlook.price, spacing * tuning.KNOTS_PER_SPACING)
        self.fine = Relaxation(self._with(self._fine_free, self._fine_bands), record, rough.centre, rough.boldness)
        self.fine.precision = precision
        record.prove(self.fine.evaluate(rough.centre, every_band=True).bound, ENGINE)
