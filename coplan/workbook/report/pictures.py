"""What each chart shows. However large the plan, a chart has a handful of series: the largest products, or totals."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from coplan.analysis.gain import Gain
from coplan.arrears import arrears_of
from coplan.model.curves import Array
from coplan.result import Progress, Result
from coplan.wording import count, decimals
from coplan.workbook.report.figures import number_format, places_for, ratio, signed_format
from coplan.workbook.report.plan_sheets import planned_price_places

MOST_SERIES = 6
_MOST_BARS = 12
_MOST_GAINS = 7  # bars, beside those for the other products and for overtime
_MOST_STEPS = 40
_WHOLE_PERCENTS = 0.08  # an axis that spans this much has its gridlines at whole percentages
_PALE, _RED, _GREEN = "A9C1E6", "C0392B", "3A9D7C"  # columns under lines; a limit or a loss; a gain
_ARREARS_COLORS = {"Backlog": "7B62A8", "Shortfall": "3A9D7C"}
_RESOURCE_COLORS = ("2F5597", _PALE, "3A9D7C", "ED9B33", "7B62A8")


@dataclass(frozen=True)
class Picture:
    """The last `lines` series are drawn as lines over the others."""

    kind: Any
    title: str
    x_title: str
    y_title: str
    labels: Sequence[str]
    series: list[tuple[str, Array]]
    cell_format: str
    lines: int = 0
    _: KW_ONLY
    axis_format: str | None = None
    colors: tuple[str, ...] = ()
    styled_rows: int = 0  # for a table whose length varies, so that a repeat click need not format it again


def _largest(sizes: Array, most: int) -> list[int]:
    """The positions of the `most` largest, in their own order."""
    return sorted(np.argsort(-sizes, kind="stable")[:most].tolist())


def gains(gain: Gain | str) -> Picture | None:
    if isinstance(gain, str) or not gain.can_be_split:
        return None
    parts, products = gain.by_product, gain.result.model.products
    shown = sorted(_largest(np.abs(parts), _MOST_GAINS), key=lambda j: -parts[j])
    names, values = [products[j].name for j in shown], parts[shown]
    if others := len(products) - len(shown):
        names, values = [*names, count(others, "other")], np.append(values, parts.sum() - values.sum())
    if gain.result.plan.data.overtime_limit.any():
        names, values = [*names, "Overtime"], np.append(values, gain.most - parts.sum())
    title, series = "Gain over today's prices, by product", [("Gain", values)]
    return Picture("column", title, "Product", "Profit", names, series, number_format(gain.places), colors=(_GREEN,))


def price_moves(result: Result) -> Picture | None:
    """Of the products whose moves weigh most in money. A plan's own prices would be so many flat lines."""
    plan, products = result.plan, result.model.products
    today = plan.data.today_price[:, None]
    known = np.flatnonzero(~np.isnan(today))
    if not known.size:
        return None
    weight = np.nansum(np.abs(plan.price - today) * plan.demand, axis=1)
    shown = known[_largest(weight[known], MOST_SERIES)]
    moves = plan.price[shown] / today[shown] - 1
    series = [(products[j].name, move) for j, move in zip(shown, moves, strict=True)]
    title = "Prices against today's" + f": the {len(shown)} largest moves" * (len(shown) < len(known))
    axis_places = 0 if np.ptp(np.nan_to_num(moves)) >= _WHOLE_PERCENTS else 1
    axis = signed_format(axis_places, "%", zero="0%")
    periods = result.model.periods
    return Picture("line", title, "Period", "Change", periods, series, signed_format(1, "%"), axis_format=axis)


def price_index(result: Result) -> Picture | None:
    if not (limit := result.model.max_price_index):
        return None
    index, periods = result.plan.price_index, result.model.periods
    series = [("Price index", index), ("Limit", np.full(len(index), limit))]
    title, colors = "Price index against its limit", ("2F5597", _RED)
    return Picture("line", title, "Period", "Today is 1", periods, series, number_format(4), colors=colors)


def prices(result: Result) -> Picture:
    plan, products = result.plan, result.model.products
    shown = _largest(plan.revenue.sum(axis=1), MOST_SERIES)
    title = "Prices" if len(shown) == len(products) else f"Prices of the {len(shown)} products with the most revenue"
    series = [(products[j].name, plan.price[j]) for j in shown]
    places = planned_price_places(plan)
    return Picture("line", title, "Period", "Price", result.model.periods, series, number_format(places))


