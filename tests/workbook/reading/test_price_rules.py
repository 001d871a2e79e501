"""The rules of prices on Settings and on a product's row: which holds, and which cell a problem names."""

from dataclasses import replace
from datetime import datetime

import pytest

from coplan import Model, Product
from coplan.analysis.inputs import Variation
from coplan.model.arrays import Arrays
from coplan.model.inputs import PRICE_RULES
from coplan.model.locks import lock_problems
from coplan.workbook.document import Document
from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.reading.reader import locate
from tests.workbook.books import bare, book_of, by_place, model, put, read, refusal, with_column

LABELS = ["Price step", "Price ending", "Price points", "Maximum price change", "Price change cost"]
STEP, ENDING, POINTS, CHANGE, COST = PRICE_RULES


def laid_out(shared, row=(), *more_settings):
    """The five rules are in B4 to B8 of Settings, and A's own in F2 to J2 of Products."""
    sheets = bare()
    for name, label in zip(PRICE_RULES, LABELS, strict=True):
        sheets["Settings"].append([label, shared.get(name)])
        with_column(sheets, "Products", label, dict(row).get(name), None)
    sheets["Settings"] += map(list, more_settings)
    return sheets


def rules_of(product):
    return {name: getattr(product, name) for name in PRICE_RULES if getattr(product, name)}


@pytest.mark.parametrize(
    ("shared", "row", "rules"),
    [
        ({STEP: 1, ENDING: "0,99", CHANGE: "5%", COST: 20}, {}, {STEP: 1, ENDING: 0.99, CHANGE: 0.05, COST: 20}),
        ({STEP: 1, ENDING: 0.99}, {STEP: 5}, {STEP: 5, ENDING: 0.99}),
        ({STEP: 1, ENDING: 0.99}, {ENDING: 0.49}, {STEP: 1, ENDING: 0.49}),
        ({STEP: 1, ENDING: 0.99}, {STEP: 0.05, ENDING: 0}, {STEP: 0.05}),
        ({STEP: 1, ENDING: 0.99}, {ENDING: "none"}, {STEP: 1}),
        ({STEP: 1, ENDING: 0.99, COST: 20}, {POINTS: "4; 5"}, {POINTS: (4, 5), COST: 20}),
        ({STEP: 1, ENDING: 0.99, COST: 20}, {STEP: " None"}, {COST: 20}),
        ({POINTS: "4; 5"}, {STEP: 0.5}, {STEP: 0.5}),
        ({POINTS: "4; 5", CHANGE: 0.1}, {POINTS: "any", CHANGE: "no limit"}, {}),
        ({STEP: "none"}, {}, {}),
    ],
)
def test_a_row_overrides_settings(shared, row, rules):
    document = read(laid_out(shared, row))
    assert (rules_of(document.model.products[0]), document.warnings) == (rules, ())


def test_the_rules_of_settings_pass_over_a_fixed_product():
    sheets = with_column(laid_out({STEP: 1}), "Products", "Demand curve", "fixed", None)
    fixed, priced = read(with_column(sheets, "Products", "Given price", 3, None)).model.products
    assert (fixed.price_step, priced.price_step) == (None, 1)


@pytest.mark.parametrize(
    ("shared", "row", "place", "words"),
    [
        ({STEP: 1, ENDING: 0.99}, {STEP: 0.05}, "Products!F2", "prices such as 1.04 and 1.09"),
        ({POINTS: "4; 5"}, {STEP: "none"}, "Products!F2", "Price points on Settings still applies"),
        ({POINTS: "4; 5", ENDING: 0.99}, {}, "Settings!B5", "Price ending is not used"),
        ({POINTS: 100200.0}, {}, "Settings!B6", "the one price 100200"),
    ],
)
def test_what_may_surprise_draws_one_warning(shared, row, place, words):
    (warning,) = read(laid_out(shared, row)).warnings
    assert words in by_place([warning])[place]


@pytest.mark.parametrize(
    ("shared", "row", "place", "words"),
    [
        ({STEP: -1, ENDING: 0.99}, {}, "Settings!B4", "a number above 0"),
        ({STEP: 1}, {STEP: 0}, "Products!F2", '"none" for any price'),
        ({STEP: 1, POINTS: "4; 5"}, {}, "Settings!B6", "Clear one"),
        ({}, {STEP: 1, POINTS: "4; 5"}, "Products!H2", "Clear one"),
        ({ENDING: 0.99}, {}, "Settings!B5", "needs a price step"),
        ({POINTS: "4; 5"}, {ENDING: 0.99}, "Products!G2", "needs a price step"),
        ({}, {POINTS: "4; -5"}, "Products!H2", "0 or more"),
        ({}, {POINTS: datetime(2027, 5, 1)}, "Products!H2", "Excel took it"),
        ({CHANGE: 5}, {}, "Settings!B7", "type the % sign"),
        ({CHANGE: 0.05}, {CHANGE: 5}, "Products!I2", "type the % sign"),
    ],
)
def test_a_fault_is_named_once_at_the_cell_that_holds_it(shared, row, place, words):
    ((found, message),) = refusal(laid_out(shared, row)).items()
    assert found == place and words in message


