"""Figures that are probably in other units than the rest."""

from collections.abc import Iterator

import numpy as np

from coplan.advice.outlook import SAME_UNITS, Outlook
from coplan.errors import Problem
from coplan.fields import fields_of
from coplan.model import Product
from coplan.wording import brief

_FAR = 100  # figures that should be alike and differ by this factor are probably in different units


def _dear_setups(outlook: Outlook) -> Iterator[Problem]:
    cheapest, margin = outlook.data.setup_cost.min(axis=1), outlook.margin
    for j, product in outlook.products(outlook.suspect & (margin > 0) & (cheapest > margin)):
        message = (
            f"The setup cost ({brief(cheapest[j])}) is more than the product can earn in all periods together "
            f"({brief(margin[j])}{outlook.unless_helped(j)}), so making it does not pay. Check the units: "
            f"if quantities are in thousands, the setup cost must be in thousands too ({brief(cheapest[j] / 1000)})."
        )
        yield Problem(message, "setup_cost", product.name)


def _dear_units(outlook: Outlook) -> Iterator[Problem]:
    """A given price of 0 is passed over: it marks a plan that only keeps costs down."""
    data = outlook.data
    for j, product in outlook.products(outlook.suspect & (outlook.margin <= 0) & data.max_price.any(axis=1)):
        selling, curve = data.seasonality[j] > 0, product.curve
        highest = min(outlook.ceiling[j, selling].max(), curve.price(0.0) if curve.reaches_zero else np.inf)
        cost, floor = data.unit_cost[j].min(), data.min_price[j, selling].min()
        if cost >= highest:
            message = (
                f"The unit cost ({brief(cost)}) is no lower than the highest price that the product can fetch "
                f"({brief(highest)}{outlook.unless_helped(j)}), so making it does not pay. {SAME_UNITS}"
            )
            yield Problem(message, "unit_cost", product.name)
        elif not outlook.volume[j] and (lowest := outlook.floor[j, selling].min()) > max(floor, cost):
            message = (
                f"Nobody buys at the lowest price that the rules of prices allow ({brief(lowest)})"
                f"{outlook.unless_helped(j)}. Check that they and today's price suit the demand curve."
            )
            yield Problem(message, "today_price", product.name)
        elif not outlook.volume[j] and product.demand != "fixed":
            name, limit = ("min_price", floor) if floor > cost else ("unit_cost", cost)
            if name == "min_price" and floor in data.locked_price[j]:
                name = "locked_price"
            message = (
                f"Nobody buys at a price above the {fields_of(Product)[name].label.lower()} ({brief(limit)})"
                f"{outlook.unless_helped(j)}. Check that it is in the same money as the demand curve."
            )
            yield Problem(message, name, product.name)


def _free_goods(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    unowed = outlook.selling & ~data.max_price.any(axis=1) & ~data.min_sales.any(axis=1) & data.allow_lost_sales
    for j, product in outlook.products(unowed):
        message = "At a price of 0, serving demand does not pay. Enter a price, or set Allow lost sales to no."
        ceiling = "max_price" if np.isnan(data.locked_price[j]).all() else "locked_price"
        yield Problem(message, "price" if product.demand == "fixed" else ceiling, product.name)


def _dear_stock(outlook: Outlook) -> Iterator[Problem]:
    holding, cost = outlook.data.holding_cost.min(axis=1), outlook.data.unit_cost.max(axis=1)
    for j, product in outlook.products((cost > 0) & (holding > cost / 2)):
        message = (
            f"The holding cost ({brief(holding[j])}) is over half the unit cost ({brief(cost[j])}). "
            "Check that it is money per unit for one period, and not a percentage or a yearly figure."
        )
        yield Problem(message, "holding_cost", product.name)


def _wide_margins(outlook: Outlook) -> Iterator[Problem]:
    data = outlook.data
    price, cost = outlook.price.min(axis=1), data.unit_cost.max(axis=1)
    chosen = (outlook.floor < outlook.price).all(axis=1) & np.isfinite(price)
    for j, product in outlook.products(outlook.selling & chosen & (cost > 0) & (price > _FAR * cost)):
        message = (
            f"The demand curve puts the best price ({brief(price[j])}) at over {_FAR} times the unit cost "
            f"({brief(cost[j])}). Check that the cost is for one unit, and that α and β count the same units."
        )
        yield Problem(message, "unit_cost", product.name)


def _odd_seasons(outlook: Outlook) -> Iterator[Problem]:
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


def _odd_capacity(outlook: Outlook) -> Iterator[Problem]:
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


def _oversized_runs(outlook: Outlook) -> Iterator[Problem]:
    data, most = outlook.data, outlook.most_capacity
    least = data.setup_time + data.capacity_use * data.min_lot
    blocked = (least > most) & (most > 0)
    for j, product in outlook.products(blocked.any(axis=0)):
        r = int(blocked[:, j].argmax())
        name, what = ("setup_time", "A setup") if data.setup_time[r, j] > most[r, 0] else ("min_lot", "The minimum lot")
        message = outlook.does_not_fit(what, least[r, j] if name == "min_lot" else data.setup_time[r, j], r)
        yield Problem(message, name, product.name)


def _odd_budget(outlook: Outlook) -> Iterator[Problem]:
    budget, revenue = outlook.data.ad_budget, outlook.revenue.sum()
    if outlook.data.ad_effect.any() and 0 < revenue < budget < np.inf:
        message = (
            f"The advertising budget ({brief(budget)}) is more than all the revenue to be had without advertising "
            f'({brief(revenue)}). {SAME_UNITS} For no limit, enter "unlimited".'
        )
        yield Problem(message, "ad_budget")


SLIPS = (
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
