"""Runs the dynamic program for many products, and holds what it needs and what it finds."""

import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.decomposition.product import STAGE, STEP, plan_products
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.record import Record
from coplan.solver.setups import NO_SETUP, OPEN, SETUP
from coplan.solver.terms import whole_steps


class ProductPlans:
    """After `plan`, `steps` holds each product's best plan, and `worth` a bound for each band that was wanted."""

    def __init__(self, revenue: Revenue, record: Record) -> None:
        self.revenue = revenue
        self.record = record
        self.domain = domain = revenue.domain
        terms = domain.terms
        fullest = np.cumsum(terms.inflow + terms.on_arrival(domain.most_lot) - domain.least_sales, axis=1)
        largest = np.abs(fullest).max(axis=1, keepdims=True) + terms.received[:, -1:]
        hair = tuning.ROUNDING * domain.quantity[:, None] + tuning.NO_ROOM * largest
        hair += tuning.HAIR_WITH_LOCKS * terms.locked_lots.max(axis=1, keepdims=True)
        self.is_coarse = terms.lot_step > tuning.FINE_STEP * domain.quantity[:, None]
        self.stages = stages = np.zeros(domain.shape, STAGE)
        stages["choice"] = domain.choices
        stages["least_lot"] = terms.least_lot
        stages["most_lot"] = domain.most_lot
        stages["lot_step"] = terms.lot_step * self.is_coarse
        stages["lead"] = terms.lead[:, None]
        stages["inflow"] = terms.inflow
        stages["least_stock"] = terms.least_stock - hair
        stages["most_stock"] = np.minimum(terms.most_stock, fullest) + hair
        stages["holding_cost"] = domain.data.holding_cost
        stages["backlog_rate"] = np.where(terms.least_stock < 0, terms.backlog_cost + domain.data.holding_cost, 0.0)
        stages["target_stock"] = terms.target_stock
        stages["shortfall_cost"] = terms.shortfall_cost
        stages["slack"] = hair * tuning.SLACK_PER_HAIR
        # The many bands of a tied product are slow, and an error in a small one matters little.
        shared = (domain.money + domain.money.mean()) / 2
        self._stake = np.where(
            domain.data.tied, np.minimum(shared, tuning.MOST_SHARED_STAKE * domain.money), domain.money
        )
        self.steps = np.zeros(domain.shape, STEP)
        self.worth = np.full(len(revenue.bands.owner), -np.inf)
        self.tied = revenue.tied.copy() if revenue.tied else None

    def copy(self) -> "ProductPlans":
        twin = copy.copy(self)
        twin.stages = self.stages.copy()
        twin.steps = self.steps.copy()
        twin.worth = self.worth.copy()
        twin.tied = self.tied.copy() if self.tied else None
        return twin

    @property
    def choices(self) -> Ints:
        """(J, T). It may be written to."""
        return self.stages["choice"]

    def charge(self, products: Ints, prices: Floats, precision: float) -> None:
        """Set the prices of capacity, and by what share of a period's revenue each period's bound may be too high.

        A row beyond the resources has the prices of the index.
        """
        data, stages = self.domain.data, self.stages
        prices, of_index = np.split(prices, [len(data.capacity)])
        if self.tied:
            self.tied.charge(products, of_index.sum(axis=0))
        stages["unit_cost"][products] = data.unit_cost[products] + data.capacity_use[:, products].T @ prices
        stages["setup_cost"][products] = data.setup_cost[products] + data.setup_time[:, products].T @ prices
        stages["tolerance"][products] = precision * self._stake[products, None]

    def expect_stock(self, stock: Floats, only: bool) -> None:
        """Spend less time on stocks far above these (J,) ones, or `only` allow those that are not."""
        domain, stages = self.domain, self.stages
        unlikely = tuning.LIKELY_STOCK * (stock + domain.quantity) + domain.terms.least_lot.max(axis=1)
        stages["unlikely_stock"] = unlikely[:, None]
        stages["tolerance_growth"] = tuning.TOLERANCE_PER_HOLDING * domain.data.holding_cost
        if only:
            stages["most_stock"] = np.minimum(stages["most_stock"], unlikely[:, None])

    @property
    def highest_stock(self) -> Floats:
        """(J,) in the latest plans."""
        terms = self.domain.terms
        return np.cumsum(terms.inflow + terms.on_arrival(self.steps["lot"]) - self.steps["sales"], axis=1).max(axis=1)

    def fit_within(self, products: Ints, most_lot: Floats) -> None:
        """Hold the products' lots to these (products, T) sizes. An open setup is barred where no lot fits."""
        least = self.stages["least_lot"][products]
        fits = most_lot >= least * (1 - tuning.ROUNDING)
        choices = self.choices[products]
        self.choices[products] = np.where(fits | (choices == SETUP), choices, NO_SETUP)
        most_lot = np.minimum(most_lot, self.domain.most_lot[products])
        step = self.domain.terms.lot_step[products]
        self.stages["most_lot"][products] = np.maximum(whole_steps(most_lot, step), least)

    def plan_whole_lots(self, product: int, lots: Floats, wanted: Bools) -> None:
        """Plan one product with its lots at whole multiples near these (T,) ones, however fine its step."""
        stages, step = self.stages[product], self.domain.terms.lot_step[product]
        usual = stages.copy()
        below = whole_steps(lots, step)
        stages["lot_step"] = step
        stages["most_lot"] = np.clip(below + (1 + tuning.ROUNDING_REACH) * step, usual["least_lot"], usual["most_lot"])
        stages["least_lot"] = np.clip(below - tuning.ROUNDING_REACH * step, usual["least_lot"], stages["most_lot"])
        stages["choice"] = np.where(lots > 0, usual["choice"], NO_SETUP)
        self.plan(np.array([product]), wanted)
        self.stages[product] = usual

    def plan(self, products: Ints, wanted: Bools) -> None:
        """Many products are shared between two threads. Each writes its own rows, so the order does not matter."""
        bands = np.add.reduceat(wanted, self.revenue.first_band[:-1], dtype=float)[products]
        if self.tied:
            bands = np.maximum(bands, self.tied.effort(products))
        open_share = (self.choices[products] == OPEN).mean(axis=1)
        effort = bands * (tuning.WORK_OF_DECIDED + open_share) * self.domain.shape[1] * tuning.WORK_PER_STAGE
        batch = np.cumsum(effort) // tuning.LONGEST_BATCH
        for members in np.split(np.arange(len(products)), 1 + np.flatnonzero(np.diff(batch))):
            work = float(effort[members].sum())
            self.record.tick(work + tuning.WORK_PER_PASS)
            own = products[members]
            if work < tuning.WORTH_A_THREAD or not self.record.has_spare_core():
                self._plan(own, wanted)
                continue
            with ThreadPoolExecutor(1) as helper:
                other_half = helper.submit(self._plan, own[1::2].copy(), wanted)
                self._plan(own[::2].copy(), wanted)
                other_half.result()

    def _plan(self, products: Ints, wanted: Bools) -> None:
        revenue = self.revenue
        if self.tied:
            is_tied = self.domain.data.tied[products]
            tied, products = products[is_tied], products[~is_tied]
            self.tied.plan(tied, self.stages, self.steps)
            self.worth[revenue.first_band[tied]] = self.tied.worth[tied]
        tables = revenue.first_band, wanted, revenue.spans, revenue.pieces
        plan_products(products, self.stages, *tables, self.worth, self.steps)

    def has_plan(self, product: int) -> bool:
        return bool(np.isfinite(self.steps["earned"][product]).all())

    def best_bands(self, products: Ints) -> Ints:
        bands = self.revenue.bands
        return np.flatnonzero(bands.leading(-self.worth, 1))[products]

    def profits(self, products: Ints) -> Floats:
        """What their plans earn, before any charge for capacity."""
        data, steps = self.domain.data, self.steps[products]
        making = data.unit_cost[products] * steps["lot"] + data.setup_cost[products] * steps["setup"]
        return np.sum(steps["earned"] - making, axis=1)
