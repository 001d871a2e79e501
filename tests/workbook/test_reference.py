"""The limits and fields in docs/inputs.md follow from their declarations. Run this module to write them again."""

import re
from pathlib import Path

from coplan import Model, Product, Resource
from coplan.analysis.history.prepared import MOST_MARKETS
from coplan.analysis.variants import MAX_RUNS
from coplan.fields import fields_of
from coplan.model import checks
from coplan.model.inputs import PRICE_RULES
from coplan.model.price_checks import MAX_PARTNERS
from coplan.settings import Settings
from coplan.workbook import limits
from coplan.workbook.sheet import LONGEST_TEXT
from coplan.workbook.storage.json_file import parse_json

PAGE = Path(__file__).parents[2] / "docs" / "inputs.md"
MARK = "<!-- Generated from here on by: python -m tests.workbook.test_reference -->\n"
LIMITS = {
    "Periods": checks.MAX_PERIODS,
    "Resources": checks.MAX_RESOURCES,
    "Resources × periods": checks.MAX_RESOURCE_PERIODS,
    "Products × periods": checks.MAX_PRODUCT_PERIODS,
    "Cross effects on one product": MAX_PARTNERS,
    "Characters in a cell of price points or reviews": LONGEST_TEXT - 1,
    "Filled input cells, or values in a JSON file": limits.MAX_CELLS,
    "Cells that the input sheets span, blanks included": limits.MAX_SPAN,
    "Megabytes of input sheets, styles and text in a workbook, unpacked": limits.MAX_UNPACKED // 10**6,
    "Megabytes of a JSON file": limits.MAX_TEXT // 10**6,
    "Rows of a CSV file": limits.MAX_CSV_ROWS,
    "Values in a CSV file": limits.MAX_CSV_VALUES,
    "Megabytes of a CSV file": limits.MAX_CSV_BYTES // 10**6,
    "Markets of one product": MOST_MARKETS,
    "Levels of nesting in JSON or XML": limits.MAX_NESTING,
    "Runs in a what-if study": MAX_RUNS,
}
SECTIONS = {
    "Settings of the model": Model,
    "Settings of the search (under `settings` in JSON)": Settings,
    "Product fields": Product,
    "Resource fields": Resource,
}


def row_of(field):
    default = field.default
    if field.required or default is None:
        default = "required" if field.required else "blank"
    elif not isinstance(default, str):
        default = ("yes" if default else "no") if field.kind == "flag" else f"{default:g}"
    label = field.header + {"per_period": " †", "per_resource": " ‡"}.get(field.kind, "")
    label += " §" * (field.name in PRICE_RULES)
    takes = {"numbers": "a list, each {}", "per_product": "{} for each other product"}.get(field.kind, "{}")
    takes = takes.format(field.allowed)
    return f"| {label} | `{field.name}` | {field.help} | {takes} | {default} | {', '.join(field.aliases)} |"


def current_page():
    lines = ["", "| Limit | Most |", "|---|--:|", *(f"| {what} | {most:,} |" for what, most in LIMITS.items())]
    lines += ["", "## Fields", "", "† may vary by period, and ‡ by resource. § may be set once on Settings."]
    for title, owner in SECTIONS.items():
        lines += ["", f"### {title}", "", "| Label | JSON and Python | Meaning | Takes | Default | Also read as |"]
        lines += ["|---|---|---|---|---|---|", *map(row_of, fields_of(owner).values())]
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


def test_the_reference_is_current():
    assert PAGE.read_text("utf-8") == current_page(), "run: python -m tests.workbook.test_reference"


def test_the_json_example_is_valid():
    document = parse_json(re.search(r"```json\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)[1])
    assert document.what_if[0].values == (40, "+10%") and document.model.products[0].max_price == (None, 4.5)


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8", newline="\n")
