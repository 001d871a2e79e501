"""A document as it was typed, before its sales history filled the blanks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from coplan.model import Product
from coplan.names import key
from coplan.schema import model_to_dict
from coplan.workbook.document import Document
from coplan.workbook.reading.fitted import blank_pairs, fit_with_pairs, history_for, plan_partners, today_prices_of

if TYPE_CHECKING:
    from coplan.analysis.history.prepared import History
    from coplan.analysis.partners import Partners

_CROSS = "cross_elasticity"


def with_blank_pairs(entry: dict[str, Any], document: Document) -> dict[str, Any]:
    """A copy of a product's JSON form, with None for each cross elasticity that was left to the fit."""
    blanks = {other: None for name, other in document.fitted_pairs if name == entry["name"]}
    return entry | {_CROSS: {**entry.get(_CROSS, {}), **blanks}}


def as_typed(document: Document) -> dict[str, Any]:
    """The model's JSON form with the fitted values blank again, so that a change to the history still counts."""
    source, periods = model_to_dict(document.model), document.model.periods
    if not (document.fitted or document.fitted_pairs):
        return source
    history = history_for(document.history, periods, document.settings.history_period)
    today_prices = today_prices_of(source["products"])
    for product, entry in zip(document.model.products, source["products"], strict=True):
        if key(product.name) not in history.rows:
            continue
        typed = with_blank_pairs(entry, document)
        if product.name in document.fitted:
            _clear_curve(entry, product, history, periods, plan_partners(history, typed, today_prices))
        typed["ad_exponent"] = entry.get("ad_exponent")
        fit = fit_with_pairs(history, typed, today_prices) if blank_pairs(typed) else None
        if fit and fit.cross_elasticity.items() <= entry.get(_CROSS, {}).items():
            entry[_CROSS] = typed[_CROSS]
    return source


def _clear_curve(
    entry: dict[str, Any], product: Product, history: History, periods: Sequence[str], partners: Partners | None
) -> None:
    from coplan.analysis.fitting import fitted_fields

    for exponent in (None, product.ad_exponent):  # it was either fitted, or typed and held
        found = fitted_fields(history, product.name, product.demand, periods, exponent, partners)
        if (product.alpha, product.beta) == (found["alpha"], found["beta"]):
            for name, value in found.items():
                entry.setdefault(name, getattr(product, name))  # what was typed is typed again, even a default
                if getattr(product, name) == value and not (exponent and name == "ad_exponent"):
                    del entry[name]
            return
