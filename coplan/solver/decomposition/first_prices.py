"""First guesses at the worth of capacity, the budget and the index, from the cells' best responses alone."""

from collections.abc import Callable
from functools import partial

import numpy as np

from coplan.model.arrays import Arrays
from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.tied.cross import price_slope, to_partners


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


def first_tied_prices(domain: Domain, unit_worth: Floats) -> tuple[Floats, Floats]:
    """(J, T) prices that answer to these worths, to each other and to the index, and the (T,) price of the index.

    Each round is a step of Newton's method for every cell by itself.
    """
    data = domain.data
    low, high = (np.where(data.tied[:, None], limit, 1.0) for limit in (domain.low, domain.high))
    price = np.clip(domain.respond_without_advertising(unit_worth).price, low, high)
    gamma = domain.seasonality.mean(axis=1, keepdims=True) + tuning.TINY
    index_price: Floats = np.zeros(domain.shape[1])
    for _ in range(tuning.FIRST_TIED_ROUNDS if data.crossed.any() or data.index_weight.any() else 0):
        steepness, bend = price_slope(domain, price)
        margin = gamma * np.maximum(price - unit_worth, 0.0)
        sales = data.demand(price, 0.0, data.shift(price)) * gamma / np.maximum(data.seasonality, tuning.TINY)
        gain = sales - margin * steepness + to_partners(domain, data.cross_slope[:, :, None] * margin[:, None])
        per_gain = 1 / (2 * gamma * np.maximum(bend, steepness / 2))
        lowest, highest = np.clip([price / 2, 2 * price + domain.price_unit[:, None] / 100], low, high)
        answer = partial(_answer_to_index, data, price + gain * per_gain, per_gain, lowest, highest)
        index_price = _index_price(domain, answer)
        price = answer(index_price)
    return price, index_price


def _answer_to_index(
    data: Arrays, wish: Floats, per_gain: Floats, lowest: Floats, highest: Floats, index_price: Floats
) -> Floats:
    return np.clip(wish - per_gain * data.index_weight[:, None] * index_price, lowest, highest)


def _index_price(domain: Domain, answer: Callable[[Floats], Floats]) -> Floats:
    data = domain.data
    low = np.zeros(domain.shape[1])
    high = low + tuning.DEAREST_FIRST_PRICE * domain.money.sum()
    for _ in range(tuning.DOLLAR_STEPS if data.index_weight.any() else 0):
        middle = (low + high) / 2
        is_over = data.index_weight @ answer(middle) > data.max_price_index + tuning.ROUNDING
        low, high = np.where(is_over, (middle, high), (low, middle))
    return low
