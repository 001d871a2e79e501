"""The uncoordinated way: marketing sets prices and advertising with no regard to the factory."""

from dataclasses import replace
from typing import Any

import numpy as np

from coplan.analysis.baselines import at_given_prices, with_orders_cut
from coplan.errors import InputError, Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.model.curves import Array

_NOT_MARKETINGS = (
    *("setup_cost", "capacity_use", "setup_time", "min_lot", "lot_multiple", "lead_time", "locked_production"),
    *("opening_stock", "closing_stock", "min_stock", "max_stock", "receipts", "backlog_cost", "stock_shortfall_cost"),
    *("ad_effect", "locked_advertising"),
)


def uncoordinated(model: Model, budget: float, price: Array | None = None) -> tuple[Model, float]:
    """Marketing sets prices and spends `budget` first. Return what that leaves operations to plan, and what it costs.

    A model with tied products needs `price`, which for those comes from solving `margins_only`.
    """
    data = Arrays.of(model)
    price = marketing_prices(data) if price is None else price
    volume = data.demand(price, 0.0, data.shift(price))
    for j in np.flatnonzero(~np.isfinite(volume).all(axis=1))[:1]:
        message = "With no unit cost, marketing's best price on this curve is 0. Enter a unit cost or a minimum price."
        raise InputError(Problem(message, product=model.products[j].name))
    locked = np.nan_to_num(data.locked_advertising)
    is_open = np.isnan(data.locked_advertising) & (data.ad_effect[:, None] > 0)
    spend = locked + split_budget(max(budget - locked.sum(), 0.0), price * volume * is_open, data.ad_minimum)
    return at_given_prices(model, data, price, spend)


def margins_only(model: Model) -> Model:
    """The tied products as marketing sees them: profit is (price − unit cost) × demand, less the change costs.

    Holding a unit costs as much as making it ever does, so each sale bears the unit cost of its own period.
    """
    data = Arrays.of(model)
    blank: dict[str, Any] = dict.fromkeys(_NOT_MARKETINGS)
    products = [
        replace(model.products[j], holding_cost=data.unit_cost[j].max(), **blank)
        for j in np.flatnonzero(data.tied).tolist()
    ]
    return with_orders_cut(replace(model, products=products, resources=(), ad_budget=0.0, allow_lost_sales=False))


def marketing_prices(data: Arrays) -> Array:
    """(J, T) the P that maximises (P − c)·f(P), within the price limits and low enough to win the committed orders.

    A constant price answers to the unit cost averaged over the seasonality. Rules of prices and cross effects are
    not seen.
    """
    season, constant = data.seasonality, data.constant[:, None]
    total = season.sum(axis=1, keepdims=True)
    average = (season * data.unit_cost).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1.0)
    cost = np.where(constant, average, data.unit_cost)
    owed = data.min_sales / np.where(season > 0, season, np.inf)
    owed = np.where(constant, owed.max(axis=1, keepdims=True), owed)
    price = np.empty(data.shape)
    for rows, curve in data.curves():
        highest = np.where(owed[rows] > 0, curve.price(owed[rows] * (1 + 1e-12)), np.inf)
        price[rows] = np.minimum(curve.best_price(cost[rows]), highest)
    price = np.clip(price, data.min_price, data.max_price)
    return np.where(np.isfinite(price), price, data.min_price)  # a price is endless only where nothing sells


def split_budget(budget: float, revenue: Array, minimum: Array) -> Array:
    """(J, T) spends in proportion to `revenue`. Cells whose share would be below their (J,) `minimum` get none."""
    weight, least = revenue.ravel(), np.repeat(minimum, revenue.shape[1])
    order = np.flatnonzero(weight > 0)
    order = order[np.argsort(least[order] / weight[order], kind="stable")]
    chosen = order[budget * weight[order] >= least[order] * np.cumsum(weight[order])]
    spend = np.zeros(weight.size)
    spend[chosen] = budget * weight[chosen] / weight[chosen].sum()
    return spend.reshape(revenue.shape)
