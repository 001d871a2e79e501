"""Summary tells the truth about a plan worked out by hand, in cells that stay put."""

from dataclasses import replace

import pytest

from coplan.analysis.gain import Gain
from coplan.errors import Problem
from coplan.model import Model, Product
from coplan.result import Limit
from coplan.settings import Settings
from coplan.workbook.report.summary import NOTICE, PROFIT
from tests.workbook.books import bare, read
from tests.workbook.handmade import caps, catalogue, packs, packs_today, result_of, row_of, sheets_of, text_of


def summary(result, **given):
    return sheets_of(result, **given)["Summary"]


def test_the_top_gives_the_profit_its_proof_and_its_origin():
    sheet = summary(caps(bound=441.5), settings=Settings(units="Cases and euros"))
    assert sheet.rows[PROFIT.top][PROFIT.left] == 441
    assert not sheet.rows[NOTICE.top]
    assert row_of(sheet, "Status") == ["Optimal: no plan can earn more than 0.12% above this one."]  # 0.1134%
    assert row_of(sheet, "Upper bound") + row_of(sheet, "Gap") == [441.5, "In money, the gap is at most 0.50.", 0.0012]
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
    gaining = summary(packs(), gain=Gain(packs(), packs_today()))
    assert rows(busy) == rows(gaining) == rows(summary(caps(limits=()))) == rows(summary(catalogue(200, resources=0)))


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


def test_the_gain_stands_beside_the_profit_and_its_moves_add_up():
    sheet = summary(packs(), gain=Gain(packs(), packs_today(bound=2330)), previous_profit=2400)
    profit, headline, change = row_of(sheet, "Profit")
    assert (profit, headline, change[:7]) == (2407, "At least 77.00 (3.3%) more than at today's prices", "Up 7.00")
    today, words = row_of(sheet, "At today's prices")
    assert (today, words.endswith("between 77.00 and 82.00.")) == (2325, True)
    assert row_of(sheet, "1. Large") == pytest.approx([10, -2 / 30, 80 / 300, 82, 1, "9.00 from Feb"])
    assert [chart.title for chart in sheet.charts] == ["Gain over today's prices, by product", "Prices against today's"]


def test_a_gain_that_is_not_proven_is_not_split_or_drawn():
    sheet = summary(packs(), gain=Gain(packs(), packs_today(bound=2408)))
    assert row_of(sheet, "Profit")[1] == "No gain over today's prices is proven"
    assert "This plan gains at most 82.00." in row_of(sheet, "At today's prices")[1]
    assert "moves" not in text_of(sheet) and not any("Gain" in chart.title for chart in sheet.charts)


def test_a_gain_that_is_mostly_in_doubt_is_stated_but_not_split():
    sheet = summary(packs(), gain=Gain(packs(), packs_today(bound=2400, status="time_limit")))
    assert row_of(sheet, "Profit")[1].startswith("At least 7.00 (0.29%) more")
    (words,) = row_of(sheet, "At today's prices")
    assert "between 2,325.00 and 2,400.00" in words and "1. Large" not in text_of(sheet)


def test_a_search_at_todays_prices_with_no_bound_claims_nothing():
    sheet = summary(packs(), gain=Gain(packs(), packs_today(bound=float("inf"), status="time_limit")))
    assert row_of(sheet, "Profit")[1] == "The gain over today's prices is not yet known"
    assert "they earn at least 2,325.00" in text_of(sheet)


@pytest.mark.parametrize(("bound", "words"), [(2325, "breaks a limit or rule"), (2500, "gap hides a better one")])
def test_a_plan_that_earns_less_than_todays_prices_says_so(bound, words):
    poorer = packs_today(bound=bound)
    sheet = summary(poorer, gain=Gain(poorer, packs()))
    assert row_of(sheet, "Profit")[1] == "82.00 (3.4%) less than at today's prices"
    assert words in row_of(sheet, "At today's prices")[1]


def test_change_costs_the_index_and_cross_effects_show_where_they_apply():
    sheet = summary(packs())
    assert row_of(sheet, "Price changes") == [1, "for 1 product, in Feb, at a cost of 18. See Price changes."]
    highest, words = row_of(sheet, "Price index")
    assert (highest, "in Jan, against a limit of 1.0200" in words) == (pytest.approx(1), True)
    assert row_of(sheet, "Product")[-2:] == ["Price change cost", "Demand from others' prices"]
    assert [row_of(sheet, name)[-2:] for name in ("Total", "Large", "Small")] == [[18, -40], [18, 0], [0, -40]]
    assert (row_of(sheet, "Large")[5], row_of(sheet, "Total")[5]) == (1887, 2407)
    assert not any(words in text_of(summary(caps())) for words in ("index", "change cost", "others'"))


def test_any_limit_is_worded_and_one_that_is_a_fraction_is_eased_by_a_point():
    limits = [Limit("max_price_index", "", (0,), 900), Limit("max_price_change", "Large", (1,), 50)]
    sheet = summary(packs(limits=(*limits, Limit("new_rule", "Small", (), 3))))
    assert row_of(sheet, "Product limits")[0].endswith("led by the maximum price index.")
    assert row_of(sheet, "All products")[0] == 9
    assert ["Large", 0.5, None, "Maximum price change, in Feb. The gain is for one more percentage point"] in sheet.rows
    assert ["Small", 3, None, "New rule"] in sheet.rows
