"""The ways of planning that the best plan is compared with, each as a model to solve."""

from dataclasses import replace
from typing import Any

import numpy as np

from coplan.errors import InputError, Problem
from coplan.model import Model, Product
from coplan.model.arrays import Arrays
from coplan.model.curves import Array
from coplan.model.inputs import PRICE_RULES
from coplan.shapes import Floats

_DEMAND_SIDE = ("beta", "midpoint", "today_price", "today_volume", "elasticity", "min_price", "max_price", "ad_effect")
_MARKETING_LOCKS = ("locked_price", "locked_advertising")


def at_todays_prices(model: Model) -> Model:
    """Each product that has a price today keeps it, whatever its limits and rules. A locked price stays as it is.

    Change costs and cross effects are kept only where a lock sets them off, as they slow the search.
    """
    data = Arrays.of(model)
    price = todays_prices(data)
    is_moved = (price != data.today_price[:, None]).any(axis=1) & ~np.isnan(data.today_price)
    is_shifted = data.shift(price).any(axis=1)
    products = list(model.products)
    for j in np.flatnonzero(~np.isnan(data.today_price)).tolist():
        held = tuple(price[j].tolist()) if np.ptp(price[j]) else float(price[j, 0])
        changes: dict[str, Any] = dict.fromkeys(PRICE_RULES) | {"min_price": held, "max_price": held}
        if is_moved[j]:
            del changes["price_change_cost"]
        if not is_shifted[j]:
            changes["cross_elasticity"] = None
        products[j] = replace(products[j], **changes)
    reviews = model.price_reviews if without_todays_price(model) else None
    return replace(model, products=products, price_reviews=reviews, max_price_index=None)


def todays_prices(data: Arrays) -> Floats:
    """(J, T) today's price, or NaN. A locked price takes its place from the review before it until the one after."""
    price = np.repeat(data.today_price[:, None], data.shape[1], axis=1)
    stretch = np.cumsum(data.may_change, axis=1)
    for j, t in np.argwhere(~np.isnan(data.locked_price) & ~np.isnan(price)).tolist():
        price[j, stretch[j] == stretch[j, t]] = data.locked_price[j, t]
    return price


def without_todays_price(model: Model) -> int:
    """The number of products whose price is to be chosen, and that have none today."""
    return sum(product.demand != "fixed" and product.today_price is None for product in model.products)


def without_advertising(model: Model) -> Model:
    """Nothing is spent but what is locked."""
    spends = np.nan_to_num(Arrays.of(model).locked_advertising)
    if not spends.any():
        return replace(model, ad_budget=0.0)
    rows = zip(model.products, spends.tolist(), strict=True)
    return replace(model, products=[replace(product, locked_advertising=tuple(row)) for product, row in rows])


def has_todays_price(product: Product) -> bool:
    return product.today_price is not None and product.demand != "fixed"


def uncoordinated(model: Model, budget: float) -> tuple[Model, float]:
    """Marketing sets prices and spends `budget` first. Return what that leaves operations to plan, and the spend."""
    data = Arrays.of(model)
    price = marketing_prices(data)
    nothing = np.zeros(data.shape)
    volume = data.demand(price, nothing)
    for j in np.flatnonzero(~np.isfinite(volume).all(axis=1))[:1]:
        message = "With no unit cost, marketing's best price on this curve is 0. Enter a unit cost or a minimum price."
        raise InputError(Problem(message, product=model.products[j].name))
    locked = np.nan_to_num(data.locked_advertising)
    is_open = np.isnan(data.locked_advertising) & (data.ad_effect[:, None] > 0)
    spend = locked + split_budget(max(budget - locked.sum(), 0.0), price * volume * is_open, data.ad_minimum)
    demand = data.demand(price, spend)
    size = np.where(demand.any(axis=1), demand.max(axis=1), 1.0)
    blank: dict = dict.fromkeys((*_DEMAND_SIDE, *_MARKETING_LOCKS, "forecast"))
    products = [
        replace(product, demand="fixed", alpha=size[j], seasonality=demand[j] / size[j], price=price[j], **blank)
        for j, product in enumerate(model.products)
    ]
    return replace(model, products=products, ad_budget=0.0), float(spend.sum())


def marketing_prices(data: Arrays) -> Array:
    """(J, T) the P that maximises (P − c)·f(P), within the price limits and low enough to win the committed orders.

    A constant price answers to the unit cost averaged over the seasonality.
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
