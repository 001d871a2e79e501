"""The What if sheet, the sales history in a workbook or CSV, and products that take their curve from it."""

import json

import pytest

from coplan import InputError
from coplan.analysis.inputs import Observation, Variation
from coplan.workbook import files
from coplan.workbook.solving import warnings_for
from tests.workbook.books import bare, by_place, put, read, refusal, saved, with_column, workbook_of

WHAT_IF = ["Input", "Product or resource", "Value 1", "Value 2", "Value 3", "Notes"]


def with_history(**more):
    """A's curve is blank, and its history lies on the line 1000 − 100P."""
    rows = [["Week", "Product", "Price", "Quantity"], *([n, "a", n, 1000 - 100 * n] for n in range(2, 7))]
    return put(put(bare(History=rows, **more), "Products!B2", None), "Products!C2", None)


def test_values_changes_and_words():
    rows = [WHAT_IF, ["unit COST", "b", 2, "-5 %", "+10%", "a note"], ["Ω", "All", "4", "Unlimited"]]
    meant = Variation("unit_cost", (2, "-5%", "+10%"), "B"), Variation("ad_budget", (4, "unlimited"))
    assert read(bare(What_if=rows)).what_if == meant


def test_a_cell_formatted_as_a_percentage_is_a_change(tmp_path):
    book = workbook_of(bare(What_if=[WHAT_IF, ["Unit cost", None, 0.1, 0.1, -0.07]]))
    book["What if"]["C2"].number_format, book["What if"]["E2"].number_format = "0%", "+0.0%;-0.0%"
    assert files.load(saved(book, tmp_path / "plan.xlsx")).what_if[0].values == ("+10%", 0.1, "-7%")


@pytest.mark.parametrize(
    ("rows", "cell", "cause"),
    [
        ([["Capasity", None, 1]], "A2", '"Capacity"'),
        ([["Capacity", "Oven", 1]], "B2", "no resource"),
        ([["Capacity", None, 1, -1]], "D2", "0 or more"),
        ([["Capacity", None, "30, 40"]], "C2", "not a number"),
        ([["Holding cost", None, "+10%"]], "A2", "change nothing"),
        ([["Capacity", None, 1], ["Capacity", None, 2]], "A3", "twice"),
        ([["Capacity", None, 1], ["α", None, 2], ["β", None, 2]], "A4", "one input or two"),
        ([["Capacity", None, *range(200)], ["α", None, *range(1, 200)]], "A3", "above the limit"),
    ],
)
def test_a_faulty_study_names_its_cell(rows, cell, cause):
    assert cause in refusal(bare(What_if=[WHAT_IF[:3], *rows]))[f"What if!{cell}"]


def test_a_blank_curve_comes_from_the_history():
    document = read(with_history())
    a, b = document.model.products
    assert (a.alpha, a.beta) == pytest.approx((1000, 100)) and (b.alpha, document.fitted) == (686, ("A",))
    assert a.seasonality == (0.1, 0.2, 0.7) and {row.product for row in document.history} == {"A"}


def test_typed_values_are_never_overwritten():
    assert read(bare(History=with_history()["History"])).model.products[0].alpha == 1234.5
    assert "missing" in refusal(put(with_history(), "Products!B2", 900))["Products!C2"]


def test_a_history_that_gives_no_curve_is_reported_at_the_product():
    sheets = with_history()
    del sheets["History"][2:]
    assert "history does not give" in refusal(sheets)["Products!B2"]


def test_a_faulty_history_is_the_only_complaint():
    assert list(refusal(put(with_history(), "History!C3", "n/a"))) == ["History!C3"]


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
@pytest.mark.parametrize(("effect", "exponent"), [(None, None), (0, None), (None, 0.5), (5, 0.3)])
def test_a_fitted_product_stays_fitted_through_convert(tmp_path, name, effect, exponent):
    sheets = with_column(with_column(with_history(), "Products", "δ", effect, None), "Products", "r", exponent, None)
    points = [(price, spend) for price in (2, 3, 4) for spend in (0, 4, 16)]
    sheets["History"] = [["Product", "Price", "Quantity", "Advertising"]]
    sheets["History"] += [["A", price, 1000 - 100 * price + 5 * spend**0.5, spend] for price, spend in points]
    document = read(sheets)
    assert document.model.products[0].ad_effect == pytest.approx(5 if effect is None else effect, rel=1e-3)
    assert document.model.products[0].ad_exponent == pytest.approx(exponent or 0.5, rel=1e-3)
    files.save(document, tmp_path / name)
    assert files.load(tmp_path / name) == document


