"""The ways of planning that the best plan is compared with, each as a model to solve."""

from dataclasses import replace
from typing import Any

import numpy as np

from coplan.model import Model, Product
from coplan.model.arrays import Arrays
from coplan.model.inputs import PRICE_RULES
from coplan.model.locks import NEAR
from coplan.model.price_reach import price_limits
from coplan.plan import Plan
from coplan.shapes import Floats

_DEMAND_SIDE = (
    *("beta", "midpoint", "today_price", "today_volume", "elasticity", "forecast"),
    *("min_price", "max_price", "ad_effect", "cross_elasticity"),
)
_MARKETING_LOCKS = ("locked_price", "locked_advertising")


def at_todays_prices(model: Model) -> Model:
    """Each product that has a price today keeps it, whatever its limits and rules. A locked price stays as it is.

    Change costs and cross effects are kept only where a lock sets them off, as they slow the search.
    """
    data = Arrays.of(model)
    price = todays_prices(data)
    is_moved = (price != data.today_price[:, None]).any(axis=1) & ~np.isnan(data.today_price)
    is_shifted = np.asarray(data.shift(price).any(axis=1))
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


def has_price_rules(model: Model) -> bool:
    priced = [product for product in model.products if product.demand != "fixed"]
    is_shared = model.price_reviews is not None or model.max_price_index is not None
    return any(is_shared or product.has_price_rules for product in priced)


def at_free_prices(model: Model) -> Model:
    """Without the rules of prices. The price limits, the locks and the cross effects stay."""
    blank: dict[str, Any] = dict.fromkeys(PRICE_RULES)
    products = [replace(product, **blank) for product in model.products]
    return replace(model, products=products, price_reviews=None, max_price_index=None)


def without_cross_effects(model: Model) -> Model:
    return replace(model, products=[replace(product, cross_elasticity=None) for product in model.products])


def standing_prices(plan: Plan) -> Floats:
    """(J, T) the plan's prices, and where it offers nothing, the price that the model would still hold it to, or NaN.

    That is its one constant price, a given or locked price, or with no lost sales its maximum price.
    """
    data = plan.data
    is_held = (data.min_price == data.max_price) | (np.isfinite(data.max_price) & (not data.allow_lost_sales))
    spare = np.where(is_held, data.max_price, np.nan)
    one_price = np.fmax.reduce(plan.price, axis=1, keepdims=True)
    spare = np.where(data.constant[:, None] & ~np.isnan(one_price), one_price, spare)
    return np.where(np.isnan(plan.price), spare, plan.price)


def at_given_prices(model: Model, data: Arrays, price: Floats, spend: Floats) -> tuple[Model, float]:
    """What is left for operations to plan once the (J, T) prices and spends are settled, and what settling them costs.

    `data` gives the demand, cross effects included. Each product then has that demand as a fixed one, and none where
    its price is NaN. The cost is that of the advertising and of the price changes.
    """
    nothing = np.zeros(data.shape)
    settled = Plan(data, price, sales=nothing, production=nothing, setup=nothing, advertising=spend)
    demand = settled.demand
    size = np.where(demand.any(axis=1), demand.max(axis=1), 1.0)
    season = demand / size[:, None]
    blank: dict[str, Any] = dict.fromkeys((*_DEMAND_SIDE, *_MARKETING_LOCKS, *PRICE_RULES))
    products = [
        replace(product, demand="fixed", alpha=size[j], seasonality=season[j], price=np.nan_to_num(price[j]), **blank)
        for j, product in enumerate(model.products)
    ]
    left = replace(model, products=products, ad_budget=0.0, price_reviews=None, max_price_index=None)
    changes = settled.price_changed.sum(axis=1)
    return left, float(spend.sum() + data.price_change_cost @ changes)


def with_orders_cut(model: Model) -> Model:
    """Committed orders are cut to the demand at the lowest prices allowed, with no advertising but what is locked.

    The answer is `model` itself if there is nothing to cut.
    """
    data = Arrays.of(model)
    lowest, _ = price_limits(data)
    demand = data.demand(lowest, np.nan_to_num(data.locked_advertising), data.shift(lowest))
    is_short = np.asarray((data.min_sales * (1 - NEAR) > demand).any(axis=1))
    orders = np.minimum(data.min_sales, demand)
    products = [replace(p, min_sales=orders[j]) if is_short[j] else p for j, p in enumerate(model.products)]
    return replace(model, products=products) if is_short.any() else model
