"""The ways of planning that the best plan is compared with, each as a model to solve."""

from dataclasses import replace

import numpy as np

from coplan.errors import InputError, Problem
from coplan.model import Model, Product
from coplan.model.arrays import Arrays
from coplan.model.curves import Array

_DEMAND_SIDE = ("beta", "midpoint", "today_price", "today_volume", "elasticity", "min_price", "max_price", "ad_effect")


def at_todays_prices(model: Model) -> Model:
    """Each product that has a price today keeps it, whatever its price limits."""
    products = [
        replace(product, min_price=product.today_price or 0.0, max_price=product.today_price)
        if has_todays_price(product)
        else product
        for product in model.products
    ]
    return replace(model, products=products)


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
    spend = split_budget(budget, price * volume * (data.ad_effect[:, None] > 0), data.ad_minimum)
    demand = data.demand(price, spend)
    size = np.where(demand.any(axis=1), demand.max(axis=1), 1.0)
    blank: dict = dict.fromkeys((*_DEMAND_SIDE, "forecast"))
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
