"""A click never harms what is the planner's, and a failure is never passed off as a result."""

import os
import sys

import pytest

import xl_addin
from coplan.workbook.marks import CHANGED, RECORD
from tests.xl_addin.engine_ranges import ExcelError
from tests.xl_addin.planner import PROFIT, simple
from xl_addin import connection, optimize, painter, places


@pytest.fixture
def planner(open_book):
    return open_book(simple())


def logged():
    return (places.log_folder() / "coplan-excel.log").read_text("utf-8")


@pytest.mark.parametrize("system", ["Windows", "Mac"])
def test_the_planners_sheets_with_our_names_are_left_alone(system, excel, planner, figures_only):
    excel.system = system
    for name in ("Summary", "PRICES", "prices (coplan)", "Problems", RECORD):
        planner.add(name, A1="Plan summary", B3=7)
    planner.add("Plan")
    planner.add("Charts")
    planner.impl.pretend.chart_sheets.add("Charts")
    before = planner.typed()
    assert "The sheet Summary is yours and was left alone. The new results are on Summary (coplan)" in planner.click()
    names = planner.names
    assert {"Prices (coplan 2)", "Plan (coplan)", "Charts (coplan)"} < set(names)
    assert not any(name.startswith("Sheet") for name in names)
    assert planner.click() is None
    assert (planner.names, planner.front) == (names, "Summary (coplan)")
    assert (planner.notice("Summary (coplan)"), planner["Summary (coplan)!B3"]) == ("", pytest.approx(32, rel=1e-3))
    planner.type("Capacity!B2", "x")
    assert planner.click() is None
    assert planner.front == "Problems (coplan)"
    assert planner.typed(*before) == before | planner.typed("Capacity")


def test_a_sheet_stops_being_ours_when_renamed_deleted_or_put_to_another_use(planner, figures_only):
    planner.click()
    planner.sheet("Summary").Name = "It's plan A"
    planner.sheet("Setups").Name = "Kept"
    planner.document.Sheets.removeByName("Prices")
    planner.add("Summary", A1="Plan summary", B3=7)  # with our very titles
    planner.add("Prices", A1="Product", B2=7)
    planner.type("Production!A1", "My production notes")
    planner.document.Sheets.copyByName("Plan", "Plan (2)", 0)
    theirs = planner.typed("It's plan A", "Kept", "Summary", "Prices", "Production", "Plan (2)")
    planner.type(planner.find("Products", "A", "Unit cost"), 4)
    assert "The new results are on Production (coplan)" in planner.click()
    assert planner.typed(*theirs) == theirs
    assert planner["Summary (coplan)!B3"] == pytest.approx(18, rel=1e-3)
    assert (planner.notice("Summary (coplan)"), planner.notice("It's plan A")) == ("", CHANGED)
    assert planner["Setups!A1"] == "Product"


def test_the_planners_chart_survives_and_ours_are_not_doubled(planner):
    planner.click()
    ours = planner.charts("Charts")
    planner.add_chart("Charts", "Prices")
    assert planner.click() is None
    assert planner.charts("Charts") == sorted([*ours, "Prices"])


def test_filtered_rows_and_hidden_result_sheets_are_rewritten_too(planner, no_charts):
    planner.click()
    planner.sheet("Plan").Rows.getByIndex(2).IsVisible = False
    planner.sheet("Summary").IsVisible = planner.sheet("Charts").IsVisible = False
    for name in ("Capacity", "Seasonality"):
        planner.sheet(name).Columns.removeByIndex(2, 1)
    assert planner.click() is None
    assert (len(planner.rows("Plan")), planner.front, planner.sheet("Charts").IsVisible) == (2, "Summary", False)


def test_protection_stops_the_click_before_anything_is_cleared(excel, planner, figures_only):
    excel.refusals_expected = True
    planner.sheet("Products").protect("")  # inputs are only read
    planner.document.protect("")
    before = planner.typed()
    assert "Protect Workbook" in planner.click()
    assert planner.typed() == before

    planner.document.unprotect("")
    assert planner.click() is None
    planner.document.protect("")
    assert planner.click() is None  # with every sheet in place, none need be added

    planner.type("Capacity!B2", "x")
    assert all(words in planner.click() for words in ("Capacity!B2", "Protect Workbook"))
    planner.type("Capacity!B2", 1)
    planner.sheet("Plan").protect("")
    before = planner.typed()
    assert "The sheet Plan cannot be rewritten" in planner.click()
    assert planner.typed() == before


def test_a_failure_half_way_is_marked_logged_and_mended_by_the_next_click(excel, planner, monkeypatch, figures_only):
    excel.refusals_expected = True
    planner.click()
    planner.type("Setups!B2", "so that it is cleared")
    names, write = planner.names, painter.write

    def failing(page, *args):
        if page.name == "Setups":
            raise ExcelError("The remote procedure call failed")
        write(page, *args)

    with monkeypatch.context() as patch:
        patch.setattr(painter, "write", failing)
        message = planner.click()
    assert str(places.log_folder()) in message
    assert "Traceback" not in message
    assert "remote procedure" not in message
    assert "remote procedure" in logged()
    assert (planner.notice(), excel.screen, excel.statuses[-1]) == (optimize.UNFINISHED, True, False)
    assert planner.click() is None
    assert (planner.names, planner.notice(), planner["Setups!A2"]) == (names, "", "A")