def test_reviews_and_the_index_are_settings_of_the_model():
    sheets = laid_out({}, {}, ("Price reviews", "1,3"), ("Maximum price index", "102%"))
    assert refusal(sheets).keys() == {"Products!A2", "Products!A3"}  # no today's price
    found = read(with_column(sheets, "Products", "Today's price", 5, 2)).model
    assert (found.price_reviews, found.max_price_index) == (("1", "3"), 1.02)
    assert refusal(put(sheets, "Settings!B9", "1; 4")).keys() == {"Settings!B9"}


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([("Price reviews", 1, 3)], "Settings!C9"),
        ([("Price reviews", "1"), (None, "3")], "Settings!B10"),
        ([("Price reviews", None, "1; 3")], "Settings!B9"),
    ],
)
def test_a_list_outside_its_cell_is_not_half_read(rows, place):
    assert place in refusal(laid_out({}, {}, *rows))


@pytest.mark.parametrize(
    ("shared", "row", "reviews", "places"),
    [
        ({STEP: 1}, {}, None, {"Products!M2", "Settings!B4"}),
        ({STEP: 0.1}, {STEP: 1}, None, {"Products!M2", "Products!F2"}),
        ({CHANGE: 0.01}, {}, None, {"Products!L2", "Settings!B7"}),
        ({CHANGE: 0.4}, {CHANGE: 0.01}, None, {"Products!L2", "Products!I2"}),
        ({}, {}, "2", {"Products!L2", "Settings!B9"}),
    ],
)
def test_a_clash_names_the_cell_that_the_rule_came_from(shared, row, reviews, places):
    sheets = laid_out(shared, row, ("Price reviews", reviews))
    for header, value in (("Today's price", 5), ("Minimum price", 5.2), ("Maximum price", 5.8)):
        with_column(sheets, "Products", header, value, None)
    found = read(sheets).model
    assert by_place(locate(book_of(sheets), lock_problems(found, Arrays.of(found)))).keys() == places


def test_what_if_takes_a_percentage_as_the_limit_itself():
    study = [["Input", "Product or resource", "Value 1"], ["Maximum price change", None, "3%", 0.05]]
    sheets = laid_out({CHANGE: 0.1}) | {"What if": study}
    assert read(sheets).what_if == (Variation(CHANGE, (0.03, 0.05)),)
    assert refusal(put(sheets, "What if!D2", 5)).keys() == {"What if!D2"}


@pytest.mark.parametrize(
    ("header", "value", "rules", "words"),
    [
        ("Price step", 0.5, {STEP: 0.5}, "is read as the input Price step"),
        ("Max price change", 0, {CHANGE: 0}, "is read as the input Maximum price change"),
        ("Price list", "4; 5", {POINTS: (4, 5)}, "is read as the input Price points"),
        ("Price step (input)", 0.5, {STEP: 0.5}, None),
        ("price_step", 0.5, {STEP: 0.5}, None),
        ("Price list", 4.5, {}, "is not used"),
        ("Price list", "Retail 2027", {}, "is not used"),
        ("Price ending", "psychological", {}, "is not used"),
        ("Price change", 0.03, {}, "not used. Did you mean"),
    ],
)
@pytest.mark.parametrize("sheet", ["Products", "Settings"])
def test_an_older_workbook_never_changes_its_plan_without_a_word(sheet, header, value, rules, words):
    sheets = bare()
    if sheet == "Products":
        with_column(sheets, sheet, header, value, value)
    else:
        sheets[sheet].append([header, value])
    document = read(sheets)
    assert document.model.products[0] == model(**rules).products[0]
    assert [words in warning.message for warning in document.warnings] == [True] * bool(words)


def test_a_rule_in_the_wrong_place_is_not_passed_over_in_silence():
    sheets = with_column(bare(Price_points=[["A", 4, 5]]), "Products", "Price reviews", "Jan; Jul", None)
    warnings = by_place(read(sheets).warnings)
    assert warnings.keys() == {"Price points", "Products!F1"} and all("Settings" in text for text in warnings.values())


def written(*rules):
    """The rules on Settings and on each row, of products with these, and that they read back."""
    products = [Product(f"P{n}", alpha=9, beta=1, unit_cost=1, **own) for n, own in enumerate(rules)]
    document = Document(Model(["1"], [*products, Product("Contract", demand="fixed", alpha=1, price=2, unit_cost=1)]))
    sheets = {sheet.name: sheet.rows for sheet in input_sheets(document)}
    assert replace(read(sheets), what_if=()) == document and not read(sheets).warnings
    header, *rows = sheets["Products"]
    named = dict(zip(LABELS, PRICE_RULES, strict=True))
    pairs = [[row[:2] for row in sheets["Settings"] if row], *(zip(header, row, strict=True) for row in rows[:-1])]
    return [{named[label]: v for label, v in cells if label in named and v is not None} for cells in pairs]


def test_a_rule_that_most_products_have_is_written_once_on_settings():
    usual = {STEP: 1, ENDING: 0.99, CHANGE: 0.05}
    assert written(usual, usual) == [usual, {}, {}]
    assert written({STEP: 1}, {STEP: 2}) == [{}, {STEP: 1}, {STEP: 2}]
    assert written(usual, usual, {}) == [usual, {}, {}, {STEP: "none", CHANGE: "none"}]
    assert written(usual, usual, {POINTS: [4], CHANGE: 0.05})[3] == {POINTS: "4;"}
    assert written(usual, usual, usual | {STEP: 0.5})[3] == {STEP: 0.5, ENDING: 0.99}
    assert written(usual, usual, usual | {ENDING: 0})[3] == {ENDING: 0}
