"""The Optimize button, through xlwings' real front end on a live workbook."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from coplan.analysis.inputs import Observation, Variation
from coplan.cli import main as coplan
from coplan.errors import NoPlanError
from coplan.examples import EXAMPLES
from coplan.model import Model, Product, Resource
from coplan.settings import Settings
from coplan.workbook.document import Document
from coplan.workbook.marks import CHANGED, RECORD
from coplan.workbook.run import RESULT_SHEETS
from tests.workbook.handmade import assert_lists_add_up_to_plan
from tests.xl_addin.engine_ranges import CALLS
from tests.xl_addin.planner import PROFIT, simple, trimmed
from xl_addin import optimize

ANALYSES = ("Comparison", "Stress test", "What if results", "Demand fit", "Fit charts")


def assert_same_as_headless(planner, folder):
    """Save the workbook as it stands, solve the file from the command line, and compare every cell and chart."""
    assert coplan(["solve", str(planner.save(folder / "saved.xlsx")), "-o", str(folder / "headless.xlsx")]) == 0
    headless = openpyxl.load_workbook(folder / "headless.xlsx", data_only=True)
    for page in (page for page in headless if page.title in RESULT_SHEETS):
        live, expected = planner.rows(page.title), trimmed(page.values)
        if page.title == "Summary":  # but for the previous profit, and when it was solved
            kept = ([row for row in rows if row[:1] != ["Solved"]] for rows in (live, expected))
            live, expected = (trimmed(row[:3] if row[:1] == ["Profit"] else row for row in rows) for rows in kept)
        if page.title == "Charts":  # but for the trace of the search, whose steps depend on the clock
            trace = next(row.index("Step of the search") for row in expected if "Step of the search" in row)
            live, expected = (trimmed(row[:trace] for row in rows) for rows in (live, expected))
        assert live == expected, page.title
        titles = sorted(chart.title.tx.rich.p[0].r[0].t for chart in page._charts)
        assert [title.lstrip() for title in planner.charts(page.title)] == titles


@pytest.mark.parametrize("system", ["Windows", "Mac"])
def test_edit_click_shrink_click_break_click(system, excel, open_book, tmp_path, monkeypatch):
    monkeypatch.setattr(optimize, "last_plan", lambda ours: None)  # a headless run, to be matched exactly, has none
    excel.system = system
    example = EXAMPLES["gloves"]()  # its seasonality of 1/6 is cut to the 15 digits that LibreOffice saves
    products = [replace(product, seasonality=(0.166666666666667,) * 6) for product in example.model.products]
    planner = open_book(replace(example, model=replace(example.model, products=products)))
    inputs = planner.names
    planner.add("Mine", A1="my note")
    planner.type(planner.find("Settings", "Advertising budget"), 4)  # and not saved
    before = planner.typed()

    assert planner.click() is None
    assert planner[PROFIT] == pytest.approx(273.034, abs=0.005)  # solved globally by SCIP
    assert (planner.front, planner.notice()) == ("Summary", "")
    assert any("Profit 273.03, gap" in status for status in excel.statuses if status)
    assert planner.typed(*before) == before
    assert_same_as_headless(planner, tmp_path)
    names, first_profit = planner.names, planner[PROFIT]

    planner.type("Mine!B1", "=Summary!B3*2")
    planner.type("Mine!B2", "=Prices!B2")
    for name in ("Products", "Seasonality"):
        planner.sheet(name).Rows.removeByIndex(2, 1)
    for name in ("Capacity", "Seasonality"):
        planner.sheet(name).Columns.removeByIndex(4, 3)
    assert planner.notice() == CHANGED
    assert planner.click() is None
    assert [len(row) for row in planner.rows("Prices")] == [4, 4]
    assert (planner["Mine!B1"], planner["Mine!B2"]) == (2 * planner[PROFIT], planner["Prices!B2"])
    assert planner["Summary!D3"].startswith(f"Down {first_profit - planner[PROFIT]:.2f}")
    assert (planner.names, planner.notice()) == (names, "")
    assert_same_as_headless(planner, tmp_path)

    beta, capacity = planner.find("Products", "A", "Price sensitivity"), "Capacity!C2"
    planner.type(beta, "lots")
    planner.type(capacity, "=1/0")
    before, old_prices, old_profit = planner.typed(*inputs), planner.rows("Prices"), planner[PROFIT]
    assert planner.click() is None
    assert planner.front == "Problems"
    assert planner.links() == {beta: beta, capacity: capacity}
    assert (planner.rows("Prices"), planner[PROFIT], planner.notice()) == (old_prices, old_profit, optimize.FAILED)
    assert planner.typed(*inputs) == before

    planner.type(beta, 153)
    planner.type(capacity, 50)
    assert planner.click() is None
    assert (planner.front, planner.notice(), planner.links()) == ("Summary", "", {})
    assert planner[PROFIT] == old_profit


def test_an_empty_workbook_gets_the_example_and_the_next_click_solves_it(open_book, no_charts):
    planner = open_book()
    assert "example" in planner.click()
    assert "Summary" not in planner.names
    assert not any(words in str(planner.rows("Start")) for words in ("Click the +", "Select one"))  # it has neither
    rule = planner.cell(planner.find("Settings", "Pricing")).Validation
    choices = planner.cell(rule.Formula1.replace("$", "").replace("'", "").replace(".", "!")).DataArray
    assert (choices, rule.ShowErrorMessage) == ((("dynamic",), ("constant",)), False)
    assert planner.click() is None
    assert planner[PROFIT] == pytest.approx(270.68, abs=0.005)


@pytest.mark.parametrize("cells", [{"A1": "Product", "B1": "Colour", "A2": "Hat", "B2": "red"}, {"K90": '=""'}])
def test_an_unrelated_workbook_is_left_exactly_as_it_was(cells, open_book):
    planner = open_book()
    planner.add("Products", **cells)
    before = planner.typed()
    planner.document.setModified(False)
    assert "Nothing was changed" in planner.click()
    assert planner.typed() == before
    assert not planner.document.isModified()


def test_a_headless_results_workbook_is_rewritten_in_place(open_book, tmp_path):
    made = open_book(simple()).path
    assert coplan(["solve", str(made), "-o", str(tmp_path / "results.xlsx")]) == 0
    planner = open_book(tmp_path / "results.xlsx")
    names, charts = planner.names, planner.charts("Charts")
    assert planner.notice() == ""
    planner.add_chart("Charts", "My own")
    planner.type(planner.find("Products", "A", "Unit cost"), 4)
    assert planner.notice() == CHANGED
    assert planner.click() is None
    assert planner[PROFIT] == pytest.approx(2 * 9, rel=1e-3)  # (α − βc)² / 4β in each of two periods
    assert (planner.names, planner.notice()) == (names, "")
    assert planner.charts("Charts") == sorted([*charts, "My own"])


def test_a_workbook_that_the_first_release_clicked_on_is_rewritten_in_place(open_book, tmp_path):
    """Release 0.1.0 solved `simple()` in LibreOffice to make the fixture. Never make it again."""
    planner = open_book(Path(shutil.copy(Path(__file__).with_name("fixtures") / "clicked-0.1.0.xlsx", tmp_path)))
    planner.add("Orders", A1="=Summary!B3", A2="=Summary!B22", A3="=Summary!H23")  # profit, revenue and A's units
    names, charts = planner.names, planner.charts("Charts")
    assert (planner.notice(), planner.rows("Orders")) == ("", [[pytest.approx(n, rel=1e-3)] for n in (32, 48, 8)])
    planner.type(planner.find("Products", "A", "Unit cost"), 4)
    assert planner.notice() == CHANGED
    assert "The new results are on Orders (coplan)" in planner.click()
    assert (planner.notice(), planner.rows("Orders")) == ("", [[pytest.approx(n, rel=1e-3)] for n in (18, 42, 6)])
    assert set(planner.names) == {*names, "Price changes", "Orders (coplan)"}
    assert planner.charts("Charts") == [title for title in charts if not title.startswith("Advertising")]


def test_a_plan_that_cannot_exist_is_explained_with_links(open_book):
    product = Product("A", alpha=10, beta=1, min_sales=(6, 0))
    planner = open_book(Document(Model(["Jan", "Feb"], [product], [Resource("The old filling line", 5)])))
    assert planner.click() is None
    assert planner.front == "Problems"
    assert planner["Problems!A2"].startswith("No plan can meet all the limits")
    assert "Capacity!B2" in planner.links()
    assert "Jan" in planner["Problems!C5"]
    one_line, problem = (planner.sheet("Problems").Rows.getByIndex(row).Height for row in (2, 4))
    assert problem > 1.5 * one_line  # the message takes two lines, and both show


@pytest.mark.parametrize(
    ("status", "words"),
    [("time_limit", "Raise the time limit"), ("interrupted", "was interrupted"), ("stalled", "time will not help")],
)
def test_finding_no_plan_is_not_called_impossible(status, words, open_book, monkeypatch):
    def give_up(*args, **settings):
        error = NoPlanError("No plan was found.")
        error.status = status
        raise error

    monkeypatch.setattr("coplan.solver.search.solve", give_up)
    planner = open_book(simple())
    assert planner.click() is None
    assert words in planner["Problems!A2"]
    assert planner["Problems!C5"] == "No plan was found."


def test_the_analyses_run_from_the_click_and_are_cleared_when_switched_off(open_book):
    history = tuple(Observation("A", price, 10.0 - price) for price in (3.0, 4.0, 5.0, 6.0, 7.0, 8.0))
    asked = replace(simple(), what_if=(Variation("unit_cost", (4.0, 6.0)),), history=history)
    planner = open_book(replace(asked, settings=replace(asked.settings, compare=True, stress=True)))
    for header in ("Market size", "Price sensitivity"):
        planner.type(planner.find("Products", "A", header), "")
    planner.type("What if!D2", "200%")  # a change, known as one only by its format
    assert planner.click() is None
    compare, stress, what_if, fit, fit_charts = ANALYSES
    numbers = {name: [v for row in planner.rows(name) for v in row if isinstance(v, float)] for name in ANALYSES}
    for name, expected in ((compare, [32]), (what_if, [18, 8]), (fit, [10, 1])):  # 2 (10 − c)² / 4; α and β
        assert all(pytest.approx(value, rel=1e-3) in numbers[name] for value in expected), name
    assert pytest.approx(0.9 * 32, rel=1e-2) in numbers[stress]
    assert all(map(planner.charts, (compare, stress, what_if, fit_charts)))

    planner.type(planner.find("Settings", "Compare"), "no")
    planner.type(planner.find("Settings", "Stress"), "no")
    planner.sheet("What if").Rows.removeByIndex(1, 1)
    planner.sheet("Sales history").Rows.removeByIndex(1, len(history))
    planner.type(planner.find("Products", "A", "Market size"), 10)
    planner.type(planner.find("Products", "A", "Price sensitivity"), 1)
    assert planner.click() is None
    for name in ANALYSES:
        assert (len(planner.rows(name)), planner.charts(name)) == (2, [])


def test_names_that_look_like_formulas_numbers_or_dates_stay_text(open_book, tmp_path):
    names, periods = ["=1+1", "@x", "001", "1-2", "'quoted", "TRUE"], ["Jan 2027", "2/3", "-1"]
    products = [Product(name, alpha=10 + n, beta=1, unit_cost=2, today_price=4) for n, name in enumerate(names)]
    history = tuple(Observation("=1+1", price, 10.0 - price) for price in (3.0, 4.0, 5.0, 6.0))
    model = Model(periods, products, [Resource("=A1", 99)])
    planner = open_book(Document(model, history=history))
    assert planner.click() is None
    assert planner["Summary!C3"].startswith("203.25 (66.4%) more")  # 3 Σ (2 + n/2)², on 3 Σ 2(6 + n)
    assert_lists_add_up_to_plan({name: planner.rows(name) for name in ("Plan", "Price changes", "Orders")}, model)
    assert planner.rows("Prices")[0][1:] == periods
    assert [row[0] for row in planner.rows("Prices")[1:]] == names
    assert planner.notice() == ""
    formulas = {name: planner.sheet(name).queryContentCells(16).RangeAddressesAsString for name in planner.names}
    assert {name for name, places in formulas.items() if places} == {"Summary", RECORD}
    assert formulas["Summary"].endswith("K2")
    drawn = (chart.EmbeddedObject for chart in planner.sheet("Charts").Charts)
    prices = next(chart for chart in drawn if chart.Title.String == "Prices against today's")
    assert (list(prices.Data.ColumnDescriptions), list(prices.Data.RowDescriptions)) == (names, periods)
    assert_same_as_headless(planner, tmp_path)


def test_the_number_of_calls_does_not_grow_with_the_number_of_cells(excel, open_book, monkeypatch):
    """Both plans have enough products to fill every chart; the second has 26 times the cells."""
    counts = []
    for size, length in ((15, 4), (60, 26)):
        products = [Product(f"P{n}", alpha=10 + n, beta=1, unit_cost=2) for n in range(size)]
        model = Model([f"W{t}" for t in range(length)], products, [Resource("Line", 1e4)])
        planner = open_book(Document(model, Settings(gap=0.01)))
        CALLS.clear()
        assert planner.click() is None
        assert len(planner.rows("Plan")) == 1 + size * length
        counts.append({call: count for call, count in CALLS.items() if call != ("App", "status_bar")})
    assert counts[0] == counts[1]


def test_german_number_formats_are_spelt_the_german_way(excel, open_book, no_charts):
    excel.language = "de-DE"
    planner = open_book(simple(alpha=100))
    assert planner.click() is None
    assert (planner.cell(PROFIT).String, planner.cell("Prices!B2").String) == ("4802,00", "51,00")


def test_a_workbook_with_an_equals_sign_in_its_name_is_found(excel, open_book, monkeypatch, figures_only):
    """xlwings would cut the name short."""
    planner, other = open_book(), open_book()
    planner.impl._name = "budget=4.xlsx"
    monkeypatch.setattr(sys, "argv", ["-c", "--wb=budget=4.xlsx", "--from_xl=1"])
    assert "example" in other.click()
    assert ("Products" in planner.names, "Products" in other.names, planner.front) == (True, False, "Start")


def test_a_pasted_lock_is_kept_and_one_that_breaks_a_rule_is_linked(open_book):
    planner = open_book(simple())
    planner.add("Locked production", A1="Product", B1="Feb", A2="A", B2=101)
    planner.click()
    assert list(planner.links().values()) == ["Locked production!B2"]

    planner.type("Locked production!B2", "–")  # January makes both periods' units, and they are held for nothing
    assert planner.click() is None
    assert planner.rows("Production")[1][1:] == pytest.approx([8, 0], abs=0.01)
    assert (planner[PROFIT], planner.notice()) == (pytest.approx(32, rel=1e-5), "")
