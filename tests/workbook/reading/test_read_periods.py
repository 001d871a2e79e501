"""Period labels, values by period and values by resource mean what the manual says."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from coplan import Resource
from tests.workbook.books import bare, by_place, model, put, read, with_column, with_periods


@pytest.mark.parametrize(
    ("capacity", "seasonality", "labels"),
    [
        (
            [datetime(2027, n, 1) for n in (1, 2, 3)],
            ["January 2027", "2027-02", date(2027, 3, 1)],
            ["Jan 2027", "Feb 2027", "Mar 2027"],
        ),
        ([date(2027, 2, n) for n in (1, 8, 15)], None, ["2027-02-01", "2027-02-08", "2027-02-15"]),
        (["Nov", "Dec", "Jan"], ["NOVEMBER", "dec.", "January"], ["Nov", "Dec", "Jan"]),
        ([51.0, 52.0, 1.0], ["51", "52", "1"], ["51", "52", "1"]),
        (["Win", "Spr", "Sum"], None, ["Win", "Spr", "Sum"]),
    ],
)
def test_periods_as_dates_month_names_or_numbers(capacity, seasonality, labels):
    document = read(with_periods(capacity, seasonality))
    assert (document.model, document.warnings) == (model(labels), ())


def test_months_in_another_language_are_periods_like_any_other():
    months = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
    sheets = bare(
        Capacity=[["Resource", *months], ["Line", *[5] * 12]], Seasonality=[["Product", *months], ["A"], ["B"]]
    )
    document = read(sheets)
    assert (list(document.model.periods), document.warnings) == (months, ())


def test_a_period_overrides_the_single_value_and_a_blank_leaves_it():
    document = read(bare(Unit_cost=[["Product", 1, 2, 3], ["A", None, 3, None]]))
    assert (document.model, document.warnings) == (model(unit_cost=(2.85, 3, 2.85)), ())


def test_a_single_value_that_no_period_uses_is_mentioned():
    document = read(bare(unit_cost=[["Product", 1, 2, 3], ["A", 3, 3, 4]]))
    assert document.model == model(unit_cost=(3, 3, 4)) and "not used" in by_place(document.warnings)["Products!D2"]


@pytest.mark.parametrize(
    ("place", "meant"), [("Seasonality!C2", {"seasonality": (0.1, None, 0.7)}), ("Products!D2", {"unit_cost": 0})]
)
def test_a_blank_that_may_be_forgotten_is_mentioned(place, meant):
    document = read(put(bare(), place, None))
    assert document.model == model(**meant) and list(by_place(document.warnings)) == [place]


def test_a_missing_sheet_is_mentioned():
    document = read(bare(Capacity=None))
    assert document.model == replace(model(), resources=()) and "no limit" in str(*document.warnings)


def test_resources_and_overtime():
    capacity = [["Resource", 1, 2, 3, "Overtime cost"], ["Line", 50, 40, 30, 4], ["Oven (new)", 9, 9, 9]]
    sheets = bare(Capacity=capacity, Overtime_limit=[["Resource", 1, 2, 3], ["line", 5, None, 0]])
    with_column(sheets, "Products", "Capacity per unit (v)", 2, 3)
    with_column(sheets, "Products", "Capacity per unit: oven (new)", 0.5, None)
    with_column(sheets, "Products", "Setup time (Line)", 1, None)
    found = read(sheets).model
    line = Resource("Line", (50, 40, 30), overtime_cost=4, overtime_limit=(5, None, 0))
    assert found.resources == (line, Resource("Oven (new)", 9))
    assert [(p.capacity_use, p.setup_time) for p in found.products] == [
        ({"Line": 2, "Oven (new)": 0.5}, {"Line": 1}),
        (3, 0),
    ]
