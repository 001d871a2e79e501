"""Summary tells the truth about a plan worked out by hand, in cells that stay put."""

from dataclasses import replace

import pytest

from coplan.errors import Problem
from coplan.model import Model, Product
from coplan.settings import Settings
from coplan.workbook.report.summary import NOTICE, PROFIT
from tests.workbook.books import bare, read
from tests.workbook.handmade import caps, catalogue, result_of, row_of, sheets_of, text_of


def summary(result, **given):
    return sheets_of(result, **given)["Summary"]


def test_the_top_gives_the_profit_its_proof_and_its_origin():
    sheet = summary(caps(bound=441.5), settings=Settings(units="Cases and euros"))
    assert sheet.rows[PROFIT.top][PROFIT.left] == 441
    assert not sheet.rows[NOTICE.top]
    assert row_of(sheet, "Status") == ["Optimal: no plan can earn more than 0.12% above this one."]  # 0.1134%
    assert row_of(sheet, "Upper bound") + row_of(sheet, "Gap") == [441.5, 0.0012]
    assert "from plan.xlsx" in row_of(sheet, "Solved")[0]
    assert row_of(sheet, "Units") == ["Cases and euros"]


@pytest.mark.parametrize("bound", [441.0000004, 441.0044, 441.5, 700])
def test_the_gap_cell_shows_every_digit_so_excel_cannot_round_it_down(bound):
    sheet = summary(caps(bound=bound))
    shape = next(style.number_format for _, style in sheet.styles if (style.number_format or "").endswith("%"))
    shown = float(f"{100 * row_of(sheet, 'Gap')[0]:.{shape.count('0') - 1}f}") / 100
    assert shown >= (bound - 441) / bound * (1 - 1e-12)


def test_profit_and_loss_adds_up_across_and_down():
    sheet = summary(caps())
    assert row_of(sheet, "Cap") == [720, 230, 15, 60, 4, 411, 115, 720 / 115, 5]
    assert row_of(sheet, "Contract") == [120, 30, 0, 0, 0, 90, 30, 4, 0]
    assert row_of(sheet, "Overtime (shared)") == [0, 60, 0, 0, 0, -60, 0, 0]
    assert row_of(sheet, "Total") == [840, 320, 15, 60, 4, 441, 145, 840 / 145, 5]


def test_what_limits_profit_is_named():
    sheet = summary(caps())
    assert row_of(sheet, "Bottlenecks") == ["Line is full in Jan, Feb."]
    worth, where = row_of(sheet, "One more unit of capacity")
    assert (worth, "Line in Feb" in where) == (2.5, True)
    assert row_of(sheet, "One more unit of budget")[0] == 0.75
    assert row_of(sheet, "Lost sales") == [5, "units, or 3.33% of demand, are not served. See Plan."]
    assert row_of(sheet, "Line") == [145 / 150, 30, 2.5, "Jan, Feb"]
    assert "maximum price of Cap" in row_of(sheet, "Product limits")[0]
    assert sheet.rows[-1] == ["Cap", 12.5, None, "Maximum price, in Feb"]


def test_a_plain_model_gets_a_plain_summary_and_an_unlimited_budget_its_best():
    sheet = summary(catalogue(3))
    assert row_of(sheet, "Best advertising budget")[0] == 4 * (1 + 2 + 3)
    assert sheet.rows[-1][0] == "P3"
    assert not any(word in text_of(sheet) for word in ("Overtime", "Resources", "Product limits", "curves"))


def test_cells_stay_put_whatever_the_plan_or_its_warnings():
    def rows(sheet):
        labels = [row[0] if row else None for row in sheet.rows]
        return [labels.index(label) for label in ("Profit", "Gap", "Bottlenecks", "Lost sales", "Total")]

    busy = summary(caps(), warnings=[Problem("Look. " * 60)] * 30, previous_profit=3)
    assert rows(busy) == rows(summary(caps(limits=()))) == rows(summary(catalogue(200, resources=0)))


def test_warnings_are_listed_whole_with_their_cells_where_the_top_says():
    message = "The setup cost is more than the product can earn. " * 5
    sheet = summary(caps(), warnings=[Problem(message, "setup_cost", "Cap", sheet="Products", cell="F2")])
    row = [row[:1] for row in sheet.rows].index(["Products!F2"]) + 1
    assert f"row {row}" in row_of(sheet, "Warnings")[0]
    assert f"Cap: {message.strip()}" in text_of(sheet)


@pytest.mark.parametrize(
    ("previous", "words"),
    [(420, "Up 21.00 (5.00%) from 420.00"), (490, "Down 49.00 (10.00%)"), (441.001, "The same"), (0, "Up 441.00 from")],
)
def test_the_change_from_the_previous_run_is_shown(previous, words):
    assert words in row_of(summary(caps(), previous_profit=previous), "Profit")[1]


def test_curves_that_were_not_typed_are_shown():
    """100 units at 5 with an elasticity of 2 is 300 − 40P."""
    typed = Product("Typed", alpha=9, beta=1)
    today = Product("Today", today_price=5, today_volume=100, elasticity=2)
    model = Model(["Jan"], [typed, today, replace(typed, name="Fitted")])
    sheet = summary(result_of(model, 5, 1, 1), fitted=("Fitted",))
    assert sheet.rows[-3][:3] == ["Product", "α", "β"]
    assert sheet.rows[-2] == ["Today", 300, 40, None, "Linear, from today's price, volume and elasticity"]
    assert sheet.rows[-1] == ["Fitted", 9, 1, None, "Linear, fitted to the history"]


def test_a_gap_that_may_be_a_slip_is_queried_beside_the_gap_however_many_warnings_come_first():
    doubts = read(bare(Settings=[["Gap", 0.1]])).warnings
    sheet = summary(caps(), warnings=[Problem("Look.")] * 30 + list(doubts))
    assert "is 10%" in row_of(sheet, "Gap")[1] and "Did you mean 0.1%?" in row_of(sheet, "Gap")[1]
