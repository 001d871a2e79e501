"""The sheets with a row per product or resource and a column per period."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from coplan.errors import Problem
from coplan.fields import Field, suggest
from coplan.model.checks import MAX_PERIODS
from coplan.model.inputs import LOCKS
from coplan.names import key, letters
from coplan.timeline.labels import identities, pattern
from coplan.timeline.period import Period
from coplan.workbook import cells
from coplan.workbook.grid import Uncalculated, Value
from coplan.workbook.layout import CAPACITY, PRODUCTS, RESOURCE_FIELDS, Headers
from coplan.workbook.limits import check_limit
from coplan.workbook.reading.read_items import Item, named_rows
from coplan.workbook.reading.reshape import CORNERS, in_usual_shape
from coplan.workbook.reading.table import HEADER_SEARCH, TOLERANCE, Table, Totals, is_total, mentions_total

TO_USE_FORECAST = (
    "To plan on a forecast, clear the product's α, β, today's volume and seasonality, and give it today's price and "
    "an elasticity, or a given price."
)
_RESOURCE_HEADERS = Headers(f for f in RESOURCE_FIELDS.values() if f.name != "name")


def period_labels(values: Sequence[Value]) -> list[str]:
    """The labels of a header's cells. Dates that all start a month are shown as months."""
    days = [value for value in values if isinstance(value, date)]
    monthly = all(cells.as_text(day) == f"{day.year:04}-{day.month:02}-01" for day in days)
    return [
        Period.containing(value, "month").label if monthly and isinstance(value, date) else cells.text_or_blank(value)
        for value in values
    ]


def is_aside(header: str) -> bool:
    """Whether a header marks a column of notes, and not a period or a value."""
    return bool(re.match(r"(notes?|comments?|remarks?|description|units?|uom|check)\b", key(header)))


def is_not_period(header: str) -> bool:
    """Whether a header marks a column of totals, notes, names or single values. "Sum" may be a summer."""
    named = CORNERS.find(header) or (len(letters(header)) > 1 and _RESOURCE_HEADERS.find(header))
    return (mentions_total(header) and key(header) != "sum") or is_aside(header) or bool(named)


