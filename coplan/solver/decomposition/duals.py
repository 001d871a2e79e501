"""The Lagrangian relaxation, and the search for its best prices of capacity.

With a price λ on each resource and period, and θ on the budget, every product is planned by itself under all of its
own rules. For any λ ≥ 0 and θ ≥ 1, the products' best values plus the worth of the capacity and budget are a bound.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.decomposition.columns import Columns, shared_load
from coplan.solver.decomposition.first_prices import typical_prices
from coplan.solver.decomposition.plans import ProductPlans
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.decomposition.tied_plans import TiedPlans
from coplan.solver.domain import Domain
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.record import Record
from coplan.solver.setups import NO_SETUP, OPEN, SETUP
from coplan.solver.solution import Draft

ENGINE = "decomposition"


class Value(NamedTuple):
    """The relaxation at some prices. Both are −inf if some product has no plan."""

    bound: float  # proven, if every band was tried
    reached: float  # by the plans that were read off


class Relaxation:
    """`centre` holds the best prices so far, and `prices` those of the latest blend; both are as the `Supply` is."""

    def __init__(self, revenue: Revenue, record: Record, centre: Floats, boldness: float) -> None:
        """`boldness` is the share by which a price moves when the load doubles."""
        self.domain = domain = revenue.domain
        self.plans = ProductPlans(revenue, record)
        self.columns = Columns(domain.data)
        self.centre = self.prices = centre
        self.boldness = boldness
        self.precision = _rough_precision(domain)
        self.possible = np.ones(len(revenue.bands.owner), dtype=bool)  # the bands that are not ruled out
        self._latest_bound = np.inf
        self.everyone = np.arange(domain.shape[0])
        self._typical_stride = typical_prices(domain) / domain.load[:, None]
        if domain.data.index_weight.any():
            of_index = tuning.INDEX_STRIDE * domain.money[domain.data.tied].sum()
            self._typical_stride = np.vstack([self._typical_stride, of_index])

    @property
    def always_proves(self) -> bool:
        """Whether every evaluation gives a bound, even one that tries only the likely bands."""
        tied = self.plans.tied
        return len(self.possible) == self.domain.shape[0] and (not tied or (tied.proves and not tied.bands.ruled.any()))

    def copy(self, record: Record | None = None) -> "Relaxation":
        """It counts its work on `record`, if one is given."""
        twin = copy.copy(self)
        twin.plans = self.plans.copy()
        twin.plans.record = record or self.plans.record
        twin.columns = self.columns.copy()
        twin.possible = self.possible.copy()
        return twin

    def decide(self, products: Ints, choices: Ints) -> None:
        self.plans.choices[products] = choices
        self.columns.keep_to(products, choices)

    def evaluate(self, prices: Floats, every_band: bool = False, precision: float | None = None) -> Value:
        """Plan every product at these prices, and keep the plans."""
        plans, data = self.plans, self.domain.data
        plans.charge(self.everyone, prices, precision or self.precision)
        if plans.tied:
            self._follow_blend(plans.tied, every_band)
        plans.plan(self.everyone, self.possible if every_band else self._likely_bands())
        best = plans.best_bands(self.everyone)
        if plans.tied:
            plans.tied.want_near(None)
        if not every_band and np.isinf(plans.worth[best]).any():
            plans.plan(np.flatnonzero(np.isinf(plans.worth[best])), self.possible)
            best = plans.best_bands(self.everyone)
        profits = self._keep_plans(self.everyone, best)
        tied_prices = plans.tied.steps["price"] if plans.tied else None
        load = shared_load(data, plans.steps["lot"], plans.steps["setup"], tied_prices)
        supply = self._worth_of_supply(prices)
        self._latest_bound = float(plans.worth[best].sum()) + supply
        return Value(self._latest_bound, float(profits.sum() - np.sum(prices * load)) + supply)

    def _follow_blend(self, tied: TiedPlans, every_band: bool) -> None:
        columns = self.columns
        if columns.is_complete:
            tied.expect(columns.blended(columns.prices))
            tied.want_near(None if every_band else columns.paths[self.everyone, columns.weight.argmax(axis=1)])

    def _keep_plans(self, products: Ints, bands: Ints) -> Floats:
        """Add the products' latest plans to the columns, and return what they earn."""
        profits = self.plans.profits(products)
        found = np.isfinite(profits)
        planned, tied = products[found], self.plans.tied
        price_steps = tied.steps[planned] if tied else None
        self.columns.add(planned, self.plans.steps[planned], profits[found], bands[found], price_steps)
        return profits

    def rule_out_bands(self, cutoff: float) -> float:
        """After trying every band: drop those that take the bound to the cutoff, and return their highest bound."""
        plans = self.plans
        best = plans.worth[plans.best_bands(self.everyone)]
        bound = self._latest_bound - (best[plans.revenue.bands.owner] - plans.worth)
        hopeless = self.possible & (bound <= cutoff)
        if hopeless.any():
            self.possible = self.possible & ~hopeless
            self.columns.forget(self.everyone, ~self.possible[self.columns.band])
        return float(bound[hopeless].max(initial=-np.inf))

    def estimate(self, product: int, enough: float) -> float:
        """A guess at the best value after one product's plans were narrowed, from planning only that one again."""
        products = np.array([product])
        self.plans.charge(products, self.prices, self.precision)
        self.plans.plan(products, self.possible)
        has_plan = np.isfinite(self._keep_plans(products, self.plans.best_bands(products))).all()
        return self.blend(enough) if has_plan else -np.inf

    def _likely_bands(self) -> Bools:
        """Those in the blend, and the neighbours of the weightiest. All are likely for a product with no plan yet."""
        columns, owner = self.columns, self.plans.revenue.bands.owner
        if len(owner) == self.domain.shape[0]:
            return self.possible
        likely = columns.weight.sum(axis=1)[owner] == 0
        leader = columns.band[self.everyone, columns.weight.argmax(axis=1)]
        likely |= np.abs(np.arange(len(owner)) - leader[owner]) <= 1
        return likely & self.possible

    def _worth_of_supply(self, prices: Floats) -> float:
        data, supply = self.domain.data, self.columns.supply
        overtime = np.where(prices > supply.overtime_cost, supply.overtime_limit, 0.0)
        worth = np.sum(prices * supply.capacity + (prices - supply.overtime_cost) * overtime)
        dollar = self.plans.revenue.dollar or 1.0
        return float(worth + ((dollar - 1) * data.ad_budget if dollar > 1 else 0.0))

    def blend(self, enough: float) -> float:
        """Move `prices` to the best that the known plans suggest, and return the value that they promise there."""
        self.prices, load = self.columns.blend(self.centre, self.boldness * self._typical_stride, enough)
        return self.columns.blended_profit() - float(np.sum(self.prices * load)) + self._worth_of_supply(self.prices)

    def descend(
        self,
        steps: int,
        tolerance: float,
        cutoff: float = -np.inf,
        every_band: bool = False,
        report: Callable[[float], bool] = lambda bound: False,
    ) -> float:
        """Improve the centre until a step promises less than `tolerance`, and return the lowest `Value.bound`.

        It ends early at the `cutoff`, or when `report` says that the bound so far will do.
        """
        bound, at_centre = self.evaluate(self.centre, every_band)
        promised = float(self.domain.money.sum()) * tuning.FIRST_PROMISE
        too_timid = True
        for _ in range(steps):
            if report(bound) or bound <= cutoff or not self.columns.is_complete:
                break
            promised = at_centre - self.blend(tuning.BLEND_SHARE_OF_PROMISE * max(promised, tolerance))
            if promised < tolerance and not too_timid:
                break
            there = self.evaluate(self.prices, every_band)
            bound = min(bound, there.bound)
            fall = at_centre - there.reached
            too_timid = fall > tuning.GOOD_FALL * promised > 0
            if too_timid:
                self.boldness = min(self.boldness * tuning.BOLDER, tuning.BOLDEST)
            elif fall < -promised:
                self.boldness = max(self.boldness * tuning.MEEKER, tuning.MEEKEST)
            if fall > 0:
                self.centre, at_centre = self.prices, there.reached
        report(bound)
        return bound

    def costs_of_deciding(self) -> Floats:
        """(2, J, T) by how much the value at the centre falls if one setup is barred, and if it is required."""
        plans = self.plans.copy()
        plans.charge(self.everyone, self.centre, self.precision)

        def values() -> Floats:
            plans.plan(self.everyone, self.possible)
            return plans.worth[plans.best_bands(self.everyone)]

        as_it_is = values()
        costs = np.full((2, *self.domain.shape), np.inf)
        for t in range(self.domain.shape[1]):
            before = plans.choices[:, t].copy()
            for side, choice in enumerate((NO_SETUP, SETUP)):
                plans.choices[:, t] = np.where(before == OPEN, choice, before)
                costs[side, :, t] = np.where(before == -choice, np.inf, as_it_is - values())
            plans.choices[:, t] = before
        return np.maximum(costs, 0.0)

    def draft(self, setup: Bools) -> Draft:
        """These setups at the latest prices. A constant or tied price starts where the blend has it."""
        domain, revenue, columns = self.domain, self.plans.revenue, self.columns
        price = None
        if len(revenue.bands.owner) > domain.shape[0]:
            price = np.sum(columns.weight * revenue.bands.middle[columns.band], axis=1)
        worth = worth_for(domain, setup, self.prices[: len(domain.load)], revenue.dollar or 1.0)
        return draft_for(domain, setup, worth, price, columns.blended(columns.prices) if revenue.tied else None)


def _rough_precision(domain: Domain) -> float:
    """Enough for finding plans and prices. Where costs are small beside revenue, it must be finer."""
    setups = np.median(domain.data.setup_cost, axis=1).sum() / domain.money.sum()
    return float(np.clip(tuning.PRECISION_PER_SETUP * setups, *tuning.ROUGH_PRECISIONS))
