"""A plan from a few passes over the cells, so that one is at hand within any time limit. It may well be infeasible."""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.primal.assembly import assemble
from coplan.solver.primal.drafts import lots_for
from coplan.solver.ranges import free_budget
from coplan.solver.solution import Draft, Solution


def just_in_time_plan(domain: Domain, draft: Draft) -> Solution:
    """Make the draft's demand just in time, and scale back what is optional wherever capacity is short."""
    data, terms = domain.data, domain.terms
    spend = draft.spend * ~domain.must_spend
    spend *= min(1.0, free_budget(domain.given, terms) / (spend.sum() or 1.0))
    spend = np.where(spend < terms.least_spend, 0.0, spend) + domain.most_spend * domain.must_spend
    least = domain.least_sales
    if not data.allow_lost_sales:
        least = np.maximum(least, data.demand(domain.high, spend) * (spend > 0))
    demand = data.demand(draft.price, spend, data.shift(draft.price))
    if not data.allow_lost_sales:
        least = np.where(data.tied[:, None], np.maximum(least, demand), least)
    wanted = np.maximum(demand * (draft.price > draft.worth.unit), least)

    needed = lots_for(domain, draft.setup, least)
    storable = wanted + terms.most_stock - terms.wanted_stock
    optional = np.maximum(np.minimum(lots_for(domain, draft.setup, wanted), storable) - needed, 0.0)
    room = data.capacity - data.capacity_use @ needed - data.setup_time @ draft.setup
    fitting = np.clip(room / np.maximum(data.capacity_use @ optional, tuning.TINY), 0.0, 1.0)
    share = np.ones(domain.shape)
    for users, fits in zip(data.capacity_use > 0, fitting, strict=True):
        share[users] = np.minimum(share[users], fits)
    production = terms.rounded_down(needed + share * optional * ~terms.must_set_up)
    production *= production >= terms.least_lot

    # Spread each lot's shortfall over the periods that it serves, and sell the rest as early as stock limits allow.
    source = np.maximum.accumulate(np.where(draft.setup, np.arange(domain.shape[1]), 0), axis=1)
    wished = np.cumsum((wanted - least) * np.take_along_axis(share, source, axis=1), axis=1)
    arriving = terms.inflow + terms.on_arrival(production)
    spare = np.cumsum(arriving - least, axis=1) - np.maximum(terms.least_stock, 0.0)
    spare = np.maximum(_least_from_here(spare), 0.0)
    sold = wished + np.minimum(np.minimum.accumulate(spare - wished, axis=1), 0.0)
    sales = least + np.diff(sold, axis=1, prepend=0.0)
    return Solution(assemble(domain, production, sales, spend, draft.price), draft.worth)


def _least_from_here(table: Floats) -> Floats:
    return np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1]
