"""Products whose demand curve is left blank, and comes from the sales history. They are in the JSON format's form."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from coplan.analysis.fitting import fitted_fields
from coplan.analysis.history import by_product, name_key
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
    fitted, problems, rows = [], [], by_product(history)
    for entry in entries:
        name, demand = str(entry.get("name")), entry.get("demand") or "linear"
        if name_key(name) not in rows or demand == "fixed" or any(entry.get(field) is not None for field in _CURVE):
            continue
        if demand not in fields_of(Product)["demand"].choices:  # the model reports it
            continue
        typed = entry.get("ad_exponent")
        exponent = typed if isinstance(typed, float) and 0 < typed < 1 else None  # the model reports any other
        try:
            found = fitted_fields(rows[name_key(name)], name, demand, periods, exponent)
        except InputError as error:
            problems += [replace(problem, product=name, field="alpha") for problem in error.problems]
            found = {"demand": "fixed", "alpha": 1.0, "price": 1.0}  # a stand-in, so that the rest is still checked
            entry.pop("demand", None)
        entry |= {field: value for field, value in found.items() if entry.get(field) is None}
        fitted.append(name)
    return tuple(fitted), problems


def as_typed(document: Document) -> dict[str, Any]:
    """The model's JSON form with the fitted values blank again, so that a change to the history still counts."""
    source, rows = model_to_dict(document.model), by_product(document.history)
    for product, entry in zip(document.model.products, source["products"], strict=True):
        if product.name not in document.fitted or name_key(product.name) not in rows:
            continue
        own, periods = rows[name_key(product.name)], document.model.periods
        for exponent in (None, product.ad_exponent):  # it was either fitted, or typed and held
            found = fitted_fields(own, product.name, product.demand, periods, exponent)
            if (product.alpha, product.beta) == (found["alpha"], found["beta"]):
                for field, value in found.items():
                    entry.setdefault(field, getattr(product, field))  # what was typed is typed again, even a default
                    if getattr(product, field) == value and not (exponent and field == "ad_exponent"):
                        del entry[field]
                break
    return source
