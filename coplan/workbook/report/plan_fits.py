"""The fits of a plan's history, and the warnings where they and the plan do not go together."""

from collections.abc import Iterator

import numpy as np

from coplan.analysis.curve_fit import CurveFit, fit_curve
from coplan.analysis.fitting import Fit, accounted
from coplan.analysis.history.series import Series
from coplan.analysis.partners import Partners
from coplan.errors import Problem
from coplan.model import Product
from coplan.names import key
from coplan.result import Result
from coplan.schema import model_to_dict
from coplan.timeline.seasons import seasons_of
from coplan.wording import amount, brief, periods_text
from coplan.workbook.as_typed import with_blank_pairs
from coplan.workbook.document import Document
from coplan.workbook.reading.fitted import curve_to_fit, history_for, plan_partners, today_prices_of

_MOST_DRIFT = 2.0  # of a typed seasonality's average from 1, as a factor, before it looks like a slip of unit


def fits_for_plan(document: Document, result: Result) -> tuple[Fit, dict[str, str], list[Problem]]:
    """Each product's fit on its own curve, or else a linear one. Those that the plan relies on come first."""
    products = document.model.products
    numbers = {key(product.name): j for j, product in enumerate(products)}
    fits, uses, warnings = [], {}, list[Problem]()
    history = history_for(document.history, document.model.periods, document.settings.history_period)
    entries = model_to_dict(document.model)["products"]
    today_prices = today_prices_of(entries)
    for product in history.rows:
        j, rows = numbers.get(product), history.series(product)
        if j is None:
            fits.append(fit_curve(rows, "linear"))
            uses[fits[-1].name] = "Not in plan"
            continue
        name, demand = products[j].name, curve_to_fit(products[j].demand)
        partners = plan_partners(history, with_blank_pairs(entries[j], document), today_prices)
        fit = _fit_as_used(rows, demand, partners, products[j], name in document.fitted)
        fits.append(fit)
        uses[fit.name] = "Used" if name in document.fitted else "Typed instead"
        messages = list(_unseen_prices(result, j, [point.price for point in rows.points]))
        if name in document.fitted:
            messages += [
                *(text for text in fit.warnings if text not in fit.pair_warnings.values()),
                *_mismatches(result, j, fit),
            ]
        warnings += [Problem(message, product=name) for message in messages]
    fits.sort(key=lambda fit: uses[fit.name] != "Used")
    return accounted(fits, history, document.history_notes), uses, warnings


def _fit_as_used(rows: Series, demand: str, partners: Partners | None, product: Product, is_used: bool) -> CurveFit:
    """If a free advertising exponent does not give the figures that the plan took, the exponent was typed."""
    fit = fit_curve(rows, demand, None, partners)
    same_curve = not is_used or fit.ad_exponent in (None, product.ad_exponent)
    same_pairs = fit.cross_elasticity.items() <= (product.cross_elasticity or {}).items()
    return fit if same_curve and same_pairs else fit_curve(rows, demand, product.ad_exponent, partners)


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
    seasons = seasons_of(periods, fit.seasonality)
    unmatched = [t for t, season in enumerate(seasons) if season is None]
    if fit.seasonality and unmatched and product.seasonality == 1:
        yield (
            f"The fitted seasonality is not used, as no season of the history matches "
            f"{periods_text(periods, unmatched)}. Name the seasons as the periods are named, or type the seasonality."
        )
    expected = np.mean([fit.seasonality.get(season or "", 1.0) for season in seasons])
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
