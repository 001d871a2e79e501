"""The workbooks that users start from are current, say what they should, and work when filled in."""

import openpyxl
import pytest

import coplan
from coplan import InputError
from coplan.examples import EXAMPLES
from coplan.gloves import gloves
from coplan.workbook import files
from coplan.workbook.inputs.input_sheets import blank_sheets
from coplan.workbook.layout import PRODUCT_COLUMNS
from coplan.workbook.storage.painter import save_sheets
from coplan.workbook.templates import NAMES, template_path, template_sheets
from tests.workbook.books import model, saved


def contents(path):
    """What a planner sees, which does not depend on the XML library that wrote it."""
    return [
        (
            sheet.title,
            sheet.freeze_panes,
            [
                (c.value, c.number_format, repr(c.font), c.fill.fgColor.rgb, c.alignment.horizontal)
                for r in sheet
                for c in r
            ],
            [(column.width, column.hidden) for column in sheet.column_dimensions.values()],
            [(str(v.sqref), v.prompt, v.error, v.formula1, v.formula2) for v in sheet.data_validations.dataValidation],
        )
        for sheet in openpyxl.load_workbook(path)
    ]


@pytest.mark.parametrize("name", NAMES)
def test_templates_are_current(tmp_path, name):
    save_sheets(template_sheets(name), tmp_path / "new.xlsx")
    assert contents(template_path(name)) == contents(tmp_path / "new.xlsx"), "run: python -m coplan.workbook.templates"


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_read_back_without_a_warning(name):
    document = files.load(template_path(name))
    assert (document, document.warnings) == (EXAMPLES[name](), ())


def test_the_glove_example_is_the_dissertations_case():
    document = files.load(template_path("gloves"))
    assert (document.model, document.settings.gap) == (gloves(1, 50, ad_budget=2), 1e-5)


def test_the_factory_example_has_a_plan_that_needs_overtime_and_advertising():
    plan = coplan.solve(coplan.read(template_path("factory")), gap=0.01).to_dict()
    assert plan["status"] == "optimal" and any(any(resource["overtime"]) for resource in plan["resources"])
    assert any(any(product["advertising"]) for product in plan["products"])
    prices = plan["products"][0]["price"]  # of the large can, which has fallen behind its cost
    assert prices[0] > 38.99 and all(repr(price)[-3:] in (".49", ".99") for price in prices)
    assert prices == [price for price in prices[::3] for _ in range(3)]


def test_a_beginner_sees_only_the_everyday_inputs():
    book = openpyxl.load_workbook(template_path("gloves"))
    assert book.sheetnames[:5] == ["Start", "Settings", "Products", "Capacity", "Seasonality"]
    assert book.sheetnames[5:] == ["Cross effects", "What if", "Sales history"]
    sheet = book["Products"]
    hidden = [range(group.min, group.max + 1) for group in sheet.column_dimensions.values() if group.hidden]
    shown = [cell.value for cell in sheet[1] if not any(cell.column in group for group in hidden)]
    assert [header[-2] for header in shown[1:8]] == list("αβchavδ") and len(sheet[1]) > 20
    assert shown[8:] == ["Curves ›", "Advertising ›", "Prices ›", "Lots ›", "Stock ›", "Decided ›"]
    rules = sheet.data_validations.dataValidation
    assert all(any(cell.coordinate in rule.sqref and rule.prompt for rule in rules) for cell in sheet[2])


@pytest.mark.parametrize("name", ["blank", "forecast"])
def test_every_field_has_a_column_and_each_fold_has_one_subject(name):
    start, _, products, *_ = template_sheets(name)
    headers = products.rows[0]
    subjects = {field.header: field.subject for field in PRODUCT_COLUMNS.values()}
    assert subjects.keys() <= set(headers)
    for first, count in products.folded:
        assert {f"{subjects[header]} ›" for header in headers[first : first + count]} == {headers[first - 1]}
    assert len(start.rows) <= 20 and max(len(row[-1]) for row in start.rows if row) <= 110  # a laptop's screen


def test_a_blank_plan_asks_for_what_is_missing(tmp_path):
    save_sheets(blank_sheets(1, 2), tmp_path / "plan.xlsx")
    with pytest.raises(InputError) as caught:
        coplan.read(tmp_path / "plan.xlsx")
    places = [f"{problem.sheet}!{problem.cell}" for problem in caught.value.problems]
    assert places == ["Products!B2", "Products!C2", "Capacity!B2", "Capacity!C2"]


def test_a_row_adds_a_product_and_a_column_adds_a_period(tmp_path):
    save_sheets(blank_sheets(1, 2), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    typed = {
        "Settings": [[], [], [None, 2]],
        "Products": [[], ["A", 1234.5, 153, 2.85, None, 7.5], ["B", 686, 312, 1.1, None, 2]],
        "Capacity": [[None, None, None, 3], [None, 50, 40, 30]],
        "Seasonality": [[None, None, None, 3], ["A", 0.1, 0.2, 0.7], ["B", 0.5, 0.38, 0.12]],
    }
    for name, rows in typed.items():
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                book[name].cell(row, column, value)
    assert coplan.read(saved(book, tmp_path / "plan.xlsx")) == model()
