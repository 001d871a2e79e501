"""Making, checking and converting a plan never costs the planner a file."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import coplan
from coplan.cli import main
from coplan.commands.new import EXAMPLE_NAMES
from coplan.examples import EXAMPLES
from coplan.gloves import gloves


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_example_can_be_made_and_has_no_problem(capsys):
    assert set(EXAMPLE_NAMES) == set(EXAMPLES)
    for name in EXAMPLE_NAMES:
        assert main(["new", f"{name}.xlsx", "--example", name]) == main(["check", f"{name}.xlsx"]) == 0
        assert coplan.read(f"{name}.xlsx") == EXAMPLES[name]().model
        assert f"No problems in {name}.xlsx" in capsys.readouterr().out


def test_a_blank_plan_has_the_size_asked_for_and_says_what_to_fill_in(capsys):
    assert main(["new", "plan.xlsx", "--products", "7", "--periods", "9"]) == 0
    header, *rows = openpyxl.load_workbook("plan.xlsx")["Seasonality"].values
    assert (len(header) - 1, sum(row[0] is not None for row in rows)) == (9, 7)
    assert main(["check", "plan.xlsx"]) == 2
    assert "Products!B8" in capsys.readouterr().err


def test_new_replaces_a_file_only_when_told_to(capsys):
    Path("plan.xlsx").write_text("mine")
    assert main(["new", "plan.xlsx"]) == 2
    assert "--force" in capsys.readouterr().err and Path("plan.xlsx").read_text() == "mine"
    assert main(["new", "plan.xlsx", "--force"]) == 0
    assert "Products" in openpyxl.load_workbook("plan.xlsx")


@pytest.mark.parametrize(
    "rest",
    [
        "plan.csv",
        "nowhere/plan.xlsx",
        "p.xlsx --products 0",
        "p.xlsx --periods 99999",
        "p.xlsx --example gloves --periods 3",
    ],
)
def test_new_refuses_what_it_cannot_make(rest):
    assert main(["new", *rest.split()]) == 2
    assert not list(Path().iterdir())


def test_check_warns_with_the_cell_and_still_passes(capsys):
    model = gloves()
    coplan.write(replace(model, products=[replace(model.products[0], setup_cost=7500)]), "plan.xlsx")
    assert main(["check", "plan.xlsx"]) == 0
    out, err = capsys.readouterr()
    cell = next(cell for cell in openpyxl.load_workbook("plan.xlsx")["Products"][2] if cell.value == 7500)
    assert f"Warning: Products!{cell.coordinate}" in err and "1 warning" in out


def test_convert_goes_there_and_back():
    coplan.write(EXAMPLES["factory"]().model, "a.json")
    assert main(["convert", "a.json", "b.xlsx"]) == main(["convert", "b.xlsx", "c.json"]) == 0
    assert json.loads(Path("c.json").read_bytes()) == json.loads(Path("a.json").read_bytes())


def test_convert_spares_its_input_and_a_workbook_that_someone_has_worked_on():
    coplan.write(gloves(), "a.json")
    assert main(["convert", "a.json", "b.xlsx"]) == main(["convert", "a.json", "b.xlsx"]) == 0
    book = openpyxl.load_workbook("b.xlsx")
    book.create_sheet("Mine")
    book.properties.lastModifiedBy = "planner"  # as Excel does
    book.save("b.xlsx")
    assert main(["convert", "a.json", "b.xlsx"]) == main(["convert", "b.xlsx", "b.xlsx", "--force"]) == 2
    assert "Mine" in openpyxl.load_workbook("b.xlsx")
    assert main(["convert", "a.json", "b.xlsx", "--force"]) == 0


def test_check_refuses_a_solver_that_solve_would(tmp_path, capsys):
    source = '{"periods": ["1"], "products": [{"name": "A", "alpha": 9, "beta": 1}], "settings": {"solver": "Abacus"}}'
    (tmp_path / "plan.json").write_text(source, encoding="utf-8")
    assert main(["check", str(tmp_path / "plan.json")]) == 2 and 'no solver "Abacus"' in capsys.readouterr().err
