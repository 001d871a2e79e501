"""Workbooks as planners keep them give the clean workbook's model, or a message that names the cell and the cause."""

import math
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coplan import InputError
from coplan.errors import Problem
from coplan.workbook.grid import CellError, Uncalculated
from coplan.workbook.reading.reader import is_input_sheet, is_plan, locate
from tests.workbook.books import bare, book_of, by_place, model, put, read, refusal, with_column, with_periods


def everywhere(change):
    return {name: change(rows) for name, rows in bare().items()}


def each_cell(change):
    return everywhere(lambda rows: [[change(value) for value in row] for row in rows])


def headed(*headers):
    return bare(Products=[list(headers), *bare()["Products"][1:]])


def with_rows(name, *rows, sheets=None):
    sheets = sheets or bare()
    sheets[name] += map(list, rows)
    return sheets


SAME = {
    "bare": bare(),
    "titles": everywhere(lambda rows: [["Plan for 2027"], ["Prices are per product"], [], *rows]),
    "dated note": bare(Capacity=[["Updated", date(2026, 1, 1)], ["Machine", 1, 2, 3], ["Line", 50, 40, 30]]),
    "year above the periods": bare(Capacity=[[None, 2027, 2027, 2027], *bare()["Capacity"]]),
    "blank corner": put(put(bare(), "Capacity!A1", None), "Seasonality!A1", None),
    "blank rows": everywhere(lambda rows: [line for row in rows for line in (row, [], [None, " "])]),
    "blank columns": everywhere(lambda rows: [[None, row[0], None, *row[1:]] for row in rows]),
    "settings with a header": bare(Settings=[["By", "Ann"], ["Setting", "Note", "Value"], ["Ω", "in $000", 2]]),
    "notes column": with_column(with_column(bare(), "Products", "Buyer", "Ann", "Bo"), "Capacity", "Owner", "Ann"),
    "error in an ignored column": with_column(bare(), "Products", "Check", CellError("#REF!"), Uncalculated()),
    "a code beside the name": with_column(bare(), "Products", "SKU", "x-1", "x-2"),
    "reordered columns": bare(Products=[row[::-1] for row in bare()["Products"]]),
    "reordered periods on one sheet": bare(Capacity=[["Resource", 3, 1, 2], ["Line", 30, 50, 40]]),
    "reordered rows": bare(Seasonality=[bare()["Seasonality"][n] for n in (0, 2, 1)]),
    "repeated header": with_rows("Products", bare()["Products"][0]),
    "total rows": with_rows(
        "Products", ["Total", 1920.5, 465, 1.975, None], sheets=with_rows("Capacity", ["TOTAL:", 50, 40, 30])
    ),
    "total row on top": bare(Capacity=[["Resource", 1, 2, 3], ["Total", 50, 40, 30], ["Line", 50, 40, 30]]),
    "total row of formulas": with_rows("Products", ["Grand total", Uncalculated(), Uncalculated()]),
    "total row with no name": with_rows("Seasonality", [None, 0.6, 0.58, 0.82]),
    "total columns": with_column(with_column(bare(), "Capacity", "Year total", 120), "Seasonality", "Sum", 1, 1),
    "total column with no header": with_column(bare(), "Capacity", None, 120),
    "sheet names": {f" {name.upper()}\u00a0": rows for name, rows in bare().items()},
    "case and spaces": each_cell(
        lambda v: f"\u00a0{v if v in ('A', 'B', 'Line') else v.upper()} " if isinstance(v, str) else v
    ),
    "names in another case": put(bare(), "Seasonality!A2", " a"),
    "symbols": headed("Product", "α", "β", "c", "a"),
    "plurals": headed("Products", "α", "β", "Unit costs", "Setup costs"),
    "numbered rows": bare(Capacity=[["No.", "Resource", 1, 2, 3], [1, "Line", 50, 40, 30]]),
    "field names": headed("name", "alpha", "beta", "unit_cost", "setup_cost"),
    "labels with units": headed(
        "Product name", "Market size", "Price sensitivity", "Unit cost ($)", "Set-up cost [USD]"
    ),
    "numbers as text": each_cell(lambda v: v if isinstance(v, str) else f"{v:,}"),
    "decimal commas": each_cell(lambda v: v if isinstance(v, str) else f"{v:,}".translate(str.maketrans(",.", ".,"))),
    "currency and percent": put(put(bare(), "Products!D2", "$2.85"), "Seasonality!D3", "12%"),
    "live Excel's values": each_cell(lambda v: v if isinstance(v, str) else Decimal(str(v))),
    "empty text from a formula": with_column(bare(), "Products", "Maximum price", "", " "),
    "the planner's own sheets": bare(
        Notes=[[CellError("#N/A")]], Products_old=[["Product"], ["A"]], Prices=[["Product", 1], ["A", 9]]
    ),
    "unit cost by period": bare(Unit_cost=[["Product", 1, 2, 3], ["A"]]),
}


