"""A sheet to be written, as plain data. XlsxWriter and xlwings are two thin painters of it.

Rows and columns count from 0. A string is always text, whatever it starts with; only a `Formula` is a formula.
"""

from dataclasses import dataclass, field, replace
from itertools import cycle
from string import ascii_uppercase
from typing import Literal

MAX_ROWS = 1_048_576  # of a sheet in Excel
MAX_COLUMNS = 16_384
LONGEST_TEXT = 32_767  # characters in a cell
LONGEST_TITLE = 255  # of a chart or an axis

PALETTE = ("2F5597", "ED9B33", "3A9D7C", "C0504D", "7B62A8", "56B4E9", "8C6D46", "7F7F7F")
BORDER_COLOR = "#D0D0D0"
MARKER_SIZE = 5  # points
_MOST_MARKERS = 30  # more than these on a line hide it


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


def column_number(letters: str) -> int:
    earlier = 26 * (column_number(letters[:-1]) + 1) if letters[1:] else 0
    return earlier + ascii_uppercase.index(letters[-1])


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

    def over(self, earlier: "Style") -> "Style":
        """What a cell looks like once this style has been applied after `earlier`."""
        return replace(earlier, **{name: value for name, value in vars(self).items() if value is not None})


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
class Series:
    """How one column of a chart's data is drawn."""

    kind: str
    color: str
    marked: bool  # whether its points show as dots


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

    @property
    def series(self) -> list[Series]:
        kinds = [self.series_kinds.get(number, self.kind) for number in range(self.data.width - 1)]
        colors = cycle(self.colors or PALETTE)
        return [Series(kind, color, self._is_marked(kind)) for kind, color in zip(kinds, colors, strict=False)]

    def _is_marked(self, kind: str) -> bool:
        """A line over columns or points is a limit or a fit: its own points mean nothing, unless there is only one."""
        points = self.data.height - 1
        if kind.endswith("column"):
            return False
        return kind == "scatter" or points <= 1 or (kind == self.kind and points < _MOST_MARKERS)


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
    # Printing, which is set only on a new sheet: after that the page setup is the planner's.
    print_area: Area | None = None  # None prints every cell
    portrait: bool = False
    one_page: bool = False  # so that no chart is cut in two

    def column_widths(self) -> dict[int, float]:
        return {column: width for first, count, width in self.widths for column in range(first, first + count)}
