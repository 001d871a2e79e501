"""The Settings sheet: a label and a value in each row."""

import re
from typing import Any, NamedTuple

from coplan.errors import InputError, Problem
from coplan.fields import Field
from coplan.names import letters
from coplan.schema import check_version
from coplan.timeline.parse import readings
from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.layout import PRICE_SETTINGS, READING_FIELDS, SETTING_FIELDS, Headers
from coplan.workbook.price_lists import is_price_list
from coplan.workbook.reading import namesakes
from coplan.workbook.reading.table import HEADER_SEARCH, Place, Table
from coplan.workbook.sheet import address

_FIELDS = SETTING_FIELDS | READING_FIELDS
SETTING_HEADERS = Headers(_FIELDS.values())
_WIDE_GAP = 0.05  # from here up, the planner may have meant a percentage


class SettingCells(NamedTuple):
    """The settings that are filled in. The rules of prices wait for the plan's periods, and have no value yet."""

    values: dict[str, Any]
    places: dict[str, tuple[str, str]]  # the sheet and cell of each
    price_rules: dict[str, Place]


def read_settings(table: Table, rules_are_meant: bool) -> SettingCells:
    """A newer format is refused at once. `rules_are_meant` says that no rule of prices here is the planner's own."""
    label_column, value_column = _columns(table)
    labelled = {row: SETTING_HEADERS.find(table.text(row, label_column)) for row in table.body}
    lists = [table.at(row, value_column) for row, f in labelled.items() if f and f.kind in ("numbers", "labels")]
    table.learn_decimal_mark([value_column], lists)
    rows: dict[str, int] = {}
    unknown = []
    for row, declared in labelled.items():
        if table.at(row, value_column) is None:
            _check_astray(table, row, label_column, value_column)
        elif declared is None:
            unknown.append(row)
        elif rows.setdefault(declared.name, row) != row:
            table.fault(row, label_column, f"{declared.label} is also in row {rows[declared.name] + 1}. Keep one.")
    if not (rules_are_meant or PRICE_SETTINGS.keys() <= {f.name for f in labelled.values() if f}):
        rows = {n: row for n, row in rows.items() if namesakes.is_setting(table, n, row, label_column, value_column)}
    price_rules = {name: (row, value_column) for name, row in rows.items() if name in PRICE_SETTINGS}
    values = {n: table.value(row, value_column, _FIELDS[n]) for n, row in rows.items() if n not in price_rules}
    values = {name: value for name, value in values.items() if value is not None}
    places = {name: (table.name, address(row, value_column)) for name, row in rows.items()}
    try:
        check_version(values.pop("version", 1))
    except InputError as error:
        sheet, cell = places["version"]
        raise InputError(Problem(error.problems[0].message, "version", sheet=sheet, cell=cell)) from None
    for row in rows.values():
        if doubt := SETTING_HEADERS.unit_warning(table.text(row, label_column)):
            table.warn(row, label_column, doubt)
    for row in unknown:
        label = table.text(row, label_column)
        near = SETTING_HEADERS.nearest(label)
        hint = f' Did you mean "{near.label}"?' if near and near.name not in rows else ""
        if near and hint and near.name not in PRICE_SETTINGS:  # "Price change" may well be the planner's own
            table.fault(row, label_column, f"There is no setting {cells.quoted(label)}.{hint}")
        elif label:
            table.warn(row, label_column, f"{cells.quoted(label)} is not a setting, so its value is not used.{hint}")
        elif cells.is_figure(table.at(row, value_column)) and row > min(rows.values(), default=row):
            table.fault(row, label_column, "This row has a value but no label. Name the setting, or clear the value.")
    if _WIDE_GAP <= (gap := values.get("gap", 0)) < 1 and "%" not in table.text(rows["gap"], value_column):
        message = f"The gap setting is {gap * 100:g}%, so a plan that far from the best will do. Did you mean {gap:g}%?"
        table.warn(rows["gap"], value_column, message, field="gap")
    return SettingCells(values, places, price_rules)


def _columns(table: Table) -> tuple[int, int]:
    """The columns of the labels and of the values: under "Value" if that is there, or else the next filled one."""
    rows = table.filled[:HEADER_SEARCH]
    labelled = [(row, column) for row in rows for column, text in table.words(row) if SETTING_HEADERS.find(text)]
    columns = [column for _, column in labelled] or [0]
    label = max(sorted(set(columns)), key=columns.count)
    for row, column in labelled:
        if column != label and cells.is_number(table.at(row, column + 1)):
            table.fault(row, column, "This setting stands apart from the others. Move it into their column.")
    first = min((row for row, column in labelled if column == label), default=len(table.grid.rows))
    for row in (row for row in rows if row < first):
        for column, text in table.words(row):
            if letters(text) in ("value", "values") and column != label:
                table.start_at(row)
                return label, column
    settings = [row for row, column in labelled if column == label]
    filled = (c for c in range(label + 1, table.width) if any(table.at(row, c) is not None for row in settings))
    return label, next(filled, label + 1)


def _check_astray(table: Table, row: int, label_column: int, value_column: int) -> None:
    """A setting with a blank value takes its default, unless the value was typed somewhere else in the row."""
    label, _, rest = table.text(row, label_column).replace("=", ":").partition(":")
    if declared := SETTING_HEADERS.find(label):
        beside = [table.at(row, column) for column in (value_column - 1, value_column + 1) if column > label_column]
        if any(_could_be_value(declared, value) for value in [rest.strip(), *beside]):
            table.fault(row, value_column, f"{declared.label} has its value in another cell. Move it into this one.")


def _could_be_value(declared: Field, value: Value) -> bool:
    if declared.kind == "numbers":
        return is_price_list(value)
    if declared.kind == "labels" and value is not None:
        first = re.split("[;,]", cells.text_or_blank(value))[0]
        return cells.is_number(first) or bool(readings(first))
    return cells.is_number(value) or isinstance(value, bool) or value in declared.choices
