"""What the analysis sheets share: a page that is filled from the top down."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coplan.analysis.figure import Figure
from coplan.wording import gap_up
from coplan.workbook.report.charts import with_axis
from coplan.workbook.report.figures import figure_width, number_format, places_for, text_width
from coplan.workbook.sheet import HEADER, HEADING, NOTE, TITLE, Area, Chart, Content, Sheet, Style

GAP_FORMAT = "0.0000%"
_CHART_HEIGHT, _CHART_WIDTH, _COLUMN_WIDTH = 17, 78, 13  # in rows, in characters, and in characters
_WIDE_CHART = 130  # characters: a page that is this wide holds a line of text
_LINE, _WIDEST_COLUMN = 150, 24  # characters


class Page:
    """Room for charts is kept where `keep_room` is called."""

    def __init__(self, name: str, title: str) -> None:
        self._sheet = Sheet(name, [[title]], [(Area(0, 0), TITLE)], gridlines=False)
        self._charts: list[Chart] = []
        self._abreast = 2
        self._charts_top, self._labels, self._width = 0, list[str](), float(_COLUMN_WIDTH)

    def say(self, sentences: Iterable[str], style: Style | None = NOTE) -> None:
        lines = [line for sentence in sentences for line in textwrap.wrap(sentence, _LINE, subsequent_indent="    ")]
        if lines and style:
            self.style(Area(len(self._sheet.rows), 0, len(lines)), style)
        self._sheet.rows += [[line] for line in lines]

    def heading(self, text: str) -> None:
        self._sheet.rows.append([])
        self.say([text], HEADING)

    def table(self, heading: str, header: Sequence[Content], rows: Sequence[Sequence[Content]], shape: str) -> Area:
        """A label in the first column and figures in the format `shape`. Returns the area, header included."""
        self.heading(heading)
        area = Area(len(self._sheet.rows), 0, 1 + len(rows), len(header))
        self._sheet.rows += [list(header), *map(list, rows)]
        self._labels += [label for label, *_ in (header, *rows) if isinstance(label, str)]
        self._width = max(self._width, text_width(map(str, header[1:]), least=0, most=_WIDEST_COLUMN))
        self.style(Area(area.top, 0, 1, area.width), replace(HEADER, wrap=None))
        self.style(Area(area.top, 1, area.height, area.width - 1), Style(number_format=shape, align="right"))
        return area

    def column(self, table: Area, left: int, style: Style, width: int = 1) -> None:
        self.style(Area(table.top, left, table.height, width), style)

    def style(self, area: Area, style: Style) -> None:
        self._sheet.styles.append((area, style))

    def shape_for(self, values: Iterable[float | None], extra: int = 0) -> str:
        """The number format for these figures, with `extra` places. The columns are widened to hold them."""
        known = np.array([value for value in values if value is not None])
        places = places_for(known)
        places += extra * bool(places)
        self._width = max(self._width, figure_width(known, places))
        return number_format(places)

    def keep_room(self, charts: int, wide: bool = False) -> int:
        """They go two abreast unless they are `wide`. Returns the number of rows down to the end of them."""
        self._abreast = 1 if wide else 2
        self._charts_top = len(self._sheet.rows) + 1
        self._sheet.rows += [[] for _ in range(1 + math.ceil(charts / self._abreast) * _CHART_HEIGHT)]
        self._sheet.portrait = True
        return len(self._sheet.rows)

    def chart(self, kind: Any, title: str, axes: tuple[str, str], data: Area, **details: Any) -> None:
        """It is given its place once the widths of the columns are known."""
        rows = self._sheet.rows[data.top + 1 : data.top + data.height]
        values = np.array([row[1 : data.width] for row in rows], dtype=float)
        self._charts.append(with_axis(Chart(kind, title, *axes, data, Area(0, 0), **details), values))

    def finished(self, printed_rows: int | None = None) -> Sheet:
        sheet, first = self._sheet, text_width(self._labels)
        narrow = 1 + round((_CHART_WIDTH - first) / self._width)
        across = [(0, narrow), (narrow, round(_CHART_WIDTH / self._width))]
        if self._abreast == 1:
            across = [(0, 1 + math.ceil((_WIDE_CHART - first) / self._width))]
        for number, chart in enumerate(self._charts):
            down, slot = divmod(number, self._abreast)
            (left, width), top = across[slot], self._charts_top + down * _CHART_HEIGHT
            sheet.charts.append(replace(chart, place=Area(top, left, _CHART_HEIGHT, width)))
        columns = max(sum(across[-1]), *map(len, sheet.rows))
        sheet.widths = [(0, 1, first), (1, columns - 1, self._width)]
        sheet.styles.append((Area(0, 0, len(sheet.rows)), Style(align="left")))
        sheet.print_area = Area(0, 0, printed_rows or len(sheet.rows), columns)
        return sheet


def gap_cell(figure: Figure) -> Content:
    """The gap, rounded up so that it shows as no less than it is; or why there is none."""
    if figure.gap is None:
        return "No proof" if figure.profit is not None else figure.state
    return float(gap_up(figure.gap))