@pytest.mark.parametrize("sheets", SAME.values(), ids=SAME)
def test_the_same_model_and_no_warning(sheets):
    document = read(sheets)
    assert (document.model, document.warnings) == (model(), ())


REFUSED = {
    "error cell": (put(bare(), "Products!D2", CellError("#DIV/0!")), "Products!D2", "#DIV/0!"),
    "error as a name": (with_rows("Products", [CellError("#REF!"), 1, 1]), "Products!A4", "#REF!"),
    "error as a period": (with_column(bare(), "Capacity", CellError("#REF!"), 5), "Capacity!E1", "#REF!"),
    "no saved value": (put(bare(), "Seasonality!C3", Uncalculated()), "Seasonality!C3", "no saved value"),
    "no saved setting": (put(bare(), "Settings!B2", Uncalculated()), "Settings!B2", "no saved value"),
    "NaN": (put(bare(), "Capacity!B2", math.nan), "Capacity!B2", "finite"),
    "infinity": (put(bare(), "Products!B3", math.inf), "Products!B3", "finite"),
    "negative in brackets": (put(bare(), "Products!E2", "(5)"), "Products!E2", "is -5"),
    "ambiguous text": (put(bare(), "Products!B2", "1,234"), "Products!B2", "1.234 or 1234"),
    "both decimal marks": (
        bare(Capacity=[["Resource", 1, 2, 3], ["Line", "1,234", "2.5", "2,5"]]),
        "Capacity!B2",
        "1234",
    ),
    "a date for a number": (put(bare(), "Products!D3", datetime(2026, 1, 1)), "Products!D3", "date"),
    "a dash": (put(bare(), "Products!E3", "-"), "Products!E3", "not a number"),
    "blank capacity": (put(bare(), "Capacity!C2", None), "Capacity!C2", "missing"),
    "duplicate product": (with_rows("Products", ["a ", 1, 1, 1]), "Products!A4", "also in row 2"),
    "duplicate row": (with_rows("Seasonality", ["B", 1, 1, 1]), "Seasonality!A4", "also in row 3"),
    "duplicate column": (with_column(bare(), "Products", "alpha", 1, 1), "Products!F1", "same thing"),
    "duplicate setting": (with_rows("Settings", ["Budget", 3]), "Settings!A4", "also in row 2"),
    "duplicate sheet": (bare(Capacities=bare()["Capacity"]), "Capacities", "both stand for"),
    "missing from Seasonality": (bare(Seasonality=bare()["Seasonality"][:2]), "Products!A3", "no row on Seasonality"),
    "missing from Products": (bare(Products=bare()["Products"][:2]), "Seasonality!A3", "not on Products"),
    "numbers with no name": (with_rows("Products", [None, 5, 1]), "Products!A4", "no product name"),
    "misspelt header": (put(bare(), "Products!D1", "Unit cots"), "Products!D1", "Unit cost (c)"),
    "misspelt needed header": (put(bare(), "Products!C1", "Price sensitivty"), "Products!C1", "Price sensitivity"),
    "misspelt beside a blank column": (
        with_column(with_column(bare(), "Products", "Opening stock", None, None), "Products", "Opning stock", 1, 2),
        "Products!G1",
        "Opening stock",
    ),
    "half a header": (put(bare(), "Products!D1", "Cost"), "Products!D1", "Unit cost"),
    "a value with no label": (put(bare(), "Settings!A2", None), "Settings!A2", "no label"),
    "Seasons": (bare(Seasonality=None, Seasons=bare()["Seasonality"]), "Seasons", '"Seasonality"'),
    "misspelt setting": (put(bare(), "Settings!A2", "Advertizing budgt"), "Settings!A2", "Advertising budget"),
    "misspelt choice": (put(bare(), "Settings!B1", "constnat"), "Settings!B1", '"constant"'),
    "misspelt sheet": (bare(Seasonality=None, Seasonalty=bare()["Seasonality"]), "Seasonalty", '"Seasonality"'),
    "misspelt optional sheet": (bare(Unit_cots=[["Product", 1, 2, 3], ["A", 1, 2, 3]]), "Unit cots", '"Unit cost"'),
    "renamed sheet": (bare(Capacity=None, Capacity_2027=bare()["Capacity"]), "Capacity 2027", '"Capacity"'),
    "unknown resource": (with_column(bare(), "Products", "Setup time: Lien", 1, 2), "Products!F1", '"Line"'),
    "setting in its label": (with_rows("Settings", ["Gap: 1%"]), "Settings!B4", "another cell"),
    "setting apart": (put(put(bare(), "Settings!D1", "Gap"), "Settings!E1", 0.01), "Settings!D1", "apart"),
    "a period on one sheet": (with_column(bare(), "Capacity", 4, 20), "Capacity!E1", "not on Seasonality"),
    "a period with no label": (with_column(bare(), "Capacity", None, 20), "Capacity!E1", "no period"),
    "periods in doubtful order": (
        with_periods(["Low", "Mid", "High"], ["Low", "High", "Mid"]),
        "Seasonality!C1",
        "another order",
    ),
    "periods out of order": (with_periods([3, 2, 1]), "Capacity!B1", "order of time"),
    "a quarter among months": (
        with_column(
            bare(Seasonality=None, Capacity=with_periods(["Jan", "Feb", "Mar"])["Capacity"]), "Capacity", "Q1", 120
        ),
        "Capacity!E1",
        "adds up",
    ),
    "periods down the side": (
        bare(Capacity=[["Period", 1, 2, 3], [1, 50, 1, 1], [2, 40, 1, 1]]),
        "Capacity!A1",
        "Lay this sheet out",
    ),
    "total or product": (with_rows("Products", ["Total", 1920.5, 7]), "Products!A4", "product or a total"),
    "newer version": (with_rows("Settings", ["Format version", 2], ["Backlog", "yes"]), "Settings!B4", "Upgrade"),
    "no Products sheet": (bare(Products=None), None, '"Products"'),
}


