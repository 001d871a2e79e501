"""`coplan solve` from end to end, as a planner uses it: edit a cell, solve, read the results."""

import json
import os
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import coplan
from coplan.cli import main
from coplan.gloves import gloves
from coplan.workbook.marks import RECORD
from tests.workbook.books import bare, saved
from tests.workbook.handmade import caps, catalogue

RESULTS = "plan.results.xlsx"


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "plan.xlsx", "--example", "gloves"]) == 0
    capsys.readouterr()


def edit(path, sheet, row, column, value):
    """Type in the row that starts with `row`, under each header that starts with `column`."""
    book = openpyxl.load_workbook(path)
    cells = next(cells for cells in book[sheet].rows if str(cells[0].value).startswith(row))
    for header, cell in list(zip(book[sheet][1], cells, strict=True))[1:]:
        if str(header.value).startswith(column):
            cell.value = value
    book.save(path)


def rows(path, sheet):
    return {row[0]: list(row[1:]) for row in openpyxl.load_workbook(path)[sheet].values if row[0]}


def solved(path="plan.xlsx"):
    assert main(["solve", path, "-o", RESULTS]) == 0
    return rows(RESULTS, "Summary")["Profit"][0]


def files():
    return sorted(path.name for path in Path().iterdir())


def test_the_example_earns_the_published_profit_and_its_file_is_untouched(capsys):
    before = Path("plan.xlsx").read_bytes()
    assert main(["solve", "plan.xlsx"]) == 0
    out, err = capsys.readouterr()
    assert "270.68" in out and "Optimal" in out and RESULTS in out and err == ""
    assert (files(), Path("plan.xlsx").read_bytes()) == ([RESULTS, "plan.xlsx"], before)
    book = openpyxl.load_workbook(RESULTS)
    assert book.sheetnames[:8] == [
        "Summary",
        "Prices",
        "Production",
        "Setups",
        "Advertising",
        "Plan",
        "Capacity use",
        "Charts",
    ]
    assert book.active["B3"].value == pytest.approx(270.68, abs=0.005)


def test_editing_cells_changes_the_plan_rightly():
    """With room to spare and free setups, each price is the monopolist's (α/β + c) / 2."""
    edit("plan.xlsx", "Settings", "Advertising budget", "Value", 0)
    assert solved() == pytest.approx(262.464, abs=0.005)  # SCIP's optimum; Table 4.3 prints 262.5
    edit("plan.xlsx", "Capacity", "Line", "", 500)
    for product in "AB":
        edit("plan.xlsx", "Products", product, "Setup cost", 0)
    edit("plan.xlsx", "Products", "A", "Unit cost", 3)
    assert solved() == pytest.approx((793 - 153 * 3) ** 2 / (4 * 153) + (686 - 312 * 1.1) ** 2 / (4 * 312), rel=1e-5)
    assert rows(RESULTS, "Prices")["A"] == pytest.approx([(793 / 153 + 3) / 2] * 6, rel=1e-4)
    assert rows(RESULTS, "Production")["A"] == pytest.approx([(793 - 153 * 3) / 12] * 6, rel=1e-3)
    edit("plan.xlsx", "Capacity", "Line", "3", 0)
    solved()
    assert [made == 0 for made in rows(RESULTS, "Production")["A"]] == [False, False, True, False, False, False]


def test_the_gain_is_printed_when_a_workbook_is_written(capsys):
    """At today's price of 4 the period earns 12, of a possible 16."""
    product = coplan.Product("A", alpha=10, beta=1, unit_cost=2, today_price=4)
    coplan.write(coplan.Model(["Jan"], [product]), "model.json")
    solved("model.json")
    assert "4.00 (33.3%) more than at today's prices." in capsys.readouterr().out


def test_the_results_can_be_edited_and_solved_again():
    assert main(["solve", "plan.xlsx", "-o", "first.xlsx", "--time-limit", "77"]) == 0
    assert coplan.read("first.xlsx") == coplan.read("plan.xlsx")
    assert rows("first.xlsx", "Settings")["Time limit"][0] == 77
    assert openpyxl.load_workbook("first.xlsx")[RECORD].sheet_state == "hidden"
    edit("first.xlsx", "Settings", "Advertising budget", "Value", 4)
    assert solved("first.xlsx") == pytest.approx(273.034, abs=0.005)  # SCIP's optimum


def test_a_slip_of_unit_is_explained_on_the_terminal_and_on_summary(capsys):
    edit("plan.xlsx", "Products", "A", "Setup cost", 7500)
    edit("plan.xlsx", "Products", "B", "Setup cost", 2000)
    assert solved() == 0
    summary = rows(RESULTS, "Summary")
    assert "Nothing is produced" in summary["Warnings"][0]
    assert "setup cost (7,500)" in summary["Products!F2"][0]
    assert "Warning: Products!F2, product A: The setup cost (7,500)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "written"),
    [
        ("plan.xlsx --json", []),
        ("plan.xlsx --json -o out.xlsx", ["out.xlsx"]),
        ("model.json", []),
        ("model.json --json", []),
        ("model.json -o out.xlsx", ["out.xlsx"]),
        ("plan.xlsx -o out.CSV", ["out.CSV"]),
    ],
)
def test_what_is_printed_and_written(line, written, capsys):
    coplan.write(gloves(ad_budget=2), "model.json")
    assert main(["solve", *line.split(), "--gap", "0.001%"]) == 0
    out = capsys.readouterr().out
    assert files() == sorted(["model.json", "plan.xlsx", *written])
    assert f"{json.loads(out)['profit']:.2f}" == "270.68" if "--json" in line else "Profit 270.68" in out