ROWS = (Observation("Crème", 2.5, 1200), Observation("Crème", 3, 900))
CSV = "product,price,quantity\nCrème,2.5,1200\nCrème,3,900\n"
FORMS = {
    "plain": CSV.encode(),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 with no mark": CSV.encode("utf-16-be"),
    "code page": CSV.encode("cp1252"),
    "Excel's Unicode text": CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac lines": CSV.replace("\n", "\r").encode(),
    "decimal commas": "Product;Price;Quantity\nCrème;2,50 €;1.200\nCRÈME ;3;900\n".encode(),
    "a row of units": CSV.replace("quantity\n", "quantity\n,$,cans\n").encode(),
    "declared delimiter": ("sep=|\n" + CSV.replace(",", "|")).encode(),
    "title, total and more": (
        'Sales; 2026\n\nQty,Week,SKU,Price\n"1,200",#N/A,Crème,2.5\n900,2,Crème,3\n2100,,Total,5.5'
    ).encode(),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_history_csv(tmp_path, content):
    (tmp_path / "sales.csv").write_bytes(content)
    assert files.load_history(tmp_path / "sales.csv") == ROWS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product;price;quantity\nA;3;1.200\n", "sales.csv!C2.*1.2 or 1200"),
        ("product,price,quantity\nA,2,5,100\n", "sales.csv!A2.*more values"),
        ('product,price,quantity\nA,1,1\n"A,2,100\nA,3,90\n', "sales.csv!A3.*quotation"),
        ("product,pirce,quantity\nA,2,100\n", 'sales.csv!B1.*"Price"'),
        ("product,price,quantity\n,2,100\nA,3,90\n", "sales.csv!A2.*missing"),
        ("A,2,100\nA,3,90\n", "needs Product, Price and Quantity"),
        ("product,price,quantity\n", "no sales history"),
    ],
)
def test_a_doubtful_csv_names_its_cell(tmp_path, text, cause):
    (tmp_path / "sales.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        files.load_history(tmp_path / "sales.csv")


def test_one_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    (tmp_path / "sales.csv").write_bytes(CSV.encode() + "Crème,4,1\n".encode("cp1252"))
    with pytest.raises(InputError, match="line 4"):
        files.load_history(tmp_path / "sales.csv")


def test_rows_left_out_and_a_guessed_code_page_are_mentioned(tmp_path):
    (tmp_path / "sales.csv").write_bytes((CSV + "Crème,,5\n").encode("cp1252"))
    warnings = []
    assert files.load_history(tmp_path / "sales.csv", warnings) == ROWS
    assert list(by_place(warnings)) == [None, "sales.csv!B4"]


@pytest.mark.parametrize("sheets", [["Sheet1"], ["Notes", "history"], ["Sales history", "Products"]])
def test_a_workbook_with_only_a_history(tmp_path, sheets):
    rows = [["Product", "Price", "Quantity"], ["Crème", 2.5, 1200], ["Crème", 3, 900]]
    book = {name: [["nothing of use"]] if name in ("Notes", "Products") else rows for name in sheets}
    assert files.load_history(saved(book, tmp_path / "sales.xlsx")) == ROWS


def test_json_takes_a_curve_from_its_history(tmp_path):
    history = [{"product": "A", "price": n, "quantity": 1000 - 100 * n} for n in range(2, 7)]
    source = {"periods": ["1"], "products": [{"name": "A"}], "history": history}
    (tmp_path / "plan.json").write_text(json.dumps(source), encoding="utf-8")
    assert files.read(tmp_path / "plan.json").products[0].beta == pytest.approx(100)


def test_a_fitted_product_is_not_told_that_it_has_an_alpha_too():
    document = read(with_column(with_history(), "Products", "Today's volume", 500, 300))
    words = {problem.product: problem.message for problem in warnings_for(document) if problem.field == "today_volume"}
    assert "fitted to the sales history" in words["A"] and "(α) is given too" in words["B"]