@pytest.mark.parametrize(("sheets", "place", "cause"), REFUSED.values(), ids=REFUSED)
def test_one_message_names_the_cell_and_the_cause(sheets, place, cause):
    found = refusal(sheets)
    assert list(found) == [place] and cause in found[place]


WARNED = {
    "extra numbers": (with_column(bare(), "Products", "Weight", 1, 2), "Products!F1", "not used"),
    "an old column": (with_column(bare(), "Products", "Unit cost 2024", 1, 2), "Products!F1", "not used"),
    "a note below": (with_rows("Products", [], ["Source: accounts"]), "Products!A5", "taken as a note"),
    "a note in two cells": (with_rows("Capacity", ["Source", "the plant"]), "Capacity!A3", "taken as a note"),
    "a named total": (with_rows("Products", ["Total gloves", 1920.5, 465]), "Products!A4", "adds up"),
    "a scaled header": (put(bare(), "Products!E1", "Setup cost ($000)"), "Products!E1", "converts nothing"),
    "a gap of 0.1": (with_rows("Settings", ["Gap", 0.1]), "Settings!B4", "is 10%"),
    "a setting of their own": (with_rows("Settings", ["Exchange rate", 1.1]), "Settings!A4", "not used"),
    "a log called History": (bare(History=[["Who", "What"], ["Ann", "New costs"]]), "History!A1", "not used"),
}


@pytest.mark.parametrize(("sheets", "place", "cause"), WARNED.values(), ids=WARNED)
def test_what_is_passed_over_is_mentioned(sheets, place, cause):
    document = read(sheets)
    found = by_place(document.warnings)
    assert document.model == model() and list(found) == [place] and cause in found[place]


def test_every_problem_is_reported_at_once():
    sheets = bare()
    typed = {"Settings!B1": "x", "Settings!B2": -1, "Products!B2": "x", "Products!C3": None, "Products!D3": -1}
    typed |= {"Capacity!C2": -5, "Seasonality!D2": -1, "Seasonality!B3": "?"}
    for place, value in typed.items():
        put(sheets, place, value)
    assert refusal(sheets).keys() == typed.keys()


