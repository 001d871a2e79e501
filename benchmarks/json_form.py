"""Reading a model in the JSON form, with no code from coplan."""

import math
from collections.abc import Mapping
from typing import Any

Entry = dict[str, Any]

OWN_PRICE_RULES = ("price_step", "price_list", "max_price_change", "price_change_cost")
SHARED_PRICE_RULES = ("price_reviews", "max_price_index")


def per_period(entry: Mapping[str, Any], name: str, count: int, default: float = 0.0) -> list[float]:
    value = entry.get(name)
    return [default if v is None else v for v in (value if isinstance(value, list) else [value] * count)]


def spelt_out(model: Mapping[str, Any]) -> Entry:
    """The model with α, β and seasonality in place of any forecast or elasticity."""
    return {**model, "products": [_with_curve(dict(product)) for product in model["products"]]}


def _with_curve(product: Entry) -> Entry:
    if forecast := product.pop("forecast", None):
        mean = sum(forecast) / len(forecast)
        product |= {"today_volume": mean, "seasonality": [units / mean for units in forecast]}
    if "alpha" in product:
        return product
    form, volume = product.get("demand", "linear"), product.pop("today_volume")
    if form == "fixed":
        return product | {"alpha": volume}
    price, elasticity = product["today_price"], abs(product.pop("elasticity"))
    if form == "linear":
        return product | {"alpha": volume * (1 + elasticity), "beta": volume * elasticity / price}
    if form == "isoelastic":
        return product | {"alpha": volume * price**elasticity, "beta": elasticity}
    if form == "exponential":
        return product | {"alpha": volume * math.exp(elasticity), "beta": elasticity / price}
    raise ValueError(f"Give α and β for the {form} curve of {product['name']}.")


def volume_at(product: Mapping[str, Any], price: float) -> float:
    """f(P), not cut off at zero."""
    form, alpha = product.get("demand", "linear"), product["alpha"]
    if form == "fixed":
        return alpha
    beta = product["beta"]
    if form == "linear":
        return alpha - beta * price
    if form == "isoelastic":
        return alpha * price**-beta if price > 0 else math.inf
    if form == "exponential":
        return alpha * math.exp(-beta * price)
    return alpha / (1 + math.exp(min(beta * (price - product["midpoint"]), 700)))


def is_tied(product: Mapping[str, Any], model: Mapping[str, Any]) -> bool:
    """Whether a rule of prices or a cross effect applies, so that the product has a price in every period."""
    if product.get("demand") == "fixed":
        return False
    has_rule = any(rule in product for rule in OWN_PRICE_RULES) or any(rule in model for rule in SHARED_PRICE_RULES)
    return has_rule or is_crossed(product, model)


def is_crossed(product: Mapping[str, Any], model: Mapping[str, Any]) -> bool:
    """Whether its demand moves with another's price, or its price moves another's demand."""
    is_named = any(product["name"] in other.get("cross_elasticity", {}) for other in model["products"])
    return is_named or "cross_elasticity" in product


def basket(model: Mapping[str, Any]) -> dict[str, float]:
    """Each priced product's weight: the price index is the sum of weight × price."""
    priced = [product for product in model["products"] if product.get("demand") != "fixed"]
    volumes = {product["name"]: volume_at(product, product["today_price"]) for product in priced}
    cost_today = sum(volumes[product["name"]] * product["today_price"] for product in priced)
    return {name: volume / cost_today for name, volume in volumes.items()}


def cross_shift(product: Mapping[str, Any], model: Mapping[str, Any], prices: Mapping[str, Any]) -> Any:
    """What the others' prices add to f. They are given by name, as numbers, arrays or variables."""
    shift: Any = 0.0
    for name, elasticity in product.get("cross_elasticity", {}).items():
        rise = prices[name] / named(model, name)["today_price"] - 1
        shift = shift + elasticity * volume_at(product, product["today_price"]) * rise
    return shift


def named(model: Mapping[str, Any], name: str) -> Entry:
    return next(product for product in model["products"] if product["name"] == name)
