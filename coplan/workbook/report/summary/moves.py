"""Summary's table of the few price moves that bring most of the gain."""

from dataclasses import replace

import numpy as np

from coplan.analysis.gain import Gain
from coplan.model.curves import Array
from coplan.price_changes import PriceChanges
from coplan.result import Result
from coplan.wording import amount, periods_text
from coplan.workbook.report.figures import (
    RIGHT,
    cells,
    figures,
    ratio,
    signed,
    signed_share,
)
from coplan.workbook.report.plan_sheets import planned_price_places
from coplan.workbook.report.summary.places import TABLE_HEADER, WIDTH, Row
from coplan.workbook.sheet import Area, Sheet, Style

_MOST_MOVES = 5
_LONGEST_STORY = 52  # characters that fit from column H to the last
_HEADER: Row = [
    "The moves that bring most",
    "Today's price",
    "Average move",
    "Units sold",
    "Gain, about",
    "Share of gain",
    None,
    "New prices",
]


def add_moves(sheet: Sheet, gain: Gain, top: int) -> int:
    """Return the row after the table, whose height depends only on the number of products."""
    plan, parts = gain.result.plan, gain.by_product
    changes, places = PriceChanges.of(plan), planned_price_places(plan)
    has_moved = changes.changed.any(axis=1) & ~np.isnan(plan.data.today_price)
    ranked = np.argsort(-parts, kind="stable")
    shown = ranked[(has_moved & (parts >= gain.noise))[ranked]][:_MOST_MOVES].tolist()
    rows: list[Row] = []
    for rank, j in enumerate(shown, 1):
        name = f"{rank}. {gain.result.model.products[j].name}"  # a lookup of the bare name must find its accounts
        rows.append([name, *cells(_figures(gain, j)), None, _story(gain.result, changes, j, places)])
    if abs(rest := gain.most - float(parts[shown].sum())) >= gain.noise:
        rows.append(["All else", None, None, None, rest, rest / gain.most])
    sheet.rows[top : top + 1 + len(rows)] = [list(_HEADER), *rows]
    height = min(_MOST_MOVES, len(parts)) + 1
    sheet.styles += [
        (Area(top, 0, 1, WIDTH), TABLE_HEADER),
        (Area(top, 1, 1, 5), RIGHT),
        (Area(top + 1, 1, height), figures(places, dash=False)),
        (Area(top + 1, 2, height, 2), signed_share()),
        (Area(top + 1, 4, height), replace(signed(gain.places), bold=True)),
        (Area(top + 1, 5, height), Style(number_format="0%", align="right")),
    ]
    return top + 1 + height


def _figures(gain: Gain, j: int) -> Array:
    """The average price is weighted by the seasonality."""
    plan = gain.result.plan
    today, weight = plan.data.today_price[j], plan.data.seasonality[j] * ~np.isnan(plan.price[j])
    average = ratio(np.nansum(weight * plan.price[j]), weight.sum())
    sold = ratio(plan.sales[j].sum(), gain.today.plan.sales[j].sum())
    return np.array([today, average / today - 1, sold - 1, gain.by_product[j], gain.by_product[j] / gain.most])


def _story(result: Result, changes: PriceChanges, j: int, places: int) -> str:
    """Each new price and its date, or their range where those would not fit."""
    periods = np.flatnonzero(changes.changed[j]).tolist()
    prices = result.plan.price[j, periods]
    dates = [periods_text(result.model.periods, [t]) for t in periods]
    story = ", ".join(f"{amount(price, places)} from {date}" for price, date in zip(prices, dates, strict=True))
    if len(story) <= _LONGEST_STORY or len(periods) == 1:
        return story
    return f"{len(periods)} prices, between {amount(prices.min(), places)} and {amount(prices.max(), places)}"
