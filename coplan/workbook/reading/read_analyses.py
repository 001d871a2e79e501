"""The What if sheet and the sales history."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coplan.analysis import variants
from coplan.analysis.inputs import Observation, Variation
from coplan.errors import InputError
from coplan.fields import Field, suggest
from coplan.model import Model
from coplan.workbook import cells
from coplan.workbook.layout import HISTORY_FIELDS, RESOURCE_FIELDS, WHAT_IF_FIELDS, Headers
from coplan.workbook.reading import periods
from coplan.workbook.reading.read_items import Item
from coplan.workbook.reading.table import Table, is_total

HISTORY_HEADERS = Headers(HISTORY_FIELDS.values())
_WHAT_IF_HEADERS = Headers(WHAT_IF_FIELDS.values())
_VARIABLES = Headers(variants.FIELDS.values())
MAX_VARIATIONS = 2


def read_observations(table: Table) -> tuple[Observation, ...]:
    """The rows of a history. Columns that are not its own are ignored."""
    columns = table.field_columns(HISTORY_HEADERS) if table.find_header(HISTORY_HEADERS) else {}
    for column in sorted(set(range(table.width)) - set(columns.values())) if columns else ():
        table.check_misspelt(column, HISTORY_HEADERS, columns)
    if missing := [f.label for name, f in HISTORY_FIELDS.items() if f.required and name not in columns]:
        message = f"No column is headed {' or '.join(missing)}. A history needs Product, Price and Quantity columns."
        table.fault(max(table.top, 0), 0, message)
        return ()
    table.learn_decimal_mark([column for name, column in columns.items() if HISTORY_FIELDS[name].kind == "number"])
    counts = Counter(table.text(row, columns["product"]) for row in table.body)
    totals = {name for name, count in counts.items() if count == 1 and len(counts) > 1 and is_total(name)}
    spellings: dict[str, str] = {}
    observations, incomplete = [], []
    for row in table.body:
        blank = [n for n in ("price", "quantity") if table.at(row, columns[n]) is None]
        name = table.text(row, columns["product"])
        figures = any(cells.is_figure(table.at(row, columns[n])) for n in ("price", "quantity"))
        if name in totals or len(blank) == 2 or (row == table.body[0] and not figures and counts[name] == 1):  # units
            continue
        if blank:
            incomplete.append((row, columns[blank[0]]))
            continue
        entry = {name: _checked(table, row, column, HISTORY_FIELDS[name]) for name, column in columns.items()}
        if name:
            entry["product"] = spellings.setdefault(cells.key(name), name)
            observations.append(Observation(**entry))
    if incomplete:
        message = f"Rows with a blank price or quantity are left out of the history: {len(incomplete):,} from here on."
        table.warn(*incomplete[0], message)
    return tuple(observations)


def in_plan_words(history: Sequence[Observation], products: Collection[str]) -> tuple[Observation, ...]:
    """The history with its products spelt as the plan spells them."""
    names = {cells.key(name): name for name in products}
    spelt = {name: names.get(cells.key(name), name) for name in {row.product for row in history}}
    return tuple(
        row if spelt[row.product] == row.product else replace(row, product=spelt[row.product]) for row in history
    )


def read_variations(table: Table, products: Mapping[str, Item], resources: Mapping[str, Item]) -> dict[int, Variation]:
    """A row per input: its name, the product or resource, and then a value in each cell. By row."""
    columns = table.field_columns(_WHAT_IF_HEADERS) if table.find_header(_WHAT_IF_HEADERS) else {}
    if "field" not in columns:
        message = 'Nothing here is used, as no column is headed "Input". The sheet of a new workbook shows the layout.'
        table.warn(0, 0, message)
        return {}
    first = columns.get("values", max(columns.values()) + 1)
    others = [columns["field"], columns.get("item")]
    listed = [
        c for c in range(first, table.width) if c not in others and not periods.is_aside(table.text(table.top, c))
    ]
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
    if name and cells.key(name) in items:
        return items[cells.key(name)].name
    if name and cells.key(name) not in ("all", "all products", "all resources"):
        owner = "resource" if declared.name in RESOURCE_FIELDS else "product"
        hint = suggest(name, [item.name for item in items.values()])
        table.fault(row, column, f"There is no {owner} {cells.quoted(name)}. Correct it, or clear it for all.{hint}")
    return None


def _variation_value(table: Table, row: int, column: int, declared: Field) -> Any:
    """A percentage is a change, whether it is typed as text or is a number formatted as one."""
    value = table.at(row, column)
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
    value, problems = declared.check(value)
    for problem in problems:
        table.fault(row, column, problem.message, field=declared.name)
    return value
