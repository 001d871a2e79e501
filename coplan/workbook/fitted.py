"""Products whose demand curve is left blank, and comes from the sales history. They are in the JSON format's form."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.fields import fields_of
from coplan.model import Product
from coplan.schema import model_to_dict
from coplan.workbook.document import Document

_CURVE = ("alpha", "beta", "elasticity")


def fill_from_history(
    entries: Iterable[dict[str, Any]], history: Sequence[Observation], periods: Sequence[str]
) -> tuple[tuple[str, ...], list[Problem]]:
    """Fill the blanks of each product that has a history and no curve. Return their names, and the fits that failed."""
    fitted, problems, rows = [], [], _by_product(history)
    for entry in entries:
        name, demand = str(entry.get("name")), entry.get("demand") or "linear"
        if name not in rows or demand == "fixed" or any(entry.get(field) is not None for field in _CURVE):
            continue
        if demand not in fields_of(Product)["demand"].choices:  # the model reports it
            continue
        try:
            found = _fit(rows[name], demand, periods)
        except InputError as error:
            problems += [replace(problem, product=name, field="alpha") for problem in error.problems]
            found = {"demand": "fixed", "alpha": 1.0, "price": 1.0}  # a stand-in, so that the rest is still checked
            entry.pop("demand", None)
        entry |= {field: value for field, value in found.items() if entry.get(field) is None}
        fitted.append(name)
    return tuple(fitted), problems


def as_typed(document: Document) -> dict[str, Any]:
    """The model's JSON form with the fitted values blank again, so that a change to the history still counts."""
    source, rows = model_to_dict(document.model), _by_product(document.history)
    for product, entry in zip(document.model.products, source["products"], strict=True):
        if product.name in document.fitted and product.name in rows:
            found = _fit(rows[product.name], product.demand, document.model.periods)
            stored = {field: fields_of(Product)[field].check(value)[0] for field, value in found.items()}
            if (product.alpha, product.beta) != (stored["alpha"], stored["beta"]):
                continue
            for field, value in stored.items():
                if getattr(product, field) == value:
                    entry.pop(field, None)
                else:  # it was typed, and must be typed again even if it is the default
                    entry.setdefault(field, getattr(product, field))
    return source


def _by_product(history: Sequence[Observation]) -> dict[str, list[Observation]]:
    rows: dict[str, list[Observation]] = {}
    for row in history:
        rows.setdefault(row.product, []).append(row)
    return rows


def _fit(rows: Sequence[Observation], demand: str, periods: Sequence[str]) -> dict[str, Any]:
    from coplan.analysis.fitting import fitted_fields  # most plans have no history, and need not wait for scipy

    return fitted_fields(rows, rows[0].product, demand, periods)
