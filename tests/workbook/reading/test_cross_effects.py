"""The Cross effects sheet, and the pairs that it leaves to the sales history."""

import json

import pytest

import coplan
from coplan.cli import main
from coplan.errors import Problem
from coplan.workbook import files
from coplan.workbook.reading.reader import locate
from coplan.workbook.report.fit_sheets import fit_sheets
from coplan.workbook.report.plan_fits import fits_for_plan
from tests.workbook.books import bare, book_of, by_place, model, put, read, refusal, saved, with_column

HEADER = ["Product", "Other product", "Cross elasticity"]
SHEET = "Cross effects (input)"
PRICES = [(4, 1), (5, 1.5), (6, 1), (4.5, 2), (5.5, 1.8), (5, 1.2)]


def family(*pairs, name=SHEET):
    """Today's price, and the limits, are in F to H of Products."""
    sheets = bare() | {name: [HEADER, *map(list, pairs)]}
    for column in (("Today's price", 5, 1.6), ("Minimum price", 4, 1), ("Maximum price", 6, 2)):
        with_column(sheets, "Products", *column)
    return sheets


def with_history(sheets, prices=PRICES):
    """A sells 1000 − 100 P, and has a cross elasticity of 0.4 about today's prices."""
    rows = [["Product", "Date", "Price", "Quantity"]]
    for month, (a, b) in enumerate(prices, 1):
        rows.append(["A", f"2026-{month:02}", a, 1000 - 100 * a + 0.4 * 500 * (b / 1.6 - 1)])
        rows.append(["B", f"2026-{month:02}", b, 700 - 300 * b])
    sheets["Settings"].append(["History period", "month"])
    return sheets | {"Sales history": rows}


def crosses(document):
    return [product.cross_elasticity for product in document.model.products]


def test_each_row_is_one_effect_in_one_direction():
    sheets = family([" a", "B", "0,3"], [], ["Note: B is the refill"], ["B", "A", -0.1])
    sheets[SHEET] = [["Our estimates"], *([None, *reversed(row + [None] * (3 - len(row)))] for row in sheets[SHEET])]
    document = read(sheets)
    assert (crosses(document), document.warnings) == ([{"B": 0.3}, {"A": -0.1}], ())


@pytest.mark.parametrize(
    ("pairs", "cell", "words"),
    [
        ([["Aa", "B", 0.3]], "A2", 'Did you mean "A"'),
        ([["A", "Bb", 0.3]], "B2", 'Did you mean "B"'),
        ([["A", "a", 0.3]], "B2", "needs another product"),
        ([["A", "A", None]], "B2", "needs another product"),
        ([["A", "B", 0.3], ["a", "b", 0.3]], "A3", "also in row 2"),
        ([["B", "A", 0.3], [None, "B", 0.3]], "A3", "Product is blank"),
        ([["A", None, 0.3]], "B2", "Other product is blank"),
        ([["A", "B", "high"]], "C2", "not a number"),
        ([["B", "A", 0.3], ["A", "B", 1e20]], "C3", "beyond"),
        ([["A", "B", None]], "C2", "add a dated sales history"),
    ],
)
def test_a_faulty_pair_is_named_once_with_its_cell(pairs, cell, words):
    ((place, message),) = refusal(family(*pairs)).items()
    assert place == f"{SHEET}!{cell}" and words in message


def test_what_a_pair_needs_of_its_products_is_asked_for_in_their_cells():
    sheets = family(["A", "B", 0.3])
    assert refusal(put(put(sheets, "Products!F3", None), "Products!H2", None)).keys() == {"Products!F3", "Products!H2"}
    assert refusal(put(family(["A", "B", 0.3]), "Products!D3", -1)).keys() == {"Products!D3"}
    by_period = family(["A", "B", 0.3]) | {"Minimum price": [["Product", 1, 2, 3], ["A", 4, 0, 4]]}
    assert refusal(by_period).keys() == {"Minimum price!C2"}
    fixed = with_column(family(["A", "B", 0.3]), "Products", "Demand curve", None, "fixed")
    assert refusal(with_column(fixed, "Products", "Given price", None, 2)).keys() == {f"{SHEET}!B2"}


