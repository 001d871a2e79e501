"""`coplan compare`, `sweep`, `stress` and `fit`: the JSON that scripts depend on, their workbooks and refusals."""

import json
from pathlib import Path

import openpyxl
import pytest

from coplan import Model, Product, Resource
from coplan.analysis.inputs import Variation
from coplan.cli import main
from coplan.workbook.document import Document
from coplan.workbook.files import save

MODEL = Model(["1"], [Product("A", alpha=100, beta=10, unit_cost=2, min_sales=5)], [Resource("Line", 30)])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(Document(MODEL), "plan.json")
    save(Document(MODEL, what_if=(Variation("capacity", (20.0,)),)), "plan.xlsx")
    Path("sales.csv").write_text("product,week,price,quantity\n=A,1,1,64\n=A,2,2,16\n=A,3,4,4\nB,1,2,5\n")


def answer(capsys, line):
    assert main(line.split()) == 0
    return json.loads(capsys.readouterr().out)


def test_compare_prints_a_profit_and_gap_for_each_strategy(capsys):
    found = answer(capsys, "compare plan.json --json")
    profits = {"dynamic": 150, "constant": 150, "no_advertising": 150, "uncoordinated": 120}
    assert {name: figure["profit"] for name, figure in found.items()} == pytest.approx(profits)
    assert all(0 <= figure["gap"] <= 1e-3 for figure in found.values())


def test_sweep_prints_a_list_with_null_for_no_plan(capsys):
    found = answer(capsys, "sweep plan.json --vary capacity=1,10 --vary unit_cost:A=-50% --json")
    assert [run["values"] for run in found] == [{"capacity": b, "unit_cost:A": "-50%"} for b in (1, 10)]
    assert [(run["status"], run["profit"]) for run in found] == [("infeasible", None), ("optimal", pytest.approx(80))]
    assert found[0]["gap"] is None and found[1]["gap"] <= 1e-3


def test_stress_prints_a_list_and_leaves_the_other_change_at_0(capsys):
    """The plan sells 30 at 7. At half the volume that is 15, and the best is 20 at 6."""
    found = answer(capsys, "stress plan.json --volume=-50%,0 --json")
    keys = ("elasticity", "volume", "profit", "today", "best")
    expected = [pytest.approx([0, -0.5, 75, None, 80]), pytest.approx([0, 0, 150, None, 150])]
    assert [[case[key] for key in keys] for case in found] == expected


def test_fit_prints_each_product(capsys):
    first, second = answer(capsys, "fit sales.csv --demand isoelastic --json")["products"]
    expected = {"name": "=A", "demand": "isoelastic", "alpha": 64, "beta": 2, "r_squared": 1}
    assert {key: first[key] for key in expected} == pytest.approx(expected) and first["warnings"] == []
    assert second["beta"] is None and "Too few rows" in second["warnings"][0]


@pytest.mark.parametrize(
    ("line", "printed", "sheet"),
    [
        ("compare plan.xlsx", "is worth 30.00 (25.00%)", "Comparison"),
        ("sweep plan.xlsx", "120.000", "What if results"),
        ("stress plan.xlsx --elasticity=+30%", "no gain to test", "Stress test"),
        ("fit sales.csv", "Too few rows", "Fit charts"),
    ],
)
def test_each_prints_a_table_and_writes_charts_with_no_formula(capsys, line, printed, sheet):
    assert main([*line.split(), "-o", "out.xlsx"]) == 0
    assert printed in "".join(capsys.readouterr())
    book = openpyxl.load_workbook("out.xlsx")
    assert book[sheet]._charts
    assert all(cell.data_type != "f" for page in book for row in page.iter_rows() for cell in row)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sweep plan.json", "nothing to vary"),
        ("sweep plan.json --vary capacity", "capacity=30,40,50"),
        ("sweep plan.json --vary capacity=1,000", "Write 1000"),
        ("sweep plan.json --vary capacity=x", "Enter a number"),
        ("stress plan.json --volume=10", "such as -30%"),
        ("compare plan.xlsx -o plan.xlsx", "never writes over"),
        ("fit plan.xlsx", "no sales history"),
        ("fit sales.csv --demand logit", "invalid choice"),
    ],
)
def test_bad_usage_is_exit_2_with_a_remedy(capsys, line, words):
    assert main(line.split()) == 2
    assert words in capsys.readouterr().err
