"""Periods down the rows, long tables and labels out of order give the same model as the usual layout."""

import itertools
from datetime import date, datetime

import pytest

import coplan
from coplan.workbook import files
from tests.workbook.books import bare, by_place, model, read, refusal, saved, with_periods

MONTHS = ["Jan 2027", "Feb 2027", "Mar 2027"]
SHARES = {"A": (0.1, 0.2, 0.7), "B": (0.5, 0.38, 0.12)}


def turned(rows, corner):
    rows = [list(line) for line in zip(*rows, strict=True)]
    rows[0][0] = corner
    return rows


def long_rows(labels=MONTHS):
    return [[name, label, share] for name in SHARES for label, share in zip(labels, SHARES[name], strict=True)]


def monthly(**sheets):
    return with_periods(MONTHS) | sheets


@pytest.mark.parametrize(
    ("corner", "labels"),
    [
        ("Period", [1, 2, 3]),
        ("Quarter", ["Q1", "Q2", "Q3"]),
        ("Woche", ["KW 1", "KW 2", "KW 3"]),
        (None, MONTHS),
        ("Resource", ["Jan", "Feb", "Mar"]),
    ],
)
@pytest.mark.parametrize("names", [["Capacity"], ["Seasonality"], ["Capacity", "Seasonality"]])
def test_periods_down_the_rows(corner, labels, names):
    sheets = with_periods(labels)
    for name in names:
        sheets[name] = [["Plan", None], [], *turned(sheets[name], corner)]
    document = read(sheets)
    assert (document.model, document.warnings) == (model(list(map(str, labels))), ())


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("header", [["Product", "Period", "Value"], ["Artikel", "Monat", "Faktor"]])
def test_a_long_table_with_its_columns_in_any_order(order, header):
    rows = [[row[column] for column in order] for row in (header, *long_rows()[::-1])]
    document = read(monthly(Seasonality=rows))
    assert (document.model, document.warnings) == (model(MONTHS), ())


def test_a_long_table_with_the_year_apart_and_a_long_capacity():
    seasons = [["Product", "Month", "Seasonality", "Year"], *([*row, 2027] for row in long_rows([1, 2, 3]))]
    capacity = [["Resource", "Date", "Hours"], *(["Line", date(2027, n, 1), 60 - 10 * n] for n in (1, 2, 3))]
    assert read(monthly(Seasonality=seasons, Capacity=capacity)).model == model(MONTHS)


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ([["Product", "Period", "Value"], *long_rows(), ["A", "Jan 2027", 5]], "B8", "also in B2"),
        ([["Product", "Period", "Value"], *long_rows()[:5], ["B", "Mar 2027", -1]], "C7", "0 or more"),
        ([["Product", "Period", "Old", "New"], *([*row, 1] for row in long_rows())], "D1", "could be meant"),
        ([["Month", "A", "B"], ["Jan 2027", 1, 1], ["Feb 2027", 1, "x"], ["Mar 2027", 1, 1]], "C3", "not a number"),
    ],
)
def test_a_fault_is_named_at_the_planners_own_cell(rows, place, cause):
    found = refusal(monthly(Seasonality=rows))
    assert list(found) == [f"Seasonality!{place}"] and cause in found[f"Seasonality!{place}"]


@pytest.mark.parametrize("header", [["Resource", 1, 2], ["Machine", "Low", "High"], ["Quarter", "Q1", "Q2"]])
def test_resources_named_like_weeks_stay_resources(header):
    found = read(bare(Seasonality=None, Capacity=[header, ["W1", 5, 6], ["W2", 7, 8]])).model
    assert [(resource.name, resource.capacity) for resource in found.resources] == [("W1", (5, 6)), ("W2", (7, 8))]


def test_products_named_like_months_stay_products():
    sheets = with_periods(["Low", "Mid", "High"])
    for row, name in enumerate(["May", "June"], 1):
        sheets["Products"][row][0] = sheets["Seasonality"][row][0] = name
    assert read(sheets).model == model(["Low", "Mid", "High"], ["May", "June"])


def test_shifts_of_one_day_are_periods_of_their_own():
    shifts = [datetime(2027, 1, 4, hour) for hour in (6, 14, 22)]
    assert read(with_periods(shifts)).model == model([f"{shift:%Y-%m-%d %H:%M}" for shift in shifts])


@pytest.mark.parametrize("others", [["Jan-27", "févr-27", "März 2027"], ["Jan", "Feb", "Mar"]])
def test_labels_are_matched_across_spellings(others):
    document = read(with_periods([date(2027, n, 1) for n in (1, 2, 3)], others))
    assert (document.model, document.warnings) == (model(MONTHS), ())


def test_months_sorted_as_text_are_planned_in_order_of_time():
    """April wants 130 and has room for 40, so 30 are held for each of 1, 2 and 3 months: 160 × 6 − 90."""
    months = ["Apr-27", "Feb-27", "Jan-27", "Mar-27"]
    products = [["Product", "Curve", "α", "Given price", "Unit cost", "Holding cost"], ["A", "fixed", 10, 10, 4, 0.5]]
    capacity, seasons = [["Resource", *months], ["Line", *[40] * 4]], [["Product", *months], ["A", 13, 1, 1, 1]]
    document = read(bare(Products=products, Capacity=capacity, Seasonality=seasons))
    assert coplan.solve(document.model).profit == pytest.approx(870)
    assert "sorted" in by_place(document.warnings)["Capacity!B1"]


@pytest.mark.parametrize(
    ("name", "rows", "warned"),
    [
        ("Sales plan", [["Product", *MONTHS], ["A", 1, 2, 3]], True),
        ("Forecast v2", [["Month", "b"], *([date(2027, n, 1), 5] for n in (1, 2, 3))], True),
        ("Export", [["Product", "Period", "Value"], *long_rows(["Jan-27", "Feb-27", "Mar-27"])], True),
        ("Note on sales", [["Product", *MONTHS], ["A", 1, 2, 3]], False),
        ("Prices", [["Product", *MONTHS], ["A", 1, 2, 3]], False),
        ("Last year", [["Product", "Jan 2026", "Feb 2026", "Mar 2026"], ["A", 1, 2, 3]], False),
        ("Staff", [["Name", *MONTHS], ["Ann", 1, 2, 3]], False),
    ],
)
def test_an_unread_sheet_that_lists_the_plan_is_mentioned(tmp_path, name, rows, warned):
    document = files.load(saved(monthly(**{name: rows}), tmp_path / "plan.xlsx"))
    assert (document.model, list(by_place(document.warnings))) == (model(MONTHS), [name] * warned)
