"""Summary's lists of warnings, of arrears, and of the curves that were not typed."""

import textwrap
from collections.abc import Sequence

import numpy as np

from coplan.arrears import arrears_of
from coplan.errors import Problem
from coplan.result import Result
from coplan.wording import periods_text
from coplan.workbook.document import Document
from coplan.workbook.report.figures import cells, figures, places_for
from coplan.workbook.report.summary.places import (
    GAP_ROW,
    LINE,
    MOST_LISTED,
    WARNINGS_ROW,
    Row,
    section,
)
from coplan.workbook.sheet import WARNING, Area, Sheet, Style

_ANY_SIZE = Style(number_format="[>=10000000]0.0000E+00;[<0.1]0.0000E+00;#,##0.0000")


def add_warnings(sheet: Sheet, warnings: Sequence[Problem], source: str) -> None:
    if not warnings:
        sheet.rows[WARNINGS_ROW] = ["Warnings", "None"]
        return
    rows: list[Row] = []
    for warning in warnings[:MOST_LISTED]:
        place = warning.sheet and warning.sheet + (f"!{warning.cell}" if warning.cell else "")
        owner = warning.product or warning.resource
        lines = textwrap.wrap(f"{owner}: {warning.message}" if owner else warning.message, LINE)
        rows += [[None if number else place or "–", line] for number, line in enumerate(lines)]
    if rest := warnings[MOST_LISTED:]:
        rows.append(["–", f"There are {len(rest):,} more. They appear here as these are dealt with."])
    top = section(sheet, "Warnings in full", ["Where", f"What to check in {source}"], rows, text_from=1)
    first = textwrap.shorten(warnings[0].message, LINE - 35, placeholder="…")
    sheet.rows[WARNINGS_ROW] = ["Warnings", f"{len(warnings):,}, listed from row {top + 1:,}. {first}"]
    sheet.styles.append((Area(WARNINGS_ROW, 0, 1, 2), WARNING))
    if doubt := next((warning for warning in warnings if warning.field == "gap"), None):  # it weakens "Optimal"
        sheet.rows[GAP_ROW].append(doubt.message)
        sheet.styles.append((Area(GAP_ROW, 2), WARNING))


def add_arrears(sheet: Sheet, result: Result) -> None:
    """The costliest come first."""
    model, found = result.model, arrears_of(result.plan)
    behind = [(each, j) for each in found for j in np.flatnonzero(each.units.any(axis=1)).tolist()]
    if not behind:
        return
    behind.sort(key=lambda pair: -pair[0].cost[pair[1]].sum())
    rows: list[Row] = []
    for arrears, j in behind[:MOST_LISTED]:
        when = periods_text(model.periods, np.flatnonzero(arrears.units[j]))
        numbers = cells([arrears.units[j].max(), arrears.cost[j].sum()])
        rows.append([model.products[j].name, *numbers, None, f"{arrears.label}, at the end of {when}"])
    title = " and ".join(each.label for each in found).capitalize()
    part = f" (the {len(rows)} costliest of {len(behind):,})" if behind[MOST_LISTED:] else ""
    top = section(sheet, title + part, ["Product", "Most units", "Cost", None, "What and when"], rows, text_from=4)
    for left in (1, 2):
        sheet.styles.append((Area(top, left, len(rows)), figures(places_for([row[left] for row in rows]))))


def add_curves(sheet: Sheet, document: Document) -> None:
    """The α and β that the planner did not type."""
    fitted = set(document.fitted)
    rows: list[Row] = []
    for product in document.model.products:
        if product.demand != "fixed" and (product.alpha is None or product.name in fitted):
            origin = "fitted to the history" if product.name in fitted else "from today's price, volume and elasticity"
            curve = product.curve
            rows.append([product.name, curve.alpha, curve.beta, None, f"{product.demand.capitalize()}, {origin}"])
    if rows:
        top = section(sheet, "Demand curves used", ["Product", "α", "β", None, "Curve"], rows, text_from=4)
        sheet.styles.append((Area(top, 1, len(rows), 2), _ANY_SIZE))
