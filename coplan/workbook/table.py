"""A sheet seen as a header and the rows below it, and the problems found while reading."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from openpyxl.utils import get_column_letter

from coplan.errors import InputError, Problem
from coplan.fields import Field
from coplan.workbook import cells
from coplan.workbook.grid import Grid, Uncalculated, Value
from coplan.workbook.layout import Headers
from coplan.workbook.limits import MAX_PROBLEMS

HEADER_SEARCH = 100  # filled rows in which a header is looked for
_TOTALS = r"(grand |sub[- ]?)?totals?|sum|average|avg|mean|summe|gesamt|totaal|totale"


def address(row: int, column: int) -> str:
    return f"{get_column_letter(min(column, 18_000) + 1)}{row + 1}"


def is_total(name: str) -> bool:
    return bool(re.fullmatch(rf"({_TOTALS}) ?[:.]?", cells.key(name)))


def mentions_total(name: str) -> bool:
    return bool(re.search(rf"\b({_TOTALS})\b", cells.key(name)))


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
    """`top` is the header's row and `body` the filled rows below it, counted from 0."""

    def __init__(self, grid: Grid, findings: Findings, default_mark: str | None = None) -> None:
        self.grid, self.findings, self.name = grid, findings, grid.name
        self.filled = [n for n, row in enumerate(grid.rows) if row and not all(map(cells.is_blank, row))]
        self.width = max((len(grid.rows[n]) for n in self.filled), default=0)
        self.top, self.body = -1, self.filled
        self.mark = default_mark  # the decimal mark of numbers typed as text

    def at(self, row: int, column: int) -> Value:
        values = self.grid.rows[row]
        value = values[column] if column < len(values) else None
        return None if cells.is_blank(value) else value

    def text(self, row: int, column: int) -> str:
        """The cell as text, and empty if it shows an error."""
        try:
            return cells.as_text(self.at(row, column))
        except ValueError:
            return ""

    def words(self, row: int) -> Iterator[tuple[int, str]]:
        """The columns and text of a row's text cells."""
        texts = ((n, cells.tidy(value)) for n, value in enumerate(self.grid.rows[row]) if isinstance(value, str))
        return ((column, text) for column, text in texts if text)

    def filled_in(self, column: int) -> Iterator[Value]:
        return (value for row in self.body if (value := self.at(row, column)) is not None)

    def has_numbers(self, column: int) -> bool:
        return any(map(cells.is_number, self.filled_in(column)))

    def fault(self, row: int, column: int, message: str, **about: Any) -> None:
        self.findings.add(Problem(message, sheet=self.name, cell=address(row, column), **about))

    def warn(self, row: int, column: int, message: str, **about: Any) -> None:
        self.findings.warn(Problem(message, sheet=self.name, cell=address(row, column), **about))

    def start_at(self, top: int) -> None:
        """Take this row as the header. Copies of it further down, as on a printed list, are not data."""
        rows = self.grid.rows
        self.top, self.body = top, [row for row in self.filled if row > top and rows[row] != rows[top]]

    def find_header(self, headers: Headers) -> bool:
        """Start at the row that names the most fields."""

        def named(row: int) -> int:
            return len({found.name for _, text in self.words(row) if (found := headers.find(text))})

        best = max(self.filled[:HEADER_SEARCH], key=named, default=None)
        if best is None or not named(best):
            return False
        self.start_at(best)
        return True

    def field_columns(self, headers: Headers) -> dict[str, int]:
        """The column of each field in the header. "Unit cost (old)" gives way to "Unit cost", but two equals clash."""
        found: dict[str, list[tuple[bool, bool, int, int]]] = {}
        for column, text in self.words(self.top):
            named, remark = headers.match(text)
            if named:
                empty = next(self.filled_in(column), None) is None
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
            if not best[0] and re.search(r"%|000|thousand|million|\b[km][$€£]|[$€£][km]\b|year|annual", remark.lower()):
                message = f"The numbers are used as typed: {cells.quoted(remark)} converts nothing. Check their units."
                self.warn(self.top, column, message)
        return columns

    def check_misspelt(self, column: int, headers: Headers, present: Sequence[str]) -> bool:
        """Refuse a filled column whose header shows an error, or nearly names a field that has no column."""
        header = self.text(self.top, column)
        if next(self.filled_in(column), None) is None or mentions_total(header):
            return False
        if not header and self.at(self.top, column) is not None:
            self.read(self.top, column, cells.as_text, "The header")
            return True
        if (near := headers.nearest(header)) and near.name not in present:
            remedy = f'Did you mean "{near.header}"? Correct it or, if the column is your own, give it another name.'
            self.fault(self.top, column, f"{cells.quoted(header)} is not a header that coplan knows. {remedy}")
            return True
        return False

    def learn_decimal_mark(self, columns: Sequence[int]) -> None:
        """Where these columns' text uses one decimal mark throughout, "1,234" is read by it."""
        rows = (self.grid.rows[row] for row in self.body)
        if marks := cells.decimal_marks(row[column] for row in rows for column in columns if column < len(row)):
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
                return cells.letters(text) if cells.letters(text) in declared.choices else text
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

    def adds_up(self, row: int, others: Sequence[int], columns: Sequence[int]) -> bool:
        """Whether a row is mostly sums or averages: of all the `others`, or of those just above it."""
        above = list(islice((other for other in reversed(others) if other < row), 10_000))
        agreeing = 0
        filled = [column for column in columns if self.at(row, column) is not None]
        for column in filled:
            total, running = self.number(row, column), 0.0
            whole = sum(self.number(other, column) for other in others)
            sums = [whole, whole / max(len(others), 1)]
            sums += [running := running + self.number(other, column) for other in above][1:]
            uncalculated = isinstance(self.at(row, column), Uncalculated)
            agreeing += uncalculated or any(math.isclose(total, option, rel_tol=1e-4) for option in sums)
        return bool(others) and 2 * agreeing > len(filled)

    def number(self, row: int, column: int) -> float:
        """The cell as a number, and 0 if it is none."""
        try:
            return cells.as_number(self.at(row, column) or 0, self.mark)
        except ValueError:
            return 0.0
