"""Fitted demand curves: their figures on one sheet, and each curve over its data on another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from coplan.analysis.inputs import AD_FIELDS
from coplan.fields import fields_of
from coplan.model import Product
from coplan.model.curves import CURVES
from coplan.workbook.report.analysis_page import Page
from coplan.workbook.report.figures import cells
from coplan.workbook.sheet import WARNING, Content, Sheet, Style

if TYPE_CHECKING:
    from coplan.analysis.curve_fit import CurveFit
    from coplan.analysis.fitting import Fit

NAME, CHARTS = "Demand fit", "Fit charts"
_MOST_CHARTS, _MOST_POINTS, _CURVE_POINTS = 12, 400, 20
_ABOUT = (
    "α is demand in one {period}, at a seasonality of 1. An error is one standard error. R² is the share of the "
    "variation that the fit explains. Sold and Fitted are the totals over the rows used, at the prices charged."
)
_ABOUT_PAIRS = (
    "A cross elasticity is the percentage of today's demand that the product gains when the other's price rises by 1%. "
    "It holds at the two prices shown, and the curve above is for the other products at theirs."
)


def fit_sheets(found: Fit, uses: Mapping[str, str] | None = None) -> list[Sheet]:
    """`uses` says, by product, what the plan makes of its fit."""
    page = Page(NAME, "Demand curves from the sales history")
    fits = found.products
    page.say([_ABOUT.format(period=found.period or "row of the history")])
    page.heading("What was done")
    page.say(found.notes, None)
    _curves(page, fits, uses)
    _pairs(page, fits)
    if warnings := [f"{fit.name}: {warning}" for fit in fits for warning in fit.warnings]:
        page.heading("Warnings")
        page.say(warnings, WARNING)
    if seasonal := [fit for fit in fits if fit.seasonality]:
        seasons = list(dict.fromkeys(season for fit in seasonal for season in fit.seasonality))
        errors = [fit.standard_errors["seasonality"] for fit in seasonal]
        for title, tables in (("Seasonality (γ)", [f.seasonality for f in seasonal]), ("Errors of γ", errors)):
            rows = [[fit.name, *map(table.get, seasons)] for fit, table in zip(seasonal, tables, strict=True)]
            page.table(title, ["Product", *seasons], rows, "0.000")
    drawn = [fit for fit in fits if fit.alpha is not None]
    return [page.finished(), *([_charts(drawn)] if drawn else [])]


def _curves(page: Page, fits: Sequence[CurveFit], uses: Mapping[str, str] | None) -> None:
    names = ["alpha", "beta", *(AD_FIELDS if any(fit.ad_effect for fit in fits) else ())]
    symbols = {name: fields_of(Product)[name].symbol for name in names}
    header: list[Content] = ["Product", "Curve"]
    header += [text for name in names for text in (symbols[name], f"Error of {symbols[name]}")]
    header += ["R²", "Rows", "Lowest price", "Highest price", "Sold", "Fitted", *(["In the plan"] if uses else [])]
    rows = [
        [
            fit.name,
            fit.demand,
            *(figure for name in names for figure in (getattr(fit, name), fit.standard_errors.get(name))),
            fit.r_squared,
            fit.rows,
            *([float(fit.prices.min()), float(fit.prices.max())] if fit.rows else [None, None]),
            fit.actual_volume,
            fit.fitted_volume,
            *([uses[fit.name]] if uses else []),
        ]
        for fit in fits
    ]
    # The format goes by size, since α of one product may be a million times that of another.
    table, left = page.table("Curves", header, rows, "[>=1000000000]0.000E+00;[>=1000]#,##0;0.0000"), 2 + 2 * len(names)
    page.column(table, left, Style(number_format="0.000"))
    page.column(table, left + 1, Style(number_format="#,##0"))
    page.column(table, left + 2, Style(number_format=page.shape_for(p for fit in fits for p in fit.prices[:1])), 2)
    page.column(table, left + 4, Style(number_format=page.shape_for(fit.actual_volume for fit in fits)), 2)


def _pairs(page: Page, fits: Sequence[CurveFit]) -> None:
    if not (pairs := [pair for fit in fits for pair in fit.pairs]):
        return
    header = ["Product", "Other product", "Cross elasticity", "Error", "Today's price", "Other's price"]
    table = page.table("Cross effects", header, pairs, "0.000")
    page.column(table, 4, Style(number_format=page.shape_for(price for pair in pairs for price in pair[4:])), 2)
    page.say([_ABOUT_PAIRS])


def _charts(fits: Sequence[CurveFit]) -> Sheet:
    page, shown = Page(CHARTS, "Each curve over its data"), fits[:_MOST_CHARTS]
    if any(fit.seasonality or fit.ad_effect for fit in shown):
        page.say(["The quantities are shown at a seasonality of 1, with the effect of advertising taken out."])
    if any(len(fit.today_prices) > 1 for fit in shown):
        page.say(["The effect of the other products' prices is taken out."])
    if any(fit.markets > 1 for fit in shown):
        page.say(["Each market's sales are scaled up to those of all markets together."])
    if len(shown) < len(fits):
        page.say([f"These are the first {len(shown)} of {len(fits):,} products. {NAME} has the figures of them all."])
    printed = page.keep_room(len(shown))
    for fit in shown:
        order = np.argsort(fit.prices, kind="stable")
        order = order[np.unique(np.linspace(0, len(order) - 1, _MOST_POINTS).round().astype(int))]
        between = np.linspace(fit.prices.min(), fit.prices.max(), _CURVE_POINTS + 2)[1:-1]  # for a smooth curve
        price = np.concatenate([fit.prices[order], [float(f"{p:.6g}") for p in between]])
        quantity = np.concatenate([fit.quantities[order], np.full(_CURVE_POINTS, np.nan)])
        with np.errstate(all="ignore"):
            curve = np.maximum(CURVES[fit.demand](fit.alpha, fit.beta).volume(price), 0.0)
        some = f" ({len(order)} of {fit.rows:,} rows)" if len(order) < fit.rows else ""
        rows = cells(np.column_stack([price, quantity, curve])[np.argsort(price, kind="stable")])
        table = page.table(fit.name + some, ["Price", "Sold", "Fitted"], rows, page.shape_for(fit.quantities))
        title = f"{fit.name}: {fit.demand}, R² {fit.r_squared:.2f}"
        page.chart("scatter", title, ("Price", "Quantity"), table, series_kinds={1: "scatter_line"})
    return page.finished(printed)
