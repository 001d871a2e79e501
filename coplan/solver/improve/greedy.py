"""First plans under every rule, made by planning one product after another in the capacity that is left.

Each first takes only what it cannot do without, so that there is room for all. Then each plans again for profit, the
smallest first: if room runs short, a large product can raise its price a little, where a small one would lose it all.
No primal is needed, so a plan comes quickly at any size. It does not advertise.
"""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.first_prices import typical_prices
from coplan.solver.decomposition.plans import ProductPlans
from coplan.solver.decomposition.revenue import Revenue
from coplan.solver.decomposition.tied_plans import TiedPlans
from coplan.solver.domain import Domain
from coplan.solver.improve.dive import sizes
from coplan.solver.pricing.bands import Bands
from coplan.solver.primal.assembly import assemble
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.record import Record
from coplan.solver.rules.capacity import largest_lots, load_of
from coplan.solver.solution import Solution


class Greedy:
    """`steps` are the products' plans so far, and `load` is what they take together."""

    def __init__(self, domain: Domain, record: Record, prices: Floats, tied_price: Floats | None = None) -> None:
        """`prices` are a guess at the worth of capacity, which sets constant prices. Tied ones follow `tied_price`."""
        self.domain = domain
        self.data = domain.data
        self.record = record
        everywhere = np.ones(domain.shape, dtype=bool)
        self.draft = draft_for(domain, everywhere, worth_for(domain, everywhere, prices, 1.0), tied_price=tied_price)
        bands = Bands.single_prices(domain, self.draft.price[:, :1] * np.array(tuning.GREEDY_PRICES))
        revenue = Revenue(domain, bands, None, tuning.ROUGHEST_SPACING, record.tick)
        if domain.has_ties:
            revenue = revenue.with_tied(TiedPlans.at(domain, self.draft.price, self.draft.spend, None))
        self.plans = ProductPlans(revenue, record)
        self.order = np.argsort(-sizes(domain), kind="stable")
        self.steps = self.plans.steps.copy()
        self.steps["lot"] = locked = domain.terms.locked_lots
        self.load = self.data.load(locked, locked > 0)
        self._every_band = np.ones(len(bands.owner), dtype=bool)

        earliness = np.linspace(2, 1, domain.shape[1])  # others may have more need of the early periods
        dear = prices + tuning.NEEDS_ONLY * typical_prices(domain) * earliness
        self.has_room_for_all = all(self._plan(j, dear) for j in self.order)
        self._needed_steps = self.steps.copy()
        self._needed_load = self.load

    def offer_plan(self, prices: Floats) -> None:
        """Capacity costs `prices`, and more wherever the products so far have taken more than their share of it."""
        if not self.has_room_for_all:
            return
        domain, data = self.domain, self.data
        self.steps = self._needed_steps.copy()
        self.load = self._needed_load
        shares = (data.capacity_use * domain.quantity + data.setup_time) / domain.load[:, None]
        overtime = np.minimum(data.overtime_limit, data.capacity) * (prices >= data.overtime_cost)
        stride = tuning.GREEDY_BOLDNESS * typical_prices(domain) / domain.load[:, None]
        excess = np.zeros(data.capacity.shape)
        try:
            for j in self.order[::-1]:
                self._plan(j, np.maximum(prices + stride * excess, 0.0))
                excess += self._load_of(j) - shares[:, j, None] * (data.capacity + overtime)
        finally:  # it is a plan at every step, so also when time runs out
            plan = assemble(domain, self.steps["lot"], self.steps["sales"], np.zeros(domain.shape), self.draft.price)
            self.record.offer(Solution(plan, self.draft.worth))

    def _load_of(self, j: int) -> Floats:
        return load_of(self.data, j, self.steps["lot"][j])

    def _plan(self, j: int, prices: Floats) -> bool:
        """Plan one product anew. If that fails, it keeps the plan that it had."""
        data, plans = self.data, self.plans
        product = np.array([j])
        of_others = self.load - self._load_of(j)
        plans.choices[j] = self.domain.choices[j]
        plans.fit_within(product, largest_lots(data, data.capacity + data.overtime_limit - of_others, product))
        on_overtime = of_others > tuning.NEARLY_FULL * data.capacity
        plans.charge(product, np.maximum(prices, data.overtime_cost * on_overtime), tuning.GREEDY_PRECISION)
        plans.plan(product, self._every_band)
        if plans.has_plan(j) and self.domain.terms.lot_step[j] and not plans.is_coarse[j]:
            plans.plan_whole_lots(j, plans.steps["lot"][j].copy(), self._every_band)
        if not plans.has_plan(j):
            return False
        self.steps[j] = plans.steps[j]
        self.load = of_others + self._load_of(j)
        return True
