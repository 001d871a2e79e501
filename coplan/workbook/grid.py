"""Cells as they were read, whether from a file or from live Excel. The reader sees nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error, such as #DIV/0!."""

    text: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula with no saved value."""


Value = str | float | int | bool | Decimal | date | time | timedelta | CellError | Uncalculated | None


@dataclass(frozen=True)
class Grid:
    """A sheet's values from A1. Rows may differ in length.

    `percent` holds the (row, column) of cells formatted as percentages, counted from 0. A source need only fill it
    on the What if sheet, where 10% is a change and 0.1 is a value.
    """

    name: str
    rows: Sequence[Sequence[Value]]
    percent: frozenset[tuple[int, int]] = field(default_factory=frozenset)


Book = Mapping[str, Grid]  # by sheet name
