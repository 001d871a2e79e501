"""A planner's own columns, settings and sheets that are named like a rule of production or of prices.

The first release passed over a column called Lead time or a sheet called Receipts, so a workbook may have one that was
never meant as an input. What clearly is none is still passed over. Anything else is read, and a warning says so,
unless the workbook shows that the rule is meant.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from coplan.errors import Problem
from coplan.model.inputs import PRICE_RULES
from coplan.names import key, letters
from coplan.timeline.labels import length_of
from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.layout import CONFIRMED, CROSS_EFFECTS, PRICE_SETTINGS, PRODUCT_FIELDS, PRODUCTS, SETTINGS, Headers
from coplan.workbook.price_cells import says_none
from coplan.workbook.price_lists import is_divided, is_price_list
from coplan.workbook.reading.table import Table

RULES = ("lot_multiple", "lead_time", "receipts", "backlog_cost", "stock_shortfall_cost")
_FIELDS = PRODUCT_FIELDS | PRICE_SETTINGS
_CALENDAR_UNIT = re.compile(r"\b(d|h|w|days?|hours?|hrs?|wks?|weeks?|months?|mos?|quarters?|years?)\b")
_ALSO_CALLED = {  # too common in other senses to be read unasked
    "lot_multiple": r"batch(size|qty|quantity)?|ordermultiple",
    "lead_time": r"leadtime.*",
    "receipts": r"intransit|onorder|receipt",
    "backlog_cost": r"backordercosts?",
    "stock_shortfall_cost": r"shortfallcosts?",
}
_PRICE_RULES_ALSO_CALLED = {
    "price_step": r"price(steps?|increments?|rounding)",
    "price_list": r"price(points|ladders?)|allowedprices",
    "price_reviews": r"pricereview(s|dates?|periods?)?",
    "max_price_index": r"max(imum)?priceindex",
    "cross_elasticity": r"cross(price)?(elasticit(y|ies)|effects?)",
}


def doubtful_rules(columns: Collection[str]) -> list[str]:
    """The rules of each family for which Products lacks a column. A workbook that coplan lays out lacks none."""
    return [name for family in (RULES, PRICE_RULES) if not set(family) <= set(columns) for name in family]


def own_columns(table: Table, headers: Headers, periods: Sequence[str]) -> list[int]:
    """The columns of Products that hold a lead time in other units than the `periods`, list prices, or only words.

    Each is warned of.
    """
    named = {column: headers.match(text) for column, text in table.words(table.top)}
    doubtful = doubtful_rules([field.name for field, _ in named.values() if field])
    own = []
    remedy: str | None
    for column, (field, remark) in named.items():
        if field is None or field.name not in (*RULES, *PRICE_RULES) or not table.filled_in(column):
            continue
        header = table.text(table.top, column)
        if field.name == "lead_time" and _is_other_unit(remark, periods):
            remedy = 'give it in whole periods of the plan, under the header "Lead time (periods)"'
        elif field.name in doubtful and not is_confirmed(header):
            remedy = _remedy(field.name, header, table.filled_in(column))
        else:
            continue
        if remedy:
            table.warn(table.top, column, f"{cells.quoted(header)} is not used. To plan with it, {remedy}.")
            own.append(column)
    return own


def is_setting(table: Table, name: str, row: int, label_column: int, value_column: int) -> bool:
    """Whether a filled row of Settings is read. If it may be the planner's own, a warning says which."""
    label = table.text(row, label_column)
    if name not in PRICE_SETTINGS or is_confirmed(label):
        return True
    remedy = _remedy(name, label, [table.at(row, value_column)])
    unused = f"{cells.quoted(label)} is not used. To plan with it, {remedy}."
    table.warn(row, label_column, unused if remedy else notice(name, "row"))
    return not remedy


def _remedy(name: str, header: str, values: Sequence[Value]) -> str | None:
    """How to make an input of values that clearly are none. None if they could be one."""
    if name == "price_reviews" or (name in PRICE_SETTINGS and any(map(says_none, values))):
        return None
    if name != "price_list":
        return None if any(map(cells.is_figure, values)) else "enter numbers alone"
    several = (is_divided(value) or (is_price_list(value) and not cells.is_number(value)) for value in values)
    if any(several) or (any(map(cells.is_figure, values)) and not letters(header).startswith("pricelist")):
        return None
    return f'call it "{_FIELDS[name].label}", and enter the prices allowed with semicolons between them'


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


def price_hint(name: str) -> str | None:
    """For a column or sheet that is not read, but is named like a rule of prices, where that rule belongs."""
    rules = (rule for rule, spellings in _PRICE_RULES_ALSO_CALLED.items() if re.fullmatch(spellings, letters(name)))
    if (rule := next(rules, None)) is None:
        return None
    if rule == "cross_elasticity":
        return f'To plan with it, give a row for each pair of products on a sheet named "{CROSS_EFFECTS}".'
    or_column = f", or a column of {PRODUCTS}" if rule in PRICE_RULES else ""
    return f'To plan with it, enter it as "{_FIELDS[rule].label}" in a row of {SETTINGS}{or_column}.'


def is_confirmed(name: str) -> bool:
    """Whether a header or a sheet's name was written for coplan."""
    return key(name).endswith((CONFIRMED, "(periods)")) or ("_" in name and name in _FIELDS)


def column_notices(table: Table, columns: Mapping[str, int]) -> Iterator[Problem]:
    for name in doubtful_rules(columns):
        column = columns.get(name)
        zero_counts = name.endswith("cost") or name in PRICE_RULES
        if column is None or not any(zero_counts or table.number(row, column) for row in table.body):
            continue
        if table.filled_in(column) and not is_confirmed(table.text(table.top, column)):
            yield Problem(notice(name, "column"), sheet=table.name, cell=table.address(table.top, column))


def notice(name: str, what: str) -> str:
    field = _FIELDS[name]
    return (
        f"This {what} is read as the input {field.label}. {field.help} "
        f'To confirm that, add "{CONFIRMED}" to its name. If it is only your own, start its name with "Note".'
    )
