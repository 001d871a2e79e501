"""From a draft to a plan whose lots are whole multiples.

The primal first finds the best lots of any size. The dynamic program then rounds one product after another at the
primal's prices of capacity, which rise wherever the rounding so far has added to the load. Those whose steps are
coarsest go first, as they have the least choice.
"""

from dataclasses import replace

import numpy as np

from coplan.result import relative_gap
from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.decomposition.first_prices import typical_prices
from coplan.solver.decomposition.plans import ProductPlans
from coplan.solver.decomposition.tied_plans import TiedPlans
from coplan.solver.improve.planner import Planner
from coplan.solver.improve.price_repair import with_tied_repairs
from coplan.solver.primal.general import solve_primal
from coplan.solver.rules.capacity import largest_lots, load_of
from coplan.solver.solution import Draft, Solution


def plan_from(draft: Draft, relaxation: Relaxation, planner: Planner, repairs: int) -> None:
    """Offer the best plan that can be had near the draft, whether or not any lots must be whole."""
    domain, record = planner.domain, planner.record
    if not domain.terms.lot_step.any():
        planner.try_draft(draft, repairs=repairs)
        return
    has_given_sales = domain.has_ties and not domain.data.allow_lost_sales
    for spare in tuning.SPARE_FOR_ROUNDING if has_given_sales else (0.0,):
        unrounded = _unrounded(draft, planner, spare)
        if unrounded.plan.profit <= record.profit:
            return
        revenue, plan = relaxation.plans.revenue, unrounded.plan
        if domain.has_ties:
            revenue = revenue.with_tied(TiedPlans.at(domain, plan.price, plan.advertising, revenue.dollar))
        rounding = _Rounding(ProductPlans(revenue, record), unrounded, relaxation.precision)
        if not rounding.round():
            continue
        planner.try_draft(rounding.draft, repairs=0)
        if domain.has_ties and relative_gap(record.profit, plan.profit) > tuning.NOTABLE_ROUNDING_LOSS:
            rounding.fill_room()
            planner.try_draft(rounding.draft, repairs=0)
        return


def _unrounded(draft: Draft, planner: Planner, spare: float) -> Solution:
    """With lots of any size. Where sales cannot yield to the rounding, a `spare` share of capacity is left for it."""
    domain, record = planner.domain, planner.record
    if not domain.has_ties:
        return solve_primal(domain, draft, record.tick)
    narrower = domain.with_less_capacity(spare) if spare else domain
    return with_tied_repairs(narrower, draft, lambda each: solve_primal(narrower, each, record.tick), record.tick)[1]


class _Rounding:
    """`room` is the capacity that is left, once each product has its `held` lots."""

    def __init__(self, plans: ProductPlans, unrounded: Solution, precision: float) -> None:
        self.plans = plans
        self.precision = precision
        self.domain = domain = plans.domain
        self.data = data = domain.data
        terms = domain.terms
        self._unrounded_draft = unrounded.draft
        self.unrounded = lots = unrounded.plan.production
        self.prices = np.minimum(unrounded.worth.capacity, tuning.NEEDS_ONLY * typical_prices(domain))
        stepped = terms.lot_step > 0
        # Room is kept for the lots of the other products, as far as they could not be rounded or scaled down.
        kept = np.where(stepped, terms.rounded_down(lots), lots * (1 - tuning.YIELDING_SHARE))
        self.held = np.maximum(kept, terms.least_lot) * (lots > 0)
        self.room = data.capacity + data.overtime_limit - data.load(self.held, lots > 0)
        order = np.argsort(-terms.lot_step[:, 0] / domain.quantity, kind="stable")
        self.order = order[stepped[order, 0]]
        self._every_band = np.ones(len(plans.worth), dtype=bool)

    @property
    def draft(self) -> Draft:
        lots = np.where(self.domain.terms.lot_step > 0, self.held, self.unrounded)
        return replace(self._unrounded_draft, setup=lots > 0, lots=lots)

    def round(self) -> bool:
        """Whether every product has found room."""
        data = self.data
        stride = tuning.ROUNDING_BOLDNESS * typical_prices(self.domain) / self.domain.load[:, None]
        added = np.zeros(data.capacity.shape)
        for j in self.order:
            prices = np.maximum(self.prices + stride * added, 0.0)
            is_rounded = self._plan(j, prices, self.unrounded[j]) or self._plan(j, prices, None)
            if not (is_rounded or self._plan(j, prices, self.unrounded[j], within_room=False)):
                return False
            added += load_of(data, j, self.held[j]) - load_of(data, j, self.unrounded[j])
        return self._make_room()

    def _overloaded(self) -> Bools:
        return self.room < -tuning.ROUNDING * self.domain.load[:, None]

    def _make_room(self) -> bool:
        """Others give way to a product that had to take more than there was, those with the finest steps first."""
        for j in self.order[::-1]:
            if np.any(self._overloaded() & (load_of(self.data, j, self.held[j]) > 0)):
                self._plan(j, self.prices, None)
        return not self._overloaded().any()

    def fill_room(self) -> None:
        """At a tied price, a lot either pays for its capacity or does not, so rounding leaves much of it idle."""
        data = self.data
        for j in self.order[::-1]:
            on_overtime = self.room < data.overtime_limit
            self._plan(j, data.overtime_cost * on_overtime, None)

    def _plan(self, j: int, prices: Floats, near: Floats | None, within_room: bool = True) -> bool:
        """Give one product whole lots `near` these (T,) ones, or anywhere. If that fails, it holds what it had."""
        data, plans, product = self.data, self.plans, np.array([j])
        room = self.room + load_of(data, j, self.held[j])
        plans.choices[j] = self.domain.choices[j]
        plans.fit_within(product, largest_lots(data, room if within_room else room + np.inf, product))
        plans.charge(product, prices, self.precision)
        if near is None:
            plans.plan(product, self._every_band)
            if plans.has_plan(j) and not plans.is_coarse[j]:
                near = plans.steps["lot"][j].copy()
        if near is not None:
            plans.plan_whole_lots(j, near, self._every_band)
        if not plans.has_plan(j):
            return False
        self.held[j] = plans.steps["lot"][j]
        self.room = room - load_of(data, j, self.held[j])
        return True