def test_a_chart_that_excel_refuses_costs_no_figures_and_leaves_no_orphan(excel, planner, monkeypatch):
    excel.refusals_expected = True
    monkeypatch.setattr("xl_addin.charts._literal", lambda title: "=refused")
    for _ in range(2):
        assert "Excel refused the chart 'Prices'" in planner.click()
        assert planner.sheet("Charts").Charts.Count == 5
    assert (planner[PROFIT], planner.notice()) == (pytest.approx(32, rel=1e-3), "")


def test_manual_calculation_is_kept_and_no_old_value_is_solved(planner, figures_only):
    planner.add("Costs", A1=2)
    planner.type(planner.find("Products", "A", "Unit cost"), "=Costs!A1")
    planner.document.enableAutomaticCalculation(False)
    planner.type("Costs!A1", 4)
    assert planner[planner.find("Products", "A", "Unit cost")] == 2
    assert planner.click() is None
    assert (planner[PROFIT], planner.notice()) == (pytest.approx(18, rel=1e-3), "")
    assert not planner.document.isAutomaticCalculationEnabled()


@pytest.mark.parametrize("system", ["Windows", "Mac"])
def test_the_notice_shows_for_any_change_of_input_and_for_nothing_else(system, excel, planner, figures_only):
    excel.system = system
    planner.click()
    notes = ["Notes", "=1/0", "=NOW()", "=NA()", "1/31/2027", "$0.123456", "TRUE", '=""', "=Summary!B3", "12:30"]
    for row, text in enumerate(notes, 1):
        planner.type(f"Settings!H{row}", text)
    planner.add("Costs", A1="=4+1/3")
    planner.type(planner.find("Products", "A", "Unit cost"), "=Costs!A1")
    assert planner.click() is None
    planner.document.calculateAll()
    planner.type("Costs!B1", "not an input")
    planner.cell("Products!B2").CharWeight = 150.0
    assert planner.notice() == ""
    edits = {"Costs!A1": "=4+1/3+1E-12", "Products!A2": "a", "Products!A3": "B", "Capacity!D1": 3, "Capacity!B2": "",
             "Seasonality!B2": 0, "Capacity!C2": "=1/0", "Settings!H5": "2/1/2027"}  # fmt: skip
    for place, text in edits.items():
        before = planner.cell(place).Formula
        planner.type(place, text)
        assert planner.notice() == CHANGED, place
        planner.cell(place).Formula = before
        assert planner.notice() == "", place
    planner.document.Sheets.removeByName("Seasonality")
    assert planner.notice() == CHANGED


def test_a_lookup_of_summary_on_an_input_sheet_is_no_circular_reference(planner, figures_only):
    planner.click()
    planner.type("Settings!E2", '=VLOOKUP("Profit",Summary!A1:J99,2,FALSE)')
    for _ in ("typed after a click", "there before one"):
        planner.document.calculateAll()
        assert planner["Settings!E2"] == planner[PROFIT]
        planner.type(planner.find("Products", "A", "Unit cost"), 4)
        assert planner.notice() == CHANGED
        assert planner.click() is None
        assert (planner["Settings!E2"], planner.notice()) == (pytest.approx(18, rel=1e-3), "")
        planner.type(planner.find("Products", "A", "Unit cost"), 2)
        planner.click()


def test_an_edit_made_during_the_solve_shows_the_notice(planner, monkeypatch, figures_only):
    """On Mac, Excel does not wait for the click to end."""
    run = optimize.run

    def meanwhile(*args, **more):
        planner.type("Capacity!B2", 1)
        return run(*args, **more)

    monkeypatch.setattr(optimize, "run", meanwhile)
    assert planner.click() is None
    assert planner.notice() == CHANGED


@pytest.mark.skipif(sys.platform == "win32", reason="Excel for Windows waits for each click")
def test_a_second_click_waits_for_the_first(planner):
    places.log_folder().mkdir(parents=True)
    with connection.one_at_a_time():
        assert "still at work" in planner.click()
    assert RECORD not in planner.names


def test_nothing_reaches_standard_error_which_mac_would_show(planner, monkeypatch, capfd):
    def noisy(book):
        os.write(2, b"a solver's warning\n")
        return optimize.Reply("", shown=True)

    monkeypatch.setattr(optimize, "optimize", noisy)
    planner.click()
    assert capfd.readouterr().err == ""
    assert "a solver's warning" in logged()


def test_without_a_way_to_excel_the_message_goes_to_the_macro():
    with pytest.raises(SystemExit, match=r"coplan-excel doctor.*coplan-excel\.log"):
        xl_addin.main()
    assert "Traceback" in logged()