class PeriodSheet:
    """One such sheet. `columns` and `labels` hold each period's column and label, by its identity."""

    def __init__(self, table: Table, declared: Field, products: Collection[str]) -> None:
        table = in_usual_shape(table, declared, products)
        self.table, self.field = table, declared
        self.owner = "resource" if declared.name in RESOURCE_FIELDS else "product"
        self.has_corner = False  # whether "Product" or "Resource" marks the header
        self.name_column = self._find_header()
        self.fields: dict[str, int] = {}  # Capacity may have a column for a value that holds in every period
        if declared.name == "capacity":
            found = table.field_columns(_RESOURCE_HEADERS, [self.name_column]).items()
            self.fields = {n: c for n, c in found if is_not_period(table.text(table.top, c))}
        self.columns: dict[str, int] = {}
        self.labels: dict[str, str] = {}
        self._find_periods()
        table.learn_decimal_mark([*self.columns.values(), *self.fields.values()])

    def names(self) -> set[str]:
        """The keys of the names that have numbers here."""
        table, columns = self.table, self.columns.values()
        rows = (row for row in table.body if any(cells.is_figure(table.at(row, column)) for column in columns))
        return {key(table.text(row, self.name_column)) for row in rows}

    def _find_header(self) -> int:
        """Start at the row headed "Product" or "Resource", or else at the first that is about as full as any."""
        table = self.table
        rows = {r: [c for c in range(table.width) if table.at(r, c) is not None] for r in table.filled[:HEADER_SEARCH]}
        fullest = max(map(len, rows.values()))
        for row, filled in rows.items():
            corners = [(CORNERS.rank(text), column) for column, text in table.words(row) if CORNERS.find(text)]
            if corners and 2 * len(filled) > fullest:
                table.start_at(row)
                self.has_corner = True
                return min(corners)[1]
        table.start_at(next(row for row, filled in rows.items() if len(filled) >= max(fullest - 1, min(fullest, 2))))
        column = min((filled[0] for row, filled in rows.items() if row > table.top), default=0)
        names = [table.text(row, column) for row in table.body]
        turned = re.fullmatch(r"(period|month|week|date)s?", key(table.text(table.top, column)))
        if not names or (turned and all(map(pattern, names))):
            message = f'Lay this sheet out with "{self.owner.title()}" and the periods in one row, and names below.'
            table.fault(table.top, column, message)
            table.body = []
        return column

    def _find_periods(self) -> None:
        table, top = self.table, self.table.top
        others = [c for c in range(table.width) if c != self.name_column and c not in self.fields.values()]
        headed = [c for c in others if table.read(top, c, cells.as_text, "The period's label")]
        labels = dict(zip(headed, period_labels([table.at(top, column) for column in headed]), strict=True))
        kept = [column for column in headed if not self._is_aside(column, labels)]
        if kept and kept[-1] > self.name_column:  # beside periods on the right, a word on the left heads an index
            kept = [column for column in kept if column > self.name_column or pattern(labels[column])]
        if not kept and not self.fields:
            kept = headed
        check_limit(len(kept), MAX_PERIODS, "periods")
        for column, period in zip(kept, identities([labels[column] for column in kept]), strict=True):
            if (first := self.columns.setdefault(period, column)) != column:
                message = f"This period is also in {table.address(top, first)}. Give each its own label, with the year."
                table.fault(top, column, message)
            self.labels.setdefault(period, labels[column])
        for column in others:
            if table.at(top, column) is None and table.has_figures(column) and not self._adds_up(column, kept):
                if kept and self.name_column < column <= kept[-1] + 1:
                    table.fault(top, column, "This column has numbers but no period. Enter its label, or clear it.")
                else:
                    table.warn(top, column, "This column has no header, so its numbers are not used.")
        shapes = Counter(pattern(labels[column]) for column in kept)
        foreign_months = shapes["month"] and shapes[None] > 1 and len(kept) <= 12  # Czech has "listopad" too
        for column in () if foreign_months else kept:
            if shapes[pattern(labels[column])] * 3 <= len(kept) and max(shapes.values()) > 1:
                self._doubt_period(column, labels[column], kept)

    def _is_aside(self, column: int, labels: Mapping[int, str]) -> bool:
        """Whether a column is a total or a note. A header that looks like a period stays one, whatever is below it."""
        table, label = self.table, labels[column]
        if is_not_period(label):
            return True
        if is_total(label):
            return column == max(labels) and self._adds_up(column, [other for other in labels if other < column])
        words = not pattern(label) and bool(table.filled_in(column)) and not table.has_figures(column)
        if words and not any(map(pattern, labels.values())):
            table.warn(table.top, column, f"{cells.quoted(label)} holds only text, so it is not read as a period.")
        return words

    def _doubt_period(self, column: int, label: str, kept: Sequence[int]) -> None:
        remedy = 'If it is not a period, put "Total" or "Note" at the start of its header.'
        if self._adds_up(column, [other for other in kept if other < column]):
            self.table.fault(self.table.top, column, f"{cells.quoted(label)} adds up the periods before it. {remedy}")
        else:
            self.table.warn(self.table.top, column, f"{cells.quoted(label)} is read as a period. {remedy}")

    def _adds_up(self, column: int, kept: Sequence[int]) -> bool:
        """Whether in each row a column is the sum of the last two or more of `kept`."""
        table = self.table
        rows = [row for row in table.body[:HEADER_SEARCH] if table.at(row, column) is not None]
        if rows and all(isinstance(table.at(row, column), Uncalculated) for row in rows):
            return True
        sums = dict.fromkeys(rows, 0.0)
        for count, other in enumerate(reversed(kept), 1):
            sums = {row: total + table.number(row, other) for row, total in sums.items()}
            if (
                count > 1
                and rows
                and all(math.isclose(sums[r], table.number(r, column), rel_tol=TOLERANCE) for r in rows)
            ):
                return True
        return False

    def resources(self, listed: Collection[str]) -> dict[str, Item]:
        """The resources on Capacity, by key. `listed` holds the keys of the names that have numbers elsewhere."""
        table, columns = self.table, {"name": self.name_column, **self.fields}
        numeric = [*self.columns.values(), *self.fields.values()]
        items = {}
        for row, name in named_rows(table, "resource", columns, numeric, listed).items():
            entry = {n: table.value(row, c, RESOURCE_FIELDS[n], resource=name) for n, c in self.fields.items()}
            entry = {field: value for field, value in entry.items() if value is not None}
            items[key(name)] = Item("resource", name, table, row, dict(columns), {"name": name} | entry)
        return items

    def lists(self, order: Collection[str]) -> bool:
        """Whether it has the periods that it needs, of those with these identities."""
        return set(order) == set(self.columns)

    def fill(self, items: Mapping[str, Item], order: Sequence[str], except_for: Collection[str] = ()) -> None:
        """Give each item its row of values. `order` holds the periods' identities, and `except_for` items' keys."""
        if not self.lists(order):
            return
        columns = [self.columns[period] for period in order if period in self.columns]
        if self.field.name == "capacity":
            rows = {name: item.row for name, item in items.items()}
        else:
            rows = self._rows_of(items, columns)
            self._check_missing([item for name, item in items.items() if name not in rows], any_rows=bool(rows))
        for name, row in rows.items():
            if name not in except_for:
                self._fill_item(items[name], row, columns, order)
            elif any(self.table.at(row, column) is not None for column in columns):
                message = f"This forecast is not used, as the product has its demand from elsewhere. {TO_USE_FORECAST}"
                self.table.warn(row, self.name_column, message, **items[name].about)

    def _rows_of(self, items: Mapping[str, Item], columns: Sequence[int]) -> dict[str, int]:
        table = self.table
        rows: dict[str, int] = {}
        home = PRODUCTS if self.owner == "product" else CAPACITY
        strays = []
        for row in table.body:
            name = key(table.text(row, self.name_column))
            if name not in items:
                strays.append(row)
            elif name in rows:
                message = (
                    f"This {self.owner} is also in {table.line(rows[name], self.name_column)}. Keep one of the two."
                )
                table.fault(row, self.name_column, message, **items[name].about)
            else:
                rows[name] = row
        totals = Totals(table, list(rows.values()), columns)
        for row in strays:
            name = table.text(row, self.name_column)
            if is_total(name) or not any(cells.is_figure(table.at(row, column)) for column in columns):
                continue
            if (not name or mentions_total(name)) and totals.adds_up(row):
                continue
            if name:
                hint = suggest(name, [item.name for known, item in items.items() if known not in rows])
                message = f"{cells.quoted(name)} is not on {home}. Add it there, correct it or delete this row.{hint}"
                table.fault(row, self.name_column, message)
            else:
                table.fault(row, self.name_column, "This row has numbers but no name. Enter one, or clear the row.")
        return rows

    def _check_missing(self, missing: Sequence[Item], any_rows: bool) -> None:
        """Limits and orders are listed only where they apply. A seasonality or a cost that is left out is a slip."""
        declared, table = self.field, self.table
        if declared.advanced:
            return
        for item in missing:
            if declared.name in item.entry or (declared.name == "seasonality" and "forecast" in item.entry):
                continue
            message = f"This product has no row on {table.name}. Add one; blank cells mean {declared.default:g}."
            problem = Problem(message, declared.name, item.name, None, None, *item.place("name"))
            (table.findings.add if declared.name == "seasonality" and any_rows else table.findings.warn)(problem)

    def _fill_item(self, item: Item, row: int, columns: Sequence[int], order: Sequence[str]) -> None:
        """A cell here overrides the item's single value, and a blank cell leaves that in force."""
        declared, table = self.field, self.table
        typed = iter(table.numbers(row, columns, declared, **item.about))
        values = [next(typed) if period in self.columns else None for period in order]
        single = item.entry.get(declared.name)
        blanks = [t for t, value in enumerate(values) if value is None]
        if len(blanks) == len(values) and declared.name == "forecast":
            if all(table.at(row, column) is None for column in columns):
                table.fault(
                    row, columns[0], "The forecast is blank. Enter the units wanted in each period.", **item.about
                )
            item.entry["forecast"] = 1.0  # a stand-in, so that the rest is still checked
            return
        if len(blanks) == len(values) and not (declared.required and single is None):
            return
        if single is not None and not blanks and single not in values:
            message = f"{declared.header} is not used, as {table.name} gives one for every period. Clear one of them."
            sheet, cell = item.place(declared.name)
            table.findings.warn(Problem(message, declared.name, sheet=sheet, cell=cell, **item.about))
        if declared.name == "forecast" and blanks:  # as a pivot table leaves them
            table.warn(row, columns[blanks[0]], "The forecast is blank, so it is taken as 0. Type it to confirm.")
            single = 0.0
        if single is None and blanks and not declared.advanced and not declared.required:
            message = f"{declared.header} is blank, so it is taken as {declared.default:g}. Type it to confirm."
            table.warn(row, columns[blanks[0]], message, **item.about)
        places = [self.columns.get(period) for period in order]
        for t in blanks if declared.name in LOCKS and single is not None else ():
            if (column := places[t]) is not None and table.at(row, column) is None:
                places[t] = None  # the lock to change is the one on Products
        values = [single if value is None else value for value in values]
        uniform = self.owner == "resource" and values[0] is not None and len(set(values)) == 1
        item.entry[declared.name] = values[0] if uniform else values
        item.series[declared.name] = table, row, places
