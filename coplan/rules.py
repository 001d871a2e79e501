"""The checks on a model that involve more than one field."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from coplan.arrays import Arrays, spread
from coplan.demand import CURVES, Curve
from coplan.errors import Problem
from coplan.fields import fields_of, suggest

if TYPE_CHECKING:
    from coplan.model import Model, Product

MAX_PERIODS = 1_000
MAX_RESOURCES = 200
MAX_RESOURCE_PERIODS = 3_000  # the solver factors a dense matrix of this order
MAX_PRODUCT_PERIODS = 2_000_000


def curve_of(product: Product) -> Curve:
    form = CURVES[product.demand]
    if product.alpha is not None:
        return form(product.alpha, product.beta or 0.0, product.midpoint or 0.0)
    price, volume, elasticity = product.today_price, product.today_volume, product.elasticity
    return form.through(price or 0.0, volume or 0.0, abs(elasticity or 0.0), product.midpoint)


def product_problems(product: Product, faulty: set[str | None]) -> list[Problem]:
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


def _curve_problems(product: Product) -> Iterator[Problem]:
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
            if not 0 < curve_of(product).alpha < 1e100:
                raise OverflowError
        except OverflowError:
            yield Problem("The elasticity is too large to give a curve. Most lie between 1 and 5.", "elasticity")
        except ValueError as fault:
            yield Problem(str(fault), "midpoint")


def list_problems(model: Model, product_type: type, resource_type: type) -> list[Problem]:
    """Whether the model's three lists hold the right things, and a workable number of them."""
    problems = []
    for name, kind, what in (
        ("periods", str | Real | date, "labels"),
        ("products", product_type, "products"),
        ("resources", resource_type, "resources"),
    ):
        entries = getattr(model, name)
        if not isinstance(entries, tuple) or not all(isinstance(entry, kind) for entry in entries):
            problems.append(Problem(f"The {name} must be a list of {what}.", name))
        elif not entries and name != "resources":
            problems.append(Problem(f"There are no {name}. Add at least one.", name))
    if problems:
        return problems
    for count, most, what, name in (
        (len(model.periods), MAX_PERIODS, "periods", "periods"),
        (len(model.resources), MAX_RESOURCES, "resources", "resources"),
        (len(model.resources) * len(model.periods), MAX_RESOURCE_PERIODS, "resources × periods", "resources"),
        (len(model.products) * len(model.periods), MAX_PRODUCT_PERIODS, "products × periods", "products"),
    ):
        if count > most:
            problems.append(Problem(f"{count:,} {what} is above the limit of {most:,}. Split or group them.", name))
    return problems


def reference_problems(model: Model) -> list[Problem]:
    """Repeated names, lists of the wrong length, unknown resources and limits that no constant price meets."""
    problems = [
        Problem(f'The period "{label}" appears more than once. Give each its own label.', "periods")
        for label, count in Counter(model.periods).items()
        if count > 1
    ]
    if not all(label.strip() for label in model.periods):
        problems.append(Problem("A period has no label. Give it one.", "periods"))
    known, count = [resource.name for resource in model.resources], len(model.periods)
    for owner, items in (("product", model.products), ("resource", model.resources)):
        names = Counter(item.name for item in items)
        for item in items:
            faults = []
            if names.pop(item.name, 0) > 1:
                faults.append(("name", f"More than one {owner} has this name. Give each its own."))
            for name in fields_of(type(item)):
                value = getattr(item, name)
                if isinstance(value, tuple) and len(value) != count:
                    faults.append((name, f"There are {len(value)} entries for {count} periods. Give one per period."))
                elif isinstance(value, Mapping):
                    remedy = 'There is no resource "{}". Add it or correct the name.{}'
                    faults += [(name, remedy.format(key, suggest(key, known))) for key in value if key not in known]
            product, resource = (item.name, None) if owner == "product" else (None, item.name)
            problems += [Problem(message, name, product, resource) for name, message in faults]
    if model.pricing == "constant" and not problems:
        for item in model.products:
            floor, ceiling = spread(item.min_price, count, 0.0).max(), spread(item.max_price, count, math.inf).min()
            if floor > ceiling and item.demand != "fixed":
                message = (
                    f"No constant price is both at least {floor:g} and at most {ceiling:g}. "
                    "Widen the price limits, or use dynamic pricing."
                )
                problems.append(Problem(message, "min_price", item.name))
    return problems


def unbounded_problems(model: Model) -> list[Problem]:
    """The products whose profit has no upper limit, or that have no best price, each with the field to change."""
    data = Arrays.of(model)
    problems = []
    for j, product in enumerate(model.products):
        curve, selling = product.curve, data.seasonality[j] > 0
        uncapped = selling & np.isinf(data.max_price[j])
        endless = ~((data.capacity_use[:, j, None] > 0) & np.isfinite(data.capacity + data.overtime_limit)).any(axis=0)
        advertised = data.ad_effect[j] > 0
        field, message = "max_price", None
        if uncapped.any() and curve.inelastic:
            message = "With β of 1 or less, a higher price always earns more. Set a maximum price, or raise β above 1."
        elif uncapped.any() and advertised and not curve.reaches_zero:
            message = (
                f"On a {product.demand} curve, the demand that advertising wins would pay any price, "
                "so profit has no limit. Set a maximum price."
            )
        elif advertised and math.isinf(data.ad_budget):
            reachable = uncapped & np.logical_or.accumulate(endless)
            strong = data.seasonality[j] * product.ad_effect**2 >= 4 * curve.beta
            if (reachable & (product.ad_exponent > 0.5 or (product.ad_exponent == 0.5 and strong))).any():
                message = (
                    "Advertising this strong pays for itself without end, so profit has no limit. "
                    "Set a maximum price, an advertising budget or a capacity limit."
                )
        if message is None and not curve.inelastic and math.isinf(curve.volume(0.0)):
            free = endless & (data.unit_cost[j] == 0)
            free &= ~((data.capacity_use[:, j, None] > 0) & (data.overtime_cost > 0)).any(axis=0)
            for t in range(1, len(free)):
                free[t] |= free[t - 1] and data.holding_cost[j, t - 1] == 0
            if (free & selling & (data.min_price[j] == 0)).any():
                field = "unit_cost"
                message = (
                    "With no unit cost and no capacity limit, a lower price always earns more on this curve. "
                    "Enter a unit cost or a minimum price."
                )
        if message is None and (selling & (data.max_price[j] == 0)).any() and math.isinf(curve.volume(0.0)):
            message = "At a price of 0 this curve has endless demand. Set a maximum price above 0."
        if message:
            problems.append(Problem(message, field, product.name))
    return problems
