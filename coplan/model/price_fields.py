"""The rules of prices and the cross effects of a model, as the fields of `Arrays`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from coplan.model.curves import Curve
from coplan.model.inputs import ModelInputs
from coplan.shapes import Bools, Floats, Ints


def price_fields(model: ModelInputs, curves: Sequence[Curve]) -> dict[str, Any]:
    products = model.products
    priced = np.array([product.demand != "fixed" for product in products])

    def each(name: str, default: float) -> Floats:
        values = np.array([getattr(product, name) for product in products], dtype=float)
        return np.where(priced & ~np.isnan(values), values, default)

    today_price = each("today_price", math.nan)
    partner, cross_slope = _cross_slopes(model, curves, today_price)
    tied = np.array([product.has_price_rules or bool(product.cross_elasticity) for product in products])
    named = {name for product in products for name in product.cross_elasticity or ()}
    tied |= np.array([product.name in named for product in products])
    tied |= priced & (model.price_reviews is not None or model.max_price_index is not None)
    return {
        "tied": tied,
        "today_price": today_price,
        "price_step": each("price_step", 0.0),
        "price_ending": each("price_ending", 0.0),
        "price_list": _price_lists(model),
        "max_price_change": each("max_price_change", math.inf),
        "price_change_cost": each("price_change_cost", 0.0),
        "may_change": _may_change(model, priced, today_price),
        "index_weight": _index_weights(model, curves, today_price),
        "max_price_index": model.max_price_index or math.inf,
        "partner": partner,
        "cross_slope": cross_slope,
    }


def _price_lists(model: ModelInputs) -> Floats:
    lists = [sorted(set(p.price_list or ())) if p.demand != "fixed" else [] for p in model.products]
    table = np.full((len(lists), max(map(len, lists))), math.nan)
    for row, prices in zip(table, lists, strict=True):
        row[: len(prices)] = prices
    return table


def _may_change(model: ModelInputs, priced: Bools, today_price: Floats) -> Bools:
    """With no price today, the first period's is not a change, and so needs no review."""
    reviews = set(model.periods if model.price_reviews is None else model.price_reviews)
    is_review = np.array([label in reviews for label in model.periods])
    if model.pricing == "constant":
        is_review[1:] = False
    may_change = is_review | ~priced[:, None]
    may_change[:, 0] |= np.isnan(today_price)
    return may_change


def _index_weights(model: ModelInputs, curves: Sequence[Curve], today_price: Floats) -> Floats:
    volume = np.zeros(len(curves))
    if model.max_price_index is not None:
        for j in np.flatnonzero(~np.isnan(today_price)).tolist():
            volume[j] = curves[j].volume(today_price[j])
    return volume / (np.nansum(volume * today_price) or 1.0)


def _cross_slopes(model: ModelInputs, curves: Sequence[Curve], today_price: Floats) -> tuple[Ints, Floats]:
    place = {product.name: j for j, product in enumerate(model.products)}
    most = max(len(product.cross_elasticity or ()) for product in model.products)
    partner = np.repeat(np.arange(len(curves))[:, None], most, axis=1)
    slope = np.zeros(partner.shape)
    for j, product in enumerate(model.products):
        for column, (name, elasticity) in enumerate((product.cross_elasticity or {}).items()):
            partner[j, column] = place[name]
            slope[j, column] = elasticity * curves[j].volume(today_price[j]) / today_price[place[name]]
    return partner, slope
