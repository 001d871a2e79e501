"""The tables hold the plan and nothing else, so that formulas and pivots can rely on them."""

import math

import pytest

from coplan.model.checks import MAX_PERIODS, MAX_PRODUCT_PERIODS
from coplan.workbook.report import plan_sheets
from coplan.workbook.run import RESULT_SHEETS
from coplan.workbook.sheet import MAX_ROWS
from tests.workbook.handmade import caps, catalogue, packs, result_of, sheets_of


def test_the_product_sheets_are_a_header_and_a_row_per_product():
    sheets, header = sheets_of(caps()), ["Product", "Jan", "Feb", "Mar"]
    assert sheets["Prices"].rows == [header, ["Cap", 6, 7, 6], ["Contract", 4, 4, 4]]
    assert sheets["Production"].rows == [header, ["Cap", 50, 60, 5], ["Contract", 10, 10, 10]]
    assert sheets["Setups"].rows == [header, ["Cap", 1, 1, 1], ["Contract", 1, 1, 1]]
    assert sheets["Advertising"].rows == [header, ["Cap", 4, 0, 0], ["Contract", 0, 0, 0]]


def test_a_product_that_is_not_offered_has_a_blank_price():
    sheets = sheets_of(result_of(caps().model, [[6, math.nan, 6], [4] * 3], 0, 0))
    assert sheets["Prices"].rows[1] == ["Cap", 6, None, 6]


def test_plan_has_a_row_per_product_and_period():
    header, *rows = sheets_of(caps())["Plan"].rows
    assert rows[1] == ["Cap", "Feb", 7, 30, 30, 0, 60, 1, 30, 210, 120, 15, 20, 0, 55]
    assert [row[header.index("Lost sales")] for row in rows] == [0, 0, 5, 0, 0, 0]
    assert sum(row[header.index("Product profit")] for row in rows) == 411 + 90


def test_the_figures_of_tied_prices_are_in_the_sheet_the_frame_and_the_json_only_where_they_apply():
    header, *rows = sheets_of(packs())["Plan"].rows
    costs, crossed, index = [0, 18, 0, 0, 0, 0], [0, 0, 0, 0, -20, -20], [1, 14 / 15, 14 / 15]
    assert header[-3:] == ["Product profit", "Price change cost", "Demand from others' prices"]
    assert ([row[-2] for row in rows], [row[-1] for row in rows]) == (costs, crossed)
    frame, answer = packs().to_frame(), packs().to_dict()
    for name, values in {"price_change_cost": costs, "cross_demand": crossed}.items():
        assert list(frame[name]) == [value for product in answer["products"] for value in product[name]] == values
    assert list(frame["price_index"]) == answer["price_index"] * 2 == pytest.approx(index * 2)
    plain = {*caps().to_frame(), *caps().to_dict(), *caps().to_dict()["products"][0]}
    assert plain.isdisjoint(["price_change_cost", "cross_demand", "price_index"])


def test_plan_goes_on_to_a_second_sheet_between_products(monkeypatch):
    assert (MAX_ROWS - MAX_PERIODS) * len(plan_sheets.PLAN_SHEETS) >= MAX_PRODUCT_PERIODS
    whole = sheets_of(catalogue(5))["Plan"].rows
    monkeypatch.setattr(plan_sheets, "MAX_ROWS", 16)
    sheets = sheets_of(catalogue(5))
    assert (sheets["Plan"].rows, sheets["Plan 2"].rows) == (whole[:13], [whole[0], *whole[13:]])
    assert set(sheets) <= set(RESULT_SHEETS)


def test_capacity_use_shows_overtime_only_where_there_can_be_any():
    header, *rows = sheets_of(caps())["Capacity use"].rows
    assert rows[1:] == [["Line", "Feb", 50, 70, 0, 1.4, 2.5, 0, 20, 40], ["Line", "Mar", 50, 15, 35, 0.3, 0, 0, 0, 0]]
    assert header[7:] == ["Used by setups", "Overtime", "Overtime cost"]
    assert sheets_of(catalogue(2))["Capacity use"].rows[0] == header[:7]


def test_the_work_of_live_painting_does_not_grow_with_the_plan():
    """Each style, width and chart is a call into Excel."""

    def calls(result):
        return [(len(s.styles), len(s.widths), len(s.charts)) for s in sheets_of(result).values()]

    assert calls(catalogue(1, 1, resources=2)) == calls(catalogue(200, 52, resources=9))


def test_stock_that_is_only_the_solvers_rounding_is_an_exact_zero_and_so_shows_as_a_dash():
    header, *rows = sheets_of(result_of(caps().model, 4, 10, [10 + 1e-6, 10.01, 10]))["Plan"].rows
    for column in map(header.index, ("Stock", "Holding cost")):
        assert rows[0][column] == 0 < rows[1][column]
