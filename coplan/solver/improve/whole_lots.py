"""From a draft to a plan whose lots are whole multiples.

The primal first finds the best lots of any size. The dynamic program then rounds one product after another at the
primal's prices of capacity, which rise wherever the rounding so far has added to the load. Those whose steps are
coarsest go first, as they have the least choice.
"""

from dataclasses import replace

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.decomposition.first_prices import typical_prices
from coplan.solver.decomposition.plans import ProductPlans
from coplan.solver.decomposition.tied_plans import TiedPlans
from coplan.solver.improve.planner import Planner
from coplan.solver.primal.general import solve_primal
from coplan.solver.rules.capacity import largest_lots, load_of
from coplan.solver.solution import Draft, Solution


def plan_from(draft: Draft, relaxation: Relaxation, planner: Planner, repairs: int) -> None:
    """Offer the best plan that can be had near the draft, whether or not any lots must be whole."""
    domain, record = planner.domain, planner.record
    if not domain.terms.lot_step.any():
        planner.try_draft(draft, repairs=repairs)
        return
    unrounded = solve_primal(domain, draft, record.tick)
    if unrounded.plan.profit <= record.profit:
        return
    revenue, plan = relaxation.plans.revenue, unrounded.plan
    if domain.has_ties:
        revenue = revenue.with_tied(TiedPlans.at(domain, plan.price, plan.advertising, revenue.dollar))
    lots = _rounded(ProductPlans(revenue, record), unrounded, relaxation.precision)
    if lots is not None:
        planner.try_draft(replace(unrounded.draft, setup=lots > 0, lots=lots), repairs=0)


def _rounded(plans: ProductPlans, unrounded: Solution, precision: float) -> Floats | None:
    """None if some product finds no room."""
    domain = plans.domain
    data, terms = domain.data, domain.terms
    lots = unrounded.plan.production.copy()
    stepped = terms.lot_step > 0
    # Room is kept for the lots of the other products, as far as they could not be rounded or scaled down.
    kept = np.where(stepped, terms.rounded_down(lots), lots * (1 - tuning.YIELDING_SHARE))
    kept = np.maximum(kept, terms.least_lot) * (lots > 0)
    room = data.capacity + data.overtime_limit - data.capacity_use @ kept - data.setup_time @ (lots > 0)
    stride = tuning.ROUNDING_BOLDNESS * typical_prices(domain) / domain.load[:, None]
    prices = np.minimum(unrounded.worth.capacity, tuning.NEEDS_ONLY * typical_prices(domain))
    added = np.zeros(data.capacity.shape)
    every_band = np.ones(len(plans.worth), dtype=bool)
    order = np.argsort(-terms.lot_step[:, 0] / domain.quantity, kind="stable")
    for j in order[stepped[order, 0]]:
        product = np.array([j])
        room += load_of(data, j, kept[j])
        plans.fit_within(product, largest_lots(data, room, product))
        plans.charge(product, np.maximum(prices + stride * added, 0.0), precision)
        plans.plan_whole_lots(j, lots[j], every_band)
        if not plans.has_plan(j):
            return None
        added += load_of(data, j, plans.steps["lot"][j]) - load_of(data, j, lots[j])
        lots[j] = plans.steps["lot"][j]
        room -= load_of(data, j, lots[j])
    return lots
