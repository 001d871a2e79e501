"""From setups and duals to a draft, and from a draft to a quick plan."""

import numpy as np

from coplan.model.curves import Array
from coplan.solver.domain import Domain
from coplan.solver.primal import Draft, Solution, Worth
from coplan.solver.ranges import cheapest


def worth_for(domain: Domain, setup: Array, capacity: Array, dollar: float) -> Worth:
    """A unit is worth what it costs from the cheapest setup so far; before the first, what it would cost then."""
    data = domain.data
    cost = data.unit_cost + data.capacity_use.T @ capacity
    unit = cheapest(np.where(setup, cost, np.inf), data.holding_cost)
    return Worth(np.where(np.isinf(unit), cost, unit), capacity, dollar)


def draft_for(domain: Domain, setup: Array, worth: Worth, price: Array | None = None) -> Draft:
    """The best responses to the duals, as a draft. `price` (J,) is where the constant prices should start."""
    data, found = domain.data, domain.respond(worth.unit, worth.dollar)
    setup = setup & domain.may_set_up
    supplied = np.logical_or.accumulate(setup, axis=1) | (data.opening_stock[:, None] > data.min_stock)
    if price is None:
        weight = domain.seasonality * (supplied & (found.sales > 0)) + 1e-100
        price = np.sum(weight * found.price, axis=1) / weight.sum(axis=1)
    spend = found.spend * supplied
    if domain.budget_binds and data.ad_minimum.any():
        spend = _ration(domain, worth.unit, worth.dollar, spend, supplied)
    return Draft(setup, np.where(data.constant[:, None], price[:, None], found.price), spend, worth)


def _ration(domain: Domain, mu: Array, theta: float, spend: Array, supplied: Array) -> Array:
    """Give the budget to the cells with a minimum spend in order of their return, while it lasts."""
    data = domain.data
    eager_theta = max(theta / 2, 1.0)
    eager = domain.respond(mu, eager_theta)
    plain = domain.each(lambda cells, rows: cells.without_advertising(mu[rows]))
    asking = supplied & (eager.spend > 0) & (data.ad_minimum[:, None] > 0)
    wish = np.maximum(
        eager.spend * (eager_theta / theta) ** (1 / (1 - data.ad_exponent[:, None])), data.ad_minimum[:, None]
    )
    earned = (eager.value + eager_theta * eager.spend - plain.value) * (
        wish / np.where(asking, eager.spend, 1.0)
    ) ** data.ad_exponent[:, None]
    spend = np.where(data.ad_minimum[:, None] > 0, 0.0, spend)
    order = np.flatnonzero(asking)[np.argsort(-(earned[asking] / wish[asking]), kind="stable")]
    least = np.broadcast_to(data.ad_minimum[:, None], spend.shape).flat[order]
    fits = (np.cumsum(wish.flat[order]) - wish.flat[order] / 2 <= data.ad_budget - spend.sum()) | (
        earned.flat[order] > 1e50
    )
    chosen = order[fits & (np.cumsum(least) <= data.ad_budget * (1 + 1e-9))]
    spend.flat[chosen] = wish.flat[chosen]
    return spend


def quick_plan(domain: Domain, draft: Draft) -> Solution:
    """Make the draft's demand just in time, and scale back what is optional wherever capacity is short.

    It takes a few passes over the cells, so a plan is at hand within any time limit. It may well be infeasible.
    """
    data, periods = domain.data, domain.shape[1]
    spend = draft.spend * min(1.0, data.ad_budget / (draft.spend.sum() or 1.0))
    spend = np.where(spend < data.ad_minimum[:, None], 0.0, spend)
    least = domain.least_sales
    if not data.allow_lost_sales:
        least = np.maximum(least, data.demand(domain.high, spend) * (spend > 0))
    wanted = np.maximum(data.demand(draft.price, spend) * (draft.price > draft.worth.unit), least)
    setup = draft.setup

    def just_in_time(sales: Array) -> Array:
        due = np.maximum.accumulate(np.cumsum(sales, axis=1) + data.min_stock - data.opening_stock[:, None], axis=1)
        last = np.append(setup[:, 1:], np.ones((len(setup), 1), dtype=bool), axis=1)
        made = np.minimum.accumulate(np.where(last, np.maximum(due, 0.0), np.inf)[:, ::-1], axis=1)[:, ::-1]
        return np.diff(made * np.logical_or.accumulate(setup, axis=1), axis=1, prepend=0.0)

    needed = just_in_time(least)
    needed = np.maximum(needed, data.min_lot[:, None] * (needed > 0))
    optional = np.maximum(np.minimum(just_in_time(wanted), wanted + data.max_stock - data.min_stock) - needed, 0.0)
    room = data.capacity - data.capacity_use @ needed - data.setup_time @ setup
    share = np.clip(room / np.maximum(data.capacity_use @ optional, 1e-100), 0.0, 1.0)
    share = np.where(data.capacity_use[:, :, None] > 0, share[:, None, :], 1.0).min(axis=0, initial=1.0)
    production = needed + share * optional
    production *= production >= data.min_lot[:, None]
    # Spread each lot's shortfall over the periods that it serves, and sell the rest as early as stock limits allow.
    source = np.maximum.accumulate(np.where(setup, np.arange(periods), 0), axis=1)
    wanted = least + (wanted - least) * np.take_along_axis(share, source, axis=1)
    free = data.opening_stock[:, None] + np.cumsum(production - least, axis=1) - data.min_stock
    free = np.maximum(np.minimum.accumulate(free[:, ::-1], axis=1)[:, ::-1], 0.0)
    wish = np.cumsum(wanted - least, axis=1)
    sold = wish + np.minimum(np.minimum.accumulate(free - wish, axis=1), 0.0)
    plan = domain.plan(production, least + np.diff(sold, axis=1, prepend=0.0), spend)
    return Solution(plan, draft.worth, settled=False)
