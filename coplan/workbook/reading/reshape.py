"""Periods down the rows, and long tables, turned into the usual shape: a row per name and a column per period."""

import re
from collections.abc import Collection, Sequence

from coplan.fields import Field
from coplan.model.inputs import LOCKS
from coplan.names import key, letters, unaccented
from coplan.timeline import words
from coplan.timeline.parse import YEARS, readings
from coplan.workbook import cells
from coplan.workbook.grid import Grid, Value
from coplan.workbook.layout import PRODUCT_FIELDS, RESOURCE_FIELDS, Headers
from coplan.workbook.limits import MAX_SPAN, check_limit
from coplan.workbook.reading.table import HEADER_SEARCH, Place, Table, mentions_total
from coplan.workbook.sheet import address

CORNERS = Headers([PRODUCT_FIELDS["name"], RESOURCE_FIELDS["name"]])
_LENGTHS = "|".join([words.PERIOD, words.DAY, words.WEEK, words.MONTH, words.QUARTER, words.YEAR])
_PERIOD_HEADER = re.compile(rf"(fiscal|plan|planning|calendar|year)?({_LENGTHS})s?(no|number|start|starting|ending)?")
_NUMBERED = re.compile(rf"(p|t|{_LENGTHS})? ?[0-9]{{1,4}}")
_VALUE_HEADERS = ("value", "values", "quantity", "qty", "units", "volume", "demand", "amount", "hours", "factor")
_SAMPLE = 30  # rows from which a column is judged


def is_period_header(header: str) -> bool:
    return len(letters(header)) > 1 and bool(_PERIOD_HEADER.fullmatch(letters(unaccented(header))))


def in_usual_shape(table: Table, declared: Field, products: Collection[str]) -> Table:
    """The table itself, unless its periods are in a column. Problems in the new one name the planner's own cells.

    `products` holds keys, so that products called May and June are not taken for periods.
    """
    for top in table.filled[:HEADER_SEARCH]:
        headed = [column for column in range(table.width) if table.at(top, column) is not None]
        if len(headed) < 2 and not (headed and headed[0] > 0):
            continue
        headers = [table.text(top, column) for column in headed]
        if any(map(_is_calendar, headers)) and not any(map(cells.is_number, headers)):
            break  # the periods run across
        below = [row for row in table.filled if row > top]
        column = next((c for c in range(table.width) if _holds_periods(table, top, c, below[:_SAMPLE])), None)
        if column is None or sum(table.at(below[0], c) is not None for c in range(table.width)) < 2:
            if any(CORNERS.find(header) for header in headers):
                break
            continue
        named = all(key(table.text(row, column)) in products for row in below[:2])
        if named and not is_period_header(table.text(top, column)):
            break
        if not _is_period(table.text(below[0], column)):  # this row is a title, and the header is further down
            continue
        table.start_at(top)
        return _reshaped(table, column, declared)
    return table


def _is_calendar(label: str) -> bool:
    """A date, month or quarter. W1 may be a work centre, and 2001 a product's code."""
    found = readings(label).values()
    dated = any(period.length != "year" and (period.year or period.length != "week") for period in found)
    return dated and not label.isdecimal()


def _is_period(label: str) -> bool:
    return bool(readings(label) or _NUMBERED.fullmatch(key(label)))


def _holds_periods(table: Table, top: int, column: int, rows: Sequence[int]) -> bool:
    header = table.text(top, column)
    labels = [text for row in rows if (text := table.text(row, column)) and not mentions_total(text)]
    others = [text for c in range(table.width) if c != column and (text := table.text(top, c))]
    if not labels or _is_period(header) or any(map(_is_calendar, others)):
        return False
    if len(others) == 1 and CORNERS.find(others[0]):  # names, and the values of one period that is called Year, say
        return False
    if any(re.fullmatch("[0-9]{1,2}", text) for text in others):  # numbered periods run across
        return False
    if not is_period_header(header):
        named = any(CORNERS.find(text) for text in (header, *others))
        numbered = named and all(map(_is_period, others[-1:]))
        return len(labels) > 1 and not numbered and all(map(_is_calendar, labels))
    is_year = re.fullmatch(words.YEAR, unaccented(header))
    if is_year and any(map(is_period_header, others)):  # the year only completes the month beside it
        return False
    return 2 * sum(map(_is_period, labels)) > len(labels)


