"""The sheet or file that holds a history, what the planner said about it, and the account of how it was read."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count
from operator import itemgetter
from typing import Any, TypeVar

from coplan.analysis.history import columns
from coplan.analysis.inputs import NAMED_COLUMNS
from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.reading.table import HEADER_SEARCH, Table

T = TypeVar("T")
SAMPLE = 4_000  # rows from which a column is judged
_MOST_HEADERS = 300


@dataclass(frozen=True)
class HistoryOptions:
    """`columns` gives a header, or "none", by role. `products` holds the plan's names by key, if there is a plan."""

    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    products: Mapping[str, str] = field(default_factory=dict)
    by_flags: bool = True

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], products: Mapping[str, str]) -> "HistoryOptions":
        named = {role: settings[f"{role}_column"] for role in NAMED_COLUMNS if f"{role}_column" in settings}
        return cls(named, settings.get("date_order"), products, by_flags=False)

    def how_to_name(self, role: str, header: str = "") -> str:
        """Completes "To choose, …"."""
        if self.by_flags:
            return f'add --{role} "{header}"' if header else f"name it with --{role}"
        return (
            f'add a row to Settings with "{role.title()} column" and then {f"{header!r}" if header else "its header"}'
        )

    @property
    def how_to_order(self) -> str:
        if self.by_flags:
            return "Add --dates day-first or --dates month-first."
        return 'Add a row to Settings with "Date order" and then day-first or month-first.'


def header_row(rows: Sequence[Sequence[Value]], named: Sequence[str] = ()) -> tuple[int, int]:
    """Among the first rows, the one that names most of what a history holds, and how much it names."""

    def score(row: Sequence[Value]) -> int:
        texts = [value.strip() for value in row[:_MOST_HEADERS] if isinstance(value, str)]
        return columns.roles_named(texts) + sum(header in texts for header in named)

    scores = list(map(score, rows[:HEADER_SEARCH])) or [0]
    return scores.index(max(scores)), max(scores)


def mapped(function: Callable[[Any], T], values: Sequence[Hashable]) -> list[T]:
    """As `map`, but with one call for each different value, in the order in which they first appear."""
    results = {value: function(value) for value in dict.fromkeys(values)}
    return list(map(results.__getitem__, values))


def places_of(values: Sequence[Any], chosen: Collection[Any]) -> Iterator[int]:
    """The positions of the values that are among the chosen."""
    return compress(count(), map(chosen.__contains__, values if chosen else ()))


class Export:
    """`headers` is by column, for those that hold something. `roles` is the column taken for each role."""

    def __init__(self, table: Table, options: HistoryOptions) -> None:
        self.table, self.options = table, options
        first = table.filled[:HEADER_SEARCH]
        place, _ = header_row([table.grid.rows[row] for row in first], list(options.columns.values()))
        self.top = table.top = first[place] if first else 0
        rows = table.grid.rows
        self.body = [row for row in table.filled if row > self.top and rows[row] != rows[self.top]]
        self._columns: dict[int, list[Value]] = {}
        table.body = self.body
        self.sample = self.body[:: max(len(self.body) // SAMPLE, 1)]
        width = min(len(rows[self.top]), _MOST_HEADERS) if first else 0
        self.all_headers = {column: text for column in range(width) if (text := table.text(self.top, column))}
        self.headers = {column: text for column, text in self.all_headers.items() if self._holds_something(column)}
        self.candidates = columns.candidates(self.headers)
        self.roles: dict[str, int] = {}
        self.notes: list[str] = []

    def _holds_something(self, column: int) -> bool:
        if any(self.table.at(row, column) is not None for row in self.sample):
            return True
        return not all(map(cells.is_blank, set(self._cells(column, self.body))))

    def values(self, column: int, rows: Sequence[int] | None = None) -> list[Value]:
        """A column's cells in these rows, or in the whole body."""
        if rows is not None and rows is not self.body:
            return self._cells(column, rows)
        if column not in self._columns:
            self._columns[column] = self._cells(column, self.body)
        return self._columns[column]

    def _cells(self, column: int, rows: Sequence[int]) -> list[Value]:
        lines = self.table.grid.rows
        try:
            return list(map(itemgetter(column), map(lines.__getitem__, rows)))
        except IndexError:  # some rows stop short
            return [lines[row][column] if column < len(lines[row]) else None for row in rows]

    def texts(self, column: int, rows: Sequence[int] | None = None) -> list[str]:
        return mapped(cells.text_or_blank, self.values(column, rows))

    def quoted(self, column: int) -> str:
        return cells.quoted(self.headers[column])

    @property
    def unused(self) -> list[int]:
        return [column for column in self.headers if column not in self.roles.values()]

    def doubt(self, row: int, column: int, message: str) -> None:
        """A warning that also goes into the account."""
        self.table.warn(row, column, message)
        self.notes.append(message)
