"""Inputs that have no effect on the plan."""

from collections.abc import Callable, Iterator

import numpy as np

from coplan.advice.outlook import SAME_UNITS, Outlook
from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model import Model, Product
from coplan.model.arrays import spread
from coplan.wording import brief, periods_text

_Idle = tuple[Callable[[Model, Product], bool], str]
_WHEN_FIXED: _Idle = (lambda _, p: p.demand == "fixed", "fixed demand sells at its given price. Clear it")
_WHEN_UNADVERTISED: _Idle = (lambda _, p: not p.ad_effect, "the advertising effect (δ) is 0. Enter one, or clear this")
_WHEN_UNLIMITED: _Idle = (lambda m, _: not m.resources, "there is no resource. Enter a capacity, or clear this")
IDLE_FIELDS: dict[str, _Idle] = {  # field: when it has no effect, then why and what to do
    "price": (
        lambda _, p: p.demand != "fixed",
        "this product's price is optimized. To set it yourself, enter it as the locked price",
    ),
    "min_price": _WHEN_FIXED,
    "max_price": _WHEN_FIXED,
    "beta": _WHEN_FIXED,
    "elasticity": _WHEN_FIXED,
    "midpoint": (lambda _, p: p.demand != "logit", "only the logit curve has one. Clear it, or choose that curve"),
    "today_volume": (lambda _, p: p.alpha is not None, "market size (α) is given too. Clear one of them"),
    "ad_exponent": _WHEN_UNADVERTISED,
    "ad_minimum": _WHEN_UNADVERTISED,
    "capacity_use": _WHEN_UNLIMITED,
    "setup_time": _WHEN_UNLIMITED,
}
_IF_FITTED = {  # the reasons that would speak of a value that the planner never typed
    "today_volume": "the curve is fitted to the sales history. Clear it, or add an elasticity to use it instead",
    "ad_exponent": None,
}


def idle_field(model: Model, name: str, fitted: set[str]) -> Iterator[Problem]:
    field, (is_idle, reason) = fields_of(Product)[name], IDLE_FIELDS[name]
    for product in model.products:
        value = getattr(product, name)
        entries = value if isinstance(value, tuple) else (value,)
        if is_idle(model, product) and any(entry and entry != field.default for entry in entries):
            why = _IF_FITTED.get(name, reason) if product.name in fitted else reason
            if why:
                yield Problem(f"{field.header} has no effect: {why}.", name, product.name)


def idle_resources(outlook: Outlook) -> Iterator[Problem]:
    data, labels = outlook.data, outlook.model.periods
    for r, resource in enumerate(outlook.model.resources):
        limit, cost = (spread(v, len(labels), np.nan) for v in (resource.overtime_limit, resource.overtime_cost))
        if unpriced := np.flatnonzero((limit > 0) & np.isnan(cost)).tolist():
            message = (
                f"Overtime limit has no effect in {periods_text(labels, unpriced)}: without an overtime cost there is "
                "no overtime. Enter the cost; it may be 0."
            )
            period = unpriced[0] if isinstance(resource.overtime_limit, tuple) else None
            yield Problem(message, "overtime_limit", resource=resource.name, period=period)
        if not data.capacity_use[r].any() and not data.setup_time[r].any():
            message = "Capacity has no effect: no product uses this resource. Enter a capacity per unit for it."
            yield Problem(message, "capacity", resource=resource.name)


def idle_advertising(outlook: Outlook) -> Iterator[Problem]:
    """An advertising effect beside a budget of 0 is passed over: that is how advertising is switched off."""
    products, budget = outlook.model.products, outlook.data.ad_budget
    is_needed = np.nansum(outlook.data.locked_advertising) > 0
    if budget and not is_needed and not any(product.ad_effect for product in products):
        message = (
            "The advertising budget has no effect: no product has an advertising effect (δ). Enter one, or 0 here."
        )
        yield Problem(message, "ad_budget")
    for product in products:
        if product.ad_effect and 0 < budget < product.ad_minimum:
            message = (
                f"Minimum advertising ({brief(product.ad_minimum)}) is above the whole budget ({brief(budget)}), "
                f"so the product cannot be advertised. {SAME_UNITS}"
            )
            yield Problem(message, "ad_minimum", product.name)
