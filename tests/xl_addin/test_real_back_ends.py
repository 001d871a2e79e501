"""Whole clicks through xlwings' own back ends for Windows and Mac, over stand-ins for Excel."""

import time
import unicodedata
from dataclasses import replace

import pytest

from coplan.analysis.inputs import Observation, Variation
from coplan.model import Model, Product, Resource
from coplan.solver import search
from coplan.workbook.document import Document
from coplan.workbook.marks import CHANGED
from tests.xl_addin.planner import simple
from tests.xl_addin.stand_in.books import notice, open_plan, place_of, profit
from tests.xl_addin.stand_in.spreadsheet import Cells, Refused
from xl_addin import direct, optimize, status_bar
from xl_addin.cli import main

windows_only = pytest.mark.parametrize("desktop", ["Windows"], indirect=True)


@pytest.fixture
def book(desktop):
    return open_plan(desktop.start_excel(), simple())


def during_the_solve(monkeypatch, act):
    run = optimize.run

    def meanwhile(*args, **more):
        act()
        return run(*args, **more)

    monkeypatch.setattr(optimize, "run", meanwhile)


def test_an_empty_workbook_gets_the_example_and_the_next_click_solves_it(desktop):
    book = desktop.start_excel().add_book()
    assert "example" in desktop.click(book)
    drop_downs = list(book["Settings"].validations.values())
    assert [rule["choices"] for rule in drop_downs[:2]] == [["dynamic", "constant"], ["yes", "no"]]
    assert not any(rule["rejects"] for sheet in book.sheets for rule in sheet.validations.values())
    assert desktop.click(book) is None
    assert (profit(book), notice(book), book.front.name) == (pytest.approx(270.68, abs=0.005), "", "Summary")
    assert desktop.system_events == 0


def test_values_formats_and_charts_arrive_as_meant(desktop, book):
    assert desktop.click(book) is None
    prices = book["Prices"]
    assert prices["A1:C2"].values() == [
        ["Product", "Jan", "Feb"],
        ["A", *[pytest.approx(6, rel=1e-3)] * 2],
    ]  # (α + βc) / 2β
    assert prices.formats[1, 2] == {"bold": True, "color": "FFFFFF", "fill": "1F3864", "wrap": True, "align": "right"}
    assert prices.formats[2, 2]["number_format"].startswith("#,##0.00")
    assert (book["Summary"].gridlines, prices.gridlines, book["coplan record"].visible) == (False, True, False)
    chart = next(chart for chart in book["Charts"].charts if chart.title == "Capacity use: Line")
    used, limit = chart.series
    assert (chart.kind, used["fill"], limit["kind"], limit["line"]) == (
        "column_clustered",
        "A9C1E6",
        "line_markers",
        "C0392B",
    )
    assert book["Charts"][limit["values"]].values() == [["Capacity"], [100.0], [100.0]]
    assert book["Charts"][used["categories"]].values() == [["Jan"], ["Feb"]]
    assert (chart.axes["category"]["title"], chart.axes["value"]["least"], chart.legend) == ("Period", 0.0, "bottom")
    assert chart.axes["category"]["labels"] == "low"


def test_analyses_and_awkward_names_pass_every_check(desktop):
    names = ["=1+1", "001", "'quoted", "TRUE"]
    products = [Product(name, alpha=10, beta=1, unit_cost=2) for name in names]
    history = tuple(Observation("=1+1", price, 10.0 - price) for price in (3.0, 4.0, 5.0, 6.0))
    model = Model(["Jan 2027", "Feb 2027"], products, [Resource("=A1", 99)])
    settings = replace(simple().settings, compare=True)
    book = open_plan(desktop.start_excel(), Document(model, settings, (Variation("unit_cost", (4.0, 6.0)),), history))
    for _ in range(2):
        assert desktop.click(book) is None
        assert book["Prices"]["A2:A5"].values() == [[name] for name in names]
        assert all(book[name].charts for name in ("Comparison", "What if results", "Fit charts"))