def _reshaped(table: Table, period_column: int, declared: Field) -> Table:
    others = [c for c in range(table.width) if c != period_column and table.filled_in(c)]
    years = [c for c in others if re.fullmatch(words.YEAR, unaccented(table.text(table.top, c)))]
    others = [column for column in others if column not in years]
    labels = {row: _label(table, row, period_column, years) for row in table.body}
    names = sorted((CORNERS.rank(text), c) for c in others if CORNERS.find(text := table.text(table.top, c)))
    texts = [column for column in others if not table.has_figures(column)]
    repeated = len(set(labels.values())) < len(labels)
    name_columns = [column for _, column in names] or (texts if repeated else [])
    if name_columns:
        figures = [column for column in others if column not in name_columns and table.has_figures(column)]
        return _from_long(table, name_columns[0], period_column, _value_column(table, figures, declared), labels)
    return _turned(table, period_column, [c for c in range(table.width) if c not in (period_column, *years)], labels)


def _label(table: Table, row: int, column: int, years: Sequence[int]) -> Value:
    """The period's cell, joined to the year where that has a column of its own."""
    text, year = table.text(row, column), table.text(row, years[0]) if years else ""
    if not (text and year.isdecimal() and int(year) in YEARS) or any(p.year for p in readings(text).values()):
        return table.at(row, column)
    return f"{table.text(table.top, column)} {text} {year}" if text.isdecimal() else f"{text} {year}"


def _turned(table: Table, period_column: int, name_columns: Sequence[int], labels: dict[int, Value]) -> Table:
    rows = [table.top, *table.body]
    columns = [period_column, *name_columns]
    values = [[table.at(row, column) for row in rows] for column in columns]
    values[0] = [PRODUCT_FIELDS["name"].label, *labels.values()]

    def origin(row: int, column: int) -> Place:
        return rows[min(column, len(rows) - 1)], columns[min(row, len(columns) - 1)]

    return Table(Grid(table.name, values), table.findings, origin=origin)


def _value_column(table: Table, figures: Sequence[int], declared: Field) -> int:
    own = Headers([declared])
    headers = {column: table.text(table.top, column) for column in figures}
    named = [column for column, text in headers.items() if own.find(text)]
    usual = [column for column, text in headers.items() if letters(text) in _VALUE_HEADERS]
    if declared.name in LOCKS:  # rows pasted from Plan have the decision under its own name, beside Demand
        usual = [column for column, text in headers.items() if f"locked_{letters(text)}" == declared.name]
    chosen, *rivals = named or usual or figures or [table.width]
    for column in figures:
        if column in rivals:
            message = f'This column or {cells.quoted(headers[chosen])} could be meant. Head one "{declared.label}".'
            table.fault(table.top, column, message)
        elif column != chosen:
            message = f"The values are taken from {cells.quoted(headers[chosen])}, so this column is not used."
            table.warn(table.top, column, message)
    return chosen


def _from_long(
    table: Table, name_column: int, period_column: int, value_column: int, labels: dict[int, Value]
) -> Table:
    """Names and periods keep the order in which they first appear."""
    name_rows: dict[str, int] = {}
    period_rows: dict[str, int] = {}
    sources: dict[tuple[str, str], int] = {}
    for row in table.body:
        name = key(table.text(row, name_column))
        period = key(label) if isinstance(label := labels[row], str) else table.text(row, period_column)
        if mentions_total(period) or (not period and (mentions_total(name) or table.at(row, value_column) is None)):
            continue
        if not period:
            table.fault(row, period_column, "This row has a value but no period. Enter one, or clear the row.")
        elif (first := sources.setdefault((name, period), row)) != row:
            message = f"This name and period are also in {address(first, period_column)}. Keep one row, with the sum."
            table.fault(row, period_column, message)
        else:
            name_rows.setdefault(name, row)
            period_rows.setdefault(period, row)
    check_limit(len(name_rows) * len(period_rows), MAX_SPAN, "cells, blanks included")
    places: list[list[Place]] = [[(table.top, name_column), *((row, period_column) for row in period_rows.values())]]
    values: list[list[Value]] = [[PRODUCT_FIELDS["name"].label, *(labels[row] for row in period_rows.values())]]
    for name, first in name_rows.items():
        rows = [sources.get((name, period)) for period in period_rows]
        home = first, name_column  # stands for the periods that have no row
        places.append([home, *(home if row is None else (row, value_column) for row in rows)])
        values.append([table.at(*home), *(None if row is None else table.at(row, value_column) for row in rows)])

    def origin(row: int, column: int) -> Place:
        return places[min(row, len(places) - 1)][min(column, len(period_rows))]

    return Table(Grid(table.name, values), table.findings, origin=origin)
