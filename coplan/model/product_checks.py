"""The checks on a product that involve more than one of its fields."""

import math
from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model.arrays import spread
from coplan.model.curves import CURVES
from coplan.model.inputs import ProductInputs

_DEMAND_FIELDS = {
    *("demand", "alpha", "beta", "midpoint", "price"),
    *("today_price", "today_volume", "elasticity", "forecast"),
}


def product_problems(product: ProductInputs, faulty: set[str | None]) -> list[Problem]:
    """What is wrong between a product's fields, leaving out what follows from the `faulty` ones."""
    problems: list[Problem] = []
    if not faulty & _DEMAND_FIELDS:
        problems += list(_forecast_problems(product)) or _curve_problems(product)
    if product.price_step and product.price_list and product.demand != "fixed":
        problems.append(Problem("There are both price points and a price step. Clear one of them.", "price_list"))
    if product.price_ending and not product.price_step and "price_step" not in faulty and product.demand != "fixed":
        message = "A price ending needs a price step. Enter one, such as 1 for an ending of 0.99, or clear the ending."
        problems.append(Problem(message, "price_ending"))
    fields = fields_of(type(product))
    pairs = [("min_stock", "max_stock"), ("closing_stock", "max_stock"), ("min_price", "max_price")]
    for low_name, high_name in pairs:
        low, high = getattr(product, low_name), getattr(product, high_name)
        lengths = {len(value) for value in (low, high) if isinstance(value, tuple)}
        if high is None or faulty & {low_name, high_name} or len(lengths) > 1 or 0 in lengths:
            continue
        count = max(lengths, default=1)
        lows, highs = spread(low, count, 0.0), spread(high, count, math.inf)
        for t in np.flatnonzero(lows > highs):
            if low_name != "closing_stock" or t == count - 1:
                message = (
                    f"{fields[low_name].label} ({lows[t]:g}) is above {fields[high_name].label.lower()} "
                    f"({highs[t]:g}). Lower the one or raise the other."
                )
                problems.append(Problem(message, low_name, period=int(t) if isinstance(low, tuple) else None))
    return list(dict.fromkeys(problems))


def _forecast_problems(product: ProductInputs) -> Iterator[Problem]:
    """A forecast stands for the volume and the seasonality, and needs a price and an elasticity to make a curve."""
    if product.forecast is None:
        return
    fields = fields_of(type(product))
    for t, units in enumerate(product.forecast if isinstance(product.forecast, tuple) else ()):
        if units is None:
            yield Problem("The forecast is blank. Enter the units wanted; they may be 0.", "forecast", period=t)
    seasons = product.seasonality if isinstance(product.seasonality, tuple) else (product.seasonality,)
    twice = [name for name in ("alpha", "beta", "today_volume") if getattr(product, name) is not None]
    if any(season not in (None, 1) for season in seasons):
        twice.append("seasonality")
    for name in twice:
        yield Problem(f"{fields[name].header} and the forecast both give the demand. Clear one of them.", name)
    if twice or product.demand == "fixed":
        return
    price = product.today_price or product.price
    if price is not None and not product.elasticity:
        figure = f"{price:.15g}" if isinstance(price, float) else "the price"
        message = (
            "There is a forecast and a price, but no elasticity. To plan at that price, set Demand curve to fixed "
            f"and enter {figure} as Given price. To have the price optimized, enter an elasticity, such as 2, "
            "beside today's price."
        )
        yield Problem(message, "elasticity")
    elif not product.today_price:
        message = (
            "A forecast needs the price at which it holds. Enter today's price and an elasticity or, to keep the "
            "price as it is, set Demand curve to fixed and enter a given price."
        )
        yield Problem(message, "today_price")


def _curve_problems(product: ProductInputs) -> Iterator[Problem]:
    fields, form = fields_of(type(product)), CURVES[product.demand]
    if product.demand == "fixed":
        prices = product.price if isinstance(product.price, tuple) else (product.price,)
        for t in (t for t, price in enumerate(prices) if price is None):
            period = t if isinstance(product.price, tuple) else None
            yield Problem("Fixed demand needs a given price. Enter one; it may be 0.", "price", period=period)
        if product.alpha is None and product.base_volume is None:
            message = "Market size (α) is missing. Enter the demand at a seasonality of 1, or give a forecast."
            yield Problem(message, "alpha")
        return
    typed = product.alpha is not None or product.beta is not None
    point = {"today_price": product.today_price, "today_volume": product.base_volume, "elasticity": product.elasticity}
    if typed and product.elasticity is not None:
        yield Problem("The curve is given twice. Clear either the elasticity, or both α and β.", "elasticity")
    elif typed or (product.elasticity is None and product.base_volume is None):
        for name in form.parameters:
            if getattr(product, name) is None:
                instead = "" if typed or name == "midpoint" else ", or give today's price, volume and elasticity"
                allowed = fields["beta" if name == "alpha" else name].allowed  # only fixed demand may have α = 0
                yield Problem(f"{fields[name].header} is missing. Enter {allowed}{instead}.", name)
        if product.alpha == 0:
            yield Problem("Market size (α) is 0. Enter a number above 0, or set the seasonality to 0.", "alpha")
    elif missing := [name for name, value in point.items() if not value]:
        for name in missing:
            instead = "give a forecast" if name == "today_volume" else "enter α and β"
            yield Problem(f"{fields[name].label} is blank or 0. Enter it, or {instead} instead.", name)
    else:
        try:
            if not 0 < product.curve.alpha < 1e100:
                raise OverflowError
        except OverflowError:
            yield Problem("The elasticity is too large to give a curve. Most lie between 1 and 5.", "elasticity")
        except ValueError as fault:
            yield Problem(str(fault), "midpoint")
