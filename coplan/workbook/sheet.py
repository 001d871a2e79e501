"""A sheet to be written, as plain data. openpyxl and xlwings are two thin painters of it.

Rows and columns count from 0. A string is always text, whatever it starts with; only a `Formula` is a formula.
"""

from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Literal

MAX_ROWS = 1_048_576  # of a sheet in Excel
MAX_COLUMNS = 16_384


@dataclass(frozen=True)
class Formula:
    text: str  # with its "=", in English, and never holding a user's text unescaped


Content = str | float | int | bool | Formula | None


@dataclass(frozen=True)
class Area:
    top: int
    left: int
    height: int = 1
    width: int = 1

    def address(self, pinned: bool = False) -> str:
        """Such as A1:C4, or $A$1:$C$4."""
        last = address(self.top + self.height - 1, self.left + self.width - 1, pinned)
        return f"{address(self.top, self.left, pinned)}:{last}"


def address(row: int, column: int, pinned: bool = False) -> str:
    pin = "$" * pinned
    return f"{pin}{column_letters(column)}{pin}{row + 1}"


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + ascii_uppercase[column % 26]


@dataclass(frozen=True)
class Style:
    """None leaves a property as an earlier style set it. Colours are "RRGGBB"."""

    number_format: str | None = None
    bold: bool | None = None
    italic: bool | None = None
    size: float | None = None
    color: str | None = None
    fill: str | None = None
    wrap: bool | None = None
    align: Literal["left", "center", "right"] | None = None
    border: bool | None = None


TITLE = Style(bold=True, size=16, color="1F3864")
HEADING = Style(bold=True, size=12, color="1F3864")
HEADER = Style(bold=True, color="FFFFFF", fill="1F3864", wrap=True)
NOTE = Style(color="595959")
WARNING = Style(bold=True, color="C00000")
INPUT = Style(color="0000C0", fill="FFF9E5", border=True)


@dataclass(frozen=True)
class Validation:
    """Help that shows when a cell is selected, and what the cell accepts: `choices`, or a number within limits."""

    area: Area
    title: str
    help: str
    error: str = ""
    choices: tuple[str, ...] = ()
    least: float | None = None
    most: float | None = None


@dataclass(frozen=True)
class Chart:
    """A native chart of the block `data` on the chart's own sheet.

    The block's first row names the series, and its first column holds the categories (x values for a scatter).
    `series_kinds` draws single series, counted from 0, in another way: a limit as a line over columns, say.
    """

    kind: Literal["line", "column", "stacked_column", "scatter", "scatter_line"]
    title: str
    x_title: str
    y_title: str
    data: Area
    place: Area  # the cells that the chart covers
    series_kinds: dict[int, Literal["line", "scatter_line"]] = field(default_factory=dict)
    y_format: str | None = None  # None follows the cells
    y_least: float | None = None  # where the value axis starts; left to Excel, near-equal columns look far apart
    colors: tuple[str, ...] = ()  # of the series, in place of the usual ones


@dataclass
class Sheet:
    """Styles apply in order, to whole areas, so that their number does not grow with the number of cells."""

    name: str
    rows: list[list[Content]] = field(default_factory=list)
    styles: list[tuple[Area, Style]] = field(default_factory=list)
    widths: list[tuple[int, int, float]] = field(default_factory=list)  # first column, count, width in characters
    freeze: tuple[int, int] = (0, 0)  # rows and columns kept in view
    charts: list[Chart] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    folded: list[tuple[int, int]] = field(default_factory=list)  # first column and count of each collapsed group
    gridlines: bool = True
    hidden: bool = False
    # Printing, which only a new file sets: in a live workbook the page setup is the planner's.
    print_area: Area | None = None  # None prints every cell
    portrait: bool = False
