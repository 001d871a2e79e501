"""Price changes and Orders hold figures worked out by hand, and add up to the Plan sheet."""

import math
from dataclasses import replace

import pytest

from coplan import Model, Product
from coplan.workbook.report import action_sheets
from coplan.workbook.run import RESULT_SHEETS
from tests.workbook.handmade import assert_lists_add_up_to_plan, caps, catalogue, packs, result_of, sheets_of


def rows_of(result):
    return {name: sheet.rows for name, sheet in sheets_of(result).items()}


def test_a_change_gives_both_prices_and_its_own_effect_on_demand():
    assert rows_of(packs())["Price changes"] == [
        ["Product", "Period", "From", "To", "Change", "Change %", "Effect on volume", "Effect %", "Cost"],
        pytest.approx(["Large", "Feb", 10, 9, -1, -0.1, 40, 0.4, 18]),
    ]


def test_without_todays_price_the_first_is_no_change():
    assert [row[:4] for row in rows_of(caps())["Price changes"][1:]] == [["Cap", "Feb", 6, 7], ["Cap", "Mar", 7, 6]]


def test_a_price_stays_in_force_through_a_gap_and_through_rounding():
    product = Product("A", alpha=10, beta=1, today_price=5)
    result = result_of(Model(list("abcd"), [product]), [[5 + 1e-8, math.nan, 5, 6]], 0, 0)
    assert [row[:4] for row in rows_of(result)["Price changes"][1:]] == [["A", "d", 5, 6]]


def test_orders_come_by_date_and_are_due_after_the_lead_time():
    slow, quick = Product("Slow", alpha=9, beta=1, lead_time=2), Product("Quick", alpha=9, beta=1)
    result = result_of(Model(["Jan", "Feb", "Mar"], [slow, quick]), 5, 0, [[4, 0, 6], [0, 7, 0]])
    assert rows_of(result)["Orders"] == [
        ["Product", "Start", "Due", "Quantity"],
        ["Slow", "Jan", "Mar", 4],
        ["Quick", "Feb", "Feb", 7],
        ["Slow", "Mar", "After Mar", 6],
    ]
    assert_lists_add_up_to_plan(rows_of(result), result.model)


@pytest.mark.parametrize("result", [caps(), packs(), catalogue(9), result_of(caps().model, 4, 0, 0)])
def test_the_lists_add_up_to_the_plan_sheet(result):
    assert_lists_add_up_to_plan(rows_of(result), result.model)


def test_a_list_too_long_for_a_sheet_goes_on_to_a_second(monkeypatch):
    whole = rows_of(catalogue(5))["Orders"]
    monkeypatch.setattr(action_sheets, "MAX_ROWS", 16)
    sheets = rows_of(catalogue(5))
    assert (sheets["Orders"], sheets["Orders 2"]) == (whole[:16], [whole[0], *whole[16:]])
    assert set(sheets) <= set(RESULT_SHEETS)


@pytest.mark.parametrize(("rule", "price", "places"), [({"price_step": 0.005}, 1.295, 3), ({"price_step": 1}, 2, 2)])
def test_a_price_point_shows_in_full(rule, price, places):
    product = replace(Product("A", alpha=10, beta=1, today_price=1), **rule)
    sheets = sheets_of(result_of(Model(["Jan"], [product]), price, 1, 1))
    for name in ("Prices", "Plan", "Price changes"):
        first = next(style.number_format for _, style in sheets[name].styles if style.number_format)
        assert (first, price in sheets[name].rows[1]) == ("#,##0." + "0" * places, True)
