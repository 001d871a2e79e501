"""Putting a plan into a stand-in, and looking at what a click has made of it."""

from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.marks import RECORD


def open_plan(excel, document, name="plan.xlsx"):
    book = excel.add_book(name)
    book.sheets.clear()
    for sheet in input_sheets(document):
        page = book.add_sheet(len(book.sheets))
        page.name = sheet.name
        for row, values in enumerate(sheet.rows, 1):
            for column, value in enumerate(values, 1):
                if value is not None:
                    page.cells[row, column] = float(value) if type(value) is int else value
    return book


def place_of(sheet, row, column=None):
    """The cell in the row whose label starts with `row`: under the header that starts with `column`, or beside it."""
    texts = sorted((place, value) for place, value in sheet.cells.items() if isinstance(value, str))
    top = next(r for (r, c), text in texts if c == 1 and text.startswith(row) and (r > 1 or not column))
    return top, next(c for (r, c), text in texts if r == 1 and text.startswith(column)) if column else 2


def notice(book):
    """What Summary's row for a warning shows."""
    return "".join(filter(None, book["Summary"]["A2:Z2"].values()[0]))


def profit(book):
    return book["Summary"]["B3"].values()[0][0]


def looks(book):
    """All that a planner could see of each sheet."""
    return {sheet.name: _look(sheet) for sheet in book.sheets if sheet.name != RECORD}


def _look(sheet):
    filled = {column for _, column in sheet.cells}
    charts = sorted(sheet.charts, key=lambda chart: chart.name)
    return {
        "cells": sheet.cells,
        "formats": sheet.formats,
        "widths": {column: width for column, width in sheet.widths.items() if column in filled},
        "hidden rows": sheet.hidden_rows,
        "gridlines": sheet.gridlines,
        "charts": [
            {**vars(chart), "sheet": None, "place": None, "series": list(map(_series, chart.series))}
            for chart in charts
        ],
    }


def _series(settings):
    """Without markers, their size and colours do not show."""
    hidden = "marker " if settings.get("marker") == "none" else "no such setting"
    return {name: value for name, value in settings.items() if not name.startswith(hidden)}
