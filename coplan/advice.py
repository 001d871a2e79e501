"""Warnings about a model that is valid but probably not what was meant: slips of unit, and inputs with no effect."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model import Model, Product
from coplan.model.arrays import Arrays, spread
from coplan.model.curves import Array
from coplan.result import Result
from coplan.wording import brief, count, periods_text

MOST_OF_A_KIND = 5  # a slip in a column repeats on every row, and would bury the other warnings
_FAR = 100  # figures that should be alike and differ by this factor are probably in different units
_SAME_UNITS = "Check that both are in the same units."


def advise(model: Model, result: Result | None = None, fitted: Collection[str] = ()) -> list[Problem]:
    """With a `result`, a product that it shows to pay is cleared of suspicion, and an empty plan is explained.

    `fitted` names the products whose curve comes from the sales history.
    """
    outlook = _Outlook(model, result)
    slips = [problem for check in _SLIPS for problem in _first_few(check(outlook))]
    idle = [problem for name in _IDLE_FIELDS for problem in _first_few(_idle_field(model, name, set(fitted)))]
    idle += _first_few(_idle_resources(outlook)) + _first_few(_idle_advertising(outlook))
    return [*(_empty_plan(result, bool(slips)) if result else ()), *slips, *idle]


def _first_few(problems: Iterable[Problem]) -> list[Problem]:
    found = list(problems)
    if rest := found[MOST_OF_A_KIND:]:
        last = found[MOST_OF_A_KIND - 1]
        more = count(len(rest), "more product" if last.product else "more resource")
        found[MOST_OF_A_KIND - 1 :] = [replace(last, message=f"{last.message} The same goes for {more}.")]
    return found


class _Outlook:
    """Each product alone, without advertising, at the prices that earn most over its lowest unit cost so far.

    `price` is (J, T); `volume`, `revenue` and `margin` are (J,) sums over the periods.
    """

    def __init__(self, model: Model, result: Result | None) -> None:
        self.model = model
        self.data = data = result.plan.data if result else Arrays.of(model)
        cost = np.minimum.accumulate(data.unit_cost, axis=1)
        self.price = np.empty(data.shape)
        with np.errstate(all="ignore"):
            for rows, curve in data.curves():
                self.price[rows] = np.clip(curve.best_price(cost[rows]), data.min_price[rows], data.max_price[rows])
            demand = data.demand(self.price, np.zeros(data.shape))
            self.volume = demand.sum(axis=1)
            self.revenue = np.nansum(demand * self.price, axis=1)
            self.margin = np.nansum(demand * np.maximum(self.price - cost, 0.0), axis=1)
        self.selling = np.asarray(data.seasonality.any(axis=1))
        self.suspect = self.selling.copy()
        if result:
            plan = result.plan
            earned = (plan.revenue - sum(plan.costs.values())).sum(axis=1)
            self.suspect &= ~(plan.production.any(axis=1) & (earned > 0))

    def products(self, chosen: Array) -> Iterator[tuple[int, Product]]:
        return ((j, self.model.products[j]) for j in np.flatnonzero(chosen).tolist())

    def unless_advertised(self, j: int) -> str:
        return " without advertising" if self.data.ad_effect[j] else ""


def _dear_setups(outlook: _Outlook) -> Iterator[Problem]:
    cheapest, margin = outlook.data.setup_cost.min(axis=1), outlook.margin
    for j, product in outlook.products(outlook.suspect & (margin > 0) & (cheapest > margin)):
        message = (
            f"The setup cost ({brief(cheapest[j])}) is more than the product can earn in all periods together "
            f"({brief(margin[j])}{outlook.unless_advertised(j)}), so making it does not pay. Check the units: "
            f"if quantities are in thousands, the setup cost must be in thousands too ({brief(cheapest[j] / 1000)})."
        )
        yield Problem(message, "setup_cost", product.name)


def _dear_units(outlook: _Outlook) -> Iterator[Problem]:
    """A given price of 0 is passed over: it marks a plan that only keeps costs down."""
    data = outlook.data
    for j, product in outlook.products(outlook.suspect & (outlook.margin <= 0) & data.max_price.any(axis=1)):
        selling, curve = data.seasonality[j] > 0, product.curve
        highest = min(data.max_price[j, selling].max(), curve.price(0.0) if curve.reaches_zero else np.inf)
        cost, floor = data.unit_cost[j].min(), data.min_price[j, selling].min()
        if cost >= highest:
            message = (
                f"The unit cost ({brief(cost)}) is no lower than the highest price that the product can fetch "
                f"({brief(highest)}{outlook.unless_advertised(j)}), so making it does not pay. {_SAME_UNITS}"
            )
            yield Problem(message, "unit_cost", product.name)
        elif not outlook.volume[j] and product.demand != "fixed":
            name, limit = ("min_price", floor) if floor > cost else ("unit_cost", cost)
            message = (
                f"Nobody buys at a price above the {fields_of(Product)[name].label.lower()} ({brief(limit)})"
                f"{outlook.unless_advertised(j)}. Check that it is in the same money as the demand curve."
            )
            yield Problem(message, name, product.name)


def _free_goods(outlook: _Outlook) -> Iterator[Problem]:
    data = outlook.data
    unowed = outlook.selling & ~data.max_price.any(axis=1) & ~data.min_sales.any(axis=1) & data.allow_lost_sales
    for _, product in outlook.products(unowed):
        message = "At a price of 0, serving demand does not pay. Enter a price, or set Allow lost sales to no."
        yield Problem(message, "price" if product.demand == "fixed" else "max_price", product.name)


def _dear_stock(outlook: _Outlook) -> Iterator[Problem]:
    holding, cost = outlook.data.holding_cost.min(axis=1), outlook.data.unit_cost.max(axis=1)
    for j, product in outlook.products((cost > 0) & (holding > cost / 2)):
        message = (
            f"The holding cost ({brief(holding[j])}) is over half the unit cost ({brief(cost[j])}). "
            "Check that it is money per unit for one period, and not a percentage or a yearly figure."
        )
        yield Problem(message, "holding_cost", product.name)


def _wide_margins(outlook: _Outlook) -> Iterator[Problem]:
    data = outlook.data
    price, cost = outlook.price.min(axis=1), data.unit_cost.max(axis=1)
    chosen = (data.min_price < outlook.price).all(axis=1) & np.isfinite(price)
    for j, product in outlook.products(outlook.selling & chosen & (cost > 0) & (price > _FAR * cost)):
        message = (
            f"The demand curve puts the best price ({brief(price[j])}) at over {_FAR} times the unit cost "
            f"({brief(cost[j])}). Check that the cost is for one unit, and that α and β count the same units."
        )
        yield Problem(message, "unit_cost", product.name)


def _odd_seasons(outlook: _Outlook) -> Iterator[Problem]:
    """Fixed demand is passed over, since its seasonality may well be the orders themselves."""
    seasons = outlook.data.seasonality
    mean, total = seasons.mean(axis=1), seasons.sum(axis=1)
    percentages = (np.abs(mean - 100) < 25) | ((np.abs(total - 100) < 1) & (mean > 1.5))
    for j, product in outlook.products(percentages | ~outlook.selling):
        if product.forecast is not None:
            if not outlook.selling[j]:
                yield Problem("The forecast is 0 in every period, so there is no demand.", "forecast", product.name)
        elif not outlook.selling[j]:
            message = "The seasonality is 0 in every period, so there is no demand. Use 1 for an ordinary period."
            yield Problem(message, "seasonality", product.name)
        elif product.demand != "fixed":
            message = (
                f"The seasonality multiplies demand by {brief(mean[j])} on average. "
                "If these are percentages, divide them by 100 or type them with a % sign."
            )
            yield Problem(message, "seasonality", product.name)


def _odd_capacity(outlook: _Outlook) -> Iterator[Problem]:
    data = outlook.data
    wanted = data.capacity_use @ np.where(np.isfinite(outlook.volume), outlook.volume, 0.0)
    needs = wanted + data.setup_time.sum(axis=1) * data.shape[1]
    for r, resource in enumerate(outlook.model.resources):
        there = data.capacity[r].sum()
        if wanted[r] > _FAR * (there + data.overtime_limit[r].sum()):
            effect = "so next to nothing can be made" if there else "so nothing that needs it can be made"
        elif wanted[r] and there > 3 * _FAR * needs[r]:
            effect = "so it is hardly a limit"
        else:
            continue
        message = (
            f"The capacity is {brief(there)} in all periods together, and demand at the best prices would take "
            f"{brief(wanted[r])}, {effect}. Check that capacity, capacity per unit and demand are in matching units."
        )
        yield Problem(message, "capacity", resource=resource.name)


def _oversized_runs(outlook: _Outlook) -> Iterator[Problem]:
    data = outlook.data
    most = (data.capacity + data.overtime_limit).max(axis=1, keepdims=True)
    least = data.setup_time + data.capacity_use * data.min_lot
    blocked = (least > most) & (most > 0)
    for j, product in outlook.products(blocked.any(axis=0)):
        r = int(blocked[:, j].argmax())
        name, what = ("setup_time", "A setup") if data.setup_time[r, j] > most[r, 0] else ("min_lot", "The minimum lot")
        message = (
            f"{what} takes {brief(least[r, j] if name == 'min_lot' else data.setup_time[r, j])} of "
            f"{outlook.model.resources[r].name}, and no period has more than {brief(most[r, 0])}, "
            f"so the product cannot be made. {_SAME_UNITS}"
        )
        yield Problem(message, name, product.name)


def _odd_budget(outlook: _Outlook) -> Iterator[Problem]:
    budget, revenue = outlook.data.ad_budget, outlook.revenue.sum()
    if outlook.data.ad_effect.any() and 0 < revenue < budget < np.inf:
        message = (
            f"The advertising budget ({brief(budget)}) is more than all the revenue to be had without advertising "
            f'({brief(revenue)}). {_SAME_UNITS} For no limit, enter "unlimited".'
        )
        yield Problem(message, "ad_budget")


_SLIPS = (
    _dear_setups,
    _dear_units,
    _free_goods,
    _oversized_runs,
    _odd_capacity,
    _odd_seasons,
    _dear_stock,
    _wide_margins,
    _odd_budget,
)

_Idle = tuple[Callable[[Model, Product], bool], str]
_WHEN_FIXED: _Idle = (lambda _, p: p.demand == "fixed", "fixed demand sells at its given price. Clear it")
_WHEN_UNADVERTISED: _Idle = (lambda _, p: not p.ad_effect, "the advertising effect (δ) is 0. Enter one, or clear this")
_WHEN_UNLIMITED: _Idle = (lambda m, _: not m.resources, "there is no resource. Enter a capacity, or clear this")
_IDLE_FIELDS: dict[str, _Idle] = {  # field: when it has no effect, then why and what to do
    "price": (
        lambda _, p: p.demand != "fixed",
        "this product's price is optimized. To set it yourself, enter it as both the minimum and the maximum price",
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


def _idle_field(model: Model, name: str, fitted: set[str]) -> Iterator[Problem]:
    field, (is_idle, reason) = fields_of(Product)[name], _IDLE_FIELDS[name]
    for product in model.products:
        value = getattr(product, name)
        entries = value if isinstance(value, tuple) else (value,)
        if is_idle(model, product) and any(entry and entry != field.default for entry in entries):
            why = _IF_FITTED.get(name, reason) if product.name in fitted else reason
            if why:
                yield Problem(f"{field.header} has no effect: {why}.", name, product.name)


def _idle_resources(outlook: _Outlook) -> Iterator[Problem]:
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


def _idle_advertising(outlook: _Outlook) -> Iterator[Problem]:
    """An advertising effect beside a budget of 0 is passed over: that is how advertising is switched off."""
    products, budget = outlook.model.products, outlook.data.ad_budget
    if budget and not any(product.ad_effect for product in products):
        message = (
            "The advertising budget has no effect: no product has an advertising effect (δ). Enter one, or 0 here."
        )
        yield Problem(message, "ad_budget")
    for product in products:
        if product.ad_effect and 0 < budget < product.ad_minimum:
            message = (
                f"Minimum advertising ({brief(product.ad_minimum)}) is above the whole budget ({brief(budget)}), "
                f"so the product cannot be advertised. {_SAME_UNITS}"
            )
            yield Problem(message, "ad_minimum", product.name)


def _empty_plan(result: Result, explained: bool) -> Iterator[Problem]:
    if result.plan.production.any():
        return
    if explained:
        reason = "The next warning gives the likely reason."
    elif result.status != "optimal":
        reason = "The search stopped before it found a better plan. Give it more time."
    elif result.plan.sales.any():
        reason = "All sales come from the opening stock, and making more would cost more than it earns."
    else:
        reason = (
            "No production run that fits the capacity earns back its setup, unit and holding costs. "
            "Check that costs, capacity and demand are in matching units."
        )
    yield Problem(f"Nothing is produced. {reason}")