def test_bad_input_is_listed_with_a_link(desktop, book):
    desktop.click(book)
    book["Capacity"].cells[2, 2] = "lots"
    assert desktop.click(book) is None
    assert (book.front.name, book["Problems"]["A5"].values(), notice(book)) == (
        "Problems",
        [["Capacity!B2"]],
        optimize.FAILED,
    )


def test_a_sheet_that_lists_the_plan_but_is_not_read_is_warned_of(desktop, book):
    theirs = book.add_sheet(0)
    theirs.rename("From sales")
    theirs.cells = {(1, 1): "Product", (1, 2): "Jan", (1, 3): "Feb", (2, 1): "A", (2, 2): 5.0, (2, 3): 7.0}
    for _ in range(2):
        assert desktop.click(book) is None
        said = [value for value in book["Summary"].cells.values() if isinstance(value, str)]
        assert "From sales" in said
        assert "1, listed from row" in book["Summary"].cells[10, 2]


def test_the_planners_own_orders_and_price_changes_are_left_alone(desktop, book):
    cells = {(1, 1): "Product", (1, 2): "Jan", (1, 3): "Feb", (2, 1): "A", (2, 2): 5.0, (2, 3): 7.0}
    for name in ("ORDERS", "Price changes"):
        theirs = book.add_sheet(0)
        theirs.name, theirs.cells = name, dict(cells)
    assert "The new results are on Price changes (coplan)" in desktop.click(book)
    assert desktop.click(book) is None
    for theirs in book.sheets[:2]:
        assert (theirs.cells, theirs.formats, theirs.widths, theirs.printing) == (cells, {}, {}, {})
    assert (book["Orders (coplan)"].cells[1, 2], book["Summary"].cells[10, 2]) == ("Start", "None")  # no warning


def test_a_new_sheet_is_set_up_for_printing_and_then_that_is_the_planners(desktop, book):
    desktop.click(book)
    fitted = {"zoom": False, "wide": 1, "tall": 9999}
    assert book["Summary"].printing == fitted | {"area": "$A:$K"}
    assert book["Orders"].printing == fitted | {"heading": "$1:$1"}
    book["Orders"].printing.clear()
    desktop.click(book)
    assert book["Orders"].printing == {}


@pytest.mark.parametrize("refused", [False, True])
def test_rows_are_inserted_into_an_earlier_summary_or_the_planner_is_told(refused, desktop, book, monkeypatch):
    insert, inserted = Cells.insert_rows, []

    def insert_rows(cells):
        inserted.append(cells.address)
        if refused:
            raise Refused
        insert(cells)

    monkeypatch.setattr(Cells, "insert_rows", insert_rows)
    desktop.click(book)
    book["Summary"].cells[12, 1] = "What limits profit"
    assert ("32 rows lower" in (desktop.click(book) or "")) == refused
    assert desktop.click(book) is None
    assert (inserted, book["Summary"].cells[54, 1]) == (["$A$12:$XFD$43"], "Total")


def test_a_drop_down_that_might_reject_typing_is_taken_away(desktop, monkeypatch):
    def refuse(block):
        raise Refused

    desktop.refusals_expected = True
    monkeypatch.setattr(direct, "accept_any_entry", refuse)
    book = desktop.start_excel().add_book()
    assert "example" in desktop.click(book)
    assert not any(sheet.validations for sheet in book.sheets)


@pytest.mark.parametrize("sheet", ["Summary", "Charts", "coplan record"])
def test_a_protected_sheet_stops_the_click_before_anything_is_changed(sheet, desktop, book):
    desktop.click(book)
    book[sheet].protected = True
    before = [dict(page.cells) for page in book.sheets]
    assert f"The sheet {sheet} cannot be rewritten" in desktop.click(book)
    assert [page.cells for page in book.sheets] == before


@pytest.mark.parametrize("sheet", ["Prices", "Charts"])
def test_a_sheet_protected_during_the_solve_is_not_passed_off_as_new(sheet, desktop, book, monkeypatch):
    desktop.click(book)
    book["Products"].cells[place_of(book["Products"], "A", "Unit cost")] = 4.0
    during_the_solve(monkeypatch, lambda: setattr(book[sheet], "protected", True))
    assert f"The sheet {sheet} cannot be rewritten" in desktop.click(book)
    assert notice(book) == optimize.UNFINISHED


