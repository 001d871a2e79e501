"""The analyses that a workbook asks for, as sheets and warnings."""

from collections.abc import Iterator

import numpy as np

from coplan.analysis.comparison import LABELS, compare_with
from coplan.analysis.curve_fit import CurveFit, fit_curve
from coplan.analysis.fitting import Fit, accounted
from coplan.analysis.inputs import FITTED_CURVES
from coplan.analysis.what_if import sweep_with
from coplan.errors import InputError, Problem
from coplan.names import key
from coplan.result import Result
from coplan.timeline.seasons import seasons_of
from coplan.wording import Say, amount, brief, periods_text
from coplan.workbook.document import Document
from coplan.workbook.layout import WHAT_IF
from coplan.workbook.reading.fitted import history_for
from coplan.workbook.report import comparison_sheet, fit_sheets, sweep_sheet
from coplan.workbook.sheet import Sheet

ANALYSIS_SHEETS = (comparison_sheet.NAME, sweep_sheet.NAME, fit_sheets.NAME, fit_sheets.CHARTS)
_MOST_DRIFT = 2.0  # of a typed seasonality's average from 1, as a factor, before it looks like a slip of unit


def analysis_sheets(document: Document, result: Result, progress: Say | None) -> tuple[list[Sheet], list[Problem]]:
    """The comparison and the what-if study may each take the time limit again. Neither can lose the other."""
    sheets, warnings, stopped = list[Sheet](), list[Problem](), False
    if document.settings.compare:
        comparison = compare_with(document.model, document.settings, progress, result)
        sheets.append(comparison_sheet.comparison_sheet(comparison))
        stopped = any(figure.status == "interrupted" for figure in comparison.values())
        warnings += [
            Problem(f"{LABELS[name]} has no figure in the comparison. {figure.note}")
            for name, figure in comparison.items()
            if figure.profit is None
        ]
    if document.what_if and stopped:
        warnings.append(Problem("The run was interrupted, so the what-if study is left out. Solve again to get it."))
    elif document.what_if:
        try:
            study = sweep_with(document.model, document.what_if, document.settings, progress)
            sheets.append(sweep_sheet.sweep_sheet(study))
            warnings += [Problem(warning, sheet=WHAT_IF) for warning in study.warnings]
        except InputError as error:
            warnings += [Problem(f"The study was not run. {p.message}", sheet=WHAT_IF) for p in error.problems]
    if document.history:
        if progress:
            progress("Fitting the demand curves")
        try:
            fit, uses, doubts = _fits(document, result)
            sheets += fit_sheets.fit_sheets(fit, uses)
            warnings += doubts
        except InputError as error:  # no product relies on the history, or the plan would not have been read
            warnings += [Problem(f"The sales history is not fitted. {p.message}") for p in error.problems]
    return sheets, warnings


def _fits(document: Document, result: Result) -> tuple[Fit, dict[str, str], list[Problem]]:
    """Each product's fit on its own curve, or else a linear one. Those that the plan relies on come first."""
    products = document.model.products
    numbers = {key(product.name): j for j, product in enumerate(products)}
    fits, uses, warnings = [], {}, list[Problem]()
    history = history_for(document.history, document.model.periods, document.settings.history_period)
    for product in history.rows:
        j, rows = numbers.get(product), history.series(product)
        if j is None:
            fits.append(fit_curve(rows, "linear"))
            uses[fits[-1].name] = "Not in plan"
            continue
        name, demand = products[j].name, products[j].demand
        fit = fit_curve(rows, demand if demand in FITTED_CURVES else "linear")
        if name in document.fitted and fit.ad_exponent not in (None, products[j].ad_exponent):  # it was typed
            fit = fit_curve(rows, demand, products[j].ad_exponent)
        fits.append(fit)
        uses[fit.name] = "Used" if name in document.fitted else "Typed instead"
        messages = list(_unseen_prices(result, j, [point.price for point in rows.points]))
        if name in document.fitted:
            messages += [*fit.warnings, *_mismatches(result, j, fit)]
        warnings += [Problem(message, product=name) for message in messages]
    fits.sort(key=lambda fit: uses[fit.name] != "Used")
    return accounted(fits, history, document.history_notes), uses, warnings


def _unseen_prices(result: Result, j: int, seen: list[float]) -> Iterator[str]:
    if not seen or result.model.products[j].demand == "fixed":
        return
    price, selling, low, high = result.plan.price[j], result.plan.sales[j] > 0, min(seen), max(seen)
    sides = (
        ("above the highest", high, "maximum", selling & (price > high * (1 + 1e-6)), np.max),
        ("below the lowest", low, "minimum", selling & (price < low * (1 - 1e-6)), np.min),
    )
    for side, edge, limit, outside, furthest in sides:
        if outside.any():
            when = periods_text(result.model.periods, np.flatnonzero(outside))
            yield (
                f"The planned price is {side} ever observed ({amount(edge)}) in {when}, and reaches "
                f"{amount(furthest(price[outside]))}. Demand there is a guess: check it, or set a {limit} price."
            )


def _mismatches(result: Result, j: int, fit: CurveFit) -> Iterator[str]:
    """Typed values that do not go with the fitted ones beside them."""
    product, periods = result.model.products[j], result.model.periods
    unmatched = [t for t, season in enumerate(seasons_of(periods, fit.seasonality)) if season is None]
    if fit.seasonality and unmatched and product.seasonality == 1:
        yield (
            f"The fitted seasonality is not used, as no season of the history matches "
            f"{periods_text(periods, unmatched)}. Name the seasons as the periods are named, or type the seasonality."
        )
    expected = np.mean([fit.seasonality.get(season or "", 1.0) for season in seasons_of(periods, fit.seasonality)])
    typed = result.plan.data.seasonality[j].mean()
    if typed and not expected / _MOST_DRIFT <= typed <= expected * _MOST_DRIFT:
        yield (
            f"The typed seasonality averages {brief(typed)}, but the fitted α is demand in one whole period at a "
            "seasonality of 1. Check it against the period that Demand fit says the curve is for."
        )
    if fit.ad_effect and product.ad_effect not in (0, fit.ad_effect) and fit.standard_errors.get("ad_exponent"):
        yield (
            f"The advertising effect is typed, but its exponent is the fitted {brief(product.ad_exponent)}, which "
            f"goes with an effect of {brief(fit.ad_effect)}. Type both, or clear both."
        )
