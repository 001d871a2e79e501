"""The analyses that a workbook asks for: their cells, what their charts draw, and their warnings."""

from dataclasses import replace

import pytest

import coplan
from coplan import Model, Product, Resource
from coplan.analysis.comparison import Comparison
from coplan.analysis.figure import Figure
from coplan.analysis.inputs import Observation, Variation
from coplan.settings import Settings
from coplan.workbook.document import Document
from coplan.workbook.report.analysis_sheets import ANALYSIS_SHEETS, analysis_sheets
from coplan.workbook.report.comparison_sheet import comparison_sheet
from coplan.workbook.storage.painter import save_sheets

# The capacity of 30 is all sold, at 7, and earns 150. Marketing alone would charge 6, and earn 120.
PRODUCT = Product("=A", alpha=100, beta=10, unit_cost=2, min_sales=5)
MODEL = Model(["1"], [PRODUCT], [Resource("Line", 30)])


def history(*prices, season=None):
    return tuple(Observation("=A", price, 100 - 10 * price, season) for price in prices)


def analyse(model=MODEL, **parts):
    sheets, warnings = analysis_sheets(Document(model, **parts), coplan.solve(model, 1e-6), None)
    return {sheet.name: sheet for sheet in sheets}, [warning.message for warning in warnings]


def drawn(sheet, number):
    data = sheet.charts[number].data
    rows = [row[data.left : data.left + data.width] for row in sheet.rows[data.top : data.top + data.height]]
    return [[round(cell, 3) if isinstance(cell, float) else cell for cell in row] for row in rows]


def test_all_are_written_with_charts_that_cover_no_cell(tmp_path):
    what_if = (Variation("capacity", (10.0, 20.0)),)
    sheets, warnings = analyse(settings=Settings(compare=True, stress=True), what_if=what_if, history=history(5, 6, 8))
    assert (tuple(sheets), warnings) == (ANALYSIS_SHEETS, [])
    for sheet in sheets.values():
        assert not any(any(sheet.rows[c.place.top : c.place.top + c.place.height]) for c in sheet.charts)
    save_sheets(list(sheets.values()), tmp_path / "all.xlsx")


def test_only_gains_beyond_the_gaps_are_drawn():
    sheet = analyse(settings=Settings(compare=True))[0]["Comparison"]
    assert [profit for _, profit in drawn(sheet, 0)[1:]] == [150, 150, 150, 120]
    assert drawn(sheet, 1)[1:] == [["Dynamic prices", None], ["Advertising", None], ["Coordination", 30]]


def test_the_stress_test_draws_each_gain_and_loss_beyond_the_gaps():
    """With room to spare, the planned 6 earns 4·(50 − 10e) against 150 today, times the volume."""
    model = Model(["1"], [replace(PRODUCT, today_price=5)])
    sheet = analyse(model, settings=Settings(stress=True))[0]["Stress test"]
    assert len(sheet.charts) == 1 and sheet.rows[1][0].startswith("The gain does not survive")
    assert [gain for _, gain in drawn(sheet, 0)[1:]] == pytest.approx([10, 19.8, 24.2, -1.8, -2.2], abs=0.02)


def test_two_inputs_make_a_table_with_a_blank_for_no_plan():
    what_if = (Variation("capacity", (20.0, 1.0, 10.0)), Variation("unit_cost", ("-50%", "+0%"), "=A"))
    sheets, warnings = analyse(what_if=what_if)
    sheet = sheets["What if results"]
    assert drawn(sheet, 0) == [["Capacity", "-50%", "+0%"], [1, None, None], [10, 80, 70], [20, 140, 120]]
    assert [price for _, price in drawn(sheet, 1)] == ["=A", 9, 9, 8, 8]
    assert [1, "Infeasible", "Infeasible"] in sheet.rows
    assert warnings[0].startswith("2 of 6 what-if runs")


def test_a_large_catalogue_keeps_its_charts_readable():
    products = [replace(PRODUCT, name=str(j), ad_effect=1, min_sales=0) for j in range(9)]
    sheets, _ = analyse(Model(["1"], products), what_if=(Variation("ad_budget", (9.0,)),))
    sheet = sheets["What if results"]
    assert len(drawn(sheet, 1)[0]) == 7
    assert drawn(sheet, 2)[0][-1] == "4 other products" and drawn(sheet, 2)[1] == ["9", 1, 1, 1, 1, 1, 4]


def test_a_faulty_study_is_a_warning_that_loses_no_other_analysis():
    sheets, warnings = analyse(what_if=(Variation("ad_budget", ("+10%",)),), history=history(5, 6, 8))
    assert list(sheets) == ["Demand fit", "Fit charts"] and "not run" in warnings[0]


def test_the_curve_is_drawn_over_its_data():
    rows = drawn(analyse(history=history(8, 5, 6))[0]["Fit charts"], 0)[1:]
    assert [row for row in rows if row[1]] == [[5, 50, 50], [6, 40, 40], [8, 20, 20]]
    assert [fitted for _, _, fitted in rows] == pytest.approx([100 - 10 * price for price, _, _ in rows], abs=0.01)


@pytest.mark.parametrize(("prices", "words"), [((4, 5, 6), "above the highest"), ((7.5, 8, 9), "below the lowest")])
def test_a_planned_price_that_was_never_observed_is_warned_about(prices, words):
    (warning,) = analyse(history=history(*prices))[1]
    assert words in warning and "7.00" in warning


def test_a_seasonality_that_does_not_go_with_the_fit_is_warned_about():
    seasonal = history(5, 6, 8, season="Winter") + history(5, 6, 8, season="Summer")
    assert "not used" in analyse(history=seasonal, fitted=("=A",))[1][0]
    shares = replace(MODEL, products=[replace(PRODUCT, seasonality=0.25)])
    assert "averages 0.25" in analyse(shares, history=history(5, 6, 8), fitted=("=A",))[1][0]


def test_columns_start_at_zero_so_that_near_equal_profits_look_near_equal():
    figures = {"dynamic": Figure("optimal", 101, 101), "constant": Figure("optimal", 100, 100)}
    sheet = comparison_sheet(Comparison(figures, {"constant": ""}, "dynamic"))
    assert [chart.y_least for chart in sheet.charts] == [0, 0]
