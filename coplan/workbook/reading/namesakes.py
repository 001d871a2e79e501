"""A planner's own columns and sheets that are named like a rule of production.

The first release passed over a column called Lead time or a sheet called Receipts, so a workbook may have one that was
never meant as an input. What clearly is none is still passed over. Anything else is read, and a warning says so,
unless the workbook shows that the rule is meant.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from coplan.errors import Problem
from coplan.names import key, letters
from coplan.timeline.labels import length_of
from coplan.workbook import cells
from coplan.workbook.layout import CONFIRMED, PRODUCT_FIELDS, Headers
from coplan.workbook.reading.table import Table

RULES = ("lot_multiple", "lead_time", "receipts", "backlog_cost", "stock_shortfall_cost")
_CALENDAR_UNIT = re.compile(r"\b(d|h|w|days?|hours?|hrs?|wks?|weeks?|months?|mos?|quarters?|years?)\b")
_ALSO_CALLED = {  # too common in other senses to be read unasked
    "lot_multiple": r"batch(size|qty|quantity)?|ordermultiple",
    "lead_time": r"leadtime.*",
    "receipts": r"intransit|onorder|receipt",
    "backlog_cost": r"backordercosts?",
    "stock_shortfall_cost": r"shortfallcosts?",
}


def has_every_rule(columns: Collection[str]) -> bool:
    """Whether Products has a column for each rule, as a workbook that coplan lays out has."""
    return set(RULES) <= set(columns)


def own_columns(table: Table, headers: Headers, periods: Sequence[str]) -> list[int]:
    """The columns of Products that hold a lead time in other units than the `periods`, or only words.

    Each is warned of.
    """
    named = {column: headers.match(text) for column, text in table.words(table.top)}
    laid_out = has_every_rule([field.name for field, _ in named.values() if field])
    own = []
    for column, (field, remark) in named.items():
        if field is None or field.name not in RULES or not table.filled_in(column):
            continue
        header = table.text(table.top, column)
        if field.name == "lead_time" and _is_other_unit(remark, periods):
            remedy = 'give it in whole periods of the plan, under the header "Lead time (periods)"'
        elif not (laid_out or is_confirmed(header) or table.has_figures(column)):
            remedy = "enter numbers alone"
        else:
            continue
        table.warn(table.top, column, f"{cells.quoted(header)} is not used. To plan with it, {remedy}.")
        own.append(column)
    return own


def _is_other_unit(remark: str, periods: Sequence[str]) -> bool:
    """Whether a remark such as "(weeks)" names a length of time that the periods are not known to have."""
    unit = _CALENDAR_UNIT.search(key(remark))
    return unit is not None and unit[0].removesuffix("s") != length_of(periods)


def header_hint(header: str) -> str:
    """For a column that is not read, a sentence on how to make it the rule that it seems to be."""
    for name, spellings in _ALSO_CALLED.items():
        if re.fullmatch(spellings, letters(header)):
            if name == "lead_time":
                return ' To plan with it, give it in whole periods, under the header "Lead time (periods)".'
            return f' To plan with it, head it "{PRODUCT_FIELDS[name].label}".'
    return ""


def is_confirmed(name: str) -> bool:
    """Whether a header or a sheet's name was written for coplan."""
    return key(name).endswith((CONFIRMED, "(periods)")) or ("_" in name and name in RULES)


def column_notices(table: Table, columns: Mapping[str, int]) -> Iterator[Problem]:
    for name in () if has_every_rule(columns) else RULES:
        column = columns.get(name)
        if column is None or not any(table.number(row, column) or name.endswith("cost") for row in table.body):
            continue
        if table.filled_in(column) and not is_confirmed(table.text(table.top, column)):
            yield Problem(notice(name, "column"), sheet=table.name, cell=table.address(table.top, column))


def notice(name: str, what: str) -> str:
    field = PRODUCT_FIELDS[name]
    return (
        f"This {what} is read as the input {field.label}. {field.help} "
        f'To confirm that, add "{CONFIRMED}" to its name. If it is only your own, start its name with "Note".'
    )
