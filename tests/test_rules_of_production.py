"""Batches, lead times, backlog, targets and locks, from a planner's workbook to the results and analyses."""

from dataclasses import replace

import openpyxl
import pytest

import coplan
from coplan import InputError, Model, Product, Resource
from coplan.advice import advise
from coplan.cli import main
from coplan.workbook.document import Document
from coplan.workbook.run import run
from tests.workbook.books import bare, saved, with_column

PERIODS = ("Jan", "Feb", "Mar")


def simple(budget=0, **fields):
    """At the price P a period earns (P − 2)(10 − P), which is 16 at best."""
    product = Product("A", **{"alpha": 10, "beta": 1, "unit_cost": 2} | fields)
    return Model(PERIODS, [product], [Resource("Line", 100)], ad_budget=budget)


def behind():
    """Nothing arrives in January, so 10 units wait (cost 10) and the target of 5 is missed by 15 (cost 30).

    30 are sold for 300. February's 25 and March's 10 cost 70, and the 5 in stock cost 0.5 in each of those months.
    """
    rules = {"lead_time": 1, "backlog_cost": 1, "min_stock": 5, "stock_shortfall_cost": 2, "closing_stock": 5}
    return simple(demand="fixed", beta=None, price=10, holding_cost=0.1, **rules)


def sheets_of(model):
    return {sheet.name: sheet.rows for sheet in run(Document(model), "plan.xlsx").sheets}


def test_backlog_and_shortfall_add_up_to_the_profit():
    sheets = sheets_of(behind())
    header, *rows = sheets["Plan"]
    plan = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert header[14:] == ["Product profit", "Arrivals", "Backlog", "Backlog cost", "Shortfall", "Shortfall cost"]
    assert plan["Arrivals"] == pytest.approx((0, 25, 10))
    assert plan["Backlog"] == pytest.approx((10, 0, 0))
    assert plan["Shortfall cost"] == pytest.approx((30, 0, 0))
    assert sum(plan["Product profit"]) == pytest.approx(189)
    header, total = sheets["Summary"][52:54]
    assert (header[6], header[10:]) == ("Profit", ["Backlog cost", "Shortfall cost"])
    assert total[1:] == pytest.approx([300, 70, 1, 0, 0, 189, 30, 10, 0, 10, 30])
    assert any({"Backlog", "Shortfall"} <= set(row) for row in sheets["Charts"])


def test_rules_that_do_not_come_into_play_add_nothing_to_the_results():
    sheets = sheets_of(simple(backlog_cost=5, holding_cost=0.1, closing_stock=1, min_stock=1, stock_shortfall_cost=9))
    assert (sheets["Plan"][0][-1], sheets["Summary"][52][-1]) == ("Product profit", "Lost sales")
    texts = [str(cell).lower() for rows in sheets.values() for row in rows for cell in row]
    assert not any("backlog" in text or "shortfall" in text for text in texts)


def test_the_printout_states_backlog_and_shortfall(tmp_path, capsys):
    coplan.write(behind(), tmp_path / "plan.xlsx")
    assert main(["solve", str(tmp_path / "plan.xlsx")]) == 0
    out, err = capsys.readouterr()
    assert "Backlog reaches 10.00 units, and accounts for 10.00 of the costs." in out
    assert "Shortfall reaches 15.00 units, and accounts for 30.00 of the costs." in out
    assert not err


def test_a_lock_that_costs_profit_says_what_the_gain_is_for():
    """The slope of (P − 2)(10 − P) at 5 is 2."""
    row = next(row for row in sheets_of(simple(locked_price=(5, None, None)))["Summary"] if "Locked price" in str(row))
    assert row[1] == pytest.approx(2, rel=1e-3)
    assert row[3] == "Locked price, in Jan. The gain is for a move of 1 in the price, in its better direction"


@pytest.mark.parametrize("periods", [1, 3])
def test_pasting_the_results_keeps_the_profit(periods, tmp_path):
    model = simple(3, ad_effect=1, setup_cost=4, holding_cost=0.2, lot_multiple=2, seasonality=(1, 0.5, 2))
    coplan.write(model, tmp_path / "plan.xlsx")
    assert main(["solve", str(tmp_path / "plan.xlsx"), "--gap", "1e-6"]) == 0
    book = openpyxl.load_workbook(tmp_path / "plan.results.xlsx")
    for name in ("Prices", "Production", "Advertising"):
        pasted = book.create_sheet(f"Locked {name.lower()}")
        for row in book[name].values:
            pasted.append(row[: 1 + periods])
    frozen = coplan.read(saved(book, tmp_path / "frozen.xlsx"))
    assert frozen.products[0].locked_production.count(None) == 3 - periods
    assert coplan.solve(frozen, gap=1e-6).profit == pytest.approx(book["Summary"]["B3"].value, rel=1e-5)


