"""From setups and duals to a draft."""

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.ranges import free_budget
from coplan.solver.solution import Draft, Worth
from coplan.solver.tied.paths import allowed_path


def worth_for(domain: Domain, setup: Bools, capacity: Floats, dollar: float) -> Worth:
    """A unit is worth what it costs from the cheapest setup so far; before the first, what it would cost then."""
    data = domain.data
    cost = data.unit_cost + data.capacity_use.T @ capacity
    unit = domain.terms.cheapest(np.where(setup, cost, np.inf), data.holding_cost)
    return Worth(np.where(np.isinf(unit), cost, unit), capacity, dollar)


def draft_for(
    domain: Domain, setup: Bools, worth: Worth, price: Floats | None = None, tied_price: Floats | None = None
) -> Draft:
    """The best responses to the duals, as a draft.

    `price` (J,) is where the constant prices should start, and `tied_price` (J, T) is a wish for the tied ones.
    """
    terms = domain.terms
    found = domain.respond(worth.unit, worth.dollar)
    setup = (setup & domain.may_set_up) | terms.must_set_up
    supplied = terms.supplied(setup)
    if price is None:
        weight = domain.seasonality * (supplied & (found.sales > 0)) + tuning.TINY
        price = np.average(found.price, axis=1, weights=weight)
    spend = found.spend * (supplied | domain.must_spend)
    if domain.budget_binds and terms.least_spend.any():
        spend = _ration(domain, worth, spend, supplied)
    prices = np.where(terms.one_price[:, None], price[:, None], found.price)
    if domain.has_ties:
        wish = prices if tied_price is None else np.where(domain.data.tied[:, None], tied_price, prices)
        prices = allowed_path(domain.ties, wish)
    return Draft(setup, prices, spend, worth)


def lots_for(domain: Domain, setup: Bools, sales: Floats) -> Floats:
    """What each setup must make to cover the sales until the next, whatever the capacity. It may be nothing."""
    terms = domain.terms
    locked = terms.locked_lots
    uncovered = np.cumsum(sales - terms.inflow - terms.on_arrival(locked), axis=1) + terms.wanted_stock
    due = np.maximum.accumulate(terms.at_start(np.maximum.accumulate(uncovered, axis=1)), axis=1)
    is_open = setup & ~terms.must_set_up
    ends_a_run = np.ones_like(setup)
    ends_a_run[:, :-1] = is_open[:, 1:]
    due_by_next = np.minimum.accumulate(np.where(ends_a_run, due, np.inf)[:, ::-1], axis=1)[:, ::-1]
    lots = np.zeros(domain.shape)
    made = np.zeros((domain.shape[0], 1))
    for t in range(domain.shape[1]):
        now = np.s_[:, t : t + 1]
        short = due_by_next[now] - made
        needed = is_open[now] & (short > tuning.HAIR * made)
        lots[now] = np.maximum(terms.rounded_up(short), terms.least_lot[now]) * needed
        made += lots[now]
    return lots + locked


def _ration(domain: Domain, worth: Worth, spend: Floats, supplied: Bools) -> Floats:
    """Give the budget to the cells with a minimum spend in order of their return, while it lasts."""
    least = domain.terms.least_spend
    budget = domain.data.ad_budget
    exponent = domain.data.ad_exponent[:, None]
    eager_dollar = max(worth.dollar / 2, 1.0)  # so that cells on the verge of advertising ask too
    eager = domain.respond(worth.unit, eager_dollar)
    plain = domain.respond_without_advertising(worth.unit)
    asking = supplied & (eager.spend > 0) & (least > 0) & ~domain.must_spend
    wish = np.maximum(eager.spend * (eager_dollar / worth.dollar) ** (1 / (1 - exponent)), least)
    eager_gain = eager.value + eager_dollar * eager.spend - plain.value
    gain = eager_gain * (wish / np.where(asking, eager.spend, 1.0)) ** exponent

    spend = np.where((least > 0) & ~domain.must_spend, 0.0, spend)
    order = np.flatnonzero(asking)[np.argsort(-(gain[asking] / wish[asking]), kind="stable")]
    wishes = wish.flat[order]
    half_fits = np.cumsum(wishes) - wishes / 2 <= budget - spend.sum()
    needed_for_orders = gain.flat[order] > tuning.ENDLESS_SPEND
    affordable = np.cumsum(least.flat[order]) <= free_budget(domain.given, domain.terms) * (1 + tuning.ROUNDING)
    chosen = order[(half_fits | needed_for_orders) & affordable]
    spend.flat[chosen] = wish.flat[chosen]
    return spend