@pytest.mark.parametrize(("known", "sent"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_an_accented_name_is_found_however_it_is_spelt(known, sent, desktop):
    book = open_plan(desktop.start_excel(), simple(), unicodedata.normalize(known, "Prévisión=İ.xlsx"))
    assert desktop.click(book, unicodedata.normalize(sent, book.name)) is None
    assert profit(book) == pytest.approx(32)


def test_closing_a_workbook_during_the_solve_does_not_send_the_results_to_another(desktop, monkeypatch):
    excel = desktop.start_excel()
    first, book, last = excel.add_book(), open_plan(excel, simple()), open_plan(excel, simple(), "other.xlsx")
    names = last.names
    during_the_solve(monkeypatch, first.close)
    assert desktop.click(book) is None
    assert (profit(book), last.names) == (pytest.approx(32), names)


def test_sheets_added_renamed_or_deleted_during_the_solve(desktop, book, monkeypatch):
    def meanwhile():
        book.add_sheet(0).cells[1, 1] = "mine"
        book["Prices"].rename("Kept")
        book["Setups"].delete()
        book["Capacity"].rename("Old capacity")

    desktop.click(book)
    kept = dict(book["Prices"].cells)
    book["Products"].cells[place_of(book["Products"], "A", "Unit cost")] = 4.0
    during_the_solve(monkeypatch, meanwhile)
    assert desktop.click(book) is None
    assert (book.sheets[0].cells, book["Kept"].cells, notice(book)) == ({(1, 1): "mine"}, kept, CHANGED)
    assert (book["Prices"].cells[2, 2], book["Setups"].cells[2, 1]) == (pytest.approx(7, rel=1e-3), "A")


def test_run_reaches_the_open_workbook_and_kills_no_idle_excel(desktop, book):
    desktop.start_excel()
    assert main(["run", "PLAN"]) == 0
    desktop.exit_python()
    assert (profit(book), desktop.killed) == (pytest.approx(32), [])


class SlowSearch:
    """It reports until it is stopped or its patience ends, and then returns a real plan as the solver would."""

    def __init__(self, desktop, monkeypatch, reports):
        self.desktop, self.solve, self.reports = desktop, search.solve, reports
        monkeypatch.setattr(search, "solve", self)

    def __call__(self, *args, progress, **more):
        result = self.solve(*args, **more)
        try:
            progress(result.history[-1])
            self.desktop.escape_is_down = True
            for _ in range(self.reports):
                time.sleep(0.02)
                progress(result.history[-1])
        except KeyboardInterrupt:
            return replace(result, status="interrupted")
        return result


@windows_only
def test_esc_stops_the_search_and_keeps_the_plan(desktop, monkeypatch):
    book = open_plan(desktop.start_excel(), replace(simple(), what_if=(Variation("unit_cost", (4.0,)),)))
    monkeypatch.setattr(status_bar, "_SECONDS_BETWEEN_REPORTS", 0)
    SlowSearch(desktop, monkeypatch, reports=1000)
    assert desktop.click(book) is None
    assert (profit(book), book["Summary"].cells[4, 2][:11]) == (pytest.approx(32), "Interrupted")
    assert "What if results" not in book.names
    shown = [status for status in book.app.statuses if status]
    assert any("Profit 32" in status and "Esc stops the search" in status for status in shown)
    assert f"coplan: {status_bar.STOPPING}" in shown
    assert not book.app.escape_halts_macro


def test_esc_in_another_program_or_on_mac_stops_nothing(desktop, book, monkeypatch):
    desktop.front_window = 7
    SlowSearch(desktop, monkeypatch, reports=10)
    assert desktop.click(book) is None
    assert book["Summary"].cells[4, 2].startswith("Optimal")
    assert any("Esc" in (status or "") for status in book.app.statuses) == (desktop.system == "Windows")


def test_a_stop_before_the_search_changes_nothing(desktop, book, monkeypatch):
    def stop():
        raise KeyboardInterrupt

    desktop.click(book)
    during_the_solve(monkeypatch, stop)
    assert "The results are as they were" in desktop.click(book)
    assert (profit(book), notice(book)) == (pytest.approx(32), "")
