"""A sheet seen as a header and the rows below it, and the problems found while reading."""

import math
import re
from bisect import bisect
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from coplan.errors import InputError, Problem
from coplan.fields import Field
from coplan.names import key, letters, tidy
from coplan.workbook import cells
from coplan.workbook.grid import Grid, Value
from coplan.workbook.layout import PRICE_SETTINGS, Headers
from coplan.workbook.limits import MAX_PROBLEMS, MAX_SPAN, check_limit
from coplan.workbook.sheet import address

Place = tuple[int, int]  # a row and a column
HEADER_SEARCH = 100  # filled rows in which a header is looked for
TOLERANCE = 1e-3  # of a total that was typed, and so rounded
_LONGEST_GROUP = 500  # rows in a subtotal
_TOTALS = r"(grand |sub[- ]?)?totals?|sum|average|avg|mean|summe|gesamt|totaal|totale"


def is_total(name: str) -> bool:
    return bool(re.fullmatch(rf"({_TOTALS}) ?[:.]?", key(name)))


def mentions_total(name: str) -> bool:
    return bool(re.search(rf"\b({_TOTALS})\b", key(name)))


def _is_filled(row: Sequence[Value]) -> bool:
    """The first cell settles it for nearly every row of a long export."""
    first = row[0]
    return (isinstance(first, str) and first[:1].isalnum()) or not all(map(cells.is_blank, row))


