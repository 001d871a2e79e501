"""First guesses at the worth of capacity and of the budget, from the cells' best responses alone."""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain


def typical_prices(domain: Domain) -> Floats:
    """(R, 1) the revenue that a unit of each resource typically brings."""
    return (domain.data.uses @ domain.money / domain.load)[:, None]


def capacity_prices(domain: Domain) -> Floats:
    """(R, T) one price for each resource, at which all periods together want about as much of it as there is."""
    data, terms = domain.data, domain.terms
    periods = domain.shape[1]
    for_stock = terms.least_stock[:, -1] - terms.received[:, -1]
    for_setups = data.setup_time.sum(axis=1) * periods * tuning.TYPICAL_SETUP_RATE
    usable = data.uses @ domain.may_set_up  # not while another resource is shut down
    low = np.zeros(len(data.capacity))
    high = typical_prices(domain)[:, 0] * tuning.DEAREST_FIRST_PRICE
    for _ in range(tuning.FIRST_PRICE_STEPS):
        price = (low + high) / 2
        cost = domain.cheapest + (price @ data.capacity_use)[:, None]
        sales = domain.respond_without_advertising(cost).sales.sum(axis=1)
        wanted = data.capacity_use @ np.maximum(sales + for_stock, 0.0) + for_setups
        overtime = np.where(price[:, None] > data.overtime_cost, data.overtime_limit, 0.0)
        scarce = wanted > np.sum(np.where(usable, data.capacity + overtime, 0.0), axis=1)
        low = np.where(scarce, price, low)
        high = np.where(scarce, high, price)
    return np.minimum(low[:, None], np.where(np.isinf(data.overtime_limit), data.overtime_cost, np.inf))


def dollar_price(domain: Domain, unit_worth: Floats) -> float:
    """The θ ≥ 1 at which the best responses to these (J, T) worths just spend the budget."""

    def overspends(log_dollar: float) -> bool:
        return bool(domain.respond(unit_worth, np.exp(log_dollar)).spend.sum() > domain.data.ad_budget)

    low, high = 0.0, np.log(tuning.DEAREST_DOLLAR)
    if not domain.budget_binds or not overspends(low):
        return 1.0
    for _ in range(tuning.DOLLAR_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if overspends(middle) else (low, middle)
    return float(np.exp(high))
