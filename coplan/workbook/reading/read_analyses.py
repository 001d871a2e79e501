"""The What if sheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from coplan.analysis import variants
from coplan.analysis.inputs import Variation
from coplan.errors import InputError
from coplan.fields import Field, suggest
from coplan.model import Model
from coplan.names import key
from coplan.workbook import cells
from coplan.workbook.layout import RESOURCE_FIELDS, WHAT_IF_FIELDS, Headers
from coplan.workbook.price_cells import SHARES, says_none
from coplan.workbook.reading.read_items import Item
from coplan.workbook.reading.read_periods import is_aside
from coplan.workbook.reading.read_price_rules import read_rule
from coplan.workbook.reading.table import Table

_WHAT_IF_HEADERS = Headers(WHAT_IF_FIELDS.values())
_VARIABLES = Headers(variants.FIELDS.values())
MAX_VARIATIONS = 2


def read_variations(table: Table, products: Mapping[str, Item], resources: Mapping[str, Item]) -> dict[int, Variation]:
    """A row per input: its name, the product or resource, and then a value in each cell. By row."""
    columns = table.field_columns(_WHAT_IF_HEADERS) if table.find_header(_WHAT_IF_HEADERS) else {}
    if "field" not in columns:
        message = 'Nothing here is used, as no column is headed "Input". The sheet of a new workbook shows the layout.'
        table.warn(0, 0, message)
        return {}
    first = columns.get("values", max(columns.values()) + 1)
    others = [columns["field"], columns.get("item")]
    listed = [c for c in range(first, table.width) if c not in others and not is_aside(table.text(table.top, c))]
    table.learn_decimal_mark(listed)
    variations = {}
    for row in table.body:
        filled = [column for column in listed if table.at(row, column) is not None]
        text = table.text(row, columns["field"])
        if (declared := _VARIABLES.find(text)) is None:
            if filled:
                hint = suggest(text, [f.label for f in variants.FIELDS.values()])
                message = f"{cells.quoted(text)} is not an input that can be varied.{hint or ' Try Capacity.'}"
                table.fault(row, columns["field"], message)
        elif not filled:
            table.warn(row, first, f"{declared.label} is not varied, as it has no values. Enter one in each cell.")
        else:
            items = resources if declared.name in RESOURCE_FIELDS else products
            item = _item(table, row, columns["item"], declared, items) if "item" in columns else None
            values = tuple(_variation_value(table, row, column, declared) for column in filled)
            variations[row] = Variation(declared.name, values, item)
            if len(variations) == MAX_VARIATIONS + 1:
                table.fault(row, columns["field"], "A study varies one input or two. Clear the other rows.")
    return variations


def check_study(table: Table, model: Model, variations: Mapping[int, Variation]) -> None:
    """Note, at its row, each variation that does not suit the model or those above it."""
    sound: list[Variation] = []
    for row, variation in variations.items():
        try:
            variants.checked(model, [*sound, variation])
            sound.append(variation)
        except InputError as error:
            column = next(column for column, text in table.words(row) if _VARIABLES.find(text))
            for problem in error.problems:
                table.fault(row, column, problem.message)


def _item(table: Table, row: int, column: int, declared: Field, items: Mapping[str, Item]) -> str | None:
    name = table.read(row, column, cells.as_text, "The product or resource")
    if name and key(name) in items:
        return items[key(name)].name
    if name and key(name) not in ("all", "all products", "all resources"):
        owner = "resource" if declared.name in RESOURCE_FIELDS else "product"
        hint = suggest(name, [item.name for item in items.values()])
        table.fault(row, column, f"There is no {owner} {cells.quoted(name)}. Correct it, or clear it for all.{hint}")
    return None


def _variation_value(table: Table, row: int, column: int, declared: Field) -> Any:
    """A percentage is a change, whether it is typed as text or is a number formatted as one."""
    value = table.at(row, column)
    if declared.name in SHARES and not says_none(value):
        return read_rule(table, row, column, declared)
    if (
        declared.kind not in ("choice", "flag")
        and cells.is_number(value)
        and ("%" in value if isinstance(value, str) else (row, column) in table.grid.percent)
    ):
        change = table.value(row, column, declared)
        return None if change is None else f"{change * 100 + 0.0:+.13g}%"
    return _checked(table, row, column, declared)


def _checked(table: Table, row: int, column: int, declared: Field) -> Any:
    """A cell as a field's value, within the field's limits."""
    value = table.value(row, column, declared)
    if value is None and table.at(row, column) is not None:  # already noted
        return None
    one_number = replace(declared, kind="number") if declared.kind == "per_product" else declared
    value, problems = one_number.check(value)
    for problem in problems:
        table.fault(row, column, problem.message, field=declared.name)
    return value
