"""The two lists to hand on, in the order of time: price changes for sales, and orders for the factory."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coplan.price_changes import PriceChanges
from coplan.result import Result
from coplan.shapes import Bools, Floats
from coplan.workbook.report.figures import figure_width, figures, places_for, ratio, signed, signed_share, text_width
from coplan.workbook.report.plan_sheets import planned_price_places, table
from coplan.workbook.sheet import MAX_ROWS, Area, Sheet, Style

CHANGES_SHEETS = ("Price changes", "Price changes 2")  # as with Plan, the second is for what the first cannot hold
ORDERS_SHEETS = ("Orders", "Orders 2")
_LEAST_WIDTH = 12  # characters
_FINER = 2  # more decimal places, where a free price moves by less than a cent


def price_change_sheets(result: Result) -> list[Sheet]:
    plan, changes = result.plan, PriceChanges.of(result.plan)
    move, effect = plan.price - changes.before, plan.demand - changes.demand_unchanged
    places, units = planned_price_places(plan), places_for(plan.sales)
    if (np.abs(move[changes.changed]).round(places + _FINER) < 10.0**-places).any():
        places += _FINER
    price = figures(places, dash=False)
    columns = {
        "From": (changes.before, price),
        "To": (plan.price, price),
        "Change": (move, signed(places)),
        "Change %": (ratio(move, changes.before), signed_share()),
        "Effect on volume": (effect, signed(units)),
        "Effect %": (ratio(effect, changes.demand_unchanged), signed_share()),
    }
    if "price_change" in plan.costs:
        columns["Cost"] = (plan.costs["price_change"], figures(places_for(plan.costs["price_change"])))
    labels = [[result.model.products[j].name, result.model.periods[t]] for j, t in _in_time(changes.changed)]
    return _lists(CHANGES_SHEETS, ["Product", "Period"], labels, changes.changed, columns, max(places, units))


def order_sheets(result: Result) -> list[Sheet]:
    """A lot is due in the period in which it arrives."""
    plan, periods, products = result.plan, result.model.periods, result.model.products
    started, places = plan.production > 0, places_for(plan.production)
    dates = [*periods, f"After {periods[-1]}"]
    labels = [
        [products[j].name, periods[t], dates[min(t + products[j].lead_time, len(periods))]]
        for j, t in _in_time(started)
    ]
    columns = {"Quantity": (plan.production, figures(places, dash=False))}
    return _lists(ORDERS_SHEETS, ["Product", "Start", "Due"], labels, started, columns, places)


def _in_time(listed: Bools) -> list[tuple[int, int]]:
    """The product and period of each marked cell, period by period."""
    return [(j, t) for t, j in np.argwhere(listed.T).tolist()]


def _lists(
    names: Sequence[str],
    titles: list[str],
    labels: list[list[str]],
    listed: Bools,
    columns: dict[str, tuple[Floats, Style]],
    places: int,
) -> list[Sheet]:
    """A row for each `listed` cell of the (J, T) `columns`, after its `labels`. With none, there is only the header."""
    values = np.column_stack([values.T[listed.T] for values, _ in columns.values()])
    label_width = text_width({text for _, *texts in labels for text in texts}, _LEAST_WIDTH)
    width = figure_width(values, places, _LEAST_WIDTH)
    most, sheets = MAX_ROWS - 1, []
    for name, first in zip(names, range(0, max(len(labels), 1), most), strict=False):
        part = slice(first, first + most)
        sheet = table(name, [*titles, *columns], labels[part], values[part])
        sheet.widths.append((1, len(titles) - 1, label_width))
        for left, (header, (_, style)) in enumerate(columns.items(), len(titles)):
            sheet.styles.append((Area(1, left, len(labels[part])), style))
            sheet.widths.append((left, 1, text_width([header], least=width)))
        sheets.append(replace(sheet, freeze=(1, 0), portrait=True))
    return sheets
