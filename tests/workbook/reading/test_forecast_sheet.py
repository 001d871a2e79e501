"""The Forecast sheet, and workbooks that had a sheet of that name before coplan read it."""

from pathlib import Path

import openpyxl
import pytest

import coplan
from coplan import Model, Product, Resource
from coplan.cli import main
from coplan.workbook import files
from coplan.workbook.grid import CellError
from tests.workbook.books import bare, by_place, model, put, read, refusal, with_column

HOSE = Product("Hose", forecast=(30, 0, 90), today_price=10, elasticity=2, unit_cost=4)
RAKE = Product("Rake", demand="fixed", forecast=(5, 6, 7), price=8, unit_cost=3)
PLAN = Model(["Jan", "Feb", "Mar"], [HOSE, RAKE], [Resource("Line", 200)])


def forecast(**changes):
    header = ["Product", "Demand curve", "Today's price", "Elasticity", "Given price", "Unit cost"]
    sheets = {
        "Settings": [["Pricing", "dynamic"]],
        "Products": [header, ["Hose", None, 10, 2, None, 4], ["Rake", "fixed", None, None, 8, 3]],
        "Capacity": [["Resource", "Jan", "Feb", "Mar"], ["Line", 200, 200, 200]],
        "Forecast": [["Product", "Jan", "Feb", "Mar"], ["Hose", 30, 0, 90], ["Rake", 5, 6, 7]],
    }
    return {name: rows for name, rows in (sheets | changes).items() if rows is not None}


@pytest.mark.parametrize("name", ["Forecast", "Demand forecast", "sales FORECASTS"])
def test_priced_and_fixed_products(name):
    sheets = forecast()
    sheets[name] = sheets.pop("Forecast")
    document = read(sheets)
    assert (document.model, document.warnings) == (PLAN, ())


def test_a_blank_is_no_demand_and_is_mentioned():
    document = read(put(forecast(), "Forecast!C2", None))
    assert (document.model, list(by_place(document.warnings))) == (PLAN, ["Forecast!C2"])


def test_a_product_with_a_curve_needs_no_forecast_and_the_others_no_seasonality():
    sheets = with_column(with_column(forecast(), "Products", "α", None, 6), "Products", "β", None, None)
    document = read(sheets | {"Seasonality": [["Product", "Jan", "Feb", "Mar"], ["Rake", 1, 2, 1]]})
    hose, rake = document.model.products
    assert (hose, rake.alpha, rake.forecast) == (HOSE, 6, None)
    assert "not used" in by_place(document.warnings)["Forecast!A3"]


@pytest.mark.parametrize(
    ("sheets", "place", "cause"),
    [
        (put(forecast(), "Products!D2", None), "Products!D2", "fixed and enter 10 as Given price"),
        (forecast(Forecast=forecast()["Forecast"][:2]), "Products!A3", "no row on Forecast"),
        (put(forecast(), "Forecast!D3", -7), "Forecast!D3", "0 or more"),
        (forecast(Seasonality=[["Product", "Jan", "Feb", "Mar"], ["Hose", 1, 2, 1]]), "Seasonality!B2", "both give"),
        (forecast(Forecast=None, Forcast=forecast()["Forecast"]), "Forcast", '"Forecast"'),
    ],
)
def test_one_message_names_the_cell(sheets, place, cause):
    found = refusal(sheets)
    assert list(found) == [place] and cause in found[place]


@pytest.mark.parametrize(
    "own",
    [
        {"Forecast": [["Product", "2030", "2031"], ["A", 5, CellError("#REF!")], ["Z", "n/a", 1]]},
        {"Forecast": [["Rain on Tuesday"]]},
        {"Forecast": [["Product", 1, 2, 3], ["A", 1, 1, 1]], "Sales forecast": [["Product", 1], ["B", 4]]},
        {"Forecast 2027": [["Product", 1, 2, 3], ["A", 1, 1, 1]]},
    ],
)
def test_a_planners_own_forecast_changes_no_plan(own):
    assert read(bare() | own).model == model()


def test_a_column_called_forecast_changes_no_plan():
    assert read(with_column(bare(), "Products", "Forecast", 7, 8)).model == model()


def test_a_fitted_product_stays_fitted():
    history = [["Product", "Price", "Quantity"], *(["Hose", price, 200 - 10 * price] for price in (8, 10, 12))]
    document = read(put(forecast(History=history), "Products!D2", None))
    assert document.model.products[0].alpha == pytest.approx(200) and "Forecast!A2" in by_place(document.warnings)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
@pytest.mark.parametrize("more", [[], [Product("Hoe", alpha=9, beta=1, seasonality=(1, 2, 3))]])
def test_a_forecast_reads_back_as_written(tmp_path, name, more):
    plan = Model(PLAN.periods, [*PLAN.products, *more], PLAN.resources)
    coplan.write(plan, tmp_path / name)
    assert coplan.read(tmp_path / name) == plan


def test_a_new_forecast_workbook_filled_in_earns_the_closed_form(tmp_path):
    """A forecast of F is the line F·(3 − P/5), whose best price is 9.5 and earns 6.05 F."""
    path = tmp_path / "plan.xlsx"
    assert main(["new", str(path), "--forecast", "--products", "1", "--periods", "2"]) == 0
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[2:5] == ["Products", "Forecast", "Capacity"] and "Seasonality" not in book.sheetnames
    columns = {cell.value: cell.column for cell in book["Products"][1][:6]}
    for header, value in {"Today's price": 10, "Elasticity": 2, "Unit cost (c)": 4}.items():
        book["Products"].cell(2, columns[header], value)
    for cell, units in (("B2", 40), ("C2", 60)):
        book["Forecast"][cell], book["Capacity"][cell] = units, 500
    book.save(path)
    document = files.load(path)
    assert coplan.solve(document.model, 1e-6).profit == pytest.approx(605) and not document.warnings


def test_the_tables_in_first_steps_give_the_profit_that_it_names():
    """600 units of Hose's forecast earn 6.05 each, and 150 of Rake earn 5."""
    page = (Path(__file__).parents[3] / "docs" / "first-steps.md").read_text("utf-8")
    tables = [block.splitlines() for block in page.split("\n\n") if block.startswith("|")]
    rows = [[line.split("|")[1:-1] for line in table if "--" not in line] for table in tables]
    plan = read(dict(zip(("Products", "Forecast", "Capacity"), rows, strict=True))).model
    assert coplan.solve(plan, 1e-6).profit == pytest.approx(4380) and "profit of 4,380" in page