@pytest.mark.parametrize(("gap", "meant"), [("0.1%", 0.001), (0.001, 0.001), ("10 %", 0.1)])
def test_a_gap_is_a_fraction_or_a_percentage(gap, meant):
    document = read(with_rows("Settings", ["Gap", gap]))
    assert (document.settings.gap, document.warnings) == (meant, ())


def test_choices_in_any_case():
    found = read(bare(Settings=[["PRICING:", " Constant"], ["ad_budget", "UNLIMITED"], ["Lost sales?", "N"]])).model
    assert (found.pricing, found.ad_budget, found.allow_lost_sales) == ("constant", "unlimited", False)


@pytest.mark.parametrize(
    ("on_products", "on_seasonality"),
    [((1001.0, "1002"), ("1001", 1002)), (("Crème", "手袋"), ("CRE\u0300ME", "手袋")), (("=1+1", "Total Care"),) * 2],
)
def test_names_match_between_sheets(on_products, on_seasonality):
    sheets = bare()
    for row in (0, 1):
        sheets["Products"][row + 1][0], sheets["Seasonality"][row + 1][0] = on_products[row], on_seasonality[row]
    assert read(sheets).model == model(names=[str(name).removesuffix(".0") for name in on_products])


def test_a_product_called_total_is_known_by_its_curve():
    sheets = with_column(
        put(put(bare(), "Products!A3", "Total"), "Seasonality!A3", "Total"), "Products", "Curve", "", "Linear"
    )
    assert read(sheets).model == model(names=("A", "Total"))


def test_todays_price_volume_and_elasticity_stand_in_for_the_curve():
    """100 units at a price of 4 with an elasticity of 2 is the line 300 − 50P."""
    products = [["Product", "Today’s price", "Today's volume", "Elasticity"], ["A", 4, 100, -2]]
    curve = read(bare(Products=products, Seasonality=None)).model.products[0].curve
    assert (curve.alpha, curve.beta) == (300, 50)


def test_later_problems_get_their_cells():
    problems = {
        "Capacity!C2": Problem("", resource="Line", period=1),
        "Products!E3": Problem("", "setup_cost", "B"),
        "Seasonality!D2": Problem("", "seasonality", "A", period=2),
        "Products!A2": Problem("", "max_price", "A"),
        "Settings!B2": Problem("", "ad_budget"),
        None: Problem(""),
    }
    assert list(by_place(locate(book_of(bare()), problems.values()))) == list(problems)


def test_result_sheets_are_not_inputs():
    from coplan.workbook.run import RESULT_SHEETS

    names = [name + more for name in (*RESULT_SHEETS, "Problems", "Start") for more in ("", " (2)", " (coplan)")]
    assert not list(filter(is_input_sheet, names))


def test_a_faulty_plan_is_a_plan_and_a_price_list_is_not():
    assert is_plan(book_of(put(bare(), "Products!B2", "x"))) and is_plan(book_of(bare(Products=None)))
    assert not is_plan(book_of({"Products": [["Product", "Price"], ["A", 1]], "Settings": [["Theme", "dark"]]}))


WORDS = [
    "Total",
    "Product",
    "A",
    "Line",
    "Gap",
    "Value",
    "Jan",
    "1,234",
    "fixed",
    "Setup time: Line",
    "Price",
    "Input",
    "α",
]
ANY_CELL = st.one_of(
    st.sampled_from(
        [*WORDS, "Capacity", "Format version", "-200%", None, True, 0, 1e300, CellError("#N/A"), Uncalculated()]
    ),
    st.text(max_size=4),
    st.floats(),
    st.dates(),
)
ANY_PLACE = st.tuples(st.sampled_from([*bare(), "What if", "History"]), st.sampled_from("ABCDEF"), st.integers(1, 4))


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.lists(st.tuples(ANY_PLACE, ANY_CELL), min_size=1, max_size=8))
def test_fuzz_ends_in_a_model_or_a_clear_error(edits):
    sheets = bare(
        What_if=[["Input", "For", "Values"], ["Capacity", None, 1]],
        History=[["Product", "Price", "Quantity"], ["A", 1, 2]],
    )
    for (name, column, row), value in edits:
        put(sheets, f"{name}!{column}{row}", value)
    assert is_plan(book_of(sheets)) in (True, False)
    try:
        assert read(sheets).model.products
    except InputError as error:
        assert all(problem.sheet and problem.message.endswith((".", "?")) for problem in error.problems)
