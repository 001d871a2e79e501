"""The Charts sheet: the charts two abreast, and under them the figures that they draw.

However large the plan, a chart has a handful of series: the largest products, or totals.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from coplan.arrears import arrears_of
from coplan.model.curves import Array
from coplan.result import Progress, Result
from coplan.wording import decimals
from coplan.workbook.report.figures import cells, number_format, places_for, ratio
from coplan.workbook.report.plan_sheets import price_places
from coplan.workbook.sheet import HEADER, HEADING, Area, Chart, Content, Sheet, Style

NAME = "Charts"
MOST_SERIES = 6
_MOST_BARS = 12
_MOST_STEPS = 40
_HEIGHT, _WIDTH, _COLUMN_WIDTH = 17, 6, 14  # of a chart in cells, and of a cell in characters
_PALE, _RED = "A9C1E6", "C0392B"  # columns under lines; a limit or a loss
_ARREARS_COLORS = {"Backlog": "7B62A8", "Shortfall": "3A9D7C"}
_RESOURCE_COLORS = ("2F5597", _PALE, "3A9D7C", "ED9B33", "7B62A8")
_TABLES_TOP = 3 * _HEIGHT + 2
_TABLE_WIDTH = MOST_SERIES + 2  # with its labels, and a blank column


@dataclass(frozen=True)
class _Picture:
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


def charts_sheet(result: Result) -> Sheet:
    sheet = Sheet(NAME, gridlines=False, widths=[(0, 6 * _TABLE_WIDTH, _COLUMN_WIDTH)])
    drawings = (_prices, _quantities, _capacity, _advertising, _profits, _convergence)
    for slot, drawing in enumerate(drawings):
        if picture := drawing(result):
            _add(sheet, picture, left=slot * _TABLE_WIDTH)
    sheet.rows[_TABLES_TOP - 1] = ["The figures behind the charts"]
    sheet.styles.append((Area(_TABLES_TOP - 1, 0), HEADING))
    sheet.print_area, sheet.portrait = Area(0, 0, 3 * _HEIGHT, 2 * _WIDTH), True
    return sheet


def _add(sheet: Sheet, picture: _Picture, left: int) -> None:
    names, values = [name for name, _ in picture.series], np.column_stack([values for _, values in picture.series])
    known = values[np.isfinite(values)]
    largest = np.abs(known).max(initial=0.0) or 1.0
    digits = 6 - int(np.log10(largest))  # or Excel would zoom in on rounding errors
    body, known = cells(values.round(digits)), known.round(digits)
    table: list[list[Content]] = [[picture.x_title, *map(_short, names)]]
    table += [[_short(label), *row] for label, row in zip(picture.labels, body, strict=True)]
    sheet.rows += [[] for _ in range(_TABLES_TOP + len(table) - len(sheet.rows))]
    for row, entries in zip(sheet.rows[_TABLES_TOP:], table, strict=False):
        row += [None] * (left - len(row)) + entries
    data = Area(_TABLES_TOP, left, len(table), 1 + len(names))
    sheet.styles += [
        (Area(data.top, left, 1, data.width), HEADER),
        (
            Area(data.top, left + 1, max(data.height, 1 + picture.styled_rows), len(names)),
            Style(number_format=picture.cell_format, align="right"),
        ),
    ]
    down, across = divmod(len(sheet.charts), 2)
    place = Area(down * _HEIGHT, across * _WIDTH, _HEIGHT, _WIDTH)
    lines: dict[int, Any] = dict.fromkeys(range(len(names) - picture.lines, len(names)), "line")
    chart = Chart(picture.kind, picture.title, picture.x_title, picture.y_title, data, place, lines)
    sheet.charts.append(with_axis(replace(chart, y_format=picture.axis_format, colors=picture.colors), known))


def with_axis(chart: Chart, values: Array) -> Chart:
    """With a value axis that suits `values`. Columns start at 0, or a small difference would look like a large one."""
    columns = chart.kind in ("column", "stacked_column")
    least = 0.0 if columns and not (values < 0).any() else None
    return replace(chart, y_format=chart.y_format or _axis_format(values, from_zero=columns), y_least=least)


def _axis_format(values: Array, from_zero: bool) -> str:
    """Enough decimals to tell the gridlines apart, however closely Excel zooms in on lines that differ little."""
    known = np.asarray(values)[np.isfinite(values)]
    if not known.any():
        return number_format(1)
    largest = np.abs(known).max()
    span = largest if from_zero or np.ptp(known) < 1e-9 * largest else np.ptp(known)
    return number_format(int(np.clip(np.ceil(-np.log10(span / 12)), 0, 10)))


def _short(name: str) -> str:
    """A long name would crowd out the plot. Its end is kept, where sizes and codes tell like products apart."""
    return name if len(name) <= 30 else f"{name[:19]}…{name[-10:]}"


def _largest(sizes: Array, most: int) -> list[int]:
    """The positions of the `most` largest, in their own order."""
    return sorted(np.argsort(-sizes, kind="stable")[:most].tolist())


def _prices(result: Result) -> _Picture:
    plan, products = result.plan, result.model.products
    shown = _largest(plan.revenue.sum(axis=1), MOST_SERIES)
    title = "Prices" if len(shown) == len(products) else f"Prices of the {len(shown)} products with the most revenue"
    series = [(products[j].name, plan.price[j]) for j in shown]
    places = price_places(plan.price[shown])
    return _Picture("line", title, "Period", "Price", result.model.periods, series, number_format(places))


def _quantities(result: Result) -> _Picture:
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
    return _Picture(
        "column", title, "Period", axis, result.model.periods, series, shape, len(series) - 1, colors=colors
    )


def _capacity(result: Result) -> _Picture | None:
    """One resource in its own units; several as shares of their capacity, since their units may differ."""
    used, capacity = result.plan.used, result.plan.data.capacity
    resources, periods = result.model.resources, result.model.periods
    if not resources:
        return None
    if len(resources) == 1:
        series = [("Used", used[0]), ("Capacity", capacity[0])]
        title, shape = f"Capacity use: {resources[0].name}", number_format(places_for(used))
        return _Picture("column", title, "Period", "Capacity", periods, series, shape, lines=1, colors=(_PALE, _RED))
    shares = ratio(used, capacity)
    shown = _largest(np.nansum(shares, axis=1), MOST_SERIES - 1)
    series = [*((resources[r].name, shares[r]) for r in shown), ("Capacity", np.ones(len(periods)))]
    title = "Capacity use" if len(shown) == len(resources) else f"Capacity use of the {len(shown)} busiest resources"
    kind, lines = ("column", 1) if len(shown) * len(periods) <= 60 else ("line", 0)
    picture = _Picture(kind, title, "Period", "Share of capacity", periods, series, "0.0%", lines)
    return replace(picture, axis_format="0%", colors=(*_RESOURCE_COLORS[: len(shown)], _RED))


def _advertising(result: Result) -> _Picture:
    spend, products = result.plan.advertising, result.model.products
    totals = spend.sum(axis=1)
    advertised = int(np.count_nonzero(totals))
    shown = _largest(totals, advertised if advertised <= MOST_SERIES else MOST_SERIES - 1)
    series = [(products[j].name, spend[j]) for j in shown]
    if len(shown) < advertised or not advertised:
        others = f"{advertised - len(shown):,} other products" if advertised else "All products"
        series.append((others, np.delete(spend, shown, axis=0).sum(axis=0)))
    title = "Advertising" if advertised else "Advertising: none in this plan"
    shape = number_format(places_for(spend))
    return _Picture("stacked_column", title, "Period", "Spend", result.model.periods, series, shape)


def _profits(result: Result) -> _Picture:
    plan, products = result.plan, result.model.products
    revenue, cost = plan.revenue.sum(axis=1), np.sum(list(plan.costs.values()), axis=(0, 2))
    shown = _largest(np.maximum(revenue, cost), _MOST_BARS)
    title = "Revenue and profit " + ("by product" if len(shown) == len(products) else f"of the {len(shown)} largest")
    series = [("Revenue", revenue[shown]), ("Profit", (revenue - cost)[shown])]
    names, shape = [products[j].name for j in shown], number_format(places_for(revenue))
    return _Picture("column", title, "Product", "Money, all periods", names, series, shape)


def _convergence(result: Result) -> _Picture:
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
    return _Picture("line", title, "Step of the search", "Profit", labels, series, shape, styled_rows=_MOST_STEPS)
