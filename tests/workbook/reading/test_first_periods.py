"""Locks pasted from the results, and a planner's own columns and sheets that are named like a rule."""

from datetime import datetime

import pytest

from coplan.workbook.reading.reader import read_book
from tests.workbook.books import bare, book_of, by_place, model, read, refusal, with_column, with_periods


def locked(rows, name="Locked production", sheets=None):
    return read((sheets or bare()) | {name: rows})


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["Product", "1"], ["A", 40.0], ["B", None]], (40, None, None)),
        ([["Product", 1, 2, 3], ["A", 40.0], ["B"]], (40, None, None)),
        ([["Product", 1, 2], ["A", "–", 40.0]], (0, 40, None)),
        ([["Product", 1], ["A", "–"]], (0, None, None)),
        ([["Product", 3, 1], ["A", 0, 7]], (7, None, 0)),
        ([["Product", 2, 9], ["A", 5]], (None, 5, None)),
        ([["Period", "A"], [2, 5]], (None, 5, None)),
        ([["Product", "Period", "Demand", "Production"], ["A", 1, 99, 5], ["A", 2, 99, 0]], (5, 0, None)),
        ([["Product", 1, 2]], None),
    ],
)
def test_only_the_periods_given_are_locked(rows, expected):
    assert locked(rows).model == model(locked_production=expected)


@pytest.mark.parametrize(
    ("name", "field"),
    [("Locked prices", "locked_price"), ("Locked price", "locked_price"), ("locked advertising", "locked_advertising")],
)
def test_each_lock_has_its_sheet(name, field):
    document = locked([["Product", 1], ["A", 2]], name)
    assert (document.model, document.warnings) == (model(**{field: (2, None, None)}), ())


@pytest.mark.parametrize(
    ("periods", "second"),
    [
        (["Jan 2027", "Feb 2027", "Mar 2027"], "Feb"),
        (["Jan", "Feb", "Mar"], "Feb"),
        ([datetime(2027, month, 1) for month in (1, 2, 3)], "2027-02"),
        ([datetime(2027, 1, 25), datetime(2027, 2, 1), datetime(2027, 2, 8)], datetime(2027, 2, 1)),
        (["01/01/2027", "01/02/2027", "01/03/2027"], "01/02/2027"),
        (["01/01/2027", "02/01/2027", "03/01/2027"], "02/01/2027"),
        (["30 Jan 2027", "31 Jan 2027", "1 Feb 2027"], datetime(2027, 1, 31)),
        (["W1", "W2", "W3"], "Week 2"),
        (["Early", "Middle", "Late"], "middle"),
    ],
)
def test_one_label_alone_finds_its_period(periods, second):
    document = locked([["Product", second], ["A", "–"]], sheets=with_periods(periods))
    assert document.model.products[0].locked_production == (None, 0, None)


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([["Product", 0, 1], ["A", 4, 5]], "B1", "not a period of the plan"),
        ([["Product", "Locked production"], ["A", 4]], "B1", "not a period of the plan"),
        ([["A", 1, 2], ["B", 4, 5]], "A1", "periods are missing"),
        ([["A", 1, 2]], "A1", "Product"),
        ([["Product"], ["A", 4]], "A2", "periods are missing"),
        ([[40], [50]], "A1", "periods are missing"),
        ([["Product", 1, 2], ["A", 2, 3, 5]], "D1", "no period"),
        ([["Product", 1], ["A", "-"]], "B2", "not a number"),
        ([["Product", 2], ["A", -1]], "B2", "0 or more"),
        ([["Product", 1], ["C", 4]], "A2", "not on Products"),
    ],
)
def test_a_doubtful_paste_is_refused(rows, cell, words):
    assert words in refusal(bare(Locked_production=rows))[f"Locked production!{cell}"]


def test_a_lock_on_products_holds_where_the_sheet_gives_none():
    sheets = with_column(bare(), "Products", "Locked production", 9, None)
    assert locked([["Product", 2], ["A", 0]], sheets=sheets).model == model(locked_production=(9, 0, 9))


@pytest.mark.parametrize("name", ["Production", "Prices", "Advertising", "Production (2)", "Recipes"])
def test_other_sheets_of_that_shape_are_not_inputs(name):
    document = locked([["Product", 1], ["A", 4]], name)
    assert (document.model, document.warnings) == (model(), ())


@pytest.mark.parametrize("name", ["Frozen production", "Locks", "Reciepts"])
def test_a_misnamed_sheet_of_one_period_is_pointed_out(name):
    document = read_book(book_of(bare()), book_of({name: [["Product", 1], ["A", 4]]}))
    assert "not read" in by_place(document.warnings)[name]


@pytest.mark.parametrize(
    ("header", "value"),
    [("Lead time (days)", 2), ("Lead time (weeks)", 2), ("Lead time days", 2), ("Lead time", "long"), ("Batch", 7),
     ("Batch size", 7), ("In transit", 7), ("Shortfall", 7)],
)  # fmt: skip
def test_a_column_of_the_planners_own_changes_nothing(header, value):
    document = read(with_column(bare(), "Products", header, value, None))
    assert document.model == model()
    assert "not used" in by_place(document.warnings)["Products!F1"]


@pytest.mark.parametrize(
    ("header", "warned"),
    [("Lead time", True), ("Lead time (weeks)", True), ("Lead time (periods)", False), ("lead_time", False)],
)
def test_a_lead_time_that_may_be_the_planners_own_is_not_read_in_silence(header, warned):
    document = read(with_column(with_periods(["W1", "W2", "W3"]), "Products", header, 2.0, None))
    assert repr(document.model.products[0].lead_time) == "2"
    assert list(by_place(document.warnings)) == ["Products!F1"] * warned


@pytest.mark.parametrize(
    "rows",
    [[["Customer", 1, 2, 3], ["Acme", 5, 6, 7]], [["Date", "Product", "Qty"], [datetime(2026, 3, 4), "A", 5]]],
)
def test_receipts_of_another_kind_change_nothing(rows):
    document = locked(rows, "Receipts")
    assert document.model == model()
    assert "not used" in by_place(document.warnings)["Receipts"]


@pytest.mark.parametrize(("name", "warned"), [("Receipts", True), ("Receipts (input)", False)])
def test_receipts_are_read_with_a_warning_until_confirmed(name, warned):
    document = locked([["Product", 2], ["A", 5]], name)
    assert document.model == model(receipts=(None, 5, None))
    assert list(by_place(document.warnings)) == [name] * warned
