"""Products whose demand curve is left blank, and comes from the sales history. They are in the JSON format's form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.fields import fields_of
from coplan.model import Product
from coplan.names import key
from coplan.schema import model_to_dict
from coplan.timeline.period import LENGTHS
from coplan.workbook.document import Document

if TYPE_CHECKING:
    from coplan.analysis.history.prepared import History

_CURVE = ("alpha", "beta", "elasticity", "forecast")
_STAND_IN = {"demand": "fixed", "alpha": 1.0, "price": 1.0}  # for a fit that failed, so that the rest is still checked


def lacks_curve(entry: Mapping[str, Any]) -> bool:
    return entry.get("demand") != "fixed" and all(entry.get(field) is None for field in _CURVE)


def history_for(rows: Sequence[Observation], periods: Sequence[str], stated: Any) -> History:
    """The history in the plan's periods. `stated` is the setting History period."""
    from coplan.analysis.history.prepared import History  # here, so that a plan with no history does not wait for it

    return History.for_plan(rows, periods, stated if stated in LENGTHS else None)


def fill_from_history(
    entries: Iterable[dict[str, Any]], rows: Sequence[Observation], periods: Sequence[str], stated: Any
) -> tuple[tuple[str, ...], list[Problem], list[Problem]]:
    """Given a history, fill the blanks of each product that has no curve. Return their names, faults and warnings."""
    recorded, curves = {key(name) for name in {row.product for row in rows}}, fields_of(Product)["demand"].choices
    blank = [entry for entry in entries if rows and lacks_curve(entry)]
    blank = [entry for entry in blank if key(str(entry.get("name"))) in recorded or not entry.get("today_volume")]
    blank = [entry for entry in blank if (entry.get("demand") or "linear") in curves]  # the model reports any other
    if not blank:
        return (), [], []
    names = tuple(str(entry.get("name")) for entry in blank)
    try:
        history = history_for(rows, periods, stated)
        if history.question:
            raise InputError(history.question)
    except InputError as error:
        for entry in blank:
            entry |= _STAND_IN
        return names, [replace(problem, field="history_period") for problem in error.problems], []
    faults = [fault for entry in blank for fault in _fill(entry, history, periods)]
    return names, faults, [Problem(doubt, "history_period") for doubt in history.doubts]


def _fill(entry: dict[str, Any], history: History, periods: Sequence[str]) -> list[Problem]:
    from coplan.analysis.fitting import fitted_fields

    name, typed = str(entry.get("name")), entry.get("ad_exponent")
    exponent = typed if isinstance(typed, float) and 0 < typed < 1 else None  # the model reports any other
    try:
        found = fitted_fields(history, name, entry.get("demand") or "linear", periods, exponent)
    except InputError as error:
        entry |= _STAND_IN
        return [replace(problem, product=name, field="alpha") for problem in error.problems]
    entry |= {field: value for field, value in found.items() if entry.get(field) is None}
    return []


def as_typed(document: Document) -> dict[str, Any]:
    """The model's JSON form with the fitted values blank again, so that a change to the history still counts."""
    source, periods = model_to_dict(document.model), document.model.periods
    if not document.fitted:
        return source
    from coplan.analysis.fitting import fitted_fields

    history = history_for(document.history, periods, document.settings.history_period)
    for product, entry in zip(document.model.products, source["products"], strict=True):
        if product.name not in document.fitted or key(product.name) not in history.rows:
            continue
        for exponent in (None, product.ad_exponent):  # it was either fitted, or typed and held
            found = fitted_fields(history, product.name, product.demand, periods, exponent)
            if (product.alpha, product.beta) == (found["alpha"], found["beta"]):
                for field, value in found.items():
                    entry.setdefault(field, getattr(product, field))  # what was typed is typed again, even a default
                    if getattr(product, field) == value and not (exponent and field == "ad_exponent"):
                        del entry[field]
                break
    return source