def test_a_problem_of_a_pair_calls_the_other_product_a_product():
    problem = Problem("Too strong.", "cross_elasticity", "B", resource="A")
    (placed,) = locate(book_of(family(["A", "B", 0.3], ["B", "A", 0.1])), [problem])
    assert str(placed) == f"{SHEET}!C3, product B, other product A: Too strong."


def test_an_older_workbook_never_changes_its_plan_without_a_word():
    document = read(family(["A", "B", 0.3], name="Cross effects"))
    assert crosses(document) == [{"B": 0.3}, None] and "is read as the input" in document.warnings[0].message
    matrix = [[None, "A", "B"], ["A", None, 0.3]]
    document = read(bare(Cross_effects=matrix))
    assert document.model == model() and "not used" in by_place(document.warnings)["Cross effects"]
    assert "Lay this sheet out" in refusal(bare() | {SHEET: matrix})[f"{SHEET}!A1"]


def test_pairs_under_another_name_are_not_passed_over_in_silence():
    assert "Cross effects" in refusal(family(["A", "B", 0.3], name="Cross efects"))["Cross efects"]
    assert "not read" in by_place(read(family(["A", "B", 0.3], name="Substitutes")).warnings)["Substitutes"]


def without_curve(sheets):
    return put(put(sheets, "Products!B2", None), "Products!C2", None)


def test_a_blank_pair_is_filled_from_the_history_and_stays_blank_when_converted(tmp_path):
    document = read(without_curve(with_history(family(["A", "B", None], ["B", "A", 0.1]))))
    a, b = document.model.products
    assert (a.alpha, a.beta, a.cross_elasticity["B"]) == pytest.approx((1000, 100, 0.4))
    assert (b.alpha, b.cross_elasticity, document.warnings) == (686, {"A": 0.1}, ())
    files.save(document, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text("utf-8"))["products"][0]["cross_elasticity"] == {"B": None}
    files.save(files.load(tmp_path / "plan.json"), tmp_path / "plan.xlsx")
    assert files.load(tmp_path / "plan.xlsx") == document and document.fitted_pairs == (("A", "B"),)


def test_a_typed_curve_is_kept_beside_a_fitted_pair_and_the_report_shows_the_pair():
    document = read(with_history(family(["A", "B", None])))
    assert document.model.products[0].alpha == 1234.5 and crosses(document)[0] == {"B": pytest.approx(0.4)}
    fit, uses, _ = fits_for_plan(document, coplan.solve(model(), gap=0.1))
    rows = fit_sheets(fit, uses)[0].rows
    assert ["A", "B", pytest.approx(0.4), pytest.approx(0, abs=1e-6), 5, 1.6] in rows


def test_prices_that_moved_together_need_a_typed_figure_which_is_then_held():
    together = [(a, a * 0.32) for a, _ in PRICES]
    sheets = without_curve(with_history(family(["A", "B", None]), together))
    ((place, message),) = refusal(sheets).items()
    assert place == f"{SHEET}!C2" and "always moved together" in message
    a = read(put(sheets, f"{SHEET}!C2", 0.4)).model.products[0]
    assert (a.alpha, a.beta) == pytest.approx((1000, 100))


def test_a_faulty_history_stops_only_the_plan_that_needs_it():
    sheets = put(with_history(family(["A", "B", None])), "Sales history!C2", "dear")
    assert refusal(sheets).keys() == {"Sales history!C2"}
    assert crosses(read(put(sheets, f"{SHEET}!C2", 0.3)))[0] == {"B": 0.3}


def test_the_command_fits_the_pairs_of_the_sheet_at_the_plans_prices(tmp_path, capsys):
    path = saved(with_history(family(["A", "B", 0.9])), tmp_path / "plan.xlsx")
    assert main(["fit", str(path), "--json"]) == 0
    a, b = json.loads(capsys.readouterr().out)["products"]
    assert (a["cross_elasticity"], a["today_prices"]) == ({"B": pytest.approx(0.4)}, {"A": 5, "B": 1.6})
    assert b["cross_elasticity"] == {}
    assert main(["fit", str(path), "--cross", "a", "b"]) == 0
    assert [line.split()[:2] for line in capsys.readouterr().out.splitlines()[5:7]] == [["A", "B"], ["B", "A"]]
    assert main(["fit", str(path), "--cross", "A", "C"]) == 2