@pytest.mark.parametrize(
    "output", ["plan.xlsx", "PLAN.XLSX", "link.xlsx", "out.txt", "nowhere/out.xlsx", "nowhere/out.csv"]
)
def test_a_wrong_output_is_refused_before_the_solve(output, monkeypatch):
    monkeypatch.setattr("coplan.solver.search.solve", lambda *args, **kwargs: pytest.fail("It solved."))
    os.link("plan.xlsx", "link.xlsx")
    before = Path("plan.xlsx").read_bytes()
    assert main(["solve", "plan.xlsx", "-o", output]) == 2
    assert (files(), Path("plan.xlsx").read_bytes()) == (["link.xlsx", "plan.xlsx"], before)


def test_bad_cells_are_all_reported_and_the_old_results_stay(capsys):
    Path(RESULTS).write_text("old")
    edit("plan.xlsx", "Products", "A", "Unit cost", "cheap")
    edit("plan.xlsx", "Capacity", "Line", "2", -5)
    assert main(["solve", "plan.xlsx"]) == 2
    err = capsys.readouterr().err
    assert "Products!D2" in err and "Capacity!C2" in err and Path(RESULTS).read_text() == "old"


def test_a_plan_that_cannot_exist_is_status_3_with_a_cell(capsys):
    model = gloves(capacity=5)
    coplan.write(replace(model, products=[replace(model.products[0], min_sales=40)]), "plan.xlsx")
    assert main(["solve", "plan.xlsx"]) == 3
    out, err = capsys.readouterr()
    assert (out, "Capacity!" in err or "Products!" in err, files()) == ("", True, ["plan.xlsx"])
    assert err.startswith("Error: No plan can meet all the limits.")


def test_a_doubt_about_the_workbooks_gap_goes_when_the_flag_replaces_it(capsys):
    saved(bare(Settings=[["Gap", 0.1]]), "plan.xlsx")
    for flags, doubted in (([], True), (["--gap", "0.1%"], False)):
        assert main(["solve", "plan.xlsx", "--json", *flags]) == 0
        assert ("Did you mean 0.1%?" in capsys.readouterr().err) == doubted


def test_names_stay_text_in_every_cell_and_chart():
    model, names = gloves(ad_budget=2), ["=1+1", "@x\x07<b>"]
    products = [replace(product, name=name) for product, name in zip(model.products, names, strict=True)]
    resources, periods = [replace(model.resources[0], name="=2+2")], [f"={t}+1" for t in range(6)]
    coplan.write(replace(model, products=products, resources=resources, periods=periods), "odd.json")
    assert solved("odd.json") == pytest.approx(270.68, rel=1e-3)
    assert rows(RESULTS, "Prices").keys() >= {"=1+1"}
    assert coplan.read(RESULTS) == coplan.read("odd.json")
    with zipfile.ZipFile(RESULTS) as book:
        parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist()]
    formulas = [formula.text for part in parts for formula in part.iterfind(".//{*}f")]
    assert formulas and not any(text in formula for formula in formulas for text in ("+1", "@x", "2+2"))


def test_ctrl_c_keeps_the_plan_and_starts_no_analysis(monkeypatch, capsys):
    edit("plan.xlsx", "Settings", "Compare", "Value", "yes")
    monkeypatch.setattr("coplan.solver.search.solve", lambda *args, **kwargs: caps(status="interrupted", bound=450))
    monkeypatch.setattr("coplan.workbook.run.analysis_sheets", lambda *args: pytest.fail("It went on."))
    assert solved() == 441
    out, err = capsys.readouterr()
    assert "Interrupted: no plan can earn more than 2.1% above" in out and "analyses are left out" in err


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), coplan.InputError("Too many runs.")])
def test_an_analysis_that_fails_does_not_lose_the_plan(fault, monkeypatch, capsys):
    def fail(*args):
        raise fault

    edit("plan.xlsx", "Settings", "Compare", "Value", "yes")
    monkeypatch.setattr("coplan.workbook.run.analysis_sheets", fail)
    assert solved() == pytest.approx(270.68, abs=0.005)
    assert "analyses are left out" in capsys.readouterr().err


def test_the_table_of_a_long_catalogue_is_short_and_adds_up(monkeypatch, capsys):
    """Product j earns 20j less 4j of advertising."""
    monkeypatch.setattr("coplan.solver.search.solve", lambda *args, **kwargs: catalogue(200))
    assert main(["solve", "plan.xlsx"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[1] == ["P200", "4,000", "800", "3,200"]
    assert lines[10:12] == [
        ["191", "others", "366,720", "73,344", "293,376"],
        ["Total", "402,000", "80,400", "321,600"],
    ]