@pytest.mark.parametrize("command", ["check", "solve"])
def test_a_lock_that_breaks_a_rule_is_named_once_with_its_cell(command, tmp_path, capsys):
    sheets = bare(Locked_production=[["Product", 2], ["A", 41]], Locked_price=[["Product", 1, 2], ["B", 1]])
    with_column(with_column(sheets, "Products", "Locked price", None, 3), "Products", "Maximum price", None, 2)
    assert main([command, str(saved(sheets, tmp_path / "plan.xlsx"))]) == 3
    errors = capsys.readouterr().err
    assert "Locked production!B2, product A: The locked production (41) takes 41 of Line" in errors
    assert errors.count("Products!F3, product B: The locked price (3) is above") == errors.count("locked price") == 1


def test_every_strategy_keeps_a_locked_price():
    """The prices 4, 5 and 6 earn 12, 15 and 16."""
    found = coplan.compare(simple(today_price=4, locked_price=(5, None, None)))
    profits = {name: figure.profit for name, figure in found.items()}
    expected = {"dynamic": 47, "constant": 45, "no_advertising": 47, "uncoordinated": 47, "today": 39}
    assert profits == pytest.approx(expected, rel=1e-5)


def test_under_constant_pricing_a_lock_overrules_todays_price():
    found = coplan.compare(replace(simple(today_price=4, locked_price=(5, None, None)), pricing="constant"))
    assert (found["today"].profit, found["dynamic"].profit) == pytest.approx((45, 47), rel=1e-5)


def test_locked_prices_that_differ_allow_no_constant_price():
    constant = coplan.compare(simple(locked_price=(5, 6, None)))["constant"]
    assert (constant.status, constant.note) == (
        "infeasible",
        "The locked prices of A differ, so it can have no constant price.",
    )


def test_every_strategy_keeps_a_locked_spend():
    """A spend of W earns (8 + √W)² / 4 − W at the best price, and 4 (4 + √W) − W at marketing's price of 6."""
    found = coplan.compare(simple(6, ad_effect=1, locked_advertising=(4, None, None)))
    assert found["dynamic"].profit == pytest.approx(21 + 2 * 19.25, rel=1e-5)
    assert found["no_advertising"].profit == pytest.approx(21 + 2 * 16, rel=1e-5)
    assert found["uncoordinated"].profit == pytest.approx(20 + 2 * 19, rel=1e-5)


def test_each_period_of_lead_time_loses_a_period_of_sales(tmp_path, capsys):
    study = coplan.sweep(simple(), {"lead_time": [0, 1, 2]}, workers=1)
    assert [run.profit for run in study] == pytest.approx([48, 32, 16], rel=1e-5)
    assert study.finding == "The highest profit is 48.00, at Lead time = 0."
    with pytest.raises(InputError, match="whole number"):
        coplan.sweep(simple(lead_time=1), {"lead_time": ["+10%"]})


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"lead_time": 14}, "lead_time", "no lot arrives"),
        ({"lot_multiple": 101}, "lot_multiple", "cannot be made"),
        ({"lot_multiple": 60, "min_lot": 70}, "lot_multiple", "(120)"),
        ({"lead_time": 1, "locked_production": (None, 4, 4)}, "locked_production", "locked in Mar arrives after"),
        ({"locked_production": 4}, "locked_production", "every period"),
        ({"locked_price": (12, 12, 12)}, "locked_price", "above the locked price"),
        ({"receipts": 4}, "receipts", "every period"),
        ({"stock_shortfall_cost": 1}, "stock_shortfall_cost", "no minimum stock"),
        ({"stock_shortfall_cost": 0, "min_stock": 1}, "stock_shortfall_cost", "is ignored"),
        ({"backlog_cost": 0}, "backlog_cost", "is free"),
        ({"backlog_cost": 1, "min_stock": 1}, "backlog_cost", "firm minimum stock"),
        ({"budget": 2, "locked_advertising": (1, None, None)}, "locked_advertising", "wins no sales"),
    ],
)
def test_a_likely_slip_draws_one_warning(fields, field, words):
    (warning,) = advise(simple(**fields))
    assert (warning.field, words in warning.message) == (field, True)


def test_sound_rules_draw_no_warning():
    assert advise(behind()) == []
    assert advise(simple(lot_multiple=100, locked_advertising=0, receipts=(3, 0, 0))) == []
    assert advise(simple(seasonality=(1, 0, 0), unit_cost=(20, 2, 2), backlog_cost=1)) == []


@pytest.mark.parametrize(
    ("fields", "words"), [({"locked_production": 0}, "locked at 0"), ({"receipts": (90, 0, 0)}, "and receipts")]
)
def test_an_empty_plan_has_the_right_reason(fields, words):
    model = simple(**fields)
    assert words in advise(model, coplan.solve(model))[0].message
