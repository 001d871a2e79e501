"""A bare workbook as a script would build it from the description of the format, and the model that it stands for."""

import openpyxl
import pytest

from coplan import InputError, Model, Product, Resource
from coplan.workbook.grid import Grid
from coplan.workbook.reading.reader import read_book

HEADERS = ["Product", "Market size (α)", "Price sensitivity (β)", "Unit cost (c)", "Setup cost (a)"]


def bare(**changes):
    """Rows by sheet name. In a keyword, _ is a space; None leaves the sheet out."""
    sheets = {
        "Settings": [["Pricing", "dynamic"], ["Advertising budget", 2], ["Allow lost sales", "yes"]],
        "Products": [list(HEADERS), ["A", 1234.5, 153, 2.85, 7.5], ["B", 686, 312, 1.1, 2]],
        "Capacity": [["Resource", 1, 2, 3], ["Line", 50, 40, 30]],
        "Seasonality": [["Product", 1, 2, 3], ["A", 0.1, 0.2, 0.7], ["B", 0.5, 0.38, 0.12]],
    }
    sheets |= {name.replace("_", " "): rows for name, rows in changes.items()}
    return {name: rows for name, rows in sheets.items() if rows is not None}


def model(periods=("1", "2", "3"), names=("A", "B"), **of_a):
    a = {"alpha": 1234.5, "beta": 153, "unit_cost": 2.85, "setup_cost": 7.5, "seasonality": (0.1, 0.2, 0.7)} | of_a
    b = Product(names[1], alpha=686, beta=312, unit_cost=1.1, setup_cost=2, seasonality=(0.5, 0.38, 0.12))
    return Model(periods, [Product(names[0], **a), b], [Resource("Line", (50, 40, 30))], ad_budget=2)


def put(sheets, place, value):
    """Type a value into a cell such as "Products!B2"."""
    name, cell = place.split("!")
    row, column = openpyxl.utils.coordinate_to_tuple(cell)
    rows = sheets[name]
    rows += [[] for _ in range(row - len(rows))]
    rows[row - 1] += [None] * (column - len(rows[row - 1]))
    rows[row - 1][column - 1] = value
    return sheets


def with_column(sheets, name, *values):
    for row, value in zip(sheets[name], values, strict=True):
        row.append(value)
    return sheets


def with_periods(labels, others=None):
    sheets = bare()
    sheets["Capacity"][0][1:], sheets["Seasonality"][0][1:] = labels, others or labels
    return sheets


def book_of(sheets):
    return {name: Grid(name, rows) for name, rows in sheets.items()}


def read(sheets):
    return read_book(book_of(sheets))


def by_place(problems):
    return {f"{p.sheet}!{p.cell}" if p.cell else p.sheet: p.message for p in problems}


def refusal(sheets):
    """The message for each place."""
    with pytest.raises(InputError) as caught:
        read(sheets)
    return by_place(caught.value.problems)


def workbook_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, path):
    (workbook_of(book) if isinstance(book, dict) else book).save(path)
    return path