@dataclass
class Findings:
    """Problems stop the solve, and warnings go with its results."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def add(self, problem: Problem) -> None:
        self.problems.append(problem)
        if len(self.problems) >= MAX_PROBLEMS:
            raise InputError([*self.problems, Problem("There may be more. Mend these, then check again.")])

    def warn(self, problem: Problem) -> None:
        if len(self.warnings) < MAX_PROBLEMS:
            self.warnings.append(problem)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))


class Table:
    """`top` is the header's row and `body` the filled rows below it, counted from 0.

    If the grid is a sheet put into another shape, `origin` gives the place on the sheet of each of its cells.
    """

    def __init__(
        self,
        grid: Grid,
        findings: Findings,
        default_mark: str | None = None,
        origin: Callable[[int, int], Place] | None = None,
    ) -> None:
        self.grid, self.findings, self.name, self.origin = grid, findings, grid.name, origin
        self.filled = [n for n, row in enumerate(grid.rows) if row and _is_filled(row)]
        self.width = max(map(len, map(grid.rows.__getitem__, self.filled)), default=0)
        self.top, self.body = -1, self.filled
        self._columns: dict[int, list[Value]] | None = None
        self.mark = default_mark  # the decimal mark of numbers typed as text

    def at(self, row: int, column: int) -> Value:
        values = self.grid.rows[row]
        value = values[column] if column < len(values) else None
        return None if cells.is_blank(value) else value

    def text(self, row: int, column: int) -> str:
        """The cell as text, and empty if it shows an error."""
        return cells.text_or_blank(self.at(row, column))

    def address(self, row: int, column: int) -> str:
        return address(*self.origin(row, column)) if self.origin else address(row, column)

    def line(self, row: int, column: int) -> str:
        """Where a name is, in words: "row 3", or its cell if names do not run down the sheet."""
        return self.address(row, column) if self.origin else f"row {row + 1}"

    def words(self, row: int) -> Iterator[tuple[int, str]]:
        """The columns and text of a row's text cells."""
        texts = ((n, tidy(value)) for n, value in enumerate(self.grid.rows[row]) if isinstance(value, str))
        return ((column, text) for column, text in texts if text)

    def filled_in(self, column: int) -> Sequence[Value]:
        """What a column holds below the header."""
        if self._columns is None:
            self._columns = {}
            for row in self.body:
                for place, value in enumerate(self.grid.rows[row]):
                    if not cells.is_blank(value):
                        self._columns.setdefault(place, []).append(value)
        return self._columns.get(column, ())

    def has_figures(self, column: int) -> bool:
        return any(map(cells.is_figure, self.filled_in(column)))

    def fault(self, row: int, column: int, message: str, **about: Any) -> None:
        self.findings.add(Problem(message, sheet=self.name, cell=self.address(row, column), **about))

    def warn(self, row: int, column: int, message: str, **about: Any) -> None:
        self.findings.warn(Problem(message, sheet=self.name, cell=self.address(row, column), **about))

    def start_at(self, top: int) -> None:
        """Take this row as the header. Copies of it further down, as on a printed list, are not data."""
        rows = self.grid.rows
        self.top, self.body = top, [row for row in self.filled if row > top and rows[row] != rows[top]]
        self._columns = None
        check_limit(len(self.body) * sum(v is not None for v in rows[top]), MAX_SPAN, "cells, blanks included")

    def find_header(self, headers: Headers) -> bool:
        """Start at the row that names the most fields."""

        def named(row: int) -> int:
            return len({found.name for _, text in self.words(row) if (found := headers.find(text))})

        best = max(self.filled[:HEADER_SEARCH], key=named, default=None)
        if best is None or not named(best):
            return False
        self.start_at(best)
        return True

    def field_columns(self, headers: Headers, taken: Collection[int] = ()) -> dict[str, int]:
        """The column of each field in the header. "Unit cost (old)" gives way to "Unit cost", but two equals clash."""
        found: dict[str, list[tuple[bool, bool, int, int]]] = {}
        for column, text in self.words(self.top):
            named, remark = headers.match(text)
            if named and column not in taken:
                empty = not self.filled_in(column)
                found.setdefault(named.name, []).append((empty, bool(remark), headers.rank(text), column))
        columns = {}
        for name, (best, *others) in ((name, sorted(options)) for name, options in found.items()):
            columns[name] = column = best[-1]
            header = self.text(self.top, column)
            named, remark = headers.match(header)
            for other in others:
                lesser_name = named and named.kind == "text" and other[2] > best[2]
                if not other[0] and other[1] == best[1] and not lesser_name:
                    message = f"This column and {cells.quoted(header)} give the same thing. Remove or rename one."
                    self.fault(self.top, other[-1], message)
            if not best[0] and (doubt := headers.unit_warning(header)):
                self.warn(self.top, column, doubt)
            elif named and remark and others and not best[0]:
                self.warn(self.top, column, f"This column is read as {named.label}, as its own column is blank.")
        return columns

    def check_misspelt(self, column: int, headers: Headers, present: Collection[str]) -> bool:
        """Refuse a filled column whose header shows an error, or nearly names a field that has no values."""
        header = self.text(self.top, column)
        if not self.filled_in(column) or mentions_total(header):
            return False
        if not header and self.at(self.top, column) is not None:
            self.read(self.top, column, cells.as_text, "The header")
            return True
        options = [headers.nearest(header), *(headers.completions(header) if self.has_figures(column) else ())]
        absent = (option for option in options if option and option.name not in present)
        if (near := next(absent, None)) and near.name in PRICE_SETTINGS:  # "Price change" may well be the planner's own
            message = f'{cells.quoted(header)} is not an input, so it is not used. Did you mean "{near.header}"?'
            self.warn(self.top, column, message)
            return True
        if near:
            remedy = f'Did you mean "{near.header}"? Correct it or, if the column is your own, give it another name.'
            self.fault(self.top, column, f"{cells.quoted(header)} is not a header that coplan knows. {remedy}")
            return True
        return False

    def learn_decimal_mark(self, columns: Sequence[int], lists: Collection[Value] = ()) -> None:
        """Where these columns' text, but for the `lists`, uses one decimal mark throughout, "1,234" is read by it."""
        values = (value for column in columns for value in self.filled_in(column) if value not in lists)
        if marks := cells.decimal_marks(values):
            self.mark = marks.pop() if len(marks) == 1 else None

    def read(self, row: int, column: int, parse: Callable[[Value], Any], what: str, **about: Any) -> Any:
        """A cell's meaning. None if it is blank, or if it is faulty, which is then noted."""
        try:
            return None if (value := self.at(row, column)) is None else parse(value)
        except ValueError as fault:
            self.fault(row, column, f"{what} {fault}", **about)
            return None

    def value(self, row: int, column: int, declared: Field, **about: Any) -> Any:
        """A cell as a field's value. Its limits are left to the field."""

        def parse(value: Value) -> Any:
            if declared.kind in ("text", "flag"):
                return cells.as_text(value) if declared.kind == "text" else cells.as_flag(value)
            if declared.kind == "choice" or (declared.choices and not cells.is_number(value)):
                text = cells.as_text(value)
                return next((choice for choice in declared.choices if letters(choice) == letters(text)), text)
            return cells.as_number(value, self.mark)

        return self.read(row, column, parse, declared.header, field=declared.name, **about)

    def numbers(self, row: int, columns: Sequence[int], declared: Field, **about: Any) -> list[float | None]:
        """A row of periods. Plain numbers, which are nearly all of a large workbook, take the short way."""
        values = self.grid.rows[row]
        found = (values[column] if column < len(values) else None for column in columns)
        return [
            value
            if value is None or (isinstance(value, float) and math.isfinite(value))
            else self.value(row, column, declared, **about)
            for column, value in zip(columns, found, strict=True)
        ]

    def number(self, row: int, column: int) -> float:
        """The cell as a number, and 0 if it is none."""
        try:
            return cells.as_number(self.at(row, column) or 0, self.mark)
        except ValueError:
            return 0.0


class Totals:
    """Tells the rows that only add up the `plain` rows, in these columns."""

    def __init__(self, table: Table, plain: Sequence[int], columns: Sequence[int]) -> None:
        self.table, self.plain, self.columns = table, sorted(plain), columns

    def _numbers(self, row: int) -> list[float]:
        return [self.table.number(row, column) for column in self.columns]

    @cached_property
    def _running(self) -> np.ndarray:
        return np.cumsum([[0.0] * len(self.columns), *map(self._numbers, self.plain)], axis=0)

    def adds_up(self, row: int) -> bool:
        """Whether each number is the sum or average of its column, or the sum of the rows just above or below."""
        if not self.plain:
            return False
        with np.errstate(all="ignore"):
            running, typed, at = self._running, np.array(self._numbers(row)), bisect(self.plain, row)
            above, below = running[max(at - _LONGEST_GROUP, 0) : max(at - 1, 0)], running[at + 2 : at + _LONGEST_GROUP]
            sums = np.vstack([running[-1], running[at] - above, below - running[at]])
            average = np.isclose(running[-1] / len(self.plain), typed, rtol=TOLERANCE, atol=0)
            return bool((np.isclose(sums, typed, rtol=TOLERANCE, atol=0) | average | (typed == 0)).all(axis=1).any())
