"""The checks on a product that involve more than one of its fields."""

import math
from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model.arrays import spread
from coplan.model.curves import CURVES
from coplan.model.inputs import ProductInputs


def product_problems(product: ProductInputs, faulty: set[str | None]) -> list[Problem]:
    """What is wrong between a product's fields, leaving out what follows from the `faulty` ones."""
    problems: list[Problem] = []
    if not faulty & {"demand", "alpha", "beta", "midpoint", "today_price", "today_volume", "elasticity", "price"}:
        problems += _curve_problems(product)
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


def _curve_problems(product: ProductInputs) -> Iterator[Problem]:
    fields, form = fields_of(type(product)), CURVES[product.demand]
    if product.demand == "fixed":
        prices = product.price if isinstance(product.price, tuple) else (product.price,)
        for t in (t for t, price in enumerate(prices) if price is None):
            period = t if isinstance(product.price, tuple) else None
            yield Problem("Fixed demand needs a given price. Enter one; it may be 0.", "price", period=period)
        if product.alpha is None and product.today_volume is None:
            yield Problem("Market size (α) is missing. Enter the demand at a seasonality of 1.", "alpha")
        return
    typed = product.alpha is not None or product.beta is not None
    if typed and product.elasticity is not None:
        yield Problem("The curve is given twice. Clear either the elasticity, or both α and β.", "elasticity")
    elif typed or (product.elasticity is None and product.today_volume is None):
        for name in form.parameters:
            if getattr(product, name) is None:
                instead = "" if typed or name == "midpoint" else ", or give today's price, volume and elasticity"
                allowed = fields["beta" if name == "alpha" else name].allowed  # only fixed demand may have α = 0
                yield Problem(f"{fields[name].header} is missing. Enter {allowed}{instead}.", name)
        if product.alpha == 0:
            yield Problem("Market size (α) is 0. Enter a number above 0, or set the seasonality to 0.", "alpha")
    elif missing := [name for name in ("today_price", "today_volume", "elasticity") if not getattr(product, name)]:
        for name in missing:
            yield Problem(f"{fields[name].label} is blank or 0. Enter it, or enter α and β instead.", name)
    else:
        try:
            if not 0 < product.curve.alpha < 1e100:
                raise OverflowError
        except OverflowError:
            yield Problem("The elasticity is too large to give a curve. Most lie between 1 and 5.", "elasticity")
        except ValueError as fault:
            yield Problem(str(fault), "midpoint")