def quantities(result: Result) -> Picture:
    plan = result.plan
    tables = {"Production": plan.production, "Sales": plan.sales, "Stock": plan.stock}
    colors: tuple[str, ...] = (_PALE, "1F3864", "ED9B33")
    if plan.lost_sales.any():
        tables["Lost sales"] = plan.lost_sales
        colors += (_RED,)
    for arrears in arrears_of(plan):
        tables[arrears.label] = arrears.units
        colors += (_ARREARS_COLORS[arrears.label],)
    series = [(name, table.sum(axis=0)) for name, table in tables.items()]
    axis = "Units, all products" if result.model.products[1:] else "Units"
    shape = number_format(places_for(plan.sales.sum(axis=0)))
    title = "Production, sales and stock"
    return Picture("column", title, "Period", axis, result.model.periods, series, shape, len(series) - 1, colors=colors)


def capacity(result: Result) -> Picture | None:
    """One resource in its own units; several as shares of their capacity, since their units may differ."""
    used, capacity = result.plan.used, result.plan.data.capacity
    resources, periods = result.model.resources, result.model.periods
    if not resources:
        return None
    if len(resources) == 1:
        series = [("Used", used[0]), ("Capacity", capacity[0])]
        title, shape = f"Capacity use: {resources[0].name}", number_format(places_for(used))
        return Picture("column", title, "Period", "Capacity", periods, series, shape, lines=1, colors=(_PALE, _RED))
    shares = ratio(used, capacity)
    shown = _largest(np.nansum(shares, axis=1), MOST_SERIES - 1)
    series = [*((resources[r].name, shares[r]) for r in shown), ("Capacity", np.ones(len(periods)))]
    title = "Capacity use" if len(shown) == len(resources) else f"Capacity use of the {len(shown)} busiest resources"
    kind, lines = ("column", 1) if len(shown) * len(periods) <= 60 else ("line", 0)
    picture = Picture(kind, title, "Period", "Share of capacity", periods, series, "0.0%", lines)
    return replace(picture, axis_format="0%", colors=(*_RESOURCE_COLORS[: len(shown)], _RED))


def advertising(result: Result) -> Picture | None:
    spend, products = result.plan.advertising, result.model.products
    if not (spend.any() or any(product.ad_effect for product in products)):
        return None
    totals = spend.sum(axis=1)
    advertised = int(np.count_nonzero(totals))
    shown = _largest(totals, advertised if advertised <= MOST_SERIES else MOST_SERIES - 1)
    series = [(products[j].name, spend[j]) for j in shown]
    if len(shown) < advertised or not advertised:
        others = f"{advertised - len(shown):,} other products" if advertised else "All products"
        series.append((others, np.delete(spend, shown, axis=0).sum(axis=0)))
    title = "Advertising" if advertised else "Advertising: none in this plan"
    shape = number_format(places_for(spend))
    return Picture("stacked_column", title, "Period", "Spend", result.model.periods, series, shape)


def profits(result: Result) -> Picture:
    plan, products = result.plan, result.model.products
    revenue, cost = plan.revenue.sum(axis=1), np.sum(list(plan.costs.values()), axis=(0, 2))
    shown = _largest(np.maximum(revenue, cost), _MOST_BARS)
    title = "Revenue and profit " + ("by product" if len(shown) == len(products) else f"of the {len(shown)} largest")
    series = [("Revenue", revenue[shown]), ("Profit", (revenue - cost)[shown])]
    names, shape = [products[j].name for j in shown], number_format(places_for(revenue))
    return Picture("column", title, "Product", "Money, all periods", names, series, shape)


def convergence(result: Result) -> Picture:
    """By step and not by seconds, so that the same input draws the same chart."""
    steps = [*result.history, Progress(result.seconds, result.profit, result.bound)]
    points = np.array(list(dict.fromkeys((step.profit, step.bound) for step in steps if step.profit > -np.inf)))
    reach = max(abs(result.profit), result.bound - result.profit) or np.inf
    points[np.abs(points - result.profit) > reach] = np.nan  # a wild first guess would flatten the rest
    points = points[np.isfinite(points).any(axis=1)]
    shown = np.unique(np.linspace(0, len(points) - 1, _MOST_STEPS).round().astype(int))
    series = [("Best plan so far", points[shown, 0]), ("No plan earns more", points[shown, 1])]
    labels, shape = [str(step + 1) for step in shown], number_format(decimals(result.profit))
    title = "Convergence of the bounds"
    return Picture("line", title, "Step of the search", "Profit", labels, series, shape, styled_rows=_MOST_STEPS)
